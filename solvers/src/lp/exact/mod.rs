//! Exact linear programming by iterative refinement (Gleixner, Steffy and Wolter 2016).
//!
//! Floating point proposes a basis, whose primal and dual solutions are computed and checked exactly. If they fall
//! short, their errors are magnified into a program that floating point can see, which proposes the next basis. Exact
//! pivots finish what that does not.

mod lifting;
mod modular;
mod pivoting;
mod system;
#[cfg(test)]
mod tests;
mod vector;
mod vertex;

use super::{Basis, Budget, Interval, Lines, Parameters, Position, Program, Simplex, Status};
use crate::{Outcome, Rational, Watchdog};
use system::SystemSolver;
use vector::Vector;
use vertex::{Costs, Vertex};

/// A magnified gap or cost is cut off here. It is far beyond what the errors can move, and keeps rounding small.
const LARGEST_MAGNIFIED: f64 = 1e7;

#[derive(Clone, Debug)]
pub enum Verdict {
    Optimal(Optimum),
    /// Multipliers as [`Simplex::farkas`] describes them. There are none if a range is empty in itself.
    Infeasible(Values),
    /// With one solution.
    Unbounded(Values),
}

/// Exact numbers, each brought to lowest terms when it is read.
#[derive(Clone, Debug)]
pub struct Values(Vector);

impl Values {
    pub fn get(&self, index: usize) -> Rational {
        self.0.get(index)
    }

    pub fn is_zero(&self, index: usize) -> bool {
        self.0.is_zero(index)
    }

    /// The sum of the values times the line's entries.
    pub fn times(&self, line: &[(u32, Rational)]) -> Rational {
        self.0.excess(line, &Rational::ZERO).reduced()
    }

    /// How that sum compares with a number.
    pub fn compare(&self, line: &[(u32, Rational)], number: &Rational) -> std::cmp::Ordering {
        (self.0.approximate_excess(line, number) + 0.0).total_cmp(&0.0)
    }
}

#[derive(Clone, Debug)]
pub struct Optimum {
    pub cost: Rational,
    /// By column.
    pub point: Values,
    /// By row: how fast the cost changes with the side that holds the row.
    pub duals: Values,
    pub basis: Basis,
}

enum Finding {
    Optimal(Vector, Vector),
    Infeasible(Vector),
    Unbounded(Vector),
}

/// Solves the program, starting from a basis that may be any guess.
pub fn solve_from(
    program: &Program,
    start: Option<&[Position]>,
    parameters: &Parameters,
    watchdog: &mut Watchdog,
) -> Outcome<Verdict> {
    if program.bounds().iter().chain(program.sides()).any(|range| range.is_empty()) {
        return Ok(Verdict::Infeasible(Values(Vector::zeros(program.rows().len()))));
    }
    let mut simplex = program.simplex(parameters);
    start.into_iter().for_each(|basis| simplex.set_basis(basis));
    let mut status = simplex.solve(Budget::UNLIMITED, watchdog)?;
    if status == Status::Optimal && simplex.rows() > parameters.polished_rows {
        status = simplex.polish(watchdog)?;
    }
    let mut costs = program.costs().to_vec();
    costs.resize(costs.len() + program.rows().len(), Rational::ZERO);
    let mut vertex = Vertex::new(program, simplex.basis());
    let mut magnifications = [1.0; 2];
    let mut rounds = 0..parameters.refinements;
    let finding = loop {
        if rounds.next().is_none() {
            break pivoting::finish(&mut vertex, &costs, watchdog)?;
        }
        if status == Status::Infeasible {
            let (variable, high) = simplex.blocked();
            if let Some(multipliers) = proves_infeasible(&mut vertex, variable, high, watchdog)? {
                break Finding::Infeasible(multipliers);
            }
        }
        let point = vertex.primal(watchdog)?;
        let Some(duals) = vertex.dual(&costs, watchdog)? else { continue };
        if (0..costs.len()).all(|variable| vertex.violation(variable, &point).is_none()) {
            if (0..costs.len()).all(|variable| vertex.improvement(variable, &costs, &duals).is_none()) {
                break Finding::Optimal(point, duals);
            }
            if status == Status::Unbounded
                && let Some(up) = vertex.improvement(simplex.unblocked(), &costs, &duals)
            {
                let basis = vertex.basis().clone();
                if !pivoting::primal_step(&mut vertex, &point, (simplex.unblocked(), up), watchdog)? {
                    break Finding::Unbounded(point);
                }
                vertex.set_basis(basis);
            }
        }
        magnify(&vertex, &costs, [&point, &duals], &mut magnifications, &mut simplex);
        status = simplex.solve(Budget::UNLIMITED, watchdog)?;
        vertex.set_basis(simplex.basis());
    };
    Ok(match finding {
        Finding::Optimal(point, duals) => {
            let objective = (0..).zip(program.costs().iter().cloned()).filter(|term| !term.1.is_zero());
            let point = Values(point);
            let cost = point.times(&objective.collect::<Vec<_>>());
            Verdict::Optimal(Optimum { cost, point, duals: Values(duals), basis: vertex.basis().clone() })
        }
        Finding::Infeasible(multipliers) => Verdict::Infeasible(Values(multipliers)),
        Finding::Unbounded(point) => Verdict::Unbounded(Values(point)),
    })
}

/// Satisfies a largest independent set of the equations, with as many of the unknowns. The others are zero.
pub(super) fn solve_regular_part(
    equations: &Lines<Rational>,
    sides: &[Rational],
    width: usize,
    watchdog: &mut Watchdog,
) -> Outcome<Option<Values>> {
    let (mut solver, mut is_chosen, mut solution) = (SystemSolver::default(), vec![false; width], Vector::zeros(width));
    let pivots = solver.regular_part(equations, width, watchdog)?;
    pivots.iter().for_each(|&(_, unknown)| is_chosen[unknown] = true);
    let chosen =
        |&(row, _): &(usize, usize)| equations[row].iter().filter(|entry| is_chosen[entry.0 as usize]).cloned();
    let sides = pivots.iter().map(|&(row, _)| sides[row].clone()).collect();
    Ok(solver.solve(&pivots.iter().map(chosen).collect(), sides, &mut solution, watchdog)?.then_some(Values(solution)))
}

/// The objective that lowers one variable if `high` is set, and else raises it.
fn unit_costs(count: usize, variable: usize, high: bool) -> Vec<Rational> {
    let mut costs = vec![Rational::ZERO; count];
    costs[variable] = Rational::from(if high { 1 } else { -1 });
    costs
}

/// Farkas multipliers, if a basic variable stays beyond its bound when all the others help as far as they can.
fn proves_infeasible(
    vertex: &mut Vertex,
    blocked: usize,
    high: bool,
    watchdog: &mut Watchdog,
) -> Outcome<Option<Vector>> {
    let costs = unit_costs(vertex.basis().len(), blocked, high);
    let Some(multipliers) = vertex.dual(&costs, watchdog)? else { return Ok(None) };
    for variable in 0..costs.len() {
        if let Some(up) = vertex.improvement(variable, &costs, &multipliers) {
            if vertex.program().range(variable).end(up).is_none() {
                return Ok(None);
            }
            vertex.set_position(variable, if up { Position::AtUpper } else { Position::AtLower });
        }
    }
    let basis = vertex.basis().clone();
    let point = vertex.primal(watchdog)?;
    Ok((*vertex.basis() == basis && vertex.violation(blocked, &point) == Some(high)).then_some(multipliers))
}

/// Gives the simplex the program as it looks from the vertex, scaled so that the worst errors are about 1.
fn magnify(vertex: &Vertex, costs: &Costs, [point, duals]: [&Vector; 2], scales: &mut [f64; 2], simplex: &mut Simplex) {
    let gaps: Vec<[f64; 2]> = (0..costs.len()).map(|variable| vertex.gaps(variable, point)).collect();
    let mut reduced: Vec<f64> = (0..costs.len()).map(|it| vertex.approximate_reduced_cost(it, costs, duals)).collect();
    let mut errors = [0.0f64; 2];
    for (variable, (&[lower, upper], &cost)) in gaps.iter().zip(&reduced).enumerate() {
        errors[0] = errors[0].max(lower.max(-upper) / simplex.unit(variable));
        if cost != 0.0 && vertex.can_move(variable, cost < 0.0) {
            errors[1] = errors[1].max(cost.abs() * simplex.unit(variable));
        }
    }
    for (scale, error) in scales.iter_mut().zip(errors).filter(|(_, error)| *error > 0.0) {
        *scale = (1.0 / error).min(1e250);
    }
    for (variable, (gaps, cost)) in gaps.into_iter().zip(&mut reduced).enumerate() {
        let (longest, dearest) =
            (LARGEST_MAGNIFIED * simplex.unit(variable), LARGEST_MAGNIFIED / simplex.unit(variable));
        let [lower, upper] =
            gaps.map(|gap| if gap.is_finite() { (gap * scales[0]).clamp(-longest, longest) } else { gap });
        simplex.set_bounds(variable, Interval::new(lower, upper.max(lower)));
        *cost = (*cost * scales[1]).clamp(-dearest, dearest);
    }
    simplex.set_objective_in_units(&reduced, 1.0);
    simplex.set_basis(vertex.basis());
}
