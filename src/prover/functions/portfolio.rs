//! Decides formulas that call recursive functions, by one strategy or by all at once.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::termination::terminates;
use super::{Evaluator, Functions, finite, narrow, unfold};
use crate::Fault;
use crate::Strategy;
use crate::prover::backend::{Backend, Session, Tactic};
use crate::prover::induction::{self, Proof};
use crate::prover::logic::{Expr, FunctionId, Op, Traits, Value};
use crate::prover::{Budget, Model, Outcome};

/// Narrowing needs no Z3 context, so it first gets this many milliseconds alone.
const HEAD_START_MILLIS: u64 = 10;
/// The search for a finite model waits for the easy cases to end, and then takes turns with resting.
const WAIT: Duration = Duration::from_millis(80);
const FIRST_TURN: Duration = Duration::from_millis(300);
const STACK_BYTES: usize = 256 << 20;

#[derive(Clone, Default)]
pub(crate) struct Settings {
    pub strategy: Strategy,
    pub depth: Option<usize>,
    pub tactic: Option<Tactic>,
    pub solver: Option<String>,
    pub timeout: Option<Duration>,
    /// Whether a model must also interpret the uninterpreted functions.
    pub shows_functions: bool,
}

/// Formulas that call recursive functions. Only unfolding and induction can take such a call inside a quantifier.
pub(crate) struct Problem<'p> {
    pub formulas: &'p [Expr],
    pub functions: &'p Arc<Functions>,
    pub settings: &'p Settings,
    /// Closed formulas that are known to hold.
    pub lemmas: &'p [Expr],
    pub report: &'p Report,
}

/// The proofs that induction has made, if they are wanted for an explanation.
#[derive(Default)]
pub(crate) struct Report {
    pub is_wanted: bool,
    proofs: Mutex<Vec<Proof>>,
}

impl Report {
    pub fn note_proofs(&self, proofs: Vec<Proof>) {
        self.proofs.lock().unwrap_or_else(PoisonError::into_inner).extend(proofs);
    }

    pub fn take_proofs(&mut self) -> Vec<Proof> {
        std::mem::take(self.proofs.get_mut().unwrap_or_else(PoisonError::into_inner))
    }
}

type Attempt = fn(&Problem, &mut Backend, &Budget) -> Result<Outcome, Fault>;

pub(super) fn too_deep() -> Fault {
    Fault::unknown("the depth limit for recursive functions was reached")
}

impl Problem<'_> {
    pub fn solve(&self, backend: &mut Backend, budget: &Budget) -> Result<Outcome, Fault> {
        let outcome = match self.settings.strategy {
            Strategy::Unfold => unfold::solve(self, backend, budget),
            Strategy::FiniteModel => finite::solve(self, backend, budget),
            Strategy::Narrow => narrow::solve(self, backend, budget),
            Strategy::Induction => induction::solve(self, backend, budget),
            Strategy::Portfolio => {
                narrow::solve(self, backend, &budget.millis(HEAD_START_MILLIS)).or_else(|_| self.race(backend, budget))
            }
        };
        outcome.map_err(|fault| {
            fault.as_unknown().map_or(fault.clone(), |reason| Fault::unknown(self.what_was_tried(reason)))
        })
    }

    /// The reason for an `unknown`, with what a user can do about it.
    fn what_was_tried(&self, reason: &str) -> String {
        let Problem { functions, formulas, settings, .. } = self;
        let reached = functions.reached_from(formulas);
        let doubtful = reached.iter().find(|&&id| functions.terminates_if(id).is_none()).map(|&id| functions[id].name);
        let induction = match doubtful {
            Some(name) => format!("induction can't rely on {name}, which is not known to terminate"),
            None => "induction found no proof that there are none, for which a `:- lemma` may help".into(),
        };
        match settings.strategy {
            Strategy::Portfolio => format!("{reason}; trying ever larger values found none that fit, and {induction}"),
            Strategy::Induction => format!("{reason}; testing found no values that fit, and {induction}"),
            _ => reason.into(),
        }
    }

    fn race(&self, backend: &mut Backend, budget: &Budget) -> Result<Outcome, Fault> {
        let is_over = Arc::new(AtomicBool::new(false));
        let budget = &budget.with_switch(&is_over);
        let enter = |attempt: Attempt, backend: &mut Backend| {
            attempt(self, backend, budget).inspect(|_| is_over.store(true, Relaxed))
        };
        std::thread::scope(|scope| {
            let others = [narrow::solve, induction::solve, take_turns].map(|attempt: Attempt| {
                let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
                let programs = backend.programs().clone();
                thread.spawn_scoped(scope, move || enter(attempt, &mut Backend::new(programs)))
            });
            let by_unfolding = enter(unfold::solve, backend);
            let others = others.into_iter().filter_map(|thread| thread.ok()?.join().ok());
            others.fold(by_unfolding, |best, next| best.or_else(|fault| next.or(Err(fault))))
        })
    }

    /// Whether evaluation confirms a model. Formulas without calls need no second look if Z3 found it.
    pub(crate) fn confirms(
        &self,
        evaluator: &mut Evaluator,
        model: &Model,
        mut source: Option<&mut dyn Session>,
        calls: u64,
        budget: &Budget,
    ) -> bool {
        // An irrational value can't be computed with here, so keep its expression and let the session evaluate it.
        let exact = |value: Option<Value>, expr: &Expr| {
            let is_irrational = |value: &Value| {
                let written = Expr::value(value.clone(), expr.sort());
                matches!(written.op(), Op::Irrational(..))
                    || written.args().iter().any(|arg| matches!(arg.op(), Op::Irrational(..)))
            };
            Some(
                value
                    .filter(|value| value.is_native() || !is_irrational(value))
                    .unwrap_or_else(|| Value::Other(expr.clone())),
            )
        };
        let value = |variable: &Expr| exact(model.values.get(variable).cloned().flatten(), variable);
        let mut oracle =
            |closed: &Expr| source.as_mut().and_then(|session| exact(session.value(closed, budget).ok()?, closed));
        let mut checked =
            self.formulas.iter().filter(|formula| formula.has(Traits::CALL) || !formula.has(Traits::BINDER));
        checked
            .all(|formula| evaluator.evaluate(formula, &value, calls, budget, &mut oracle) == Some(Value::Bool(true)))
    }

    /// The session's model, if evaluation confirms it.
    pub(super) fn confirmed_model(
        &self,
        evaluator: &mut Evaluator,
        session: &mut dyn Session,
        calls: u64,
        budget: &Budget,
    ) -> Result<Option<Model>, Fault> {
        let mut model = session.model(self.formulas, budget)?;
        if !self.confirms(evaluator, &model, Some(session), calls, budget) {
            return Ok(None);
        }
        self.interpret_functions(&mut model, session, budget).map(|()| Some(model))
    }

    /// The session's model, which has an equation for every call that it makes, if evaluation can't confirm it only
    /// because some of those never return. It then extends to all arguments if each definition is admissible.
    pub(super) fn looping_model(
        &self,
        session: &mut dyn Session,
        backend: &mut Backend,
        budget: &Budget,
    ) -> Result<Option<Model>, Fault> {
        let functions = self.functions;
        let mut is_admissible = |&id: &FunctionId| {
            !functions.is_recursive(id) || functions.is_looping(id) || terminates(functions, id, backend, budget)
        };
        let reached = functions.reached_from(self.formulas);
        let mut exprs = self.formulas.iter().chain(reached.iter().map(|&id| functions.body(id)));
        if !reached.iter().any(|&id| functions.is_looping(id))
            || exprs
                .any(|expr| expr.parts_with(Traits::BINDER).any(|part| part.op().is_binder() && part.has(Traits::CALL)))
            || !reached.iter().all(&mut is_admissible)
        {
            return Ok(None);
        }
        let mut model = Model { has_chosen_call: true, ..session.model(self.formulas, budget)? };
        self.interpret_functions(&mut model, session, budget).map(|()| Some(model))
    }

    pub(super) fn interpret_functions(
        &self,
        model: &mut Model,
        session: &mut dyn Session,
        budget: &Budget,
    ) -> Result<(), Fault> {
        if self.settings.shows_functions {
            let bodies = self.functions.reached_from(self.formulas).into_iter().map(|id| self.functions.body(id));
            self.formulas
                .iter()
                .chain(bodies)
                .try_for_each(|formula| session.interpret_functions(formula, model, budget))?;
        }
        Ok(())
    }
}

/// Looks for a finite model in turns that grow until the budget is spent, so that a busy machine only delays a verdict.
fn take_turns(problem: &Problem, backend: &mut Backend, budget: &Budget) -> Result<Outcome, Fault> {
    // With few cores, this thread mostly leaves them to the other strategies, which win more often.
    let has_core = std::thread::available_parallelism().is_ok_and(|cores| cores.get() > 3);
    let (mut turn, mut rest) = (FIRST_TURN, WAIT);
    loop {
        let resting = budget.at_most(if has_core { Duration::ZERO } else { rest });
        while !resting.is_spent() {
            std::thread::sleep(Duration::from_millis(1));
        }
        // A turn leaves out the time spent waiting for a core, so the fewer there are, the longer the rest after it.
        let (share, start) = (budget.at_most(turn), Instant::now());
        match finite::solve(problem, backend, &share) {
            // Only a search that ran out of time is made again. One that gave up would give up again.
            Err(_) if share.is_spent() && !budget.is_spent() => {
                (rest, turn) = (start.elapsed() * 4, turn.saturating_mul(4))
            }
            outcome => return outcome,
        }
    }
}
