//! The keywords of a query.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use toy::{Options, Projections, Search};

use crate::limits::Limits;

/// Stops queries from another thread.
#[pyclass(frozen, module = "toy")]
pub struct Cancel(toy::Cancel);

#[pymethods]
impl Cancel {
    #[new]
    fn new() -> Self {
        Self(toy::Cancel::new())
    }

    /// Every query that runs with this token raises `Cancelled`, until `reset`.
    fn cancel(&self) {
        self.0.cancel();
    }

    fn reset(&self) {
        self.0.reset();
    }

    #[getter]
    fn cancelled(&self) -> bool {
        self.0.is_cancelled()
    }
}

#[derive(Default)]
struct Streams {
    stdin: Option<Py<PyAny>>,
    stdout: Option<Py<PyAny>>,
}

impl toy::Console for Streams {
    fn write(&self, text: &str) -> io::Result<()> {
        let stdout = self.stdout.as_ref().ok_or_else(|| io::Error::other("the query was given no `stdout`"))?;
        Python::attach(|py| stdout.call_method1(py, "write", (text,)).map(drop)).map_err(io::Error::other)
    }

    fn read_line(&self) -> io::Result<String> {
        let stdin = self.stdin.as_ref().ok_or_else(|| io::Error::other("the query was given no `stdin`"))?;
        Python::attach(|py| stdin.call_method0(py, "readline")?.extract::<String>(py)).map_err(io::Error::other)
    }
}

/// Its time runs from when it is made, which is before the inputs are read.
#[pyclass(frozen, module = "toy._native")]
pub struct Settings {
    options: Options,
    limits: Limits,
}

#[pymethods]
impl Settings {
    #[new]
    fn new(keywords: &Bound<PyDict>, count_only: bool) -> PyResult<Self> {
        let mut limits = Limits::default();
        let options = from_keywords(keywords, &mut limits)?.count_only(count_only);
        Ok(Self { options, limits })
    }
}

impl Settings {
    pub fn limits(&self) -> Limits {
        self.limits.clone()
    }

    /// For a search that begins now.
    pub fn options(&self) -> Options {
        let mut options = self.options.clone().max_steps(self.limits.max_steps).max_memory(self.limits.max_memory);
        if let Some(deadline) = self.limits.deadline {
            options = options.timeout(deadline.saturating_duration_since(Instant::now()));
        }
        if let Some(cancel) = &self.limits.cancel {
            options = options.cancel(cancel);
        }
        options
    }
}

fn from_keywords(keywords: &Bound<PyDict>, limits: &mut Limits) -> PyResult<Options> {
    let (mut options, mut streams) = (Options::new().cancel_when(crate::search::signal_was_raised), Streams::default());
    for (key, value) in keywords {
        let key: &str = key.extract()?;
        let refused = |wanted: &str| PyValueError::new_err(format!("`{key}` must be {wanted}, not {value:?}"));
        let whole = || value.extract::<u64>().map_err(|_| refused("a whole number of at least 0"));
        match key {
            "timeout" | "max_steps" | "max_memory" | "cancel" | "stdin" | "stdout" | "threads" if value.is_none() => {}
            "timeout" => {
                let seconds = value.extract::<f64>().ok().filter(|seconds| *seconds >= 0.0);
                let seconds = seconds.ok_or_else(|| refused("a number of at least 0"))?;
                limits.deadline =
                    Duration::try_from_secs_f64(seconds).ok().and_then(|it| Instant::now().checked_add(it));
            }
            "max_steps" => limits.max_steps = whole()?,
            "max_memory" => limits.max_memory = whole()?.try_into().unwrap_or(usize::MAX),
            "threads" => {
                let count = value.extract::<u16>().ok().filter(|&count| count > 0);
                options = options.threads(count.ok_or_else(|| refused("a whole number from 1 to 65535"))?.into());
            }
            "cancel" => limits.cancel = Some(value.cast::<Cancel>()?.get().0.clone()),
            "files" => options = options.allow_files(value.extract().map_err(|_| refused("True or False"))?),
            "stdin" => streams.stdin = Some(value.unbind()),
            "stdout" => streams.stdout = Some(value.unbind()),
            "search" => {
                options = options.search(match value.extract::<&str>() {
                    Ok("depth") => Search::DepthFirst,
                    Ok("iterative") => Search::IterativeDeepening,
                    _ => return Err(refused("'depth' or 'iterative'")),
                });
            }
            "projections" => {
                options = options.projections(match value.extract::<&str>() {
                    Ok("off") => Projections::Off,
                    Ok("posted") => Projections::Posted,
                    Ok("live") => Projections::Live,
                    _ => return Err(refused("'off', 'posted' or 'live'")),
                });
            }
            "tolerance" => {
                options = options.tolerance(value.str()?.to_str()?).map_err(|_| refused("a number of at least 0"))?;
            }
            _ => return Err(PyTypeError::new_err(format!("unknown option `{key}`"))),
        }
    }
    let has_console = streams.stdin.is_some() || streams.stdout.is_some();
    Ok(if has_console { options.console(Arc::new(streams)) } else { options })
}
