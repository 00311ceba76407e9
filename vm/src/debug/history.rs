//! What the solvers were told on the way to the present state. Backtracking takes it back, as it does the stores.

use std::collections::VecDeque;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use toy_solvers::fd::Pruning;
use toy_solvers::{RealVar, Unknown};

use crate::parameters::Parameters;

/// Each item with the number of choice points that there were when it came.
pub(super) struct Log<T>(VecDeque<(usize, T)>);

impl<T> Default for Log<T> {
    fn default() -> Self {
        Self(VecDeque::new())
    }
}

impl<T> Log<T> {
    /// Returns the item that it had to forget, if any.
    pub fn push(&mut self, height: usize, item: T) -> Option<T> {
        self.0.push_back((height, item));
        (self.0.len() > Parameters::HISTORY_ENTRIES).then(|| self.0.pop_front())?.map(|entry| entry.1)
    }

    /// The oldest first.
    pub fn items(&self) -> impl DoubleEndedIterator<Item = &T> + ExactSizeIterator {
        self.0.iter().map(|entry| &entry.1)
    }

    pub fn newest_with_heights(&self) -> impl Iterator<Item = &(usize, T)> {
        self.0.iter().rev()
    }

    pub fn backtrack(&mut self, height: usize) -> impl Iterator<Item = T> {
        let kept = self.0.partition_point(|entry| entry.0 <= height);
        self.0.drain(kept..).map(|entry| entry.1)
    }

    pub fn cut(&mut self, height: usize) {
        self.0.iter_mut().rev().take_while(|entry| entry.0 > height).for_each(|entry| entry.0 = height);
    }
}

/// A constraint as text, and the slot that it is put down to.
pub(super) type Stated = (String, u32);

#[derive(Default)]
pub(super) struct History {
    pub unknowns: Log<Unknown>,
    pub names: HashMap<Unknown, Arc<str>>,
    pub prunings: Log<Pruning>,
    pub bridges: Log<Stated>,
    pub reals: Log<Stated>,
    /// The reals whose values have been reported.
    fixed: Log<RealVar>,
    is_fixed: HashSet<RealVar>,
}

impl History {
    pub fn name(&mut self, height: usize, unknown: Unknown, name: Arc<str>) {
        if self.names.insert(unknown, name).is_none()
            && let Some(forgotten) = self.unknowns.push(height, unknown)
        {
            self.names.remove(&forgotten);
        }
    }

    pub fn is_fixed(&self, real: RealVar) -> bool {
        self.is_fixed.contains(&real)
    }

    /// Whether its value was not yet reported.
    pub fn fix(&mut self, height: usize, real: RealVar) -> bool {
        let is_new = self.is_fixed.insert(real);
        if is_new && let Some(forgotten) = self.fixed.push(height, real) {
            self.is_fixed.remove(&forgotten);
        }
        is_new
    }

    /// Goes back to when there were `height` choice points, just before one more was made.
    pub fn backtrack(&mut self, height: usize) {
        self.unknowns.backtrack(height).for_each(|unknown| drop(self.names.remove(&unknown)));
        self.fixed.backtrack(height).for_each(|real| _ = self.is_fixed.remove(&real));
        self.prunings.backtrack(height).for_each(drop);
        self.bridges.backtrack(height).chain(self.reals.backtrack(height)).for_each(drop);
    }

    pub fn cut(&mut self, height: usize) {
        self.unknowns.cut(height);
        self.fixed.cut(height);
        self.prunings.cut(height);
        self.bridges.cut(height);
        self.reals.cut(height);
    }
}
