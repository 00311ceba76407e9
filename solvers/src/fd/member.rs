//! Reified membership of a set.

use super::propagator::{Context, Cost, Propagator, Status, Wake};
use super::{Constraint, Fd, INFINITY, IntSet, IntTerm, IntVar, Outcome};

struct Member {
    var: IntVar,
    inside: IntSet,
    outside: IntSet,
    truth: IntVar,
}

impl Fd {
    pub(super) fn install_member(&mut self, var: IntVar, set: IntSet, truth: IntTerm) -> Outcome {
        let var = self.representative(var);
        if truth == IntTerm::Value(1) {
            return self.domains.restrict(var, &set);
        }
        let truth = self.variable_for(truth)?;
        self.domains.set_bounds(truth, 0, 1)?;
        let member = Member { var, outside: set.complement(), inside: set, truth };
        self.add_propagator(member, Cost::Low, [(var, Wake::Domain), (truth, Wake::Fixed)]);
        Ok(())
    }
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
        Ok(Status::Entailed)
    }

    fn constraint(&self) -> Option<Constraint> {
        Some(Constraint::Member { var: self.var, set: self.inside.clone(), truth: IntTerm::Var(self.truth) })
    }

    fn heap_bytes(&self) -> usize {
        size_of_val(self.inside.ranges()) + size_of_val(self.outside.ranges())
    }
}
