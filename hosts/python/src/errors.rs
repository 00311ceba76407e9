//! Errors as exceptions.

use std::error::Error as _;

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

pub fn input_error(py: Python, message: &str) -> PyErr {
    class(py, "InputError").and_then(|class| class.call1((message,))).map_or_else(|failure| failure, PyErr::from_value)
}

pub fn diagnostics<'py>(py: Python<'py>, all: &[Diagnostic]) -> PyResult<Bound<'py, PyTuple>> {
    let class = class(py, "Diagnostic")?;
    let convert = |diagnostic: &Diagnostic| match (diagnostic.message(), diagnostic.render(false), diagnostic.place()) {
        (message, text, Some((file, line, column))) => class.call1((message, text, file, line, column)),
        (message, text, None) => class.call1((message, text)),
    };
    PyTuple::new(py, all.iter().map(convert).collect::<PyResult<Vec<_>>>()?)
}

fn exception(py: Python, error: &toy::Error) -> PyResult<PyErr> {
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
    source.downcast_ref().or_else(|| source.downcast_ref::<std::io::Error>()?.get_ref()?.downcast_ref())
}
