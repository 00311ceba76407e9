//! Splits a search into jobs that other machines reach by replay (Régin, Rezgui and Malapert, "Embarrassingly Parallel
//! Search"). The host decides when, and merges what they find.

mod path;
mod replay;

use toy_solvers::Stop;

use crate::fault::{Fault, Halt, Outcome};
use crate::machine::{Machine, Next, Statistics};
use crate::native::Native;
pub(crate) use path::{Optimum, Taken};
pub use path::{Path, Solution};
pub(crate) use replay::gone_astray;

/// How many of the oldest choice points are candidates for lending.
const WATCHED_CHOICES: usize = 32;
/// Collecting the solvers may change how they prune, so it is put off until they hold this part of the memory.
const SOLVER_SHARE_OF_MEMORY: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Role {
    #[default]
    Alone,
    /// Has so far done nothing that a replay could not repeat.
    Leader,
    Job,
}

#[derive(Debug, Default)]
pub(crate) struct Sharing {
    pub role: Role,
    pub replay: Option<Path>,
    /// Whether the interpreter is to leave after each new choice point.
    pub traps_choices: bool,
    pub optima: Vec<Optimum>,
    /// The optimisation that this job is a part of, by the number of its choice point, until it is opened.
    pub errand: Option<(u64, Vec<Taken>)>,
    /// What a job's solutions must cost less than.
    pub cost_limit: Option<i64>,
    /// The index in `Machine::searches` of the optimisation that is being shared.
    pub optimisation: Option<usize>,
    /// The oldest choice points that could be lent at the last look.
    seen: Vec<u64>,
    pub reported: Statistics,
}

impl Machine {
    /// How many choice points could be lent, and could at the last look too. Having lasted, they promise some work.
    pub fn look_for_branches(&mut self) -> usize {
        if self.is_replaying() || self.sharing.errand.is_some() || self.sharing.role == Role::Alone {
            return 0;
        }
        let heights = (self.floor..self.heap.choices.len()).take(WATCHED_CHOICES);
        let open = heights.take_while(|&height| !self.may_be_cut(height));
        let open: Vec<u64> = open.map(|height| self.heap.choices[height].ordinal).collect();
        let lasting = open.iter().zip(&self.sharing.seen).take_while(|(now, before)| now == before).count();
        self.sharing.seen = open;
        lasting
    }

    /// Whether the last look found any choice point that could be lent.
    pub fn saw_branches(&self) -> bool {
        !self.sharing.seen.is_empty()
    }

    /// Gives up the alternative of the oldest choice point, which comes after all that the machine still has to do.
    /// The machine must not have run since `look_for_branches` counted it.
    pub fn lend(&mut self) -> Option<Path> {
        let path = match self.sharing.optimisation {
            Some(index) => self.lend_decision(index)?,
            None => self.path_to(self.floor, self.sharing.seen.first()? + 1),
        };
        self.sharing.seen.drain(..self.sharing.seen.len().min(1));
        self.floor += 1;
        Some(path)
    }

    /// All that the machine still has to do, as one job or none. `None` if that cannot be told at this step.
    pub fn remainder(&self) -> Option<Option<Path>> {
        if self.is_replaying() || self.sharing.errand.is_some() {
            return None;
        }
        if let Some(index) = self.sharing.optimisation {
            return self.remaining_decisions(index).map(Some);
        }
        let choices = &self.heap.choices;
        Some(match (self.floor..choices.len()).find(|&height| self.may_be_cut(height)) {
            Some(height) => Some(self.path_to(height, choices[height].ordinal)),
            None if !matches!(self.next, Next::Fail) => Some(self.path_to(choices.len(), self.ordinal)),
            None => choices[self.floor..].last().map(|newest| self.path_to(choices.len() - 1, newest.ordinal + 1)),
        })
    }

    /// What was done since the last call, apart from replaying.
    pub fn take_work(&mut self) -> Statistics {
        if self.is_replaying() {
            return Statistics::default();
        }
        let now = self.statistics();
        let before = std::mem::replace(&mut self.sharing.reported, now.clone());
        now.combined(&before, |now, before| now - before)
    }

    pub(crate) fn path_to(&self, height: usize, end: u64) -> Path {
        let live = self.ordinals(height);
        let optima = self.sharing.optima.iter().filter(|it| it.ordinal < end && live.starts_with(&it.live));
        let (optima, fingerprint) = (optima.cloned().collect(), self.fingerprint(height));
        Path { live, end, lent: self.floor.min(height), fingerprint, optima, decisions: None }
    }

    pub(crate) fn ordinals(&self, height: usize) -> Vec<u64> {
        self.heap.choices[..height].iter().map(|choice| choice.ordinal).collect()
    }

    fn fingerprint(&self, height: usize) -> u64 {
        self.heap.choices[..height].iter().fold(0, |hash, choice| {
            let frame = choice.alternative;
            let value = self.decided_value(frame).unwrap_or(0) as u64;
            (hash ^ frame.frame_detail() as u64 ^ value.rotate_left(32)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        })
    }

    /// Whether this choice point may yet be cut away, with all that are newer.
    pub(crate) fn may_be_cut(&self, height: usize) -> bool {
        self.fences.binary_search(&height).is_ok()
            || Native::of(self.heap.choices[height].alternative) == Some(Native::CompareOpenly)
            || self.is_pure_trial(height)
    }

    /// Comes before an effect, and before a search that learns from the branches to its left. The leader goes on alone;
    /// a job ends, and leaves the rest to the leader.
    pub(crate) fn forgo_replay(&mut self) -> Outcome {
        if self.sharing.role == Role::Job {
            return Err(Halt::error("this part of the search cannot be shared"));
        }
        self.sharing.role = Role::Alone;
        Ok(())
    }

    pub(crate) fn may_collect_solvers(&mut self, urgent: bool) -> Outcome<bool> {
        let is_needed = urgent || self.store.bytes() > self.options.max_memory / SOLVER_SHARE_OF_MEMORY;
        if self.sharing.role != Role::Alone && !is_needed {
            return Ok(false);
        }
        self.forgo_replay().map(|()| true)
    }
}

impl Statistics {
    /// Applies `operation` to each pair of counts.
    pub fn combined(&self, other: &Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        let (mut result, mut other) = (self.clone(), other.clone());
        result.peak_memory = result.peak_memory.max(other.peak_memory);
        for (count, other) in result.counts().into_iter().zip(other.counts()) {
            *count = operation(*count, *other);
        }
        result
    }

    pub fn counts(&mut self) -> [&mut u64; 11] {
        let Self { answers, steps, choices, failures, collections, solvers, .. } = self;
        let toy_solvers::Statistics { propagations, prunings, entailments, pivots, bridges, projections, .. } = solvers;
        [
            answers,
            steps,
            choices,
            failures,
            collections,
            propagations,
            prunings,
            entailments,
            pivots,
            bridges,
            projections,
        ]
    }
}

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Self {
        Halt::from(stop).into_fault(None)
    }
}
