//! One answer.

use std::fmt;
use std::sync::Arc;

use toy_vm::Style;

use crate::Program;

/// Its text is a goal with the same solutions.
#[derive(Clone)]
pub struct Answer {
    pub(crate) data: toy_vm::Answer,
    pub(crate) program: Arc<toy_vm::Program>,
    style: Style,
}

impl Answer {
    pub(crate) fn new(data: toy_vm::Answer, program: &Program, style: Style) -> Self {
        Self { data, program: program.loaded.clone(), style }
    }

    /// The constraints that are still undecided, as source text.
    pub fn pending(&self) -> &[String] {
        &self.data.pending
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.data.show(self.program.module(), self.style))
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Answer").field(&self.to_string()).finish()
    }
}
