//! Programs and queries.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyMapping, PyTuple};
use toy::Value;

use crate::errors::{OrRaise, diagnostics, input_error};
use crate::jobs::Jobs;
use crate::options;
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

    fn call(&self, name: &str, arguments: &Bound<PyTuple>) -> PyResult<Query> {
        let values = arguments.iter().map(from_python).collect::<PyResult<Vec<_>>>()?;
        self.0.call(name, &values).map(Query).or_raise(arguments.py())
    }
}

fn call_back(function: &Bound<PyAny>, arguments: &[Value]) -> PyResult<Option<Value>> {
    let py = function.py();
    let arguments = arguments.iter().map(|argument| to_python(py, argument)).collect::<PyResult<Vec<_>>>()?;
    let result = function.call1(PyTuple::new(py, arguments)?)?;
    if result.is_none() { Ok(None) } else { from_python(result).map(Some) }
}

#[pyclass(frozen, module = "toy._native")]
pub struct Query(toy::Query);

#[pymethods]
impl Query {
    fn bind(&self, inputs: Option<&Bound<PyMapping>>) -> PyResult<Self> {
        let Some(inputs) = inputs else { return Ok(Self(self.0.clone())) };
        let convert = |item: Bound<PyAny>| {
            let (name, value): (String, Bound<PyAny>) = item.extract()?;
            Ok((name, from_python(value)?))
        };
        let values = inputs.items()?.iter().map(convert).collect::<PyResult<Vec<_>>>()?;
        self.0.bind_all(values.iter().map(|(name, value)| (name.as_str(), value))).map(Self).or_raise(inputs.py())
    }

    fn search(&self, options: &Bound<PyDict>, count_only: bool) -> PyResult<Search> {
        Ok(Search::new(self.0.answers_with(&options::from_keywords(options)?.count_only(count_only))))
    }

    fn split(&self, options: &Bound<PyDict>, count_only: bool, workers: &Bound<PyAny>) -> PyResult<(Search, Jobs)> {
        let (answers, jobs) =
            self.0.split(&options::from_keywords(options)?.count_only(count_only), workers.extract()?);
        Ok((Search::new(answers), Jobs(jobs)))
    }
}
