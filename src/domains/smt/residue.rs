//! The constraints on some variables, projected and simplified within a bounded effort.

use super::NAME;
use super::language::{Elaborator, Writer};
use super::solver::Smt;
use crate::prover::Prover;
use crate::prover::Store;
use crate::prover::logic::{Expr, Name, Op, Sort, Traits};
use crate::solver::{Context, Purpose};
use crate::{Fault, Term, Var};

const SIMPLIFYING_MILLIS: u64 = 1_000;
/// With more constraints than this, hidden variables are not eliminated.
const MAX_ELIMINATED: usize = 200;
/// How long to try to prove that an answer assumes nothing. Failing that, it shows constraints that always hold.
const HIDING_MILLIS: u64 = 40;

/// Which sorts are written out. An answer has the fewest with which it reads back as the same constraint.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Stated {
    /// The sorts of variables, except `int` and `bool`.
    Few,
    Variables,
    /// The sorts of variables and of literals.
    All,
    /// Even `int`, so that the constraint is not taken to be about other numbers when it is compared with another.
    EvenDefault,
}

impl Smt {
    /// All that is known of some variables. It may mention others.
    pub(super) fn facts_on(store: &mut Store, variables: &[Expr], prover: &Prover) -> Expr {
        let values: Vec<Expr> = variables.iter().map(|variable| store.normalise(variable)).collect();
        let definitions = variables.iter().zip(&values).map(|(variable, value)| variable.equals(value));
        Expr::all(definitions.chain(store.about(&values, prover)))
    }

    /// What the constraints say of uninterpreted functions, or of all values of a partial one, beyond the axioms.
    fn assumed(&mut self, purpose: Purpose, cx: &Context) -> Expr {
        let (functions, budget) = (self.prover.functions(), self.budget(cx).millis(HIDING_MILLIS));
        let is_assumption = |fact: &&Expr| {
            let bodies = functions.reached_from(std::slice::from_ref(*fact)).into_iter().map(|id| functions.body(id));
            let mut parts = bodies.chain([*fact]).flat_map(|expr| expr.parts_with(Traits::SHARED));
            // An answer shows `X div 0` only through its variables.
            purpose == Purpose::Table
                || fact.has(Traits::BINDER)
                || parts.any(|part| matches!(part.op(), Op::Uninterpreted(_)))
        };
        let facts = Expr::all(self.state.store.shared_facts().filter(is_assumption).cloned());
        let linked = Expr::all(self.state.store.about(facts.conjuncts(), &self.prover));
        let closed = Expr::exists(&linked.variables().into_iter().collect::<Vec<_>>(), &linked);
        let is_valid = matches!(Store::default().entails(&closed, &mut self.prover, &budget), Ok(true));
        if is_valid { Expr::truth(true) } else { facts }
    }

    pub(super) fn constraints_on(&mut self, variables: &[Var], purpose: Purpose, cx: &mut Context) -> Vec<Term> {
        let wanted: Vec<Expr> =
            variables.iter().filter_map(|&variable| self.state.known.get(&Name::Engine(variable))).cloned().collect();
        let scoped = Expr::all(self.state.scopes.iter().flat_map(|scope| &scope.added).cloned());
        let scoped = if wanted.iter().any(|variable| scoped.mentions(variable)) { scoped } else { Expr::truth(true) };
        let is_asked = purpose == Purpose::Answer || purpose == Purpose::Table && variables.is_empty();
        let assumed = if is_asked { self.assumed(purpose, cx) } else { Expr::truth(true) };
        let roots: Vec<Expr> = wanted.iter().cloned().chain(scoped.variables()).chain(assumed.variables()).collect();
        let mut formula = Expr::all([Smt::facts_on(&mut self.state.store, &roots, &self.prover), scoped, assumed]);

        let is_hidden = |variable: &Expr| match variable.name() {
            Some(Name::Engine(engine_var)) => {
                !variables.contains(&engine_var)
                    && (purpose == Purpose::Answer || cx.other_watchers(engine_var).is_empty())
            }
            name => matches!(name, Some(Name::Local(_))),
        };
        if formula.conjuncts().len() <= MAX_ELIMINATED {
            let hidden;
            (formula, hidden) =
                formula.eliminate(&formula.variables().into_iter().filter(is_hidden).collect::<Vec<_>>());
            if purpose == Purpose::Answer || purpose == Purpose::Table && !hidden.is_empty() {
                let budget = self.budget(cx).millis(SIMPLIFYING_MILLIS);
                let projected =
                    self.prover.eliminate(&Expr::exists(&hidden, &formula), &budget.at_most(budget.left() / 2));
                formula = self.prover.pruned(&projected.unwrap_or(formula), &budget);
            }
        }

        let parts = match purpose {
            Purpose::Answer => [Stated::Few, Stated::Variables]
                .into_iter()
                .map(|stated| self.written(&formula, &wanted, stated, cx))
                .find_map(|(parts, variables)| self.reads_back(&parts, &variables).then_some(parts))
                .unwrap_or_else(|| self.written(&formula, &wanted, Stated::All, cx).0),
            _ => {
                let stated = if purpose == Purpose::Table { Stated::EvenDefault } else { Stated::All };
                Term::join(",", self.written(&formula, &wanted, stated, cx).0).into_iter().collect()
            }
        };
        parts.into_iter().map(|part| Term::foreign(NAME, part)).collect()
    }

    /// The declarations and conjuncts of a formula, and each variable with its sort.
    fn written(
        &self,
        formula: &Expr,
        wanted: &[Expr],
        stated: Stated,
        cx: &mut Context,
    ) -> (Vec<Term>, Vec<(Term, Sort)>) {
        let (mentioned, mut fresh) = (formula.variables(), || cx.fresh());
        let mut writer = Writer::new(self.prover.evaluator.functions(), &mut fresh);
        writer.states_sorts = stated >= Stated::All;
        let all: indexmap::IndexSet<&Expr> = wanted.iter().chain(&mentioned).collect();
        let is_evident = |variable: &&Expr| {
            let sort = variable.sort();
            matches!(variable.name(), Some(Name::Symbol(_)))
                || stated != Stated::EvenDefault
                    && mentioned.contains(*variable)
                    && (sort == Sort::INT || sort == Sort::BOOL && stated == Stated::Few)
        };
        let mut parts: Vec<Term> = all
            .iter()
            .copied()
            .filter(|variable| !is_evident(variable))
            .map(|variable| writer.annotated(variable))
            .collect();
        parts.extend(formula.conjuncts().iter().map(|part| writer.term(part)));
        (parts, all.into_iter().map(|variable| (writer.term(variable), variable.sort())).collect())
    }

    /// Whether constraints, read on their own, give their variables these sorts.
    fn reads_back(&self, parts: &[Term], variables: &[(Term, Sort)]) -> bool {
        let signature = self.declarations.signature.borrow();
        let mut elaborator = Elaborator::new(&signature, self.prover.evaluator.functions(), &|_| None);
        let mut read = || {
            let formula = elaborator.formula(&Term::conjunction(parts.iter().cloned()))?;
            let typed = variables.iter().map(|entry| elaborator.term(&entry.0)).collect::<Result<Vec<_>, _>>()?;
            elaborator.build(formula)?;
            typed.into_iter().map(|typed| Ok(elaborator.build(typed)?.sort())).collect::<Result<Vec<_>, Fault>>()
        };
        parts.is_empty() || read().is_ok_and(|sorts| sorts.iter().eq(variables.iter().map(|entry| &entry.1)))
    }
}
