//! One of Z3's solvers, as a session.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use super::ffi::{self, Z3};
use super::watchdog::Watchdog;
use super::{Result, Translator, out_of_time, turns};
use crate::prover::Budget;
use crate::prover::backend::{Method, Session, Tactic};
use crate::prover::logic::{Expr, Value};
use crate::term::deeper;
use crate::{Fault, Rational};

/// A context that has seen more variables than this is replaced, so that a long run does not grow without end.
const MAX_VARIABLES: usize = 1 << 18;

/// Makes sessions that share one Z3 context. The context is replaced after an interrupt, or when it grows too large.
#[derive(Default)]
pub(in crate::prover::backend) struct InProcess {
    context: RefCell<Option<Rc<Context>>>,
    watchdog: OnceCell<Rc<Watchdog>>,
}

struct Context {
    translator: RefCell<Translator>,
    watchdog: Rc<Watchdog>,
    /// An interrupt can leave Z3's state incomplete, so the context is not used after one.
    was_interrupted: Cell<bool>,
}

struct Z3Session {
    context: Rc<Context>,
    solver: ffi::Solver,
    model: Option<ffi::Model>,
}

impl Context {
    fn is_fit(&self) -> bool {
        !self.was_interrupted.get() && self.translator.borrow().size() < MAX_VARIABLES
    }

    fn run<T>(&self, budget: &Budget, work: impl FnOnce(&mut Translator) -> Result<T>) -> Result<T> {
        if self.was_interrupted.get() || budget.is_spent() {
            return Err(out_of_time());
        }
        let (_turn, mut translator) = (turns::shared(budget)?, self.translator.borrow_mut());
        translator.trim();
        let z3 = translator.z3.clone();
        self.watchdog.watch(&z3, budget, || work(&mut translator)).inspect_err(|_| self.was_interrupted.set(true))?
    }
}

impl InProcess {
    pub fn session(&self, method: &Method, budget: &Budget) -> Result<Box<dyn Session>> {
        let context = match self.context.take().filter(|context| context.is_fit()) {
            Some(context) => context,
            None => Rc::new(Context {
                translator: turns::shared(budget).and_then(|_turn| Z3::new()).map(Translator::new)?.into(),
                watchdog: self.watchdog.get_or_init(Rc::default).clone(),
                was_interrupted: Cell::new(false),
            }),
        };
        self.context.replace(Some(context.clone()));
        let solver = context.run(budget, |Translator { z3, .. }| match method {
            Method::Incremental => z3.incremental_solver(),
            Method::Tactic(tactic) => z3.tactic_solver(&built(z3, tactic)?, &[]),
            Method::Horn(engine) => z3.tactic_solver(&z3.tactic("horn")?, &engine.settings()),
        })?;
        Ok(Box::new(Z3Session { context, solver, model: None }))
    }
}

fn built(z3: &Z3, tactic: &Tactic) -> Result<ffi::Tactic> {
    let joined = |parts: &[Tactic], join: fn(&ffi::Tactic, &ffi::Tactic) -> Result<ffi::Tactic>| {
        parts[1..].iter().try_fold(built(z3, &parts[0])?, |all, next| join(&all, &built(z3, next)?))
    };
    deeper(|| match tactic {
        Tactic::Named(name) => z3.tactic(name),
        Tactic::Then(parts) => joined(parts, ffi::Tactic::then),
        Tactic::OrElse(parts) => joined(parts, ffi::Tactic::or_else),
        Tactic::Repeat(inner) => built(z3, inner)?.repeated(),
        Tactic::TryFor(inner, millis) => built(z3, inner)?.limited(*millis),
    })
}

impl Z3Session {
    /// With `complete`, what the model leaves open gets some value.
    fn evaluate(&mut self, exprs: &[Expr], complete: bool, budget: &Budget) -> Result<Vec<Option<Expr>>> {
        self.context.run(budget, |z3| {
            let mut evaluate = |expr: &Expr| {
                let model = match &self.model {
                    Some(model) => model,
                    None => self.model.insert(self.solver.model()?),
                };
                let value = model.evaluate(&z3.lower(expr)?, complete)?;
                Ok(z3.lift(&value))
            };
            exprs.iter().map(&mut evaluate).collect()
        })
    }
}

impl Session for Z3Session {
    fn assert(&mut self, formulas: &[Expr], budget: &Budget) -> Result<()> {
        if formulas.is_empty() {
            return Ok(());
        }
        self.context.run(budget, |z3| formulas.iter().try_for_each(|formula| self.solver.assert(&z3.lower(formula)?)))
    }

    fn push(&mut self, budget: &Budget) -> Result<()> {
        self.context.run(budget, |_| self.solver.push())
    }

    fn pop(&mut self, levels: usize, budget: &Budget) -> Result<()> {
        self.context.run(budget, |_| self.solver.pop(levels))
    }

    fn check(&mut self, assumptions: &[Expr], budget: &Budget) -> Result<bool> {
        self.model = None;
        let answer = self.context.run(budget, |z3| self.solver.check(&z3.lower_all(assumptions)?))?;
        answer.map_err(|reason| Fault::unknown(format!("Z3 gave up: {}", reason.trim_matches(['(', ')']))))
    }

    fn core(&mut self, assumptions: &[Expr], budget: &Budget) -> Result<Vec<usize>> {
        self.context.run(budget, |z3| {
            let core = self.solver.core()?;
            let needed: rustc_hash::FxHashSet<usize> = core.iter().map(ffi::Ast::id).collect();
            let assumptions = z3.lower_all(assumptions)?;
            Ok((0..assumptions.len()).filter(|&position| needed.contains(&assumptions[position].id())).collect())
        })
    }

    fn values(&mut self, exprs: &[Expr], budget: &Budget) -> Result<Vec<Option<Value>>> {
        Ok(self.evaluate(exprs, true, budget)?.iter().map(|value| value.as_ref().map(Expr::to_value)).collect())
    }

    fn interpretation(&mut self, call: &Expr, budget: &Budget) -> Result<Option<Expr>> {
        Ok(self.evaluate(std::slice::from_ref(call), false, budget)?.pop().flatten())
    }

    fn transform(&mut self, tactic: &Tactic, budget: &Budget) -> Result<Option<Expr>> {
        self.context.run(budget, |z3| {
            let cases = built(&z3.z3, tactic)?.transform(&self.solver.assertions()?)?;
            let mut case = |parts: &Vec<ffi::Ast>| parts.iter().map(|part| z3.lift(part)).collect::<Option<Vec<_>>>();
            Ok(cases.iter().map(|parts| case(parts).map(Expr::all)).collect::<Option<Vec<_>>>().map(Expr::any))
        })
    }

    fn minimum(&mut self, term: &Expr, budget: &Budget) -> Result<Option<[Rational; 3]>> {
        self.context.run(budget, |z3| {
            let term = z3.lower(term)?;
            let factors = z3.z3.minimum(&self.solver.assertions()?, &term)?.unwrap_or_default();
            let factors: Vec<_> = factors.iter().filter_map(|factor| z3.lift(factor)?.as_rational()).collect();
            Ok(factors.try_into().ok())
        })
    }

    fn is_lost(&self) -> bool {
        !self.context.is_fit()
    }
}
