//! Bounds that are computed in floating point and true all the same (Neumaier and Shcherbina, 2004).
//!
//! Any multiples of the rows may be taken from the objective, for each row is zero. What is left is least at a corner
//! of the variables' box, and the rounding errors in finding that corner's value can be bounded.

use super::matrix::{HUGE, Matrix};

/// The relative error of a sum of `count` products of approximate data, generously.
fn tolerance(count: usize) -> f64 {
    (count + 16) as f64 * f64::EPSILON
}

#[derive(Default)]
pub(super) struct Enclosure {
    /// For each variable, a box that holds every solution that is still of interest.
    implied: Vec<[f64; 2]>,
    /// For each variable, what is left of its cost, and the magnitudes that went into that.
    leftovers: Vec<[f64; 2]>,
}

impl Enclosure {
    /// Replaces missing bounds by those that the rows imply, together with the objective's being at most `cutoff`.
    pub fn imply_bounds(&mut self, matrix: &Matrix, bounds: &[[f64; 2]], cutoff: f64) {
        const MOST_PASSES: usize = 30;
        self.implied = bounds.to_vec();
        let costs = matrix.costs.iter().enumerate().filter(|(_, cost)| **cost != 0.0);
        let objective: Vec<_> = costs.map(|(variable, cost)| (variable as u32, *cost)).collect();
        for _ in 0..MOST_PASSES {
            let mut found = cutoff.is_finite() && self.imply_from(&objective, 1.0, cutoff);
            for row in &matrix.by_row {
                found |= self.imply_from(row, 1.0, 0.0) | self.imply_from(row, -1.0, 0.0);
            }
            if !found {
                break;
            }
        }
    }

    /// Uses `sign * row <= limit`, and says whether that gave a new bound.
    fn imply_from(&mut self, row: &[(u32, f64)], sign: f64, limit: f64) -> bool {
        let least = |bounds: &[f64; 2], value: f64| value * bounds[usize::from(value < 0.0)];
        let (mut room, mut magnitude, mut unlimited) = (limit, limit.abs() + HUGE.recip(), 0);
        for &(variable, value) in row {
            match least(&self.implied[variable as usize], sign * value) {
                term if term.is_finite() => (room, magnitude) = (room - term, magnitude + term.abs()),
                _ => unlimited += 1,
            }
        }
        let room = room + 2.0 * tolerance(row.len()) * magnitude;
        let mut found = false;
        for &(variable, value) in row.iter().filter(|_| unlimited <= 1) {
            let (bounds, value) = (&mut self.implied[variable as usize], sign * value);
            let own = least(bounds, value);
            let slot = &mut bounds[usize::from(value > 0.0)];
            if slot.is_infinite() && (unlimited == 0 || own.is_infinite()) {
                let bound = (room + if own.is_finite() { own } else { 0.0 }) / value;
                if bound.abs() < HUGE {
                    (*slot, found) = (bound, true);
                }
            }
        }
        found
    }

    /// A number below the objective, or below zero if `costs` is `None`, at every solution within the bounds.
    pub fn lower_bound(
        &mut self,
        matrix: &Matrix,
        bounds: &[[f64; 2]],
        costs: Option<&[f64]>,
        multipliers: impl Iterator<Item = f64>,
    ) -> f64 {
        self.leftovers.clear();
        self.leftovers.extend(costs.unwrap_or_default().iter().map(|&cost| [cost, cost.abs()]));
        self.leftovers.resize(bounds.len(), [0.0; 2]);
        let columns = matrix.columns();
        for (index, (row, multiplier)) in matrix.by_row.iter().zip(multipliers).enumerate() {
            let usable = || self.corner(bounds, columns + index, multiplier).is_finite();
            if (1e-30..HUGE).contains(&multiplier.abs()) && usable() {
                for &(variable, value) in row {
                    let [cost, magnitude] = &mut self.leftovers[variable as usize];
                    *cost -= multiplier * value;
                    *magnitude += (multiplier * value).abs();
                }
            }
        }
        let (mut sum, mut total) = (0.0, HUGE.recip());
        let relative_error = tolerance(matrix.by_row.len());
        for (variable, &[cost, magnitude]) in self.leftovers.iter().enumerate().filter(|(_, left)| left[1] != 0.0) {
            let (low, high) = (cost - relative_error * magnitude, cost + relative_error * magnitude);
            let (a, b) = (low * self.corner(bounds, variable, low), high * self.corner(bounds, variable, high));
            if !(a.is_finite() && b.is_finite()) {
                return f64::NEG_INFINITY;
            }
            let term = if a < b { a } else { b };
            sum += term;
            total += term.abs();
        }
        sum - tolerance(bounds.len()) * total
    }

    /// After [`Self::lower_bound`]: whether the variable was counted at its upper bound rather than its lower, and at
    /// least how fast the objective rises away from there.
    pub fn steepness(&self, matrix: &Matrix, variable: usize) -> (bool, f64) {
        let [cost, magnitude] = self.leftovers[variable];
        (cost < 0.0, cost.abs() - 2.0 * tolerance(matrix.by_row.len()) * magnitude)
    }

    /// The value at which `cost` times the variable is least.
    #[inline]
    fn corner(&self, bounds: &[[f64; 2]], variable: usize, cost: f64) -> f64 {
        let side = usize::from(cost < 0.0);
        let bound = bounds[variable][side];
        if bound.is_finite() { bound } else { self.implied[variable][side] }
    }
}
