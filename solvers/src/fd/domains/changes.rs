//! Handing the events that narrowing has caused to those who wait for them.

use super::Domains;
use super::events::Events;
use crate::fd::model::IntVar;

/// A variable with pending events, and its bounds before them.
#[derive(Clone, Copy, Default)]
pub(in crate::fd) struct Change {
    pub var: IntVar,
    pub min: i64,
    pub max: i64,
}

impl Domains {
    /// From now on, until this is undone, these events of the variable are kept for `pass_on_changes`.
    pub(in crate::fd) fn add_interest(&mut self, var: IntVar, events: Events) {
        if !self.of(var).interest.includes(events) {
            let domain = self.save(var);
            domain.interest = domain.interest | events;
        }
    }

    /// Another variable takes its place. It may still be narrowed, which is sound and wakes nothing.
    pub(in crate::fd) fn set_aliased(&mut self, var: IntVar) {
        let domain = self.save(var);
        (domain.aliased, domain.interest) = (true, Events::NONE);
    }

    #[inline(always)]
    pub(in crate::fd) fn is_aliased(&self, var: IntVar) -> bool {
        self.of(var).aliased
    }

    /// A variable with an `IMMEDIATE` interest that has become fixed.
    #[inline(always)]
    pub(in crate::fd) fn take_fixed(&mut self) -> Option<IntVar> {
        self.fixed.pop()
    }

    #[inline(always)]
    pub(in crate::fd) fn has_changes(&self) -> bool {
        !self.changed.is_empty()
    }

    /// Tells whether `pass_on_advised_changes` must follow.
    #[inline(always)]
    pub(in crate::fd) fn pass_on_changes(&mut self, mut wake: impl FnMut(IntVar, Events)) -> bool {
        let (table, mut all_interests) = (&mut self.table[..], Events::NONE);
        for change in self.changed.iter() {
            let domain = &mut table[change.var.index()];
            wake(change.var, domain.pending);
            all_interests = all_interests | domain.interest;
            if !domain.interest.meets(Events::ADVISED) {
                domain.pending = Events::NONE;
            }
        }
        let is_advised = all_interests.meets(Events::ADVISED);
        if !is_advised {
            self.changed.truncate(0);
        }
        is_advised
    }

    /// `advise` may set cells, but narrows nothing.
    #[inline(always)]
    pub(in crate::fd) fn pass_on_advised_changes(&mut self, mut advise: impl FnMut(&mut Self, Change, Events)) {
        for index in 0..self.changed.len() {
            let change = self.changed[index];
            let events = std::mem::take(&mut self.table[change.var.index()].pending);
            if events != Events::NONE {
                advise(self, change, events);
            }
        }
        self.changed.truncate(0);
    }
}
