//! Choosing the next decision of a search. The caller owns the choice points.

use super::record::Term;
use super::trail::Cell;
use super::watches::Span;
use super::{Constraint, Fd, IntLinear, IntVar, MAX_VALUE, Outcome, Relation, Stop, Watchdog};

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Labeling(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    Equal,
    NotEqual,
    AtMost,
    AtLeast,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decision {
    pub var: IntVar,
    pub test: Test,
    pub value: i64,
}

impl Decision {
    #[inline]
    pub fn negated(self) -> Self {
        let (test, value) = match self.test {
            Test::Equal => (Test::NotEqual, self.value),
            Test::NotEqual => (Test::Equal, self.value),
            Test::AtMost => (Test::AtLeast, self.value.saturating_add(1)),
            Test::AtLeast => (Test::AtMost, self.value.saturating_sub(1)),
        };
        Self { var: self.var, test, value }
    }

    fn constraint(self) -> Constraint {
        let relation = match self.test {
            Test::Equal => Relation::Equal,
            Test::NotEqual => Relation::NotEqual,
            Test::AtMost => Relation::LessOrEqual,
            Test::AtLeast => Relation::GreaterOrEqual,
        };
        let sum = IntLinear { terms: vec![(1.into(), self.var)], constant: (-i128::from(self.value)).into() };
        Constraint::Linear { sum, relation }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Search {
    pub vars: Span,
    pub strategy: Strategy,
    pub cells: Cell,
}

/// The cells of a search: how many variables at the front are fixed, one more than the position of the variable being
/// enumerated, and the state of the random generator.
const FIXED_PREFIX: usize = 0;
const CURRENT: usize = 1;
const RANDOM_STATE: usize = 2;
pub(super) const SEARCH_CELLS: usize = 3;

impl Fd {
    pub fn start_labeling(&mut self, vars: &[IntVar], strategy: Strategy) -> Labeling {
        if vars.len() > 1 {
            self.strengthen_for(strategy);
        }
        self.add_search(vars, strategy)
    }

    pub(super) fn add_search(&mut self, vars: &[IntVar], strategy: Strategy) -> Labeling {
        self.prepare_to_grow();
        let span = Span { start: self.terms.len() as u32, length: vars.len() as u32 };
        self.terms.extend(vars.iter().map(|&var| Term { coefficient: 1, var }));
        let cells = self.domains.new_cells(SEARCH_CELLS, 0);
        self.domains.set(cells.at(RANDOM_STATE), strategy.seed as i64);
        self.counts_failures |= strategy.variable == VariableChoice::DomWdeg;
        self.searches.push(Search { vars: span, strategy, cells });
        Labeling(self.searches.len() as u32 - 1)
    }

    /// `None` once all its variables are fixed. Either the decision or its negation narrows the domain.
    pub fn next_decision(&mut self, labeling: Labeling) -> Outcome<Option<Decision>> {
        let search = self.searches[labeling.0 as usize];
        let Some(var) = self.choose_variable(&search) else { return Ok(None) };
        if !self.domains.is_bounded(var) {
            return if search.strategy.splits_unbounded {
                self.next_piece(var).map(Some)
            } else {
                Err(Stop::UnboundedDomain)
            };
        }
        let (min, max) = self.domains.bounds(var);
        let middle = min + (max - min) / 2;
        let (test, value) = match search.strategy.value {
            ValueChoice::Up => (Test::Equal, min),
            ValueChoice::Down => (Test::Equal, max),
            ValueChoice::BisectUp => (Test::AtMost, middle),
            ValueChoice::BisectDown => (Test::AtLeast, middle + 1),
            ValueChoice::Interval => (
                Test::AtMost,
                self.domains.ranges(var).next().map(|range| range.1).filter(|&end| end < max).unwrap_or(middle),
            ),
            ValueChoice::Median => (Test::Equal, self.nth_value(var, (self.domains.size(var) - 1) / 2)),
            ValueChoice::Middle => {
                let below = self.domains.previous_value(var, middle).unwrap_or(min);
                let above = self.domains.next_value(var, middle + 1).unwrap_or(max);
                (Test::Equal, if below - min >= max - above { below } else { above })
            }
            ValueChoice::Random => {
                let rank = self.random_below(&search, self.domains.size(var));
                (Test::Equal, self.nth_value(var, rank))
            }
        };
        Ok(Some(Decision { var, test, value }))
    }

    /// A decision that bounds one end of an unbounded domain.
    #[cold]
    fn next_piece(&self, var: IntVar) -> Outcome<Decision> {
        let beyond = |end: i64| if end < 0 { 0 } else { end.saturating_mul(2).saturating_add(FIRST_PIECE) };
        let (test, value) = match (self.min(var), self.max(var)) {
            (Some(min), _) => (Test::AtMost, beyond(min)),
            (None, Some(max)) => (Test::AtLeast, -beyond(-max)),
            (None, None) => (Test::AtLeast, -FIRST_PIECE),
        };
        if value.abs() < MAX_VALUE { Ok(Decision { var, test, value }) } else { Err(Stop::OutOfRange) }
    }

    pub fn decide(&mut self, decision: Decision, watchdog: &mut Watchdog) -> Outcome {
        if self.tracer.is_on() {
            return self.post(decision.constraint(), watchdog);
        }
        watchdog.spend(1)?;
        let var = self.representative(decision.var);
        match decision.test {
            Test::Equal => self.domains.assign(var, decision.value),
            Test::NotEqual => self.domains.remove(var, decision.value),
            Test::AtMost => self.domains.set_max(var, decision.value),
            Test::AtLeast => self.domains.set_min(var, decision.value),
        }?;
        self.propagate(watchdog)
    }

    fn choose_variable(&mut self, search: &Search) -> Option<IntVar> {
        let terms = &self.terms[search.vars.range()];
        let open =
            |position: usize| Some(self.representative(terms[position].var)).filter(|&var| !self.domains.is_fixed(var));
        if search.strategy.enumerate
            && let Some(position) = (self.domains.get(search.cells.at(CURRENT)) as usize).checked_sub(1)
            && let Some(var) = open(position)
        {
            return Some(var);
        }
        let known = self.domains.get(search.cells.at(FIXED_PREFIX)) as usize;
        let first = (known..terms.len()).find(|&position| open(position).is_some())?;
        if first != known {
            self.domains.set(search.cells.at(FIXED_PREFIX), first as i64);
        }
        let position = self.choose_position(search, first);
        if search.strategy.enumerate {
            self.domains.set(search.cells.at(CURRENT), position as i64 + 1);
        }
        Some(self.representative(self.terms[search.vars.start as usize + position].var))
    }

    /// The variable at `first` is open, and those before it are fixed.
    #[inline]
    fn choose_position(&mut self, search: &Search, first: usize) -> usize {
        use std::cmp::Reverse;
        let domains = &self.domains;
        match search.strategy.variable {
            VariableChoice::Leftmost => first,
            VariableChoice::FirstFail => self.least(search, first, Some(2), |var| domains.size(var)),
            VariableChoice::MostConstrained => {
                let smallest = self.candidates(search, first).map(|(_, var)| domains.size(var)).min();
                let degree = |var| (Some(domains.size(var)) == smallest).then(|| self.live_occurrences(var));
                self.least(search, first, None, |var| Reverse(degree(var)))
            }
            VariableChoice::AntiFirstFail => self.least(search, first, None, |var| Reverse(domains.size(var))),
            VariableChoice::SmallestMin => self.least(search, first, None, |var| domains.min(var)),
            VariableChoice::LargestMax => self.least(search, first, None, |var| Reverse(domains.max(var))),
            VariableChoice::Occurrence => self.least(search, first, None, |var| Reverse(self.live_occurrences(var))),
            VariableChoice::DomWdeg => self.least(search, first, None, |var| {
                let weight = self.variables[var.index()].failures + self.watches.occurrences(var) as u64;
                if domains.is_bounded(var) { domains.size(var) as f64 / (weight as f64).max(0.5) } else { f64::MAX }
            }),
            VariableChoice::MaxRegret => self.least(search, first, None, |var| {
                Reverse(domains.next_value(var, domains.min(var) + 1).map(|second| second - domains.min(var)))
            }),
            VariableChoice::Random => {
                let rank = self.random_below(search, self.candidates(search, first).count() as u64);
                self.candidates(search, first).nth(rank as usize).map_or(first, |(position, _)| position)
            }
        }
    }

    /// The open variables from `first` on, with their positions.
    #[inline(always)]
    fn candidates(&self, search: &Search, first: usize) -> impl Iterator<Item = (usize, IntVar)> + '_ {
        let vars = self.terms[search.vars.range()][first..].iter().map(|term| self.representative(term.var));
        (first..).zip(vars).filter(|&(_, var)| !self.domains.is_fixed(var))
    }

    /// The position of the first candidate with the least key. No key is less than `floor`.
    #[inline(always)]
    fn least<Key: PartialOrd + Copy>(
        &self,
        search: &Search,
        first: usize,
        floor: Option<Key>,
        key: impl Fn(IntVar) -> Key,
    ) -> usize {
        let (mut best, mut least) = (first, None);
        for (position, var) in self.candidates(search, first) {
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

    /// How many constraints tie `var` to another open variable.
    fn live_occurrences(&self, var: IntVar) -> usize {
        let ties = |id| self.scope(id).any(|other| other != var && !self.domains.is_fixed(other));
        self.watches.naming(var).filter(|&id| !self.agenda.is_retired(id) && ties(id)).count()
    }

    fn nth_value(&self, var: IntVar, mut rank: u64) -> i64 {
        for (min, max) in self.domains.ranges(var) {
            match rank.checked_sub((max - min) as u64 + 1) {
                Some(rest) => rank = rest,
                None => return min + rank as i64,
            }
        }
        self.domains.max(var)
    }

    /// The generator is reversible, so the same path through a search always meets the same numbers.
    fn random_below(&mut self, search: &Search, limit: u64) -> u64 {
        let cell = search.cells.at(RANDOM_STATE);
        let mut generator = fastrand::Rng::with_seed(self.domains.get(cell) as u64);
        let number = generator.u64(..limit);
        self.domains.set(cell, generator.get_seed() as i64);
        number
    }

    /// Notes a failure of constraint `id` for `dom_wdeg`. The counts survive undoing.
    #[inline]
    pub(super) fn blame(&mut self, id: u32) {
        if self.counts_failures {
            let record = &self.records[id as usize];
            for var in self.terms[record.terms.range()].iter().map(|term| term.var).chain(record.truth) {
                self.variables[var.index()].failures += 1;
            }
        }
    }

    #[inline]
    pub(super) fn blame_variables(&mut self, vars: [IntVar; 2]) {
        if self.counts_failures {
            vars.into_iter().for_each(|var| self.variables[var.index()].failures += 1);
        }
    }
}
