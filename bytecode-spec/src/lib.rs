//! The instruction set, module format and verifier of toy.
//!
//! Internal to toy: the supported interface is the `toy` crate.

mod container;
mod flow;
mod instruction;
mod model;
mod module;
mod operand;
mod primitive;
pub mod text;
mod verify;

pub use container::{FORMAT_VERSION, FormatError, MAGIC, checksum, decode, encode};
pub use flow::RegisterSet;
pub use instruction::{INSTRUCTIONS, Instruction, InstructionInfo};
pub use model::Form;
pub use module::*;
pub use operand::{Case, Label, Operand, OperandKind, OperandRef, Pattern, Register, Value};
pub use primitive::{Argument, Primitive};
pub use verify::{Verified, VerifyError, limits, verify};
