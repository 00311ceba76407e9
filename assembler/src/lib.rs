//! Converts between `.tasm` text and modules. The syntax is in `bytecode-spec/SPEC.md`.
//!
//! Internal to toy: the supported interface is the `toy` crate.

mod error;
mod lex;
mod read;
mod spelling;
mod write;

pub use error::AsmError;
pub use read::assemble;
pub use write::{Listing, disassemble, show_instruction};
