//! How a task is to be run.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use toy_solvers::{Gauge, Projections, Rational, Store};

use crate::host::Host;

#[derive(Clone)]
pub struct Options {
    pub projections: Projections,
    pub tolerance: Rational,
    pub iterative_deepening: bool,
    pub deadline: Option<Instant>,
    pub max_steps: u64,
    pub max_memory: usize,
    pub cancelled: Arc<AtomicBool>,
    pub poll: Option<fn() -> bool>,
    pub gauge: Option<Gauge>,
    /// Stop for no answer, and only count them.
    pub count_only: bool,
    /// Collect garbage at every chance.
    pub stress: bool,
    pub host: Host,
}

impl Options {
    pub const DEFAULT_MAX_MEMORY: usize = 2 << 30;

    pub(super) fn store(&self) -> Store {
        let mut store = Store::new(self.projections, self.tolerance.clone());
        let watchdog = &mut store.watchdog;
        (watchdog.deadline, watchdog.max_steps, watchdog.max_memory) = (self.deadline, self.max_steps, self.max_memory);
        (watchdog.cancelled, watchdog.poll) = (self.cancelled.clone(), self.poll);
        watchdog.gauge = self.gauge.map(Gauge::started);
        store
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            projections: Projections::Live,
            tolerance: Rational::ZERO,
            iterative_deepening: false,
            deadline: None,
            max_steps: u64::MAX,
            max_memory: Self::DEFAULT_MAX_MEMORY,
            cancelled: Arc::default(),
            poll: None,
            gauge: None,
            count_only: false,
            stress: false,
            host: Host::default(),
        }
    }
}
