//! Picks the methods that suit some formulas. The likeliest gets a head start, and then they all race.
//!
//! Solvers differ by orders of magnitude on a hard check, and nothing in the formulas tells which will be quick.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::Builder;
use std::time::Duration;

use super::{Backend, Loss, Method, Result, Session, Tactic, out_of_time};
use crate::prover::logic::{Expr, Sort, Traits};
use crate::prover::{Budget, Outcome};

/// The head starts of the circuit, which goes on where it stopped, and of Z3, which must begin again in a child.
const CIRCUIT_HEAD_START: Duration = Duration::from_millis(32);
const Z3_HEAD_START: Duration = Duration::from_millis(128);
/// A head start is halved for each race in a row that the favourite has not won, up to this many times.
const MAX_DEFEATS: u32 = 5;
const STACK_BYTES: usize = 256 << 20;

/// One of the runners in a race.
type Runner<'r> = Box<dyn FnOnce(&Budget) -> Result<Outcome> + Send + 'r>;

/// Runs `here` on this thread, and each of `others` on its own. The first verdict stops the rest. Returns it with its
/// runner's place, where `here` is zero.
fn race<'r>(
    here: impl FnOnce(&Budget) -> Result<Outcome>,
    others: Vec<Runner<'r>>,
    budget: &Budget,
) -> Result<(usize, Outcome)> {
    let is_over = Arc::new(AtomicBool::new(false));
    let budget = &budget.with_switch(&is_over);
    let finish =
        |place, result: Result<Outcome>| result.map(|it| (place, it)).inspect(|_| is_over.store(true, Relaxed));
    std::thread::scope(|scope| {
        let start = |(place, runner): (usize, Runner<'r>)| {
            Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || finish(place, runner(budget))).ok()
        };
        let threads: Vec<_> = (1..).zip(others).filter_map(start).collect();
        let first = finish(0, here(budget));
        let later = threads.into_iter().filter_map(|thread| thread.join().ok());
        later.fold(first, |best, next| best.or_else(|fault| next.or(Err(fault))))
    })
}

impl Backend {
    /// Z3's methods for some formulas, the likeliest first.
    fn methods(&self, formulas: &[Expr]) -> Vec<Method> {
        let has = |traits| formulas.iter().any(|formula| formula.has(traits));
        let is_pure = !has(Traits::SHARED | Traits::THEORY);
        let is_real = || {
            let mut parts = formulas.iter().flat_map(|formula| formula.parts_with(Traits::VARIABLE));
            parts.all(|part| part.sort() != Sort::INT)
        };
        let tactics: &[Option<&str>] = match (has(Traits::BINDER), has(Traits::NONLINEAR)) {
            _ if !self.programs().is_z3() => &[None],
            _ if has(Traits::CIRCUIT) => &[Some("default")],
            (true, false) if is_pure => &[Some("qsat"), Some("default")],
            (true, true) if is_pure && is_real() => &[Some("nlqsat"), Some("default")],
            (true, _) => &[Some("smt"), Some("default")],
            (false, true) if is_pure && is_real() => &[Some("qfnra-nlsat"), None, Some("default")],
            (false, _) => &[None, Some("default")],
        };
        tactics.iter().map(|name| name.map(Tactic::named).map_or(Method::Incremental, Method::Tactic)).collect()
    }

    pub(super) fn check_with_z3(
        &mut self,
        formulas: &[Expr],
        with_functions: bool,
        budget: &Budget,
    ) -> Result<Outcome> {
        let (methods, mut outcome) = (self.methods(formulas), Err(out_of_time()));
        for (position, method) in methods.iter().enumerate() {
            let rivals = &methods[position + 1..];
            let share = if rivals.is_empty() { budget.clone() } else { self.head_start(Z3_HEAD_START, budget) };
            outcome = match method {
                Method::Incremental => self.check_incrementally(formulas, formulas, with_functions, &share),
                _ => self.check_afresh(method.clone(), formulas, formulas, with_functions, &share),
            };
            // A solver that crashed or was killed is not started again.
            let has_ended = outcome.as_ref().is_err_and(|fault| Loss::of(fault) == Some(Loss::Ended));
            if outcome.is_ok() || has_ended || budget.is_spent() {
                break;
            }
            if share.is_spent() {
                let runner = |rival: &Method| -> Runner {
                    let (programs, rival) = (self.programs().clone(), rival.clone());
                    Box::new(move |budget| Backend::new(programs).check_apart(rival, formulas, with_functions, budget))
                };
                let others = rivals.iter().map(runner).collect();
                let result =
                    race(|budget| self.check_apart(method.clone(), formulas, with_functions, budget), others, budget);
                return self.judged(result, 0);
            }
        }
        outcome
    }

    /// `None` if the formulas have no circuit. Its rival is Z3, which can rewrite terms that a circuit must compute.
    pub(super) fn check_as_circuit(&mut self, formulas: &[Expr], budget: &Budget) -> Option<Result<Outcome>> {
        let goal = self.circuit.goal(formulas, budget)?;
        let alone = self.circuit.decide(&goal, &self.head_start(CIRCUIT_HEAD_START, budget));
        if alone.is_ok() || budget.is_spent() {
            return Some(alone);
        }
        let (mut circuit, rival) = (std::mem::take(&mut self.circuit), Method::Tactic(Tactic::named("default")));
        let others: Vec<Runner> = vec![Box::new(|budget| circuit.decide(&goal, budget))];
        let result = race(|budget| self.check_apart(rival, formulas, false, budget), others, budget);
        self.circuit = circuit;
        Some(self.judged(result, 1))
    }

    /// Checks in a child if there can be one, so that losing the race ends the check at once.
    fn check_apart(
        &mut self,
        method: Method,
        formulas: &[Expr],
        with_functions: bool,
        budget: &Budget,
    ) -> Result<Outcome> {
        let mut session = self.session(method).apart();
        session.assert(formulas, budget)?;
        session.outcome(formulas, with_functions, budget)
    }

    fn head_start(&self, longest: Duration, budget: &Budget) -> Budget {
        budget.at_most(longest / (1 << self.defeats))
    }

    /// Notes how the favourite did in a race.
    fn judged(&mut self, result: Result<(usize, Outcome)>, favourite: usize) -> Result<Outcome> {
        let has_won = result.as_ref().is_ok_and(|(winner, _)| *winner == favourite);
        self.defeats = if has_won { 0 } else { MAX_DEFEATS.min(self.defeats + 1) };
        result.map(|(_, outcome)| outcome)
    }
}
