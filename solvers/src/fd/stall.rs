//! Noticing that bounds creep, so that the caller can try a stronger method before going on.
//!
//! `X > Y, Y > X` takes as many rounds as the domains are wide. Any call that propagates may therefore return early,
//! with `is_stalled` true. The caller then either fails, or calls `resume` or `defer` until it is false.

use hashbrown::HashSet;

use super::record::Kind;
use super::trail::Undo;
use super::{Constraint, Fd, Outcome, Posted, Watchdog};

const BASE_PATIENCE: u64 = 2000;
const PATIENCE_PER_CONSTRAINT: u64 = 16;
/// How far to look around a constraint that overflows.
const MOST_SUSPECTS: usize = 256;

#[derive(Default)]
pub(super) struct Stall {
    /// After this many runs the loop notes which constraints run, and half as many later it stalls.
    pub patience: u64,
    stalled: bool,
    overflowed: bool,
    suspects: HashSet<u32>,
    /// Constraints that were stopped short of their fixpoint, and so run again with each later call.
    pub deferred: Vec<u32>,
}

impl Stall {
    #[inline]
    pub fn reset(&mut self, constraints: usize) {
        self.patience = BASE_PATIENCE + PATIENCE_PER_CONSTRAINT * constraints as u64;
        self.clear();
    }

    #[inline]
    pub fn clear(&mut self) {
        (self.stalled, self.overflowed) = (false, false);
    }
}

impl Fd {
    #[inline]
    pub fn is_stalled(&self) -> bool {
        self.stall.stalled
    }

    /// Whether it stalled on a bound that is about to leave the range.
    pub fn is_overflowing(&self) -> bool {
        self.stall.overflowed
    }

    /// The live constraints among those that kept running, oldest first.
    pub fn stalled_constraints(&self) -> Vec<Posted> {
        self.suspects().into_iter().filter_map(|id| self.live(id)).collect()
    }

    /// Goes on after a stall without the constraints that kept running. They stay pending, since a later constraint may
    /// end their creeping.
    pub fn defer(&mut self, watchdog: &mut Watchdog) -> Outcome {
        self.pass_on_events();
        for id in self.suspects() {
            if !self.stall.deferred.contains(&id) {
                self.stall.deferred.push(id);
                self.domains.trail.push(Undo::Deferred);
            }
        }
        self.stall.clear();
        let mut held = self.stall.deferred.clone();
        held.sort_unstable();
        loop {
            held.retain(|&id| !self.agenda.is_retired(id));
            self.agenda.hold(&held);
            let outcome = self.run_agenda(watchdog);
            held.retain(|&id| !self.agenda.is_retired(id));
            held.iter().for_each(|&id| self.agenda.revive(id));
            outcome?;
            // One whose variables are all fixed is a mere test, which must not wait.
            let (tests, open): (Vec<u32>, _) =
                held.iter().partition(|&&id| self.scope(id).all(|var| self.domains.is_fixed(var)));
            if tests.is_empty() || self.is_stalled() {
                return Ok(());
            }
            tests.into_iter().for_each(|id| self.agenda.schedule(id, self.records[id as usize].cost));
            held = open;
        }
    }

    pub(crate) fn has_deferred(&self) -> bool {
        self.stall.deferred.iter().any(|&id| !self.is_plainly_settled(id))
    }

    #[cold]
    pub(super) fn schedule_deferred(&mut self) {
        for &id in &self.stall.deferred {
            self.agenda.schedule(id, self.records[id as usize].cost);
        }
    }

    /// Goes on after a stall, for four times as long.
    pub fn resume(&mut self, watchdog: &mut Watchdog) -> Outcome {
        if !std::mem::take(&mut self.stall.stalled) {
            return Ok(());
        }
        self.stall.patience = self.stall.patience.saturating_mul(4);
        self.schedule_deferred();
        for id in self.suspects() {
            // With some variables fixed, the others may have a common divisor that settles the matter.
            let is_linear = match self.records[id as usize].kind {
                Kind::Propagator => matches!(self.describe(id), Some(Constraint::Linear { .. })),
                kind => {
                    matches!(
                        kind,
                        Kind::Addition
                            | Kind::Equation3
                            | Kind::Equation4
                            | Kind::Equation
                            | Kind::Linear
                            | Kind::LongSum
                    )
                }
            };
            if is_linear && !self.agenda.is_retired(id) && self.scope(id).any(|var| self.domains.is_fixed(var)) {
                self.post_again(id, watchdog)?;
            }
        }
        self.run_agenda(watchdog)
    }

    fn suspects(&self) -> Vec<u32> {
        let mut ids: Vec<u32> =
            self.stall.suspects.iter().copied().filter(|&id| (id as usize) < self.records.len()).collect();
        ids.sort_unstable();
        ids
    }

    /// Whether to stall now instead of running `id`.
    #[cold]
    pub(super) fn observe_long_run(&mut self, id: u32, runs: u64) -> bool {
        let overtime = runs - self.stall.patience;
        if overtime == 1 {
            self.stall.suspects.clear();
        }
        self.stall.suspects.insert(id);
        if overtime > self.stall.patience / 2 {
            self.stall_at(id);
        }
        self.stall.stalled
    }

    /// Bounds that double on each round leave the range long before patience runs out, so the first overflow is a
    /// stall too: the constraints may have no solution at all.
    #[cold]
    pub(super) fn stall_before_overflow(&mut self, id: u32) -> bool {
        if std::mem::replace(&mut self.stall.overflowed, true) {
            return false;
        }
        let mut nearby = vec![id];
        let (mut suspects, mut seen) = (HashSet::from([id]), HashSet::new());
        let mut next = 0;
        while next < nearby.len() && nearby.len() < MOST_SUSPECTS {
            for var in self.scope(nearby[next]).filter(|&var| !self.domains.is_bounded(var) && seen.insert(var)) {
                nearby.extend(self.watches.mentions(var).into_iter().filter(|&other| suspects.insert(other)));
            }
            next += 1;
        }
        self.stall.suspects = suspects;
        self.stall_at(id);
        true
    }

    fn stall_at(&mut self, id: u32) {
        self.agenda.revive(id);
        self.agenda.schedule(id, self.records[id as usize].cost);
        self.stall.stalled = true;
    }
}
