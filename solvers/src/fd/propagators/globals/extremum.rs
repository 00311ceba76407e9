//! The greatest or least of a list. Bounds-consistent.

use super::sparse_set::SparseSet;
use super::support::{as_terms, require, spend, waking};
use crate::Outcome;
use crate::fd::domains::{Domains, Events};
use crate::fd::model::{Constraint, Global, IntTerm, IntVar};
use crate::fd::network::Network;
use crate::fd::propagator::{Context, Cost, Propagator, Status};

/// Written for the greatest; for the least, all bounds are negated.
struct Extremum<const GREATEST: bool> {
    items: Vec<IntVar>,
    result: IntVar,
    /// The items that can still reach the result, each once.
    candidates: SparseSet<IntVar>,
}

pub fn install<const GREATEST: bool>(network: &mut Network, items: &[IntTerm], result: IntTerm) -> Outcome {
    require(!items.is_empty())?;
    let (items, result) = (network.variables_for(items)?, network.variable_for(result)?);
    let mut distinct = items.clone();
    distinct.sort_unstable();
    distinct.dedup();
    let subscriptions = waking(&[&distinct[..], &[result]].concat(), Events::BOUNDS);
    let cost = if distinct.len() <= 4 { Cost::Low } else { Cost::Medium };
    let candidates = SparseSet::new(&mut network.domains, distinct);
    network.add_propagator(Extremum::<GREATEST> { items, result, candidates }, cost, &subscriptions);
    Ok(())
}

impl<const GREATEST: bool> Extremum<GREATEST> {
    #[inline(always)]
    fn bounds(domains: &Domains, var: IntVar) -> (i64, i64) {
        let (min, max) = domains.bounds(var);
        if GREATEST { (min, max) } else { (-max, -min) }
    }

    #[inline(always)]
    fn narrow(domains: &mut Domains, var: IntVar, (min, max): (i64, i64)) -> Outcome {
        if GREATEST { domains.set_bounds(var, min, max) } else { domains.set_bounds(var, -max, -min) }
    }
}

impl<const GREATEST: bool> Propagator for Extremum<GREATEST> {
    fn propagate(&mut self, context: &mut Context) -> Outcome<Status> {
        loop {
            let (floor, ceiling) = Self::bounds(context, self.result);
            let (candidates, _) =
                self.candidates.retain(context, |domains, &item| Self::bounds(domains, item).1 >= floor);
            require(!candidates.is_empty())?;
            spend(context, 2 * candidates.len())?;
            let floor_of_items = if candidates.len() == 1 { floor } else { -i64::MAX };
            let (mut low, mut high) = (i64::MIN, i64::MIN);
            for &item in candidates {
                Self::narrow(context, item, (floor_of_items, ceiling))?;
                let (min, max) = Self::bounds(context, item);
                (low, high) = (low.max(min), high.max(max));
            }
            Self::narrow(context, self.result, (low, high))?;
            let (new_floor, new_ceiling) = Self::bounds(context, self.result);
            if low == high {
                return Ok(Status::Subsumed);
            }
            // If the floor is some item's own, a sole candidate is that item. Else a hole may have left just one.
            let has_support = new_floor == low
                || candidates.iter().filter(|&&item| Self::bounds(context, item).1 >= new_floor).nth(1).is_some();
            if new_ceiling == high && has_support {
                return Ok(Status::Fixpoint);
            }
        }
    }

    fn constraint(&self) -> Option<Constraint> {
        let (items, result) = (as_terms(&self.items), IntTerm::Var(self.result));
        let global = if GREATEST { Global::Maximum { items, result } } else { Global::Minimum { items, result } };
        Some(Constraint::Global(global))
    }

    fn heap_bytes(&self) -> usize {
        size_of_val(&self.items[..]) + self.candidates.heap_bytes()
    }
}
