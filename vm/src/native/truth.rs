//! Comparisons of unknowns. One stays open until its truth value is wanted (it is posted), demanded (the search splits)
//! or reified (the FD solver gets it whole).

use toy_solvers::Relation;

use super::{Native, Shape, Sort, Step};
use crate::fault::{Halt, Outcome};
use crate::machine::{Machine, Next};
use crate::memory::{FrameKind, Symbolic, Word};

impl Machine {
    /// The only truth value that the continuation does not reject at once.
    pub(super) fn wanted(&self) -> Option<bool> {
        for frame in self.frames() {
            let note = || &self.program.notes[frame.frame_detail()];
            match frame.frame_kind() {
                FrameKind::Update => {}
                FrameKind::Call | FrameKind::Slow if note().passes_on => {}
                FrameKind::Call | FrameKind::Slow => return note().wanted_result,
                FrameKind::Demand => return note().wanted_operand,
                _ => return (Native::of(frame) == Some(Native::Require)).then_some(true),
            }
        }
        None
    }

    pub(super) fn comparison(&mut self, left: Word, relation: Relation, right: Word, sort: Sort) -> Step {
        let (left, right) = (self.shape(left).word(), self.shape(right).word());
        if let Some((left, right)) = self.heap.read_number(left).zip(self.heap.read_number(right)) {
            return Ok(Next::Return(Word::truth(relation.holds(left.compare(&right)))));
        }
        let Some(wanted) = self.wanted() else {
            return Ok(Next::Return(self.symbolic(Symbolic::Compare(relation), sort, left, right)));
        };
        self.impose(left, if wanted { relation } else { relation.negated() }, right, sort)?;
        Ok(Next::Return(Word::truth(wanted)))
    }

    fn impose(&mut self, left: Word, relation: Relation, right: Word, sort: Sort) -> Outcome {
        if relation == Relation::Equal { self.equate(left, right) } else { self.post(left, relation, right, sort) }
    }

    fn open_comparison(&self, cell: Word) -> Outcome<(Word, Relation, Word, Sort)> {
        let [header, left, right] = self.heap.record(cell);
        match header.as_symbolic() {
            Some((Symbolic::Compare(relation), sort)) => Ok((left, relation, right, sort)),
            _ => Err(Halt::ill_typed("a comparison")),
        }
    }

    pub(super) fn assume(&mut self, cell: Word, truth: bool) -> Outcome {
        let (left, relation, right, sort) = self.open_comparison(cell)?;
        let written_at = self.heap.content(cell).address();
        if self.program.notes[written_at].in_program {
            self.site = written_at as u32;
        }
        self.heap.overwrite(cell, Word::truth(truth));
        self.impose(left, if truth { relation } else { relation.negated() }, right, sort)
    }

    /// Gives `true`, then `false`.
    pub(super) fn split(&mut self, cell: Word) -> Step {
        let (left, relation, right, _) = self.open_comparison(cell)?;
        let form = self.difference(left, right)?;
        if form.terms.is_empty() {
            let truth = Word::truth(relation.holds(form.constant.sign()));
            self.heap.overwrite(cell, truth);
            return Ok(Next::Return(truth));
        }
        let wanted = self.wanted();
        if wanted.is_none() {
            self.or_else(Native::Assume, &[cell]);
        }
        let truth = wanted.unwrap_or(true);
        self.assume(cell, truth).map(|()| Next::Return(Word::truth(truth)))
    }

    pub(super) fn reify(&mut self, word: Word) -> Step {
        let cell = match self.shape(word) {
            Shape::Value(truth) => return Ok(Next::Return(Word::index(usize::from(truth == Word::TRUE)))),
            Shape::Truth(cell) => cell,
            other => {
                self.retry_primitive(toy_bytecode::Primitive::Reify, &[word]);
                let pairs = self.heap.tuple(&[other.word(), Word::TRUE, Word::NIL]);
                return self.compare_openly(pairs, Word::TRUE);
            }
        };
        let (left, relation, right, sort) = self.open_comparison(cell)?;
        let form = self.difference(left, right)?;
        if sort == Sort::Real || form.terms.is_empty() {
            self.retry_primitive(toy_bytecode::Primitive::Reify, &[word]);
            return self.split(cell);
        }
        let sum = self.int_linear(form)?;
        let truth = self.solvers().reify_int(sum, relation)?;
        Ok(Next::Return(self.word_of(truth)))
    }

    pub(super) fn require_and_return(&mut self, condition: Word, result: Word) -> Step {
        if result != Word::TRUE {
            self.then(Native::Evaluate, &[result]);
        }
        self.then(Native::Require, &[]);
        Ok(Next::Evaluate(condition))
    }

    pub(super) fn decide(&mut self, if_true: Word, if_false: Word) -> Step {
        match self.wanted() {
            Some(false) => return self.require_and_return(if_false, Word::FALSE),
            None => self.or_else(Native::Otherwise, &[if_false]),
            Some(true) => {}
        }
        self.require_and_return(if_true, Word::TRUE)
    }
}
