//! Linear and mixed-integer programming. It knows nothing of stores.
//!
//! Floating point only ever proposes: what [`Simplex`] reports is approximate, and must be certified before a
//! conclusion rests on it.

pub mod cuts;
mod exact;
mod markowitz;
mod mip;
mod parameters;
mod presolve;
mod program;
mod safe;
mod simplex;
mod solve;
mod sparse;
#[cfg(test)]
mod testing;

pub use exact::{Optimum, Values, Verdict, solve_from};
pub use mip::{BranchAndCut, Callback, Progress, Solution};
pub use parameters::{Allowance, Parameters};
pub use program::{Program, Range};
pub use safe::{Combination, Inequality, Rows};
pub use simplex::{Basis, Budget, Checkpoint, Position, Simplex, Status};
pub use solve::solve;
pub use sparse::{Interval, Lines};
