//! The `finite_model` strategy, after Reynolds, Blanchette, Cruanes and Tinelli (IJCAR 2016).
//!
//! Each recursive function gets a sort α and a map γ from α to its arguments. Its equation is asserted for each
//! element of α, and each call demands, on its own branch only, an element that γ maps to its arguments. The size of
//! α doubles until there is a model, and the quantifiers over it are written out.

use indexmap::IndexMap;

use super::guards::guarded_calls;
use super::portfolio::too_deep;
use super::unfold::Checker;
use super::{Evaluator, Problem};
use crate::Fault;
use crate::prover::backend::{Backend, out_of_time};
use crate::prover::logic::{Expr, FunctionId, Op, Sort};
use crate::prover::{Budget, Outcome};

const DEFAULT_SIZE: usize = 512;

#[derive(Clone)]
struct Element {
    is_used: Expr,
    /// The arguments that γ maps this element to.
    args: Vec<Expr>,
}

/// A function's α.
struct Alpha {
    elements: Vec<Element>,
    /// How many calls have demanded an element so far.
    demands: usize,
}

/// Demands an element for each call in an expression that is evaluated if `is_reached` holds.
fn demand(alphas: &mut IndexMap<FunctionId, Alpha>, expr: &Expr, is_reached: &Expr, facts: &mut Vec<Expr>) {
    for (call, guards) in guarded_calls(expr) {
        let Op::Call(id) = call.op() else { continue };
        let alpha = &mut alphas[id];
        alpha.demands += 1;
        let serves = |element: &Element| {
            let maps = element.args.iter().zip(call.args()).map(|(mapped, arg)| mapped.equals(arg));
            Expr::all([element.is_used.clone()].into_iter().chain(maps))
        };
        // Break symmetry: elements can be renumbered so that the nth call uses one of the first n.
        let served = Expr::any(alpha.elements.iter().take(alpha.demands).rev().map(serves));
        facts.push(Expr::all(guards.into_iter().chain([is_reached.clone()])).implies(&served));
    }
}

fn translate(problem: &Problem, formulas: &[Expr], size: usize) -> Vec<Expr> {
    let functions = problem.functions;
    let alpha = |id: FunctionId| {
        let args = || functions[id].parameters.iter().map(|parameter| Expr::fresh(parameter.sort())).collect();
        let elements = (0..size).map(|_| Element { is_used: Expr::fresh(Sort::BOOL), args: args() });
        (id, Alpha { elements: elements.collect(), demands: 0 })
    };
    let recursive = functions.reached_from(formulas).into_iter().filter(|&id| functions.is_recursive(id));
    let (mut alphas, mut facts): (IndexMap<_, _>, _) = (recursive.map(alpha).collect(), formulas.to_vec());
    formulas.iter().for_each(|formula| demand(&mut alphas, formula, &Expr::truth(true), &mut facts));
    let bodies: Vec<_> = alphas.keys().map(|&id| (id, functions.inlined(functions.body(id)))).collect();
    for (number, (id, body)) in (0..size).flat_map(|number| bodies.iter().map(move |body| (number, body))) {
        let Element { is_used, args } = alphas[id].elements[number].clone();
        let body = body.instantiate(&functions[*id].parameters, &args);
        facts.push(is_used.implies(&functions.call(*id, args).equals(&body)));
        demand(&mut alphas, &body, &is_used, &mut facts);
    }
    facts
}

pub(super) fn solve(problem: &Problem, backend: &mut Backend, budget: &Budget) -> Result<Outcome, Fault> {
    let limit = problem.settings.depth.unwrap_or(DEFAULT_SIZE);
    let mut evaluator = Evaluator::new(problem.functions.clone());
    let formulas: Vec<Expr> = problem.formulas.iter().map(|formula| problem.functions.inlined(formula)).collect();
    if Checker::new(problem, backend).check(backend, &formulas, &[], budget)?.is_some() {
        return Ok(None);
    }
    let mut size = 1.min(limit);
    while !budget.is_spent() {
        let mut checker = Checker::new(problem, backend);
        if checker.check(backend, &translate(problem, &formulas, size), &[], budget)?.is_none() {
            let model = problem.confirmed_model(&mut evaluator, &mut checker.session, u64::MAX, budget)?;
            return model.map(Some).ok_or_else(|| Fault::unknown("a possible solution could not be checked"));
        }
        if size == limit {
            return Err(too_deep());
        }
        size = (2 * size).min(limit);
    }
    Err(out_of_time())
}
