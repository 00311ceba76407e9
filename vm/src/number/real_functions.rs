//! Roots, logarithms and their kin: exact where the result is rational, else a double.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::IBig;
use toy_bytecode::Primitive;
use toy_solvers::Rational;

use super::Number;
use crate::fault::{Halt, Outcome, fail_unless};
use crate::parameters::Parameters;

pub(super) fn apply(primitive: Primitive, argument: &Number) -> Outcome<Number> {
    use Primitive::*;
    let exact = argument.clone().into_exact();
    let beyond_one = exact.abs().cmp(&Rational::ONE);
    fail_unless(match primitive {
        Sqrt => !exact.is_negative(),
        Ln => exact.is_positive(),
        Cot | Coth => !exact.is_zero(),
        Asin | Acos => beyond_one.is_le(),
        Atanh => beyond_one.is_lt(),
        Acoth => beyond_one.is_gt(),
        Acosh => exact >= Rational::ONE,
        _ => true,
    })?;
    if matches!(argument, Number::Exact(_)) {
        // By the theorem of Lindemann and Weierstrass, no other rational argument gives a rational result.
        let rational = match primitive {
            Sqrt => root(&exact, 2),
            Ln | Acos | Acosh if exact.is_one() => Some(Rational::ZERO),
            Sin | Tan | Asin | Atan | Sinh | Tanh | Asinh | Atanh if exact.is_zero() => Some(Rational::ZERO),
            Exp | Cos | Cosh if exact.is_zero() => Some(Rational::ONE),
            _ => None,
        };
        if let Some(result) = rational {
            return Ok(Number::Exact(result));
        }
    }
    let x = argument.to_f64();
    let result = match primitive {
        Sqrt if x.is_normal() || exact.is_zero() => x.sqrt(),
        Sqrt => (ln(&exact) / 2.0).exp(),
        Ln => ln(&exact),
        Exp => x.exp(),
        Sin => x.sin(),
        Cos => x.cos(),
        Tan => x.tan(),
        Cot => x.tan().recip(),
        Asin => x.asin(),
        Acos => x.acos(),
        Atan => x.atan(),
        Acot => x.recip().atan(),
        Sinh => x.sinh(),
        Cosh => x.cosh(),
        Tanh => x.tanh(),
        Coth => x.tanh().recip(),
        Asinh => x.asinh(),
        Acosh => x.acosh(),
        Atanh => x.atanh(),
        Acoth => x.recip().atanh(),
        _ => return Err(Halt::ill_typed("a function of one real")),
    };
    // The argument is in the function's domain, so NaN means that it overflowed on becoming a double.
    Number::double(if result.is_nan() { f64::INFINITY } else { result })
}

/// Of a positive number, which may be beyond the range of doubles.
fn ln(value: &Rational) -> f64 {
    let of_integer = |integer: IBig| {
        let dropped = integer.bit_len().saturating_sub(64);
        (integer >> dropped).to_f64().value().ln() + dropped as f64 * std::f64::consts::LN_2
    };
    let double = value.to_f64();
    if double.is_normal() { double.ln() } else { of_integer(value.numerator()) - of_integer(value.denominator()) }
}

/// Of a number that is not negative, if the root is rational.
fn root(value: &Rational, degree: usize) -> Option<Rational> {
    let of_integer = |integer: IBig| {
        let integer = integer.unsigned_abs();
        let root = if degree > integer.bit_len() { integer.clone().min(1u8.into()) } else { integer.nth_root(degree) };
        let is_exact = if root.bit_len() <= 1 { root == integer } else { root.pow(degree) == integer };
        is_exact.then(|| IBig::from(root))
    };
    Rational::fraction(of_integer(value.numerator())?, of_integer(value.denominator())?)
}

pub(super) fn power(base: Number, exponent: Number) -> Outcome<Number> {
    let (exact_base, exact_exponent) = (base.clone().into_exact(), exponent.clone().into_exact());
    fail_unless(!exact_base.is_negative() || exact_exponent.is_integer())?;
    fail_unless(!exact_base.is_zero() || !exact_exponent.is_negative())?;
    if let (Number::Exact(_), Number::Exact(_)) = (&base, &exponent) {
        let degree = usize::try_from(&exact_exponent.denominator()).unwrap_or(usize::MAX);
        if let Some(root) = if degree == 1 { Some(exact_base.clone()) } else { root(&exact_base, degree) } {
            let root = if exact_exponent.is_negative() { root.recip() } else { root };
            return Number::Exact(root).power(&exact_exponent.abs().numerator());
        }
    }
    let (x, y) = (base.to_f64(), exponent.to_f64());
    Number::double(if x.is_normal() || !exact_base.is_positive() { x.powf(y) } else { (ln(&exact_base) * y).exp() })
}

pub(super) fn logarithm(base: &Number, argument: &Number) -> Outcome<Number> {
    let (exact_base, exact_argument) = (base.clone().into_exact(), argument.clone().into_exact());
    fail_unless(exact_base.is_positive() && !exact_base.is_one() && exact_argument.is_positive())?;
    let estimate = ln(&exact_argument) / ln(&exact_base);
    if let (Number::Exact(_), Number::Exact(_)) = (base, argument) {
        let is_near = |&denominator: &usize| {
            let scaled = estimate * denominator as f64;
            (scaled - scaled.round()).abs() < 1e-6
        };
        if let Some(denominator) = (1..=Parameters::LOGARITHM_DENOMINATORS).find(is_near) {
            let numerator = (estimate * denominator as f64).round() as i64;
            let candidate = Number::Exact(Rational::fraction(numerator.into(), denominator.into()).unwrap_or_default());
            if power(base.clone(), candidate.clone()).is_ok_and(|result| result == *argument) {
                return Ok(candidate);
            }
        }
    }
    Number::double(if estimate.is_nan() { f64::INFINITY } else { estimate })
}
