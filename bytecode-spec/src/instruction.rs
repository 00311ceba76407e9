//! The instruction set. An opcode is a position in this table, so new instructions go at its end.

use bincode::de::Decoder;
use bincode::enc::Encoder;
use bincode::error::{DecodeError, EncodeError};
use bincode::{Decode, Encode};

use crate::operand::types;
use crate::{Operand, OperandKind, OperandRef, Register, Value};

#[derive(Clone, Copy, Debug)]
pub struct InstructionInfo {
    pub name: &'static str,
    pub operands: &'static [(&'static str, OperandKind)],
    /// Whether the next instruction can run after this one.
    pub continues: bool,
    pub meaning: &'static str,
}

macro_rules! instructions {
    (@flow continues) => { true };
    (@flow ends) => { false };
    ($($variant:ident $name:literal ($($field:ident: $kind:ident),*) $flow:ident $meaning:literal)*) => {
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub enum Instruction {
            $(#[doc = $meaning] $variant { $($field: types::$kind),* },)*
        }

        #[derive(Encode, Decode)]
        enum Opcode { $($variant,)* }

        impl Encode for Instruction {
            fn encode<E: Encoder>(&self, encoder: &mut E) -> Result<(), EncodeError> {
                match self { $(Self::$variant { $($field),* } => (Opcode::$variant, $($field,)*).encode(encoder),)* }
            }
        }

        impl<Context> Decode<Context> for Instruction {
            fn decode<D: Decoder<Context = Context>>(decoder: &mut D) -> Result<Self, DecodeError> {
                Ok(match Opcode::decode(decoder)? {
                    $(Opcode::$variant => Self::$variant { $($field: Decode::decode(decoder)?),* },)*
                })
            }
        }

        bincode::impl_borrow_decode!(Instruction);

        pub const INSTRUCTIONS: &[InstructionInfo] = &[$(InstructionInfo {
            name: $name,
            operands: &[$((stringify!($field), OperandKind::$kind)),*],
            continues: instructions!(@flow $flow),
            meaning: $meaning,
        },)*];

        impl Instruction {
            pub fn info(&self) -> &'static InstructionInfo {
                match self { $(Self::$variant { .. } => &INSTRUCTIONS[Opcode::$variant as usize],)* }
            }

            /// Visits the operands in the order of the table.
            pub fn each_operand<'a>(&'a self, mut visit: impl FnMut(OperandRef<'a>)) {
                match self { $(Self::$variant { $($field),* } => { $(visit(OperandRef::$kind($field));)* })* }
            }

            /// `None` unless the operands are those that the table lists for `name`.
            pub fn from_operands(name: &str, operands: Vec<Operand>) -> Option<Self> {
                let mut operands = operands.into_iter();
                let instruction = match name {
                    $($name => Self::$variant {
                        $($field: match operands.next()? { Operand::$kind(it) => it, _ => return None }),*
                    },)*
                    _ => return None,
                };
                operands.next().is_none().then_some(instruction)
            }
        }
    };
}

instructions! {
    Move "move" (to: Destination, value: Value) continues
        "Copy the value, unevaluated."
    Fresh "fresh" (to: Destination) continues
        "Make a free variable."
    Build "build" (to: Destination, head: Head, arguments: Values) continues
        "Make a constructor term or a partial application."
    Suspend "suspend" (to: Destination, callee: Callee, arguments: Values) continues
        "Make a call that runs when first demanded, and once for all who share it."
    Evaluate "eval" (register: Source) continues
        "Bring the register to head normal form; a free variable stays free."
    Call "call" (to: Destination, callee: Callee, arguments: Values) continues
        "Call now; the result is in head normal form."
    TailCall "tail_call" (callee: Callee, arguments: Values) ends
        "Call, and let the result be this function's."
    Apply "apply" (to: Destination, function: Value, arguments: Values) continues
        "Evaluate the function and apply it; the result is in head normal form."
    TailApply "tail_apply" (function: Value, arguments: Values) ends
        "Apply, and let the result be this function's."
    Return "return" (value: Value) ends
        "Let the value's head normal form be this function's result."
    Switch "switch" (register: Source, cases: Cases) ends
        "Evaluate, then take the first case that matches or fail; narrow a free variable to each case in turn."
    Require "require" (condition: Value) continues
        "Evaluate, and go on only where the value is `true`."
    Unify "unify" (left: Value, right: Value) continues
        "Solve the strict equality."
    Differ "differ" (left: Value, right: Value) continues
        "Solve the disequality."
    Try "try" (alternative: Label) continues
        "Leave a choice point: on failure, resume at the label with the registers as they are now."
    Jump "jump" (target: Label) ends
        "Go to the label."
    UnlessKnown "unless_known" (register: Source, target: Label) continues
        "Go on only if the register already holds a number, and it is whole; else, or if it is large, go to the label."
    Fail "fail" () ends
        "Backtrack to the newest choice point."
    TryExclusive "try_exclusive" (alternative: Label) continues
        "As `try`, between tests of which one value passes only one. Equality does not count it as a choice."
    Overlap "overlap" () continues
        "Have equality count a choice, as `try` does, but leave no choice point."
}

impl Instruction {
    pub fn each_read(&self, mut visit: impl FnMut(Register)) {
        self.each_operand(|operand| match operand {
            OperandRef::Source(&register) | OperandRef::Value(&Value::Register(register)) => visit(register),
            OperandRef::Values(values) => {
                for value in values {
                    if let Value::Register(register) = value {
                        visit(*register);
                    }
                }
            }
            _ => {}
        });
    }

    pub fn destination(&self) -> Option<Register> {
        let mut destination = None;
        self.each_operand(|operand| {
            if let OperandRef::Destination(&register) = operand {
                destination = Some(register);
            }
        });
        destination
    }

    /// Visits each label with the registers that are written on the way to it.
    pub fn each_branch(&self, mut visit: impl FnMut(crate::Label, &[Register])) {
        self.each_operand(|operand| match operand {
            OperandRef::Label(&label) => visit(label, &[]),
            OperandRef::Cases(cases) => cases.iter().for_each(|case| visit(case.target, case.pattern.fields())),
            _ => {}
        });
    }
}
