//! Converts between .tasm text and toy modules.
//!
//! Internal to toy: the supported interface is the `toy` crate.
