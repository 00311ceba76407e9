//! A name for each free variable, which it keeps for life. No two that are alive share one.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::HashMap;

use super::snapshot::is_free;
use crate::machine::Machine;
use crate::memory::Word;

/// How many terms one search for unnamed variables looks through.
const MOST_TERMS: usize = 1 << 14;
/// How deep in lists of lists a variable is still named by its position.
const MOST_INDICES: usize = 3;

#[derive(Default)]
pub(super) struct Names {
    by_address: BTreeMap<usize, Arc<str>>,
    addresses: HashMap<Arc<str>, usize>,
    /// The last suffix given to each name.
    suffixes: HashMap<Arc<str>, u64>,
    anonymous: u64,
}

impl Names {
    pub fn of(&self, variable: Word) -> Option<&Arc<str>> {
        self.by_address.get(&variable.address())
    }

    pub fn find(&self, name: &str) -> Option<Word> {
        self.addresses.get(name).map(|&address| Word::reference(address))
    }

    pub fn is_anonymous(&self, variable: Word) -> bool {
        self.of(variable).is_none_or(|name| name.strip_prefix('_').is_some_and(|rest| rest.parse::<u64>().is_ok()))
    }

    /// `X`, or if that is taken `X_2`, `X_3` and so on.
    pub fn give(&mut self, variable: Word, wish: &str) {
        let mut name: Arc<str> = wish.into();
        while self.addresses.contains_key(&name) {
            let suffix = self.suffixes.entry(wish.into()).or_insert(1);
            *suffix += 1;
            name = format!("{wish}_{suffix}").into();
        }
        self.addresses.insert(name.clone(), variable.address());
        if let Some(old) = self.by_address.insert(variable.address(), name) {
            self.addresses.remove(&old);
        }
    }

    pub fn ensure(&mut self, variable: Word) {
        if self.of(variable).is_none() {
            self.anonymous += 1;
            self.give(variable, &format!("_{}", self.anonymous));
        }
    }

    /// Names the anonymous variables within these values by their positions, as `Rows[2][3]`.
    pub fn give_by_position(&mut self, machine: &Machine, values: Vec<(String, Word)>) {
        let mut allowance = MOST_TERMS;
        let mut unseen: Vec<_> = values.into_iter().rev().map(|(name, word)| (name, word, 0)).collect();
        while let Some((name, word, indices)) = unseen.pop() {
            let word = machine.heap.follow(word);
            if is_free(machine, word) && self.is_anonymous(word) {
                self.give(word, &name);
            } else if word.has_fields() && indices < MOST_INDICES {
                let parts: Vec<Word> = match word.is_cons() {
                    true => machine.heap.items(word).take(allowance).collect(),
                    false => machine.heap.fields(word).iter().copied().take(allowance).collect(),
                };
                allowance -= parts.len();
                let open = parts.into_iter().enumerate().rev().filter(|(_, part)| !part.is_atomic());
                unseen.extend(open.map(|(index, part)| (format!("{name}[{}]", index + 1), part, indices + 1)));
            }
        }
    }

    pub fn forget_from(&mut self, address: usize) {
        for name in self.by_address.split_off(&address).into_values() {
            self.addresses.remove(&name);
        }
    }

    pub fn relocate(&mut self, moved: impl Fn(usize) -> Option<usize>) {
        let old = std::mem::take(&mut self.by_address);
        self.by_address = old.into_iter().filter_map(|(address, name)| Some((moved(address)?, name))).collect();
        self.addresses = self.by_address.iter().map(|(&address, name)| (name.clone(), address)).collect();
    }
}
