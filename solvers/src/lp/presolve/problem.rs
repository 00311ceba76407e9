//! The program under reduction. Each change keeps the rows' least and greatest activities right, and queues what it
//! may have made reducible.

use super::matrix::LinkedMatrix;
use super::postsolve::{Line, Step};
use crate::lp::program::{Kind, approximate};
use crate::lp::{Program, Range};
use crate::{Outcome, Rational, Stop};

/// One end of a row's activity.
#[derive(Clone, Debug, Default)]
pub(super) struct Extreme {
    finite: Rational,
    /// How many terms have no such end.
    endless: u32,
}

impl Extreme {
    fn change(&mut self, entry: &Rational, bound: Option<&Rational>, adds: bool) {
        match bound {
            None => self.endless = if adds { self.endless + 1 } else { self.endless - 1 },
            Some(bound) if bound.is_zero() => {}
            Some(bound) if adds => self.finite += entry * bound,
            Some(bound) => self.finite -= entry * bound,
        }
    }

    pub fn value(&self) -> Option<&Rational> {
        (self.endless == 0).then_some(&self.finite)
    }

    pub fn endless(&self) -> u32 {
        self.endless
    }

    /// Of the other terms than one, which has this bound.
    fn without(&self, entry: &Rational, bound: Option<&Rational>) -> Option<Rational> {
        match bound {
            None => (self.endless == 1).then(|| self.finite.clone()),
            Some(bound) => self.value().map(|value| value - entry * bound),
        }
    }
}

/// Rows or columns: which are left, and which wait to be looked at.
pub(super) struct Worklist {
    is_alive: Vec<bool>,
    is_waiting: Vec<bool>,
    waiting: Vec<usize>,
}

impl Worklist {
    fn new(count: usize) -> Self {
        Self { is_alive: vec![true; count], is_waiting: vec![true; count], waiting: (0..count).collect() }
    }

    pub fn push(&mut self, line: usize) {
        if !std::mem::replace(&mut self.is_waiting[line], true) {
            self.waiting.push(line);
        }
    }

    pub fn push_all(&mut self) {
        (0..self.is_alive.len()).for_each(|line| self.push(line));
    }

    pub fn take_waiting(&mut self) -> Vec<usize> {
        self.waiting.iter().for_each(|&line| self.is_waiting[line] = false);
        std::mem::take(&mut self.waiting)
    }

    pub fn is_alive(&self, line: usize) -> bool {
        self.is_alive[line]
    }

    pub fn alive(&self) -> Vec<usize> {
        (0..self.is_alive.len()).filter(|&line| self.is_alive[line]).collect()
    }
}

pub(super) struct Problem {
    pub matrix: LinkedMatrix,
    pub bounds: Vec<Range>,
    pub costs: Vec<Rational>,
    pub kinds: Vec<Kind>,
    pub offset: Rational,
    pub sides: Vec<Range>,
    /// By row: the least and the greatest.
    pub activities: Vec<[Extreme; 2]>,
    pub rows: Worklist,
    pub columns: Worklist,
    pub steps: Vec<Step>,
    /// Only reductions that a basis can be carried back through are made.
    pub keeps_basis: bool,
    /// Every value that the integer columns can take together must stay, in columns of their own.
    pub keeps_integers: bool,
    pub changes: usize,
    pub work: usize,
}

impl Problem {
    pub fn new(program: &Program, kinds: Vec<Kind>) -> Self {
        let (width, height) = (program.bounds().len(), program.rows().len());
        let mut problem = Self {
            matrix: LinkedMatrix::new(program.rows(), width),
            bounds: program.bounds().to_vec(),
            costs: program.costs().to_vec(),
            kinds,
            offset: Rational::ZERO,
            sides: program.sides().to_vec(),
            activities: vec![Default::default(); height],
            rows: Worklist::new(height),
            columns: Worklist::new(width),
            steps: Vec::new(),
            keeps_basis: false,
            keeps_integers: false,
            changes: 0,
            work: 0,
        };
        for (row, entries) in program.rows().iter().enumerate() {
            entries.iter().for_each(|(column, entry)| problem.count_term(row, *column as usize, entry, true));
        }
        problem
    }

    fn count_term(&mut self, row: usize, column: usize, entry: &Rational, adds: bool) {
        for (high, extreme) in [false, true].into_iter().zip(&mut self.activities[row]) {
            extreme.change(entry, self.bounds[column].end(high != entry.is_negative()), adds);
        }
    }

    pub fn is_integer(&self, column: usize) -> bool {
        self.kinds[column] != Kind::Continuous
    }

    /// Whether a reduction may lose some of the column's values, or the column itself.
    pub fn is_expendable(&self, column: usize) -> bool {
        !(self.keeps_integers && self.is_integer(column))
    }

    /// The bound on one end of a column that a row and the other columns' bounds imply.
    pub fn implied_bound(&self, row: usize, column: usize, entry: &Rational, high: bool) -> Option<Rational> {
        let side = high != entry.is_negative();
        let limit = self.sides[row].end(side)?;
        let others = self.activities[row][usize::from(!side)].without(entry, self.bounds[column].end(!high))?;
        Some((limit - others) / entry)
    }

    /// Whether the column has no bound at this end but what some row implies.
    pub fn is_implied(&self, column: usize, high: bool) -> bool {
        self.bounds[column].end(high).is_none_or(|bound| {
            let is_within = |implied: Rational| if high { implied <= *bound } else { implied >= *bound };
            let mut entries = self.matrix.column(column);
            entries.any(|(row, entry)| self.implied_bound(row, column, entry, high).is_some_and(is_within))
        })
    }

    /// Says which ends have moved. Fails if nothing is left.
    pub fn restrict(&mut self, column: usize, range: &Range) -> Outcome<[bool; 2]> {
        let mut new = self.bounds[column].intersection(range);
        if self.is_integer(column) {
            new = new.whole();
        }
        if new.is_empty() {
            return Err(Stop::Fail);
        }
        let old = std::mem::replace(&mut self.bounds[column], new);
        Ok([false, true].map(|high| {
            let (before, after) = (old.end(high), self.bounds[column].end(high));
            if before != after {
                for (row, entry) in self.matrix.column(column) {
                    let extreme = &mut self.activities[row][usize::from(high != entry.is_negative())];
                    extreme.change(entry, before, false);
                    extreme.change(entry, after, true);
                    self.rows.push(row);
                }
                self.columns.push(column);
                self.work += self.matrix.column_length(column);
                self.changes += 1;
            }
            before != after
        }))
    }

    pub fn set_sides(&mut self, row: usize, sides: Range) -> Outcome {
        if sides.is_empty() {
            return Err(Stop::Fail);
        }
        self.sides[row] = sides;
        self.rows.push(row);
        self.matrix.row(row).for_each(|(column, _)| self.columns.push(column));
        self.work += self.matrix.row_length(row) / 4;
        self.changes += 1;
        Ok(())
    }

    pub fn add_to_entry(&mut self, row: usize, column: usize, amount: Rational) {
        let old = self.matrix.take(row, column);
        old.iter().for_each(|old| self.count_term(row, column, old, false));
        let new = old.unwrap_or_default() + amount;
        if !new.is_zero() {
            self.count_term(row, column, &new, true);
            self.matrix.insert(row, column, new);
        }
        self.rows.push(row);
        self.columns.push(column);
        self.work += 4 + self.matrix.row_length(row).min(self.matrix.column_length(column)) / 8;
    }

    pub fn remove_row(&mut self, row: usize) {
        while let Some((column, _)) = self.matrix.pop_from_row(row) {
            self.columns.push(column);
        }
        self.rows.is_alive[row] = false;
        self.changes += 1;
    }

    /// Returns its entries.
    fn remove_column(&mut self, column: usize) -> Vec<(usize, Rational)> {
        let entries: Vec<_> = std::iter::from_fn(|| self.matrix.pop_from_column(column)).collect();
        for (row, entry) in &entries {
            self.count_term(*row, column, entry, false);
            self.rows.push(*row);
        }
        self.columns.is_alive[column] = false;
        self.changes += 1;
        entries
    }

    fn line(&self, column: usize, entries: &[(usize, Rational)]) -> Line {
        let entries = entries.iter().filter(|_| self.keeps_basis).map(|(row, entry)| (*row as u32, approximate(entry)));
        Line { cost: approximate(&self.costs[column]), entries: entries.collect() }
    }

    /// The value is one of the column's bounds, or zero if it has none.
    pub fn fix(&mut self, column: usize, value: Rational) {
        let entries = self.remove_column(column);
        if !value.is_zero() {
            entries.iter().for_each(|(row, entry)| self.sides[*row] = self.sides[*row].plus(&-(entry * &value)));
            self.offset += &self.costs[column] * &value;
        }
        let bounds = &self.bounds[column];
        let high = bounds.fixed().is_none().then(|| bounds.upper.as_ref() == Some(&value));
        self.steps.push(Step::Fix { column, value, high, line: self.line(column, &entries) });
    }

    /// Solves an equation for the column, and puts that in its place everywhere. The row then says that the column is
    /// within its bounds.
    pub fn substitute(&mut self, row: usize, column: usize) -> Outcome {
        let mut entries = self.remove_column(column);
        let place = entries.iter().position(|entry| entry.0 == row).expect("the column is in the row");
        let pivot = entries.swap_remove(place).1;
        let side = self.sides[row].lower.clone().expect("the row is an equation");
        let terms: Vec<_> = self.matrix.row(row).map(|(other, entry)| (other as u32, -(entry / &pivot))).collect();
        let constant = &side / &pivot;
        for (other, entry) in &entries {
            terms.iter().for_each(|(at, factor)| self.add_to_entry(*other, *at as usize, entry * factor));
            self.sides[*other] = self.sides[*other].plus(&-(entry * &constant));
        }
        let cost = self.costs[column].clone();
        if !cost.is_zero() {
            terms.iter().for_each(|(at, factor)| self.costs[*at as usize] += &cost * factor);
            self.offset += cost * &constant;
        }
        self.work += terms.len();
        let line = self.line(column, &entries);
        self.steps.push(Step::Substitute { column, row, pivot: approximate(&pivot), terms, constant, line });
        self.set_sides(row, self.bounds[column].times(&-pivot).plus(&side))
    }
}
