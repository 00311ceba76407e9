//! Small operations that several global constraints share.

use crate::fd::domains::{Domains, Events};
use crate::fd::model::{INFINITY, IntTerm, IntVar};
use crate::fd::propagator::{Context, Status};
use crate::{Outcome, Stop};

pub fn as_terms(vars: &[IntVar]) -> Vec<IntTerm> {
    vars.iter().copied().map(IntTerm::Var).collect()
}

pub fn waking(vars: &[IntVar], wake: Events) -> Vec<(IntVar, Events)> {
    vars.iter().map(|&var| (var, wake)).collect()
}

pub fn require(condition: bool) -> Outcome {
    if condition { Ok(()) } else { Err(Stop::Fail) }
}

/// For a propagator whose one pass reaches its fixpoint, unless an unfixed variable is given twice.
pub fn status_after_pass(domains: &Domains, subscriptions: &[(IntVar, Events)]) -> Status {
    let mut vars: Vec<IntVar> = subscriptions.iter().map(|pair| pair.0).filter(|&var| !domains.is_fixed(var)).collect();
    vars.sort_unstable();
    if vars.windows(2).any(|pair| pair[0] == pair[1]) { Status::Unfinished } else { Status::Fixpoint }
}

/// Reports work to the watchdog, in visits to a variable or a value.
#[inline]
pub fn spend(context: &mut Context, visits: usize) -> Outcome {
    context.watchdog.spend(visits as u64 / 16)
}

/// Whether the domain fits the `Domains::window` at its least value.
#[inline]
pub fn is_narrow(domains: &Domains, var: IntVar) -> bool {
    let (min, max) = domains.bounds(var);
    max - min < 64 && domains.is_bounded(var)
}

/// Whether the domains share a value.
#[inline]
pub fn overlap(domains: &Domains, a: IntVar, b: IntVar) -> bool {
    let mut candidate = domains.min(a);
    loop {
        let Some(in_b) = domains.next_value(b, candidate) else { return false };
        match domains.next_value(a, in_b) {
            Some(in_a) if in_a != in_b => candidate = in_a,
            found => return found.is_some(),
        }
    }
}

/// Keeps the values within `ranges`, which may overlap but ascend by their starts.
pub fn keep_ranges(domains: &mut Domains, var: IntVar, ranges: impl IntoIterator<Item = (i64, i64)>) -> Outcome {
    let mut ranges = ranges.into_iter();
    let (first, mut covered) = ranges.next().ok_or(Stop::Fail)?;
    domains.set_min(var, first)?;
    for (start, end) in ranges {
        if start > covered + 1 {
            domains.remove_range(var, covered + 1, start - 1)?;
        }
        covered = covered.max(end);
    }
    domains.set_max(var, covered)
}

/// Keeps the values that at least one of `sources` has.
pub fn keep_union(
    context: &mut Context,
    var: IntVar,
    sources: impl IntoIterator<Item = IntVar>,
    scratch: &mut Vec<(i64, i64)>,
) -> Outcome {
    let (min, max) = context.bounds(var);
    if is_narrow(context, var) {
        let union = sources.into_iter().fold(0, |union, source| union | context.window(source, min));
        let doomed = context.window(var, min) & !union;
        return context.remove_window(var, min, doomed);
    }
    scratch.clear();
    for source in sources {
        scratch.extend(context.ranges(source).skip_while(|range| range.1 < min).take_while(|range| range.0 <= max));
        if scratch.last().is_some_and(|range| range.0 <= min && max <= range.1) {
            return spend(context, scratch.len());
        }
    }
    spend(context, scratch.len())?;
    scratch.sort_unstable_by_key(|range| range.0);
    keep_ranges(context, var, scratch.iter().copied())
}

/// Enforces `left + gap <= right` on the bounds, where `gap` is 0 or 1.
#[inline]
pub fn order(domains: &mut Domains, left: IntVar, gap: i64, right: IntVar) -> Outcome {
    if domains.max(right) != INFINITY {
        domains.set_max(left, domains.max(right) - gap)?;
    }
    if domains.min(left) != -INFINITY {
        domains.set_min(right, domains.min(left) + gap)?;
    }
    Ok(())
}

/// Makes `vector` hold `length` copies of `value`, in the memory that it has.
#[inline]
pub fn reset<T: Clone>(vector: &mut Vec<T>, length: usize, value: T) {
    vector.clear();
    vector.resize(length, value);
}
