//! Complemented mixed-integer rounding (Marchand and Wolsey 2001). On a row of the tableau it gives Gomory's cut.

use super::knapsack::{Item, Knapsack};
use crate::lp::safe::{ROUNDING, floor};

/// The fraction of the scaled capacity must lie this far from a whole number, or the cut is weak or unstable.
const LEAST_FRACTION: f64 = 0.001;
const LARGEST_SCALED: f64 = 1e9;
const MOST_DIVISORS: usize = 8;

/// The error of a rounded entry, against its size plus one. The rounding function is continuous, with a slope of at
/// most the inverse of `LEAST_FRACTION`, so it does not matter on which side of a whole number an entry falls.
pub(super) const ERROR: f64 = 4.0 * ROUNDING / LEAST_FRACTION;

struct Rounding {
    scale: f64,
    capacity: f64,
    fraction: f64,
    slope: f64,
}

impl Rounding {
    fn new(capacity: f64, scale: f64) -> Option<Self> {
        let scaled = Some((capacity * scale).next_up()).filter(|scaled| scaled.abs() < LARGEST_SCALED)?;
        let (capacity, fraction) = (floor(scaled), scaled - floor(scaled));
        let is_sound = (0.01..=1.0 - LEAST_FRACTION).contains(&fraction);
        is_sound.then(|| Self { scale, capacity, fraction, slope: 1.0 / (1.0 - fraction) })
    }

    #[inline]
    fn entry(&self, entry: f64) -> f64 {
        let scaled = entry * self.scale;
        let (whole, excess) = (floor(scaled), scaled - floor(scaled) - self.fraction);
        whole + if excess > 0.0 { excess * self.slope } else { 0.0 }
    }
}

/// What decides a cut's efficacy. Variables at zero with a positive entry could be left out, so they do not count.
struct Estimate<'a> {
    /// The integers that are not at zero.
    inside: Vec<(usize, Item)>,
    at_zero: &'a [f64],
    /// Of the continuous terms: their value, and their squared norm.
    continuous: (f64, f64),
    capacity: f64,
}

impl Estimate<'_> {
    fn efficacy(&self, scale: f64) -> f64 {
        let Some(rounding) = Rounding::new(self.capacity, scale) else { return 0.0 };
        let stretch = scale * rounding.slope;
        let (mut violation, mut squares) =
            (self.continuous.0 * stretch - rounding.capacity, self.continuous.1 * stretch * stretch);
        for (_, item) in &self.inside {
            let entry = rounding.entry(item.entry);
            (violation, squares) = (violation + entry * item.value, squares + entry * entry);
        }
        if violation < 1e-4 {
            return 0.0;
        }
        squares += self.at_zero.iter().map(|&entry| rounding.entry(entry).powi(2)).sum::<f64>();
        violation / squares.sqrt().max(1e-9)
    }

    fn complement(&mut self, place: usize) {
        let item = &mut self.inside[place].1;
        self.capacity -= item.entry * item.width;
        (item.entry, item.value) = (-item.entry, item.width - item.value);
    }
}

/// Turns the knapsack into a cut with more than the given efficacy, and returns that. Without one it stays a knapsack.
pub(super) fn round(knapsack: &mut Knapsack, least_efficacy: f64) -> Option<f64> {
    let inside: Vec<_> = knapsack.integers.iter().copied().enumerate().filter(|(_, item)| item.value > 1e-6).collect();
    let largest = knapsack.integers.iter().map(|item| item.entry.abs()).fold(0.0, f64::max);
    let mut divisors = vec![1.0, largest + 1.0];
    for divisor in inside.iter().map(|(_, item)| item.entry.abs()).filter(|&divisor| divisor > 1e-4 * largest) {
        if divisors.len() < MOST_DIVISORS + 2 && divisors.iter().all(|other| (other - divisor).abs() > 1e-6 * divisor) {
            divisors.push(divisor);
        }
    }
    if inside.is_empty() || largest > LARGEST_SCALED {
        return None;
    }
    let at_zero = knapsack.integers.iter().filter(|item| item.value <= 1e-6 && item.entry < 0.0);
    let at_zero: Vec<f64> = at_zero.map(|item| item.entry).collect();
    let add = |(value, squares), item: &Item| (value + item.entry * item.value, squares + item.entry * item.entry);
    let continuous = knapsack.continuous.iter().fold((0.0, 0.0), add);
    let mut estimate = Estimate { inside, at_zero: &at_zero, continuous, capacity: knapsack.capacity.most() };

    let best_of = |scales: &mut dyn Iterator<Item = f64>| {
        scales
            .map(|scale| (estimate.efficacy(scale), scale))
            .reduce(|best, it| if it.0 > best.0 * 1.0001 { it } else { best })
    };
    let (_, scale) = best_of(&mut divisors.iter().map(|divisor| 1.0 / divisor)).filter(|best| best.0 > 0.0)?;
    let (mut efficacy, scale) = best_of(&mut [1.0, 2.0, 4.0, 8.0, 0.5].into_iter().map(|factor| scale * factor))?;
    for place in 0..estimate.inside.len().min(20) {
        let (index, item) = estimate.inside[place];
        if item.width < 1e4 {
            estimate.complement(place);
            let changed = estimate.efficacy(scale);
            if changed > efficacy * 1.0001 {
                efficacy = changed;
                knapsack.complement(index);
            } else {
                estimate.complement(place);
            }
        }
    }
    let rounding = Rounding::new(knapsack.capacity.most(), scale).filter(|_| efficacy > least_efficacy)?;
    for item in &mut knapsack.integers {
        // An entry of zero is taken for exact, which holds only if the true one is not negative.
        let entry = rounding.entry(item.entry);
        item.entry = if entry == 0.0 && item.entry < 0.0 { -f64::MIN_POSITIVE } else { entry };
    }
    knapsack.continuous.iter_mut().for_each(|item| item.entry *= scale * rounding.slope);
    knapsack.capacity = Default::default();
    knapsack.capacity.add(rounding.capacity);
    Some(efficacy)
}
