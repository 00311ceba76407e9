//! Optima and satisfiability under all the stores. These searches only ask the store, and leave it as it was.
//!
//! `reach` finds what bears on an objective, `cases` branches on conditionals, and `relaxation` solves what is left.

mod cases;
mod reach;
mod relaxation;

pub use reach::Reach;

use crate::store::{LinkKind, Store, Unknown};
use crate::{Outcome, Rational, RealLinear, RealVar};
use relaxation::Problem;

impl Store {
    /// The infimum of the objective with `whole` at whole numbers and all stores satisfied, and those numbers. What
    /// `related` leads to bears on the objective as its own variables do.
    pub fn optimum(
        &mut self,
        objective: RealLinear,
        whole: &[RealVar],
        related: &[Unknown],
    ) -> Outcome<(Rational, Vec<Rational>)> {
        let problem = self.problem(objective, whole, related)?;
        let (cost, mut values) = self.aside(|store| store.search_cases(problem))?;
        values.truncate(whole.len());
        Ok((cost, values))
    }

    /// Fails unless all that the unknowns lead to has a solution.
    pub fn check_solvable(&mut self, related: &[Unknown]) -> Outcome {
        let is_undecided = |&unknown: &Unknown| matches!(self.open_unknown(unknown), Some(Unknown::Int(_)));
        if related.iter().any(is_undecided) || self.has_open_conditionals() || self.has_waiting_products() {
            self.optimum(RealLinear::default(), &[], related)?;
        }
        Ok(())
    }

    /// Fails unless the open conditionals and roundings can all hold. Where a rounding has no bounds the search might not
    /// end, and is given up after a while.
    pub fn check_conditionals(&mut self) -> Outcome {
        let links = if self.links().has_integral() { self.links().all() } else { &[] };
        let open = links.iter().filter(|link| link.kind == LinkKind::Integral && self.real_value(link.real).is_none());
        let problem = Problem { whole: open.map(|link| link.real).collect(), ..Problem::default() };
        if problem.whole.is_empty() && !self.has_open_conditionals() {
            return Ok(());
        }
        let mut budget = None;
        for &real in &problem.whole {
            let range = self.range(Unknown::Real(real))?;
            budget = budget.or(range.lower.and(range.upper).is_none().then_some(problem.whole.len()));
        }
        self.within_budget(budget, |store| store.aside(|store| store.search_cases(problem))).map(drop)
    }

    /// For a search that may have no end: gives `None` after a number of steps in proportion to its `size`, if it has one.
    pub fn within_budget<T>(
        &mut self,
        size: Option<usize>,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        let max_steps = size.map_or(self.watchdog.max_steps, |size| self.watchdog.start_budget(size));
        let outcome = work(self);
        self.watchdog.end_budget(max_steps, outcome)
    }
}
