//! The arithmetic primitives: computed on known numbers, made into constraints where a solver can, and else left to wait.

use toy_bytecode::Primitive;
use toy_solvers::{IntOp, IntTerm, Rational, Relation, Rounding, Unknown};

use super::bridges::as_real;
use super::reading::{self, known_int};
use super::sums::{int_term, int_unknown, known_if_possible, post, real_sum, variable_or_value};
use crate::fault::{Halt, Outcome, fail_unless};
use crate::memory::{Sort, Symbolic, Word};
use crate::parameters::Parameters;
use crate::state::{Pending, Resolved, Terms};

/// The arguments are in head normal form, any hidden one first.
pub(crate) fn call(terms: &mut Terms, primitive: Primitive, arguments: &[Word]) -> Outcome<Word> {
    use Primitive::*;
    let has_sort = matches!(primitive, Add | Subtract | Multiply | Divide | Abs | Min | Max | Power | RealPower)
        || matches!(primitive, Round | Truncate | Floor | Ceiling | ToReal | Sqrt);
    let (sort, operands) = if has_sort { (Sort::named(arguments[0]), &arguments[1..]) } else { (Sort::Int, arguments) };
    if let Some(result) = compute(terms, primitive, operands)? {
        return Ok(result);
    }
    let (left, right) = (operands[0], operands[operands.len() - 1]);
    match primitive {
        Add => return Ok(terms.symbolic(Symbolic::Add, sort, left, right)),
        Subtract => return Ok(terms.symbolic(Symbolic::Subtract, sort, left, right)),
        Multiply => return product(terms, left, right, sort),
        Divide => return ratio(terms, left, right, sort),
        ToReal => return as_real(terms, left, sort),
        _ => {}
    }
    let (left, right) = (known_if_possible(terms, left)?.word(), known_if_possible(terms, right)?.word());
    if let Some(result) = compute(terms, primitive, &[left, right][..operands.len()])? {
        return Ok(result);
    }
    match (primitive, sort) {
        (Quotient, _) => propagate(terms, IntOp::Quotient, left, right),
        (Remainder, _) => propagate(terms, IntOp::Remainder, left, right),
        (Abs, Sort::Int) => propagate(terms, IntOp::Abs, left, right),
        (Min, Sort::Int) => propagate(terms, IntOp::Min, left, right),
        (Max, Sort::Int) => propagate(terms, IntOp::Max, left, right),
        (Round | Truncate | Floor | Ceiling, Sort::Int) => Ok(left),
        (Abs | Min | Max | Round | Truncate | Floor | Ceiling, Sort::Real) => {
            let result = wait(terms, primitive, arguments, if left.is_reference() { left } else { right })?;
            if result.is_reference() {
                post_piecewise(terms, primitive, [left, right, result])?;
            }
            Ok(result)
        }
        (Power, _) => match right.as_small() {
            Some(exponent) => power(terms, left, exponent, sort),
            None => wait(
                terms,
                primitive,
                arguments,
                if right.is_reference() || !left.is_reference() { right } else { left },
            ),
        },
        _ => wait(terms, primitive, arguments, if left.is_reference() { left } else { right }),
    }
}

/// `None` unless the operands are known.
#[inline]
fn compute(terms: &mut Terms, primitive: Primitive, operands: &[Word]) -> Outcome<Option<Word>> {
    if operands.iter().any(|operand| operand.is_reference()) {
        Ok(None)
    } else {
        compute_known(terms, primitive, operands).map(Some)
    }
}

fn compute_known(terms: &mut Terms, primitive: Primitive, operands: &[Word]) -> Outcome<Word> {
    let number = |word: Word| terms.heap().read_number(word).ok_or_else(|| Halt::ill_typed("a number"));
    let result = match (primitive, operands) {
        (Primitive::Ord, &[character]) => {
            return Ok(Word::natural(reading::character(terms.heap(), character)?.into()));
        }
        (Primitive::Chr, &[code]) => {
            let character = u32::try_from(known_int(terms, code)?).ok().and_then(char::from_u32);
            return Ok(Word::character(character.ok_or(Halt::FAIL)?));
        }
        (_, &[left, right]) => {
            let (left, right) = (number(left)?, number(right)?);
            terms.spend((left.bits() + right.bits()) as u64 / Parameters::BITS_PER_STEP)?;
            left.binary(primitive, right)?
        }
        _ => number(operands[0])?.unary(primitive)?,
    };
    terms.spend(result.bits() as u64 / Parameters::BITS_PER_STEP)?;
    Ok(terms.heap_mut().store_number(&result))
}

fn product(terms: &mut Terms, left: Word, right: Word, sort: Sort) -> Outcome<Word> {
    let (mut left, mut right) = (terms.resolve(left).word(), terms.resolve(right).word());
    if left.is_reference() && right.is_reference() {
        (left, right) = (known_if_possible(terms, left)?.word(), known_if_possible(terms, right)?.word());
    }
    if let Some(result) = compute(terms, Primitive::Multiply, &[left, right])? {
        return Ok(result);
    }
    match sort {
        _ if !left.is_reference() => Ok(terms.symbolic(Symbolic::Scale, sort, left, right)),
        _ if !right.is_reference() => Ok(terms.symbolic(Symbolic::Scale, sort, right, left)),
        Sort::Int => propagate(terms, IntOp::Times, left, right),
        Sort::Real => {
            let result = terms.heap_mut().variable().word();
            post_product(terms, [left, right, result]).map(|()| result)
        }
    }
}

/// The first times the second is the third.
pub(crate) fn post_product(terms: &mut Terms, words: [Word; 3]) -> Outcome {
    let [left, right, result] = words.map(|word| real_sum(terms, word, false));
    Ok(terms.solvers().post_real_product(left?, right?, result?)?)
}

/// Tells the solvers of a piecewise linear function. The call still waits as well, so that it shows in answers and so
/// that a double gives a double.
fn post_piecewise(terms: &mut Terms, primitive: Primitive, [left, right, result]: [Word; 3]) -> Outcome {
    let mut sum = |word, is_negated| real_sum(terms, word, is_negated);
    let rounding = match primitive {
        Primitive::Floor => Rounding::Down,
        Primitive::Ceiling => Rounding::Up,
        Primitive::Truncate => Rounding::TowardZero,
        Primitive::Round => Rounding::Nearest,
        _ => {
            let is_min = primitive == Primitive::Min;
            let sums = [sum(left, is_min)?, sum(right, is_min || primitive == Primitive::Abs)?];
            let result = sum(result, is_min)?;
            return Ok(terms.solvers().post_real_max(sums, result)?);
        }
    };
    let (sum, result) = (sum(left, false)?, int_unknown(terms, result)?);
    Ok(terms.solvers().post_rounding(rounding, sum, result)?)
}

fn ratio(terms: &mut Terms, dividend: Word, divisor: Word, sort: Sort) -> Outcome<Word> {
    let (dividend, divisor) = (as_real(terms, dividend, sort)?, as_real(terms, divisor, sort)?);
    if let Resolved::Value(divisor) = known_if_possible(terms, divisor)? {
        let divisor = terms.exact(divisor)?;
        fail_unless(!divisor.is_zero())?;
        let factor = terms.heap_mut().rational(&(Rational::ONE / divisor));
        return product(terms, factor, dividend, Sort::Real);
    }
    post(terms, divisor, Relation::NotEqual, Word::ZERO, Sort::Real)?;
    let result = terms.heap_mut().variable().word();
    post_product(terms, [result, divisor, dividend]).map(|()| result)
}

/// By squaring.
fn power(terms: &mut Terms, base: Word, exponent: i64, sort: Sort) -> Outcome<Word> {
    fail_unless(exponent >= 0)?;
    let mut result = if exponent == 0 { Word::natural(1) } else { base };
    for bit in (0..exponent.checked_ilog2().unwrap_or(0)).rev() {
        result = product(terms, result, result, sort)?;
        if exponent >> bit & 1 == 1 {
            result = product(terms, result, base, sort)?;
        }
    }
    Ok(result)
}

fn propagate(terms: &mut Terms, operation: IntOp, left: Word, right: Word) -> Outcome<Word> {
    let (left, right, result) = (int_term(terms, left)?, int_term(terms, right)?, terms.store_mut().new_int());
    terms.solvers().post_arithmetic(operation, left, right, IntTerm::Var(result))?;
    Ok(terms.variable_for(Unknown::Int(result)))
}

/// Returns a variable that gets the call's result once `operand` is known.
fn wait(terms: &mut Terms, primitive: Primitive, arguments: &[Word], operand: Word) -> Outcome<Word> {
    let variable = match variable_or_value(terms, operand)? {
        Resolved::Free(variable) => variable,
        Resolved::Value(_) => {
            let arguments: Vec<Word> = arguments.iter().map(|&argument| terms.resolve(argument).word()).collect();
            return call(terms, primitive, &arguments);
        }
        _ => return Err(Halt::ill_typed("a number")),
    };
    let (suspended, result) = (terms.suspend_primitive(primitive, arguments)?, terms.heap_mut().variable().word());
    terms.suspend_on(&[variable], Pending::Wait { variable: variable.word(), call: suspended, result });
    Ok(result)
}

/// 1 minus an integer.
pub(crate) fn complement(terms: &mut Terms, word: Word) -> Outcome<Word> {
    call(terms, Primitive::Subtract, &[Word::ZERO, Word::natural(1), word])
}
