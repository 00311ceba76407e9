//! Host functions that are called once, however often the run is replayed.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use toy_bytecode::SymbolId;

use crate::{HostFunctions, Term};

pub(super) struct Recorded {
    functions: Arc<dyn HostFunctions>,
    /// The results so far, and how many of them this run has used.
    results: Mutex<(Vec<Option<Term>>, usize)>,
}

impl Recorded {
    pub fn new(functions: Arc<dyn HostFunctions>) -> Arc<Self> {
        Arc::new(Self { functions, results: Mutex::default() })
    }

    fn results(&self) -> MutexGuard<'_, (Vec<Option<Term>>, usize)> {
        self.results.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn rewind(&self) {
        self.results().1 = 0;
    }
}

impl HostFunctions for Recorded {
    fn call(
        &self,
        function: SymbolId,
        arguments: &[Term],
    ) -> Result<Option<Term>, Box<dyn std::error::Error + Send + Sync>> {
        let (results, used) = &mut *self.results();
        if *used == results.len() {
            results.push(self.functions.call(function, arguments)?);
        }
        *used += 1;
        Ok(results[*used - 1].clone())
    }
}
