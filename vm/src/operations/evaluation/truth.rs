//! Constraints as truth values. One stays open until its truth value is wanted (it is posted), demanded (the search
//! splits) or reified (a solver gets it whole).

use toy_bytecode::Primitive;
use toy_solvers::Relation;

use crate::fault::{Halt, Outcome};
use crate::memory::{Cell, Sort, Symbolic, Word};
use crate::operations::constraints::bridges::post_bridge;
use crate::operations::constraints::globals;
use crate::operations::constraints::sums::{LinearForm, post};
use crate::operations::constraints::unification::equate;
use crate::state::{Control, Next, Resolved, Resume, Step, Terms};

/// A constraint whose truth value is open.
pub(super) enum Open {
    Comparison(Word, Relation, Word, Sort),
    /// The integer, the real, and whether they are to be the same.
    Bridge(Word, Word, bool),
    Global(Primitive, [Word; 4]),
    /// The conditions under which it is true and false.
    Decide(Word, Word),
}

impl Open {
    /// With the slot that made it.
    pub fn read(terms: &Terms, cell: Cell) -> Outcome<(Self, u32)> {
        let (operation, sort, slot, [left, right]) =
            terms.heap().as_symbolic(cell).ok_or_else(|| Halt::ill_typed("a constraint"))?;
        let open = match operation {
            Symbolic::Compare(relation) => Self::Comparison(left, relation, right, sort),
            Symbolic::Call => match terms.suspended_primitive(left).ok_or_else(|| Halt::ill_typed("a constraint"))? {
                (Primitive::Bridge, &[integer, real]) => Self::Bridge(integer, real, true),
                (Primitive::Antibridge, &[integer, real]) => Self::Bridge(integer, real, false),
                (global, given) => {
                    Self::Global(global, std::array::from_fn(|at| given.get(at).copied().unwrap_or_default()))
                }
            },
            _ => Self::Decide(left, right),
        };
        Ok((open, slot))
    }
}

pub(crate) fn comparison(
    terms: &mut Terms,
    control: &Control,
    left: Word,
    relation: Relation,
    right: Word,
    sort: Sort,
) -> Outcome<Word> {
    let (left, right) = (terms.resolve(left).word(), terms.resolve(right).word());
    if let Some(left) = terms.heap().read_number(left)
        && let Some(right) = terms.heap().read_number(right)
    {
        return Ok(Word::truth(relation.holds(left.compare(&right))));
    }
    match control.wanted(terms) {
        Some(wanted) => impose(terms, left, relation, right, sort, wanted).map(|()| Word::truth(wanted)),
        None => Ok(terms.symbolic(Symbolic::Compare(relation), sort, left, right)),
    }
}

fn impose(terms: &mut Terms, left: Word, relation: Relation, right: Word, sort: Sort, truth: bool) -> Outcome {
    match if truth { relation } else { relation.negated() } {
        Relation::Equal => equate(terms, left, right),
        relation => post(terms, left, relation, right, sort),
    }
}

/// `#==` or `#/==`. Where its truth value is demanded, the search splits: M1, then M2.
pub(crate) fn bridge(
    terms: &mut Terms,
    control: &Control,
    primitive: Primitive,
    integer: Word,
    real: Word,
) -> Outcome<Word> {
    let Some(truth) = control.wanted(terms) else { return terms.open_call(primitive, &[integer, real]) };
    post_bridge(terms, integer, real, truth == (primitive == Primitive::Bridge)).map(|()| Word::truth(truth))
}

/// `primDecide`.
pub(crate) fn decide(terms: &mut Terms, control: &mut Control, if_true: Word, if_false: Word) -> Next {
    match control.wanted(terms) {
        Some(truth) => require_and_return(terms, control, if truth { if_true } else { if_false }, truth),
        None => Next::Return(terms.symbolic(Symbolic::Decide, Sort::Int, if_true, if_false)),
    }
}

/// Gives an open constraint a truth value. Returns a condition that must then be true.
pub(super) fn assume(terms: &mut Terms, cell: Cell, truth: bool) -> Outcome<Word> {
    let (open, slot) = Open::read(terms, cell)?;
    if terms.code().note(slot).in_program {
        terms.set_site(slot);
    }
    terms.heap_mut().update(cell, Word::truth(truth));
    match open {
        Open::Comparison(left, relation, right, sort) => impose(terms, left, relation, right, sort, truth)?,
        Open::Bridge(integer, real, is_bridge) => post_bridge(terms, integer, real, is_bridge == truth)?,
        Open::Global(primitive, arguments) => globals::decode_call(terms, primitive, arguments)
            .and_then(|global| globals::impose(terms, global, truth))?,
        Open::Decide(if_true, if_false) => return Ok(if truth { if_true } else { if_false }),
    }
    Ok(Word::TRUE)
}

pub(crate) fn assume_and_return(terms: &mut Terms, control: &mut Control, cell: Cell, truth: bool) -> Step {
    Ok(match assume(terms, cell, truth)? {
        Word::TRUE => Next::Return(Word::truth(truth)),
        condition => require_and_return(terms, control, condition, truth),
    })
}

pub(crate) fn require_and_return(terms: &mut Terms, control: &mut Control, condition: Word, result: bool) -> Next {
    if !result {
        control.then(terms, Resume::Evaluate { word: Word::FALSE });
    }
    control.then(terms, Resume::Require);
    Next::Evaluate(condition)
}

/// Gives `true`, then `false`.
pub(crate) fn split(terms: &mut Terms, control: &mut Control, constraint: Cell) -> Step {
    let (open, _) = Open::read(terms, constraint)?;
    if let Open::Comparison(left, relation, right, _) = open
        && let Some(truth) = LinearForm::difference(terms, left, right)?.verdict(relation).map(Word::truth)
    {
        terms.heap_mut().update(constraint, truth);
        return Ok(Next::Return(truth));
    }
    let wanted = control.wanted(terms);
    if wanted.is_none() {
        control.or_else(terms, Resume::Deny { constraint, is_bridge: matches!(open, Open::Bridge(..)) });
    }
    assume_and_return(terms, control, constraint, wanted.unwrap_or(true))
}

/// Finds the value of a suspension or an open constraint.
pub(super) fn force(terms: &mut Terms, control: &mut Control, open: Resolved) -> Step {
    if let Resolved::Truth(cell) = open { split(terms, control, cell) } else { Ok(Next::Evaluate(open.word())) }
}
