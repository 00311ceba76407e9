//! What holds for the whole search: the root's bounds, which tighten as better solutions are found.

use super::probing::{Equivalence, probe};
use super::relaxation::ReducedCosts;
use super::subproblem::Subproblem;
use crate::lp::cuts::Implications;
use crate::lp::{Interval, Program, Range, Status};
use crate::{Outcome, Rational, Stop, Watchdog};

pub(super) struct Root {
    /// Where the domain's trail holds the root's bounds.
    mark: usize,
    /// The one whose consequences those have.
    cutoff: f64,
    bound: f64,
    bounds: Vec<Interval>,
    reduced_costs: ReducedCosts,
    equivalences: Vec<Equivalence>,
}

impl Root {
    pub fn new(bound: f64) -> Self {
        let (bounds, reduced_costs, equivalences) = Default::default();
        Self { mark: 0, cutoff: f64::INFINITY, bound, bounds, reduced_costs, equivalences }
    }

    /// On the objective.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// Of the columns, as of the last return.
    pub fn bounds(&self) -> &[Interval] {
        &self.bounds
    }

    /// Takes the domain back to the root. Fails if nothing wanted is left anywhere.
    pub fn enter(&mut self, sub: &mut Subproblem) -> Outcome {
        let cutoff = sub.incumbent.cutoff();
        sub.domain.undo(self.mark);
        let is_open = if cutoff < self.cutoff {
            sub.domain.set_cutoff(cutoff);
            sub.decide_all(self.reduced_costs.consequences(cutoff))
        } else {
            sub.domain.propagate()
        };
        if sub.domain.mark() != self.mark || self.bounds.is_empty() {
            self.bounds = sub.domain.bounds().to_vec();
        }
        (self.mark, self.cutoff) = (sub.domain.mark(), cutoff);
        if is_open { Ok(()) } else { Err(Stop::Fail) }
    }

    pub fn probe(&mut self, sub: &mut Subproblem, watchdog: &mut Watchdog) -> Outcome<Implications> {
        let mut implications = Implications::of(sub.model.rows(), sub.domain.bounds(), sub.model.is_integer());
        let entries = sub.model.rows().lines().entries().len() as u64;
        let most_work = sub.parameters.probing_work.of(entries) / if sub.is_heuristic { 5 } else { 1 };
        self.equivalences = probe(&sub.model, &mut sub.domain, &mut implications, most_work, watchdog)?;
        (self.mark, self.bounds) = (sub.domain.mark(), sub.domain.bounds().to_vec());
        Ok(implications)
    }

    /// Solves the relaxation and learns from its reduced costs. `false` if there is no fractional point to work on.
    pub fn solve(&mut self, sub: &mut Subproblem, watchdog: &mut Watchdog) -> Outcome<bool> {
        loop {
            let status = sub.solve(u64::MAX, watchdog)?;
            if sub.is_refuted(status, watchdog)? {
                return Err(Stop::Fail);
            } else if status != Status::Optimal {
                return Ok(false);
            }
            sub.relaxation.read_point();
            let bound = sub.relaxation.sure_bound(&sub.model, sub.domain.bounds(), watchdog)?;
            if bound.is_finite() {
                self.bound = self.bound.max(bound);
                self.reduced_costs = sub.relaxation.reduced_costs(&sub.model, sub.domain.bounds(), bound, 0.0);
            }
            let mark = self.mark;
            self.cutoff = f64::INFINITY;
            self.enter(sub)?;
            if !sub.has_left_the_point(mark) {
                sub.relaxation.follow(&sub.model, &mut sub.domain);
                return Ok(sub.is_promising() && !sub.fractional().is_empty());
            }
        }
    }

    /// The share of the integers that another presolve would remove.
    pub fn settled_share(&self, sub: &Subproblem) -> f64 {
        let integers = sub.model.integers();
        let fixed = integers.iter().filter(|&&column| self.bounds[column].is_point()).count();
        (fixed + self.equivalences.len()) as f64 / integers.len().max(1) as f64
    }

    /// The program with all that has been learnt.
    pub fn program(&self, sub: &Subproblem) -> Program {
        let mut program = sub.model.restricted(&self.bounds);
        for &Equivalence { columns, is_opposite } in &self.equivalences {
            let entries = [Rational::ONE, (if is_opposite { 1 } else { -1 }).into()];
            let row = columns.into_iter().map(|column| column as u32).zip(entries);
            program.add_row(row, Range::point(i64::from(is_opposite).into()));
        }
        program
    }
}
