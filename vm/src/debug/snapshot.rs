//! Copies of terms that evaluate nothing and bind nothing.

use toy_solvers::{IntVar, Rational, Unknown};

use crate::answer::unevaluated;
use crate::machine::Machine;
use crate::memory::Word;
use crate::{Node, Number, Term};

/// How much of a term an event shows.
const EVENT_NODES: usize = 80;
/// A number with more parts than this is left out.
const LONGEST_NUMBER: usize = 64;

/// What a `Node::Variable` of a snapshot stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Hole {
    /// Good until the next collection or backtrack.
    Variable(Word),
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
    pub fn of(machine: &Machine, head: Option<Node>, words: &[Word]) -> Self {
        Self::bounded(machine, head, words, EVENT_NODES, &|int| machine.store.int_value(int))
    }

    /// Each word is given at most about `most` nodes. `value` says which integers count as known.
    pub fn bounded(
        machine: &Machine,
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
                let word = machine.heap.follow(word);
                let is_cut = snapshot.term.0.len() >= end && !word.is_atomic();
                let node = if is_cut { Err(Hole::Omitted) } else { node_of(machine, word, value) };
                let node = node.unwrap_or_else(|hole| {
                    snapshot.holes.push(hole);
                    Node::Variable(snapshot.holes.len() as u32 - 1)
                });
                if node.children() > 0 {
                    let first = word.address() + usize::from(word.is_reference());
                    unseen.extend((first..first + node.children()).rev().map(|address| machine.heap[address]));
                }
                snapshot.term.0.push(node);
            }
        }
        snapshot
    }

    pub fn variables(&self) -> impl Iterator<Item = Word> {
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

pub(super) fn is_free(machine: &Machine, word: Word) -> bool {
    word.is_reference() && (machine.heap.content(word) == Word::UNBOUND || machine.heap.content(word).is_attributes())
}

fn node_of(machine: &Machine, word: Word, value: &dyn Fn(IntVar) -> Option<i64>) -> Result<Node, Hole> {
    if word.is_term() {
        return Ok(Node::Apply(word.symbol(), word.count() as u8));
    }
    if is_free(machine, word) {
        let known = match machine.solver_of(word) {
            Some(Unknown::Int(int)) => value(int).map(Rational::from),
            Some(Unknown::Real(real)) => machine.store.real_value(real),
            None => None,
        };
        return known.map(|known| Node::Number(Number::Exact(known))).ok_or(Hole::Variable(word));
    }
    if word.is_reference() {
        return unevaluated(machine.heap.content(word)).map_err(|_| Hole::Running);
    }
    if word.as_boxed().is_some_and(|(_, parts)| parts > LONGEST_NUMBER) {
        return Err(Hole::Omitted);
    }
    word.as_character()
        .map(Node::Char)
        .or_else(|| machine.heap.read_number(word).map(Node::Number))
        .ok_or(Hole::Omitted)
}
