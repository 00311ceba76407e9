//! Sets of integers, as sorted ranges.

use smallvec::SmallVec;

/// The largest value that a variable can take. The smallest is its negation.
pub const MAX_VALUE: i64 = (1 << 62) - 2;

/// An unbounded end. It stands for all the integers beyond `MAX_VALUE`, and `-INFINITY` for all those below.
pub const INFINITY: i64 = MAX_VALUE + 1;

/// Maps whatever is out of range to the infinity on its side.
pub(crate) fn saturate(value: i64) -> i64 {
    value.clamp(-INFINITY, INFINITY)
}

/// Adds to a lower bound. As one, `INFINITY` is just the first number out of range, and may come back into it.
pub(crate) fn shift_min(min: i64, offset: i64) -> i64 {
    if min == -INFINITY { min } else { saturate(min.saturating_add(offset)) }
}

pub(crate) fn shift_max(max: i64, offset: i64) -> i64 {
    -shift_min(-max, -offset)
}

/// Inclusive ranges in ascending order, no two of which touch. An end at `±INFINITY` is unbounded.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct IntSet {
    ranges: SmallVec<[(i64, i64); 1]>,
}

impl IntSet {
    pub fn empty() -> Self {
        Self::default()
    }

    pub fn all() -> Self {
        Self::range(-INFINITY, INFINITY)
    }

    /// From `min` to `max` inclusive. An end that is out of range counts as unbounded.
    pub fn range(min: i64, max: i64) -> Self {
        let mut set = Self::empty();
        set.append(min, max);
        set
    }

    pub fn from_values(values: impl IntoIterator<Item = i64>) -> Self {
        Self::from_ranges(values.into_iter().map(|value| (value, value)))
    }

    /// The ranges may be empty, overlap, and come in any order.
    pub fn from_ranges(ranges: impl IntoIterator<Item = (i64, i64)>) -> Self {
        let mut ranges: Vec<_> = ranges.into_iter().collect();
        ranges.sort_unstable();
        let mut set = Self::empty();
        for (min, max) in ranges {
            set.append(min, max);
        }
        set
    }

    /// Adds a range that starts no earlier than any before it.
    pub(crate) fn append(&mut self, min: i64, max: i64) {
        if min > max {
            return;
        }
        let (min, max) = (saturate(min), saturate(max));
        match self.ranges.last_mut() {
            Some(last) if min <= last.1 + 1 => last.1 = last.1.max(max),
            _ => self.ranges.push((min, max)),
        }
    }

    pub fn ranges(&self) -> &[(i64, i64)] {
        &self.ranges
    }

    pub fn is_empty(&self) -> bool {
        self.ranges.is_empty()
    }

    /// `None` if the set is empty or unbounded below.
    pub fn min(&self) -> Option<i64> {
        self.ranges.first().map(|range| range.0).filter(|&min| min != -INFINITY)
    }

    /// `None` if the set is empty or unbounded above.
    pub fn max(&self) -> Option<i64> {
        self.ranges.last().map(|range| range.1).filter(|&max| max != INFINITY)
    }

    /// `None` if the set is infinite.
    pub fn size(&self) -> Option<u64> {
        let size = |&(min, max): &(i64, i64)| (min != -INFINITY && max != INFINITY).then(|| (max - min) as u64 + 1);
        self.ranges.iter().map(size).sum()
    }

    pub fn contains(&self, value: i64) -> bool {
        let value = saturate(value);
        self.ranges.get(self.ranges.partition_point(|range| range.1 < value)).is_some_and(|range| range.0 <= value)
    }

    /// In ascending order. Meant for finite sets.
    pub fn values(&self) -> impl Iterator<Item = i64> + '_ {
        self.ranges.iter().flat_map(|&(min, max)| min..=max)
    }

    pub fn complement(&self) -> Self {
        let mut set = Self::empty();
        let mut next = -INFINITY;
        for &(min, max) in &self.ranges {
            set.append(next, min - 1);
            next = max + 1;
        }
        set.append(next, INFINITY);
        set
    }

    pub fn union(&self, other: &Self) -> Self {
        Self::from_ranges(self.ranges.iter().chain(&other.ranges).copied())
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let mut set = Self::empty();
        let (mut left, mut right) = (self.ranges(), other.ranges());
        while let (Some(a), Some(b)) = (left.first(), right.first()) {
            set.append(a.0.max(b.0), a.1.min(b.1));
            if a.1 < b.1 { left = &left[1..] } else { right = &right[1..] }
        }
        set
    }

    /// The values `sign * v + offset`, where `sign` is 1 or -1.
    pub(crate) fn image(&self, sign: i64, offset: i64) -> Self {
        Self::from_ranges(self.ranges.iter().map(|&(min, max)| {
            let (low, high) = if sign > 0 { (min, max) } else { (-max, -min) };
            (shift_min(low, offset), shift_max(high, offset))
        }))
    }
}
