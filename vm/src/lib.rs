//! The narrowing machine of toy.
//!
//! Internal to toy: the supported interface is the `toy` crate.
