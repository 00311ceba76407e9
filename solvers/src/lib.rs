//! The finite-domain and real solvers of toy, and their cooperation.
//!
//! Internal to toy: the supported interface is the `toy` crate.

mod linear;
mod number;
pub mod real;
mod stop;

pub use linear::{Linear, Origin, Relation};
pub use number::{ParseRationalError, Rational};
pub use real::{RealLinear, RealVar, Reals};
pub use stop::{Limit, Outcome, Stop, Watchdog};
