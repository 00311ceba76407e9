//! Sparse Gaussian elimination with Markowitz's rule and threshold pivoting (Suhl and Suhl 1990), over any field.
//!
//! Singletons go first, since they cause no fill. The matrix may be rectangular or singular: elimination ends when no
//! acceptable pivot is left.

use super::sparse::{Lines, NONE};

pub(super) trait Field {
    type Value: Copy + Default;
    fn inverse(&self, value: Self::Value) -> Self::Value;
    fn product(&self, a: Self::Value, b: Self::Value) -> Self::Value;
    /// `from - a * b`.
    fn subtract_product(&self, from: Self::Value, a: Self::Value, b: Self::Value) -> Self::Value;
    /// Larger is a better pivot. Zero is for what counts as zero.
    fn magnitude(&self, value: Self::Value) -> f64;
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Pivot<V> {
    pub row: u32,
    pub column: u32,
    pub inverse: V,
}

/// Step `k` subtracts multiples of the row of `pivots[k]` from other rows.
#[derive(Clone, Debug, Default)]
pub(super) struct Factors<V> {
    pub pivots: Vec<Pivot<V>>,
    /// By step: those rows, with the multiples.
    pub lower: Lines<V>,
    /// By step: the rest of the pivot's row.
    pub upper: Lines<V>,
}

/// What makes an entry a pivot.
#[derive(Clone, Copy)]
pub(super) struct Thresholds {
    /// Against the largest of its column.
    pub relative: f64,
    pub absolute: f64,
}

/// The lines that the search reads once it has a pivot. More hardly lessen the fill.
const SEARCHED_LINES: usize = 4;

/// Lines by their number of entries, in doubly linked lists.
#[derive(Clone, Debug, Default)]
struct Buckets {
    first: Vec<u32>,
    links: Vec<[u32; 2]>,
}

impl Buckets {
    fn reset(&mut self, lines: usize, longest: usize) {
        self.first.clear();
        self.first.resize(longest + 1, NONE);
        self.links.resize(lines, [NONE; 2]);
    }

    #[inline]
    fn insert(&mut self, line: u32, count: usize) {
        let next = std::mem::replace(&mut self.first[count], line);
        self.links[line as usize] = [NONE, next];
        if next != NONE {
            self.links[next as usize][0] = line;
        }
    }

    #[inline]
    fn remove(&mut self, line: u32, count: usize) {
        let [previous, next] = self.links[line as usize];
        *(if previous == NONE { &mut self.first[count] } else { &mut self.links[previous as usize][1] }) = next;
        if next != NONE {
            self.links[next as usize][0] = previous;
        }
    }

    fn lines(&self, count: usize) -> impl Iterator<Item = u32> {
        let listed = |line: u32| (line != NONE).then_some(line);
        std::iter::successors(listed(self.first[count]), move |&line| listed(self.links[line as usize][1]))
    }
}

/// Room that one elimination leaves to the next.
#[derive(Clone, Debug, Default)]
pub(super) struct Elimination<V> {
    by_row: Lines<V>,
    /// The entries that are left in each line; `NONE` once it has its pivot.
    row_counts: Vec<u32>,
    column_counts: Vec<u32>,
    waiting: Vec<u32>,
    /// The nucleus: what is left after the singletons.
    columns: Vec<Vec<(u32, V)>>,
    rows: Vec<Vec<u32>>,
    largest: Vec<f64>,
    column_buckets: Buckets,
    row_buckets: Buckets,
    /// By row: its place in the pivot's column.
    places: Vec<u32>,
    /// By such a place: the last column that had an entry in that row.
    met: Vec<u32>,
    pivot_row: Vec<(u32, V)>,
}

impl<V: Copy + Default> Elimination<V> {
    /// Returns a measure of the work.
    pub fn run<F: Field<Value = V>>(
        &mut self,
        field: &F,
        (columns, height): (&Lines<V>, usize),
        thresholds: Thresholds,
        factors: &mut Factors<V>,
    ) -> usize {
        factors.pivots.clear();
        factors.lower.truncate(0);
        factors.upper.truncate(0);
        self.by_row.transpose_from(columns, height);
        self.row_counts.clear();
        self.row_counts.extend(self.by_row.iter().map(|row| row.len() as u32));
        self.column_counts.clear();
        self.column_counts.extend(columns.iter().map(|column| column.len() as u32));
        self.column_singletons(field, columns, thresholds.absolute, factors);
        self.row_singletons(field, columns, thresholds.absolute, factors);
        let mut work = 4 * (columns.entries().len() + height);
        let size = height.max(columns.len()) - factors.pivots.len();
        if size > 0 {
            self.gather_nucleus(field, columns, size);
            while factors.pivots.len() < height.min(columns.len())
                && let Some((row, column)) = self.choose(field, thresholds, &mut work)
            {
                work += self.eliminate(field, row, column, factors);
            }
        }
        work
    }

    fn column_singletons<F: Field<Value = V>>(&mut self, field: &F, all: &Lines<V>, least: f64, out: &mut Factors<V>) {
        let Self { by_row, row_counts, column_counts, waiting, .. } = self;
        waiting.clear();
        waiting.extend((0..all.len() as u32).filter(|&column| column_counts[column as usize] == 1));
        let mut next = 0;
        while let Some(&column) = waiting.get(next) {
            next += 1;
            let open = all[column as usize].iter().find(|entry| row_counts[entry.0 as usize] != NONE);
            let Some(&(row, value)) = open.filter(|entry| field.magnitude(entry.1) >= least) else { continue };
            (row_counts[row as usize], column_counts[column as usize]) = (NONE, NONE);
            out.pivots.push(Pivot { row, column, inverse: field.inverse(value) });
            out.lower.push([]);
            out.upper.push(by_row[row as usize].iter().copied().filter(|entry| {
                let count = &mut column_counts[entry.0 as usize];
                if *count == NONE {
                    return false;
                }
                *count -= 1;
                if *count == 1 {
                    waiting.push(entry.0);
                }
                true
            }));
        }
    }

    fn row_singletons<F: Field<Value = V>>(&mut self, field: &F, all: &Lines<V>, least: f64, out: &mut Factors<V>) {
        let Self { by_row, row_counts, column_counts, waiting, .. } = self;
        waiting.clear();
        waiting.extend((0..by_row.len() as u32).filter(|&row| row_counts[row as usize] == 1));
        while let Some(row) = waiting.pop() {
            let open = by_row[row as usize].iter().find(|entry| column_counts[entry.0 as usize] != NONE);
            let Some(&(column, value)) = open.filter(|entry| field.magnitude(entry.1) >= least) else { continue };
            (row_counts[row as usize], column_counts[column as usize]) = (NONE, NONE);
            let inverse = field.inverse(value);
            out.pivots.push(Pivot { row, column, inverse });
            out.upper.push([]);
            out.lower.push(all[column as usize].iter().filter_map(|&(other, value)| {
                let count = &mut row_counts[other as usize];
                if *count == NONE {
                    return None;
                }
                *count -= 1;
                if *count == 1 {
                    waiting.push(other);
                }
                Some((other, field.product(value, inverse)))
            }));
        }
    }

    fn gather_nucleus<F: Field<Value = V>>(&mut self, field: &F, all: &Lines<V>, size: usize) {
        let (height, width) = (self.by_row.len(), all.len());
        self.columns.resize_with(self.columns.len().max(width), Vec::new);
        self.rows.resize_with(self.rows.len().max(height), Vec::new);
        self.largest.resize(width, 0.0);
        self.places.resize(height, NONE);
        self.column_buckets.reset(width, size);
        self.row_buckets.reset(height, size);
        for column in (0..width).filter(|&column| self.column_counts[column] != NONE) {
            let entries = &mut self.columns[column];
            entries.clear();
            entries.extend(all[column].iter().filter(|entry| self.row_counts[entry.0 as usize] != NONE));
            self.largest[column] = largest(field, entries);
            self.column_buckets.insert(column as u32, entries.len());
        }
        for row in (0..height).filter(|&row| self.row_counts[row] != NONE) {
            let entries = &mut self.rows[row];
            entries.clear();
            let columns = self.by_row[row].iter().map(|entry| entry.0);
            entries.extend(columns.filter(|&column| self.column_counts[column as usize] != NONE));
            self.row_buckets.insert(row as u32, entries.len());
        }
    }

    fn choose<F: Field<Value = V>>(&self, field: &F, thresholds: Thresholds, work: &mut usize) -> Option<(u32, u32)> {
        let least = |column: u32| thresholds.absolute.max(thresholds.relative * self.largest[column as usize]);
        let (mut best, mut best_fill, mut searched) = (None, usize::MAX, 0);
        for count in 1..self.column_buckets.first.len() {
            for column in self.column_buckets.lines(count) {
                let least = least(column);
                for &(row, value) in &self.columns[column as usize] {
                    let fill = (count - 1) * (self.rows[row as usize].len() - 1);
                    if fill < best_fill && field.magnitude(value) >= least {
                        (best, best_fill) = (Some((row, column)), fill);
                    }
                }
                (searched, *work) = (searched + 1, *work + count);
                if best.is_some() && (searched >= SEARCHED_LINES || best_fill <= (count - 1) * (count - 1)) {
                    return best;
                }
            }
            for row in self.row_buckets.lines(count) {
                for &column in &self.rows[row as usize] {
                    let entries = &self.columns[column as usize];
                    let fill = (count - 1) * (entries.len() - 1);
                    let is_large = |entry: &(u32, V)| field.magnitude(entry.1) >= least(column);
                    if fill < best_fill && entries.iter().find(|entry| entry.0 == row).is_some_and(is_large) {
                        (best, best_fill) = (Some((row, column)), fill);
                    }
                }
                (searched, *work) = (searched + 1, *work + count);
                if best.is_some() && (searched >= SEARCHED_LINES || best_fill <= count * (count - 1)) {
                    return best;
                }
            }
        }
        best
    }

    fn eliminate<F: Field<Value = V>>(&mut self, field: &F, row: u32, column: u32, out: &mut Factors<V>) -> usize {
        let Self { columns, rows, places, met, column_buckets, row_buckets, pivot_row, .. } = self;
        column_buckets.remove(column, columns[column as usize].len());
        row_buckets.remove(row, rows[row as usize].len());
        let inverse = field.inverse(take_entry(&mut columns[column as usize], row));
        out.pivots.push(Pivot { row, column, inverse });
        out.lower.push(columns[column as usize].iter().map(|&(other, value)| (other, field.product(value, inverse))));
        let multiples = &out.lower[out.lower.len() - 1];
        for (place, &(other, _)) in multiples.iter().enumerate() {
            places[other as usize] = place as u32;
            row_buckets.remove(other, rows[other as usize].len());
            remove(&mut rows[other as usize], column);
        }
        met.clear();
        met.resize(multiples.len(), NONE);
        pivot_row.clear();
        let mut work = 40;
        let pattern = std::mem::take(&mut rows[row as usize]);
        for &target in pattern.iter().filter(|&&target| target != column) {
            let entries = &mut columns[target as usize];
            column_buckets.remove(target, entries.len());
            let factor = take_entry(entries, row);
            pivot_row.push((target, factor));
            let (mut found, mut most, mut cancels) = (0, 0.0, false);
            for (other, value) in entries.iter_mut() {
                let place = places[*other as usize] as usize;
                if let Some(&(_, multiple)) = multiples.get(place) {
                    *value = field.subtract_product(*value, multiple, factor);
                    (met[place], found) = (target, found + 1);
                }
                let magnitude = field.magnitude(*value);
                cancels |= magnitude == 0.0;
                most = if magnitude > most { magnitude } else { most };
            }
            if found < multiples.len() {
                for (&(other, multiple), _) in multiples.iter().zip(&*met).filter(|(_, met)| **met != target) {
                    let value = field.subtract_product(V::default(), multiple, factor);
                    most = field.magnitude(value).max(most);
                    entries.push((other, value));
                    rows[other as usize].push(target);
                }
            }
            if cancels {
                let zeros = entries.extract_if(.., |entry| field.magnitude(entry.1) == 0.0);
                for (other, _) in zeros {
                    let is_listed = places[other as usize] == NONE;
                    let columns = &mut rows[other as usize];
                    if is_listed {
                        row_buckets.remove(other, columns.len());
                        row_buckets.insert(other, columns.len() - 1);
                    }
                    remove(columns, target);
                }
            }
            self.largest[target as usize] = most;
            column_buckets.insert(target, entries.len());
            work += 10 + 2 * entries.len();
        }
        rows[row as usize] = pattern;
        for &(other, _) in multiples {
            places[other as usize] = NONE;
            row_buckets.insert(other, rows[other as usize].len());
        }
        out.upper.push(pivot_row.iter().copied());
        work
    }
}

fn largest<F: Field>(field: &F, entries: &[(u32, F::Value)]) -> f64 {
    entries.iter().map(|entry| field.magnitude(entry.1)).fold(0.0, f64::max)
}

#[inline]
fn take_entry<V>(entries: &mut Vec<(u32, V)>, row: u32) -> V {
    let place = entries.iter().position(|entry| entry.0 == row).expect("rows and columns list the same entries");
    entries.swap_remove(place).1
}

#[inline]
fn remove(columns: &mut Vec<u32>, column: u32) {
    let place = columns.iter().position(|&other| other == column).expect("rows and columns list the same entries");
    columns.swap_remove(place);
}
