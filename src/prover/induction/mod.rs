//! The `induction` strategy: proves that formulas have no model, and finds the lemmas that this needs.
//!
//! The formulas become one *claim*, which says that they are false whatever their variables are. `search.rs` tries
//! [schemes](Scheme) of induction on it. Where a case gets stuck, and from small terms, `conjecture/` guesses further
//! claims. Each that is proved becomes a lemma. The ideas are those of HipSpec (Claessen, Johansson, Rosén and
//! Smallbone, 2013) and CCLemma (Kurashige and others, 2024).

mod cases;
mod conjecture;
mod graph;
mod schemes;
mod search;
mod totality;

use self::conjecture::Tester;
use self::graph::Vocabulary;
pub(crate) use self::schemes::Scheme;
use self::search::Search;
pub(crate) use self::totality::proves_termination;
use super::backend::{Backend, out_of_time};
use super::functions::{Evaluator, Problem};
use super::logic::{Expr, Op, Traits};
use super::{Budget, Model, Outcome};
use crate::Fault;

/// How long a chain of lemmas, each needed for the one before, may be by default.
const MAX_DEPTH: u32 = 4;

#[derive(Clone, PartialEq)]
pub(crate) enum Reason {
    /// An axiom, an assertion or a lemma that was proved before.
    Given,
    Proved(Scheme),
}

/// Why a formula holds for all values of its variables.
#[derive(Clone)]
pub(crate) struct Proof {
    pub claim: Expr,
    pub reason: Reason,
    /// The lemmas that it may need, by their positions in the search.
    uses: Vec<usize>,
}

/// The formula inside the outermost universal quantifiers, with fresh variables for theirs.
fn matrix(formula: &Expr) -> Expr {
    !(!formula).without_outer_exists()
}

pub(super) fn solve(problem: &Problem, backend: &mut Backend, budget: &Budget) -> Result<Outcome, Fault> {
    let is_axiom = |part: &Expr| part.has(Traits::BINDER) && part.variables().is_empty() && *part.op() != Op::Exists;
    let parts = problem.formulas.iter().flat_map(|formula| formula.without_outer_exists().flattened());
    let (mut axioms, facts): (Vec<Expr>, Vec<Expr>) = parts.partition(is_axiom);
    let (goal, functions) = (!Expr::all(facts), problem.functions);
    let mut tester = Tester::new(functions.clone(), budget);
    let counterexample = tester.counterexample(&goal).filter(|_| axioms.is_empty());
    if let Some(values) = counterexample {
        let model = Model {
            values: values.into_iter().map(|(variable, value)| (variable, Some(value))).collect(),
            ..Model::default()
        };
        let is_whole = !problem.formulas.iter().any(|formula| formula.has(Traits::BINDER));
        let is_plain = model.values.values().flatten().all(|value| value.is_native());
        let is_model = is_whole
            && is_plain
            && problem.confirms(&mut Evaluator::new(functions.clone()), &model, None, 1 << 20, budget);
        return if is_model {
            Ok(Some(model))
        } else {
            Err(Fault::unknown("a test that can't be confirmed suggests a solution"))
        };
    }
    let vocabulary = Vocabulary::new(functions);
    let mut search = Search::new(&vocabulary, tester, backend, budget);
    // This comes before the axioms, since what it finds outlasts them.
    totality::establish(functions, problem.formulas, &mut search);
    let is_assuming = !axioms.is_empty() || problem.lemmas.iter().any(|lemma| !functions.is_pure(lemma));
    axioms.extend(problem.lemmas.iter().cloned());
    for claim in axioms.iter().flat_map(|axiom| matrix(axiom).flattened()) {
        search.add_lemma(Proof { claim, reason: Reason::Given, uses: Vec::new() });
    }
    let Some(proof) = search.run(&goal, problem.settings.depth.map_or(MAX_DEPTH, |depth| depth.min(8) as u32)) else {
        return Err(if budget.is_spent() { out_of_time() } else { Fault::unknown("the search for lemmas ended") });
    };
    let proofs = search.with_lemmas(proof, problem.report.is_wanted);
    debug_assert!(
        is_assuming || proofs.iter().all(|proof| search.tester.passes_afresh(&proof.claim)),
        "a false lemma was proved"
    );
    problem.report.note_proofs(if problem.report.is_wanted { proofs } else { Vec::new() });
    Ok(None)
}
