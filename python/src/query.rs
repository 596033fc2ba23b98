//! A query, as a lazy iterator of answers.

use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use consort::{Cursor, Goal};
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError, PyStopIteration};
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit, ffi};

use crate::answer::Answer;
use crate::engine::Engine;
use crate::errors::misuse;
use crate::{lock, signals};

/// A lazy iterator over a goal's answers. If it ends without an exception, every answer was found.
#[pyclass(module = "consort", frozen)]
pub struct Query {
    engine: Py<Engine>,
    /// `None` once it has ended, and while it runs.
    cursor: Mutex<Option<Cursor>>,
    has_failed: AtomicBool,
    names: Arc<[String]>,
}

impl Query {
    pub fn new(engine: Py<Engine>, goal: Goal) -> Query {
        let names = goal.variables().filter(|name| !name.starts_with('_')).map(String::from).collect();
        Query { engine, cursor: Mutex::new(Some(Cursor::new(goal))), has_failed: AtomicBool::new(false), names }
    }
}

#[pymethods]
impl Query {
    /// Ends the search, as dropping the query does.
    pub fn close(&self, py: Python) -> PyResult<()> {
        let cursor = lock(&self.cursor).take();
        cursor.map_or(Ok(()), |cursor| self.engine.get().handle(py)?.abandon(py, cursor))
    }

    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    pub fn __next__(&self, py: Python) -> PyResult<Option<Answer>> {
        let handle = self.engine.get().handle(py)?;
        handle.ensure_usable(py)?;
        if self.has_failed.load(Relaxed) {
            return Err(misuse(py, "this query has ended with an exception, so answers may be missing"));
        }
        let Some(mut cursor) = lock(&self.cursor).take() else { return Ok(None) };
        match handle.advance(py, &mut cursor) {
            Ok(answer) => {
                *lock(&self.cursor) = Some(cursor).filter(Cursor::is_open);
                Ok(answer.map(|answer| Answer::new(answer, self.names.clone())))
            }
            Err(error) => {
                self.has_failed.store(true, Relaxed);
                handle.abandon(py, cursor).and(Err(never_the_end(py, error)))
            }
        }
    }

    fn __enter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __exit__(&self, py: Python, _class: Py<PyAny>, _error: Py<PyAny>, _traceback: Py<PyAny>) -> PyResult<()> {
        self.close(py)
    }

    fn __traverse__(&self, visit: PyVisit) -> Result<(), PyTraverseError> {
        visit.call(&self.engine)
    }
}

/// A `StopIteration` from a callback must not pass for the end of the answers.
fn never_the_end(py: Python, error: PyErr) -> PyErr {
    if !error.is_instance_of::<PyStopIteration>(py) {
        return error;
    }
    let wrapper = PyRuntimeError::new_err("a function that the query called raised StopIteration");
    wrapper.set_cause(py, Some(error));
    wrapper
}

/// Runs Python code from a destructor, which may have been called because an exception is on its way.
fn keeping_exception(_: Python, work: impl FnOnce()) {
    let (mut class, mut value, mut traceback) = (null_mut(), null_mut(), null_mut());
    // SAFETY: the GIL is held, and the references that the first call gives are handed back by the second.
    unsafe {
        ffi::PyErr_Fetch(&raw mut class, &raw mut value, &raw mut traceback);
        work();
        ffi::PyErr_Restore(class, value, traceback);
    }
}

impl Drop for Query {
    fn drop(&mut self) {
        if !lock(&self.cursor).as_ref().is_some_and(Cursor::is_open) {
            return;
        }
        Python::try_attach(|py| {
            keeping_exception(py, || match self.close(py) {
                Ok(()) => {}
                Err(error) if error.is_instance_of::<PyKeyboardInterrupt>(py) => signals::pass_on(),
                Err(error) => error.write_unraisable(py, None),
            })
        });
    }
}
