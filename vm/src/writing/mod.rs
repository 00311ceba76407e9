//! Writing files so that no end of a run loses data.

mod destination;
mod writer;

pub use destination::{is_same_file, replace_file};
pub use writer::Writes;

pub(crate) use destination::Destination;
pub(crate) use writer::Writer;
