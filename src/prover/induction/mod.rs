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

use indexmap::IndexSet;

use self::conjecture::Tester;
use self::graph::Vocabulary;
pub(crate) use self::schemes::Scheme;
use self::search::Search;
pub(crate) use self::totality::sizes_shrink;
use super::backend::{Backend, out_of_time};
use super::functions::{Evaluator, Functions, Problem};
use super::logic::{Expr, Op, Traits};
use super::{Budget, Model, Outcome};
use crate::Fault;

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

fn show(e: &Expr, f: &Functions) -> String {
    let a: Vec<String> = e.args().iter().map(|a| show(a, f)).collect();
    if let Some((c, fs)) = e.as_data() { let n = e.sort().constructors()[c].name; return if fs.is_empty() { n.to_string() } else { format!("{n}({})", fs.iter().map(|a| show(a, f)).collect::<Vec<_>>().join(",")) } }
    let h = match e.op() {
        Op::Var(super::logic::Name::Local(n)) => return format!("x{}", n % 1000),
        Op::Value(v) => return v.as_rational().map_or(format!("{:?}", e.as_bool()), |r| r.to_string()),
        Op::Call(id) => f[*id].name.to_string(),
        Op::Equal => return a.join(" = "),
        Op::Or => return format!("({})", a.join(" | ")), Op::And => return format!("({})", a.join(" & ")), Op::Not => "~".into(), Op::Product => return a.join("*"),
        Op::Sum(c) => return format!("{} + {}", a.iter().zip(&**c).map(|(a, c)| format!("{c}*{a}")).collect::<Vec<_>>().join(" + "), c[a.len()]),
        Op::Compare(r) => ["lt0", "le0", "eq0"][*r as usize].into(), Op::Builtin(b) => b.name.into(), Op::If => "if".into(), Op::Match => "match".into(), Op::Field(c, i) => format!("f{c}.{i}"),
        _ => "?".into(),
    };
    format!("{h}({})", a.join(","))
}

pub(super) fn solve(problem: &Problem, backend: &mut Backend, budget: &Budget) -> Result<Outcome, Fault> {
    let is_axiom = |part: &Expr| part.has(Traits::BINDER) && part.variables().is_empty() && *part.op() != Op::Exists;
    let parts = problem.formulas.iter().flat_map(|formula| formula.without_outer_exists().flattened());
    let (mut axioms, facts): (Vec<Expr>, Vec<Expr>) = parts.partition(is_axiom);
    let (goal, functions) = (!Expr::all(facts), problem.functions);
    let mut tester = Tester::new(functions.clone(), budget);
    let counterexample = tester.counterexample(&goal).filter(|_| axioms.is_empty());
    if let Some(values) = counterexample {
        let model = Model { values: values.into_iter().map(|(variable, value)| (variable, Some(value))).collect(), ..Model::default() };
        let is_whole = !problem.formulas.iter().any(|formula| formula.has(Traits::BINDER));
        let is_plain = model.values.values().flatten().all(|value| value.is_native());
        let is_model = is_whole && is_plain && problem.confirms(&mut Evaluator::new(functions.clone()), &model, None, 1 << 20, budget);
        return if is_model { Ok(Some(model)) } else { Err(Fault::unknown("induction was not tried, as a test failed")) };
    }
    let vocabulary = Vocabulary::new(functions);
    let mut search = Search::new(&vocabulary, tester, backend, budget);
    // This comes before the axioms, since what it finds outlasts them.
    totality::establish(functions, problem.formulas, &mut search);
    let is_assuming = !axioms.is_empty();
    axioms.extend(problem.lemmas.iter().cloned());
    for claim in axioms.iter().flat_map(|axiom| matrix(axiom).flattened()) {
        search.add_lemma(Proof { claim, reason: Reason::Given, uses: Vec::new() });
    }
    let Some(proof) = search.run(&goal) else {
        return Err(if budget.is_spent() { out_of_time() } else { Fault::unknown("induction found no proof") });
    };
    let proofs = search.with_lemmas(proof);
    debug_assert!(is_assuming || proofs.iter().all(|proof| search.tester.passes_afresh(&proof.claim)), "a false lemma was proved");
    problem.report.note_proofs(proofs);
    Ok(None)
}

impl Search<'_> {
    /// A proof, after those of the lemmas that it rests on.
    fn with_lemmas(&self, proof: Proof) -> Vec<Proof> {
        let (mut needed, mut next): (IndexSet<usize>, _) = (proof.uses.iter().copied().collect(), 0);
        while let Some(&position) = needed.get_index(next) {
            needed.extend(&self.lemmas[position].proof.uses);
            next += 1;
        }
        needed.sort();
        needed.into_iter().map(|position| self.lemmas[position].proof.clone()).chain([proof]).collect()
    }
}
