//! Explores a node in floating point. Any split is sound; only closing a node or narrowing a range needs a proof.

use super::choice::Branch;
use super::search::{Search, Split};
use crate::real::guide::{Guide, Verdict};
use crate::real::tableau::Side;
use crate::{Outcome, Rational};

/// A value this near a whole number is taken for one.
const WHOLE_ENOUGH: f64 = 1e-7;
/// Beyond this, floating point cannot tell whole values from others.
const LARGEST_VALUE: f64 = 1e9;

/// How far an estimate of the objective may be off, the perturbation of the costs included.
fn doubt(value: f64) -> f64 {
    1e-6 * (1.0 + value.abs())
}

impl Search<'_> {
    /// What `explore` is to return, or `None` if floating point cannot tell.
    pub fn explore_guided(&mut self, guide: &mut Guide, branch: Option<Branch>) -> Outcome<Option<Option<Split>>> {
        for (&place, range) in self.places.iter().zip(&self.ranges) {
            guide.set_limits(place, [&range.min, &range.max]);
        }
        let watchdog = self.referee.solver().1;
        let verdict = guide.solve(self.cutoff + doubt(self.cutoff), watchdog)?;
        match verdict {
            Verdict::Unclear => return Ok(None),
            Verdict::Infeasible { row, too_high } => {
                return Ok(guide.refutes(row, too_high, watchdog)?.then_some(None));
            }
            Verdict::Optimal | Verdict::CutOff => {}
        }
        let (estimate, bound) = (guide.estimate(), guide.safe_bound());
        if let Some(branch) = branch {
            self.pseudo_costs.learn(branch, estimate);
        }
        if bound > self.cutoff || self.closes_exactly(guide)? {
            return Ok(Some(None));
        }
        let values: Vec<f64> = self.places.iter().map(|&place| guide.value(place)).collect();
        if verdict == Verdict::CutOff || !values.iter().all(|value| value.abs() < LARGEST_VALUE) {
            return Ok(None);
        }
        self.narrow_by_reduced_costs(guide, bound);
        let is_fractional = |&(index, value): &(usize, f64)| {
            let inside = |whole: f64| {
                let whole = Rational::from(whole as i64);
                self.ranges[index].nearest(whole.clone()) == whole
            };
            (value - value.round()).abs() > WHOLE_ENOUGH && inside(value.floor()) && inside(value.ceil())
        };
        let fractional: Vec<_> = values.iter().copied().enumerate().filter(is_fractional).collect();
        if !fractional.is_empty() {
            return Ok(Some(Some(self.choose_split(guide, &fractional, bound)?)));
        }
        let rounded =
            values.iter().zip(&self.ranges).map(|(value, range)| range.nearest((value.round() as i64).into()));
        let point: Vec<Rational> = rounded.collect();
        self.offer(&point, Some(guide))?;
        let Some(split) = self.split_around(&point, bound, estimate) else { return Ok(Some(None)) };
        if bound > self.cutoff || self.closes_exactly(guide)? {
            return Ok(Some(None));
        }
        Ok((estimate + doubt(estimate) < self.cutoff).then_some(Some(split)))
    }

    /// Settles a tie with the best cost, which no bound with a rounding error can.
    fn closes_exactly(&mut self, guide: &Guide) -> Outcome<bool> {
        let estimate = guide.estimate();
        // With a spacing, a node that ties with the cutoff may yet hold a better solution.
        let margin = if self.spacing.is_some() { -doubt(estimate) / 2.0 } else { doubt(estimate) };
        if estimate + margin < self.cutoff {
            return Ok(false);
        }
        Ok(guide.exact_bound(self.referee.solver().1)?.is_some_and(|bound| self.is_hopeless(&bound)))
    }

    /// Cuts off the values that alone would take the objective past the cutoff.
    fn narrow_by_reduced_costs(&mut self, guide: &Guide, bound: f64) {
        if self.cutoff.is_infinite() {
            return;
        }
        for (&place, range) in self.places.iter().zip(&mut self.ranges).filter(|(_, range)| !range.is_single()) {
            let Some((side, anchor, distance)) = guide.reach(place, bound, self.cutoff) else { continue };
            let distance = Rational::from(distance as i64);
            match side {
                Side::Lower => range.max = Some(range.nearest(anchor + distance)),
                Side::Upper => range.min = Some(range.nearest(anchor - distance)),
            }
        }
    }
}
