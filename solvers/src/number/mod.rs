//! Exact rational numbers that stay in machine words while they can.

mod arithmetic;
#[cfg(test)]
mod tests;
mod text;

use std::cmp::Ordering;
use std::num::NonZeroU64;
use std::sync::Arc;

use dashu_base::{BitTest, Sign};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

pub(crate) use arithmetic::gcd;
pub use text::ParseRationalError;

/// An exact rational number. Cloning never allocates.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Repr);

/// Always in lowest terms, and `Small` whenever both parts fit an `i64`, so equal numbers are equal bit for bit.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64, NonZeroU64),
    Big(Arc<RBig>),
}

impl Rational {
    pub const ZERO: Self = Self::whole(0);
    pub const ONE: Self = Self::whole(1);

    #[inline]
    const fn whole(value: i64) -> Self {
        Self(Repr::Small(value, NonZeroU64::MIN))
    }

    /// The fraction `numerator / denominator`, which has no value when the denominator is zero.
    pub fn fraction(numerator: IBig, denominator: IBig) -> Option<Self> {
        if denominator.is_zero() {
            return None;
        }
        Some(match (i64::try_from(&numerator), i64::try_from(&denominator)) {
            (Ok(numerator), Ok(denominator)) => Self::whole(numerator) / Self::whole(denominator),
            _ => RBig::from_parts_signed(numerator, denominator).into(),
        })
    }

    /// From parts that share no factor; the denominator is positive.
    #[inline]
    fn reduced(numerator: i128, denominator: i128) -> Self {
        match (i64::try_from(numerator), i64::try_from(denominator).ok().and_then(|d| NonZeroU64::new(d as u64))) {
            (Ok(numerator), Some(denominator)) => Self(Repr::Small(numerator, denominator)),
            _ => Self::wide(numerator, denominator),
        }
    }

    #[cold]
    fn wide(numerator: i128, denominator: i128) -> Self {
        RBig::from_parts_signed(numerator.into(), denominator.into()).into()
    }

    /// Numerator and denominator, if both fit a machine word.
    #[inline]
    pub fn small_parts(&self) -> Option<(i64, i64)> {
        match self.0 {
            Repr::Small(numerator, denominator) => Some((numerator, denominator.get() as i64)),
            Repr::Big(_) => None,
        }
    }

    pub fn numerator(&self) -> IBig {
        match &self.0 {
            Repr::Small(numerator, _) => (*numerator).into(),
            Repr::Big(big) => big.numerator().clone(),
        }
    }

    /// Always positive.
    pub fn denominator(&self) -> IBig {
        match &self.0 {
            Repr::Small(_, denominator) => denominator.get().into(),
            Repr::Big(big) => big.denominator().clone().into(),
        }
    }

    pub fn to_rbig(&self) -> RBig {
        match &self.0 {
            Repr::Small(numerator, denominator) => RBig::from_parts((*numerator).into(), denominator.get().into()),
            Repr::Big(big) => RBig::clone(big),
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0, _))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        self.to_i64() == Some(1)
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        self.signum() < 0
    }

    #[inline]
    pub fn is_positive(&self) -> bool {
        self.signum() > 0
    }

    /// -1, 0 or 1.
    #[inline]
    pub fn signum(&self) -> i32 {
        match &self.0 {
            Repr::Small(numerator, _) => numerator.signum() as i32,
            Repr::Big(big) if big.sign() == Sign::Negative => -1,
            Repr::Big(_) => 1,
        }
    }

    /// How the number compares with zero.
    #[inline]
    pub fn sign(&self) -> Ordering {
        self.signum().cmp(&0)
    }

    #[inline]
    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Repr::Small(_, denominator) => denominator.get() == 1,
            Repr::Big(big) => big.denominator().is_one(),
        }
    }

    /// The value, if it is whole and fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(numerator, NonZeroU64::MIN) => Some(numerator),
            _ => None,
        }
    }

    /// The nearest double; an infinity beyond their range.
    #[inline]
    pub fn to_f64(&self) -> f64 {
        const EXACT: u64 = 1 << f64::MANTISSA_DIGITS;
        match self.0 {
            Repr::Small(numerator, denominator) if numerator.unsigned_abs() <= EXACT && denominator.get() <= EXACT => {
                numerator as f64 / denominator.get() as f64
            }
            _ => self.wide_to_f64(),
        }
    }

    fn wide_to_f64(&self) -> f64 {
        let (numerator, denominator) = (self.abs().numerator(), self.denominator());
        // The weight of the last bit of the result, first guessed one too low at worst.
        let mut exponent = (numerator.bit_len() as i64 - denominator.bit_len() as i64 - 53).max(-1074);
        let magnitude = loop {
            if exponent > 971 {
                break f64::INFINITY;
            }
            let top = &numerator << (-exponent).max(0) as usize;
            let bottom = &denominator << exponent.max(0) as usize;
            let quotient = &top / &bottom;
            let Some(digits) = u64::try_from(&quotient).ok().filter(|digits| digits >> 53 == 0) else {
                exponent += 1;
                continue;
            };
            let rounds_up = match ((top - quotient * &bottom) << 1).cmp(&bottom) {
                Ordering::Equal => digits & 1 == 1,
                order => order.is_gt(),
            };
            // The leading digit carries into the exponent field, which serves subnormals and overflow too.
            break f64::from_bits((((exponent + 1074) as u64) << 52) + digits + u64::from(rounds_up));
        };
        if self.is_negative() { -magnitude } else { magnitude }
    }

    /// The exact value of a finite double.
    pub fn from_f64(value: f64) -> Option<Self> {
        if value.abs() < 9e18 && value.fract() == 0.0 {
            return Some(Self::whole(value as i64));
        }
        RBig::try_from(value).ok().map(Self::from)
    }

    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// One divided by the number, which like `/` must not be given zero.
    pub fn recip(&self) -> Self {
        &Self::ONE / self
    }

    #[inline]
    pub fn floor(&self) -> IBig {
        match &self.0 {
            Repr::Small(numerator, denominator) => numerator.div_euclid(denominator.get() as i64).into(),
            Repr::Big(big) => big.floor(),
        }
    }

    pub fn ceil(&self) -> IBig {
        if self.is_integer() { self.numerator() } else { self.floor() + IBig::ONE }
    }

    pub fn trunc(&self) -> IBig {
        if self.is_negative() { self.ceil() } else { self.floor() }
    }

    /// The nearest whole number, halves away from zero.
    pub fn round(&self) -> IBig {
        let half = Self::reduced(1, 2);
        if self.is_negative() { (self - half).ceil() } else { (self + half).floor() }
    }

    /// The nearest multiple of 10^-`places`, halves away from zero.
    pub fn round_to_places(&self, places: usize) -> Self {
        let scale = Self::from(IBig::from(10).pow(places));
        Self::from((self * &scale).round()) / scale
    }

    /// The bits of the numerator and of the denominator together.
    pub fn bit_size(&self) -> usize {
        match &self.0 {
            Repr::Small(numerator, denominator) => {
                (128 - numerator.unsigned_abs().leading_zeros() - denominator.leading_zeros()) as usize
            }
            Repr::Big(big) => big.numerator().bit_len() + big.denominator().bit_len(),
        }
    }

    /// Roughly what the number holds outside itself.
    #[inline]
    pub fn heap_bytes(&self) -> usize {
        match self.0 {
            Repr::Small(..) => 0,
            Repr::Big(_) => size_of::<RBig>() + 16 + self.bit_size() / 8,
        }
    }
}

impl Default for Rational {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<i64> for Rational {
    #[inline]
    fn from(value: i64) -> Self {
        Self::whole(value)
    }
}

impl From<IBig> for Rational {
    #[inline]
    fn from(value: IBig) -> Self {
        i64::try_from(&value).map_or_else(|_| Self(Repr::Big(Arc::new(value.into()))), Self::whole)
    }
}

impl From<&IBig> for Rational {
    fn from(value: &IBig) -> Self {
        value.clone().into()
    }
}

impl From<RBig> for Rational {
    fn from(value: RBig) -> Self {
        let small = |denominator: &UBig| NonZeroU64::new(i64::try_from(denominator).ok()? as u64);
        match (i64::try_from(value.numerator()), small(value.denominator())) {
            (Ok(numerator), Some(denominator)) => Self(Repr::Small(numerator, denominator)),
            _ => Self(Repr::Big(Arc::new(value))),
        }
    }
}

impl From<Rational> for RBig {
    fn from(value: Rational) -> Self {
        value.to_rbig()
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.small_parts(), other.small_parts()) {
            (Some((a, b)), Some((c, d))) => (i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b))),
            _ => self.wide_cmp(other),
        }
    }
}

impl Rational {
    fn wide_cmp(&self, other: &Self) -> Ordering {
        let by_value = || (self.numerator() * other.denominator()).cmp(&(other.numerator() * self.denominator()));
        self.signum().cmp(&other.signum()).then_with(by_value)
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
