//! The arithmetic primitives: computed on known numbers, made into constraints where a solver can, and else left to wait.

use toy_bytecode::Primitive;
use toy_solvers::{IntOp, IntTerm, Rational, Relation, Rounding, Unknown};

use super::primitives::sort_named;
use super::waking::Pending;
use super::{Shape, Sort};
use crate::fault::{Halt, Outcome, fail_unless};
use crate::machine::Machine;
use crate::memory::{Symbolic, Word};

impl Machine {
    /// The arguments are in head normal form, any hidden one first.
    pub(super) fn arithmetic(&mut self, primitive: Primitive, arguments: &[Word]) -> Outcome<Word> {
        use Primitive::*;
        let has_sort = matches!(primitive, Add | Subtract | Multiply | Divide | Abs | Min | Max | Power | RealPower)
            || matches!(primitive, Round | Truncate | Floor | Ceiling | ToReal | Sqrt);
        let (sort, operands) =
            if has_sort { (sort_named(arguments[0]), &arguments[1..]) } else { (Sort::Int, arguments) };
        if let Some(result) = self.compute(primitive, operands)? {
            return Ok(result);
        }
        let (left, right) = (operands[0], operands[operands.len() - 1]);
        match primitive {
            Add => return Ok(self.symbolic(Symbolic::Add, sort, left, right)),
            Subtract => return Ok(self.symbolic(Symbolic::Subtract, sort, left, right)),
            Multiply => return self.product(left, right, sort),
            Divide => return self.ratio(left, right, sort),
            ToReal => return self.as_real(left, sort),
            _ => {}
        }
        let (left, right) = (self.known_if_possible(left)?.word(), self.known_if_possible(right)?.word());
        if let Some(result) = self.compute(primitive, &[left, right][..operands.len()])? {
            return Ok(result);
        }
        match (primitive, sort) {
            (Quotient, _) => self.propagate(IntOp::Quotient, left, right),
            (Remainder, _) => self.propagate(IntOp::Remainder, left, right),
            (Abs, Sort::Int) => self.propagate(IntOp::Abs, left, right),
            (Min, Sort::Int) => self.propagate(IntOp::Min, left, right),
            (Max, Sort::Int) => self.propagate(IntOp::Max, left, right),
            (Round | Truncate | Floor | Ceiling, Sort::Int) => Ok(left),
            (Abs | Min | Max | Round | Truncate | Floor | Ceiling, Sort::Real) => {
                let result = self.wait(primitive, arguments, if left.is_reference() { left } else { right })?;
                if result.is_reference() {
                    self.post_piecewise(primitive, [left, right, result])?;
                }
                Ok(result)
            }
            (Power, _) if right.is_small() => self.power(left, right.as_small(), sort),
            (Power, _) if right.is_reference() => self.wait(primitive, arguments, right),
            _ => self.wait(primitive, arguments, if left.is_reference() { left } else { right }),
        }
    }

    /// `None` unless the operands are known.
    fn compute(&mut self, primitive: Primitive, operands: &[Word]) -> Outcome<Option<Word>> {
        if operands.iter().any(|operand| operand.is_reference()) {
            return Ok(None);
        }
        let number = |word: Word| self.heap.read_number(word).ok_or_else(|| Halt::ill_typed("a number"));
        let result = match (primitive, operands) {
            (Primitive::Ord, &[character]) => return Ok(Some(Word::index(self.character(character)? as usize))),
            (Primitive::Chr, &[code]) => {
                let character = u32::try_from(self.known_int(code)?).ok().and_then(char::from_u32);
                return Ok(Some(Word::character(character.ok_or(Halt::FAIL)?)));
            }
            (_, &[left, right]) => {
                let (left, right) = (number(left)?, number(right)?);
                self.store.watchdog.spend((left.bits() + right.bits()) as u64 / 256)?;
                left.binary(primitive, right)?
            }
            _ => number(operands[0])?.unary(primitive)?,
        };
        self.store.watchdog.spend(result.bits() as u64 / 256)?;
        Ok(Some(self.heap.store_number(&result)))
    }

    fn product(&mut self, left: Word, right: Word, sort: Sort) -> Outcome<Word> {
        let (mut left, mut right) = (self.shape(left).word(), self.shape(right).word());
        if left.is_reference() && right.is_reference() {
            (left, right) = (self.known_if_possible(left)?.word(), self.known_if_possible(right)?.word());
        }
        if let Some(result) = self.compute(Primitive::Multiply, &[left, right])? {
            return Ok(result);
        }
        match sort {
            _ if !left.is_reference() => Ok(self.symbolic(Symbolic::Scale, sort, left, right)),
            _ if !right.is_reference() => Ok(self.symbolic(Symbolic::Scale, sort, right, left)),
            Sort::Int => self.propagate(IntOp::Times, left, right),
            Sort::Real => {
                let result = self.heap.variable();
                self.post_product([left, right, result]).map(|()| result)
            }
        }
    }

    /// The first times the second is the third.
    pub(super) fn post_product(&mut self, words: [Word; 3]) -> Outcome {
        let [left, right, result] = words.map(|word| self.expand(word).and_then(|form| self.real_linear(form)));
        Ok(self.solvers().post_real_product(left?, right?, result?)?)
    }

    /// The call waits all the same, to show in answers and to keep a double a double.
    fn post_piecewise(&mut self, primitive: Primitive, [left, right, result]: [Word; 3]) -> Outcome {
        let mut sum = |word, is_negated| {
            let form = if is_negated { self.difference(Word::ZERO, word) } else { self.expand(word) }?;
            self.real_linear(form)
        };
        let rounding = match primitive {
            Primitive::Floor => Rounding::Down,
            Primitive::Ceiling => Rounding::Up,
            Primitive::Truncate => Rounding::TowardZero,
            Primitive::Round => Rounding::Nearest,
            _ => {
                let is_min = primitive == Primitive::Min;
                let sums = [sum(left, is_min)?, sum(right, is_min || primitive == Primitive::Abs)?];
                let result = sum(result, is_min)?;
                return Ok(self.solvers().post_real_max(sums, result)?);
            }
        };
        let (sum, result) = (sum(left, false)?, self.int_unknown(result)?);
        Ok(self.solvers().post_rounding(rounding, sum, result)?)
    }

    fn ratio(&mut self, dividend: Word, divisor: Word, sort: Sort) -> Outcome<Word> {
        let (dividend, divisor) = (self.as_real(dividend, sort)?, self.as_real(divisor, sort)?);
        if let Shape::Value(divisor) = self.known_if_possible(divisor)? {
            let divisor = self.exact(divisor)?;
            fail_unless(!divisor.is_zero())?;
            let factor = self.heap.rational(&(Rational::ONE / divisor));
            return self.product(factor, dividend, Sort::Real);
        }
        self.post(divisor, Relation::NotEqual, Word::ZERO, Sort::Real)?;
        let result = self.heap.variable();
        self.post_product([result, divisor, dividend]).map(|()| result)
    }

    /// By squaring.
    fn power(&mut self, base: Word, exponent: i64, sort: Sort) -> Outcome<Word> {
        fail_unless(exponent >= 0)?;
        let mut result = if exponent == 0 { Word::index(1) } else { base };
        for bit in (0..exponent.checked_ilog2().unwrap_or(0)).rev() {
            result = self.product(result, result, sort)?;
            if exponent >> bit & 1 == 1 {
                result = self.product(result, base, sort)?;
            }
        }
        Ok(result)
    }

    fn propagate(&mut self, operation: IntOp, left: Word, right: Word) -> Outcome<Word> {
        let (left, right, result) = (self.int_term(left)?, self.int_term(right)?, self.store.new_int());
        self.solvers().post_arithmetic(operation, left, right, IntTerm::Var(result))?;
        Ok(self.variable_for(Unknown::Int(result)))
    }

    /// Returns a variable that gets the call's result once `operand` is known.
    fn wait(&mut self, primitive: Primitive, arguments: &[Word], operand: Word) -> Outcome<Word> {
        let variable = match self.variable_or_value(operand)? {
            Shape::Free(variable) => variable,
            Shape::Value(_) => {
                let arguments: Vec<Word> = arguments.iter().map(|&argument| self.shape(argument).word()).collect();
                return self.arithmetic(primitive, &arguments);
            }
            _ => return Err(Halt::ill_typed("a number")),
        };
        let (call, result) = (self.suspend_primitive(primitive, arguments)?, self.heap.variable());
        self.suspend_on(&[variable], Pending::Wait { variable, call, result });
        Ok(result)
    }
}
