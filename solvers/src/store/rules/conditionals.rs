//! Real comparisons that depend on a truth value of FD: reified comparisons, and the pieces of `abs`, `min`, `max` and
//! the roundings.
//!
//! A conditional waits until its truth value is fixed, and then posts one of its two cases. That alone does not decide
//! whether they can all hold, so `optimum::cases` searches the open ones before anyone relies on it.

use super::settle::Trigger;
use crate::Relation::{self, Greater, GreaterOrEqual, Less, LessOrEqual};
use crate::fd::Constraint;
use crate::real::{Shape, Source};
use crate::store::tables::{Conditional, LinkKind};
use crate::store::{Projections, Store};
use crate::sums::{Comparison, minus, offset, round_inward, scaled};
use crate::{IntSet, IntTerm, IntVar, Outcome, Rational, RealLinear, RealVar, Stop};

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
        self.post(Trigger::Reals, &cases, |store, cases| {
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
        let sum = self.tables.reals.simplified(sum);
        if self.projections == Projections::Off || self.pending.skips_projection || !self.is_bridged(&sum) {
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
        self.post(Trigger::Reals, &gaps, |store, gaps| {
            store.add_hidden_conditional(gaps.each_ref().map(|gap| vec![Comparison::new(gap, LessOrEqual)]))?;
            gaps.iter().try_for_each(|gap| store.post_hidden_comparison(&Comparison::new(gap, GreaterOrEqual)))
        })
    }

    /// `result` is the sum, rounded. The constraint is hidden: it is for the caller to show.
    pub fn post_rounding(&mut self, rounding: Rounding, sum: RealLinear, result: IntVar) -> Outcome {
        self.post(Trigger::Reals, &sum, |store, sum| {
            let whole = store.new_real();
            store.join(LinkKind::Integral, result, whole)?;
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
            store.add_hidden_conditional(cases)
        })
    }

    /// One of the cases holds.
    fn add_hidden_conditional(&mut self, cases: [Vec<Comparison>; 2]) -> Outcome {
        let truth = self.fd.new_int();
        self.add_conditional(truth, cases, None)
    }

    fn add_conditional(&mut self, truth: IntVar, cases: [Vec<Comparison>; 2], value: Option<RealVar>) -> Outcome {
        self.fd.restrict(truth, &IntSet::range(0, 1), &mut self.watchdog)?;
        self.fd.track(truth);
        let is_first = !self.tables.is_cooperating();
        self.tables.change().conditionals.add(Conditional { truth, cases, value, origin: self.origin });
        if is_first && self.is_live() {
            self.register_stored_constraints();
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

    /// Posts the case that an integer has chosen, if it is the truth value of a conditional.
    #[inline]
    pub(super) fn follow_truth(&mut self, int: IntVar) -> Outcome {
        let Some(conditional) = self.tables.conditionals.with_truth(int) else { return Ok(()) };
        let Some(truth) = self.fd.value(int) else { return Ok(()) };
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

    /// Decides the reified comparison whose sum is this fixed real, if there is one.
    #[inline]
    pub(super) fn follow_sum(&mut self, value: RealVar) -> Outcome {
        let Some(Conditional { truth, cases, .. }) = self.tables.conditionals.with_value(value) else { return Ok(()) };
        let holds =
            i64::from(self.tables.reals.value(value).is_some_and(|value| cases[1][0].relation.holds(value.sign())));
        self.fd.post_int(offset(*truth, holds.into()), Relation::Equal, &mut self.watchdog)
    }

    /// A real that is the integer, and that answers leave out. `rows` gives comparisons over it, which follow from the rest.
    pub(crate) fn relax_truth(&mut self, truth: IntVar, rows: impl Fn(RealVar) -> Vec<Comparison>) -> Outcome<RealVar> {
        let real = self.new_real();
        self.perform_guarded(Trigger::Search, (), |store, ()| {
            store.join(LinkKind::Integral, truth, real)?;
            store.send_bounds(truth, real)?;
            rows(real).iter().try_for_each(|row| store.post_hidden_comparison(row))
        })?;
        Ok(real)
    }

    /// For a search, which undoes it.
    pub(crate) fn assume_real(&mut self, comparison: &Comparison) -> Outcome {
        self.perform_guarded(Trigger::Search, comparison, Self::post_hidden_comparison)
    }
}
