//! Finite-domain constraints as plain data, with their meaning. Nothing here holds a solver's state.

mod checker;
mod constraint;
mod decision;
mod decomposition;
mod global;
mod notation;
mod set;
mod terms;

pub use constraint::{Constraint, ConstraintId, IntOp, Posted};
pub use decision::{Decision, Test};
pub use global::{Consistency, Global};
pub use notation::Notation;
pub use set::{INFINITY, IntSet, MAX_VALUE};
pub(crate) use set::{saturate, shift_max, shift_min};
pub use terms::{IntLinear, IntTerm, IntVar};
