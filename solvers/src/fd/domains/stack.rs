//! A stack that can push conditionally without a branch, for conditions that a processor cannot predict.

use std::ops::Deref;

pub(super) struct Stack<T> {
    /// Those from `length` on are stale.
    slots: Vec<T>,
    length: usize,
}

impl<T> Default for Stack<T> {
    fn default() -> Self {
        Self { slots: Vec::new(), length: 0 }
    }
}

impl<T: Copy + Default> Stack<T> {
    #[inline(always)]
    pub fn push_if(&mut self, item: T, wanted: bool) {
        let length = self.length;
        // Written in place: an item that is passed on to be stored goes through memory in pieces, which stalls.
        *self.slot(length) = item;
        self.length = length + usize::from(wanted);
    }

    #[inline(always)]
    fn slot(&mut self, index: usize) -> &mut T {
        if index < self.slots.len() { &mut self.slots[index] } else { self.extend() }
    }

    #[cold]
    #[inline(never)]
    fn extend(&mut self) -> &mut T {
        self.slots.resize(self.length + 64, T::default());
        &mut self.slots[self.length]
    }

    #[inline(always)]
    pub fn push(&mut self, item: T) {
        self.push_if(item, true);
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<T> {
        self.length = self.length.checked_sub(1)?;
        Some(self.slots[self.length])
    }

    #[inline(always)]
    pub fn truncate(&mut self, length: usize) {
        self.length = self.length.min(length);
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.length
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }
}

impl<T> Deref for Stack<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.slots[..self.length]
    }
}
