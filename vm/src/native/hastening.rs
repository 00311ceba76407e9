//! Computes suspended arithmetic on small integers before a disequality or an answer looks at it.
//!
//! A variable can store a finished term, but against one with unevaluated parts it takes constructors (H11, H12). Whether
//! `N + 1` was computed on the spot depends on when the optimiser chose to build it, and must not show in the answers.
//! Only primitives are computed: what a function's code looks like is up to the optimiser too.

use smallvec::{SmallVec, smallvec};
use toy_bytecode::Primitive;

use super::Shape;
use crate::fault::Outcome;
use crate::interpreter::on_small_integers;
use crate::machine::Machine;
use crate::memory::Word;
use crate::program::inlined;

impl Machine {
    /// Stops at the first suspension that is more than arithmetic.
    pub(super) fn hasten(&mut self, term: Word) -> Outcome {
        let mut unseen: SmallVec<[Word; 16]> = smallvec![term];
        while let Some(word) = unseen.pop() {
            self.spend()?;
            match self.shape(word) {
                Shape::Value(term) if term.has_fields() => unseen.extend(self.heap.fields(term).iter().rev().copied()),
                open @ Shape::Suspended(_) if !self.hasten_root(open)? => break,
                _ => {}
            }
        }
        Ok(())
    }

    /// Whether it was a suspension, and now has its value.
    pub(super) fn hasten_root(&mut self, shape: Shape) -> Outcome<bool> {
        let Shape::Suspended(root) = shape else { return Ok(false) };
        let mut waiting: SmallVec<[Word; 16]> = smallvec![root];
        while let Some(&cell) = waiting.last() {
            let Some((_, operands)) = self.suspended_primitive(cell) else { return Ok(false) };
            self.spend()?;
            if let Some(operand) = operands.into_iter().find(|operand| operand.is_reference()) {
                waiting.push(operand);
            } else if self.compute_early(cell) {
                waiting.pop();
            } else {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Gives a suspension its value, if it is arithmetic on what are small integers by now.
    pub(crate) fn compute_early(&mut self, cell: Word) -> bool {
        let value = self
            .suspended_primitive(cell)
            .and_then(|(primitive, [left, right])| on_small_integers(primitive, left, right));
        value.map(|value| self.heap.overwrite(cell, value)).is_some()
    }

    /// With its last two arguments.
    fn suspended_primitive(&self, cell: Word) -> Option<(Primitive, [Word; 2])> {
        let call = Some(self.heap.content(cell)).filter(|content| content.is_suspension())?;
        let primitive = inlined(self.program.module(), call.symbol())?;
        let operands = self.heap.words[cell.address() + 1..][..call.count()].last_chunk::<2>()?;
        Some((primitive, operands.map(|operand| self.heap.follow(operand))))
    }
}
