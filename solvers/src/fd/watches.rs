//! For each variable, the lists of what depends on it. They all live in one pool, so making one allocates nothing.

use super::domains::event;
use super::trail::Undo;
use super::{Fd, IntVar};

/// The lists of a variable, and what the fields of a `Watch` mean in each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum List {
    /// Schedule constraint `target`, at cost `data`, on the events `detail`.
    Wake,
    /// Once fixed to `v`, remove `v + detail + i` from variable `target` for each bit `i` of `data`.
    Differences,
    /// Once fixed, run constraint `target` at once.
    Instant,
    /// The variable is term `detail` of the long sum `target`, with coefficient `data`.
    Sums,
    /// Tell the propagator of constraint `target` that its variable number `detail` had one of the events `data`.
    Notices,
    /// Report variable `target` on the events `detail`.
    Reports,
    /// `target` is the block of literals for the 64 values from `data` on.
    Blocks,
    /// Constraint `target` names the variable, but another list does its work.
    Passive,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Watch {
    pub target: u32,
    pub detail: u32,
    pub data: i64,
}

/// A list's place in the pool. Its room is its length rounded up to a power of two.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Span {
    pub start: u32,
    pub length: u32,
}

impl Span {
    #[inline(always)]
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.start as usize + self.length as usize
    }
}

pub(super) type Lists = [Span; 8];

#[derive(Default)]
pub(super) struct Watches {
    lists: Vec<Lists>,
    pub pool: Vec<Watch>,
}

impl Watches {
    pub fn add_variable(&mut self) {
        self.lists.push(Default::default());
    }

    #[inline(always)]
    pub fn span(&self, var: IntVar, list: List) -> Span {
        self.lists[var.index()][list as usize]
    }

    #[inline(always)]
    pub fn of(&self, var: IntVar, list: List) -> &[Watch] {
        &self.pool[self.span(var, list).range()]
    }

    /// The lists whose targets are the constraints that name `var`.
    const NAMING: [List; 4] = [List::Wake, List::Instant, List::Sums, List::Passive];

    /// The constraints that name `var`, retired ones too, in no order and perhaps with repeats.
    pub fn naming(&self, var: IntVar) -> impl Iterator<Item = u32> + '_ {
        Self::NAMING.into_iter().flat_map(move |list| self.of(var, list)).map(|watch| watch.target)
    }

    /// The constraints that name `var`, retired ones too, oldest first.
    pub fn mentions(&self, var: IntVar) -> Vec<u32> {
        let mut ids: Vec<u32> = self.naming(var).collect();
        ids.sort_unstable();
        ids.dedup();
        ids
    }

    /// About `mentions(var).len()`, in constant time.
    pub fn occurrences(&self, var: IntVar) -> usize {
        Self::NAMING.into_iter().map(|list| self.span(var, list).length as usize).sum()
    }

    pub fn restore_list(&mut self, var: IntVar, list: List, span: Span) {
        self.lists[var.index()][list as usize] = span;
    }

    pub fn truncate(&mut self, variables: usize, watches: usize) {
        self.lists.truncate(variables);
        self.pool.truncate(watches);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.lists[..]) + size_of_val(&self.pool[..])
    }
}

impl Fd {
    /// Appends to a list of `var`, which from now on has an interest in `events`.
    pub(super) fn add_watch(&mut self, var: IntVar, list: List, watch: Watch, events: u8) {
        self.prepare_to_grow();
        let mut span = self.watches.span(var, list);
        if var.0 < self.old.variables {
            self.domains.trail.push(Undo::List(var, list, span));
        }
        let pool = &mut self.watches.pool;
        if span.length == 0 || span.length.is_power_of_two() {
            let start = pool.len();
            pool.extend_from_within(span.range());
            pool.resize(start + (2 * span.length as usize).max(1), Watch::default());
            span.start = start as u32;
        }
        pool[span.range().end] = watch;
        span.length += 1;
        self.watches.restore_list(var, list, span);
        if events & !self.domains.of(var).interest != 0 {
            self.domains.save(var).interest |= events;
        }
    }

    pub(super) fn wake_on(&mut self, var: IntVar, id: u32, events: u8) {
        let cost = self.records[id as usize].cost;
        self.add_watch(var, List::Wake, Watch { target: id, detail: events.into(), data: cost as i64 }, events);
    }

    pub(super) fn run_when_fixed(&mut self, var: IntVar, id: u32) {
        self.add_watch(var, List::Instant, Watch { target: id, ..Watch::default() }, event::INSTANT);
    }

    pub(super) fn mention(&mut self, var: IntVar, id: u32) {
        self.add_watch(var, List::Passive, Watch { target: id, ..Watch::default() }, 0);
    }
}
