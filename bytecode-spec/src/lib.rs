//! The instruction set, module format and verifier of toy.
//!
//! Internal to toy: the supported interface is the `toy` crate.
