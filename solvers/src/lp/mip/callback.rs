//! What a search asks of its caller.

use crate::lp::Range;
use crate::{Outcome, Rational, Watchdog};

/// Slices run parallel to the integer columns. A bare watchdog is the callback of a caller without lazy constraints.
pub trait Callback {
    fn watchdog(&mut self) -> &mut Watchdog;

    /// Whether the other two methods do anything. If so, presolve keeps every choice of the integers. It must not change.
    fn has_lazy_constraints(&self) -> bool {
        true
    }

    /// May shrink the ranges of a node, or fail, as long as no solution is lost. Called at every node.
    fn narrow(&mut self, _ranges: &mut [Range]) -> Outcome {
        Ok(())
    }

    /// The true least cost with these values; failure rejects them. It is no less than `linear`, which the rows allow,
    /// and which is `None` if they set no limit. Called once for each candidate that might be the best so far.
    fn cost(&mut self, values: &[Rational], linear: Option<&Rational>) -> Outcome<Rational>;
}

impl Callback for Watchdog {
    fn watchdog(&mut self) -> &mut Watchdog {
        self
    }

    fn has_lazy_constraints(&self) -> bool {
        false
    }

    fn cost(&mut self, _: &[Rational], linear: Option<&Rational>) -> Outcome<Rational> {
        linear.cloned().ok_or(crate::Stop::UnboundedObjective)
    }
}
