//! The finite-domain and real solvers of toy, and their cooperation.
//!
//! Internal to toy: the supported interface is the `toy` crate.

pub mod fd;
mod linear;
pub mod lp;
mod number;
pub mod real;
pub mod search;
mod stop;
mod store;

pub use fd::{Decision, Fd, Global, INFINITY, IntLinear, IntOp, IntSet, IntTerm, IntVar, MAX_VALUE, Test};
pub use linear::{Linear, Origin, Relation};
pub use number::{ParseRationalError, Rational};
pub use real::{RealLinear, RealVar, Reals};
pub use stop::{Gauge, Limit, Outcome, Stop, Watchdog};
pub use store::{Conflict, Event, Mark, Projections, Reach, Residual, Rounding, Rule, Statistics, Store, Unknown};
