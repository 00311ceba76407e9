//! A global constraint with a truth value. Once that is 1 the constraint's own propagators take over; until then it
//! is only checked on fixed variables, and a `decomposition` does the pruning.

use super::support::{spend, waking};
use crate::Outcome;
use crate::fd::domains::{Cell, Events};
use crate::fd::model::{Constraint, Global, IntTerm, IntVar};
use crate::fd::network::Network;
use crate::fd::propagator::{Context, Cost, Propagator, Status};

struct Reified {
    global: Global,
    truth: IntVar,
    vars: Vec<IntVar>,
    /// How many of `vars`, from the front, are fixed.
    fixed: Cell,
}

pub fn add(network: &mut Network, mut global: Global, truth: IntVar) {
    global.map_terms(|term| network.resolve(term));
    let vars: Vec<IntVar> = global.terms().into_iter().filter_map(IntTerm::var).collect();
    let subscriptions = waking(&[&vars[..], &[truth]].concat(), Events::FIXED);
    let fixed = network.domains.new_cell(0);
    network.add_propagator(Reified { global, truth, vars, fixed }, Cost::Medium, &subscriptions);
}

impl Propagator for Reified {
    fn propagate(&mut self, context: &mut Context) -> Outcome<Status> {
        if context.min(self.truth) == 1 {
            return Ok(Status::Simplified);
        }
        let known = context.get(self.fixed) as usize;
        let fixed = known + self.vars[known..].iter().take_while(|&&var| context.is_fixed(var)).count();
        if fixed < self.vars.len() {
            context.set(self.fixed, fixed as i64);
            return Ok(Status::Fixpoint);
        }
        spend(context, 4 * self.vars.len())?;
        let holds = self.global.holds(|term| match term {
            IntTerm::Value(value) => value,
            IntTerm::Var(var) => context.min(var),
        });
        context.assign(self.truth, holds.into()).map(|()| Status::Subsumed)
    }

    fn constraint(&self) -> Option<Constraint> {
        Some(Constraint::ReifiedGlobal { global: self.global.clone(), truth: IntTerm::Var(self.truth) })
    }

    fn heap_bytes(&self) -> usize {
        size_of_val(&self.vars[..]) + size_of_val(&self.global.terms()[..])
    }
}
