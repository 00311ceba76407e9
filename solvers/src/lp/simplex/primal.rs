//! The primal simplex method with Devex pricing and Harris's ratio test (Harris 1973).
//!
//! It starts from feasible values, and serves when costs have changed. A bound that a value passes within the tolerance
//! is moved out to it; whoever calls computes the values afresh.

use super::candidates::Candidates;
use super::dual::jitter;
use super::state::{RISE, Stale, State};
use super::{Meter, Status};
use crate::Outcome;
use crate::lp::Interval;

/// The reference framework is set up anew when a weight has grown beyond this.
const LARGEST_WEIGHT: f64 = 1e8;

#[derive(Clone, Debug, Default)]
pub(super) struct Primal {
    weights: Vec<f64>,
    attractive: Candidates,
    /// After `Unbounded`: the variable that nothing stops.
    unblocked: usize,
}

fn merit(state: &State, weights: &[f64], variable: usize) -> f64 {
    let violation = state.dual_violation(variable);
    if violation > state.parameters.dual_tolerance { violation * violation / weights[variable] } else { 0.0 }
}

impl Primal {
    pub fn unblocked(&self) -> usize {
        self.unblocked
    }

    pub fn run(&mut self, state: &mut State, meter: &mut Meter) -> Outcome<Status> {
        let mut moved_bounds = Vec::new();
        let outcome = self.iterate(state, meter, &mut moved_bounds);
        for (variable, bounds) in moved_bounds.into_iter().rev() {
            state.bounds[variable] = bounds;
            if state.now.is_non_basic[variable] {
                state.rest(variable, state.now.moves[variable] != RISE);
            }
        }
        (state.stale.primal, state.stale.signs) = (true, true);
        outcome
    }

    fn iterate(
        &mut self,
        state: &mut State,
        meter: &mut Meter,
        moved_bounds: &mut Vec<(usize, Interval)>,
    ) -> Outcome<Status> {
        self.weights.clear();
        self.weights.resize(state.variables(), 1.0);
        state.stale.signs = true;
        loop {
            state.stale.factor |= meter.is_due_for_factorising(state);
            state.refresh();
            if std::mem::take(&mut state.stale.signs) {
                self.attractive.rebuild(state.variables(), |variable| merit(state, &self.weights, variable));
            }
            let Some(entering) = self.attractive.best(|variable| merit(state, &self.weights, variable)) else {
                return Ok(Status::Optimal);
            };
            if !meter.spend(state)? {
                return Ok(Status::Unfinished);
            }
            state.inverse_row.clear();
            state.compute_pivot_column(entering);
            let direction = -state.now.reduced_costs[entering].signum();
            let (blocking, limit) = ratio_test(state, direction);
            let width = state.bounds[entering].width();
            if width.is_finite() && width <= limit {
                state.move_to(entering, direction > 0.0);
                state.iterations += 1;
                continue;
            }
            let Some(index) = blocking else {
                if state.factor.updates() > 0 {
                    state.stale = Stale::ALL;
                    continue;
                }
                self.unblocked = entering;
                return Ok(Status::Unbounded);
            };
            state.compute_inverse_row(index);
            state.compute_pivot_row();
            let entry = state.pivot_row.iter().find(|entry| entry.0 as usize == entering).map_or(0.0, |entry| entry.1);
            if !state.is_accurate(index, entry) {
                if state.factor.updates() > 0 {
                    state.stale = Stale::ALL;
                } else if meter.tolerates_trouble() {
                    self.weights[entering] *= 1e6;
                } else {
                    return Ok(Status::Unfinished);
                }
                continue;
            }
            let slot = state.now.slots[index];
            let (leaving, high) = (slot.variable as usize, entry * direction < 0.0);
            let mut bound = if high { slot.bounds.upper } else { slot.bounds.lower };
            let mut step = (slot.value - bound) / entry;
            if step * direction <= 0.0 && !slot.bounds.is_point() {
                // A little further than needed, so that every step gains and no basis comes back.
                let margin = 0.01 * state.parameters.primal_tolerance * (1.0 + jitter(leaving, state.iterations));
                bound = slot.value + if high { margin } else { -margin };
                moved_bounds.push((leaving, slot.bounds));
                *(if high { &mut state.bounds[leaving].upper } else { &mut state.bounds[leaving].lower }) = bound;
                step = (slot.value - bound) / entry;
            }
            state.compute_weight_column();
            state.pivot(index, high, entering, step);
            self.update_weights(state, entering, leaving, entry);
        }
    }

    fn update_weights(&mut self, state: &mut State, entering: usize, leaving: usize, pivot: f64) {
        let weight = self.weights[entering] / (pivot * pivot);
        self.weights[leaving] = weight.max(1.0);
        for &(variable, entry) in &state.pivot_row {
            let variable = variable as usize;
            self.weights[variable] = self.weights[variable].max(entry * entry * weight);
            self.attractive.report(variable, merit(state, &self.weights, variable));
        }
        self.attractive.report(leaving, merit(state, &self.weights, leaving));
        if weight > LARGEST_WEIGHT {
            self.weights.fill(1.0);
            state.stale.signs = true;
        }
    }
}

/// The slot with the largest pivot among those that block first, and how far the entering variable may go.
fn ratio_test(state: &State, direction: f64) -> (Option<usize>, f64) {
    let tolerance = state.parameters.primal_tolerance;
    let least_pivot = state.least_pivot();
    let rooms = || {
        state.pivot_column.iter().filter(|(_, rate)| rate.abs() > least_pivot).map(|(index, rate)| {
            let slot = &state.now.slots[index];
            let room =
                if rate * direction > 0.0 { slot.value - slot.bounds.lower } else { slot.bounds.upper - slot.value };
            (index, room, rate.abs())
        })
    };
    let limit = rooms().map(|(_, room, rate)| (room + 0.5 * tolerance).max(0.0) / rate).fold(f64::INFINITY, f64::min);
    let blocking = rooms().filter(|&(_, room, rate)| room.is_finite() && room <= limit * rate);
    (blocking.max_by(|a, b| a.2.total_cmp(&b.2)).map(|(index, ..)| index), limit)
}
