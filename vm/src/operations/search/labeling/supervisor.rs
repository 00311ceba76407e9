//! The three points at which a search that is split among machines departs from a search by one.

use toy_solvers::Decision;

use super::active::Labelings;
use crate::fault::Outcome;
use crate::state::State;

pub(crate) trait Supervisor {
    /// Called after each operation, each decision, and each time the interpreter stops. Tells whether the machine must
    /// now fail.
    fn steer(&mut self, state: &mut State, labelings: &Labelings) -> Outcome<bool>;

    /// Called just before a labeling that optimises or restarts makes the choice point at its root.
    fn open(&mut self, state: &mut State, labelings: &mut Labelings, index: usize) -> Outcome<Opening>;

    /// Called when such a labeling is back at its root. `None` lets it restart or end.
    fn turn(&mut self, index: usize) -> Option<Turn>;
}

/// `None` in a search by one machine.
pub(crate) type Supervision<'a> = Option<&'a mut (dyn Supervisor + 'static)>;

/// How much of a labeling's tree is to be searched.
pub(crate) enum Opening {
    Whole,
    /// The best solution below these decisions, and below the negations of those that are flagged as open.
    Part(Vec<(Decision, bool)>),
    /// Nothing: it has been given its best solution.
    Solved,
}

pub(crate) enum Turn {
    /// Search from the root again.
    Reopen,
    /// Run the rest of the goal on a solution with these values, and then come back to the root.
    Offer(Vec<i64>),
}
