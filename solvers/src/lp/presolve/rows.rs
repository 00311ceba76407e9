//! Reductions that read a row.

use hashbrown::HashMap;

use super::postsolve::Step;
use super::problem::Problem;
use crate::lp::Range;
use crate::lp::program::{approximate, common_unit};
use crate::{Outcome, Rational, Stop};

/// A longer bound on a continuous column would slow all later arithmetic, so it is rounded outward.
const SHORT_BITS: usize = 48;

/// With `tightens_all`, continuous columns get the bounds that the row implies. That hides that they are implied, so it
/// comes last.
pub(super) fn reduce(problem: &mut Problem, row: usize, tightens_all: bool) -> Outcome {
    let [least, most] = problem.activities[row].each_ref().map(|extreme| extreme.value().cloned());
    let (reach, sides) = (Range::new(least, most), problem.sides[row].clone());
    let both = reach.intersection(&sides);
    if both.is_empty() {
        return Err(Stop::Fail);
    }
    if both == reach {
        problem.remove_row(row);
        return Ok(());
    }
    if problem.matrix.row_length(row) == 1 {
        let (column, entry) = problem.matrix.pop_from_row(row).expect("the row has an entry");
        problem.remove_row(row);
        problem.columns.push(column);
        let moved = problem.restrict(column, &sides.times(&entry.recip()))?;
        problem.steps.push(Step::Merge { row, variable: column, factor: approximate(&entry), moved });
        return Ok(());
    }
    for high in [false, true] {
        if sides.end(high).is_some() && sides.end(high) == reach.end(!high) {
            force(problem, row, high);
            return Ok(());
        }
        if sides.end(high).is_some() && both.end(high) == reach.end(high) && sides.fixed().is_none() {
            let mut loose = sides;
            *loose.end_mut(high) = None;
            return problem.set_sides(row, loose);
        }
    }
    if problem.keeps_basis {
        return Ok(());
    }
    problem.work += problem.matrix.row_length(row);
    let before = problem.changes;
    round_sides(problem, row)?;
    if problem.changes == before {
        tighten_coefficients(problem, row);
        tighten_bounds(problem, row, tightens_all)?;
    }
    Ok(())
}

fn force(problem: &mut Problem, row: usize, high: bool) {
    let open = problem.matrix.row(row).filter(|(column, _)| problem.bounds[*column].fixed().is_none());
    let open: Vec<_> = open.map(|(column, entry)| (column, entry.clone())).collect();
    let entries = open.iter().map(|(column, entry)| (*column as u32, approximate(entry))).collect();
    problem.steps.push(Step::Forcing { row, high, entries });
    problem.remove_row(row);
    for (column, entry) in open {
        let bound = problem.bounds[column].end(high == entry.is_negative()).expect("the activity is finite");
        problem.fix(column, bound.clone());
    }
}

/// A row over integers takes only multiples of its entries' greatest common divisor.
fn round_sides(problem: &mut Problem, row: usize) -> Outcome {
    if !problem.matrix.row(row).all(|(column, _)| problem.is_integer(column)) {
        return Ok(());
    }
    let unit = common_unit(problem.matrix.row(row).map(|entry| entry.1));
    let rounded = problem.sides[row].times(&unit.recip()).whole().times(&unit);
    if rounded == problem.sides[row] { Ok(()) } else { problem.set_sides(row, rounded) }
}

/// Where one step of an integer makes an inequality redundant, its entry need be no larger than what does that.
fn tighten_coefficients(problem: &mut Problem, row: usize) {
    let high = problem.sides[row].upper.is_some();
    let (Some(side), None) = (problem.sides[row].end(high), problem.sides[row].end(!high)) else { return };
    let Some(extreme) = problem.activities[row][usize::from(high)].value() else { return };
    let excess = (extreme - side).abs();
    let rough = excess.to_f64();
    let is_large = |&(column, entry): &(usize, &Rational)| problem.is_integer(column) && entry.to_f64().abs() > rough;
    let large: Vec<_> =
        problem.matrix.row(row).filter(is_large).map(|(column, entry)| (column, entry.clone())).collect();
    for (column, entry) in large {
        let change = if entry.is_negative() { -&excess } else { excess.clone() } - &entry;
        let bound = problem.bounds[column].end(high != entry.is_negative()).expect("the activity is finite");
        problem.sides[row] = problem.sides[row].plus(&(&change * bound));
        problem.add_to_entry(row, column, change);
        problem.changes += 1;
    }
}

fn tighten_bounds(problem: &mut Problem, row: usize, tightens_all: bool) -> Outcome {
    for side in [false, true] {
        let extreme = &problem.activities[row][usize::from(!side)];
        let Some(limit) = problem.sides[row].end(side).filter(|_| extreme.endless() <= 1) else { continue };
        let slack = extreme.value().map(|value| (limit - value).to_f64().abs());
        let mut found = Vec::new();
        for (column, entry) in problem.matrix.row(row).filter(|entry| tightens_all || problem.is_integer(entry.0)) {
            let (high, bounds) = (side != entry.is_negative(), &problem.bounds[column]);
            // Small gains on wide ranges could go on for ever.
            let width = bounds.approximation().width();
            let worthwhile = if problem.is_integer(column) && width < 1000.0 { width } else { 0.9 * width };
            if slack.map_or(bounds.end(!high).is_none(), |slack| slack < entry.to_f64().abs() * worthwhile)
                && let Some(mut bound) = problem.implied_bound(row, column, entry, high)
                && bound.to_f64().abs() < 1e12
            {
                if !problem.is_integer(column) && bound.bit_size() > SHORT_BITS {
                    let grid = Rational::from(1024);
                    bound = Rational::from(if high { (bound * &grid).ceil() } else { (bound * &grid).floor() }) / grid;
                }
                let mut range = Range::default();
                *range.end_mut(high) = Some(bound);
                found.push((column, range));
            }
        }
        found.iter().try_for_each(|(column, range)| problem.restrict(*column, range).map(drop))?;
    }
    Ok(())
}

/// Merges rows that are multiples of each other.
pub(super) fn merge_parallel(problem: &mut Problem) -> Outcome {
    let mut first_with: HashMap<u64, usize> = HashMap::new();
    let sorted = |problem: &Problem, row| {
        let mut entries: Vec<_> = problem.matrix.row(row).map(|(column, entry)| (column, entry.clone())).collect();
        entries.sort_unstable_by_key(|entry| entry.0);
        entries
    };
    for row in problem.rows.alive() {
        let Some((_, leading)) = problem.matrix.row(row).min_by_key(|entry| entry.0) else { continue };
        let leading = leading.to_f64();
        let hash = |(column, entry): (usize, &Rational)| {
            let ratio = (entry.to_f64() / leading) as f32;
            fastrand::Rng::with_seed((column as u64) << 32 | u64::from(ratio.to_bits())).u64(..)
        };
        let other = *first_with.entry(problem.matrix.row(row).map(hash).fold(0, u64::wrapping_add)).or_insert(row);
        if other == row || problem.matrix.row_length(other) != problem.matrix.row_length(row) {
            continue;
        }
        let (mine, theirs) = (sorted(problem, row), sorted(problem, other));
        let factor = &mine[0].1 / &theirs[0].1;
        if mine.iter().zip(&theirs).all(|(a, b)| a.0 == b.0 && a.1 == &b.1 * &factor) {
            let sides = problem.sides[other].intersection(&problem.sides[row].times(&factor.recip()));
            let moved = [false, true].map(|high| sides.end(high) != problem.sides[other].end(high));
            let variable = problem.bounds.len() + other;
            problem.steps.push(Step::Merge { row, variable, factor: approximate(&factor), moved });
            problem.remove_row(row);
            problem.set_sides(other, sides)?;
        }
    }
    Ok(())
}
