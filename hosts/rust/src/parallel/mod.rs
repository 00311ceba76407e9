//! One search on many threads or machines.
//!
//! The `leader` runs in the caller's thread, and alone has effects and reports errors. When a search proves long it
//! turns what is left into jobs, which the `reorder` buffer keeps in the order of the search. Each is run by a `runner`, on one
//! of the `threads` or behind the bytes of `remote`.

mod leader;
mod remote;
mod reorder;
mod runner;
mod threads;
mod wire;

use std::sync::Arc;

use toy_vm::{Answer, Fault, Machine, SplitMachine, Statistics, Status, Style, Task};

use crate::{Options, Query};
use leader::{Crew, Leader};
pub use remote::{Jobs, Worker};

/// All that is needed to make a machine for a query.
#[derive(Clone)]
struct Goal {
    program: Arc<toy_vm::Executable>,
    task: Task,
    options: toy_vm::Options,
    style: Style,
    splits_eagerly: bool,
}

impl Goal {
    fn new(query: &Query, options: &Options) -> Self {
        Self {
            program: query.program.loaded.clone(),
            task: query.task.clone(),
            options: query.machine_options(options),
            style: options.style,
            splits_eagerly: options.splits_eagerly,
        }
    }

    fn machine(&self) -> Result<Box<SplitMachine>, Fault> {
        Machine::new(self.program.clone(), self.task.clone(), self.options.clone()).map(SplitMachine::new).map(Box::new)
    }

    /// Iterative deepening sizes each round by the last, and under a tolerance labeling also picks values of reals,
    /// which a path does not record.
    fn can_be_split(&self) -> bool {
        !self.options.iterative_deepening && self.options.tolerance.is_zero()
    }
}

/// What finds the answers of a query. Its methods are those of `Machine`.
pub(crate) enum Engine {
    Alone(Box<Machine>),
    Shared(Box<Leader>),
}

impl Engine {
    pub fn new(query: &Query, options: &Options) -> Result<Self, Fault> {
        let goal = Goal::new(query, options);
        if options.threads > 1 && goal.can_be_split() {
            return Self::shared(goal, Crew::Threads(options.threads), Arc::default());
        }
        Machine::new(goal.program, goal.task, goal.options).map(|machine| Self::Alone(Box::new(machine)))
    }

    fn shared(goal: Goal, crew: Crew, board: Arc<reorder::Board>) -> Result<Self, Fault> {
        Leader::new(goal, crew, board).map(|leader| Self::Shared(Box::new(leader)))
    }

    pub fn run(&mut self, steps: u64) -> Result<Status, Fault> {
        match self {
            Self::Alone(machine) => machine.run(steps),
            Self::Shared(leader) => leader.run(steps),
        }
    }

    pub fn answer(&mut self, style: Style) -> Result<Answer, Fault> {
        match self {
            Self::Alone(machine) => machine.answer(style),
            Self::Shared(leader) => Ok(leader.take_answer()),
        }
    }

    pub fn has_choices(&self) -> bool {
        match self {
            Self::Alone(machine) => machine.has_choices(),
            Self::Shared(leader) => leader.has_choices(),
        }
    }

    pub fn statistics(&self) -> Statistics {
        match self {
            Self::Alone(machine) => machine.statistics(),
            Self::Shared(leader) => leader.work.clone(),
        }
    }
}

fn add(total: &mut Statistics, more: &Statistics) {
    *total = total.combined(more, u64::saturating_add);
}
