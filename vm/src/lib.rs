//! The narrowing machine of toy.
//!
//! Internal to toy: the supported interface is the `toy` crate.

mod answer;
mod checkpoint;
pub mod debug;
mod deepening;
mod fault;
mod host;
mod interpreter;
mod machine;
mod memory;
mod native;
mod number;
mod program;
mod split;
mod writing;

pub use answer::{Answer, Node, Style, Term};
pub use fault::{Fault, FaultKind};
pub use host::{Console, Host, HostFunctions};
pub use machine::{Machine, Options, Statistics, Status, Task};
pub use native::Optimisation;
pub use number::Number;
pub use program::Program;
pub use split::{Path, Solution};
pub use writing::{Writes, is_same_file, replace_file};
