//! Bounds-consistent `all_different` (López-Ortiz, Quimper, Tromp and van Beek, 2003).
//!
//! The bounds cut the integers into slots. Taken by rising upper bound, each variable claims room in the first slot
//! that has some. A run of full slots that reaches its upper bound is a Hall interval, which later ones must clear.

use super::support::{as_terms, require, spend, waking};
use crate::Outcome;
use crate::fd::domains::Events;
use crate::fd::model::{Consistency, Constraint, Global, INFINITY, IntVar};
use crate::fd::network::Network;
use crate::fd::propagator::{Context, Cost, Propagator, Status};

/// A bound, and the position of its variable. Upper bounds are exclusive.
#[derive(Clone, Copy)]
struct End {
    value: i64,
    position: u32,
}

#[derive(Clone, Copy)]
struct Slot {
    room: u32,
    /// Leads to the first slot from here on that has room.
    to_room: u32,
    /// Leads to the first slot from here on that is in no Hall interval.
    past_hall: u32,
    /// Where the run of full slots just before this one begins.
    run_start: u32,
}

struct DistinctBounds {
    redundant: bool,
    vars: Vec<IntVar>,
    /// Kept from run to run, since they stay nearly sorted.
    lower: Vec<End>,
    upper: Vec<End>,
    /// Slot `k` is from `cuts[k]` up to `cuts[k + 1]`.
    cuts: Vec<i64>,
    /// Each variable's bounds, as indices into `cuts`.
    spans: Vec<(u32, u32)>,
    slots: Vec<Slot>,
}

pub fn install(network: &mut Network, vars: Vec<IntVar>) {
    add(network, vars, false);
}

/// In aid of a value-consistent `all_different`, which stands for both.
pub(in crate::fd) fn add_redundant_distinct_bounds(network: &mut Network, vars: Vec<IntVar>) {
    add(network, vars, true);
}

fn add(network: &mut Network, vars: Vec<IntVar>, redundant: bool) {
    let ends: Vec<End> = (0..vars.len() as u32).map(|position| End { value: 0, position }).collect();
    let (subscriptions, spans) = (waking(&vars, Events::BOUNDS), vec![(0, 0); vars.len()]);
    let propagator = DistinctBounds {
        redundant,
        vars,
        lower: ends.clone(),
        upper: ends,
        cuts: Vec::new(),
        spans,
        slots: Vec::new(),
    };
    network.add_propagator(propagator, Cost::High, &subscriptions);
}

/// Sorts by insertion, for as long as that is cheap.
fn sort_again(ends: &mut [End]) {
    let mut moves_left = 8 * ends.len();
    for next in 1..ends.len() {
        let (end, mut place) = (ends[next], next);
        while place > 0 && ends[place - 1].value > end.value {
            ends[place] = ends[place - 1];
            place -= 1;
        }
        ends[place] = end;
        match moves_left.checked_sub(next - place) {
            Some(left) => moves_left = left,
            None => return ends.sort_unstable_by_key(|end| end.value),
        }
    }
}

/// Follows `link` to a slot that links to itself, halving the path.
#[inline(always)]
fn follow(slots: &mut [Slot], mut slot: u32, link: impl Fn(&mut Slot) -> &mut u32) -> u32 {
    loop {
        let next = *link(&mut slots[slot as usize]);
        if next == slot {
            return slot;
        }
        let after = *link(&mut slots[next as usize]);
        *link(&mut slots[slot as usize]) = after;
        slot = after;
    }
}

impl DistinctBounds {
    /// Tells whether any two intervals overlap.
    fn cut(&mut self, context: &Context) -> bool {
        self.lower.iter_mut().for_each(|end| end.value = context.min(self.vars[end.position as usize]));
        self.upper.iter_mut().for_each(|end| end.value = context.max(self.vars[end.position as usize]) + 1);
        sort_again(&mut self.lower);
        sort_again(&mut self.upper);
        self.cuts.clear();
        let mut rank = |value| {
            if self.cuts.last() != Some(&value) {
                self.cuts.push(value);
            }
            self.cuts.len() as u32 - 1
        };
        let (mut begun, mut overlap) = (0, false);
        for (ended, upper) in self.upper.iter().enumerate() {
            while let Some(lower) = self.lower.get(begun).filter(|lower| lower.value < upper.value) {
                self.spans[lower.position as usize].0 = rank(lower.value);
                begun += 1;
            }
            self.spans[upper.position as usize].1 = rank(upper.value);
            overlap |= begun > ended + 1;
        }
        overlap
    }

    /// Raises the lower bounds, or if `MIRRORED` lowers the upper ones. Tells whether a hole moved one further.
    fn sweep<const MIRRORED: bool>(&mut self, context: &mut Context) -> Outcome<bool> {
        let (cuts, slots, count) = (&self.cuts[..], &mut self.slots, self.vars.len());
        let last = cuts.len() as u32 - 1;
        let plenty = count as u32 + 1;
        slots.clear();
        slots.extend((0..last).map(|slot| {
            let index = if MIRRORED { last - 1 - slot } else { slot } as usize;
            let (start, end) = (cuts[index], cuts[index + 1]);
            let width = if start == -INFINITY || end > INFINITY { i64::MAX } else { end - start };
            Slot { room: width.min(plenty.into()) as u32, to_room: slot, past_hall: slot, run_start: slot }
        }));
        slots.push(Slot { room: plenty, to_room: last, past_hall: last, run_start: last });

        let mut jumped = false;
        for turn in 0..count {
            let position = if MIRRORED { self.lower[count - 1 - turn] } else { self.upper[turn] }.position as usize;
            let (low, high) = self.spans[position];
            let (first, end) = if MIRRORED { (last - high, last - low) } else { (low, high) };
            let claimed = follow(slots, first, |slot| &mut slot.to_room);
            require(claimed < end)?;
            let allowed = follow(slots, first, |slot| &mut slot.past_hall);
            if allowed != first {
                let var = self.vars[position];
                if MIRRORED {
                    let max = cuts[(last - allowed) as usize] - 1;
                    context.set_max(var, max)?;
                    jumped |= context.max(var) != max;
                } else {
                    let min = cuts[allowed as usize];
                    context.set_min(var, min)?;
                    jumped |= context.min(var) != min;
                }
            }
            slots[claimed as usize].room -= 1;
            if slots[claimed as usize].room == 0 {
                slots[claimed as usize].to_room = claimed + 1;
                let next = follow(slots, claimed + 1, |slot| &mut slot.to_room);
                let run_start = slots[claimed as usize].run_start;
                slots[next as usize].run_start = run_start;
                if next == end {
                    let mut inside = follow(slots, run_start, |slot| &mut slot.past_hall);
                    while inside < end {
                        slots[inside as usize].past_hall = end;
                        inside = follow(slots, inside + 1, |slot| &mut slot.past_hall);
                    }
                }
            }
        }
        Ok(jumped)
    }
}

impl Propagator for DistinctBounds {
    fn propagate(&mut self, context: &mut Context) -> Outcome<Status> {
        spend(context, 8 * self.vars.len())?;
        // Values of fixed variables have left the other domains already.
        if self.vars.iter().filter(|&&var| !context.is_fixed(var)).nth(1).is_none() || !self.cut(context) {
            return Ok(Status::Subsumed);
        }
        let jumped = self.sweep::<false>(context)? | self.sweep::<true>(context)?;
        Ok(if jumped { Status::Unfinished } else { Status::Fixpoint })
    }

    fn constraint(&self) -> Option<Constraint> {
        let global = || Global::AllDifferent { items: as_terms(&self.vars), consistency: Consistency::Bounds };
        (!self.redundant).then(|| Constraint::Global(global()))
    }

    fn heap_bytes(&self) -> usize {
        self.vars.len() * (28 + 2 * size_of::<End>() + 2 * size_of::<Slot>())
    }
}
