//! The trail, and the reversible cells that propagators keep their state in.
//!
//! Whatever is saved remembers the length of the trail at that moment. It need not be saved again until a mark or an
//! undo raises the floor to that length, so there is no clock that could wrap around.

use super::domains::{Domain, Domains};
use super::watches::{List, Span, Watch};
use super::{Fd, IntVar};

/// A state that `Fd::undo` can return to, any number of times.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct FdMark(pub u32);

/// A reversible `i64`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cell(pub(super) u32);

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

/// The lengths of the tables that only grow between marks.
#[derive(Clone, Copy, Default)]
pub(super) struct Sizes {
    pub variables: u32,
    pub records: u32,
    pub terms: u32,
    pub watches: u32,
    pub propagators: u32,
}

#[derive(Clone, Copy, Default)]
#[repr(u8)]
pub(super) enum Undo {
    Domain(IntVar, Domain),
    Cell(Cell, Slot),
    Retired(u32),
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
    Grown(Sizes),
    List(IntVar, List, Span),
    Watch(u32, Watch),
    Renamed {
        term: u32,
        var: IntVar,
    },
    Aliased(IntVar),
    Strengthened(u32),
    Deferred,
    #[default]
    Freed,
    Reused(IntVar),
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
}

impl Fd {
    /// Not to be called while stalled, since undoing forgets the work that is left.
    #[inline]
    pub fn mark(&mut self) -> FdMark {
        self.domains.floor = self.domains.trail.len() as u32;
        FdMark(self.domains.floor)
    }

    #[inline]
    pub fn has_changed_since(&self, mark: FdMark) -> bool {
        self.domains.trail.len() > mark.0 as usize
    }

    #[inline]
    pub fn undo(&mut self, mark: FdMark) {
        if self.has_changed_since(mark) {
            self.unwind(mark);
        }
    }

    fn unwind(&mut self, mark: FdMark) {
        self.abandon_propagation();
        while self.domains.trail.len() > mark.0 as usize {
            let Domains { trail, table, cells, .. } = &mut self.domains;
            let (mut length, mut structural) = (mark.0 as usize, None);
            for (offset, entry) in trail[length..].iter().enumerate().rev() {
                if let Undo::Domain(var, domain) = entry {
                    table[var.index()] = *domain;
                } else if let Undo::Cell(cell, slot) = entry {
                    cells[cell.0 as usize] = *slot;
                } else if let Undo::Retired(id) = entry {
                    self.agenda.revive(*id);
                } else {
                    (length, structural) = (length + offset, Some(*entry));
                    break;
                }
            }
            trail.truncate(length);
            if let Some(entry) = structural {
                self.undo_structure(entry);
            }
        }
        self.domains.floor = mark.0;
        if self.reports.is_pending() {
            self.drop_undone_reports();
        }
    }

    #[inline(never)]
    fn undo_structure(&mut self, entry: Undo) {
        let domains = &mut self.domains;
        match entry {
            Undo::Domain(..) | Undo::Cell(..) | Undo::Retired(_) => unreachable!("undone by the caller"),
            Undo::CellsAdded(length) => domains.cells.truncate(length as usize),
            Undo::GapListAdded => drop(domains.gaps.pop()),
            Undo::GapInserted { list, position } => drop(domains.gaps[list as usize].remove(position as usize)),
            Undo::GapRemoved { list, position, gap } => domains.gaps[list as usize].insert(position as usize, gap),
            Undo::Grown(sizes) => self.shrink(sizes),
            Undo::List(var, list, span) => self.watches.restore_list(var, list, span),
            Undo::Watch(index, watch) => self.watches.pool[index as usize] = watch,
            Undo::Renamed { term, var } => self.terms[term as usize].var = var,
            Undo::Aliased(var) => {
                let parent = std::mem::replace(&mut self.variables[var.index()].parent, var);
                self.variables[parent.index()].members -= self.variables[var.index()].members;
            }
            Undo::Strengthened(count) => self.strengthened = count,
            Undo::Deferred => drop(self.stall.deferred.pop()),
            Undo::Freed => drop(self.free.pop()),
            Undo::Reused(var) => self.free.push(var),
        }
    }

    /// To be called before any of the tables in `Sizes` grows.
    pub(super) fn prepare_to_grow(&mut self) {
        if self.grown_at <= self.domains.floor {
            self.old = Sizes {
                variables: self.variables.len() as u32,
                records: self.records.len() as u32,
                terms: self.terms.len() as u32,
                watches: self.watches.pool.len() as u32,
                propagators: self.propagators.len() as u32,
            };
            self.domains.trail.push(Undo::Grown(self.old));
            self.grown_at = self.domains.trail.len() as u32;
        }
    }

    fn shrink(&mut self, sizes: Sizes) {
        self.domains.table.truncate(sizes.variables as usize);
        self.variables.truncate(sizes.variables as usize);
        self.watches.truncate(sizes.variables as usize, sizes.watches as usize);
        self.records.truncate(sizes.records as usize);
        while self.distincts.pop_if(|id| *id >= sizes.records).is_some() {}
        self.agenda.truncate(sizes.records as usize);
        self.terms.truncate(sizes.terms as usize);
        for (_, bytes) in self.propagators.drain(sizes.propagators as usize..) {
            self.propagator_bytes -= bytes;
        }
        self.grown_at = 0;
    }
}
