//! Disjunctive branch and bound over the open conditionals (Balas, 1979; Beaumont, 1990).
//!
//! A node's relaxation leaves them out. A dive then gives each the case that the relaxation's optimum satisfies, and
//! the search branches on the first that stops it. So a convex model, such as a sum of absolute values to minimise,
//! takes no branch.

use super::relaxation::Problem;
use crate::search::{Incumbent, depth_first};
use crate::store::Conditional;
use crate::store::Store;
use crate::sums::Comparison;
use crate::sums::scaled;
use crate::{Decision, IntVar, Outcome, Rational, RealLinear, RealVar, Relation, Stop};

/// An infimum that is not attained is approached to within one part in this many, to see which cases hold near it.
const CLOSENESS: i64 = 1 << 20;

#[derive(Default)]
struct CaseSearch {
    incumbent: Incumbent<Rational>,
    root_bound: Option<Rational>,
}

impl Store {
    /// The least cost, with the values of the whole variables. The caller undoes.
    pub(super) fn search_cases(&mut self, mut problem: Problem) -> Outcome<(Rational, Vec<Rational>)> {
        if !self.is_live() && self.has_open_conditionals() {
            self.mirror_all(&problem.ints)?;
        }
        let is_endless = |real: &RealVar| self.int_of(*real).is_some_and(|int| self.fd().size(int).is_none());
        if problem.whole.iter().any(is_endless) {
            self.bound_violations()?;
        }
        let mut search = CaseSearch::default();
        let outcome = search.visit(self, &problem, 0).and_then(|decision| {
            if decision.is_none() {
                return Ok(());
            }
            if problem.deserves_big_m {
                self.add_big_m_rows(&mut problem)?;
            }
            depth_first(self, |store, depth| search.visit(store, &problem, depth))
        });
        match outcome {
            Ok(()) | Err(Stop::Fail) => search.incumbent.take().ok_or(Stop::Fail),
            Err(stop) => Err(stop),
        }
    }

    /// Gives the cost of the solution that the dive reaches, or the conditional that stops it.
    fn dive(&mut self, problem: &Problem, bound: &Rational, values: &[Rational]) -> Outcome<Result<Rational, IntVar>> {
        self.assign_reals(&problem.whole, values)?;
        let margin = (bound.abs() + Rational::ONE) / Rational::from(CLOSENESS);
        let before = self.mark();
        if self.keep_at_most(&problem.objective, bound) == Err(Stop::Fail) {
            self.undo(before);
            self.keep_at_most(&problem.objective, &(bound + margin))?;
        }
        let open: Vec<Conditional> = self.open_conditionals().cloned().collect();
        let mut decisions = Vec::with_capacity(open.len());
        for Conditional { truth, cases, .. } in &open {
            match (self.holds_at_sample(&cases[1])?, self.holds_at_sample(&cases[0])?) {
                (false, false) => return Ok(Err(*truth)),
                (holds, _) => decisions.push(Decision::equal(*truth, holds.into())),
            }
        }
        for decision in decisions {
            match self.decide(decision) {
                Err(Stop::Fail) => return Ok(Err(decision.var)),
                outcome => outcome?,
            }
        }
        self.evaluate(problem).map(Ok)
    }

    fn keep_at_most(&mut self, sum: &RealLinear, limit: &Rational) -> Outcome {
        let sum = RealLinear { terms: sum.terms.clone(), constant: &sum.constant - limit };
        self.assume_real(&Comparison { sum, relation: Relation::LessOrEqual })
    }

    fn holds_at_sample(&mut self, case: &[Comparison]) -> Outcome<bool> {
        let (reals, watchdog) = self.reals_mut();
        Comparison::all_hold_at_sample(case, reals, watchdog)
    }

    /// For each sum that a case keeps at most zero: that case, and the most that the sum can be in the other one.
    fn violations(
        &mut self,
        Conditional { truth, cases, .. }: &Conditional,
    ) -> Outcome<Vec<(RealLinear, i64, Rational)>> {
        let mut rows = Vec::new();
        for (value, case) in (0..).zip(cases) {
            for sum in case.iter().flat_map(upper_limits) {
                let most = self.aside(|store| {
                    store.decide(Decision::equal(*truth, 1 - value))?;
                    let (reals, watchdog) = store.reals_mut();
                    reals.highest(&sum, watchdog)
                });
                match most {
                    Err(Stop::Fail) => self.decide(Decision::equal(*truth, value))?,
                    most => rows.extend(most?.map(|most| (sum, value, most.value))),
                }
            }
        }
        Ok(rows)
    }

    /// Without its cases the result of `abs` has no upper bound, and branch and bound on its rounding might not end.
    fn bound_violations(&mut self) -> Outcome {
        for conditional in self.open_conditionals().filter(|it| it.value.is_none()).cloned().collect::<Vec<_>>() {
            for (sum, _, most) in self.violations(&conditional)? {
                self.keep_at_most(&sum, &most.max(Rational::ZERO))?;
            }
        }
        Ok(())
    }

    /// Brings conditionals into the relaxation: a comparison is loosened by its violation, in proportion to the truth value.
    fn add_big_m_rows(&mut self, problem: &mut Problem) -> Outcome {
        let mut truths = Vec::new();
        for conditional in self.open_conditionals().cloned().collect::<Vec<_>>() {
            let (truth, rows) = (conditional.truth, self.violations(&conditional)?);
            if rows.is_empty() || self.fd().value(truth).is_some() {
                continue;
            }
            let loosened = |real: RealVar| {
                let row = |(mut sum, value, most): (RealLinear, i64, Rational)| {
                    sum.constant -= &most * Rational::from(value);
                    sum.terms.push((most * Rational::from(2 * value - 1), real));
                    Comparison { sum, relation: Relation::LessOrEqual }
                };
                rows.iter().cloned().map(row).collect()
            };
            problem.whole.push(self.relax_truth(truth, loosened)?);
            truths.push(truth);
        }
        self.mirror_all(&truths)
    }
}

/// Sums that are at most zero wherever the comparison holds.
fn upper_limits(Comparison { sum, relation }: &Comparison) -> Vec<RealLinear> {
    let negated = || scaled(sum, &-Rational::ONE);
    match relation {
        Relation::Less | Relation::LessOrEqual => vec![sum.clone()],
        Relation::Greater | Relation::GreaterOrEqual => vec![negated()],
        Relation::Equal => vec![sum.clone(), negated()],
        Relation::NotEqual => Vec::new(),
    }
}

impl CaseSearch {
    /// Gives `None` once the incumbent is known to be optimal.
    fn visit(&mut self, store: &mut Store, problem: &Problem, depth: usize) -> Outcome<Option<Decision>> {
        let relaxed = store.relax_cases(problem);
        let Some(mut culprit) = store.open_conditionals().next().map(|conditional| conditional.truth) else {
            let (cost, values) = relaxed?;
            self.incumbent.offer(cost, values);
            return if depth == 0 { Ok(None) } else { self.leave() };
        };
        match relaxed {
            // Some case may yet bound the objective, or make a product linear.
            Err(stop) if stop.is_lack_of_bound() => {}
            Err(stop) => return Err(stop),
            Ok((bound, values)) => {
                if depth == 0 {
                    self.root_bound = Some(bound.clone());
                }
                if self.incumbent.is_improved_by(&bound) {
                    match store.aside(|store| store.dive(problem, &bound, &values)) {
                        Ok(Ok(cost)) => _ = self.incumbent.offer(cost, values),
                        Ok(Err(truth)) => culprit = truth,
                        Err(Stop::Fail | Stop::NonLinearObjective) => {}
                        Err(stop) => return Err(stop),
                    }
                }
                if !self.incumbent.is_improved_by(&bound) {
                    return self.leave();
                }
            }
        }
        Ok(Some(Decision::equal(culprit, 1)))
    }

    fn leave(&self) -> Outcome<Option<Decision>> {
        let is_optimal = self.root_bound.as_ref().is_some_and(|bound| !self.incumbent.is_improved_by(bound));
        if is_optimal { Ok(None) } else { Err(Stop::Fail) }
    }
}
