//! The `unfold` strategy. Z3 sees functions as uninterpreted, and is told the equation of one call at a time.
//!
//! Each call has a flag that its guards imply. Z3 assumes that the flags of the calls not yet unfolded are false, so
//! a model uses only calls whose equations it has. An unsatisfiable core names the calls to unfold next.

use indexmap::IndexMap;

use super::guards::guarded_calls;
use super::portfolio::too_deep;
use super::{Evaluator, Problem};
use crate::Fault;
use crate::prover::backend::{Backend, Method, Roving, Session, out_of_time};
use crate::prover::logic::{Expr, Op, Sort};
use crate::prover::{Budget, Outcome};

const DEFAULT_DEPTH: usize = 2_000;
/// The most calls spent on evaluating a model that relies on calls not yet unfolded, and so may be wrong.
const LUCKY_CALLS: u64 = 100_000;

struct Call {
    is_made: Expr,
    depth: usize,
    is_unfolded: bool,
}

/// Formulas, and equations for some of the calls in them.
pub(super) struct Unfolding<'u> {
    evaluator: &'u mut Evaluator,
    budget: &'u Budget,
    calls: IndexMap<Expr, Call>,
    pub facts: Vec<Expr>,
}

impl<'u> Unfolding<'u> {
    pub fn new(evaluator: &'u mut Evaluator, budget: &'u Budget) -> Unfolding<'u> {
        Unfolding { evaluator, budget, calls: IndexMap::new(), facts: Vec::new() }
    }

    /// Simplifies an expression, and notes the calls that it makes if `is_reached` holds.
    pub fn visit(&mut self, expr: &Expr, is_reached: &Expr, depth: usize) -> Expr {
        let inlined = self.evaluator.functions().inlined(expr);
        let simplified = self.evaluator.simplify(&inlined, true, self.budget);
        let expr = self.evaluator.functions().inlined(&simplified);
        for (call, guards) in guarded_calls(&expr) {
            let new = || Call { is_made: Expr::fresh(Sort::BOOL), depth, is_unfolded: false };
            let is_made = &self.calls.entry(call).or_insert_with(new).is_made;
            self.facts.push(Expr::all(guards.into_iter().chain([is_reached.clone()])).implies(is_made));
        }
        expr
    }

    fn unfold(&mut self, position: usize) {
        let Some((call, entry)) = self.calls.get_index_mut(position).filter(|found| !found.1.is_unfolded) else {
            return;
        };
        let Op::Call(id) = *call.op() else { return };
        entry.is_unfolded = true;
        let (call, is_made, depth) = (call.clone(), entry.is_made.clone(), entry.depth);
        let body = self.visit(&self.evaluator.functions().unfolded(id, call.args()), &is_made, depth + 1);
        self.facts.push(call.equals(&body));
    }

    fn open_calls(&self) -> Vec<usize> {
        (0..self.calls.len()).filter(|&position| !self.calls[position].is_unfolded).collect()
    }

    /// Unfolds the shallowest calls, unless they are at the limit.
    pub fn unfold_level(&mut self, limit: usize) {
        let mut open = self.open_calls();
        let least = open.iter().map(|&position| self.calls[position].depth).min().filter(|&least| least < limit);
        open.retain(|&position| Some(self.calls[position].depth) == least);
        open.into_iter().for_each(|position| self.unfold(position));
    }
}

/// A solver for a growing list of facts. With a tactic it starts afresh each time, and gives no cores.
pub(super) struct Checker {
    method: Method,
    pub session: Roving,
    asserted: usize,
}

impl Checker {
    pub fn new(problem: &Problem, backend: &mut Backend) -> Checker {
        let method = problem.settings.tactic.clone().map_or(Method::Incremental, Method::Tactic);
        Checker { method, session: backend.session(Method::Incremental).patient(), asserted: 0 }
    }

    /// `None` if there is a model, and otherwise the positions of the assumptions that stand in its way.
    pub fn check(
        &mut self,
        backend: &mut Backend,
        facts: &[Expr],
        assumptions: &[Expr],
        budget: &Budget,
    ) -> Result<Option<Vec<usize>>, Fault> {
        if let Method::Incremental = self.method {
            self.method = backend.method_for(facts[self.asserted..].iter().chain(assumptions));
        }
        if let Method::Tactic(_) = self.method {
            self.session = backend.session(self.method.clone());
            self.session.assert(&[facts, assumptions].concat(), budget)?;
            return Ok((!self.session.check(&[], budget)?).then(|| (0..assumptions.len()).collect()));
        }
        self.session.assert(&facts[self.asserted..], budget)?;
        self.asserted = facts.len();
        if self.session.check(assumptions, budget)? {
            Ok(None)
        } else {
            self.session.core(assumptions, budget).map(Some)
        }
    }
}

pub(super) fn solve(problem: &Problem, backend: &mut Backend, budget: &Budget) -> Result<Outcome, Fault> {
    let limit = problem.settings.depth.unwrap_or(DEFAULT_DEPTH);
    let mut evaluator = Evaluator::new(problem.functions.clone());
    let mut unfolding = Unfolding::new(&mut evaluator, budget);
    for formula in problem.formulas {
        let formula = unfolding.visit(formula, &Expr::truth(true), 0);
        unfolding.facts.push(formula);
    }
    let mut checker = Checker::new(problem, backend);
    for round in (1usize..).take_while(|_| !budget.is_spent()) {
        let open = unfolding.open_calls();
        let assumptions: Vec<Expr> = open.iter().map(|&position| !&unfolding.calls[position].is_made).collect();
        let Some(core) = checker.check(backend, &unfolding.facts, &assumptions, budget)? else {
            let model = problem.confirmed_model(unfolding.evaluator, &mut checker.session, u64::MAX, budget)?;
            let model = match model {
                None => problem.looping_model(&mut checker.session, backend, budget)?,
                confirmed => confirmed,
            };
            let doubt = || Fault::unknown("a possible solution could not be checked");
            return model.map(Some).ok_or_else(|| if budget.is_spent() { out_of_time() } else { doubt() });
        };
        let mut next: Vec<usize> = core.iter().map(|&position| open[position]).collect();
        next.retain(|&position| unfolding.calls[position].depth < limit);
        // A core need not be minimal, so it can name assumptions when the facts alone have no model.
        if core.is_empty() || next.is_empty() || round < 8 || round % 4 == 0 {
            if core.is_empty() || checker.check(backend, &unfolding.facts, &[], budget)?.is_some() {
                return Ok(None);
            }
            if problem.settings.depth.is_none()
                && let Some(model) =
                    problem.confirmed_model(unfolding.evaluator, &mut checker.session, LUCKY_CALLS, budget)?
            {
                return Ok(Some(model));
            }
            if next.is_empty() {
                return Err(too_deep());
            }
            unfolding.unfold_level(limit);
        }
        next.into_iter().for_each(|position| unfolding.unfold(position));
    }
    Err(out_of_time())
}
