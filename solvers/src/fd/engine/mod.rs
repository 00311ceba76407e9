//! The propagation loop (Schulte and Stuckey, 2008): it runs constraints until none can narrow a domain.
//!
//! Every constraint that is not at its fixpoint is in the queue, or has an event that is yet to be passed on.

mod pause;
mod run;
mod trace;

pub use trace::{FdConflict, Pruning};
pub(super) use {pause::Pause, trace::Tracer};

use super::domains::FdMark;
use super::listing::describe;
use super::model::{Constraint, ConstraintId};
use super::network::{Kind, Network, Source};
use super::propagator::Status;
use super::propagators::install;
use crate::{Outcome, Stop, Watchdog};
use run::{run, run_immediate};

/// Telling the watchdog of each run would cost as much as a cheap run.
const RUNS_PER_SPENDING: u64 = 64;

/// Work done so far. Undoing does not lower it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FdCounters {
    pub propagations: u64,
    pub prunings: u64,
    pub entailments: u64,
    pub constraints: u64,
}

pub(super) struct Engine {
    pub pause: Pause,
    pub tracer: Tracer,
    counters: FdCounters,
}

impl Engine {
    pub fn new(network: &mut Network) -> Self {
        Self { pause: Pause::new(&mut network.domains), tracer: Tracer::default(), counters: FdCounters::default() }
    }

    pub fn counters(&self, network: &Network) -> FdCounters {
        FdCounters { prunings: network.domains.prunings().wrapping_add(self.counters.prunings), ..self.counters }
    }

    /// For work that is not the program's: it is neither counted nor traced.
    pub fn unobserved<T>(&mut self, network: &mut Network, work: impl FnOnce(&mut Self, &mut Network) -> T) -> T {
        let (counters, tracer) = (self.counters(network), std::mem::take(&mut self.tracer));
        let result = work(self, network);
        self.counters = FdCounters { prunings: counters.prunings.wrapping_sub(network.domains.prunings()), ..counters };
        self.tracer = tracer;
        result
    }

    #[inline(always)]
    pub fn undo(&mut self, network: &mut Network, mark: FdMark) {
        self.pause.clear();
        network.undo(mark);
    }

    /// Adds a constraint of the caller's without running it.
    pub fn post(&mut self, network: &mut Network, constraint: Constraint, watchdog: &mut Watchdog) -> Outcome {
        self.counters.constraints += 1;
        self.install(network, constraint, network.source, watchdog)
    }

    /// As `post`, on behalf of an earlier posting.
    pub fn install(
        &mut self,
        network: &mut Network,
        it: Constraint,
        source: Source,
        watchdog: &mut Watchdog,
    ) -> Outcome {
        let present = std::mem::replace(&mut network.source, source);
        let outcome = if self.tracer.is_on() {
            self.tracer.trace(network, it.clone(), source, |network| install(network, it, watchdog))
        } else {
            install(network, it, watchdog)
        };
        network.source = present;
        outcome?;
        watchdog.spend(1)?;
        watchdog.allow_bytes(network.bytes())
    }

    /// Replaces a constraint by whatever it simplifies to now.
    pub fn install_again(&mut self, network: &mut Network, id: ConstraintId, watchdog: &mut Watchdog) -> Outcome {
        network.subsume(id);
        watchdog.spend(network.constraints.scope(id).size_hint().0 as u64)?;
        let source = network.constraints.record(id).source();
        describe(network, id).map_or(Ok(()), |constraint| self.install(network, constraint, source, watchdog))
    }

    /// Runs to the fixpoint, or to a pause.
    #[inline]
    pub fn propagate(&mut self, network: &mut Network, watchdog: &mut Watchdog) -> Outcome {
        self.pause.start(network);
        self.run_queue(network, watchdog)
    }

    /// As `propagate`, after many constraints were installed. The queue has them in the order of posting, so against
    /// that order a bound would move one link of a chain per round. One sweep in each direction takes it all the way.
    pub fn catch_up(&mut self, network: &mut Network, watchdog: &mut Watchdog) -> Outcome {
        use Kind::{Addition, Equation3, Inequality, Inequality2};
        let is_waiting = |&id: &ConstraintId| !network.queue.is_idle(id) && !network.queue.is_subsumed(id);
        let end = network.constraints.count() as u32;
        let ids = (end - network.constraints.ids().rev().take_while(is_waiting).count() as u32..end).map(ConstraintId);
        for id in ids.clone().chain(ids.rev()) {
            if matches!(network.constraints.record(id).kind, Inequality2 | Inequality | Addition | Equation3) {
                run(network, id, watchdog)?;
            }
        }
        self.propagate(network, watchdog)
    }

    /// Goes on after a pause, for four times as long.
    pub fn resume(&mut self, network: &mut Network, watchdog: &mut Watchdog) -> Outcome {
        use Kind::{Addition, Equation, Equation3, Equation4, Linear, LongSum};
        if !self.pause.resume(network) {
            return Ok(());
        }
        for id in self.pause.suspects(network) {
            // With some variables fixed, the others may have a common divisor that settles the matter.
            let is_linear = match network.constraints.record(id).kind {
                Kind::Propagator(_) => matches!(describe(network, id), Some(Constraint::Linear { .. })),
                kind => matches!(kind, Addition | Equation3 | Equation4 | Equation | Linear | LongSum(_)),
            };
            let has_fixed = network.constraints.scope(id).any(|var| network.domains.is_fixed(var));
            if is_linear && has_fixed && !network.queue.is_subsumed(id) {
                self.install_again(network, id, watchdog)?;
            }
        }
        self.run_queue(network, watchdog)
    }

    /// Goes on after a pause without the constraints that kept running. They stay pending, since a later constraint may
    /// end their creeping.
    pub fn defer(&mut self, network: &mut Network, watchdog: &mut Watchdog) -> Outcome {
        network.pass_on_events();
        let mut held = self.pause.defer_suspects(network);
        loop {
            held.retain(|&id| !network.queue.is_subsumed(id));
            network.queue.hold(&held);
            let outcome = self.run_queue(network, watchdog);
            held.retain(|&id| !network.queue.is_subsumed(id));
            held.iter().for_each(|&id| network.queue.revive(id));
            outcome?;
            // One whose variables are all fixed is a mere test, which must not wait.
            let is_test = |&&id: &&ConstraintId| network.constraints.scope(id).all(|var| network.domains.is_fixed(var));
            let (tests, open): (Vec<ConstraintId>, _) = held.iter().partition(is_test);
            if tests.is_empty() || self.pause.is_paused() {
                return Ok(());
            }
            tests.into_iter().for_each(|id| network.schedule(id));
            held = open;
        }
    }

    fn run_queue(&mut self, network: &mut Network, watchdog: &mut Watchdog) -> Outcome {
        let mut runs = 0;
        let outcome = match self.tracer.is_on() {
            true => self.fixpoint::<true>(network, &mut runs, watchdog),
            false => self.fixpoint::<false>(network, &mut runs, watchdog),
        };
        self.counters.propagations += runs;
        watchdog.spend(runs % RUNS_PER_SPENDING).and(outcome)
    }

    #[inline(always)]
    fn fixpoint<const TRACED: bool>(
        &mut self,
        network: &mut Network,
        runs: &mut u64,
        watchdog: &mut Watchdog,
    ) -> Outcome {
        loop {
            while let Some(var) = network.domains.take_fixed() {
                if TRACED {
                    trace::schedule_each_on(network, var);
                } else {
                    run_immediate(network, var, &mut self.counters.propagations, watchdog)?;
                }
            }
            network.pass_on_events();
            let Some(id) = network.queue.next() else { return Ok(()) };
            *runs += 1;
            if self.pause.is_due(network, id, *runs) {
                return watchdog.allow_bytes(network.bytes());
            }
            if runs.is_multiple_of(RUNS_PER_SPENDING)
                && let Err(stop) = watchdog.spend(RUNS_PER_SPENDING)
            {
                return self.stopped_at(network, id, stop);
            }
            match if TRACED { self.tracer.run(network, id, watchdog) } else { run(network, id, watchdog) } {
                Ok(Status::Fixpoint) => {
                    network.pass_on_events();
                    network.queue.revive(id);
                }
                Ok(Status::Unfinished) => network.queue.revive(id),
                Ok(Status::Subsumed) => {
                    self.counters.entailments += 1;
                    network.subsume(id);
                }
                Ok(Status::Simplified) => self.install_again(network, id, watchdog)?,
                Err(stop) => return self.stopped_at(network, id, stop),
            }
        }
    }

    fn stopped_at(&mut self, network: &mut Network, id: ConstraintId, stop: Stop) -> Outcome {
        network.queue.revive(id);
        match stop {
            Stop::Fail => network.variables.count_failure(|| network.constraints.scope(id)),
            Stop::OutOfRange if self.pause.before_overflow(network, id) => return Ok(()),
            _ => {}
        }
        Err(stop)
    }
}
