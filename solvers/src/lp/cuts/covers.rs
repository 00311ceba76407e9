//! Lifted cover cuts: for knapsacks of integers (Letchford and Souli 2019), and for those with continuous terms, where
//! they include the flow covers (Marchand and Wolsey 1999).
//!
//! The lifting functions jump, so the weights are first rounded down to whole numbers, and all else is exact.

use super::knapsack::Knapsack;
use crate::lp::safe::floor;

/// The largest weight is scaled to about this, which leaves room to add a million of them exactly.
const LARGEST_WEIGHT: f64 = (1u64 << 31) as f64;
const MOST_ITEMS: usize = 1 << 20;

/// Turns the knapsack into a cut, and returns its efficacy. Without one the knapsack is spoilt.
pub(super) fn lift(knapsack: &mut Knapsack) -> Option<f64> {
    for index in (0..knapsack.integers.len()).rev() {
        let item = knapsack.integers[index];
        if item.entry < 0.0 && item.width < 1e4 {
            knapsack.complement(index);
        } else if item.entry < 0.0 {
            knapsack.continuous.push(knapsack.integers.swap_remove(index));
        }
    }
    let items = &knapsack.integers;
    let largest = items.iter().map(|item| item.entry).fold(0.0, f64::max);
    if !(1e-9..1e12).contains(&largest) || items.len() > MOST_ITEMS {
        return None;
    }
    let scale = 2f64.powi((LARGEST_WEIGHT / largest).log2() as i32);
    let capacity = Some(knapsack.capacity.most() * scale).filter(|it| (0.0..1e14).contains(it))?;
    let is_mixed = !knapsack.continuous.is_empty();
    let capacity = floor(capacity) as i64 + i64::from(is_mixed);
    let weights: Vec<i64> = items.iter().map(|item| (item.entry * scale) as i64).collect();

    let mut cover: Vec<usize> =
        (0..items.len()).filter(|&it| items[it].width == 1.0 && items[it].value > 1e-6).collect();
    let rank = |it: usize| if items[it].value > 1.0 - 1e-6 { f64::INFINITY } else { items[it].value * items[it].entry };
    cover.sort_by(|&a, &b| rank(b).total_cmp(&rank(a)));
    let (mut excess, margin) = (-capacity, (1e-5 * LARGEST_WEIGHT) as i64);
    let size = 1 + cover.iter().position(|&it| {
        excess += weights[it];
        excess > margin
    })?;
    cover.truncate(size);
    cover.sort_by_key(|&it| -weights[it]);

    let (entries, bound) = if is_mixed { mixed(&weights, &cover, excess) } else { pure(&weights, &cover, capacity) }?;
    let unit = if is_mixed { 1.0 / scale } else { 1.0 };
    knapsack.integers.iter_mut().zip(entries).for_each(|(item, entry)| item.entry = entry as f64 * unit);
    knapsack.capacity = Default::default();
    knapsack.capacity.add(bound as f64 * unit);
    let all = || knapsack.integers.iter().chain(&knapsack.continuous);
    let violation = all().map(|item| item.entry * item.value).sum::<f64>() - bound as f64 * unit;
    let counts = |value: f64, entry: f64, width: f64| if entry > 0.0 { value > 1e-6 } else { value < width - 1e-6 };
    let squares: f64 = all().filter(|it| counts(it.value, it.entry, it.width)).map(|it| it.entry * it.entry).sum();
    (violation > 1e-5 * squares.sqrt()).then(|| violation / squares.sqrt())
}

fn partial_sums(weights: impl Iterator<Item = i128>) -> Vec<i128> {
    let add = |sum: &mut i128, weight| {
        *sum += weight;
        Some(*sum)
    };
    weights.scan(0, add).collect()
}

/// The heaviest weights of the cover are cut down to one level, at which it just fits.
fn pure(weights: &[i64], cover: &[usize], capacity: i64) -> Option<(Vec<i64>, i64)> {
    // The level is `share / count`, and all is in units of `1 / count`.
    let mut share = i128::from(capacity - cover.iter().map(|&it| weights[it]).sum::<i64>());
    let count = (1..=cover.len()).find(|&count| {
        share += i128::from(weights[cover[count - 1]]);
        share >= count as i128 * cover.get(count).map_or(0, |&next| i128::from(weights[next]))
    })?;
    let scaled = |weight: i64| i128::from(weight) * count as i128;
    let sums = partial_sums(cover.iter().map(|&it| scaled(weights[it]).min(share)));
    let mut entries: Vec<i64> =
        weights.iter().map(|&it| sums.partition_point(|&sum| sum < scaled(it)) as i64).collect();
    cover[count..].iter().for_each(|&it| entries[it] = 1);
    Some((entries, cover.len() as i64 - 1))
}

fn mixed(weights: &[i64], cover: &[usize], excess: i64) -> Option<(Vec<i64>, i64)> {
    let sums = partial_sums(cover.iter().map(|&it| weights[it]).take_while(|&it| it > excess).map(i128::from));
    let last = sums.len().checked_sub(1)?;
    let lifted = |&weight: &i64| {
        let step = sums.partition_point(|&sum| sum < i128::from(weight)).min(last);
        step as i64 * excess + (weight + excess - sums[step] as i64).max(0)
    };
    let mut entries: Vec<i64> = weights.iter().map(lifted).collect();
    cover.iter().for_each(|&it| entries[it] = weights[it].min(excess));
    let bound = cover.iter().map(|&it| entries[it]).sum::<i64>() - excess;
    Some((entries, bound))
}
