//! Arithmetic on doubles, tried before an operation takes its slow path.

use toy_bytecode::Primitive;

use super::Flow;
use super::cpu::Cpu;
use crate::memory::{Boxed, Word};
use crate::program::comparison_mask;
use crate::program::op::Slow;

impl Cpu<'_> {
    /// `None` unless the slot calls arithmetic on a double and a double or small integer, with a finite result.
    #[inline(always)]
    pub(super) fn compute_with_doubles(&mut self) -> Option<Flow> {
        let note = self.machine.program.notes.get(self.slot_number() as usize)?;
        let (Slow::Primitive(primitive), &[_, left, right]) = (note.slow, self.operands(note.operands)) else {
            return None;
        };
        let (to, is_last) = (note.result, note.kept.is_none());
        let (left, right) = (self.follow(self.get(left)).0, self.follow(self.get(right)).0);
        if left.is_small() && right.is_small() || self.machine.is_followed_closely() {
            return None;
        }
        let (left, right) = (self.double(left)?, self.double(right)?);
        let result = match primitive {
            Primitive::Add => self.store_double(left + right)?,
            Primitive::Subtract => self.store_double(left - right)?,
            Primitive::Multiply => self.store_double(left * right)?,
            Primitive::Divide => self.store_double(left / right)?,
            _ => Word::truth(comparison_mask(primitive)? >> (left.partial_cmp(&right)? as i8 + 1) & 1 == 1),
        };
        Some(if is_last { Flow::Return(result) } else { self.assign(to, result) })
    }

    #[inline(always)]
    fn double(&self, word: Word) -> Option<f64> {
        if word.is_small() {
            return Some(word.as_small() as f64);
        }
        let (Boxed::Double, _) = word.as_boxed()? else { return None };
        Some(Word::join_double([self.read(word.address()), self.read(word.address() + 1)]))
    }

    #[inline(always)]
    fn store_double(&mut self, value: f64) -> Option<Word> {
        let halves = Word::split_double(value);
        (value.is_finite() && self.has_room(halves.len()))
            .then(|| Word::boxed(Boxed::Double, halves.len()).at(self.store(halves)))
    }
}
