//! Branch and bound: the least value of an objective when some variables must be whole.
//!
//! The search works on the closure of the linear constraints. Strictness, disequalities, products and other stores
//! are the [`Referee`]'s business, when it judges a candidate.

mod choice;
mod guided;
mod search;
mod setup;

use super::{RealLinear, RealVar, Reals};
use crate::{Origin, Outcome, Rational, Relation, Watchdog};
use search::Search;

/// Whole numbers from `min` to `max`; `None` is no limit.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct WholeRange {
    pub min: Option<Rational>,
    pub max: Option<Rational>,
}

impl WholeRange {
    fn is_single(&self) -> bool {
        self.min.is_some() && self.min == self.max
    }

    fn is_empty(&self) -> bool {
        self.max.is_some() && self.min > self.max
    }

    fn is_finite(&self) -> bool {
        self.min.is_some() && self.max.is_some()
    }

    fn intersection(&self, other: &Self) -> Self {
        Self { min: self.min.clone().max(other.min.clone()), max: self.max.iter().chain(&other.max).min().cloned() }
    }

    fn nearest(&self, value: Rational) -> Rational {
        let raised = self.min.iter().cloned().fold(value, Ord::max);
        self.max.iter().cloned().fold(raised, Ord::min)
    }
}

/// What the search asks of whoever knows more than the linear constraints. Slices run parallel to the whole
/// variables. A call may use the solver as it likes, but must leave it as it was.
pub trait Referee {
    fn solver(&mut self) -> (&mut Reals, &mut Watchdog);

    /// May shrink the ranges, or fail, as long as no solution is lost. Asked at every node, so it should be quick.
    fn narrow(&mut self, _ranges: &mut [WholeRange]) -> Outcome {
        Ok(())
    }

    /// The true infimum of the objective when the whole variables have these values; failure rejects them. If it is
    /// more than the linear constraints promised, the search goes on around the candidate.
    fn cost(&mut self, values: &[Rational]) -> Outcome<Rational>;
}

/// The least cost, and values of `whole` that have it. Binds nothing.
pub fn branch_and_bound(
    referee: &mut dyn Referee,
    objective: &RealLinear,
    whole: &[RealVar],
) -> Outcome<(Rational, Vec<Rational>)> {
    Search::new(referee, objective, whole)?.run()
}

/// The referee when there is no other store.
struct Alone<'a> {
    reals: &'a mut Reals,
    watchdog: &'a mut Watchdog,
    objective: &'a RealLinear,
    whole: &'a [RealVar],
}

impl Referee for Alone<'_> {
    fn solver(&mut self) -> (&mut Reals, &mut Watchdog) {
        (self.reals, self.watchdog)
    }

    fn cost(&mut self, values: &[Rational]) -> Outcome<Rational> {
        let mark = self.reals.mark();
        let values: Vec<_> = self.whole.iter().copied().zip(values.iter().cloned()).collect();
        let fixed = self.reals.assign_all(&values, Origin::default(), self.watchdog);
        let cost = fixed.and_then(|()| self.reals.minimize(self.objective, self.watchdog));
        self.reals.undo(mark);
        cost
    }
}

impl Reals {
    /// [`branch_and_bound`] under this solver's constraints alone.
    pub fn bb_minimize(
        &mut self,
        objective: &RealLinear,
        whole: &[RealVar],
        watchdog: &mut Watchdog,
    ) -> Outcome<(Rational, Vec<Rational>)> {
        branch_and_bound(&mut Alone { reals: self, watchdog, objective, whole }, objective, whole)
    }

    /// Gives variables values, as [`Reals::tighten`] would one by one, but looks for a solution only at the end.
    pub fn assign_all(&mut self, values: &[(RealVar, Rational)], origin: Origin, watchdog: &mut Watchdog) -> Outcome {
        self.settle_after(watchdog, |reals, watchdog| {
            values.iter().try_for_each(|(variable, value)| {
                reals.compare(variable.0, Relation::Equal, value, origin, watchdog)?;
                reals.review_definitions(watchdog)
            })
        })
    }
}
