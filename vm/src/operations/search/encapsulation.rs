//! Encapsulated search: `once`, `fails` and `collect` run to their end inside one step of the outer search.
//!
//! Invariant: each has a barrier among the choice points while it runs.

use crate::data::Node;
use crate::fault::Halt;
use crate::memory::{Cell, Word};
use crate::operations::constraints::copying::{Exporter, Importer};
use crate::operations::evaluation::equality::normal_form;
use crate::operations::evaluation::truth::split;
use crate::parameters::Parameters;
use crate::state::{Control, Next, Pending, Resolved, Resume, Step, Terms};

pub(crate) fn once(terms: &mut Terms, control: &mut Control, expression: Word) -> Next {
    commit_to_first(terms, control);
    Next::Evaluate(expression)
}

/// Has the next value returned be the only one.
pub(super) fn commit_to_first(terms: &mut Terms, control: &mut Control) {
    let height = control.barrier(terms, Resume::OnceFailed);
    control.then(terms, Resume::Commit { height });
}

pub(crate) fn commit(terms: &mut Terms, control: &mut Control, height: usize, value: Word) -> Step {
    if let Resolved::Truth(cell) = terms.resolve(value) {
        control.then(terms, Resume::Commit { height });
        return split(terms, control, cell);
    }
    terms.store_mut().check_conditionals()?;
    control.cut(terms, height);
    Ok(Next::Return(value))
}

pub(crate) fn fails(terms: &mut Terms, control: &mut Control, expression: Word) -> Next {
    let height = control.barrier(terms, Resume::Failed);
    control.then(terms, Resume::Succeeded { height });
    Next::Evaluate(expression)
}

/// Backtracks to the barrier, to undo what the evaluation did.
pub(crate) fn succeeded(terms: &mut Terms, control: &mut Control, height: usize) -> Step {
    terms.store_mut().check_conditionals()?;
    control.cut_to_barrier(terms, height);
    Err(Halt::FAIL)
}

/// The results of each running `collect`, the innermost last.
#[derive(Default)]
pub(crate) struct Bags(Vec<Bag>);

#[derive(Default)]
struct Bag {
    /// One after the other.
    results: Vec<Node>,
    starts: Vec<usize>,
    most: usize,
    /// Of its barrier.
    height: usize,
    node_bytes: usize,
}

impl Bags {
    pub fn bytes(&self) -> usize {
        self.0.iter().map(|bag| bag.node_bytes + size_of_val(&bag.starts[..])).sum()
    }

    pub fn collect(&mut self, terms: &mut Terms, control: &mut Control, expression: Word, most: usize) -> Step {
        if most == 0 {
            return Ok(Next::Return(Word::NIL));
        }
        self.0.push(Bag { most, height: control.barrier(terms, Resume::Gathered), ..Bag::default() });
        control.then(terms, Resume::Gather);
        normal_form(terms, control, expression)
    }

    pub fn gather(&mut self, terms: &mut Terms, control: &mut Control, value: Word) -> Step {
        terms.confirm()?;
        if terms.has_woken() {
            control.then(terms, Resume::Gather);
            return Ok(Next::Return(value));
        }
        let mut exporter = Exporter::default();
        let result = exporter.export(terms, value)?;
        if exporter.variables().iter().any(|&variable| is_constrained(terms, variable))
            || result.0.iter().any(|node| matches!(node, Node::Operator(_)))
        {
            return Err(Halt::error("`collect` cannot copy a variable that has constraints; label it first"));
        }
        let bag = self.0.last_mut().ok_or(Halt::FAIL)?;
        bag.node_bytes += result.bytes();
        bag.starts.push(bag.results.len());
        bag.results.extend(result.0);
        if bag.starts.len() == bag.most {
            control.cut_to_barrier(terms, bag.height);
        }
        Err(Halt::FAIL)
    }

    pub fn gathered(&mut self, terms: &mut Terms, control: &mut Control) -> Step {
        control.lift_barrier();
        let (mut list, Bag { mut results, starts, .. }) = (Word::NIL, self.0.pop().ok_or(Halt::FAIL)?);
        for start in starts.into_iter().rev() {
            let item = Importer::default().import(terms, &results[start..])?;
            list = terms.heap_mut().cons(item, list);
            // The heap grows as the bag shrinks.
            results.truncate(start);
            if results.capacity() - results.len() > Parameters::NODES_FREED_AT_ONCE {
                results.shrink_to_fit();
            }
        }
        Ok(Next::Return(list))
    }
}

fn is_constrained(terms: &Terms, variable: Cell) -> bool {
    let attributes = terms.heap().attributes(variable);
    let has_pending = |entries| Pending::in_list(terms.heap(), entries).next().is_some();
    attributes.solver.is_some() || has_pending(attributes.disequalities) || has_pending(attributes.goals)
}
