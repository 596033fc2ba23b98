//! The engine's methods that are native. `consort/_engine.py` has the class that users see.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use consort::{Conformance, Error, Fault, Loaded, Options, Search, Severity, Strategy, Term, Violation};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple};
use pyo3::{PyTraverseError, PyVisit};

use crate::answer::Answer;
use crate::callbacks::{Callbacks, Raised};
use crate::errors;
use crate::from_python::{from_python, row};
use crate::home::Handle;
use crate::output::Output;
use crate::predicate::Predicate;
use crate::query::Query;
use crate::solver::{self, Description};
use crate::variables::Variables;

#[pyclass(module = "consort._native", frozen, subclass)]
pub struct Engine {
    /// Set by `__init__`, so that a subclass can have arguments of its own.
    handle: OnceLock<Handle>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Settings {
    timeout: Option<f64>,
    memory: usize,
    search: String,
    strategy: String,
    solver: Option<String>,
    z3_host: PathBuf,
    allows_reading_files: bool,
    allows_writing_files: bool,
    allows_environment: bool,
}

fn choice<T: Copy>(setting: &str, given: &str, choices: &[(&str, T)]) -> PyResult<T> {
    choices.iter().find(|choice| choice.0 == given).map(|choice| choice.1).ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
        PyValueError::new_err(format!("{setting} must be one of {}, not {given}", names.join(", ")))
    })
}

fn duration(seconds: Option<f64>) -> PyResult<Option<Duration>> {
    let positive = |seconds| Duration::try_from_secs_f64(seconds).ok().filter(|time| !time.is_zero());
    let refusal = || PyValueError::new_err("timeout must be a positive number of seconds, or None");
    seconds.map(|seconds| positive(seconds).ok_or_else(refusal)).transpose()
}

impl Settings {
    fn options(self) -> PyResult<Options> {
        let strategies = [
            ("portfolio", Strategy::Portfolio),
            ("unfold", Strategy::Unfold),
            ("finite_model", Strategy::FiniteModel),
            ("narrow", Strategy::Narrow),
            ("induction", Strategy::Induction),
        ];
        let mut options = Options::default();
        (options.timeout, options.memory) = (duration(self.timeout)?, self.memory);
        options.search = choice("search", &self.search, &[("depth", Search::DepthFirst), ("fair", Search::Fair)])?;
        options.strategy = choice("strategy", &self.strategy, &strategies)?;
        (options.solver, options.z3_host) = (self.solver, Some(self.z3_host));
        options.allows_reading_files = self.allows_reading_files;
        options.allows_writing_files = self.allows_writing_files;
        options.allows_environment = self.allows_environment;
        Ok(options)
    }
}

/// Says in which row or binding a value could not be converted.
fn placed(py: Python, error: PyErr, place: &str) -> PyErr {
    let class = error.get_type(py);
    let is_ours = class.is(py.get_type::<PyTypeError>()) || class.is(py.get_type::<PyValueError>());
    if is_ours { PyErr::from_type(class, format!("{place}: {}", error.value(py))) } else { error }
}

/// No more than a row will take as a fact, so that endless rows meet the memory limit.
fn least_bytes(fact: &[Term]) -> usize {
    let bytes = |part: &Term| 8 + part.as_str().map_or(0, str::len);
    64 + fact.iter().map(|value| value.subterms().map(bytes).sum::<usize>()).sum::<usize>()
}

impl Engine {
    pub fn handle(&self, py: Python) -> PyResult<&Handle> {
        self.handle.get().ok_or_else(|| errors::misuse(py, "Engine.__init__ was not called"))
    }

    fn load_with(
        &self,
        py: Python,
        load: impl FnOnce(&mut consort::Engine) -> Result<Loaded, Error> + Send,
    ) -> PyResult<()> {
        let warnings = self.handle(py)?.run(py, |engine| {
            let problems = load(engine)?.diagnostics;
            let has_error = problems.iter().any(|problem| problem.severity == Severity::Error);
            if has_error { Err(Error::Source(problems)) } else { Ok(problems) }
        })?;
        errors::warn(py, &warnings)
    }

    fn start(this: &Bound<Self>, text: &str, bindings: Option<&Bound<PyDict>>) -> PyResult<Query> {
        let py = this.py();
        let goal = this.get().handle(py)?.with(py, |engine| engine.parse(text))?;
        let mut goal = goal.map_err(|error| errors::from_error(py, &error))?;
        if let Some(bindings) = bindings {
            let (mut variables, mut values) = (Variables::default(), Vec::new());
            for (name, value) in bindings {
                let name = name.cast_into::<PyString>()?.to_str()?.to_owned();
                if goal.variables().all(|known| known != name) {
                    return Err(PyTypeError::new_err(format!("the query has no variable named {name}")));
                }
                let value = from_python(&value, &mut variables).map_err(|error| placed(py, error, &name))?;
                values.push((name, value));
            }
            goal = goal.bind_all(values.iter().map(|(name, value)| (name.as_str(), value.clone())));
        }
        Ok(Query::new(this.clone().unbind(), goal))
    }
}

#[pymethods]
impl Engine {
    #[new]
    #[pyo3(signature = (*_args, **_kwargs), text_signature = "(*args, **kwargs)")]
    fn new(_args: &Bound<PyTuple>, _kwargs: Option<&Bound<PyDict>>) -> Engine {
        Engine { handle: OnceLock::new() }
    }

    #[pyo3(signature = (**settings))]
    fn _start(&self, py: Python, settings: Option<Settings>) -> PyResult<()> {
        let Some(settings) = settings.filter(|_| self.handle.get().is_none()) else {
            return Err(errors::misuse(py, "an engine is started once, with its settings"));
        };
        let mut engine = consort::Engine::with_options(settings.options()?);
        let callbacks = Arc::new(Callbacks::new(engine.interrupt()));
        engine.set_output(Some(Box::new(Output { callbacks: callbacks.clone(), name: "stdout" })));
        engine.set_error_output(Some(Box::new(Output { callbacks: callbacks.clone(), name: "stderr" })));
        let handle = Handle::new(py, engine, callbacks)?;
        self.handle.get_or_init(|| handle);
        Ok(())
    }

    /// The seconds that each later query may run before it raises `Unknown`. Time between answers does not count.
    #[getter]
    fn timeout(&self, py: Python) -> PyResult<Option<f64>> {
        self.handle(py)?.with(py, |engine| engine.options().timeout.map(|time| time.as_secs_f64()))
    }

    #[setter]
    fn set_timeout(&self, py: Python, seconds: Option<f64>) -> PyResult<()> {
        let timeout = duration(seconds)?;
        self.handle(py)?.with(py, |engine| engine.options().timeout = timeout)
    }

    /// Loads program text. `name` stands for it in messages. Its `?-` queries are not run.
    #[pyo3(signature = (text, name = "<string>"))]
    fn load(&self, py: Python, text: &str, name: &str) -> PyResult<()> {
        self.load_with(py, |engine| engine.load_str(name, text))
    }

    /// Loads a file. Loading it again replaces its clauses.
    fn load_file(&self, py: Python, path: PathBuf) -> PyResult<()> {
        self.load_with(py, |engine| engine.load_file(path))
    }

    /// Adds each row as a fact of the dynamic predicate `name`. After an error, none of them has been added.
    ///
    /// Give `arity` to have the predicate exist even if there are no rows.
    #[pyo3(signature = (name, rows, arity = None))]
    fn add_facts(&self, py: Python, name: &str, rows: &Bound<PyAny>, arity: Option<usize>) -> PyResult<()> {
        let mut room = self.handle(py)?.with(py, |engine| engine.options().memory)?;
        // The rows are all taken first, since they may come from a query of this engine.
        let (mut facts, mut arity) = (Vec::new(), arity);
        for (number, values) in (1u64..).zip(rows.try_iter()?) {
            let place = || format!("row {number} of {name}");
            let fact = row(&values?, &mut Variables::default()).map_err(|error| placed(py, error, &place()))?;
            let (found, expected) = (fact.len(), *arity.get_or_insert(fact.len()));
            if found != expected {
                return Err(PyValueError::new_err(format!("{}: expected {expected} values, found {found}", place())));
            }
            room = room
                .checked_sub(least_bytes(&fact))
                .ok_or_else(|| errors::from_fault(py, &Fault::resource("memory")))?;
            facts.push(fact);
            // An iterator that is written in C gives neither other threads nor signals a turn.
            if number % 4096 == 0 {
                py.detach(|| ());
                py.check_signals()?;
            }
        }
        arity.map_or(Ok(()), |arity| self.handle(py)?.run(py, |engine| engine.add_facts(name, arity, facts)))
    }

    /// A lazy iterator over the goal's answers. Each keyword gives a value to the variable of that name.
    #[pyo3(signature = (text, /, **bindings))]
    fn query(this: &Bound<Self>, text: &str, bindings: Option<&Bound<PyDict>>) -> PyResult<Query> {
        Engine::start(this, text, bindings)
    }

    /// The goal's first answer, or `None` if it has none.
    #[pyo3(signature = (text, /, **bindings))]
    fn once(this: &Bound<Self>, text: &str, bindings: Option<&Bound<PyDict>>) -> PyResult<Option<Answer>> {
        let query = Engine::start(this, text, bindings)?;
        let answer = query.__next__(this.py())?;
        query.close(this.py()).map(|()| answer)
    }

    /// Makes the running query or load raise `Cancelled`. Any thread may call this.
    fn cancel(&self) {
        self.handle.get().inspect(|handle| handle.callbacks.interrupt.cancel());
    }

    /// Runs the goals of `at_halt/1`, closes the program's files, and frees the engine.
    fn close(&self, py: Python) -> PyResult<()> {
        if self.handle(py)?.is_released() {
            return Ok(());
        }
        self.handle(py)?.ensure_usable(py)?;
        let problems = self.handle(py)?.run(py, |engine| Ok(engine.shut_down()));
        self.handle(py)?.release(py);
        errors::warn(py, &problems?)
    }

    fn _release(&self, py: Python) {
        self.handle.get().inspect(|handle| handle.release(py));
    }

    fn _add_predicate(&self, name: &str, arity: usize, callable: Bound<PyAny>, is_function: bool) -> PyResult<()> {
        let py = callable.py();
        if is_function && arity == 0 {
            return Err(PyValueError::new_err("a function's predicate needs an argument for the result"));
        }
        let predicate =
            Predicate { name: name.into(), callable: self.handle(py)?.callbacks.keep(callable), is_function };
        self.handle(py)?.run(py, |engine| engine.add_fallible_predicate(name, arity, move |args| predicate.call(args)))
    }

    fn _add_domain(&self, py: Python, description: Description, solver: Bound<PyAny>) -> PyResult<()> {
        let solver = self.handle(py)?.callbacks.keep(solver);
        self.handle(py)?.run(py, |engine| engine.add_domain(solver::domain(&description, solver)))
    }

    fn _check_domain(&self, py: Python, name: &str, goals: Vec<String>, terms: Vec<String>) -> PyResult<()> {
        let check = Conformance::new(name).goals(goals.iter().map(String::as_str));
        let check = check.terms(terms.iter().map(String::as_str));
        let exception = |violation: Violation, raised: Raised| {
            raised.explain(py, errors::exception(py, "Violation", (violation.to_string(),)))
        };
        self.handle(py)?.run_with(py, false, |engine| check.check(engine), exception)
    }

    fn __traverse__(&self, visit: PyVisit) -> Result<(), PyTraverseError> {
        self.handle.get().map_or(Ok(()), |handle| handle.callbacks.traverse(&visit))
    }
}
