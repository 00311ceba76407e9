//! Which of the waiting functions and frozen goals bear on an objective. The solvers know nothing of them.

use hashbrown::{HashMap, HashSet};
use toy_bytecode::Primitive;
use toy_solvers::{Reach, Unknown};

use super::{Pending, Shape};
use crate::fault::Outcome;
use crate::machine::Machine;
use crate::memory::Word;

/// A variable, whichever word stands for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Plain(Word),
    Solver(Unknown),
}

impl Key {
    pub fn unknown(self) -> Option<Unknown> {
        if let Self::Solver(unknown) = self { Some(unknown) } else { None }
    }
}

impl Machine {
    fn pending_entries(&self) -> impl Iterator<Item = (Word, Pending)> {
        self.heap.items(self.pending).filter_map(|entry| Some((entry, self.still_pending(entry)?)))
    }

    pub(super) fn has_frozen_goals(&self) -> bool {
        self.pending_entries().any(|(_, pending)| matches!(pending, Pending::Freeze { .. }))
    }

    /// The open variables in terms that need not be evaluated.
    pub(super) fn keys(&mut self, terms: &[Word]) -> Outcome<Vec<Key>> {
        let (mut keys, mut seen, mut unseen) = (Vec::new(), HashSet::new(), terms.to_vec());
        while let Some(word) = unseen.pop() {
            self.spend()?;
            let word = self.heap.follow(word);
            if word.is_atomic() || !seen.insert(word) {
                continue;
            }
            if !word.is_reference() {
                unseen.extend(if word.is_term() { self.heap.fields(word) } else { &[] });
                continue;
            }
            let content = self.heap.content(word);
            match self.solver_of(word) {
                Some(unknown) => keys.extend(self.store.open_unknown(unknown).map(Key::Solver)),
                None if content == Word::UNBOUND || content.is_attributes() => keys.push(Key::Plain(word)),
                None => unseen.extend(self.heap.operands(word)),
            }
        }
        Ok(keys)
    }

    /// The solvers' variables that are connected to the seeds or to `term`, and a list of the entries that are not.
    pub(super) fn bearing(&mut self, seeds: Vec<Unknown>, term: Word) -> Outcome<(Vec<Unknown>, Word)> {
        let (mut entries, mut naming) = (Vec::new(), HashMap::<Key, Vec<usize>>::new());
        for (entry, pending) in self.pending_entries().collect::<Vec<_>>() {
            let keys = self.keys(&pending.parts())?;
            keys.iter().for_each(|&key| naming.entry(key).or_default().push(entries.len()));
            entries.push(Some((entry, keys)));
        }
        let mut found = self.keys(&[term])?;
        found.extend(seeds.into_iter().map(Key::Solver));
        let (mut reach, mut visited) = (Reach::default(), 0);
        while !found.is_empty() {
            self.store.spread(&mut reach, found.iter().filter_map(|key| key.unknown()))?;
            found.extend(reach.unknowns()[visited..].iter().copied().map(Key::Solver));
            visited = reach.unknowns().len();
            let named = found.iter().filter_map(|key| naming.remove(key)).flatten();
            found = named.filter_map(|index| entries[index].take()).flat_map(|(_, keys)| keys).collect();
        }
        let unrelated: Vec<Word> = entries.into_iter().flatten().map(|(entry, _)| entry).collect();
        Ok((reach.into_unknowns(), self.heap.list(&unrelated)))
    }

    /// The entries outside `unrelated` that may rule out what the solvers allow. A function that has a value wherever
    /// its argument may lie does not, unless something restricts its result, as the `used` terms do.
    pub(super) fn restricting_entries(&mut self, unrelated: Word, used: &[Word]) -> Outcome<Vec<Pending>> {
        if self.pending == Word::NIL {
            return Ok(Vec::new());
        }
        let unrelated: HashSet<Word> = self.heap.items(unrelated).collect();
        let entries = self.pending_entries().filter(|(entry, _)| !unrelated.contains(entry));
        let (calls, others): (Vec<_>, Vec<_>) =
            entries.map(|it| it.1).partition(|it| matches!(it, Pending::Wait { .. }));
        let terms: Vec<Word> = others.iter().flat_map(|pending| pending.parts()).chain(used.iter().copied()).collect();
        let mut used: HashSet<Key> = self.keys(&terms)?.into_iter().collect();
        let mut restricting: Vec<Pending> =
            others.into_iter().filter(|it| matches!(it, Pending::Freeze { .. })).collect();

        let (mut candidates, mut results) = (Vec::new(), HashSet::new());
        for pending in calls {
            let Pending::Wait { call, result, .. } = pending else { continue };
            let Some(primitive) = self.suspended_primitive_call(call).filter(|&it| !is_known_to_solvers(it)) else {
                continue;
            };
            let (operands, result) = (self.keys(&[call])?, self.keys(&[result])?);
            // Two calls with one result restrict each other.
            let result = if let [key] = result[..] { Some(key) } else { None };
            used.extend(result.filter(|&key| !results.insert(key) || operands.contains(&key)));
            let is_total = self.is_total(primitive, call)?;
            candidates.push((pending, result.filter(|_| is_total), operands));
        }
        let named = used.iter().chain(candidates.iter().flat_map(|it| &it.2));
        let [named, results] = [named.collect::<Vec<_>>(), results.iter().collect()]
            .map(|keys| keys.into_iter().filter_map(|key| key.unknown()).collect::<Vec<_>>());
        let is_restricted = self.store.restricted(&named, &results);
        // A call that restricts its operands makes those restrict whose results they are.
        loop {
            let count = candidates.len();
            candidates.retain(|(pending, result, operands)| {
                let restricts =
                    result.is_none_or(|key| used.contains(&key) || key.unknown().is_some_and(&is_restricted));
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
    fn is_total(&mut self, primitive: Primitive, call: Word) -> Outcome<bool> {
        use Primitive::*;
        let Some(&last) = self.heap.operands(call).last() else { return Ok(false) };
        let least = match (primitive, self.shape(last)) {
            (Float | Gcd | Exp | Sin | Cos | Atan | Acot | Sinh | Cosh | Tanh | Asinh | Ord, _) => return Ok(true),
            (FloorQuotient | FloorRemainder, Shape::Value(divisor)) => return Ok(divisor != Word::ZERO),
            (Sqrt | Ln | Power, Shape::Free(variable)) => {
                self.solver_of(variable).map(|it| self.store.range(it)).transpose()?.and_then(|range| range.lower)
            }
            _ => None,
        };
        Ok(least.is_some_and(|it| it.value.is_positive() || it.value.is_zero() && (primitive != Ln || it.strict)))
    }
}

/// These wait only to compute their results: the solvers have them as constraints too.
fn is_known_to_solvers(primitive: Primitive) -> bool {
    use Primitive::*;
    matches!(primitive, Abs | Min | Max | Round | Truncate | Floor | Ceiling)
}
