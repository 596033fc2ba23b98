//! Turns a term into a Python value, without recursion. A shared subterm becomes one object.

use std::sync::LazyLock;

use consort::{Atom, Integer, Term, Var};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{IntoPyDict, PyBytes, PyInt, PyList, PyString, PyTuple, PyType};
use rustc_hash::FxHashMap;

use crate::terms::{Compound, Foreign, Symbol, Variable};

static LIST_CELL: LazyLock<Atom> = LazyLock::new(|| Atom::new("[|]"));

pub fn fraction_class(py: Python<'_>) -> PyResult<&Bound<'_, PyType>> {
    static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    CLASS.import(py, "fractions", "Fraction")
}

pub fn string_class(py: Python<'_>) -> PyResult<&Bound<'_, PyType>> {
    static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    CLASS.import(py, "consort._values", "String")
}

enum Step<'t> {
    Convert(&'t Term),
    /// Makes a term's object from this many of the newest results.
    Build(&'t Term, usize),
}

pub fn to_python<'py>(
    py: Python<'py>,
    term: &Term,
    mut variable: impl FnMut(Var) -> PyResult<Py<Variable>>,
) -> PyResult<Bound<'py, PyAny>> {
    if term.children().is_empty() {
        return leaf(py, term, &mut variable);
    }
    let outermost = parts(term);
    if outermost.iter().all(|part| part.children().is_empty()) {
        let mut objects = Vec::with_capacity(outermost.len());
        for part in outermost {
            objects.push(leaf(py, part, &mut variable)?);
        }
        return build(py, term, objects);
    }
    let (mut steps, mut results) = (vec![Step::Build(term, outermost.len())], Vec::new());
    steps.extend(outermost.into_iter().rev().map(Step::Convert));
    let mut shared = FxHashMap::<usize, Bound<PyAny>>::default();
    while let Some(step) = steps.pop() {
        match step {
            Step::Convert(term) if term.children().is_empty() => results.push(leaf(py, term, &mut variable)?),
            Step::Convert(term) => match term.shared_identity().and_then(|identity| shared.get(&identity)) {
                Some(object) => results.push(object.clone()),
                None => {
                    let parts = parts(term);
                    steps.push(Step::Build(term, parts.len()));
                    steps.extend(parts.into_iter().rev().map(Step::Convert));
                }
            },
            Step::Build(term, count) => {
                let object = build(py, term, results.split_off(results.len() - count))?;
                shared.extend(term.shared_identity().map(|identity| (identity, object.clone())));
                results.push(object);
            }
        }
    }
    Ok(results.pop().expect("the root was converted"))
}

/// A term's children or, for a chain of list cells, the items and then the tail.
fn parts(term: &Term) -> Vec<&Term> {
    let (mut items, mut rest) = (Vec::new(), term);
    while let Term::Compound(name, args) = rest
        && let [head, tail] = &args[..]
        && *name == *LIST_CELL
    {
        items.push(head);
        rest = tail;
    }
    if items.is_empty() {
        return term.children().iter().collect();
    }
    items.push(rest);
    items
}

fn build<'py>(py: Python<'py>, term: &Term, mut parts: Vec<Bound<'py, PyAny>>) -> PyResult<Bound<'py, PyAny>> {
    let text = |name: Atom| PyString::new(py, name.as_str()).unbind();
    let compound = |name, args| Compound { name: text(name), args }.into_bound_py_any(py);
    match *term {
        Term::Foreign(domain, _) => Foreign::around(text(domain), parts.remove(0))?.into_bound_py_any(py),
        Term::Compound(name, ref args) if args.len() == 2 && name == *LIST_CELL => {
            let tail = parts.pop().expect("a list has a tail");
            // The tail is no list cell, so if it became a list, it was `[]`.
            if tail.is_instance_of::<PyList>() {
                return Ok(PyList::new(py, parts)?.into_any());
            }
            parts.into_iter().rev().try_fold(tail, |tail, item| compound(name, PyTuple::new(py, [item, tail])?.into()))
        }
        Term::Compound(name, _) => compound(name, PyTuple::new(py, parts)?.into()),
        _ => Err(unknown_kind(term)),
    }
}

fn leaf<'py>(
    py: Python<'py>,
    term: &Term,
    variable: &mut impl FnMut(Var) -> PyResult<Py<Variable>>,
) -> PyResult<Bound<'py, PyAny>> {
    match term {
        Term::Integer(value) => integer(py, value),
        Term::Atom(name) => match name.as_str() {
            "[]" => Ok(PyList::empty(py).into_any()),
            "true" => true.into_bound_py_any(py),
            "false" => false.into_bound_py_any(py),
            name => name.into_bound_py_any(py),
        },
        Term::Float(value) => value.into_bound_py_any(py),
        Term::String(text) => string_class(py)?.call1((&**text,)),
        Term::Rational(value) => {
            let denominator = value.denominator().clone().into();
            fraction_class(py)?.call1((integer(py, value.numerator())?, integer(py, &denominator)?))
        }
        Term::Var(var) => variable(*var)?.into_bound_py_any(py),
        Term::Symbol(symbol) => Symbol(*symbol).into_bound_py_any(py),
        _ => Err(unknown_kind(term)),
    }
}

fn integer<'py>(py: Python<'py>, value: &Integer) -> PyResult<Bound<'py, PyAny>> {
    if let Ok(small) = i64::try_from(value) {
        return small.into_bound_py_any(py);
    }
    let (bytes, signed) = (PyBytes::new(py, &value.to_le_bytes()), [("signed", true)].into_py_dict(py)?);
    py.get_type::<PyInt>().call_method("from_bytes", (bytes, "little"), Some(&signed))
}

fn unknown_kind(term: &Term) -> PyErr {
    PyTypeError::new_err(format!("{term} has no value in Python"))
}
