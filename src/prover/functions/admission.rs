//! Whether a definition is admissible: it terminates, is productive or tail recursive (as in Reynolds, Blanchette,
//! Cruanes and Tinelli, IJCAR 2016), is refuted by a few unfoldings, or none of these is known.

use std::time::Duration;

use rustc_hash::FxHashSet;

use super::guards::guarded_calls;
use super::termination::terminates;
use super::unfold::Unfolding;
use super::{DefinitionId, Evaluator, Functions};
use crate::Atom;
use crate::prover::backend::Backend;
use crate::prover::logic::{Expr, FunctionId, Op, Value};
use crate::prover::{Budget, Prover, induction};

/// How long a definition is looked at before it is taken on trust.
pub(crate) const ADMISSION_TIME: Duration = Duration::from_secs(2);
const LEVELS: usize = 4;
const MAX_CALLS: usize = 64;

#[derive(Clone, PartialEq)]
pub(crate) enum Admission {
    Terminates,
    /// It gives codata, and each recursive call is inside a constructor of the result.
    Productive,
    /// Each recursive call is the result, or inside such a constructor. One that never returns may have any value.
    TailRecursive,
    /// The definition contradicts itself, as `f(X) = f(X) + 1` does.
    Inconsistent,
    /// This call has no value, because its arguments happen to come round again, as -1 does when halved. Such a
    /// function is meant to be partial, although no total one satisfies its definition.
    Partial(Expr),
    Unproved,
}

impl Admission {
    pub fn looping(name: Atom) -> String {
        format!("can't prove that {name} terminates; a call that never returns may have any value")
    }

    pub fn unproved(name: Atom) -> String {
        format!("can't prove that {name} terminates; answers assume that some function satisfies its definition")
    }
}

pub(crate) fn admission(prover: &mut Prover, id: FunctionId, budget: &Budget) -> Admission {
    let functions = prover.functions();
    if !functions.is_recursive(id)
        || terminates(&functions, id, &mut prover.backend, &budget.at_most(budget.left() / 3))
    {
        return Admission::Terminates;
    }
    if only_calls_last(&functions, id, true) {
        return Admission::Productive;
    }
    if functions.is_cheap_to_inline(id) && !functions.meets_codata(id) {
        let general = functions.call(id, functions[id].parameters.clone());
        if induction::proves_termination(
            &functions,
            &prover.copies.first_order(&general, &functions),
            &mut prover.backend,
            &budget.at_most(budget.left() / 2),
        ) {
            return Admission::Terminates;
        }
    }
    if only_calls_last(&functions, id, false) {
        functions.note_looping(functions[id].definition);
        return Admission::TailRecursive;
    }
    if !functions.is_cheap_to_inline(id) {
        return Admission::Unproved;
    }
    refute(&mut prover.evaluator, id, &mut prover.backend, budget)
}

/// Whether each call within a function's cycle is the caller's result, or a field of codata that is. With
/// `must_be_inside`, only the second will do.
pub(super) fn only_calls_last(functions: &Functions, id: FunctionId, must_be_inside: bool) -> bool {
    let cycle: Vec<DefinitionId> = functions.cycle(id).into_iter().map(|member| functions[member].definition).collect();
    let is_recursive = |call: FunctionId| cycle.contains(&functions[call].definition);
    cycle.iter().all(|&member| calls_last(functions.body(functions.generic(member)), must_be_inside, &is_recursive))
}

fn calls_last(body: &Expr, must_be_inside: bool, is_recursive: &dyn Fn(FunctionId) -> bool) -> bool {
    let (mut pending, mut seen) = (vec![(body, must_be_inside)], FxHashSet::default());
    while let Some((part, must_be_inside)) = pending.pop() {
        let args = part.args();
        let (before, last) = match *part.op() {
            _ if !seen.insert((part, must_be_inside)) => continue,
            Op::If | Op::Match => args.split_at(1),
            Op::And | Op::Or => args.split_at(args.len() - 1),
            Op::Construct(_) if part.sort().is_codata() => args.split_at(0),
            Op::Call(id) if must_be_inside && is_recursive(id) => return false,
            _ => args.split_at(args.len()),
        };
        if before.iter().flat_map(Expr::callees).any(is_recursive) {
            return false;
        }
        pending.extend(last.iter().map(|inner| (inner, must_be_inside && !matches!(part.op(), Op::Construct(_)))));
    }
    true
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
