//! The tagged word.
//!
//! ```text
//!             63          32 31            12 11     4 3  0
//! integer     [ 63 bits of value                         0]
//! reference   [ address    ][                        ][0001]   to a cell
//! term        [ address    ][ symbol       ][ count  ][0011]   to its fields; also a partial application
//! character   [ 0          ][ code                   ][0101]
//! boxed       [ address    ][ count         ][ which ][0111]   to the parts of any other number
//! attributes  [ address    ][                        ][1001]   in a cell: to the record of a constrained variable
//! frame       [ address    ][ slot or native ][ kind ][1011]   a continuation
//! suspension  [ entry      ][ symbol       ][ count  ][1101]   in a cell, followed by the arguments
//! state       [ origin     ][ which                  ][1111]   in a cell: unbound, running, or symbolic
//! ```
//! A term's pointer says which constructor it is, so a switch reads no memory and a term needs no header.

use toy_bytecode::SymbolId;
use toy_solvers::Relation;

use crate::native::Sort;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub(crate) struct Word(pub u64);

const TAG: u64 = 0b1111;
const REFERENCE: u64 = 0b0001;
const TERM: u64 = 0b0011;
const CHARACTER: u64 = 0b0101;
const BOXED: u64 = 0b0111;
const ATTRIBUTES: u64 = 0b1001;
const FRAME: u64 = 0b1011;
const SUSPENSION: u64 = 0b1101;
const STATE: u64 = 0b1111;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Boxed {
    /// The sign, then the magnitude in seven-byte pieces.
    Integer,
    /// Numerator and denominator.
    Ratio,
    /// The high and the low half.
    Double,
}

/// What is done with the value that is returned to a frame. Each frame begins with the one below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum FrameKind {
    /// Saved registers: store the value and go on after the call.
    Call,
    /// A suspension and saved registers: update it, and run again the instruction that demanded it.
    Demand,
    /// A suspension: update it and pass the value on.
    Update,
    /// Saved registers: go to the label of a `try`.
    Try,
    /// A variable, the number of a case and saved registers: narrow to that case.
    Narrow,
    /// As `Call`, for an instruction that left its fast path.
    Slow,
    /// The slot to blame and the arguments of a `Native`.
    Native,
    /// Count one answer, and fail.
    Count,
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

impl Word {
    pub const ZERO: Self = Self(0);
    pub const TRUE: Self = Self::head(SymbolId::TRUE, 0);
    pub const FALSE: Self = Self::head(SymbolId::FALSE, 0);
    pub const NIL: Self = Self::head(SymbolId::NIL, 0);
    pub const UNBOUND: Self = Self(STATE);
    /// A suspension that is being evaluated. Its arguments are no longer kept alive by it.
    pub const RUNNING: Self = Self(STATE | 1 << 4);
    const SYMBOLIC: u64 = STATE | 2 << 4;

    pub const fn small(value: i64) -> Option<Self> {
        if (value << 1) >> 1 == value { Some(Self((value << 1) as u64)) } else { None }
    }

    /// For the machine's own counts and indices.
    pub const fn index(value: usize) -> Self {
        Self((value as u64) << 1)
    }

    pub const fn truth(holds: bool) -> Self {
        if holds { Self::TRUE } else { Self::FALSE }
    }

    pub const fn character(character: char) -> Self {
        Self((character as u64) << 4 | CHARACTER)
    }

    pub const fn reference(address: usize) -> Self {
        Self(REFERENCE).at(address)
    }

    pub const fn attributes(address: usize) -> Self {
        Self(ATTRIBUTES).at(address)
    }

    /// A term without its address; with no fields it is complete.
    pub const fn head(symbol: SymbolId, count: usize) -> Self {
        Self((symbol.0 as u64) << 12 | (count as u64) << 4 | TERM)
    }

    pub const fn boxed(which: Boxed, count: usize) -> Self {
        Self((count as u64) << 6 | (which as u64) << 4 | BOXED)
    }

    /// The parts of a `Boxed::Double`.
    pub const fn split_double(value: f64) -> [Self; 2] {
        [Self(value.to_bits() >> 32 << 1), Self((value.to_bits() & 0xffff_ffff) << 1)]
    }

    pub const fn join_double([high, low]: [Self; 2]) -> f64 {
        f64::from_bits(high.0 >> 1 << 32 | low.0 >> 1)
    }

    pub const fn frame(kind: FrameKind, detail: usize) -> Self {
        Self((detail as u64) << 8 | (kind as u64) << 4 | FRAME)
    }

    pub const fn suspension(symbol: SymbolId, count: usize, entry: u32) -> Self {
        Self((entry as u64) << 32 | (symbol.0 as u64) << 12 | (count as u64) << 4 | SUSPENSION)
    }

    pub fn symbolic(operation: Symbolic, sort: Sort, slot: u32) -> Self {
        Self(u64::from(slot) << 32 | operation.code() << 9 | (sort as u64) << 8 | Self::SYMBOLIC)
    }

    pub const fn at(self, address: usize) -> Self {
        Self(self.key() as u64 | (address as u64) << 32)
    }

    /// A reference that also carries the register for its value.
    pub const fn bound_for(self, register: u16) -> Self {
        Self(self.0 | (register as u64) << 16)
    }

    pub const fn register(self) -> u16 {
        (self.0 >> 16) as u16
    }

    /// What a switch compares: equal for two terms exactly when symbol and count are.
    pub const fn key(self) -> u32 {
        self.0 as u32
    }

    /// Also a suspension's entry and a symbolic value's origin.
    pub const fn address(self) -> usize {
        (self.0 >> 32) as usize
    }

    pub const fn symbol(self) -> SymbolId {
        SymbolId(self.key() >> 12)
    }

    pub const fn count(self) -> usize {
        (self.0 >> 4) as u8 as usize
    }

    pub const fn as_small(self) -> i64 {
        self.0 as i64 >> 1
    }

    pub const fn as_index(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn as_character(self) -> Option<char> {
        if self.0 & TAG == CHARACTER { char::from_u32(self.key() >> 4) } else { None }
    }

    pub const fn as_boxed(self) -> Option<(Boxed, usize)> {
        let which = match self.0 >> 4 & 3 {
            0 => Boxed::Integer,
            1 => Boxed::Ratio,
            _ => Boxed::Double,
        };
        if self.0 & TAG == BOXED { Some((which, (self.key() >> 6) as usize)) } else { None }
    }

    pub fn as_symbolic(self) -> Option<(Symbolic, Sort)> {
        let sort = if self.0 >> 8 & 1 == 0 { Sort::Int } else { Sort::Real };
        (self.0 & 0xff == Self::SYMBOLIC).then(|| (Symbolic::ALL[(self.key() >> 9) as usize], sort))
    }

    /// Of a cell's content: the words of the cell, with its arguments or operands.
    #[inline(always)]
    pub const fn cell_size(self) -> usize {
        if self.is_suspension() {
            1 + self.count()
        } else if self.0 & 0xff == Self::SYMBOLIC {
            3
        } else {
            1
        }
    }

    pub const fn frame_kind(self) -> FrameKind {
        match self.0 >> 4 & 7 {
            0 => FrameKind::Call,
            1 => FrameKind::Demand,
            2 => FrameKind::Update,
            3 => FrameKind::Try,
            4 => FrameKind::Narrow,
            5 => FrameKind::Slow,
            6 => FrameKind::Native,
            _ => FrameKind::Count,
        }
    }

    /// Tests tag and kind at once.
    pub const fn is_frame_of(self, kind: FrameKind) -> bool {
        self.0 as u8 == Self::frame(kind, 0).0 as u8
    }

    pub const fn frame_detail(self) -> usize {
        (self.key() >> 8) as usize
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

    pub const fn is_cons(self) -> bool {
        self.key() == Self::head(SymbolId::CONS, 2).key()
    }

    pub const fn has_fields(self) -> bool {
        self.is_term() && self.count() > 0
    }

    /// Whether the word is the whole value, so that two such are equal exactly when their words are.
    pub const fn is_atomic(self) -> bool {
        self.is_small() || self.address() == 0
    }

    pub const fn is_attributes(self) -> bool {
        self.0 & TAG == ATTRIBUTES
    }

    pub const fn is_frame(self) -> bool {
        self.0 & TAG == FRAME
    }

    pub const fn is_suspension(self) -> bool {
        self.0 & TAG == SUSPENSION
    }

    /// Of a cell's content: whether the cell has no value yet.
    pub const fn is_state(self) -> bool {
        self.0 & 0b1001 == 0b1001
    }

    /// Characters and terms without fields pass too, with the harmless address 0.
    pub const fn has_address(self) -> bool {
        !self.is_small() && self.0 & 0b1100 != 0b1100
    }
}
