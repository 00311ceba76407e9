//! A query's limits, where the machine cannot see to them: in reading Python's values, which may have no end, and in
//! queries that host functions ask, which may nest without end.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRecursionError;
use pyo3::prelude::*;

use crate::errors::named;

/// Taking the GIL back from a busy thread costs about 5 ms, so this is well above that.
const TIME_BETWEEN_LOOKS: Duration = Duration::from_millis(25);
/// A query may look at little of a long input, so this many values may be drawn however few its steps.
const FREE_DRAWS: u64 = 1_000_000;
/// For reporting an error, beyond what the next level of queries takes.
const SPARE_STACK: usize = 32 << 10;

#[derive(Clone)]
pub struct Limits {
    pub deadline: Option<Instant>,
    pub max_steps: u64,
    pub max_memory: usize,
    pub cancel: Option<toy::Cancel>,
}

impl Default for Limits {
    fn default() -> Self {
        Self { deadline: None, max_steps: u64::MAX, max_memory: toy::Options::DEFAULT_MAX_MEMORY, cancel: None }
    }
}

thread_local! {
    /// The innermost query that this thread searches, and how much stack was left when it set out.
    static SEARCHING: RefCell<Option<(Limits, Option<usize>)>> = const { RefCell::new(None) };
}

impl Limits {
    /// Of the query that has called a host function.
    pub fn current() -> Self {
        SEARCHING.with_borrow(|it| it.as_ref().map(|(limits, _)| limits.clone())).unwrap_or_default()
    }

    /// Runs a stretch of the query's search, unless it is nested so deep that the stack might not hold it.
    pub fn searching<T>(&self, search: impl FnOnce() -> T) -> PyResult<T> {
        let left = stacker::remaining_stack();
        let left_before = SEARCHING.with_borrow(|it| it.as_ref().and_then(|&(_, left)| left));
        if left.zip(left_before).is_some_and(|(left, before)| left < before.saturating_sub(left) + SPARE_STACK) {
            return Err(PyRecursionError::new_err(
                "queries are nested too deeply for this thread's stack; `threading.stack_size` sets a larger one",
            ));
        }
        let outer = SEARCHING.replace(Some((self.clone(), left)));
        let result = search();
        SEARCHING.set(outer);
        Ok(result)
    }
}

/// What the values of one query's inputs, or of one result of a host function, may still take.
pub struct Allowance {
    limits: Limits,
    bytes: usize,
    drawn: u64,
    next_look: Option<Instant>,
    is_spent: bool,
}

impl Allowance {
    pub fn new(limits: Limits) -> Self {
        Self { limits, bytes: 0, drawn: 0, next_look: None, is_spent: false }
    }

    pub fn is_spent(&self) -> bool {
        self.is_spent
    }

    pub fn take(&mut self, py: Python, bytes: usize) -> PyResult<()> {
        self.bytes = self.bytes.saturating_add(bytes);
        if self.bytes > self.limits.max_memory {
            return self.refuse(py, "MemoryLimitError", "the memory limit was reached while reading a value");
        }
        Ok(())
    }

    /// Counts a value that an iterator has made.
    pub fn draw(&mut self, py: Python) -> PyResult<()> {
        self.drawn += 1;
        if self.drawn > self.limits.max_steps.max(FREE_DRAWS) {
            return self.refuse(py, "StepLimitError", "the step limit was reached while reading a value");
        }
        self.look(py)
    }

    /// Now and then lets other threads and signal handlers run, and looks at the clock and the token.
    pub fn look(&mut self, py: Python) -> PyResult<()> {
        let now = Instant::now();
        if now < *self.next_look.get_or_insert(now + TIME_BETWEEN_LOOKS) {
            return Ok(());
        }
        py.detach(|| {});
        py.check_signals()?;
        self.next_look = None;
        if self.limits.cancel.as_ref().is_some_and(toy::Cancel::is_cancelled) {
            self.refuse(py, "Cancelled", "interrupted")
        } else if self.limits.deadline.is_some_and(|deadline| now >= deadline) {
            self.refuse(py, "TimeLimitError", "the time limit was reached while reading a value")
        } else {
            Ok(())
        }
    }

    fn refuse(&mut self, py: Python, class: &str, message: &str) -> PyResult<()> {
        self.is_spent = true;
        Err(named(py, class, message))
    }
}
