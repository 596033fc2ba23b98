//! The native half of the `consort` package for Python. The other half is in `python/consort/`.

mod answer;
mod callbacks;
mod context;
mod engine;
mod errors;
mod from_python;
mod home;
mod output;
mod parts;
mod predicate;
mod query;
mod signals;
mod solver;
mod terms;
mod to_python;
mod variables;

use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;

/// A panic reaches Python as an exception, after which the program goes on.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[pymodule(gil_used = true)]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_class::<answer::Answer>()?;
    module.add_class::<context::Context>()?;
    module.add_class::<engine::Engine>()?;
    module.add_class::<query::Query>()?;
    module.add_class::<terms::Compound>()?;
    module.add_class::<terms::Foreign>()?;
    module.add_class::<terms::Symbol>()?;
    module.add_class::<terms::Variable>()?;
    module.add_function(wrap_pyfunction!(home::forget_engines, module)?)?;
    module.add("VERSION", env!("CARGO_PKG_VERSION"))
}
