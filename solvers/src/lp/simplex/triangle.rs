//! Triangular solves of two kinds: one that visits only the non-zeros of the vector, and one that sweeps all entries.
//!
//! The sweep has no branch to mispredict, so it is the quicker unless the vector is very sparse.

use crate::lp::sparse::Lines;

/// Smaller values are rounding noise.
pub(super) const TINY: f64 = 1e-14;

/// A triangular matrix with a unit diagonal. Solving subtracts from other places each line times its place's value.
#[derive(Clone, Debug, Default)]
pub(super) struct Triangle {
    lines: Lines<f64>,
    /// By entry: its line.
    sources: Vec<u32>,
}

impl Triangle {
    pub fn lines(&self) -> &Lines<f64> {
        &self.lines
    }

    /// After `fill`, each line is multiplied by its scale, if there is one.
    pub fn rebuild(&mut self, scales: &[f64], fill: impl FnOnce(&mut Lines<f64>)) {
        fill(&mut self.lines);
        self.lines.write_owners(&mut self.sources);
        if !scales.is_empty() {
            self.lines.values_mut().zip(&self.sources).for_each(|(value, &line)| *value *= scales[line as usize]);
        }
    }

    pub fn push(&mut self, line: impl Iterator<Item = (u32, f64)>) {
        self.lines.push(line);
        self.sources.resize(self.lines.entries().len(), self.lines.len() as u32 - 1);
    }

    pub fn truncate(&mut self, lines: usize) {
        self.lines.truncate(lines);
        self.sources.truncate(self.lines.entries().len());
    }

    /// Solves `N` vectors at once. The `dead` lines, which are in order, are left out.
    #[inline]
    pub fn sweep<const N: usize>(&self, values: &mut [[f64; N]], upward: bool, dead: &[u32]) {
        let mut subtract = |(&(place, entry), &source): (&(u32, f64), &u32)| {
            let (factors, target) = (values[source as usize], &mut values[place as usize]);
            (0..N).for_each(|lane| target[lane] -= entry * factors[lane]);
        };
        let dead = &dead[..dead.partition_point(|&line| (line as usize) < self.lines.len())];
        let run = |index: usize| {
            let first = index.checked_sub(1).map_or(0, |before| dead[before] as usize + 1);
            let span = self.lines.span(first..dead.get(index).map_or(self.lines.len(), |&line| line as usize));
            self.lines.entries()[span.clone()].iter().zip(&self.sources[span])
        };
        if upward {
            (0..=dead.len()).for_each(|index| run(index).for_each(&mut subtract));
        } else {
            (0..=dead.len()).rev().for_each(|index| run(index).rev().for_each(&mut subtract));
        }
    }
}

/// A vector with a bit for each place that may not be zero.
#[derive(Clone, Debug, Default)]
pub(super) struct Marked {
    values: Vec<[f64; 1]>,
    marks: Vec<u64>,
    operations: usize,
}

impl Marked {
    /// It is zero.
    pub fn resize(&mut self, length: usize) {
        self.values.resize(length, [0.0]);
        self.marks.resize(length.div_ceil(64), 0);
    }

    pub fn take_operations(&mut self) -> usize {
        std::mem::take(&mut self.operations)
    }

    #[inline]
    pub fn values(&self) -> &[f64] {
        self.values.as_flattened()
    }

    /// For a sweep, which must leave it zero.
    pub fn unmarked(&mut self) -> &mut [[f64; 1]] {
        &mut self.values
    }

    /// The same, when places have been marked.
    pub fn unmark(&mut self) -> &mut [[f64; 1]] {
        self.marks.fill(0);
        &mut self.values
    }

    /// Returns the new value.
    #[inline]
    pub fn scale(&mut self, place: usize, factor: f64) -> f64 {
        self.values[place][0] *= factor;
        self.values[place][0]
    }

    #[inline]
    pub fn set(&mut self, place: usize, value: f64) {
        self.values[place] = [value];
        self.marks[place / 64] |= 1 << (place % 64);
    }

    /// The place is marked, or the value is zero.
    #[inline]
    pub fn replace(&mut self, place: usize, value: f64) -> f64 {
        std::mem::replace(&mut self.values[place][0], value)
    }

    #[inline(always)]
    pub fn subtract(&mut self, line: &[(u32, f64)], factor: f64) {
        let (values, marks) = (self.values.as_flattened_mut(), &mut self.marks[..]);
        self.operations += 8 + line.len();
        for &(place, value) in line {
            values[place as usize] -= value * factor;
            marks[place as usize / 64] |= 1 << (place % 64);
        }
    }

    /// Visits the marked places from `start` up to `end`, those that get marked on the way too.
    #[inline(always)]
    pub fn ascend(&mut self, start: usize, end: usize, mut visit: impl FnMut(&mut Self, usize, f64)) {
        let mut ahead = u64::MAX << (start % 64);
        for word in start / 64..end.div_ceil(64) {
            while self.marks[word] & ahead != 0 {
                let bit = (self.marks[word] & ahead).trailing_zeros() as usize;
                if word * 64 + bit >= end {
                    return;
                }
                ahead = u64::MAX << bit << 1;
                visit(self, word * 64 + bit, self.values[word * 64 + bit][0]);
            }
            ahead = u64::MAX;
        }
    }

    /// Takes the values out from the last place to the first.
    #[inline(always)]
    pub fn drain_downward(&mut self, mut visit: impl FnMut(&mut Self, usize, f64)) {
        for word in (0..self.marks.len()).rev() {
            while self.marks[word] != 0 {
                let bit = self.marks[word].ilog2() as usize;
                self.marks[word] ^= 1 << bit;
                let value = self.replace(word * 64 + bit, 0.0);
                visit(self, word * 64 + bit, value);
            }
        }
    }

    pub fn copy_to(&mut self, line: &mut Vec<(u32, f64)>) {
        line.clear();
        self.ascend(0, self.values.len(), |_, place, value| {
            line.extend((value.abs() > TINY).then_some((place as u32, value)))
        });
    }
}

/// Lists the first lane's non-zeros, without a branch.
pub(super) fn compress<const N: usize>(values: &[[f64; N]], line: &mut Vec<(u32, f64)>) {
    line.resize(values.len(), (0, 0.0));
    let mut count = 0;
    for (place, value) in values.iter().enumerate() {
        line[count] = (place as u32, value[0]);
        count += usize::from(value[0].abs() > TINY);
    }
    line.truncate(count);
}
