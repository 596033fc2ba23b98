//! Conjectures how a call on another call's result can be had from calls on the parts, as in
//! `run(app(A, B), S) = run(B, run(A, S))`. Such equations are too large to come up among small terms.

use std::ops::ControlFlow;

use super::fit::{general_call, nested};
use super::{Tester, standard};
use crate::prover::functions::Functions;
use crate::prover::logic::{Expr, FunctionId, Sort};

const MAX_TARGETS: usize = 80;
/// The most ways to choose the arguments of one operator.
const MAX_CHOICES: usize = 200;
/// A candidate must give the target's values in this many rows before it is tested properly.
const ROWS: usize = 12;

/// An operator on each choice of its arguments from some terms, none of them twice.
pub(super) fn applications(operator: &Expr, terms: &[Expr]) -> Vec<Expr> {
    let (parameters, mut choices): (Vec<Expr>, _) = (operator.variables().into_iter().collect(), vec![Vec::new()]);
    for parameter in &parameters {
        let longer = choices.iter().flat_map(|args: &Vec<Expr>| {
            let fitting = terms.iter().filter(|term| term.sort() == parameter.sort() && !args.contains(term));
            fitting.map(|term| [&args[..], std::slice::from_ref(term)].concat())
        });
        choices = longer.take(MAX_CHOICES).collect();
    }
    choices.iter().map(|args| operator.instantiate(&parameters, args)).collect()
}

/// A term of up to two levels of operators that has a target's variables and its values.
fn rewritten(target: &Expr, operators: &[Expr], tester: &mut Tester) -> Option<Expr> {
    let variables: Vec<Expr> = target.variables().into_iter().collect();
    let (columns, mut wanted) = (tester.columns(&variables), Vec::new());
    tester.evaluate(target, &variables, &columns, 0..ROWS, |_, value| {
        wanted.push(value);
        ControlFlow::Continue(())
    });
    let inner = operators.iter().flat_map(|operator| applications(operator, &variables));
    let terms: Vec<Expr> =
        variables.iter().cloned().chain(inner.filter(|term| !target.args().contains(term))).collect();
    let outer = operators.iter().filter(|operator| operator.sort() == target.sort());
    let mut candidates: Vec<Expr> = outer.flat_map(|operator| applications(operator, &terms)).collect();
    candidates.retain(|candidate| candidate.variables().len() == variables.len());
    candidates.sort_by_cached_key(|candidate| candidate.size_up_to(MAX_CHOICES));
    candidates.into_iter().find_map(|candidate| {
        let mut agreed = 0;
        tester.evaluate(&candidate, &variables, &columns, 0..wanted.len(), |row, value| {
            agreed += usize::from(value == wanted[row]);
            if agreed > row { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        (agreed == ROWS).then(|| standard(&target.equals(&candidate))).filter(|claim| tester.passes(claim))
    })
}

/// `operators` are the functions and constructors, each applied to variables. Sums are left to `fit.rs`.
pub(super) fn equations(
    called: &[FunctionId],
    operators: &[Expr],
    functions: &Functions,
    tester: &mut Tester,
) -> Vec<Expr> {
    let truths = [0, 1].map(|number| Expr::numbered(number, Sort::BOOL));
    let with_arguments = operators.iter().filter(|operator| !operator.args().is_empty()).cloned();
    let operators: Vec<Expr> = with_arguments.chain([Expr::all(truths.clone()), Expr::any(truths)]).collect();
    let calls = called.iter().map(|&id| general_call(functions, id, 0)).filter(|call| call.sort() != Sort::INT);
    let targets: Vec<Expr> = calls.flat_map(|call| nested(&call, called, functions)).take(MAX_TARGETS).collect();
    let budget = tester.budget;
    targets
        .iter()
        .take_while(|_| !budget.is_spent())
        .filter_map(|target| rewritten(target, &operators, tester))
        .collect()
}
