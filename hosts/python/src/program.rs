//! Programs and queries.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::{PyMapping, PyTuple};
use toy::Value;

use crate::errors::{HostFailure, OrRaise, diagnostics, input_error};
use crate::jobs::Jobs;
use crate::limits::{Allowance, Limits};
use crate::options::Settings;
use crate::search::Search;
use crate::values::{from_python, to_python};

#[pyclass(frozen, module = "toy._native")]
pub struct Program(toy::Program);

#[pymethods]
impl Program {
    #[staticmethod]
    fn compile(py: Python, source: &str) -> PyResult<Self> {
        py.detach(|| toy::Program::compile(source)).map(Self).or_raise(py)
    }

    #[staticmethod]
    fn load(py: Python, path: PathBuf) -> PyResult<Self> {
        py.detach(|| toy::Program::load(path)).map(Self).or_raise(py)
    }

    #[staticmethod]
    fn from_bytecode(py: Python, bytecode: &[u8]) -> PyResult<Self> {
        py.detach(|| toy::Program::from_bytecode(bytecode)).map(Self).or_raise(py)
    }

    fn to_bytecode(&self) -> Vec<u8> {
        self.0.to_bytecode()
    }

    fn warnings<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        diagnostics(py, self.0.warnings())
    }

    fn with_function(&self, py: Python, name: &str, function: Py<PyAny>) -> PyResult<Self> {
        let mut program = self.0.clone();
        let call = move |arguments: &[Value]| Ok(Python::attach(|py| call_back(function.bind(py), arguments))?);
        program.define(name, call).or_raise(py)?;
        Ok(Self(program))
    }

    fn goal(&self, py: Python, text: Option<&str>) -> PyResult<Query> {
        match text {
            Some(text) => py.detach(|| self.0.goal(text)).map(Query).or_raise(py),
            None => {
                self.0.own_goal().map(Query).ok_or_else(|| input_error(py, "no goal was compiled into the program"))
            }
        }
    }

    fn call(&self, name: &str, arguments: &Bound<PyTuple>, settings: &Settings) -> PyResult<Query> {
        let mut allowance = Allowance::new(settings.limits());
        let values =
            arguments.iter().map(|argument| from_python(argument, &mut allowance)).collect::<PyResult<Vec<_>>>()?;
        self.0.call(name, &values).map(Query).or_raise(arguments.py())
    }
}

fn call_back(function: &Bound<PyAny>, arguments: &[Value]) -> Result<Option<Value>, HostFailure> {
    let (py, mut allowance) = (function.py(), Allowance::new(Limits::current()));
    let mut call = || {
        let arguments = arguments.iter().map(|argument| to_python(py, argument)).collect::<PyResult<Vec<_>>>()?;
        let result = function.call1(PyTuple::new(py, arguments)?)?;
        if result.is_none() { Ok(None) } else { from_python(result, &mut allowance).map(Some) }
    };
    call().map_err(if allowance.is_spent() { HostFailure::Limit } else { HostFailure::Raised })
}

#[pyclass(frozen, module = "toy._native")]
pub struct Query(toy::Query);

#[pymethods]
impl Query {
    fn bind(&self, inputs: Option<&Bound<PyMapping>>, settings: &Settings) -> PyResult<Self> {
        let Some(inputs) = inputs else { return Ok(Self(self.0.clone())) };
        let mut allowance = Allowance::new(settings.limits());
        let convert = |item: Bound<PyAny>| {
            let (name, value): (String, Bound<PyAny>) = item.extract()?;
            Ok((name, from_python(value, &mut allowance)?))
        };
        let values = inputs.items()?.iter().map(convert).collect::<PyResult<Vec<_>>>()?;
        self.0.bind_all(values.iter().map(|(name, value)| (name.as_str(), value))).map(Self).or_raise(inputs.py())
    }

    fn search(&self, settings: &Settings) -> Search {
        Search::new(self.0.answers_with(&settings.options()), settings.limits())
    }

    fn split(&self, settings: &Settings, workers: usize) -> (Search, Jobs) {
        let (answers, jobs) = self.0.split(&settings.options(), workers);
        (Search::new(answers, settings.limits()), Jobs(jobs))
    }
}
