//! Constraints as truth values. One stays open until its truth value is wanted (it is posted), demanded (the search
//! splits) or reified (a solver gets it whole).

use toy_bytecode::Primitive;
use toy_solvers::{IntTerm, Relation};

use super::{Native, Shape, Sort, Step};
use crate::fault::{Halt, Outcome};
use crate::machine::{Machine, Next};
use crate::memory::{FrameKind, Symbolic, Word};
use crate::program::op::Wanted;

/// How many conjunctions are looked through for what is wanted of them all.
const MOST_CONJUNCTIONS: usize = 32;

impl Machine {
    /// The only truth value that the continuation does not reject at once.
    pub(super) fn wanted(&self) -> Option<bool> {
        let mut conjunctions = 0;
        for frame in self.frames() {
            let note = || &self.program.notes[frame.frame_detail()];
            let wanted = match frame.frame_kind() {
                FrameKind::Update => continue,
                FrameKind::Call | FrameKind::Slow if note().passes_on => continue,
                FrameKind::Call | FrameKind::Slow => note().wanted_result,
                FrameKind::Demand => note().wanted_operand,
                _ if Native::of(frame) == Some(Native::Require) => Wanted::Only(true),
                _ => Wanted::Either,
            };
            match wanted {
                Wanted::AsCaller if conjunctions < MOST_CONJUNCTIONS => conjunctions += 1,
                Wanted::Only(truth) if truth || conjunctions == 0 => return Some(truth),
                _ => return None,
            }
        }
        None
    }

    pub(super) fn open_call(&mut self, primitive: Primitive, arguments: &[Word]) -> Outcome<Word> {
        let call = self.suspend_primitive(primitive, arguments)?;
        Ok(self.symbolic(Symbolic::Call, Sort::Int, call, Word::TRUE))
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

    fn open_truth(&self, cell: Word) -> Outcome<(Symbolic, Sort, [Word; 2])> {
        let [header, left, right] = self.heap.record(cell);
        let (operation, sort) = header.as_symbolic().ok_or_else(|| Halt::ill_typed("a constraint"))?;
        Ok((operation, sort, [left, right]))
    }

    /// Gives an open constraint a truth value. Returns a condition that must then be true.
    pub(super) fn assume(&mut self, cell: Word, truth: bool) -> Outcome<Word> {
        let (operation, sort, [left, right]) = self.open_truth(cell)?;
        let written_at = self.heap.content(cell).address();
        if self.program.notes[written_at].in_program {
            self.site = written_at as u32;
        }
        self.heap.overwrite(cell, Word::truth(truth));
        match operation {
            Symbolic::Compare(relation) => {
                self.impose(left, if truth { relation } else { relation.negated() }, right, sort)?
            }
            Symbolic::Call => match self.suspended_bridge(left) {
                Some((integer, real, is_bridge)) => self.post_bridge(integer, real, is_bridge == truth)?,
                None => self.suspended_global(left).and_then(|global| self.impose_global(global, truth))?,
            },
            _ => return Ok(if truth { left } else { right }),
        }
        Ok(Word::TRUE)
    }

    pub(super) fn assume_and_return(&mut self, cell: Word, truth: bool) -> Step {
        match self.assume(cell, truth)? {
            Word::TRUE => Ok(Next::Return(Word::truth(truth))),
            condition => self.require_and_return(condition, Word::truth(truth)),
        }
    }

    /// Gives `true`, then `false`.
    pub(super) fn split(&mut self, cell: Word) -> Step {
        let (operation, _, [left, right]) = self.open_truth(cell)?;
        if let Symbolic::Compare(relation) = operation {
            let form = self.difference(left, right)?;
            if form.terms.is_empty() {
                let truth = Word::truth(relation.holds(form.constant.sign()));
                self.heap.overwrite(cell, truth);
                return Ok(Next::Return(truth));
            }
        }
        let wanted = self.wanted();
        if wanted.is_none() {
            let is_bridge = operation == Symbolic::Call && self.suspended_bridge(left).is_some();
            self.or_else(if is_bridge { Native::Unbridge } else { Native::Assume }, &[cell]);
        }
        self.assume_and_return(cell, wanted.unwrap_or(true))
    }

    pub(super) fn reify(&mut self, word: Word) -> Step {
        let cell = match self.shape(word) {
            Shape::Value(truth) => return Ok(Next::Return(Word::index(usize::from(truth == Word::TRUE)))),
            Shape::Truth(cell) => cell,
            other => {
                self.retry_primitive(Primitive::Reify, &[word]);
                let pairs = self.heap.tuple(&[other.word(), Word::TRUE, Word::NIL]);
                return self.compare_openly(pairs, Word::TRUE);
            }
        };
        let truth = match self.open_truth(cell)? {
            (Symbolic::Compare(relation), sort, [left, right]) => match (self.difference(left, right)?, sort) {
                (form, _) if form.terms.is_empty() => IntTerm::Value(relation.holds(form.constant.sign()).into()),
                (form, Sort::Int) => {
                    self.int_linear(form).and_then(|sum| Ok(self.solvers().reify_int(sum, relation)?))?
                }
                (form, Sort::Real) => {
                    self.real_linear(form).and_then(|sum| Ok(self.solvers().reify_real(sum, relation)?))?
                }
            },
            (Symbolic::Call, _, [call, _]) => match self.suspended_bridge(call) {
                None => self.suspended_global(call).and_then(|global| Ok(self.solvers().reify_global(global)?))?,
                Some((integer, real, is_bridge)) if self.options.tolerance.is_zero() => {
                    let same = self.as_real(integer, Sort::Int)?;
                    let relation = if is_bridge { Relation::Equal } else { Relation::NotEqual };
                    let equation = self.symbolic(Symbolic::Compare(relation), Sort::Real, same, real);
                    return self.reify(equation);
                }
                Some(_) => {
                    self.retry_primitive(Primitive::Reify, &[word]);
                    return self.split(cell);
                }
            },
            (_, _, [_, negation]) => {
                self.then(Native::Complement, &[]);
                self.retry_primitive(Primitive::Reify, &[negation]);
                return Ok(Next::Evaluate(negation));
            }
        };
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
            Some(true) => self.require_and_return(if_true, Word::TRUE),
            Some(false) => self.require_and_return(if_false, Word::FALSE),
            None => Ok(Next::Return(self.symbolic(Symbolic::Decide, Sort::Int, if_true, if_false))),
        }
    }

    /// Before anything relies on the solvers having a solution: what they put off must be decided.
    #[inline]
    pub(crate) fn confirm(&mut self) -> Outcome {
        if !self.store.needs_confirming() {
            return Ok(());
        }
        if self.store.has_near_bridges() {
            self.solvers().choose_reals()?;
        }
        if self.has_woken() { Ok(()) } else { Ok(self.store.check_conditionals()?) }
    }
}
