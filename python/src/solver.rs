//! Passes the engine's calls on to a `consort.Solver` in Python.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use consort::solver::{Context, Domain, Purpose, Solver, Verdict};
use consort::{Fault, Term, Var};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::callbacks::Kept;
use crate::from_python::{from_python, from_python_with};
use crate::terms::Variable;
use crate::to_python::to_python;
use crate::variables::Variables;
use crate::{context, errors, lock, signals};

/// Clones stand for the same solver. The default is the empty place that one leaves while it is lent to the engine.
#[derive(Clone, Default)]
pub struct PythonSolver(Option<Arc<State>>);

struct State {
    object: Kept,
    variables: Mutex<Variables>,
    /// Set once `push` or `pop` has raised, after which its state matches no branch of the search.
    is_lost: AtomicBool,
}

/// What `Engine.add_domain` has found out about a solver.
#[derive(FromPyObject)]
pub struct Description {
    name: String,
    is_typed: bool,
    converts: bool,
    predicates: Vec<(String, usize)>,
    directives: Vec<(String, usize)>,
}

pub fn domain(description: &Description, object: Kept) -> Domain {
    let state = State { object, variables: Mutex::new(Variables::closed()), is_lost: false.into() };
    let solver = PythonSolver(Some(Arc::new(state)));
    let (to, from) = (solver.clone(), solver.clone());
    let mut domain = Domain::new(description.name.as_str(), move || solver.clone());
    if description.is_typed {
        domain = domain.typed();
    }
    if description.converts {
        domain = domain.sexp(move |body| to.convert("to_sexp", body), move |body| from.convert("from_sexp", body));
    }
    domain = description.predicates.iter().fold(domain, |domain, (name, arity)| domain.predicate(name, *arity));
    description.directives.iter().fold(domain, |domain, (name, arity)| domain.directive(name, *arity))
}

/// A method that forgets to return must not be taken to have failed.
fn truth(method: &str, result: &Bound<PyAny>) -> PyResult<bool> {
    result.extract().or_else(|_| {
        Err(PyTypeError::new_err(format!("a solver's {method} must return a bool, not {}", result.get_type().name()?)))
    })
}

impl PythonSolver {
    fn state(&self) -> &State {
        self.0.as_ref().expect("the engine never calls the place that a lent solver has left")
    }

    pub fn value<'py>(&self, py: Python<'py>, term: &Term) -> PyResult<Bound<'py, PyAny>> {
        to_python(py, term, |var| lock(&self.state().variables).object(py, var))
    }

    pub fn number(&self, variable: &Bound<Variable>) -> PyResult<Var> {
        lock(&self.state().variables).number(variable)
    }

    pub fn term(&self, value: &Bound<PyAny>) -> PyResult<Term> {
        from_python_with(value, &mut |variable| self.number(variable))
    }

    pub fn terms(&self, values: &Bound<PyAny>) -> PyResult<Vec<Term>> {
        values.try_iter()?.map(|value| self.term(&value?)).collect()
    }

    fn optional_term(&self, value: &Bound<PyAny>) -> PyResult<Option<Term>> {
        (!value.is_none()).then(|| self.term(value)).transpose()
    }

    fn invoke<'py>(
        &self,
        py: Python<'py>,
        method: &str,
        args: &[&Term],
        context: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        if self.state().is_lost.load(Relaxed) {
            return Err(errors::misuse(
                py,
                "the solver's push or pop has raised, so its state is lost; use a new Engine",
            ));
        }
        let args = args.iter().map(|arg| self.value(py, arg)).chain(context.cloned().map(Ok));
        self.state().object.get(py)?.call_method1(method, PyTuple::new(py, args.collect::<PyResult<Vec<_>>>()?)?)
    }

    /// Calls a method that takes a context, and reads what it returns or raises.
    fn attempt<T>(
        &self,
        method: &str,
        args: &[&Term],
        cx: &mut Context,
        read: impl FnOnce(Python, PyResult<Bound<PyAny>>) -> PyResult<T>,
    ) -> Result<T, Fault> {
        self.state().object.callbacks.call(|py| {
            context::Context::lend(py, cx, self, |context| read(py, self.invoke(py, method, args, Some(context))))
        })?
    }

    fn ask<T>(
        &self,
        method: &str,
        args: &[&Term],
        cx: &mut Context,
        read: impl FnOnce(&Bound<PyAny>) -> PyResult<T>,
    ) -> Result<T, Fault> {
        self.attempt(method, args, cx, |_, result| read(&result?))
    }

    fn tell(&self, method: &str, args: &[&Term], cx: &mut Context) -> Result<bool, Fault> {
        self.ask(method, args, cx, |result| truth(method, result))
    }

    /// Runs a method from which the engine expects no fault. An exception ends the query.
    fn infallibly<T>(&self, work: impl FnOnce(Python) -> PyResult<T>) -> Option<T> {
        let callbacks = &self.state().object.callbacks;
        callbacks.call(|py| Ok(work(py).map_err(|error| callbacks.stop(error)))).flatten().ok()
    }

    /// Calls `push` or `pop`, even for a query that is being stopped.
    fn change_level(&self, method: &str) {
        let State { object, is_lost, .. } = self.state();
        let change = |py: Python| {
            if let Err(signal) = py.check_signals() {
                object.callbacks.stop(signal);
            }
            if !is_lost.load(Relaxed)
                && let Err(error) = self.invoke(py, method, &[], None)
            {
                is_lost.store(true, Relaxed);
                object.callbacks.stop(error);
            }
        };
        Python::try_attach(|py| signals::shielding(|| change(py)));
    }

    fn convert(&self, method: &str, body: &Term) -> Result<Term, Term> {
        let converted = self.infallibly(|py| {
            // The conformance check converts terms whose variables the solver has never seen.
            let mut variables = Variables::closed();
            let body = to_python(py, body, |var| variables.object(py, var))?;
            match self.state().object.get(py)?.call_method1(method, (body,)) {
                Ok(value) => from_python(&value, &mut variables).map(Ok),
                Err(error) if errors::is_a(py, &error, "Inconvertible") => {
                    from_python(&error.value(py).getattr("term")?, &mut Variables::default()).map(Err)
                }
                Err(error) => Err(error),
            }
        });
        converted.unwrap_or_else(|| Err(body.clone()))
    }
}

fn list_of(variables: &[Var]) -> Term {
    Term::list(variables.iter().map(|&var| var.into()))
}

impl Solver for PythonSolver {
    fn add(&mut self, atom: &Term, cx: &mut Context) -> Result<bool, Fault> {
        self.tell("add", &[atom], cx)
    }

    fn push(&mut self) {
        self.change_level("push");
    }

    fn pop(&mut self) {
        self.change_level("pop");
    }

    fn check(&mut self, cx: &mut Context) -> Result<Verdict, Fault> {
        self.attempt("check", &[], cx, |py, result| match result {
            Ok(result) => Ok(if truth("check", &result)? { Verdict::Sat } else { Verdict::Unsat }),
            Err(error) if errors::is_a(py, &error, "Unknown") => {
                Ok(Verdict::Unknown(error.value(py).getattr("reason")?.to_string()))
            }
            Err(error) => Err(error),
        })
    }

    fn zonk(&mut self, term: &Term, cx: &mut Context) -> Result<Option<Term>, Fault> {
        self.ask("zonk", &[term], cx, |value| self.optional_term(value))
    }

    fn unify(&mut self, left: &Term, right: &Term, cx: &mut Context) -> Result<bool, Fault> {
        self.tell("unify", &[left, right], cx)
    }

    fn bound(&mut self, variable: Var, value: &Term, cx: &mut Context) -> Result<bool, Fault> {
        self.tell("bound", &[&variable.into(), value], cx)
    }

    fn claims(&self, of_type: &Term) -> bool {
        self.infallibly(|py| truth("claims", &self.invoke(py, "claims", &[of_type], None)?)).unwrap_or(false)
    }

    fn variable(&mut self, term: &Term, of_type: &Term, cx: &mut Context) -> Result<bool, Fault> {
        self.tell("variable", &[term, of_type], cx)
    }

    fn type_of(&self, term: &Term) -> Option<Term> {
        self.infallibly(|py| self.optional_term(&self.invoke(py, "type_of", &[term], None)?)).flatten()
    }

    fn has_assumed(&self) -> bool {
        let ask = |py: Python| truth("has_assumed", &self.invoke(py, "has_assumed", &[], None)?);
        !self.state().is_lost.load(Relaxed) && self.infallibly(ask).unwrap_or(false)
    }

    fn residue(&mut self, variables: &[Var], _: Purpose, cx: &mut Context) -> Result<Vec<Term>, Fault> {
        self.ask("residue", &[&list_of(variables)], cx, |goals| self.terms(goals))
    }

    fn example(&mut self, variables: &[Var], cx: &mut Context) -> Result<Vec<(Var, Term)>, Fault> {
        self.ask("example", &[&list_of(variables)], cx, |values| {
            let items = values.cast::<PyDict>()?.copy()?;
            items.iter().map(|(variable, value)| Ok((self.number(variable.cast()?)?, self.term(&value)?))).collect()
        })
    }

    fn share(&mut self, cx: &mut Context) -> Result<(), Fault> {
        self.ask("share", &[], cx, |_| Ok(()))
    }

    fn evaluate(&mut self, body: &Term, cx: &mut Context) -> Result<Term, Fault> {
        self.ask("evaluate", &[body], cx, |value| self.term(value))
    }

    fn call(&mut self, goal: &Term, cx: &mut Context) -> Result<bool, Fault> {
        self.tell("call", &[goal], cx)
    }

    fn declare(&mut self, declaration: &Term, cx: &mut Context) -> Result<(), Fault> {
        self.ask("declare", &[declaration], cx, |_| Ok(()))
    }
}
