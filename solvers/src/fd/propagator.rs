//! How to write a propagator.
//!
//! A propagator holds variable ids, and `Cell`s for whatever must be restored on backtracking; it has no undo code.
//! Its other fields are scratch space or hints that are valid in any state. It is posted with `Fd::add_propagator`,
//! on variables from `Fd::variable_for`, and runs once straight away.
//!
//! It never sees unification: when one of its variables is replaced, it is retired and its `constraint` is posted
//! afresh. So one variable may be given to it twice, but two ids never name one variable.

use std::ops::{Deref, DerefMut};

use super::domains::{Domains, event};
use super::record::{Kind, Term};
use super::watches::{List, Watch};
use super::{Constraint, Fd, IntTerm, IntVar, Outcome, Watchdog};

pub trait Propagator: Send {
    /// Narrows domains. With all its variables fixed, it must fail unless the constraint holds.
    fn propagate(&mut self, context: &mut Context) -> Outcome<Status>;

    /// What it enforces, for answers and for posting again. `None` suits one that only adds strength to another on
    /// the same variables, whose `constraint` posts both.
    fn constraint(&self) -> Option<Constraint>;

    /// The memory that it holds outside itself. Asked once.
    fn heap_bytes(&self) -> usize {
        0
    }

    /// Whether `notice` is to be called. Asked once.
    fn wants_notices(&self) -> bool {
        false
    }

    /// The variable at this position among its subscriptions has had the event, perhaps by its own doing. A failure
    /// may come between a notice and the next run, so a notice can be out of date.
    fn notice(&mut self, _position: usize) {}
}

/// What a propagator says after a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Running again would change nothing, so its own narrowings do not wake it.
    Fixpoint,
    /// It is woken by its own narrowings, if it made any. Always safe.
    Unfinished,
    /// The constraint holds whatever values are left.
    Entailed,
    /// Retire it and post its `constraint` afresh, which has become something simpler.
    Simplified,
}

/// The change to a variable that wakes a propagator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Wake {
    Fixed = event::FIXED,
    Min = event::MIN,
    Max = event::MAX,
    Bounds = event::BOUNDS,
    Domain = event::ANY,
}

/// Cheaper propagators reach their fixpoint before a dearer one runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cost {
    /// A handful of variables.
    Low,
    /// One pass over many.
    Medium,
    High,
}

/// The `Domains`, and the watchdog for work that takes long.
pub struct Context<'a> {
    pub domains: &'a mut Domains,
    pub watchdog: &'a mut Watchdog,
}

impl Deref for Context<'_> {
    type Target = Domains;

    #[inline(always)]
    fn deref(&self) -> &Domains {
        self.domains
    }
}

impl DerefMut for Context<'_> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Domains {
        self.domains
    }
}

impl Fd {
    /// The representative of a variable, or a new variable fixed to a value.
    pub(super) fn variable_for(&mut self, term: IntTerm) -> Outcome<IntVar> {
        match term {
            IntTerm::Var(var) => Ok(self.representative(var)),
            IntTerm::Value(value) => {
                let var = self.new_int();
                self.domains.assign(var, value).map(|()| var)
            }
        }
    }

    pub(super) fn variables_for(&mut self, terms: &[IntTerm]) -> Outcome<Vec<IntVar>> {
        terms.iter().map(|&term| self.variable_for(term)).collect()
    }

    /// The subscriptions must name every variable that the propagator uses.
    pub(super) fn add_propagator(
        &mut self,
        propagator: impl Propagator + 'static,
        cost: Cost,
        subscriptions: impl IntoIterator<Item = (IntVar, Wake)>,
    ) {
        let terms = subscriptions.into_iter().map(|(var, wake)| Term { coefficient: wake as i64, var });
        let id = self.add_record(Kind::Propagator, cost, terms);
        self.records[id as usize].state = self.propagators.len() as u32;
        for (position, index) in self.records[id as usize].terms.range().enumerate() {
            let Term { coefficient: events, var } = self.terms[index];
            if !self.domains.is_fixed(var) {
                self.wake_on(var, id, events as u8);
                if propagator.wants_notices() {
                    let watch = Watch { target: id, detail: position as u32, data: events };
                    self.add_watch(var, List::Notices, watch, event::ADVISED);
                }
            }
        }
        let bytes = size_of_val(&propagator) + propagator.heap_bytes();
        self.propagator_bytes += bytes;
        self.propagators.push((Box::new(propagator), bytes));
        self.agenda.schedule(id, cost);
    }
}
