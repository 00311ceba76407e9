//! Strict equality (H3 to H6), normal forms, and narrowing of variables that have constraints.

use smallvec::{SmallVec, smallvec};

use super::{Agenda, Native, Shape, Step};
use crate::debug::Sight;
use crate::fault::{Halt, Outcome};
use crate::machine::{Machine, Next};
use crate::memory::Word;

/// What a variable would be bound to, as far as the first part that needs work.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scan {
    Finished,
    /// Finished but for sums.
    Symbolic,
    Unevaluated,
    Occurs,
}

impl Machine {
    /// Descends as the two sides are evaluated, so a clash is found before what lies beyond it is demanded.
    pub(super) fn unify(&mut self, mut agenda: Agenda) -> Step {
        use Shape::*;
        while let Some((left, right)) = agenda.pop(&self.heap) {
            match (self.shape(left), self.shape(right)) {
                (Value(left), Value(right)) => {
                    self.spend()?;
                    if !self.same_head(left, right) {
                        return Err(self.fail_on(Sight::Clash(left, right)));
                    }
                    if left.has_fields() {
                        agenda.push_fields(&self.heap, left, right);
                    }
                }
                (Truth(cell), Value(truth)) | (Value(truth), Truth(cell)) => {
                    match self.assume(cell, truth == Word::TRUE)? {
                        Word::TRUE => {}
                        condition => agenda.push(condition, Word::TRUE),
                    }
                }
                (open @ Suspended(_), _) | (_, open @ Suspended(_)) | (open @ Truth(_), _) | (_, open @ Truth(_)) => {
                    agenda.push(left, right);
                    let rest = agenda.store(&mut self.heap);
                    self.then(Native::Unify, &[rest]);
                    return self.force(open);
                }
                (Sum(sum, sort), other) | (other, Sum(sum, sort)) => self.equate_sum(sum, other, sort)?,
                (Free(left), Free(right)) => self.merge(left, right)?,
                // H4
                (Free(variable), Value(term)) | (Value(term), Free(variable)) => match self.scan(term, variable)? {
                    Scan::Finished => self.bind(variable, term)?,
                    // H6
                    Scan::Occurs => return Err(self.fail_on(Sight::Occurs(variable, term))),
                    Scan::Symbolic | Scan::Unevaluated => self.bind_to_shell(variable, term, &mut agenda)?,
                },
            }
        }
        Ok(Next::SUCCEED)
    }

    /// Whether two values are the same number, character or symbol.
    pub(super) fn same_head(&self, left: Word, right: Word) -> bool {
        if left.as_boxed().is_none() && right.as_boxed().is_none() {
            return if left.has_fields() { left.key() == right.key() } else { left == right };
        }
        let numbers = self.heap.read_number(left).zip(self.heap.read_number(right));
        numbers.is_some_and(|(left, right)| left.compare(&right).is_eq())
    }

    pub(super) fn scan(&mut self, term: Word, variable: Word) -> Outcome<Scan> {
        let mut found = Scan::Finished;
        let mut unseen: SmallVec<[Word; 16]> = smallvec![term];
        while let Some(word) = unseen.pop() {
            match self.shape(word) {
                Shape::Value(term) if term.has_fields() => {
                    self.spend()?;
                    unseen.extend(self.heap.fields(term).iter().rev().copied().filter(|field| !field.is_atomic()));
                }
                Shape::Free(cell) if cell == variable => return Ok(Scan::Occurs),
                Shape::Value(_) | Shape::Free(_) => {}
                Shape::Sum(..) => found = Scan::Symbolic,
                Shape::Truth(_) | Shape::Suspended(_) => return Ok(Scan::Unevaluated),
            }
        }
        Ok(found)
    }

    /// H5 for a term with unevaluated parts. A variable only ever holds a normal form, so it gets a copy in which each such
    /// part is a new variable, and those are then equated with their parts.
    fn bind_to_shell(&mut self, variable: Word, term: Word, agenda: &mut Agenda) -> Outcome {
        let start = self.heap.top();
        let shell = term.at(start);
        self.copy_fields(term);
        let mut parts: SmallVec<[(Word, Word); 4]> = SmallVec::new();
        let mut uncopied: SmallVec<[usize; 16]> = (start..start + term.count()).rev().collect();
        let may_wake = self.heap.content(variable) != Word::UNBOUND;
        while let Some(address) = uncopied.pop() {
            if may_wake {
                let part = self.shape(self.heap[address]);
                self.hasten_root(part)?;
            }
            self.heap.words[address] = match self.shape(self.heap[address]) {
                Shape::Value(inner) if inner.has_fields() => {
                    self.spend()?;
                    self.allow_bytes((self.heap.top() - start) * size_of::<Word>())?;
                    let copy = self.copy_fields(inner);
                    uncopied.extend((copy..copy + inner.count()).rev());
                    inner.at(copy)
                }
                Shape::Free(cell) if cell == variable => return Err(self.fail_on(Sight::Occurs(variable, term))),
                Shape::Value(word) | Shape::Free(word) => word,
                open => {
                    let stand_in = self.heap.variable();
                    parts.push((stand_in, open.word()));
                    stand_in
                }
            };
        }
        parts.into_iter().rev().for_each(|(stand_in, part)| agenda.push(stand_in, part));
        self.bind(variable, shell)
    }

    fn copy_fields(&mut self, term: Word) -> usize {
        self.heap.words.extend_from_within(term.address()..term.address() + term.count());
        self.heap.top() - term.count()
    }

    /// Returns the word once nothing in it is left to evaluate.
    pub(super) fn normal_form(&mut self, word: Word) -> Step {
        self.then(Native::Evaluate, &[word]);
        self.normalise(Agenda::of(word, Word::ZERO))
    }

    /// Only the left of each pair counts.
    pub(super) fn normalise(&mut self, mut agenda: Agenda) -> Step {
        while let Some((word, _)) = agenda.pop(&self.heap) {
            match self.shape(word) {
                Shape::Value(term) if term.has_fields() => {
                    self.spend()?;
                    let fields = self.heap.fields(term).iter().rev().filter(|field| !field.is_atomic());
                    fields.for_each(|&field| agenda.push(field, Word::ZERO));
                }
                open @ (Shape::Suspended(_) | Shape::Truth(_)) => {
                    agenda.push(word, Word::ZERO);
                    let rest = agenda.store(&mut self.heap);
                    self.then(Native::Normalise, &[rest]);
                    return self.force(open);
                }
                Shape::Value(_) | Shape::Free(_) | Shape::Sum(..) => {}
            }
        }
        Ok(Next::SUCCEED)
    }

    /// Returns a value that a switch's fast path can decide on, trying its cases from `index` on.
    pub(super) fn narrow(&mut self, word: Word, table: usize, index: usize) -> Step {
        let variable = match self.known_if_possible(word)? {
            Shape::Value(value) if value.is_number() => {
                let mut patterns = self.program.switches[table].cases.iter().map(|case| case.pattern);
                return patterns.find(|&pattern| self.same_head(value, pattern)).map(Next::Return).ok_or(Halt::FAIL);
            }
            Shape::Value(value) => return Ok(Next::Return(value)),
            Shape::Free(variable) | Shape::Sum(variable, _) => variable,
            open => return self.force(open),
        };
        let cases = &self.program.switches[table].cases;
        let (pattern, is_last) = (cases.get(index).ok_or(Halt::FAIL)?.pattern, index + 1 == cases.len());
        if !is_last {
            self.or_else(Native::Narrow, &[variable, Word::index(table), Word::index(index + 1)]);
        }
        self.effects += u64::from(!pattern.is_term());
        let term = if pattern.is_term() { self.heap.skeleton(pattern) } else { pattern };
        self.observe(|| Sight::Narrowing);
        self.equate(variable, term)?;
        Ok(Next::Return(term))
    }

    /// For sides with nothing in them to evaluate.
    pub(super) fn equate(&mut self, left: Word, right: Word) -> Outcome {
        match self.unify(Agenda::of(left, right))? {
            Next::Return(Word::TRUE) => Ok(()),
            _ => Err(Halt::ill_typed("a value in normal form")),
        }
    }
}
