//! The solvers that decide formulas without recursive functions.
//!
//! Everything above this module speaks to a [`Session`], in expressions. There are two kinds: Z3 in this process, which
//! is quick to reach but can't always be stopped, and any SMT-LIB solver in a child process, which can be killed.
//! A [`Roving`] session starts as the first kind and becomes the second when a check turns out to be hard.
//!
//! A single [check](Backend::check) needs no session if it was made before, or if the [`Circuit`] decides it quickly.

mod circuit;
mod interpreter;
mod loss;
mod process;
mod race;
mod roving;
mod session;
mod tactic;
mod verdicts;
mod z3;

use std::rc::Rc;

use self::circuit::Circuit;
pub(crate) use self::interpreter::Interpreter;
pub(crate) use self::loss::Loss;
pub(crate) use self::process::Programs;
pub use self::process::host_z3;
use self::roving::Places;
pub(crate) use self::roving::{QUICK_TIME, Roving};
pub(crate) use self::session::{HornEngine, Method, Session};
pub(crate) use self::tactic::Tactic;
use self::verdicts::Verdicts;
pub(crate) use self::z3::{MAX_DEPTH, z3_version};
use super::logic::{Expr, Traits};
use super::{Budget, Outcome};
use crate::Fault;

type Result<T> = std::result::Result<T, Fault>;

pub(crate) fn out_of_time() -> Fault {
    Loss::Time.fault()
}

/// Opens sessions, and picks the method that suits a list of formulas. It starts no solver until one is needed.
#[derive(Default)]
pub(crate) struct Backend {
    places: Rc<Places>,
    kept: Option<Kept>,
    circuit: Box<Circuit>,
    verdicts: Verdicts,
    /// How many races in a row the method with the head start has failed to win.
    defeats: u32,
    /// Turns the shortcuts off, so that each check goes to a session.
    pub is_literal: bool,
    /// How many sessions have been opened or used again.
    pub checks: u64,
}

/// A session that still holds the formulas of the last check, so that the next check can reuse their common prefix.
struct Kept {
    session: Roving,
    formulas: Vec<Expr>,
    /// For each open level, the number of formulas asserted before its push.
    levels: Vec<usize>,
}

impl Kept {
    fn load(&mut self, formulas: &[Expr], budget: &Budget) -> Result<()> {
        let common = self.formulas.iter().zip(formulas).take_while(|(old, new)| old == new).count();
        let mut popped = 0;
        while self.formulas.len() > common {
            self.formulas.truncate(self.levels.pop().unwrap_or(0));
            popped += 1;
        }
        self.session.pop(popped, budget)?;
        // The newest formulas are the likeliest to go, so each gets its own level.
        for (position, formula) in formulas.iter().enumerate().skip(self.formulas.len()) {
            if position == common || position + 4 >= formulas.len() || position % 64 == 0 {
                self.session.push(budget)?;
                self.levels.push(position);
            }
            self.session.assert(std::slice::from_ref(formula), budget)?;
            self.formulas.push(formula.clone());
        }
        Ok(())
    }
}

impl Backend {
    pub fn new(programs: Programs) -> Backend {
        Backend { places: Rc::new(Places::new(programs)), ..Backend::default() }
    }

    pub fn programs(&self) -> &Programs {
        &self.places.programs
    }

    /// Changes to another solver, or with `None` to the built-in Z3.
    pub fn choose(&mut self, solver: Option<&str>) {
        if self.programs().solver() != solver {
            (self.places, self.kept) = (Rc::new(self.places.with_solver(solver)), None);
        }
    }

    /// Makes sure that the chosen solver starts and answers.
    pub fn probe(&mut self, budget: &Budget) -> Result<()> {
        if self.programs().solver().is_some() {
            self.session(Method::Incremental).check(&[], budget).map(drop)
        } else {
            Ok(())
        }
    }

    /// Fails with an error that names `capability`, unless the chosen solver is Z3.
    pub fn require_z3(&self, capability: &str) -> Result<()> {
        self.programs().require_z3(capability)
    }

    pub fn session(&mut self, method: Method) -> Roving {
        self.checks += 1;
        Roving::new(self.places.clone(), method)
    }

    /// The method for formulas that are checked again and again. Z3's incremental solver stalls on large circuits.
    pub fn method_for<'e>(&self, formulas: impl IntoIterator<Item = &'e Expr>) -> Method {
        let has_circuit = formulas.into_iter().any(|formula| formula.has(Traits::CIRCUIT));
        if has_circuit && self.programs().is_z3() {
            Method::Tactic(Tactic::named("default"))
        } else {
            Method::Incremental
        }
    }

    /// Checks in a session that keeps the formulas. The model covers the variables of `shown`.
    pub fn check_incrementally(
        &mut self,
        formulas: &[Expr],
        shown: &[Expr],
        with_functions: bool,
        budget: &Budget,
    ) -> Result<Outcome> {
        if let method @ Method::Tactic(_) = self.method_for(formulas) {
            return self.check_afresh(method, formulas, shown, with_functions, budget);
        }
        self.checks += 1;
        // Drop a session that has moved to a child, so that later easy checks run in this process again.
        let mut kept = self.kept.take().filter(|kept| !kept.session.has_moved()).unwrap_or_else(|| Kept {
            session: Roving::new(self.places.clone(), Method::Incremental),
            formulas: Vec::new(),
            levels: Vec::new(),
        });
        kept.load(formulas, budget)?;
        self.kept.insert(kept).session.outcome(shown, with_functions, budget)
    }

    pub fn check_afresh(
        &mut self,
        method: Method,
        formulas: &[Expr],
        shown: &[Expr],
        with_functions: bool,
        budget: &Budget,
    ) -> Result<Outcome> {
        let mut session = self.session(method);
        session.assert(formulas, budget)?;
        session.outcome(shown, with_functions, budget)
    }

    /// Decides formulas by whichever method is quickest.
    pub fn check(&mut self, formulas: &[Expr], with_functions: bool, budget: &Budget) -> Result<Outcome> {
        if self.is_literal || self.programs().solver().is_some() {
            return self.check_with_z3(formulas, with_functions, budget);
        }
        if let Some(outcome) = self.verdicts.get(formulas) {
            return Ok(outcome);
        }
        let outcome = self.check_as_circuit(formulas, budget);
        let outcome = outcome.unwrap_or_else(|| self.check_with_z3(formulas, with_functions, budget));
        outcome.inspect(|outcome| self.verdicts.note(formulas, outcome))
    }
}
