//! The exact primal and dual solutions of a basis.
//!
//! A variable is a column, or a row's activity numbered after the columns. Only the basic columns and the rows that are
//! not basic make up the system.

use super::system::SystemSolver;
use super::vector::Vector;
use crate::lp::program::approximate;
use crate::lp::{Basis, Lines, Position, Program};
use crate::{Outcome, Rational, Watchdog};

/// One for each variable.
pub(super) type Costs = [Rational];

pub(super) struct Vertex<'p> {
    program: &'p Program,
    columns: Lines<Rational>,
    basis: Basis,
    solver: SystemSolver,
}

impl<'p> Vertex<'p> {
    pub fn new(program: &'p Program, basis: Basis) -> Self {
        let columns = program.rows().transposed(program.bounds().len());
        let mut vertex = Self { program, columns, basis: Vec::new(), solver: SystemSolver::default() };
        vertex.set_basis(basis);
        vertex
    }

    pub fn program(&self) -> &'p Program {
        self.program
    }

    pub fn basis(&self) -> &Basis {
        &self.basis
    }

    pub fn set_basis(&mut self, basis: Basis) {
        self.basis = basis;
        (0..self.basis.len()).for_each(|variable| self.set_position(variable, self.basis[variable]));
    }

    /// A variable goes to its other bound if it lacks this one.
    pub fn set_position(&mut self, variable: usize, position: Position) {
        let range = self.program.range(variable);
        self.basis[variable] = match position {
            Position::AtLower if range.lower.is_none() && range.upper.is_some() => Position::AtUpper,
            Position::AtUpper if range.upper.is_none() => Position::AtLower,
            _ => position,
        };
    }

    pub fn is_basic(&self, variable: usize) -> bool {
        self.basis[variable] == Position::Basic
    }

    fn width(&self) -> usize {
        self.columns.len()
    }

    /// Whether a variable that is not basic has room in this direction.
    pub fn can_move(&self, variable: usize, up: bool) -> bool {
        let range = self.program.range(variable);
        range.end(up).is_none() || range.fixed().is_none() && (self.basis[variable] == Position::AtLower) == up
    }

    fn resting_value(&self, variable: usize) -> Rational {
        self.program.range(variable).end(self.basis[variable] == Position::AtUpper).cloned().unwrap_or_default()
    }

    fn tight_rows(&self) -> impl Iterator<Item = usize> {
        (0..self.program.rows().len()).filter(|&row| !self.is_basic(self.width() + row))
    }

    fn equations(&self) -> Lines<Rational> {
        let basic = |row| self.program.rows()[row].iter().filter(|entry| self.is_basic(entry.0 as usize)).cloned();
        self.tight_rows().map(basic).collect()
    }

    /// The values of the columns. A singular basis is first made regular.
    pub fn primal(&mut self, watchdog: &mut Watchdog) -> Outcome<Vector> {
        loop {
            let resting = (0..self.basis.len()).map(|variable| self.resting_value(variable)).collect::<Vec<_>>();
            if let Some(point) = self.solve_primal(&resting, watchdog)? {
                return Ok(point);
            }
            let tight: Vec<usize> = self.tight_rows().collect();
            let pivots = self.solver.regular_part(&self.equations(), self.width(), watchdog)?;
            let old = self.basis.clone();
            for variable in 0..old.len() {
                if variable >= self.width() {
                    self.basis[variable] = Position::Basic;
                } else if self.is_basic(variable) {
                    self.set_position(variable, Position::AtLower);
                }
            }
            for (equation, column) in pivots {
                let row = self.width() + tight[equation];
                (self.basis[column], self.basis[row]) = (Position::Basic, old[row]);
            }
        }
    }

    /// How the columns change as a variable that is not basic rises. `None` if the basis is singular.
    pub fn direction(&mut self, variable: usize, watchdog: &mut Watchdog) -> Outcome<Option<Vector>> {
        let mut steps = vec![Rational::ZERO; self.basis.len()];
        steps[variable] = Rational::ONE;
        self.solve_primal(&steps, watchdog)
    }

    fn solve_primal(&mut self, given: &[Rational], watchdog: &mut Watchdog) -> Outcome<Option<Vector>> {
        let basic = (0..self.width()).filter(|&column| self.is_basic(column)).count();
        let mut point = Vector::zeros(self.width());
        for column in (0..self.width()).filter(|&column| !self.is_basic(column) && !given[column].is_zero()) {
            point.set(column, given[column].clone());
        }
        let side = |row: usize| {
            let resting = self.program.rows()[row].iter().filter(|entry| !point.is_zero(entry.0 as usize));
            resting.fold(given[self.width() + row].clone(), |side, (at, entry)| side - entry * &given[*at as usize])
        };
        let sides: Vec<_> = self.tight_rows().map(side).collect();
        let is_solved = sides.len() == basic && self.solver.solve(&self.equations(), sides, &mut point, watchdog)?;
        watchdog.spend((point.words() * self.columns.entries().len() / 64) as u64)?;
        Ok(is_solved.then_some(point))
    }

    /// The multipliers of the rows that give each basic variable a reduced cost of zero. `None` if the basis is singular.
    pub fn dual(&mut self, costs: &Costs, watchdog: &mut Watchdog) -> Outcome<Option<Vector>> {
        let mut duals = Vector::zeros(self.program.rows().len());
        for (row, cost) in costs[self.width()..].iter().enumerate() {
            if !cost.is_zero() && self.is_basic(self.width() + row) {
                duals.set(row, -cost);
            }
        }
        let (mut equations, mut sides) = (Lines::default(), Vec::new());
        for column in (0..self.width()).filter(|&column| self.is_basic(column)) {
            let entries = &self.columns[column];
            equations.push(entries.iter().filter(|entry| !self.is_basic(self.width() + entry.0 as usize)).cloned());
            let known = entries.iter().filter(|entry| !duals.is_zero(entry.0 as usize));
            sides.push(known.fold(costs[column].clone(), |side, (row, entry)| side - entry * duals.get(*row as usize)));
        }
        let is_square = self.tight_rows().count() == sides.len();
        let is_solved = is_square && self.solver.solve(&equations, sides, &mut duals, watchdog)?;
        watchdog.spend((duals.words() * self.columns.entries().len() / 64) as u64)?;
        Ok(is_solved.then_some(duals))
    }

    fn with_row<T>(&self, variable: usize, use_line: impl FnOnce(&[(u32, Rational)]) -> T) -> T {
        match variable.checked_sub(self.width()) {
            Some(row) => use_line(&self.program.rows()[row]),
            None => use_line(&[(variable as u32, Rational::ONE)]),
        }
    }

    fn with_column<T>(&self, variable: usize, use_line: impl FnOnce(&[(u32, Rational)]) -> T) -> T {
        match variable.checked_sub(self.width()) {
            Some(row) => use_line(&[(row as u32, -Rational::ONE)]),
            None => use_line(&self.columns[variable]),
        }
    }

    pub fn value(&self, variable: usize, point: &Vector) -> Rational {
        self.with_row(variable, |line| point.excess(line, &Rational::ZERO).reduced())
    }

    /// By how much the variable is above a number. It has the right sign.
    pub fn excess(&self, variable: usize, point: &Vector, over: &Rational) -> f64 {
        self.with_row(variable, |line| point.approximate_excess(line, over))
    }

    /// The bounds of a variable less its value, with the right signs.
    pub fn gaps(&self, variable: usize, point: &Vector) -> [f64; 2] {
        let range = self.program.range(variable);
        let gap = |end: &Rational| match self.basis[variable] {
            Position::Basic => -self.excess(variable, point, end),
            _ => approximate(&(end - self.resting_value(variable))),
        };
        let lower = range.lower.as_ref().map_or(f64::NEG_INFINITY, gap);
        [lower, if range.fixed().is_some() { lower } else { range.upper.as_ref().map_or(f64::INFINITY, gap) }]
    }

    /// Whether a basic variable is out of bounds, and if so whether above.
    pub fn violation(&self, variable: usize, point: &Vector) -> Option<bool> {
        let [lower, upper] = self.is_basic(variable).then(|| self.gaps(variable, point))?;
        (lower > 0.0 || upper < 0.0).then_some(upper < 0.0)
    }

    pub fn reduced_cost(&self, variable: usize, costs: &Costs, duals: &Vector) -> Rational {
        -self.with_column(variable, |line| duals.excess(line, &costs[variable]).reduced())
    }

    /// It has the right sign.
    pub fn approximate_reduced_cost(&self, variable: usize, costs: &Costs, duals: &Vector) -> f64 {
        if self.is_basic(variable) {
            return 0.0;
        }
        -self.with_column(variable, |line| duals.approximate_excess(line, &costs[variable]))
    }

    /// Whether moving the variable would lower the costs, and if so whether upward.
    pub fn improvement(&self, variable: usize, costs: &Costs, duals: &Vector) -> Option<bool> {
        if self.program.range(variable).fixed().is_some() {
            return None;
        }
        let cost = self.approximate_reduced_cost(variable, costs, duals);
        (cost != 0.0 && self.can_move(variable, cost < 0.0)).then_some(cost < 0.0)
    }
}
