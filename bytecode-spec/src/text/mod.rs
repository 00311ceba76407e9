//! Text as the compiler and the machine must both see it: its encodings, its line ends, and its literals.

mod decoder;
mod encoding;
mod literal;
mod scanner;

pub use decoder::Decoder;
pub use encoding::decode;
pub use literal::{is_control, quoted, unescape};
pub use scanner::Scanner;
