//! Telling the caller which of the variables it cares about have changed.

use std::collections::VecDeque;

use super::domains::event;
use super::watches::{List, Watch};
use super::{Fd, IntVar, Variable};

#[derive(Default)]
pub(super) struct Reports {
    fixed: VecDeque<IntVar>,
    changed: VecDeque<IntVar>,
}

impl Reports {
    #[inline]
    pub fn is_pending(&self) -> bool {
        !self.fixed.is_empty() || !self.changed.is_empty()
    }

    pub fn variables(&self) -> impl Iterator<Item = IntVar> + '_ {
        self.fixed.iter().chain(&self.changed).copied()
    }

    pub fn add(&mut self, watch: &Watch, variables: &mut [Variable]) {
        let var = IntVar(watch.target);
        if watch.detail as u8 == event::FIXED {
            self.fixed.push_back(var);
        } else if !std::mem::replace(&mut variables[var.index()].reported, true) {
            self.changed.push_back(var);
        }
    }
}

impl Fd {
    /// Has `take_fixed` give this very id once the variable is fixed, which it may be already.
    pub fn watch(&mut self, var: IntVar) {
        if self.value(var).is_some() {
            self.reports.fixed.push_back(var);
        } else {
            self.report_on(var, event::FIXED);
        }
    }

    #[inline]
    pub fn take_fixed(&mut self) -> Option<IntVar> {
        self.reports.fixed.pop_front()
    }

    /// Has `take_changed` give this very id whenever a bound of the variable moves, or it is unified with another.
    pub fn track(&mut self, var: IntVar) {
        self.report_on(var, event::BOUNDS);
    }

    /// A tracked variable that has changed since it was last given. After an undo the change may be gone.
    #[inline]
    pub fn take_changed(&mut self) -> Option<IntVar> {
        let var = self.reports.changed.pop_front()?;
        self.variables[var.index()].reported = false;
        Some(var)
    }

    #[inline]
    pub fn has_changed(&self) -> bool {
        !self.reports.changed.is_empty()
    }

    pub(super) fn report_on(&mut self, var: IntVar, events: u8) {
        let root = self.representative(var);
        let watch = Watch { target: var.0, detail: events.into(), data: 0 };
        if !self.has_report(root, &watch) {
            self.add_watch(root, List::Reports, watch, events | event::ADVISED);
        }
    }

    fn has_report(&self, root: IntVar, watch: &Watch) -> bool {
        self.watches.of(root, List::Reports).iter().any(|old| (old.target, old.detail) == (watch.target, watch.detail))
    }

    /// Hands the reports of `loser` to `winner`, and reports the unification.
    pub(super) fn merge_reports(&mut self, loser: IntVar, winner: IntVar) {
        for index in self.watches.span(loser, List::Reports).range() {
            let watch = self.watches.pool[index];
            self.add_watch(winner, List::Reports, watch, watch.detail as u8 | event::ADVISED);
        }
        for watch in self.watches.of(winner, List::Reports) {
            if watch.detail as u8 == event::BOUNDS {
                self.reports.add(watch, &mut self.variables);
            }
        }
    }

    /// Puts back reports that were set aside, in place of any made since.
    pub(super) fn restore_reports(&mut self, reports: Reports) {
        while self.take_changed().is_some() {}
        reports.changed.iter().for_each(|var| self.variables[var.index()].reported = true);
        self.reports = reports;
    }

    #[cold]
    pub(super) fn drop_undone_reports(&mut self) {
        let Reports { mut fixed, mut changed } = std::mem::take(&mut self.reports);
        let count = self.variables.len();
        fixed.retain(|&var| var.index() < count && self.value(var).is_some());
        changed.retain(|&var| {
            let watch = Watch { target: var.0, detail: event::BOUNDS.into(), data: 0 };
            let tracked = var.index() < count && self.has_report(self.representative(var), &watch);
            if let Some(variable) = self.variables.get_mut(var.index()) {
                variable.reported = tracked;
            }
            tracked
        });
        self.reports = Reports { fixed, changed };
    }
}
