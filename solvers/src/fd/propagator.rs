//! How to write a propagator.
//!
//! A propagator holds variable ids, and `Cell`s for whatever must be restored on backtracking; it has no undo code.
//! Its other fields are scratch space or hints that are valid in any state. It is posted with
//! `Network::add_propagator`, on variables from `Network::variable_for`, and runs once straight away.
//!
//! It never sees unification: when one of its variables is replaced, it is dropped and its `constraint` is posted
//! afresh. So one variable may be given to it twice, but two ids never name one variable.

use std::ops::{Deref, DerefMut};

use super::domains::Domains;
use super::model::Constraint;
use crate::{Outcome, Watchdog};

pub trait Propagator: Send {
    /// Called by the engine after an event that it subscribed to. Narrows domains. With all its variables fixed, it must
    /// fail unless the constraint holds.
    fn propagate(&mut self, context: &mut Context) -> Outcome<Status>;

    /// What it enforces, for answers and for posting again. `None` suits one that only adds strength to another on
    /// the same variables, whose `constraint` posts both.
    fn constraint(&self) -> Option<Constraint>;

    /// The memory that it holds outside itself. Asked once, when it is added.
    fn heap_bytes(&self) -> usize {
        0
    }

    /// Whether `advise` is to be called. Asked once, when it is added.
    fn has_advisor(&self) -> bool {
        false
    }

    /// The advisor (Lagerkvist and Schulte, 2007): the variable at this position among its subscriptions has had the
    /// event, perhaps by its own doing. A failure may come before the next run, so advice can be out of date.
    fn advise(&mut self, _position: usize) {}
}

/// What a propagator says after a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Running again would change nothing, so its own narrowings do not wake it.
    Fixpoint,
    /// It is woken by its own narrowings, if it made any. Always safe.
    Unfinished,
    /// The constraint holds whatever values are left.
    Subsumed,
    /// Drop it and post its `constraint` afresh, which has become something simpler.
    Simplified,
}

/// Cheaper propagators reach their fixpoint before a dearer one runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cost {
    /// A handful of variables.
    #[default]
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
