//! Makes a problem first-order where it can: a call that is passed lambdas becomes a call of a copy of the function that
//! has their code built in. Every strategy can then treat `filter(lambda(X, X > N), Xs)` as a plain function of N and Xs.

use indexmap::{IndexMap, IndexSet};

use super::Functions;
use crate::prover::logic::{Closure, Expr, FunctionId, Op, Traits};
use crate::term::deeper;

/// A function that passes itself ever new lambdas would need endless copies, so only this many are nested.
const MAX_NESTING: usize = 6;
const MAX_COPIES: usize = 10_000;
/// The most instances that are made of one lemma.
const MAX_INSTANCES: usize = 16;

/// The copies so far, by the function and the code of the lambda for each argument that has one.
#[derive(Default)]
pub(crate) struct Copies {
    ids: IndexMap<(FunctionId, Vec<Option<Expr>>), FunctionId>,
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
        let has_such_call =
            |body: &Expr| body.has(Traits::BINDER) && body.parts_with(Traits::BINDER).any(passes_lambda);
        let reaches_one =
            |id: FunctionId| functions.reach(id).iter().chain([&id]).any(|&id| has_such_call(functions.body(id)));
        expr.rewrite(Traits::CALL, &mut |part| match *part.op() {
            Op::Call(id) if functions.original(id).is_none() && (passes_lambda(&part) || reaches_one(id)) => {
                deeper(|| self.copied(id, part.args(), functions)).unwrap_or(part)
            }
            _ => part,
        })
    }

    /// A closed formula about all functions of some sort, for each lambda of that sort that has been built into a copy.
    pub fn for_lambdas(&self, formula: &Expr) -> Vec<Expr> {
        let codes: IndexSet<&Expr> = self.ids.keys().flat_map(|key| key.1.iter().flatten()).collect();
        let mut instances = vec![!(!formula).without_outer_exists()];
        for variable in instances[0].variables() {
            let fitting = codes.iter().rev().filter(|code| code.sort() == variable.sort());
            let lambdas = fitting.map(|code| {
                let closure = code.closure();
                closure.applied(&closure.captured.iter().map(|part| Expr::fresh(part.sort())).collect::<Vec<_>>())
            });
            let with = |lambda: Expr| instances.iter().map(move |general| (general, lambda.clone()));
            let more = lambdas.flat_map(with).take(MAX_INSTANCES.saturating_sub(instances.len()));
            let more: Vec<Expr> =
                more.map(|(general, lambda)| general.instantiate(std::slice::from_ref(&variable), &[lambda])).collect();
            instances.extend(more);
        }
        instances[1..]
            .iter()
            .map(|open| Expr::forall(&open.variables().into_iter().collect::<Vec<_>>(), open))
            .collect()
    }

    fn copied(&mut self, id: FunctionId, args: &[Expr], functions: &Functions) -> Option<Expr> {
        let closures: Vec<_> = args.iter().map(|arg| is_lambda(arg).then(|| arg.closure())).collect();
        let passed = args
            .iter()
            .zip(&closures)
            .map(|(arg, closure)| closure.as_ref().map_or(vec![arg.clone()], |it| it.captured.clone()));
        let passed: Vec<Vec<Expr>> = passed.collect();
        let key = (id, closures.iter().map(|closure| Some(closure.as_ref()?.code.clone())).collect());
        if let Some(&copy) = self.ids.get(&key) {
            return Some(functions.call(copy, passed.concat()));
        }
        if self.nesting.iter().filter(|&&outer| outer == id).count() >= MAX_NESTING || self.ids.len() >= MAX_COPIES {
            return None;
        }
        let sorts: Vec<_> = passed.iter().flatten().map(Expr::sort).collect();
        let copy = functions.declare_plain(functions[id].name, &sorts, functions[id].result);
        let mut parameters = &functions[copy].parameters[..];
        let original = |(closure, passed): (&Option<Closure>, &Vec<Expr>)| {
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
