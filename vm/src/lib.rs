//! The narrowing machine of toy.
//!
//! Internal to toy: the supported interface is the `toy` crate. The modules are listed by floor, from the top, and
//! none imports from a higher one. `docs/architecture.md` says what belongs where.

pub mod debug;
mod split;

mod machine;

mod interpreter;

mod operations;

mod state;

mod program;

mod memory;

mod data;
mod fault;
mod host;
mod number;
mod parameters;
mod writing;

pub use data::{Answer, Node, Style, Term};
pub use fault::{Fault, FaultKind};
pub use host::{Console, Host, HostFunctions};
pub use interpreter::Executable;
pub use machine::{Machine, Options, Status};
pub use number::Number;
pub use operations::Task;
pub use split::{Optimisation, Path, Solution, SplitMachine};
pub use state::Statistics;
pub use writing::{Writes, is_same_file, replace_file};
