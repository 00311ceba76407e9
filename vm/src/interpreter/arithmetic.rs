//! Arithmetic on small integers. Anything else, overflow included, takes the slow path.

use toy_bytecode::Primitive;

use super::Flow;
use super::cpu::Cpu;
use crate::memory::Word;
use crate::program::comparison_mask;
use crate::program::op::{Branch, Fallback, In, Operands, Out, Target};

// The operands are still tagged: each is twice its value.

#[inline(always)]
pub(super) fn add(left: i64, right: i64) -> Option<Word> {
    left.checked_add(right).map(|sum| Word(sum as u64))
}

#[inline(always)]
pub(super) fn subtract(left: i64, right: i64) -> Option<Word> {
    left.checked_sub(right).map(|difference| Word(difference as u64))
}

#[inline(always)]
pub(super) fn multiply(left: i64, right: i64) -> Option<Word> {
    left.checked_mul(right >> 1).map(|product| Word(product as u64))
}

#[inline(always)]
pub(super) fn quotient(left: i64, right: i64) -> Option<Word> {
    left.checked_div(right).and_then(Word::small)
}

#[inline(always)]
pub(super) fn remainder(left: i64, right: i64) -> Option<Word> {
    left.checked_rem(right).map(|remainder| Word(remainder as u64))
}

#[inline(always)]
pub(super) fn compare(mask: u8, left: i64, right: i64) -> Option<Word> {
    Some(Word::truth(mask >> (left.cmp(&right) as i8 + 1) & 1 == 1))
}

#[inline(always)]
pub(super) fn any(primitive: Primitive, left: i64, right: i64) -> Option<Word> {
    match primitive {
        Primitive::Multiply => multiply(left, right),
        Primitive::Quotient => quotient(left, right),
        Primitive::Remainder => remainder(left, right),
        Primitive::Abs => right.checked_abs().map(|magnitude| Word(magnitude as u64)),
        Primitive::Min => Some(Word(left.min(right) as u64)),
        Primitive::Max => Some(Word(left.max(right) as u64)),
        // By a positive divisor, rounding down is Euclid's division.
        Primitive::FloorQuotient => (right > 0).then(|| left.div_euclid(right)).and_then(Word::small),
        Primitive::FloorRemainder => (right > 0).then(|| Word(left.rem_euclid(right) as u64)),
        _ => compare(comparison_mask(primitive)?, left, right),
    }
}

/// What the interpreter would compute in place of suspending the call.
pub(crate) fn on_small_integers(primitive: Primitive, left: Word, right: Word) -> Option<Word> {
    let (left, right) = both_small(left, right)?;
    match primitive {
        Primitive::Add => add(left, right),
        Primitive::Subtract => subtract(left, right),
        _ => any(primitive, left, right),
    }
}

#[inline(always)]
fn both_small(left: Word, right: Word) -> Option<(i64, i64)> {
    Word(left.0 | right.0).is_small().then_some((left.0 as i64, right.0 as i64))
}

impl Cpu<'_> {
    /// What to do about operands that are not both small integers as they stand.
    #[inline(always)]
    fn prepare(&mut self, operands: Operands) -> Flow {
        match self.inspect_both(operands) {
            Ok([(left, _), (right, _)]) if both_small(left, right).is_some() => Flow::Dispatch,
            Ok(_) => Flow::Slow,
            Err(demand) => demand,
        }
    }

    #[inline(always)]
    pub(super) fn compute(&mut self, to: Out, operands: Operands, op: impl Fn(i64, i64) -> Option<Word>) -> Flow {
        match both_small(self.get(operands.left), self.get(operands.right)) {
            Some((left, right)) => op(left, right).map_or(Flow::Slow, |result| self.assign(to, result)),
            None => self.prepare(operands),
        }
    }

    #[inline(always)]
    fn choose(&mut self, holds: bool, branch: &Branch) -> Flow {
        // A real branch is predicted; a conditional move would make the next dispatch wait for the operands.
        if holds {
            self.go(branch.then)
        } else {
            std::hint::black_box(());
            self.go(branch.otherwise)
        }
    }

    #[inline(always)]
    pub(super) fn branch(&mut self, operands: Operands, branch: &Branch, test: impl Fn(i64, i64) -> bool) -> Flow {
        match both_small(self.get(operands.left), self.get(operands.right)) {
            Some((left, right)) => self.choose(test(left, right), branch),
            None => self.prepare(operands),
        }
    }

    #[inline(always)]
    pub(super) fn branch_if_equal(&mut self, operands: Operands, branch: &Branch) -> Flow {
        self.decide_equal(operands).map_or_else(|flow| flow, |equal| self.choose(equal, branch))
    }

    #[inline(always)]
    pub(super) fn equal(&mut self, negated: bool, to: Out, operands: Operands) -> Flow {
        self.decide_equal(operands).map_or_else(|flow| flow, |equal| self.assign(to, Word::truth(equal != negated)))
    }

    /// Computes in place of suspending where that is sure to be cheaper, and has no effect.
    #[inline(always)]
    pub(super) fn guess(
        &mut self,
        to: Out,
        Operands { left, right }: Operands,
        fallback: &Fallback,
        op: impl Fn(i64, i64) -> Option<Word>,
    ) -> Flow {
        let known = both_small(self.get(left), self.get(right))
            .or_else(|| both_small(self.follow(self.get(left)).0, self.follow(self.get(right)).0));
        match known.and_then(|(left, right)| op(left, right)) {
            Some(result) => self.assign(to, result),
            None if fallback.header.count() == 2 => self.suspend(to, fallback.header, &[left, right]),
            None => self.suspend(to, fallback.header, &[fallback.sort, left, right]),
        }
    }

    #[inline(always)]
    pub(super) fn unless_known(&mut self, operand: In, target: Target) -> Flow {
        match self.follow(self.get(operand)) {
            (word, _) if word.is_small() => self.assign(operand as Out, word),
            _ => self.go(target),
        }
    }
}
