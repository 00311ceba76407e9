//! Which waiting functions and frozen goals bear on an objective: its connected component, through them and through the
//! solvers' constraints. The solvers know nothing of them, so a search asks these before it accepts a solution.

use hashbrown::{HashMap, HashSet};
use toy_bytecode::Primitive;
use toy_solvers::{Reach, Unknown};

use crate::fault::Outcome;
use crate::memory::{Cell, Word};
use crate::state::{Pending, Resolved, Terms};

/// A variable, whichever word stands for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Plain(Cell),
    Solver(Unknown),
}

impl Key {
    pub fn unknown(self) -> Option<Unknown> {
        if let Self::Solver(unknown) = self { Some(unknown) } else { None }
    }
}

/// The open variables in these words, found without evaluating them.
pub(super) fn keys(terms: &mut Terms, words: &[Word]) -> Outcome<Vec<Key>> {
    let (mut keys, mut seen, mut unseen) = (Vec::new(), HashSet::new(), words.to_vec());
    while let Some(word) = unseen.pop() {
        terms.spend(1)?;
        let word = terms.heap().follow(word);
        if word.is_atomic() || !seen.insert(word) {
            continue;
        }
        match terms.heap().free_variable(word).map(|cell| (cell, terms.heap().solver_of(cell))) {
            Some((_, Some(unknown))) => keys.extend(terms.store().open_unknown(unknown).map(Key::Solver)),
            Some((variable, None)) => keys.push(Key::Plain(variable)),
            None => unseen.extend(terms.heap().parts(word)),
        }
    }
    Ok(keys)
}

/// The solvers' variables that are connected to the seeds or to `term`, and a list of the entries that are not.
pub(super) fn component(terms: &mut Terms, seeds: Vec<Unknown>, term: Word) -> Outcome<(Vec<Unknown>, Word)> {
    let (mut entries, mut naming) = (Vec::new(), HashMap::<Key, Vec<usize>>::new());
    for (entry, pending) in terms.pending().collect::<Vec<_>>() {
        let keys = keys(terms, &pending.parts())?;
        keys.iter().for_each(|&key| naming.entry(key).or_default().push(entries.len()));
        entries.push(Some((entry, keys)));
    }
    let mut found = keys(terms, &[term])?;
    found.extend(seeds.into_iter().map(Key::Solver));
    let (mut reach, mut visited) = (Reach::default(), 0);
    while !found.is_empty() {
        terms.store_mut().spread(&mut reach, found.iter().filter_map(|key| key.unknown()))?;
        found.extend(reach.unknowns()[visited..].iter().copied().map(Key::Solver));
        visited = reach.unknowns().len();
        let named = found.iter().filter_map(|key| naming.remove(key)).flatten();
        found = named.filter_map(|index| entries[index].take()).flat_map(|(_, keys)| keys).collect();
    }
    let unrelated: Vec<Word> = entries.into_iter().flatten().map(|(entry, _)| entry).collect();
    Ok((reach.into_unknowns(), terms.heap_mut().list(&unrelated)))
}

/// The pending goals outside `unrelated` that may reject a solution of the solvers. A waiting function that is total
/// rejects none, unless its result is constrained or occurs in `used`.
pub(super) fn restricting_entries(terms: &mut Terms, unrelated: Word, used: &[Word]) -> Outcome<Vec<Pending>> {
    if terms.pending_list() == Word::NIL {
        return Ok(Vec::new());
    }
    let unrelated: HashSet<Word> = terms.heap().items(unrelated).collect();
    let entries = terms.pending().filter(|(entry, _)| !unrelated.contains(entry));
    let (calls, others): (Vec<_>, Vec<_>) = entries.map(|it| it.1).partition(|it| matches!(it, Pending::Wait { .. }));
    let words: Vec<Word> = others.iter().flat_map(|pending| pending.parts()).chain(used.iter().copied()).collect();
    let mut used: HashSet<Key> = keys(terms, &words)?.into_iter().collect();
    let mut restricting: Vec<Pending> = others.into_iter().filter(|it| matches!(it, Pending::Freeze { .. })).collect();

    let (mut candidates, mut results) = (Vec::new(), HashSet::new());
    for pending in calls {
        let Pending::Wait { call, result, .. } = pending else { continue };
        let Some(primitive) = terms.suspended_primitive(call).map(|call| call.0).filter(|&it| !is_known_to_solvers(it))
        else {
            continue;
        };
        let (operands, result) = (keys(terms, &[call])?, keys(terms, &[result])?);
        // Two calls with one result restrict each other.
        let result = if let [key] = result[..] { Some(key) } else { None };
        used.extend(result.filter(|&key| !results.insert(key) || operands.contains(&key)));
        let is_total = is_total(terms, primitive, call)?;
        candidates.push((pending, result.filter(|_| is_total), operands));
    }
    let named = used.iter().chain(candidates.iter().flat_map(|it| &it.2));
    let [named, results] = [named.collect::<Vec<_>>(), results.iter().collect()]
        .map(|keys| keys.into_iter().filter_map(|key| key.unknown()).collect::<Vec<_>>());
    let is_restricted = terms.store_mut().restricted(&named, &results);
    // If a call restricts its operands, then so does each call whose result is one of those.
    loop {
        let count = candidates.len();
        candidates.retain(|(pending, result, operands)| {
            let restricts = result.is_none_or(|key| used.contains(&key) || key.unknown().is_some_and(&is_restricted));
            if restricts {
                used.extend(operands);
                restricting.push(*pending);
            }
            !restricts
        });
        if candidates.len() == count {
            return Ok(restricting);
        }
    }
}

/// Whether the call has a value whatever its last argument turns out to be.
fn is_total(terms: &mut Terms, primitive: Primitive, call: Word) -> Outcome<bool> {
    use Primitive::*;
    let Some(&last) = terms.heap().parts(call).last() else { return Ok(false) };
    let least = match (primitive, terms.resolve(last)) {
        (Float | Gcd | Exp | Sin | Cos | Atan | Acot | Sinh | Cosh | Tanh | Asinh | Ord, _) => return Ok(true),
        (FloorQuotient | FloorRemainder, Resolved::Value(divisor)) => return Ok(divisor != Word::ZERO),
        (Sqrt | Ln | Power, Resolved::Free(variable)) => terms
            .heap()
            .solver_of(variable)
            .map(|it| terms.store_mut().range(it))
            .transpose()?
            .and_then(|range| range.lower),
        _ => None,
    };
    Ok(least.is_some_and(|it| it.value.is_positive() || it.value.is_zero() && (primitive != Ln || it.strict)))
}

/// These wait only to compute their results: the solvers have them as constraints too.
fn is_known_to_solvers(primitive: Primitive) -> bool {
    use Primitive::*;
    matches!(primitive, Abs | Min | Max | Round | Truncate | Floor | Ceiling)
}
