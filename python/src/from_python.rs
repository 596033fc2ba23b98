//! Turns a Python value into a term, without recursion. An object that stands in several places is converted once.

use consort::{Integer, Rational, Term};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyBool, PyBytes, PyDict, PyFloat, PyInt, PyList, PySet, PyString, PyTuple};
use rustc_hash::FxHashMap;

use crate::terms::{Compound, Foreign, Symbol, Variable};
use crate::to_python::string_class;
use crate::variables::Variables;

enum Step<'py> {
    Convert(Bound<'py, PyAny>),
    /// Makes an object's term from this many of the newest results.
    Build(Bound<'py, PyAny>, usize),
}

pub fn from_python(object: &Bound<PyAny>, variables: &mut Variables) -> PyResult<Term> {
    from_python_with(object, &mut |variable| variables.number(variable))
}

type Numbering<'n> = &'n mut dyn FnMut(&Bound<Variable>) -> PyResult<consort::Var>;

pub fn from_python_with(object: &Bound<PyAny>, number: Numbering) -> PyResult<Term> {
    if !has_parts(object) {
        return leaf(object, number);
    }
    let (mut steps, mut results) = (vec![Step::Convert(object.clone())], Vec::new());
    // Holding an object keeps its address from being reused. It has no term yet while its parts are converted.
    let mut seen = FxHashMap::<usize, (Bound<PyAny>, Option<Term>)>::default();
    while let Some(step) = steps.pop() {
        match step {
            Step::Convert(object) if !has_parts(&object) => results.push(leaf(&object, number)?),
            Step::Convert(object) => match seen.get(&(object.as_ptr() as usize)) {
                Some((_, Some(term))) => results.push(term.clone()),
                Some((_, None)) => return Err(PyValueError::new_err("a term can't hold itself")),
                None => {
                    let parts = parts(&object)?;
                    seen.insert(object.as_ptr() as usize, (object.clone(), None));
                    steps.push(Step::Build(object, parts.len()));
                    steps.extend(parts.into_iter().rev().map(Step::Convert));
                }
            },
            Step::Build(object, count) => {
                let term = build(&object, results.split_off(results.len() - count))?;
                seen.insert(object.as_ptr() as usize, (object, Some(term.clone())));
                results.push(term);
            }
        }
    }
    Ok(results.pop().expect("the root was converted"))
}

/// The values of a fact or a solution.
pub fn row(object: &Bound<PyAny>, variables: &mut Variables) -> PyResult<Vec<Term>> {
    // These can be iterated, but what comes out is not what was meant, or in no order.
    let is_misleading = object.is_instance_of::<PyString>()
        || object.is_instance_of::<PyBytes>()
        || object.is_instance_of::<PyDict>()
        || object.is_instance_of::<PySet>();
    match object.try_iter() {
        Ok(values) if !is_misleading => values.map(|value| from_python(&value?, variables)).collect(),
        _ => Err(PyTypeError::new_err(format!("expected a tuple of values, found {}", object.get_type().name()?))),
    }
}

fn has_parts(object: &Bound<PyAny>) -> bool {
    object.is_instance_of::<PyList>()
        || object.is_instance_of::<PyTuple>()
        || object.is_exact_instance_of::<Compound>()
        || object.is_exact_instance_of::<Foreign>()
}

fn parts<'py>(object: &Bound<'py, PyAny>) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let py = object.py();
    Ok(if let Ok(compound) = object.cast_exact::<Compound>() {
        compound.get().args.bind(py).iter().collect()
    } else if let Ok(foreign) = object.cast_exact::<Foreign>() {
        foreign.get().body.bind(py).iter().collect()
    } else if let Ok(list) = object.cast::<PyList>() {
        list.iter().collect()
    } else {
        object.cast::<PyTuple>()?.iter().collect()
    })
}

fn build(object: &Bound<PyAny>, mut parts: Vec<Term>) -> PyResult<Term> {
    Ok(if let Ok(compound) = object.cast_exact::<Compound>() {
        Term::compound(compound.get().name.to_str(object.py())?, parts)
    } else if let Ok(foreign) = object.cast_exact::<Foreign>() {
        Term::foreign(foreign.get().domain.to_str(object.py())?, parts.remove(0))
    } else {
        Term::list(parts)
    })
}

fn leaf(object: &Bound<PyAny>, number: Numbering) -> PyResult<Term> {
    if let Ok(text) = object.cast::<PyString>() {
        let is_string = !text.is_exact_instance_of::<PyString>() && text.is_instance(string_class(object.py())?)?;
        Ok(if is_string { Term::string(text.to_str()?) } else { Term::atom(text.to_str()?) })
    } else if let Ok(truth) = object.cast::<PyBool>() {
        Ok(truth.is_true().into())
    } else if object.is_instance_of::<PyInt>() {
        integer(object).map(Term::from)
    } else if let Ok(float) = object.cast::<PyFloat>() {
        Ok(float.value().into())
    } else if let Ok(variable) = object.cast_exact::<Variable>() {
        number(variable).map(Term::from)
    } else if let Ok(symbol) = object.cast_exact::<Symbol>() {
        Ok(Term::Symbol(symbol.get().0))
    } else {
        other_number(object)
    }
}

/// A `Fraction`, a `Decimal`, or a number or truth value of a library such as NumPy.
fn other_number(object: &Bound<PyAny>) -> PyResult<Term> {
    let py = object.py();
    let is_a = |module, class| object.is_instance(&py.import(module)?.getattr(class)?);
    let ratio = |numerator: Bound<PyAny>, denominator: Bound<PyAny>| {
        let (numerator, denominator) = (integer(&numerator)?, integer(&denominator)?);
        if denominator == Integer::ZERO {
            return Err(PyValueError::new_err("a fraction's denominator can't be zero"));
        }
        Ok(Rational::from_parts_signed(numerator, denominator).into())
    };
    if let Ok(truth) = object.extract::<bool>() {
        Ok(truth.into())
    } else if is_a("numbers", "Rational")? {
        ratio(object.getattr(intern!(py, "numerator"))?, object.getattr(intern!(py, "denominator"))?)
    } else if is_a("numbers", "Real")? {
        Ok(object.extract::<f64>()?.into())
    } else if is_a("decimal", "Decimal")? {
        let (numerator, denominator) = object.call_method0("as_integer_ratio")?.extract()?;
        ratio(numerator, denominator)
    } else {
        let kind = object.get_type().name()?;
        Err(PyTypeError::new_err(format!("expected a number, str, bool, list, Term, Foreign or Var, found {kind}")))
    }
}

fn integer(object: &Bound<PyAny>) -> PyResult<Integer> {
    if let Ok(small) = object.extract::<i64>() {
        return Ok(small.into());
    }
    let (py, whole) = (object.py(), object.call_method0("__index__")?);
    let length = whole.call_method0("bit_length")?.extract::<usize>()? / 8 + 1;
    let bytes = whole.call_method("to_bytes", (length, "little"), Some(&[("signed", true)].into_py_dict(py)?))?;
    Ok(Integer::from_le_bytes(bytes.cast::<PyBytes>()?.as_bytes()))
}
