//! Z3, as a procedure that decides a list of formulas within a budget.

mod ffi;
mod interpreter;
mod lift;
mod lower;
mod session;
mod turns;
mod watchdog;

pub(crate) use interpreter::Interpreter;
pub(crate) use lower::{MAX_DEPTH, Translator, escaped};
pub(crate) use session::{HornEngine, Session};

use self::ffi::Z3;
use self::watchdog::Watchdog;
use crate::prover::logic::{Expr, Sort, Traits};
use crate::prover::{Budget, Outcome};
use crate::{Fault, Term};

/// After this many milliseconds, a check that builds on earlier ones is taken to have stalled.
const STALL_MILLIS: u64 = 400;
/// A context that has seen more variables than this is replaced, so that a long run does not grow without end.
const MAX_VARIABLES: usize = 1 << 18;

/// Makes no context until one is needed.
#[derive(Default)]
pub(crate) struct Backend {
    live: Option<(Translator, Option<Stack>)>,
    watchdog: Option<Watchdog>,
    pub checks: u64,
}

/// A solver that holds the formulas of the last check. The next one reuses as many as it starts with.
struct Stack {
    session: Session,
    formulas: Vec<Expr>,
    /// How many formulas lie below each level.
    levels: Vec<usize>,
}

pub(crate) fn out_of_time() -> Fault {
    Fault::unknown("the solver's time limit was reached")
}

/// The tactic to use in place of a session, if one of the formulas would keep a session from being interrupted.
pub(crate) fn tactic_for_circuits<'e>(formulas: impl IntoIterator<Item = &'e Expr>) -> Option<Term> {
    formulas.into_iter().any(|formula| formula.has(Traits::CIRCUIT)).then(|| Term::atom("default"))
}

impl Stack {
    fn load(&mut self, z3: &mut Translator, formulas: &[Expr]) -> Result<(), Fault> {
        let common = self.formulas.iter().zip(formulas).take_while(|(old, new)| old == new).count();
        let mut popped = 0;
        while self.formulas.len() > common {
            self.formulas.truncate(self.levels.pop().unwrap_or(0));
            popped += 1;
        }
        self.session.solver.pop(popped)?;
        // The newest formulas are the likeliest to go, so each gets its own level.
        for (position, formula) in formulas.iter().enumerate().skip(self.formulas.len()) {
            if position == common || position + 4 >= formulas.len() || position % 64 == 0 {
                self.session.solver.push()?;
                self.levels.push(position);
            }
            self.session.assert(z3, formula)?;
            self.formulas.push(formula.clone());
        }
        Ok(())
    }
}

impl Backend {
    fn run<T>(
        &mut self,
        budget: &Budget,
        work: impl FnOnce(&mut Translator, &mut Option<Stack>) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        if budget.is_spent() {
            return Err(out_of_time());
        }
        let _turn = turns::shared(budget)?;
        self.checks += 1;
        let (mut z3, mut stack) = match self.live.take().filter(|live| live.0.size() < MAX_VARIABLES) {
            Some(live) => live,
            None => (Translator::new(Z3::new()?), None),
        };
        z3.trim();
        let context = z3.z3.clone();
        let (result, was_interrupted) =
            self.watchdog.get_or_insert_default().watch(&context, budget, || work(&mut z3, &mut stack));
        if was_interrupted {
            // Whatever an interrupted step returned may be incomplete.
            return Err(out_of_time());
        }
        self.live = Some((z3, stack));
        result
    }

    /// Works with Z3 directly. No session may outlive the work.
    pub fn with<T>(
        &mut self,
        budget: &Budget,
        work: impl FnOnce(&mut Translator) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        self.run(budget, |z3, _| work(z3))
    }

    /// Checks on a solver that keeps the formulas. The model covers the variables of `shown`.
    pub fn check_incrementally(
        &mut self,
        formulas: &[Expr],
        shown: &[Expr],
        with_functions: bool,
        budget: &Budget,
    ) -> Result<Outcome, Fault> {
        if let Some(tactic) = tactic_for_circuits(formulas) {
            return self.with(budget, |z3| {
                z3.session_with(&tactic)?.holding(z3, formulas)?.outcome(z3, shown, with_functions)
            });
        }
        self.run(budget, |z3, kept| {
            let mut stack = match kept.take() {
                Some(stack) => stack,
                None => Stack { session: z3.session()?, formulas: Vec::new(), levels: Vec::new() },
            };
            stack.load(z3, formulas)?;
            kept.insert(stack).session.outcome(z3, shown, with_functions)
        })
    }

    pub fn check_with(
        &mut self,
        tactic: &Term,
        formulas: &[Expr],
        with_functions: bool,
        budget: &Budget,
    ) -> Result<Outcome, Fault> {
        self.with(budget, |z3| z3.session_with(tactic)?.holding(z3, formulas)?.outcome(z3, formulas, with_functions))
    }

    /// Tries the procedures that suit the formulas, each for a while and the last for the rest of the budget.
    pub fn check(&mut self, formulas: &[Expr], with_functions: bool, budget: &Budget) -> Result<Outcome, Fault> {
        let has = |traits| formulas.iter().any(|formula| formula.has(traits));
        let is_pure = !has(Traits::SHARED | Traits::THEORY);
        let is_real = || {
            let mut parts = formulas.iter().flat_map(|formula| formula.parts_with(Traits::VARIABLE));
            parts.all(|part| part.sort() != Sort::INT)
        };
        let tactics: &[Option<&str>] = match (has(Traits::BINDER), has(Traits::NONLINEAR)) {
            _ if has(Traits::CIRCUIT) => &[Some("default")],
            (true, false) if is_pure => &[Some("qsat"), Some("default"), Some("qsat")],
            (true, true) if is_pure && is_real() => &[Some("nlqsat"), Some("default"), Some("nlqsat")],
            (true, _) => &[Some("smt"), Some("default")],
            (false, true) if is_pure && is_real() => &[Some("qfnra-nlsat"), None, Some("default")],
            (false, _) => &[None, Some("default")],
        };
        let mut outcome = Err(out_of_time());
        for (position, tactic) in tactics.iter().enumerate() {
            let share = match tactics.len() - position {
                1 => budget.clone(),
                _ => budget.at_most((budget.left() / 8).max(budget.millis(STALL_MILLIS).left())),
            };
            outcome = match tactic {
                Some(tactic) => self.check_with(&Term::atom(*tactic), formulas, with_functions, &share),
                None => self.check_incrementally(formulas, formulas, with_functions, &share),
            };
            if outcome.is_ok() || budget.is_spent() {
                break;
            }
        }
        outcome
    }
}
