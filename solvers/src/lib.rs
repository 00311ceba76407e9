//! The finite-domain and real solvers of toy, and their cooperation.
//!
//! Internal to toy: the supported interface is the `toy` crate.

mod linear;
mod number;
mod stop;

pub use linear::{Linear, Origin, Relation};
pub use number::{ParseRationalError, Rational};
pub use stop::{Limit, Outcome, Stop, Watchdog};
