//! Branch and bound: the least value of an objective when some variables must be whole.

use super::optimum::unless_failed;
use super::{RealLinear, RealVar, Reals};
use crate::{Origin, Outcome, Rational, Relation, Stop, Watchdog};

/// Whole numbers from `min` to `max`; `None` is no limit.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct WholeRange {
    pub min: Option<Rational>,
    pub max: Option<Rational>,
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
    let mut best: Option<(Rational, Vec<Rational>)> = None;
    let mut open = std::collections::VecDeque::from([vec![WholeRange::default(); whole.len()]]);
    while let Some(mut ranges) = open.pop_front() {
        if unless_failed(referee.narrow(&mut ranges))?.is_none() {
            continue;
        }
        let (reals, watchdog) = referee.solver();
        let Some((bound, point)) = unless_failed(reals.relax(objective, whole, &ranges, watchdog))? else { continue };
        let mut split = point.iter().position(|value| !value.is_integer());
        if split.is_none() && best.as_ref().is_none_or(|best| bound < best.0) {
            if let Some(cost) = unless_failed(referee.cost(&point))?
                && best.as_ref().is_none_or(|best| cost < best.0)
            {
                best = Some((cost, point.clone()));
            }
            split = ranges.iter().position(|range| range.min.is_none() || range.min != range.max);
        }
        if let Some(index) = split.filter(|_| best.as_ref().is_none_or(|best| bound < best.0)) {
            let mut last = Rational::from(point[index].floor());
            if ranges[index].max.as_ref() == Some(&last) {
                last -= Rational::ONE;
            }
            let mut above = ranges.clone();
            above[index].min = Some(&last + Rational::ONE);
            ranges[index].max = Some(last);
            open.extend([ranges, above]);
        }
    }
    best.ok_or(Stop::Fail)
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
        let fixed = self.whole.iter().zip(values).try_for_each(|(variable, value)| {
            self.reals.tighten(*variable, Relation::Equal, value, Origin::default(), self.watchdog)
        });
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

    /// The exact infimum within the ranges, and where the whole variables are then.
    fn relax(
        &mut self,
        objective: &RealLinear,
        whole: &[RealVar],
        ranges: &[WholeRange],
        watchdog: &mut Watchdog,
    ) -> Outcome<(Rational, Vec<Rational>)> {
        self.probe(|reals| {
            for (variable, range) in whole.iter().zip(ranges) {
                for (relation, limit) in [(Relation::GreaterOrEqual, &range.min), (Relation::LessOrEqual, &range.max)] {
                    if let Some(limit) = limit {
                        reals.tighten(*variable, relation, limit, Origin::default(), watchdog)?;
                    }
                }
            }
            let row = reals.expander.expand(objective.into(), &reals.tableau, watchdog)?;
            let bound = reals.infimum(row, watchdog)?.ok_or(Stop::UnboundedObjective)?;
            Ok((bound, whole.iter().map(|variable| reals.sample(*variable, watchdog)).collect::<Outcome<_>>()?))
        })
    }
}
