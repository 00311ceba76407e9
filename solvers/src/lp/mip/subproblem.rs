//! The program under the current bounds, with all that the search and the heuristics share.

use super::callback::Callback;
use super::domain::{Bound, Domain};
use super::incumbent::Incumbent;
use super::model::Model;
use super::pseudo_costs::PseudoCosts;
use super::relaxation::Relaxation;
use crate::lp::safe::{LARGEST_WHOLE, round};
use crate::lp::{Budget, Parameters, Status};
use crate::{Outcome, Rational, Watchdog};

pub(super) struct Subproblem {
    pub model: Model,
    pub domain: Domain,
    pub relaxation: Relaxation,
    pub incumbent: Incumbent,
    pub pseudo_costs: PseudoCosts,
    pub parameters: Parameters,
    pub rng: fastrand::Rng,
    /// Its solutions are wanted and its proofs are not, so floating point is believed.
    pub is_heuristic: bool,
    other_work: u64,
}

impl Subproblem {
    pub fn new(model: Model, parameters: &Parameters, is_heuristic: bool) -> Self {
        Self {
            domain: Domain::new(&model),
            relaxation: Relaxation::new(&model, parameters),
            incumbent: Incumbent::new(None),
            pseudo_costs: PseudoCosts::new(model.columns(), parameters.score_weights),
            parameters: parameters.clone(),
            rng: fastrand::Rng::with_seed(parameters.seed),
            is_heuristic,
            other_work: 0,
            model,
        }
    }

    pub fn work(&self) -> u64 {
        self.domain.work() + self.relaxation.work() + self.incumbent.work() + self.other_work
    }

    /// For work that none of the parts counts.
    pub fn charge(&mut self, work: u64) {
        self.other_work += work;
    }

    /// How far an objective in floating point may be off, near the cutoff.
    pub fn margin(&self) -> f64 {
        let margin = self.parameters.objective_tolerance * (1.0 + self.incumbent.cutoff().abs());
        if self.model.has_whole_costs() { margin.min(0.25) } else { margin }
    }

    pub fn solve(&mut self, iterations: u64, watchdog: &mut Watchdog) -> Outcome<Status> {
        let cutoff = self.incumbent.cutoff() + self.margin();
        self.relaxation.solve(&self.model, &mut self.domain, Budget { iterations, cutoff }, watchdog)
    }

    pub fn objective(&self) -> f64 {
        self.relaxation.simplex().objective()
    }

    /// Whether the objective in floating point leaves room for a better solution.
    pub fn is_promising(&self) -> bool {
        let margin = if self.model.has_whole_costs() { self.margin() } else { -self.margin() };
        self.incumbent.cutoff() == f64::INFINITY || self.objective() <= self.incumbent.cutoff() + margin
    }

    /// For heuristics: solves, and says whether there is a point to go on from.
    pub fn solve_roughly(&mut self, iterations: u64, watchdog: &mut Watchdog) -> Outcome<bool> {
        let is_useful = self.solve(iterations, watchdog)? == Status::Optimal && self.is_promising();
        if is_useful {
            self.relaxation.read_point();
        }
        Ok(is_useful)
    }

    /// Whether the last solve proves that nothing wanted is within the bounds.
    pub fn is_refuted(&mut self, status: Status, watchdog: &mut Watchdog) -> Outcome<bool> {
        let (model, bounds) = (&self.model, self.domain.bounds());
        Ok(match status {
            Status::Infeasible => self.is_heuristic || self.relaxation.is_proved_infeasible(model, bounds, watchdog)?,
            Status::Unbounded => false,
            _ if self.objective() <= self.incumbent.cutoff() => false,
            _ if self.is_heuristic => !self.is_promising(),
            _ => self.relaxation.sure_bound(model, bounds, watchdog)? > self.incumbent.cutoff(),
        })
    }

    pub fn fractional(&self) -> Vec<usize> {
        self.relaxation.fractional(&self.model, self.parameters.integrality_tolerance)
    }

    /// Whether the bounds that have moved since the mark shut the relaxation's point out.
    pub fn has_left_the_point(&self, mark: usize) -> bool {
        let is_outside = |column: usize| self.domain.bounds()[column].violation(self.relaxation.point()[column]) > 1e-6;
        self.domain.changed_since(mark).any(|column| self.model.is_integer()[column] && is_outside(column))
    }

    fn rounded(&self, point: &[f64]) -> Option<Vec<Rational>> {
        let whole = |&column: &usize| {
            (point[column].abs() < LARGEST_WHOLE).then(|| Rational::from(round(point[column]) as i64))
        };
        self.model.integers().iter().map(whole).collect()
    }

    /// Offers the integers of a point, rounded.
    pub fn offer(&mut self, point: &[f64], callback: &mut dyn Callback) -> Outcome {
        self.rounded(point).map_or(Ok(()), |values| self.offer_exactly(values, callback))
    }

    pub fn offer_point(&mut self, callback: &mut dyn Callback) -> Outcome {
        self.rounded(self.relaxation.point()).map_or(Ok(()), |values| self.offer_exactly(values, callback))
    }

    pub fn offer_exactly(&mut self, values: Vec<Rational>, callback: &mut dyn Callback) -> Outcome {
        self.incumbent.offer(&self.model, values, &self.parameters, callback)?;
        self.domain.set_cutoff(self.incumbent.cutoff());
        Ok(())
    }

    /// `false` if nothing wanted is left.
    pub fn decide_all(&mut self, bounds: impl IntoIterator<Item = Bound>) -> bool {
        let is_consistent = bounds.into_iter().all(|bound| self.domain.restrict(bound));
        self.domain.propagate() && is_consistent
    }
}
