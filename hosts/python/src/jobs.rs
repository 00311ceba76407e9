//! The jobs of a shared search, and what runs them.

use pyo3::prelude::*;

use crate::errors::OrRaise;

#[pyclass(frozen, module = "toy._native")]
pub struct Jobs(pub toy::Jobs);

#[pymethods]
impl Jobs {
    fn program(&self) -> &[u8] {
        self.0.program()
    }

    fn take(&self) -> Option<Vec<u8>> {
        self.0.take()
    }

    fn merge(&self, py: Python, report: &[u8]) -> PyResult<()> {
        py.detach(|| self.0.merge(report)).or_raise(py)
    }
}

#[pyclass(frozen, module = "toy._native")]
pub struct Worker(toy::Worker);

#[pymethods]
impl Worker {
    #[new]
    fn new(py: Python, program: &[u8]) -> PyResult<Self> {
        py.detach(|| toy::Worker::new(program)).map(Self).or_raise(py)
    }

    fn run(&self, py: Python, job: &[u8]) -> PyResult<Vec<u8>> {
        py.detach(|| self.0.run(job)).or_raise(py)
    }
}
