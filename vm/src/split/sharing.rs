//! Steers a machine along a path, and into its part of an optimisation.
//!
//! The interpreter leaves after each new choice point, and those that the path does not keep alive are made to take
//! their alternative. Whatever may be cut is run in full, as it was the first time.

use std::collections::BTreeMap;

use toy_solvers::IntVar;

use super::path::{Optimum, Path, Taken};
use crate::fault::{Halt, Outcome};
use crate::operations::{Answers, Labelings, Opening, Supervisor, Turn};
use crate::state::{Replay, Resume, State, Statistics};

#[derive(Default)]
pub(super) struct Sharing {
    /// The path that the machine is on its way along.
    pub replay: Option<Path>,
    pub optima: Vec<Optimum>,
    /// The part of an optimisation that this job is to search, with the ordinal of its root, until it is opened.
    pub assignment: Option<(u64, Vec<Taken>)>,
    /// What a job's solutions must cost less than.
    pub cost_limit: Option<i64>,
    /// By the index of their labelings. An entry may have outlived its labeling.
    pub shareable: BTreeMap<usize, Shareable>,
    /// The index of the one that is being shared.
    pub shared: Option<usize>,
    /// The work that the host has been told of, or need not be.
    pub reported: Statistics,
}

/// What an optimisation keeps so that it can be shared.
pub(super) struct Shareable {
    /// Of its root.
    pub ordinal: u64,
    /// In steps.
    pub began: u64,
    /// The representative of each variable at the root.
    pub variables: Vec<IntVar>,
    /// What to do on coming back to the root, instead of ending the search.
    pub turn: Option<Turn>,
}

impl Supervisor for Sharing {
    /// The floor covers the choice points that were found in the path, so failing back to one of them ends the run.
    fn steer(&mut self, state: &mut State, labelings: &Labelings) -> Outcome<bool> {
        let Some(path) = &self.replay else { return Ok(false) };
        let mut must_fail = false;
        state.control.trap_choices(true);
        while let floor = state.control.floor()
            && let Some(ordinal) = state
                .terms
                .heap()
                .choices()
                .get(floor)
                .map(|it| it.restored.ordinal)
                .filter(|&ordinal| ordinal < path.end)
        {
            if path.live.get(floor) == Some(&ordinal) {
                state.control.set_floor(floor + 1);
            } else if may_be_cut(state, floor) {
                // Any new choice point may settle a trial; a barrier is lifted only by an operation.
                state.control.trap_choices(is_pure_trial(state, floor));
                return Ok(false);
            } else {
                state.control.set_ordinal(ordinal + 1);
                state.control.cut(&mut state.terms, floor + 1);
                must_fail = true;
                break;
            }
        }
        if state.control.ordinal() >= path.end {
            let floor = state.control.floor();
            if floor != path.live.len() || fingerprint(state, labelings, floor) != path.fingerprint {
                return Err(gone_astray());
            }
            state.control.set_floor(floor.min(path.lent));
            state.control.trap_choices(false);
            (self.replay, self.reported) = (None, state.statistics());
        }
        Ok(must_fail)
    }

    fn open(&mut self, state: &mut State, labelings: &mut Labelings, index: usize) -> Outcome<Opening> {
        let (active, ordinal) = (labelings.at(index), state.control.ordinal());
        self.shareable.remove(&index);
        if state.control.replay() != Replay::Never {
            // Frozen goals could make choices of their own between the decisions.
            if active.is_plain_optimisation() && !state.control.has_barriers() && state.terms.pending().next().is_none()
            {
                let variables = active.variables().map(|it| state.terms.store().fd().representative(it)).collect();
                self.shareable.insert(index, Shareable { ordinal, began: state.steps(), variables, turn: None });
            }
            if let Some((_, decisions)) = self.assignment.take_if(|it| it.0 == ordinal && self.replay.is_none()) {
                let variables = &self.shareable.get(&index).ok_or_else(gone_astray)?.variables;
                let decisions = decisions.iter().map(|taken| Some((taken.decision(variables)?, taken.is_open)));
                let decisions = decisions.collect::<Option<_>>().ok_or_else(gone_astray)?;
                active.adopt(self.cost_limit, None);
                state.control.set_floor(active.height() + 1);
                (self.shared, self.reported) = (Some(index), state.statistics());
                return Ok(Opening::Part(decisions));
            }
            if active.labeling().is_adaptive() || active.labeling().restarts() || active.answers() == Answers::Each {
                state.control.forgo_replay()?;
            }
        }
        let known = self.optima.iter().find(|optimum| optimum.ordinal == ordinal);
        let Some(optimum) = known.filter(|_| state.control.traps_choices()) else { return Ok(Opening::Whole) };
        active.adopt(Some(0), Some(optimum.values.clone()));
        Ok(Opening::Solved)
    }

    fn turn(&mut self, index: usize) -> Option<Turn> {
        self.shareable.get_mut(&index)?.turn.take()
    }
}

/// Of the choice points, the oldest first.
pub(super) fn ordinals(state: &State) -> impl Iterator<Item = u64> {
    state.terms.heap().choices().iter().map(|choice| choice.restored.ordinal)
}

pub(super) fn alternative(state: &State, height: usize) -> Option<Resume> {
    Resume::of(state.terms.heap(), state.terms.heap().choices()[height].alternative)
}

/// Whether this choice point may yet be cut away, with all that are newer.
pub(super) fn may_be_cut(state: &State, height: usize) -> bool {
    state.control.is_barrier(height)
        || matches!(alternative(state, height), Some(Resume::CompareOpenly { .. }))
        || is_pure_trial(state, height)
}

/// Whether the choice point is that of a disequality's trial, which may still turn out pure.
fn is_pure_trial(state: &State, height: usize) -> bool {
    let now = state.control.impurities(&state.terms);
    matches!(alternative(state, height), Some(Resume::DifferLater { impurities, .. }) if impurities == now)
}

/// A hash of what the oldest `height` choice points stand for.
pub(super) fn fingerprint(state: &State, labelings: &Labelings, height: usize) -> u64 {
    state.terms.heap().choices()[..height].iter().enumerate().fold(0, |hash, (height, choice)| {
        let value = match alternative(state, height) {
            Some(Resume::Relabel { labeling, depth }) => {
                labelings.get(labeling).map_or(0, |it| it.labeling().decision_at(depth).value)
            }
            _ => 0,
        };
        (hash ^ u64::from(choice.alternative.detail()) ^ (value as u64).rotate_left(32))
            .wrapping_mul(0x9e37_79b9_7f4a_7c15)
    })
}

pub(super) fn gone_astray() -> Halt {
    Halt::error("internal error: a shared search did not repeat itself; run it on one thread")
}
