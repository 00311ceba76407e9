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

impl Stop {
    /// Whether it says only that no lower bound of an objective is known, which more constraints may change.
    pub fn is_lack_of_bound(self) -> bool {
        matches!(self, Self::UnboundedObjective | Self::UnboundedRelaxation | Self::NonLinearObjective)
    }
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

/// Measures the memory that the process holds. It catches what the solvers do not count: the allocator's own waste, and
/// their working space.
#[derive(Clone, Copy, Debug)]
pub struct Gauge {
    read: fn() -> usize,
    at_start: usize,
    most: usize,
    peak: usize,
    next_reading: u64,
}

/// A step allocates far less than this, so between two readings the process grows by a small part of its limit.
const BYTES_PER_STEP_BETWEEN_READINGS: usize = 1 << 13;

/// Code is paged in as it first runs.
const CODE_BYTES: usize = 2 << 20;

impl Gauge {
    /// For a run that counts at most `limit` bytes. The margin is for what it does not count.
    pub fn new(read: fn() -> usize, limit: usize) -> Self {
        let most = limit.saturating_add(limit / 16).saturating_add(CODE_BYTES);
        Self { read, at_start: 0, most, peak: 0, next_reading: STEPS_BETWEEN_LOOKS }
    }

    /// Counts growth from now on.
    pub fn started(self) -> Self {
        Self { at_start: (self.read)(), ..self }
    }

    /// The most that it has grown, the present included.
    pub fn peak(&self) -> usize {
        self.peak.max((self.read)().saturating_sub(self.at_start))
    }

    fn is_exceeded(&mut self, steps: u64) -> bool {
        if steps >= self.next_reading {
            self.next_reading = steps + (self.most / BYTES_PER_STEP_BETWEEN_READINGS) as u64;
            self.peak = self.peak();
        }
        self.peak > self.most
    }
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
    pub gauge: Option<Gauge>,
    next_look: u64,
}

/// Reading the clock costs about as much as ten steps.
const STEPS_BETWEEN_LOOKS: u64 = 1024;

const STEPS_PER_UNIT_OF_BUDGET: u64 = 1 << 10;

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
            gauge: None,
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
        } else if self.gauge.as_mut().is_some_and(|gauge| gauge.is_exceeded(self.steps)) {
            Limit::Memory
        } else {
            self.next_look = (self.steps + STEPS_BETWEEN_LOOKS).min(self.max_steps.saturating_add(1));
            return Ok(());
        };
        Err(Stop::Limit(spent))
    }

    /// For a search that may have no end: allows steps in proportion to its `size`. Gives the limit that it replaces.
    pub(crate) fn start_budget(&mut self, size: usize) -> u64 {
        let lower = self.max_steps.min(self.steps + STEPS_PER_UNIT_OF_BUDGET * (size as u64 + 16));
        std::mem::replace(&mut self.max_steps, lower)
    }

    /// Gives `None` if it was only the budget that ran out.
    pub(crate) fn end_budget<T>(&mut self, max_steps: u64, outcome: Outcome<T>) -> Outcome<Option<T>> {
        self.max_steps = max_steps;
        match outcome {
            Err(Stop::Limit(Limit::Steps)) => self.look().map(|()| None),
            outcome => outcome.map(Some),
        }
    }

    /// To be asked before an allocation whose size the input decides.
    pub fn allow_bytes(&self, bytes: usize) -> Outcome {
        if bytes > self.max_memory { Err(Stop::Limit(Limit::Memory)) } else { Ok(()) }
    }
}
