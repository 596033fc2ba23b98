//! Makes a problem first-order where it can: a call that is passed lambdas becomes a call of a copy of the function that
//! has their code built in. Every strategy can then treat `filter(lambda(X, X > N), Xs)` as a plain function of N and Xs.

use rustc_hash::FxHashMap;

use super::Functions;
use crate::prover::logic::{Expr, FunctionId, Op, Traits};
use crate::term::deeper;

/// A function that passes itself ever new lambdas would need endless copies, so only this many are nested.
const MAX_NESTING: usize = 6;
const MAX_COPIES: usize = 1_000;

/// The copies so far, by the function and the code of the lambda for each argument that has one.
#[derive(Default)]
pub(crate) struct Copies {
    ids: FxHashMap<(FunctionId, Vec<Option<Expr>>), FunctionId>,
    /// The functions whose copies are being made.
    nesting: Vec<FunctionId>,
}

fn is_lambda(expr: &Expr) -> bool {
    *expr.op() == Op::Lambda
}

impl Copies {
    /// An equal expression in which no call is passed a lambda, within the limits.
    pub fn first_order(&mut self, expr: &Expr, functions: &Functions) -> Expr {
        let passes_lambda = |part: &Expr| matches!(part.op(), Op::Call(_)) && part.args().iter().any(is_lambda);
        let has_such_call = |body: &Expr| body.has(Traits::BINDER) && body.parts_with(Traits::BINDER).any(passes_lambda);
        let reaches_one = |id: FunctionId| functions.reach(id).iter().chain([&id]).any(|&id| has_such_call(functions.body(id)));
        expr.rewrite(Traits::CALL, &mut |part| match *part.op() {
            Op::Call(id) if functions.original(id).is_none() && (passes_lambda(&part) || reaches_one(id)) => {
                deeper(|| self.copied(id, part.args(), functions)).unwrap_or(part)
            }
            _ => part,
        })
    }

    fn copied(&mut self, id: FunctionId, args: &[Expr], functions: &Functions) -> Option<Expr> {
        let closures: Vec<_> = args.iter().map(|arg| is_lambda(arg).then(|| arg.closure())).collect();
        let passed = args.iter().zip(&closures).map(|(arg, closure)| closure.as_ref().map_or(vec![arg.clone()], |it| it.captured.clone()));
        let passed: Vec<Vec<Expr>> = passed.collect();
        let key = (id, closures.iter().map(|closure| Some(closure.as_ref()?.code.clone())).collect());
        if let Some(&copy) = self.ids.get(&key) {
            return Some(functions.call(copy, passed.concat()));
        }
        if self.nesting.iter().filter(|&&outer| outer == id).count() >= MAX_NESTING || self.ids.len() >= MAX_COPIES {
            return None;
        }
        let sorts: Vec<_> = passed.iter().flatten().map(Expr::sort).collect();
        let copy = functions.generic(functions.declare(functions[id].name, 0, &sorts, functions[id].result));
        let mut parameters = &functions[copy].parameters[..];
        let original = |(closure, passed): (&Option<crate::prover::logic::Closure>, &Vec<Expr>)| {
            let own = parameters.split_off(..passed.len()).unwrap_or_default();
            closure.as_ref().map_or_else(|| own[0].clone(), |closure| closure.applied(own))
        };
        let original: Vec<Expr> = closures.iter().zip(&passed).map(original).collect();
        functions.note_original(copy, functions.call(id, original.clone()));
        self.ids.insert(key, copy);
        self.nesting.push(id);
        functions.define(functions[copy].definition, self.first_order(&functions.unfolded(id, &original), functions));
        self.nesting.pop();
        Some(functions.call(copy, passed.concat()))
    }
}

impl Functions {
    /// An expression in the user's own terms, with no call of a copy.
    pub fn without_copies(&self, expr: &Expr) -> Expr {
        expr.rewrite(Traits::CALL, &mut |part| match *part.op() {
            Op::Call(id) if let Some(original) = self.original(id) => {
                deeper(|| self.without_copies(&original.instantiate(&self[id].parameters, part.args())))
            }
            _ => part,
        })
    }
}
