//! Stronger reasoning for plain `all_different`, added when a search begins.
//!
//! Only then is it known what else constrains the variables, and so which reasoning will repay its cost. That on
//! values is always cheap. That on bounds is added only for a search that takes its variables in order.

use super::domains::ones;
use super::propagator::{Context, Cost, Propagator, Status, Wake};
use super::record::Kind;
use super::trail::Undo;
use super::{Constraint, Fd, IntSet, IntVar, Outcome, Stop, globals};

/// With fewer open variables, a search is over before stronger reasoning pays.
const FEWEST_VARIABLES: usize = 6;
/// With more, each run takes too long for what it finds.
const MOST_VARIABLES: usize = 256;

impl Fd {
    /// A search `is_ordered` if it takes its variables from left to right, and their values from one end.
    pub(crate) fn strengthen_for_search(&mut self, is_ordered: bool) {
        if self.strengthened as usize == self.distincts.len() {
            return;
        }
        self.domains.trail.push(Undo::Strengthened(self.strengthened));
        let present = (self.origin, self.hidden);
        for index in self.strengthened as usize..self.distincts.len() {
            let id = self.distincts[index];
            let open: Vec<IntVar> = self.scope(id).filter(|&var| !self.domains.is_fixed(var)).collect();
            if !self.agenda.is_retired(id) && (FEWEST_VARIABLES..=MOST_VARIABLES).contains(&open.len()) {
                (self.origin, self.hidden) = (self.records[id as usize].origin, true);
                self.strengthen_distinct(open, is_ordered);
            }
        }
        (self.origin, self.hidden) = present;
        self.strengthened = self.distincts.len() as u32;
    }

    fn strengthen_distinct(&mut self, vars: Vec<IntVar>, with_bounds: bool) {
        let values = IntSet::from_ranges(vars.iter().flat_map(|&var| self.domains.ranges(var)));
        if values.size().is_some_and(|size| size <= vars.len() as u64) {
            let mut windows: Vec<(i64, u64)> = Vec::new();
            for value in values.values() {
                match windows.last_mut() {
                    Some((base, bits)) if value - *base < 64 => *bits |= 1 << (value - *base),
                    _ => windows.push((value, 1)),
                }
            }
            let subscriptions: Vec<_> = vars.iter().map(|&var| (var, Wake::Domain)).collect();
            let is_too_few = values.size() != Some(vars.len() as u64);
            self.add_propagator(Permutation { vars, windows, is_too_few }, Cost::High, subscriptions);
        } else if with_bounds && 2 * vars.iter().filter(|&&var| self.is_in_equation(var)).count() > vars.len() {
            // Equations move bounds, and crowd them into intervals that reasoning by values cannot see.
            globals::add_redundant_distinct_bounds(self, vars);
        }
    }

    fn is_in_equation(&self, var: IntVar) -> bool {
        let kind = |id: u32| self.records[id as usize].kind;
        self.watches
            .naming(var)
            .any(|id| matches!(kind(id), Kind::Addition | Kind::Equation3 | Kind::Equation4 | Kind::Equation))
    }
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
