//! Disequalities and goals that wait for a variable.

use toy_solvers::Unknown;

use super::{Agenda, Native, Shape, Step};
use crate::debug::Sight;
use crate::fault::Halt;
use crate::machine::{Machine, Next};
use crate::memory::{FrameKind, Word};

/// The settled entries of `Machine::pending` are dropped when it has doubled, and grown by this much.
const PENDING_SLACK: usize = 64;

/// On the heap, an entry is a tuple of a variable that is bound when it wakes, a tag, and these words.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Pending {
    Differ(Word, Word),
    Freeze {
        variable: Word,
        goal: Word,
    },
    /// A primitive's call that could not run yet, and the variable that stands for its result.
    Wait {
        variable: Word,
        call: Word,
        result: Word,
    },
}

impl Pending {
    /// What it waits for comes first.
    pub(super) fn parts(self) -> [Word; 3] {
        match self {
            Self::Differ(left, right) => [left, right, Word::ZERO],
            Self::Freeze { variable, goal } => [variable, goal, Word::ZERO],
            Self::Wait { variable, call, result } => [variable, call, result],
        }
    }
}

impl Machine {
    pub(super) fn suspend_on(&mut self, variables: &[Word], pending: Pending) {
        self.observe(|| Sight::Suspend(pending));
        let [a, b, c] = pending.parts();
        let tag = match pending {
            Pending::Differ(..) => 0,
            Pending::Freeze { .. } => 1,
            Pending::Wait { .. } => 2,
        };
        let awake = self.heap.variable();
        let entry = self.heap.tuple(&[awake, Word::index(tag), a, b, c]);
        for &variable in variables {
            let mut attributes = self.attributes(variable);
            let list = if tag == 0 { &mut attributes.disequalities } else { &mut attributes.goals };
            *list = self.heap.cons(entry, *list);
            self.set_attributes(variable, attributes);
        }
        if self.pending_allowance == 0 {
            let entries: Vec<Word> =
                self.heap.items(self.pending).filter(|&it| self.still_pending(it).is_some()).collect();
            self.pending = self.heap.list(&entries);
            self.pending_allowance = entries.len() + PENDING_SLACK;
        }
        self.pending_allowance -= 1;
        self.pending = self.heap.cons(entry, self.pending);
        self.effects += 1;
    }

    fn entry(&self, entry: Word) -> Pending {
        let [_, tag, a, b, c] = self.heap.record(entry);
        match tag.as_index() {
            0 => Pending::Differ(a, b),
            1 => Pending::Freeze { variable: a, goal: b },
            _ => Pending::Wait { variable: a, call: b, result: c },
        }
    }

    pub(crate) fn still_pending(&self, entry: Word) -> Option<Pending> {
        self.heap.follow(self.heap[entry.address()]).is_reference().then(|| self.entry(entry))
    }

    /// Queues a variable's entries, the oldest first. One that waits for two variables wakes once.
    #[inline]
    pub(super) fn wake(&mut self, mut entries: Word) {
        let first = self.woken.len();
        while entries != Word::NIL {
            let [entry, rest] = self.heap.record(entries);
            if self.still_pending(entry).is_some() {
                self.heap.overwrite(self.heap[entry.address()], Word::TRUE);
                self.woken.push(entry);
            }
            entries = rest;
        }
        self.woken[first..].reverse();
    }

    /// Whether anything must run before the native operation goes on.
    #[inline]
    pub(crate) fn has_woken(&mut self) -> bool {
        while let Some(unknown) = self.store.take_fixed() {
            if let Some(variable) = self.watched_variable(unknown) {
                self.shape(variable);
            }
        }
        !self.woken.is_empty()
    }

    fn watched_variable(&mut self, unknown: Unknown) -> Option<Word> {
        let is_current = |&&it: &&Word| it.address() < self.heap.top() && self.solver_of(it) == Some(unknown);
        if self.watched.get(&unknown).filter(is_current).is_none() {
            self.watched.clear();
            for entry in self.heap.items(self.pending).collect::<Vec<_>>() {
                if let Some(Pending::Freeze { variable, .. } | Pending::Wait { variable, .. }) =
                    self.still_pending(entry)
                    && let Shape::Free(variable) = self.shape(variable)
                    && let Some(unknown) = self.solver_of(variable)
                {
                    self.watched.insert(unknown, variable);
                }
            }
        }
        self.watched.get(&unknown).copied()
    }

    #[inline(always)]
    pub(crate) fn run_woken_before(&mut self, next: Next) -> Next {
        let (Next::Return(value) | Next::Evaluate(value)) = next else { return next };
        if !self.has_woken() {
            return next;
        }
        self.then(Native::Evaluate, &[value]);
        while let Some(entry) = self.woken.pop() {
            self.then(Native::Wake, &[entry]);
        }
        Next::SUCCEED
    }

    pub(super) fn run_woken(&mut self, entry: Word) -> Step {
        self.fuel -= 1;
        let pending = self.entry(entry);
        self.observe(|| Sight::Wake(pending));
        match pending {
            Pending::Differ(left, right) => self.differ_pair(left, right),
            Pending::Wait { call, result, .. } => self.unify(Agenda::of(call, result)),
            Pending::Freeze { goal, .. } => {
                self.then(Native::Woken, &[]);
                self.require_and_return(goal, Word::TRUE)
            }
        }
    }

    pub(super) fn freeze(&mut self, word: Word, goal: Word) -> Step {
        match self.variable_or_value(word)? {
            Shape::Free(variable) => self.suspend_on(&[variable], Pending::Freeze { variable, goal }),
            Shape::Truth(cell) => {
                let pairs = self.heap.tuple(&[goal, Word::TRUE, Word::NIL]);
                self.then(Native::Unify, &[pairs]);
                return self.split(cell);
            }
            _ => return self.require_and_return(goal, Word::TRUE),
        }
        Ok(Next::SUCCEED)
    }

    /// A frozen goal has demanded the suspension whose evaluation woke it. The frames are rearranged so that the
    /// suspension finishes first, and the goal goes on before anything else sees the value.
    pub(crate) fn postpone_woken_goal(&mut self, cell: Word) -> Step {
        let updates_cell = |machine: &Self, frame: Word| {
            matches!(frame.frame_kind(), FrameKind::Demand | FrameKind::Update)
                && machine.heap[frame.address() + 1].address() == cell.address()
        };
        let frames: Vec<Word> = self.frames().collect();
        let owner = frames.iter().rposition(|&frame| updates_cell(self, frame)).unwrap_or(0);
        let goal_end = frames[..owner].iter().position(|&frame| Native::of(frame) == Some(Native::Woken));
        // These count on the choice points above theirs being their own.
        let holds_choices = |&frame: &Word| {
            use Native::*;
            matches!(Native::of(frame), Some(Commit | Succeeded | Gather | CompareEvaluated | DifferEvaluated))
                || Native::of(frame).is_some_and(Native::is_of_labeling)
                || matches!(Native::of(frame), Some(Descend | Dive))
        };
        let Some(goal_end) = goal_end.filter(|_| !frames[..owner].iter().any(holds_choices)) else {
            return Err(Halt::error("a frozen goal needs the very value whose computation woke it"));
        };
        let push_copies = |machine: &mut Self, frames: &[Word]| {
            for &frame in frames.iter().rev() {
                let (address, size) = (machine.heap.top(), machine.program.frame_size(frame));
                machine.heap.words.extend_from_within(frame.address()..frame.address() + size);
                machine.heap.words[address] = machine.continuation;
                if updates_cell(machine, frame) {
                    // A cell is updated once, so the later frames get one that nothing else refers to.
                    let spare = machine.heap.cell(Word::RUNNING);
                    machine.heap.words[address + 1] = machine.heap[address + 1].at(spare.address());
                }
                machine.continuation = frame.at(address);
            }
        };
        self.continuation = self.heap[frames[owner].address()];
        push_copies(self, &frames[owner..=owner]);
        self.then(Native::Evaluate, &[cell]);
        push_copies(self, &frames[..=goal_end]);
        self.continuation = Word::frame(FrameKind::Update, 0).at(self.heap.allocate(&[self.continuation, cell]));
        push_copies(self, &frames[goal_end + 1..owner]);
        Ok(Next::SUCCEED)
    }
}
