//! Proves termination where that takes a lemma, as for quicksort: filtering a list never makes it longer.

use std::sync::Arc;

use super::conjecture::Tester;
use super::graph::Vocabulary;
use super::search::Search;
use crate::prover::Budget;
use crate::prover::backend::Backend;
use crate::prover::functions::{Functions, find_termination};
use crate::prover::logic::{Expr, FunctionId, Op, Relation, Sort};

const EFFORT: usize = 600_000;
/// How many milliseconds the proof without lemmas may take for each function.
const PLAIN_MILLIS: u64 = 500;

/// Finds out which of the functions that some formulas use terminate, the callees first.
pub(super) fn establish(functions: &Functions, formulas: &[Expr], search: &mut Search) {
    let mut reached = functions.reached_from(formulas);
    reached.sort_by_cached_key(|&id| functions.reach(id).len());
    for id in reached.into_iter().filter(|&id| functions.terminates_if(id).is_none()) {
        if !find_termination(functions, id, search.backend, &search.budget.millis(PLAIN_MILLIS))
            && shrinks(functions, id, search)
        {
            functions.note_termination(id, Expr::truth(true));
        }
    }
}

/// Whether the function of a call is shown to terminate on all arguments, perhaps with the help of lemmas.
pub(crate) fn proves_termination(
    functions: &Arc<Functions>,
    call: &Expr,
    backend: &mut Backend,
    budget: &Budget,
) -> bool {
    let vocabulary = Vocabulary::new(functions);
    let mut search = Search::new(&vocabulary, Tester::new(functions.clone(), budget), backend, budget);
    establish(functions, std::slice::from_ref(call), &mut search);
    // The recursion may have moved into the copies that were made for lambdas.
    let mut reached = functions.reached_from(std::slice::from_ref(call)).into_iter();
    reached.all(|id| functions.terminates_if(id) == Some(Expr::truth(true)))
}

/// The function is not unfolded in this proof, since it is not yet known to terminate.
fn shrinks(functions: &Functions, id: FunctionId, search: &mut Search) -> bool {
    let Some(calls) = functions.own_calls(id).filter(|_| functions.cycle(id) == [id]) else { return false };
    let mut data = functions[id].parameters.iter().enumerate().filter(|entry| entry.1.sort().is_recursive());
    data.any(|(position, parameter)| {
        let size = |data: &Expr| functions.call(functions.size_of(data.sort()), vec![data.clone()]);
        let is_smaller = |(call, guards): &(Expr, Vec<Expr>)| {
            let claim = size(&call.args()[position]).compared(Relation::Less, &size(parameter));
            by_patterns(Expr::all(guards.iter().cloned()).implies(&claim), guards)
        };
        let claims: Vec<Expr> = calls.iter().map(is_smaller).collect();
        claims.iter().all(|claim| search.tester.counterexample(claim).is_none()) && {
            search.learn(
                &Expr::number(0, Sort::INT).compared(Relation::AtMost, &size(&Expr::numbered(0, parameter.sort()))),
                0,
            );
            let mut is_proved =
                |claim| search.with_effort(EFFORT, |search| (0..3).any(|depth| search.prove(claim, depth).is_some()));
            claims.iter().all(&mut is_proved)
        }
    })
}

/// A claim under some guards, with a pattern for each variable whose constructor they name.
fn by_patterns(mut claim: Expr, guards: &[Expr]) -> Expr {
    let mut guards = guards.to_vec();
    while let Some((constructor, variable)) = guards.iter().find_map(|guard| match (guard.op(), guard.args()) {
        (&Op::Test(constructor), [data]) if data.name().is_some() => Some((constructor, data.clone())),
        _ => None,
    }) {
        let pattern = [variable.with_fresh_fields(constructor)];
        for formula in guards.iter_mut().chain([&mut claim]) {
            *formula = formula.instantiate(std::slice::from_ref(&variable), &pattern);
        }
    }
    claim
}
