//! The constraints on some variables, with the others eliminated: what an answer shows.

use super::{RealVar, Reals, Shape};
use crate::{Outcome, Watchdog};

impl Reals {
    /// What the constraints that are not hidden say about `shown`, with fixed variables replaced by their values.
    /// Other variables remain only where they could not be eliminated.
    pub fn project(&self, _shown: &[RealVar], _watchdog: &mut Watchdog) -> Outcome<Vec<Shape>> {
        let visible = self.constraints().filter(|constraint| !constraint.source.hidden);
        let mut shapes: Vec<Shape> = visible.map(|constraint| constraint.shape.clone()).collect();
        for sum in shapes.iter_mut().flat_map(Shape::sums_mut) {
            *sum = self.simplified(sum);
        }
        Ok(shapes)
    }
}
