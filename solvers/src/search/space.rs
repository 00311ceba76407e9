//! What a search needs of the constraints.

use crate::Outcome;
use crate::fd::{Decision, Fd, IntVar};

/// Constraints at their fixpoint, which decisions narrow and `undo` restores.
pub trait Space {
    type Mark: Copy;

    fn fd(&self) -> &Fd;

    /// For what changes no domain.
    fn fd_mut(&mut self) -> &mut Fd;

    fn mark(&mut self) -> Self::Mark;

    fn undo(&mut self, mark: Self::Mark);

    fn decide(&mut self, decision: Decision) -> Outcome;

    /// Called with the variables that are to be labeled, and with none when one of them turns out to have no bounds. Tells
    /// whether it found bounds that FD did not have. By default there are none to find.
    fn find_bounds(&mut self, _vars: &[IntVar]) -> Outcome<bool> {
        Ok(false)
    }

    /// Called before a decision on a variable, for pruning that is too dear to do for all of them. Tells whether the
    /// domain shrank, so that the decision must be made afresh. By default it does not.
    fn narrow_before_branching(&mut self, _var: IntVar) -> Outcome<bool> {
        Ok(false)
    }
}
