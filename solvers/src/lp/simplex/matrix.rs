//! The constraint matrix, scaled, by rows and by columns.
//!
//! Each row has a logical variable, numbered after the columns, which is minus its activity: `A x + s = 0`.

use super::triangle::TINY;
use crate::lp::sparse::{Lines, Scattered, retain_marked};

/// More passes of geometric scaling change little.
const SCALING_PASSES: usize = 4;
/// Tolerances lose their meaning for a column that is scaled by more.
const LARGEST_COLUMN_SCALE: f64 = 16384.0;

#[derive(Clone, Debug, Default)]
pub(super) struct Matrix {
    width: usize,
    rows: Lines<f64>,
    /// Out of date after rows have changed, until `refresh`.
    columns: Lines<f64>,
    is_stale: bool,
    /// By variable: the caller's value over the one inside. A power of two, and negative for a logical variable.
    units: Vec<f64>,
    /// The columns that are priced, which include all that are not fixed, and the rows with their places in that list.
    open: Vec<u32>,
    is_open: Vec<bool>,
    open_rows: Lines<f64>,
    /// How many times they have been chosen.
    openings: u64,
    /// Zero between uses.
    sums: Vec<f64>,
    sparse_sums: Scattered,
}

pub(super) fn power_of_two_near(value: f64) -> f64 {
    const EXPONENT: u64 = 0x7FF << 52;
    if value.is_normal() { f64::from_bits((value * std::f64::consts::SQRT_2).to_bits() & EXPONENT) } else { 1.0 }
}

/// The least and the greatest magnitude of the scaled entries.
fn extremes(line: &[(u32, f64)], scales: &[f64]) -> (f64, f64) {
    let magnitudes = line.iter().map(|&(index, value)| (value * scales[index as usize]).abs());
    magnitudes.filter(|&it| it > 0.0).fold((f64::INFINITY, 0.0), |(least, most), it| (least.min(it), most.max(it)))
}

impl Matrix {
    pub fn new(width: usize, rows: &Lines<f64>) -> Self {
        let mut units = vec![1.0; width];
        let balance = |line: &[(u32, f64)], scales: &[f64]| {
            let (least, most) = extremes(line, scales);
            // An entry that is far below the others hardly matters, and must not drag the scale with it.
            if most > 0.0 { 1.0 / (least.max(most * 1e-6).sqrt() * most.sqrt()) } else { 1.0 }
        };
        let (least, most) = extremes(rows.entries(), &units);
        if most > 16.0 * least {
            let columns = rows.transposed(width);
            for _ in 0..SCALING_PASSES {
                let row_scales: Vec<f64> = rows.iter().map(|row| balance(row, &units)).collect();
                for (unit, column) in units.iter_mut().zip(columns.iter()) {
                    *unit = balance(column, &row_scales).clamp(1.0 / LARGEST_COLUMN_SCALE, LARGEST_COLUMN_SCALE);
                }
            }
            units.iter_mut().for_each(|unit| *unit = power_of_two_near(*unit));
        }
        let (sums, sparse_sums) = (vec![0.0; width], Scattered::new(width));
        let mut matrix = Self { width, units, sums, sparse_sums, is_stale: true, ..Self::default() };
        rows.iter().for_each(|row| matrix.add_row(row));
        matrix
    }

    pub fn add_row(&mut self, row: &[(u32, f64)]) {
        let unit = power_of_two_near(extremes(row, &self.units).1);
        let scaled = row.iter().map(|&(column, value)| (column, value * self.units[column as usize] / unit));
        self.rows.push(scaled.filter(|entry| entry.1.abs() > TINY));
        self.units.push(-unit);
        self.is_stale = true;
    }

    /// `keep` is by variable.
    pub fn retain(&mut self, keep: &[bool]) {
        self.rows.retain(&keep[self.width..]);
        retain_marked(&mut self.units, keep);
        self.is_stale = true;
    }

    pub fn refresh(&mut self) {
        if std::mem::take(&mut self.is_stale) {
            self.close_all();
            self.columns.transpose_from(&self.rows, self.width);
            (0..self.rows.len() as u32).for_each(|row| self.columns.push([(row, 1.0)]));
        }
    }

    #[inline]
    pub fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub fn height(&self) -> usize {
        self.rows.len()
    }

    #[inline]
    pub fn unit(&self, variable: usize) -> f64 {
        self.units[variable]
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[(u32, f64)] {
        &self.rows[row]
    }

    #[inline]
    pub fn column(&self, variable: usize) -> &[(u32, f64)] {
        &self.columns[variable]
    }

    pub fn non_zeros(&self) -> usize {
        self.rows.entries().len()
    }

    pub fn openings(&self) -> u64 {
        self.openings
    }

    /// How many columns are priced, unless they must be chosen anew.
    pub fn open_columns(&self) -> Option<usize> {
        (self.open_rows.len() == self.rows.len() && !self.is_open.is_empty()).then_some(self.open.len())
    }

    /// Notes that the column must be priced from now on.
    pub fn reopen(&mut self, column: usize) {
        if self.is_open.get(column) == Some(&false) {
            self.close_all();
        }
    }

    pub fn close_all(&mut self) {
        self.is_open.clear();
    }

    pub fn choose_open(&mut self, is_open: impl Fn(usize) -> bool) {
        self.is_open.clear();
        self.is_open.extend((0..self.width).map(is_open));
        self.open.clear();
        self.open.extend((0..self.width as u32).filter(|&column| self.is_open[column as usize]));
        self.open_rows.transpose_lines(&self.columns, &self.open, self.rows.len());
        self.openings += 1;
    }

    /// PRICE: the combination of the rows, at the open columns that can move and the logical variables that are not
    /// basic. Returns the number of operations.
    pub fn combine(
        &mut self,
        multipliers: &Scattered,
        moves: &[u8],
        is_non_basic: &[bool],
        result: &mut Vec<(u32, f64)>,
    ) -> usize {
        result.clear();
        let (rows, open) = (&self.open_rows, &self.open[..]);
        let mut operations: usize = multipliers.iter().map(|(row, _)| rows[row].len()).sum();
        if operations * 3 < open.len() {
            multipliers.iter().for_each(|(row, factor)| self.sparse_sums.add_line(&rows[row], factor));
            self.sparse_sums.drain(|place, value| {
                if moves[open[place] as usize] != 0 && value.abs() > TINY {
                    result.push((open[place], value));
                }
            });
            operations *= 3;
        } else {
            let sums = &mut self.sums[..open.len()];
            for (row, factor) in multipliers.iter() {
                rows[row].iter().for_each(|&(place, value)| sums[place as usize] += value * factor);
            }
            // Without a branch, which would be mispredicted half the time.
            result.resize(open.len(), (0, 0.0));
            let mut count = 0;
            for (&column, sum) in open.iter().zip(sums) {
                result[count] = (column, *sum);
                count += usize::from((moves[column as usize] != 0) & (std::mem::take(sum).abs() > TINY));
            }
            result.truncate(count);
            operations += open.len() + 4 * multipliers.count();
        }
        let logical = multipliers.iter().filter(|&(row, _)| is_non_basic[self.width + row]);
        result.extend(logical.map(|(row, value)| ((self.width + row) as u32, value)));
        operations + 2 * result.len()
    }
}
