//! What the optimiser knows about the arithmetic primitives.

use toy_bytecode::{Computed, Primitive, SymbolId};

use crate::backend::ir::Atom;

/// The machine may compute a suspension of these before it is demanded.
pub fn may_run_early(primitive: Primitive) -> bool {
    is_numeric(primitive) || primitive.is_cheap()
}

/// Every argument is a number.
pub fn is_numeric(primitive: Primitive) -> bool {
    use Primitive::*;
    primitive.is_cheap() && !matches!(primitive, Equal | NotEqual) || matches!(primitive, Divide | Gcd)
}

fn divides(primitive: Primitive) -> bool {
    use Primitive::*;
    matches!(primitive, Divide | Quotient | Remainder | FloorQuotient | FloorRemainder)
}

/// Whether it has exactly one value and no effect, given values without unknowns. `last` is its last argument.
pub fn is_total(primitive: Primitive, last: Option<Atom>) -> bool {
    use Primitive::*;
    if divides(primitive) {
        return matches!(last, Some(Atom::Integer(divisor)) if divisor != 0);
    }
    is_numeric(primitive) || matches!(primitive, Equal | NotEqual | Sequence | NormalForm | Ord | ToReal)
}

/// The result, where the operands are literals.
pub fn fold(primitive: Primitive, arguments: &[Atom]) -> Option<Atom> {
    let (left, right) = match *arguments {
        [.., Atom::Integer(left), Atom::Integer(right)] => (left, right),
        [Atom::Char(left), Atom::Char(right)] => (i64::from(u32::from(left)), i64::from(u32::from(right))),
        _ => return None,
    };
    Some(match primitive.on_integers(left, right)? {
        Computed::Integer(value) => Atom::Integer(value),
        Computed::Truth(holds) => Atom::Symbol(if holds { SymbolId::TRUE } else { SymbolId::FALSE }),
    })
}
