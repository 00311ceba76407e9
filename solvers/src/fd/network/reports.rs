//! Telling the solver's caller which of the variables that he cares about have changed.

use std::collections::VecDeque;

use super::watches::Report;
use crate::fd::domains::Events;
use crate::fd::model::IntVar;

#[derive(Default)]
pub(in crate::fd) struct Reports {
    fixed: VecDeque<IntVar>,
    changed: VecDeque<IntVar>,
    /// By variable: whether it is among the changed.
    is_changed: Vec<bool>,
}

impl Reports {
    #[inline]
    pub fn is_pending(&self) -> bool {
        !self.fixed.is_empty() || !self.changed.is_empty()
    }

    pub fn variables(&self) -> impl Iterator<Item = IntVar> + '_ {
        self.fixed.iter().chain(&self.changed).copied()
    }

    pub fn add(&mut self, Report { name, events }: Report) {
        if events == Events::FIXED {
            return self.fixed.push_back(name);
        }
        if self.is_changed.len() <= name.index() {
            self.is_changed.resize(name.index() + 1, false);
        }
        if !std::mem::replace(&mut self.is_changed[name.index()], true) {
            self.changed.push_back(name);
        }
    }

    #[inline]
    pub fn take_fixed(&mut self) -> Option<IntVar> {
        self.fixed.pop_front()
    }

    #[inline]
    pub fn take_changed(&mut self) -> Option<IntVar> {
        self.changed.pop_front().inspect(|var| self.is_changed[var.index()] = false)
    }

    pub(super) fn retain(&mut self, keep: impl Fn(Report) -> bool) {
        self.fixed.retain(|&name| keep(Report { name, events: Events::FIXED }));
        self.changed.retain(|&name| {
            self.is_changed[name.index()] = keep(Report { name, events: Events::BOUNDS });
            self.is_changed[name.index()]
        });
    }
}
