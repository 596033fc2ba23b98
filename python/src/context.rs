//! What a solver in Python can ask of the engine.

use std::ptr::NonNull;
use std::sync::Mutex;
use std::thread::{self, ThreadId};

use consort::{Fault, Term};
use pyo3::prelude::*;

use crate::solver::PythonSolver;
use crate::terms::Variable;
use crate::{errors, lock};

/// The engine's context, for as long as one method of the solver runs.
struct Loan(NonNull<consort::solver::Context<'static>>);

// SAFETY: `Context::with` uses it only on the thread that lent it.
unsafe impl Send for Loan {}

impl Loan {
    fn run<T>(&mut self, work: impl FnOnce(&mut consort::solver::Context) -> T) -> T {
        // SAFETY: `Context::lend` holds the only other reference, unused, until it has taken the loan back.
        work(unsafe { self.0.as_mut() })
    }
}

/// A solver's view of the engine, during the one call that it was passed to.
#[pyclass(module = "consort", frozen)]
pub struct Context {
    /// `None` once the call is over, and while one of these methods uses it.
    loan: Mutex<Option<Loan>>,
    thread: ThreadId,
    solver: PythonSolver,
    /// A fault that no program can catch, so that the solver may not either.
    stop: Mutex<Option<Fault>>,
}

impl Context {
    /// Calls Python with a context. The outer error is one that the engine gave to it, and must get back.
    pub fn lend<'py, T>(
        py: Python<'py>,
        cx: &mut consort::solver::Context,
        solver: &PythonSolver,
        work: impl FnOnce(&Bound<'py, Context>) -> PyResult<T>,
    ) -> PyResult<Result<T, Fault>> {
        struct Lent<'py>(Bound<'py, Context>);
        impl Drop for Lent<'_> {
            fn drop(&mut self) {
                *lock(&self.0.get().loan) = None;
            }
        }
        let (loan, thread) = (Mutex::new(Some(Loan(NonNull::from(cx).cast()))), thread::current().id());
        let lent = Lent(Bound::new(py, Context { loan, thread, solver: solver.clone(), stop: Mutex::default() })?);
        let outcome = work(&lent.0);
        let stop = lock(&lent.0.get().stop).take();
        stop.map_or_else(|| outcome.map(Ok), |fault| Ok(Err(fault)))
    }

    fn borrowing<T>(&self, py: Python, work: impl FnOnce(&mut Loan) -> T) -> PyResult<T> {
        let loan = lock(&self.loan).take_if(|_| thread::current().id() == self.thread);
        let mut loan =
            loan.ok_or_else(|| errors::misuse(py, "a Context works only in the call that it was passed to"))?;
        let result = work(&mut loan);
        *lock(&self.loan) = Some(loan);
        Ok(result)
    }

    fn with<T>(&self, py: Python, work: impl FnOnce(&mut consort::solver::Context) -> T) -> PyResult<T> {
        self.borrowing(py, |loan| loan.run(work))
    }

    /// Like `with`, for a step that can take long, call the solver again, or end in a fault.
    fn run<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&mut consort::solver::Context, &mut PythonSolver) -> Result<T, Fault> + Send,
    ) -> PyResult<T> {
        let outcome = self.borrowing(py, |loan| py.detach(|| loan.run(|cx| work(cx, &mut self.solver.clone()))))?;
        outcome.map_err(|fault| {
            let exception = errors::from_fault(py, &fault);
            if fault.ball().is_none() {
                *lock(&self.stop) = Some(fault);
            }
            exception
        })
    }
}

#[pymethods]
impl Context {
    /// The name of the solver's domain.
    #[getter]
    fn domain(&self, py: Python) -> PyResult<&'static str> {
        self.with(py, |cx| cx.domain().as_str())
    }

    /// A new unbound variable.
    fn fresh<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.solver.value(py, &self.with(py, |cx| cx.fresh())?.into())
    }

    /// Asks to hear when the variable is bound. A solver watches every variable that it constrains.
    fn watch(&self, variable: &Bound<Variable>) -> PyResult<()> {
        let var = self.solver.number(variable)?;
        self.with(variable.py(), |cx| cx.watch(var))
    }

    /// The term, with each variable that is now bound replaced by its value.
    fn resolve<'py>(&self, term: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let (py, term) = (term.py(), self.solver.term(term)?);
        self.solver.value(py, &self.with(py, |cx| cx.resolve(&term))?)
    }

    /// The type that another solver gives to a variable or a foreign term, or `None`.
    fn type_of<'py>(&self, term: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let (py, term) = (term.py(), self.solver.term(term)?);
        self.with(py, |cx| cx.type_of(&term))?.map(|of_type| self.solver.value(py, &of_type)).transpose()
    }

    /// Replaces each foreign term inside `term` by its meaning in this domain.
    fn translate<'py>(&self, term: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let (py, term) = (term.py(), self.solver.term(term)?);
        self.solver.value(py, &self.run(py, |cx, solver| cx.translate(solver, &term))?)
    }

    /// Binds a variable whose value the solver has worked out. Only other solvers hear of it.
    fn bind(&self, variable: &Bound<Variable>, value: &Bound<PyAny>) -> PyResult<()> {
        let (var, term) = (self.solver.number(variable)?, self.solver.term(value)?);
        self.with(value.py(), |cx| cx.bind(var, term))
    }

    /// Unifies two terms, as `=/2` does.
    fn unify(&self, py: Python, left: &Bound<PyAny>, right: &Bound<PyAny>) -> PyResult<()> {
        let (left, right) = (self.solver.term(left)?, self.solver.term(right)?);
        self.with(py, |cx| cx.unify(&left, right))
    }

    /// Adds the constraint `domain{atom}`.
    fn post(&self, py: Python, domain: &str, atom: &Bound<PyAny>) -> PyResult<()> {
        let atom = self.solver.term(atom)?;
        self.with(py, |cx| cx.post(domain, atom))
    }

    /// Goes on with each of these goals in turn, on backtracking. Only `add` and `call` may offer alternatives.
    fn offer(&self, goals: &Bound<PyAny>) -> PyResult<()> {
        let terms: Vec<Term> = self.solver.terms(goals)?;
        self.with(goals.py(), |cx| cx.offer(terms))
    }

    /// Says that the constraints are not known to have a solution, so that `check` is called before they are relied on.
    fn check_later(&self, py: Python) -> PyResult<()> {
        self.with(py, |cx| cx.check_later())
    }

    /// Raises if the query was cancelled or has run out of time. A long computation calls this now and then.
    fn poll(&self, py: Python) -> PyResult<()> {
        self.run(py, |cx, _| cx.interrupt().check())
    }

    /// The exception to raise for something that this domain does not offer.
    fn unsupported(&self, py: Python, what: &str) -> PyResult<Py<PyAny>> {
        Ok(errors::from_fault(py, &self.with(py, |cx| cx.unsupported(what))?).into_value(py).into_any())
    }
}
