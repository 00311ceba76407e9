//! A trail with time stamps (Aggoun and Beldiceanu, 1990), and the reversible cells that propagators keep their state in.
//!
//! Whatever is saved remembers the length of the trail at that moment. It need not be saved again until a mark or an
//! undo raises the floor to that length, so there is no clock that could wrap around.

use super::events::Events;
use super::{Domain, Domains};
use crate::fd::model::{ConstraintId, IntVar};

/// A state that `Fd::undo` can return to, any number of times.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct FdMark(u32);

/// A reversible `i64`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cell(pub(crate) u32);

impl Cell {
    /// A later one of the cells that one call of `new_cells` made.
    #[inline(always)]
    pub fn at(self, offset: usize) -> Self {
        Self(self.0 + offset as u32)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Slot {
    value: i64,
    saved_at: u32,
}

#[derive(Clone, Copy, Default)]
#[repr(u8)]
pub(super) enum Undo {
    Domain(IntVar, Domain),
    Cell(Cell, Slot),
    Subsumed(ConstraintId),
    CellsAdded(u32),
    GapListAdded,
    GapInserted {
        list: u32,
        position: u32,
    },
    GapRemoved {
        list: u32,
        position: u32,
        gap: (i64, i64),
    },
    /// Only makes the trail longer, for a change that someone else undoes.
    #[default]
    Stamp,
}

impl Domains {
    /// Makes `count` consecutive cells, and gives the first. They vanish when their making is undone.
    pub fn new_cells(&mut self, count: usize, value: i64) -> Cell {
        let first = self.cells.len() as u32;
        self.trail.push(Undo::CellsAdded(first));
        self.cells.resize(self.cells.len() + count, Slot { value, saved_at: self.trail.len() as u32 });
        Cell(first)
    }

    pub fn new_cell(&mut self, value: i64) -> Cell {
        self.new_cells(1, value)
    }

    #[inline(always)]
    pub fn get(&self, cell: Cell) -> i64 {
        self.cells[cell.0 as usize].value
    }

    #[inline(always)]
    pub fn set(&mut self, cell: Cell, value: i64) {
        let slot = &mut self.cells[cell.0 as usize];
        if slot.saved_at <= self.floor {
            self.trail.push(Undo::Cell(cell, *slot));
            slot.saved_at = self.trail.len() as u32;
        }
        slot.value = value;
    }

    #[inline]
    pub(in crate::fd) fn mark(&mut self) -> FdMark {
        self.floor = self.trail.len() as u32;
        FdMark(self.floor)
    }

    #[inline]
    pub(in crate::fd) fn newest_mark(&self) -> FdMark {
        FdMark(self.floor)
    }

    /// A point that is later than every mark so far, and no later than any to come.
    pub(in crate::fd) fn stamp(&mut self) -> FdMark {
        self.trail.push(Undo::Stamp);
        FdMark(self.trail.len() as u32)
    }

    /// Adds an unbounded variable that an undo past `made` removes, so that it need not be saved before the next mark.
    pub(in crate::fd) fn add_variable(&mut self, made: FdMark) {
        self.table.push(Domain::unbounded(made.0));
    }

    /// Has `undo` report the constraint.
    #[inline]
    pub(in crate::fd) fn note_subsumed(&mut self, id: ConstraintId) {
        self.trail.push(Undo::Subsumed(id));
    }

    #[inline]
    pub(in crate::fd) fn has_changed_since(&self, mark: FdMark) -> bool {
        self.trail.len() > mark.0 as usize
    }

    pub(in crate::fd) fn changed_since(&self, mark: FdMark) -> impl Iterator<Item = IntVar> + '_ {
        let entries = self.trail[mark.0 as usize..].iter();
        entries.filter_map(|entry| if let Undo::Domain(var, _) = entry { Some(*var) } else { None })
    }

    /// Also forgets the events that a failure left behind.
    #[inline(always)]
    pub(in crate::fd) fn undo(&mut self, mark: FdMark, mut revive: impl FnMut(ConstraintId)) {
        while let Some(change) = self.changed.pop() {
            self.table[change.var.index()].pending = Events::NONE;
        }
        self.fixed.truncate(0);
        let Self { trail, table, cells, gaps, .. } = self;
        for entry in trail[mark.0 as usize..].iter().rev() {
            if let Undo::Domain(var, domain) = entry {
                table[var.index()] = *domain;
            } else if let Undo::Cell(cell, slot) = entry {
                cells[cell.0 as usize] = *slot;
            } else if let Undo::Subsumed(id) = entry {
                revive(*id);
            } else {
                undo_rare(entry, cells, gaps);
            }
        }
        trail.truncate(mark.0 as usize);
        self.floor = mark.0;
    }
}

#[inline(never)]
fn undo_rare(entry: &Undo, cells: &mut Vec<Slot>, gaps: &mut Vec<Vec<(i64, i64)>>) {
    match *entry {
        Undo::CellsAdded(length) => cells.truncate(length as usize),
        Undo::GapListAdded => drop(gaps.pop()),
        Undo::GapInserted { list, position } => drop(gaps[list as usize].remove(position as usize)),
        Undo::GapRemoved { list, position, gap } => gaps[list as usize].insert(position as usize, gap),
        Undo::Domain(..) | Undo::Cell(..) | Undo::Subsumed(_) | Undo::Stamp => {}
    }
}
