//! Carries a solution, or a basis, of the reduced program back to the original.

use crate::Rational;
use crate::lp::sparse::dot;
use crate::lp::{Basis, Position, Simplex};

/// A column as it was when it went. Its entries are kept only for carrying a basis back.
#[derive(Clone, Debug)]
pub(super) struct Line {
    pub cost: f64,
    pub entries: Vec<(u32, f64)>,
}

/// A row that went without a step was redundant.
#[derive(Clone, Debug)]
pub(super) enum Step {
    /// `high` says at which bound, unless they were the same.
    Fix { column: usize, value: Rational, high: Option<bool>, line: Line },
    /// The column is `constant` plus `terms`, by the row.
    Substitute { column: usize, row: usize, pivot: f64, terms: Vec<(u32, Rational)>, constant: Rational, line: Line },
    /// The row was `factor` times a column, or times a row numbered after the columns, and moved these of its ends.
    Merge { row: usize, variable: usize, factor: f64, moved: [bool; 2] },
    /// The row could reach this side only with each of these columns at a bound.
    Forcing { row: usize, high: bool, entries: Vec<(u32, f64)> },
    /// The row is at this side in an optimum.
    Tight { row: usize, high: bool },
}

#[derive(Clone, Debug)]
pub struct Postsolve {
    pub(super) steps: Vec<Step>,
    /// Of the original.
    pub(super) width: usize,
    pub(super) height: usize,
    /// What the reduced program's columns and rows were.
    pub(super) columns: Vec<usize>,
    pub(super) rows: Vec<usize>,
}

/// What became of a column.
#[derive(Clone, Debug)]
pub enum Fate {
    Kept(usize),
    Fixed(Rational),
    Substituted,
}

fn at(high: bool) -> Position {
    if high { Position::AtUpper } else { Position::AtLower }
}

impl Postsolve {
    pub fn point(&self, reduced: &[Rational]) -> Vec<Rational> {
        let mut point = vec![Rational::ZERO; self.width];
        self.columns.iter().zip(reduced).for_each(|(&column, value)| point[column] = value.clone());
        for step in self.steps.iter().rev() {
            match step {
                Step::Fix { column, value, .. } => point[*column] = value.clone(),
                Step::Substitute { column, terms, constant, .. } => {
                    let sum: Rational = terms.iter().map(|(at, factor)| factor * &point[*at as usize]).sum();
                    point[*column] = sum + constant;
                }
                Step::Merge { .. } | Step::Forcing { .. } | Step::Tight { .. } => {}
            }
        }
        point
    }

    /// By original column.
    pub fn fates(&self) -> Vec<Fate> {
        let mut fates = vec![Fate::Substituted; self.width];
        self.columns.iter().enumerate().for_each(|(place, &column)| fates[column] = Fate::Kept(place));
        for step in &self.steps {
            if let Step::Fix { column, value, .. } = step {
                fates[*column] = Fate::Fixed(value.clone());
            }
        }
        fates
    }

    /// From an optimal basis of the reduced program to what should be one of the original. It is only a proposal.
    pub fn basis(&self, reduced: &Simplex) -> Basis {
        let width = self.width;
        let mut basis = vec![Position::Basic; width + self.height];
        // A row's reduced cost is its dual.
        let mut costs = vec![0.0; basis.len()];
        let originals = self.columns.iter().copied().chain(self.rows.iter().map(|row| width + row));
        for (place, variable) in originals.enumerate() {
            (basis[variable], costs[variable]) = (reduced.position(place), reduced.reduced_cost(place));
        }
        for step in self.steps.iter().rev() {
            match *step {
                Step::Fix { column, high, ref line, .. } => {
                    costs[column] = line.cost - dot(&line.entries, &costs[width..]);
                    basis[column] = at(high.unwrap_or(costs[column] < 0.0));
                }
                Step::Substitute { column, row, pivot, ref line, .. } => {
                    let row = width + row;
                    costs[column] = -costs[row] * pivot;
                    basis[column] = match basis[row] {
                        Position::Basic => Position::Basic,
                        side => at((side == Position::AtUpper) == (pivot < 0.0)),
                    };
                    costs[row] += (line.cost - dot(&line.entries, &costs[width..])) / pivot;
                    basis[row] = at(costs[row] < 0.0);
                }
                Step::Merge { row, variable, factor, moved } => {
                    let high = basis[variable] == Position::AtUpper;
                    if basis[variable] != Position::Basic && moved[usize::from(high)] {
                        costs[width + row] = std::mem::take(&mut costs[variable]) / factor;
                        (basis[variable], basis[width + row]) = (Position::Basic, at(high == (factor > 0.0)));
                    }
                }
                Step::Forcing { row, high, ref entries } => {
                    let sign = if high { -1.0 } else { 1.0 };
                    let need = |&(column, entry): &(u32, f64)| (sign * costs[column as usize] / entry, column as usize);
                    let most = entries.iter().map(need).filter(|it| it.0 > 0.0).max_by(|a, b| a.0.total_cmp(&b.0));
                    if let Some((dual, column)) = most {
                        costs[width + row] = sign * dual;
                        entries.iter().for_each(|&(column, entry)| costs[column as usize] -= sign * dual * entry);
                        (basis[column], basis[width + row], costs[column]) = (Position::Basic, at(high), 0.0);
                    }
                }
                Step::Tight { row, high } if basis[width + row] != Position::Basic => basis[width + row] = at(high),
                Step::Tight { .. } => {}
            }
        }
        basis
    }
}
