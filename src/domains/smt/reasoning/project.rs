//! Projection and interpolation, by quantifier elimination.

use super::Result;
use crate::domains::smt::logic::{Expr, Name, Traits};
use crate::domains::smt::residue::pruned;
use crate::domains::smt::solver::Smt;
use crate::domains::smt::store::Work;
use crate::solver::Context;
use crate::{Fault, Term};

impl Smt {
    /// What a formula says about some of its variables, and about symbols.
    pub(super) fn projected(&mut self, formula: &Expr, kept: &[Expr], cx: &Context) -> Result<Expr> {
        let (formula, budget) = (self.prover.functions().inlined(formula), self.budget(cx));
        let is_hidden = |own: &Expr| !kept.contains(own) && !matches!(own.name(), Some(Name::Symbol(_)));
        let quantified = Expr::exists(&formula.variables().into_iter().filter(is_hidden).collect::<Vec<_>>(), &formula);
        let mut parts = Vec::new();
        for part in quantified.conjuncts() {
            if part.has(Traits::BINDER) && part.has(Traits::SHARED | Traits::THEORY | Traits::NONLINEAR | Traits::CALL)
            {
                return Err(Fault::message(
                    "unsupported",
                    "only Boolean and linear arithmetic constraints can be projected",
                ));
            }
            let plain = self.prover.z3.eliminate(part, &budget);
            parts.push(plain.ok_or_else(|| Fault::unknown("Z3 could not eliminate the other variables"))?);
        }
        Ok(pruned(&Expr::all(parts), &mut self.prover, &budget.millis(1_000)))
    }

    pub(super) fn project(&mut self, variables: &Term, cx: &mut Context) -> Result<Term> {
        let kept: Vec<Expr> = variables
            .variables()
            .into_iter()
            .filter_map(|own| self.state.known.get(&Name::Engine(own)).cloned())
            .collect();
        let Some(mut store) = self.context(cx)? else { return Ok(false.into()) };
        let facts = Smt::facts_on(&mut store, &kept, &self.prover);
        self.projected(&facts, &kept, cx).map(|formula| self.write(&formula, cx))
    }

    /// The strongest interpolant: what the first says about the shared variables. `None` if the two can both hold.
    pub(super) fn interpolant(&mut self, first: &Term, second: &Term, cx: &mut Context) -> Result<Option<Term>> {
        let (formulas, budget) = (self.formulas(&[first, second], cx)?, self.budget(cx));
        let Some(store) = self.context(cx)? else { return Ok(Some(false.into())) };
        if store.with(&Expr::all(formulas.iter().cloned()), &mut self.prover, &budget)?.is_some() {
            return Ok(None);
        }
        let shared: Vec<Expr> = formulas[0].variables().into_iter().filter(|own| formulas[1].mentions(own)).collect();
        let mut given = store.clone();
        let holds = given.assume(&formulas[0], &mut Work::new(&mut self.prover, &budget))?
            && given.settle(0, &mut self.prover, &budget)?;
        let facts = if holds { Smt::facts_on(&mut given, &shared, &self.prover) } else { Expr::truth(false) };
        let interpolant = self.projected(&facts, &shared, cx)?;
        if !store.entails(&interpolant.implies(&!&formulas[1]), &mut self.prover, &budget)? {
            return Err(Fault::message("unsupported", "the two conflict through more than their shared variables"));
        }
        Ok(Some(self.write(&interpolant, cx)))
    }
}
