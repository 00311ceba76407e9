//! `x ± y = c` and `x ± y ≠ c`, domain-consistent, on domains of any width.

use super::normal::{Normal, add_record, saturate};
use crate::fd::domains::{Domains, Events, slide};
use crate::fd::model::{IntVar, shift_max, shift_min};
use crate::fd::network::{Difference, Kind, Mention, Network, Term};
use crate::fd::propagator::{Cost, Status};
use crate::{Outcome, Relation};

/// Up to this width two domains are compared a word at a time, and beyond it a range at a time.
const WIDEST_BY_WORDS: i64 = 4096;
/// Leaves room in an `i32` for a window around the offset.
const LARGEST_IMMEDIATE_OFFSET: i64 = 1 << 30;

pub(super) fn add(network: &mut Network, normal: &Normal) {
    let is_equation = normal.relation == Relation::Equal;
    let id = add_record(network, if is_equation { Kind::Offset } else { Kind::Difference }, Cost::Low, normal, None);
    let (x, y, constant) = (normal.terms[0].1, normal.terms[1].1, saturate(&normal.constant));
    if is_equation {
        network.wake_on(x, id, Events::ANY);
        network.wake_on(y, id, Events::ANY);
        network.schedule(id);
    } else if normal.terms[1].0.is_one() || constant.abs() > LARGEST_IMMEDIATE_OFFSET {
        network.wake_on(x, id, Events::FIXED);
        network.wake_on(y, id, Events::FIXED);
    } else {
        for (var, other, offset) in [(x, y, -constant), (y, x, constant)] {
            network.watch(var, Mention(id));
            forbid_offset(network, var, other, offset);
        }
    }
}

/// Has `other ≠ var + offset` enforced once `var` is fixed. Nearby offsets for the same pair share one word.
fn forbid_offset(network: &mut Network, var: IntVar, other: IntVar, offset: i64) {
    if let Some(&latest) = network.watches.of::<Difference>(var).last() {
        let base = i64::from(latest.offset);
        let (first, last) = (base.min(offset), offset.max(base + i64::from(latest.bits.ilog2())));
        if latest.other == other && last - first < 64 {
            let bits = latest.bits << (base - first) | 1 << (offset - first);
            return network.replace_last_watch(var, Difference { other, offset: first as i32, bits });
        }
    }
    network.watch(var, Difference { other, offset: offset as i32, bits: 1 });
}

/// Each variable with its partner, as `(var, other, sign, offset)` for `var = sign * other + offset`.
#[inline(always)]
fn directions(terms: &[Term], constant: i64) -> [(IntVar, IntVar, i64, i64); 2] {
    let (x, y, sign) = (terms[0].var, terms[1].var, -terms[1].coefficient);
    [(x, y, sign, constant), (y, x, sign, -sign * constant)]
}

pub(in crate::fd) fn difference(domains: &mut Domains, terms: &[Term], constant: i64) -> Outcome<Status> {
    for (var, other, sign, offset) in directions(terms, constant) {
        if let Some(value) = domains.value(other) {
            return domains.remove(var, sign * value + offset).map(|()| Status::Subsumed);
        }
    }
    Ok(Status::Fixpoint)
}

#[inline]
pub(in crate::fd) fn offset(domains: &mut Domains, terms: &[Term], constant: i64) -> Outcome<Status> {
    let (x, y) = (domains.of(terms[0].var), domains.of(terms[1].var));
    if terms[1].coefficient > 0 || !x.fits_word() || !y.fits_word() {
        return any_offset(domains, terms, constant);
    }
    let (of_x, of_y, distance) = (x.members(), y.members(), (y.min + constant).wrapping_sub(x.min));
    let common = of_x & slide(of_y, distance);
    if common != of_x {
        domains.set_members(terms[0].var, common)?;
    }
    let common = slide(common, distance.wrapping_neg());
    if common != of_y {
        domains.set_members(terms[1].var, common)?;
    }
    Ok(Status::Fixpoint)
}

fn any_offset(domains: &mut Domains, terms: &[Term], constant: i64) -> Outcome<Status> {
    let prunings = domains.prunings();
    for (var, other, sign, offset) in directions(terms, constant) {
        let (min, max) = domains.bounds(other);
        let (min, max) = if sign > 0 { (min, max) } else { (-max, -min) };
        domains.set_bounds(var, shift_min(min, offset), shift_max(max, offset))?;
        if !domains.may_have_holes(other) {
            continue;
        }
        let (min, max) = domains.bounds(var);
        if max - min < WIDEST_BY_WORDS && domains.is_bounded(var) && domains.is_bounded(other) {
            for base in (min..=max).step_by(64) {
                let supported = if sign > 0 {
                    domains.window(other, base - offset)
                } else {
                    domains.window(other, (offset - base).saturating_sub(63)).reverse_bits()
                };
                domains.remove_window(var, base, domains.window(var, base) & !supported)?;
            }
        } else {
            domains.restrict(var, &domains.domain(other).image(sign, offset))?;
        }
    }
    // An unbounded end hides what lies beyond it, so the second direction may give the first more to do.
    let is_exact = domains.is_bounded(terms[0].var) && domains.is_bounded(terms[1].var);
    let is_aligned =
        domains.max(terms[0].var) - domains.min(terms[0].var) == domains.max(terms[1].var) - domains.min(terms[1].var);
    Ok(if domains.prunings() == prunings || (is_exact && is_aligned) { Status::Fixpoint } else { Status::Unfinished })
}
