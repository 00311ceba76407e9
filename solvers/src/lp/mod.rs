//! Linear and mixed-integer programming. It knows nothing of stores.
//!
//! Floating point only ever proposes: what [`Simplex`] reports is approximate, and must be certified before a
//! conclusion rests on it.

mod markowitz;
mod parameters;
mod simplex;
mod sparse;

pub use parameters::Parameters;
pub use simplex::{Basis, Budget, Checkpoint, Position, Simplex, Status};
pub use sparse::{Interval, Lines};
