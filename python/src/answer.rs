//! An answer, as a mapping from the query's variables to their values.

use std::sync::{Arc, Mutex};

use consort::Term;
use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyIterator, PyList, PyString};
use rustc_hash::FxHashMap;

use crate::lock;
use crate::terms::Variable;
use crate::to_python::to_python;

/// One answer to a query: a mapping from the names of its variables to their values. It is always true.
#[pyclass(module = "consort", frozen, mapping)]
pub struct Answer {
    answer: consort::Answer,
    /// The query's variables that answers show.
    names: Arc<[String]>,
    /// The unbound variables that have been handed out, by name, so that each is always the same object.
    unbound: Mutex<FxHashMap<String, Py<Variable>>>,
    /// The compound values that have been handed out, by position in `names`, so that each is converted once.
    converted: Mutex<Vec<(usize, Py<PyAny>)>>,
}

/// Names are so short that this is quicker than `==`, which calls the C library.
fn are_same(left: &str, right: &str) -> bool {
    left.len() == right.len() && left.bytes().zip(right.bytes()).all(|(left, right)| left == right)
}

impl Answer {
    pub fn new(answer: consort::Answer, names: Arc<[String]>) -> Answer {
        Answer { answer, names, unbound: Mutex::default(), converted: Mutex::default() }
    }

    fn variable(&self, py: Python, name: String) -> PyResult<Py<Variable>> {
        let fresh = Py::new(py, Variable { name: name.clone() })?;
        Ok(lock(&self.unbound).entry(name).or_insert(fresh).clone_ref(py))
    }

    fn convert<'py>(&self, py: Python<'py>, term: &Term) -> PyResult<Bound<'py, PyAny>> {
        to_python(py, term, |var| self.variable(py, self.answer.write(&var.into())))
    }

    fn position(&self, name: &Bound<PyAny>) -> Option<usize> {
        let name = name.cast::<PyString>().ok()?.to_str().ok()?;
        self.names.iter().position(|own| are_same(own, name))
    }

    fn value<'py>(&self, py: Python<'py>, position: usize) -> PyResult<Bound<'py, PyAny>> {
        let name = &self.names[position];
        let Some((_, term)) = self.answer.bindings().find(|binding| are_same(binding.0, name)) else {
            return Ok(self.variable(py, name.clone())?.into_bound(py).into_any());
        };
        if term.children().is_empty() {
            return self.convert(py, term);
        }
        if let Some((_, value)) = lock(&self.converted).iter().find(|entry| entry.0 == position) {
            return Ok(value.bind(py).clone());
        }
        let value = self.convert(py, term)?;
        lock(&self.converted).push((position, value.clone().unbind()));
        Ok(value)
    }

    fn to_dict<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let dict = PyDict::new(py);
        for (position, name) in self.names.iter().enumerate() {
            dict.set_item(name, self.value(py, position)?)?;
        }
        Ok(dict)
    }
}

#[pymethods]
impl Answer {
    /// The goals that still constrain the answer's variables. They are known to have a solution.
    #[getter]
    fn constraints<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        self.answer.constraints().iter().map(|goal| self.convert(py, goal)).collect()
    }

    /// Values for the constrained variables, by name, that satisfy the constraints.
    #[getter]
    fn example<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let example = PyDict::new(py);
        for (name, value) in self.answer.example() {
            example.set_item(name, self.convert(py, value)?)?;
        }
        Ok(example)
    }

    #[pyo3(signature = (name, default = None, /))]
    fn get<'py>(
        &self,
        name: &Bound<'py, PyAny>,
        default: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.position(name).map_or(Ok(default), |position| self.value(name.py(), position).map(Some))
    }

    fn keys<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.to_dict(py)?.call_method0("keys")
    }

    fn values<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.to_dict(py)?.call_method0("values")
    }

    fn items<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.to_dict(py)?.call_method0("items")
    }

    fn __getitem__<'py>(&self, name: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let position = self.position(name).ok_or_else(|| PyKeyError::new_err((name.clone().unbind(),)))?;
        self.value(name.py(), position)
    }

    fn __contains__(&self, name: &Bound<PyAny>) -> bool {
        self.position(name).is_some()
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        PyList::new(py, self.names.iter())?.try_iter()
    }

    fn __len__(&self) -> usize {
        self.names.len()
    }

    fn __bool__(&self) -> bool {
        true
    }

    /// An answer with constraints says more than its values do, so it equals only itself.
    fn __eq__(this: &Bound<Self>, other: &Bound<PyAny>) -> PyResult<bool> {
        Ok(this.is(other) || this.get().answer.constraints().is_empty() && this.get().to_dict(this.py())?.eq(other)?)
    }

    fn __str__(&self) -> String {
        self.answer.to_string()
    }

    fn __repr__(&self) -> String {
        format!("<Answer {:#}>", self.answer)
    }
}
