//! Finite domains, and what a program may ask about them.

use toy_bytecode::Primitive;
use toy_solvers::{IntSet, IntTerm, MAX_VALUE, Unknown};

use super::reading::{int_set, known_int, list};
use super::sums::{int_term, known_if_possible, word_of};
use crate::fault::{Halt, Outcome, fail_unless};
use crate::memory::{Sort, Word};
use crate::state::Terms;

/// Carries out a primitive of `Kind::Domain`. `failures` is the machine's count of them.
pub(crate) fn call(terms: &mut Terms, primitive: Primitive, first: Word, second: Word, failures: u64) -> Outcome<Word> {
    match primitive {
        Primitive::Within => within(terms, first, second).map(|()| Word::TRUE),
        Primitive::Member => member(terms, first, second),
        Primitive::Ranges => ranges(terms, first),
        Primitive::Neighbours => neighbours(terms, first),
        Primitive::IsIntVariable => {
            known_if_possible(terms, first).map(|it| Word::truth(terms.sort_of(it) == Some(Sort::Int)))
        }
        Primitive::Degree => {
            Ok(Word::natural(int_term(terms, first)?.var().map_or(0, |int| terms.store().fd().degree(int) as u64)))
        }
        Primitive::Statistic => {
            let counters = terms.store().fd().counters();
            let all = [counters.propagations, counters.entailments, counters.prunings, failures, counters.constraints];
            let count = usize::try_from(known_int(terms, first)?).ok().and_then(|index| all.get(index));
            count.map(|&count| Word::natural(count)).ok_or_else(|| Halt::ill_typed("the number of a statistic"))
        }
        _ => Ok(terms.heap_mut().int(MAX_VALUE)),
    }
}

fn within(terms: &mut Terms, items: Word, bounds: Word) -> Outcome {
    let set = int_set(terms, bounds)?;
    list(terms.heap(), items)?.into_iter().try_for_each(|item| match int_term(terms, item)? {
        IntTerm::Var(unknown) => Ok(terms.solvers().restrict(unknown, &set)?),
        IntTerm::Value(value) => fail_unless(set.contains(value)),
    })
}

fn member(terms: &mut Terms, item: Word, bounds: Word) -> Outcome<Word> {
    let set = int_set(terms, bounds)?;
    let truth = match int_term(terms, item)? {
        IntTerm::Var(unknown) => terms.solvers().reify_member(unknown, &set)?,
        IntTerm::Value(value) => IntTerm::Value(set.contains(value).into()),
    };
    Ok(word_of(terms, truth))
}

fn ranges(terms: &mut Terms, item: Word) -> Outcome<Word> {
    let set = match int_term(terms, item)? {
        IntTerm::Var(unknown) => terms.store().fd().domain(unknown),
        IntTerm::Value(value) => IntSet::range(value, value),
    };
    let ends = set.ranges().iter().flat_map(|&(low, high)| [low, high]);
    let ends: Vec<Word> = ends.map(|end| terms.heap_mut().int(end.clamp(-MAX_VALUE, MAX_VALUE))).collect();
    Ok(terms.heap_mut().list(&ends))
}

fn neighbours(terms: &mut Terms, item: Word) -> Outcome<Word> {
    let neighbours = int_term(terms, item)?.var().map(|int| terms.store().fd().neighbours(int)).unwrap_or_default();
    let words: Vec<Word> = neighbours.into_iter().map(|int| terms.variable_for(Unknown::Int(int))).collect();
    Ok(terms.heap_mut().list(&words))
}
