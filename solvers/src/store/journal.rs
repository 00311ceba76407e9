//! What happened in the stores and why they failed, for the stepper. While it is off, it costs one test a rule.

use super::facts::Residual;
use crate::fd::Pruning;
use crate::{Fd, Origin, Outcome, Stop};

/// The rules of cooperation, by their names in the paper.
#[allow(clippy::upper_case_acronyms)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// A real that is whole binds its integer.
    M3,
    /// A real that is not whole fails.
    M4,
    /// An integer binds its real.
    M5,
    /// A bridge between two numbers holds.
    M6,
    /// A bridge between two numbers fails.
    M7,
    /// An antibridge between two numbers holds.
    M8,
    /// An antibridge between two numbers fails.
    M9,
    /// Infer equalities.
    IE,
    /// Infer disequalities.
    ID,
    /// Set bridges.
    SB,
    /// Propagate projections.
    PP,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    /// `fact` is what the rule added, or else the constraint that it settled.
    Applied {
        rule: Rule,
        fact: Residual,
        origin: Origin,
    },
    Pruned(Pruning),
}

/// A constraint that failed.
#[derive(Clone, Debug, PartialEq)]
pub struct Conflict {
    pub constraint: Residual,
    pub origin: Origin,
    /// The domains, bounds and values that it ran into.
    pub facts: Vec<Residual>,
}

/// Where a method takes `Fd`, that is to keep its prunings in order among the events.
#[derive(Default)]
pub(super) struct Journal {
    is_on: bool,
    events: Vec<Event>,
    /// Of the call in progress, unless it is FD that failed.
    blamed: Option<Conflict>,
    conflict: Option<Conflict>,
}

impl Journal {
    pub fn start(is_on: bool, fd: &mut Fd) -> Self {
        fd.record_events(is_on);
        Self { is_on, ..Self::default() }
    }

    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.is_on
    }

    pub fn push(&mut self, event: Event, fd: &mut Fd) {
        self.copy_prunings(fd);
        self.events.push(event);
    }

    pub fn take_events(&mut self, fd: &mut Fd) -> Vec<Event> {
        self.copy_prunings(fd);
        std::mem::take(&mut self.events)
    }

    /// Turns recording off, and gives what `resume` needs.
    pub fn suspend(&mut self, fd: &mut Fd) -> Self {
        self.copy_prunings(fd);
        std::mem::replace(self, Self::start(false, fd))
    }

    pub fn resume(&mut self, suspended: Self, fd: &mut Fd) {
        fd.record_events(suspended.is_on);
        *self = Self { conflict: None, ..suspended };
    }

    fn copy_prunings(&mut self, fd: &mut Fd) {
        self.events.extend(fd.take_prunings().into_iter().map(Event::Pruned));
    }

    pub fn blame(&mut self, conflict: Option<Conflict>) {
        self.blamed = conflict;
    }

    /// To be called at the end of each call while recording.
    pub fn close_entry(&mut self, outcome: Outcome, fd: &Fd) {
        let blamed = self.blamed.take();
        if outcome == Err(Stop::Fail) {
            self.conflict = blamed.or_else(|| {
                let conflict = fd.last_conflict()?;
                let facts = conflict.domains.iter().map(|(int, set)| Residual::Domain(vec![*int], set.clone()));
                let constraint = Residual::Int(conflict.constraint.clone());
                Some(Conflict { constraint, origin: conflict.origin, facts: facts.collect() })
            });
        }
    }

    pub fn last_conflict(&self) -> Option<&Conflict> {
        self.conflict.as_ref()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.events[..])
    }
}
