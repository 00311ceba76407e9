//! Solves a linear program from nothing.

use super::presolve::{Keep, presolve};
use super::program::Kind;
use super::{Basis, Budget, Parameters, Program, Status, Verdict, solve_from};
use crate::{Outcome, Stop, Watchdog};

/// The exact verdict on a program, with its certificate.
pub fn solve(program: &Program, parameters: &Parameters, watchdog: &mut Watchdog) -> Outcome<Verdict> {
    let start = propose(program, parameters, watchdog)?;
    solve_from(program, start.as_deref(), parameters, watchdog)
}

/// The basis that the presolved program leads to. The certificate is made on the original, so nothing rests on it.
fn propose(program: &Program, parameters: &Parameters, watchdog: &mut Watchdog) -> Outcome<Option<Basis>> {
    if program.rows().len() < parameters.presolved_rows {
        return Ok(None);
    }
    let reduced = match presolve(program, &vec![Kind::Continuous; program.bounds().len()], Keep::Basis, watchdog) {
        Err(Stop::Fail) => return Ok(None),
        other => other?,
    };
    let mut simplex = reduced.program.simplex(parameters);
    let status = simplex.solve(Budget::UNLIMITED, watchdog)?;
    Ok((status != Status::Unfinished).then(|| reduced.postsolve.basis(&simplex)))
}
