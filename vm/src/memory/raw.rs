//! The way round the heap's checks, for the interpreter's `cpu` alone.
#![allow(unsafe_code)]

use super::cell::{Cell, Content, Header};
use super::frame::{Frame, FrameKind};
use super::heap::{Choice, Heap, Restored, Undo};
use super::word::{Head, Word};

/// A kind of word, as its bits.
pub(crate) trait Bits: Copy {
    fn bits(self) -> u64;

    /// # Safety
    /// The bits are a word of this kind, and any object that they point to is whole before another word is read.
    unsafe fn from_bits(bits: u64) -> Self;
}

macro_rules! bits {
    ($($kind:ident)*) => {$(
        impl Bits for $kind {
            #[inline(always)]
            fn bits(self) -> u64 {
                self.0
            }

            #[inline(always)]
            unsafe fn from_bits(bits: u64) -> Self {
                Self(bits)
            }
        }
    )*};
}

bits!(Word Cell Content Header Frame);

impl Head {
    /// The low halves of the pointers that are no terms.
    pub const REFERENCE: Self = Cell::at(0).word().head();

    pub const fn frame(kind: FrameKind, slot: u32) -> Self {
        Self(Frame::at(kind, slot, 0).0 as u32)
    }

    pub const fn bits(self) -> u32 {
        self.0
    }
}

/// Beyond each of these there is room for `Layout::slack` more.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Limits {
    pub top: usize,
    pub trail: usize,
    pub choices: usize,
}

impl Heap {
    /// Makes room for a nursery and the slack. Gives the first word, the top and the limits, unless memory is refused.
    #[inline(always)]
    pub fn reserve(&mut self) -> Option<(*mut Word, usize, Limits)> {
        #[cold]
        fn grow<T>(vector: &mut Vec<T>, extra: usize) -> bool {
            vector.try_reserve(extra).is_ok() || vector.try_reserve_exact(extra).is_ok()
        }
        #[inline(always)]
        fn reserve<T>(vector: &mut Vec<T>, extra: usize) -> Option<usize> {
            (vector.capacity() - vector.len() >= extra || grow(vector, extra)).then(|| vector.capacity())
        }
        let (top, slack) = (self.words.len(), self.layout.slack());
        reserve(&mut self.words, self.limit.saturating_sub(top) + slack)?;
        let trail = reserve(&mut self.trail, slack + 1)? - slack;
        let choices = reserve(&mut self.choices, slack + 1)? - slack;
        Some((self.words.as_mut_ptr(), top, Limits { top: self.limit, trail, choices }))
    }

    pub fn top(&self) -> usize {
        self.words.len()
    }

    /// # Safety
    /// The top is within the reserved room, and every word below it has been written.
    #[inline(always)]
    pub unsafe fn set_top(&mut self, top: usize) {
        debug_assert!(top <= self.words.capacity());
        // SAFETY: the caller's promise.
        unsafe { self.words.set_len(top) }
    }

    /// Whether a write to this address must be trailed.
    #[inline(always)]
    pub fn is_guarded(&self, index: usize) -> bool {
        index < self.guard
    }

    /// Returns the length of the trail.
    ///
    /// # Safety
    /// The trail has room, and a cell at the address holds `old`.
    #[inline(always)]
    pub unsafe fn trail_unchecked(&mut self, index: usize, old: Content) -> usize {
        // SAFETY: the caller's promise.
        unsafe { push_within(&mut self.trail, Undo { index, old }) }
    }

    /// Returns the number of choice points.
    ///
    /// # Safety
    /// There is room for it, and `top` is the heap's.
    #[inline(always)]
    pub unsafe fn push_choice_unchecked(&mut self, alternative: Frame, restored: Restored, top: usize) -> usize {
        self.guard = top;
        let choice = Choice { alternative, restored, top: top as u32, trail: self.trail.len() as u32 };
        // SAFETY: the caller's promise.
        unsafe { push_within(&mut self.choices, choice) }
    }

    /// Removes the newest choice point and undoes the writes since. Gives it with the new top.
    ///
    /// # Safety
    /// `words` is from `reserve`, and the caller uses no word again that is younger than the choice point.
    #[inline(always)]
    pub unsafe fn backtrack(&mut self, words: *mut Word) -> Option<(Choice, usize)> {
        let choice = self.choices.pop()?;
        if choice.top as usize <= self.old_top {
            self.old_top = choice.top as usize;
            self.old_trail = self.old_trail.min(choice.trail as usize);
        }
        self.lower_guard();
        while self.trail.len() > choice.trail as usize
            && let Some(undo) = self.trail.pop()
        {
            // SAFETY: the trail holds only addresses of cells.
            unsafe { *words.add(undo.index) = Word(undo.old.0) }
        }
        Some((choice, choice.top as usize))
    }
}

/// Returns the new length. Unlike `push` it has no call to grow, which would make every handler save registers.
///
/// # Safety
/// The vector has room.
#[inline(always)]
unsafe fn push_within<T>(vector: &mut Vec<T>, item: T) -> usize {
    debug_assert!(vector.len() < vector.capacity());
    let length = vector.len();
    // SAFETY: the caller's promise.
    unsafe {
        vector.as_mut_ptr().add(length).write(item);
        vector.set_len(length + 1);
    }
    length + 1
}
