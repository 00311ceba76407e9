//! A long linear constraint whose sums fit a machine word. A change to one variable takes constant time, unless it
//! leaves so little slack that another must shrink.

use super::normal::Normal;
use super::short::{disequation, in_force, limits, narrow, span, verdict, width};
use crate::fd::domains::{Cell, Domains, Events};
use crate::fd::model::IntVar;
use crate::fd::network::{Kind, Network, Record, Summand, Term};
use crate::fd::propagator::{Cost, Status};
use crate::{Outcome, Relation, Stop, Watchdog};

/// The cells: the span of the sum, and a bound on the widths of all terms but the first. That one is set apart because
/// it is often the total, and far wider than the rest.
const LOW: usize = 0;
const HIGH: usize = 1;
const WIDEST: usize = 2;
/// The terms from the second up to this position are fixed.
const FIRST_OPEN: usize = 3;

pub(super) fn add(network: &mut Network, normal: &Normal, truth: Option<IntVar>) {
    // The span taken below already includes the pending changes, so they must not shift it.
    network.pass_on_events();
    let (domains, mut terms) = (&mut network.domains, normal.word_terms().collect::<Vec<_>>());
    let widest = (0..terms.len()).rev().max_by_key(|&position| width(domains, &terms[position])).unwrap_or(0);
    terms[..=widest].rotate_right(1);
    let (low, high) = span(domains, &terms);
    let cells = domains.new_cells(4, 0);
    for (offset, value) in [(LOW, low), (HIGH, high), (WIDEST, high - low), (FIRST_OPEN, 1)] {
        domains.set(cells.at(offset), value);
    }
    let id = network.add_sum(normal.record(Kind::LongSum(cells), Cost::Medium, truth), terms.iter().copied());
    for (Term { coefficient, var }, position) in terms.into_iter().zip(0..) {
        network.watch(var, Summand { id, position, span: cells.at(LOW), coefficient });
    }
    if let Some(truth) = truth {
        network.wake_on(truth, id, Events::FIXED);
    }
    network.schedule(id);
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
    cells: Cell,
    watchdog: &mut Watchdog,
) -> Outcome<Status> {
    let constant = record.constant;
    let (low, high) = (domains.get(cells.at(LOW)), domains.get(cells.at(HIGH)));
    let relation = match (in_force(domains, record), verdict(record.relation, constant, (low, high))) {
        (Err(_), None) => return Ok(Status::Fixpoint),
        (Err(truth), Some(holds)) => return domains.assign(truth, holds.into()).map(|()| Status::Subsumed),
        (Ok(relation), Some(holds)) if holds == (relation == record.relation) => return Ok(Status::Subsumed),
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
