//! Iterative deepening (Korf 1985): `--search iterative`.
//!
//! Invariant: the depth of a branch is the number of steps along it, and is the same in every round. Each round runs the
//! task afresh, so it finds the results of actions by their branch in the record of the earlier rounds.

use crate::memory::Choice;
use crate::parameters::Parameters;

/// A point on a branch.
#[derive(Clone, Copy, Debug, Default)]
struct Position {
    depth: u64,
    /// A hash of the alternatives and actions on the way.
    branch: u128,
    /// Steps that add no depth, since a line is being written.
    free_steps: u32,
    column: u32,
}

impl Position {
    fn turn(&mut self, way: u64) {
        let mixed = (self.branch ^ u128::from(way)).wrapping_mul(0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645);
        self.branch = (mixed ^ mixed >> 64).wrapping_add(1);
    }
}

/// The present round.
#[derive(Debug, Default)]
pub(crate) struct Deepening {
    position: Position,
    /// Where each choice point was made.
    choices: Vec<Position>,
    /// Whether a labeling is running whose steps add no depth.
    is_level: bool,
    /// Answers of less than this depth were given in earlier rounds.
    covered: u64,
    /// This round goes that much deeper, as a power of two.
    stride: u32,
    was_cut_off: bool,
    /// In steps: when it began, and how long the last round took.
    began: u64,
    last_took: u64,
}

impl Deepening {
    pub fn depth(&self) -> u64 {
        self.position.depth
    }

    pub(super) fn forget_choices(&mut self, height: usize) {
        self.choices.truncate(height);
    }

    /// Adds no depth until `go_on` or a failure. A labeling counts one level for each solution, and none for its
    /// decisions: else a round would have to visit exponentially many nodes to reach the first solution.
    pub fn stay_at(&mut self, depth: u64) {
        (self.position.depth, self.is_level) = (depth, true);
    }

    pub fn go_on(&mut self) {
        self.is_level = false;
    }

    /// Whether the depth is for a later round.
    pub fn cuts_off(&mut self, depth: u64) -> bool {
        let is_too_deep = depth >= self.covered + (1 << self.stride);
        self.was_cut_off |= is_too_deep;
        is_too_deep
    }

    /// Counts a step, and tells whether the machine must now fail. It is told of each failure before that is acted on.
    pub(super) fn step(&mut self, choices: &[Choice], mut is_failing: bool, may_cut_off: bool) -> bool {
        self.choices.resize(choices.len(), self.position);
        if self.position.free_steps > 0 {
            self.position.free_steps -= 1;
        } else if !self.is_level {
            self.position.depth += 1;
            is_failing = is_failing || may_cut_off && self.cuts_off(self.depth());
        }
        if let Some((first, newest)) = choices.first().zip(choices.last()).filter(|_| is_failing) {
            let before = self.choices.pop().unwrap_or_default();
            (self.position, self.is_level) = (Position { depth: before.depth + 1, free_steps: 0, ..before }, false);
            self.position.turn(newest.restored.ordinal - first.restored.ordinal);
        }
        is_failing
    }

    /// Whether the answer in hand belongs to this round.
    pub fn answer_is_due(&mut self) -> bool {
        !self.cuts_off(self.depth()) && self.depth() >= self.covered
    }

    /// Goes as much deeper as will about double the work. False if no branch was cut off.
    pub fn begin_next_round(&mut self, steps: u64) -> bool {
        if !self.was_cut_off {
            return false;
        }
        let took = steps - self.began;
        let stride = match took / self.last_took.max(1) {
            _ if took < Parameters::STEPS_OF_A_CHEAP_ROUND => 0,
            0..2 => (self.stride + 1).min(48),
            2..4 => self.stride,
            _ => self.stride.saturating_sub(1),
        };
        let covered = self.covered + (1 << self.stride);
        *self = Self { covered, stride, began: steps, last_took: took, ..Self::default() };
        true
    }

    /// Notes input or output, with the character that it writes, if any.
    pub fn note_written(&mut self, written: Option<char>) {
        let position = &mut self.position;
        position.column = if written.is_some_and(|it| it != '\n') { position.column + 1 } else { 0 };
        let is_within_line = (1..Parameters::LONGEST_LINE).contains(&position.column);
        position.free_steps = if is_within_line { Parameters::STEPS_TO_NEXT_CHARACTER } else { 0 };
    }

    /// A name for the next action that is the same in every round.
    pub fn next_action(&mut self) -> u128 {
        self.position.turn(u64::MAX);
        self.position.branch
    }
}
