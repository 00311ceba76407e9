//! The finite-domain solver.
//!
//! From the bottom up: `model` is plain data, `domains` holds the values, and `network` the constraints and what they
//! watch. `propagators` add each kind of constraint to the network, `engine` runs them to a fixpoint, and `solver` is the
//! way in. `propagator` tells how to add a kind.

mod collect;
mod domains;
mod engine;
mod listing;
mod model;
mod network;
mod parameters;
mod propagator;
mod propagators;
mod solver;
#[cfg(test)]
pub(crate) mod tests;
mod unify;

pub use domains::{Domains, FdMark};
pub use engine::{FdConflict, FdCounters, Pruning};
pub use model::{
    Consistency, Constraint, ConstraintId, Decision, Global, INFINITY, IntLinear, IntOp, IntSet, IntTerm, IntVar,
    MAX_VALUE, Notation, Posted, Test,
};
pub use solver::Fd;
