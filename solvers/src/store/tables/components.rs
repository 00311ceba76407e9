//! Union-find over the reals that constraints connect, so that a change costs nothing where it cannot matter.

use std::collections::BTreeMap;

use super::slots::Slots;
use crate::RealVar;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Component {
    /// The terms of the constraints that connect its reals.
    pub weight: u32,
    /// The weight when its bounds were last tightened.
    pub tightened_weight: u32,
    pub bridges: u32,
    /// How many of its constraints FD has not been given.
    pub unprojected: u32,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Member {
    parent: Option<RealVar>,
    /// The next in the ring of its component; `None` is itself.
    next: Option<RealVar>,
    /// Valid on roots.
    component: Component,
}

#[derive(Default)]
pub(crate) struct Components {
    members: Slots<Member>,
}

impl Components {
    pub fn root(&self, mut real: RealVar) -> RealVar {
        while let Some(parent) = self.members.get(real.0).parent {
            real = parent;
        }
        real
    }

    pub fn of(&self, real: RealVar) -> Component {
        self.members.get(self.root(real).0).component
    }

    pub fn change(&mut self, real: RealVar) -> &mut Component {
        &mut self.members.change(self.root(real).0).component
    }

    pub fn members(&self, first: RealVar) -> impl Iterator<Item = RealVar> + '_ {
        std::iter::successors(Some(first), move |real| self.members.get(real.0).next.filter(|&next| next != first))
    }

    pub fn unite(&mut self, a: RealVar, b: RealVar) {
        let (a, b) = (self.root(a), self.root(b));
        if a == b {
            return;
        }
        let (light, heavy) = if self.of(a).weight < self.of(b).weight { (a, b) } else { (b, a) };
        let (joining, after_heavy) = (self.members.get(light.0), self.members.get(heavy.0).next.unwrap_or(heavy));
        let member = self.members.change(light.0);
        (member.parent, member.next) = (Some(heavy), Some(after_heavy));
        let member = self.members.change(heavy.0);
        member.next = Some(joining.next.unwrap_or(light));
        let (sum, part) = (&mut member.component, joining.component);
        // Counting the union itself keeps the trees shallow.
        sum.weight = sum.weight.saturating_add(part.weight).saturating_add(1);
        sum.tightened_weight = sum.tightened_weight.saturating_add(part.tightened_weight);
        sum.bridges += part.bridges;
        sum.unprojected += part.unprojected;
    }

    pub(super) fn mark(&self) -> u32 {
        self.members.mark()
    }

    #[inline]
    pub(super) fn undo(&mut self, mark: u32) {
        self.members.undo(mark);
    }

    /// Makes the changes since the mark again, for the reals that survive a collection.
    pub(super) fn collect(&mut self, mark: u32, survives: impl Fn(RealVar) -> bool) {
        let mut changed: BTreeMap<RealVar, (Component, Vec<RealVar>)> = BTreeMap::new();
        for real in self.members.changed_since(mark).into_iter().map(RealVar).filter(|&real| survives(real)) {
            changed.entry(self.root(real)).or_insert_with(|| (self.of(real), Vec::new())).1.push(real);
        }
        self.undo(mark);
        for (component, members) in changed.into_values() {
            members[1..].iter().for_each(|&member| self.unite(members[0], member));
            *self.change(members[0]) = component;
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.members.bytes()
    }
}
