//! Arithmetic on doubles, tried before an operation takes its slow path.

use toy_bytecode::Primitive;

use super::cpu::Cpu;
use crate::memory::Word;
use crate::program::Slow;

/// `None` unless the slot calls arithmetic on a double and a double or small integer, with a finite result.
#[inline(always)]
pub(super) fn compute(cpu: &mut Cpu) -> Option<Word> {
    let note = cpu.note();
    let (Slow::Primitive(primitive), &[_, left, right]) = (note.slow, cpu.operands(note.operands)) else { return None };
    let (left, right) = (cpu.follow(cpu.get(left)).0, cpu.follow(cpu.get(right)).0);
    if left.is_small() && right.is_small() {
        return None;
    }
    let double = |word: Word| word.as_small().map(|value| value as f64).or_else(|| cpu.double(word));
    let (left, right) = (double(left)?, double(right)?);
    let result = match primitive {
        Primitive::Add => left + right,
        Primitive::Subtract => left - right,
        Primitive::Multiply => left * right,
        Primitive::Divide => left / right,
        _ => return Some(Word::truth(primitive.orderings()?.contains(left.partial_cmp(&right)?))),
    };
    result.is_finite().then(|| cpu.store_double(result))
}
