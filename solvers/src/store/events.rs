//! What happened in the stores and why they failed, for the stepper. While it is off, it costs one test a rule.

use super::tables::Link;
use super::{Residual, Store};
use crate::fd::Pruning;
use crate::{IntTerm, Origin, Outcome, Relation, Stop};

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

#[derive(Default)]
pub(super) struct Journal {
    pub is_on: bool,
    events: Vec<Event>,
    /// Of the call in progress, unless it is FD that failed.
    accused: Option<Conflict>,
    conflict: Option<Conflict>,
}

impl Journal {
    pub fn accuse(&mut self, conflict: Conflict) {
        self.accused = Some(conflict);
    }

    pub fn acquit(&mut self) {
        self.accused = None;
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.events[..])
    }
}

impl Store {
    pub fn record_events(&mut self, on: bool) {
        self.journal = Journal { is_on: on, ..Journal::default() };
        self.fd.record_events(on);
    }

    /// Those since the last call, oldest first.
    pub fn take_events(&mut self) -> Vec<Event> {
        self.copy_prunings();
        std::mem::take(&mut self.journal.events)
    }

    /// Why the latest `Stop::Fail` came, if it came while recording.
    pub fn last_conflict(&self) -> Option<Conflict> {
        self.journal.conflict.clone()
    }

    /// For a search of the store's own, whose steps are not the program's.
    pub(super) fn suspend_recording(&mut self) -> Journal {
        self.copy_prunings();
        self.fd.record_events(false);
        std::mem::take(&mut self.journal)
    }

    pub(super) fn resume_recording(&mut self, journal: Journal) {
        self.fd.record_events(journal.is_on);
        self.journal = Journal { conflict: None, ..journal };
    }

    fn copy_prunings(&mut self) {
        self.journal.events.extend(self.fd.take_prunings().into_iter().map(Event::Pruned));
    }

    #[inline]
    pub(super) fn record(&mut self, rule: Rule, fact: impl FnOnce() -> Residual) {
        if self.journal.is_on {
            self.copy_prunings();
            self.journal.events.push(Event::Applied { rule, fact: fact(), origin: self.origin });
        }
    }

    /// To be called at the end of each call while recording.
    pub(super) fn close_entry(&mut self, outcome: Outcome) {
        let accused = self.journal.accused.take();
        if outcome == Err(Stop::Fail) {
            self.journal.conflict = accused.or_else(|| {
                let conflict = self.fd.last_conflict()?;
                let facts = conflict.domains.iter().map(|(int, set)| Residual::Domain(vec![*int], set.clone()));
                let constraint = Residual::Int(conflict.constraint.clone());
                Some(Conflict { constraint, origin: conflict.origin, facts: facts.collect() })
            });
        }
    }

    pub(super) fn blame_reals(&mut self, constraint: Residual) {
        let bounds = self.reals.last_conflict().iter().filter_map(|clash| clash.bound.clone());
        let facts = bounds.map(|(real, relation, limit)| Residual::real_bound(real, relation, limit)).collect();
        self.journal.accuse(Conflict { constraint, origin: self.origin, facts });
    }

    pub(super) fn blame_link(&mut self, link: Link) -> Outcome {
        if self.journal.is_on {
            let mut facts = vec![Residual::Domain(vec![link.int], self.fd.domain(link.int))];
            let value = self.real_value(link.real);
            facts.extend(value.map(|value| Residual::real_bound(link.real, Relation::Equal, value)));
            let constraint = Residual::of_link(link, IntTerm::Var(link.int));
            self.journal.accuse(Conflict { constraint, origin: link.origin, facts });
        }
        Err(Stop::Fail)
    }
}
