//! Decides formulas that call recursive functions, by one strategy or by all at once.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use super::{Evaluator, Functions, finite, induction, narrow, unfold};
use crate::Strategy;
use crate::prover::backend::z3::{Backend, Session, Translator, out_of_time};
use crate::prover::logic::{Expr, Op, Traits, Value};
use crate::prover::{Budget, Model, Outcome};
use crate::{Fault, Term};

/// Narrowing needs no Z3 context, so it first gets this many milliseconds alone.
const HEAD_START_MILLIS: u64 = 10;
/// Induction and the search for a finite model wait for the easy cases to end, and then each gets a turn.
const WAIT: Duration = Duration::from_millis(80);
const TURN: Duration = Duration::from_millis(300);
const STACK_BYTES: usize = 256 << 20;

#[derive(Clone, Default)]
pub(crate) struct Settings {
    pub strategy: Strategy,
    pub depth: Option<usize>,
    pub tactic: Option<Term>,
    pub timeout: Option<Duration>,
    /// Whether a model must also interpret the uninterpreted functions.
    pub shows_functions: bool,
}

/// Formulas in which no quantifier encloses a recursive call.
pub(crate) struct Problem<'p> {
    pub formulas: &'p [Expr],
    pub functions: &'p Arc<Functions>,
    pub settings: &'p Settings,
}

type Attempt = fn(&Problem, &mut Backend, &Budget) -> Result<Outcome, Fault>;

pub(super) fn too_deep() -> Fault {
    Fault::unknown("the depth limit for recursive functions was reached")
}

impl Problem<'_> {
    pub fn solve(&self, z3: &mut Backend, budget: &Budget) -> Result<Outcome, Fault> {
        match self.settings.strategy {
            Strategy::Unfold => unfold::solve(self, z3, budget),
            Strategy::FiniteModel => finite::solve(self, z3, budget),
            Strategy::Narrow => narrow::solve(self, z3, budget),
            Strategy::Portfolio => {
                narrow::solve(self, z3, &budget.millis(HEAD_START_MILLIS)).or_else(|_| self.race(z3, budget))
            }
        }
    }

    fn race(&self, z3: &mut Backend, budget: &Budget) -> Result<Outcome, Fault> {
        let is_over = Arc::new(AtomicBool::new(false));
        let budget = &budget.with_switch(&is_over);
        let enter =
            |attempt: Attempt, z3: &mut Backend| attempt(self, z3, budget).inspect(|_| is_over.store(true, Relaxed));
        std::thread::scope(|scope| {
            let others = [narrow::solve, take_turns].map(|attempt: Attempt| {
                let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
                thread.spawn_scoped(scope, move || enter(attempt, &mut Backend::default()))
            });
            let own = enter(unfold::solve, z3);
            let others = others.into_iter().filter_map(|thread| thread.ok()?.join().ok());
            others.fold(own, |best, next| best.or_else(|fault| next.or(Err(fault))))
        })
    }

    /// Whether evaluation confirms a model. Formulas without calls need no second look if Z3 found it.
    pub(super) fn confirms(
        &self,
        evaluator: &mut Evaluator,
        model: &Model,
        mut source: Option<(&mut Session, &mut Translator)>,
        calls: u64,
        budget: &Budget,
    ) -> bool {
        // What can't be written down stays an expression, whose value Z3's model still knows.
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
            |closed: &Expr| source.as_mut().and_then(|(session, z3)| exact(session.value(z3, closed).ok()?, closed));
        let mut checked =
            self.formulas.iter().filter(|formula| formula.has(Traits::CALL) || !formula.has(Traits::BINDER));
        checked
            .all(|formula| evaluator.evaluate(formula, &value, calls, budget, &mut oracle) == Some(Value::Bool(true)))
    }

    /// The session's model, if evaluation confirms it.
    pub(super) fn confirmed_model(
        &self,
        evaluator: &mut Evaluator,
        (session, z3): (&mut Session, &mut Translator),
        calls: u64,
        budget: &Budget,
    ) -> Result<Option<Model>, Fault> {
        let mut model = session.model(z3, self.formulas)?;
        if !self.confirms(evaluator, &model, Some((session, z3)), calls, budget) {
            return Ok(None);
        }
        self.interpret_functions(&mut model, session, z3).map(|()| Some(model))
    }

    pub(super) fn interpret_functions(
        &self,
        model: &mut Model,
        session: &mut Session,
        z3: &mut Translator,
    ) -> Result<(), Fault> {
        if self.settings.shows_functions {
            let bodies = self.functions.reached_from(self.formulas).into_iter().map(|id| self.functions.body(id));
            self.formulas
                .iter()
                .chain(bodies)
                .try_for_each(|formula| session.interpret_functions(z3, formula, model))?;
        }
        Ok(())
    }
}

fn take_turns(problem: &Problem, z3: &mut Backend, budget: &Budget) -> Result<Outcome, Fault> {
    let has_core = std::thread::available_parallelism().is_ok_and(|cores| cores.get() > 2);
    let waiting = budget.at_most(if has_core { Duration::ZERO } else { WAIT });
    while !waiting.is_spent() {
        std::thread::sleep(Duration::from_millis(1));
    }
    induction::solve(problem, z3, &budget.at_most(TURN))
        .or_else(|_| finite::solve(problem, z3, &budget.at_most(if has_core { budget.left() } else { TURN })))
        .or(Err(out_of_time()))
}
