//! The tagged word.
//!
//! ```text
//!             63          32 31            12 11     4 3  0
//! Word
//! integer     [ 63 bits of value                         0]
//! reference   [ address    ][                        ][0001]   to a cell
//! term        [ address    ][ symbol       ][ count  ][0011]   to its fields; also a partial application
//! character   [ 0          ][ code                   ][0101]
//! boxed       [ address    ][ count         ][ which ][0111]   to the parts of any other number
//! Frame       [ address    ][ slot or code   ][ kind ][1011]   a continuation
//! Content, of a cell that has no value
//! attributes  [ address    ][                        ][1001]   to the record of a constrained variable
//! suspension  [ entry      ][ symbol       ][ count  ][1101]   followed by the arguments
//! state       [ origin     ][ which                  ][1111]   unbound, running, or symbolic
//! ```
//! A term's pointer says which constructor it is, so a switch reads no memory and a term needs no header.

use toy_bytecode::SymbolId;

pub(super) const TAG: u64 = 0b1111;
pub(super) const REFERENCE: u64 = 0b0001;
const TERM: u64 = 0b0011;
const CHARACTER: u64 = 0b0101;
const BOXED: u64 = 0b0111;
pub(super) const ATTRIBUTES: u64 = 0b1001;
pub(super) const FRAME: u64 = 0b1011;
pub(super) const SUSPENSION: u64 = 0b1101;
pub(super) const STATE: u64 = 0b1111;

/// A value, or a reference to a cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub(crate) struct Word(pub(super) u64);

/// A place on the heap. The lower of two is the older, also after a collection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Address(pub(super) u32);

/// The low half of a word. For two terms it is equal exactly when symbol and number of fields are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Head(pub(super) u32);

/// What a case of a switch accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pattern {
    Term(Head),
    /// A number or a character.
    Literal(Word),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Boxed {
    /// The sign, then the magnitude in seven-byte pieces.
    Integer,
    /// Numerator and denominator.
    Ratio,
    /// The high and the low half.
    Double,
}

impl Head {
    pub const CONS: Self = Self::of(SymbolId::CONS, 2);
    pub const DOUBLE: Self = Self::boxed(Boxed::Double, 2);

    pub const fn of(symbol: SymbolId, count: usize) -> Self {
        assert!(count <= u8::MAX as usize);
        Self(symbol.0 << 12 | (count as u32) << 4 | TERM as u32)
    }

    pub(super) const fn boxed(which: Boxed, count: usize) -> Self {
        Self((count as u32) << 6 | (which as u32) << 4 | BOXED as u32)
    }

    pub const fn symbol(self) -> SymbolId {
        SymbolId(self.0 >> 12)
    }

    pub const fn is_term(self) -> bool {
        self.at(0).is_term()
    }

    /// How many fields a term has.
    pub const fn count(self) -> usize {
        (self.0 >> 4) as u8 as usize
    }

    pub(super) const fn at(self, address: usize) -> Word {
        Word(self.0 as u64 | (address as u64) << 32)
    }
}

impl Pattern {
    pub fn literal(self) -> Option<Word> {
        if let Self::Literal(word) = self { Some(word) } else { None }
    }

    pub fn head(self) -> Head {
        match self {
            Self::Term(head) => head,
            Self::Literal(word) => word.head(),
        }
    }

    /// Equals `Word::key` of the words that it accepts.
    pub fn key(self) -> u64 {
        match self {
            Self::Term(head) => head.0.into(),
            Self::Literal(word) => word.0,
        }
    }
}

impl Word {
    pub const ZERO: Self = Self(0);
    pub const TRUE: Self = Self::atom(SymbolId::TRUE);
    pub const FALSE: Self = Self::atom(SymbolId::FALSE);
    pub const NIL: Self = Self::atom(SymbolId::NIL);

    pub const fn small(value: i64) -> Option<Self> {
        if (value << 1) >> 1 == value { Some(Self((value << 1) as u64)) } else { None }
    }

    /// For the machine's own counts and indices, which are far below 2^62.
    pub const fn natural(value: u64) -> Self {
        Self(value << 1)
    }

    pub const fn truth(holds: bool) -> Self {
        if holds { Self::TRUE } else { Self::FALSE }
    }

    pub const fn character(character: char) -> Self {
        Self((character as u64) << 4 | CHARACTER)
    }

    /// A term without fields.
    pub const fn atom(symbol: SymbolId) -> Self {
        Head::of(symbol, 0).at(0)
    }

    /// The parts of a `Boxed::Double`.
    pub const fn split_double(value: f64) -> [Self; 2] {
        [Self(value.to_bits() >> 32 << 1), Self((value.to_bits() & 0xffff_ffff) << 1)]
    }

    pub const fn join_double([high, low]: [Self; 2]) -> f64 {
        f64::from_bits(high.0 >> 1 << 32 | low.0 >> 1)
    }

    pub const fn head(self) -> Head {
        Head(self.0 as u32)
    }

    /// What a switch looks up. A boxed number matches only the very word of a case.
    pub const fn key(self) -> u64 {
        if self.is_term() { self.head().0 as u64 } else { self.0 }
    }

    /// Of a term.
    pub const fn symbol(self) -> SymbolId {
        self.head().symbol()
    }

    /// Of a term.
    pub const fn count(self) -> usize {
        self.head().count()
    }

    pub const fn as_small(self) -> Option<i64> {
        if self.is_small() { Some(self.0 as i64 >> 1) } else { None }
    }

    /// Undoes `natural`.
    pub const fn as_natural(self) -> u64 {
        self.0 >> 1
    }

    pub fn as_character(self) -> Option<char> {
        if self.0 & TAG == CHARACTER { char::from_u32(self.head().0 >> 4) } else { None }
    }

    /// With its number of parts.
    pub const fn as_boxed(self) -> Option<(Boxed, usize)> {
        let which = match self.0 >> 4 & 3 {
            0 => Boxed::Integer,
            1 => Boxed::Ratio,
            _ => Boxed::Double,
        };
        if self.0 & TAG == BOXED { Some((which, (self.head().0 >> 6) as usize)) } else { None }
    }

    pub const fn is_small(self) -> bool {
        self.0 & 1 == 0
    }

    pub const fn is_number(self) -> bool {
        self.is_small() || self.0 & TAG == BOXED
    }

    pub const fn is_reference(self) -> bool {
        self.0 & TAG == REFERENCE
    }

    pub const fn is_term(self) -> bool {
        self.0 & TAG == TERM
    }

    pub const fn has_fields(self) -> bool {
        self.is_term() && self.count() > 0
    }

    /// Whether the word is the whole value, so that two such are equal exactly when their words are.
    pub const fn is_atomic(self) -> bool {
        self.is_small() || self.index() == 0
    }

    /// Whether it was made after the heap ended at `top`.
    pub const fn is_younger_than(self, top: Address) -> bool {
        !self.is_small() && self.index() >= top.0 as usize
    }

    /// Its address, as an index into the heap.
    pub(super) const fn index(self) -> usize {
        (self.0 >> 32) as usize
    }
}
