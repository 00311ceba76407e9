//! A place in the search, as plain data.

use bincode::{Decode, Encode};

/// The way to a place in the search, and what is to be searched from there.
///
/// Choice points are numbered along their branch. One that is no longer alive has taken its alternative, so a run of
/// alternatives takes no room however long it is.
#[derive(Clone, Debug, Default, Encode, Decode)]
pub struct Path {
    /// The choice points that are in their first branch.
    pub(crate) live: Vec<u64>,
    /// The number of the first choice point that the path leaves free.
    pub(crate) end: u64,
    /// The alternatives of this many of `live` are for other jobs.
    pub(crate) lent: usize,
    /// Of what `live` stands for, so that a replay that goes astray is noticed.
    pub(crate) fingerprint: u64,
    pub(crate) optima: Vec<Optimum>,
    /// If there are any, choice point `end` opens an optimisation, and only this part of it is to be searched.
    pub(crate) decisions: Option<Vec<Taken>>,
}

/// The outcome of an optimisation that was shared, and so must not be searched again.
#[derive(Clone, Debug, Encode, Decode)]
pub(crate) struct Optimum {
    pub live: Vec<u64>,
    pub ordinal: u64,
    pub values: Vec<i64>,
}

/// A decision within an optimisation. It is spelt out, because under another bound labeling would decide otherwise.
#[derive(Clone, Copy, Debug, Encode, Decode)]
pub(crate) struct Taken {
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
    pub(crate) values: Vec<i64>,
}

impl Path {
    pub fn bytes(&self) -> usize {
        let optima = self.optima.iter().map(|optimum| size_of_val(&*optimum.live) + size_of_val(&*optimum.values));
        size_of_val(&*self.live) + self.decisions.as_deref().map_or(0, size_of_val) + optima.sum::<usize>()
    }
}
