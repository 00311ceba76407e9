//! Arithmetic on known numbers.

mod real_functions;

use std::cmp::Ordering;
use std::fmt;

use dashu_base::{BitTest, Gcd, UnsignedAbs};
use dashu_int::IBig;
use toy_bytecode::Primitive;
use toy_solvers::{Limit, Rational};

use crate::fault::{Halt, Outcome, fail_unless};
use crate::parameters::Parameters;

#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    Exact(Rational),
    /// Always finite.
    Double(f64),
}

impl Number {
    pub fn to_f64(&self) -> f64 {
        match self {
            Self::Exact(value) => value.to_f64(),
            Self::Double(value) => *value,
        }
    }

    pub fn into_exact(self) -> Rational {
        match self {
            Self::Exact(value) => value,
            Self::Double(value) => Rational::from_f64(value).unwrap_or_default(),
        }
    }

    pub(crate) fn bits(&self) -> usize {
        if let Self::Exact(value) = self { value.bit_size() } else { 64 }
    }

    /// Beside a double an exact number is rounded too, so that a printed double equals what it reads back as.
    pub(crate) fn compare(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Exact(left), Self::Exact(right)) => left.cmp(right),
            _ => self.to_f64().partial_cmp(&other.to_f64()).unwrap_or(Ordering::Equal),
        }
    }

    fn double(value: f64) -> Outcome<Self> {
        fail_unless(!value.is_nan())?;
        if value.is_finite() {
            Ok(Self::Double(value))
        } else {
            Err(Halt::error("the result is too large for a double"))
        }
    }

    fn whole(&self) -> Outcome<IBig> {
        match self {
            Self::Exact(value) if value.is_integer() => Ok(value.numerator()),
            _ => Err(Halt::ill_typed("an integer")),
        }
    }

    pub(crate) fn unary(self, primitive: Primitive) -> Outcome<Self> {
        let round: fn(&Rational) -> IBig = match (primitive, &self) {
            (Primitive::ToReal, _) => return Ok(self),
            (Primitive::Float, _) => return Self::double(self.to_f64()),
            (Primitive::Abs, Self::Exact(value)) => return Ok(Self::Exact(value.abs())),
            (Primitive::Abs, Self::Double(value)) => return Ok(Self::Double(value.abs())),
            (Primitive::Round, _) => Rational::round,
            (Primitive::Truncate, _) => Rational::trunc,
            (Primitive::Floor, _) => Rational::floor,
            (Primitive::Ceiling, _) => Rational::ceil,
            _ => return real_functions::apply(primitive, &self),
        };
        Ok(Self::Exact(round(&self.into_exact()).into()))
    }

    pub(crate) fn binary(self, primitive: Primitive, other: Self) -> Outcome<Self> {
        use Primitive::*;
        match primitive {
            Add | Subtract | Multiply | Divide => self.field_operation(primitive, other),
            Min => Ok(if self.compare(&other).is_le() { self } else { other }),
            Max => Ok(if self.compare(&other).is_ge() { self } else { other }),
            Power => {
                let exponent = other.whole()?;
                fail_unless(exponent >= IBig::ZERO)?;
                self.power(&exponent)
            }
            RealPower => real_functions::power(self, other),
            Log => real_functions::logarithm(&self, &other),
            _ => Ok(Self::Exact(integer_operation(primitive, self.whole()?, other.whole()?)?.into())),
        }
    }

    fn field_operation(self, primitive: Primitive, other: Self) -> Outcome<Self> {
        let (Self::Exact(left), Self::Exact(right)) = (&self, &other) else {
            let (left, right) = (self.to_f64(), other.to_f64());
            fail_unless(primitive != Primitive::Divide || !other.into_exact().is_zero())?;
            let result = match primitive {
                Primitive::Add => left + right,
                Primitive::Subtract => left - right,
                Primitive::Multiply => left * right,
                _ => left / right,
            };
            // NaN arises only from an operand that overflowed on becoming a double.
            return Self::double(if result.is_nan() { f64::INFINITY } else { result });
        };
        let whole = left.is_integer() && right.is_integer() && primitive != Primitive::Divide;
        let (left_bits, right_bits) = (left.bit_size(), right.bit_size());
        let grows = !whole || primitive == Primitive::Multiply;
        allow_bits(if grows { left_bits + right_bits } else { left_bits.max(right_bits) }, whole)?;
        fail_unless(primitive != Primitive::Divide || !right.is_zero())?;
        Ok(Self::Exact(match primitive {
            Primitive::Add => left + right,
            Primitive::Subtract => left - right,
            Primitive::Multiply => left * right,
            _ => left / right,
        }))
    }

    /// The exponent is not negative.
    fn power(self, exponent: &IBig) -> Outcome<Self> {
        let base = match self {
            Self::Exact(base) => base,
            Self::Double(base) => return Self::double(base.powf(exponent.to_f64().value())),
        };
        let (numerator, denominator) = (base.numerator(), base.denominator());
        let log2 = |part: &IBig| part.unsigned_abs().bit_len().saturating_sub(1);
        let growth = log2(&numerator) + log2(&denominator);
        let exponent = match usize::try_from(exponent) {
            // Zero, one and minus one only care whether the exponent is odd.
            _ if growth == 0 && !exponent.is_zero() => 2 - usize::from(exponent.bit(0)),
            Ok(exponent) => exponent,
            Err(_) => return Err(Limit::Size.into()),
        };
        allow_bits(growth.saturating_mul(exponent), base.is_integer())?;
        Ok(Self::Exact(Rational::fraction(numerator.pow(exponent), denominator.pow(exponent)).unwrap_or_default()))
    }
}

fn allow_bits(bits: usize, whole: bool) -> Outcome {
    let most = if whole { Parameters::MAX_INTEGER_BITS } else { Parameters::MAX_FRACTION_BITS };
    if bits <= most { Ok(()) } else { Err(Limit::Size.into()) }
}

fn integer_operation(primitive: Primitive, left: IBig, right: IBig) -> Outcome<IBig> {
    if primitive == Primitive::Gcd {
        allow_bits(left.bit_len().min(right.bit_len()), false)?;
        return Ok(if left.is_zero() && right.is_zero() { left } else { left.gcd(right).into() });
    }
    fail_unless(!right.is_zero())?;
    let (quotient, remainder) = dashu_base::DivRem::div_rem(left, &right);
    let rounded_up = !remainder.is_zero() && remainder.sign() != right.sign();
    Ok(match primitive {
        Primitive::FloorQuotient if rounded_up => quotient - 1,
        Primitive::FloorRemainder if rounded_up => remainder + right,
        Primitive::Quotient | Primitive::FloorQuotient => quotient,
        _ => remainder,
    })
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Exact(ref value) => value.fmt(f),
            Self::Double(0.0) => f.write_str("0"),
            Self::Double(value) if (1e-7..1e21).contains(&value.abs()) => value.fmt(f),
            Self::Double(value) => write!(f, "{value:e}"),
        }
    }
}
