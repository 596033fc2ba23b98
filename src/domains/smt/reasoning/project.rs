//! Projection and interpolation, by quantifier elimination.

use super::Result;
use crate::domains::smt::solver::Smt;
use crate::prover::Work;
use crate::prover::logic::{Expr, Name};
use crate::solver::Context;
use crate::{Fault, Term};

impl Smt {
    pub(super) fn project(&mut self, variables: &Term, cx: &mut Context) -> Result<Term> {
        let kept: Vec<Expr> = variables
            .variables()
            .into_iter()
            .filter_map(|variable| self.state.known.get(&Name::Engine(variable)).cloned())
            .collect();
        let Some(mut store) = self.context(cx)? else { return Ok(false.into()) };
        let facts = Smt::facts_on(&mut store, &kept, &self.prover);
        self.prover.projected(&facts, &kept, &self.budget(cx)).map(|formula| self.write(&formula, cx))
    }

    /// The strongest interpolant: what the first says about the shared variables. `None` if the two can both hold.
    pub(super) fn interpolant(&mut self, first: &Term, second: &Term, cx: &mut Context) -> Result<Option<Term>> {
        let (formulas, budget) = (self.formulas(&[first, second], cx)?, self.budget(cx));
        let Some(store) = self.context(cx)? else { return Ok(Some(false.into())) };
        if store.with(&Expr::all(formulas.iter().cloned()), &mut self.prover, &budget)?.is_some() {
            return Ok(None);
        }
        let shared: Vec<Expr> =
            formulas[0].variables().into_iter().filter(|variable| formulas[1].mentions(variable)).collect();
        let mut given = store.clone();
        let holds = given.assume(&formulas[0], &mut Work::new(&mut self.prover, &budget))?
            && given.settle(0, &mut self.prover, &budget)?;
        let facts = if holds { Smt::facts_on(&mut given, &shared, &self.prover) } else { Expr::truth(false) };
        let interpolant = self.prover.projected(&facts, &shared, &budget)?;
        if !store.entails(&interpolant.implies(&!&formulas[1]), &mut self.prover, &budget)? {
            return Err(Fault::message("unsupported", "the two conflict through more than their shared variables"));
        }
        Ok(Some(self.write(&interpolant, cx)))
    }
}
