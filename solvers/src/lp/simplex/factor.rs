//! The LU factors of a basis, with Forrest and Tomlin's update (1972).
//!
//! Inside, rows and columns are numbered in the order of their pivots, so both factors are triangular as they stand, and
//! a solve finds its next non-zero in a bit set. An update gives the replaced pivot a new, last place and leaves the old
//! one dead. It only appends, so it can be taken back.

use crate::lp::markowitz::{Elimination, Factors, Field, Thresholds};
use crate::lp::sparse::{Lines, NONE, Scattered, dot};

/// Smaller values are rounding noise.
pub(super) const TINY: f64 = 1e-14;

struct Doubles;

impl Field for Doubles {
    type Value = f64;

    fn inverse(&self, value: f64) -> f64 {
        1.0 / value
    }

    fn product(&self, a: f64, b: f64) -> f64 {
        a * b
    }

    fn subtract_product(&self, from: f64, a: f64, b: f64) -> f64 {
        from - a * b
    }

    fn magnitude(&self, value: f64) -> f64 {
        if value.abs() > TINY { value.abs() } else { 0.0 }
    }
}

/// The vector in hand. It is zero between solves.
#[derive(Clone, Debug, Default)]
struct Workspace {
    values: Vec<f64>,
    /// A bit for each place that may not be zero.
    marks: Vec<u64>,
    operations: usize,
}

impl Workspace {
    #[inline]
    fn set(&mut self, place: usize, value: f64) {
        self.values[place] = value;
        self.marks[place / 64] |= 1 << (place % 64);
    }

    #[inline(always)]
    fn subtract(&mut self, line: &[(u32, f64)], factor: f64) {
        let (values, marks) = (&mut self.values[..], &mut self.marks[..]);
        self.operations += 4 + line.len();
        for &(place, value) in line {
            values[place as usize] -= value * factor;
            marks[place as usize / 64] |= 1 << (place % 64);
        }
    }

    /// Visits the marked places from `start` up to `end`, those that get marked on the way too.
    #[inline(always)]
    fn ascend(&mut self, start: usize, end: usize, mut visit: impl FnMut(&mut Self, usize)) {
        let mut ahead = u64::MAX << (start % 64);
        for word in start / 64..end.div_ceil(64) {
            while self.marks[word] & ahead != 0 {
                let bit = (self.marks[word] & ahead).trailing_zeros() as usize;
                if word * 64 + bit >= end {
                    return;
                }
                ahead = u64::MAX << bit << 1;
                visit(self, word * 64 + bit);
            }
            ahead = u64::MAX;
        }
    }

    /// Takes the values out from the last place to the first.
    #[inline(always)]
    fn drain_downward(&mut self, mut visit: impl FnMut(&mut Self, usize, f64)) {
        for word in (0..self.marks.len()).rev() {
            while self.marks[word] != 0 {
                let bit = self.marks[word].ilog2() as usize;
                self.marks[word] ^= 1 << bit;
                let value = std::mem::take(&mut self.values[word * 64 + bit]);
                visit(self, word * 64 + bit, value);
            }
        }
    }

    fn copy_to(&mut self, line: &mut Vec<(u32, f64)>) {
        line.clear();
        self.ascend(0, self.values.len(), |this, place| {
            if this.values[place].abs() > TINY {
                line.push((place as u32, this.values[place]));
            }
        });
    }
}

/// A slot is a column of the basis.
#[derive(Clone, Debug, Default)]
pub(super) struct Factor {
    place_of_row: Vec<u32>,
    place_of_slot: Vec<u32>,
    row_at: Vec<u32>,
    slot_at: Vec<u32>,
    /// By place; zero at a dead one.
    inverse_pivots: Vec<f64>,
    lower_columns: Lines<f64>,
    lower_rows: Lines<f64>,
    /// No earlier place has a column in the lower factor.
    first_lower: usize,
    /// With one more for each update.
    upper_columns: Lines<f64>,
    upper_rows: Lines<f64>,
    /// By update: the multiples of other rows that cleared the replaced one, and that row's place and inverse pivot.
    etas: Lines<f64>,
    replaced: Vec<(u32, f64)>,
    /// The latest entering column and leaving row, each half solved.
    spike: Vec<(u32, f64)>,
    leaving_row: Vec<(u32, f64)>,
    work: Workspace,
    elimination: Elimination<f64>,
    factors: Factors<f64>,
    /// Operations that the factorisation took, and that the updates have since added to solves.
    build_cost: usize,
    update_cost: usize,
}

impl Factor {
    /// Factorises the columns, which become the slots. If they are not a basis, it says which of them and which rows
    /// have a pivot.
    pub fn build(&mut self, columns: &Lines<f64>, size: usize, thresholds: Thresholds) -> Result<(), [Vec<bool>; 2]> {
        self.build_cost = self.elimination.run(&Doubles, (columns, size), thresholds, &mut self.factors);
        self.work.operations += self.build_cost;
        let Factors { pivots, lower, upper } = &mut self.factors;
        for (places, count) in [(&mut self.place_of_row, size), (&mut self.place_of_slot, columns.len())] {
            places.clear();
            places.resize(count, NONE);
        }
        self.row_at.clear();
        self.slot_at.clear();
        self.inverse_pivots.clear();
        for (place, pivot) in (0..).zip(&*pivots) {
            (self.place_of_row[pivot.row as usize], self.place_of_slot[pivot.column as usize]) = (place, place);
            self.row_at.push(pivot.row);
            self.slot_at.push(pivot.column);
            self.inverse_pivots.push(pivot.inverse);
        }
        if pivots.len() < size.max(columns.len()) {
            let placed = |places: &Vec<u32>| places.iter().map(|&place| place != NONE).collect();
            return Err([&self.place_of_slot, &self.place_of_row].map(placed));
        }
        lower.renumber(&self.place_of_row);
        upper.renumber(&self.place_of_slot);
        std::mem::swap(lower, &mut self.lower_columns);
        std::mem::swap(upper, &mut self.upper_rows);
        self.lower_rows.transpose_from(&self.lower_columns, size);
        self.upper_columns.transpose_from(&self.upper_rows, size);
        self.first_lower = self.lower_columns.iter().take_while(|column| column.is_empty()).count();
        self.etas.truncate(0);
        self.replaced.clear();
        self.update_cost = 0;
        self.fit_workspace();
        Ok(())
    }

    fn fit_workspace(&mut self) {
        self.work.values.resize(self.slot_at.len(), 0.0);
        self.work.marks.resize(self.slot_at.len().div_ceil(64), 0);
    }

    pub fn updates(&self) -> usize {
        self.replaced.len()
    }

    /// Whether the updates have cost about as much as starting afresh would.
    pub fn is_worn(&self) -> bool {
        self.update_cost > 3 * self.build_cost + 2000
    }

    pub fn take_operations(&mut self) -> usize {
        std::mem::take(&mut self.work.operations)
    }

    pub fn bytes(&self) -> usize {
        3 * (self.lower_columns.bytes() + self.upper_columns.bytes()) + self.etas.bytes()
    }

    /// FTRAN: from a vector over the rows to one over the slots. A column that is `entering` is noted for the update.
    pub fn solve(&mut self, vector: &mut Scattered, entering: bool) {
        let (work, size) = (&mut self.work, self.row_at.len());
        vector.drain(|row, value| work.set(self.place_of_row[row] as usize, value));
        work.ascend(self.first_lower, size, |work, place| {
            let value = work.values[place];
            if value.abs() > TINY {
                work.subtract(&self.lower_columns[place], value);
            }
        });
        for (update, (eta, &(old, _))) in self.etas.iter().zip(&self.replaced).enumerate() {
            let value = std::mem::take(&mut work.values[old as usize]) - dot(eta, &work.values);
            if value != 0.0 {
                work.set(size + update, value);
            }
        }
        let extra = self.etas.entries().len() + 2 * self.replaced.len();
        work.operations += extra;
        self.update_cost += extra;
        if entering {
            work.copy_to(&mut self.spike);
        }
        work.drain_downward(|work, place, value| {
            let value = value * self.inverse_pivots[place];
            if value.abs() > TINY {
                vector.insert(self.slot_at[place] as usize, value);
                work.subtract(&self.upper_columns[place], value);
            }
        });
    }

    /// BTRAN: from a vector over the slots to one over the rows. A unit vector that is `leaving` is noted for the update.
    pub fn solve_transposed(&mut self, vector: &mut Scattered, leaving: bool) {
        let (work, size) = (&mut self.work, self.row_at.len());
        let mut first = usize::MAX;
        vector.drain(|slot, value| {
            first = first.min(self.place_of_slot[slot] as usize);
            work.set(self.place_of_slot[slot] as usize, value);
        });
        work.ascend(first.min(size), size, |work, place| {
            let value = work.values[place] * self.inverse_pivots[place];
            work.values[place] = value;
            if value.abs() > TINY {
                work.subtract(&self.upper_rows[place], value);
            }
        });
        let mut extra = 0;
        for place in (first.max(size)..self.slot_at.len()).filter(|&place| self.inverse_pivots[place] != 0.0) {
            let column = &self.upper_columns[place];
            let value = (work.values[place] - dot(column, &work.values)) * self.inverse_pivots[place];
            extra += 2 + column.len();
            if value != 0.0 || work.values[place] != 0.0 {
                work.set(place, value);
            }
        }
        work.operations += extra;
        self.update_cost += 2 * extra;
        if leaving {
            work.copy_to(&mut self.leaving_row);
        }
        work.drain_downward(|work, place, value| {
            if value.abs() <= TINY {
            } else if let Some(update) = place.checked_sub(size) {
                work.set(self.replaced[update].0 as usize, value);
                work.subtract(&self.etas[update], value);
            } else {
                vector.insert(self.row_at[place] as usize, value);
                work.subtract(&self.lower_rows[place], value);
            }
        });
    }

    /// Puts the entering column in the leaving slot. `pivot` is its solved entry there.
    pub fn update(&mut self, slot: usize, pivot: f64) {
        let old = std::mem::replace(&mut self.place_of_slot[slot], self.slot_at.len() as u32);
        let inverse = std::mem::take(&mut self.inverse_pivots[old as usize]);
        let others = self.leaving_row.iter().filter(|entry| entry.0 != old);
        let scale = -1.0 / inverse;
        self.etas.push(others.map(|&(place, value)| (place, value * scale)));
        self.upper_columns.push(self.spike.iter().copied().filter(|entry| entry.0 != old));
        self.replaced.push((old, inverse));
        self.inverse_pivots.push(inverse / pivot);
        self.slot_at.push(slot as u32);
        self.fit_workspace();
    }

    /// How worn the factors are, for [`Factor::take_back`].
    pub fn wear(&self) -> (usize, usize) {
        (self.updates(), self.update_cost)
    }

    pub fn take_back(&mut self, (updates, update_cost): (usize, usize)) {
        for (old, inverse) in self.replaced.drain(updates..).rev() {
            self.inverse_pivots[old as usize] = inverse;
            self.place_of_slot[self.slot_at[old as usize] as usize] = old;
        }
        let places = self.row_at.len() + updates;
        self.inverse_pivots.truncate(places);
        self.slot_at.truncate(places);
        self.upper_columns.truncate(places);
        self.etas.truncate(updates);
        self.update_cost = update_cost;
        self.fit_workspace();
    }
}
