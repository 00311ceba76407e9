//! The finite-domain and real solvers of toy, and their cooperation.
//!
//! Internal to toy: the supported interface is the `toy` crate.

mod convergence;
pub mod fd;
mod linear;
pub mod lp;
mod number;
mod optimum;
pub mod real;
mod residue;
pub mod search;
mod stop;
mod store;
mod sums;

pub use fd::{Decision, Fd, Global, INFINITY, IntLinear, IntOp, IntSet, IntTerm, IntVar, MAX_VALUE, Test};
pub use linear::{Linear, Origin, Relation};
pub use number::{ParseRationalError, Rational};
pub use optimum::Reach;
pub use real::{RealLinear, RealVar, Reals};
pub use stop::{Gauge, Limit, Outcome, Stop, Watchdog};
pub use store::{Conflict, Event, Mark, Projections, Residual, Rounding, Rule, Statistics, Store, Unknown};
