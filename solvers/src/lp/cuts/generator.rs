//! Makes the best cut that it can from one combination of rows.

use super::knapsack::{Knapsack, Substitution};
use super::{Point, covers, rounding};
use crate::lp::safe::{Combination, Inequality, Sum, fractionality};
use crate::lp::sparse::Interval;

/// The least distance by which a cut must remove the point.
pub(super) const LEAST_EFFICACY: f64 = 1e-4;
/// A cut over integers is given whole entries if they need be no larger.
const LARGEST_WHOLE_ENTRY: f64 = 1e4;

pub(super) struct Generator<'a> {
    point: &'a Point<'a>,
    substitution: Substitution<'a>,
    /// The rows so far, each less its activity, so that the terms add up to zero.
    equation: Combination,
    knapsack: Knapsack,
    cover: Knapsack,
    cuts: &'a mut Vec<Inequality>,
    work: usize,
}

impl<'a> Generator<'a> {
    pub fn new(point: &'a Point<'a>, substitution: Substitution<'a>, cuts: &'a mut Vec<Inequality>) -> Self {
        let (equation, knapsack, cover) = Default::default();
        Self { point, substitution, equation, knapsack, cover, cuts, work: point.values().len() }
    }

    pub fn work(&self) -> usize {
        self.work
    }

    pub fn clear(&mut self) {
        self.equation.reset(self.point.values().len());
    }

    pub fn add_row(&mut self, row: usize, multiplier: f64) {
        let entries = &self.point.rows().lines()[row];
        self.equation.add_terms(entries, multiplier);
        self.equation.entry_mut((self.point.columns() + row) as u32).add(-multiplier);
        self.work += 2 * entries.len();
    }

    pub fn terms(&self) -> impl ExactSizeIterator<Item = (u32, Sum)> {
        self.equation.terms()
    }

    /// How far a variable is from its nearest bound, variable ones included.
    pub fn freedom(&self, variable: usize) -> f64 {
        let [below, above] = self.substitution.distances(variable);
        below.min(above)
    }

    /// Tries the equation both ways round, and says whether that gave a cut. With `as_cut_set` it also tries it with
    /// each flow replaced by its capacity or by nothing.
    pub fn generate(&mut self, as_cut_set: bool) -> bool {
        let before = self.cuts.len();
        for sign in [1.0, -1.0] {
            let cut = self.cut(sign, false);
            self.cuts.extend(cut);
            if as_cut_set && self.substitution.would_differ_as_cut_set() {
                let cut = self.cut(sign, true);
                self.cuts.extend(cut);
            }
        }
        self.cuts.len() > before
    }

    fn cut(&mut self, sign: f64, as_cut_set: bool) -> Option<Inequality> {
        self.work += 20 * self.equation.terms().len() + 100;
        if !self.substitution.transform(&self.equation, sign, as_cut_set, &mut self.knapsack)
            || self.knapsack.integers.iter().all(|item| fractionality(item.value) < 1e-5)
        {
            return None;
        }
        self.work += 40 * self.knapsack.integers.len() + 300;
        self.cover.copy_from(&self.knapsack);
        let covered = covers::lift(&mut self.cover);
        let cut = match rounding::round(&mut self.knapsack, covered.unwrap_or(0.0).max(LEAST_EFFICACY) * 1.001) {
            Some(_) => self.substitution.restore(&self.knapsack, rounding::ERROR),
            None => self.substitution.restore(covered.and(Some(&self.cover))?, 0.0),
        };
        let mut cut = cut?;
        self.work += 30 * cut.terms.len();
        if cut.terms.iter().all(|term| self.point.is_integer(term.0 as usize)) {
            cut = whole_scale(&cut).and_then(|scale| cut.rounded(scale, self.point.column_bounds())).unwrap_or(cut);
        }
        tighten(&mut cut, self.point);
        (cut.violation(self.point.values()) > LEAST_EFFICACY * cut.norm()).then_some(cut)
    }
}

/// A factor that makes the entries nearly whole and not large.
fn whole_scale(cut: &Inequality) -> Option<f64> {
    let sizes = || cut.terms.iter().map(|term| term.1.abs());
    let (least, most) = (sizes().reduce(f64::min)?, sizes().reduce(f64::max)?);
    let mut unit = least;
    for size in sizes() {
        // Euclid's algorithm, with a tolerance.
        let mut other = size;
        while fractionality(other / unit) > 1e-7 {
            (other, unit) = (unit, unit * fractionality(other / unit));
            if most > LARGEST_WHOLE_ENTRY * unit {
                return None;
            }
        }
        unit = least / (least / unit).round();
    }
    (most <= LARGEST_WHOLE_ENTRY * unit).then(|| 1.0 / unit)
}

/// Where one step of an integer makes the cut redundant, its entry need be no larger than what does that.
fn tighten(cut: &mut Inequality, point: &Point) {
    let far = |column: u32, entry: f64| {
        let Interval { lower, upper } = point.bounds(column as usize);
        if entry > 0.0 { upper } else { lower }
    };
    let mut excess = Sum::default();
    excess.add(-cut.bound);
    cut.terms.iter().for_each(|&(column, entry)| excess.add(entry * far(column, entry)));
    let is_whole = excess.error() < 1e-6 && fractionality(cut.bound) == 0.0;
    let is_whole = is_whole && cut.terms.iter().all(|it| point.is_integer(it.0 as usize) && fractionality(it.1) == 0.0);
    let excess = if is_whole { excess.value() } else { excess.most() };
    let mut bound = Sum::default();
    bound.add(cut.bound);
    for (column, entry) in cut.terms.iter_mut().filter(|it| excess > 0.0 && it.1.abs() > 1.001 * excess) {
        if point.is_integer(*column as usize) {
            let (old, end) = (*entry, far(*column, *entry));
            *entry = excess.copysign(old);
            [*entry * end, -old * end].into_iter().for_each(|part| bound.add(part));
            cut.bound = if is_whole { bound.value() } else { bound.most() };
        }
    }
}
