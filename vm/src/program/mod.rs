//! Loads a verified module: works out which registers are live, and rewrites the code into the interpreter's form.
//!
//! Invariant: every register, operand, span and target in an `Op` lies within its table, and no function runs off its
//! end. The interpreter relies on that unchecked, so only this module can make those types.

mod code;
mod constants;
mod liveness;
mod lower;
mod note;
pub(crate) mod op;

pub(crate) use code::Code;
pub(crate) use lower::load;
pub(crate) use note::{Note, Slow, Wanted};
