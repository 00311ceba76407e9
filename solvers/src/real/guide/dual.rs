//! The dual simplex method in floating point, with steepest-edge pricing and bound flipping. Nothing that it says is
//! believed without proof.

use super::inverse::{Inverse, NOISE};
use super::matrix::{Entries, Matrix};
use crate::{Outcome, Watchdog};

const PRIMAL_TOLERANCE: f64 = 1e-9;
const DUAL_TOLERANCE: f64 = 1e-10;
const SMALLEST_PIVOT: f64 = 1e-8;
const PIVOTS_BETWEEN_INVERSIONS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::real) enum Verdict {
    Optimal,
    /// The basic variable of this row cannot come down to its upper bound, or else up to its lower.
    Infeasible {
        row: usize,
        too_high: bool,
    },
    /// The objective passed the cutoff.
    CutOff,
    /// Out of iterations, unbounded, or lost in rounding errors.
    Unclear,
}

/// A basis that stays dual feasible when bounds change, so each solution starts from the last.
#[derive(Clone, Debug, Default)]
pub(super) struct Basis {
    pub inverse: Inverse,
    /// The basic variable of each row.
    pub heads: Vec<usize>,
    pub is_basic: Vec<bool>,
    pub values: Vec<f64>,
    pub reduced_costs: Vec<f64>,
    pub objective: f64,
    age: usize,
}

impl Basis {
    pub fn copy_from(&mut self, other: &Self) {
        self.inverse.copy_from(&other.inverse);
        self.heads.clone_from(&other.heads);
        self.is_basic.clone_from(&other.is_basic);
        self.values.clone_from(&other.values);
        self.reduced_costs.clone_from(&other.reduced_costs);
        (self.objective, self.age) = (other.objective, other.age);
    }
}

/// A variable that could enter the basis.
#[derive(Clone, Copy, Debug)]
struct Candidate {
    variable: usize,
    size: f64,
    /// The dual step at which its reduced cost changes sign, and the same with the tolerance.
    ratio: f64,
    lenient_ratio: f64,
    /// How much of the infeasibility it removes by going to its other bound.
    relief: f64,
    target: f64,
}

#[derive(Clone, Debug)]
pub(super) struct DualSimplex {
    pub matrix: Matrix,
    pub bounds: Vec<[f64; 2]>,
    pub basis: Basis,
    pub pivots: u64,
    costs: Vec<f64>,

    /// How each variable moves the one that was last chosen to leave.
    pub pivot_row: Vec<f64>,
    column: Vec<f64>,
    /// The change in each row from moves not yet passed on to the basic variables.
    drift: Vec<f64>,
    moves: Entries,
    candidates: Vec<Candidate>,
}

impl DualSimplex {
    pub fn new(matrix: Matrix, bounds: Vec<[f64; 2]>) -> Self {
        let (columns, rows, count) = (matrix.columns(), matrix.by_row.len(), bounds.len());
        let basis = Basis {
            inverse: Inverse::new(rows),
            heads: (columns..count).collect(),
            is_basic: (0..count).map(|variable| variable >= columns).collect(),
            values: vec![0.0; count],
            reduced_costs: matrix.costs.clone(),
            ..Basis::default()
        };
        let (costs, pivot_row, drift) = (matrix.costs.clone(), vec![0.0; count], vec![0.0; rows]);
        let (column, moves, candidates) = Default::default();
        Self { matrix, bounds, basis, pivots: 0, costs, pivot_row, column, drift, moves, candidates }
    }

    /// Changes the costs by about `amount` of themselves, which breaks ties. A variable with a cost and one bound is
    /// drawn away from that bound, so that when basic its true reduced cost has the sign that a proof needs.
    pub fn perturb(&mut self, amount: f64) {
        let mut random = fastrand::Rng::with_seed(1);
        for column in 0..self.matrix.columns() {
            let (cost, [lower, upper]) = (self.matrix.costs[column], self.bounds[column]);
            let toward_bound = if lower.is_finite() { 1.0 } else { -f64::from(upper.is_finite()) };
            let size = if cost == 0.0 { 1.0 } else { -cost.abs() };
            self.costs[column] = cost + amount * toward_bound * size * (1.0 + random.f64());
        }
        self.recompute();
    }

    /// Of a column that is in no row yet.
    pub fn set_cost(&mut self, column: usize, cost: f64) {
        (self.costs[column], self.basis.reduced_costs[column]) = (cost, cost);
    }

    /// Gives entries to a blank row, whose own variable has been basic all along.
    pub fn fill_row(&mut self, row: usize, entries: &[(u32, f64)]) {
        let basis = &mut self.basis;
        for &(column, value) in entries {
            self.matrix.by_variable[column as usize].push((row as u32, value));
            basis.values[basis.heads[row]] += value * basis.values[column as usize];
            if basis.is_basic[column as usize]
                && let Some(other) = basis.heads.iter().position(|&head| head == column as usize)
            {
                basis.inverse.add_row(row, value, other);
            }
        }
        self.matrix.by_row[row].extend(entries);
    }

    pub fn solve(&mut self, cutoff: f64, most_pivots: usize, watchdog: &mut Watchdog) -> Outcome<Verdict> {
        if !self.place_nonbasic_variables() {
            // Phase one (Fourer): within these small bounds, the optimal basis is dual feasible if any is.
            let unit = |bounds: &[f64; 2]| bounds.map(|bound| if bound.is_finite() { 0.0 } else { bound.signum() });
            let small = self.bounds.iter().map(unit).collect();
            let bounds = std::mem::replace(&mut self.bounds, small);
            self.place_nonbasic_variables();
            self.recompute();
            let outcome = self.iterate(f64::INFINITY, most_pivots, watchdog);
            self.bounds = bounds;
            outcome?;
            if !self.place_nonbasic_variables() {
                return Ok(Verdict::Unclear);
            }
        }
        self.iterate(cutoff, most_pivots, watchdog)
    }

    fn iterate(&mut self, cutoff: f64, most_pivots: usize, watchdog: &mut Watchdog) -> Outcome<Verdict> {
        for _ in 0..most_pivots {
            if self.basis.age > PIVOTS_BETWEEN_INVERSIONS + 2 * self.drift.len() {
                self.invert(watchdog)?;
                self.place_nonbasic_variables();
            }
            if self.basis.objective > cutoff {
                return Ok(Verdict::CutOff);
            }
            let Some((row, excess)) = self.choose_leaving() else {
                return Ok(if self.basis.objective.is_finite() { Verdict::Optimal } else { Verdict::Unclear });
            };
            self.compute_pivot_row(row);
            let Some(entering) = self.choose_entering(excess) else {
                return Ok(Verdict::Infeasible { row, too_high: excess > 0.0 });
            };
            let work = self.exchange(row, entering, excess > 0.0);
            watchdog.spend(1 + (self.bounds.len() + work / 4) as u64 / 32)?;
        }
        Ok(Verdict::Unclear)
    }

    /// Puts each at the bound that its reduced cost asks for, and says whether all have that bound.
    fn place_nonbasic_variables(&mut self) -> bool {
        let mut feasible = true;
        for variable in 0..self.bounds.len() {
            if self.basis.is_basic[variable] {
                continue;
            }
            let (cost, value) = (self.basis.reduced_costs[variable], self.basis.values[variable]);
            let [lower, upper] = self.bounds[variable];
            let wanted = if cost < 0.0 { upper } else { lower };
            feasible &= wanted.is_finite() | (cost.abs() < 100.0 * DUAL_TOLERANCE);
            let target = if cost.abs() > 10.0 * DUAL_TOLERANCE && wanted.is_finite() {
                wanted
            } else if value == upper || (lower.is_infinite() && upper.is_finite()) {
                upper
            } else if lower.is_finite() {
                lower
            } else {
                0.0
            };
            if target != value {
                self.move_to(variable, target);
            }
        }
        self.follow_moves();
        feasible
    }

    fn move_to(&mut self, variable: usize, target: f64) {
        let step = target - std::mem::replace(&mut self.basis.values[variable], target);
        self.basis.objective += step * self.basis.reduced_costs[variable];
        for &(row, value) in &self.matrix.by_variable[variable] {
            self.drift[row as usize] += step * value;
        }
    }

    fn follow_moves(&mut self) {
        self.moves.clear();
        let drifted = self.drift.iter_mut().enumerate().filter(|(_, drift)| **drift != 0.0);
        self.moves.extend(drifted.map(|(row, drift)| (row as u32, std::mem::take(drift))));
        if !self.moves.is_empty() {
            self.basis.inverse.times(&self.moves, &mut self.column);
            for (&head, change) in self.basis.heads.iter().zip(&self.column) {
                self.basis.values[head] -= change;
            }
        }
    }

    /// The row to mend, and how far its variable is above its upper bound or, if negative, below its lower.
    fn choose_leaving(&self) -> Option<(usize, f64)> {
        let (mut best, mut best_score) = (None, 0.0);
        for (row, (&head, weight)) in self.basis.heads.iter().zip(&self.basis.inverse.weights).enumerate() {
            let (value, [lower, upper]) = (self.basis.values[head], self.bounds[head]);
            let excess = if value > upper { value - upper } else { (value - lower).min(0.0) };
            if excess.abs() > PRIMAL_TOLERANCE * (1.0 + value.abs()) && excess * excess > best_score * weight {
                (best, best_score) = (Some((row, excess)), excess * excess / weight);
            }
        }
        best
    }

    fn compute_pivot_row(&mut self, row: usize) {
        self.pivot_row.fill(0.0);
        for (entries, &multiplier) in self.matrix.by_row.iter().zip(self.basis.inverse.row(row)) {
            if multiplier.abs() > NOISE {
                for &(variable, value) in entries {
                    self.pivot_row[variable as usize] += multiplier * value;
                }
            }
        }
    }

    /// Passes groups of near ties (Harris) for as long as flipping them leaves the row infeasible, and takes the
    /// largest pivot of the last group.
    fn choose_entering(&mut self, excess: f64) -> Option<usize> {
        self.candidates.clear();
        let mut ceiling = f64::INFINITY;
        for (variable, (&rate, cost)) in self.pivot_row.iter().zip(&self.basis.reduced_costs).enumerate() {
            let size = rate.abs();
            // One branch, nearly always taken, for this is the hottest loop.
            if (cost.abs() > ceiling * size) | (size < SMALLEST_PIVOT) {
                continue;
            }
            let rises = (rate > 0.0) == (excess > 0.0);
            let target = self.bounds[variable][usize::from(rises)];
            let (cost, room) = (self.basis.reduced_costs[variable], target - self.basis.values[variable]);
            let (cost, room) = if rises { (cost.max(0.0), room) } else { ((-cost).max(0.0), -room) };
            if room > 0.0 && !self.basis.is_basic[variable] {
                let (lenient_ratio, relief) = ((cost + DUAL_TOLERANCE) / size, room * size);
                if relief >= excess.abs() {
                    ceiling = ceiling.min(lenient_ratio);
                }
                self.candidates.push(Candidate { variable, size, ratio: cost / size, lenient_ratio, relief, target });
            }
        }
        self.candidates.retain(|candidate| candidate.ratio <= ceiling);
        self.candidates.sort_unstable_by(|a, b| a.ratio.total_cmp(&b.ratio).then(a.variable.cmp(&b.variable)));
        let (mut passed, mut left) = (0, excess.abs());
        let entering = loop {
            let (mut limit, mut end) = (self.candidates.get(passed)?.lenient_ratio, passed + 1);
            while let Some(next) = self.candidates.get(end).filter(|next| next.ratio <= limit) {
                (limit, end) = (limit.min(next.lenient_ratio), end + 1);
            }
            let group = &self.candidates[passed..end];
            left -= group.iter().map(|candidate| candidate.relief).sum::<f64>();
            if left <= PRIMAL_TOLERANCE * (1.0 + excess.abs()) {
                break group.iter().max_by(|a, b| a.size.total_cmp(&b.size))?.variable;
            }
            passed = end;
        };
        if passed > 0 {
            for place in 0..passed {
                self.move_to(self.candidates[place].variable, self.candidates[place].target);
            }
            self.follow_moves();
        }
        Some(entering)
    }

    /// Returns a measure of the work done.
    fn exchange(&mut self, row: usize, entering: usize, too_high: bool) -> usize {
        let basis = &mut self.basis;
        basis.inverse.times(&self.matrix.by_variable[entering], &mut self.column);
        let (leaving, pivot) = (basis.heads[row], self.column[row]);
        let bound = self.bounds[leaving][usize::from(too_high)];
        let (step, dual_step) = ((basis.values[leaving] - bound) / pivot, basis.reduced_costs[entering] / pivot);
        basis.objective += step * basis.reduced_costs[entering];
        for (&head, rate) in basis.heads.iter().zip(&self.column) {
            basis.values[head] -= step * rate;
        }
        basis.values[entering] += step;
        basis.values[leaving] = bound;
        for (cost, rate) in basis.reduced_costs.iter_mut().zip(&self.pivot_row) {
            *cost -= dual_step * rate;
        }
        basis.heads[row] = entering;
        basis.heads.iter().for_each(|&head| basis.reduced_costs[head] = 0.0);
        (basis.is_basic[leaving], basis.is_basic[entering]) = (false, true);
        // The leaving variable's own entry should be 1; where it is not, the inverse has decayed.
        basis.age += if (self.pivot_row[leaving] - 1.0).abs() > 1e-9 { PIVOTS_BETWEEN_INVERSIONS / 4 } else { 1 };
        self.pivots += 1;
        basis.inverse.pivot(row, &self.column)
    }

    /// Builds the inverse afresh.
    fn invert(&mut self, watchdog: &mut Watchdog) -> Outcome {
        let (basis, columns, rows) = (&mut self.basis, self.matrix.columns(), self.drift.len());
        let wanted = std::mem::replace(&mut basis.heads, (columns..columns + rows).collect());
        (basis.inverse, basis.age) = (Inverse::new(rows), 0);
        basis.is_basic.iter_mut().enumerate().for_each(|(variable, basic)| *basic = variable >= columns);
        self.adopt(wanted, watchdog)
    }

    /// Pivots straight to another basis, leaving out any variable that would make it singular.
    pub fn adopt(&mut self, mut wanted: Vec<usize>, watchdog: &mut Watchdog) -> Outcome {
        let basis = &mut self.basis;
        let mut stays = vec![false; self.bounds.len()];
        wanted.iter().for_each(|&variable| stays[variable] = true);
        let mut open: Vec<usize> = (0..basis.heads.len()).filter(|&row| !stays[basis.heads[row]]).collect();
        wanted.retain(|&variable| !basis.is_basic[variable]);
        wanted.sort_by_key(|&variable| self.matrix.by_variable[variable].len());
        for variable in wanted {
            basis.inverse.times(&self.matrix.by_variable[variable], &mut self.column);
            let size = |place: &usize| self.column[open[*place]].abs();
            let largest = (0..open.len()).max_by(|a, b| size(a).total_cmp(&size(b)));
            if let Some(place) = largest.filter(|place| size(place) > SMALLEST_PIVOT) {
                let row = open.swap_remove(place);
                (basis.is_basic[basis.heads[row]], basis.is_basic[variable]) = (false, true);
                basis.heads[row] = variable;
                watchdog.spend(1 + (basis.heads.len() + basis.inverse.pivot(row, &self.column) / 4) as u64 / 32)?;
            }
        }
        self.recompute();
        Ok(())
    }

    /// Works out the reduced costs, the basic values and the objective from the inverse.
    fn recompute(&mut self) {
        let basis = &mut self.basis;
        let mut multipliers = vec![0.0; self.drift.len()];
        for (row, &head) in basis.heads.iter().enumerate().filter(|(_, head)| self.costs[**head] != 0.0) {
            for (multiplier, cell) in multipliers.iter_mut().zip(basis.inverse.row(row)) {
                *multiplier += self.costs[head] * cell;
            }
        }
        basis.objective = 0.0;
        for variable in 0..self.bounds.len() {
            let value = std::mem::take(&mut self.basis.values[variable]);
            self.basis.reduced_costs[variable] = 0.0;
            if !self.basis.is_basic[variable] {
                let entries = self.matrix.by_variable[variable].iter();
                let price: f64 = entries.map(|&(row, value)| multipliers[row as usize] * value).sum();
                self.basis.reduced_costs[variable] = self.costs[variable] - price;
                if value != 0.0 {
                    self.move_to(variable, value);
                }
            }
        }
        self.follow_moves();
    }
}
