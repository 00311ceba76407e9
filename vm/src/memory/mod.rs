//! The heap, the trail and the choice points.
//!
//! Everything that a computation makes lives in one array of words, call frames included. Only cells (variables,
//! suspensions and symbolic values) are ever overwritten, so the trail doubles as the collector's remembered set.

mod collector;
mod numbers;
mod word;

use std::ops::Index;

use toy_bytecode::SymbolId;
use toy_solvers::Mark;

pub(crate) use collector::Collector;
pub(crate) use word::{Boxed, FrameKind, Symbolic, Word};

/// Addresses have 32 bits; the margin is for what is allocated between two looks at the limit.
pub(crate) const MAX_HEAP_WORDS: usize = 3 << 30;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Undo {
    pub address: usize,
    pub old: Word,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Choice {
    /// The frame to return to on failure.
    pub alternative: Word,
    /// `Machine::pending` as it was.
    pub pending: Word,
    pub heap: u32,
    pub trail: u32,
    pub solvers: Mark,
    /// How many choice points were made before it along its branch.
    pub ordinal: u64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Heap {
    pub words: Vec<Word>,
    pub trail: Vec<Undo>,
    pub choices: Vec<Choice>,
    /// Writes below this address are trailed: the higher of `old_top` and the newest choice point's heap.
    pub guard: usize,
    /// The end of the module's constants, which never move.
    base: usize,
    /// The end of what survived the last collection.
    old_top: usize,
    /// Earlier trail entries mention nothing above `old_top`.
    old_trail: usize,
}

impl Index<usize> for Heap {
    type Output = Word;

    fn index(&self, address: usize) -> &Word {
        &self.words[address]
    }
}

impl Heap {
    pub fn with_constants(constants: &[Word]) -> Self {
        let mut heap = Self { words: constants.to_vec(), base: constants.len(), ..Self::default() };
        heap.clear();
        heap
    }

    pub fn clear(&mut self) {
        self.words.truncate(self.base);
        self.trail.clear();
        self.choices.clear();
        (self.guard, self.old_top, self.old_trail) = (self.base, self.base, 0);
    }

    pub fn top(&self) -> usize {
        self.words.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.words) + size_of_val(&*self.trail) + size_of_val(&*self.choices)
    }

    pub fn allocate(&mut self, words: &[Word]) -> usize {
        let address = self.top();
        self.words.extend_from_slice(words);
        address
    }

    pub fn cell(&mut self, content: Word) -> Word {
        self.words.push(content);
        Word::reference(self.top() - 1)
    }

    pub fn variable(&mut self) -> Word {
        self.cell(Word::UNBOUND)
    }

    pub fn term(&mut self, symbol: SymbolId, fields: &[Word]) -> Word {
        let head = Word::head(symbol, fields.len());
        if fields.is_empty() { head } else { head.at(self.allocate(fields)) }
    }

    pub fn tuple(&mut self, fields: &[Word]) -> Word {
        self.term(SymbolId::TUPLE, fields)
    }

    pub fn cons(&mut self, head: Word, tail: Word) -> Word {
        self.term(SymbolId::CONS, &[head, tail])
    }

    pub fn list(&mut self, items: &[Word]) -> Word {
        items.iter().rev().fold(Word::NIL, |tail, &item| self.cons(item, tail))
    }

    /// A term like `head` whose fields are new variables.
    pub fn skeleton(&mut self, head: Word) -> Word {
        let (count, cells) = (head.count(), self.top());
        if count == 0 {
            return head;
        }
        self.words.resize(cells + count, Word::UNBOUND);
        self.words.extend((cells..cells + count).map(Word::reference));
        head.at(cells + count)
    }

    pub fn fields(&self, term: Word) -> &[Word] {
        &self.words[term.address()..][..term.count()]
    }

    /// What follows a cell: the arguments of a suspension, or the operands of a symbolic value.
    pub fn operands(&self, cell: Word) -> &[Word] {
        &self.words[cell.address() + 1..][..self.content(cell).cell_size() - 1]
    }

    /// The first `N` words of an object that the machine itself built.
    pub fn record<const N: usize>(&self, pointer: Word) -> [Word; N] {
        std::array::from_fn(|index| self.words[pointer.address() + index])
    }

    /// The items of a list, up to its end or to whatever is not yet a list.
    pub fn items(&self, mut list: Word) -> impl Iterator<Item = Word> {
        std::iter::from_fn(move || {
            list = self.follow(list);
            let [item, rest] = list.is_cons().then(|| self.record(list))?;
            list = rest;
            Some(item)
        })
    }

    /// Passes through bound variables and finished suspensions, to a value or to a cell that has none.
    #[inline]
    pub fn follow(&self, mut word: Word) -> Word {
        while word.is_reference() && !self.content(word).is_state() {
            word = self.content(word);
        }
        word
    }

    #[inline]
    pub fn content(&self, cell: Word) -> Word {
        self.words[cell.address()]
    }

    #[inline]
    pub fn overwrite(&mut self, cell: Word, content: Word) {
        let address = cell.address();
        let old = std::mem::replace(&mut self.words[address], content);
        if address < self.guard {
            self.trail.push(Undo { address, old });
        }
    }

    /// Forgets all choice points but the oldest `height`.
    pub fn cut(&mut self, height: usize) {
        self.choices.truncate(height);
        self.lower_guard();
    }

    #[inline]
    fn lower_guard(&mut self) {
        self.guard = self.choices.last().map_or(0, |choice| choice.heap as usize).max(self.old_top);
    }

    /// Removes the newest choice point. The caller undoes the trail and the heap.
    #[inline]
    pub fn pop_choice(&mut self) -> Option<Choice> {
        let choice = self.choices.pop()?;
        if choice.heap as usize <= self.old_top {
            self.old_top = choice.heap as usize;
            self.old_trail = self.old_trail.min(choice.trail as usize);
        }
        self.lower_guard();
        Some(choice)
    }
}
