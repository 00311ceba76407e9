//! Embeds TOY, a functional logic language with cooperating constraint solvers.
//!
//! A [`Program`] is compiled or loaded once, and serves any number of threads. A [`Query`] is a goal that is ready to
//! run; its inputs are bound as [`Value`]s, never pasted into its text. [`Answers`] finds each [`Answer`] when it is
//! asked for, and may be dropped at any point.
//!
//! ```
//! let program = toy::Program::compile("between Lo Hi X :- domain [X] Lo Hi, indomain X")?;
//! let query = program.goal("between 1 Hi X")?;
//! let mut found = Vec::new();
//! for answer in query.bind("Hi", 3)?.answers() {
//!     found.extend(answer?.get("X").and_then(|x| x.as_i64()));
//! }
//! assert_eq!(found, [1, 2, 3]);
//! # Ok::<(), toy::Error>(())
//! ```
//!
//! | To | See |
//! |---|---|
//! | call a function by name | [`Program::call`] |
//! | let TOY call Rust | [`Program::define`] |
//! | use your own types | [`Value::serialize`], [`Answer::deserialize`] |
//! | set limits, cancel, grant files or a console | [`Options`] |
//! | search on several cores or machines | [`Options::threads`], [`Query::split`] |
//!
//! The feature `compiler` is on by default. Without it there is no front end: programs come from bytecode, and queries
//! from [`Program::call`] and [`Program::own_goal`].

mod answer;
mod answers;
mod call;
#[cfg(feature = "compiler")]
mod compiler;
mod data;
mod error;
#[cfg(feature = "compiler")]
mod flatzinc;
mod functions;
mod inputs;
#[cfg(feature = "compiler")]
mod inspect;
mod json;
mod options;
mod parallel;
mod program;
mod query;
mod serde_bridge;
pub mod stepper;

pub use answer::Answer;
pub use answers::{Answers, Progress, Statistics};
#[cfg(feature = "compiler")]
pub use compiler::Compiler;
pub use data::{Number, Value, Values};
pub use error::{Diagnostic, Error, ErrorKind, Result};
#[cfg(feature = "compiler")]
pub use flatzinc::FlatZinc;
pub use functions::HostResult;
pub use options::{Cancel, Console, Options, Projections, Search};
pub use parallel::{Jobs, Worker};
pub use program::Program;
pub use query::Query;

/// What the command and the other hosts share with the machine. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use toy_bytecode::text::{Decoder, Scanner, decode, is_control};
    pub use toy_vm::{Writes, is_same_file, replace_file};
}
