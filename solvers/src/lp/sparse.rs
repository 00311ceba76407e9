//! Sparse matrices and vectors.

/// The rows, or the columns, of a sparse matrix. An entry is an index and a value.
#[derive(Clone, Debug, PartialEq)]
pub struct Lines<T> {
    starts: Vec<usize>,
    entries: Vec<(u32, T)>,
}

impl<T> Default for Lines<T> {
    fn default() -> Self {
        Self { starts: vec![0], entries: Vec::new() }
    }
}

impl<T> std::ops::Index<usize> for Lines<T> {
    type Output = [(u32, T)];
    #[inline]
    fn index(&self, line: usize) -> &[(u32, T)] {
        &self.entries[self.starts[line]..self.starts[line + 1]]
    }
}

impl<T, L: IntoIterator<Item = (u32, T)>> FromIterator<L> for Lines<T> {
    fn from_iter<I: IntoIterator<Item = L>>(lines: I) -> Self {
        let mut all = Self::default();
        lines.into_iter().for_each(|line| all.push(line));
        all
    }
}

impl<T> Lines<T> {
    #[inline]
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Of all lines together.
    pub fn entries(&self) -> &[(u32, T)] {
        &self.entries
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[(u32, T)]> {
        self.starts.windows(2).map(|ends| &self.entries[ends[0]..ends[1]])
    }

    #[inline]
    pub fn push(&mut self, line: impl IntoIterator<Item = (u32, T)>) {
        self.entries.extend(line);
        self.starts.push(self.entries.len());
    }

    pub fn truncate(&mut self, lines: usize) {
        self.starts.truncate(lines + 1);
        self.entries.truncate(self.starts[self.len()]);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.starts[..]) + size_of_val(&self.entries[..])
    }

    /// Where these lines are among the entries.
    #[inline]
    pub(super) fn span(&self, lines: std::ops::Range<usize>) -> std::ops::Range<usize> {
        self.starts[lines.start]..self.starts[lines.end]
    }

    pub(super) fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.entries.iter_mut().map(|entry| &mut entry.1)
    }

    /// Each entry's line.
    pub(super) fn write_owners(&self, owners: &mut Vec<u32>) {
        owners.clear();
        owners.resize(self.entries.len() + 1, 0);
        self.starts[1..].iter().for_each(|&start| owners[start] += 1);
        owners.pop();
        let mut line = 0;
        for owner in owners {
            line += *owner;
            *owner = line;
        }
    }

    /// Replaces each index by its image, and drops the entries whose image is `NONE`.
    pub(super) fn renumber(&mut self, image: &[u32]) {
        self.entries.iter_mut().for_each(|entry| entry.0 = image[entry.0 as usize]);
        if self.entries.iter().any(|entry| entry.0 == NONE) {
            let kept = |line: &[(u32, T)]| line.iter().filter(|entry| entry.0 != NONE).count();
            let lengths: Vec<usize> = self.iter().map(kept).collect();
            (0..lengths.len()).for_each(|line| self.starts[line + 1] = self.starts[line] + lengths[line]);
            self.entries.retain(|entry| entry.0 != NONE);
        }
    }
}

impl<T: Clone + Default> Lines<T> {
    /// The same matrix by its other lines, of which there are `count`. Their entries are in order.
    pub fn transposed(&self, count: usize) -> Self {
        let mut other = Self::default();
        other.transpose_from(self, count);
        other
    }

    pub(super) fn transpose_from(&mut self, other: &Self, count: usize) {
        self.transpose(|| other.iter(), other.entries.iter(), count);
    }

    /// Of the chosen lines alone, which are numbered anew.
    pub(super) fn transpose_lines(&mut self, other: &Self, chosen: &[u32], count: usize) {
        let lines = || chosen.iter().map(|&line| &other[line as usize]);
        self.transpose(lines, lines().flatten(), count);
    }

    #[inline]
    fn transpose<'a, L: Iterator<Item = &'a [(u32, T)]>>(
        &mut self,
        lines: impl Fn() -> L,
        entries: impl Iterator<Item = &'a (u32, T)>,
        count: usize,
    ) where
        T: 'a,
    {
        self.starts.clear();
        self.starts.resize(count + 2, 0);
        entries.for_each(|entry| self.starts[entry.0 as usize + 2] += 1);
        (2..count + 2).for_each(|line| self.starts[line] += self.starts[line - 1]);
        self.entries.resize(self.starts[count + 1], Default::default());
        for (line, entries) in lines().enumerate() {
            for (index, value) in entries {
                let next = &mut self.starts[*index as usize + 1];
                self.entries[*next] = (line as u32, value.clone());
                *next += 1;
            }
        }
        self.starts.pop();
    }

    pub(super) fn retain(&mut self, keep: &[bool]) {
        let kept = self.iter().zip(keep).filter(|(_, keep)| **keep);
        *self = kept.map(|(line, _)| line.iter().cloned()).collect();
    }
}

/// No index.
pub(super) const NONE: u32 = u32::MAX;

#[inline]
pub(super) fn dot(line: &[(u32, f64)], dense: &[f64]) -> f64 {
    line.iter().fold(0.0, |sum, &(index, value)| sum + value * dense[index as usize])
}

pub(super) fn retain_marked<T>(items: &mut Vec<T>, keep: &[bool]) {
    let mut keep = keep.iter();
    items.retain(|_| keep.next() != Some(&false));
}

/// The values that a variable or a row may take. An end may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub lower: f64,
    pub upper: f64,
}

impl Interval {
    pub const ALL: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);

    pub const fn new(lower: f64, upper: f64) -> Self {
        Self { lower, upper }
    }

    pub const fn at_least(lower: f64) -> Self {
        Self::new(lower, f64::INFINITY)
    }

    pub const fn at_most(upper: f64) -> Self {
        Self::new(f64::NEG_INFINITY, upper)
    }

    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    #[inline]
    pub fn is_point(self) -> bool {
        self.lower == self.upper
    }

    #[inline]
    pub fn width(self) -> f64 {
        self.upper - self.lower
    }

    /// How far the value lies outside; not positive within.
    #[inline]
    pub fn violation(self, value: f64) -> f64 {
        let (below, above) = (self.lower - value, value - self.upper);
        if below > above { below } else { above }
    }

    /// `factor` is not zero.
    #[inline]
    pub(super) fn times(self, factor: f64) -> Self {
        let (a, b) = (self.lower * factor, self.upper * factor);
        if factor > 0.0 { Self::new(a, b) } else { Self::new(b, a) }
    }
}

/// A dense vector with a list of the places that may not be zero.
#[derive(Clone, Debug, Default)]
pub(super) struct Scattered {
    values: Vec<f64>,
    places: Vec<u32>,
}

/// Stands for a sum that has cancelled, so that its place is not listed again.
const CANCELLED: f64 = 1e-200;

impl Scattered {
    pub fn new(length: usize) -> Self {
        Self { values: vec![0.0; length], places: Vec::new() }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.clear();
        self.places.clone_from(&other.places);
        other.iter().for_each(|(place, value)| self.values[place] = value);
    }

    /// Makes it zero.
    pub fn reset(&mut self, length: usize) {
        self.clear();
        self.values.resize(length, 0.0);
    }

    #[inline]
    pub fn clear(&mut self) {
        if self.places.len() * 4 > self.values.len() {
            self.values.fill(0.0);
        } else {
            self.places.iter().for_each(|&place| self.values[place as usize] = 0.0);
        }
        self.places.clear();
    }

    #[inline]
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.places.len()
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (usize, f64)> {
        self.places.iter().map(|&place| (place as usize, self.values[place as usize]))
    }

    /// The place must not be listed yet.
    #[inline]
    pub fn insert(&mut self, place: usize, value: f64) {
        self.values[place] = value;
        self.places.push(place as u32);
    }

    #[inline]
    pub fn add(&mut self, place: usize, value: f64) {
        let old = self.values[place];
        if old == 0.0 {
            self.places.push(place as u32);
        }
        let new = old + value;
        self.values[place] = if new == 0.0 { CANCELLED } else { new };
    }

    #[inline]
    pub fn add_line(&mut self, line: &[(u32, f64)], factor: f64) {
        line.iter().for_each(|&(place, value)| self.add(place as usize, value * factor));
    }

    /// Takes a value for each place, but zero for one that is no larger than `tiny`. It has no branch.
    #[inline]
    pub fn fill(&mut self, tiny: f64, values: impl Iterator<Item = f64>) {
        self.places.resize(self.values.len(), 0);
        let (places, mut count) = (&mut self.places[..], 0);
        for (place, (own, value)) in self.values.iter_mut().zip(values).enumerate() {
            let is_kept = value.abs() > tiny;
            *own = f64::from_bits(value.to_bits() & u64::from(is_kept).wrapping_neg());
            places[count] = place as u32;
            count += usize::from(is_kept);
        }
        self.places.truncate(count);
    }

    /// Hands over each entry, and leaves zero.
    #[inline]
    pub fn drain(&mut self, mut take: impl FnMut(usize, f64)) {
        self.places.drain(..).for_each(|place| take(place as usize, std::mem::take(&mut self.values[place as usize])));
    }
}
