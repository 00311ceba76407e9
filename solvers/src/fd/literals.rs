//! Reified `x = c` and `x ≠ c`.
//!
//! A variable may have one for each of its values. They are then gathered in blocks of 64 values, and a change of its
//! domain visits only the literals that it decides.

use super::domains::{Domains, event, ones};
use super::propagator::{Cost, Status};
use super::record::{Kind, Record, Term};
use super::trail::Cell;
use super::watches::{List, Watch};
use super::{Fd, IntVar, Outcome, Relation};

/// A block is not worth its room for a variable with fewer constraints to wake, or with values far apart.
const FEWEST_WATCHES: u32 = 4;
const WIDEST_DOMAIN: i64 = 1 << 16;

/// The first cell of a block has a bit for each undecided literal. The next 64 hold the truth variable of each, and
/// in the lowest bit the value that it takes when the variable equals the constant.
fn slot(block: Cell, offset: i64) -> Cell {
    block.at(1 + offset as usize)
}

impl Fd {
    /// Subscribes the literal `id`, which is undecided.
    pub(super) fn attach_literal(&mut self, id: u32, var: IntVar, truth: IntVar) {
        let Record { constant, relation, .. } = self.records[id as usize];
        self.run_when_fixed(truth, id);
        let offset = constant & 63;
        match self.block_for(var, constant - offset) {
            Some(block) if self.domains.get(block) >> offset & 1 == 0 => {
                self.domains.set(block, self.domains.get(block) | 1 << offset);
                self.domains.set(slot(block, offset), i64::from(truth.0) << 1 | i64::from(relation == Relation::Equal));
                self.mention(var, id);
            }
            _ => self.wake_on(var, id, event::ANY),
        }
    }

    fn block_for(&mut self, var: IntVar, base: i64) -> Option<Cell> {
        if let Some(watch) = self.watches.of(var, List::Blocks).iter().find(|watch| watch.data == base) {
            return Some(self.records[watch.target as usize].cells());
        }
        let (min, max) = self.domains.bounds(var);
        if self.watches.span(var, List::Wake).length < FEWEST_WATCHES || max - min > WIDEST_DOMAIN {
            return None;
        }
        let id = self.add_record(Kind::LiteralBlock, Cost::Low, [Term { coefficient: 1, var }]);
        let cells = self.domains.new_cells(65, 0);
        let record = &mut self.records[id as usize];
        (record.constant, record.state) = (base, cells.0);
        self.wake_on(var, id, event::ANY);
        self.add_watch(var, List::Blocks, Watch { target: id, detail: 0, data: base }, 0);
        Some(cells)
    }
}

/// The literal is known to have this truth value.
#[inline]
pub(super) fn enforce(domains: &mut Domains, var: IntVar, record: &Record, truth: i64) -> Outcome {
    if (truth != 0) == (record.relation == Relation::Equal) {
        domains.assign(var, record.constant)
    } else {
        domains.remove(var, record.constant)
    }
}

pub(super) fn propagate(domains: &mut Domains, var: IntVar, record: &Record) -> Outcome<Status> {
    let truth = record.truth.expect("a literal is reified");
    let when_equal = i64::from(record.relation == Relation::Equal);
    if let Some(value) = domains.value(truth) {
        enforce(domains, var, record, value)?;
    } else if !domains.contains(var, record.constant) {
        domains.assign(truth, 1 - when_equal)?;
    } else if domains.is_fixed(var) {
        domains.assign(truth, when_equal)?;
    } else {
        return Ok(Status::Fixpoint);
    }
    Ok(Status::Entailed)
}

pub(super) fn propagate_block(domains: &mut Domains, var: IntVar, record: &Record) -> Outcome<Status> {
    let block = record.cells();
    let (open, present) = (domains.get(block) as u64, domains.window(var, record.constant));
    let decided = if domains.is_fixed(var) { open } else { open & !present };
    if decided != 0 {
        domains.set(block, (open ^ decided) as i64);
    }
    for offset in ones(decided) {
        let literal = domains.get(slot(block, offset));
        let is_equal = (present >> offset) as i64;
        domains.assign(IntVar((literal >> 1) as u32), !(literal ^ is_equal) & 1)?;
    }
    Ok(Status::Fixpoint)
}
