//! The interpreter's private form of the code. It can change freely: no file holds it.

use std::marker::PhantomData;

use toy_bytecode::{Orderings, Primitive};

use crate::memory::{Head, Header, Pattern};

/// An operand: an index into the register file, which holds the module's constants after the registers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct In(pub(super) u32);

/// A register.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Out(pub(super) u16);

/// The position of a slot, in bytes, so that a jump is one addition.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Target(pub(super) u32);

/// A function's entry and how many arguments are in their registers. In one word, it travels in one register.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Call(u64);

/// Each operation has a slot of one cache line.
pub(crate) const SLOT_BYTES: u32 = 64;

/// A run of one of the code's side tables.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span<T> {
    start: u32,
    length: u32,
    of: PhantomData<T>,
}

impl In {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Out {
    pub fn index(self) -> usize {
        self.0.into()
    }
}

impl From<Out> for In {
    fn from(register: Out) -> Self {
        Self(register.0.into())
    }
}

impl Target {
    pub(super) fn of(slot: usize) -> Self {
        Self(slot as u32 * SLOT_BYTES)
    }

    /// Where the function of a suspension begins.
    pub fn entry_of(header: Header) -> Self {
        Self(header.entry())
    }

    pub fn offset(self) -> usize {
        self.0 as usize
    }

    pub fn slot(self) -> u32 {
        self.0 / SLOT_BYTES
    }
}

impl Call {
    pub fn new(entry: Target, arguments: usize) -> Self {
        Self((arguments as u64) << 32 | u64::from(entry.0))
    }

    pub fn entry(self) -> Target {
        Target(self.0 as u32)
    }

    pub fn arguments(self) -> usize {
        (self.0 >> 32) as usize
    }
}

impl<T> Default for Span<T> {
    fn default() -> Self {
        Self { start: 0, length: 0, of: PhantomData }
    }
}

impl<T> Span<T> {
    pub(super) fn append(table: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Self {
        let start = table.len();
        table.extend(items);
        Self { start: start as u32, length: (table.len() - start) as u32, of: PhantomData }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.start as usize + self.length as usize
    }

    pub fn len(self) -> usize {
        self.length as usize
    }

    pub fn of(self, table: &[T]) -> &[T] {
        &table[self.range()]
    }
}

/// The registers that outlive a call, an evaluation or a choice made at this slot.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Saved {
    pub(super) start: u32,
    pub(super) count: u16,
    /// Takes the value that comes back.
    pub result: Out,
    /// A copy of the first few, which saves a look at the table.
    pub first: [Out; Saved::INLINE],
}

impl Saved {
    pub const INLINE: usize = 6;

    pub fn all(&self) -> Span<Out> {
        Span { start: self.start, length: self.count.into(), of: PhantomData }
    }
}

/// The two cases of a `Switch2`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arms {
    pub(super) heads: [Head; 2],
    pub(super) targets: [Target; 2],
    pub(super) fields: [[Out; Arms::FIELDS]; 2],
}

impl Arms {
    pub const FIELDS: usize = 3;

    /// How many fields each case has.
    pub fn counts(&self) -> [usize; 2] {
        self.heads.map(|head| if head.is_term() { head.count() } else { 0 })
    }

    /// The head of the first or second case, the registers for its fields, and its code.
    #[inline(always)]
    pub fn arm(&self, index: usize) -> (Head, &[Out; Self::FIELDS], Target) {
        (self.heads[index], &self.fields[index], self.targets[index])
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Case {
    pub pattern: Pattern,
    /// `pattern.key()`.
    pub key: u64,
    pub target: Target,
    pub fields: Span<Out>,
}

#[derive(Clone, Debug)]
pub(crate) struct Switch {
    /// In the order of narrowing.
    pub cases: Box<[Case]>,
    /// The first case for each pattern, by key.
    pub sorted: Box<[Case]>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Operands {
    pub left: In,
    pub right: In,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Branch {
    pub then: Target,
    pub otherwise: Target,
}

/// A suspension of cheap arithmetic, to be built only if the result cannot be had at once.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fallback {
    pub header: Header,
    /// The hidden argument, if the primitive takes one.
    pub sort: In,
}

/// An `Out` takes the result. A form that ends in a number has that many operands in the slot itself, so its handler
/// has no loop and reads no table; the form without a number takes any count.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub(crate) enum Op {
    /// `move`.
    Move(Out, In),
    /// `fresh`.
    Fresh(Out),
    /// `build`.
    Build1(Out, Head, [In; 1]),
    Build2(Out, Head, [In; 2]),
    Build3(Out, Head, [In; 3]),
    Build(Out, Head, Span<In>),
    /// A `build` and the `return` of it, which is how most lazy functions end.
    Return1(Head, [In; 1]),
    Return2(Head, [In; 2]),
    Return3(Head, [In; 3]),
    /// `suspend`.
    Suspend1(Out, [In; 1], Header),
    Suspend2(Out, [In; 2], Header),
    Suspend3(Out, [In; 3], Header),
    Suspend4(Out, [In; 4], Header),
    Suspend(Out, Span<In>, Header),
    /// `call` of a function. The numbered forms also save at most `Saved::INLINE` registers.
    Call1(Target, [In; 1]),
    Call2(Target, [In; 2]),
    Call3(Target, [In; 3]),
    Call4(Target, [In; 4]),
    Call5(Target, [In; 5]),
    Call(Target, Span<In>),
    /// `tail_call` of a function.
    Tail1(Target, [In; 1]),
    Tail2(Target, [In; 2]),
    Tail3(Target, [In; 3]),
    Tail4(Target, [In; 4]),
    Tail5(Target, [In; 5]),
    Tail6(Target, [In; 6]),
    Tail(Target, Span<In>),
    /// `apply`, or with the flag `tail_apply`.
    Apply(bool, In, Span<In>),
    /// `return`.
    Return(In),
    /// `eval`.
    Evaluate(In),
    /// A `switch` on at most two constructors or characters, of at most `Arms::FIELDS` fields: lists, trees and truth
    /// values need no table.
    Switch2(Out, Arms),
    /// Any other `switch`, with its index in `Code::switches`.
    Switch(Out, u32),
    /// `require`.
    Require(In),
    /// `unify`.
    Unify(Operands),
    /// `differ`.
    Differ(Operands),
    /// `try`.
    Try(Target),
    /// `try_exclusive`.
    TryExclusive(Target),
    /// `overlap`.
    Overlap,
    /// `jump`.
    Jump(Target),
    /// `unless_known`.
    UnlessKnown(Out, Target),
    /// `fail`.
    Fail,

    /// A `call` of that primitive. The commonest have a handler each, which saves a second dispatch.
    Add(Out, Operands),
    Subtract(Out, Operands),
    Multiply(Out, Operands),
    Quotient(Out, Operands),
    Remainder(Out, Operands),
    /// A `call` of any other cheap primitive that gives a number.
    Compute(Primitive, Out, Operands),
    /// A `call` of an order between numbers.
    Compare(Orderings, Out, Operands),
    /// A `call` of `==`, or with the flag `/=`. It decides on values of any type.
    Equal(bool, Out, Operands),
    /// A comparison and the `switch` or `require` on its result, so that no truth value is made. That instruction still
    /// has the next slot, for the slow path.
    IfLess(Operands, Branch),
    IfLessOrEqual(Operands, Branch),
    IfEqual(Operands, Branch),
    /// A `suspend` of a cheap primitive. It computes at once if the operands are small integers (cheap eagerness), so
    /// that a counter builds no chain of suspensions.
    SpeculateAdd(Out, Operands, Fallback),
    SpeculateSubtract(Out, Operands, Fallback),
    Speculate(Primitive, Out, Operands, Fallback),

    /// A `call` of any other primitive, or of a host function. It has no fast path.
    Slow,
}

const _: () = assert!(size_of::<Op>() == 32);
