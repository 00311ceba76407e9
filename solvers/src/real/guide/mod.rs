//! Floating point as a guide: it finds a basis or a point quickly, and exact arithmetic, or a bound on the rounding
//! errors, proves what that shows. Where no proof comes out, the exact simplex does the work.

mod dual;
mod enclosure;
mod extraction;
mod inverse;
mod lifting;
mod matrix;
mod program;
mod scout;

pub(super) use dual::Verdict;
pub(super) use program::{Limits, Program};
pub(super) use scout::Scout;

use super::tableau::Side;
use crate::{Outcome, Rational, Watchdog};
use dual::{Basis, DualSimplex};
use enclosure::Enclosure;
use matrix::{HUGE, Matrix};

/// The inverse of a basis is stored whole.
const MOST_ROWS: usize = 3000;
/// With more rows, copying the inverse costs more than pivoting back.
const MOST_ROWS_TO_COPY: usize = 300;
const PERTURBATION: f64 = 1e-7;

/// A program with its approximation. Objective values in floating point are on a scale of the guide's own.
pub(super) struct Guide {
    program: Program,
    simplex: DualSimplex,
    enclosure: Enclosure,
    /// The constant in each variable's row, which the approximation leaves out.
    offsets: Vec<Rational>,
    /// The bounds within which all later ones lie.
    widest: Vec<[f64; 2]>,
    saved: Basis,
}

impl Guide {
    /// `None` if the program is too large, or its numbers beyond floating point.
    pub fn new(program: Program, watchdog: &mut Watchdog) -> Outcome<Option<Self>> {
        let rows = program.rows.len();
        // The inverse, its copy, and the elimination in a proof.
        if rows > MOST_ROWS || watchdog.allow_bytes(3 * 8 * rows * rows).is_err() {
            return Ok(None);
        }
        watchdog.spend(program.rows.iter().map(|row| 1 + row.terms.len() as u64 / 4).sum())?;
        let Some(matrix) = Matrix::new(&program) else { return Ok(None) };
        let mut offsets = vec![Rational::ZERO; program.columns];
        offsets.extend(program.rows.iter().map(|row| row.offset()));
        let simplex = DualSimplex::new(matrix, vec![[0.0; 2]; offsets.len()]);
        let (enclosure, widest, saved) = Default::default();
        let mut guide = Self { program, simplex, enclosure, offsets, widest, saved };
        (0..guide.offsets.len()).for_each(|variable| guide.approximate_limits(variable));
        guide.widest.clone_from(&guide.simplex.bounds);
        guide.simplex.perturb(PERTURBATION);
        Ok(Some(guide))
    }

    pub fn pivots(&self) -> u64 {
        self.simplex.pivots
    }

    pub fn set_limits(&mut self, variable: usize, limits: [&Option<Rational>; 2]) {
        if self.program.limits[variable].each_ref() != limits {
            self.program.limits[variable] = limits.map(Clone::clone);
            self.approximate_limits(variable);
        }
    }

    fn approximate_limits(&mut self, variable: usize) {
        let [lower, upper] = self.program.limits[variable].each_ref().map(|limit| {
            let shifted = limit.as_ref()? - &self.offsets[variable];
            Some(shifted.to_f64() * self.simplex.matrix.scales[variable])
        });
        // A bound that is out of range is weakened.
        self.simplex.bounds[variable] = [
            lower.filter(|lower| *lower > -HUGE).map_or(f64::NEG_INFINITY, |lower| lower.min(HUGE)),
            upper.filter(|upper| *upper < HUGE).map_or(f64::INFINITY, |upper| upper.max(-HUGE)),
        ];
    }

    /// A number on the guide's scale that is no less than this value of the objective.
    pub fn at_least(&self, objective: &Rational) -> f64 {
        let value =
            ((objective - self.program.objective.offset()).to_f64() * self.simplex.matrix.cost_scale).max(-HUGE);
        value + 4.0 * f64::EPSILON * value.abs() + HUGE.recip()
    }

    /// From now on, proofs may ignore solutions whose objective is above `cutoff`.
    pub fn set_cutoff(&mut self, cutoff: f64) {
        self.enclosure.imply_bounds(&self.simplex.matrix, &self.widest, cutoff);
    }

    pub fn solve(&mut self, cutoff: f64, watchdog: &mut Watchdog) -> Outcome<Verdict> {
        self.simplex.solve(cutoff, 200 + 20 * self.program.rows.len() + self.program.columns, watchdog)
    }

    /// The basic variables, for [`Self::restore`].
    pub fn basis(&self) -> Vec<u32> {
        self.simplex.basis.heads.iter().map(|&head| head as u32).collect()
    }

    pub fn restore(&mut self, basis: &[u32], watchdog: &mut Watchdog) -> Outcome {
        self.simplex.adopt(basis.iter().map(|&head| head as usize).collect(), watchdog)
    }

    pub fn estimate(&self) -> f64 {
        self.simplex.basis.objective
    }

    /// Roughly the variable's value, on the program's scale.
    pub fn value(&self, variable: usize) -> f64 {
        self.simplex.basis.values[variable] / self.simplex.matrix.scales[variable] + self.offsets[variable].to_f64()
    }

    /// Roughly the objective after a few pivots with one more bound; infinite if that looks hopeless.
    pub fn try_bound(
        &mut self,
        variable: usize,
        side: Side,
        limit: f64,
        cutoff: f64,
        watchdog: &mut Watchdog,
    ) -> Outcome<f64> {
        const MOST_PIVOTS: usize = 20;
        let copies = self.program.rows.len() <= MOST_ROWS_TO_COPY;
        if copies {
            self.saved.copy_from(&self.simplex.basis);
        }
        let limit = (limit - self.offsets[variable].to_f64()) * self.simplex.matrix.scales[variable];
        let old = std::mem::replace(&mut self.simplex.bounds[variable][side as usize], limit);
        let estimate = match self.simplex.solve(cutoff, MOST_PIVOTS, watchdog)? {
            Verdict::Optimal | Verdict::Unclear => self.estimate(),
            Verdict::Infeasible { .. } | Verdict::CutOff => f64::INFINITY,
        };
        self.simplex.bounds[variable][side as usize] = old;
        if copies {
            std::mem::swap(&mut self.saved, &mut self.simplex.basis);
        }
        Ok(estimate)
    }

    /// A number on the guide's scale that is certainly below the objective.
    pub fn safe_bound(&mut self) -> f64 {
        let DualSimplex { matrix, bounds, basis, .. } = &self.simplex;
        let multipliers = basis.reduced_costs[self.program.columns..].iter().copied();
        self.enclosure.lower_bound(matrix, bounds, Some(&matrix.costs), multipliers)
    }

    /// Just after [`Self::safe_bound`] gave `bound`: the variable is at most this far from its limit on this side
    /// wherever the objective is at most `cutoff`.
    pub fn reach(&self, variable: usize, bound: f64, cutoff: f64) -> Option<(Side, &Rational, f64)> {
        let (at_upper, steepness) = self.enclosure.steepness(&self.simplex.matrix, variable);
        let side = Side::Lower.flipped_if(at_upper);
        let distance = (cutoff - bound) / steepness / self.simplex.matrix.scales[variable] * (1.0 + 1e-9);
        let anchored = self.simplex.bounds[variable][side as usize].abs() < HUGE;
        let limit = self.program.limits[variable][side as usize].as_ref()?;
        (anchored && steepness > 0.0 && (0.0..1e9).contains(&distance)).then_some((side, limit, distance))
    }

    /// A lower bound on the objective; the infimum if the basis is truly optimal.
    pub fn exact_bound(&self, watchdog: &mut Watchdog) -> Outcome<Option<Rational>> {
        self.program.dual_bound(&self.program.objective, &self.simplex.basis.is_basic, watchdog)
    }

    /// Checks a verdict of `Infeasible`.
    pub fn refutes(&mut self, row: usize, too_high: bool, watchdog: &mut Watchdog) -> Outcome<bool> {
        let DualSimplex { matrix, bounds, basis, .. } = &self.simplex;
        let multipliers = basis.inverse.row(row).iter().map(|&cell| if too_high { cell } else { -cell });
        if self.enclosure.lower_bound(matrix, bounds, None, multipliers) > 0.0 {
            return Ok(true);
        }
        let variable = basis.heads[row];
        let Some(limit) = &self.program.limits[variable][usize::from(too_high)] else { return Ok(false) };
        let excess = self.program.row_of(variable).minus(limit);
        let excess = if too_high { excess } else { excess.negated() };
        Ok(self.program.dual_bound(&excess, &basis.is_basic, watchdog)?.is_some_and(|least| least.is_positive()))
    }

    /// The infimum, if a lower bound and a feasible point can be found that agree on it.
    pub fn infimum(&mut self, watchdog: &mut Watchdog) -> Outcome<Option<Rational>> {
        self.solve(f64::INFINITY, watchdog)?;
        self.simplex.perturb(0.0);
        if self.solve(f64::INFINITY, watchdog)? != Verdict::Optimal {
            return Ok(None);
        }
        let Some(bound) = self.exact_bound(watchdog)? else { return Ok(None) };
        let DualSimplex { bounds, basis, .. } = &self.simplex;
        let resting_place = |(variable, limits): (usize, &Limits)| {
            let side = usize::from(basis.values[variable] == bounds[variable][1]);
            (!basis.is_basic[variable]).then(|| limits[side].clone().unwrap_or_else(|| self.offsets[variable].clone()))
        };
        let values: Vec<_> = self.program.limits.iter().enumerate().map(resting_place).collect();
        Ok(self.program.primal_value(&values, watchdog)?.filter(|value| *value == bound))
    }
}
