//! `global_cardinality` by network flow (Régin, 1996): domain-consistent on the items, given the bounds of the counts.
//!
//! Each listed value is a bin of the flow, and one more bin stands for all the other values.

use hashbrown::HashSet;

use super::flow::Flow;
use super::sparse_set::SparseSet;
use super::support::{as_terms, keep_ranges, require, spend, status_after_pass, waking};
use super::{Global, count};
use crate::fd::domains::{Cell, Events, ones};
use crate::fd::model::{Constraint, IntTerm, IntVar};
use crate::fd::network::Network;
use crate::fd::propagator::{Context, Cost, Propagator, Status};
use crate::{Outcome, Watchdog};

struct Cardinality {
    items: Vec<IntVar>,
    /// In ascending order, each with its count.
    values: Vec<i64>,
    counts: Vec<IntVar>,
    /// The values as bits from the least on, if they fit a word.
    listed: Option<u64>,
    /// The items that are not fixed, and may take a listed value.
    open: SparseSet<u32>,
    /// For each value, how many items are fixed to it.
    taken: Cell,
    flow: Flow,
    after_pass: Status,
}

pub fn install(
    network: &mut Network,
    items: &[IntTerm],
    values: &[IntTerm],
    counts: &[IntTerm],
    watchdog: &mut Watchdog,
) -> Outcome {
    require(values.len() == counts.len())?;
    let items = network.variables_for(items)?;
    let (mut pairs, mut seen) = (Vec::new(), HashSet::new());
    for (&term, &times) in values.iter().zip(counts) {
        let var = network.variable_for(term)?;
        match network.domains.value(var) {
            Some(value) if seen.insert(value) => pairs.push((value, network.variable_for(times)?)),
            // A value that is unknown or listed twice has no bin of its own.
            _ => {
                watchdog.spend(items.len() as u64)?;
                watchdog.allow_bytes(network.bytes())?;
                count::install(network, IntTerm::Var(var), &as_terms(&items), times)?;
            }
        }
    }
    pairs.sort_unstable();
    let (values, counts): (Vec<i64>, Vec<IntVar>) = pairs.into_iter().unzip();
    let (Some(&first), Some(&last)) = (values.first(), values.last()) else { return Ok(()) };
    let listed = (last - first < 64).then(|| values.iter().map(|value| 1 << (value - first)).sum());
    let edges = items.iter().map(|&item| network.domains.size(item).min(values.len() as u64) as usize).sum::<usize>();
    watchdog.allow_bytes(edges * size_of::<u32>())?;

    let subscriptions = [waking(&items, Events::ANY), waking(&counts, Events::BOUNDS)].concat();
    let after_pass = status_after_pass(&network.domains, &subscriptions);
    let (open, taken) =
        (SparseSet::new(&mut network.domains, 0..items.len() as u32), network.domains.new_cells(values.len(), 0));
    let flow = Flow::new(items.len(), values.len() + 1);
    let propagator = Cardinality { items, values, counts, listed, open, taken, flow, after_pass };
    network.add_propagator(propagator, Cost::High, &subscriptions);
    Ok(())
}

impl Cardinality {
    /// Counts the items that have become fixed, and lists the others as takers. Gives how many of those there are.
    fn gather(&mut self, context: &mut Context) -> Outcome<i64> {
        let Self { items, values, listed, flow, .. } = self;
        flow.bins.iter_mut().for_each(|bin| bin.takers.clear());
        let mut edges = 0;
        let (open, closed) = self.open.retain(context, |domains, &item| {
            let var = items[item as usize];
            if domains.is_fixed(var) {
                return false;
            }
            let mut options = 0;
            let mut offer = |bin: usize| {
                flow.bins[bin].takers.push(item);
                options += 1;
            };
            if let Some(listed) = *listed {
                let has_gaps = listed & listed.wrapping_add(1) != 0;
                let rank = |offset: i64| if has_gaps { (listed & !(!0 << offset)).count_ones().into() } else { offset };
                ones(domains.window(var, values[0]) & listed).for_each(|offset| offer(rank(offset) as usize));
            } else {
                for (min, max) in domains.ranges(var) {
                    let first = values.partition_point(|&value| value < min);
                    (first..values.len()).take_while(|&bin| values[bin] <= max).for_each(&mut offer);
                }
            }
            if options > 0 && options < domains.size(var) {
                flow.bins[values.len()].takers.push(item);
            }
            edges += options as usize;
            options > 0
        });
        for &item in closed {
            if let Some(bin) = context.value(items[item as usize]).and_then(|value| values.binary_search(&value).ok()) {
                let (cell, taken) = (self.taken.at(bin), context.get(self.taken.at(bin)));
                context.set(cell, taken + 1);
            }
        }
        spend(context, 4 * (edges + values.len()) + closed.len())?;
        Ok(open.len() as i64)
    }

    /// Narrows the counts by their takers and by their sum, and sets the bounds of the bins. Tells whether no hole
    /// moved a bound further than the sum asked.
    fn bound_counts(&mut self, context: &mut Context, open: i64) -> Outcome<bool> {
        let Some((others, bins)) = self.flow.bins.split_last_mut() else { return Ok(true) };
        (others.least, others.most) = (0, others.takers.len() as i64);
        let (mut least, mut most) = (0, others.most);
        for (index, (bin, &count)) in bins.iter_mut().zip(&self.counts).enumerate() {
            let taken = context.get(self.taken.at(index));
            context.set_bounds(count, taken, taken + bin.takers.len() as i64)?;
            (bin.least, bin.most) = (context.min(count) - taken, context.max(count) - taken);
            (least, most) = (least + bin.least, most + bin.most);
        }
        require(least <= open && open <= most)?;
        let mut is_exact = true;
        for (index, (bin, &count)) in bins.iter_mut().zip(&self.counts).enumerate() {
            let taken = context.get(self.taken.at(index));
            (bin.least, bin.most) = (bin.least.max(bin.most - (most - open)), bin.most.min(bin.least + (open - least)));
            context.set_bounds(count, taken + bin.least, taken + bin.most)?;
            is_exact &= context.bounds(count) == (taken + bin.least, taken + bin.most);
        }
        Ok(is_exact)
    }

    fn prune_items(&mut self, context: &mut Context) -> Outcome {
        if self.flow.bins.iter().all(|bin| bin.least == 0 && bin.most == bin.takers.len() as i64) {
            return Ok(());
        }
        self.flow.place(context, self.open.get(context))?;
        if !self.flow.find_components() {
            return Ok(());
        }
        for (index, bin) in self.flow.bins.iter().enumerate() {
            for &item in bin.takers.iter().filter(|&&item| !self.flow.allows(item, index)) {
                let var = self.items[item as usize];
                match self.values.get(index) {
                    Some(&value) => context.remove(var, value)?,
                    None => {
                        spend(context, self.values.len())?;
                        keep_ranges(context, var, self.values.iter().map(|&value| (value, value)))?;
                    }
                }
            }
        }
        Ok(())
    }
}

impl Propagator for Cardinality {
    fn propagate(&mut self, context: &mut Context) -> Outcome<Status> {
        let open = self.gather(context)?;
        let is_exact = self.bound_counts(context, open)?;
        let prunings = context.prunings();
        self.prune_items(context)?;
        if self.flow.bins[..self.values.len()].iter().all(|bin| bin.most == 0) {
            return Ok(Status::Subsumed);
        }
        let counts_stand = context.prunings() == prunings || self.counts.iter().all(|&count| context.is_fixed(count));
        Ok(if is_exact && counts_stand { self.after_pass } else { Status::Unfinished })
    }

    fn constraint(&self) -> Option<Constraint> {
        let (items, counts) = (as_terms(&self.items), as_terms(&self.counts));
        let values = self.values.iter().copied().map(IntTerm::Value).collect();
        Some(Constraint::Global(Global::Cardinality { items, values, counts }))
    }

    fn heap_bytes(&self) -> usize {
        self.items.len() * 16 + self.values.len() * 96
    }
}
