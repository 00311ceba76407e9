//! What can be known of a whole-number problem before searching, and the exact relaxation of a node.

use dashu_int::IBig;
use hashbrown::{HashMap, HashSet};

use super::WholeRange;
use crate::real::row::{Id, Row};

use crate::real::{Extreme, RealLinear, RealRange, RealVar, Reals};
use crate::{Origin, Outcome, Rational, Relation, Watchdog};

impl From<RealRange> for WholeRange {
    fn from(range: RealRange) -> Self {
        let least = |end: Extreme| if end.strict { end.value.floor() + IBig::ONE } else { end.value.ceil() };
        let greatest = |end: Extreme| if end.strict { end.value.ceil() - IBig::ONE } else { end.value.floor() };
        Self { min: range.lower.map(|end| least(end).into()), max: range.upper.map(|end| greatest(end).into()) }
    }
}

/// Each repeated variable's place, after its place before that.
pub(super) fn twins(whole: &[RealVar]) -> Vec<(usize, usize)> {
    let mut latest = HashMap::new();
    whole.iter().enumerate().filter_map(|(place, variable)| Some((latest.insert(variable, place)?, place))).collect()
}

/// If a row is over whole variables alone, the spacing of its values.
pub(super) fn spacing(row: &Row, whole: &HashSet<Id>) -> Option<Rational> {
    (!row.terms.is_empty() && row.variables().all(|id| whole.contains(&id))).then(|| row.unit().abs())
}

/// Whether divisibility alone keeps a row over whole variables from being whole, which no amount of branching shows
/// when the ranges are endless.
pub(super) fn is_never_whole(row: &Row, whole: &HashSet<Id>) -> bool {
    row.variables().all(|id| whole.contains(&id))
        && !row.constant.div_rem(&row.content().gcd(&row.denominator)).1.is_zero()
}

/// The linear program of a node.
pub(super) struct Relaxation {
    /// `None` if it is unbounded.
    pub infimum: Option<Rational>,
    /// The whole variables at the optimum, or at some solution if there is none.
    pub point: Vec<Rational>,
}

impl Reals {
    pub(super) fn relax(
        &mut self,
        objective: &RealLinear,
        whole: &[RealVar],
        ranges: &[WholeRange],
        watchdog: &mut Watchdog,
    ) -> Outcome<Relaxation> {
        self.probe(|reals| {
            for (variable, range) in whole.iter().zip(ranges) {
                for (relation, limit) in [(Relation::GreaterOrEqual, &range.min), (Relation::LessOrEqual, &range.max)] {
                    if let Some(limit) = limit {
                        reals.tighten(*variable, relation, limit, Origin::default(), watchdog)?;
                    }
                }
            }

            let infimum = reals.descend(&objective.into(), u64::MAX, watchdog)?.value();
            let point = whole.iter().map(|variable| reals.sample(*variable, watchdog)).collect::<Outcome<_>>()?;
            Ok(Relaxation { infimum, point })
        })
    }
}
