//! Whether a definition is admissible: it is proved to terminate, or refuted by a few unfoldings, or neither.

use std::time::Duration;

use super::Evaluator;
use super::guards::guarded_calls;
use super::termination::terminates;
use super::unfold::Unfolding;
use crate::Atom;
use crate::prover::backend::Backend;
use crate::prover::logic::{Expr, FunctionId, Op, Value};
use crate::prover::{Budget, Prover};

/// How long a definition is looked at before it is taken on trust.
pub(crate) const ADMISSION_TIME: Duration = Duration::from_secs(2);
const LEVELS: usize = 4;
const MAX_CALLS: usize = 64;

#[derive(Clone, PartialEq)]
pub(crate) enum Admission {
    Terminates,
    /// The definition contradicts itself, as `f(X) = f(X) + 1` does.
    Inconsistent,
    /// This call has no value, because its arguments happen to come round again, as -1 does when halved. Such a
    /// function is meant to be partial, although no total one satisfies its definition.
    Partial(Expr),
    Unproved,
}

impl Admission {
    pub fn unproved(name: Atom) -> String {
        format!("can't prove that {name} terminates; answers assume that some function satisfies its definition")
    }
}

pub(crate) fn admission(prover: &mut Prover, id: FunctionId, budget: &Budget) -> Admission {
    let functions = prover.functions();
    if !functions.is_recursive(id)
        || terminates(&functions, id, &mut prover.backend, &budget.at_most(budget.left() / 2))
    {
        return Admission::Terminates;
    }
    if !functions.is_cheap_to_inline(id) {
        return Admission::Unproved;
    }
    refute(&mut prover.evaluator, id, &mut prover.backend, budget)
}

/// Tries arbitrary arguments, and then each choice of them with which the function comes to call itself again.
fn refute(evaluator: &mut Evaluator, id: FunctionId, backend: &mut Backend, budget: &Budget) -> Admission {
    let functions = evaluator.functions().clone();
    let arbitrary: Vec<Expr> = functions[id].parameters.iter().map(|parameter| Expr::fresh(parameter.sort())).collect();
    let mut has_no_value = |args: Vec<Expr>, backend: &mut Backend| {
        let mut unfolding = Unfolding::new(evaluator, budget);
        unfolding.visit(&functions.call(id, args), &Expr::truth(true), 0);
        for _ in 0..2 * LEVELS {
            if unfolding.facts.len() < 4 * MAX_CALLS {
                unfolding.unfold_level(usize::MAX);
            }
        }
        matches!(backend.check_incrementally(&unfolding.facts, &[], false, budget), Ok(None))
    };
    if has_no_value(arbitrary.clone(), backend) {
        return Admission::Inconsistent;
    }
    let mut found = Admission::Unproved;
    let (cycle, mut calls, mut next) = (functions.cycle(id), vec![(id, arbitrary.clone(), Vec::new(), 0)], 0);
    while let Some((caller, args, path, level)) = calls.get(next).filter(|_| next < MAX_CALLS).cloned() {
        next += 1;
        for (call, guards) in guarded_calls(&functions.inlined(&functions.unfolded(caller, &args))) {
            let Op::Call(callee) = *call.op() else { continue };
            let path = [&path[..], &guards].concat();
            if callee == id {
                let same = Expr::all(call.args().iter().zip(&arbitrary).map(|(new, old)| new.equals(old)));
                let [formulas, escapes] = [same.clone(), !same].map(|last| [&path[..], &[last]].concat());
                if let Ok(Some(model)) = backend.check_incrementally(&formulas, &arbitrary, false, budget) {
                    let value = |variable: &Expr| {
                        let value = model.values.get(variable).cloned().flatten().filter(Value::is_native);
                        value
                            .filter(|_| !variable.sort().holds_uninterpreted())
                            .map_or(variable.clone(), |value| Expr::value(value, variable.sort()))
                    };
                    let args: Vec<Expr> = arbitrary.iter().map(value).collect();
                    if has_no_value(args.clone(), backend) {
                        if matches!(backend.check_incrementally(&escapes, &[], false, budget), Ok(None)) {
                            return Admission::Inconsistent;
                        }
                        found = Admission::Partial(functions.call(id, args));
                    }
                }
            }
            if level + 1 < LEVELS && cycle.contains(&callee) {
                calls.push((callee, call.args().to_vec(), path, level + 1));
            }
        }
    }
    found
}
