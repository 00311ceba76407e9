//! Freezes goals, and runs those that have woken.

use super::disequality::differ_pair;
use super::equality::unify;
use super::truth::{require_and_return, split};
use crate::fault::Halt;
use crate::memory::{Cell, Frame, Word};
use crate::operations::constraints::sums::variable_or_value;
use crate::operations::constraints::unification::Worklist;
use crate::state::{Control, Next, Observation, Pending, Resolved, Resume, Step, Terms};

pub(crate) fn freeze(terms: &mut Terms, control: &mut Control, word: Word, goal: Word) -> Step {
    match variable_or_value(terms, word)? {
        Resolved::Free(variable) => {
            terms.suspend_on(&[variable], Pending::Freeze { variable: variable.word(), goal });
            Ok(Next::SUCCEED)
        }
        Resolved::Truth(cell) => {
            let pairs = terms.heap_mut().tuple(&[goal, Word::TRUE, Word::NIL]);
            control.then(terms, Resume::Unify { pairs });
            split(terms, control, cell)
        }
        _ => Ok(require_and_return(terms, control, goal, true)),
    }
}

/// Puts what an operation has woken ahead of its result.
#[inline(always)]
pub(crate) fn run_woken_before(terms: &mut Terms, control: &mut Control, next: Next) -> Next {
    let (Next::Return(word) | Next::Evaluate(word)) = next else { return next };
    if !terms.has_woken() {
        return next;
    }
    control.then(terms, Resume::Evaluate { word });
    while let Some([tag, a, b, c]) = terms.pop_woken().map(Pending::words) {
        control.then(terms, Resume::Wake { tag, a, b, c });
    }
    Next::SUCCEED
}

pub(crate) fn run_woken(terms: &mut Terms, control: &mut Control, pending: Pending) -> Step {
    terms.observe(|| Observation::Wake(pending));
    match pending {
        Pending::Differ(left, right) => differ_pair(terms, control, left, right),
        Pending::Wait { call, result, .. } => unify(terms, control, Worklist::of(call, result)),
        Pending::Freeze { goal, .. } => {
            control.then(terms, Resume::Woken);
            Ok(require_and_return(terms, control, goal, true))
        }
    }
}

/// A frozen goal has demanded the suspension whose evaluation woke it. The frames are rearranged so that the suspension
/// finishes first, and the goal goes on before anything else sees the value.
pub(crate) fn postpone_woken_goal(terms: &mut Terms, control: &mut Control, cell: Cell) -> Step {
    let heap = terms.heap();
    let frames: Vec<Frame> = heap.frames(control.continuation()).collect();
    let owner = frames.iter().rposition(|&frame| heap.updated_by(frame) == Some(cell)).unwrap_or(0);
    let mut within = frames[..owner].iter().map(|&frame| Resume::of(heap, frame));
    let can_move = !within.clone().flatten().any(Resume::owns_choices);
    let Some(goal_end) = within.position(|it| it == Some(Resume::Woken)).filter(|_| can_move) else {
        return Err(Halt::error("a frozen goal needs the very value whose computation woke it"));
    };
    // A cell is updated once, so the copies spare it, and one new frame updates it.
    let copy_onto = |terms: &mut Terms, below, frames: &[Frame]| {
        frames.iter().rev().fold(below, |below, &frame| terms.heap_mut().copy_frame(frame, below, cell))
    };
    let outside = heap.below(frames[owner]);
    control.set_continuation(copy_onto(terms, outside, &frames[owner..=owner]));
    control.then(terms, Resume::Evaluate { word: cell.word() });
    let goal = copy_onto(terms, control.continuation(), &frames[..=goal_end]);
    let update = terms.heap_mut().update_frame(goal, cell);
    control.set_continuation(copy_onto(terms, update, &frames[goal_end + 1..owner]));
    Ok(Next::SUCCEED)
}
