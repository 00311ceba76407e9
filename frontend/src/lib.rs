//! Compiles TOY source to toy modules.
//!
//! Internal to toy: the supported interface is the `toy` crate.

pub mod backend;
pub mod core;
