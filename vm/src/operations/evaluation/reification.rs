//! `reify`: a truth value as 0 or 1, without splitting the search where a solver can take the constraint whole.

use toy_bytecode::Primitive;
use toy_solvers::{IntTerm, Relation};

use super::disequality::compare_openly;
use super::truth::{Open, split};
use crate::memory::{Sort, Symbolic, Word};
use crate::operations::constraints::bridges::as_real;
use crate::operations::constraints::globals;
use crate::operations::constraints::sums::{LinearForm, word_of};
use crate::state::{Control, Next, Resolved, Resume, Step, Terms};

/// Drops the next value, and reifies the word, which has one by then.
fn again(a: Word) -> Resume {
    Resume::Primitive { primitive: Primitive::Reify, ready: 1, a, b: Word::ZERO, c: Word::ZERO, d: Word::ZERO }
}

pub(crate) fn reify(terms: &mut Terms, control: &mut Control, word: Word) -> Step {
    let cell = match terms.resolve(word) {
        Resolved::Value(truth) => return Ok(Next::Return(Word::natural((truth == Word::TRUE).into()))),
        Resolved::Truth(cell) => cell,
        other => {
            control.then(terms, again(word));
            let pairs = terms.heap_mut().tuple(&[other.word(), Word::TRUE, Word::NIL]);
            return compare_openly(terms, control, pairs, true);
        }
    };
    let truth = match Open::read(terms, cell)?.0 {
        Open::Comparison(left, relation, right, sort) => {
            let form = LinearForm::difference(terms, left, right)?;
            match (form.verdict(relation), sort) {
                (Some(holds), _) => IntTerm::Value(holds.into()),
                (_, Sort::Int) => {
                    form.over_ints(terms).and_then(|sum| Ok(terms.solvers().reify_int(sum, relation)?))?
                }
                (_, Sort::Real) => {
                    form.over_reals(terms).and_then(|sum| Ok(terms.solvers().reify_real(sum, relation)?))?
                }
            }
        }
        Open::Global(primitive, arguments) => {
            let global = globals::decode_call(terms, primitive, arguments)?;
            terms.solvers().reify_global(global)?
        }
        Open::Bridge(..) if terms.has_tolerance() => {
            control.then(terms, again(word));
            return split(terms, control, cell);
        }
        Open::Bridge(integer, real, is_bridge) => {
            let same = as_real(terms, integer, Sort::Int)?;
            let relation = if is_bridge { Relation::Equal } else { Relation::NotEqual };
            let equation = terms.symbolic(Symbolic::Compare(relation), Sort::Real, same, real);
            return reify(terms, control, equation);
        }
        Open::Decide(_, negation) => {
            control.then(terms, Resume::Complement);
            control.then(terms, again(negation));
            return Ok(Next::Evaluate(negation));
        }
    };
    Ok(Next::Return(word_of(terms, truth)))
}
