//! A running query. It searches without the GIL, and comes back now and then to let Python handle signals.

use std::cell::Cell;
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use toy::Progress;

use crate::errors::OrRaise;
use crate::limits::Limits;
use crate::values::to_python;

/// Taking the GIL from a busy thread costs about 5 ms, so this is well above that.
const TIME_BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(50);
const STEPS_BETWEEN_CLOCK_READINGS: u64 = 20_000;
/// A stretch of search that has gone on this long is inside one operation of a solver, which cannot pause.
const OVERDUE: Duration = Duration::from_millis(250);

thread_local! {
    /// When Python last had the chance to handle signals, while this thread searches.
    static LAST_CHECK: Cell<Option<Instant>> = const { Cell::new(None) };
    static RAISED: Cell<Option<PyErr>> = const { Cell::new(None) };
}

/// Handles signals from within a long operation. An exception ends the query, and is kept for `Search::next` to raise.
pub fn signal_was_raised() -> bool {
    if LAST_CHECK.get().is_none_or(|last| last.elapsed() < OVERDUE) {
        return false;
    }
    let raised = Python::attach(|py| py.check_signals()).err();
    let is_raised = raised.is_some();
    LAST_CHECK.set((!is_raised).then(Instant::now));
    RAISED.set(raised);
    is_raised
}

#[pyclass(frozen, module = "toy._native")]
pub struct Search {
    answers: Mutex<toy::Answers>,
    limits: Limits,
}

/// The text of an answer, which is written only if it is asked for.
#[pyclass(frozen, module = "toy._native")]
struct Text(toy::Answer);

#[pymethods]
impl Text {
    fn __str__(&self) -> String {
        self.0.to_string()
    }
}

impl Search {
    pub fn new(answers: toy::Answers, limits: Limits) -> Self {
        Self { answers: Mutex::new(answers), limits }
    }

    fn answers(&self) -> PyResult<MutexGuard<'_, toy::Answers>> {
        self.answers.try_lock().map_err(|_| PyRuntimeError::new_err("these answers are already being searched for"))
    }
}

#[pymethods]
impl Search {
    /// The arguments of `toy.Answer`.
    fn next<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyTuple>>> {
        let answers = &mut *self.answers()?;
        loop {
            py.check_signals()?;
            // A host function may run a query of its own.
            let outer = LAST_CHECK.replace(Some(Instant::now()));
            let progress = self.limits.searching(|| py.detach(|| search_a_while(answers)));
            LAST_CHECK.set(outer);
            if let Some(raised) = RAISED.take() {
                return Err(raised);
            }
            match progress?.or_raise(py)? {
                Progress::Answer(answer) => return parts(py, answer).map(Some),
                Progress::Done => return Ok(None),
                _ => {}
            }
        }
    }

    /// Searches or waits briefly. Gives what `next` does, or else whether the search goes on.
    fn advance<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let answers = &mut *self.answers()?;
        match self.limits.searching(|| py.detach(|| answers.advance(STEPS_BETWEEN_CLOCK_READINGS)))?.or_raise(py)? {
            Progress::Answer(answer) => parts(py, answer).map(Bound::into_any),
            progress => matches!(progress, Progress::Searching).into_bound_py_any(py),
        }
    }

    /// The arguments of `toy.Statistics`.
    fn statistics(&self) -> PyResult<[u64; 10]> {
        let it = self.answers()?.statistics();
        Ok([
            it.answers,
            it.steps,
            it.choices,
            it.failures,
            it.propagations,
            it.pivots,
            it.bridges,
            it.projections,
            it.collections,
            it.peak_memory as u64,
        ])
    }
}

fn search_a_while(answers: &mut toy::Answers) -> toy::Result<Progress> {
    let started = Instant::now();
    loop {
        match answers.advance(STEPS_BETWEEN_CLOCK_READINGS)? {
            Progress::Searching if started.elapsed() < TIME_BETWEEN_SIGNAL_CHECKS => {}
            progress => return Ok(progress),
        }
    }
}

fn parts(py: Python<'_>, answer: toy::Answer) -> PyResult<Bound<'_, PyTuple>> {
    let bindings = PyDict::new(py);
    for (name, value) in answer.bindings() {
        bindings.set_item(name, to_python(py, &value)?)?;
    }
    let value = answer.value().map(|value| to_python(py, &value)).transpose()?;
    (bindings, value, PyTuple::new(py, answer.pending())?, Text(answer)).into_pyobject(py)
}
