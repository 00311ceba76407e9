//! Search: branching, objectives, restarts and the incumbent.
//!
//! A search knows the constraints only as a `Space`. A `Labeling` is one whose choice points are its caller's, so that
//! the machine can interleave it with narrowing; `depth_first` keeps choice points for a caller that has none.

mod branching;
mod depth_first;
mod incumbent;
mod labeling;
mod objective;
mod restarts;
mod space;
#[cfg(test)]
mod tests;

pub use branching::{Phase, Strategy, ValueChoice, VariableChoice};
pub(crate) use depth_first::{depth_first, find_solution};
pub use incumbent::Incumbent;
pub use labeling::Labeling;
pub use objective::Objective;
pub use space::Space;
