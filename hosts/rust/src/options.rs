//! How a query is run.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use toy_solvers::Rational;

use crate::{Error, ErrorKind, Result};

/// How far the FD and real solvers tell each other what they know. It never changes the ground solutions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Projections {
    /// Bridges act as constraints only.
    Off,
    /// Each constraint is projected as it is posted.
    Posted,
    /// The stores project too, also during search.
    #[default]
    Live,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Search {
    #[default]
    DepthFirst,
    /// Finds every answer, each once, even beyond an endless branch.
    IterativeDeepening,
}

/// Stops queries from another thread. Clones share their state.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    pub fn new() -> Self {
        Self::default()
    }

    /// Every query that runs with this token ends with `ErrorKind::Cancelled`, until `reset`.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Where `putStr` writes and `getLine` reads.
pub trait Console: Send + Sync {
    fn write(&self, text: &str) -> io::Result<()>;

    /// A line with its end, or nothing at the end of input.
    fn read_line(&self) -> io::Result<String>;

    /// Empties its buffer, before the program writes to a device. For the command.
    #[doc(hidden)]
    fn write_out(&self) -> io::Result<()> {
        Ok(())
    }
}

struct LentConsole(Arc<dyn Console>);

impl toy_vm::Console for LentConsole {
    fn write(&self, text: &str) -> io::Result<()> {
        self.0.write(text)
    }

    fn read_line(&self) -> io::Result<String> {
        self.0.read_line()
    }

    fn write_out(&self) -> io::Result<()> {
        self.0.write_out()
    }
}

/// By default a query has no access to the console or to files, and no limit but on memory.
///
/// ```
/// let query = toy::Program::compile("loop :- loop")?.goal("loop")?;
/// let error = query.answers_with(&toy::Options::new().max_steps(1000)).next().unwrap().unwrap_err();
/// assert_eq!(error.kind(), toy::ErrorKind::StepLimit);
/// # Ok::<(), toy::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Options {
    machine: toy_vm::Options,
    timeout: Option<Duration>,
    pub(crate) style: toy_vm::Style,
    pub(crate) threads: usize,
    pub(crate) splits_eagerly: bool,
}

impl Options {
    pub const DEFAULT_MAX_MEMORY: usize = toy_vm::Options::DEFAULT_MAX_MEMORY;

    pub fn new() -> Self {
        Self::default()
    }

    pub fn projections(mut self, projections: Projections) -> Self {
        self.machine.projections = match projections {
            Projections::Off => toy_solvers::Projections::Off,
            Projections::Posted => toy_solvers::Projections::Posted,
            Projections::Live => toy_solvers::Projections::Live,
        };
        self
    }

    /// Lets a bridge accept a real this near to its integer. It is read exactly, from text such as `0.01` or `1/3`.
    pub fn tolerance(mut self, tolerance: &str) -> Result<Self> {
        let number = tolerance.trim().parse::<Rational>().ok().filter(|number| !number.is_negative());
        let reason =
            || Error::new(ErrorKind::Usage, format!("the tolerance `{tolerance}` is not a number of at least 0"));
        self.machine.tolerance = number.ok_or_else(reason)?;
        Ok(self)
    }

    pub fn search(mut self, search: Search) -> Self {
        self.machine.iterative_deepening = search == Search::IterativeDeepening;
        self
    }

    /// For all the answers together, from the call of `Query::answers_with`.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = Some(timeout);
        self
    }

    /// A step is a call, a failure, a propagation or a row of a pivot.
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.machine.max_steps = steps;
        self
    }

    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.machine.max_memory = bytes;
        self
    }

    /// As `max_memory`, for a process that does nothing else: `resident` tells how much it really holds.
    #[doc(hidden)]
    pub fn max_process_memory(mut self, bytes: usize, resident: fn() -> usize) -> Self {
        self.machine.gauge = Some(toy_solvers::Gauge::new(resident, bytes));
        self.max_memory(bytes)
    }

    pub fn cancel(mut self, token: &Cancel) -> Self {
        self.machine.cancelled = token.0.clone();
        self
    }

    /// Has the searching thread ask often, also within the solvers, whether to cancel. For the Python package.
    #[doc(hidden)]
    pub fn cancel_when(mut self, poll: fn() -> bool) -> Self {
        self.machine.poll = Some(poll);
        self
    }

    pub fn console(mut self, console: Arc<dyn Console>) -> Self {
        self.machine.host.console = Some(Arc::new(LentConsole(console)));
        self
    }

    /// Lets the program read and write any file that this process may.
    pub fn allow_files(mut self, allowed: bool) -> Self {
        self.machine.host.files = allowed;
        self
    }

    /// Lets another thread write out the program's files before it ends the process. For the command.
    #[doc(hidden)]
    pub fn track_writes(mut self, writes: &toy_vm::Writes) -> Self {
        self.machine.host.writes = writes.clone();
        self
    }

    /// Rounds reals to this many places in the text of answers.
    pub fn decimals(mut self, places: u16) -> Self {
        self.style.decimals = Some(places.into());
        self
    }

    /// Gives no answers, and only counts them in `Statistics::answers`.
    pub fn count_only(mut self, on: bool) -> Self {
        self.machine.count_only = on;
        self
    }

    /// Shares a long search among this many threads. The answers and their order stay the same; an optimisation gives
    /// the same optimal value.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// Splits a shared search every few steps. For testing toy itself.
    #[doc(hidden)]
    pub fn stress_splitting(mut self, on: bool) -> Self {
        self.splits_eagerly = on;
        self
    }

    /// Collects garbage at every step. For testing toy itself.
    #[doc(hidden)]
    pub fn stress_collector(mut self, on: bool) -> Self {
        self.machine.stress = on;
        self
    }

    pub(crate) fn for_machine(&self) -> toy_vm::Options {
        let deadline = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        toy_vm::Options { deadline, ..self.machine.clone() }
    }
}
