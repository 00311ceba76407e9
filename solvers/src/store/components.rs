//! Which reals are connected by constraints, so that a change costs nothing where it cannot matter.

use super::Store;
use super::tables::{Component, Tables};
use crate::RealVar;
use crate::real::Shape;

impl Tables {
    pub fn root(&self, mut real: RealVar) -> RealVar {
        while let Some(parent) = self.real(real).parent {
            real = parent;
        }
        real
    }

    pub fn component(&self, real: RealVar) -> Component {
        self.real(self.root(real)).component
    }

    pub fn component_mut(&mut self, real: RealVar) -> &mut Component {
        &mut self.real_mut(self.root(real)).component
    }

    pub fn members(&self, first: RealVar) -> impl Iterator<Item = RealVar> + '_ {
        std::iter::successors(Some(first), move |&real| self.real(real).next.filter(|&next| next != first))
    }

    pub fn unite(&mut self, a: RealVar, b: RealVar) {
        let (a, b) = (self.root(a), self.root(b));
        if a == b {
            return;
        }
        let (light, heavy) =
            if self.real(a).component.weight < self.real(b).component.weight { (a, b) } else { (b, a) };
        let (joining, after_heavy) = (self.real(light), self.real(heavy).next.unwrap_or(heavy));
        let slot = self.real_mut(light);
        (slot.parent, slot.next) = (Some(heavy), Some(after_heavy));
        let slot = self.real_mut(heavy);
        slot.next = Some(joining.next.unwrap_or(light));
        let (sum, part) = (&mut slot.component, joining.component);
        // Counting the union itself keeps the trees shallow.
        sum.weight = sum.weight.saturating_add(part.weight).saturating_add(1);
        sum.surveyed_weight = sum.surveyed_weight.saturating_add(part.surveyed_weight);
        sum.bridges += part.bridges;
        sum.unprojected += part.unprojected;
    }
}

impl Store {
    /// Notes a new constraint of R. It `is_projected` if FD has one that says as much.
    pub(super) fn connect(&mut self, shape: &Shape, is_projected: bool) {
        if !self.is_live() {
            return;
        }
        let open = || shape.variables().filter(|&real| self.reals.value(real).is_none());
        let Some(first) = open().next() else { return };
        let mut terms = 1;
        for real in open().skip(1) {
            self.tables.unite(first, real);
            terms += 1;
        }
        if terms > 1 || !is_projected {
            let component = self.tables.component_mut(first);
            component.weight = component.weight.saturating_add(if terms > 1 { terms } else { 0 });
            component.unprojected += u32::from(!is_projected);
        }
        self.pending.grown.push(first);
    }

    pub(super) fn count_bridge(&mut self, real: RealVar) {
        self.tables.component_mut(real).bridges += 1;
        self.pending.grown.push(real);
    }

    #[inline]
    pub(super) fn note_narrowed(&mut self, real: RealVar) {
        if self.is_live() {
            self.pending.narrowed.push(real);
        }
    }
}
