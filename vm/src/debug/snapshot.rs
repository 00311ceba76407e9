//! Copies of terms that evaluate nothing and bind nothing.

use toy_solvers::{IntVar, Rational, Unknown};

use crate::data::{Node, Term};
use crate::memory::{Cell, Word};
use crate::number::Number;
use crate::operations::{node_of_cell, node_of_value};
use crate::parameters::Parameters;
use crate::state::Terms;

/// What a `Node::Variable` of a snapshot stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Hole {
    /// Good until the next collection or backtrack.
    Variable(Cell),
    Running,
    Omitted,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Snapshot {
    pub term: Term,
    pub holes: Vec<Hole>,
}

impl Snapshot {
    /// `head` applied to the words; without a head there is one word.
    pub fn of(terms: &Terms, head: Option<Node>, words: &[Word]) -> Self {
        Self::bounded(terms, head, words, Parameters::EVENT_NODES, &|int| terms.store().int_value(int))
    }

    /// Each word is given at most about `most` nodes. `value` says which integers count as known.
    pub fn bounded(
        terms: &Terms,
        head: Option<Node>,
        words: &[Word],
        most: usize,
        value: &dyn Fn(IntVar) -> Option<i64>,
    ) -> Self {
        let mut snapshot = Self { term: Term(head.into_iter().collect()), holes: Vec::new() };
        let mut unseen = Vec::new();
        for &word in words {
            let end = snapshot.term.0.len() + most;
            unseen.push(word);
            while let Some(word) = unseen.pop() {
                let word = terms.heap().follow(word);
                let is_cut = snapshot.term.0.len() >= end && !word.is_atomic();
                let node = if is_cut { Err(Hole::Omitted) } else { node_of(terms, word, value) };
                let node = node.unwrap_or_else(|hole| {
                    snapshot.holes.push(hole);
                    Node::Variable(snapshot.holes.len() as u32 - 1)
                });
                unseen.extend(terms.heap().parts(word)[..node.children()].iter().rev());
                snapshot.term.0.push(node);
            }
        }
        snapshot
    }

    pub fn variables(&self) -> impl Iterator<Item = Cell> {
        self.holes.iter().filter_map(|&hole| if let Hole::Variable(cell) = hole { Some(cell) } else { None })
    }

    /// The arguments of the head.
    pub fn parts(&self) -> Vec<Self> {
        let (ends, mut start) = (self.term.ends(), 1);
        let part = |_| {
            let nodes = self.term.0[start..ends[start]].to_vec();
            start = ends[start];
            Self { term: Term(nodes), holes: self.holes.clone() }
        };
        (0..self.term.0[0].children()).map(part).collect()
    }
}

fn node_of(terms: &Terms, word: Word, value: &dyn Fn(IntVar) -> Option<i64>) -> Result<Node, Hole> {
    if let Some(variable) = terms.heap().free_variable(word) {
        let known = match terms.heap().solver_of(variable) {
            Some(Unknown::Int(int)) => value(int).map(Rational::from),
            Some(Unknown::Real(real)) => terms.store().real_value(real),
            None => None,
        };
        return known.map(|known| Node::Number(Number::Exact(known))).ok_or(Hole::Variable(variable));
    }
    match word.as_cell() {
        Some(cell) => node_of_cell(terms.heap().content(cell)).ok_or(Hole::Running),
        None if word.as_boxed().is_some_and(|(_, parts)| parts > Parameters::SHOWN_NUMBER_WORDS) => Err(Hole::Omitted),
        None => node_of_value(terms, word).ok_or(Hole::Omitted),
    }
}
