//! The operations that keep something off the heap while the machine backtracks.

pub(super) mod encapsulation;
pub(crate) mod labeling;
pub(super) mod optimum;
mod relevance;
