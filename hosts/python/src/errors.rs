//! Errors as exceptions.

use std::error::Error as _;
use std::fmt;

use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use toy::{Diagnostic, ErrorKind};

pub trait OrRaise<T> {
    fn or_raise(self, py: Python) -> PyResult<T>;
}

impl<T> OrRaise<T> for toy::Result<T> {
    fn or_raise(self, py: Python) -> PyResult<T> {
        self.map_err(|error| exception(py, &error).unwrap_or_else(|failure| failure))
    }
}

fn class<'py>(py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
    py.import("toy._errors")?.getattr(name)
}

/// An exception of the package, by the name of its class.
pub fn named(py: Python, name: &str, message: &str) -> PyErr {
    class(py, name).and_then(|class| class.call1((message,))).map_or_else(|failure| failure, PyErr::from_value)
}

pub fn input_error(py: Python, message: &str) -> PyErr {
    named(py, "InputError", message)
}

/// Why a host function has no result.
#[derive(Debug)]
pub enum HostFailure {
    Raised(PyErr),
    /// The query's own limit was reached within the result, which is no error of the function.
    Limit(PyErr),
}

/// Of nested queries only the first cause is shown, since each report would otherwise quote all those within it.
impl fmt::Display for HostFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const DEEPEST: usize = 100_000;
        let (Self::Raised(error) | Self::Limit(error)) = self;
        Python::attach(|py| {
            let host_error = class(py, "HostError").ok();
            let is_passed_on = |error: &PyErr| host_error.as_ref().is_some_and(|class| error.is_instance(py, class));
            let inner = |error: &PyErr| error.cause(py).filter(|_| is_passed_on(error));
            let first = std::iter::successors(Some(error.clone_ref(py)), inner).take(DEEPEST).last();
            first.as_ref().unwrap_or(error).fmt(f)
        })
    }
}

impl std::error::Error for HostFailure {}

pub fn diagnostics<'py>(py: Python<'py>, all: &[Diagnostic]) -> PyResult<Bound<'py, PyTuple>> {
    let class = class(py, "Diagnostic")?;
    let convert = |diagnostic: &Diagnostic| match (diagnostic.message(), diagnostic.render(false), diagnostic.place()) {
        (message, text, Some((file, line, column))) => class.call1((message, text, file, line, column)),
        (message, text, None) => class.call1((message, text)),
    };
    PyTuple::new(py, all.iter().map(convert).collect::<PyResult<Vec<_>>>()?)
}

fn exception(py: Python, error: &toy::Error) -> PyResult<PyErr> {
    if let Some(HostFailure::Limit(limit)) = error.source().and_then(|source| source.downcast_ref()) {
        return Ok(limit.clone_ref(py));
    }
    let cause = cause(error).map(|cause| cause.clone_ref(py));
    let cause = match cause {
        // Such as KeyboardInterrupt and SystemExit, which must not become something that `except Exception` catches.
        Some(cause) if !cause.is_instance_of::<PyException>(py) => return Ok(cause),
        cause => cause,
    };
    let name = match error.kind() {
        ErrorKind::Compile => "CompileError",
        ErrorKind::File | ErrorKind::Bytecode => "LoadError",
        ErrorKind::Usage | ErrorKind::Value => "InputError",
        ErrorKind::Runtime => "RunError",
        ErrorKind::Host => "HostError",
        ErrorKind::TimeLimit => "TimeLimitError",
        ErrorKind::StepLimit => "StepLimitError",
        ErrorKind::MemoryLimit => "MemoryLimitError",
        ErrorKind::SizeLimit => "LimitError",
        ErrorKind::Cancelled => "Cancelled",
        _ => "Error",
    };
    let report = error.to_string();
    let text = report.strip_prefix("error: ").unwrap_or(&report);
    let exception = PyErr::from_value(class(py, name)?.call1((text, diagnostics(py, error.diagnostics())?))?);
    if cause.is_some() {
        exception.set_cause(py, cause);
    }
    Ok(exception)
}

/// What a host function or a stream raised.
fn cause(error: &toy::Error) -> Option<&PyErr> {
    let source = error.source()?;
    match source.downcast_ref() {
        Some(HostFailure::Raised(error)) => Some(error),
        _ => source.downcast_ref::<std::io::Error>()?.get_ref()?.downcast_ref(),
    }
}
