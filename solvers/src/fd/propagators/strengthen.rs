//! Stronger reasoning for plain `all_different`, added when a search begins.
//!
//! Only then is it known what else constrains the variables, and so which reasoning will repay its cost. Reasoning
//! on values is always cheap; that on bounds is added only for a search that takes its variables in order.

use super::globals;
use crate::fd::domains::{Cell, Domains, Events, ones};
use crate::fd::model::{Constraint, IntSet, IntVar};
use crate::fd::network::{Kind, Network, Source};
use crate::fd::propagator::{Context, Cost, Propagator, Status};
use crate::{Outcome, Stop};

pub(in crate::fd) struct Strengthening {
    /// How many of the plain `all_different` constraints a search has looked at.
    considered: Cell,
}

impl Strengthening {
    pub fn new(domains: &mut Domains) -> Self {
        Self { considered: domains.new_cell(0) }
    }

    pub fn apply(&self, network: &mut Network, is_ordered: bool) {
        let present = network.source;
        for index in network.domains.get(self.considered) as usize..network.constraints.distincts().len() {
            let id = network.constraints.distincts()[index];
            let open: Vec<_> = network.constraints.scope(id).filter(|&var| !network.domains.is_fixed(var)).collect();
            if !network.queue.is_subsumed(id) && network.parameters.strengthened_sizes.contains(&open.len()) {
                network.source = Source { hidden: true, ..network.constraints.record(id).source() };
                strengthen_distinct(network, open, is_ordered);
            }
            network.domains.set(self.considered, index as i64 + 1);
        }
        network.source = present;
    }
}

fn strengthen_distinct(network: &mut Network, vars: Vec<IntVar>, with_bounds: bool) {
    let values = IntSet::from_ranges(vars.iter().flat_map(|&var| network.domains.ranges(var)));
    if values.size().is_some_and(|size| size <= vars.len() as u64) {
        let mut windows: Vec<(i64, u64)> = Vec::new();
        for value in values.values() {
            match windows.last_mut() {
                Some((base, bits)) if value - *base < 64 => *bits |= 1 << (value - *base),
                _ => windows.push((value, 1)),
            }
        }
        let subscriptions: Vec<_> = vars.iter().map(|&var| (var, Events::ANY)).collect();
        let is_too_few = values.size() != Some(vars.len() as u64);
        network.add_propagator(Permutation { vars, windows, is_too_few }, Cost::High, &subscriptions);
    } else if with_bounds && 2 * vars.iter().filter(|&&var| is_in_equation(network, var)).count() > vars.len() {
        // Equations move bounds, and crowd them into intervals that reasoning by values cannot see.
        globals::add_redundant_distinct_bounds(network, vars);
    }
}

fn is_in_equation(network: &Network, var: IntVar) -> bool {
    let kind = |id| network.constraints.record(id).kind;
    network
        .watches
        .naming(var)
        .any(|id| matches!(kind(id), Kind::Addition | Kind::Equation3 | Kind::Equation4 | Kind::Equation))
}

/// Distinct variables with no values to spare: each value must be taken, so one that only one can take is its own.
struct Permutation {
    vars: Vec<IntVar>,
    /// The values, as bits from a base.
    windows: Vec<(i64, u64)>,
    is_too_few: bool,
}

impl Propagator for Permutation {
    fn propagate(&mut self, context: &mut Context) -> Outcome<Status> {
        context.watchdog.spend((self.vars.len() * self.windows.len()) as u64 / 16)?;
        for &(base, values) in &self.windows {
            let (mut possible, mut shared_or_taken) = (0, 0);
            for &var in &self.vars {
                let members = context.window(var, base);
                shared_or_taken |= members & if context.is_fixed(var) { !0 } else { possible };
                possible |= members;
            }
            if possible != values || self.is_too_few {
                return Err(Stop::Fail);
            }
            let forced = values & !shared_or_taken;
            if forced == 0 {
                continue;
            }
            for &var in &self.vars {
                ones(context.window(var, base) & forced).try_for_each(|offset| context.assign(var, base + offset))?;
            }
        }
        Ok(Status::Unfinished)
    }

    fn constraint(&self) -> Option<Constraint> {
        None
    }

    fn heap_bytes(&self) -> usize {
        size_of_val(&self.vars[..]) + size_of_val(&self.windows[..])
    }
}
