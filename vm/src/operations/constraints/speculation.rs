//! Cheap eagerness (Faxén 2000), after the fact: computes suspended cheap primitives before a disequality or an answer
//! looks at them.
//!
//! Invariant: whether the interpreter computed `N + 1` on the spot or suspended it does not show in the answers. It
//! could, since a variable stores a finished term but takes constructors against an unevaluated one (H11, H12).

use smallvec::{SmallVec, smallvec};
use toy_bytecode::Primitive;

use crate::fault::Outcome;
use crate::memory::{Cell, Small, Word};
use crate::state::{Resolved, Terms};

/// Stops at the first suspension that is more than cheap arithmetic.
pub(crate) fn speculate_within(terms: &mut Terms, term: Word) -> Outcome {
    let mut unseen: SmallVec<[Word; 16]> = smallvec![term];
    while let Some(word) = unseen.pop() {
        terms.spend(1)?;
        match terms.resolve(word) {
            Resolved::Value(term) => unseen.extend(terms.heap().fields(term).iter().rev().copied()),
            open @ Resolved::Suspended(_) if !speculate(terms, open)? => break,
            _ => {}
        }
    }
    Ok(())
}

/// Whether it was a suspension, and now has its value.
pub(crate) fn speculate(terms: &mut Terms, resolved: Resolved) -> Outcome<bool> {
    let Resolved::Suspended(root) = resolved else { return Ok(false) };
    let mut waiting: SmallVec<[Cell; 16]> = smallvec![root];
    while let Some(&cell) = waiting.last() {
        let Some((_, operands)) = cheap_call(terms, cell) else { return Ok(false) };
        terms.spend(1)?;
        if let Some(operand) = operands.into_iter().find_map(Word::as_cell) {
            waiting.push(operand);
        } else if compute_early(terms, cell) {
            waiting.pop();
        } else {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Gives a suspension its value, if it is a cheap primitive on what are small integers by now.
pub(crate) fn compute_early(terms: &mut Terms, cell: Cell) -> bool {
    let value = cheap_call(terms, cell).and_then(|(primitive, [left, right])| {
        Small::both(left, right).and_then(|(left, right)| Small::compute(primitive, left, right))
    });
    value.map(|value| terms.heap_mut().update(cell, value)).is_some()
}

/// With its last two arguments.
fn cheap_call(terms: &Terms, cell: Cell) -> Option<(Primitive, [Word; 2])> {
    let (primitive, arguments) = terms.suspended_primitive(cell.word()).filter(|call| call.0.is_cheap())?;
    Some((primitive, arguments.last_chunk()?.map(|operand| terms.heap().follow(operand))))
}
