//! Coroutining: disequalities and goals that wait for a variable.
//!
//! Invariant: an entry is in the pending list and in the attributes of each variable that it waits for. It wakes once,
//! and backtracking puts it back to sleep.

use hashbrown::HashMap;
use toy_solvers::Unknown;

use crate::memory::{Cell, Heap, Word};
use crate::parameters::Parameters;

/// On the heap, an entry is a tuple of a variable that is bound when it wakes, a tag, and these words.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Pending {
    Differ(Word, Word),
    Freeze {
        variable: Word,
        goal: Word,
    },
    /// A primitive's call that could not run yet, and the variable that stands for its result.
    Wait {
        variable: Word,
        call: Word,
        result: Word,
    },
}

#[derive(Debug)]
pub(super) struct Goals {
    /// Every entry, the newest first. Some have woken.
    pending: Word,
    /// How many more entries `pending` takes before the woken ones are dropped.
    allowance: usize,
    /// What the running operation has woken.
    woken: Vec<Pending>,
    /// Where solver variables with frozen goals were last seen. It is a cache, and is checked before use.
    watched: HashMap<Unknown, Cell>,
}

impl Pending {
    /// What it waits for comes first.
    pub fn parts(self) -> [Word; 3] {
        match self {
            Self::Differ(left, right) => [left, right, Word::ZERO],
            Self::Freeze { variable, goal } => [variable, goal, Word::ZERO],
            Self::Wait { variable, call, result } => [variable, call, result],
        }
    }

    pub fn words(self) -> [Word; 4] {
        let tag = match self {
            Self::Differ(..) => 0,
            Self::Freeze { .. } => 1,
            Self::Wait { .. } => 2,
        };
        let [a, b, c] = self.parts();
        [Word::natural(tag), a, b, c]
    }

    pub fn from_words([tag, a, b, c]: [Word; 4]) -> Self {
        match tag.as_natural() {
            0 => Self::Differ(a, b),
            1 => Self::Freeze { variable: a, goal: b },
            _ => Self::Wait { variable: a, call: b, result: c },
        }
    }

    /// Those of a list of entries that have not woken, each with its entry.
    pub fn in_list(heap: &Heap, entries: Word) -> impl Iterator<Item = (Word, Self)> {
        heap.items(entries).filter_map(|entry| Some((entry, Self::asleep(heap, entry)?.1)))
    }

    /// With the variable that is bound when it wakes.
    #[inline]
    fn asleep(heap: &Heap, entry: Word) -> Option<(Cell, Self)> {
        let [flag, words @ ..] = heap.record::<5>(entry);
        Some((heap.follow(flag).as_cell()?, Self::from_words(words)))
    }
}

impl Goals {
    pub fn new() -> Self {
        Self { pending: Word::NIL, allowance: 0, woken: Vec::new(), watched: HashMap::new() }
    }

    #[inline(always)]
    pub fn pending(&self) -> Word {
        self.pending
    }

    #[inline(always)]
    pub fn restore(&mut self, pending: Word) {
        self.pending = pending;
    }

    /// Makes its entry.
    pub fn add(&mut self, heap: &mut Heap, pending: Pending) -> Word {
        let ([tag, a, b, c], flag) = (pending.words(), heap.variable());
        let entry = heap.tuple(&[flag.word(), tag, a, b, c]);
        if self.allowance == 0 {
            let entries: Vec<Word> = Pending::in_list(heap, self.pending).map(|(entry, _)| entry).collect();
            (self.pending, self.allowance) = (heap.list(&entries), entries.len() + Parameters::PENDING_SLACK);
        }
        self.allowance -= 1;
        self.pending = heap.cons(entry, self.pending);
        entry
    }

    /// Queues a variable's entries, the oldest first.
    #[inline(always)]
    pub fn wake(&mut self, heap: &mut Heap, entries: Word) {
        if entries != Word::NIL {
            self.wake_some(heap, entries);
        }
    }

    fn wake_some(&mut self, heap: &mut Heap, mut entries: Word) {
        let first = self.woken.len();
        while entries != Word::NIL {
            let [entry, rest] = heap.record(entries);
            if let Some((flag, pending)) = Pending::asleep(heap, entry) {
                heap.update(flag, Word::TRUE);
                self.woken.push(pending);
            }
            entries = rest;
        }
        self.woken[first..].reverse();
    }

    #[inline]
    pub fn has_woken(&self) -> bool {
        !self.woken.is_empty()
    }

    pub fn pop_woken(&mut self) -> Option<Pending> {
        self.woken.pop()
    }

    pub fn forget_woken(&mut self) {
        self.woken.clear();
    }

    pub fn watch(&mut self, unknown: Unknown, variable: Cell) {
        self.watched.insert(unknown, variable);
    }

    pub fn watcher(&self, heap: &Heap, unknown: Unknown) -> Option<Cell> {
        self.watched.get(&unknown).copied().filter(|&cell| heap.still_stands_for(cell, unknown))
    }

    pub fn forget_watchers(&mut self) {
        self.watched.clear();
    }
}
