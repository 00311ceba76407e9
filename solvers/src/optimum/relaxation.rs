//! Optima under all the stores: branch and bound in R, with FD and M as its lazy constraints.

use hashbrown::HashSet;

use super::reach::Reach;
use crate::fd::{Constraint, INFINITY};
use crate::real::{Referee, WholeRange, branch_and_bound};
use crate::search::find_solution;
use crate::store::LinkKind;
use crate::store::{Store, Unknown};
use crate::sums::saturate;
use crate::{IntSet, IntVar, Outcome, Rational, RealLinear, RealVar, Reals, Stop, Watchdog};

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
    pub(super) fn problem(
        &mut self,
        objective: RealLinear,
        whole: &[RealVar],
        related: &[Unknown],
    ) -> Outcome<Problem> {
        let deserves_big_m = !objective.terms.is_empty();
        let mut problem = Problem { objective, whole: whole.to_vec(), deserves_big_m, ..Problem::default() };
        let mut seen: HashSet<RealVar> = whole.iter().copied().collect();
        let bridged = self.links().all().iter().filter_map(|link| match link.kind {
            LinkKind::Bridge | LinkKind::Integral => Some(link.real),
            LinkKind::Near => self.real_of(link.int),
            LinkKind::Mirror | LinkKind::Apart => None,
        });
        problem.whole.extend(bridged.filter(|&real| self.reals().value(real).is_none() && seen.insert(real)));

        let mut reach = Reach::default();
        self.spread(&mut reach, related.iter().copied())?;
        if self.has_waiting_products() {
            self.spread(&mut reach, problem.objective.terms.iter().map(|term| Unknown::Real(term.1)))?;
            problem.linear.extend(reach.unknowns().iter().filter_map(|unknown| unknown.real()));
        }
        let linked = self.links().all().iter().filter(|link| link.kind != LinkKind::Mirror).map(|link| link.int);
        let seeds: Vec<IntVar> = linked.chain(self.open_conditionals().map(|conditional| conditional.truth)).collect();
        self.spread(&mut reach, seeds.into_iter().map(Unknown::Int))?;
        problem.ints.extend(reach.unknowns().iter().filter_map(|unknown| unknown.int()));
        Ok(problem)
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
                store.mirror_all(&problem.ints)?;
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
        let mut posted = self.fd().constraints_on(int);
        self.fd().size(int).is_none()
            && posted.any(|it| !it.hidden && !matches!(it.constraint, Constraint::Linear { .. }))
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

impl Referee for Callback<'_> {
    fn solver(&mut self) -> (&mut Reals, &mut Watchdog) {
        self.store.reals_mut()
    }

    fn narrow(&mut self, ranges: &mut [WholeRange]) -> Outcome {
        if !self.store.is_cooperating() {
            return Ok(());
        }
        let (whole, mut narrower) = (&self.problem.whole, Vec::new());
        for (&real, range) in whole.iter().zip(&*ranges) {
            let Some(int) = self.store.int_of(real) else { continue };
            let end = |end: &Option<Rational>| end.as_ref().map(|end| saturate(&end.floor()));
            let (min, max) = (end(&range.min).unwrap_or(-INFINITY), end(&range.max).unwrap_or(INFINITY));
            let fd = self.store.fd();
            if fd.min(int).unwrap_or(-INFINITY) < min || fd.max(int).unwrap_or(INFINITY) > max {
                narrower.push((int, IntSet::range(min, max)));
            }
        }
        let outcome = self.store.probe_fd(&narrower, |store| {
            for (&real, range) in whole.iter().zip(ranges) {
                let Some(int) = store.int_of(real) else { continue };
                range.min = store.fd().min(int).map(Rational::from).or(range.min.take());
                range.max = store.fd().max(int).map(Rational::from).or(range.max.take());
            }
        });
        // What is too large for FD is still a question for R.
        if outcome == Err(Stop::OutOfRange) { Ok(()) } else { outcome }
    }

    fn cost(&mut self, values: &[Rational]) -> Outcome<Rational> {
        let problem = self.problem;
        self.store.aside(|store| store.assign_reals(&problem.whole, values).and_then(|()| store.evaluate(problem)))
    }
}
