//! `all_different` by forward checking: the value of a fixed variable leaves the domains of the others.
//!
//! The variables whose value has not been passed on yet are kept at the front, and a cell holds their number.
//! Restoring that number restores the set, whatever their order has become.

use crate::fd::domains::{Cell, Domains, ones};
use crate::fd::model::IntVar;
use crate::fd::network::{Immediate, Kind, Network, Record};
use crate::fd::propagator::{Cost, Status};
use crate::{Outcome, Stop, Watchdog};

/// It `is_redundant` if a stronger propagator on the same variables stands for this one in answers.
pub(super) fn install(network: &mut Network, vars: &[IntVar], is_redundant: bool) -> Outcome {
    let mut sorted = vars.to_vec();
    sorted.sort_unstable();
    if sorted.windows(2).any(|pair| pair[0] == pair[1]) {
        return Err(Stop::Fail);
    }
    if vars.len() < 2 {
        return Ok(());
    }
    let kind = Kind::Distinct { open: network.domains.new_cell(vars.len() as i64), is_redundant };
    let id = network.add_over(Record::new(kind, Cost::Low), vars.iter().copied());
    for &var in vars {
        if !network.domains.is_fixed(var) {
            network.watch(var, Immediate(id));
        }
    }
    network.schedule(id);
    Ok(())
}

/// Passes on the value of `fixed`.
#[inline]
pub(in crate::fd) fn exclude(
    domains: &mut Domains,
    vars: &mut [IntVar],
    count: Cell,
    fixed: IntVar,
    watchdog: &mut Watchdog,
) -> Outcome {
    let open = &mut vars[..domains.get(count) as usize];
    watchdog.spend(open.len() as u64 / 16)?;
    let value = domains.min(fixed);
    let mut position = None;
    // Finding the holders of the value first keeps the hard-to-predict test out of the branches.
    for (chunk, start) in open.chunks(64).zip((0..).step_by(64)) {
        let holds = |var: &IntVar| u64::from(domains.of(*var).may_contain(value));
        for offset in ones(chunk.iter().rfold(0, |holders, var| holders << 1 | holds(var))) {
            match chunk[offset as usize] {
                var if var == fixed => position = Some(start + offset as usize),
                var => domains.remove_likely(var, value)?,
            }
        }
    }
    if let Some(position) = position {
        open.swap(position, open.len() - 1);
        domains.set(count, open.len() as i64 - 1);
    }
    Ok(())
}

/// Passes on the values of all that are fixed. Those that this fixes in turn come back through `exclude`.
pub(in crate::fd) fn propagate(
    domains: &mut Domains,
    vars: &mut [IntVar],
    count: Cell,
    watchdog: &mut Watchdog,
) -> Outcome<Status> {
    for position in (0..domains.get(count) as usize).rev() {
        let var = vars[position];
        if domains.is_fixed(var) {
            exclude(domains, vars, count, var, watchdog)?;
        }
    }
    Ok(Status::Fixpoint)
}
