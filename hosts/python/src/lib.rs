//! The native module `toy._native`. The package's interface is in `python/toy`.

mod errors;
mod jobs;
mod limits;
mod options;
mod program;
mod search;
mod values;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::jobs::{Jobs, Worker};
    #[pymodule_export]
    use crate::options::{Cancel, Settings};
    #[pymodule_export]
    use crate::program::{Program, Query};
    #[pymodule_export]
    use crate::search::Search;
}
