//! Reads float literals as exact fractions.

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

/// A literal with this many significant digits is the result of arithmetic on doubles.
const DIGITS_OF_A_ROUNDED_RESULT: usize = 15;
/// Such a result is taken to be right to this many digits.
const TRUSTED_DIGITS: usize = 14;
const LARGEST_EXPONENT: usize = 400;

/// A rounded result becomes the simplest fraction near it. MiniZinc bounds `0.1 * x + 0.7 * y` by 0.7999999999999999,
/// and taken at its word that would rule out `x = y = 1`.
pub fn exact(literal: &str) -> Option<RBig> {
    let (mantissa, exponent) = literal.split_once(['e', 'E']).unwrap_or((literal, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = exponent.parse::<isize>().ok()?.checked_sub(fraction.len() as isize)?;
    if exponent.unsigned_abs() > LARGEST_EXPONENT || mantissa.len() > LARGEST_EXPONENT {
        return None;
    }
    let digits = [whole, fraction].concat();
    let power = |exponent| RBig::from(UBig::from(10_u8).pow(exponent));
    let (value, scale) = (RBig::from(digits.parse::<IBig>().ok()?), power(exponent.unsigned_abs()));
    let value = if exponent < 0 { value / scale } else { value * scale };
    if digits.trim_matches(['-', '+', '0']).len() < DIGITS_OF_A_ROUNDED_RESULT || value.denominator().is_one() {
        return Some(value);
    }
    let doubt = &value / power(TRUSTED_DIGITS);
    Some(RBig::simplest_in(&value - &doubt, &value + &doubt))
}
