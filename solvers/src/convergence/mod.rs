//! Slow convergence (Bordeaux, Hamadi and Vardi, 2007): bounds that creep round a cycle of constraints.
//!
//! The constraints that FD keeps running are relaxed to a disjunctive program, which may refute them or find where a
//! bound must end up. If it does neither, and the bounds have far to go, the constraints are deferred.

mod disjunctive;
mod divisibility;
mod relaxation;

use std::collections::BTreeMap;

use crate::fd::{Constraint, INFINITY, Posted};
use crate::sums::saturate;
use crate::{Fd, IntSet, IntVar, Outcome, RealLinear, Relation, Stop, Watchdog};
use disjunctive::DisjunctiveProgram;
use divisibility::has_whole_solution;
use relaxation::Relaxation;

// FD pauses when it converges slowly. Each pause in a row comes after four times as many runs as the one before.
/// Long but honest propagation often pauses once, so only then is it worth looking beyond the linear constraints.
const PAUSES_BEFORE_CASES: u32 = 2;
/// Constraints that projection made are not worth more patience.
const PAUSES_BEFORE_GIVING_UP_PROJECTIONS: u32 = 3;
/// A jump may prune more than propagation would, and so change the order of a labeling. It is a late resort.
const PAUSES_BEFORE_JUMPING: u32 = 4;
const PAUSES_BEFORE_DEFERRING: u32 = 6;
/// A bound has far to go if its domain is this many times wider than its last move.
const FAR: i64 = 256;
/// How many bounds jump at one pause. Propagation brings the rest of their cycles along.
const MOST_JUMPS: usize = 4;

/// A bound that moved between two pauses. For an upper one, `sign` is -1.
#[derive(Clone, Copy)]
struct Creep {
    var: IntVar,
    sign: i64,
    distance: i64,
}

/// Takes FD from a pause to its fixpoint. It may give up the hidden constraints if `drops_hidden`. Where the relaxation
/// is what fails, `refuted` gets the constraints that went into it.
pub(crate) fn converge(fd: &mut Fd, drops_hidden: bool, refuted: &mut Vec<Posted>, watchdog: &mut Watchdog) -> Outcome {
    let (mut pauses, mut bounds) = (0, BTreeMap::new());
    let has_deferred_before = fd.has_deferred();
    while fd.is_paused() {
        pauses += 1;
        let mut suspects = fd.creeping_constraints();
        let creeps = creeps(fd, &suspects, &mut bounds);
        if pauses < PAUSES_BEFORE_CASES && !fd.is_overflowing() {
            suspects.retain(|posted| matches!(posted.constraint, Constraint::Linear { .. }));
        }
        let jumping = if pauses >= PAUSES_BEFORE_JUMPING { &creeps[..creeps.len().min(MOST_JUMPS)] } else { &[] };
        let jumps = relax(fd, &suspects, jumping, 1 << (2 * pauses.min(12)), watchdog);
        if jumps == Err(Stop::Fail) {
            *refuted = suspects;
        }
        let jumps = jumps?;
        if pauses == PAUSES_BEFORE_GIVING_UP_PROJECTIONS && drops_hidden {
            fd.drop_hidden();
        }
        if !jumps.is_empty() {
            (pauses, bounds) = (0, BTreeMap::new());
            jumps.iter().try_for_each(|(var, set)| fd.restrict(*var, set, watchdog))?;
        } else if !creeps.is_empty() && (has_deferred_before || pauses >= PAUSES_BEFORE_DEFERRING) {
            fd.defer(watchdog)?;
        } else {
            fd.resume(watchdog)?;
        }
    }
    Ok(())
}

/// The bounds that have moved since they were noted, if all of them have far to go. Notes them again.
fn creeps(fd: &Fd, suspects: &[Posted], bounds: &mut BTreeMap<IntVar, (i64, i64)>) -> Vec<Creep> {
    let (mut creeps, mut is_far) = (Vec::new(), true);
    for var in suspects.iter().flat_map(|posted| posted.constraint.variables()) {
        let (min, max) = fd.domains().bounds(fd.representative(var));
        let (old_min, old_max) = bounds.insert(var, (min, max)).unwrap_or((min, max));
        for (sign, distance) in [(1, min - old_min), (-1, old_max - max)] {
            if distance > 0 {
                is_far &= (max - min) / FAR > distance;
                creeps.push(Creep { var, sign, distance });
            }
        }
    }
    if is_far { creeps } else { Vec::new() }
}

/// Fails if the relaxation has no solution. Gives new domains for those of the `creeps` that it moves well ahead.
fn relax(
    fd: &Fd,
    suspects: &[Posted],
    creeps: &[Creep],
    budget: usize,
    watchdog: &mut Watchdog,
) -> Outcome<Vec<(IntVar, IntSet)>> {
    let (mut relaxation, mut program) = (Relaxation::new(fd), DisjunctiveProgram::default());
    suspects.iter().for_each(|posted| relaxation.add(posted.constraint.clone()));
    let (certain, open): (Vec<_>, Vec<_>) = relaxation.disjunctions.iter().partition(|cases| cases.len() == 1);
    let equations = certain.iter().flat_map(|cases| &cases[0]).filter(|comparison| comparison.1 == Relation::Equal);
    if !has_whole_solution(equations.map(|equation| &equation.0), watchdog)? {
        return Err(Stop::Fail);
    }
    certain.into_iter().chain(open).try_for_each(|cases| program.require(fd, cases, watchdog))?;
    let (max_steps, mut jumps) = (watchdog.start_budget(budget), Vec::new());
    let outcome = program.least(&RealLinear::default(), watchdog).and_then(|_| {
        for &Creep { var, sign, distance } in creeps {
            let Some(least) = program.least_of(var, sign, watchdog)? else { continue };
            let (least, (min, max)) = (saturate(&least.ceil()), fd.domains().bounds(fd.representative(var)));
            let (gain, set) = match sign {
                1 => (least - min, IntSet::range(least, INFINITY)),
                _ => (least + max, IntSet::range(-INFINITY, -least)),
            };
            jumps.extend((gain / 4 > distance).then_some((var, set)));
        }
        Ok(())
    });
    watchdog.end_budget(max_steps, outcome).map(|_| jumps)
}
