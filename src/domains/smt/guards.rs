//! What open hypotheses mean for the goals of other solvers, and for a goal that has no proof.

use super::scopes::{EAGER_MILLIS, Scope};
use super::solver::{Smt, undecided};
use crate::prover::logic::Expr;
use crate::solver::{Context, Guard};
use crate::{Fault, Var};

impl Smt {
    pub(super) fn guard_for(&mut self, variables: &[Var], cx: &Context) -> Result<Guard, Fault> {
        if self.state.view().is_none() {
            return Ok(Guard::Contradictory);
        }
        let (scopes, tested) = (&self.state.scopes, cx.fallback_depth());
        // Only here can it be seen whether a test constrains a variable from outside.
        if !variables.is_empty() && self.state.hypothesis_below(tested).is_some() {
            return Ok(Guard::Needed);
        }
        let is_felt = |scope: &Scope| {
            scope.symbol().is_some_and(|symbol| variables.iter().any(|&variable| cx.may_depend(variable, symbol)))
        };
        let first_free = scopes.iter().rposition(is_felt).map_or(0, |position| position + 1).max(tested);
        Ok(if self.is_sure(first_free, cx)? { Guard::Needless } else { Guard::Needed })
    }

    /// Whether the hypotheses always hold for some values of the symbols from a position on. For a constraint C that
    /// has nothing to do with those symbols, `∀x. H ⇒ C` then is just C.
    fn is_sure(&mut self, first_free: usize, cx: &Context) -> Result<bool, Fault> {
        let (budget, state) = (self.budget(cx).millis(EAGER_MILLIS), &mut self.state);
        if let Some((_, is_sure)) =
            state.scopes.last().and_then(|last| last.is_sure).filter(|known| known.0 == first_free)
        {
            return Ok(is_sure);
        }
        let symbols: Vec<Expr> = state.scopes.iter().skip(first_free).filter_map(Scope::arbitrary).cloned().collect();
        let possible = Expr::exists(&symbols, &Expr::all(state.scopes.iter().filter_map(Scope::hypothesis).cloned()));
        let is_sure = undecided(state.store.entails(&possible, &mut self.prover, &budget), cx)? == Ok(true);
        state.scopes.back_mut().into_iter().for_each(|last| last.is_sure = Some((first_free, is_sure)));
        Ok(is_sure)
    }

    pub(super) fn refute_hypothesis(&mut self, cx: &mut Context) -> Result<bool, Fault> {
        let (budget, position) = (self.budget(cx).millis(EAGER_MILLIS), self.state.scopes.len().saturating_sub(1));
        let hypothesis = self.state.scopes.last().and_then(Scope::hypothesis);
        let Some((hypothesis, outside)) = hypothesis.zip(self.state.view_outside(position)) else { return Ok(false) };
        // If this hypothesis is implied from outside, only an outer one can be false, and its scope will try that.
        if undecided(outside.entails(hypothesis, &mut self.prover, &budget), cx)? == Ok(true) {
            return Ok(false);
        }
        self.impose(&Expr::truth(false), &[], cx)
    }
}
