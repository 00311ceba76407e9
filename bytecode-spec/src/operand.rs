//! What instructions are made of.

use bincode::{Decode, Encode};

use crate::{ConstantId, SymbolId};

/// A function's arguments arrive in registers 0, 1, 2 and so on. A call leaves the caller's registers as they were.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub struct Register(pub u16);

/// The index of a later instruction of the same function. Loops are last calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub struct Label(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Encode, Decode)]
pub enum Value {
    Register(Register),
    /// A whole number, of type `int` or `real` alike.
    Integer(i64),
    Char(char),
    /// A constructor, or a function that takes arguments, applied to nothing.
    Atom(SymbolId),
    Constant(ConstantId),
}

#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Case {
    pub pattern: Pattern,
    pub target: Label,
}

#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub enum Pattern {
    /// A constructor or partial application. A match writes its arguments to the registers.
    Term(SymbolId, Vec<Register>),
    Integer(i64),
    Char(char),
    /// A `Constant::Number`.
    Number(ConstantId),
}

impl Pattern {
    pub fn fields(&self) -> &[Register] {
        if let Self::Term(_, fields) = self { fields } else { &[] }
    }
}

macro_rules! operand_kinds {
    ($($(#[$doc:meta])* $kind:ident($type:ty),)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum OperandKind { $($(#[$doc])* $kind,)* }

        #[derive(Clone, Debug, PartialEq, Eq)]
        pub enum Operand { $($kind($type),)* }

        #[derive(Clone, Copy, Debug)]
        pub enum OperandRef<'a> { $($kind(&'a $type),)* }

        /// The Rust type of each kind, under the kind's name.
        pub(crate) mod types {
            $(pub type $kind = $type;)*
        }
    };
}

operand_kinds! {
    /// A register that is written.
    Destination(crate::Register),
    /// A register that is read.
    Source(crate::Register),
    Value(crate::Value),
    Values(Vec<crate::Value>),
    /// A symbol given too few arguments to be a call, or a constructor.
    Head(crate::SymbolId),
    /// A function, primitive or host function given exactly its arguments.
    Callee(crate::SymbolId),
    Label(crate::Label),
    Cases(Vec<crate::Case>),
}
