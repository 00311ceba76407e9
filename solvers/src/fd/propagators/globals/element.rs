//! `element` (Van Hentenryck and Carillon, 1988), over constants or over variables. Domain-consistent.

use super::support::{as_terms, is_narrow, keep_ranges, keep_union, overlap, spend, status_after_pass, waking};
use crate::fd::domains::{Domains, Events, ones};
use crate::fd::model::{Constraint, Global, IntTerm, IntVar};
use crate::fd::network::Network;
use crate::fd::propagator::{Context, Cost, Propagator, Status};
use crate::fd::propagators::linear;
use crate::{Linear, Outcome, Relation};

struct ConstantElement {
    index: IntVar,
    value: IntVar,
    /// The items in ascending order, each once.
    distinct: Vec<i64>,
    /// Each item's place in `distinct`.
    ranks: Vec<u32>,
    /// The ranks that the index can still pick, as bits.
    reachable: Vec<u64>,
}

struct VariableElement {
    index: IntVar,
    items: Vec<IntVar>,
    value: IntVar,
    after_pass: Status,
    scratch: Vec<(i64, i64)>,
}

pub fn install(network: &mut Network, index: IntTerm, items: &[IntTerm], value: IntTerm) -> Outcome {
    let (index, value) = (network.variable_for(index)?, network.variable_for(value)?);
    network.domains.set_bounds(index, 1, items.len() as i64)?;
    if let Some(position) = network.domains.value(index) {
        let item = network.variable_for(items[position as usize - 1])?;
        network.domains.share(item, value)?;
        let sum = Linear { terms: vec![(1.into(), item), ((-1).into(), value)], constant: 0.into() };
        return linear::install(network, sum, Relation::Equal, None);
    }
    let mut subscriptions = waking(&[index, value], Events::ANY);
    let known = |item: &IntTerm| match *item {
        IntTerm::Value(value) => Some(value),
        IntTerm::Var(var) => network.value(var),
    };
    let Some(constants) = items.iter().map(known).collect::<Option<Vec<i64>>>() else {
        let items = network.variables_for(items)?;
        subscriptions.extend(waking(&items, Events::ANY));
        let after_pass = status_after_pass(&network.domains, &subscriptions);
        let propagator = VariableElement { index, items, value, after_pass, scratch: Vec::new() };
        network.add_propagator(propagator, Cost::Medium, &subscriptions);
        return Ok(());
    };
    if index == value {
        return keep_positions(&mut network.domains, index, |_, position| constants[position] == position as i64 + 1);
    }
    let mut distinct = constants.clone();
    distinct.sort_unstable();
    distinct.dedup();
    let ranks = constants.iter().map(|item| distinct.partition_point(|other| other < item) as u32).collect();
    let reachable = vec![0; distinct.len().div_ceil(64)];
    network.add_propagator(ConstantElement { index, value, distinct, ranks, reachable }, Cost::Medium, &subscriptions);
    Ok(())
}

/// Narrows the index to the positions, counted from 0, that `keep` accepts.
#[inline(always)]
fn keep_positions(domains: &mut Domains, index: IntVar, mut keep: impl FnMut(&Domains, usize) -> bool) -> Outcome {
    let mut next = Some(domains.min(index));
    while let Some(base) = next {
        let mut doomed = 0;
        for offset in ones(domains.window(index, base)) {
            doomed |= u64::from(!keep(domains, (base + offset - 1) as usize)) << offset;
        }
        domains.remove_window(index, base, doomed)?;
        next = domains.next_value(index, base + 64);
    }
    Ok(())
}

impl Propagator for ConstantElement {
    fn propagate(&mut self, context: &mut Context) -> Outcome<Status> {
        let Self { index, value, ref distinct, ref ranks, ref mut reachable } = *self;
        if let Some(position) = context.value(index) {
            context.assign(value, distinct[ranks[position as usize - 1] as usize])?;
            return Ok(Status::Subsumed);
        }
        spend(context, (context.max(index) - context.min(index)) as usize)?;
        reachable.fill(0);
        keep_positions(context, index, |domains, position| {
            let rank = ranks[position] as usize;
            let is_possible = domains.contains(value, distinct[rank]);
            reachable[rank / 64] |= u64::from(is_possible) << (rank % 64);
            is_possible
        })?;
        if reachable.iter().map(|word| u64::from(word.count_ones())).sum::<u64>() != context.size(value) {
            let words = reachable.iter().enumerate();
            let values = words.flat_map(|(word, &bits)| ones(bits).map(move |bit| distinct[64 * word + bit as usize]));
            if is_narrow(context, value) {
                let base = context.min(value);
                let doomed = values.fold(context.window(value, base), |bits, item| bits & !(1 << (item - base)));
                context.remove_window(value, base, doomed)?;
            } else {
                keep_ranges(context, value, values.map(|item| (item, item)))?;
            }
        }
        Ok(if context.is_fixed(value) { Status::Subsumed } else { Status::Fixpoint })
    }

    fn constraint(&self) -> Option<Constraint> {
        let items = self.ranks.iter().map(|&rank| IntTerm::Value(self.distinct[rank as usize])).collect();
        let (index, value) = (IntTerm::Var(self.index), IntTerm::Var(self.value));
        Some(Constraint::Global(Global::Element { index, items, value }))
    }

    fn heap_bytes(&self) -> usize {
        size_of_val(&self.distinct[..]) + size_of_val(&self.ranks[..]) + size_of_val(&self.reachable[..])
    }
}

impl VariableElement {
    /// Removes the positions whose item cannot be the value, and the values that no item is left for.
    fn match_items(&mut self, context: &mut Context) -> Outcome {
        let Self { index, ref items, value, ref mut scratch, .. } = *self;
        spend(context, 2 * (context.max(index) - context.min(index)) as usize)?;
        if index == value {
            return keep_positions(context, index, |domains, at| domains.contains(items[at], at as i64 + 1));
        }
        let (min, max) = context.bounds(value);
        if is_narrow(context, value) {
            let (wanted, mut offered) = (context.window(value, min), 0);
            keep_positions(context, index, |domains, position| {
                let shared = domains.window(items[position], min) & wanted;
                offered |= shared;
                shared != 0
            })?;
            return context.remove_window(value, min, wanted & !offered);
        }
        scratch.clear();
        let mut is_covered = false;
        keep_positions(context, index, |domains, position| {
            let item = items[position];
            let is_possible = overlap(domains, item, value);
            if is_possible && !is_covered {
                scratch.extend(domains.ranges(item).take_while(|range| range.0 <= max));
                is_covered = scratch.last().is_some_and(|range| range.0 <= min && max <= range.1);
            }
            is_possible
        })?;
        if is_covered {
            return Ok(());
        }
        spend(context, scratch.len())?;
        scratch.sort_unstable_by_key(|range| range.0);
        keep_ranges(context, value, scratch.iter().copied())
    }
}

impl Propagator for VariableElement {
    fn propagate(&mut self, context: &mut Context) -> Outcome<Status> {
        if !context.is_fixed(self.index) {
            self.match_items(context)?;
        }
        let Some(position) = context.value(self.index) else { return Ok(self.after_pass) };
        let item = self.items[position as usize - 1];
        keep_union(context, item, [self.value], &mut self.scratch)?;
        keep_union(context, self.value, [item], &mut self.scratch)?;
        Ok(if context.is_fixed(item) || item == self.value { Status::Subsumed } else { Status::Fixpoint })
    }

    fn constraint(&self) -> Option<Constraint> {
        let (index, value) = (IntTerm::Var(self.index), IntTerm::Var(self.value));
        Some(Constraint::Global(Global::Element { index, items: as_terms(&self.items), value }))
    }

    fn heap_bytes(&self) -> usize {
        size_of_val(&self.items[..])
    }
}
