//! A reorder buffer: the jobs of a search in their order, with what they have reported.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use toy_vm::{Answer, Node, Path, Solution, Statistics};

use super::add;

/// What the first job may find before the caller takes any of it.
const BYTES_AHEAD_OF_CALLER: usize = 1 << 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bincode::Encode, bincode::Decode)]
pub enum State {
    Waiting,
    #[default]
    Running,
    Finished,
    /// It met an effect, an error or a limit. The leader takes over from there.
    Stuck,
}

#[derive(Clone)]
pub struct Job {
    pub id: u64,
    pub path: Arc<Path>,
    /// Within an optimisation, what its solutions must cost less than.
    pub cost_limit: Option<i64>,
    /// How often in a row it was handed back for taking long with nothing to show.
    pub delays: u32,
}

/// What a job has done since its last report.
#[derive(Default)]
pub struct Report {
    pub state: State,
    pub answers: Vec<Answer>,
    pub work: Statistics,
    pub solution: Option<Solution>,
    /// New jobs, in order. They come after all that this one finds.
    pub branches: Vec<Path>,
    pub delays: u32,
}

struct Entry {
    job: Job,
    state: State,
    answers: Vec<Answer>,
    /// Held by `answers`.
    bytes: usize,
    work: Statistics,
    /// How many answers it has reported in all.
    found: u64,
    /// A tie goes to the solution that one thread would have met first.
    precedes_best: bool,
}

/// How a round of jobs ends.
pub enum End {
    Complete,
    /// The search is to go on from this path, whose first answers have been given.
    Stuck(Arc<Path>, u64),
}

/// What is next in order.
#[derive(Default)]
pub struct Harvest {
    pub answers: Vec<Answer>,
    pub work: Statistics,
    pub end: Option<End>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Aim {
    #[default]
    Answers,
    Optimum,
    Improvements,
}

#[derive(Default)]
pub struct ReorderBuffer {
    entries: VecDeque<Entry>,
    /// Never reused, so that a late or repeated report finds no entry.
    next_id: u64,
    pub aim: Aim,
    pub best: Option<Solution>,
    held_bytes: usize,
    most_bytes: usize,
    pub idle_threads: usize,
    /// When the leader last came for answers.
    pub visited: Option<Instant>,
}

/// The reorder buffer as threads share it.
#[derive(Default)]
pub struct Board {
    buffer: Mutex<ReorderBuffer>,
    pub wakes_leader: Condvar,
    pub wakes_threads: Condvar,
}

impl Board {
    pub fn lock(&self) -> MutexGuard<'_, ReorderBuffer> {
        self.buffer.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub fn bytes_of(answer: &Answer) -> usize {
    /// Roughly, with the allocator's share.
    const BYTES_OF_A_PART: usize = 96;
    let node = |node: &Node| match node {
        Node::Number(toy_vm::Number::Exact(number)) => size_of::<Node>() + number.heap_bytes(),
        _ => size_of::<Node>(),
    };
    let terms = answer.value.iter().chain(answer.bindings.iter().map(|(_, term)| term));
    let terms = terms.map(|term| term.0.iter().map(node).sum::<usize>());
    let texts = answer.variables.iter().chain(&answer.pending).map(String::len);
    terms.chain(texts).fold(size_of::<Answer>(), |sum, bytes| sum + bytes + BYTES_OF_A_PART)
}

impl Entry {
    fn footprint(&self) -> usize {
        size_of::<Self>() + self.bytes + self.job.path.bytes()
    }

    fn is_open(&self) -> bool {
        matches!(self.state, State::Waiting | State::Running)
    }
}

impl ReorderBuffer {
    pub fn begin(&mut self, paths: Vec<Path>, aim: Aim, best: Option<Solution>, most_bytes: usize) {
        (self.aim, self.best, self.most_bytes, self.visited) = (aim, best, most_bytes, Some(Instant::now()));
        self.insert(0, paths, false, 0);
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.held_bytes = 0;
    }

    fn insert(&mut self, first: usize, paths: Vec<Path>, precedes_best: bool, delays: u32) {
        for (index, path) in (first..).zip(paths) {
            self.next_id += 1;
            let job = Job { id: self.next_id, path: Arc::new(path), cost_limit: None, delays };
            let (answers, work) = Default::default();
            let entry = Entry { job, state: State::Waiting, answers, bytes: 0, work, found: 0, precedes_best };
            self.held_bytes += entry.footprint();
            self.entries.insert(index, entry);
        }
    }

    fn index_of(&self, id: u64) -> Option<usize> {
        self.entries.iter().position(|entry| entry.job.id == id && entry.state == State::Running)
    }

    pub fn has_room(&self) -> bool {
        self.held_bytes < self.most_bytes
    }

    pub fn count(&self, state: State) -> usize {
        self.entries.iter().filter(|entry| entry.state == state).count()
    }

    /// The first job that waits. Once too much is held back, only the very first may start.
    pub fn take(&mut self) -> Option<Job> {
        let mut wanted = self.entries.iter().take_while(|entry| entry.state != State::Stuck);
        let index = wanted.position(|entry| entry.state == State::Waiting).filter(|&it| it == 0 || self.has_room())?;
        self.entries[index].state = State::Running;
        Some(Job { cost_limit: self.limit_at(index), ..self.entries[index].job.clone() })
    }

    fn limit_at(&self, index: usize) -> Option<i64> {
        let may_tie = self.aim == Aim::Optimum && self.entries[index].precedes_best;
        self.best.as_ref().map(|best| best.cost + i64::from(may_tie))
    }

    pub fn cost_limit(&self, id: u64) -> Option<i64> {
        self.limit_at(self.index_of(id)?)
    }

    /// Whether a running job must wait, since its answers would take too much memory or would never be wanted.
    pub fn holds_back(&self, id: u64) -> bool {
        match self.index_of(id) {
            Some(0) => self.entries[0].bytes > BYTES_AHEAD_OF_CALLER,
            Some(index) => !self.has_room() || self.entries.range(..index).any(|entry| entry.state == State::Stuck),
            None => false,
        }
    }

    /// Ignores a job that is not running. Tells whether the leader has something new.
    pub fn merge(&mut self, id: u64, mut report: Report) -> bool {
        let Some(index) = self.index_of(id) else { return false };
        let limit = self.limit_at(index);
        let improvement = report.solution.filter(|solution| limit.is_none_or(|limit| solution.cost < limit));
        let is_news = index == 0 && !report.answers.is_empty()
            || report.state != State::Running
            || improvement.is_some() && self.aim == Aim::Improvements;
        if improvement.is_some() {
            self.best = improvement;
            self.entries.iter_mut().enumerate().for_each(|(other, entry)| entry.precedes_best = other < index);
        }

        let (entry, bytes) = (&mut self.entries[index], report.answers.iter().map(bytes_of).sum::<usize>());
        (entry.state, entry.bytes, entry.found) =
            (report.state, entry.bytes + bytes, entry.found + report.work.answers);
        entry.answers.append(&mut report.answers);
        add(&mut entry.work, &report.work);
        self.held_bytes += bytes;
        let precedes_best = entry.precedes_best;
        self.insert(index + 1, report.branches, precedes_best, report.delays);
        self.join(index + 1);
        self.join(index);
        is_news
    }

    /// Makes one entry of this and the one before, if both have finished.
    fn join(&mut self, index: usize) {
        let is_finished = |index: usize| self.entries.get(index).is_some_and(|entry| entry.state == State::Finished);
        if index > 0
            && is_finished(index - 1)
            && is_finished(index)
            && let Some(mut later) = self.entries.remove(index)
        {
            self.held_bytes -= later.footprint() - later.bytes;
            let earlier = &mut self.entries[index - 1];
            earlier.answers.append(&mut later.answers);
            earlier.bytes += later.bytes;
            add(&mut earlier.work, &later.work);
        }
    }

    /// Takes what no open job comes before. So work that one thread would never have done counts towards no limit.
    pub fn harvest(&mut self) -> Harvest {
        let mut harvest = Harvest::default();
        if self.aim != Aim::Answers {
            self.entries.iter_mut().for_each(|entry| add(&mut harvest.work, &std::mem::take(&mut entry.work)));
        }
        while let Some(first) = self.entries.front_mut() {
            harvest.answers.append(&mut first.answers);
            add(&mut harvest.work, &std::mem::take(&mut first.work));
            self.held_bytes -= std::mem::take(&mut first.bytes);
            if first.state != State::Finished {
                harvest.end = (!first.is_open()).then(|| End::Stuck(first.job.path.clone(), first.found));
                return harvest;
            }
            self.held_bytes -= first.footprint();
            self.entries.pop_front();
        }
        Harvest { end: Some(End::Complete), ..harvest }
    }
}
