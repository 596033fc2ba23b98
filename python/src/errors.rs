//! Turns the engine's errors into the exceptions of `consort/_errors.py`, and Python's exceptions into faults.

use consort::{Diagnostic, Error, Fault, Location, Severity, Term};
use pyo3::call::PyCallArgs;
use pyo3::exceptions::PyException;
use pyo3::intern;
use pyo3::prelude::*;

use crate::from_python::from_python;
use crate::to_python::to_python;
use crate::variables::Variables;

/// Something that `_errors.py` defines.
fn item<'py>(py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
    py.import(intern!(py, "consort._errors"))?.getattr(name)
}

pub fn exception<'py>(py: Python<'py>, class: &str, args: impl PyCallArgs<'py>) -> PyErr {
    item(py, class).and_then(|class| class.call1(args)).map_or_else(|error| error, PyErr::from_value)
}

pub fn is_a(py: Python, error: &PyErr, class: &str) -> bool {
    item(py, class).is_ok_and(|class| error.is_instance(py, &class))
}

pub fn misuse(py: Python, message: &str) -> PyErr {
    exception(py, "UsageError", (message,))
}

fn location<'py>(py: Python<'py>, location: Option<&Location>) -> PyResult<Option<Bound<'py, PyAny>>> {
    location.map(|at| item(py, "Location")?.call1((at.file(), at.line(), at.column(), at.text()))).transpose()
}

fn diagnostics<'py>(py: Python<'py>, problems: &[Diagnostic]) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let convert = |problem: &Diagnostic| {
        let severity = if problem.severity == Severity::Error { "error" } else { "warning" };
        item(py, "Diagnostic")?.call1((severity, &problem.message, location(py, problem.location.as_ref())?))
    };
    problems.iter().map(convert).collect()
}

/// Passes problems to the `warnings` module.
pub fn warn(py: Python, problems: &[Diagnostic]) -> PyResult<()> {
    diagnostics(py, problems)?.into_iter().try_for_each(|problem| item(py, "warn")?.call1((problem,)).map(drop))
}

/// Says on an exception from a callback where the program had called that.
pub fn note_place(py: Python, error: &PyErr, place: Option<&Location>) -> PyResult<()> {
    location(py, place)?.map_or(Ok(()), |place| item(py, "note_place")?.call1((error.value(py), place)).map(drop))
}

fn thrown(py: Python, ball: &Term, message: &str, place: Option<&Location>) -> PyResult<PyErr> {
    let mut variables = Variables::default();
    let ball = to_python(py, ball, |var| variables.object(py, var))?;
    Ok(exception(py, "Thrown", (ball, message, location(py, place)?)))
}

pub fn from_error(py: Python, error: &Error) -> PyErr {
    let converted = match error {
        Error::Source(problems) => diagnostics(py, problems).map(|problems| exception(py, "SourceError", (problems,))),
        Error::Exception { ball, diagnostic, .. } => {
            thrown(py, ball, &diagnostic.message, diagnostic.location.as_ref())
        }
        Error::Unknown(reason) => Ok(exception(py, "Unknown", (reason,))),
        Error::Cancelled => Ok(exception(py, "Cancelled", (error.to_string(),))),
        Error::Halted(status) => Ok(exception(py, "Halted", (*status,))),
        Error::Superseded => {
            let message = format!("{error}; take its answers with list(...) first, or use a second Engine");
            Ok(exception(py, "Superseded", (message,)))
        }
        _ => Ok(exception(py, "Error", (error.to_string(),))),
    };
    converted.unwrap_or_else(|error| error)
}

pub fn from_fault(py: Python, fault: &Fault) -> PyErr {
    match (fault.ball(), fault.as_unknown()) {
        (Some(ball), _) => thrown(py, ball, &fault.to_string(), None).unwrap_or_else(|error| error),
        (_, Some(reason)) => exception(py, "Unknown", (reason,)),
        _ => exception(py, "Cancelled", (fault.to_string(),)),
    }
}

/// What an exception in a callback means to the program.
pub enum Meaning {
    /// It was raised in order to give this fault.
    Fault(Fault),
    /// It is `error(Formal, _)`, for this `Formal`.
    Mishap(Term),
    /// It ends the query, and nothing in the program can catch it.
    Stop,
}

pub fn meaning(py: Python, error: &PyErr) -> PyResult<Meaning> {
    let value = error.value(py);
    if !error.is_instance_of::<PyException>(py) || is_a(py, error, "Cancelled") || is_a(py, error, "UsageError") {
        Ok(Meaning::Stop)
    } else if is_a(py, error, "Unknown") {
        Ok(Meaning::Fault(Fault::unknown(value.getattr("reason")?.str()?.to_string_lossy())))
    } else if is_a(py, error, "Thrown") {
        Ok(Meaning::Fault(Fault::throw(from_python(&value.getattr("term")?, &mut Variables::default())?)))
    } else {
        let class = Term::atom(&*value.get_type().name()?.to_string_lossy());
        Ok(Meaning::Mishap(Term::compound("python_error", [class, Term::string(&value.str()?.to_string_lossy())])))
    }
}
