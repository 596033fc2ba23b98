//! Eliminates variables from a formula, and drops what is redundant in it.

use super::Result;
use crate::Fault;
use crate::prover::backend::{Method, Session, Tactic};
use crate::prover::logic::{Expr, Name, Op, Traits};
use crate::prover::{Budget, Prover, Store};

/// With more conjuncts than this, redundant ones are not dropped.
const MAX_PRUNED: usize = 32;

impl Prover {
    /// An equivalent formula without quantifiers, if the formula is linear and Z3 finds one in time.
    pub fn eliminate(&mut self, formula: &Expr, budget: &Budget) -> Option<Expr> {
        if !formula.has(Traits::BINDER) {
            return Some(formula.clone());
        }
        if formula.has(Traits::SHARED | Traits::THEORY | Traits::NONLINEAR | Traits::CALL)
            || !self.backend.programs().is_z3()
        {
            return None;
        }
        [("qe2", 2), ("qe", 1)].into_iter().find_map(|(name, share)| {
            let tactic = Tactic::Then([name, "simplify"].map(Tactic::named).into());
            let (mut session, share) =
                (self.backend.session(Method::Incremental), &budget.at_most(budget.left() / share));
            let result =
                session.assert(std::slice::from_ref(formula), share).and_then(|()| session.transform(&tactic, share));
            let result = result.ok().flatten().filter(|result| !result.has(Traits::BINDER))?;
            // Z3's elimination can be wrong, so the equivalence is proved, with one check for each direction.
            let differences = [[formula.clone(), !&result], [!formula, result.clone()]];
            let mut is_refuted = |parts: &[Expr; 2]| {
                let parts = parts.each_ref().map(|part| part.without_outer_exists());
                matches!(self.backend.check(&parts, false, budget), Ok(None))
            };
            differences.iter().all(&mut is_refuted).then_some(result)
        })
    }

    /// What a formula says about some of its variables, and about symbols.
    pub fn projected(&mut self, formula: &Expr, kept: &[Expr], budget: &Budget) -> Result<Expr> {
        let formula = self.functions().inlined(formula);
        let is_hidden = |variable: &Expr| !kept.contains(variable) && !matches!(variable.name(), Some(Name::Symbol(_)));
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
            if part.has(Traits::BINDER) {
                self.backend.require_z3("quantifier elimination")?;
            }
            let plain = self.eliminate(part, budget);
            parts.push(plain.ok_or_else(|| Fault::unknown("Z3 could not eliminate the other variables"))?);
        }
        Ok(self.pruned(&Expr::all(parts), &budget.millis(1_000)))
    }

    /// Drops the conjuncts that the others imply, and the disjuncts that they rule out.
    pub fn pruned(&mut self, formula: &Expr, budget: &Budget) -> Expr {
        let once = self.pruned_once(formula, budget);
        // A disjunction that lost a case may imply more.
        if once == *formula { once } else { self.pruned_once(&once, budget) }
    }

    fn pruned_once(&mut self, formula: &Expr, budget: &Budget) -> Expr {
        let mut parts = formula.flattened();
        if parts.len() > MAX_PRUNED || formula.has(Traits::CALL | Traits::BINDER | Traits::SHARED) {
            return formula.clone();
        }
        let mut is_refuted = |formula: Expr| matches!(Store::default().with(&formula, self, budget), Ok(None));
        for position in (0..parts.len()).rev() {
            let part = parts.remove(position);
            let rest = Expr::all(parts.iter().cloned());
            if is_refuted(Expr::all([rest.clone(), !&part])) {
                continue;
            }
            let mut cases = if *part.op() == Op::Or { part.args().to_vec() } else { vec![part] };
            for case in (0..cases.len()).rev().take(MAX_PRUNED) {
                let disjunct = cases.remove(case);
                if cases.is_empty()
                    || !is_refuted(Expr::all([rest.clone(), disjunct.clone(), !Expr::any(cases.iter().cloned())]))
                {
                    cases.insert(case, disjunct.exposed());
                }
            }
            parts.insert(position, Expr::any(cases));
        }
        Expr::all(parts)
    }
}
