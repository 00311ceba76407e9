//! Iterative deepening (Korf, 1985): `--search iterative`.
//!
//! The depth of a branch is the number of steps along it, and is the same in every round. Each round runs the task
//! afresh, so it takes the results of actions from a record of the earlier ones.

use hashbrown::HashMap;

use crate::Term;
use crate::fault::{Halt, Outcome};
use crate::machine::{Machine, Next};
use crate::memory::Word;

/// While rounds are this cheap they deepen by one step, so that the first answers come shallowest first.
const STEPS_OF_A_CHEAP_ROUND: u64 = 256;
/// After it writes a character a branch may take this many steps at no depth, so that lines come out whole,
const STEPS_TO_NEXT_CHARACTER: u32 = 256;
/// unless they are longer than this.
const LONGEST_LINE: u32 = 4096;

/// A point on a branch.
#[derive(Clone, Copy, Debug, Default)]
struct Position {
    depth: u64,
    /// A hash of the alternatives and actions on the way.
    branch: u128,
    free_steps: u32,
    column: u32,
}

impl Position {
    fn turn(&mut self, way: u64) {
        let mixed = (self.branch ^ u128::from(way)).wrapping_mul(0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645);
        self.branch = (mixed ^ mixed >> 64).wrapping_add(1);
    }
}

#[derive(Debug, Default)]
struct Round {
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
    began: u64,
    last_took: u64,
}

#[derive(Debug, Default)]
pub(crate) struct Deepening {
    round: Round,
    /// By branch. No result of input or output has an address.
    actions: HashMap<u128, Word>,
    host_calls: HashMap<u128, Option<Term>>,
    term_bytes: usize,
}

impl Deepening {
    pub fn depth(&self) -> u64 {
        self.round.position.depth
    }

    pub fn forget_choices(&mut self, height: usize) {
        self.round.choices.truncate(height);
    }

    /// Adds no depth until `go_on` or a failure. A labeling puts its solutions one below the other, as a list would
    /// have them: by its decisions, a round would have to visit exponentially many nodes to reach the first.
    pub fn stay_at(&mut self, depth: u64) {
        (self.round.position.depth, self.round.is_level) = (depth, true);
    }

    pub fn go_on(&mut self) {
        self.round.is_level = false;
    }

    /// Whether the depth is for a later round.
    pub fn cuts_off(&mut self, depth: u64) -> bool {
        let is_too_deep = depth >= self.round.covered + (1 << self.round.stride);
        self.round.was_cut_off |= is_too_deep;
        is_too_deep
    }

    pub fn bytes(&self) -> usize {
        self.actions.allocation_size() + self.host_calls.allocation_size() + self.term_bytes
    }

    fn next_action(&mut self) -> u128 {
        self.round.position.turn(u64::MAX);
        self.round.position.branch
    }
}

impl Machine {
    /// Under iterative deepening every step reaches a checkpoint, and so does every failure before it is acted on.
    pub(crate) fn follow_depth(&mut self) {
        let Some(deepening) = &mut self.deepening else { return };
        let (round, choices) = (&mut deepening.round, &self.heap.choices);
        round.choices.resize(choices.len(), round.position);
        if round.position.free_steps > 0 {
            round.position.free_steps -= 1;
        } else if !round.is_level {
            round.position.depth += 1;
            if self.fences.is_empty() && !matches!(self.next, Next::Fail) && deepening.cuts_off(deepening.depth()) {
                self.next = Next::Fail;
            }
        }
        if let (Next::Fail, Some((first, newest))) = (self.next, choices.first().zip(choices.last())) {
            let round = &mut deepening.round;
            let before = round.choices.pop().unwrap_or_default();
            (round.position, round.is_level) = (Position { depth: before.depth + 1, free_steps: 0, ..before }, false);
            round.position.turn(newest.ordinal - first.ordinal);
        }
    }

    /// Whether the answer in hand belongs to this round.
    pub(crate) fn answer_is_due(&mut self) -> bool {
        self.deepening.as_mut().is_none_or(|it| !it.cuts_off(it.depth()) && it.depth() >= it.round.covered)
    }

    /// Begins the next round, going as much deeper as will about double the work.
    pub(crate) fn deepen(&mut self) -> Outcome<Next> {
        let steps = self.steps();
        let round = self.deepening.as_mut().map(|it| &mut it.round).filter(|it| it.was_cut_off).ok_or(Halt::FAIL)?;
        let took = steps - round.began;
        let stride = match took / round.last_took.max(1) {
            _ if took < STEPS_OF_A_CHEAP_ROUND => 0,
            0..2 => (round.stride + 1).min(48),
            2..4 => round.stride,
            _ => round.stride.saturating_sub(1),
        };
        let covered = round.covered + (1 << round.stride);
        *round = Round { covered, stride, began: steps, last_took: took, ..Round::default() };
        self.start_task()
    }

    /// Does input or output, unless an earlier round has. `written` is the character that it writes, if any.
    pub(crate) fn act_once(
        &mut self,
        written: Option<char>,
        act: impl FnOnce(&mut Self) -> Outcome<Word>,
    ) -> Outcome<Word> {
        let Some(deepening) = &mut self.deepening else { return act(self) };
        let position = &mut deepening.round.position;
        position.column = if written.is_some_and(|it| it != '\n') { position.column + 1 } else { 0 };
        position.free_steps = if (1..LONGEST_LINE).contains(&position.column) { STEPS_TO_NEXT_CHARACTER } else { 0 };
        let branch = deepening.next_action();
        if let Some(&result) = deepening.actions.get(&branch) {
            self.effects += 1;
            return Ok(result);
        }
        let result = act(self)?;
        self.deepening.iter_mut().for_each(|deepening| _ = deepening.actions.insert(branch, result));
        Ok(result)
    }

    /// Calls a host function, unless an earlier round has.
    pub(crate) fn call_once(&mut self, call: impl FnOnce() -> Outcome<Option<Term>>) -> Outcome<Option<Term>> {
        let Some(deepening) = &mut self.deepening else { return call() };
        let branch = deepening.next_action();
        if !deepening.host_calls.contains_key(&branch) {
            let result = call()?;
            deepening.term_bytes += result.as_ref().map_or(0, Term::bytes);
            deepening.host_calls.insert(branch, result);
        }
        Ok(deepening.host_calls[&branch].clone())
    }
}
