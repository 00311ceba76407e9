//! Strict equality, normal forms, and narrowing of variables that have constraints.

use super::truth::{assume, force};
use crate::fault::Halt;
use crate::memory::{Pattern, Word};
use crate::operations::constraints::sums::known_if_possible;
use crate::operations::constraints::unification::{self, Blocked, Worklist, equate, same_head};
use crate::state::{Control, Next, Observation, Resolved, Resume, Step, Terms};

/// Runs the unification, and gives it what it is blocked on.
#[inline]
pub(crate) fn unify(terms: &mut Terms, control: &mut Control, mut worklist: Worklist) -> Step {
    loop {
        match unification::unify(terms, &mut worklist)? {
            None => return Ok(Next::SUCCEED),
            Some(Blocked::Truth(cell, truth)) => match assume(terms, cell, truth)? {
                Word::TRUE => {}
                condition => worklist.push(condition, Word::TRUE),
            },
            Some(Blocked::On(open)) => {
                let pairs = worklist.store(terms.heap_mut());
                control.then(terms, Resume::Unify { pairs });
                return force(terms, control, open);
            }
        }
    }
}

/// Returns the word once nothing in it is left to evaluate.
pub(crate) fn normal_form(terms: &mut Terms, control: &mut Control, word: Word) -> Step {
    control.then(terms, Resume::Evaluate { word });
    normalise(terms, control, Worklist::of(word, Word::ZERO))
}

/// Only the left of each pair counts.
pub(crate) fn normalise(terms: &mut Terms, control: &mut Control, mut worklist: Worklist) -> Step {
    while let Some((word, _)) = worklist.pop(terms.heap()) {
        match terms.resolve(word) {
            Resolved::Value(term) if term.has_fields() => {
                terms.spend(1)?;
                let fields = terms.heap().fields(term).iter().rev().filter(|field| !field.is_atomic());
                fields.for_each(|&field| worklist.push(field, Word::ZERO));
            }
            open if open.is_unevaluated() => {
                worklist.push(word, Word::ZERO);
                let pairs = worklist.store(terms.heap_mut());
                control.then(terms, Resume::Normalise { pairs });
                return force(terms, control, open);
            }
            _ => {}
        }
    }
    Ok(Next::SUCCEED)
}

/// Returns a value that the fast path of a switch can decide on, trying its cases from `case` on.
pub(crate) fn narrow(terms: &mut Terms, control: &mut Control, word: Word, switch: usize, case: usize) -> Step {
    let resolved = known_if_possible(terms, word)?;
    let cases = &terms.code().switches()[switch].cases;
    let variable = match resolved {
        Resolved::Value(value) if value.is_number() => {
            let mut literals = cases.iter().filter_map(|case| case.pattern.literal());
            return literals.find(|&it| same_head(terms.heap(), value, it)).map(Next::Return).ok_or(Halt::FAIL);
        }
        Resolved::Value(value) => return Ok(Next::Return(value)),
        Resolved::Free(variable) | Resolved::Sum(variable, _) => variable.word(),
        open => return force(terms, control, open),
    };
    let pattern = cases.get(case).ok_or(Halt::FAIL)?.pattern;
    if case + 1 < cases.len() {
        control.or_else(terms, Resume::Narrow { word: variable, switch, case: case + 1 });
    }
    let term = match pattern {
        Pattern::Term(head) => terms.heap_mut().skeleton(head),
        Pattern::Literal(literal) => {
            // The rule after a `try_exclusive` may accept other numbers, so this is a choice even as the last case.
            terms.note_effect();
            literal
        }
    };
    terms.observe(|| Observation::Narrowing);
    equate(terms, variable, term).map(|()| Next::Return(term))
}
