//! Presolve (Andersen and Andersen 1995; Achterberg, Bixby, Gu, Rothberg and Weninger 2020), in exact arithmetic.
//!
//! Each solution of the reduced program gives one of the original with the same cost, and no solution of the original is
//! cheaper than all of those. Failure means that there is none.

mod columns;
mod matrix;
mod postsolve;
mod problem;
mod rows;

pub(super) use postsolve::{Fate, Postsolve};

use super::program::Kind;
use super::sparse::NONE;
use super::{Program, Range};
use crate::{Outcome, Rational, Stop, Watchdog};
use problem::Problem;

/// The work that presolve may do for each non-zero. It rarely needs a tenth of it.
const WORK_PER_ENTRY: usize = 100;
/// Passes over the whole program. Later ones seldom find anything.
const MOST_PASSES: usize = 6;

/// What must survive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keep {
    /// An optimal basis of a program without integers.
    Basis,
    /// Some optimum.
    Optimum,
    /// An optimum for each choice of the integers, since someone else may reject any.
    Integers,
}

pub(super) struct Reduced {
    pub program: Program,
    pub kinds: Vec<Kind>,
    /// To be added to its costs.
    pub offset: Rational,
    pub postsolve: Postsolve,
}

pub(super) fn presolve(program: &Program, kinds: &[Kind], keep: Keep, watchdog: &mut Watchdog) -> Outcome<Reduced> {
    watchdog.allow_bytes(64 * program.rows().entries().len())?;
    let mut problem = Problem::new(program, kinds.to_vec());
    (problem.keeps_basis, problem.keeps_integers) = (keep == Keep::Basis, keep == Keep::Integers);
    if program.sides().iter().chain(program.bounds()).any(Range::is_empty) {
        return Err(Stop::Fail);
    }
    for column in (0..kinds.len()).filter(|&column| kinds[column] != Kind::Continuous) {
        problem.restrict(column, &Range::default())?;
    }
    let size = program.rows().entries().len() + kinds.len();
    let mut allowance = WORK_PER_ENTRY * (size + 100);
    let mut tightens_all = false;
    for pass in 1..=MOST_PASSES {
        reduce_waiting(&mut problem, tightens_all, &mut allowance, watchdog)?;
        watchdog.spend(size as u64 / 8)?;
        let before = problem.changes;
        rows::merge_parallel(&mut problem)?;
        columns::fix_dominated(&mut problem);
        if keep == Keep::Optimum {
            columns::find_implied_integers(&mut problem)?;
        }
        if problem.changes == before && pass > 1 || pass == MOST_PASSES - 1 {
            if keep == Keep::Basis || std::mem::replace(&mut tightens_all, true) {
                break;
            }
            problem.rows.push_all();
        }
        problem.columns.push_all();
    }
    reduce_waiting(&mut problem, tightens_all, &mut allowance, watchdog)?;
    Ok(extract(problem))
}

fn reduce_waiting(
    problem: &mut Problem,
    tightens_all: bool,
    allowance: &mut usize,
    watchdog: &mut Watchdog,
) -> Outcome {
    loop {
        let rows = problem.rows.take_waiting();
        let mut charge = |problem: &mut Problem| {
            let work = 1 + std::mem::take(&mut problem.work);
            *allowance = allowance.saturating_sub(work);
            watchdog.spend(1 + work as u64 / 4).map(|()| *allowance > 0)
        };
        for &row in &rows {
            if problem.rows.is_alive(row) && charge(problem)? {
                rows::reduce(problem, row, tightens_all)?;
            }
        }
        let mut columns = problem.columns.take_waiting();
        // Short columns first, since substituting those disturbs least.
        columns.sort_by_key(|&column| problem.matrix.column_length(column).min(8));
        for &column in &columns {
            if problem.columns.is_alive(column) && charge(problem)? {
                columns::reduce(problem, column)?;
            }
        }
        if rows.is_empty() && columns.is_empty() {
            return Ok(());
        }
    }
}

fn extract(problem: Problem) -> Reduced {
    let (columns, rows) = (problem.columns.alive(), problem.rows.alive());
    let (mut program, mut places) = (Program::default(), vec![NONE; problem.bounds.len()]);
    for &column in &columns {
        places[column] = program.add_column(problem.bounds[column].clone(), problem.costs[column].clone()) as u32;
    }
    let mut entries = Vec::new();
    for &row in &rows {
        entries.extend(problem.matrix.row(row).map(|(column, entry)| (places[column], entry.clone())));
        entries.sort_unstable_by_key(|entry| entry.0);
        program.add_row(entries.drain(..), problem.sides[row].clone());
    }
    let kinds = columns.iter().map(|&column| problem.kinds[column]).collect();
    let postsolve = Postsolve { steps: problem.steps, width: places.len(), height: problem.sides.len(), columns, rows };
    Reduced { program, kinds, offset: problem.offset, postsolve }
}
