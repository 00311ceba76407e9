//! Bounds propagation (Harvey and Schimpf, 2002) of a linear constraint whose sums fit a machine word.

use std::hint::select_unpredictable;

use super::pairs;
use crate::fd::domains::{Domains, ones};
use crate::fd::model::IntVar;
use crate::fd::network::{Record, Term};
use crate::fd::propagator::Status;
use crate::{Outcome, Relation, Stop};

/// Further than any sum reaches, and small enough to subtract one from.
pub(super) const NO_LIMIT: i64 = 1 << 61;

/// The least and the greatest value of a sum.
#[inline(always)]
pub(super) fn span(domains: &Domains, terms: &[Term]) -> (i64, i64) {
    terms.iter().fold((0, 0), |(low, high), term| {
        let (min, max) = domains.bounds(term.var);
        let (first, second) = (term.coefficient * min, term.coefficient * max);
        (low + first.min(second), high + first.max(second))
    })
}

/// The values that a sum may take, for any relation but `NotEqual`.
#[inline(always)]
pub(super) fn limits(relation: Relation, constant: i64) -> (i64, i64) {
    match relation {
        Relation::LessOrEqual => (-NO_LIMIT, constant),
        Relation::Greater => (constant + 1, NO_LIMIT),
        _ => (constant, constant),
    }
}

/// Lets a term lie at most `rise` above its least value and `fall` below its greatest. Tells whether it shrank by
/// more than that, through rounding or a hole, which may let other terms shrink again.
#[inline(always)]
pub(super) fn narrow(domains: &mut Domains, term: &Term, rise: i64, fall: i64) -> Outcome<bool> {
    if width(domains, term) <= rise.min(fall) { Ok(false) } else { narrow_wide_term(domains, term, rise, fall) }
}

#[inline(always)]
pub(super) fn width(domains: &Domains, term: &Term) -> i64 {
    let (min, max) = domains.bounds(term.var);
    term.coefficient.abs() * (max - min)
}

#[inline(always)]
fn narrow_wide_term(domains: &mut Domains, term: &Term, rise: i64, fall: i64) -> Outcome<bool> {
    let (mut up, mut down) = select_unpredictable(term.coefficient > 0, (rise, fall), (fall, rise));
    let scale = term.coefficient.abs();
    if scale != 1 {
        (up, down) = (up / scale, down / scale);
    }
    Ok(shrink(domains, term.var, up, down)? | (scale != 1))
}

/// Keeps the values at most `up` above the minimum and `down` below the maximum, which are not all of them. Tells
/// whether a hole moved a bound further.
#[inline(always)]
fn shrink(domains: &mut Domains, var: IntVar, up: i64, down: i64) -> Outcome<bool> {
    let (min, max) = domains.bounds(var);
    let wanted = (min.max(max - down), max.min(min + up));
    domains.tighten_in_line(var, wanted.0, wanted.1)?;
    let (min, max) = domains.bounds(var);
    Ok(max - min != wanted.1 - wanted.0)
}

#[inline(always)]
pub(in crate::fd) fn equation(domains: &mut Domains, terms: &[Term], constant: i64) -> Outcome<Status> {
    let (low, high) = span(domains, terms);
    let (rise, fall) = (constant - low, high - constant);
    let slack = rise.min(fall);
    if slack < 0 {
        return Err(Stop::Fail);
    }
    let too_wide = terms.iter().rfold(0, |bits, term| bits << 1 | u64::from(width(domains, term) > slack));
    let mut overshot = false;
    for position in ones(too_wide) {
        overshot |= narrow_wide_term(domains, &terms[position as usize], rise, fall)?;
    }
    Ok(if overshot { Status::Unfinished } else { Status::Fixpoint })
}

/// `x + y - z = constant`.
#[inline(always)]
pub(in crate::fd) fn addition(domains: &mut Domains, terms: &[Term], constant: i64) -> Outcome<Status> {
    let [x, y, z] = [0, 1, 2].map(|position| terms[position].var);
    let ((x_min, x_max), (y_min, y_max), (z_min, z_max)) = (domains.bounds(x), domains.bounds(y), domains.bounds(z));
    let (rise, fall) = (constant + z_max - x_min - y_min, x_max + y_max - z_min - constant);
    let slack = rise.min(fall);
    if slack < 0 {
        return Err(Stop::Fail);
    }
    let mut overshot = false;
    if x_max - x_min > slack {
        overshot |= shrink(domains, x, rise, fall)?;
    }
    if y_max - y_min > slack {
        overshot |= shrink(domains, y, rise, fall)?;
    }
    if z_max - z_min > slack {
        overshot |= shrink(domains, z, fall, rise)?;
    }
    Ok(if overshot { Status::Unfinished } else { Status::Fixpoint })
}

#[inline(always)]
pub(in crate::fd) fn inequality(domains: &mut Domains, terms: &[Term], constant: i64) -> Outcome<Status> {
    one_sided(domains, terms, -NO_LIMIT, constant)
}

#[inline(always)]
fn one_sided(domains: &mut Domains, terms: &[Term], least: i64, most: i64) -> Outcome<Status> {
    let (low, high) = span(domains, terms);
    if least <= low && high <= most {
        return Ok(Status::Subsumed);
    }
    let (rise, fall) = (most - low, high - least);
    if (rise | fall) < 0 {
        return Err(Stop::Fail);
    }
    for term in terms {
        narrow(domains, term, rise, fall)?;
    }
    Ok(Status::Fixpoint)
}

/// What a sum needs in order to equal a constant.
pub(super) enum Need {
    /// Two variables or more are open.
    Unknown,
    Nothing,
    Impossible,
    Value(IntVar, i64),
}

pub(super) fn need(domains: &Domains, terms: &[Term], mut rest: i64) -> Need {
    let mut open = None;
    for term in terms {
        match domains.value(term.var) {
            Some(value) => rest -= term.coefficient * value,
            None if open.is_some() => return Need::Unknown,
            None => open = Some(term),
        }
    }
    let Some(&Term { coefficient, var }) = open else {
        return if rest == 0 { Need::Nothing } else { Need::Impossible };
    };
    let value = if coefficient.abs() == 1 { rest * coefficient } else { rest / coefficient };
    if value * coefficient == rest && domains.contains(var, value) { Need::Value(var, value) } else { Need::Impossible }
}

pub(super) fn disequation(domains: &mut Domains, terms: &[Term], constant: i64) -> Outcome<Status> {
    match need(domains, terms, constant) {
        Need::Unknown => Ok(Status::Fixpoint),
        Need::Nothing => Err(Stop::Fail),
        Need::Impossible => Ok(Status::Subsumed),
        Need::Value(var, value) => domains.remove(var, value).map(|()| Status::Subsumed),
    }
}

/// Whether the relation holds, if the span of the sum decides that.
#[inline(always)]
pub(super) fn verdict(relation: Relation, constant: i64, (low, high): (i64, i64)) -> Option<bool> {
    match relation {
        Relation::LessOrEqual => (high <= constant || low > constant).then_some(high <= constant),
        _ if constant < low || high < constant => Some(relation == Relation::NotEqual),
        _ => (low == high).then_some(relation == Relation::Equal),
    }
}

/// The relation to enforce, or the truth variable while that is open.
#[inline(always)]
pub(super) fn in_force(domains: &Domains, record: &Record) -> Result<Relation, IntVar> {
    let Some(truth) = record.truth else { return Ok(record.relation) };
    match domains.value(truth) {
        Some(0) => Ok(record.relation.negated()),
        Some(_) => Ok(record.relation),
        None => Err(truth),
    }
}

/// Any relation, reified or not.
pub(in crate::fd) fn propagate(domains: &mut Domains, terms: &[Term], record: &Record) -> Outcome<Status> {
    let constant = record.constant;
    match in_force(domains, record) {
        Ok(Relation::NotEqual) => disequation(domains, terms, constant),
        Ok(Relation::Equal) => match terms {
            [Term { coefficient: 1, .. }, Term { coefficient: 1 | -1, .. }] => pairs::offset(domains, terms, constant),
            _ => equation(domains, terms, constant),
        },
        Ok(relation) => {
            let (least, most) = limits(relation, constant);
            one_sided(domains, terms, least, most)
        }
        Err(truth) => {
            let mut holds = verdict(record.relation, constant, span(domains, terms));
            if holds.is_none() && record.relation != Relation::LessOrEqual {
                let impossible = matches!(need(domains, terms, constant), Need::Impossible);
                holds = impossible.then_some(record.relation == Relation::NotEqual);
            }
            holds.map_or(Ok(Status::Fixpoint), |holds| domains.assign(truth, holds.into()).map(|()| Status::Subsumed))
        }
    }
}
