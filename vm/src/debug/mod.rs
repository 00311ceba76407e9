//! The stepper's side of the machine.

#![allow(dead_code)]

mod observer;
mod snapshot;

pub(crate) use observer::{Observer, Sight};
