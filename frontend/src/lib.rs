//! Compiles TOY source to toy modules. `driver.rs` runs the passes in their order.
//!
//! Internal to toy: the supported interface is the `toy` crate.

pub mod backend;
pub mod core;
mod diagnostic;
mod driver;
mod elaborate;
pub mod flatzinc;
mod infer;
mod library;
pub mod limits;
mod load;
mod names;
mod placeholders;
mod problem;
mod resolve;
mod source;
mod syntax;
mod traps;
mod types;

pub use diagnostic::{Diagnostic, Severity, render_at};
pub use driver::{Compiled, Options, Query, compile, compile_query, definitional_tree, type_of};
pub use library::{library_names, library_source};
pub use load::Source;
pub use source::decode_source;
