//! Decides Horn clauses with Spacer. The invariants that it finds are checked against the clauses.

use super::Result;
use crate::Fault;
use crate::prover::backend::{HornEngine, Method, Session, out_of_time};
use crate::prover::logic::{Expr, Traits};
use crate::prover::{Budget, Prover};

const FIRST_TURN_MILLIS: u64 = 500;

/// A premise and its conclusion. Predicates are uninterpreted functions, and all variables are universal.
pub(crate) type Rule = (Expr, Expr);

impl Prover {
    /// For each predicate's call on its parameters, a formula that makes all the rules hold. `None` if there is none.
    pub fn invariants(&mut self, rules: &[Rule], heads: &[Expr], budget: &Budget) -> Result<Option<Vec<Expr>>> {
        let Some(found) = self.run_engines(rules, heads, budget)? else { return Ok(None) };
        let mut invariants = Vec::new();
        for (invariant, head) in found.into_iter().zip(heads) {
            let invariant = invariant.filter(|invariant| invariant != head).unwrap_or_else(|| Expr::truth(false));
            invariants.push(self.projected(&invariant, head.args(), budget).unwrap_or(invariant));
        }
        for (premise, conclusion) in rules {
            let violation = Expr::all([premise.clone(), !conclusion]).rewrite(Traits::SHARED, &mut |part| {
                let position = heads.iter().position(|head| head.op() == part.op());
                position.map_or(part.clone(), |at| invariants[at].instantiate(heads[at].args(), part.args()))
            });
            if self.decide(&[violation], budget)?.is_some() {
                return Err(Fault::unknown("Spacer's invariants could not be confirmed"));
            }
        }
        Ok(Some(invariants))
    }

    /// Each engine is quick on problems that the others don't end on, so they take turns of growing length.
    fn run_engines(&mut self, rules: &[Rule], heads: &[Expr], budget: &Budget) -> Result<Option<Vec<Option<Expr>>>> {
        let (mut engines, mut millis) =
            (vec![HornEngine::Spacer, HornEngine::Guided, HornEngine::Bounded], FIRST_TURN_MILLIS);
        let (mut position, mut reason) = (0, None);
        let clauses: Vec<Expr> =
            rules.iter().map(|(premise, conclusion)| Expr::horn_clause(premise, conclusion)).collect();
        while !engines.is_empty() && !budget.is_spent() {
            let (engine, turn) = (engines[position], budget.millis(millis));
            let mut session = self.backend.session(Method::Horn(engine));
            let outcome = session.assert(&clauses, &turn).and_then(|()| {
                let has_invariants = session.check(&[], &turn)?;
                has_invariants
                    .then(|| heads.iter().map(|head| session.interpretation(head, budget)).collect())
                    .transpose()
            });
            match outcome {
                Ok(found) if found.is_none() || engine != HornEngine::Bounded => return Ok(found),
                Err(_) if turn.is_spent() => position += 1,
                // Drop an engine that gave up, that can't give invariants, or that this version of Z3 lacks.
                other => {
                    engines.remove(position);
                    reason = reason.or(other.err().filter(|_| engine == HornEngine::Spacer));
                }
            }
            if position == engines.len() {
                (position, millis) = (0, millis * 4);
            }
        }
        Err(reason.unwrap_or_else(out_of_time))
    }
}
