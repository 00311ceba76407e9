//! An exact linear program, and what can be proved of it from a basis.

use super::lifting::{self, Equation, Solution};

use crate::real::integer::Int;
use crate::real::row::{Id, Row};
use crate::real::tableau::Side;
use crate::{Outcome, Rational, Watchdog};

pub(in crate::real) type Limits = [Option<Rational>; 2];

/// Variables are numbered columns first, then rows. Bounds are closed, which changes no infimum.
pub(in crate::real) struct Program {
    pub columns: usize,
    pub rows: Vec<Row>,
    pub limits: Vec<Limits>,
    pub objective: Row,
}

impl Program {
    pub fn row_of(&self, variable: usize) -> Row {
        variable.checked_sub(self.columns).map_or_else(|| Row::variable(variable as Id), |row| self.rows[row].clone())
    }

    /// A lower bound on `objective`, from the multipliers that cancel its basic variables. `None` if they give none.
    pub fn dual_bound(&self, objective: &Row, basic: &[bool], watchdog: &mut Watchdog) -> Outcome<Option<Rational>> {
        let kernel = Kernel::new(self, basic);
        let mut equations = vec![Equation::new(); kernel.tight.len()];
        for (place, &row) in kernel.tight.iter().enumerate() {
            for (unknown, coefficient) in kernel.unknowns_in(&self.rows[row]) {
                equations[unknown].push((place, coefficient));
            }
        }
        let mut costs = vec![Int::ZERO; kernel.tight.len()];
        for (unknown, coefficient) in kernel.unknowns_in(objective) {
            costs[unknown] = coefficient.clone();
        }
        let Some(Solution { numerators, denominator }) = lifting::solve(&equations, &costs, watchdog)? else {
            return Ok(None);
        };
        // Scaled to integers, the objective is a constant plus `weights` times the variables, whatever their values.
        let mut weights = vec![Int::ZERO; self.limits.len()];
        let mut constant = &objective.constant * &denominator;
        for term in &objective.terms {
            weights[term.variable as usize] = &term.coefficient * &denominator;
        }
        for (&index, multiplier) in kernel.tight.iter().zip(&numerators).filter(|(_, value)| !value.is_zero()) {
            let (row, opposite) = (&self.rows[index], -multiplier);
            watchdog.spend((1 + row.terms.len() * (1 + multiplier.words()) / 16) as u64)?;
            weights[self.columns + index] = multiplier * &row.denominator;
            constant.add_product(&opposite, &row.constant);
            for term in &row.terms {
                weights[term.variable as usize].add_product(&opposite, &term.coefficient);
            }
        }
        let mut least = constant.to_rational();
        for (weight, limits) in weights.iter().zip(&self.limits).filter(|(weight, _)| !weight.is_zero()) {
            let Some(limit) = &limits[usize::from(weight.is_negative())] else { return Ok(None) };
            least += weight.to_rational() * limit;
        }
        Ok(Some(least / (&denominator * &objective.denominator).to_rational()))
    }

    /// The objective where the variables that are not basic have the given values, if that point is feasible.
    pub fn primal_value(&self, values: &[Option<Rational>], watchdog: &mut Watchdog) -> Outcome<Option<Rational>> {
        let kernel = Kernel::new(self, &values.iter().map(Option::is_none).collect::<Vec<_>>());
        let zero = Rational::ZERO;
        let (mut point, scale) = over_one_denominator(values.iter().map(|value| value.as_ref().unwrap_or(&zero)));
        let equations: Vec<Equation> =
            kernel.tight.iter().map(|&row| kernel.unknowns_in(&self.rows[row]).collect()).collect();
        let shortfall = |&index: &usize| {
            let row = &self.rows[index];
            &(&point[self.columns + index] * &row.denominator) + &-&numerator_at(row, &point, &scale)
        };
        let right: Vec<Int> = kernel.tight.iter().map(shortfall).collect();
        let Some(solution) = lifting::solve(&equations, &right, watchdog)? else { return Ok(None) };
        for (value, place) in point.iter_mut().zip(&kernel.places) {
            *value = place.map_or_else(|| &*value * &solution.denominator, |place| solution.numerators[place].clone());
        }
        let scale = &scale * &solution.denominator;
        for (variable, limits) in self.limits.iter().enumerate() {
            let row = variable.checked_sub(self.columns).map(|row| &self.rows[row]);
            watchdog.spend((1 + row.map_or(0, |row| row.terms.len()) * (1 + scale.words()) / 16) as u64)?;
            let (top, bottom) = match row {
                None => (point[variable].clone(), scale.clone()),
                Some(row) => (numerator_at(row, &point, &scale), &scale * &row.denominator),
            };
            for (side, limit) in Side::BOTH.into_iter().zip(limits) {
                let Some((numerator, denominator)) = limit.as_ref().map(Int::parts) else { continue };
                let excess = Int::combine(&top, &denominator, &-&numerator, &bottom);
                if !excess.is_zero() && excess.is_negative() == (side == Side::Lower) {
                    return Ok(None);
                }
            }
        }
        Ok(Some(numerator_at(&self.objective, &point, &scale).over(&(&scale * &self.objective.denominator))))
    }
}

/// The value of each row, given that of each variable.
pub(super) fn evaluate_all<'a>(
    rows: impl Iterator<Item = &'a Row>,
    values: &[Rational],
    watchdog: &mut Watchdog,
) -> Outcome<Vec<Rational>> {
    let (point, scale) = over_one_denominator(values.iter());
    let value = |row: &Row| {
        row.charge(watchdog)?;
        Ok(numerator_at(row, &point, &scale).over(&(&scale * &row.denominator)))
    };
    rows.map(value).collect()
}

fn over_one_denominator<'a>(values: impl Iterator<Item = &'a Rational> + Clone) -> (Vec<Int>, Int) {
    let common = values.clone().fold(Int::ONE, |all, value| all.lcm(&Int::parts(value).1));
    let scaled = values.map(Int::parts).map(|(numerator, own)| &numerator * &common.divided_by(&own));
    (scaled.collect(), common)
}

/// `scale` times the numerator of the row, at a point that is given multiplied by `scale`.
fn numerator_at(row: &Row, point: &[Int], scale: &Int) -> Int {
    let mut sum = &row.constant * scale;
    for term in row.terms.iter().filter(|term| !point[term.variable as usize].is_zero()) {
        sum.add_product(&term.coefficient, &point[term.variable as usize]);
    }
    sum
}

/// The square part of a basis: the rows that are not basic, in the columns that are.
struct Kernel {
    tight: Vec<usize>,
    /// For each column, its place among the basic ones.
    places: Vec<Option<usize>>,
}

impl Kernel {
    fn new(program: &Program, basic: &[bool]) -> Self {
        let (columns, rows) = basic.split_at(program.columns);
        let mut count = 0..;
        let places = columns.iter().map(|&basic| if basic { count.next() } else { None }).collect();
        Self { tight: (0..rows.len()).filter(|&row| !rows[row]).collect(), places }
    }

    fn unknowns_in<'a>(&self, row: &'a Row) -> impl Iterator<Item = (usize, &'a Int)> {
        row.terms.iter().filter_map(|term| Some((self.places[term.variable as usize]?, &term.coefficient)))
    }
}
