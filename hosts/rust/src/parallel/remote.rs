//! Jobs as bytes, for whatever scheduler the caller has.

use std::sync::Arc;
use std::time::{Duration, Instant};

use toy_vm::{Path, SplitMachine, Status};

use super::leader::Crew;
use super::reorder::{Board, Job, Report, State, bytes_of};
use super::runner::Runner;
use super::wire::{self, Budget};
use super::{Engine, Goal, add};
use crate::error::guarded;
use crate::{Answers, Options, Program, Query, Result};

/// While workers lack jobs, a job soon hands back its branches.
const SPLITTING: Budget = Budget { time: Duration::from_millis(10), branches: 32 };
/// Otherwise it comes back in one piece, to give its answers and learn the bound.
const WORKING: Budget = Budget { time: Duration::from_millis(250), branches: 0 };
/// How many alternatives in a row are made separate jobs at once, and the steps allowed for finding each.
const SIBLINGS: usize = 16;
const STEPS_TO_A_SIBLING: usize = 64;
const JOBS_FOR_EACH_WORKER: usize = 2;
const BYTES_OF_A_REPORT: usize = 1 << 20;
/// When a job has spent this many steps in one optimisation, the leader takes over so as to share that.
const STEPS_OF_A_LONG_OPTIMISATION: u64 = 1 << 24;

/// The jobs of one search. See [`Query::split`].
#[derive(Clone)]
pub struct Jobs(Arc<Desk>);

struct Desk {
    goal: Goal,
    board: Arc<Board>,
    workers: usize,
    bytecode: Vec<u8>,
    question: wire::Question,
}

/// Runs the jobs of one program, in any process. See [`Query::split`].
#[derive(Clone, Debug)]
pub struct Worker {
    program: Program,
    hash: u64,
}

impl Query {
    /// Answers whose search is done by about this many [`Worker`]s, wherever the caller runs them.
    ///
    /// The answers are those of [`Options::threads`]. They make progress only as each job from [`Jobs::take`] is run
    /// and its report given to [`Jobs::merge`]. A short search makes no job. Effects and host functions happen here.
    ///
    /// ```
    /// use toy::{Options, Progress, Worker};
    ///
    /// let query = toy::Program::compile("")?.goal("L == [_,_,_,_,_], domain L 0 9, labeling [] L")?;
    /// let (mut answers, jobs) = query.split(&Options::new().count_only(true), 4);
    /// let worker = Worker::new(jobs.program())?;
    /// while !matches!(answers.advance(10_000)?, Progress::Done) {
    ///     while let Some(job) = jobs.take() {
    ///         jobs.merge(&worker.run(&job)?)?;
    ///     }
    /// }
    /// assert_eq!(answers.statistics().answers, 100_000);
    /// # Ok::<(), toy::Error>(())
    /// ```
    pub fn split(&self, options: &Options, workers: usize) -> (Answers, Jobs) {
        let (goal, board, bytecode) = (Goal::new(self, options), Arc::<Board>::default(), self.program.to_bytecode());
        let answers = Answers::on(Engine::shared(goal.clone(), Crew::Remote, board.clone()), self, options);
        let question = wire::Question::new(&goal, wire::hash(&bytecode));
        (answers, Jobs(Arc::new(Desk { goal, board, workers, bytecode, question })))
    }
}

impl Jobs {
    /// What [`Worker::new`] needs. A job names it only by its hash.
    pub fn program(&self) -> &[u8] {
        &self.0.bytecode
    }

    /// The most urgent job that has not been taken. More may come after a merge, and as the answers advance.
    ///
    /// A job holds the best bound at this moment, so it should be taken when a worker is about to be free.
    pub fn take(&self) -> Option<Vec<u8>> {
        let desk = &*self.0;
        let mut buffer = desk.board.lock();
        let job = buffer.take()?;
        let open = buffer.count(State::Waiting) + buffer.count(State::Running);
        let is_short = open < desk.workers.saturating_mul(JOBS_FOR_EACH_WORKER) && buffer.has_room();
        drop(buffer);
        let timeout = desk.goal.options.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        Some(wire::encode_job(&desk.question, &job, if is_short { SPLITTING } else { WORKING }, timeout))
    }

    /// Takes in a job's report. Reports may come in any order, and all but the first of a job are ignored.
    pub fn merge(&self, report: &[u8]) -> Result<()> {
        let (id, report) = wire::decode_report(&self.0.question, report)?;
        self.0.board.lock().merge(id, report);
        self.0.board.wakes_leader.notify_one();
        Ok(())
    }
}

impl Worker {
    pub fn new(program: &[u8]) -> Result<Self> {
        Ok(Self { program: Program::from_bytecode(program)?, hash: wire::hash(program) })
    }

    /// Gives a job's report. It has no effects, so a job that was lost can be run again.
    ///
    /// A job that spends its budget reports its open branches as new jobs. An error in the search is not an error here:
    /// the answers give it in its turn.
    pub fn run(&self, job: &[u8]) -> Result<Vec<u8>> {
        guarded(|| {
            let (question, job, budget, timeout) = wire::decode_job(job)?;
            let mut goal = question.goal(&self.program, self.hash)?;
            goal.options.deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
            Ok(wire::encode_report(&question, job.id, run_job(&goal, &job, budget)))
        })
    }
}

fn run_job(goal: &Goal, job: &Job, budget: Budget) -> Report {
    let (started, mut runner, mut whole, mut bytes) = (Instant::now(), Runner::new(goal), Report::default(), 0);
    // Even a job that never ends gives its worker back. Its time grows, so that little of it is lost.
    let patience = WORKING.time.saturating_mul(4u32.saturating_pow(job.delays + 1));
    runner.begin(job);
    while whole.state == State::Running {
        let mut slice = runner.run_slice();
        bytes += slice.answers.iter().map(bytes_of).sum::<usize>();
        whole.answers.append(&mut slice.answers);
        add(&mut whole.work, &slice.work);
        (whole.state, whole.solution) = (slice.state, slice.solution.or(whole.solution));

        let (lasting, took) = (runner.lasting, started.elapsed());
        let is_spent = goal.splits_eagerly || took >= budget.time.max(runner.replay_time * 4);
        let is_due = is_spent && (lasting > 0 || bytes > 0 && took >= WORKING.time) || bytes > BYTES_OF_A_REPORT;
        let Some(machine) = runner.machine().filter(|_| whole.state == State::Running) else { break };
        if machine.steps_in_optimisation() > STEPS_OF_A_LONG_OPTIMISATION {
            runner.give_up(&mut whole);
        } else if (is_due || took > patience) && machine.remainder().is_some() {
            whole.branches.extend((0..lasting.min(budget.branches)).map_while(|_| machine.lend()));
            whole.branches.extend(machine.remainder().flatten());
            whole.branches.reverse();
            if whole.branches.len() > 1 {
                let limit = whole.solution.as_ref().map(|solution| solution.cost).or(job.cost_limit);
                separate_siblings(machine, &mut whole.branches, limit);
            }
            (whole.state, whole.delays) = (State::Finished, if is_due { 0 } else { job.delays + 1 });
        }
    }
    whole
}

/// The last branch holds all the alternatives that follow. Left to itself it would shed one for each trip to a worker.
fn separate_siblings(machine: &mut SplitMachine, branches: &mut Vec<Path>, cost_limit: Option<i64>) {
    for _ in 0..SIBLINGS {
        let Some(halves) = branches.last().and_then(|last| halve(machine, last, cost_limit)) else { return };
        branches.pop();
        branches.extend(halves);
    }
}

/// The two sides of the first choice in a branch, if nothing is found on the way to it.
fn halve(machine: &mut SplitMachine, branch: &Path, cost_limit: Option<i64>) -> Option<[Path; 2]> {
    machine.move_on(branch).then_some(())?;
    cost_limit.into_iter().for_each(|limit| machine.limit_cost(limit));
    for _ in 0..STEPS_TO_A_SIBLING {
        let is_paused = matches!(machine.run(1), Ok(Status::Paused));
        if !is_paused || machine.take_work().answers > 0 || machine.take_solution().is_some() {
            return None;
        }
        if machine.look_for_branches() > 0 {
            let later = machine.lend()?;
            return Some([machine.remainder()??, later]);
        }
    }
    None
}
