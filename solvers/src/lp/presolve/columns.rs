//! Reductions that read a column.

use super::postsolve::Step;
use super::problem::Problem;
use crate::lp::Range;
use crate::lp::program::Kind;
use crate::{Outcome, Rational};

/// The entries that a substitution may add, beyond those that it removes.
const MOST_FILL: usize = 2;
/// A pivot is at least this much of its row's largest entry, or floating point would suffer for it.
const LEAST_PIVOT: f64 = 1e-3;
/// Substitution makes numbers longer, so it starts only from rows within this many bits an entry.
const SHORT_BITS: usize = 96;

pub(super) fn reduce(problem: &mut Problem, column: usize) -> Outcome {
    if let Some(value) = problem.bounds[column].fixed() {
        problem.fix(column, value.clone());
        return Ok(());
    }
    problem.work += problem.matrix.column_length(column);
    if !problem.is_expendable(column) || fix_by_locks(problem, column) {
        return Ok(());
    }
    make_only_lock_tight(problem, column)?;
    let equations = || problem.matrix.column(column).filter(|(row, _)| problem.sides[*row].fixed().is_some());
    let length = problem.matrix.column_length(column);
    let mut candidates: Vec<_> = equations().map(|(row, _)| (problem.matrix.row_length(row), row)).collect();
    candidates.retain(|&(terms, _)| {
        terms == 2 || length == 1 || terms > 2 && (terms - 2) * (length - 2) <= 3 * (terms + length)
    });
    if candidates.is_empty() {
        return Ok(());
    }
    candidates.sort_unstable();
    let is_free = problem.is_implied(column, false) && problem.is_implied(column, true);
    for (terms, row) in candidates.into_iter().take(3) {
        let is_slack = length == 1 && problem.costs[column].is_zero();
        if (is_free || is_slack || terms == 2) && can_substitute(problem, row, column, is_free) {
            problem.substitute(row, column)?;
            if is_free {
                problem.remove_row(row);
            }
            break;
        }
    }
    Ok(())
}

/// The rows that may be broken when the column moves this way.
fn locks(problem: &Problem, column: usize, up: bool) -> impl Iterator<Item = (usize, &Rational)> {
    problem
        .matrix
        .column(column)
        .filter(move |(row, entry)| problem.sides[*row].end(up != entry.is_negative()).is_some())
}

/// Whether moving this way costs nothing, or gains.
fn is_harmless(problem: &Problem, column: usize, up: bool) -> bool {
    problem.costs[column].is_zero() || problem.costs[column].is_negative() == up
}

fn fix_by_locks(problem: &mut Problem, column: usize) -> bool {
    let is_open = |up| is_harmless(problem, column, up) && locks(problem, column, up).next().is_none();
    let bound = [false, true].into_iter().find_map(|up| problem.bounds[column].end(up).filter(|_| is_open(up)));
    let value = bound.cloned().or_else(|| (is_open(false) && is_open(true)).then_some(Rational::ZERO));
    value.map(|value| problem.fix(column, value)).is_some()
}

/// A continuous column that only one row keeps from getting cheaper goes as far as that row lets it.
fn make_only_lock_tight(problem: &mut Problem, column: usize) -> Outcome {
    if problem.is_integer(column) {
        return Ok(());
    }
    for up in [false, true].into_iter().filter(|&up| is_harmless(problem, column, up)) {
        let [(row, entry)] = locks(problem, column, up).take(2).collect::<Vec<_>>()[..] else { continue };
        let high = up != entry.is_negative();
        let is_within = |bound: &Rational| {
            let implied = problem.implied_bound(row, column, entry, up);
            implied.is_some_and(|implied| if up { implied <= *bound } else { implied >= *bound })
        };
        if problem.sides[row].fixed().is_none() && problem.bounds[column].end(up).is_none_or(is_within) {
            let side = problem.sides[row].end(high).cloned().expect("the row is a lock");
            problem.steps.push(Step::Tight { row, high });
            return problem.set_sides(row, Range::point(side));
        }
    }
    Ok(())
}

fn can_substitute(problem: &mut Problem, row: usize, column: usize, is_free: bool) -> bool {
    let (terms, length) = (problem.matrix.row_length(row), problem.matrix.column_length(column));
    problem.work += terms;
    let matrix = &problem.matrix;
    let pivot = matrix.get(row, column).expect("the column is in the row");
    let is_whole = |value: &Rational| (value / pivot).is_integer();
    if problem.is_integer(column)
        && !(problem.sides[row].lower.iter().all(is_whole)
            && matrix.row(row).all(|(other, entry)| problem.is_integer(other) && is_whole(entry)))
    {
        return false;
    }
    if length == 1 && problem.costs[column].is_zero() {
        return true;
    }
    let largest = pivot.to_f64().abs() / LEAST_PIVOT;
    if matrix.row(row).any(|(_, entry)| entry.bit_size() > SHORT_BITS || entry.to_f64().abs() > largest) {
        return false;
    }
    if terms == 2 || length == 1 {
        return true;
    }
    let others = matrix.column(column).filter(|entry| entry.0 != row);
    let new = others.map(|(other, _)| matrix.row(row).filter(|entry| matrix.get(other, entry.0).is_none()).count());
    let fill: usize = new.sum();
    problem.work += terms * length;
    fill < usize::from(is_free) * terms + length + MOST_FILL
}

/// Fixes the columns whose work is done more cheaply by continuous columns that are in one row and never run out.
pub(super) fn fix_dominated(problem: &mut Problem) {
    let sign = |sides: &Range| {
        Range::new(sides.upper.is_none().then_some(Rational::ZERO), sides.lower.is_none().then_some(Rational::ZERO))
    };
    let mut duals: Vec<Range> = problem.sides.iter().map(sign).collect();
    let columns = problem.columns.alive();
    let mut is_priced = false;
    for &column in columns.iter().filter(|&&it| problem.matrix.column_length(it) == 1 && !problem.is_integer(it)) {
        let reduced_cost = sign(&problem.bounds[column]);
        for (row, entry) in problem.matrix.column(column).filter(|_| reduced_cost != Range::default()) {
            let range = reduced_cost.plus(&-&problem.costs[column]).times(&-entry.recip());
            duals[row] = duals[row].intersection(&range);
            is_priced = true;
        }
    }
    if !is_priced || duals.iter().any(Range::is_empty) {
        return;
    }
    for column in columns {
        for up in [false, true] {
            let Some(bound) = problem.bounds[column].end(up).filter(|_| problem.is_expendable(column)) else {
                continue;
            };
            let price =
                |(row, entry): (usize, &Rational)| duals[row].end(up == entry.is_negative()).map(|it| it * entry);
            let Some(price) = problem.matrix.column(column).map(price).sum::<Option<Rational>>() else { continue };
            if (&problem.costs[column] - price).signum() == if up { -1 } else { 1 } {
                problem.fix(column, bound.clone());
                break;
            }
        }
    }
}

/// Marks the continuous columns that are whole in every solution, or in some optimum whatever the others are.
pub(super) fn find_implied_integers(problem: &mut Problem) -> Outcome {
    let count = |row| problem.matrix.row(row).filter(|entry| !problem.is_integer(entry.0)).count();
    let mut continuous: Vec<usize> = (0..problem.sides.len()).map(count).collect();
    let mut waiting = problem.columns.alive();
    while let Some(column) = waiting.pop() {
        if problem.is_integer(column) {
            continue;
        }
        let is_whole = |(row, pivot): (usize, &Rational)| {
            let divides = |value: &Rational| (value / pivot).is_integer();
            let Range { lower, upper } = &problem.sides[row];
            continuous[row] == 1
                && lower.iter().chain(upper).all(divides)
                && problem.matrix.row(row).all(|entry| divides(entry.1))
        };
        let entries = || problem.matrix.column(column);
        if entries().any(|entry| problem.sides[entry.0].fixed().is_some() && is_whole(entry))
            || problem.bounds[column] == problem.bounds[column].whole() && entries().all(is_whole)
        {
            for (row, _) in entries() {
                continuous[row] -= 1;
                problem.rows.push(row);
                if continuous[row] == 1 {
                    waiting.extend(problem.matrix.row(row).map(|entry| entry.0).filter(|&it| !problem.is_integer(it)));
                }
            }
            problem.kinds[column] = Kind::Implied;
            problem.restrict(column, &Range::default())?;
            problem.changes += 1;
        }
    }
    Ok(())
}
