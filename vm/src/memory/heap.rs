//! The heap, the trail and the choice points, as in the Warren Abstract Machine (Aït-Kaci 1991) but with frames on the
//! heap too.
//!
//! Invariant: a write to a cell is trailed if the cell is older than the newest choice point or than the last
//! collection. So the trail undoes a branch, and is also the collector's remembered set.

use std::ops::Range;
use std::sync::Arc;

use toy_bytecode::SymbolId;
use toy_solvers::{Mark, Unknown};

use super::cell::{Attributes, Cell, Content, Sort, Symbolic};
use super::frame::{Frame, FrameKind};
use super::layout::Layout;
use super::word::{ATTRIBUTES, Address, Head, Word};
use crate::parameters::Parameters;

/// Addresses have 32 bits; the margin is for what is allocated between two looks at the limit.
const MAX_WORDS: usize = 3 << 30;

#[derive(Clone, Copy, Debug)]
pub(super) struct Undo {
    pub index: usize,
    pub old: Content,
}

/// What backtracking restores outside the heap.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Restored {
    /// The list of suspended goals.
    pub pending: Word,
    pub solvers: Mark,
    /// How many choice points were made before this one along its branch.
    pub ordinal: u64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Choice {
    /// The frame to return to on failure.
    pub alternative: Frame,
    pub restored: Restored,
    pub(super) top: u32,
    pub(super) trail: u32,
}

/// A program's constants and layout, from which each of its machines starts.
#[derive(Debug)]
pub(crate) struct Image {
    constants: Vec<Word>,
    layout: Arc<Layout>,
}

#[derive(Debug)]
pub(crate) struct Heap {
    pub(super) words: Vec<Word>,
    pub(super) trail: Vec<Undo>,
    pub(super) choices: Vec<Choice>,
    pub(super) layout: Arc<Layout>,
    /// Writes below this address are trailed: the higher of `old_top` and the newest choice point's top.
    pub(super) guard: usize,
    /// The end of the constants, which never move.
    pub(super) base: usize,
    /// The end of what survived the last collection.
    pub(super) old_top: usize,
    /// Earlier trail entries mention nothing above `old_top`.
    pub(super) old_trail: usize,
    /// A collection is due when the top passes it.
    pub(super) limit: usize,
    pub(super) collections: u64,
}

/// A field of a term that `Heap::copy` has just made.
#[derive(Clone, Copy)]
pub(crate) struct NewField(usize);

impl Choice {
    /// Where the heap ended when it was made.
    pub fn top(&self) -> Address {
        Address(self.top)
    }
}

/// Size and room.
impl Heap {
    pub fn new(Image { constants, layout }: &Image) -> Self {
        let (words, layout, base) = (constants.clone(), layout.clone(), constants.len());
        let (trail, choices, limit) = (Vec::new(), Vec::new(), base + Parameters::FIRST_NURSERY_WORDS);
        Self { words, trail, choices, layout, guard: base, base, old_top: base, old_trail: 0, limit, collections: 0 }
    }

    /// A heap on which to build constants.
    pub fn blank() -> Self {
        // Address 0 is for terms without fields, and for the bottom frame.
        Self::new(&Image { constants: vec![Word(Frame::BOTTOM.0)], layout: Arc::default() })
    }

    pub fn into_image(self, layout: Layout) -> Image {
        Image { constants: self.words, layout: Arc::new(layout) }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.words) + size_of_val(&*self.trail) + size_of_val(&*self.choices)
    }

    pub fn collections(&self) -> u64 {
        self.collections
    }

    /// Whether it would still have addresses after so many more bytes.
    pub fn can_address(&self, bytes: usize) -> bool {
        bytes / size_of::<Word>() + self.words.len() <= MAX_WORDS
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.words.len() > self.limit
    }

    /// Has the next collection come after so many more words.
    pub fn set_nursery(&mut self, words: usize) {
        self.limit = self.words.len() + words;
    }
}

/// Terms.
impl Heap {
    #[inline]
    pub(super) fn allocate(&mut self, words: &[Word]) -> usize {
        let index = self.words.len();
        self.words.extend_from_slice(words);
        index
    }

    #[inline]
    pub fn term(&mut self, symbol: SymbolId, fields: &[Word]) -> Word {
        Head::of(symbol, fields.len()).at(if fields.is_empty() { 0 } else { self.allocate(fields) })
    }

    #[inline]
    pub fn tuple(&mut self, fields: &[Word]) -> Word {
        self.term(SymbolId::TUPLE, fields)
    }

    pub fn cons(&mut self, head: Word, tail: Word) -> Word {
        self.term(SymbolId::CONS, &[head, tail])
    }

    pub fn list(&mut self, items: &[Word]) -> Word {
        items.iter().rev().fold(Word::NIL, |tail, &item| self.cons(item, tail))
    }

    /// A term with this head whose fields are new variables.
    pub fn skeleton(&mut self, head: Head) -> Word {
        let (count, cells) = (head.count(), self.words.len());
        self.words.resize(cells + count, Word(Content::UNBOUND.0));
        self.words.extend((cells..cells + count).map(|index| Cell::at(index).word()));
        Head::of(head.symbol(), count).at(if count == 0 { 0 } else { cells + count })
    }

    /// A shallow copy of a term with fields. The caller may replace these before anything else sees it.
    pub fn copy(&mut self, term: Word) -> (Word, impl ExactSizeIterator<Item = NewField> + use<>) {
        assert!(term.has_fields());
        let start = self.words.len();
        self.words.extend_from_within(term.index()..term.index() + term.count());
        (term.head().at(start), (start..start + term.count()).map(NewField))
    }

    pub fn field(&self, field: NewField) -> Word {
        self.words[field.0]
    }

    pub fn set_field(&mut self, field: NewField, word: Word) {
        self.words[field.0] = word;
    }

    /// None unless it is a term.
    #[inline]
    pub fn fields(&self, term: Word) -> &[Word] {
        if term.is_term() { &self.words[term.index()..][..term.count()] } else { &[] }
    }

    /// The first `N` fields of a tuple that the machine itself built.
    #[inline]
    pub fn record<const N: usize>(&self, tuple: Word) -> [Word; N] {
        *self.fields(tuple).first_chunk().expect("the machine reads its own tuples as it built them")
    }

    /// The first item and the rest, if the word leads to a list that has them.
    #[inline]
    pub fn uncons(&self, list: Word) -> Option<[Word; 2]> {
        Some(self.follow(list)).filter(|list| list.head() == Head::CONS).map(|list| self.record(list))
    }

    /// The items of a list, up to its end or to whatever is not yet a list.
    pub fn items(&self, list: Word) -> impl Iterator<Item = Word> {
        std::iter::successors(self.uncons(list), |&[_, rest]| self.uncons(rest)).map(|[item, _]| item)
    }

    /// The fields of a term, the arguments of a suspension, or the operands of a symbolic value.
    pub fn parts(&self, word: Word) -> &[Word] {
        let Some(cell) = word.as_cell() else { return self.fields(word) };
        &self.words[cell.index()..][1..self.content(cell).cell_size()]
    }
}

/// Cells.
impl Heap {
    #[inline]
    fn cell(&mut self, content: Content, operands: &[Word]) -> Cell {
        let cell = Cell::at(self.allocate(&[Word(content.0)]));
        self.allocate(operands);
        cell
    }

    pub fn variable(&mut self) -> Cell {
        self.cell(Content::UNBOUND, &[])
    }

    pub fn variable_with(&mut self, attributes: Attributes) -> Cell {
        let content = self.store_attributes(attributes);
        self.cell(content, &[])
    }

    pub fn suspend(&mut self, function: SymbolId, arguments: &[Word]) -> Cell {
        let header = self.layout.header(function);
        assert!(header.count() == arguments.len());
        self.cell(Content(header.0), arguments)
    }

    pub fn symbolic(&mut self, operation: Symbolic, sort: Sort, slot: u32, operands: [Word; 2]) -> Cell {
        self.cell(Content::symbolic(operation, sort, slot), &operands)
    }

    #[inline]
    pub fn content(&self, cell: Cell) -> Content {
        Content(self.words[cell.index()].0)
    }

    /// What `symbolic` was given, if the cell is still that.
    #[inline]
    pub fn as_symbolic(&self, cell: Cell) -> Option<(Symbolic, Sort, u32, [Word; 2])> {
        let (operation, sort, slot) = self.content(cell).as_symbolic()?;
        Some((operation, sort, slot, *self.words[cell.index() + 1..].first_chunk()?))
    }

    /// Passes through bound variables and finished suspensions, to a value or to a cell that has none.
    #[inline]
    pub fn follow(&self, mut word: Word) -> Word {
        while let Some(value) = word.as_cell().and_then(|cell| self.content(cell).value()) {
            word = value;
        }
        word
    }

    /// The free variable that the word leads to, if it does.
    pub fn free_variable(&self, word: Word) -> Option<Cell> {
        self.follow(word).as_cell().filter(|&cell| self.content(cell).is_variable())
    }

    /// Gives a cell its value. Nothing is woken.
    #[inline]
    pub fn update(&mut self, cell: Cell, value: Word) {
        self.overwrite(cell, Content(value.0));
    }

    #[inline]
    fn overwrite(&mut self, cell: Cell, content: Content) {
        let old = Content(std::mem::replace(&mut self.words[cell.index()], Word(content.0)).0);
        if cell.index() < self.guard {
            self.trail.push(Undo { index: cell.index(), old });
        }
    }

    #[inline]
    fn attribute_words(&self, variable: Cell) -> Option<&[Word]> {
        let content = self.content(variable);
        content.has_attributes().then(|| &self.words[Word(content.0).index()..][..Attributes::WORDS])
    }

    #[inline]
    pub fn attributes(&self, variable: Cell) -> Attributes {
        let Some(&[solver, disequalities, goals]) = self.attribute_words(variable) else { return Attributes::NONE };
        Attributes { solver: Attributes::solver_in(solver), disequalities, goals }
    }

    /// The solver's variable that it stands for.
    #[inline]
    pub fn solver_of(&self, variable: Cell) -> Option<Unknown> {
        let content = self.content(variable);
        content.has_attributes().then(|| Attributes::solver_in(self.words[Word(content.0).index()]))?
    }

    pub fn set_attributes(&mut self, variable: Cell, attributes: Attributes) {
        let content = self.store_attributes(attributes);
        self.overwrite(variable, content);
    }

    fn store_attributes(&mut self, attributes: Attributes) -> Content {
        Content((self.allocate(&attributes.words()) as u64) << 32 | ATTRIBUTES)
    }

    /// Whether a cell that may have been backtracked over is now a variable that stands for `unknown`.
    pub fn still_stands_for(&self, cell: Cell, unknown: Unknown) -> bool {
        cell.index() < self.words.len() && self.solver_of(cell) == Some(unknown)
    }
}

/// Choice points.
impl Heap {
    #[inline]
    pub fn choices(&self) -> &[Choice] {
        &self.choices
    }

    #[inline]
    pub fn push_choice(&mut self, alternative: Frame, restored: Restored) {
        self.guard = self.words.len();
        self.choices.push(Choice { alternative, restored, top: self.guard as u32, trail: self.trail.len() as u32 });
    }

    /// Forgets all choice points but the oldest `height`.
    pub fn cut(&mut self, height: usize) {
        self.choices.truncate(height);
        self.lower_guard();
    }

    #[inline]
    pub(super) fn lower_guard(&mut self) {
        self.guard = self.choices.last().map_or(0, |choice| choice.top as usize).max(self.old_top);
    }

    /// The cells that were overwritten while one of these choice points was the newest, each with what it held.
    pub fn overwritten_under(&self, heights: Range<usize>) -> impl DoubleEndedIterator<Item = (Cell, Content)> {
        let start = |height| self.choices.get(height).map_or(self.trail.len(), |it: &Choice| it.trail as usize);
        self.trail[start(heights.start)..start(heights.end)].iter().map(|undo| (Cell::at(undo.index), undo.old))
    }
}

/// Frames. The interpreter makes the other kinds itself.
impl Heap {
    /// Takes the registers that outlive the slot's slow path.
    #[inline]
    pub fn slow_frame(&mut self, below: Frame, slot: u32, kept: impl Iterator<Item = Word>) -> Frame {
        let start = self.words.len();
        self.words.push(Word(below.0));
        self.words.extend(kept);
        assert!(self.layout.kept(slot) == Some(self.words.len() - start - 1));
        Frame::at(FrameKind::Slow, slot, start)
    }

    #[inline]
    pub fn operation_frame(&mut self, below: Frame, slot: u32, code: u8, words: &[Word]) -> Frame {
        let count = u8::try_from(words.len()).expect("an operation keeps few words");
        let start = self.allocate(&[Word(below.0), Word::natural(slot.into())]);
        self.allocate(words);
        Frame::at(FrameKind::Operation, u32::from(code) << 8 | u32::from(count), start)
    }

    pub fn update_frame(&mut self, below: Frame, suspension: Cell) -> Frame {
        Frame::at(FrameKind::Update, 0, self.allocate(&[Word(below.0), suspension.word()]))
    }

    /// A copy on top of another frame. If it would update `spared`, it updates a cell that nothing refers to instead.
    pub fn copy_frame(&mut self, frame: Frame, below: Frame, spared: Cell) -> Frame {
        let start = self.words.len();
        self.words.extend_from_within(frame.index()..frame.index() + self.layout.frame_size(frame));
        self.words[start] = Word(below.0);
        if self.updated_by(frame) == Some(spared) {
            let spare = self.cell(Content::RUNNING, &[]);
            self.words[start + 1] = self.words[start + 1].head().at(spare.index());
        }
        Frame::at(frame.kind(), frame.detail(), start)
    }

    #[inline]
    pub fn below(&self, frame: Frame) -> Frame {
        Frame(self.words[frame.index()].0)
    }

    /// From this one outwards.
    #[inline]
    pub fn frames(&self, first: Frame) -> impl Iterator<Item = Frame> {
        std::iter::successors(Some(first), |&frame| Some(self.below(frame))).take_while(|&it| it != Frame::BOTTOM)
    }

    /// What `FrameKind` says that it holds.
    #[inline]
    pub fn frame_words(&self, frame: Frame) -> &[Word] {
        &self.words[frame.index()..][1..self.layout.frame_size(frame)]
    }

    /// The slot that made it; 0 for the kinds that have none.
    #[inline]
    pub fn slot_of(&self, frame: Frame) -> u32 {
        if frame.is(FrameKind::Operation) { self.words[frame.index() + 1].as_natural() as u32 } else { frame.detail() }
    }

    /// The suspension that gets the value which is returned to the frame.
    pub fn updated_by(&self, frame: Frame) -> Option<Cell> {
        let updates = matches!(frame.kind(), FrameKind::Demand | FrameKind::Update);
        updates.then(|| Cell::at(self.words[frame.index() + 1].index()))
    }
}
