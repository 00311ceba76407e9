//! What labelings keep across backtracking.

use toy_solvers::search::{Incumbent, Labeling};
use toy_solvers::{IntTerm, IntVar, Unknown};

use crate::memory::{Frame, Heap};
use crate::state::Resume;

/// Which solutions are answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Answers {
    /// With an objective, each that improves on the last.
    Each,
    Best,
    /// The best of a goal that is run afresh after each solution; with whether the last run found one.
    BestOfGoal(bool),
    /// The goal is run once more, at its best value.
    FirstOfGoal,
}

#[derive(Debug)]
pub(crate) struct ActiveLabeling {
    pub(super) labeling: Labeling,
    pub(super) answers: Answers,
    pub(super) choice_count: Option<IntTerm>,
    /// How many choice points are older than it. If it optimises or restarts, the next is its root.
    pub(super) height: usize,
    /// Whether a frame that is no choice point's may come back to it.
    pub(super) is_suspended: bool,
    /// Whether the rest of the goal is running on one of its solutions.
    pub(super) has_yielded: bool,
    /// What bore on the objective at the root.
    pub(super) related: Vec<Unknown>,
    /// Under iterative deepening, the depth of its next solution, if its own steps add none.
    pub(super) depth: Option<u64>,
    /// Of it and all older labelings.
    bytes: usize,
}

/// The oldest first. Frames name them by index.
#[derive(Default)]
pub(crate) struct Labelings(pub(super) Vec<ActiveLabeling>);

impl ActiveLabeling {
    pub fn labeling(&self) -> &Labeling {
        &self.labeling
    }

    pub fn labeling_mut(&mut self) -> &mut Labeling {
        &mut self.labeling
    }

    pub fn answers(&self) -> Answers {
        self.answers
    }

    pub fn height(&self) -> usize {
        self.height
    }

    pub fn has_yielded(&self) -> bool {
        self.has_yielded
    }

    /// Those that a solution gives values to.
    pub fn variables(&self) -> impl Iterator<Item = IntVar> {
        self.labeling.variables().chain(self.choice_count.and_then(IntTerm::var))
    }

    /// Whether it is branch and bound and no more, so that its parts can be searched in any order.
    pub fn is_plain_optimisation(&self) -> bool {
        let is_plain = !self.labeling.restarts() && self.choice_count.is_none();
        is_plain && self.labeling.objective().is_some() && matches!(self.answers, Answers::Each | Answers::Best)
    }

    /// Whether it runs to its end before it gives an answer.
    pub fn has_barrier(&self) -> bool {
        self.answers != Answers::Each
    }

    /// Starts afresh from a solution that was found elsewhere, or from its cost alone.
    pub fn adopt(&mut self, cost: Option<i64>, values: Option<Vec<i64>>) {
        let incumbent = self.labeling.incumbent();
        *incumbent = Incumbent::default();
        match (cost, values) {
            (Some(cost), Some(values)) => _ = incumbent.offer(cost, values),
            (Some(cost), None) => incumbent.cut_off(cost),
            (None, _) => {}
        }
    }
}

impl Labelings {
    pub fn get(&self, index: usize) -> Option<&ActiveLabeling> {
        self.0.get(index)
    }

    pub fn at(&mut self, index: usize) -> &mut ActiveLabeling {
        &mut self.0[index]
    }

    pub fn bytes(&self) -> usize {
        self.0.last().map_or(0, |active| active.bytes)
    }

    pub(super) fn push(&mut self, heap: &Heap, continuation: Frame, labeling: Labeling, answers: Answers) -> usize {
        self.drop_finished(heap, continuation);
        let (height, bytes) = (heap.choices().len(), self.bytes() + labeling.bytes());
        let (choice_count, is_suspended, has_yielded, related, depth) = Default::default();
        self.0.push(ActiveLabeling {
            labeling,
            answers,
            choice_count,
            height,
            is_suspended,
            has_yielded,
            related,
            depth,
            bytes,
        });
        self.0.len() - 1
    }

    /// A labeling is not told when a cut or a failure ends it. It is over if no choice point or frame leads back to it.
    fn drop_finished(&mut self, heap: &Heap, continuation: Frame) {
        while let Some(active) = self.0.last().filter(|active| active.height >= heap.choices().len()) {
            let resumes = |frame| Resume::of(heap, frame).and_then(Resume::labeling) == Some(self.0.len() - 1);
            if heap.frames(continuation).take(if active.is_suspended { usize::MAX } else { 1 }).any(resumes) {
                break;
            }
            self.0.pop();
        }
    }

    /// The solvers' variables that the labelings need which are newer than every choice point.
    pub fn roots(&mut self, heap: &Heap, continuation: Frame) -> impl Iterator<Item = Unknown> {
        self.drop_finished(heap, continuation);
        let young = self.0.iter().rev().take_while(|active| active.height >= heap.choices().len());
        young.flat_map(|active| active.variables().map(Unknown::Int).chain(active.related.iter().copied()))
    }
}
