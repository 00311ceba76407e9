//! The values of numbers, characters and strings that the lexer has accepted.

use bumpalo::Bump;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use toy_bytecode::text::unescape;

use crate::core::Number;
use crate::limits;
use crate::problem::Problem;
use crate::source::Span;

/// What stands between the quotes, with its escapes undone.
pub fn unquote(token: &str) -> impl Iterator<Item = char> {
    let mut rest = token[1..token.len() - 1].chars();
    std::iter::from_fn(move || {
        let first = rest.next()?;
        if first != '\\' {
            return Some(first);
        }
        let (character, after) = unescape(rest.as_str())?;
        rest = after.chars();
        Some(character)
    })
}

/// A number with a point or an exponent is a `real`; any other fits `int` too.
pub fn is_decimal(token: &str) -> bool {
    !token.bytes().all(|byte| byte.is_ascii_digit())
}

/// The exact value.
pub fn number<'a>(arena: &'a Bump, token: &str, negative: bool, span: Span) -> Result<Number<'a>, Box<Problem>> {
    if token.len() > limits::LITERAL_SIZE {
        return Err(Problem::limit(span, "this number is too long", limits::LITERAL_SIZE, "characters").into());
    }
    if let Ok(small) = token.parse::<i64>() {
        return Ok(Number::Integer(if negative { -small } else { small }));
    }
    let (mantissa, exponent) = token.split_once(['e', 'E']).unwrap_or((token, "0"));
    let Some(exponent) = exponent.parse::<i32>().ok().filter(|power| power.unsigned_abs() <= limits::EXPONENT) else {
        return Err(Problem::limit(span, "this exponent is too large", limits::EXPONENT as usize, "either way").into());
    };
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits: IBig = [whole, fraction].concat().parse().expect("the lexer accepts only digits here");
    let digits = if negative { -digits } else { digits };
    let shift = exponent - fraction.len() as i32;
    let scale = UBig::from(10u8).pow(shift.unsigned_abs() as usize);
    let value = if shift < 0 { RBig::from_parts(digits, scale) } else { RBig::from(digits * scale) };
    let (numerator, denominator) = value.into_parts();
    Ok(match i64::try_from(&numerator) {
        Ok(small) if denominator.is_one() => Number::Integer(small),
        _ => Number::Ratio {
            negative,
            numerator: arena.alloc_slice_copy(&numerator.into_parts().1.to_le_bytes()),
            denominator: arena.alloc_slice_copy(&denominator.to_le_bytes()),
        },
    })
}
