//! What is needed of a slot only off its fast path.

use toy_bytecode::{Instruction, Pattern, Primitive, Register, SymbolId, Value};

use super::op::{In, Out, Span};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Note {
    pub function: SymbolId,
    pub instruction: u32,
    /// Whether it has a place outside the library, so that an error may point at it.
    pub in_program: bool,
    pub slow: Slow,
    /// Of the slow path.
    pub operands: Span<In>,
    /// The registers that outlive the slow path; `None` in a last call.
    pub kept: Option<Span<Out>>,
    /// Those that its other frames hold.
    pub saved: Span<Out>,
    pub result: Out,
    pub wants: Wants,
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
    /// Finds the value for the switch with this number, and then runs the switch again.
    Narrow(u32),
}

/// What a slot does with truth values, so that a constraint can be posted where the other value would only fail.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wants {
    /// Of the result of its call.
    pub result: Wanted,
    /// Of the value that it evaluates.
    pub operand: Wanted,
    /// It is a last call that has a frame all the same, being inlined or under the stepper. So the caller decides.
    pub passes_on: bool,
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

impl Note {
    pub(super) fn blank(function: SymbolId) -> Self {
        let (operands, saved, result, wants) = Default::default();
        Self {
            function,
            instruction: 0,
            in_program: false,
            slow: Slow::Never,
            operands,
            kept: None,
            saved,
            result,
            wants,
        }
    }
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
