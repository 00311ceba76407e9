//! A combination of rows as a mixed knapsack: an inequality over variables that are all at least zero.
//!
//! Each variable is the distance of a column, or of a row's activity, from one of its bounds.

use super::Point;
use super::implications::{Implications, VariableBound};
use crate::lp::safe::{Combination, Inequality, Sum};
use crate::lp::sparse::Interval;

/// An error is paid for with a width up to this, and else lowers the entry.
const PAYABLE_WIDTH: f64 = 1e7;
/// Entries of a cut that are smaller, against the largest, would only trouble the simplex method.
const NEGLIGIBLE: f64 = 1e-6;

#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    /// A column, or a row numbered after the columns.
    variable: u32,
    /// It is measured down from an upper bound.
    from_upper: bool,
    /// From the tightest variable bound, rather than the plain one.
    from_variable_bound: bool,
    pub entry: f64,
    /// At the point.
    pub value: f64,
    pub width: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Knapsack {
    pub integers: Vec<Item>,
    /// Their entries are negative: the others have been dropped.
    pub continuous: Vec<Item>,
    pub capacity: Sum,
}

impl Knapsack {
    /// Measures an integer from its other bound.
    pub fn complement(&mut self, index: usize) {
        let item = &mut self.integers[index];
        self.capacity.add(-item.entry * item.width);
        *item = Item { from_upper: !item.from_upper, entry: -item.entry, value: item.width - item.value, ..*item };
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.integers.clone_from(&other.integers);
        self.continuous.clone_from(&other.continuous);
        self.capacity = other.capacity;
    }
}

/// Converts between rows and knapsacks, for one point.
pub(super) struct Substitution<'a> {
    point: &'a Point<'a>,
    /// By column.
    variable_bounds: Vec<[Option<VariableBound>; 2]>,
    work: Combination,
    differs_as_cut_set: bool,
}

impl<'a> Substitution<'a> {
    pub fn new(point: &'a Point<'a>, implications: &Implications) -> Self {
        let tightest = |column: usize| {
            [false, true].map(|high| {
                let (plain, sign) = (point.bounds(column), if high { 1.0 } else { -1.0 });
                let plain = if high { plain.upper } else { plain.lower };
                let bound = implications.variable_bound(column, high, point.values())?;
                (sign * (bound.at(point.values()) - plain) <= 1e-9).then_some(bound)
            })
        };
        Self {
            point,
            variable_bounds: (0..point.columns()).map(tightest).collect(),
            work: Combination::default(),
            differs_as_cut_set: false,
        }
    }

    pub fn variable_bounds(&self) -> &[[Option<VariableBound>; 2]] {
        &self.variable_bounds
    }

    fn variable_bound(&self, variable: usize, high: bool) -> Option<VariableBound> {
        self.variable_bounds.get(variable).and_then(|both| both[usize::from(high)])
    }

    /// From the nearest lower bound, and from the nearest upper one.
    pub fn distances(&self, variable: usize) -> [f64; 2] {
        let (value, plain) = (self.point.values()[variable], self.point.bounds(variable));
        let end = |high, plain| self.variable_bound(variable, high).map_or(plain, |it| it.at(self.point.values()));
        [value - end(false, plain.lower), end(true, plain.upper) - value].map(|it| if it > 1e-9 { it } else { 0.0 })
    }

    /// Of the last equation.
    pub fn would_differ_as_cut_set(&self) -> bool {
        self.differs_as_cut_set
    }

    /// From the equation that `sign` times the terms is zero. `false` if a variable has no bound.
    pub fn transform(&mut self, equation: &Combination, sign: f64, as_cut_set: bool, knapsack: &mut Knapsack) -> bool {
        let point = self.point;
        self.differs_as_cut_set = false;
        knapsack.integers.clear();
        knapsack.continuous.clear();
        knapsack.capacity = Sum::default();
        self.work.reset(point.values().len());
        for (variable, entry) in equation.terms() {
            let (index, entry) = (variable as usize, if sign > 0.0 { entry } else { entry.negated() });
            let bounds = point.bounds(index);
            if bounds.is_point() || entry.value().abs() <= 1e-11 && bounds.width() < PAYABLE_WIDTH {
                knapsack.capacity.add(-entry.least_product(bounds));
                continue;
            }
            let [below, above] = self.distances(index);
            let value = point.values()[index];
            // An integer inside its bounds but on a variable bound does better as the slack of that.
            let is_hemmed = below.min(above) == 0.0 && bounds.violation(value) < -1e-6 && bounds.width() > 1.5;
            if point.is_integer(index) && !is_hemmed {
                let own = self.work.entry_mut(variable);
                own.add(entry.value());
                own.blur(entry.error());
                continue;
            }
            // The bound with which the term could be dropped.
            let weakest = entry.value() < 0.0;
            let nearest = if below == above { weakest } else { above < below };
            let is_flow = self.variable_bound(index, true).is_some() && below.is_finite();
            self.differs_as_cut_set |= is_flow && nearest != weakest;
            let from_upper = if as_cut_set && is_flow { weakest } else { nearest };
            let mut item = Item {
                variable,
                from_upper,
                from_variable_bound: false,
                entry: 0.0,
                value: if from_upper { above } else { below },
                width: bounds.width(),
            };
            let mut origin = if from_upper { bounds.upper } else { bounds.lower };
            if let Some(bound) = self.variable_bound(index, from_upper) {
                let binary = self.work.entry_mut(bound.binary);
                binary.add(entry.value() * bound.slope);
                binary.blur(entry.error() * bound.slope.abs());
                let far = if from_upper { bounds.lower } else { bounds.upper };
                item.width = (bound.offset - far).abs() + bound.slope.abs();
                (item.from_variable_bound, origin) = (true, bound.offset);
            }
            if !measure(&mut item, entry, origin, &mut knapsack.capacity) {
                return false;
            }
            knapsack.continuous.extend((item.entry < 0.0).then_some(item));
        }
        for (variable, entry) in self.work.terms() {
            let (bounds, value) = (point.bounds(variable as usize), point.values()[variable as usize]);
            let (below, above) = (value - bounds.lower, bounds.upper - value);
            let from_upper = above < below;
            let (value, width) = (below.min(above).max(0.0), bounds.width());
            let mut item = Item { variable, from_upper, from_variable_bound: false, entry: 0.0, value, width };
            if !measure(&mut item, entry, if from_upper { bounds.upper } else { bounds.lower }, &mut knapsack.capacity)
            {
                return false;
            }
            knapsack.integers.extend((item.entry != 0.0).then_some(item));
        }
        knapsack.capacity.most().is_finite()
    }

    /// Back to the columns. Each entry of the cut may be off by `error` times its size plus one.
    pub fn restore(&mut self, cut: &Knapsack, error: f64) -> Option<Inequality> {
        let point = self.point;
        self.work.reset(point.values().len());
        *self.work.bound_mut() = cut.capacity;
        for item in cut.integers.iter().chain(&cut.continuous).filter(|item| item.entry != 0.0) {
            let (variable, mut entry) = (item.variable as usize, item.entry);
            let error = error * (1.0 + entry.abs());
            if item.width < PAYABLE_WIDTH {
                self.work.bound_mut().add(error * item.width);
            } else {
                entry -= error;
            }
            let (factor, bounds) = (if item.from_upper { -entry } else { entry }, point.bounds(variable));
            let mut origin = if item.from_upper { bounds.upper } else { bounds.lower };
            if let Some(bound) = self.variable_bound(variable, item.from_upper).filter(|_| item.from_variable_bound) {
                self.work.entry_mut(bound.binary).add(-factor * bound.slope);
                origin = bound.offset;
            }
            self.work.bound_mut().add(factor * origin);
            match variable.checked_sub(point.columns()) {
                Some(row) => self.work.add_terms(&point.rows().lines()[row], factor),
                None => self.work.entry_mut(item.variable).add(factor),
            }
        }
        self.work.inequality(point.column_bounds(), NEGLIGIBLE)
    }
}

/// Gives the item its entry, and moves its origin to the right side.
fn measure(item: &mut Item, entry: Sum, origin: f64, capacity: &mut Sum) -> bool {
    capacity.add(-entry.least_product(Interval::point(origin)));
    let entry = if item.from_upper { entry.negated() } else { entry };
    if item.width < PAYABLE_WIDTH {
        capacity.add(entry.error() * item.width);
        item.entry = entry.value();
    } else {
        item.entry = entry.least();
    }
    origin.abs() < 1e12
}
