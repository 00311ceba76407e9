//! Lexicographic order (Frisch and others, 2002). Domain-consistent: only the first pair that may differ is narrowed.

use super::support::{as_terms, order, require, spend, status_after_pass, waking};
use crate::Outcome;
use crate::fd::domains::{Cell, Events};
use crate::fd::model::{Constraint, Global, IntTerm, IntVar};
use crate::fd::network::Network;
use crate::fd::propagator::{Context, Cost, Propagator, Status};

struct Lex {
    /// Equally long, and without the places where they have the same variable.
    left: Vec<IntVar>,
    right: Vec<IntVar>,
    strict: bool,
    /// How many pairs at the front are equal.
    equal: Cell,
    after_pass: Status,
}

pub fn install(network: &mut Network, left: &[IntTerm], right: &[IntTerm], strict: bool) -> Outcome {
    // Of two lists that agree as far as both go, the shorter comes first.
    let strict = if left.len() == right.len() { strict } else { left.len() > right.len() };
    let pairs = network.variables_for(left)?.into_iter().zip(network.variables_for(right)?);
    let (left, right): (Vec<_>, Vec<_>) = pairs.filter(|(a, b)| a != b).unzip();
    let subscriptions = waking(&[&left[..], &right].concat(), Events::BOUNDS);
    let (equal, after_pass) = (network.domains.new_cell(0), status_after_pass(&network.domains, &subscriptions));
    network.add_propagator(Lex { left, right, strict, equal, after_pass }, Cost::Medium, &subscriptions);
    Ok(())
}

impl Lex {
    /// Whether the pairs from `start` on would be in order, with each left at `pick_left` and each right at `pick_right`.
    #[inline]
    fn is_ordered(&self, start: usize, pick_left: impl Fn(IntVar) -> i64, pick_right: impl Fn(IntVar) -> i64) -> bool {
        let mut pairs =
            self.left[start..].iter().zip(&self.right[start..]).map(|(&a, &b)| (pick_left(a), pick_right(b)));
        pairs.find(|(a, b)| a != b).map_or(!self.strict, |(a, b)| a < b)
    }
}

impl Propagator for Lex {
    fn propagate(&mut self, context: &mut Context) -> Outcome<Status> {
        let start = context.get(self.equal) as usize;
        spend(context, self.left.len() - start)?;
        for position in start..self.left.len() {
            let (left, right) = (self.left[position], self.right[position]);
            order(context, left, 0, right)?;
            if context.min(left) < context.max(right) {
                if !self.is_ordered(position + 1, |var| context.min(var), |var| context.max(var)) {
                    order(context, left, 1, right)?;
                }
                if position > start {
                    context.set(self.equal, position as i64);
                }
                let is_entailed = self.is_ordered(position, |var| context.max(var), |var| context.min(var));
                return Ok(if is_entailed { Status::Subsumed } else { self.after_pass });
            }
        }
        require(!self.strict).map(|()| Status::Subsumed)
    }

    fn constraint(&self) -> Option<Constraint> {
        let (left, right) = (as_terms(&self.left), as_terms(&self.right));
        Some(Constraint::Global(Global::Lex { left, right, strict: self.strict }))
    }

    fn heap_bytes(&self) -> usize {
        2 * size_of_val(&self.left[..])
    }
}
