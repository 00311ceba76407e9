//! Rationals as they are read, and as they are written in answers.

use std::fmt;
use std::str::FromStr;

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::Rational;

/// A few characters of text must not ask for megabytes of digits.
const LARGEST_EXPONENT: u32 = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParseRationalError {
    Malformed,
    ZeroDenominator,
    ExponentTooLarge,
}

impl fmt::Display for ParseRationalError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Malformed => f.write_str("expected a number such as 2, 0.25, 1e-3 or 2/3"),
            Self::ZeroDenominator => f.write_str("the denominator is zero"),
            Self::ExponentTooLarge => write!(f, "the exponent is beyond {LARGEST_EXPONENT}"),
        }
    }
}

impl std::error::Error for ParseRationalError {}

impl Rational {
    /// How many places the decimal expansion has, if it ends.
    pub fn decimal_places(&self) -> Option<usize> {
        let denominator = self.denominator().unsigned_abs();
        let twos = denominator.trailing_zeros()?;
        let odd = denominator >> twos;
        // Only one power of five has any given length.
        let fives = ((odd.bit_len() - 1) as f64 / 5f64.log2()).ceil() as usize;
        (UBig::from(5u8).pow(fives) == odd).then_some(twos.max(fives))
    }
}

/// A decimal where one ends, else a fraction. `{:.3}` first rounds to three places.
impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(places) = f.precision() {
            return write!(f, "{}", self.round_to_places(places));
        }
        match self.decimal_places() {
            None => write!(f, "{}/{}", self.numerator(), self.denominator()),
            Some(0) => write!(f, "{}", self.numerator()),
            Some(places) => {
                let digits = (self.abs().numerator() * IBig::from(10).pow(places) / self.denominator()).to_string();
                let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
                let (whole, fraction) = digits.split_at(digits.len() - places);
                write!(f, "{}{whole}.{fraction}", if self.is_negative() { "-" } else { "" })
            }
        }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Rational {
    type Err = ParseRationalError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let Some((numerator, denominator)) = text.split_once('/') else { return decimal(text) };
        let (numerator, denominator) = (decimal(numerator)?, decimal(denominator)?);
        if denominator.is_zero() { Err(ParseRationalError::ZeroDenominator) } else { Ok(numerator / denominator) }
    }
}

/// Whether the text is negative, and the text without its sign.
fn unsigned(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text))
}

fn decimal(text: &str) -> Result<Rational, ParseRationalError> {
    let (negative, text) = unsigned(text);
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (shrinks, exponent) = unsigned(exponent);
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    if [&digits, exponent].iter().any(|part| part.is_empty() || !part.bytes().all(|byte| byte.is_ascii_digit())) {
        return Err(ParseRationalError::Malformed);
    }
    let exponent = exponent.parse::<u32>().ok().filter(|exponent| *exponent <= LARGEST_EXPONENT);
    let exponent = i64::from(exponent.ok_or(ParseRationalError::ExponentTooLarge)?);
    let shift = if shrinks { -exponent } else { exponent } - fraction.len() as i64;
    let digits = Rational::from(digits.parse::<IBig>().map_err(|_| ParseRationalError::Malformed)?);
    let scale = Rational::from(IBig::from(10).pow(shift.unsigned_abs() as usize));
    let magnitude = if shift < 0 { digits / scale } else { digits * scale };
    Ok(if negative { -magnitude } else { magnitude })
}
