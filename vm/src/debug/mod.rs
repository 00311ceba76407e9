//! The stepper's side of the machine.
//!
//! `instrument` rewrites a module so that the machine stops before each instruction, and `run` drives it from stop to
//! stop. What happened in between is worked out in `turn` from the instruction, and in `reports` from what the
//! operations told the `observer`.
//!
//! The interpreter knows nothing of all this, so an ordinary run does not pay for it.

mod depths;
mod describe;
mod event;
mod failure;
mod history;
mod instrument;
mod names;
mod observer;
mod reports;
mod run;
mod snapshot;
mod stack;
mod turn;
mod view;

pub use event::{Call, Event, EventKind, Fact, Location, Tick, Variable, View};
pub use instrument::Instrumented;
pub use run::Run;
