//! Computes the plain arithmetic in a term before a disequality looks at it, or is woken by it.
//!
//! A variable can store a finished term, but against one with unevaluated parts it takes constructors (H11, H12). Whether
//! `N + 1` has been computed yet is up to the optimiser and the interpreter, and should not show in the answers.

use smallvec::{SmallVec, smallvec};
use toy_bytecode::{Definition, Instruction, Primitive, SymbolId, Value};

use super::Shape;
use crate::fault::Outcome;
use crate::interpreter::on_small_integers;
use crate::machine::Machine;
use crate::memory::Word;
use crate::program::Program;

/// For one suspension. It also bounds the use of the native stack.
const MOST_CALLS: usize = 64;

/// Follows functions without tests or choices down to arithmetic on small integers. It changes nothing, and gives `None`
/// for anything else.
struct Trial<'a> {
    machine: &'a Machine,
    program: &'a Program,
    calls_left: usize,
}

impl Machine {
    /// Stops at the first suspension that is more than that.
    pub(super) fn hasten(&mut self, term: Word) -> Outcome {
        let mut unseen: SmallVec<[Word; 16]> = smallvec![term];
        while let Some(word) = unseen.pop() {
            self.spend()?;
            match self.shape(word) {
                Shape::Value(term) if term.has_fields() => unseen.extend(self.heap.fields(term).iter().rev().copied()),
                open @ Shape::Suspended(_) if !self.hasten_root(open) => break,
                _ => {}
            }
        }
        Ok(())
    }

    /// Whether it was a suspension, and now has its value.
    pub(super) fn hasten_root(&mut self, shape: Shape) -> bool {
        let Shape::Suspended(cell) = shape else { return false };
        let value = Trial { machine: self, program: &self.program, calls_left: MOST_CALLS }.value(cell);
        value.map(|value| self.heap.overwrite(cell, value)).is_some()
    }
}

impl Trial<'_> {
    fn value(&mut self, word: Word) -> Option<Word> {
        let heap = &self.machine.heap;
        let word = heap.follow(word);
        if !word.is_reference() {
            return Some(word);
        }
        let call = Some(heap.content(word)).filter(|content| content.is_suspension())?;
        self.call(call.symbol(), heap.words[word.address() + 1..][..call.count()].iter().copied().map(Some).collect())
    }

    /// The arguments are the first registers. One is `None` where it could not be computed.
    fn call(&mut self, callee: SymbolId, mut registers: Vec<Option<Word>>) -> Option<Word> {
        self.calls_left = self.calls_left.checked_sub(1)?;
        let symbol =
            Some(self.program.module().symbol(callee)).filter(|it| usize::from(it.arity) == registers.len())?;
        if let (Definition::Primitive, &[.., left, right]) = (&symbol.definition, &registers[..]) {
            return on_small_integers(Primitive::named(&symbol.name)?, self.value(left?)?, self.value(right?)?);
        }
        for instruction in &symbol.function()?.code {
            let read = |value: &Value| match *value {
                Value::Register(register) => *registers.get(usize::from(register.0))?,
                Value::Integer(number) => Word::small(number),
                _ => None,
            };
            let all = |values: &[Value]| values.iter().map(read).collect::<Vec<_>>();
            let (to, result) = match instruction {
                Instruction::Move { to, value } => (to, read(value)),
                Instruction::Evaluate { register } => (register, Some(self.value(read(&Value::Register(*register))?)?)),
                Instruction::Suspend { to, callee, arguments } => (to, self.call(*callee, all(arguments))),
                Instruction::Call { to, callee, arguments } => (to, Some(self.call(*callee, all(arguments))?)),
                Instruction::TailCall { callee, arguments } => return self.call(*callee, all(arguments)),
                Instruction::TailApply { function, arguments } => {
                    let function = self.value(read(function)?).filter(|function| function.is_term())?;
                    let held = self.machine.heap.fields(function).iter().copied().map(Some);
                    return self.call(function.symbol(), held.chain(all(arguments)).collect());
                }
                _ => return None,
            };
            registers.resize(registers.len().max(usize::from(to.0) + 1), None);
            registers[usize::from(to.0)] = result;
        }
        None
    }
}
