//! A long linear constraint whose sums fit a machine word. A change to one variable takes constant time, unless it
//! leaves so little slack that another must shrink.

use super::Normal;
use super::short::{disequation, in_force, limits, narrow, span, verdict, width};
use crate::fd::domains::{Change, Domains, event};
use crate::fd::propagator::{Cost, Status};
use crate::fd::record::{Kind, Record, Term};
use crate::fd::trail::Cell;
use crate::fd::watches::{List, Watch};
use crate::fd::{Fd, IntVar};
use crate::{Outcome, Relation, Stop, Watchdog};

/// The cells: the span of the sum, and a bound on the widths of all terms but the first. That one is set apart because
/// it is often the total, and far wider than the rest.
const LOW: usize = 0;
const HIGH: usize = 1;
const WIDEST: usize = 2;
/// The terms from the second up to this position are fixed.
const FIRST_OPEN: usize = 3;

impl Fd {
    pub(super) fn add_long_sum(&mut self, normal: &Normal, truth: Option<IntVar>) {
        // The span taken below already includes the pending changes, so they must not reach `follow`.
        self.pass_on_events();
        let id = self.add_linear_record(Kind::LongSum, Cost::Medium, normal, truth);
        let range = self.records[id as usize].terms.range();
        let (domains, terms) = (&mut self.domains, &mut self.terms[range.clone()]);
        let widest = (0..terms.len()).rev().max_by_key(|&position| width(domains, &terms[position])).unwrap_or(0);
        terms[..=widest].rotate_right(1);
        let (low, high) = span(domains, terms);
        let cells = domains.new_cells(4, 0);
        for (offset, value) in [(LOW, low), (HIGH, high), (WIDEST, high - low), (FIRST_OPEN, 1)] {
            domains.set(cells.at(offset), value);
        }
        self.records[id as usize].state = cells.0;
        for (index, position) in range.zip(0..) {
            let Term { coefficient, var } = self.terms[index];
            let watch = Watch { target: id, detail: position, data: coefficient };
            self.add_watch(var, List::Sums, watch, event::BOUNDS | event::ADVISED);
        }
        if let Some(truth) = truth {
            self.wake_on(truth, id, event::FIXED);
        }
        self.agenda.schedule(id, Cost::Medium);
    }
}

/// Brings the span up to date with a change to one term.
#[inline(always)]
pub(in crate::fd) fn follow(domains: &mut Domains, cells: Cell, coefficient: i64, before: Change) {
    let (min, max) = domains.bounds(before.var);
    let (first, second) = (coefficient * (min - before.min), coefficient * (max - before.max));
    for (cell, shift) in [(cells.at(LOW), first.max(second)), (cells.at(HIGH), first.min(second))] {
        if shift != 0 {
            domains.set(cell, domains.get(cell) + shift);
        }
    }
}

/// The terms after the first, without a prefix of fixed ones.
fn open_tail<'a>(domains: &mut Domains, terms: &'a [Term], cells: Cell) -> &'a [Term] {
    let known = domains.get(cells.at(FIRST_OPEN)) as usize;
    let first = known + terms[known..].iter().take_while(|term| domains.is_fixed(term.var)).count();
    if first != known {
        domains.set(cells.at(FIRST_OPEN), first as i64);
    }
    &terms[first..]
}

pub(in crate::fd) fn propagate(
    domains: &mut Domains,
    terms: &[Term],
    record: &Record,
    watchdog: &mut Watchdog,
) -> Outcome<Status> {
    let (cells, constant) = (record.cells(), record.constant);
    let (low, high) = (domains.get(cells.at(LOW)), domains.get(cells.at(HIGH)));
    let relation = match (in_force(domains, record), verdict(record.relation, constant, (low, high))) {
        (Err(_), None) => return Ok(Status::Fixpoint),
        (Err(truth), Some(holds)) => return domains.assign(truth, holds.into()).map(|()| Status::Entailed),
        (Ok(relation), Some(holds)) if holds == (relation == record.relation) => return Ok(Status::Entailed),
        (Ok(_), Some(_)) => return Err(Stop::Fail),
        (Ok(relation), None) => relation,
    };
    if relation == Relation::NotEqual {
        // One open term has all the width that is left.
        let first_open = open_tail(domains, terms, cells).first();
        let is_last =
            [Some(&terms[0]), first_open].into_iter().flatten().any(|term| width(domains, term) == high - low);
        return if is_last { disequation(domains, terms, constant) } else { Ok(Status::Fixpoint) };
    }
    let (least, most) = limits(relation, constant);
    let (rise, fall) = (most - low, high - least);
    let mut overshot = narrow(domains, &terms[0], rise, fall)?;
    if domains.get(cells.at(WIDEST)) > rise.min(fall) {
        let tail = open_tail(domains, terms, cells);
        watchdog.spend(tail.len() as u64 / 16)?;
        let mut widest = 0;
        for term in tail {
            overshot |= narrow(domains, term, rise, fall)?;
            widest = widest.max(width(domains, term));
        }
        domains.set(cells.at(WIDEST), widest);
    }
    Ok(if overshot { Status::Unfinished } else { Status::Fixpoint })
}
