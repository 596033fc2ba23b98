//! A session that runs in this process while its checks are quick, and moves to a child process once one is slow.

use std::rc::Rc;
use std::time::{Duration, Instant};

use super::process::{Pool, Programs};
use super::z3::InProcess;
use super::{Method, Result, Session, Tactic, out_of_time};
use crate::Rational;
use crate::prover::Budget;
use crate::prover::logic::{Expr, Traits, Value};

/// How long a step may take in this process, if it can move to a child instead. Moving costs about a tenth of this.
pub(crate) const QUICK_TIME: Duration = Duration::from_millis(200);
/// The most that a step may take here in a [`patient`](Roving::patient) session.
const PATIENT_TIME: Duration = Duration::from_secs(1);

/// Where sessions can run.
#[derive(Default)]
pub(super) struct Places {
    pub programs: Programs,
    here: Rc<InProcess>,
    children: Rc<Pool>,
}

impl Places {
    pub fn new(programs: Programs) -> Places {
        Places { programs, ..Places::default() }
    }

    pub fn with_solver(&self, solver: Option<&str>) -> Places {
        Places { programs: self.programs.with_solver(solver), here: self.here.clone(), children: self.children.clone() }
    }
}

/// A session that records its assertions and sends them to a solver only when a check needs them. The record lets it
/// restart in a child, or after its solver is lost.
pub(crate) struct Roving {
    places: Rc<Places>,
    method: Method,
    formulas: Vec<Expr>,
    /// For each open level, the number of formulas asserted before its push.
    levels: Vec<usize>,
    solver: Option<Box<dyn Session>>,
    /// How many formulas, and how many levels, have been sent to `solver`.
    passed: (usize, usize),
    is_in_child: bool,
    /// In a patient session, how long its steps in this process have taken.
    invested: Option<Duration>,
}

impl Roving {
    pub(super) fn new(places: Rc<Places>, method: Method) -> Roving {
        let is_in_child = places.programs.solver().is_some();
        let (formulas, levels) = (Vec::new(), Vec::new());
        Roving { places, method, formulas, levels, solver: None, passed: (0, 0), is_in_child, invested: None }
    }

    /// A new session for checks that each build on the last. Moving loses what the solver has learnt, so a step may stay
    /// here for as long as those before it took together.
    pub fn patient(self) -> Roving {
        Roving { invested: Some(Duration::ZERO), ..self }
    }

    /// A new session that starts in a child, if there can be one.
    pub(super) fn apart(self) -> Roving {
        Roving { is_in_child: self.is_in_child || self.places.programs.has_host(), ..self }
    }

    /// Whether a hard check has moved the session from this process to a child.
    pub fn has_moved(&self) -> bool {
        self.is_in_child && self.places.programs.solver().is_none()
    }

    /// The solver, started if need be, with all the assertions.
    fn caught_up(&mut self, budget: &Budget) -> Result<&mut dyn Session> {
        let (Places { programs, here, children }, method) = (&*self.places, &self.method);
        let mut solver = match self.solver.take().filter(|solver| !solver.is_lost()) {
            Some(solver) => solver,
            None => {
                self.passed = (0, 0);
                if self.is_in_child {
                    children.session(programs, method, budget)?
                } else {
                    here.session(method, budget)?
                }
            }
        };
        let (mut next, opened) = self.passed;
        for &start in &self.levels[opened..] {
            solver.assert(&self.formulas[next..start], budget)?;
            solver.push(budget)?;
            next = start;
        }
        solver.assert(&self.formulas[next..], budget)?;
        self.passed = (self.formulas.len(), self.levels.len());
        Ok(&mut **self.solver.insert(solver))
    }

    /// Runs a step in this process for a short while, and then again in a child if that was not enough.
    fn attempt<T>(&mut self, budget: &Budget, step: impl Fn(&mut dyn Session, &Budget) -> Result<T>) -> Result<T> {
        if !self.is_in_child && self.places.programs.has_host() {
            // Z3 can't be interrupted while it builds a large circuit or number, so neither is started here.
            if !self.formulas[self.passed.0..].iter().any(|formula| formula.has(Traits::CIRCUIT | Traits::HUGE)) {
                let time = self.invested.unwrap_or_default().clamp(QUICK_TIME, PATIENT_TIME);
                let (share, start) =
                    (if budget.left() > 2 * time { &budget.at_most(time) } else { budget }, Instant::now());
                let result = self.caught_up(share).and_then(|solver| step(solver, share));
                self.invested = self.invested.map(|before| before + start.elapsed());
                if result.is_ok() || !share.is_spent() || budget.is_spent() {
                    return result;
                }
            }
            (self.solver, self.is_in_child) = (None, true);
        }
        step(self.caught_up(budget)?, budget)
    }

    /// The solver of the last check.
    fn last(&mut self) -> Result<&mut Box<dyn Session>> {
        self.solver.as_mut().ok_or_else(out_of_time)
    }
}

impl Session for Roving {
    fn assert(&mut self, formulas: &[Expr], _: &Budget) -> Result<()> {
        if formulas.iter().any(|formula| formula.has(Traits::INFINITE)) {
            return Err(crate::Fault::unknown("this can't be done with infinite values"));
        }
        self.formulas.extend_from_slice(formulas);
        Ok(())
    }

    fn push(&mut self, _: &Budget) -> Result<()> {
        self.levels.push(self.formulas.len());
        Ok(())
    }

    fn pop(&mut self, levels: usize, budget: &Budget) -> Result<()> {
        let left = self.levels.len() - levels;
        let Some(start) = self.levels.drain(left..).next() else { return Ok(()) };
        self.formulas.truncate(start);
        if let Some(surplus @ 1..) = self.passed.1.checked_sub(left) {
            self.passed = (start, left);
            self.solver.take_if(|solver| solver.pop(surplus, budget).is_err());
        }
        Ok(())
    }

    fn check(&mut self, assumptions: &[Expr], budget: &Budget) -> Result<bool> {
        self.attempt(budget, |solver, budget| solver.check(assumptions, budget))
    }

    fn core(&mut self, assumptions: &[Expr], budget: &Budget) -> Result<Vec<usize>> {
        self.last()?.core(assumptions, budget)
    }

    fn values(&mut self, exprs: &[Expr], budget: &Budget) -> Result<Vec<Option<Value>>> {
        self.last()?.values(exprs, budget)
    }

    fn interpretation(&mut self, call: &Expr, budget: &Budget) -> Result<Option<Expr>> {
        self.last()?.interpretation(call, budget)
    }

    fn transform(&mut self, tactic: &Tactic, budget: &Budget) -> Result<Option<Expr>> {
        self.attempt(budget, |solver, budget| solver.transform(tactic, budget))
    }

    fn minimum(&mut self, term: &Expr, budget: &Budget) -> Result<Option<[Rational; 3]>> {
        self.attempt(budget, |solver, budget| solver.minimum(term, budget))
    }

    fn is_lost(&self) -> bool {
        false
    }
}
