//! Optima under all the stores: branch and bound in R, with FD and M as its lazy constraints.

use hashbrown::HashSet;

use super::bridges::saturate;
use super::reach::Reach;
use super::settle::Occasion;
use super::tables::Kind;
use super::{Store, Unknown};
use crate::fd::{Constraint, INFINITY};
use crate::real::{Referee, WholeRange, branch_and_bound};
use crate::search::find_solution;
use crate::{IntSet, IntVar, Limit, Outcome, Rational, RealLinear, RealVar, Reals, Stop, Watchdog};

const STEPS_PER_UNIT: u64 = 1 << 10;

#[derive(Default)]
pub(super) struct Problem {
    pub objective: RealLinear,
    /// Those that were asked for, then the other bridged reals.
    pub whole: Vec<RealVar>,
    /// The integers that must have a solution too.
    pub ints: Vec<IntVar>,
    /// The reals on which no product may be left waiting.
    pub linear: HashSet<RealVar>,
    /// Whether a stronger relaxation of the conditionals is worth two linear programs for each.
    pub deserves_big_m: bool,
}

/// Checks the candidates of branch and bound.
struct Callback<'a> {
    store: &'a mut Store,
    problem: &'a Problem,
}

impl Store {
    /// The infimum of the objective with `whole` at whole numbers and all stores satisfied, and those numbers. What
    /// `related` leads to bears on the objective as its own variables do. It binds nothing.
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

    /// Fails unless all that the unknowns lead to has a solution. It binds nothing.
    pub fn check_solvable(&mut self, related: &[Unknown]) -> Outcome {
        let is_undecided = |&unknown: &Unknown| matches!(self.open_unknown(unknown), Some(Unknown::Int(_)));
        if related.iter().any(is_undecided) || self.has_open_conditionals() || self.has_waiting_products() {
            self.optimum(RealLinear::default(), &[], related)?;
        }
        Ok(())
    }

    fn problem(&mut self, objective: RealLinear, whole: &[RealVar], related: &[Unknown]) -> Outcome<Problem> {
        let deserves_big_m = !objective.terms.is_empty();
        let mut problem = Problem { objective, whole: whole.to_vec(), deserves_big_m, ..Problem::default() };
        let mut seen: HashSet<RealVar> = whole.iter().copied().collect();
        let bridged = self.tables.links.iter().filter_map(|link| match link.kind {
            Kind::Bridge | Kind::Integral => Some(link.real),
            Kind::Near => self.real_of(link.int),
            Kind::Mirror | Kind::Apart => None,
        });
        problem.whole.extend(bridged.filter(|&real| self.reals.value(real).is_none() && seen.insert(real)));

        let mut reach = Reach::default();
        self.spread(&mut reach, related.iter().copied())?;
        if self.has_waiting_products() {
            self.spread(&mut reach, problem.objective.terms.iter().map(|term| Unknown::Real(term.1)))?;
            problem.linear.extend(reach.unknowns().iter().filter_map(|unknown| unknown.real()));
        }
        let linked = self.tables.links.iter().filter(|link| link.kind != Kind::Mirror).map(|link| link.int);
        let seeds: Vec<IntVar> = linked.chain(self.open_conditionals().map(|conditional| conditional.truth)).collect();
        self.spread(&mut reach, seeds.into_iter().map(Unknown::Int))?;
        problem.ints.extend(reach.unknowns().iter().filter_map(|unknown| unknown.int()));
        Ok(problem)
    }

    /// For a search that may have no end: gives `None` after a number of steps in proportion to its `size`, if it has one.
    pub fn within_budget<T>(
        &mut self,
        size: Option<usize>,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        let max_steps = self.watchdog.max_steps;
        if let Some(size) = size {
            self.watchdog.max_steps = max_steps.min(self.watchdog.steps + STEPS_PER_UNIT * (size as u64 + 16));
        }
        let outcome = work(self);
        self.watchdog.max_steps = max_steps;
        match outcome {
            Err(Stop::Limit(Limit::Steps)) => self.watchdog.look().map(|()| None),
            outcome => outcome.map(Some),
        }
    }

    /// Does `work` unrecorded, since its steps are not the program's, and takes it back.
    pub(super) fn aside<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (before, journal) = (self.mark(), self.suspend_recording());
        let result = work(self);
        self.undo(before);
        self.resume_recording(journal);
        result
    }

    /// The optimum without the open conditionals.
    pub(super) fn relax_cases(&mut self, problem: &Problem) -> Outcome<(Rational, Vec<Rational>)> {
        let solve = |store: &mut Self| match problem.whole.is_empty() {
            true => store.evaluate(problem).map(|cost| (cost, Vec::new())),
            false => branch_and_bound(&mut Callback { store, problem }, &problem.objective, &problem.whole),
        };
        let mut outcome = self.aside(solve);
        if outcome == Err(Stop::UnboundedObjective) && !self.is_live() {
            // What bounds the objective may be known to FD alone.
            outcome = self.aside(|store| {
                store.perform_guarded(Occasion::Search, &problem.ints[..], Self::mirror_all)?;
                solve(store)
            });
        }
        if outcome == Err(Stop::UnboundedObjective) && problem.ints.iter().any(|&int| self.is_limited_unseen(int)) {
            return Err(Stop::UnboundedRelaxation);
        }
        outcome
    }

    /// Whether the integer is unbounded, and in a constraint that R does not know.
    fn is_limited_unseen(&self, int: IntVar) -> bool {
        let mut posted = self.fd.constraints_on(int);
        self.fd.size(int).is_none()
            && posted.any(|it| !it.hidden && !matches!(it.constraint, Constraint::Linear { .. }))
    }

    pub(super) fn assign_all(&mut self, reals: &[RealVar], values: &[Rational]) -> Outcome {
        let values: Vec<_> = reals.iter().copied().zip(values.iter().cloned()).collect();
        self.perform_guarded(Occasion::Search, &values[..], |store, values| {
            let origin = store.origin;
            let (reals, watchdog) = store.reals_mut();
            reals.assign_all(values, origin, watchdog)
        })
    }

    /// The cost once the whole variables have values; while conditionals are open, a lower bound. The caller undoes.
    pub(super) fn evaluate(&mut self, problem: &Problem) -> Outcome<Rational> {
        let cost = self.minimize(problem.objective.clone());
        if !self.has_open_conditionals() && !matches!(cost, Err(Stop::Limit(_))) {
            find_solution(self, &problem.ints)?;
            if !problem.linear.is_empty() && self.product_bears_on(&problem.linear, &problem.objective) {
                return Err(Stop::NonLinearObjective);
            }
        }
        cost
    }
}

impl Callback<'_> {
    /// In FD alone, which is quick; the search is about to ask R anyway.
    fn propagate_ranges(&mut self, ranges: &mut [WholeRange]) -> Outcome {
        let store = &mut *self.store;
        for (&real, range) in self.problem.whole.iter().zip(&*ranges) {
            let Some(int) = store.int_of(real) else { continue };
            let end = |end: &Option<Rational>| end.as_ref().map(|end| saturate(&end.floor()));
            let (min, max) = (end(&range.min).unwrap_or(-INFINITY), end(&range.max).unwrap_or(INFINITY));
            if store.fd.min(int).unwrap_or(-INFINITY) < min || store.fd.max(int).unwrap_or(INFINITY) > max {
                store.fd.restrict(int, &IntSet::range(min, max), &mut store.watchdog)?;
                store.overcome_stall()?;
            }
        }
        for (&real, range) in self.problem.whole.iter().zip(ranges) {
            let Some(int) = store.int_of(real) else { continue };
            range.min = store.fd.min(int).map(Rational::from).or(range.min.take());
            range.max = store.fd.max(int).map(Rational::from).or(range.max.take());
        }
        Ok(())
    }
}

impl Referee for Callback<'_> {
    fn solver(&mut self) -> (&mut Reals, &mut Watchdog) {
        self.store.reals_mut()
    }

    fn narrow(&mut self, ranges: &mut [WholeRange]) -> Outcome {
        if !self.store.is_cooperating() {
            return Ok(());
        }
        let before = self.store.mark();
        let outcome = self.propagate_ranges(ranges);
        while self.store.fd.take_changed().is_some() {}
        self.store.undo(before);
        // What is too large for FD is still a question for R.
        if outcome == Err(Stop::OutOfRange) { Ok(()) } else { outcome }
    }

    fn cost(&mut self, values: &[Rational]) -> Outcome<Rational> {
        let problem = self.problem;
        self.store.aside(|store| store.assign_all(&problem.whole, values).and_then(|()| store.evaluate(problem)))
    }
}
