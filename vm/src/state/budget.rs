//! Fuel: the steps that may be taken before the next checkpoint, where limits and cancelling are noticed.
//!
//! Invariant: the run's steps are the watchdog's, which the solvers and long operations count, plus the fuel used.

use toy_solvers::Watchdog;

use crate::parameters::Parameters;

#[derive(Debug, Default)]
pub(crate) struct Budget {
    /// What is left of `granted`.
    fuel: i64,
    granted: i64,
    refueled_at: u64,
    /// Whether each step comes to a checkpoint.
    is_stepwise: bool,
    peak_memory: usize,
}

impl Budget {
    pub fn new(is_stepwise: bool) -> Self {
        Self { is_stepwise, ..Self::default() }
    }

    /// Counts a step, and says whether there is fuel to go on.
    #[inline(always)]
    pub fn spend(&mut self) -> bool {
        self.fuel -= 1;
        self.has_fuel()
    }

    #[inline(always)]
    pub fn has_fuel(&self) -> bool {
        self.fuel >= 0
    }

    pub fn steps(&self, watchdog: &Watchdog) -> u64 {
        watchdog.steps + (self.granted - self.fuel) as u64
    }

    #[inline]
    pub fn is_spent(&self, watchdog: &Watchdog) -> bool {
        !self.has_fuel() || watchdog.steps > self.refueled_at + Parameters::SOLVER_STEPS_BETWEEN_CHECKPOINTS
    }

    /// Grants fuel up to `last_step` at most, for a continuation of at most so many frames.
    pub fn refuel(&mut self, watchdog: &mut Watchdog, last_step: u64, frames: usize) {
        let (steps, range) = (self.steps(watchdog), Parameters::STEPS_BETWEEN_CHECKPOINTS);
        let slice = (Parameters::RETURNS_BETWEEN_CHECKPOINTS / (frames as u64 + 1)).clamp(*range.start(), *range.end());
        let room = last_step.min(watchdog.max_steps).saturating_sub(steps).min(slice);
        (watchdog.steps, self.refueled_at) = (steps, steps);
        self.granted = if self.is_stepwise { 0 } else { room as i64 };
        self.fuel = self.granted;
    }

    pub fn note_memory(&mut self, bytes: usize) {
        self.peak_memory = self.peak_memory.max(bytes);
    }

    pub fn peak_memory(&self) -> usize {
        self.peak_memory
    }
}
