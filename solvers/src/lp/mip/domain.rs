//! The bounds of the columns at a node, with bound propagation (Savelsbergh 1994) and a trail.
//!
//! The running activities drift, and only say when a row is worth reading. What follows from a row is computed afresh,
//! with its rounding errors on the safe side.

use std::collections::VecDeque;

use super::model::Model;
use crate::lp::safe::{Inequality, LARGEST_WHOLE, ROUNDING, floor};
use crate::lp::{Interval, Lines};

/// A bound on a column: an upper one if `high` is set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Bound {
    pub column: u32,
    pub high: bool,
    pub value: f64,
}

impl Bound {
    pub fn new(column: usize, high: bool, value: f64) -> Self {
        Self { column: column as u32, high, value }
    }

    /// For an integer column.
    pub fn negated(self) -> Self {
        Self { high: !self.high, value: self.value + if self.high { 1.0 } else { -1.0 }, ..self }
    }
}

/// A sum of terms that is at most `bound`.
#[derive(Clone, Copy, Debug, Default)]
struct Constraint {
    bound: f64,
    /// The least activity of the terms that have one, and how many have none.
    least: f64,
    endless: u32,
    /// With more slack than this nothing follows.
    widest: f64,
    is_waiting: bool,
}

/// The first constraint says that the objective is within the cutoff.
const OBJECTIVE: usize = 0;

#[derive(Clone, Debug)]
pub(super) struct Domain {
    bounds: Vec<Interval>,
    is_integer: Vec<bool>,
    terms: Lines<f64>,
    constraints: Vec<Constraint>,
    /// By column and end: the constraints whose least activity depends on it, with the entries.
    watchers: Lines<f64>,
    waiting: VecDeque<u32>,
    /// The bounds as they were.
    trail: Vec<Bound>,
    /// The columns whose bounds have changed since they were last taken.
    changed: Vec<u32>,
    is_changed: Vec<bool>,
    work: u64,
}

impl Domain {
    pub fn new(model: &Model) -> Self {
        let mut domain = Self {
            bounds: model.bounds().to_vec(),
            is_integer: model.is_integer().to_vec(),
            terms: Lines::default(),
            constraints: Vec::new(),
            watchers: Lines::default(),
            waiting: VecDeque::new(),
            trail: Vec::new(),
            changed: Vec::new(),
            is_changed: vec![false; model.columns()],
            work: 0,
        };
        domain.add(model.costs().iter().copied(), f64::INFINITY);
        for (row, sides) in model.rows().lines().iter().zip(model.rows().sides()) {
            for (sign, side) in [(1.0, sides.upper), (-1.0, -sides.lower)].into_iter().filter(|it| it.1.is_finite()) {
                domain.add(row.iter().map(|&(column, entry)| (column, sign * entry)), side);
            }
        }
        domain.add_all(&[]);
        domain
    }

    fn add(&mut self, terms: impl Iterator<Item = (u32, f64)>, bound: f64) {
        self.terms.push(terms);
        self.constraints.push(Constraint { bound, ..Constraint::default() });
    }

    /// At the root. Every constraint is read again.
    pub fn add_all(&mut self, inequalities: &[Inequality]) {
        inequalities.iter().for_each(|it| self.add(it.terms.iter().copied(), it.bound));
        let watched = |&(column, entry): &(u32, f64)| (2 * column + u32::from(entry < 0.0), entry);
        let ends: Lines<f64> = self.terms.iter().map(|terms| terms.iter().map(watched)).collect();
        self.watchers = ends.transposed(2 * self.bounds.len());
        for (index, (constraint, terms)) in self.constraints.iter_mut().zip(self.terms.iter()).enumerate() {
            let reach = |&(column, entry): &(u32, f64)| entry.abs() * self.bounds[column as usize].width();
            constraint.widest = terms.iter().map(reach).fold(0.0, f64::max) * (1.0 - 1e-9);
            if !std::mem::replace(&mut constraint.is_waiting, true) {
                self.waiting.push_back(index as u32);
            }
        }
    }

    pub fn bounds(&self) -> &[Interval] {
        &self.bounds
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// The columns that have changed since the mark, with repeats.
    pub fn changed_since(&self, mark: usize) -> impl Iterator<Item = usize> {
        self.trail[mark..].iter().map(|old| old.column as usize)
    }

    pub fn undo(&mut self, mark: usize) {
        while self.trail.len() > mark
            && let Some(old) = self.trail.pop()
        {
            self.replace::<false>(old);
        }
    }

    pub fn take_changed(&mut self, mut take: impl FnMut(usize, Interval)) {
        for column in self.changed.drain(..).map(|column| column as usize) {
            self.is_changed[column] = false;
            take(column, self.bounds[column]);
        }
    }

    /// It takes effect at the next propagation.
    pub fn set_cutoff(&mut self, cutoff: f64) {
        let objective = &mut self.constraints[OBJECTIVE];
        objective.bound = cutoff;
        if !std::mem::replace(&mut objective.is_waiting, true) {
            self.waiting.push_back(OBJECTIVE as u32);
        }
    }

    /// Returns the old bound.
    #[inline]
    fn replace<const WAKES: bool>(&mut self, new: Bound) -> f64 {
        let column = new.column as usize;
        let bounds = &mut self.bounds[column];
        let old = std::mem::replace(if new.high { &mut bounds.upper } else { &mut bounds.lower }, new.value);
        let finite = |value: f64| if value.is_finite() { value } else { 0.0 };
        let (step, endless) =
            (finite(new.value) - finite(old), i32::from(old.is_finite()) - i32::from(new.value.is_finite()));
        let watchers = &self.watchers[2 * column + usize::from(new.high)];
        for &(index, entry) in watchers {
            let constraint = &mut self.constraints[index as usize];
            constraint.least += entry * step;
            constraint.endless = constraint.endless.wrapping_add_signed(endless);
            if WAKES
                && constraint.bound - constraint.least < constraint.widest
                && !constraint.is_waiting
                && constraint.endless <= 1
            {
                constraint.is_waiting = true;
                self.waiting.push_back(index);
            }
        }
        self.work += 8 + 2 * watchers.len() as u64;
        if !std::mem::replace(&mut self.is_changed[column], true) {
            self.changed.push(new.column);
        }
        old
    }

    /// `false` if the column would have no value. It does not propagate.
    #[must_use]
    pub fn restrict(&mut self, bound: Bound) -> bool {
        let Interval { lower, upper } = self.bounds[bound.column as usize];
        if if bound.high { bound.value < lower } else { bound.value > upper } {
            return false;
        }
        if if bound.high { bound.value < upper } else { bound.value > lower } {
            let value = self.replace::<true>(bound);
            self.trail.push(Bound { value, ..bound });
        }
        true
    }

    /// `false` if no solution within the cutoff is left.
    #[must_use]
    pub fn decide(&mut self, bound: Bound) -> bool {
        self.restrict(bound) && self.propagate()
    }

    #[must_use]
    pub fn fix(&mut self, column: usize, value: f64) -> bool {
        self.restrict(Bound::new(column, false, value)) && self.decide(Bound::new(column, true, value))
    }

    #[must_use]
    pub fn propagate(&mut self) -> bool {
        let mut is_feasible = true;
        while let Some(index) = self.waiting.pop_front() {
            self.constraints[index as usize].is_waiting = false;
            is_feasible = is_feasible && self.read(index as usize);
        }
        is_feasible
    }

    fn read(&mut self, index: usize) -> bool {
        let (mut least, mut size, mut endless, mut widest) = (0.0, 0.0, 0, 0.0);
        let terms = &self.terms[index];
        for &(column, entry) in terms {
            let bounds = self.bounds[column as usize];
            let (term, reach) =
                (entry * if entry > 0.0 { bounds.lower } else { bounds.upper }, entry.abs() * bounds.width());
            widest = if reach > widest { reach } else { widest };
            if term.is_finite() {
                (least, size) = (least + term, size + term.abs());
            } else {
                endless += 1;
            }
        }
        let (constraint, length) = (&mut self.constraints[index], terms.len());
        (constraint.least, constraint.endless) = (least, endless);
        self.work += 10 + 3 * length as u64;
        let slack = constraint.bound - least + ROUNDING * (length + 4) as f64 * (size + constraint.bound.abs());
        if endless > 1 || slack >= widest || endless == 0 && slack < 0.0 {
            return endless > 0 || slack >= 0.0;
        }
        for place in 0..length {
            let (column, entry) = self.terms[index][place];
            let (bounds, high) = (self.bounds[column as usize], entry > 0.0);
            let (from, old) = if high { (bounds.lower, bounds.upper) } else { (-bounds.upper, -bounds.lower) };
            if if endless == 0 { entry.abs() * (old - from) <= slack } else { from.is_finite() } {
                continue;
            }
            let (start, room) = (if endless == 0 { from } else { 0.0 }, slack / entry.abs());
            let new = start + room + 2.0 * ROUNDING * (start.abs() + room.abs());
            let is_integer = self.is_integer[column as usize];
            // Small gains on wide ranges could go on for ever.
            let width = if from.is_finite() { old - from } else { old.abs().max(1.0) };
            let least_gain = if !is_integer {
                (0.3 * width).max(1e-5)
            } else if width > 1000.0 {
                0.05 * width
            } else {
                0.0
            };
            if new.abs() < LARGEST_WHOLE {
                let new = if is_integer { floor(new) } else { new };
                if (old.is_infinite() || old - new > least_gain)
                    && !self.restrict(Bound { column, high, value: if high { new } else { 0.0 - new } })
                {
                    return false;
                }
            }
        }
        true
    }
}
