//! Runs jobs on threads. A busy thread lends its oldest branch whenever another is idle.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use super::Goal;
use super::reorder::{Board, Job, ReorderBuffer, Report, State};
use super::runner::Runner;

/// The threads rest once the caller has asked for no answer for this long.
const LONGEST_UNWATCHED: Duration = Duration::from_secs(1);
/// When the last job has spent this many steps in one optimisation, the leader takes over so as to share that.
const STEPS_OF_A_LONG_OPTIMISATION: u64 = 1 << 20;

/// Dropping it ends them.
pub struct Threads {
    handles: Vec<JoinHandle<()>>,
    stop: Arc<AtomicBool>,
    board: Arc<Board>,
}

impl Threads {
    /// Starts as many as the system allows; `None` if that is none.
    pub(super) fn start(count: usize, mut goal: Goal, board: &Arc<Board>) -> Option<Self> {
        let stop = Arc::<AtomicBool>::default();
        goal.options.cancelled = stop.clone();
        let goal = Arc::new(goal);
        let spawn = |_| {
            let (goal, board) = (goal.clone(), board.clone());
            std::thread::Builder::new().name("toy search".into()).spawn(move || work(&goal, &board)).ok()
        };
        let handles: Vec<_> = (0..count).map_while(spawn).collect();
        (!handles.is_empty()).then(|| Self { handles, stop, board: board.clone() })
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        // Under the lock, so that no thread misses it on its way to sleep.
        let buffer = self.board.lock();
        self.stop.store(true, Ordering::Relaxed);
        drop(buffer);
        self.board.wakes_threads.notify_all();
        for handle in self.handles.drain(..) {
            let _ = handle.join();
        }
    }
}

fn work(goal: &Goal, board: &Board) {
    let mut runner = Runner::new(goal);
    while let Some(job) = next_job(goal, board) {
        runner.begin(&job);
        loop {
            let mut report = runner.run_slice();
            let mut buffer = board.lock();
            if report.state == State::Running && buffer.idle_threads > buffer.count(State::Waiting) {
                feed_idle_threads(&mut runner, &buffer, &mut report);
            }
            let (state, has_lent) = (report.state, !report.branches.is_empty());
            if buffer.merge(job.id, report) {
                board.wakes_leader.notify_one();
            }
            if has_lent {
                board.wakes_threads.notify_all();
            }
            if state != State::Running {
                break;
            }
            let is_unwatched =
                |buffer: &ReorderBuffer| buffer.visited.is_some_and(|it| it.elapsed() > LONGEST_UNWATCHED);
            while !is_stopped(goal) && (buffer.holds_back(job.id) || is_unwatched(&buffer)) {
                buffer = sleep(board, buffer);
            }
            if is_stopped(goal) {
                return;
            }
            runner.limit_cost(buffer.cost_limit(job.id));
        }
    }
}

fn feed_idle_threads(runner: &mut Runner, buffer: &ReorderBuffer, report: &mut Report) {
    let lasting = runner.lasting;
    let Some(machine) = runner.machine() else { return };
    if lasting > 0 && buffer.has_room() {
        report.branches.extend(machine.lend());
    } else if buffer.count(State::Running) == 1 && machine.steps_in_optimisation() > STEPS_OF_A_LONG_OPTIMISATION {
        runner.give_up(report);
    }
}

fn next_job(goal: &Goal, board: &Board) -> Option<Job> {
    let mut buffer = board.lock();
    while !is_stopped(goal) {
        if let Some(job) = buffer.take() {
            return Some(job);
        }
        buffer.idle_threads += 1;
        buffer = sleep(board, buffer);
        buffer.idle_threads -= 1;
    }
    None
}

fn is_stopped(goal: &Goal) -> bool {
    goal.options.cancelled.load(Ordering::Relaxed)
}

fn sleep<'b>(board: &Board, buffer: MutexGuard<'b, ReorderBuffer>) -> MutexGuard<'b, ReorderBuffer> {
    board.wakes_threads.wait(buffer).unwrap_or_else(PoisonError::into_inner)
}
