//! The C library of toy. `include/toy.h` is its manual.
//!
//! Pointers from C arrive as the types of `boundary.rs`, or as `Option<&T>` and `Option<Box<T>>`, which have the layout
//! of a pointer that may be null. Each signature thus states what the header asks of the caller.

// `no_mangle` counts as unsafe code. Unsafe blocks are in `boundary.rs` alone.
#![allow(unsafe_code)]

mod answers;
mod boundary;
mod errors;
mod options;
mod programs;
mod values;
