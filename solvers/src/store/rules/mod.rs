//! The rules of cooperation, which call each other as they do in the paper.
//!
//! `bridges` holds those that every mode has, and `settle` runs them and both solvers to a common fixpoint. `to_reals`
//! and `to_integers` are the paper's two tables of projections; `tightening` brings what the simplex knows to the
//! integers.

mod bridges;
mod conditionals;
mod posting;
mod settle;
mod tightening;
mod to_integers;
mod to_reals;
mod tolerance;

pub use conditionals::Rounding;
pub(super) use settle::Pending;
