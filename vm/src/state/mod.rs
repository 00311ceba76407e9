//! The state that the interpreter and the operations share, in three parts.

mod budget;
mod control;
mod statistics;
mod terms;

pub(crate) use budget::Budget;
pub(crate) use control::{Control, Deepening, Next, Replay, Resume, Step};
pub use statistics::Statistics;
pub(crate) use terms::{Observation, Observer, Pending, Resolved, Terms};

/// Only what needs all three takes the whole.
pub(crate) struct State {
    /// What is known: the heap, the solvers, and the goals that wait.
    pub terms: Terms,
    /// What runs next, and what runs on failure.
    pub control: Control,
    pub budget: Budget,
}

impl State {
    pub fn steps(&self) -> u64 {
        self.budget.steps(&self.terms.store().watchdog)
    }

    #[inline]
    pub fn is_checkpoint_due(&self) -> bool {
        self.budget.is_spent(&self.terms.store().watchdog)
    }

    pub fn statistics(&self) -> Statistics {
        let (store, counts) = (self.terms.store(), self.control.counts());
        Statistics {
            answers: counts.answers,
            steps: self.steps(),
            choices: counts.choices,
            failures: counts.failures,
            collections: self.terms.heap().collections(),
            peak_memory: self.budget.peak_memory().max(store.watchdog.gauge.map_or(0, |gauge| gauge.peak())),
            solvers: store.statistics(),
        }
    }
}
