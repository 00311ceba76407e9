//! Inequalities in doubles that hold exactly (Neumaier and Shcherbina 2004).
//!
//! Each sum carries a bound on its rounding error, which is paid for in the end with the bounds of the columns. An entry
//! of a row may itself be the rounding of an exact one. Sides and bounds must have been rounded outward.

use super::sparse::{Interval, Lines, dot, retain_marked};

/// More than the relative error of a product of two rounded factors, and of the sum that takes it in.
pub(super) const ROUNDING: f64 = 2.0 * f64::EPSILON;
/// Smaller multipliers are ignored, so that no product underflows.
const LEAST_MULTIPLIER: f64 = 1e-60;
/// Doubles up to this are spaced well below 1.
pub(super) const LARGEST_WHOLE: f64 = 1e14;

/// For magnitudes up to `LARGEST_WHOLE`. The library's is a call on processors without an instruction for it.
#[inline]
pub(super) fn floor(value: f64) -> f64 {
    let truncated = value as i64 as f64;
    truncated - f64::from(truncated > value)
}

#[inline]
pub(super) fn round(value: f64) -> f64 {
    floor(value + 0.5)
}

/// The distance to the nearest whole number.
#[inline]
pub(super) fn fractionality(value: f64) -> f64 {
    if value.abs() < LARGEST_WHOLE { (value - round(value)).abs() } else { 0.0 }
}

/// The sum of the terms is at most the bound.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Inequality {
    pub terms: Vec<(u32, f64)>,
    pub bound: f64,
}

impl Inequality {
    pub fn violation(&self, point: &[f64]) -> f64 {
        dot(&self.terms, point) - self.bound
    }

    pub fn norm(&self) -> f64 {
        self.terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt()
    }

    /// For integer columns: one that follows within their bounds, with this one's entries times `scale` rounded to whole
    /// numbers, and a whole bound.
    pub fn rounded(&self, scale: f64, bounds: &[Interval]) -> Option<Self> {
        let mut bound = Sum::default();
        bound.add(self.bound * scale);
        let mut terms = Vec::with_capacity(self.terms.len());
        for &(column, entry) in &self.terms {
            let (scaled, Interval { lower, upper }) = (entry * scale, bounds[column as usize]);
            let whole = Some(scaled).filter(|it| it.abs() < LARGEST_WHOLE).map(round)?;
            // What rounding adds is at most this, anywhere within the bounds.
            let change = whole - scaled;
            if change != 0.0 {
                bound.add(change * if change > 0.0 { upper } else { lower });
            }
            bound.add(ROUNDING * scaled.abs() * lower.abs().max(upper.abs()));
            terms.extend((whole != 0.0).then_some((column, whole)));
        }
        (bound.most().abs() < LARGEST_WHOLE).then(|| Self { terms, bound: floor(bound.most()) })
    }
}

/// A sum of products with a bound on its error.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sum {
    value: f64,
    /// The error is at most this times `ROUNDING`.
    size: f64,
}

impl Sum {
    #[inline]
    pub fn add(&mut self, product: f64) {
        self.value += product;
        self.size += product.abs() + self.value.abs();
    }

    /// Allows for a further error.
    #[inline]
    pub fn blur(&mut self, error: f64) {
        self.size += error * (2.0 / ROUNDING);
    }

    #[inline]
    pub fn value(self) -> f64 {
        self.value
    }

    #[inline]
    pub fn error(self) -> f64 {
        self.size * ROUNDING
    }

    #[inline]
    pub fn least(self) -> f64 {
        self.value - self.error()
    }

    #[inline]
    pub fn most(self) -> f64 {
        self.value + self.error()
    }

    #[inline]
    pub fn negated(self) -> Self {
        Self { value: -self.value, ..self }
    }

    /// At most the least product of the sum with a member of the interval, but for one more rounding.
    #[inline]
    pub fn least_product(self, bounds: Interval) -> f64 {
        let (least, most) = (self.least(), self.most());
        let at = |end: f64| end * if end > 0.0 { least } else { most };
        match () {
            () if least > 0.0 => at(bounds.lower),
            () if most < 0.0 => at(bounds.upper),
            () if self.size == 0.0 => 0.0,
            () => -2.0 * self.error() * bounds.lower.abs().max(bounds.upper.abs()),
        }
    }
}

/// Rows with their sides.
#[derive(Clone, Debug, Default)]
pub struct Rows {
    lines: Lines<f64>,
    sides: Vec<Interval>,
    is_integral: Vec<bool>,
}

impl Rows {
    /// An integral row has exact whole entries on integer columns, and whole sides.
    pub fn push(&mut self, row: impl IntoIterator<Item = (u32, f64)>, sides: Interval, is_integral: bool) {
        self.lines.push(row);
        self.sides.push(sides);
        self.is_integral.push(is_integral);
    }

    pub fn retain(&mut self, keep: &[bool]) {
        self.lines.retain(keep);
        retain_marked(&mut self.sides, keep);
        retain_marked(&mut self.is_integral, keep);
    }

    pub fn lines(&self) -> &Lines<f64> {
        &self.lines
    }

    pub fn sides(&self) -> &[Interval] {
        &self.sides
    }

    fn side(&self, row: usize, multiplier: f64) -> f64 {
        if multiplier > 0.0 { self.sides[row].lower } else { self.sides[row].upper }
    }

    /// Whether a combination takes the row in with this multiplier.
    pub(super) fn counts(&self, row: usize, multiplier: f64) -> bool {
        self.side(row, multiplier).is_finite() && multiplier.abs() > LEAST_MULTIPLIER
    }

    pub fn is_integral(&self, row: usize) -> bool {
        self.is_integral[row]
    }
}

/// A sum of multiples of inequalities.
#[derive(Clone, Debug, Default)]
pub struct Combination {
    entries: Vec<Sum>,
    places: Vec<u32>,
    bound: Sum,
}

impl Combination {
    /// Starts again from `0 <= 0`, over so many columns.
    pub fn reset(&mut self, columns: usize) {
        self.places.drain(..).for_each(|place| self.entries[place as usize] = Sum::default());
        self.entries.resize(columns, Sum::default());
        self.bound = Sum::default();
    }

    #[inline]
    pub(super) fn entry_mut(&mut self, column: u32) -> &mut Sum {
        let entry = &mut self.entries[column as usize];
        if entry.size == 0.0 {
            self.places.push(column);
            entry.size = f64::MIN_POSITIVE / ROUNDING;
        }
        entry
    }

    pub(super) fn bound_mut(&mut self) -> &mut Sum {
        &mut self.bound
    }

    /// Adds to the left side alone.
    #[inline]
    pub fn add_terms(&mut self, terms: &[(u32, f64)], factor: f64) {
        terms.iter().for_each(|&(column, value)| self.entry_mut(column).add(value * factor));
    }

    /// Subtracts the rows times multipliers that have the signs of duals. One whose side is infinite is ignored.
    pub fn subtract_rows(&mut self, rows: &Rows, multipliers: &[(u32, f64)]) {
        for &(row, multiplier) in multipliers.iter().filter(|&&(row, multiplier)| rows.counts(row as usize, multiplier))
        {
            self.add_terms(&rows.lines[row as usize], -multiplier);
            self.bound.add(-multiplier * rows.side(row as usize, multiplier));
        }
    }

    pub(super) fn terms(&self) -> impl ExactSizeIterator<Item = (u32, Sum)> {
        self.places.iter().map(|&place| (place, self.entries[place as usize]))
    }

    /// At most the least that the left side can exceed the right by; minus infinity if nothing is known. A positive
    /// excess refutes the inequalities. If the objective was added to the left side, this is a bound on it.
    pub fn least_excess(&self, bounds: &[Interval]) -> f64 {
        let mut sum = self.bound.negated();
        self.terms().for_each(|(column, entry)| sum.add(entry.least_product(bounds[column as usize])));
        if sum.least().is_finite() { sum.least() } else { f64::NEG_INFINITY }
    }

    /// One that follows within the bounds. Entries below `negligible` times the largest are dropped where that is safe.
    pub fn inequality(&self, bounds: &[Interval], negligible: f64) -> Option<Inequality> {
        let is_open = |column: u32| !bounds[column as usize].is_point();
        let largest = self.terms().filter(|term| is_open(term.0)).map(|term| term.1.value.abs()).fold(0.0, f64::max);
        let (mut terms, mut bound) = (Vec::with_capacity(self.places.len()), self.bound);
        for (column, entry) in self.terms() {
            let (range, least) = (bounds[column as usize], entry.least_product(bounds[column as usize]));
            let reach = range.lower.abs().max(range.upper.abs());
            if least.is_finite() && (range.is_point() || entry.value.abs() <= negligible * largest) {
                bound.add(-least);
            } else if reach < 1e7 {
                bound.add(entry.error() * reach);
                terms.push((column, entry.value));
            } else {
                // The entry itself gives way, toward the end that has the smaller bound.
                let from_lower = range.lower.abs() <= range.upper.abs();
                bound.add(3.0 * entry.error() * range.lower.abs().min(range.upper.abs()));
                terms.push((column, if from_lower { entry.least() } else { entry.most() }));
            }
        }
        let is_sound = bound.most().is_finite() && terms.iter().all(|term| term.1.is_finite());
        terms.retain(|term| term.1 != 0.0);
        is_sound.then(|| Inequality { terms, bound: bound.most() })
    }
}
