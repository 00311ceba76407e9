//! Embeds TOY, a functional logic language with cooperating constraint solvers.
//!
//! Internal to toy: the supported interface is the `toy` crate.
