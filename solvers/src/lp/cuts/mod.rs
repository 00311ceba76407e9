//! Cutting planes. Each cut holds exactly for all points within the rows and bounds whose integer columns are whole,
//! whatever point and multipliers were given.

mod cliques;
mod covers;
mod generator;
mod implications;
mod knapsack;
mod paths;
mod rounding;
mod selection;
mod zero_half;

pub(super) use implications::{Implications, Literal};
pub use selection::select;

use super::safe::{Inequality, Rows, fractionality};
use super::sparse::{Interval, dot};
use super::{Position, Simplex};
use cliques::CliqueSeparator;
use generator::{Generator, LEAST_EFFICACY};
use knapsack::Substitution;

/// A point to be cut off, with the program that it belongs to. A row's activity counts as a variable after the columns.
pub struct Point<'a> {
    rows: &'a Rows,
    bounds: &'a [Interval],
    is_integer: &'a [bool],
    values: Vec<f64>,
}

impl<'a> Point<'a> {
    /// An integer column has whole bounds.
    pub fn new(rows: &'a Rows, bounds: &'a [Interval], is_integer: &'a [bool], columns: &[f64]) -> Self {
        let values = columns.iter().copied().chain(rows.lines().iter().map(|row| dot(row, columns))).collect();
        Self { rows, bounds, is_integer, values }
    }

    fn rows(&self) -> &'a Rows {
        self.rows
    }

    fn columns(&self) -> usize {
        self.bounds.len()
    }

    fn column_bounds(&self) -> &'a [Interval] {
        self.bounds
    }

    fn values(&self) -> &[f64] {
        &self.values
    }

    #[inline]
    fn bounds(&self, variable: usize) -> Interval {
        self.bounds.get(variable).copied().unwrap_or_else(|| self.rows.sides()[variable - self.columns()])
    }

    #[inline]
    fn is_integer(&self, variable: usize) -> bool {
        self.is_integer.get(variable).copied().unwrap_or_else(|| self.rows.is_integral(variable - self.columns()))
    }
}

/// Each method adds to a list the cuts that it finds, and stops once it has done about `most_work` operations.
#[derive(Clone, Debug)]
pub struct Separator {
    implications: Implications,
    cliques: CliqueSeparator,
    /// The rows that are not cuts.
    own_rows: usize,
    rng: fastrand::Rng,
    work: u64,
}

impl Separator {
    /// It keeps what the rows imply, so they must go on holding. Later points may have more rows and tighter bounds.
    pub fn new(rows: &Rows, bounds: &[Interval], is_integer: &[bool]) -> Self {
        Self::knowing(Implications::of(rows, bounds, is_integer), rows.sides().len(), bounds.len(), 0)
    }

    pub(super) fn knowing(implications: Implications, own_rows: usize, columns: usize, seed: u64) -> Self {
        let cliques = CliqueSeparator::new(implications.cliques(), columns);
        Self { implications, cliques, own_rows, rng: fastrand::Rng::with_seed(seed), work: 0 }
    }

    /// The operations so far.
    pub fn work(&self) -> u64 {
        self.work
    }

    pub fn cliques(&mut self, point: &Point, cuts: &mut Vec<Inequality>) {
        self.work += self.cliques.separate(self.implications.cliques(), point.values(), point.bounds, cuts) as u64;
    }

    /// Implied bounds, and covers and roundings of single rows and of paths of up to `longest` rows.
    pub fn roundings(&mut self, point: &Point, longest: usize, most_work: usize, cuts: &mut Vec<Inequality>) {
        let substitution = Substitution::new(point, &self.implications);
        for (column, both) in substitution.variable_bounds().iter().enumerate() {
            let implied =
                [false, true].into_iter().filter_map(|high| Some(both[usize::from(high)]?.inequality(column, high)));
            cuts.extend(implied.filter(|cut| cut.violation(point.values()) > LEAST_EFFICACY * cut.norm()));
        }
        let mut generator = Generator::new(point, substitution, cuts);
        paths::separate(point, &mut generator, &mut self.rng, self.own_rows, longest, most_work);
        self.work += generator.work() as u64;
    }

    pub fn zero_half(&mut self, point: &Point, cuts: &mut Vec<Inequality>) {
        let mut generator = Generator::new(point, Substitution::new(point, &self.implications), cuts);
        zero_half::separate(point, &mut generator);
        self.work += generator.work() as u64;
    }

    /// From the rows of the tableau. The simplex has the point's rows, in their order.
    pub fn gomory(&mut self, point: &Point, simplex: &mut Simplex, most_work: usize, cuts: &mut Vec<Inequality>) {
        let fraction = |variable: usize| fractionality(point.values()[variable]);
        let is_source =
            |&it: &usize| point.is_integer(it) && fraction(it) > 0.01 && simplex.position(it) == Position::Basic;
        // Long rows of the inverse give dense, shallow cuts.
        let promise =
            |it: usize| (fraction(it) * (1.0 - fraction(it)) / simplex.weight(it) * (1.0 + self.rng.f64()), it);
        let mut sources: Vec<_> = (0..point.values().len()).filter(is_source).map(promise).collect();
        sources.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut generator = Generator::new(point, Substitution::new(point, &self.implications), cuts);
        for (_, variable) in sources {
            if generator.work() > most_work {
                break;
            }
            generator.clear();
            let multipliers = simplex.inverse_row(variable).into_iter().filter(|entry| entry.1.abs() > 1e-12);
            multipliers.for_each(|(row, multiplier)| generator.add_row(row as usize, multiplier));
            generator.generate(false);
        }
        self.work += generator.work() as u64;
    }
}
