//! Embeds TOY, a functional logic language with cooperating constraint solvers.
//!
//! ```
//! let program = toy::Program::compile("between Lo Hi X :- domain [X] Lo Hi, indomain X")?;
//! let query = program.goal("between 1 3 X")?;
//! let answers: Vec<String> = query.answers().map(|answer| answer.unwrap().to_string()).collect();
//! assert_eq!(answers, ["X == 1", "X == 2", "X == 3"]);
//! # Ok::<(), toy::Error>(())
//! ```

mod answer;
mod answers;
#[cfg(feature = "compiler")]
mod compiler;
mod error;
#[cfg(feature = "compiler")]
mod inspect;
mod json;
mod options;
mod program;
mod query;
pub mod stepper;

pub use answer::Answer;
pub use answers::{Answers, Progress, Statistics};
#[cfg(feature = "compiler")]
pub use compiler::Compiler;
pub use error::{Diagnostic, Error, ErrorKind, Result};
pub use options::{Cancel, Console, Options, Projections, Search};
pub use program::Program;
pub use query::Query;
