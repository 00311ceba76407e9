//! Real comparisons that depend on a truth value of FD: reified comparisons, and the pieces of `abs`, `min`, `max` and
//! the roundings.
//!
//! A conditional waits until its truth value is fixed, and then posts one of its two cases. That alone does not decide
//! whether they can all hold, so `cases` searches the open ones before anyone relies on it.

use super::settle::Occasion;
use super::sums::{minus, offset, round_inward, scaled};
use super::tables::{Conditional, Kind};
use super::{Projections, Store};
use crate::Relation::{self, Greater, GreaterOrEqual, Less, LessOrEqual};
use crate::fd::Constraint;
use crate::real::{Shape, Source};
use crate::{IntSet, IntTerm, IntVar, Outcome, Rational, RealLinear, RealVar, Stop};

/// `sum relation 0`.
#[derive(Clone, Debug)]
pub(super) struct Comparison {
    pub sum: RealLinear,
    pub relation: Relation,
}

impl Comparison {
    fn new(sum: &RealLinear, relation: Relation) -> Self {
        Self { sum: sum.clone(), relation }
    }

    pub fn shape(&self) -> Shape {
        Shape::Linear(self.sum.clone(), self.relation)
    }
}

/// `Nearest` takes halves away from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    Down,
    Up,
    TowardZero,
    Nearest,
}

impl Store {
    /// 1 if `sum relation 0`, else 0.
    pub fn reify_real(&mut self, sum: RealLinear, relation: Relation) -> Outcome<IntTerm> {
        let cases = [relation.negated(), relation].map(|relation| vec![Comparison::new(&sum, relation)]);
        for truth in [0, 1] {
            if !self.admits(&cases[1 - truth][0])? {
                return Ok(IntTerm::Value(truth as i64));
            }
        }
        let truth = self.fd.new_int();
        self.post(Occasion::Reals, &cases, |store, cases| {
            // A variable of its own tells when the sum has become constant.
            let value = store.new_real();
            store.add_conditional(truth, cases.clone(), Some(value))?;
            store.post_shape(Shape::Linear(minus(&sum, value), Relation::Equal), true)?;
            store.project_reified(&sum, relation, truth)
        })?;
        Ok(self.fd.term(truth))
    }

    /// PP: over bridged reals, FD can decide the comparison by bounds.
    fn project_reified(&mut self, sum: &RealLinear, relation: Relation, truth: IntVar) -> Outcome {
        let sum = self.reals.simplified(sum);
        if self.projections == Projections::Off || self.pending.is_cautious || !self.is_bridged(&sum) {
            return Ok(());
        }
        let rounded = round_inward(&sum, relation, &mut self.watchdog)?;
        self.project_int(Constraint::Reified {
            sum: self.over_integers(&rounded.sum),
            relation: rounded.relation,
            truth,
        })
    }

    /// `result` is the greater of the sums. The constraint is hidden: it is for the caller to show.
    pub fn post_real_max(&mut self, sums: [RealLinear; 2], result: RealLinear) -> Outcome {
        let gaps = sums.map(|sum| {
            let mut gap = scaled(&sum, &-Rational::ONE);
            gap.terms.extend_from_slice(&result.terms);
            gap.constant += &result.constant;
            gap
        });
        self.post(Occasion::Reals, &gaps, |store, gaps| {
            store.add_hidden_conditional(gaps.each_ref().map(|gap| vec![Comparison::new(gap, LessOrEqual)]))?;
            gaps.iter().try_for_each(|gap| store.post_hidden_comparison(&Comparison::new(gap, GreaterOrEqual)))
        })
    }

    /// `result` is the sum, rounded. The constraint is hidden: it is for the caller to show.
    pub fn post_rounding(&mut self, rounding: Rounding, sum: RealLinear, result: IntVar) -> Outcome {
        self.post(Occasion::Reals, &sum, |store, sum| {
            let whole = store.new_real();
            store.join(Kind::Integral, result, whole)?;
            let error = |relation, halves: i64| {
                let mut sum = minus(sum, whole);
                sum.constant -= Rational::from(halves) / Rational::from(2);
                Comparison { sum, relation }
            };
            let (range, by_sign) = match rounding {
                Rounding::Down => ([error(GreaterOrEqual, 0), error(Less, 2)], None),
                Rounding::Up => ([error(Greater, -2), error(LessOrEqual, 0)], None),
                Rounding::TowardZero => {
                    ([error(Greater, -2), error(Less, 2)], Some([error(LessOrEqual, 0), error(GreaterOrEqual, 0)]))
                }
                Rounding::Nearest => {
                    ([error(GreaterOrEqual, -1), error(LessOrEqual, 1)], Some([error(Greater, -1), error(Less, 1)]))
                }
            };
            range.iter().try_for_each(|comparison| store.post_hidden_comparison(comparison))?;
            let Some([negative, positive]) = by_sign else { return Ok(()) };
            let cases =
                [vec![Comparison::new(sum, Less), negative], vec![Comparison::new(sum, GreaterOrEqual), positive]];
            // Where the sign is known already, no search need look at it.
            for known in [0, 1] {
                if !store.admits(&cases[1 - known][0])? {
                    return store.post_hidden_comparison(&cases[known][1]);
                }
            }
            store.add_hidden_conditional(cases).map(drop)
        })
    }

    /// One of the cases holds. Gives the truth value that says which.
    pub(super) fn add_hidden_conditional(&mut self, cases: [Vec<Comparison>; 2]) -> Outcome<IntVar> {
        let truth = self.fd.new_int();
        self.add_conditional(truth, cases, None).map(|()| truth)
    }

    fn add_conditional(&mut self, truth: IntVar, cases: [Vec<Comparison>; 2], value: Option<RealVar>) -> Outcome {
        self.fd.restrict(truth, &IntSet::range(0, 1), &mut self.watchdog)?;
        self.fd.track(truth);
        let is_first = !self.is_cooperating();
        self.tables.add_conditional(Conditional { truth, cases, value, origin: self.origin });
        if is_first && self.is_live() {
            self.enrol_stored_constraints();
        }
        Ok(())
    }

    pub(super) fn post_hidden_comparison(&mut self, comparison: &Comparison) -> Outcome {
        self.connect(&comparison.shape(), false);
        self.post_shape(comparison.shape(), true)
    }

    /// Whether R alone could take the comparison.
    fn admits(&mut self, Comparison { sum, relation }: &Comparison) -> Outcome<bool> {
        let (reals, watchdog) = self.reals_mut();
        let before = reals.mark();
        let outcome = reals.post(sum.clone(), *relation, Source::default(), watchdog);
        reals.undo(before);
        if outcome == Err(Stop::Fail) { Ok(false) } else { outcome.map(|()| true) }
    }

    pub(super) fn truth_is_fixed(&mut self, index: u32, truth: i64) -> Outcome {
        let conditional = &self.tables.conditionals[index as usize];
        let (case, is_shown, present) =
            (conditional.cases[truth as usize].clone(), conditional.value.is_some(), self.origin);
        self.set_origin(conditional.origin);
        let outcome = case.iter().try_for_each(|comparison| match is_shown {
            true => self.add_real_constraint(comparison.shape()),
            false => self.post_hidden_comparison(comparison),
        });
        self.set_origin(present);
        outcome
    }

    pub(super) fn sum_is_fixed(&mut self, index: u32, value: RealVar) -> Outcome {
        let Conditional { truth, cases, .. } = &self.tables.conditionals[index as usize];
        let holds = i64::from(self.reals.value(value).is_some_and(|value| cases[1][0].relation.holds(value.sign())));
        self.fd.post_int(offset(*truth, holds.into()), Relation::Equal, &mut self.watchdog)
    }

    /// The truth value of a hidden one is never fixed but by a search, so that one is also settled by a case that holds.
    pub(super) fn is_open(&self, conditional: &Conditional) -> bool {
        let holds = |Comparison { sum, relation }: &Comparison| {
            let add = |total, (factor, real): &(Rational, RealVar)| Some(total + factor * self.reals.value(*real)?);
            sum.terms.iter().try_fold(sum.constant.clone(), add).is_some_and(|total| relation.holds(total.sign()))
        };
        let is_settled = || {
            conditional.cases.iter().all(|case| !case.is_empty())
                && conditional.cases.iter().any(|case| case.iter().all(holds))
        };
        self.fd.value(conditional.truth).is_none() && !is_settled()
    }

    pub(super) fn open_conditionals(&self) -> impl Iterator<Item = &Conditional> {
        self.tables.conditionals.iter().filter(|conditional| self.is_open(conditional))
    }

    /// Whether `check_conditionals` has anything to do.
    #[inline]
    pub fn has_open_conditionals(&self) -> bool {
        !self.tables.conditionals.is_empty() && self.open_conditionals().next().is_some()
    }
}
