//! What an engine needs in order to call Python: the objects that it calls, and a way back for their exceptions.
//!
//! Dropping a Python object can run any code, so none is dropped while a lock is held.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use consort::{Error, Fault, Interrupt, Term};
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};
use rustc_hash::FxHashMap;

use crate::errors::{self, Meaning};
use crate::lock;

pub struct Callbacks {
    pub interrupt: Interrupt,
    objects: Mutex<Objects>,
    raised: Mutex<Raised>,
    /// Whether there may be exceptions or released objects. Most calls have neither, and need take no lock.
    is_untidy: AtomicBool,
}

/// The engine's Python objects are all here, where the garbage collector can see them.
#[derive(Default)]
struct Objects {
    kept: FxHashMap<u64, Py<PyAny>>,
    next_key: u64,
    /// The engine lets go of objects without the GIL, so they wait here.
    released: Vec<u64>,
}

/// What callbacks have raised during one call from Python to the engine.
#[derive(Default)]
pub struct Raised {
    /// An exception that the caller must get, whatever the engine has made of it.
    pub stop: Option<PyErr>,
    /// The latest exception that was thrown as `error(Formal, _)`, with that `Formal`.
    thrown: Option<(Term, PyErr)>,
}

/// A Python object that the engine holds.
pub struct Kept {
    pub callbacks: Arc<Callbacks>,
    key: u64,
}

impl Callbacks {
    pub fn new(interrupt: Interrupt) -> Callbacks {
        Callbacks { interrupt, objects: Mutex::default(), raised: Mutex::default(), is_untidy: false.into() }
    }

    pub fn keep(self: &Arc<Self>, object: Bound<PyAny>) -> Kept {
        let mut objects = lock(&self.objects);
        let key = objects.next_key;
        objects.next_key += 1;
        objects.kept.insert(key, object.unbind());
        Kept { callbacks: self.clone(), key }
    }

    /// Drops the objects that the engine has let go of, which closes their generators.
    fn sweep(&self, py: Python) {
        let mut objects = lock(&self.objects);
        if objects.released.is_empty() {
            return;
        }
        let keys = std::mem::take(&mut objects.released);
        let released: Vec<_> = keys.iter().filter_map(|key| objects.kept.remove(key)).collect();
        drop(objects);
        released.into_iter().for_each(|object| object.drop_ref(py));
    }

    pub fn clear(&self, _: Python) {
        let kept = std::mem::take(&mut lock(&self.objects).kept);
        drop(kept);
    }

    pub fn traverse(&self, visit: &PyVisit) -> Result<(), PyTraverseError> {
        lock(&self.objects).kept.values().try_for_each(|object| visit.call(object))
    }

    /// Runs Python code for the engine.
    pub fn call<T>(&self, work: impl FnOnce(Python) -> PyResult<T>) -> Result<T, Fault> {
        let outcome = Python::try_attach(|py| {
            self.sweep(py);
            if lock(&self.raised).stop.is_some() {
                return Err(self.stopping());
            }
            work(py).map_err(|error| self.fault(py, error))
        });
        outcome.unwrap_or_else(|| Err(Fault::unknown("Python is shutting down")))
    }

    fn fault(&self, py: Python, error: PyErr) -> Fault {
        self.is_untidy.store(true, Relaxed);
        match errors::meaning(py, &error) {
            Ok(Meaning::Fault(fault)) => fault,
            Ok(Meaning::Mishap(formal)) => {
                let earlier = lock(&self.raised).thrown.replace((formal.clone(), error));
                drop(earlier);
                Fault::error(formal)
            }
            Ok(Meaning::Stop) => self.stop(error),
            Err(other) => {
                other.set_cause(py, Some(error));
                self.stop(other)
            }
        }
    }

    /// Ends the query, and has its caller get this exception.
    pub fn stop(&self, error: PyErr) -> Fault {
        self.is_untidy.store(true, Relaxed);
        let mut error = Some(error);
        let mut raised = lock(&self.raised);
        if raised.stop.is_none() {
            raised.stop = error.take();
        }
        drop(raised);
        self.stopping()
    }

    fn stopping(&self) -> Fault {
        self.interrupt.cancel();
        self.interrupt.check().err().unwrap_or_else(|| Fault::unknown("interrupted"))
    }

    /// Tidies up after a call from Python to the engine.
    pub fn finish(&self, py: Python) -> Option<Box<Raised>> {
        if !self.is_untidy.load(Relaxed) {
            return None;
        }
        self.is_untidy.store(false, Relaxed);
        let raised = std::mem::take(&mut *lock(&self.raised));
        self.sweep(py);
        Some(Box::new(raised))
    }
}

impl Raised {
    /// The exception for an error: the one that a callback raised, if that is what the program did not catch.
    pub fn exception(self, py: Python, error: &Error) -> PyErr {
        if let (Error::Exception { ball, diagnostic, .. }, Some((formal, original))) = (error, &self.thrown)
            && matches!(ball.parts(), Some(("error", [thrown, _])) if thrown == formal)
        {
            let noted = errors::note_place(py, original, diagnostic.location.as_ref());
            return noted.err().unwrap_or_else(|| original.clone_ref(py));
        }
        self.explain(py, errors::from_error(py, error))
    }

    /// Gives an exception that speaks of a callback's exception that one as its cause.
    pub fn explain(self, py: Python, exception: PyErr) -> PyErr {
        let text = exception.value(py).to_string();
        if let Some((_, original)) = self.thrown.filter(|_| text.contains("python_error")) {
            exception.set_cause(py, Some(original));
        }
        exception
    }
}

impl Kept {
    pub fn get<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let object = lock(&self.callbacks.objects).kept.get(&self.key).map(|object| object.bind(py).clone());
        object.ok_or_else(|| errors::misuse(py, "the engine is closed"))
    }
}

impl Drop for Kept {
    fn drop(&mut self) {
        lock(&self.callbacks.objects).released.push(self.key);
        self.callbacks.is_untidy.store(true, Relaxed);
    }
}
