//! Tests of the finite-domain solver, and what they share.

mod constraints;
mod domains;
mod engine;
mod globals;
pub mod harness;

use super::{Constraint, Fd, Global, IntLinear, IntOp, IntSet, IntTerm, IntVar};
use crate::{Outcome, Relation, Watchdog};

impl Fd {
    pub fn reify_int(&mut self, sum: IntLinear, relation: Relation, watchdog: &mut Watchdog) -> Outcome<IntTerm> {
        let truth = self.new_int();
        self.post(Constraint::Reified { sum, relation, truth }, watchdog).map(|()| self.term(truth))
    }

    pub fn post_arithmetic(
        &mut self,
        op: IntOp,
        a: IntTerm,
        b: IntTerm,
        result: IntTerm,
        watchdog: &mut Watchdog,
    ) -> Outcome {
        self.post(Constraint::Arithmetic { op, a, b, result }, watchdog)
    }

    pub fn post_global(&mut self, global: Global, watchdog: &mut Watchdog) -> Outcome {
        self.post(Constraint::Global(global), watchdog)
    }
}

pub fn dog() -> Watchdog {
    Watchdog::default()
}

pub fn sum(terms: &[(i64, IntVar)], constant: i64) -> IntLinear {
    IntLinear {
        terms: terms.iter().map(|&(coefficient, var)| (coefficient.into(), var)).collect(),
        constant: constant.into(),
    }
}

pub fn variable(fd: &mut Fd, min: i64, max: i64) -> IntVar {
    let var = fd.new_int();
    fd.restrict(var, &IntSet::range(min, max), &mut dog()).unwrap();
    var
}

pub fn variables<const N: usize>(fd: &mut Fd, min: i64, max: i64) -> [IntVar; N] {
    std::array::from_fn(|_| variable(fd, min, max))
}

/// With a new variable for each number.
pub fn as_variables(fd: &mut Fd, terms: &[IntTerm]) -> Vec<IntVar> {
    let var = |term: &IntTerm| match *term {
        IntTerm::Var(var) => var,
        IntTerm::Value(value) => variable(fd, value, value),
    };
    terms.iter().map(var).collect()
}
