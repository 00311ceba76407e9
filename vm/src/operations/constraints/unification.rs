//! Unification with the occurs check, over terms that are evaluated as it descends (H3 to H6).
//!
//! Invariant: the worklist holds all that is left to do. So the algorithm can stop at a part that needs evaluating, and
//! its caller resumes it later; a clash is found before what lies beyond it is demanded.

use smallvec::SmallVec;

use super::speculation::speculate;
use super::sums::equate_sum;
use crate::fault::{Halt, Outcome};
use crate::memory::{Cell, Content, Heap, Word};
use crate::state::{Observation, Resolved, Terms};

/// A stack of pairs of terms. Its newer part is off the heap, so that only what outlasts an evaluation is copied there.
pub(crate) struct Worklist {
    recent: SmallVec<[(Word, Word); 4]>,
    /// Nil, or a tuple of two terms and the rest.
    stored: Word,
}

/// What unification cannot do by itself.
pub(crate) enum Blocked {
    /// This suspension or open constraint needs a value. Its pair is still on the worklist.
    On(Resolved),
    /// This open constraint must be given that truth value.
    Truth(Cell, bool),
}

/// What a variable would be bound to, as far as the first part that needs work.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scan {
    Finished,
    /// Finished but for sums.
    Symbolic,
    Unevaluated,
    Occurs,
}

impl Worklist {
    #[inline]
    pub fn of(left: Word, right: Word) -> Self {
        let mut worklist = Self::stored(Word::NIL);
        worklist.push(left, right);
        worklist
    }

    #[inline]
    pub fn stored(stored: Word) -> Self {
        Self { recent: SmallVec::new(), stored }
    }

    pub fn is_empty(&self) -> bool {
        self.recent.is_empty() && self.stored == Word::NIL
    }

    #[inline]
    pub fn push(&mut self, left: Word, right: Word) {
        self.recent.push((left, right));
    }

    /// H3: the fields of two values with the same head, the leftmost on top.
    #[inline]
    pub fn push_fields(&mut self, heap: &Heap, left: Word, right: Word) {
        for (&left, &right) in heap.fields(left).iter().zip(heap.fields(right)).rev() {
            if left != right || !left.is_atomic() {
                self.push(left, right);
            }
        }
    }

    #[inline]
    pub fn pop(&mut self, heap: &Heap) -> Option<(Word, Word)> {
        self.recent.pop().or_else(|| {
            let [left, right, rest] = (self.stored != Word::NIL).then(|| heap.record(self.stored))?;
            self.stored = rest;
            Some((left, right))
        })
    }

    #[inline]
    pub fn store(&mut self, heap: &mut Heap) -> Word {
        for &(left, right) in &self.recent {
            self.stored = heap.tuple(&[left, right, self.stored]);
        }
        self.recent.clear();
        self.stored
    }
}

/// Unifies the pairs until none is left, or until it is blocked.
#[inline]
pub(crate) fn unify(terms: &mut Terms, worklist: &mut Worklist) -> Outcome<Option<Blocked>> {
    use Resolved::*;
    while let Some((left, right)) = worklist.pop(terms.heap()) {
        match (terms.resolve(left), terms.resolve(right)) {
            (Value(left), Value(right)) => {
                terms.spend(1)?;
                if !same_head(terms.heap(), left, right) {
                    return Err(terms.fail_on(Observation::Clash(left, right)));
                }
                worklist.push_fields(terms.heap(), left, right);
            }
            (Truth(cell), Value(truth)) | (Value(truth), Truth(cell)) => {
                return Ok(Some(Blocked::Truth(cell, truth == Word::TRUE)));
            }
            (open @ Suspended(_), _) | (_, open @ Suspended(_)) | (open @ Truth(_), _) | (_, open @ Truth(_)) => {
                worklist.push(left, right);
                return Ok(Some(Blocked::On(open)));
            }
            (Sum(sum, sort), other) | (other, Sum(sum, sort)) => equate_sum(terms, sum, other, sort)?,
            (Free(left), Free(right)) => terms.merge(left, right)?,
            // H4
            (Free(variable), Value(term)) | (Value(term), Free(variable)) => match scan(terms, term, variable)? {
                Scan::Finished => terms.bind(variable, term)?,
                // H6
                Scan::Occurs => return Err(terms.fail_on(Observation::Occurs(variable.word(), term))),
                Scan::Symbolic | Scan::Unevaluated => bind_to_shell(terms, variable, term, worklist)?,
            },
        }
    }
    Ok(None)
}

/// For sides with nothing in them to evaluate.
pub(crate) fn equate(terms: &mut Terms, left: Word, right: Word) -> Outcome {
    unify(terms, &mut Worklist::of(left, right))?.map_or(Ok(()), |_| Err(Halt::ill_typed("a value in normal form")))
}

/// Whether two values are the same number, character or symbol.
#[inline]
pub(crate) fn same_head(heap: &Heap, left: Word, right: Word) -> bool {
    if left.as_boxed().is_none() && right.as_boxed().is_none() {
        return left.key() == right.key();
    }
    heap.read_number(left).zip(heap.read_number(right)).is_some_and(|(left, right)| left.compare(&right).is_eq())
}

#[inline]
pub(crate) fn scan(terms: &mut Terms, term: Word, variable: Cell) -> Outcome<Scan> {
    let mut found = Scan::Finished;
    let (mut next, mut unseen) = (Some(term), SmallVec::<[Word; 16]>::new());
    while let Some(word) = next.take().or_else(|| unseen.pop()) {
        match terms.resolve(word) {
            Resolved::Value(term) if term.has_fields() => {
                terms.spend(1)?;
                for &field in terms.heap().fields(term).iter().rev().filter(|field| !field.is_atomic()) {
                    next.replace(field).into_iter().for_each(|later| unseen.push(later));
                }
            }
            Resolved::Free(cell) if cell == variable => return Ok(Scan::Occurs),
            Resolved::Value(_) | Resolved::Free(_) => {}
            Resolved::Sum(..) => found = Scan::Symbolic,
            Resolved::Truth(_) | Resolved::Suspended(_) => return Ok(Scan::Unevaluated),
        }
    }
    Ok(found)
}

/// H5 for a term with unevaluated parts. A variable only ever holds a normal form, so it gets a copy in which each such
/// part is a new variable, and those are then equated with their parts.
fn bind_to_shell(terms: &mut Terms, variable: Cell, term: Word, worklist: &mut Worklist) -> Outcome {
    let before = terms.heap().bytes();
    let (shell, mut fields) = terms.heap_mut().copy(term);
    let (mut outer, first_part) = (Vec::new(), worklist.recent.len());
    let may_wake = terms.heap().content(variable) != Content::UNBOUND;
    loop {
        let Some(field) = fields.next() else {
            let Some(rest) = outer.pop() else { break };
            fields = rest;
            continue;
        };
        let word = terms.heap().field(field);
        if may_wake {
            let part = terms.resolve(word);
            speculate(terms, part)?;
        }
        let copy = match terms.resolve(word) {
            Resolved::Value(inner) if inner.has_fields() => {
                terms.spend(1)?;
                terms.allow_bytes(terms.heap().bytes() - before)?;
                let (copy, inner_fields) = terms.heap_mut().copy(inner);
                outer.extend(Some(std::mem::replace(&mut fields, inner_fields)).filter(|rest| rest.len() > 0));
                copy
            }
            Resolved::Free(cell) if cell == variable => {
                return Err(terms.fail_on(Observation::Occurs(variable.word(), term)));
            }
            finished @ (Resolved::Value(_) | Resolved::Free(_)) => finished.word(),
            open => {
                let stand_in = terms.heap_mut().variable().word();
                worklist.push(stand_in, open.word());
                stand_in
            }
        };
        terms.heap_mut().set_field(field, copy);
    }
    worklist.recent[first_part..].reverse();
    terms.bind(variable, shell)
}
