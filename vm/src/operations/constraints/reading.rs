//! Reads the arguments of primitives, which are in normal form.

use toy_solvers::{INFINITY, IntSet, MAX_VALUE};

use super::sums::known_if_possible;
use crate::fault::{Halt, Outcome};
use crate::memory::{Heap, Word};
use crate::state::{Resolved, Terms};

/// Beyond a machine word, the nearest that fits.
pub(crate) fn known_int(terms: &mut Terms, word: Word) -> Outcome<i64> {
    let Resolved::Value(word) = known_if_possible(terms, word)? else {
        return Err(Halt::error("a number that must be known here is still a variable"));
    };
    if let Some(value) = word.as_small() {
        return Ok(value);
    }
    let integer = terms.heap().read_integer(word).ok_or_else(|| Halt::ill_typed("an integer"))?;
    Ok(i64::try_from(&integer).unwrap_or(if integer < 0.into() { -i64::MAX } else { i64::MAX }))
}

pub(crate) fn list(heap: &Heap, mut list: Word) -> Outcome<Vec<Word>> {
    let mut items = Vec::new();
    while let Some([item, rest]) = heap.uncons(list) {
        items.push(item);
        list = rest;
    }
    match heap.follow(list) {
        Word::NIL => Ok(items),
        end if end.is_reference() => {
            Err(Halt::error("the length of a list must be known here, but its end is a variable"))
        }
        _ => Err(Halt::ill_typed("a list")),
    }
}

pub(crate) fn map_list<T>(
    terms: &mut Terms,
    items: Word,
    convert: impl Fn(&mut Terms, Word) -> Outcome<T>,
) -> Outcome<Vec<T>> {
    list(terms.heap(), items)?.into_iter().map(|item| convert(terms, item)).collect()
}

pub(crate) fn components<const N: usize>(heap: &Heap, tuple: Word) -> Outcome<[Word; N]> {
    heap.fields(heap.follow(tuple)).try_into().map_err(|_| Halt::ill_typed("a tuple"))
}

pub(crate) fn character(heap: &Heap, word: Word) -> Outcome<char> {
    let character = heap.follow(word).as_character();
    character.ok_or_else(|| Halt::error("a character that must be known here is still a variable"))
}

pub(crate) fn text(heap: &Heap, characters: Word) -> Outcome<String> {
    list(heap, characters)?.into_iter().map(|item| character(heap, item)).collect()
}

/// From a list of low and high in turn. An end at or beyond the limit is open.
pub(crate) fn int_set(terms: &mut Terms, bounds: Word) -> Outcome<IntSet> {
    let ends = map_list(terms, bounds, known_int)?;
    Ok(IntSet::from_ranges(ends.chunks_exact(2).filter(|pair| pair[0] <= pair[1]).map(|pair| {
        let low = if pair[0] <= -MAX_VALUE { -INFINITY } else { pair[0].min(INFINITY) };
        (low, if pair[1] >= MAX_VALUE { INFINITY } else { pair[1].max(-INFINITY) })
    })))
}
