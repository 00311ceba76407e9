//! Runs one job, a slice at a time.

use std::time::{Duration, Instant};

use toy_vm::{Fault, SplitMachine, Status};

use super::Goal;
use super::reorder::{Job, Report, State, bytes_of};

/// The time between two reports of a thread, and so about how long a new bound or an idle thread waits.
const SLICE: Duration = Duration::from_millis(1);
/// Steps differ a thousandfold in cost, so their number is fitted to `SLICE`.
const STEPS_OF_A_SLICE: std::ops::RangeInclusive<u64> = 16..=1 << 18;
const BYTES_OF_A_SLICE: usize = 1 << 18;

pub struct Runner<'g> {
    goal: &'g Goal,
    machine: Option<Box<SplitMachine>>,
    steps: u64,
    /// How long the machine took to reach its first job, which is about what lending costs.
    pub replay_time: Duration,
    is_new: bool,
    since_look: Duration,
    /// How many branches are worth lending, as of the last slice.
    pub lasting: usize,
}

impl<'g> Runner<'g> {
    pub(super) fn new(goal: &'g Goal) -> Self {
        let steps = if goal.splits_eagerly { 3 } else { *STEPS_OF_A_SLICE.start() };
        let (replay_time, since_look) = Default::default();
        Self { goal, machine: None, steps, replay_time, is_new: true, since_look, lasting: 0 }
    }

    pub fn begin(&mut self, job: &Job) {
        self.is_new = !self.machine.as_mut().is_some_and(|machine| machine.move_on(&job.path));
        if self.is_new {
            (self.machine, self.replay_time) = (self.goal.machine().ok(), Duration::ZERO);
            self.machine.iter_mut().for_each(|machine| machine.take_on(&job.path));
        }
        self.limit_cost(job.cost_limit);
    }

    pub fn limit_cost(&mut self, limit: Option<i64>) {
        if let Some((machine, limit)) = self.machine.as_mut().zip(limit) {
            machine.limit_cost(limit);
        }
    }

    /// Absent once a job is stuck.
    pub fn machine(&mut self) -> Option<&mut SplitMachine> {
        self.machine.as_deref_mut()
    }

    pub fn give_up(&mut self, report: &mut Report) {
        (self.machine, self.lasting, report.state) = (None, 0, State::Stuck);
    }

    pub fn run_slice(&mut self) -> Report {
        let (started, mut report) = (Instant::now(), Report::default());
        let Some(machine) = &mut self.machine else { return Report { state: State::Stuck, ..report } };
        let (was_replaying, mut bytes) = (machine.is_replaying(), 0);
        let last_step = machine.machine().statistics().steps + self.steps;
        // A panic is left for the leader to meet and report, as any error is.
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| -> Result<State, Fault> {
            while let Some(steps @ 1..) = last_step.checked_sub(machine.machine().statistics().steps)
                && bytes < BYTES_OF_A_SLICE
            {
                match machine.run(steps)? {
                    Status::Answer => report.answers.push(machine.answer(self.goal.style)?),
                    Status::Paused => break,
                    Status::Exhausted => return Ok(State::Finished),
                }
                bytes += report.answers.last().map_or(0, bytes_of);
            }
            Ok(State::Running)
        }));
        let Ok(Ok(state)) = outcome else {
            // The leader will find this slice's answers again.
            let mut report = Report::default();
            self.give_up(&mut report);
            return report;
        };
        (report.state, report.work, report.solution) = (state, machine.take_work(), machine.take_solution());

        let took = started.elapsed();
        if was_replaying && self.is_new {
            self.replay_time += took;
        }
        self.since_look += took;
        self.lasting = 0;
        if self.goal.splits_eagerly || self.since_look >= SLICE.max(self.replay_time / 4) {
            (self.lasting, self.since_look) = (machine.look_for_branches(), Duration::ZERO);
        }
        if !self.goal.splits_eagerly && state == State::Running && bytes < BYTES_OF_A_SLICE {
            let steps = if took < SLICE / 2 {
                self.steps * 2
            } else if took > SLICE * 2 {
                self.steps / 4
            } else {
                self.steps
            };
            self.steps = steps.clamp(*STEPS_OF_A_SLICE.start(), *STEPS_OF_A_SLICE.end());
        }
        report
    }
}
