//! What is posted, and what is listed as still pending.

use super::global::Global;
use super::set::IntSet;
use super::terms::{IntLinear, IntTerm, IntVar};
use crate::{Origin, Relation};

/// `Quotient` and `Remainder` truncate toward zero, and their divisor is non-zero. `Abs` ignores its second operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IntOp {
    Times,
    Quotient,
    Remainder,
    Min,
    Max,
    Abs,
}

/// A `truth` is 1 if the rest holds and 0 if it does not.
#[derive(Clone, Debug, PartialEq)]
pub enum Constraint {
    /// `sum relation 0`.
    Linear {
        sum: IntLinear,
        relation: Relation,
    },
    Reified {
        sum: IntLinear,
        relation: Relation,
        truth: IntVar,
    },
    Member {
        var: IntVar,
        set: IntSet,
        truth: IntTerm,
    },
    Arithmetic {
        op: IntOp,
        a: IntTerm,
        b: IntTerm,
        result: IntTerm,
    },
    Global(Global),
    ReifiedGlobal {
        global: Global,
        truth: IntTerm,
    },
}

/// Constraints are numbered in the order of posting.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConstraintId(pub u32);

/// A constraint that is still pending.
#[derive(Clone, Debug, PartialEq)]
pub struct Posted {
    /// A constraint gets a new one when it is simplified, or by `Fd::collect`.
    pub id: ConstraintId,
    pub constraint: Constraint,
    pub origin: Origin,
    pub hidden: bool,
}

impl Constraint {
    /// In ascending order, each once.
    pub fn variables(&self) -> Vec<IntVar> {
        let of_sum = |sum: &IntLinear| sum.terms.iter().map(|term| term.1).collect::<Vec<_>>();
        let of_terms = |terms: &[IntTerm]| terms.iter().filter_map(|term| term.var()).collect();
        let mut vars = match self {
            Self::Linear { sum, .. } => of_sum(sum),
            Self::Reified { sum, truth, .. } => [of_sum(sum), vec![*truth]].concat(),
            Self::Member { var, truth, .. } => of_terms(&[IntTerm::Var(*var), *truth]),
            Self::Arithmetic { op: IntOp::Abs, a, result, .. } => of_terms(&[*a, *result]),
            Self::Arithmetic { a, b, result, .. } => of_terms(&[*a, *b, *result]),
            Self::Global(global) => of_terms(&global.terms()),
            Self::ReifiedGlobal { global, truth } => of_terms(&[global.terms(), vec![*truth]].concat()),
        };
        vars.sort_unstable();
        vars.dedup();
        vars
    }

    pub(crate) fn linear(sum: IntLinear, relation: Relation, truth: Option<IntVar>) -> Self {
        match truth {
            None => Self::Linear { sum, relation },
            Some(truth) => Self::Reified { sum, relation, truth },
        }
    }
}
