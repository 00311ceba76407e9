//! Value-consistent `all_different`: the value of a fixed variable leaves the domains of the others.
//!
//! The variables whose value has not been passed on yet are kept at the front, and a cell holds their number.
//! Restoring that number restores the set, whatever their order has become.

use super::domains::{Domains, ones};
use super::propagator::{Cost, Status};
use super::record::{Kind, Term};
use super::trail::Cell;
use super::{Fd, IntVar, Outcome, Stop, Watchdog};

impl Fd {
    /// `redundant` says that a stronger propagator on the same variables stands for this one in answers.
    pub(super) fn add_distinct_values(&mut self, vars: &[IntVar], redundant: bool) -> Outcome {
        let mut sorted = vars.to_vec();
        sorted.sort_unstable();
        if sorted.windows(2).any(|pair| pair[0] == pair[1]) {
            return Err(Stop::Fail);
        }
        if vars.len() < 2 {
            return Ok(());
        }
        let kind = if redundant { Kind::RedundantDistinct } else { Kind::Distinct };
        // The coefficient keeps the place in the list as it was written.
        let id =
            self.add_record(kind, Cost::Low, vars.iter().zip(0..).map(|(&var, coefficient)| Term { coefficient, var }));
        self.records[id as usize].state = self.domains.new_cell(vars.len() as i64).0;
        if !redundant {
            self.distincts.push(id);
        }
        for &var in vars {
            if !self.domains.is_fixed(var) {
                self.run_when_fixed(var, id);
            }
        }
        self.agenda.schedule(id, Cost::Low);
        Ok(())
    }
}

/// Passes on the value of `fixed`.
#[inline]
pub(super) fn exclude(
    domains: &mut Domains,
    terms: &mut [Term],
    count: Cell,
    fixed: IntVar,
    watchdog: &mut Watchdog,
) -> Outcome {
    let open = &mut terms[..domains.get(count) as usize];
    watchdog.spend(open.len() as u64 / 16)?;
    let value = domains.min(fixed);
    let mut position = None;
    // Finding the holders of the value first keeps the hard-to-predict test out of the branches.
    for (chunk, start) in open.chunks(64).zip((0..).step_by(64)) {
        let holds = |term: &Term| u64::from(domains.of(term.var).may_contain(value));
        for offset in ones(chunk.iter().rfold(0, |holders, term| holders << 1 | holds(term))) {
            match chunk[offset as usize].var {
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
pub(super) fn propagate(
    domains: &mut Domains,
    terms: &mut [Term],
    count: Cell,
    watchdog: &mut Watchdog,
) -> Outcome<Status> {
    for position in (0..domains.get(count) as usize).rev() {
        let var = terms[position].var;
        if domains.is_fixed(var) {
            exclude(domains, terms, count, var, watchdog)?;
        }
    }
    Ok(Status::Fixpoint)
}
