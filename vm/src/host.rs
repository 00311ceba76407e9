//! What the embedding program lends to a run. By default, nothing.

use std::io;
use std::sync::Arc;

use toy_bytecode::SymbolId;

use crate::data::Term;
use crate::writing::Writes;

#[derive(Clone, Default)]
pub struct Host {
    pub console: Option<Arc<dyn Console>>,
    pub files: bool,
    pub writes: Writes,
    pub functions: Option<Arc<dyn HostFunctions>>,
}

pub trait Console: Send + Sync {
    fn write(&self, text: &str) -> io::Result<()>;

    /// With its line end; empty at the end of input.
    fn read_line(&self) -> io::Result<String>;

    /// Empties its buffer, if it has one.
    fn write_out(&self) -> io::Result<()>;
}

pub trait HostFunctions: Send + Sync {
    /// The arguments are ground, the hidden ones first. `None` is failure.
    fn call(
        &self,
        function: SymbolId,
        arguments: &[Term],
    ) -> Result<Option<Term>, Box<dyn std::error::Error + Send + Sync>>;
}
