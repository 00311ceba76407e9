//! Depth-first search with binary decisions, on a stack of its own.

use super::branching::{Phase, Strategy, VariableChoice};
use super::labeling::Labeling;
use super::space::Space;
use crate::fd::{Decision, IntVar};
use crate::{Outcome, Stop};

/// `visit` is given each node with its depth. It gives a decision to branch on, fails to backtrack, or gives `None` to
/// end the search there. Fails when no node is left. The caller undoes.
pub(crate) fn depth_first<S: Space>(
    space: &mut S,
    mut visit: impl FnMut(&mut S, usize) -> Outcome<Option<Decision>>,
) -> Outcome {
    let (mut alternatives, mut depth, mut outcome) = (Vec::new(), 0, Ok(()));
    loop {
        let decision = match outcome.and_then(|()| visit(space, depth)) {
            Ok(None) => return Ok(()),
            Ok(Some(decision)) => {
                alternatives.push((space.mark(), decision.negated(), depth));
                decision
            }
            Err(Stop::Fail) => {
                let (mark, negation, above) = alternatives.pop().ok_or(Stop::Fail)?;
                space.undo(mark);
                depth = above;
                negation
            }
            Err(stop) => return Err(stop),
        };
        depth += 1;
        outcome = space.decide(decision);
    }
}

/// Fixes those of the variables that are bounded, or fails if they have no solution. The caller undoes.
pub(crate) fn find_solution(space: &mut impl Space, vars: &[IntVar]) -> Outcome {
    let vars = vars.iter().copied().filter(|&var| space.fd().size(var).is_some_and(|size| size > 1)).collect();
    let strategy = Strategy { variable: VariableChoice::FirstFail, ..Strategy::default() };
    let mut labeling = Labeling::new(space, vec![Phase { vars, strategy }])?;
    depth_first(space, |space, depth| labeling.branch(space, depth))
}
