//! Reified membership of a set.

use crate::Outcome;
use crate::fd::domains::Events;
use crate::fd::model::{Constraint, INFINITY, IntSet, IntTerm, IntVar};
use crate::fd::network::Network;
use crate::fd::propagator::{Context, Cost, Propagator, Status};

struct Member {
    var: IntVar,
    inside: IntSet,
    outside: IntSet,
    truth: IntVar,
}

pub(super) fn install(network: &mut Network, var: IntVar, set: IntSet, truth: IntTerm) -> Outcome {
    let var = network.representative(var);
    if truth == IntTerm::Value(1) {
        return network.domains.restrict(var, &set);
    }
    let truth = network.variable_for(truth)?;
    network.domains.set_bounds(truth, 0, 1)?;
    let member = Member { var, outside: set.complement(), inside: set, truth };
    network.add_propagator(member, Cost::Low, &[(var, Events::ANY), (truth, Events::FIXED)]);
    Ok(())
}

impl Member {
    fn meets(&self, context: &Context, set: &IntSet) -> bool {
        let (min, max) = context.bounds(self.var);
        let ranges = &set.ranges()[set.ranges().partition_point(|range| range.1 < min)..];
        (ranges.iter().take_while(|range| range.0 <= max))
            .any(|range| context.next_value(self.var, range.0).unwrap_or(INFINITY) <= range.1)
    }
}

impl Propagator for Member {
    fn propagate(&mut self, context: &mut Context) -> Outcome<Status> {
        match context.value(self.truth) {
            Some(0) => context.restrict(self.var, &self.outside)?,
            Some(_) => context.restrict(self.var, &self.inside)?,
            None if !self.meets(context, &self.inside) => context.assign(self.truth, 0)?,
            None if !self.meets(context, &self.outside) => context.assign(self.truth, 1)?,
            None => return Ok(Status::Fixpoint),
        }
        Ok(Status::Subsumed)
    }

    fn constraint(&self) -> Option<Constraint> {
        Some(Constraint::Member { var: self.var, set: self.inside.clone(), truth: IntTerm::Var(self.truth) })
    }

    fn heap_bytes(&self) -> usize {
        size_of_val(self.inside.ranges()) + size_of_val(self.outside.ranges())
    }
}
