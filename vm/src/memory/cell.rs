//! Cells: variables, suspensions and symbolic values. They are the only objects that are ever overwritten.

use toy_bytecode::SymbolId;
use toy_solvers::{IntVar, RealVar, Relation, Unknown};

use super::word::{ATTRIBUTES, Address, Head, REFERENCE, STATE, SUSPENSION, TAG, Word};

/// A reference. The lesser of two is the older.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub(crate) struct Cell(pub(super) u64);

/// The first word of a cell: its value, or the state that it is in until it has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct Content(pub(super) u64);

/// The content of a suspended call. Only a `Layout` makes one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct Header(pub(super) u64);

/// Which solver a number belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Int,
    Real,
}

/// An operation on unknowns that no solver has been told of. Its cell is followed by the two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Symbolic {
    Add,
    Subtract,
    /// The first operand is a number.
    Scale,
    /// The first operand is a suspended call of a global constraint or a bridge.
    Call,
    /// The operands are the arguments of `primDecide`.
    Decide,
    Compare(Relation),
}

/// What a constrained variable carries. A record never changes: the variable gets a new one, and the trail keeps the old.
#[derive(Clone, Copy)]
pub(crate) struct Attributes {
    pub solver: Option<Unknown>,
    /// Lists of the goals that wait for it, the newest first.
    pub disequalities: Word,
    pub goals: Word,
}

impl Word {
    pub const fn as_cell(self) -> Option<Cell> {
        if self.is_reference() { Some(Cell(self.0)) } else { None }
    }
}

impl Cell {
    pub const fn word(self) -> Word {
        Word(self.0)
    }

    pub const fn address(self) -> Address {
        Address((self.0 >> 32) as u32)
    }

    pub(super) const fn at(index: usize) -> Self {
        Self((index as u64) << 32 | REFERENCE)
    }

    pub(super) const fn index(self) -> usize {
        self.word().index()
    }
}

impl Header {
    pub(super) fn new(symbol: SymbolId, count: usize, entry: u32) -> Self {
        Self(u64::from(entry) << 32 | u64::from(Head::of(symbol, count).0) & !TAG | SUSPENSION)
    }

    pub const fn symbol(self) -> SymbolId {
        Word(self.0).symbol()
    }

    pub const fn entry(self) -> u32 {
        (self.0 >> 32) as u32
    }

    /// How many arguments follow it.
    pub const fn count(self) -> usize {
        Word(self.0).count()
    }
}

impl Sort {
    /// What a hidden argument says.
    pub fn named(word: Word) -> Self {
        if word == Word::ZERO { Self::Int } else { Self::Real }
    }

    pub fn of(unknown: Unknown) -> Self {
        if matches!(unknown, Unknown::Int(_)) { Self::Int } else { Self::Real }
    }
}

impl Symbolic {
    const ALL: [Self; 11] = [
        Self::Add,
        Self::Subtract,
        Self::Scale,
        Self::Call,
        Self::Decide,
        Self::Compare(Relation::Equal),
        Self::Compare(Relation::NotEqual),
        Self::Compare(Relation::Less),
        Self::Compare(Relation::LessOrEqual),
        Self::Compare(Relation::Greater),
        Self::Compare(Relation::GreaterOrEqual),
    ];

    fn code(self) -> u64 {
        match self {
            Self::Add => 0,
            Self::Subtract => 1,
            Self::Scale => 2,
            Self::Call => 3,
            Self::Decide => 4,
            Self::Compare(relation) => 5 + relation as u64,
        }
    }
}

impl Content {
    /// Stands in where a word leads to a value and not to a cell.
    pub const NONE: Self = Self(0);
    /// A variable without attributes.
    pub const UNBOUND: Self = Self(STATE);
    /// A suspension that is being evaluated. Its arguments are no longer kept alive by it.
    pub const RUNNING: Self = Self(STATE | 1 << 4);
    const SYMBOLIC: u64 = STATE | 2 << 4;

    pub(super) fn symbolic(operation: Symbolic, sort: Sort, slot: u32) -> Self {
        Self(u64::from(slot) << 32 | operation.code() << 9 | (sort as u64) << 8 | Self::SYMBOLIC)
    }

    pub const fn value(self) -> Option<Word> {
        if self.0 & 0b1001 == 0b1001 { None } else { Some(Word(self.0)) }
    }

    pub const fn header(self) -> Option<Header> {
        if self.0 & TAG == SUSPENSION { Some(Header(self.0)) } else { None }
    }

    /// The header, if it has at most so many arguments. The rotation makes that one comparison.
    pub fn header_of_at_most(self, count: usize) -> Option<Header> {
        (((self.0 as u32 & 0xfff) ^ SUSPENSION as u32).rotate_right(4) <= count as u32).then_some(Header(self.0))
    }

    /// With the slot that made it.
    pub fn as_symbolic(self) -> Option<(Symbolic, Sort, u32)> {
        let sort = if self.0 >> 8 & 1 == 0 { Sort::Int } else { Sort::Real };
        let operation = || Symbolic::ALL[(self.0 as u32 >> 9) as usize];
        (self.0 & 0xff == Self::SYMBOLIC).then(|| (operation(), sort, (self.0 >> 32) as u32))
    }

    pub const fn has_attributes(self) -> bool {
        self.0 & TAG == ATTRIBUTES
    }

    pub fn is_variable(self) -> bool {
        self == Self::UNBOUND || self.has_attributes()
    }

    /// Whether it is a suspension, begun or not.
    pub fn is_call(self) -> bool {
        self.header().is_some() || self == Self::RUNNING
    }

    /// The words of the cell, with its arguments or operands.
    #[inline(always)]
    pub(super) const fn cell_size(self) -> usize {
        match self.header() {
            Some(header) => 1 + header.count(),
            None if self.0 & 0xff == Self::SYMBOLIC => 3,
            None => 1,
        }
    }
}

impl Attributes {
    pub const NONE: Self = Self { solver: None, disequalities: Word::NIL, goals: Word::NIL };
    pub(super) const WORDS: usize = 3;

    pub(super) fn words(self) -> [Word; Self::WORDS] {
        let solver = match self.solver {
            None => Word::NIL,
            Some(Unknown::Int(IntVar(id))) => Word::natural(2 * u64::from(id)),
            Some(Unknown::Real(RealVar(id))) => Word::natural(2 * u64::from(id) + 1),
        };
        [solver, self.disequalities, self.goals]
    }

    /// Reads the first word of a record.
    pub(super) fn solver_in(word: Word) -> Option<Unknown> {
        let (id, is_real) = ((word.as_natural() / 2) as u32, word.as_natural() % 2 == 1);
        word.is_small().then_some(if is_real { Unknown::Real(RealVar(id)) } else { Unknown::Int(IntVar(id)) })
    }
}
