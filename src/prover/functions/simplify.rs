//! Evaluates the calls in an expression as far as their arguments allow without a case split.

use rustc_hash::FxHashMap;

use super::Evaluator;
use crate::prover::Budget;
use crate::prover::logic::{Expr, FunctionId, Op, Traits, Value};
use crate::term::deeper;

/// The most calls spent on evaluating a guarded call. Its guard may never hold, so it need not terminate.
const GUARDED_CALLS: u64 = 20_000;
/// The most calls on partly known arguments that are unfolded for one expression.
const MAX_UNFOLDINGS: usize = 20_000;

struct Simplifier<'s> {
    evaluator: &'s mut Evaluator,
    budget: &'s Budget,
    done: FxHashMap<Expr, Expr>,
    unfoldings_left: usize,
}

impl Evaluator {
    pub fn simplify(&mut self, expr: &Expr, is_guarded: bool, budget: &Budget) -> Expr {
        if !expr.has(Traits::CALL) {
            return expr.clone();
        }
        let mut simplifier =
            Simplifier { evaluator: self, budget, done: FxHashMap::default(), unfoldings_left: MAX_UNFOLDINGS };
        let simplified = simplifier.simplify(expr, is_guarded);
        if simplifier.unfoldings_left > 0 {
            return simplified;
        }
        // The limit was reached, and a partial unfolding only enlarges the expression. Start again without unfolding.
        simplifier.done.clear();
        simplifier.simplify(expr, is_guarded)
    }
}

impl Simplifier<'_> {
    fn simplify(&mut self, expr: &Expr, is_guarded: bool) -> Expr {
        if !expr.has(Traits::CALL) {
            return expr.clone();
        }
        if let Some(known) = self.done.get(expr) {
            return known.clone();
        }
        let result = deeper(|| self.simplify_root(expr, is_guarded));
        self.done.insert(expr.clone(), result.clone());
        result
    }

    fn simplify_root(&mut self, expr: &Expr, mut is_guarded: bool) -> Expr {
        if expr.op().is_binder() {
            return expr.within_binder(|body| self.simplify(body, true));
        }
        let mut args = expr.args().to_vec();
        for position in 0..args.len() {
            args[position] = self.simplify(&args[position], is_guarded);
            let decided = match (expr.op(), args[position].as_bool()) {
                (Op::And | Op::Or, Some(truth)) if truth == (*expr.op() == Op::Or) => Some(position),
                (Op::If, Some(truth)) if position == 0 => Some(if truth { 1 } else { 2 }),
                (Op::Match, _) if position == 0 => args[0].as_data().map(|data| data.0 + 1),
                _ => None,
            };
            if let Some(branch) = decided {
                return self.simplify(&args[branch], is_guarded);
            }
            is_guarded |=
                matches!(expr.op(), Op::And | Op::Or | Op::If | Op::Match) && args[position].as_bool().is_none();
        }
        match *expr.op() {
            Op::Call(id) => self.call(id, &args, is_guarded).unwrap_or_else(|| expr.with_args(args)),
            _ => expr.with_args(args),
        }
    }

    fn call(&mut self, id: FunctionId, args: &[Expr], is_guarded: bool) -> Option<Expr> {
        let functions = self.evaluator.functions().clone();
        if let Some(values) = args.iter().map(|arg| arg.as_value().cloned()).collect::<Option<Vec<Value>>>() {
            let result =
                self.evaluator.call(id, values, if is_guarded { GUARDED_CALLS } else { u64::MAX }, self.budget);
            if result.is_some() || functions.is_recursive(id) {
                return result.map(|value| Expr::value(value, functions[id].result));
            }
        }
        if functions.is_corecursive(id) || self.budget.is_spent() {
            return None;
        }
        self.unfoldings_left = self.unfoldings_left.checked_sub(1)?;
        let (body, parameters) = (functions.body(id), &functions[id].parameters);
        if functions.is_recursive(id) {
            let tested =
                matches!(body.op(), Op::If | Op::Match).then(|| body.args()[0].instantiate(parameters, args))?;
            (tested.as_bool().is_some() || tested.as_data().is_some()).then_some(())?;
        }
        let unfolded = body.instantiate(parameters, args);
        let takes_apart = |expr: &Expr| {
            expr.parts_with(Traits::THEORY).filter(|part| matches!(part.op(), Op::Match | Op::Field(..))).count()
        };
        let splits = functions.is_recursive(id) && *unfolded.op() == Op::If && unfolded.has(Traits::CALL);
        let is_simpler = !splits && takes_apart(&unfolded) <= args.iter().map(takes_apart).sum();
        is_simpler.then(|| self.simplify(&unfolded, is_guarded))
    }
}
