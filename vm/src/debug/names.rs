//! A name for each free variable. No two that are alive share one, and one in a solver keeps its name.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::history::Log;
use crate::memory::{Address, Cell, Head, Heap, Word};
use crate::parameters::Parameters;

#[derive(Default)]
pub(super) struct Names {
    by_address: BTreeMap<Address, Arc<str>>,
    cells: HashMap<Arc<str>, Cell>,
    /// The names without a suffix that this branch has used. They are not used again even if their variables are collected.
    taken: HashSet<Arc<str>>,
    taken_log: Log<Arc<str>>,
    /// How many choice points there are.
    pub height: usize,
    /// The last suffix given to each name.
    suffixes: HashMap<Arc<str>, u64>,
    anonymous: u64,
}

impl Names {
    pub fn of(&self, variable: Cell) -> Option<&Arc<str>> {
        self.by_address.get(&variable.address())
    }

    pub fn find(&self, name: &str) -> Option<Word> {
        self.cells.get(name).map(|cell| cell.word())
    }

    pub fn is_anonymous(&self, variable: Cell) -> bool {
        self.of(variable).is_none_or(|name| name.strip_prefix('_').is_some_and(|rest| rest.parse::<u64>().is_ok()))
    }

    /// `X`, or if that is taken `X_2`, `X_3` and so on.
    pub fn give(&mut self, variable: Cell, wish: &str) {
        let mut name: Arc<str> = wish.into();
        let mut is_taken = !self.taken.insert(name.clone());
        if !is_taken && let Some(forgotten) = self.taken_log.push(self.height, name.clone()) {
            self.taken.remove(&forgotten);
        }
        while std::mem::take(&mut is_taken) || self.cells.contains_key(&name) {
            let suffix = self.suffixes.entry(wish.into()).or_insert(1);
            *suffix += 1;
            name = format!("{wish}_{suffix}").into();
        }
        self.cells.insert(name.clone(), variable);
        if let Some(old) = self.by_address.insert(variable.address(), name) {
            self.cells.remove(&old);
        }
    }

    pub fn ensure(&mut self, variable: Cell) {
        if self.of(variable).is_none() {
            self.anonymous += 1;
            self.give(variable, &format!("_{}", self.anonymous));
        }
    }

    /// Whether it is anonymous, or one of many that a recursive function has called `X`.
    pub fn says_little(&self, variable: Cell) -> bool {
        let is_common = |name: &str| self.suffixes.contains_key(name.rsplit_once('_').map_or(name, |parts| parts.0));
        self.is_anonymous(variable) || self.of(variable).is_some_and(|name| !name.contains('[') && is_common(name))
    }

    /// Renames such variables within these values by their positions, as `Rows[2][3]`.
    pub fn give_by_position(&mut self, heap: &Heap, values: Vec<(String, Word)>, is_settled: impl Fn(Cell) -> bool) {
        let mut allowance = Parameters::TERMS_SEARCHED_FOR_NAMES;
        let mut unseen: Vec<_> = values.into_iter().rev().map(|(name, word)| (name, word, 0)).collect();
        while let Some((name, word, indices)) = unseen.pop() {
            let word = heap.follow(word);
            if let Some(variable) = heap.free_variable(word)
                && (self.is_anonymous(variable) || indices > 0 && self.says_little(variable) && !is_settled(variable))
            {
                self.give(variable, &name);
            } else if word.has_fields() && indices < Parameters::INDICES_IN_A_NAME {
                let parts: Vec<Word> = match word.head() == Head::CONS {
                    true => heap.items(word).take(allowance).collect(),
                    false => heap.fields(word).iter().copied().take(allowance).collect(),
                };
                allowance -= parts.len();
                let open = parts.into_iter().enumerate().rev().filter(|(_, part)| !part.is_atomic());
                unseen.extend(open.map(|(index, part)| (format!("{name}[{}]", index + 1), part, indices + 1)));
            }
        }
    }

    pub fn cut(&mut self, height: usize) {
        self.taken_log.cut(height);
    }

    /// Goes back to when there were `height` choice points, and the heap ended at `address`.
    pub fn backtrack(&mut self, height: usize, address: Address) {
        self.taken_log.backtrack(height).for_each(|name| _ = self.taken.remove(&name));
        for name in self.by_address.split_off(&address).into_values() {
            self.cells.remove(&name);
        }
    }

    pub fn relocate(&mut self, moved: impl Fn(Cell) -> Option<Cell>) {
        self.cells.retain(|_, cell| moved(*cell).map(|moved| *cell = moved).is_some());
        self.by_address = self.cells.iter().map(|(name, cell)| (cell.address(), name.clone())).collect();
    }
}
