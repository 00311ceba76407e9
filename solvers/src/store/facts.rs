//! Variables and constraints of any solver, as plain data for answers and traces.

use super::tables::{Link, LinkKind};
use crate::fd::{Constraint, Notation};
use crate::real::Shape;
use crate::sums::offset;
use crate::{IntSet, IntTerm, IntVar, Rational, RealLinear, RealVar, Relation};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Unknown {
    Int(IntVar),
    Real(RealVar),
}

impl Unknown {
    pub fn int(self) -> Option<IntVar> {
        if let Self::Int(int) = self { Some(int) } else { None }
    }

    pub fn real(self) -> Option<RealVar> {
        if let Self::Real(real) = self { Some(real) } else { None }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Residual {
    /// Each of the variables is in the set.
    Domain(Vec<IntVar>, IntSet),
    SameInts(IntVar, IntVar),
    Int(Constraint),
    /// A global constraint, as the call that states it.
    Call(Notation),
    Real(Shape),
    /// The integer is 1 if the sum stands in the relation to zero, and else 0.
    ReifiedReal(RealLinear, Relation, IntVar),
    Bridge(IntTerm, RealVar),
    Antibridge(IntTerm, RealVar),
}

impl Residual {
    pub(crate) fn real_bound(real: RealVar, relation: Relation, limit: Rational) -> Self {
        Self::Real(Shape::Linear(offset(real, limit), relation))
    }

    pub(crate) fn of_link(link: Link, int: IntTerm) -> Self {
        if link.kind == LinkKind::Apart { Self::Antibridge(int, link.real) } else { Self::Bridge(int, link.real) }
    }
}
