//! A program's coefficients in floating point, scaled by powers of two so that scaling adds no error.

use super::Program;
use crate::real::row::Row;

/// Numbers are kept between the inverse of this and this, so that no product of a few overflows or vanishes.
pub(super) const HUGE: f64 = 1e60;

pub(super) type Entries = Vec<(u32, f64)>;

/// Each row sums to zero, for it ends in its own variable with coefficient -1. Each coefficient and cost is within
/// three roundings of the true one.
#[derive(Clone, Debug)]
pub(super) struct Matrix {
    pub by_row: Vec<Entries>,
    pub by_variable: Vec<Entries>,
    pub costs: Vec<f64>,
    /// A variable here is this multiple of the program's, without the constant of its row.
    pub scales: Vec<f64>,
    pub cost_scale: f64,
}

impl Matrix {
    /// `None` if a coefficient is too large or too small.
    pub fn new(program: &Program) -> Option<Self> {
        let mut by_row = program.rows.iter().map(approximate).collect::<Option<Vec<_>>>()?;
        let objective = approximate(&program.objective)?;
        let (mut widths, mut heights) = (vec![1.0; program.columns], vec![1.0; by_row.len()]);
        for _ in 0..2 {
            let mut spans = vec![Span::EMPTY; program.columns];
            for (row, height) in by_row.iter().zip(&mut heights) {
                *height = Span::of(row, &widths).balance();
                row.iter().for_each(|&(column, value)| spans[column as usize].include(value * *height));
            }
            widths = spans.iter().map(Span::balance).collect();
        }
        let mut by_variable = vec![Entries::new(); program.columns + by_row.len()];
        for (index, row) in by_row.iter_mut().enumerate() {
            row.iter_mut().for_each(|(column, value)| *value *= heights[index] * widths[*column as usize]);
            row.push(((program.columns + index) as u32, -1.0));
            row.iter().for_each(|&(variable, value)| by_variable[variable as usize].push((index as u32, value)));
        }
        let cost_scale = Span::of(&objective, &widths).balance();
        let mut costs = vec![0.0; by_variable.len()];
        for (column, value) in objective {
            costs[column as usize] = value * widths[column as usize] * cost_scale;
        }
        let scales: Vec<f64> = widths.iter().map(|width| width.recip()).chain(heights).collect();
        let values = by_row.iter().flatten().map(|(_, value)| value).chain(costs.iter().filter(|cost| **cost != 0.0));
        let moderate = values.chain(&scales).chain([&cost_scale]).all(|value| is_moderate(*value));
        moderate.then_some(Self { by_row, by_variable, costs, scales, cost_scale })
    }

    /// One whose rows hold nothing but their own variables.
    pub fn blank(rows: usize, columns: usize) -> Self {
        let by_row = (columns..columns + rows).map(|variable| vec![(variable as u32, -1.0)]).collect();
        let mut by_variable = vec![Entries::new(); columns];
        by_variable.extend((0..rows).map(|row| vec![(row as u32, -1.0)]));
        Self {
            by_row,
            by_variable,
            costs: vec![0.0; columns + rows],
            scales: vec![1.0; columns + rows],
            cost_scale: 1.0,
        }
    }

    pub fn columns(&self) -> usize {
        self.by_variable.len() - self.by_row.len()
    }
}

fn is_moderate(value: f64) -> bool {
    (HUGE.recip()..HUGE).contains(&value.abs())
}

fn approximate(row: &Row) -> Option<Entries> {
    let shift = 64 * row.denominator.words();
    let denominator = row.denominator.magnitude(shift);
    let entries = row.terms.iter().map(|term| {
        let size = term.coefficient.magnitude(shift) / denominator;
        is_moderate(size).then_some((term.variable, if term.coefficient.is_negative() { -size } else { size }))
    });
    entries.collect()
}

/// The least and the greatest of some magnitudes.
#[derive(Clone)]
pub(super) struct Span(f64, f64);

impl Span {
    pub const EMPTY: Self = Self(f64::INFINITY, 0.0);

    fn of(row: &Entries, widths: &[f64]) -> Self {
        let mut span = Self::EMPTY;
        row.iter().for_each(|&(column, value)| span.include(value * widths[column as usize]));
        span
    }

    pub fn include(&mut self, value: f64) {
        *self = Self(self.0.min(value.abs()), self.1.max(value.abs()));
    }

    /// The power of two that centres the span on 1.
    pub fn balance(&self) -> f64 {
        const EXPONENT_BITS: u64 = 0x7FF << 52;
        if self.1 == 0.0 {
            return 1.0;
        }
        f64::from_bits((2.0 / (self.0 * self.1)).sqrt().to_bits() & EXPONENT_BITS)
    }
}
