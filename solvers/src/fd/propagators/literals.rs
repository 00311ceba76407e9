//! Reified `x = c` and `x ≠ c`.
//!
//! A variable may have one for each of its values. They are then gathered in blocks of 64 values, and a change of its
//! domain visits only the literals that it decides.

use crate::fd::domains::{Cell, Domains, Events, ones};
use crate::fd::model::{ConstraintId, IntVar};
use crate::fd::network::{Block, Immediate, Kind, Mention, Network, Record, Term, Wake};
use crate::fd::propagator::{Cost, Status};
use crate::{Outcome, Relation};

/// The first cell of a block has a bit for each undecided literal. The next 64 hold the truth variable of each, and
/// in the lowest bit the value that it takes when the variable equals the constant.
fn slot(block: Cell, offset: i64) -> Cell {
    block.at(1 + offset as usize)
}

/// Subscribes the literal `id`, which is undecided.
pub(super) fn attach(network: &mut Network, id: ConstraintId, var: IntVar, truth: IntVar) {
    let Record { constant, relation, .. } = *network.constraints.record(id);
    network.watch(truth, Immediate(id));
    let offset = constant & 63;
    match block_for(network, var, constant - offset) {
        Some(block) if network.domains.get(block) >> offset & 1 == 0 => {
            network.domains.set(block, network.domains.get(block) | 1 << offset);
            network.domains.set(slot(block, offset), i64::from(truth.0) << 1 | i64::from(relation == Relation::Equal));
            network.watch(var, Mention(id));
        }
        _ => network.wake_on(var, id, Events::ANY),
    }
}

fn block_for(network: &mut Network, var: IntVar, base: i64) -> Option<Cell> {
    if let Some(block) = network.watches.of::<Block>(var).iter().find(|block| block.base == base) {
        return Some(block.cells);
    }
    let ((min, max), parameters) = (network.domains.bounds(var), &network.parameters);
    if network.watches.of::<Wake>(var).len() < parameters.fewest_watches_for_block
        || max - min > parameters.widest_for_block
    {
        return None;
    }
    let cells = network.domains.new_cells(65, 0);
    let record = Record::new(Kind::LiteralBlock(cells), Cost::Low).comparing(Relation::Equal, base, None);
    let id = network.add_sum(record, [Term { coefficient: 1, var }]);
    network.wake_on(var, id, Events::ANY);
    network.watch(var, Block { base, cells });
    Some(cells)
}

/// The literal is known to have this truth value.
#[inline]
pub(in crate::fd) fn enforce(domains: &mut Domains, var: IntVar, record: &Record, truth: i64) -> Outcome {
    if (truth != 0) == (record.relation == Relation::Equal) {
        domains.assign(var, record.constant)
    } else {
        domains.remove(var, record.constant)
    }
}

pub(in crate::fd) fn propagate(domains: &mut Domains, var: IntVar, record: &Record) -> Outcome<Status> {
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
    Ok(Status::Subsumed)
}

pub(in crate::fd) fn propagate_block(domains: &mut Domains, var: IntVar, base: i64, block: Cell) -> Outcome<Status> {
    let (open, present) = (domains.get(block) as u64, domains.window(var, base));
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
