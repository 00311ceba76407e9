//! An integer to minimise or maximise.

use crate::fd::{Decision, Fd, IntVar, MAX_VALUE, Test};
use crate::{Outcome, Stop};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Objective {
    pub var: IntVar,
    pub maximise: bool,
}

impl Objective {
    /// Turns a value into a cost, and back.
    pub fn signed(self, number: i64) -> i64 {
        if self.maximise { -number } else { number }
    }

    /// The decision that leaves only lower costs.
    pub(super) fn better_than(self, cost: i64) -> Outcome<Decision> {
        if cost <= -MAX_VALUE {
            return Err(Stop::OutOfRange);
        }
        let test = if self.maximise { Test::AtLeast } else { Test::AtMost };
        Ok(Decision { var: self.var, test, value: self.signed(cost - 1) })
    }

    /// The best value in its domain.
    pub(super) fn best_value(self, fd: &Fd) -> Outcome<i64> {
        if self.maximise { fd.max(self.var) } else { fd.min(self.var) }.ok_or(Stop::UnboundedObjective)
    }
}
