//! A place in the search, as plain data.

use bincode::{Decode, Encode};
use toy_solvers::{Decision, IntVar, Test};

const TESTS: [Test; 4] = [Test::Equal, Test::NotEqual, Test::AtMost, Test::AtLeast];

/// The way to a place in the search, and what is to be searched from there.
///
/// Choice points are numbered along their branch. One that is no longer alive has taken its alternative, so a run of
/// alternatives takes no room however long it is.
#[derive(Clone, Debug, Default, Encode, Decode)]
pub struct Path {
    /// The choice points that are in their first branch.
    pub(super) live: Vec<u64>,
    /// The number of the first choice point that the path leaves free.
    pub(super) end: u64,
    /// The alternatives of this many of `live` are for other jobs.
    pub(super) lent: usize,
    /// A hash of what `live` stands for, so that a replay that goes astray is noticed.
    pub(super) fingerprint: u64,
    pub(super) optima: Vec<Optimum>,
    /// If there are any, choice point `end` opens an optimisation, and only this part of it is to be searched.
    pub(super) decisions: Option<Vec<Taken>>,
}

/// The outcome of an optimisation that was shared, and so must not be searched again.
#[derive(Clone, Debug, Encode, Decode)]
pub(super) struct Optimum {
    pub live: Vec<u64>,
    pub ordinal: u64,
    pub values: Vec<i64>,
}

/// A decision within an optimisation. It is spelt out, because under another bound labeling would decide otherwise.
#[derive(Clone, Copy, Debug, Encode, Decode)]
pub(super) struct Taken {
    /// Among the variables of the labeling.
    pub position: usize,
    pub test: u8,
    pub value: i64,
    /// Whether its negation is yet to be searched by this job.
    pub is_open: bool,
}

/// Of an optimisation.
#[derive(Clone, Debug, Encode, Decode)]
pub struct Solution {
    /// The objective, negated if it is maximised.
    pub cost: i64,
    pub(super) values: Vec<i64>,
}

impl Taken {
    pub fn new(decision: Decision, is_open: bool, variables: &[IntVar]) -> Option<Self> {
        let position = variables.iter().position(|&variable| variable == decision.var)?;
        Some(Self { position, test: decision.test as u8, value: decision.value, is_open })
    }

    pub fn decision(self, variables: &[IntVar]) -> Option<Decision> {
        Some(Decision {
            var: *variables.get(self.position)?,
            test: *TESTS.get(usize::from(self.test))?,
            value: self.value,
        })
    }
}

impl Path {
    /// Closes the oldest open decision, and gives the path to its negation.
    pub(super) fn split_off_oldest(&mut self) -> Option<Self> {
        let decisions = self.decisions.as_mut()?;
        let oldest = decisions.iter().position(|taken| taken.is_open)?;
        decisions[oldest].is_open = false;
        let (mut other, taken) = (decisions[..=oldest].to_vec(), decisions[oldest]);
        let negation = Decision { var: IntVar(0), test: TESTS[usize::from(taken.test)], value: taken.value }.negated();
        other[oldest] = Taken { test: negation.test as u8, value: negation.value, ..taken };
        Some(Self { decisions: Some(other), ..self.clone() })
    }

    pub fn bytes(&self) -> usize {
        let optima = self.optima.iter().map(|optimum| size_of_val(&*optimum.live) + size_of_val(&*optimum.values));
        size_of_val(&*self.live) + self.decisions.as_deref().map_or(0, size_of_val) + optima.sum::<usize>()
    }
}
