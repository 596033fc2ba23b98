//! The classes for terms that have no native value in Python.

use std::cell::Cell;
use std::hash::BuildHasher;

use consort::{Term, Var};
use pyo3::exceptions::{PyRecursionError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple, PyType};
use pyo3::{PyTraverseError, PyVisit};
use rustc_hash::FxBuildHasher;

use crate::from_python::from_python;
use crate::parts::Parts;
use crate::variables::Variables;

/// `repr` recurses, and some versions of Python would let it overflow the stack.
const MAX_REPR_DEPTH: usize = 300;

/// A compound term: `Term("point", 1, 2)` is `point(1, 2)`. It matches the pattern `Term("point", [x, y])`.
#[pyclass(name = "Term", module = "consort", frozen)]
pub struct Compound {
    #[pyo3(get)]
    pub name: Py<PyString>,
    pub args: Parts,
}

/// A term in a domain's braces: `Foreign("smt", body)` is `smt{body}`.
#[pyclass(module = "consort", frozen)]
pub struct Foreign {
    #[pyo3(get)]
    pub domain: Py<PyString>,
    pub body: Parts,
}

/// An unbound variable. It equals only itself, whatever its name.
#[pyclass(name = "Var", module = "consort", frozen)]
pub struct Variable {
    #[pyo3(get)]
    pub name: String,
}

/// The arbitrary value that `forall` makes for its variable. Only solvers meet one.
#[pyclass(module = "consort", frozen, eq, hash)]
#[derive(PartialEq, Hash)]
pub struct Symbol(pub consort::Symbol);

type Reduced<'py> = (Bound<'py, PyType>, Vec<Bound<'py, PyAny>>);

fn are_equal(left: &Bound<PyAny>, right: &Bound<PyAny>) -> PyResult<bool> {
    let mut variables = Variables::default();
    Ok(from_python(left, &mut variables)? == from_python(right, &mut variables)?)
}

fn hash(object: &Bound<PyAny>) -> PyResult<u64> {
    let mut variables = Variables::default();
    let term = from_python(object, &mut variables)?;
    let identities: Vec<usize> =
        term.variables().into_iter().filter_map(|var| Some(variables.known(var)?.as_ptr() as usize)).collect();
    Ok(FxBuildHasher.hash_one((term, identities)))
}

fn text(object: &Bound<PyAny>) -> PyResult<String> {
    let mut variables = Variables::default();
    let term = from_python(object, &mut variables)?;
    let name = |var: Var| match variables.known(var).map(|known| known.get().name.as_str()) {
        None | Some("_") => format!("_{}", var.index()),
        Some(name) => name.into(),
    };
    Ok(term.to_string_with(name))
}

/// The call that would make a term again.
fn call_text((class, args): Reduced) -> PyResult<String> {
    thread_local!(static DEPTH: Cell<usize> = const { Cell::new(0) });
    if DEPTH.get() >= MAX_REPR_DEPTH {
        return Err(PyRecursionError::new_err("the term is too deep for repr; str can write it"));
    }
    DEPTH.set(DEPTH.get() + 1);
    let args = args.iter().map(|arg| Ok(arg.repr()?.to_string())).collect::<PyResult<Vec<_>>>();
    DEPTH.set(DEPTH.get() - 1);
    Ok(format!("{}({})", class.name()?, args?.join(", ")))
}

#[pymethods]
impl Compound {
    #[new]
    #[pyo3(signature = (name, /, *args))]
    fn new(name: Py<PyString>, args: Bound<PyTuple>) -> PyResult<Compound> {
        if args.is_empty() {
            return Err(PyTypeError::new_err("a Term needs arguments; an atom is a plain str"));
        }
        Ok(Compound { name, args: args.into() })
    }

    #[getter]
    fn args(&self, py: Python) -> Py<PyTuple> {
        self.args.clone_ref(py)
    }

    #[classattr]
    fn __match_args__() -> (&'static str, &'static str) {
        ("name", "args")
    }

    fn __eq__(this: &Bound<Self>, other: &Bound<Self>) -> PyResult<bool> {
        are_equal(this, other)
    }

    fn __hash__(this: &Bound<Self>) -> PyResult<u64> {
        hash(this)
    }

    fn __str__(this: &Bound<Self>) -> PyResult<String> {
        text(this)
    }

    fn __repr__(&self, py: Python) -> PyResult<String> {
        call_text(self.__reduce__(py)?.extract()?)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let args: Vec<_> = [self.name.bind(py).clone().into_any()].into_iter().chain(self.args.bind(py)).collect();
        (py.get_type::<Self>(), PyTuple::new(py, args)?).into_pyobject(py)
    }

    fn __traverse__(&self, visit: PyVisit) -> Result<(), PyTraverseError> {
        visit.call(&*self.args)
    }
}

impl Foreign {
    pub fn around(domain: Py<PyString>, body: Bound<PyAny>) -> PyResult<Foreign> {
        Ok(Foreign { domain, body: PyTuple::new(body.py(), [body])?.into() })
    }
}

#[pymethods]
impl Foreign {
    #[new]
    fn new(domain: Py<PyString>, body: Bound<PyAny>) -> PyResult<Foreign> {
        Foreign::around(domain, body)
    }

    #[getter]
    fn body<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.body.bind(py).get_item(0)
    }

    #[classattr]
    fn __match_args__() -> (&'static str, &'static str) {
        ("domain", "body")
    }

    fn __eq__(this: &Bound<Self>, other: &Bound<Self>) -> PyResult<bool> {
        are_equal(this, other)
    }

    fn __hash__(this: &Bound<Self>) -> PyResult<u64> {
        hash(this)
    }

    fn __str__(this: &Bound<Self>) -> PyResult<String> {
        text(this)
    }

    fn __repr__(&self, py: Python) -> PyResult<String> {
        call_text(self.__reduce__(py)?.extract()?)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        (py.get_type::<Self>(), (&self.domain, self.body(py)?)).into_pyobject(py)
    }

    fn __traverse__(&self, visit: PyVisit) -> Result<(), PyTraverseError> {
        visit.call(&*self.body)
    }
}

#[pymethods]
impl Variable {
    #[new]
    #[pyo3(signature = (name = "_"))]
    fn new(name: &str) -> Variable {
        Variable { name: name.into() }
    }

    #[classattr]
    fn __match_args__() -> (&'static str,) {
        ("name",)
    }

    fn __str__(&self) -> &str {
        &self.name
    }

    fn __repr__(&self, py: Python) -> PyResult<String> {
        Ok(format!("Var({})", PyString::new(py, &self.name).repr()?))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (&str,)) {
        (py.get_type::<Self>(), (&self.name,))
    }
}

#[pymethods]
impl Symbol {
    fn __repr__(&self) -> String {
        format!("<Symbol {}>", Term::Symbol(self.0))
    }
}
