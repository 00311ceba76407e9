//! The record of actions, for a machine that goes the same way twice: in the rounds of iterative deepening, and when
//! the stepper goes back.
//!
//! Invariant: an action at one position is done once.

use hashbrown::HashMap;

use crate::data::Term;
use crate::fault::Outcome;

/// What the world gave back.
#[derive(Clone)]
pub(super) enum Reply {
    Truth(bool),
    Integer(i64),
    Character(char),
    /// Of a host function. `None` is failure.
    Term(Option<Term>),
}

#[derive(Default)]
pub(super) struct Record {
    replies: HashMap<u128, Reply>,
    term_bytes: usize,
    /// How many actions this run has come to.
    count: u128,
}

impl Record {
    pub fn bytes(&self) -> usize {
        self.replies.allocation_size() + self.term_bytes
    }

    pub fn rewind(&mut self) {
        self.count = 0;
    }

    /// Without a `position`, actions are told apart by their order.
    pub fn once(&mut self, position: Option<u128>, act: impl FnOnce() -> Outcome<Reply>) -> Outcome<Reply> {
        self.count += 1;
        let position = position.unwrap_or(self.count);
        if !self.replies.contains_key(&position) {
            let reply = act()?;
            self.term_bytes += if let Reply::Term(Some(term)) = &reply { term.bytes() } else { 0 };
            self.replies.insert(position, reply);
        }
        Ok(self.replies[&position].clone())
    }
}
