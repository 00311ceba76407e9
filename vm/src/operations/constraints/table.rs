//! The variables of a model that is kept as data, by position.
//!
//! A term has few fields, so a table is a tree of tuples. Each level uses up some bits of a position.

use super::reading::{components, known_int};
use crate::fault::{Halt, Outcome};
use crate::memory::{Heap, Word};
use crate::state::Terms;

const BITS_PER_LEVEL: u32 = 7;
const WIDTH: usize = 1 << BITS_PER_LEVEL;

#[derive(Clone, Copy)]
pub(crate) struct Table {
    levels: u32,
    root: Word,
}

impl Table {
    /// As the word that `read` takes.
    pub fn build(heap: &mut Heap, mut level: Vec<Word>) -> Word {
        let mut levels = 0;
        while levels == 0 || level.len() > 1 {
            // No tuple has one component.
            level.resize(level.len().max(2).next_multiple_of(2), Word::ZERO);
            level = level.chunks(WIDTH).map(|chunk| heap.tuple(chunk)).collect();
            levels += 1;
        }
        heap.tuple(&[Word::natural(levels), level[0]])
    }

    pub fn read(terms: &mut Terms, word: Word) -> Outcome<Self> {
        let [levels, root] = components(terms.heap(), word)?;
        match known_int(terms, levels)? {
            levels @ 1..=5 => Ok(Self { levels: levels as u32, root }),
            _ => Err(Halt::ill_typed("a table of variables")),
        }
    }

    /// The variable that a term with one field stands for. Anything else stands for itself.
    #[inline]
    pub fn look_up(self, heap: &Heap, item: Word) -> Outcome<Word> {
        let item = heap.follow(item);
        let &[position] = heap.fields(item) else { return Ok(item) };
        let position = heap.follow(position).as_small().filter(|it| it >> (BITS_PER_LEVEL * self.levels) == 0);
        let descend = |node: Word, level: u32| {
            heap.fields(heap.follow(node)).get((position? >> (BITS_PER_LEVEL * level)) as usize % WIDTH).copied()
        };
        (0..self.levels).rev().try_fold(self.root, descend).ok_or_else(|| Halt::ill_typed("a variable of the table"))
    }
}
