//! Integer variables, and the terms and sums over them.

use dashu_int::IBig;

use crate::Linear;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct IntVar(pub u32);

impl IntVar {
    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// An argument of a non-linear or global constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IntTerm {
    Value(i64),
    Var(IntVar),
}

impl IntTerm {
    pub fn var(self) -> Option<IntVar> {
        match self {
            Self::Value(_) => None,
            Self::Var(var) => Some(var),
        }
    }
}

pub type IntLinear = Linear<IBig, IntVar>;

impl IntLinear {
    pub fn of(terms: &[(i64, IntTerm)]) -> Self {
        let mut sum = Self { terms: Vec::with_capacity(terms.len()), constant: IBig::ZERO };
        for &(coefficient, term) in terms {
            match term {
                IntTerm::Var(var) => sum.terms.push((coefficient.into(), var)),
                IntTerm::Value(value) => sum.constant += i128::from(coefficient) * i128::from(value),
            }
        }
        sum
    }
}
