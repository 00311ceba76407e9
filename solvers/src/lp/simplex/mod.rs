//! The sparse revised simplex method in floating point, for a program that changes between solves.
//!
//! It minimises a cost over columns within bounds, with each row's activity within its sides. It is deterministic.
//! Everything that it reports is subject to tolerances.

mod candidates;
mod dual;
mod factor;
mod matrix;
mod primal;
mod ratio;
mod solve;
mod state;
#[cfg(test)]
mod tests;
mod triangle;

use super::Parameters;
use super::sparse::{Interval, Lines, NONE, retain_marked};
use crate::{Outcome, Watchdog};
use dual::Dual;
use matrix::{Matrix, power_of_two_near};
use primal::Primal;
use solve::Meter;
use state::{FALL, Iterate, RISE, Stale, State};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Optimal,
    /// [`Simplex::farkas`] says why.
    Infeasible,
    Unbounded,
    /// The duals show that the optimum is above the cutoff.
    Cutoff,
    /// The iterations ran out, or rounding errors left no way on. The duals still give some bound.
    Unfinished,
}

#[derive(Clone, Copy, Debug)]
pub struct Budget {
    pub iterations: u64,
    /// The solve may end once the objective is known to be above this.
    pub cutoff: f64,
}

impl Budget {
    pub const UNLIMITED: Self = Self { iterations: u64::MAX, cutoff: f64::INFINITY };
}

/// Of a column, or of a row's activity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    Basic,
    /// Or at zero, for lack of any bound.
    AtLower,
    AtUpper,
}

/// The positions of the columns, and then of the rows.
pub type Basis = Vec<Position>;

/// A state to come back to without factorising.
#[derive(Clone, Debug, Default)]
pub struct Checkpoint {
    iterate: Iterate,
    bounds: Vec<Interval>,
    generation: u64,
    openings: u64,
    wear: (usize, usize),
    signs_are_stale: bool,
    drift: usize,
}

#[derive(Clone, Debug)]
pub struct Simplex {
    state: State,
    dual: Dual,
    primal: Primal,
    /// The caller's objective over the one inside.
    cost_unit: f64,
    total_operations: u64,
}

impl Simplex {
    /// A program without costs. A row names a column at most once, and no interval is empty.
    pub fn new(bounds: &[Interval], rows: &Lines<f64>, sides: &[Interval], parameters: &Parameters) -> Self {
        let matrix = Matrix::new(bounds.len(), rows);
        let state =
            State { parameters: parameters.clone(), matrix, stale: Stale::ALL, is_cold: true, ..State::default() };
        let mut simplex =
            Self { state, dual: Dual::default(), primal: Primal::default(), cost_unit: 1.0, total_operations: 0 };
        bounds.iter().chain(sides).for_each(|&bounds| simplex.add_variable(bounds));
        simplex
    }

    fn add_variable(&mut self, bounds: Interval) {
        let (variable, state) = (self.state.variables(), &mut self.state);
        state.bounds.push(bounds.times(1.0 / state.matrix.unit(variable)));
        let Iterate { slot_of, is_non_basic, moves, values, costs, reduced_costs, .. } = &mut state.now;
        [&mut state.true_costs, values, costs, reduced_costs].into_iter().for_each(|list| list.push(0.0));
        slot_of.push(NONE);
        is_non_basic.push(true);
        moves.push(0);
        if variable < state.matrix.width() {
            state.rest(variable, bounds.upper.abs() < bounds.lower.abs());
        } else {
            state.make_basic(variable, 1.0);
        }
    }

    pub fn columns(&self) -> usize {
        self.state.matrix.width()
    }

    pub fn rows(&self) -> usize {
        self.state.matrix.height()
    }

    pub fn add_row(&mut self, row: &[(u32, f64)], sides: Interval) {
        self.state.matrix.add_row(row);
        self.add_variable(sides);
        self.state.stale = Stale::ALL;
    }

    /// The rows that stay keep their order. Removing basic rows leaves an optimal basis optimal.
    pub fn retain_rows(&mut self, mut keep: impl FnMut(usize) -> bool) {
        let (width, state) = (self.columns(), &mut self.state);
        let keep: Vec<bool> = (0..state.variables()).map(|it| it < width || keep(it - width)).collect();
        if !keep.contains(&false) {
            return;
        }
        state.matrix.retain(&keep);
        let Iterate { slots, slot_of, is_non_basic, moves, values, costs, reduced_costs, .. } = &mut state.now;
        for list in [&mut state.true_costs, values, costs, reduced_costs] {
            retain_marked(list, &keep);
        }
        retain_marked(&mut state.bounds, &keep);
        retain_marked(slot_of, &keep);
        retain_marked(is_non_basic, &keep);
        retain_marked(moves, &keep);
        let old = std::mem::take(slots);
        for (variable, index) in slot_of.iter_mut().enumerate().filter(|(_, index)| **index != NONE) {
            slots.push(state::Slot { variable: variable as u32, ..old[*index as usize] });
            *index = slots.len() as u32 - 1;
        }
        state.stale = Stale::ALL;
    }

    pub fn bounds(&self, column: usize) -> Interval {
        self.state.bounds[column].times(self.state.matrix.unit(column))
    }

    /// Costs no more than the column is long, so a search may call it freely.
    pub fn set_bounds(&mut self, column: usize, bounds: Interval) {
        let state = &mut self.state;
        let bounds = bounds.times(1.0 / state.matrix.unit(column));
        let old = std::mem::replace(&mut state.bounds[column], bounds);
        if old == bounds {
            return;
        } else if old.is_point() && column < state.matrix.width() {
            state.matrix.reopen(column);
            if state.now.is_non_basic[column] && !state.stale.dual {
                state.now.reduced_costs[column] = state.fresh_reduced_cost(column);
            }
        }
        if let Some(slot) = state.now.slots.get_mut(state.now.slot_of[column] as usize) {
            slot.bounds = bounds;
            return;
        }
        let (cost, tolerance) = (state.now.reduced_costs[column], state.parameters.dual_tolerance);
        let is_nearer_upper = bounds.upper - state.now.values[column] < state.now.values[column] - bounds.lower;
        state.move_to(column, if state.stale.dual || cost.abs() <= tolerance { is_nearer_upper } else { cost < 0.0 });
        state.stale.signs |= state.dual_violation(column) > tolerance;
    }

    pub fn set_sides(&mut self, row: usize, sides: Interval) {
        self.set_bounds(self.columns() + row, sides);
    }

    /// One cost for each column, and optionally one for each row's activity after them.
    pub fn set_objective(&mut self, costs: &[f64]) {
        // The median, so that a few penalties do not push the other costs below the tolerance.
        let sizes = costs.iter().enumerate().map(|(variable, cost)| cost.abs() * self.unit(variable));
        let mut sizes: Vec<f64> = sizes.filter(|&size| size > 0.0).collect();
        let middle = sizes.len() / 2;
        let typical = if sizes.is_empty() { 1.0 } else { *sizes.select_nth_unstable_by(middle, f64::total_cmp).1 };
        let unit = sizes.iter().fold(typical, |unit, size| unit.max(size * 1e-6));
        self.set_objective_in_units(costs, power_of_two_near(unit));
    }

    /// The tolerance of a reduced cost is then so many `unit`s for each unit of its variable.
    pub(super) fn set_objective_in_units(&mut self, costs: &[f64], unit: f64) {
        let state = &mut self.state;
        for (variable, cost) in state.true_costs.iter_mut().enumerate() {
            *cost = costs.get(variable).map_or(0.0, |cost| cost * state.matrix.unit(variable) / unit);
        }
        self.cost_unit = unit;
        state.now.cost_error = f64::INFINITY;
        state.restore_costs();
    }

    /// Goes on from the current basis. The only error is a limit of the watchdog, and the next solve may still go on.
    pub fn solve(&mut self, budget: Budget, watchdog: &mut Watchdog) -> Outcome<Status> {
        let mut meter = Meter::new(&self.state, budget.iterations, watchdog);
        let cutoff = budget.cutoff / self.cost_unit;
        let status = solve::solve(&mut self.state, &mut self.dual, &mut self.primal, cutoff, &mut meter);
        self.total_operations += meter.operations();
        watchdog.allow_bytes(self.bytes())?;
        status
    }

    /// Goes on from an optimum with tolerances near the rounding error, for a while.
    pub(super) fn polish(&mut self, watchdog: &mut Watchdog) -> Outcome<Status> {
        let usual = self.state.parameters.clone();
        self.state.parameters = Parameters { primal_tolerance: 1e-11, dual_tolerance: 1e-13, ..usual.clone() };
        self.state.stale = Stale::ALL;
        let status = self.solve(Budget { iterations: 200, ..Budget::UNLIMITED }, watchdog);
        self.state.parameters = usual;
        status
    }

    /// What the scaling takes for 1 of a column, or of a row numbered after the columns.
    pub(super) fn unit(&self, variable: usize) -> f64 {
        self.state.matrix.unit(variable).abs()
    }

    /// Before the optimum it is an estimate from below.
    pub fn objective(&self) -> f64 {
        self.state.now.objective * self.cost_unit
    }

    #[inline]
    pub fn value(&self, column: usize) -> f64 {
        self.state.value(column) * self.state.matrix.unit(column)
    }

    /// Those of all columns.
    pub fn write_values(&self, values: &mut [f64]) {
        values.copy_from_slice(&self.state.now.values[..values.len()]);
        for slot in &self.state.now.slots {
            values.get_mut(slot.variable as usize).into_iter().for_each(|value| *value = slot.value);
        }
        values.iter_mut().enumerate().for_each(|(column, value)| *value *= self.state.matrix.unit(column));
    }

    /// Of a basic variable: roughly the squared norm of its row of the scaled basis inverse.
    pub(super) fn weight(&self, variable: usize) -> f64 {
        self.state.now.slots[self.state.now.slot_of[variable] as usize].weight
    }

    pub fn activity(&self, row: usize) -> f64 {
        self.value(self.columns() + row)
    }

    /// The column's cost, less its entries times the duals.
    pub fn reduced_cost(&self, column: usize) -> f64 {
        let state = &self.state;
        let is_kept = column >= self.columns() || !state.bounds[column].is_point() || state.stale.dual;
        let cost = if is_kept { state.now.reduced_costs[column] } else { state.fresh_reduced_cost(column) };
        cost * self.cost_unit / state.matrix.unit(column)
    }

    /// The rows whose dual is not zero. It is positive for a row that its lower side holds, and negative for the upper.
    pub fn duals(&mut self) -> Vec<(u32, f64)> {
        self.state.refresh();
        self.state.compute_multipliers(true);
        self.unscaled(&self.state.scratch, self.cost_unit)
    }

    /// After `Infeasible`: the basic variable that cannot reach its bounds, and whether it is above them.
    pub(super) fn blocked(&self) -> (usize, bool) {
        let (variable, is_above) = self.dual.blocked();
        (variable, is_above == (variable < self.columns()))
    }

    /// After `Unbounded`: the column, or the row numbered after the columns, that can move for ever.
    pub fn unblocked(&self) -> usize {
        self.primal.unblocked()
    }

    /// After `Infeasible`: multipliers with the signs of duals. The sum of the rows times them cannot reach, within the
    /// bounds of the columns, the sum of the sides times them.
    pub fn farkas(&mut self) -> Vec<(u32, f64)> {
        let (variable, is_above) = self.dual.blocked();
        self.inverse_row_times(variable, if is_above { 1.0 } else { -1.0 })
    }

    /// For a basic column, or a basic row numbered after the columns: multipliers `y` such that in `y (A x - activities)`
    /// it has the coefficient 1, and the other basic ones have none.
    pub fn inverse_row(&mut self, variable: usize) -> Vec<(u32, f64)> {
        self.inverse_row_times(variable, self.state.matrix.unit(variable))
    }

    fn inverse_row_times(&mut self, variable: usize, factor: f64) -> Vec<(u32, f64)> {
        self.state.refresh();
        if self.state.now.is_non_basic[variable] {
            return Vec::new();
        }
        self.state.compute_inverse_row(self.state.now.slot_of[variable] as usize);
        self.unscaled(&self.state.inverse_row, factor)
    }

    fn unscaled(&self, multipliers: &super::sparse::Scattered, factor: f64) -> Vec<(u32, f64)> {
        let unit = |row| -self.state.matrix.unit(self.columns() + row);
        multipliers.iter().map(|(row, value)| (row as u32, value * factor / unit(row))).collect()
    }

    /// Of a column, or of a row numbered after the columns. One that is fixed counts as at the bound that holds it.
    pub fn position(&self, variable: usize) -> Position {
        let now = &self.state.now;
        let is_high = match now.moves[variable] {
            _ if !now.is_non_basic[variable] => return Position::Basic,
            0 => now.reduced_costs[variable] < 0.0,
            moves if moves == RISE | FALL => return Position::AtLower,
            moves => moves == FALL,
        };
        if is_high == (variable < self.columns()) { Position::AtUpper } else { Position::AtLower }
    }

    pub fn basis(&self) -> Basis {
        (0..self.state.variables()).map(|variable| self.position(variable)).collect()
    }

    /// Rows beyond the end of the list become basic. What is not a basis is made into one.
    pub fn set_basis(&mut self, basis: &[Position]) {
        let (width, state) = (self.columns(), &mut self.state);
        let old = std::mem::take(&mut state.now.slots);
        state.is_cold = false;
        for variable in 0..state.variables() {
            match basis.get(variable).copied().unwrap_or(Position::Basic) {
                Position::Basic => {
                    let weight = old.get(state.now.slot_of[variable] as usize).map_or(1.0, |slot| slot.weight);
                    state.make_basic(variable, weight);
                }
                position => state.make_non_basic(variable, (position == Position::AtUpper) == (variable < width)),
            }
        }
        state.stale = Stale::ALL;
    }

    /// The steepest-edge weights of the basic variables, in the order of those.
    pub(super) fn weights(&self) -> impl Iterator<Item = f64> {
        let now = &self.state.now;
        now.slot_of.iter().filter_map(|&slot| Some(now.slots.get(slot as usize)?.weight))
    }

    /// Just after `set_basis`.
    pub(super) fn set_weights(&mut self, weights: impl Iterator<Item = f64>) {
        self.state.now.slots.iter_mut().zip(weights).for_each(|(slot, weight)| slot.weight = weight);
    }

    /// Notes the basis, the values and the bounds. The rows and the objective must be the same when it is restored.
    pub fn save(&mut self, checkpoint: &mut Checkpoint) {
        let state = &mut self.state;
        state.stale.factor |= state.factor.is_worn();
        state.refresh();
        state.review_open(0.8);
        checkpoint.openings = state.matrix.openings();
        checkpoint.iterate.copy_from(&state.now);
        checkpoint.bounds.clone_from(&state.bounds);
        (checkpoint.generation, checkpoint.wear) = (state.generation, state.factor.wear());
        (checkpoint.signs_are_stale, checkpoint.drift) = (state.stale.signs, state.drift);
    }

    /// Going back to a checkpoint spoils those that were saved after it.
    pub fn restore(&mut self, checkpoint: &mut Checkpoint) {
        let state = &mut self.state;
        state.now.copy_from(&checkpoint.iterate);
        state.bounds.clone_from(&checkpoint.bounds);
        state.operations += state.variables() / 2;
        if state.matrix.openings() != checkpoint.openings {
            state.matrix.close_all();
        }
        if state.generation == checkpoint.generation {
            state.factor.take_back(checkpoint.wear);
            state.moved.clear();
            (state.stale, state.drift) =
                (Stale { signs: checkpoint.signs_are_stale, ..Stale::default() }, checkpoint.drift);
        } else {
            state.stale = Stale::ALL;
            self.save(checkpoint);
        }
    }

    /// Of all solves so far.
    pub fn iterations(&self) -> u64 {
        self.state.iterations
    }

    /// Roughly the arithmetic operations of all solves so far: a clock that is the same on every machine.
    pub fn operations(&self) -> u64 {
        self.total_operations
    }

    pub fn bytes(&self) -> usize {
        32 * self.state.matrix.non_zeros() + 128 * self.state.variables() + self.state.factor.bytes()
    }
}
