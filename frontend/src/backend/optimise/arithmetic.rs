//! What the optimiser knows about the arithmetic primitives.

use toy_bytecode::{Primitive, SymbolId};

use crate::backend::ir::Atom;

/// The machine computes these without a suspension when their operands are already small integers.
pub fn is_cheap(primitive: Primitive) -> bool {
    use Primitive::*;
    is_numeric(primitive) && !matches!(primitive, Abs | Min | Max | Gcd | Divide | FloorQuotient | FloorRemainder)
        || matches!(primitive, Equal | NotEqual)
}

/// The machine may compute a suspension of these before it is demanded.
pub fn may_run_early(primitive: Primitive) -> bool {
    is_numeric(primitive) || is_cheap(primitive)
}

/// Every argument is a number.
pub fn is_numeric(primitive: Primitive) -> bool {
    use Primitive::*;
    divides(primitive)
        || matches!(primitive, Add | Subtract | Multiply | Abs | Min | Max | Gcd)
        || matches!(primitive, Less | LessOrEqual | Greater | GreaterOrEqual | IntEqual | IntNotEqual)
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
    use Primitive::*;
    let truth = |holds| Some(Atom::Symbol(if holds { SymbolId::TRUE } else { SymbolId::FALSE }));
    let (left, right) = match *arguments {
        [.., Atom::Integer(left), Atom::Integer(right)] => (left, right),
        [Atom::Char(left), Atom::Char(right)] => (i64::from(u32::from(left)), i64::from(u32::from(right))),
        _ => return None,
    };
    let number = match primitive {
        Add => left.checked_add(right),
        Subtract => left.checked_sub(right),
        Multiply => left.checked_mul(right),
        Quotient => left.checked_div(right),
        Remainder => left.checked_rem(right),
        Less => return truth(left < right),
        LessOrEqual => return truth(left <= right),
        Greater => return truth(left > right),
        GreaterOrEqual => return truth(left >= right),
        Equal | IntEqual => return truth(left == right),
        NotEqual | IntNotEqual => return truth(left != right),
        _ => None,
    };
    number.map(Atom::Integer)
}
