//! Objectives, as the library asks about them.

use super::Result;
use crate::Term;
use crate::domains::smt::solver::{EAGER_MILLIS, Smt, undecided};
use crate::prover::Optimum;
use crate::solver::Context;

impl Smt {
    /// `value(V)`, `limit(V)` if it is only approached, or `unbounded`. `None` if there is no solution.
    pub(super) fn optimum(&mut self, is_greatest: bool, objective: &Term, cx: &mut Context) -> Result<Option<Term>> {
        let (expr, budget) = (self.expression(objective, cx)?, self.budget(cx));
        let Some(store) = self.context(cx)? else { return Ok(None) };
        Ok(Some(match self.prover.optimum_in(store, &expr, is_greatest, &budget)? {
            Optimum::Attained(value) => Term::compound("value", [self.typed_term(&value, cx)]),
            Optimum::Approached(value) => Term::compound("limit", [self.typed_term(&value, cx)]),
            Optimum::Unbounded => Term::atom("unbounded"),
        }))
    }

    /// False only if a comparison of a cost with a number can't hold. The result only prunes the search, so a
    /// comparison that can't be read or decided quickly is admitted.
    pub(super) fn admits(&mut self, comparison: &Term, cx: &mut Context) -> Result<bool> {
        let read = self.read(|elaborator| Ok(vec![elaborator.formula(comparison)?]));
        let Some((formulas, _)) = read.ok().filter(|(_, unsorted)| unsorted.is_empty()) else { return Ok(true) };
        let budget = self.budget(cx).millis(EAGER_MILLIS[0]);
        Ok(undecided(self.state.store.admits(&formulas[0], &mut self.prover, &budget), cx)? != Ok(false))
    }
}
