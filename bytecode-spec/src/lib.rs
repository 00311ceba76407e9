//! The instruction set, module format and verifier of toy.
//!
//! Internal to toy: the supported interface is the `toy` crate.

mod cheap;
mod container;
mod flow;
mod instruction;
pub mod labeling;
mod model;
mod module;
mod operand;
mod primitive;
pub mod text;
mod verify;

pub use cheap::{Computed, Orderings};
pub use container::{FORMAT_VERSION, FormatError, MAGIC, checksum, decode, encode};
pub use flow::RegisterSet;
pub use instruction::{INSTRUCTIONS, Instruction, InstructionInfo};
pub use model::Form;
pub use module::*;
pub use operand::{Case, Label, Operand, OperandKind, OperandRef, Pattern, Register, Value};
pub use primitive::{Argument, Kind, Primitive};
pub use verify::{Verified, VerifyError, limits, verify};
