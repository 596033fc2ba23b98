//! Induction, as the search for a smallest model. If formulas have a model, they have one that stops being one when
//! any of its variables shrink. Saying so often lets unfolding refute them.

use super::{Problem, unfold};
use crate::Fault;
use crate::prover::backend::Backend;
use crate::prover::logic::{Expr, Kind, Relation, Sort, Traits};
use crate::prover::{Budget, Outcome};

const MAX_INSTANCES: usize = 32;

/// The values that are a little smaller than a variable, each with the condition for that.
fn steps_down(variable: &Expr) -> Vec<(Expr, Expr)> {
    let sort = variable.sort();
    if sort == Sort::INT {
        let down = |step: i32| {
            let step = Expr::number(step, sort);
            (step.compared(Relation::AtMost, variable), variable.plus(-1, &step))
        };
        return vec![down(1), down(2)];
    }
    let constructors = if matches!(sort.kind(), Kind::Declared(_)) { sort.constructors().len() } else { 0 };
    let parts =
        |constructor| variable.fields(constructor).into_iter().map(move |field| (variable.test(constructor), field));
    (0..constructors).flat_map(parts).filter(|step| step.1.sort() == sort).collect()
}

pub(super) fn solve(problem: &Problem, backend: &mut Backend, budget: &Budget) -> Result<Outcome, Fault> {
    let whole = Expr::all(problem.formulas.iter().cloned());
    let reached = problem.functions.reached_from(problem.formulas);
    // Shrinking a variable that a definition mentions would change the function too.
    let is_free = |variable: &Expr| !reached.iter().any(|&id| problem.functions.body(id).mentions(variable));
    let shrinkable =
        whole.variables().into_iter().filter(|variable| is_free(variable) && !steps_down(variable).is_empty());
    let (integers, data): (Vec<Expr>, Vec<Expr>) = shrinkable.partition(|variable| variable.sort() == Sort::INT);

    let mut instances = vec![(Expr::truth(true), whole.clone())];
    for variable in if data.is_empty() { integers } else { data } {
        let (steps, known) = (steps_down(&variable), instances.len());
        for (guard, smaller) in steps.iter().filter(|_| known * (steps.len() + 1) <= MAX_INSTANCES) {
            for position in 0..known {
                let (earlier, formula) = instances[position].clone();
                let formula = formula.instantiate(std::slice::from_ref(&variable), std::slice::from_ref(smaller));
                instances.push((Expr::all([earlier, guard.clone()]), formula));
            }
        }
    }
    if instances.len() == 1 || whole.has(Traits::BINDER) {
        return Err(Fault::unknown("there is nothing to do induction on"));
    }
    let hypotheses = instances[1..].iter().map(|(guard, formula)| guard.implies(&!formula));
    let formulas: Vec<Expr> = problem.formulas.iter().cloned().chain(hypotheses).collect();
    unfold::solve(&Problem { formulas: &formulas, ..*problem }, backend, budget)
}
