//! The values of the cheap primitives on machine integers, for the optimiser and the machine alike.

use std::cmp::Ordering;

use crate::primitive::Primitive;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Computed {
    Integer(i64),
    Truth(bool),
}

/// The orders of two operands in which a comparison is true: a bit for each of less, equal and greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Orderings(u8);

impl Orderings {
    pub const LESS: Self = Self(0b001);
    pub const EQUAL: Self = Self(0b010);
    pub const GREATER: Self = Self(0b100);

    #[inline]
    pub const fn negated(self) -> Self {
        Self(self.0 ^ 0b111)
    }

    #[inline]
    pub fn contains(self, ordering: Ordering) -> bool {
        self.0 >> (ordering as i8 + 1) & 1 == 1
    }
}

impl Primitive {
    /// `None` unless it is a comparison.
    #[inline(always)]
    pub fn orderings(self) -> Option<Orderings> {
        Some(match self {
            Self::Less => Orderings::LESS,
            Self::GreaterOrEqual => Orderings::LESS.negated(),
            Self::Greater => Orderings::GREATER,
            Self::LessOrEqual => Orderings::GREATER.negated(),
            Self::Equal | Self::IntEqual => Orderings::EQUAL,
            Self::NotEqual | Self::IntNotEqual => Orderings::EQUAL.negated(),
            _ => return None,
        })
    }

    /// Its value, given its last two arguments. `None` if it is not cheap, has no value, or overflows.
    #[inline(always)]
    pub fn on_integers(self, left: i64, right: i64) -> Option<Computed> {
        let was_rounded_up = |remainder: i64| remainder != 0 && (remainder < 0) != (right < 0);
        Some(Computed::Integer(match self {
            Self::Add => left.checked_add(right)?,
            Self::Subtract => left.checked_sub(right)?,
            Self::Multiply => left.checked_mul(right)?,
            Self::Quotient => left.checked_div(right)?,
            Self::Remainder => left.checked_rem(right)?,
            Self::FloorQuotient => left.checked_div(right)? - i64::from(was_rounded_up(left % right)),
            Self::FloorRemainder => {
                left.checked_rem(right).map(|it| if was_rounded_up(it) { it + right } else { it })?
            }
            Self::Abs => right.checked_abs()?,
            Self::Min => left.min(right),
            Self::Max => left.max(right),
            _ => return Some(Computed::Truth(self.orderings()?.contains(left.cmp(&right)))),
        }))
    }
}
