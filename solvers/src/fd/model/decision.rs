//! Decisions of a search.

use super::constraint::Constraint;
use super::terms::{IntLinear, IntVar};
use crate::Relation;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    Equal,
    NotEqual,
    AtMost,
    AtLeast,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decision {
    pub var: IntVar,
    pub test: Test,
    pub value: i64,
}

impl Decision {
    pub fn equal(var: IntVar, value: i64) -> Self {
        Self { var, test: Test::Equal, value }
    }

    #[inline]
    pub fn negated(self) -> Self {
        let (test, value) = match self.test {
            Test::Equal => (Test::NotEqual, self.value),
            Test::NotEqual => (Test::Equal, self.value),
            Test::AtMost => (Test::AtLeast, self.value.saturating_add(1)),
            Test::AtLeast => (Test::AtMost, self.value.saturating_sub(1)),
        };
        Self { var: self.var, test, value }
    }

    pub(crate) fn constraint(self) -> Constraint {
        let relation = match self.test {
            Test::Equal => Relation::Equal,
            Test::NotEqual => Relation::NotEqual,
            Test::AtMost => Relation::LessOrEqual,
            Test::AtLeast => Relation::GreaterOrEqual,
        };
        let sum = IntLinear { terms: vec![(1.into(), self.var)], constant: (-i128::from(self.value)).into() };
        Constraint::Linear { sum, relation }
    }
}
