//! What the values of binary columns imply: cliques, and bounds on other columns.

use crate::lp::safe::{Inequality, Rows, Sum};
use crate::lp::sparse::{Interval, Lines};

/// That a binary column has a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::lp) struct Literal(u32);

impl Literal {
    pub fn new(column: usize, value: bool) -> Self {
        Self(2 * column as u32 + u32::from(value))
    }

    pub fn column(self) -> usize {
        self.index() / 2
    }

    pub fn value(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn from_index(index: u32) -> Self {
        Self(index)
    }

    /// How true it is at a point.
    pub fn weight(self, point: &[f64]) -> f64 {
        if self.value() { point[self.column()] } else { 1.0 - point[self.column()] }
    }
}

/// A bound on a column of `offset + slope * binary`.
#[derive(Clone, Copy, Debug)]
pub(super) struct VariableBound {
    pub binary: u32,
    pub offset: f64,
    pub slope: f64,
}

impl VariableBound {
    pub fn at(&self, point: &[f64]) -> f64 {
        self.offset + self.slope * point[self.binary as usize]
    }

    pub fn inequality(&self, column: usize, high: bool) -> Inequality {
        let sign = if high { 1.0 } else { -1.0 };
        Inequality { terms: vec![(column as u32, sign), (self.binary, -sign * self.slope)], bound: sign * self.offset }
    }
}

/// More on one end of a column are not worth reading in each round.
const MOST_VARIABLE_BOUNDS: usize = 64;

#[derive(Clone, Debug, Default)]
pub(in crate::lp) struct Implications {
    /// At most one literal of each is true.
    cliques: Lines<()>,
    /// By column: the lower ones and the upper ones.
    variable_bounds: Vec<[Vec<VariableBound>; 2]>,
}

impl Implications {
    /// Those that single rows show.
    pub fn of(rows: &Rows, bounds: &[Interval], is_integer: &[bool]) -> Self {
        let mut found = Self { cliques: Lines::default(), variable_bounds: vec![Default::default(); bounds.len()] };
        let is_binary = |column: u32| is_integer[column as usize] && bounds[column as usize] == Interval::new(0.0, 1.0);
        for (row, sides) in rows.lines().iter().zip(rows.sides()) {
            for (sign, side) in [(1.0, sides.upper), (-1.0, -sides.lower)].into_iter().filter(|it| it.1.is_finite()) {
                if let [(a, first), (b, second)] = *row
                    && is_binary(a) != is_binary(b)
                {
                    let [(binary, step), (column, entry)] =
                        if is_binary(a) { [(a, first), (b, second)] } else { [(b, second), (a, first)] };
                    let high = sign * entry > 0.0;
                    let end = |value: f64| {
                        let mut end = Sum::default();
                        [side / (sign * entry), -value * step / entry].into_iter().for_each(|part| end.add(part));
                        if high { end.value() + 2.0 * end.error() } else { end.value() - 2.0 * end.error() }
                    };
                    found.add_variable_bound(column as usize, high, binary as usize, [end(0.0), end(1.0)]);
                }
                let mut slack = Sum::default();
                slack.add(side);
                row.iter().for_each(|&(column, entry)| slack.add(-bounds[column as usize].times(sign * entry).lower));
                let binaries = row.iter().filter(|term| is_binary(term.0));
                let weighted = binaries.map(|&(column, it)| (it.abs(), Literal::new(column as usize, sign * it > 0.0)));
                found.add_knapsack(weighted.collect(), slack.most() * (1.0 + 1e-14));
            }
        }
        found
    }

    fn add_knapsack(&mut self, mut items: Vec<(f64, Literal)>, capacity: f64) {
        items.sort_by(|a, b| b.0.total_cmp(&a.0));
        let heavy = 1 + items.windows(2).take_while(|pair| pair[0].0 + pair[1].0 > capacity).count();
        if heavy < 2 {
            return;
        }
        self.add_clique(items[..heavy].iter().map(|item| item.1));
        // Lighter items clash with fewer of the heavy ones. All of those cliques could take quadratic room.
        let mut room = 8 * items.len();
        for &(weight, literal) in &items[heavy..] {
            let clashing = items[..heavy].partition_point(|item| item.0 + weight > capacity);
            let Some(left) = room.checked_sub(clashing).filter(|_| clashing > 0) else { break };
            room = left;
            self.add_clique(items[..clashing].iter().map(|item| item.1).chain([literal]));
        }
    }

    pub fn add_clique(&mut self, literals: impl IntoIterator<Item = Literal>) {
        self.cliques.push(literals.into_iter().map(|literal| (literal.0, ())));
    }

    /// `ends` are the column's bounds when the binary is 0 and when it is 1.
    pub fn add_variable_bound(&mut self, column: usize, high: bool, binary: usize, ends: [f64; 2]) {
        let slope = ends[1] - ends[0];
        let is_exact = ends[0] == 0.0 || ends[1] == 0.0;
        let slope = if is_exact {
            slope
        } else if high {
            slope.next_up()
        } else {
            slope.next_down()
        };
        let bound = VariableBound { binary: binary as u32, offset: ends[0], slope };
        let known = &mut self.variable_bounds[column][usize::from(high)];
        if !slope.is_finite() {
        } else if let Some(old) = known.iter_mut().find(|old| old.binary == bound.binary) {
            let middle = |it: &VariableBound| it.offset + 0.5 * it.slope;
            if (middle(&bound) < middle(old)) == high {
                *old = bound;
            }
        } else if known.len() < MOST_VARIABLE_BOUNDS {
            known.push(bound);
        }
    }

    pub fn cliques(&self) -> &Lines<()> {
        &self.cliques
    }

    /// The one that is tightest at the point.
    pub(super) fn variable_bound(&self, column: usize, high: bool, point: &[f64]) -> Option<VariableBound> {
        let key = |bound: &VariableBound| bound.at(point) * if high { 1.0 } else { -1.0 };
        self.variable_bounds[column][usize::from(high)].iter().copied().min_by(|a, b| key(a).total_cmp(&key(b)))
    }
}
