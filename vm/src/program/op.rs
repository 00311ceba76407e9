//! The interpreter's private form of the code. It can change freely: no file holds it.

use toy_bytecode::{Instruction, Pattern, Primitive, Register, SymbolId, Value};

use crate::interpreter::Handler;
use crate::memory::Word;

/// An index into the register file, which holds the module's constants after the registers.
pub(crate) type In = u32;
/// A register.
pub(crate) type Out = u16;
/// The position of a slot, in bytes.
pub(crate) type Target = u32;

/// A run of one of the program's side tables.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Span {
    pub start: u32,
    pub length: u32,
}

impl Span {
    pub fn append<T>(table: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Self {
        let start = table.len();
        table.extend(items);
        Self { start: start as u32, length: (table.len() - start) as u32 }
    }

    pub fn of<T>(self, table: &[T]) -> &[T] {
        &table[self.start as usize..][..self.length as usize]
    }
}

/// One operation with what it needs to build a frame, in one cache line.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(crate) struct Slot {
    /// The code for `op`.
    pub handler: Handler,
    pub op: Op,
    pub saved: Saved,
}

pub(crate) const SLOT_BYTES: u32 = 64;
const _: () = assert!(size_of::<Slot>() == SLOT_BYTES as usize);

/// The registers that outlive a call, an evaluation or a choice made at this slot.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Saved {
    /// The key of a `FrameKind::Call` frame for this slot.
    pub link: u32,
    /// Where all of them start in `Program::registers`.
    pub start: u32,
    pub count: u16,
    pub result: Out,
    pub first: [Out; Saved::INLINE],
}

impl Saved {
    pub const INLINE: usize = 6;
}

/// The cases of a switch on at most two constructors, each of at most `Arms::FIELDS` fields.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arms {
    pub keys: [u32; 2],
    pub targets: [Target; 2],
    pub fields: [[Out; Arms::FIELDS]; 2],
}

impl Arms {
    pub const FIELDS: usize = 3;

    pub fn counts(&self) -> [usize; 2] {
        self.keys.map(|key| Word(key.into())).map(|head| if head.is_term() { head.count() } else { 0 })
    }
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

/// A suspension of arithmetic, to be built only if the result cannot be had at once.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fallback {
    pub header: Word,
    /// The hidden argument, if the primitive takes one.
    pub sort: In,
}

#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub(crate) enum Op {
    Move(Out, In),
    Fresh(Out),
    Build1(Out, u32, [In; 1]),
    Build2(Out, u32, [In; 2]),
    Build3(Out, u32, [In; 3]),
    Build(Out, u32, Span),
    /// A `build` and the `return` of it.
    Return1(u32, [In; 1]),
    Return2(u32, [In; 2]),
    Return3(u32, [In; 3]),
    Suspend1(Out, [In; 1], Word),
    Suspend2(Out, [In; 2], Word),
    Suspend3(Out, [In; 3], Word),
    Suspend4(Out, [In; 4], Word),
    Suspend(Out, Span, Word),
    /// These save at most `Saved::INLINE` registers.
    Call1(Target, [In; 1]),
    Call2(Target, [In; 2]),
    Call3(Target, [In; 3]),
    Call4(Target, [In; 4]),
    Call5(Target, [In; 5]),
    Call(Target, Span),
    Tail1(Target, [In; 1]),
    Tail2(Target, [In; 2]),
    Tail3(Target, [In; 3]),
    Tail4(Target, [In; 4]),
    Tail5(Target, [In; 5]),
    Tail6(Target, [In; 6]),
    Tail(Target, Span),
    /// The flag marks a last call.
    Apply(bool, In, Span),
    Return(In),
    Evaluate(In),
    Switch2(Out, Arms),
    /// The number is an index into `Program::switches`.
    Switch(Out, u32),
    Require(In),
    Unify(Operands),
    Differ(Operands),
    Try(Target),
    TryExclusive(Target),
    Overlap,
    Jump(Target),
    UnlessKnown(In, Target),
    Fail,

    Add(Out, Operands),
    Subtract(Out, Operands),
    Multiply(Out, Operands),
    Quotient(Out, Operands),
    Remainder(Out, Operands),
    /// The rarer arithmetic.
    Compute(Primitive, Out, Operands),
    /// The mask has a bit for each of less, equal and greater.
    Compare(u8, Out, Operands),
    /// `==`, or with the flag `/=`, on values of any type.
    Equal(bool, Out, Operands),
    /// A comparison and the switch on its result, which stays behind it for the slow path.
    IfLess(Operands, Branch),
    IfLessOrEqual(Operands, Branch),
    IfEqual(Operands, Branch),
    GuessAdd(Out, Operands, Fallback),
    GuessSubtract(Out, Operands, Fallback),
    Guess(Primitive, Out, Operands, Fallback),

    /// Has no fast path.
    Slow,
}

/// What a slot does when its fast path does not apply.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Slow {
    Never,
    Primitive(Primitive),
    Host(SymbolId),
    Apply,
    Unify,
    Differ,
    /// Finds a switch's value, and then runs the switch again.
    Narrow(u32),
}

/// Which truth values do not fail at once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Wanted {
    #[default]
    Either,
    Only(bool),
    /// `false` is returned, as by a conjunction. So only `true` is wanted if that is all that the caller wants.
    AsCaller,
}

impl Wanted {
    /// What the instruction at `index` wants of a register.
    pub fn by(code: &[Instruction], index: usize, register: Register) -> Self {
        let returns_false = Instruction::Return { value: Value::Atom(SymbolId::FALSE) };
        match ways_on(code, index, register) {
            Some([Some(_), Some(no)]) if code.get(no) == Some(&returns_false) => Self::AsCaller,
            Some([yes, no]) if yes.is_some() != no.is_some() => Self::Only(yes.is_some()),
            _ => Self::Either,
        }
    }
}

/// Where the instruction at `index` goes when the register is true and when it is false, if it does nothing else.
pub(super) fn ways_on(code: &[Instruction], index: usize, tested: Register) -> Option<[Option<usize>; 2]> {
    match code.get(index)? {
        Instruction::Require { condition } if *condition == Value::Register(tested) => Some([Some(index + 1), None]),
        Instruction::Switch { register, cases } if *register == tested => {
            Some([SymbolId::TRUE, SymbolId::FALSE].map(|truth| {
                let case =
                    cases.iter().find(|case| matches!(case.pattern, Pattern::Term(symbol, _) if symbol == truth));
                case.map(|case| case.target.0 as usize)
            }))
        }
        _ => None,
    }
}

/// What is rarely needed of a slot.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Note {
    pub function: SymbolId,
    pub instruction: u32,
    /// Whether it has a place outside the library, so that an error may point at it.
    pub in_program: bool,
    pub slow: Slow,
    pub operands: Span,
    /// The registers that outlive the slow path; `None` in a last call.
    pub kept: Option<Span>,
    pub result: Out,
    /// Of the result of this slot's call.
    pub wanted_result: Wanted,
    /// Of the value that this slot evaluates.
    pub wanted_operand: Wanted,
    /// A last call that has a frame, being inlined or under the stepper: what is wanted of it is wanted of the function.
    pub passes_on: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Case {
    /// A number, a character, or a term without its address.
    pub pattern: Word,
    pub target: Target,
    pub fields: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Switch {
    /// In the order of narrowing.
    pub cases: Box<[Case]>,
    /// The first case for each pattern, by the pattern's bits.
    pub sorted: Box<[Case]>,
}
