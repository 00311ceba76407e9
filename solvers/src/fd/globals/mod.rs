//! Global constraints.

use super::{Fd, IntTerm, Outcome, Watchdog};

#[derive(Clone, Debug, PartialEq)]
pub enum Global {
    AllDifferent(Vec<IntTerm>),
}

impl Global {
    /// Value-consistent `all_different`, which the engine runs by itself.
    pub fn all_different(terms: Vec<IntTerm>) -> Self {
        Self::AllDifferent(terms)
    }

    /// Every argument that may be a variable.
    pub fn terms(&self) -> Vec<IntTerm> {
        match self {
            Self::AllDifferent(terms) => terms.clone(),
        }
    }

    /// Adds the propagators, and may narrow `fd.domains`. The caller runs them.
    pub(super) fn install(self, fd: &mut Fd, _watchdog: &mut Watchdog) -> Outcome {
        match self {
            Self::AllDifferent(terms) => {
                let vars = fd.variables_for(&terms)?;
                fd.add_distinct_values(&vars, false)
            }
        }
    }
}
