//! Recording which constraint narrowed which domain, and which one failed. While it is off, it costs one test a call.

use super::propagator::Status;
use super::record::Kind;
use super::{Constraint, Fd, IntSet, IntVar, Origin, Outcome, Stop, Watchdog};

#[derive(Clone, Debug, PartialEq)]
pub struct Pruning {
    pub var: IntVar,
    pub before: IntSet,
    pub after: IntSet,
    pub origin: Origin,
}

/// A constraint that failed, with the domains that it found.
#[derive(Clone, Debug, PartialEq)]
pub struct FdConflict {
    pub constraint: Constraint,
    pub origin: Origin,
    pub hidden: bool,
    pub domains: Vec<(IntVar, IntSet)>,
}

#[derive(Default)]
pub(super) struct Tracer {
    on: bool,
    prunings: Vec<Pruning>,
    conflict: Option<FdConflict>,
}

impl Tracer {
    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.on
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.prunings[..])
    }
}

impl Fd {
    pub fn record_events(&mut self, on: bool) {
        self.tracer = Tracer { on, ..Tracer::default() };
    }

    pub fn take_prunings(&mut self) -> Vec<Pruning> {
        std::mem::take(&mut self.tracer.prunings)
    }

    /// Why the latest `Stop::Fail` came, if it came while recording.
    pub fn last_conflict(&self) -> Option<&FdConflict> {
        self.tracer.conflict.as_ref()
    }

    /// Runs `action`, and puts what it does to the variables of `constraint` down to that constraint.
    pub(super) fn traced<T>(
        &mut self,
        constraint: Constraint,
        (origin, hidden): (Origin, bool),
        action: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        let domains: Vec<_> = constraint.variables().into_iter().map(|var| (var, self.domain(var))).collect();
        let outcome = action(self);
        if let Err(Stop::Fail) = outcome {
            self.tracer.conflict = Some(FdConflict { constraint, origin, hidden, domains });
            return outcome;
        }
        for (var, before) in domains {
            let after = self.domain(var);
            if after != before {
                self.tracer.prunings.push(Pruning { var, before, after, origin });
            }
        }
        outcome
    }

    pub(super) fn run_traced(&mut self, id: u32, watchdog: &mut Watchdog) -> Outcome<Status> {
        let record = self.records[id as usize];
        if record.kind == Kind::LiteralBlock {
            self.schedule_mentions(self.terms[record.terms.start as usize].var);
            return Ok(Status::Fixpoint);
        }
        watchdog.allow_bytes(self.bytes())?;
        match self.describe(id).or_else(|| self.describe_aided(id)) {
            Some(constraint) => self.traced(constraint, (record.origin, record.hidden), |fd| fd.run(id, watchdog)),
            None => self.run(id, watchdog),
        }
    }

    /// The constraint that a redundant propagator aids: a global one with the same origin and a variable in common.
    fn describe_aided(&self, id: u32) -> Option<Constraint> {
        let origin = self.records[id as usize].origin;
        (self.scope(id).flat_map(|var| self.watches.naming(var)))
            .filter(|&other| self.records[other as usize].origin == origin)
            .filter_map(|other| self.describe(other))
            .find(|constraint| matches!(constraint, Constraint::Global(_)))
    }

    /// Takes the place of the shortcuts that do the work of several constraints at once.
    pub(super) fn schedule_mentions(&mut self, var: IntVar) {
        for id in self.watches.mentions(var) {
            let record = &self.records[id as usize];
            self.agenda.schedule_if(id, record.cost as usize, record.kind != Kind::LiteralBlock);
        }
    }
}
