//! Numbers of any size.

use std::fmt;
use std::str::FromStr;

use dashu_int::IBig;
use toy_solvers::Rational;
use toy_vm::Number::{Double, Exact};

use crate::{Error, ErrorKind, Result};

/// An integer or a fraction of any size, or else a double. An exact number never equals a double.
///
/// ```
/// let third: toy::Number = "2/6".parse()?;
/// assert_eq!(third.to_fraction(), Some((1.into(), 3.into())));
/// assert_eq!("0.1".parse::<toy::Number>()?.to_fraction(), Some((1.into(), 10.into())));
/// assert_eq!(toy::Number::from(0.1).to_fraction(), None);
/// # Ok::<(), toy::Error>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct Number(pub(crate) toy_vm::Number);

impl Number {
    /// The exact quotient. `None` unless both are exact and the denominator is not zero.
    pub fn fraction(numerator: impl Into<Self>, denominator: impl Into<Self>) -> Option<Self> {
        match (numerator.into().0, denominator.into().0) {
            (Exact(numerator), Exact(denominator)) if !denominator.is_zero() => {
                Some(Self(Exact(numerator / denominator)))
            }
            _ => None,
        }
    }

    /// An integer from its two's complement, the lowest byte first.
    pub fn from_le_bytes(bytes: &[u8]) -> Self {
        Self::whole(IBig::from_le_bytes(bytes))
    }

    /// Whether it is exact and whole.
    pub fn is_integer(&self) -> bool {
        self.exact().is_some_and(Rational::is_integer)
    }

    /// `None` unless it is an integer that fits.
    pub fn to_i64(&self) -> Option<i64> {
        self.exact()?.to_i64()
    }

    /// The nearest double.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64()
    }

    /// The numerator and the positive denominator, in lowest terms. `None` for a double.
    pub fn to_fraction(&self) -> Option<(Self, Self)> {
        self.exact().map(|exact| (Self::whole(exact.numerator()), Self::whole(exact.denominator())))
    }

    /// The two's complement of an integer, the lowest byte first.
    pub fn to_le_bytes(&self) -> Option<Vec<u8>> {
        let integer = self.to_integer()?;
        let is_negative = integer < IBig::ZERO;
        // The magnitude of the complement has no sign to extend.
        let (_, magnitude) = if is_negative { !integer } else { integer }.into_parts();
        let bytes = magnitude.to_le_bytes().into_vec().into_iter().chain([0]);
        Some(bytes.map(|byte| if is_negative { !byte } else { byte }).collect())
    }

    pub(crate) fn to_integer(&self) -> Option<IBig> {
        self.exact().filter(|exact| exact.is_integer()).map(Rational::numerator)
    }

    pub(crate) fn exact(&self) -> Option<&Rational> {
        if let Exact(exact) = &self.0 { Some(exact) } else { None }
    }

    fn whole(integer: IBig) -> Self {
        Self(Exact(integer.into()))
    }
}

macro_rules! from_integers {
    ($($integer:ty)*) => {$(
        impl From<$integer> for Number {
            fn from(integer: $integer) -> Self {
                i64::try_from(integer).map_or_else(|_| Self::whole(integer.into()), |small| Self(Exact(small.into())))
            }
        }
    )*};
}
from_integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

/// It stays a double. A query refuses one that is not finite.
impl From<f64> for Number {
    fn from(double: f64) -> Self {
        Self(Double(double))
    }
}

/// Reads `12`, `-0.25`, `1.5e-3` or `2/3` exactly.
impl FromStr for Number {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let refused = |reason| Error::new(ErrorKind::Value, format!("cannot read `{text}` as a number: {reason}"));
        text.parse().map(|exact| Self(Exact(exact))).map_err(refused)
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Exact(exact) => exact.fmt(f),
            Double(double) => write!(f, "{double:?}"),
        }
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
