//! For each variable, the lists of what depends on it. Each kind of watch has its own.

use super::lists::{Lists, ListsMark, Span};
use crate::fd::domains::{Cell, Events};
use crate::fd::model::{ConstraintId, IntVar};
use crate::fd::propagator::Cost;

/// Schedules a constraint.
#[derive(Clone, Copy)]
pub(in crate::fd) struct Wake {
    pub id: ConstraintId,
    pub events: Events,
    pub cost: Cost,
}

/// Once the variable is fixed to `v`, removes `v + offset + i` from `other` for each bit `i`.
#[derive(Clone, Copy)]
pub(in crate::fd) struct Difference {
    pub other: IntVar,
    pub offset: i32,
    pub bits: u64,
}

/// Runs a constraint as soon as the variable is fixed, without the queue.
#[derive(Clone, Copy)]
pub(in crate::fd) struct Immediate(pub ConstraintId);

/// The variable is a term of a long sum, whose least and greatest value are kept in `span` and the next cell.
#[derive(Clone, Copy)]
pub(in crate::fd) struct Summand {
    pub id: ConstraintId,
    pub position: u32,
    pub span: Cell,
    pub coefficient: i64,
}

/// Calls a propagator's advisor with the position of the variable.
#[derive(Clone, Copy)]
pub(in crate::fd) struct Advice {
    pub id: ConstraintId,
    pub position: u32,
    pub events: Events,
}

/// Reports the variable to the solver's caller, by the id that he asked for.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::fd) struct Report {
    pub name: IntVar,
    pub events: Events,
}

/// The cells of the literals for the 64 values from `base` on.
#[derive(Clone, Copy)]
pub(in crate::fd) struct Block {
    pub base: i64,
    pub cells: Cell,
}

/// A constraint names the variable, but another watch does its work.
#[derive(Clone, Copy)]
pub(in crate::fd) struct Mention(pub ConstraintId);

pub(in crate::fd) trait Watch: Copy {
    fn lists(watches: &Watches) -> &Lists<Self>;
    fn lists_mut(watches: &mut Watches) -> &mut Lists<Self>;
    /// The events that the domain must keep for it.
    fn interest(self) -> Events;
}

macro_rules! watches {
    ($($field:ident: $kind:ty => $interest:expr;)*) => {
        #[derive(Default)]
        pub(in crate::fd) struct Watches { $($field: Lists<$kind>,)* }

        #[derive(Clone, Copy, Default)]
        pub(super) struct WatchesMark { $($field: ListsMark,)* }

        $(impl Watch for $kind {
            #[inline(always)]
            fn lists(watches: &Watches) -> &Lists<Self> { &watches.$field }
            fn lists_mut(watches: &mut Watches) -> &mut Lists<Self> { &mut watches.$field }
            fn interest(self) -> Events { $interest(self) }
        })*

        impl Watches {
            pub(super) fn mark(&self) -> WatchesMark { WatchesMark { $($field: self.$field.mark(),)* } }
            pub(super) fn undo(&mut self, mark: &WatchesMark, variables: usize) {
                $(self.$field.undo(mark.$field, variables);)*
            }
            pub(super) fn bytes(&self) -> usize { 0 $(+ self.$field.bytes())* }
        }
    };
}

watches! {
    wakes: Wake => |wake: Wake| wake.events;
    differences: Difference => |_| Events::IMMEDIATE;
    immediates: Immediate => |_| Events::IMMEDIATE;
    summands: Summand => |_| Events::BOUNDS | Events::ADVISED;
    advice: Advice => |advice: Advice| advice.events | Events::ADVISED;
    reports: Report => |report: Report| report.events | Events::ADVISED;
    blocks: Block => |_| Events::NONE;
    mentions: Mention => |_| Events::NONE;
}

// Propagation walks these lists at every event.
const _: () = assert!(size_of::<Wake>() == 8 && size_of::<Difference>() == 16 && size_of::<Immediate>() == 4);

impl Watches {
    pub(super) const BYTES_PER_VARIABLE: usize = size_of::<Self>() / size_of::<Lists<Wake>>() * size_of::<Span>();

    #[inline(always)]
    pub fn of<W: Watch>(&self, var: IntVar) -> &[W] {
        W::lists(self).of(var)
    }

    /// The constraints that name `var`, subsumed ones too, in no order and perhaps with repeats.
    pub fn naming(&self, var: IntVar) -> impl Iterator<Item = ConstraintId> + '_ {
        (self.wakes.of(var).iter().map(|wake| wake.id))
            .chain(self.immediates.of(var).iter().map(|immediate| immediate.0))
            .chain(self.summands.of(var).iter().map(|summand| summand.id))
            .chain(self.mentions.of(var).iter().map(|mention| mention.0))
    }

    /// As `naming`, oldest first and each once.
    pub fn constraints_on(&self, var: IntVar) -> Vec<ConstraintId> {
        let mut ids: Vec<_> = self.naming(var).collect();
        ids.sort_unstable();
        ids.dedup();
        ids
    }

    /// The length of `naming`, in constant time.
    pub fn occurrences(&self, var: IntVar) -> usize {
        self.wakes.of(var).len()
            + self.immediates.of(var).len()
            + self.summands.of(var).len()
            + self.mentions.of(var).len()
    }

    pub(super) fn reported_since(&self, mark: &WatchesMark) -> impl Iterator<Item = IntVar> + '_ {
        self.reports.grown_since(mark.reports)
    }
}
