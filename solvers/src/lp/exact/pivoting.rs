//! The simplex method in exact arithmetic, with Bland's rule (1977), which cannot cycle.
//!
//! It is the last resort, for programs that doubles cannot tell apart: each step solves its systems afresh.

use super::vector::Vector;
use super::vertex::{Costs, Vertex};
use super::{Finding, proves_infeasible, unit_costs};
use crate::lp::Position;
use crate::{Outcome, Rational, Watchdog};

fn position(high: bool) -> Position {
    if high { Position::AtUpper } else { Position::AtLower }
}

pub(super) fn finish(vertex: &mut Vertex, costs: &Costs, watchdog: &mut Watchdog) -> Outcome<Finding> {
    let variables = 0..costs.len();
    // Costs under which the basis is dual feasible, for as long as it is not primal feasible.
    let mut shifted = costs.to_vec();
    loop {
        let point = vertex.primal(watchdog)?;
        if let Some((leaving, high)) = variables.clone().find_map(|it| Some((it, vertex.violation(it, &point)?))) {
            if let Some(multipliers) = dual_step(vertex, &mut shifted, (leaving, high), watchdog)? {
                return Ok(Finding::Infeasible(multipliers));
            }
            continue;
        }
        let Some(duals) = vertex.dual(costs, watchdog)? else { continue };
        let Some(entering) = variables.clone().find_map(|it| Some((it, vertex.improvement(it, costs, &duals)?))) else {
            return Ok(Finding::Optimal(point, duals));
        };
        if !primal_step(vertex, &point, entering, watchdog)? {
            return Ok(Finding::Unbounded(point));
        }
    }
}

/// Gives Farkas multipliers if nothing can enter.
fn dual_step(
    vertex: &mut Vertex,
    costs: &mut Costs,
    (leaving, high): (usize, bool),
    watchdog: &mut Watchdog,
) -> Outcome<Option<Vector>> {
    let unit = unit_costs(costs.len(), leaving, high);
    let (Some(duals), Some(row)) = (vertex.dual(costs, watchdog)?, vertex.dual(&unit, watchdog)?) else {
        return Ok(None);
    };
    let mut best: Option<(Rational, usize)> = None;
    for variable in 0..costs.len() {
        watchdog.spend(1)?;
        if vertex.improvement(variable, costs, &duals).is_some() {
            costs[variable] -= vertex.reduced_cost(variable, costs, &duals);
        }
        if vertex.improvement(variable, &unit, &row).is_some() {
            let ratio =
                (vertex.reduced_cost(variable, costs, &duals) / vertex.reduced_cost(variable, &unit, &row)).abs();
            if best.as_ref().is_none_or(|best| ratio < best.0) {
                best = Some((ratio, variable));
            }
        }
    }
    let Some((_, entering)) = best else { return proves_infeasible(vertex, leaving, high, watchdog) };
    vertex.set_position(entering, Position::Basic);
    vertex.set_position(leaving, position(high));
    Ok(None)
}

/// `false` if nothing stops the entering variable.
pub(super) fn primal_step(
    vertex: &mut Vertex,
    point: &Vector,
    (entering, up): (usize, bool),
    watchdog: &mut Watchdog,
) -> Outcome<bool> {
    let Some(direction) = vertex.direction(entering, watchdog)? else { return Ok(true) };
    let mut best: Option<(Rational, usize, bool)> = None;
    for variable in (0..vertex.basis().len()).filter(|&variable| variable == entering || vertex.is_basic(variable)) {
        watchdog.spend(1)?;
        let rate = vertex.excess(variable, &direction, &Rational::ZERO);
        let high = (rate > 0.0) == up;
        if let Some(end) = vertex.program().range(variable).end(high).filter(|_| rate != 0.0) {
            let step = ((end - vertex.value(variable, point)) / vertex.value(variable, &direction)).abs();
            if best.as_ref().is_none_or(|best| step < best.0) {
                best = Some((step, variable, high));
            }
        }
    }
    let Some((_, leaving, high)) = best else { return Ok(false) };
    vertex.set_position(entering, Position::Basic);
    vertex.set_position(leaving, position(high));
    Ok(true)
}
