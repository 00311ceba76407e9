//! Generational mark-compact collection, with early reset (Appleby, Carlsson, Haridi and Sahlin 1988).
//!
//! Invariant: objects stay in the order of their making, so each choice point still owns the top of the heap. A minor
//! collection treats everything below `old_top` as alive.

use toy_solvers::Unknown;

use super::cell::{Attributes, Content};
use super::frame::Frame;
use super::heap::{Heap, Undo};
use super::layout::Layout;
use super::word::{FRAME, TAG, Word};
use crate::parameters::Parameters;

const DROPPED: usize = usize::MAX;

/// Holds working memory between collections.
#[derive(Debug, Default)]
pub(crate) struct Collector {
    /// One bit for each word from `from` up.
    marks: Vec<u64>,
    /// For each 64 words, where the first live one goes.
    destinations: Vec<u32>,
    /// Marked objects whose words have not been visited, as address and end.
    unvisited: Vec<(u32, u32)>,
    from: usize,
    /// No binding of a cell from here up can be undone, so such a cell need not be kept.
    settled: usize,
    live_after_major: usize,
    old_frames: usize,
    solver_variables: Vec<Unknown>,
}

impl Collector {
    /// A minor collection keeps all that an old dead cell leads to, which for a stream is the whole stream. So the
    /// old words are collected too while they are few, and whenever they have doubled.
    pub fn major_is_due(&self, heap: &Heap) -> bool {
        heap.old_top - heap.base <= Parameters::SMALL_OLD_WORDS || heap.old_top - heap.base > 2 * self.live_after_major
    }

    /// No continuation is longer than this. A frame has at least one word.
    pub fn most_frames(&self, heap: &Heap) -> usize {
        self.old_frames + heap.words.len().saturating_sub(heap.old_top)
    }

    /// Returns how many of the collected words survive.
    pub fn collect(&mut self, heap: &mut Heap, roots: &mut [Word], continuation: &mut Frame, major: bool) -> usize {
        heap.collections += 1;
        if major {
            (heap.old_top, heap.old_trail, self.old_frames) = (heap.base, 0, 0);
        }
        self.from = heap.old_top;
        self.settled = heap.choices.last().map_or(0, |choice| choice.top as usize);
        self.marks.clear();
        self.marks.resize((heap.words.len() - self.from) / 64 + 1, 0);
        self.solver_variables.clear();

        let first_young = heap.choices.partition_point(|choice| choice.top as usize <= self.from);
        let young_trail = &heap.trail[heap.old_trail..];
        let remembered: Vec<usize> = young_trail.iter().map(|undo| undo.index).filter(|&at| at < self.from).collect();
        for root in roots.iter_mut() {
            *root = self.trace(&mut heap.words, &heap.layout, *root);
        }
        self.trace(&mut heap.words, &heap.layout, Word(continuation.0));
        for &address in &remembered {
            let content = heap.words[address];
            heap.words[address] = self.trace(&mut heap.words, &heap.layout, content);
        }
        self.trace_choices(heap, first_young);

        self.plan_moves();
        roots.iter_mut().for_each(|root| *root = self.moved(*root));
        continuation.0 = self.moved(Word(continuation.0)).0;
        // A cell may be remembered twice, so all are read before any is written.
        let contents: Vec<Word> = remembered.iter().map(|&address| self.moved(heap.words[address])).collect();
        remembered.iter().zip(contents).for_each(|(&address, content)| heap.words[address] = content);
        self.move_trail_and_choices(heap, first_young);
        self.slide(&mut heap.words);

        (heap.old_top, heap.guard, heap.old_trail) = (heap.words.len(), heap.words.len(), heap.trail.len());
        if major {
            self.live_after_major = heap.words.len() - heap.base;
        }
        heap.words.len() - self.from
    }

    /// After a major collection, those that live variables stand for.
    pub fn solver_variables(&self) -> &[Unknown] {
        &self.solver_variables
    }

    /// What the last collection made of a word from just before it, if it kept the object.
    pub fn relocated(&self, word: Word) -> Option<Word> {
        (!self.is_young(word) || self.is_marked(word.index())).then(|| self.moved(word))
    }

    /// Marks from the newest choice point to the oldest. A cell that nothing later than its binding can reach is unbound
    /// at once (early reset), which frees what it was bound to: else any choice point would keep whole streams alive.
    fn trace_choices(&mut self, heap: &mut Heap, first_young: usize) {
        let mut end = heap.trail.len();
        for height in (first_young..=heap.choices.len()).rev() {
            let choice = height.checked_sub(1).map(|index| heap.choices[index]);
            let (protected, start) = choice.map_or((0, 0), |choice| (choice.top as usize, choice.trail as usize));
            for undo in heap.trail[start.max(heap.old_trail)..end].iter_mut().rev() {
                let Undo { index: address, old } = *undo;
                if address >= protected {
                    undo.index = DROPPED;
                } else if address >= self.from && !self.is_marked(address) {
                    heap.words[address] = Word(old.0);
                    undo.index = DROPPED;
                } else {
                    if address >= self.from {
                        self.mark(address + 1, old.cell_size() - 1);
                    }
                    undo.old.0 = self.trace(&mut heap.words, &heap.layout, Word(old.0)).0;
                }
            }
            end = start;
            if let Some(choice) = choice.filter(|_| height > first_young) {
                self.trace(&mut heap.words, &heap.layout, Word(choice.alternative.0));
                self.trace(&mut heap.words, &heap.layout, choice.restored.pending);
            }
        }
    }

    fn trace(&mut self, words: &mut [Word], layout: &Layout, root: Word) -> Word {
        let root = self.visit(words, layout, root);
        while let Some((start, end)) = self.unvisited.pop() {
            for address in start as usize..end as usize {
                let word = words[address];
                if self.is_young(word) {
                    let shortened = self.visit(words, layout, word);
                    if shortened != word {
                        words[address] = shortened;
                    }
                }
            }
        }
        root
    }

    /// Suspensions and states have no address. Characters and terms without fields have the address 0, which is old.
    #[inline(always)]
    fn is_young(&self, word: Word) -> bool {
        !word.is_small() && word.0 & 0b1100 != 0b1100 && word.index() >= self.from
    }

    /// Marks what the word points to, and returns the word with settled cells passed over.
    #[inline(always)]
    fn visit(&mut self, words: &[Word], layout: &Layout, mut word: Word) -> Word {
        while self.is_young(word) && !self.is_marked(word.index()) {
            let address = word.index();
            let size = if word.is_term() {
                word.count()
            } else if word.is_reference() {
                let content = Content(words[address].0);
                if let Some(value) = content.value().filter(|_| address >= self.settled) {
                    word = value;
                    continue;
                }
                content.cell_size()
            } else if word.0 & TAG == FRAME {
                self.old_frames += 1;
                layout.frame_size(Frame(word.0))
            } else if let Some((_, parts)) = word.as_boxed() {
                parts
            } else {
                self.solver_variables.extend(Attributes::solver_in(words[address]));
                Attributes::WORDS
            };
            self.mark(address, size);
            break;
        }
        word
    }

    #[inline(always)]
    fn is_marked(&self, address: usize) -> bool {
        let offset = address - self.from;
        self.marks[offset / 64] >> (offset % 64) & 1 == 1
    }

    #[inline(always)]
    fn mark(&mut self, address: usize, size: usize) {
        self.unvisited.push((address as u32, (address + size) as u32));
        let (mut offset, mut left) = (address - self.from, size);
        if offset % 64 + size < 64 {
            self.marks[offset / 64] |= ((1 << size) - 1) << (offset % 64);
            return;
        }
        while left > 0 {
            let run = left.min(64 - offset % 64);
            self.marks[offset / 64] |= u64::MAX >> (64 - run) << (offset % 64);
            offset += run;
            left -= run;
        }
    }

    fn plan_moves(&mut self) {
        let mut next = self.from as u32;
        self.destinations.clear();
        self.destinations.extend(self.marks.iter().map(|block| {
            let first = next;
            if *block != 0 {
                next += block.count_ones();
            }
            first
        }));
    }

    #[inline(always)]
    fn moved_address(&self, address: usize) -> usize {
        let Some(offset) = address.checked_sub(self.from) else { return address };
        let before = self.marks[offset / 64] & !(u64::MAX << (offset % 64));
        (self.destinations[offset / 64] + before.count_ones()) as usize
    }

    #[inline(always)]
    fn moved(&self, word: Word) -> Word {
        if self.is_young(word) { word.head().at(self.moved_address(word.index())) } else { word }
    }

    fn move_trail_and_choices(&self, heap: &mut Heap, first_young: usize) {
        let (mut kept, mut read) = (heap.old_trail, heap.old_trail);
        let mut keep_until = |end: usize, trail: &mut [Undo]| {
            for index in read..end {
                let Undo { index: address, old } = trail[index];
                if address != DROPPED {
                    trail[kept] = Undo { index: self.moved_address(address), old: Content(self.moved(Word(old.0)).0) };
                    kept += 1;
                }
            }
            read = end;
            kept
        };
        for choice in &mut heap.choices[first_young..] {
            choice.trail = keep_until(choice.trail as usize, &mut heap.trail) as u32;
            choice.top = self.moved_address(choice.top as usize) as u32;
            choice.alternative.0 = self.moved(Word(choice.alternative.0)).0;
            choice.restored.pending = self.moved(choice.restored.pending);
        }
        let length = keep_until(heap.trail.len(), &mut heap.trail);
        heap.trail.truncate(length);
    }

    #[inline(never)]
    fn slide(&self, words: &mut Vec<Word>) {
        let mut next = self.from;
        for (index, &block) in self.marks.iter().enumerate() {
            let mut rest = block;
            while rest != 0 {
                words[next] = self.moved(words[self.from + index * 64 + rest.trailing_zeros() as usize]);
                next += 1;
                rest &= rest - 1;
            }
        }
        words.truncate(next);
    }
}
