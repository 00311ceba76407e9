//! The dual simplex method with steepest-edge pricing (Koberstein 2005; Forrest and Goldfarb 1992).
//!
//! The reduced costs keep their right signs. Where rounding or degeneracy stands in the way, costs are shifted or
//! perturbed; whoever calls takes that back.

use super::ratio::RatioTest;
use super::state::{FALL, RISE, Stale, State};
use super::{Meter, Status};
use crate::Outcome;
use crate::lp::sparse::{Interval, dot};

#[derive(Clone, Debug, Default)]
pub(super) struct Dual {
    ratio_test: RatioTest,
    /// After `Infeasible`: the basic variable that cannot reach its bounds, and whether it is above them.
    blocked: (usize, bool),
}

enum Step {
    Moved,
    Degenerate,
    Ended(Status),
}

/// A number from 0 to 1 that depends on its arguments alone.
pub(super) fn jitter(variable: usize, round: u64) -> f64 {
    fastrand::Rng::with_seed(variable as u64 ^ round << 32).f64()
}

/// Flips the variables with two bounds whose reduced costs have the wrong sign, and says whether others are left.
pub(super) fn flip_to_feasibility(state: &mut State) -> bool {
    let mut are_left = false;
    for variable in 0..state.variables() {
        if state.dual_violation(variable) > state.parameters.dual_tolerance {
            if state.bounds[variable].width().is_finite() {
                state.move_to(variable, state.now.moves[variable] == RISE);
            } else {
                are_left = true;
            }
        }
    }
    state.stale.signs = are_left;
    state.follow_moves();
    are_left
}

pub(super) fn shift_to_feasibility(state: &mut State) {
    if !flip_to_feasibility(state) {
        return;
    }
    for variable in 0..state.variables() {
        if state.dual_violation(variable) > state.parameters.dual_tolerance {
            let margin = (1.0 + jitter(variable, 0)) * state.parameters.dual_tolerance;
            let target = [0.0, margin, -margin, 0.0][usize::from(state.now.moves[variable])];
            state.shift_cost(variable, target - state.now.reduced_costs[variable]);
        }
    }
    state.stale.signs = false;
}

/// Moves the reduced costs away from zero, each by its own amount, so that ties are rare.
pub(super) fn perturb(state: &mut State) {
    for variable in 0..state.variables() {
        let sign = [0.0, 1.0, -1.0, 0.0][usize::from(state.now.moves[variable])];
        let size = state.parameters.perturbation * (1.0 + state.true_costs[variable].abs());
        state.shift_cost(variable, sign * size * (1.0 + jitter(variable, state.iterations)));
    }
}

impl Dual {
    pub fn blocked(&self) -> (usize, bool) {
        self.blocked
    }

    /// Minimises the dual infeasibilities, by solving the program with small boxes for its bounds.
    pub fn first_phase(&mut self, state: &mut State, meter: &mut Meter) -> Outcome {
        let boxed = |bounds: &Interval| match (bounds.lower.is_finite(), bounds.upper.is_finite()) {
            (false, false) => Interval::new(-1000.0, 1000.0),
            (false, true) => Interval::new(-1.0, 0.0),
            (true, false) => Interval::new(0.0, 1.0),
            (true, true) => Interval::point(0.0),
        };
        let boxes = state.bounds.iter().map(boxed).collect();
        let bounds = std::mem::replace(&mut state.bounds, boxes);
        let settle = |state: &mut State| {
            state.matrix.close_all();
            state.compute_dual();
            for variable in 0..state.variables() {
                if state.now.is_non_basic[variable] {
                    state.rest(variable, state.now.reduced_costs[variable] < 0.0);
                }
            }
            (state.stale.primal, state.stale.signs) = (true, true);
            state.refresh();
        };
        settle(state);
        let outcome = self.run(state, f64::INFINITY, meter);
        state.bounds = bounds;
        settle(state);
        outcome.map(drop)
    }

    /// `Optimal` is for the shifted costs. `Cutoff` is for the true ones.
    pub fn run(&mut self, state: &mut State, cutoff: f64, meter: &mut Meter) -> Outcome<Status> {
        let (mut stalls, mut patience) = (0, state.parameters.stall_limit);
        let mut next_cutoff_test = state.iterations;
        loop {
            state.stale.factor |= meter.is_due_for_factorising(state);
            state.refresh();
            if state.stale.signs {
                shift_to_feasibility(state);
            }
            if state.now.objective > cutoff && state.iterations >= next_cutoff_test {
                if state.now.cost_error <= state.parameters.dual_tolerance || true_bound(state) > cutoff {
                    return Ok(Status::Cutoff);
                }
                next_cutoff_test = state.iterations + 10;
            }
            match self.step(state, meter)? {
                Step::Ended(status) => return Ok(status),
                Step::Moved => stalls -= stalls.min(2),
                Step::Degenerate => stalls += 1,
            }
            if stalls > patience {
                perturb(state);
                (stalls, patience) = (0, 4 * patience + 100);
            }
        }
    }

    fn step(&mut self, state: &mut State, meter: &mut Meter) -> Outcome<Step> {
        let Some(index) = leaving_slot(state) else { return Ok(Step::Ended(Status::Optimal)) };
        if !meter.spend(state)? {
            return Ok(Step::Ended(Status::Unfinished));
        }
        state.compute_pivot_row();
        let slot = state.now.slots[index];
        let high = slot.value > slot.bounds.upper;
        let bound = if high { slot.bounds.upper } else { slot.bounds.lower };
        let is_fresh = state.factor.updates() == 0;
        let least_pivot = state.least_pivot();
        let Some((entering, entry)) = self.ratio_test.choose(state, slot.value - bound, least_pivot) else {
            let is_doubtful = |&(variable, entry): &(u32, f64)| {
                (1e-11..least_pivot).contains(&entry.abs())
                    && entry.abs() * state.bounds[variable as usize].width() > 0.01 * (slot.value - bound).abs()
            };
            if state.drift > 50 && !state.pivot_row.iter().any(is_doubtful) {
                state.stale.primal = true;
                return Ok(Step::Moved);
            } else if !is_fresh && state.pivot_row.iter().any(is_doubtful) {
                state.stale = Stale::ALL;
                return Ok(Step::Moved);
            }
            let values = state.now.slots.iter().map(|slot| &slot.value).chain(&state.now.values);
            let largest = || values.fold(0.0, |largest, value| value.abs().max(largest));
            if (slot.value - bound).abs() < 1e-4 && (slot.value - bound).abs() < 1e-14 * largest() * slot.weight.sqrt()
            {
                // Among values so large, the violation is only rounding.
                state.now.slots[index].value = bound;
                return Ok(if meter.tolerates_trouble() { Step::Moved } else { Step::Ended(Status::Unfinished) });
            }
            self.blocked = (slot.variable as usize, high);
            return Ok(Step::Ended(Status::Infeasible));
        };
        state.compute_pivot_column(entering);
        if !state.is_accurate(index, entry) {
            if is_fresh {
                // Other rows go first; by then the basis may be better.
                state.now.slots[index].weight *= 1e6;
                state.parameters.pivot_threshold = 0.5;
                return Ok(if meter.tolerates_trouble() { Step::Moved } else { Step::Ended(Status::Unfinished) });
            }
            state.stale = Stale::ALL;
            return Ok(Step::Moved);
        }
        let reduced_cost = state.now.reduced_costs[entering];
        if reduced_cost * entry * (slot.value - bound) < 0.0 {
            state.shift_cost(entering, -reduced_cost);
        }
        for variable in self.ratio_test.flips() {
            state.move_to(variable, state.now.moves[variable] != FALL);
        }
        state.follow_moves();
        let step = (state.now.slots[index].value - bound) / state.pivot_column.values()[index];
        state.pivot(index, high, entering, step);
        Ok(if reduced_cost.abs() > state.parameters.dual_tolerance { Step::Moved } else { Step::Degenerate })
    }
}

/// Computes its row of the basis inverse too. A slot whose weight proves much too low is chosen afresh.
fn leaving_slot(state: &mut State) -> Option<usize> {
    let tolerance = state.parameters.primal_tolerance;
    loop {
        let slots = &state.now.slots;
        let index = state.infeasible.best(|slot| slots[slot].merit(tolerance))?;
        let estimate = slots[index].weight;
        state.compute_inverse_row(index);
        if estimate >= 0.25 * state.now.slots[index].weight {
            return Some(index);
        }
    }
}

/// The bound on the true objective that the basis gives.
fn true_bound(state: &mut State) -> f64 {
    state.compute_multipliers(true);
    state.operations += state.matrix.non_zeros();
    let term = |variable: usize| {
        let reduced_cost = state.true_costs[variable] - dot(state.matrix.column(variable), state.scratch.values());
        let Interval { lower, upper } = state.bounds[variable];
        let is_zero = reduced_cost.abs() <= state.parameters.dual_tolerance;
        reduced_cost
            * if is_zero {
                state.now.values[variable]
            } else if reduced_cost > 0.0 {
                lower
            } else {
                upper
            }
    };
    (0..state.variables()).filter(|&variable| state.now.is_non_basic[variable]).map(term).sum()
}
