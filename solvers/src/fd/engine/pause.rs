//! Noticing slow convergence, so that the caller can try a stronger method before going on.
//!
//! `X > Y, Y > X` takes as many rounds as the domains are wide. Any call that propagates may therefore pause. The
//! caller then either fails, or calls `resume` or `defer` until it no longer does.

use hashbrown::HashSet;

use crate::fd::domains::{Cell, Domains};
use crate::fd::model::ConstraintId;
use crate::fd::network::Network;

pub(in crate::fd) struct Pause {
    /// After this many runs the loop notes which constraints run, and half as many later it pauses.
    patience: u64,
    is_paused: bool,
    has_overflowed: bool,
    suspects: HashSet<ConstraintId>,
    /// Constraints that were stopped short of their fixpoint, and so run again with each later call. The cell says how
    /// many of them have not been undone.
    deferred: Vec<ConstraintId>,
    deferred_count: Cell,
}

impl Pause {
    pub(super) fn new(domains: &mut Domains) -> Self {
        let (patience, is_paused, has_overflowed, suspects, deferred) = Default::default();
        Self { patience, is_paused, has_overflowed, suspects, deferred, deferred_count: domains.new_cell(0) }
    }

    #[inline]
    pub fn is_paused(&self) -> bool {
        self.is_paused
    }

    pub fn is_overflowing(&self) -> bool {
        self.has_overflowed
    }

    pub fn deferred(&self, domains: &Domains) -> &[ConstraintId] {
        &self.deferred[..domains.get(self.deferred_count) as usize]
    }

    /// The constraints that kept running, oldest first.
    pub fn suspects(&self, network: &Network) -> Vec<ConstraintId> {
        let count = network.constraints.count();
        let mut ids: Vec<_> = self.suspects.iter().copied().filter(|id| (id.0 as usize) < count).collect();
        ids.sort_unstable();
        ids
    }

    #[inline]
    pub(super) fn start(&mut self, network: &mut Network) {
        let parameters = &network.parameters;
        self.patience =
            parameters.base_patience + parameters.patience_per_constraint * network.constraints.count() as u64;
        self.clear();
        if !self.deferred.is_empty() {
            self.schedule_deferred(network);
        }
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        (self.is_paused, self.has_overflowed) = (false, false);
    }

    /// Tells whether there was a pause to end.
    pub(super) fn resume(&mut self, network: &mut Network) -> bool {
        if self.is_paused {
            self.patience = self.patience.saturating_mul(4);
            self.schedule_deferred(network);
        }
        std::mem::take(&mut self.is_paused)
    }

    #[cold]
    fn schedule_deferred(&mut self, network: &mut Network) {
        self.deferred.truncate(self.deferred(&network.domains).len());
        self.deferred.iter().for_each(|&id| network.schedule(id));
    }

    /// Ends the pause. Gives all that are deferred, oldest first.
    pub(super) fn defer_suspects(&mut self, network: &mut Network) -> Vec<ConstraintId> {
        self.deferred.truncate(self.deferred(&network.domains).len());
        for id in self.suspects(network) {
            if !self.deferred.contains(&id) {
                self.deferred.push(id);
            }
        }
        network.domains.set(self.deferred_count, self.deferred.len() as i64);
        self.clear();
        let mut all = self.deferred.clone();
        all.sort_unstable();
        all
    }

    /// Whether to pause now instead of running `id`.
    #[inline(always)]
    pub(super) fn is_due(&mut self, network: &mut Network, id: ConstraintId, runs: u64) -> bool {
        runs > self.patience && self.observe(network, id, runs - self.patience)
    }

    #[cold]
    fn observe(&mut self, network: &mut Network, id: ConstraintId, overtime: u64) -> bool {
        if overtime == 1 {
            self.suspects.clear();
        }
        self.suspects.insert(id);
        if overtime > self.patience / 2 {
            self.pause_at(network, id);
        }
        self.is_paused
    }

    /// Bounds that double on each round leave the range long before patience runs out, so the first overflow is a
    /// pause too: the constraints may have no solution at all. Tells whether it is the first.
    #[cold]
    pub(super) fn before_overflow(&mut self, network: &mut Network, id: ConstraintId) -> bool {
        if std::mem::replace(&mut self.has_overflowed, true) {
            return false;
        }
        let (mut nearby, mut next, mut seen) = (vec![id], 0, HashSet::new());
        self.suspects = HashSet::from([id]);
        while next < nearby.len() && nearby.len() < network.parameters.most_suspects {
            let unbounded = network.constraints.scope(nearby[next]).filter(|&var| !network.domains.is_bounded(var));
            for var in unbounded.filter(|&var| seen.insert(var)) {
                nearby.extend(network.watches.constraints_on(var).into_iter().filter(|&id| self.suspects.insert(id)));
            }
            next += 1;
        }
        self.pause_at(network, id);
        true
    }

    fn pause_at(&mut self, network: &mut Network, id: ConstraintId) {
        network.queue.revive(id);
        network.schedule(id);
        self.is_paused = true;
    }
}
