//! The coefficients of rows: integers that stay in a machine word while they can.

use std::borrow::Cow;
use std::ops::{Add, Mul, Neg};

use dashu_base::{BitTest, DivRem, Gcd, Sign};
use dashu_int::IBig;

use crate::Rational;
use crate::number::gcd;

/// `Small` exactly when the magnitude fits an `i64`, so negation and division never overflow.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Int {
    Small(i64),
    Big(IBig),
}

impl Int {
    pub const ZERO: Self = Self::Small(0);
    pub const ONE: Self = Self::Small(1);

    /// The numerator and the denominator.
    #[inline]
    pub fn parts(value: &Rational) -> (Self, Self) {
        match value.small_parts() {
            Some((numerator, denominator)) => (i128::from(numerator).into(), Self::Small(denominator)),
            None => (value.numerator().into(), value.denominator().into()),
        }
    }

    /// The quotient by a number that is not zero.
    #[inline]
    pub fn over(&self, denominator: &Self) -> Rational {
        match (self, denominator) {
            (Self::Small(a), Self::Small(b)) => Rational::from(*a) / Rational::from(*b),
            _ => dashu_ratio::RBig::from_parts_signed(self.big().into_owned(), denominator.big().into_owned()).into(),
        }
    }

    #[inline]
    pub fn to_rational(&self) -> Rational {
        match self {
            Self::Small(value) => (*value).into(),
            Self::Big(value) => value.into(),
        }
    }

    #[inline]
    pub fn big(&self) -> Cow<'_, IBig> {
        match self {
            Self::Small(value) => Cow::Owned((*value).into()),
            Self::Big(value) => Cow::Borrowed(value),
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Small(0))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self, Self::Small(1))
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match self {
            Self::Small(value) => *value < 0,
            Self::Big(value) => value.sign() == Sign::Negative,
        }
    }

    /// The machine words that it holds outside itself.
    #[inline]
    pub fn words(&self) -> usize {
        match self {
            Self::Small(_) => 0,
            Self::Big(value) => value.as_sign_words().1.len(),
        }
    }

    /// Roughly the magnitude over 2^`shift`, to guide a choice.
    #[inline]
    pub fn magnitude(&self, shift: usize) -> f64 {
        match self {
            Self::Small(value) if shift == 0 => value.abs() as f64,
            _ => {
                let big = self.big();
                let dropped = big.bit_len().saturating_sub(62);
                let leading = i64::try_from(&*big >> dropped).unwrap_or(i64::MAX);
                (leading as f64).abs() * 2f64.powi(dropped as i32 - shift as i32)
            }
        }
    }

    /// The remainder in `0..modulus`.
    #[inline]
    pub fn residue(&self, modulus: u64) -> u64 {
        match self {
            Self::Small(value) => value.rem_euclid(modulus as i64) as u64,
            Self::Big(value) => {
                let fold = |rest: u128, word: &dashu_int::Word| {
                    (rest << dashu_int::Word::BITS | u128::from(*word)) % u128::from(modulus)
                };
                let rest = value.as_sign_words().1.iter().rev().fold(0, fold) as u64;
                if self.is_negative() && rest != 0 { modulus - rest } else { rest }
            }
        }
    }

    /// `a * x + b * y`.
    #[inline]
    pub fn combine(a: &Self, x: &Self, b: &Self, y: &Self) -> Self {
        match (a, x, b, y) {
            (Self::Small(a), Self::Small(x), Self::Small(b), Self::Small(y)) => {
                (i128::from(*a) * i128::from(*x) + i128::from(*b) * i128::from(*y)).into()
            }
            _ => Self::combine_big(a, x, b, y),
        }
    }

    #[inline(never)]
    fn combine_big(a: &Self, x: &Self, b: &Self, y: &Self) -> Self {
        (&*a.big() * &*x.big() + &*b.big() * &*y.big()).into()
    }

    /// Adds `a * x`.
    #[inline]
    pub fn add_product(&mut self, a: &Self, x: &Self) {
        match (&*self, a, x) {
            (Self::Small(sum), Self::Small(a), Self::Small(x)) => {
                *self = (i128::from(*sum) + i128::from(*a) * i128::from(*x)).into();
            }
            _ => *self = a.through_big(x, |a, x| a * x + &*self.big()),
        }
    }

    #[inline(never)]
    fn through_big(&self, other: &Self, operation: impl FnOnce(&IBig, &IBig) -> IBig) -> Self {
        operation(&self.big(), &other.big()).into()
    }

    /// Truncating division, with its remainder.
    #[inline]
    pub fn div_rem(&self, divisor: &Self) -> (Self, Self) {
        match (self, divisor) {
            (Self::Small(a), Self::Small(b)) => (Self::Small(a / b), Self::Small(a % b)),
            _ => {
                let (quotient, remainder) = (&*self.big()).div_rem(&*divisor.big());
                (quotient.into(), remainder.into())
            }
        }
    }

    #[inline]
    pub fn divided_by(&self, divisor: &Self) -> Self {
        if divisor.is_one() { self.clone() } else { self.div_rem(divisor).0 }
    }

    #[inline]
    pub fn gcd(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => Self::Small(gcd(a.unsigned_abs(), b.unsigned_abs()) as i64),
            _ => self.through_big(other, |a, b| a.gcd(b).into()),
        }
    }

    /// Both, divided by their common factor. They must not both be zero.
    #[inline]
    pub fn cancel(&self, other: &Self) -> (Self, Self) {
        let common = self.gcd(other);
        (self.divided_by(&common), other.divided_by(&common))
    }

    pub fn lcm(&self, other: &Self) -> Self {
        if other.is_one() || self == other { self.clone() } else { self * &other.divided_by(&self.gcd(other)) }
    }
}

impl Default for Int {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<i128> for Int {
    #[inline]
    fn from(value: i128) -> Self {
        match i64::try_from(value) {
            Ok(small) if small != i64::MIN => Self::Small(small),
            _ => Self::Big(value.into()),
        }
    }
}

impl From<IBig> for Int {
    #[inline]
    fn from(value: IBig) -> Self {
        match i64::try_from(&value) {
            Ok(small) if small != i64::MIN => Self::Small(small),
            _ => Self::Big(value),
        }
    }
}

impl Mul for &Int {
    type Output = Int;
    #[inline]
    fn mul(self, other: &Int) -> Int {
        match (self, other) {
            (Int::Small(a), Int::Small(b)) => (i128::from(*a) * i128::from(*b)).into(),
            _ => self.through_big(other, |a, b| a * b),
        }
    }
}

impl Add for &Int {
    type Output = Int;
    #[inline]
    fn add(self, other: &Int) -> Int {
        match (self, other) {
            (Int::Small(a), Int::Small(b)) => (i128::from(*a) + i128::from(*b)).into(),
            _ => self.through_big(other, |a, b| a + b),
        }
    }
}

impl Neg for &Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        match self {
            Int::Small(value) => Int::Small(-value),
            Int::Big(value) => Int::Big(-value),
        }
    }
}
