//! A linear program in exact numbers.

use dashu_base::Gcd;

use super::{Interval, Lines, Parameters, Simplex};
use crate::Rational;

/// The values that a column or a row may take. `None` is no limit.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Range {
    pub lower: Option<Rational>,
    pub upper: Option<Rational>,
}

impl Range {
    pub fn new(lower: Option<Rational>, upper: Option<Rational>) -> Self {
        Self { lower, upper }
    }

    pub fn point(value: Rational) -> Self {
        Self::new(Some(value.clone()), Some(value))
    }

    /// The upper end if `high` is set.
    #[inline]
    pub fn end(&self, high: bool) -> Option<&Rational> {
        if high { self.upper.as_ref() } else { self.lower.as_ref() }
    }

    pub fn end_mut(&mut self, high: bool) -> &mut Option<Rational> {
        if high { &mut self.upper } else { &mut self.lower }
    }

    /// The value, if there is just one.
    #[inline]
    pub fn fixed(&self) -> Option<&Rational> {
        self.lower.as_ref().filter(|_| self.lower == self.upper)
    }

    pub fn is_empty(&self) -> bool {
        self.upper.is_some() && self.lower > self.upper
    }

    pub fn is_finite(&self) -> bool {
        self.lower.is_some() && self.upper.is_some()
    }

    pub fn contains(&self, value: &Rational) -> bool {
        self.lower.iter().all(|lower| lower <= value) && self.upper.iter().all(|upper| value <= upper)
    }

    pub fn intersection(&self, other: &Self) -> Self {
        Self::new(self.lower.clone().max(other.lower.clone()), self.upper.iter().chain(&other.upper).min().cloned())
    }

    /// The member that is nearest to a value.
    pub fn clamp(&self, value: Rational) -> Rational {
        self.upper.iter().cloned().fold(self.lower.iter().cloned().fold(value, Ord::max), Ord::min)
    }

    /// From its least to its greatest whole member.
    pub fn whole(&self) -> Self {
        let round = |end: &Rational, way: fn(&Rational) -> _| {
            if end.is_integer() { end.clone() } else { Rational::from(way(end)) }
        };
        Self::new(
            self.lower.as_ref().map(|end| round(end, Rational::ceil)),
            self.upper.as_ref().map(|end| round(end, Rational::floor)),
        )
    }

    /// `factor` is not zero.
    pub fn times(&self, factor: &Rational) -> Self {
        let end = |high: bool| self.end(high != factor.is_negative()).map(|end| end * factor);
        Self::new(end(false), end(true))
    }

    pub fn plus(&self, amount: &Rational) -> Self {
        Self::new(self.lower.as_ref().map(|end| end + amount), self.upper.as_ref().map(|end| end + amount))
    }

    pub(super) fn approximation(&self) -> Interval {
        let (lower, upper) = (self.lower.as_ref().map(approximate), self.upper.as_ref().map(approximate));
        Interval::new(lower.unwrap_or(f64::NEG_INFINITY), upper.unwrap_or(f64::INFINITY))
    }
}

/// Finite, and far enough from overflow to be multiplied.
pub(super) fn approximate(value: &Rational) -> f64 {
    value.to_f64().clamp(-1e60, 1e60)
}

/// The least positive number that makes all the values whole.
pub(super) fn common_denominator<'a>(values: impl Iterator<Item = &'a Rational>) -> Rational {
    let mut common = Rational::ONE;
    for value in values.filter(|value| !value.is_integer()) {
        match (common.to_i64(), value.small_parts()) {
            (Some(common), Some((_, denominator))) if common % denominator == 0 => {}
            _ => {
                let (so_far, denominator) = (common.numerator(), value.denominator());
                common *= Rational::from(&denominator / (&so_far).gcd(&denominator));
            }
        }
    }
    common
}

/// The greatest number of which all the values are whole multiples; 1 if they are all zero.
pub(super) fn common_unit<'a>(values: impl Iterator<Item = &'a Rational>) -> Rational {
    let mut unit = Rational::ZERO;
    for value in values.filter(|value| !value.is_zero()) {
        if unit.is_zero() {
            unit = value.abs();
        } else if !(unit.is_one() && value.is_integer()) {
            unit /= Rational::from((value / &unit).denominator());
        }
    }
    if unit.is_zero() { Rational::ONE } else { unit }
}

/// Whether a column must be whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Continuous,
    /// Whole, but mostly so of itself once the others are.
    Implied,
    Integer,
}

/// Minimise the cost of the columns within their bounds, with each row's activity within its sides.
#[derive(Clone, Debug, Default)]
pub struct Program {
    bounds: Vec<Range>,
    costs: Vec<Rational>,
    rows: Lines<Rational>,
    sides: Vec<Range>,
}

impl Program {
    pub fn add_column(&mut self, bounds: Range, cost: Rational) -> usize {
        self.bounds.push(bounds);
        self.costs.push(cost);
        self.bounds.len() - 1
    }

    /// The row names a column at most once.
    pub fn add_row(&mut self, row: impl IntoIterator<Item = (u32, Rational)>, sides: Range) -> usize {
        self.rows.push(row.into_iter().filter(|entry| !entry.1.is_zero()));
        self.sides.push(sides);
        self.sides.len() - 1
    }

    pub fn truncate_rows(&mut self, count: usize) {
        self.rows.truncate(count);
        self.sides.truncate(count);
    }

    pub fn set_bounds(&mut self, column: usize, bounds: Range) {
        self.bounds[column] = bounds;
    }

    pub fn set_cost(&mut self, column: usize, cost: Rational) {
        self.costs[column] = cost;
    }

    pub fn bounds(&self) -> &[Range] {
        &self.bounds
    }

    pub fn costs(&self) -> &[Rational] {
        &self.costs
    }

    pub fn rows(&self) -> &Lines<Rational> {
        &self.rows
    }

    pub fn sides(&self) -> &[Range] {
        &self.sides
    }

    /// Of a column, or of a row numbered after the columns.
    pub(super) fn range(&self, variable: usize) -> &Range {
        self.bounds.get(variable).unwrap_or_else(|| &self.sides[variable - self.bounds.len()])
    }

    pub fn cost_of(&self, point: &[Rational]) -> Rational {
        self.costs.iter().zip(point).map(|(cost, value)| cost * value).sum()
    }

    pub fn is_satisfied_by(&self, point: &[Rational]) -> bool {
        let activity = |row: &[(u32, Rational)]| row.iter().map(|(at, value)| value * &point[*at as usize]).sum();
        self.bounds.iter().zip(point).all(|(bounds, value)| bounds.contains(value))
            && self.rows.iter().zip(&self.sides).all(|(row, sides)| sides.contains(&activity(row)))
    }

    /// The nearest program in floating point.
    pub(super) fn simplex(&self, parameters: &Parameters) -> Simplex {
        let [bounds, sides] =
            [&self.bounds, &self.sides].map(|it| it.iter().map(Range::approximation).collect::<Vec<_>>());
        let rows = self.rows.iter().map(|row| row.iter().map(|(at, value)| (*at, approximate(value)))).collect();
        let mut simplex = Simplex::new(&bounds, &rows, &sides, parameters);
        simplex.set_objective(&self.costs.iter().map(approximate).collect::<Vec<_>>());
        simplex
    }
}
