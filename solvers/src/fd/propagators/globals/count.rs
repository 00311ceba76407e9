//! How often a value occurs. Domain-consistent once the value is known.

use super::sparse_set::SparseSet;
use super::support::{as_terms, keep_union, overlap, spend, status_after_pass, waking};
use crate::Outcome;
use crate::fd::domains::{Cell, Events};
use crate::fd::model::{Constraint, Global, IntTerm, IntVar};
use crate::fd::network::Network;
use crate::fd::propagator::{Context, Cost, Propagator, Status};

struct Count {
    value: IntVar,
    items: Vec<IntVar>,
    times: IntVar,
    /// The items that may or may not equal the value.
    open: SparseSet<IntVar>,
    /// How many of the others do.
    equal: Cell,
    after_pass: Status,
    scratch: Vec<(i64, i64)>,
}

pub fn install(network: &mut Network, value: IntTerm, items: &[IntTerm], times: IntTerm) -> Outcome {
    let (value, items, times) =
        (network.variable_for(value)?, network.variables_for(items)?, network.variable_for(times)?);
    let mut subscriptions = waking(&items, Events::ANY);
    subscriptions.extend([(value, Events::ANY), (times, Events::BOUNDS)]);
    let open = SparseSet::new(&mut network.domains, items.iter().copied().filter(|&item| item != value));
    let equal = network.domains.new_cell(items.iter().filter(|&&item| item == value).count() as i64);
    let after_pass = status_after_pass(&network.domains, &subscriptions);
    let propagator = Count { value, items, times, open, equal, after_pass, scratch: Vec::new() };
    network.add_propagator(propagator, Cost::Medium, &subscriptions);
    Ok(())
}

impl Count {
    fn count_known(&mut self, context: &mut Context, value: i64) -> Outcome<Status> {
        let (open, closed) =
            self.open.retain(context, |domains, &item| domains.contains(item, value) & !domains.is_fixed(item));
        spend(context, open.len() + closed.len())?;
        let found = closed.iter().filter(|&&item| context.bounds(item) == (value, value)).count() as i64;
        let least = context.get(self.equal) + found;
        if found > 0 {
            context.set(self.equal, least);
        }
        let most = least + open.len() as i64;
        context.set_bounds(self.times, least, most)?;
        if context.max(self.times) == least {
            open.iter().try_for_each(|&item| context.remove(item, value))?;
        } else if context.min(self.times) == most {
            open.iter().try_for_each(|&item| context.assign(item, value))?;
        } else {
            return Ok(self.after_pass);
        }
        Ok(Status::Subsumed)
    }

    fn count_unknown(&mut self, context: &mut Context) -> Outcome<Status> {
        let value = self.value;
        let (open, closed) = self.open.retain(context, |domains, &item| overlap(domains, item, value));
        spend(context, 2 * (open.len() + closed.len()))?;
        let least = context.get(self.equal);
        let most = least + open.len() as i64;
        context.set_bounds(self.times, least, most)?;
        if open.is_empty() {
            return Ok(Status::Subsumed);
        }
        if context.max(self.times) == least {
            for &item in open {
                if let Some(taken) = context.value(item) {
                    context.remove(value, taken)?;
                }
            }
        } else if context.min(self.times) == most {
            for &item in open {
                keep_union(context, value, [item], &mut self.scratch)?;
                keep_union(context, item, [value], &mut self.scratch)?;
            }
        } else if context.min(self.times) > least {
            keep_union(context, value, open.iter().copied(), &mut self.scratch)?;
        }
        Ok(Status::Unfinished)
    }
}

impl Propagator for Count {
    fn propagate(&mut self, context: &mut Context) -> Outcome<Status> {
        match context.value(self.value) {
            Some(value) => self.count_known(context, value),
            None => self.count_unknown(context),
        }
    }

    fn constraint(&self) -> Option<Constraint> {
        let (value, times) = (IntTerm::Var(self.value), IntTerm::Var(self.times));
        Some(Constraint::Global(Global::Count { value, items: as_terms(&self.items), times }))
    }

    fn heap_bytes(&self) -> usize {
        size_of_val(&self.items[..]) + self.open.heap_bytes()
    }
}
