//! The constraint matrix, scaled, by rows and by columns.
//!
//! Each row has a logical variable, numbered after the columns, which is minus its activity: `A x + s = 0`.

use super::factor::TINY;
use crate::lp::sparse::{Lines, Scattered, dot, retain_marked};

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

    /// PRICE: the combination of the rows, at the variables that are `wanted`. Returns the number of operations.
    pub fn combine(&mut self, multipliers: &Scattered, wanted: &[bool], result: &mut Vec<(u32, f64)>) -> usize {
        result.clear();
        let mut operations: usize = multipliers.iter().map(|(row, _)| self.rows[row].len()).sum();
        if operations * 3 < self.width {
            multipliers.iter().for_each(|(row, factor)| self.sparse_sums.add_line(&self.rows[row], factor));
            self.sparse_sums.drain(|column, value| {
                if wanted[column] && value.abs() > TINY {
                    result.push((column as u32, value));
                }
            });
            operations *= 3;
        } else {
            let sums = &mut self.sums[..];
            if operations * 3 > self.rows.entries().len() * 2 && self.rows.entries().len() > 8 * self.width {
                for column in (0..self.width).filter(|&column| wanted[column]) {
                    sums[column] = dot(&self.columns[column], multipliers.values());
                }
            } else {
                for (row, factor) in multipliers.iter() {
                    self.rows[row].iter().for_each(|&(column, value)| sums[column as usize] += value * factor);
                }
            }
            // Without a branch, which would be mispredicted half the time.
            result.resize(self.width, (0, 0.0));
            let mut count = 0;
            for (column, (sum, &wanted)) in sums.iter_mut().zip(wanted).enumerate() {
                result[count] = (column as u32, *sum);
                count += usize::from(wanted & (std::mem::take(sum).abs() > TINY));
            }
            result.truncate(count);
            operations += self.width;
        }
        let logical = multipliers.iter().filter(|&(row, _)| wanted[self.width + row]);
        result.extend(logical.map(|(row, value)| ((self.width + row) as u32, value)));
        operations + 2 * result.len()
    }
}
