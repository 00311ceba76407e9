//! The text format: what people write, what they are told, and the way there and back.

mod errors;
#[path = "../../../bytecode-spec/tests/spec/random.rs"]
mod random;
mod round_trip;
mod syntax;

use toy_bytecode::Module;

/// Assembles a text that lacks only its first line.
fn module(text: &str) -> Module {
    toy_assembler::assemble(&format!("tasm 1\n{text}")).unwrap_or_else(|errors| panic!("{errors:#?}"))
}
