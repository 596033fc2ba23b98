//! The constraints on some variables, projected and simplified within a bounded effort.

use super::language::Writer;
use super::logic::{Expr, Name, Op, Sort, Traits};
use super::solver::Smt;
use super::store::Store;
use super::{Budget, NAME, Prover};
use crate::solver::{Context, Purpose};
use crate::{Term, Var};

const SIMPLIFYING_MILLIS: u64 = 1_000;
/// With more constraints than these, hidden variables are not eliminated, or redundant constraints not dropped.
const MAX_ELIMINATED: usize = 200;
const MAX_PRUNED: usize = 32;

/// Drops the conjuncts that the others imply, and the disjuncts that they rule out.
pub(super) fn pruned(formula: &Expr, prover: &mut Prover, budget: &Budget) -> Expr {
    let once = pruned_once(formula, prover, budget);
    // A disjunction that lost a case may imply more.
    if once == *formula { once } else { pruned_once(&once, prover, budget) }
}

fn pruned_once(formula: &Expr, prover: &mut Prover, budget: &Budget) -> Expr {
    let mut parts = formula.flattened();
    if parts.len() > MAX_PRUNED || formula.has(Traits::CALL | Traits::BINDER | Traits::SHARED) {
        return formula.clone();
    }
    let mut is_refuted = |formula: Expr| matches!(Store::default().with(&formula, prover, budget), Ok(None));
    for position in (0..parts.len()).rev() {
        let part = parts.remove(position);
        let rest = Expr::all(parts.iter().cloned());
        if is_refuted(Expr::all([rest.clone(), !&part])) {
            continue;
        }
        let mut cases = if *part.op() == Op::Or { part.args().to_vec() } else { vec![part] };
        for case in (0..cases.len()).rev().take(MAX_PRUNED) {
            let own = cases.remove(case);
            if cases.is_empty()
                || !is_refuted(Expr::all([rest.clone(), own.clone(), !Expr::any(cases.iter().cloned())]))
            {
                cases.insert(case, own.exposed());
            }
        }
        parts.insert(position, Expr::any(cases));
    }
    Expr::all(parts)
}

impl Smt {
    /// All that is known of some variables. It may mention others.
    pub(super) fn facts_on(store: &mut Store, variables: &[Expr], prover: &Prover) -> Expr {
        let values: Vec<Expr> = variables.iter().map(|variable| store.normalise(variable)).collect();
        let definitions = variables.iter().zip(&values).map(|(variable, value)| variable.equals(value));
        Expr::all(definitions.chain(store.about(&values, prover)))
    }

    pub(super) fn constraints_on(&mut self, variables: &[Var], purpose: Purpose, cx: &mut Context) -> Vec<Term> {
        let wanted: Vec<Expr> =
            variables.iter().filter_map(|&own| self.state.known.get(&Name::Engine(own))).cloned().collect();
        let scoped = Expr::all(self.state.scopes.iter().flat_map(|scope| &scope.added).cloned());
        let scoped = if wanted.iter().any(|own| scoped.mentions(own)) { scoped } else { Expr::truth(true) };
        let roots: Vec<Expr> = wanted.iter().cloned().chain(scoped.variables()).collect();
        let mut formula = Expr::all([Smt::facts_on(&mut self.state.store, &roots, &self.prover), scoped]);

        let is_hidden = |variable: &Expr| match variable.name() {
            Some(Name::Engine(own)) => {
                !variables.contains(&own) && (purpose == Purpose::Answer || cx.other_watchers(own).is_empty())
            }
            name => matches!(name, Some(Name::Local(_))),
        };
        if formula.conjuncts().len() <= MAX_ELIMINATED {
            let hidden;
            (formula, hidden) =
                formula.eliminate(&formula.variables().into_iter().filter(is_hidden).collect::<Vec<_>>());
            if purpose == Purpose::Answer {
                let budget = self.budget(cx).millis(SIMPLIFYING_MILLIS);
                let projected =
                    self.prover.z3.eliminate(&Expr::exists(&hidden, &formula), &budget.at_most(budget.left() / 2));
                formula = pruned(&projected.unwrap_or(formula), &mut self.prover, &budget);
            }
        }

        let (mentioned, mut fresh) = (formula.variables(), || cx.fresh());
        let mut writer = Writer::new(self.prover.evaluator.functions(), &mut fresh);
        writer.states_sorts = purpose == Purpose::Copy;
        let all: indexmap::IndexSet<&Expr> = wanted.iter().chain(&mentioned).collect();
        let is_evident = |own: &&Expr| {
            matches!(own.name(), Some(Name::Symbol(_)))
                || mentioned.contains(*own)
                    && (own.sort() == Sort::INT || own.sort() == Sort::BOOL && purpose == Purpose::Answer)
        };
        let mut parts: Vec<Term> =
            all.into_iter().filter(|own| !is_evident(own)).map(|own| writer.annotated(own)).collect();
        parts.extend(formula.conjuncts().iter().map(|part| writer.term(part)));
        let parts = if purpose == Purpose::Answer { parts } else { Term::join(",", parts).into_iter().collect() };
        parts.into_iter().map(|part| Term::foreign(NAME, part)).collect()
    }
}
