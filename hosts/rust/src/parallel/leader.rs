//! The machine in the caller's thread: when it splits the search, and how it takes over again.

use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

use toy_solvers::Watchdog;
use toy_vm::{Answer, Fault, FaultKind, Path, Solution, SplitMachine, Statistics, Status};

use super::reorder::{Aim, Board, End};
use super::threads::Threads;
use super::{Goal, add};

/// A shorter search never starts a job.
const STEPS_BEFORE_FIRST_LOOK: u64 = 1 << 15;
const STEPS_BETWEEN_LOOKS: u64 = 1 << 12;
/// The machine does not pause for the steps of its solvers, of which each of its own may take thousands.
const STEPS_WITH_SOLVERS: u64 = 256;
/// How long the caller may be kept without a look at its limits.
const LONGEST_WAIT: Duration = Duration::from_millis(10);
const MOST_BYTES_HELD_BACK: usize = 64 << 20;

#[derive(Clone, Copy)]
pub enum Crew {
    Threads(usize),
    /// The caller has the jobs run.
    Remote,
}

pub(crate) struct Leader {
    goal: Goal,
    crew: Crew,
    board: Arc<Board>,
    /// Absent while jobs cover all the rest of the search.
    machine: Option<Box<SplitMachine>>,
    round: Option<Round>,
    /// `answers` counts those that were given.
    pub work: Statistics,
    limits: Watchdog,
    ready: std::vec::IntoIter<Answer>,
    answer: Answer,
    /// How many of the machine's next answers a job has given already.
    repeats: u64,
    next_look: u64,
    /// The steps before the first branch, as far as looks can tell. Every new machine has to replay them.
    preamble: u64,
    /// Once a job was stuck, only optimisations are shared, so that no work is thrown away time and again.
    splits_choices: bool,
    /// The process in which it last ran.
    process: u32,
}

/// While there are jobs.
struct Round {
    _threads: Option<Threads>,
    /// The cost of the last improvement that the machine knows.
    offered: Option<i64>,
    /// Whether the machine is running the rest of the goal on it.
    is_offering: bool,
    /// Acted on when the answers before it have been given.
    end: Option<End>,
}

impl Leader {
    pub(super) fn new(goal: Goal, crew: Crew, board: Arc<Board>) -> Result<Self, Fault> {
        let mut machine = goal.machine()?;
        if goal.can_be_split() {
            machine.lead_from(&Path::default());
        }
        let mut limits = Watchdog::default();
        (limits.deadline, limits.max_steps) = (goal.options.deadline, goal.options.max_steps);
        limits.cancelled = goal.options.cancelled.clone();
        Ok(Self {
            next_look: if goal.splits_eagerly { 0 } else { STEPS_BEFORE_FIRST_LOOK },
            goal,
            crew,
            board,
            machine: Some(machine),
            round: None,
            work: Statistics::default(),
            limits,
            ready: Default::default(),
            answer: Answer::default(),
            repeats: 0,
            preamble: 0,
            splits_choices: true,
            process: std::process::id(),
        })
    }

    pub fn run(&mut self, steps: u64) -> Result<Status, Fault> {
        if self.is_orphaned() {
            let message =
                "a search that is shared among threads or jobs cannot go on after a fork; ask the query again";
            return Err(Fault { kind: FaultKind::Error, message: message.into(), place: None });
        }
        let status = self.advance(steps);
        if status.is_err() {
            self.end_round();
        }
        status
    }

    /// After a fork the child has none of the threads that work on the board, and one of them may have held its lock.
    fn is_orphaned(&mut self) -> bool {
        let process = std::process::id();
        if self.round.is_none() && matches!(self.crew, Crew::Threads(_)) {
            self.process = process;
        }
        self.process != process
    }

    pub fn take_answer(&mut self) -> Answer {
        std::mem::take(&mut self.answer)
    }

    pub fn has_choices(&self) -> bool {
        self.round.is_some() || self.machine.as_ref().is_some_and(|machine| machine.machine().has_choices())
    }

    fn advance(&mut self, steps: u64) -> Result<Status, Fault> {
        // The machine knows nothing of the steps of jobs. They count once the answers that came with them are given.
        if self.ready.len() == 0 {
            self.limits.steps = self.work.steps;
        }
        if self.round.is_some() || self.limits.steps > self.limits.max_steps {
            self.limits.look()?;
        }
        if self.round.as_ref().is_none_or(|round| round.is_offering) {
            let status = self.run_machine(steps)?;
            let Some(round) = self.round.as_mut().filter(|_| status == Status::Exhausted) else { return Ok(status) };
            round.is_offering = false;
        }
        if self.ready.len() == 0 {
            self.gather(steps > 0)?;
        }
        let Some(answer) = self.ready.next() else { return Ok(Status::Paused) };
        (self.answer, self.work.answers) = (answer, self.work.answers + 1);
        Ok(Status::Answer)
    }

    fn run_machine(&mut self, steps: u64) -> Result<Status, Fault> {
        let Some(machine) = &mut self.machine else { return Ok(Status::Exhausted) };
        let may_use_solvers = self.work.solvers.prunings > 0 || self.work.steps < STEPS_BEFORE_FIRST_LOOK;
        let most = if may_use_solvers { STEPS_WITH_SOLVERS } else { STEPS_BETWEEN_LOOKS };
        let until_look = self.next_look.saturating_sub(machine.machine().statistics().steps).clamp(1, most);
        let status = machine.run(if self.round.is_some() { steps } else { steps.min(until_look) });
        let mut work = machine.take_work();
        let repeated = work.answers.min(self.repeats);
        (work.answers, self.repeats) = (work.answers - repeated, self.repeats - repeated);
        if self.repeats == 0 {
            add(&mut self.work, &work);
        }
        let status = match status? {
            Status::Answer if repeated > 0 => Status::Paused,
            Status::Answer => machine.answer(self.goal.style).map(|it| self.answer = it).map(|()| Status::Answer)?,
            status => status,
        };
        if status != Status::Exhausted && self.round.is_none() && self.repeats == 0 {
            self.consider_splitting();
        }
        Ok(status)
    }

    /// The longer the preamble, the longer a branch must last to be worth replaying it.
    fn consider_splitting(&mut self) {
        let Some(machine) = &mut self.machine else { return };
        let steps = machine.machine().statistics().steps;
        if steps < self.next_look {
            return;
        }
        let lasting = if self.splits_choices { machine.look_for_branches() } else { 0 };
        if !machine.saw_branches() {
            self.preamble = steps;
        }
        let interval = if self.goal.splits_eagerly { 2 } else { STEPS_BETWEEN_LOOKS.max(self.preamble / 4) };
        self.next_look = steps + interval;
        if lasting > 0 {
            let later = machine.lend();
            let paths = machine.remainder().flatten().into_iter().chain(later).collect();
            self.machine = None;
            self.begin_round(paths, Aim::Answers, None);
        } else if machine.steps_in_optimisation() >= interval
            && let Some(optimisation) = machine.share_optimisation()
        {
            let aim = if optimisation.every_improvement { Aim::Improvements } else { Aim::Optimum };
            self.begin_round(optimisation.paths, aim, optimisation.best);
        }
    }

    fn begin_round(&mut self, paths: Vec<Path>, aim: Aim, best: Option<Solution>) {
        let (memory, offered) = (self.goal.options.max_memory, best.as_ref().map(|best| best.cost));
        let held_back = MOST_BYTES_HELD_BACK.min(memory / 8);
        let first = Arc::new(paths.first().cloned().unwrap_or_default());
        self.board.lock().begin(paths, aim, best, held_back);
        let (mut threads, mut end) = (None, None);
        if let Crew::Threads(count) = self.crew {
            let mut goal = self.goal.clone();
            goal.options.max_memory = (memory - held_back) / (count + usize::from(self.machine.is_some()));
            threads = Threads::start(count, goal, &self.board);
            end = threads.is_none().then_some(End::Stuck(first, 0));
        }
        self.round = Some(Round { _threads: threads, offered, is_offering: false, end });
    }

    fn end_round(&mut self) {
        self.round = None;
        self.board.lock().clear();
    }

    /// Takes from the reorder buffer what is next in order.
    fn gather(&mut self, may_wait: bool) -> Result<(), Fault> {
        let Some(round) = &mut self.round else { return Ok(()) };
        let mut buffer = self.board.lock();
        for waits in [may_wait, false] {
            if round.end.is_some() {
                break;
            }
            let mut harvest = buffer.harvest();
            buffer.visited = Some(Instant::now());
            self.board.wakes_threads.notify_all();
            harvest.work.answers -= harvest.answers.len() as u64;
            add(&mut self.work, &harvest.work);
            (self.ready, round.end) = (harvest.answers.into_iter(), harvest.end);
            if !waits || self.ready.len() > 0 || round.end.is_some() {
                break;
            }
            buffer =
                self.board.wakes_leader.wait_timeout(buffer, LONGEST_WAIT).unwrap_or_else(PoisonError::into_inner).0;
        }
        let is_new = |best: &&Solution| buffer.aim == Aim::Improvements && Some(best.cost) != round.offered;
        if let Some((best, machine)) = buffer.best.as_ref().filter(is_new).zip(self.machine.as_mut()) {
            (round.offered, round.is_offering) = (Some(best.cost), true);
            machine.offer(best.clone());
            return Ok(());
        }
        let Some(end) = round.end.take_if(|_| self.ready.len() == 0) else { return Ok(()) };
        let best = buffer.best.take();
        drop(buffer);
        self.end_round();
        match (&mut self.machine, end) {
            (Some(machine), End::Complete) => machine.conclude(best),
            (Some(machine), End::Stuck(..)) => machine.reclaim_optimisation(),
            (None, End::Complete) => {}
            (None, End::Stuck(path, given)) => {
                self.machine.insert(self.goal.machine()?).lead_from(&path);
                (self.repeats, self.next_look, self.splits_choices) = (given, 0, false);
            }
        }
        Ok(())
    }
}

impl Drop for Leader {
    fn drop(&mut self) {
        if self.is_orphaned() {
            return std::mem::forget((self.round.take(), self.board.clone()));
        }
        self.end_round();
    }
}
