//! The current basis with its primal and dual values, and the steps that both simplex methods share.
//!
//! All is in scaled units. A variable that is not basic rests at a bound, or at zero if it has none.

use super::candidates::Candidates;
use super::factor::Factor;
use super::matrix::Matrix;
use crate::lp::Parameters;
use crate::lp::markowitz::Thresholds;
use crate::lp::sparse::{Interval, Lines, NONE, Scattered, dot};

/// The ways in which a variable that is not basic may move, as bits.
pub(super) const RISE: u8 = 1;
pub(super) const FALL: u8 = 2;

/// A smaller steepest-edge weight comes from cancellation.
const LEAST_WEIGHT: f64 = 1e-4;

/// A basic variable.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    pub variable: u32,
    pub value: f64,
    pub bounds: Interval,
    /// The squared norm of its row of the basis inverse, or an estimate.
    pub weight: f64,
}

impl Slot {
    #[inline]
    pub fn merit(&self, tolerance: f64) -> f64 {
        let violation = self.bounds.violation(self.value);
        if violation > tolerance { violation * violation / self.weight } else { 0.0 }
    }
}

/// What iterations change. All but `slots` is by variable.
#[derive(Clone, Debug, Default)]
pub(super) struct Iterate {
    pub slots: Vec<Slot>,
    pub slot_of: Vec<u32>,
    pub is_non_basic: Vec<bool>,
    pub moves: Vec<u8>,
    /// Of those that are not basic.
    pub values: Vec<f64>,
    /// With perturbations and shifts.
    pub costs: Vec<f64>,
    pub reduced_costs: Vec<f64>,
    pub objective: f64,
    /// The most by which a cost differs from the true one.
    pub cost_error: f64,
}

impl Iterate {
    pub fn copy_from(&mut self, other: &Self) {
        self.slots.clone_from(&other.slots);
        self.slot_of.clone_from(&other.slot_of);
        self.is_non_basic.clone_from(&other.is_non_basic);
        self.moves.clone_from(&other.moves);
        self.values.clone_from(&other.values);
        self.costs.clone_from(&other.costs);
        self.reduced_costs.clone_from(&other.reduced_costs);
        (self.objective, self.cost_error) = (other.objective, other.cost_error);
    }
}

/// What must be computed afresh before the next iteration.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Stale {
    pub factor: bool,
    pub primal: bool,
    pub dual: bool,
    /// Some reduced cost may have the wrong sign.
    pub signs: bool,
}

impl Stale {
    pub const ALL: Self = Self { factor: true, primal: true, dual: true, signs: true };
}

#[derive(Clone, Debug, Default)]
pub(super) struct State {
    pub parameters: Parameters,
    pub matrix: Matrix,
    pub bounds: Vec<Interval>,
    pub true_costs: Vec<f64>,
    pub now: Iterate,
    pub stale: Stale,
    /// The basis is the first, made of the logical variables.
    pub is_cold: bool,
    pub factor: Factor,
    /// How many factorisations there have been.
    pub generation: u64,
    /// Changes to the primal values since they were computed afresh.
    pub drift: usize,
    pub infeasible: Candidates,
    /// The leaving row of the basis inverse, and of the tableau.
    pub inverse_row: Scattered,
    pub pivot_row: Vec<(u32, f64)>,
    /// The entering column of the tableau.
    pub pivot_column: Scattered,
    /// The basis inverse times the leaving row of it.
    pub weight_column: Scattered,
    /// By row: what moved variables have added to the activities since the basic ones last followed.
    pub moved: Scattered,
    pub scratch: Scattered,
    pub basis_columns: Lines<f64>,
    pub iterations: u64,
    pub operations: usize,
}

impl State {
    pub fn variables(&self) -> usize {
        self.bounds.len()
    }

    pub fn value(&self, variable: usize) -> f64 {
        self.now.slots.get(self.now.slot_of[variable] as usize).map_or(self.now.values[variable], |slot| slot.value)
    }

    /// Puts a variable that is not basic at a bound, the upper one if it has the choice and `high` is set.
    #[inline]
    pub fn rest(&mut self, variable: usize, high: bool) {
        let Interval { lower, upper } = self.bounds[variable];
        (self.now.values[variable], self.now.moves[variable]) = match (lower.is_finite(), upper.is_finite()) {
            _ if lower == upper => (lower, 0),
            (true, true) if high => (upper, FALL),
            (true, _) => (lower, RISE),
            (false, true) => (upper, FALL),
            (false, false) => (0.0, RISE | FALL),
        };
    }

    /// As `rest`, and notes the move for the basic variables to follow.
    #[inline]
    pub fn move_to(&mut self, variable: usize, high: bool) {
        let old = self.now.values[variable];
        self.rest(variable, high);
        let step = self.now.values[variable] - old;
        // A long step would leave its rounding error behind.
        self.stale.primal |= step.abs() > 1e7;
        if step != 0.0 && !self.stale.primal {
            self.moved.add_line(self.matrix.column(variable), step);
            self.now.objective += step * self.now.reduced_costs[variable];
        }
    }

    pub fn follow_moves(&mut self) {
        if self.stale.primal {
            self.compute_primal();
        } else if self.moved.count() > 0 {
            self.factor.solve(&mut self.moved);
            let tolerance = self.parameters.primal_tolerance;
            self.moved.drain(|index, change| {
                let slot = &mut self.now.slots[index];
                slot.value -= change;
                self.infeasible.report(index, slot.merit(tolerance));
            });
            self.drift += 1;
        }
    }

    /// By how much a reduced cost invites its variable to move.
    #[inline]
    pub fn dual_violation(&self, variable: usize) -> f64 {
        let cost = self.now.reduced_costs[variable];
        if self.now.moves[variable] & if cost < 0.0 { RISE } else { FALL } != 0 { cost.abs() } else { 0.0 }
    }

    pub fn shift_cost(&mut self, variable: usize, amount: f64) {
        self.now.costs[variable] += amount;
        self.now.reduced_costs[variable] += amount;
        self.now.objective += amount * self.now.values[variable];
        self.now.cost_error = self.now.cost_error.max((self.now.costs[variable] - self.true_costs[variable]).abs());
    }

    pub fn restore_costs(&mut self) {
        if std::mem::take(&mut self.now.cost_error) > 0.0 {
            self.now.costs.clone_from(&self.true_costs);
            self.stale.dual = true;
        }
    }

    /// Computes whatever is stale.
    pub fn refresh(&mut self) {
        if self.stale.factor {
            self.factorise();
        }
        if self.stale.dual {
            self.compute_dual();
        }
        self.follow_moves();
    }

    /// Where the basic variables are not a basis, logical ones replace some of them.
    fn factorise(&mut self) {
        self.matrix.refresh();
        let height = self.matrix.height();
        for vector in
            [&mut self.inverse_row, &mut self.pivot_column, &mut self.weight_column, &mut self.moved, &mut self.scratch]
        {
            vector.reset(height);
        }
        let mut thresholds = Thresholds { relative: self.parameters.pivot_threshold, absolute: 1e-10 };
        loop {
            self.basis_columns.truncate(0);
            for slot in &self.now.slots {
                self.basis_columns.push(self.matrix.column(slot.variable as usize).iter().copied());
            }
            let Err([kept, covered]) = self.factor.build(&self.basis_columns, height, thresholds) else { break };
            for (slot, kept) in std::mem::take(&mut self.now.slots).into_iter().zip(kept) {
                if kept {
                    self.make_basic(slot.variable as usize, slot.weight);
                } else {
                    let high = slot.bounds.upper - slot.value < slot.value - slot.bounds.lower;
                    self.make_non_basic(slot.variable as usize, high);
                }
            }
            for row in (0..height).filter(|&row| !covered[row]) {
                self.make_basic(self.matrix.width() + row, 1.0);
            }
            thresholds.relative = 0.5;
        }
        self.generation += 1;
        self.stale = Stale { factor: false, ..Stale::ALL };
    }

    /// In a new slot.
    pub fn make_basic(&mut self, variable: usize, weight: f64) {
        let now = &mut self.now;
        now.slot_of[variable] = now.slots.len() as u32;
        (now.is_non_basic[variable], now.moves[variable], now.values[variable]) = (false, 0, 0.0);
        now.slots.push(Slot { variable: variable as u32, value: 0.0, bounds: self.bounds[variable], weight });
    }

    pub fn make_non_basic(&mut self, variable: usize, high: bool) {
        (self.now.slot_of[variable], self.now.is_non_basic[variable]) = (NONE, true);
        self.rest(variable, high);
    }

    pub fn compute_primal(&mut self) {
        self.moved.clear();
        for (variable, &value) in self.now.values.iter().enumerate().filter(|(_, value)| **value != 0.0) {
            self.moved.add_line(self.matrix.column(variable), -value);
        }
        self.factor.solve(&mut self.moved);
        for (slot, &value) in self.now.slots.iter_mut().zip(self.moved.values()) {
            (slot.value, slot.bounds) = (value, self.bounds[slot.variable as usize]);
        }
        self.moved.clear();
        (self.stale.primal, self.drift) = (false, 0);
        self.operations += 2 * self.variables();
        self.compute_objective();
        self.list_infeasible();
    }

    pub fn list_infeasible(&mut self) {
        let (slots, tolerance) = (&self.now.slots, self.parameters.primal_tolerance);
        self.infeasible.rebuild(slots.len(), |slot| slots[slot].merit(tolerance));
    }

    fn compute_objective(&mut self) {
        let Iterate { slots, values, costs, .. } = &self.now;
        let basic: f64 = slots.iter().map(|slot| slot.value * costs[slot.variable as usize]).sum();
        self.now.objective = basic + values.iter().zip(costs).map(|(value, cost)| value * cost).sum::<f64>();
    }

    /// Leaves in `scratch` the multipliers of the rows that price the basic variables at their costs.
    pub fn compute_multipliers(&mut self, true_costs: bool) {
        let costs = if true_costs { &self.true_costs } else { &self.now.costs };
        self.scratch.clear();
        for (index, slot) in self.now.slots.iter().enumerate() {
            if costs[slot.variable as usize] != 0.0 {
                self.scratch.insert(index, costs[slot.variable as usize]);
            }
        }
        self.factor.solve_transposed(&mut self.scratch, false);
    }

    pub fn compute_dual(&mut self) {
        self.compute_multipliers(false);
        let Iterate { reduced_costs, costs, slots, .. } = &mut self.now;
        reduced_costs.clone_from(costs);
        for (row, multiplier) in self.scratch.iter() {
            let entries = self.matrix.row(row);
            entries.iter().for_each(|&(column, value)| reduced_costs[column as usize] -= value * multiplier);
            reduced_costs[self.matrix.width() + row] -= multiplier;
            self.operations += entries.len();
        }
        slots.iter().for_each(|slot| reduced_costs[slot.variable as usize] = 0.0);
        (self.stale.dual, self.stale.signs) = (false, true);
        if !self.stale.primal {
            self.follow_moves();
            self.compute_objective();
        }
    }

    /// The largest amount by which the primal values miss a row, against the size of its terms.
    pub fn primal_residual(&mut self) -> f64 {
        let values: Vec<f64> = (0..self.variables()).map(|variable| self.value(variable)).collect();
        self.operations += self.matrix.non_zeros();
        let residual = |row| {
            let logical = values[self.matrix.width() + row];
            (dot(self.matrix.row(row), &values) + logical).abs() / (1.0 + logical.abs())
        };
        (0..self.matrix.height()).map(residual).fold(0.0, f64::max)
    }

    /// Also gives the slot its exact weight.
    pub fn compute_inverse_row(&mut self, slot: usize) {
        self.inverse_row.clear();
        self.inverse_row.insert(slot, 1.0);
        self.factor.solve_transposed(&mut self.inverse_row, true);
        let norm: f64 = self.inverse_row.iter().map(|(_, value)| value * value).sum();
        self.now.slots[slot].weight = norm.max(LEAST_WEIGHT);
    }

    pub fn compute_pivot_row(&mut self) {
        if self.matrix.open_columns().is_none() {
            self.choose_open();
        }
        let Iterate { moves, is_non_basic, .. } = &self.now;
        self.operations += self.matrix.combine(&self.inverse_row, moves, is_non_basic, &mut self.pivot_row);
    }

    /// Chooses the open columns anew unless more than this share of them still are.
    pub fn review_open(&mut self, share: f64) {
        let open = self.bounds[..self.matrix.width()].iter().filter(|bounds| !bounds.is_point()).count();
        if self.matrix.open_columns().is_none_or(|listed| (open as f64) < share * listed as f64) {
            self.choose_open();
        }
    }

    fn choose_open(&mut self) {
        self.matrix.choose_open(|column| !self.bounds[column].is_point());
        self.operations += self.matrix.width() + self.matrix.non_zeros();
    }

    /// From those of the logical variables. A fixed column's is not kept up to date.
    pub fn fresh_reduced_cost(&self, column: usize) -> f64 {
        let (costs, reduced_costs) =
            (&self.now.costs[self.matrix.width()..], &self.now.reduced_costs[self.matrix.width()..]);
        let price = |&(row, entry): &(u32, f64)| entry * (costs[row as usize] - reduced_costs[row as usize]);
        self.now.costs[column] - self.matrix.column(column).iter().map(price).sum::<f64>()
    }

    /// And the weight column, from the inverse row as it is.
    pub fn compute_pivot_column(&mut self, variable: usize) {
        self.pivot_column.clear();
        self.matrix.column(variable).iter().for_each(|&(row, value)| self.pivot_column.insert(row as usize, value));
        self.weight_column.copy_from(&self.inverse_row);
        self.factor.solve_entering(&mut self.pivot_column, &mut self.weight_column);
    }

    pub fn compute_weight_column(&mut self) {
        self.weight_column.copy_from(&self.inverse_row);
        self.factor.solve(&mut self.weight_column);
    }

    /// Below this an entry of the tableau may be nothing but the error of the updates.
    pub fn least_pivot(&self) -> f64 {
        if self.factor.updates() < 10 { 1e-9 } else { 1e-7 }
    }

    /// Whether the pivot comes out the same from its row and from its column.
    pub fn is_accurate(&self, slot: usize, from_row: f64) -> bool {
        let from_column = self.pivot_column.values()[slot];
        let tolerance = if self.factor.updates() == 0 { 1e-4 } else { 1e-7 };
        (from_row - from_column).abs() < tolerance * from_column.abs()
    }

    /// Exchanges the variable of a slot, which goes to a bound, for one that moves by `step`. The pivot's row and column
    /// have been computed.
    pub fn pivot(&mut self, index: usize, high: bool, entering: usize, step: f64) {
        let pivot = self.pivot_column.values()[index];
        let leaving = self.now.slots[index];
        let dual_step = self.now.reduced_costs[entering] / pivot;
        if dual_step != 0.0 {
            let reduced_costs = &mut self.now.reduced_costs[..];
            self.pivot_row.iter().for_each(|&(other, value)| reduced_costs[other as usize] -= dual_step * value);
        }
        self.now.objective += dual_step * pivot * step;
        (self.now.reduced_costs[entering], self.now.reduced_costs[leaving.variable as usize]) = (0.0, -dual_step);

        // Forrest and Goldfarb's update of the steepest-edge weights.
        let (weight, cross, products) = (leaving.weight / (pivot * pivot), -2.0 / pivot, self.weight_column.values());
        let tolerance = self.parameters.primal_tolerance;
        for (other, rate) in self.pivot_column.iter() {
            let slot = &mut self.now.slots[other];
            slot.value -= step * rate;
            let updated = slot.weight + rate * (rate * weight + cross * products[other]);
            slot.weight = if updated > LEAST_WEIGHT { updated } else { LEAST_WEIGHT };
            self.infeasible.report(other, slot.merit(tolerance));
        }

        let (value, bounds) = (std::mem::take(&mut self.now.values[entering]) + step, self.bounds[entering]);
        self.now.slots[index] = Slot { variable: entering as u32, value, bounds, weight: weight.max(LEAST_WEIGHT) };
        self.infeasible.report(index, self.now.slots[index].merit(tolerance));
        self.now.slot_of[entering] = index as u32;
        (self.now.is_non_basic[entering], self.now.moves[entering]) = (false, 0);
        self.make_non_basic(leaving.variable as usize, high);
        self.factor.update(index, pivot);
        self.operations += 100 + 4 * self.pivot_column.count() + self.pivot_row.len();
        (self.iterations, self.drift) = (self.iterations + 1, self.drift + 1);
    }
}
