//! Terms, answers and pending constraints as plain data, and as source text.

mod answer;
mod display;
pub(crate) mod residue;
mod term;

pub use answer::Answer;
pub(crate) use display::Context;
pub use display::Style;
pub use term::{Node, Term};
