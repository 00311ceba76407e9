//! The propagation loop.

use super::domains::{Change, event};
use super::linear::{long, pairs, short};
use super::propagator::{Context, Status};
use super::record::Kind;
use super::watches::List;
use super::{Fd, IntVar, Outcome, Stop, Watchdog, distinct, literals};

const RUNS_PER_SPENDING: u64 = 64;

impl Fd {
    /// Runs constraints until none can narrow a domain, or until it stalls.
    #[inline]
    pub(super) fn propagate(&mut self, watchdog: &mut Watchdog) -> Outcome {
        self.stall.reset(self.records.len());
        if !self.stall.deferred.is_empty() {
            self.schedule_deferred();
        }
        self.run_agenda(watchdog)
    }

    pub(super) fn run_agenda(&mut self, watchdog: &mut Watchdog) -> Outcome {
        let mut runs = 0;
        let outcome = match self.tracer.is_on() {
            true => self.fixpoint::<true>(&mut runs, watchdog),
            false => self.fixpoint::<false>(&mut runs, watchdog),
        };
        self.counters.propagations += runs;
        watchdog.spend(runs % RUNS_PER_SPENDING).and(outcome)
    }

    #[inline(always)]
    fn fixpoint<const TRACED: bool>(&mut self, runs: &mut u64, watchdog: &mut Watchdog) -> Outcome {
        loop {
            while let Some(var) = self.domains.fixed.pop() {
                if TRACED { self.schedule_mentions(var) } else { self.run_instant(var, watchdog)? }
            }
            self.pass_on_events();
            let Some(id) = self.agenda.next() else { return Ok(()) };
            *runs += 1;
            if *runs > self.stall.patience && self.observe_long_run(id, *runs) {
                return watchdog.allow_bytes(self.bytes());
            }
            if runs.is_multiple_of(RUNS_PER_SPENDING)
                && let Err(stop) = watchdog.spend(RUNS_PER_SPENDING)
            {
                return self.stopped_at(id, stop);
            }
            let status = if TRACED { self.run_traced(id, watchdog) } else { self.run(id, watchdog) };
            match status {
                Ok(Status::Fixpoint) => {
                    self.pass_on_events();
                    self.agenda.revive(id);
                }
                Ok(Status::Unfinished) => self.agenda.revive(id),
                Ok(Status::Entailed) => {
                    self.counters.entailments += 1;
                    self.retire(id);
                }
                Ok(Status::Simplified) => self.post_again(id, watchdog)?,
                Err(stop) => return self.stopped_at(id, stop),
            }
        }
    }

    #[inline(always)]
    pub(super) fn run(&mut self, id: u32, watchdog: &mut Watchdog) -> Outcome<Status> {
        let record = &self.records[id as usize];
        let (domains, terms) = (&mut self.domains, &mut self.terms[record.terms.range()]);
        match record.kind {
            Kind::Addition => short::addition(domains, terms, record.constant),
            Kind::Equation2 => short::equation(domains, &terms[..2], record.constant),
            Kind::Equation3 => short::equation(domains, &terms[..3], record.constant),
            Kind::Equation4 => short::equation(domains, &terms[..4], record.constant),
            Kind::Equation => short::equation(domains, terms, record.constant),
            Kind::Inequality2 => short::inequality(domains, &terms[..2], record.constant),
            Kind::Inequality => short::inequality(domains, terms, record.constant),
            Kind::Linear => short::propagate(domains, terms, record),
            Kind::LongSum => long::propagate(domains, terms, record, watchdog),
            Kind::Offset => pairs::offset(domains, terms, record.constant),
            Kind::Difference => pairs::difference(domains, terms, record.constant),
            Kind::Literal => literals::propagate(domains, terms[0].var, record),
            Kind::LiteralBlock => literals::propagate_block(domains, terms[0].var, record),
            Kind::Distinct | Kind::RedundantDistinct => distinct::propagate(domains, terms, record.cells(), watchdog),
            Kind::Propagator => self.propagators[record.state as usize].0.propagate(&mut Context { domains, watchdog }),
        }
    }

    /// Runs what needs no place on the agenda, now that `var` is fixed.
    #[inline(never)]
    fn run_instant(&mut self, var: IntVar, watchdog: &mut Watchdog) -> Outcome {
        let value = self.domains.min(var);
        let (differences, instant) = (self.watches.of(var, List::Differences), self.watches.of(var, List::Instant));
        let runs = (differences.len() + instant.len()) as u64;
        self.counters.propagations += runs;
        watchdog.spend(runs)?;
        for watch in differences {
            let (other, base) = (IntVar(watch.target), value + i64::from(watch.detail as i32));
            if let Err(stop) = self.domains.remove_window(other, base, watch.data as u64) {
                self.blame_variables([var, other]);
                return Err(stop);
            }
        }
        for watch in instant {
            let id = watch.target;
            if self.agenda.is_retired(id) {
                continue;
            }
            let record = &self.records[id as usize];
            let terms = &mut self.terms[record.terms.range()];
            let outcome = match record.kind {
                Kind::Literal => literals::enforce(&mut self.domains, terms[0].var, record, value),
                _ => distinct::exclude(&mut self.domains, terms, record.cells(), var, watchdog),
            };
            if let Err(stop) = outcome {
                self.blame(id);
                return Err(stop);
            }
        }
        Ok(())
    }

    /// Schedules the constraints that wait for the events that have happened. Narrows nothing.
    #[inline(always)]
    pub(super) fn pass_on_events(&mut self) {
        if !self.domains.changed.is_empty() {
            self.pass_on_some_events();
        }
    }

    fn pass_on_some_events(&mut self) {
        let (table, mut all_interests) = (&mut self.domains.table[..], 0);
        for change in self.domains.changed.iter() {
            let domain = &mut table[change.var.index()];
            self.agenda.wake(self.watches.of(change.var, List::Wake), domain.pending);
            all_interests |= domain.interest;
            if domain.interest & event::ADVISED == 0 {
                domain.pending = 0;
            }
        }
        if all_interests & event::ADVISED != 0 {
            self.advise_all();
        }
        self.domains.changed.truncate(0);
    }

    #[inline(never)]
    fn advise_all(&mut self) {
        for index in 0..self.domains.changed.len() {
            let change = self.domains.changed[index];
            let events = std::mem::take(&mut self.domains.table[change.var.index()].pending);
            if events != 0 {
                self.advise(change, events);
            }
        }
    }

    fn advise(&mut self, change: Change, events: u8) {
        if events & event::BOUNDS != 0 {
            for watch in self.watches.of(change.var, List::Sums) {
                if !self.agenda.is_retired(watch.target) {
                    let record = &self.records[watch.target as usize];
                    long::follow(&mut self.domains, record.cells(), watch.data, change);
                    self.agenda.schedule(watch.target, record.cost);
                }
            }
        }
        for watch in self.watches.of(change.var, List::Notices) {
            if watch.data as u8 & events != 0 && !self.agenda.is_retired(watch.target) {
                let index = self.records[watch.target as usize].state;
                self.propagators[index as usize].0.notice(watch.detail as usize);
            }
        }
        for watch in self.watches.of(change.var, List::Reports) {
            if watch.detail as u8 & events != 0 {
                self.reports.add(watch, &mut self.variables);
            }
        }
    }

    fn stopped_at(&mut self, id: u32, stop: Stop) -> Outcome {
        self.agenda.revive(id);
        match stop {
            Stop::Fail => self.blame(id),
            Stop::OutOfRange if self.stall_before_overflow(id) => return Ok(()),
            _ => {}
        }
        Err(stop)
    }

    /// Forgets the work that a failure or a stall left behind.
    #[inline]
    pub(super) fn abandon_propagation(&mut self) {
        while let Some(change) = self.domains.changed.pop() {
            self.domains.table[change.var.index()].pending = 0;
        }
        self.domains.fixed.truncate(0);
        self.agenda.clear();
        self.stall.clear();
    }
}
