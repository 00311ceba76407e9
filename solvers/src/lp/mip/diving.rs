//! Heuristics that round the relaxation's point: at once with propagation, or step by step in a dive (Berthold 2006).
//!
//! Each starts from an optimal relaxation whose point has been read, and leaves the bounds and the basis as they were.

use std::cmp::Ordering;

use super::callback::Callback;
use super::domain::Bound;
use super::subproblem::Subproblem;
use crate::Outcome;
use crate::lp::safe::{LARGEST_WHOLE, floor, fractionality, round};
use crate::lp::{Budget, Checkpoint, Status};

/// How a dive chooses the next column to round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rule {
    /// The one that breaks the fewest rows.
    Locks,
    /// The one nearest to the best solution.
    Guided,
    /// The one that costs least for the rows that it serves, which suits covering and partitioning.
    VectorLength,
    PseudoCosts,
    /// The one nearest to its ceiling, upward.
    Upward,
    Nearest,
}

impl Rule {
    pub const ALL: [Self; 6] =
        [Self::PseudoCosts, Self::Guided, Self::VectorLength, Self::Locks, Self::Upward, Self::Nearest];

    /// Lower is better; and whether to go up.
    fn rate(self, sub: &Subproblem, column: usize) -> (f64, bool) {
        let value = sub.relaxation.point()[column];
        let fraction = value - floor(value);
        let distance = |up: bool| if up { 1.0 - fraction } else { fraction };
        let [down_locks, up_locks] = [false, true].map(|up| f64::from(sub.model.locks(column, up)));
        match (self, sub.incumbent.point()) {
            (Self::Locks, _) => {
                let up = if up_locks == down_locks { fraction > 0.5 } else { up_locks < down_locks };
                (down_locks.min(up_locks) + distance(up) + if down_locks * up_locks == 0.0 { 1e6 } else { 0.0 }, up)
            }
            (Self::Guided, Some(best)) => (distance(best[column] > value), best[column] > value),
            (Self::VectorLength, _) => {
                let cost = sub.model.cost(column);
                ((cost.abs() + 1e-6) * distance(cost >= 0.0) / (1.0 + down_locks + up_locks), cost >= 0.0)
            }
            (Self::PseudoCosts, _) => {
                let [down, up] = sub.pseudo_costs.gains(column, fraction).map(|gain| gain + 1e-6);
                let is_up = fraction > 0.7 || fraction > 0.3 && up < down;
                (if is_up { up / down / fraction.sqrt() } else { down / up / (1.0 - fraction).sqrt() }, is_up)
            }
            (Self::Upward, _) => (distance(true), true),
            _ => (distance(fraction > 0.5), fraction > 0.5),
        }
    }
}

/// Does `work`, and then puts the bounds, the basis and the point back.
fn aside<T>(sub: &mut Subproblem, work: impl FnOnce(&mut Subproblem) -> T) -> T {
    let (mark, mut checkpoint) = (sub.domain.mark(), Checkpoint::default());
    sub.relaxation.follow(&sub.model, &mut sub.domain);
    sub.relaxation.simplex_mut().save(&mut checkpoint);
    let result = work(sub);
    sub.domain.undo(mark);
    sub.relaxation.simplex_mut().restore(&mut checkpoint);
    sub.relaxation.read_point();
    result
}

pub(super) fn dive(sub: &mut Subproblem, rule: Rule, most_work: u64, callback: &mut dyn Callback) -> Outcome {
    let last_work = sub.work() + most_work;
    aside(sub, |sub| {
        let mut failures = 0;
        while sub.work() < last_work {
            let fractional = sub.fractional();
            let rated = fractional.iter().map(|&column| (rule.rate(sub, column), column));
            let Some(((_, up), column)) = rated.min_by(|a, b| a.0.0.total_cmp(&b.0.0)) else {
                return sub.offer_point(callback);
            };
            let (mark, value) = (sub.domain.mark(), sub.relaxation.point()[column]);
            let bound = Bound::new(column, !up, floor(value) + f64::from(up));
            if !(sub.domain.decide(bound) && sub.solve_roughly(1000, callback.watchdog())?) {
                sub.domain.undo(mark);
                failures += 1;
                if failures > 10
                    || !(sub.domain.decide(bound.negated()) && sub.solve_roughly(1000, callback.watchdog())?)
                {
                    break;
                }
            }
        }
        Ok(())
    })
}

/// Fixes the integers one by one near a target, with propagation, and lets the relaxation find the rest. The surest go
/// first. Returns the values as far as it got, and the rounded target beyond.
pub(super) fn round_to(sub: &mut Subproblem, target: &[f64], callback: &mut dyn Callback) -> Outcome<Vec<f64>> {
    let mut order = sub.model.integers().to_vec();
    order.retain(|&column| !sub.domain.bounds()[column].is_point() && target[column].abs() < LARGEST_WHOLE);
    sub.rng.shuffle(&mut order);
    let is_at_rest = |column: usize| target[column] - sub.domain.bounds()[column].lower < 0.5;
    order.sort_by_cached_key(|&column| (is_at_rest(column), (fractionality(target[column]) * 20.0) as u8));
    let mut rounded: Vec<f64> = target.iter().map(|value| value.round()).collect();
    let (start, mut is_feasible) = (sub.domain.mark(), true);
    for column in order {
        let (mark, bounds) = (sub.domain.mark(), sub.domain.bounds()[column]);
        if bounds.is_point() {
            continue;
        }
        let value = round(target[column]).clamp(bounds.lower, bounds.upper);
        let other = if value == bounds.upper || value > bounds.lower && target[column] < value {
            value - 1.0
        } else {
            value + 1.0
        };
        is_feasible = [value, other].into_iter().any(|value| {
            sub.domain.undo(mark);
            sub.domain.fix(column, value)
        });
        if !is_feasible {
            sub.domain.undo(mark);
            break;
        }
    }
    let bounds = sub.domain.bounds().to_vec();
    sub.model.integers().iter().for_each(|&it| rounded[it] = rounded[it].clamp(bounds[it].lower, bounds[it].upper));
    sub.domain.undo(start);
    if is_feasible && sub.model.integers().len() == sub.model.columns() {
        sub.offer(&rounded, callback)?;
    } else if is_feasible {
        aside(sub, |sub| {
            let fixings =
                sub.model.integers().iter().flat_map(|&it| [false, true].map(|high| Bound::new(it, high, rounded[it])));
            let is_solved =
                sub.decide_all(fixings.collect::<Vec<_>>()) && sub.solve_roughly(u64::MAX, callback.watchdog())?;
            if is_solved { sub.offer_point(callback) } else { Ok(()) }
        })?;
    }
    Ok(rounded)
}

/// Rounds each fractional column the way that fewer rows object to.
pub(super) fn round_by_locks(sub: &mut Subproblem, callback: &mut dyn Callback) -> Outcome {
    let mut target = sub.relaxation.point().to_vec();
    for column in sub.fractional() {
        let (whole, fraction) = (floor(target[column]), target[column] - floor(target[column]));
        // It stays fractional, so that it is fixed after the surer ones.
        match sub.model.locks(column, true).cmp(&sub.model.locks(column, false)) {
            Ordering::Less => target[column] = whole + 0.51 + 0.4 * fraction,
            Ordering::Greater => target[column] = whole + 0.4 * fraction,
            Ordering::Equal => {}
        }
    }
    round_to(sub, &target, callback).map(drop)
}

/// The feasibility pump (Fischetti, Glover and Lodi 2005; with the objective, Achterberg and Berthold 2007): it
/// alternates between rounding and finding the nearest point of the relaxation.
pub(super) fn pump(sub: &mut Subproblem, most_work: u64, callback: &mut dyn Callback) -> Outcome {
    let mut simplex = sub.relaxation.simplex().clone();
    let (mut point, mut seen) = (sub.relaxation.point().to_vec(), Vec::new());
    let (start, last_work) = (simplex.operations(), sub.work() + simplex.operations() + most_work);
    let norm = sub.model.costs().iter().map(|term| term.1 * term.1).sum::<f64>().sqrt();
    let mut weight = (sub.model.integers().len() as f64).sqrt() / norm.max(1e-9);
    while sub.incumbent.point().is_none() && sub.work() + simplex.operations() < last_work && seen.len() < 60 {
        let mut rounded = round_to(sub, &point, callback)?;
        let mix = |hash: u64, &column: &usize| {
            (hash ^ rounded[column] as i64 as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(23)
        };
        let hash = sub.model.integers().iter().fold(1, mix);
        if seen.contains(&hash) {
            for &column in sub.model.integers() {
                if fractionality(point[column]) + 0.02 > sub.rng.f64() {
                    let flipped = rounded[column] + if point[column] > rounded[column] { 1.0 } else { -1.0 };
                    rounded[column] =
                        flipped.clamp(sub.domain.bounds()[column].lower, sub.domain.bounds()[column].upper);
                }
            }
        }
        seen.push(hash);
        weight *= 0.7;
        let mut costs: Vec<f64> = (0..point.len()).map(|column| weight * sub.model.cost(column)).collect();
        for &column in sub.model.integers() {
            let bounds = sub.domain.bounds()[column];
            costs[column] += f64::from(rounded[column] <= bounds.lower) - f64::from(rounded[column] >= bounds.upper);
        }
        simplex.set_objective(&costs);
        let budget = Budget { iterations: 2000, cutoff: f64::INFINITY };
        if simplex.solve(budget, callback.watchdog())? != Status::Optimal {
            break;
        }
        simplex.write_values(&mut point);
    }
    sub.charge(simplex.operations() - start);
    Ok(())
}
