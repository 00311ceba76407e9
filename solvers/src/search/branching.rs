//! Branching: which variable to decide on next, and how to divide its domain.

use std::cmp::Reverse;

use crate::fd::{Decision, Domains, Fd, IntVar, MAX_VALUE, Test};
use crate::{Outcome, Stop};

/// How far from zero the search of an unbounded domain goes at first.
const FIRST_PIECE: i64 = 64;

/// Ties go to the leftmost variable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum VariableChoice {
    #[default]
    Leftmost,
    /// The smallest domain.
    FirstFail,
    /// The smallest domain, then the most constraints: `ffc`.
    MostConstrained,
    /// The largest domain.
    AntiFirstFail,
    /// The smallest lower bound: `mini`.
    SmallestMin,
    /// The largest upper bound: `maxi`.
    LargestMax,
    /// The most constraints.
    Occurrence,
    /// The smallest domain for the number of its constraints and of their failures.
    DomWdeg,
    /// The widest step from the smallest value to the next.
    MaxRegret,
    Random,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ValueChoice {
    #[default]
    Up,
    Down,
    /// The lower half first.
    BisectUp,
    BisectDown,
    /// The middle member; the lower of two.
    Median,
    /// The member nearest the mean of the bounds; the lower of two.
    Middle,
    Random,
    /// The first range of a domain with gaps; else the lower half.
    Interval,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Strategy {
    pub variable: VariableChoice,
    pub value: ValueChoice,
    /// Stay with a variable until it is fixed, rather than choosing again after each decision: `enum`.
    pub enumerate: bool,
    /// Search an unbounded domain outwards, in ever wider pieces, rather than stop with an error.
    pub splits_unbounded: bool,
    pub seed: u64,
}

impl Strategy {
    /// Whether it takes its variables from left to right, and their values from one end.
    pub(super) fn is_ordered(&self) -> bool {
        use ValueChoice::{BisectDown, BisectUp, Down, Up};
        self.variable == VariableChoice::Leftmost && matches!(self.value, Up | Down | BisectUp | BisectDown)
    }
}

/// Variables that one strategy labels.
#[derive(Clone, Debug)]
pub struct Phase {
    pub vars: Vec<IntVar>,
    pub strategy: Strategy,
}

/// How far a phase has come at one node of the search.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cursor {
    /// The variables before this position are fixed.
    first_open: u32,
    /// The position of the variable that is being enumerated.
    current: Option<u32>,
    /// Being part of the node, it gives one path through a search the same numbers every time.
    random_state: u64,
}

impl Cursor {
    fn random_below(&mut self, limit: u64) -> u64 {
        let mut generator = fastrand::Rng::with_seed(self.random_state);
        let number = generator.u64(..limit);
        self.random_state = generator.get_seed();
        number
    }
}

impl Phase {
    pub(super) fn start(&self) -> Cursor {
        Cursor { first_open: 0, current: None, random_state: self.strategy.seed }
    }

    /// `None` once all its variables are fixed. Either the decision or its negation narrows the domain.
    #[inline]
    pub(super) fn next_decision(&self, fd: &Fd, cursor: &mut Cursor) -> Outcome<Option<Decision>> {
        let Some(var) = self.choose_variable(fd, cursor) else { return Ok(None) };
        let domains = fd.domains();
        if !domains.is_bounded(var) {
            return if self.strategy.splits_unbounded {
                next_piece(fd, var).map(Some)
            } else {
                Err(Stop::UnboundedDomain)
            };
        }
        let (min, max) = domains.bounds(var);
        let middle = min + (max - min) / 2;
        let (test, value) = match self.strategy.value {
            ValueChoice::Up => (Test::Equal, min),
            ValueChoice::Down => (Test::Equal, max),
            ValueChoice::BisectUp => (Test::AtMost, middle),
            ValueChoice::BisectDown => (Test::AtLeast, middle + 1),
            ValueChoice::Interval => (
                Test::AtMost,
                domains.ranges(var).next().map(|range| range.1).filter(|&end| end < max).unwrap_or(middle),
            ),
            ValueChoice::Median => (Test::Equal, nth_value(domains, var, (domains.size(var) - 1) / 2)),
            ValueChoice::Middle => {
                let below = domains.previous_value(var, middle).unwrap_or(min);
                let above = domains.next_value(var, middle + 1).unwrap_or(max);
                (Test::Equal, if below - min >= max - above { below } else { above })
            }
            ValueChoice::Random => (Test::Equal, nth_value(domains, var, cursor.random_below(domains.size(var)))),
        };
        Ok(Some(Decision { var, test, value }))
    }

    #[inline]
    fn choose_variable(&self, fd: &Fd, cursor: &mut Cursor) -> Option<IntVar> {
        if let Some(var) = cursor.current.map(|position| fd.representative(self.vars[position as usize]))
            && !fd.domains().is_fixed(var)
        {
            return Some(var);
        }
        cursor.first_open = self.candidates(fd, cursor.first_open as usize).next()?.0 as u32;
        let position = self.choose_position(fd, cursor);
        cursor.current = self.strategy.enumerate.then_some(position as u32);
        Some(fd.representative(self.vars[position]))
    }

    #[inline]
    fn choose_position(&self, fd: &Fd, cursor: &mut Cursor) -> usize {
        let (domains, first) = (fd.domains(), cursor.first_open as usize);
        match self.strategy.variable {
            VariableChoice::Leftmost => first,
            VariableChoice::FirstFail => self.least(fd, first, Some(2), |var| domains.size(var)),
            VariableChoice::MostConstrained => {
                let smallest = self.candidates(fd, first).map(|(_, var)| domains.size(var)).min();
                let degree = |var| (Some(domains.size(var)) == smallest).then(|| fd.dynamic_degree(var));
                self.least(fd, first, None, |var| Reverse(degree(var)))
            }
            VariableChoice::AntiFirstFail => self.least(fd, first, None, |var| Reverse(domains.size(var))),
            VariableChoice::SmallestMin => self.least(fd, first, None, |var| domains.min(var)),
            VariableChoice::LargestMax => self.least(fd, first, None, |var| Reverse(domains.max(var))),
            VariableChoice::Occurrence => self.least(fd, first, None, |var| Reverse(fd.dynamic_degree(var))),
            VariableChoice::DomWdeg => self.least(fd, first, None, |var| {
                let weight = (fd.weighted_degree(var) as f64).max(0.5);
                if domains.is_bounded(var) { domains.size(var) as f64 / weight } else { f64::MAX }
            }),
            VariableChoice::MaxRegret => self.least(fd, first, None, |var| {
                Reverse(domains.next_value(var, domains.min(var) + 1).map(|second| second - domains.min(var)))
            }),
            VariableChoice::Random => {
                let rank = cursor.random_below(self.candidates(fd, first).count() as u64);
                self.candidates(fd, first).nth(rank as usize).map_or(first, |(position, _)| position)
            }
        }
    }

    /// The open variables from `first` on, with their positions.
    #[inline(always)]
    fn candidates<'a>(&'a self, fd: &'a Fd, first: usize) -> impl Iterator<Item = (usize, IntVar)> + 'a {
        let vars = self.vars[first..].iter().map(|&var| fd.representative(var));
        (first..).zip(vars).filter(|&(_, var)| !fd.domains().is_fixed(var))
    }

    /// The position of the first candidate with the least key. No key is less than `floor`.
    #[inline(always)]
    fn least<Key: PartialOrd + Copy>(
        &self,
        fd: &Fd,
        first: usize,
        floor: Option<Key>,
        key: impl Fn(IntVar) -> Key,
    ) -> usize {
        let (mut best, mut least) = (first, None);
        for (position, var) in self.candidates(fd, first) {
            let key = key(var);
            if least.is_none_or(|least| key < least) {
                (best, least) = (position, Some(key));
                if least == floor {
                    break;
                }
            }
        }
        best
    }
}

/// A decision that bounds one end of an unbounded domain.
#[cold]
fn next_piece(fd: &Fd, var: IntVar) -> Outcome<Decision> {
    let beyond = |end: i64| if end < 0 { 0 } else { end.saturating_mul(2).saturating_add(FIRST_PIECE) };
    let (test, value) = match (fd.min(var), fd.max(var)) {
        (Some(min), _) => (Test::AtMost, beyond(min)),
        (None, Some(max)) => (Test::AtLeast, -beyond(-max)),
        (None, None) => (Test::AtLeast, -FIRST_PIECE),
    };
    if value.abs() < MAX_VALUE { Ok(Decision { var, test, value }) } else { Err(Stop::OutOfRange) }
}

fn nth_value(domains: &Domains, var: IntVar, mut rank: u64) -> i64 {
    for (min, max) in domains.ranges(var) {
        match rank.checked_sub((max - min) as u64 + 1) {
            Some(rest) => rank = rest,
            None => return min + rank as i64,
        }
    }
    domains.max(var)
}
