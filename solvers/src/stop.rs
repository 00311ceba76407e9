//! Why solving stops short, and the watchdog that stops it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

pub type Outcome<T = ()> = Result<T, Stop>;

/// Only `Fail` means "no solution". After any of these a solver is good for nothing but undoing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Fail,
    /// An integer variable was forced beyond the values that a domain can hold.
    OutOfRange,
    /// Labeling met a variable with infinitely many values.
    UnboundedDomain,
    UnboundedObjective,
    /// The objective is unbounded in R, but FD has constraints that R does not know and that may bound it.
    UnboundedRelaxation,
    /// An optimum was asked for while non-linear constraints that bear on it still wait.
    NonLinearObjective,
    Limit(Limit),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Time,
    Steps,
    Memory,
    /// One number or one constraint would be too large.
    Size,
    Cancelled,
}

/// Counts work and enforces the limits of one run. Clones share the flag that cancels it.
#[derive(Clone, Debug)]
pub struct Watchdog {
    pub deadline: Option<Instant>,
    pub cancelled: Arc<AtomicBool>,
    /// Asked at each look, on the solving thread, whether to cancel.
    pub poll: Option<fn() -> bool>,
    /// Work done so far, in steps: a call, a propagation, a row of a pivot.
    pub steps: u64,
    pub max_steps: u64,
    /// The bytes that the solvers may hold.
    pub max_memory: usize,
    next_look: u64,
}

/// Reading the clock costs about as much as ten steps.
const STEPS_BETWEEN_LOOKS: u64 = 1024;

impl Default for Watchdog {
    fn default() -> Self {
        let cancelled = Arc::default();
        Self {
            deadline: None,
            cancelled,
            poll: None,
            steps: 0,
            max_steps: u64::MAX,
            max_memory: usize::MAX,
            next_look: 0,
        }
    }
}

impl Watchdog {
    #[inline]
    pub fn spend(&mut self, steps: u64) -> Outcome {
        self.steps += steps;
        if self.steps < self.next_look { Ok(()) } else { self.look() }
    }

    /// Checks every limit now.
    #[cold]
    pub fn look(&mut self) -> Outcome {
        let spent = if self.cancelled.load(Ordering::Relaxed) || self.poll.is_some_and(|poll| poll()) {
            Limit::Cancelled
        } else if self.steps > self.max_steps {
            Limit::Steps
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Limit::Time
        } else {
            self.next_look = (self.steps + STEPS_BETWEEN_LOOKS).min(self.max_steps.saturating_add(1));
            return Ok(());
        };
        Err(Stop::Limit(spent))
    }

    /// To be asked before an allocation whose size the input decides.
    pub fn allow_bytes(&self, bytes: usize) -> Outcome {
        if bytes > self.max_memory { Err(Stop::Limit(Limit::Memory)) } else { Ok(()) }
    }
}
