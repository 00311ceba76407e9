//! Freeing what is settled and out of reach.
//!
//! What the tables have learnt since the newest mark is written down and undone, the solvers collect, and the part
//! that still matters is entered again.

use std::collections::{BTreeMap, BTreeSet};

use super::tables::{Component, Conditional, Kind, Link, Progress, Undo, Waiting};
use super::{Mark, Store, Unknown};
use crate::{IntVar, Outcome, RealVar};

#[derive(Default)]
struct Kept {
    links: Vec<Link>,
    conditionals: Vec<Conditional>,
    waiting: Vec<Waiting>,
    /// Of constraints that are older than the mark.
    progress: BTreeMap<u32, Progress>,
    /// The real of each integer, and the integer of each real.
    ints: BTreeMap<IntVar, RealVar>,
    reals: BTreeMap<RealVar, IntVar>,
    /// Reals that no constraint waits for any more.
    released: BTreeSet<RealVar>,
    watched: BTreeSet<RealVar>,
    /// By their roots, with the members that changed.
    components: BTreeMap<RealVar, (Component, BTreeSet<RealVar>)>,
}

impl Store {
    /// Frees what is settled, not `reachable`, and newer than `newest_choice`; later marks become invalid.
    pub fn collect(&mut self, newest_choice: Mark, reachable: &[Unknown]) -> Outcome {
        let kept = self.write_down(newest_choice);
        let mut ints: Vec<IntVar> = kept.links.iter().map(|link| link.int).chain(kept.ints.keys().copied()).collect();
        ints.extend(kept.reals.values());
        let mut reals: Vec<RealVar> = kept.links.iter().map(|link| link.real).collect();
        reals.extend(kept.ints.values().chain(&self.fixed_reals));
        reals.extend(kept.waiting.iter().flat_map(|waiting| waiting.shape.variables()));
        ints.extend(kept.conditionals.iter().map(|conditional| conditional.truth));
        reals.extend(kept.conditionals.iter().flat_map(|conditional| conditional.variables().chain(conditional.value)));
        for &unknown in reachable {
            match unknown {
                Unknown::Int(int) => ints.push(int),
                Unknown::Real(real) => reals.push(real),
            }
        }
        self.fd.collect(newest_choice.fd, &ints)?;
        let (focus, mut freed) = (self.tables.focus, Vec::new());
        if let Some(saved) = self.tables.unwind(newest_choice.tables as usize) {
            freed = self.reals.collect(saved, &reals);
            self.tables.save_reals(saved);
        }
        freed.sort_unstable();
        self.enter_again(kept, |real| freed.binary_search(&real).is_err());
        if let Some(focus) = focus.filter(|&focus| self.tables.focus != Some(focus)) {
            self.tables.set_focus(focus);
        }
        Ok(())
    }

    fn write_down(&self, mark: Mark) -> Kept {
        let (tables, mut kept) = (&self.tables, Kept::default());
        let recent = &tables.trail[mark.tables as usize..];
        let old_links = tables.links.len() - recent.iter().filter(|undo| matches!(undo, Undo::Linked)).count();
        let old_waiting = tables.waiting.len() - recent.iter().filter(|undo| matches!(undo, Undo::Waited)).count();
        let is_open = |real: RealVar| self.reals.value(real).is_none();
        let is_pending = |link: &&Link| {
            is_open(link.real)
                && (link.kind != Kind::Apart || !self.tolerance.is_zero() || self.fd.value(link.int).is_none())
        };
        kept.links = tables.links[old_links..].iter().filter(is_pending).copied().collect();
        let old_conditionals =
            tables.conditionals.len() - recent.iter().filter(|undo| matches!(undo, Undo::Conditioned)).count();
        kept.conditionals =
            tables.conditionals[old_conditionals..].iter().filter(|it| self.is_open(it)).cloned().collect();
        // The next first bridge enrols every stored constraint.
        let is_cooperating = old_links + kept.links.len() + old_conditionals + kept.conditionals.len() > 0;
        for waiting in tables.waiting[old_waiting..].iter().filter(|waiting| !waiting.progress.is_projected) {
            let shape = self.simplified(&waiting.shape);
            if is_cooperating && shape.variables().next().is_some() {
                kept.waiting.push(Waiting { shape, ..*waiting });
            }
        }
        for undo in recent {
            match *undo {
                Undo::Progress(index, _) if (index as usize) < old_waiting => {
                    kept.progress.insert(index, tables.waiting[index as usize].progress);
                }
                Undo::Int(int, _) if self.fd.value(int).is_none() && self.fd.representative(int) == int => {
                    kept.ints.extend(tables.int(int).real.map(|real| (int, real)));
                }
                Undo::Real(real, old) => {
                    let slot = tables.real(real);
                    kept.watched.extend(slot.watched.then_some(real));
                    kept.released.extend((old.notes.is_some() && slot.notes.is_none()).then_some(real));
                    kept.reals.extend(slot.int.filter(|_| is_open(real)).map(|int| (real, int)));
                    if is_cooperating {
                        let entry = kept.components.entry(tables.root(real));
                        entry.or_insert_with(|| (tables.component(real), BTreeSet::new())).1.insert(real);
                    }
                }
                _ => {}
            }
        }
        kept
    }

    fn enter_again(&mut self, kept: Kept, survives: impl Fn(RealVar) -> bool) {
        for link in kept.links {
            self.tables.add_link(link.kind, link.int, link.real, link.origin);
        }
        kept.conditionals.into_iter().for_each(|conditional| self.tables.add_conditional(conditional));
        for (int, real) in kept.ints {
            self.tables.int_mut(int).real = Some(real);
        }
        for (real, int) in kept.reals {
            self.tables.real_mut(real).int = Some(int);
        }
        for real in kept.watched.into_iter().filter(|&real| survives(real)) {
            self.tables.real_mut(real).watched = true;
        }
        for real in kept.released.into_iter().filter(|&real| survives(real)) {
            self.tables.real_mut(real).notes = None;
        }
        for (index, progress) in kept.progress {
            *self.tables.progress_mut(index) = progress;
        }
        for waiting in kept.waiting {
            let missing = self.unbridged(&waiting.shape);
            self.tables.add_waiting(waiting.shape, waiting.origin, &missing);
        }
        for (component, members) in kept.components.into_values() {
            let mut members = members.into_iter().filter(|&real| survives(real));
            if let Some(first) = members.next() {
                members.for_each(|member| self.tables.unite(first, member));
                *self.tables.component_mut(first) = component;
            }
        }
    }
}
