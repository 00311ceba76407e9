//! The inverse of a basis in floating point, stored whole and updated only where it is not zero.

use super::matrix::Entries;

/// Anything smaller is taken for rounding noise.
pub(super) const NOISE: f64 = 1e-13;

#[derive(Clone, Debug, Default)]
pub(super) struct Inverse {
    size: usize,
    cells: Vec<f64>,
    /// The squared length of each row: its weight in steepest-edge pricing.
    pub weights: Vec<f64>,
    pivot_row: Entries,
}

impl Inverse {
    /// For the basis of the rows' own variables.
    pub fn new(size: usize) -> Self {
        let mut cells = vec![0.0; size * size];
        cells.iter_mut().step_by(size + 1).for_each(|cell| *cell = -1.0);
        Self { size, cells, weights: vec![1.0; size], pivot_row: Entries::new() }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.size = other.size;
        self.cells.clone_from(&other.cells);
        self.weights.clone_from(&other.weights);
    }

    pub fn row(&self, index: usize) -> &[f64] {
        &self.cells[index * self.size..][..self.size]
    }

    /// Adds a multiple of another row to a row.
    pub fn add_row(&mut self, index: usize, factor: f64, other: usize) {
        let other = self.row(other).to_vec();
        self.weights[index] = subtract_dense(&mut self.cells[index * self.size..][..self.size], -factor, &other);
    }

    /// Multiplies a sparse column by the inverse.
    pub fn times(&self, column: &[(u32, f64)], product: &mut Vec<f64>) {
        let dot = |row: &[f64]| column.iter().map(|&(index, value)| row[index as usize] * value).sum::<f64>();
        product.clear();
        product.extend(self.cells.chunks_exact(self.size.max(1)).map(dot));
    }

    /// Exchanges the basic variable of a row for the one whose column times the inverse is `column`. Returns the
    /// number of cells that it changed.
    pub fn pivot(&mut self, index: usize, column: &[f64]) -> usize {
        let (above, rest) = self.cells.split_at_mut(index * self.size);
        let (pivot_row, below) = rest.split_at_mut(self.size);
        let scale = column[index].recip();
        self.pivot_row.clear();
        for (place, cell) in pivot_row.iter_mut().enumerate() {
            if cell.abs() > NOISE {
                *cell *= scale;
                self.pivot_row.push((place as u32, *cell));
            } else {
                *cell = 0.0;
            }
        }
        self.weights[index] = self.pivot_row.iter().map(|(_, value)| value * value).sum();
        let dense = 4 * self.pivot_row.len() > self.size;
        let mut changed = 0;
        for other in (0..self.size).filter(|&other| other != index && column[other].abs() > NOISE) {
            let start = if other < index {
                &mut above[other * self.size..]
            } else {
                &mut below[(other - index - 1) * self.size..]
            };
            let (row, factor) = (&mut start[..self.size], column[other]);
            changed += self.pivot_row.len();
            if dense {
                self.weights[other] = subtract_dense(row, factor, pivot_row);
                continue;
            }
            let (mut before, mut after) = (0.0, 0.0);
            for &(place, value) in &self.pivot_row {
                let cell = &mut row[place as usize];
                before += *cell * *cell;
                *cell -= factor * value;
                after += *cell * *cell;
            }
            self.weights[other] = ((self.weights[other] - before).max(0.0) + after).max(1e-8);
        }
        changed
    }
}

/// Returns the squared length of the result, summed in four lanes so that it can be vectorised.
fn subtract_dense(row: &mut [f64], factor: f64, other: &[f64]) -> f64 {
    let mut lanes = [0.0; 4];
    let ((blocks, tail), (other_blocks, other_tail)) = (row.as_chunks_mut::<4>(), other.as_chunks::<4>());
    for (block, other) in blocks.iter_mut().zip(other_blocks) {
        for lane in 0..4 {
            block[lane] -= factor * other[lane];
            lanes[lane] += block[lane] * block[lane];
        }
    }
    for (cell, other) in tail.iter_mut().zip(other_tail) {
        *cell -= factor * other;
        lanes[0] += *cell * *cell;
    }
    lanes.iter().sum()
}
