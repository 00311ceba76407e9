//! The LU factors of a basis, with Forrest and Tomlin's update (1972).
//!
//! Inside, rows and columns are numbered in the order of their pivots, so both factors are triangular as they stand.
//! An update gives the replaced pivot a new, last place and leaves the old
//! one dead. It only appends, so it can be taken back.

use super::triangle::{Marked, TINY, Triangle, compress};
use crate::lp::markowitz::{Elimination, Factors, Field, Thresholds};
use crate::lp::sparse::{Lines, NONE, Scattered, dot};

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

/// What a solve is for. Each kind has its own typical density.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    EnteringColumn,
    Weights,
    OtherColumn,
    LeavingRow,
    OtherRow,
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
    /// In order.
    dead: Vec<u32>,
    lower_columns: Triangle,
    lower_rows: Triangle,
    /// No earlier place has a column in the lower factor.
    first_lower: usize,
    /// Each over its pivot, and with one more column for each update.
    upper_columns: Triangle,
    upper_rows: Triangle,
    /// By update: the multiples of other rows that cleared the replaced one, and that row's place and inverse pivot.
    etas: Lines<f64>,
    replaced: Vec<(u32, f64)>,
    /// The latest entering column and leaving row, each half solved.
    spike: Vec<(u32, f64)>,
    leaving_row: Vec<(u32, f64)>,
    /// Both are zero between solves.
    work: Marked,
    pair: Vec<[f64; 2]>,
    /// By `Kind`: a running mean of the results' non-zeros.
    counts: [f64; 5],
    operations: usize,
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
        self.operations += self.build_cost;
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
        self.lower_rows.rebuild(&[], |lines| lines.transpose_from(lower, size));
        self.lower_columns.rebuild(&[], |lines| std::mem::swap(lines, lower));
        self.upper_columns.rebuild(&self.inverse_pivots, |lines| lines.transpose_from(upper, size));
        self.upper_rows.rebuild(&self.inverse_pivots, |lines| std::mem::swap(lines, upper));
        self.first_lower = self.lower_columns.lines().iter().take_while(|column| column.is_empty()).count();
        self.dead.clear();
        self.etas.truncate(0);
        self.replaced.clear();
        self.update_cost = 0;
        self.fit_workspace();
        Ok(())
    }

    fn fit_workspace(&mut self) {
        self.work.resize(self.slot_at.len());
        self.pair.resize(self.slot_at.len(), [0.0; 2]);
    }

    pub fn updates(&self) -> usize {
        self.replaced.len()
    }

    /// Whether the updates have cost about as much as starting afresh would.
    pub fn is_worn(&self) -> bool {
        self.update_cost > 3 * self.build_cost + 2000
    }

    pub fn take_operations(&mut self) -> usize {
        std::mem::take(&mut self.operations) + self.work.take_operations()
    }

    pub fn bytes(&self) -> usize {
        3 * (self.lower_columns.lines().bytes() + self.upper_columns.lines().bytes()) + self.etas.bytes()
    }

    fn sweep_cost(&self) -> usize {
        self.lower_columns.lines().entries().len() + self.upper_columns.lines().entries().len() + 3 * self.slot_at.len()
    }

    /// Whether so many non-zeros would cost more, one by one, than a sweep.
    fn is_dense(&self, count: f64) -> bool {
        count * (16.0 + 1.5 * self.sweep_cost() as f64 / self.slot_at.len() as f64) > self.sweep_cost() as f64
    }

    fn note(&mut self, kind: Kind, result: &Scattered) {
        self.counts[kind as usize] += 0.1 * (result.count() as f64 - self.counts[kind as usize]);
    }

    fn charge_for_updates(&mut self, operations: usize) {
        (self.operations, self.update_cost) = (self.operations + operations, self.update_cost + operations);
    }

    /// FTRAN: from a vector over the rows to one over the slots.
    pub fn solve(&mut self, vector: &mut Scattered) {
        self.solve_one(vector, Kind::OtherColumn);
    }

    /// Solves for the entering column, which is noted for the update, and for the vector that updates the weights.
    pub fn solve_entering(&mut self, column: &mut Scattered, other: &mut Scattered) {
        if !self.is_dense(self.counts[Kind::EnteringColumn as usize] + self.counts[Kind::Weights as usize]) {
            self.solve_one(column, Kind::EnteringColumn);
            return self.solve_one(other, Kind::Weights);
        }
        let mut pair = std::mem::take(&mut self.pair);
        self.sweep(&mut pair, [column, other], true);
        self.pair = pair;
        self.note(Kind::EnteringColumn, column);
        self.note(Kind::Weights, other);
    }

    fn solve_one(&mut self, vector: &mut Scattered, kind: Kind) {
        if self.is_dense(self.counts[kind as usize].max(vector.count() as f64)) {
            let mut work = std::mem::take(&mut self.work);
            self.sweep(work.unmarked(), [vector], kind == Kind::EnteringColumn);
            self.work = work;
            return self.note(kind, vector);
        }
        let (work, size) = (&mut self.work, self.row_at.len());
        vector.drain(|row, value| work.set(self.place_of_row[row] as usize, value));
        work.ascend(self.first_lower, size, |work, place, value| {
            if value.abs() > TINY {
                work.subtract(&self.lower_columns.lines()[place], value);
            }
        });
        for (update, (eta, &(old, _))) in self.etas.iter().zip(&self.replaced).enumerate() {
            let value = work.replace(old as usize, 0.0) - dot(eta, work.values());
            if value != 0.0 {
                work.set(size + update, value);
            }
        }
        if kind == Kind::EnteringColumn {
            work.copy_to(&mut self.spike);
        }
        work.drain_downward(|work, place, value| {
            let solved = value * self.inverse_pivots[place];
            if solved.abs() > TINY {
                vector.insert(self.slot_at[place] as usize, solved);
                work.subtract(&self.upper_columns.lines()[place], value);
            }
        });
        self.charge_for_updates(self.etas.entries().len() + 4 * self.updates());
        self.note(kind, vector);
    }

    fn sweep<const N: usize>(&mut self, work: &mut [[f64; N]], mut vectors: [&mut Scattered; N], is_entering: bool) {
        for (lane, vector) in vectors.iter_mut().enumerate() {
            vector.drain(|row, value| work[self.place_of_row[row] as usize][lane] = value);
        }
        self.lower_columns.sweep(work, true, &[]);
        for (place, (eta, &(old, _))) in (self.row_at.len()..).zip(self.etas.iter().zip(&self.replaced)) {
            let start = std::mem::replace(&mut work[old as usize], [0.0; N]);
            let subtract = |sum: [f64; N], &(at, entry): &(u32, f64)| {
                let values = work[at as usize];
                std::array::from_fn(|lane| sum[lane] - entry * values[lane])
            };
            work[place] = eta.iter().fold(start, subtract);
        }
        if is_entering {
            compress(work, &mut self.spike);
        }
        self.upper_columns.sweep(work, false, &self.dead);
        for (lane, vector) in vectors.into_iter().enumerate() {
            vector.fill(
                TINY,
                self.place_of_slot.iter().map(|&at| work[at as usize][lane] * self.inverse_pivots[at as usize]),
            );
        }
        work.fill([0.0; N]);
        let spikes = self.upper_columns.lines().span(self.row_at.len()..self.slot_at.len()).len();
        self.operations += self.sweep_cost() - spikes;
        self.charge_for_updates(spikes + self.etas.entries().len() + 16 * self.updates());
    }

    /// BTRAN: from a vector over the slots to one over the rows. A unit vector that is `leaving` is noted for the update.
    pub fn solve_transposed(&mut self, vector: &mut Scattered, leaving: bool) {
        let kind = if leaving { Kind::LeavingRow } else { Kind::OtherRow };
        let is_dense = self.is_dense(self.counts[kind as usize].max(vector.count() as f64));
        let (work, size, mut first) = (&mut self.work, self.row_at.len(), usize::MAX);
        vector.drain(|slot, value| {
            first = first.min(self.place_of_slot[slot] as usize);
            work.set(self.place_of_slot[slot] as usize, value);
        });
        if is_dense && first < size {
            self.upper_rows.sweep(work.unmarked(), true, &self.dead);
            work.unmarked()[..size]
                .iter_mut()
                .zip(&self.inverse_pivots)
                .for_each(|([value], inverse)| *value *= inverse);
        } else {
            work.ascend(first.min(size), size, |work, place, value| {
                if work.scale(place, self.inverse_pivots[place]).abs() > TINY {
                    work.subtract(&self.upper_rows.lines()[place], value);
                }
            });
        }
        let mut extra = 0;
        for place in (first.max(size)..self.slot_at.len()).filter(|&place| self.inverse_pivots[place] != 0.0) {
            let column = &self.upper_columns.lines()[place];
            let value = work.replace(place, 0.0) * self.inverse_pivots[place] - dot(column, work.values());
            extra += 8 + column.len();
            if value != 0.0 {
                work.set(place, value);
            }
        }
        if is_dense {
            let values = work.unmark();
            if leaving {
                compress(values, &mut self.leaving_row);
            }
            for (update, &(old, _)) in self.replaced.iter().enumerate().rev() {
                let [value] = values[size + update];
                values[old as usize] = [value];
                if value.abs() > TINY {
                    self.etas[update].iter().for_each(|&(place, entry)| values[place as usize][0] -= entry * value);
                    extra += 8 + self.etas[update].len();
                }
            }
            self.lower_rows.sweep(values, false, &[]);
            vector.fill(TINY, self.place_of_row.iter().map(|&place| values[place as usize][0]));
            values.fill([0.0]);
            self.operations += self.sweep_cost();
        } else {
            if leaving {
                work.copy_to(&mut self.leaving_row);
            }
            work.drain_downward(|work, place, value| match place.checked_sub(size) {
                _ if value.abs() <= TINY => {}
                Some(update) => {
                    work.set(self.replaced[update].0 as usize, value);
                    work.subtract(&self.etas[update], value);
                }
                None => {
                    vector.insert(self.row_at[place] as usize, value);
                    work.subtract(&self.lower_rows.lines()[place], value);
                }
            });
        }
        self.charge_for_updates(extra);
        self.note(kind, vector);
    }

    /// Puts the entering column in the leaving slot. `pivot` is its solved entry there.
    pub fn update(&mut self, slot: usize, pivot: f64) {
        let old = std::mem::replace(&mut self.place_of_slot[slot], self.slot_at.len() as u32);
        let inverse = std::mem::take(&mut self.inverse_pivots[old as usize]);
        let others = self.leaving_row.iter().filter(|entry| entry.0 != old);
        let scale = -1.0 / inverse;
        self.etas.push(others.map(|&(place, value)| (place, value * scale)));
        let (others, new_inverse) = (self.spike.iter().filter(|entry| entry.0 != old), inverse / pivot);
        self.upper_columns.push(others.map(|&(place, value)| (place, value * new_inverse)));
        self.dead.insert(self.dead.partition_point(|&place| place < old), old);
        self.replaced.push((old, inverse));
        self.inverse_pivots.push(new_inverse);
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
        self.dead.retain(|&place| self.inverse_pivots[place as usize] == 0.0);
        self.inverse_pivots.truncate(places);
        self.slot_at.truncate(places);
        self.upper_columns.truncate(places);
        self.etas.truncate(updates);
        self.update_cost = update_cost;
        self.fit_workspace();
    }
}
