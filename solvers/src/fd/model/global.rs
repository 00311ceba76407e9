//! Global constraints. Positions and nodes count from 1.

use std::sync::Arc;

use super::terms::IntTerm;

/// How much `all_different` prunes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Consistency {
    Value,
    Bounds,
    Domain,
}

/// Lists that run in parallel must be equally long; otherwise the constraint has no solution.
#[derive(Clone, Debug, PartialEq)]
pub enum Global {
    AllDifferent {
        items: Vec<IntTerm>,
        consistency: Consistency,
    },
    /// `items[index] = value`.
    Element {
        index: IntTerm,
        items: Vec<IntTerm>,
        value: IntTerm,
    },
    /// Exactly `times` of the items equal `value`.
    Count {
        value: IntTerm,
        items: Vec<IntTerm>,
        times: IntTerm,
    },
    /// The items form one of the rows.
    Table {
        items: Vec<IntTerm>,
        rows: Arc<[Vec<i64>]>,
    },
    /// The successors form one cycle through all nodes.
    Circuit {
        successors: Vec<IntTerm>,
    },
    /// `forward[i] = j` exactly if `backward[j] = i`.
    Inverse {
        forward: Vec<IntTerm>,
        backward: Vec<IntTerm>,
    },
    /// No two tasks overlap. No duration is negative, and a task of duration zero may lie anywhere.
    Serialized {
        starts: Vec<IntTerm>,
        durations: Vec<IntTerm>,
    },
    /// The tasks that run at one time never use more than `limit`. Only starts may be negative.
    Cumulative {
        starts: Vec<IntTerm>,
        durations: Vec<IntTerm>,
        uses: Vec<IntTerm>,
        limit: IntTerm,
    },
    /// Each of `values` occurs as often as its count says; other values are free.
    Cardinality {
        items: Vec<IntTerm>,
        values: Vec<IntTerm>,
        counts: Vec<IntTerm>,
    },
    /// `left` comes before `right` as words do in a dictionary, or unless `strict` they are equal.
    Lex {
        left: Vec<IntTerm>,
        right: Vec<IntTerm>,
        strict: bool,
    },
    /// An empty list has no maximum.
    Maximum {
        items: Vec<IntTerm>,
        result: IntTerm,
    },
    Minimum {
        items: Vec<IntTerm>,
        result: IntTerm,
    },
}

impl Global {
    /// Value-consistent `all_different`, which the engine runs by itself.
    pub fn all_different(items: Vec<IntTerm>) -> Self {
        Self::AllDifferent { items, consistency: Consistency::Value }
    }

    /// Every argument that may be a variable.
    pub fn terms(&self) -> Vec<IntTerm> {
        match self {
            Self::AllDifferent { items, .. } | Self::Table { items, .. } => items.clone(),
            Self::Circuit { successors } => successors.clone(),
            Self::Element { index, items, value } => [&[*index], &items[..], &[*value]].concat(),
            Self::Count { value, items, times } => [&[*value], &items[..], &[*times]].concat(),
            Self::Inverse { forward, backward } => [&forward[..], backward].concat(),
            Self::Serialized { starts, durations } => [&starts[..], durations].concat(),
            Self::Cumulative { starts, durations, uses, limit } => [&starts[..], durations, uses, &[*limit]].concat(),
            Self::Cardinality { items, values, counts } => [&items[..], values, counts].concat(),
            Self::Lex { left, right, .. } => [&left[..], right].concat(),
            Self::Maximum { items, result } | Self::Minimum { items, result } => [&items[..], &[*result]].concat(),
        }
    }

    pub fn map_terms(&mut self, mut map: impl FnMut(IntTerm) -> IntTerm) {
        use std::slice::from_mut as one;
        let lists: Vec<&mut [IntTerm]> = match self {
            Self::AllDifferent { items, .. } | Self::Table { items, .. } => vec![items],
            Self::Circuit { successors } => vec![successors],
            Self::Element { index, items, value } => vec![one(index), items, one(value)],
            Self::Count { value, items, times } => vec![one(value), items, one(times)],
            Self::Inverse { forward, backward } => vec![forward, backward],
            Self::Serialized { starts, durations } => vec![starts, durations],
            Self::Cumulative { starts, durations, uses, limit } => vec![starts, durations, uses, one(limit)],
            Self::Cardinality { items, values, counts } => vec![items, values, counts],
            Self::Lex { left, right, .. } => vec![left, right],
            Self::Maximum { items, result } | Self::Minimum { items, result } => vec![items, one(result)],
        };
        lists.into_iter().flatten().for_each(|term| *term = map(*term));
    }
}
