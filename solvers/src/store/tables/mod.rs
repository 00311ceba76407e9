//! All that a store holds beside FD, and the trail that restores it.
//!
//! It is saved only before its first change after a mark, so a program without reals never pays for it.

mod components;
mod conditionals;
mod links;
mod slots;
mod waiting;

pub(crate) use components::{Component, Components};
pub(crate) use conditionals::{Conditional, Conditionals};
pub(crate) use links::{Link, LinkKind, Links};
pub(crate) use waiting::{Waiting, WaitingId};

use crate::real::RealMark;
use crate::sums::simplified;
use crate::{Fd, IntVar, RealVar, Reals};
use slots::Slots;

#[derive(Default)]
pub(crate) struct Tables {
    pub reals: Reals,
    pub links: Links,
    pub conditionals: Conditionals,
    pub waiting: Waiting,
    pub components: Components,
    /// The variable whose range labeling took last.
    pub focus: Option<IntVar>,
    watched: Slots<bool>,
}

impl Tables {
    /// Whether anything joins an integer to a real.
    #[inline]
    pub fn is_cooperating(&self) -> bool {
        !(self.links.all().is_empty() && self.conditionals.all().is_empty())
    }

    #[inline]
    pub fn is_watched(&self, real: RealVar) -> bool {
        self.watched.get(real.0)
    }

    pub fn watch(&mut self, real: RealVar) {
        self.watched.set(real.0, true);
    }
}

#[derive(Clone, Copy)]
struct Checkpoint {
    reals: RealMark,
    links: links::LinksMark,
    conditionals: conditionals::ConditionalsMark,
    waiting: waiting::WaitingMark,
    components: u32,
    focus: Option<IntVar>,
    watched: u32,
}

/// `Tables` that can be changed only through `change`.
#[derive(Default)]
pub(super) struct Trailed {
    tables: Tables,
    checkpoints: Vec<Checkpoint>,
    /// Whether there is a checkpoint above the newest mark.
    is_saved: bool,
}

impl std::ops::Deref for Trailed {
    type Target = Tables;

    #[inline(always)]
    fn deref(&self) -> &Tables {
        &self.tables
    }
}

impl Trailed {
    #[inline]
    pub fn change(&mut self) -> &mut Tables {
        if !self.is_saved {
            self.save();
        }
        &mut self.tables
    }

    fn save(&mut self) {
        let tables = &mut self.tables;
        self.checkpoints.push(Checkpoint {
            reals: tables.reals.mark(),
            links: tables.links.mark(),
            conditionals: tables.conditionals.mark(),
            waiting: tables.waiting.mark(),
            components: tables.components.mark(),
            focus: tables.focus,
            watched: tables.watched.mark(),
        });
        self.is_saved = true;
    }

    /// `Reals::take_fixed`, which needs no undoing.
    #[inline]
    pub fn take_fixed_real(&mut self) -> Option<RealVar> {
        self.tables.reals.take_fixed()
    }

    #[inline]
    pub fn mark(&mut self) -> u32 {
        self.is_saved = false;
        self.checkpoints.len() as u32
    }

    #[inline]
    pub fn has_changed_since(&self, mark: u32) -> bool {
        self.checkpoints.len() > mark as usize
    }

    /// Needs `has_changed_since`.
    pub fn undo(&mut self, mark: u32) {
        let (tables, saved) = (&mut self.tables, self.checkpoints[mark as usize]);
        tables.reals.undo(saved.reals);
        tables.links.undo(saved.links);
        tables.conditionals.undo(saved.conditionals);
        tables.waiting.undo(saved.waiting);
        tables.components.undo(saved.components);
        tables.focus = saved.focus;
        tables.watched.undo(saved.watched);
        self.checkpoints.truncate(mark as usize);
        self.is_saved = false;
    }

    /// Frees what is newer than the mark, settled, and not among the `reals`. Gives the integers that the rest names.
    /// Later marks become invalid. `is_exact` says that bridges have no tolerance.
    pub fn collect(&mut self, mark: u32, fd: &Fd, mut reals: Vec<RealVar>, is_exact: bool) -> Vec<IntVar> {
        let Some(&saved) = self.checkpoints.get(mark as usize) else { return Vec::new() };
        self.checkpoints.truncate(mark as usize + 1);
        self.is_saved = true;
        let tables = &mut self.tables;
        let (mut ints, linked): (Vec<_>, Vec<_>) =
            tables.links.collect(saved.links, fd, &tables.reals, is_exact).into_iter().unzip();
        reals.extend(linked);
        for conditional in tables.conditionals.collect(saved.conditionals, fd, &tables.reals) {
            ints.push(conditional.truth);
            reals.extend(conditional.variables().chain(conditional.value));
        }
        // Without a link nothing waits and nothing is connected: the next first link registers every constraint again.
        let is_cooperating = tables.is_cooperating();
        for (shape, origin) in tables.waiting.take_since(saved.waiting) {
            let shape = simplified(&shape, &tables.reals);
            if is_cooperating && shape.variables().next().is_some() {
                reals.extend(shape.variables());
                tables.waiting.add(shape, origin, &tables.links);
            }
        }
        let mut freed = tables.reals.collect(saved.reals, &reals);
        freed.sort_unstable();
        let survives = |real| freed.binary_search(&real).is_err();
        tables.watched.retain_since(saved.watched, |id, _| survives(RealVar(id)));
        tables.components.collect(saved.components, |real| is_cooperating && survives(real));
        ints
    }

    pub fn bytes(&self) -> usize {
        let Tables { reals, links, conditionals, waiting, components, watched, .. } = &self.tables;
        let parts = links.bytes() + conditionals.bytes() + waiting.bytes() + components.bytes() + watched.bytes();
        reals.bytes() + parts + size_of_val(&self.checkpoints[..])
    }
}
