//! The pairs of terms that an equality or disequality has yet to look at.

use smallvec::SmallVec;

use crate::memory::{Heap, Word};

/// A stack whose newer part is off the heap, so that only what outlasts an evaluation is ever copied there.
#[derive(Clone)]
pub(super) struct Agenda {
    recent: SmallVec<[(Word, Word); 4]>,
    /// Nil, or a tuple of two terms and the rest.
    stored: Word,
}

impl Agenda {
    #[inline]
    pub fn of(left: Word, right: Word) -> Self {
        let mut agenda = Self::stored(Word::NIL);
        agenda.push(left, right);
        agenda
    }

    #[inline]
    pub fn stored(stored: Word) -> Self {
        Self { recent: SmallVec::new(), stored }
    }

    pub fn is_empty(&self) -> bool {
        self.recent.is_empty() && self.stored == Word::NIL
    }

    #[inline]
    pub fn push(&mut self, left: Word, right: Word) {
        self.recent.push((left, right));
    }

    /// H3: the fields of two terms with the same head, the leftmost on top.
    #[inline]
    pub fn push_fields(&mut self, heap: &Heap, left: Word, right: Word) {
        for (&left, &right) in heap.fields(left).iter().zip(heap.fields(right)).rev() {
            if left != right || !left.is_atomic() {
                self.push(left, right);
            }
        }
    }

    #[inline]
    pub fn pop(&mut self, heap: &Heap) -> Option<(Word, Word)> {
        self.recent.pop().or_else(|| {
            let [left, right, rest] = (self.stored != Word::NIL).then(|| heap.record(self.stored))?;
            self.stored = rest;
            Some((left, right))
        })
    }

    pub fn store(&mut self, heap: &mut Heap) -> Word {
        for (left, right) in self.recent.drain(..) {
            self.stored = heap.tuple(&[left, right, self.stored]);
        }
        self.stored
    }
}
