//! Tests of the engine. The global constraints have theirs beside them.

mod constraints;
mod domains;
mod engine;

use super::{Fd, IntLinear, IntSet, IntVar, Watchdog};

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
