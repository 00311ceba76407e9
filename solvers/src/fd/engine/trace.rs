//! Recording which constraint narrowed which domain, and which one failed. While it is off, it costs one test a call.

use super::run::run;
use crate::fd::listing::describe;
use crate::fd::model::{Constraint, ConstraintId, IntSet, IntVar};
use crate::fd::network::{Kind, Network, Source};
use crate::fd::propagator::Status;
use crate::{Origin, Outcome, Stop, Watchdog};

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
pub(in crate::fd) struct Tracer {
    is_on: bool,
    prunings: Vec<Pruning>,
    conflict: Option<FdConflict>,
}

impl Tracer {
    pub fn new(is_on: bool) -> Self {
        Self { is_on, ..Self::default() }
    }

    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.is_on
    }

    pub fn take_prunings(&mut self) -> Vec<Pruning> {
        std::mem::take(&mut self.prunings)
    }

    pub fn last_conflict(&self) -> Option<&FdConflict> {
        self.conflict.as_ref()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.prunings[..])
    }

    /// Runs `action`, and puts what it does to the variables of `constraint` down to that constraint.
    pub fn trace<T>(
        &mut self,
        network: &mut Network,
        constraint: Constraint,
        Source { origin, hidden }: Source,
        action: impl FnOnce(&mut Network) -> Outcome<T>,
    ) -> Outcome<T> {
        let domain = |network: &Network, var| network.domains.domain(network.representative(var));
        let domains: Vec<_> = constraint.variables().into_iter().map(|var| (var, domain(network, var))).collect();
        let outcome = action(network);
        if let Err(Stop::Fail) = outcome {
            self.conflict = Some(FdConflict { constraint, origin, hidden, domains });
            return outcome;
        }
        for (var, before) in domains {
            let after = domain(network, var);
            if after != before {
                self.prunings.push(Pruning { var, before, after, origin });
            }
        }
        outcome
    }

    pub(super) fn run(&mut self, network: &mut Network, id: ConstraintId, watchdog: &mut Watchdog) -> Outcome<Status> {
        let record = *network.constraints.record(id);
        if let Kind::LiteralBlock(_) = record.kind {
            schedule_each_on(network, network.constraints.terms(&record)[0].var);
            return Ok(Status::Fixpoint);
        }
        watchdog.allow_bytes(network.bytes() + self.bytes())?;
        match describe(network, id).or_else(|| describe_aided(network, id)) {
            Some(constraint) => self.trace(network, constraint, record.source(), |network| run(network, id, watchdog)),
            None => run(network, id, watchdog),
        }
    }
}

/// The constraint that a redundant propagator aids: a global one with the same origin and a variable in common.
fn describe_aided(network: &Network, id: ConstraintId) -> Option<Constraint> {
    let origin = |id| network.constraints.record(id).source().origin;
    (network.constraints.scope(id).flat_map(|var| network.watches.naming(var)))
        .filter(|&other| origin(other) == origin(id))
        .filter_map(|other| describe(network, other))
        .find(|constraint| matches!(constraint, Constraint::Global(_)))
}

/// Takes the place of the shortcuts that do the work of several constraints at once.
pub(super) fn schedule_each_on(network: &mut Network, var: IntVar) {
    for id in network.watches.constraints_on(var) {
        if !matches!(network.constraints.record(id).kind, Kind::LiteralBlock(_)) {
            network.schedule(id);
        }
    }
}
