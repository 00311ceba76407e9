//! `once`, `fails` and `collect`: searches that run to their end inside one step of the outer search.

use super::{Native, Shape, Step};
use crate::answer::{Exporter, Node, Term};
use crate::fault::Halt;
use crate::machine::{Machine, Next};
use crate::memory::Word;

/// In nodes.
const FREED_AT_ONCE: usize = 1 << 16;

/// The results of a `collect` so far, kept off the heap so that backtracking spares them.
#[derive(Debug)]
pub(crate) struct Bag {
    /// One after the other.
    results: Vec<Node>,
    starts: Vec<usize>,
    most: usize,
    /// Of its own choice point.
    height: usize,
    node_bytes: usize,
}

impl Bag {
    pub fn bytes(&self) -> usize {
        self.node_bytes + size_of_val(&self.starts[..])
    }
}

impl Machine {
    /// Leaves a choice point for when the inner search is exhausted, and returns its height.
    pub(super) fn fence(&mut self, exhausted: Native, arguments: &[Word]) -> usize {
        let height = self.heap.choices.len();
        self.fences.push(height);
        self.or_else(exhausted, arguments);
        height
    }

    /// The inner search is exhausted: returns the result, or fails if it is nil.
    pub(super) fn unfence(&mut self, result: Word) -> Step {
        self.fences.pop();
        if result == Word::NIL { Err(Halt::FAIL) } else { Ok(Next::Return(result)) }
    }

    pub(super) fn once(&mut self, expression: Word) -> Step {
        let height = self.fence(Native::Unfence, &[Word::NIL]);
        self.then(Native::Commit, &[Word::index(height)]);
        Ok(Next::Evaluate(expression))
    }

    pub(super) fn commit(&mut self, height: usize, value: Word) -> Step {
        if let Shape::Truth(cell) = self.shape(value) {
            self.then(Native::Commit, &[Word::index(height)]);
            return self.split(cell);
        }
        self.store.check_conditionals()?;
        self.cut(height);
        Ok(Next::Return(value))
    }

    pub(super) fn fails(&mut self, expression: Word) -> Step {
        let height = self.fence(Native::Unfence, &[Word::TRUE]);
        self.then(Native::Succeeded, &[Word::index(height)]);
        Ok(Next::Evaluate(expression))
    }

    /// Backtracks to undo what the evaluation did, having made the fence's result `false`.
    pub(super) fn succeeded(&mut self, height: usize) -> Step {
        self.store.check_conditionals()?;
        self.cut(height + 1);
        let result = self.heap.choices[height].alternative.address() + 2;
        // The frame belongs to this choice point alone, and neither word has an address.
        self.heap.words[result] = Word::FALSE;
        Err(Halt::FAIL)
    }

    pub(super) fn collect(&mut self, expression: Word, most: usize) -> Step {
        if most == 0 {
            return Ok(Next::Return(Word::NIL));
        }
        let height = self.fence(Native::Gathered, &[]);
        self.bags.push(Bag { results: Vec::new(), starts: Vec::new(), most, height, node_bytes: 0 });
        self.then(Native::Gather, &[]);
        self.normal_form(expression)
    }

    pub(super) fn gather(&mut self, value: Word) -> Step {
        self.confirm()?;
        if self.has_woken() {
            self.then(Native::Gather, &[]);
            return Ok(Next::Return(value));
        }
        let mut exporter = Exporter::default();
        let result = exporter.export(self, value)?;
        let is_constrained = |&variable: &Word| self.is_constrained(variable);
        if exporter.variables.iter().any(is_constrained)
            || result.0.iter().any(|node| matches!(node, Node::Operator(_)))
        {
            return Err(Halt::error("`collect` cannot copy a variable that has constraints; label it first"));
        }
        let Some(bag) = self.bags.last_mut() else { return Err(Halt::FAIL) };
        bag.node_bytes += result.bytes();
        bag.starts.push(bag.results.len());
        bag.results.extend(result.0);
        if bag.starts.len() == bag.most {
            let height = bag.height;
            self.cut(height + 1);
        }
        Err(Halt::FAIL)
    }

    fn is_constrained(&self, variable: Word) -> bool {
        let attributes = self.attributes(variable);
        let mut entries = self.heap.items(attributes.disequalities).chain(self.heap.items(attributes.goals));
        attributes.solver.is_some() || entries.any(|entry| self.still_pending(entry).is_some())
    }

    pub(super) fn gathered(&mut self) -> Step {
        self.fences.pop();
        self.peak_memory = self.peak_memory.max(self.bytes());
        let (mut list, Some(Bag { mut results, starts, .. })) = (Word::NIL, self.bags.pop()) else {
            return Err(Halt::FAIL);
        };
        for start in starts.into_iter().rev() {
            let item =
                Term(results.drain(start..).collect()).build(&self.program, &mut self.heap, &mut Default::default())?;
            list = self.heap.cons(item, list);
            // The heap grows as the bag shrinks.
            if results.capacity() - results.len() > FREED_AT_ONCE {
                results.shrink_to_fit();
            }
        }
        Ok(Next::Return(list))
    }
}
