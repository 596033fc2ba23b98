//! What the domain adds to an explanation: the inductions of a proof, and the values that refute a `forall`.

use super::language::Writer;
use super::solver::Smt;
use crate::prover::induction::{Proof, Reason, Scheme};
use crate::prover::logic::{Expr, Name};
use crate::solver::{Context, Method};
use crate::{Fault, Term, Var};

/// How many milliseconds the search for refuting values may take.
const REFUTING_MILLIS: u64 = 2_000;

impl Smt {
    /// Runs a step that tells whether the constraints still hold, and explains its result if that is wanted.
    pub(super) fn explained(
        &mut self,
        cx: &mut Context,
        step: impl FnOnce(&mut Smt, &mut Context) -> Result<bool, Fault>,
    ) -> Result<bool, Fault> {
        if !cx.is_explaining() {
            return step(self, cx);
        }
        self.prover.report.is_wanted = true;
        let holds = step(self, cx);
        self.prover.report.is_wanted = false;
        self.explain_proofs(cx);
        if let Ok(false) = holds {
            self.explain_refutation(cx);
        }
        holds
    }

    fn explain_proofs(&mut self, cx: &mut Context) {
        for Proof { claim, reason, .. } in self.prover.report.take_proofs() {
            let functions = self.prover.functions();
            // A lemma's own variables are shown as letters.
            let (first, mut count) = (u32::MAX as usize / 2, 0);
            let mut fresh = || (Var::new(first + count), count += 1).0;
            let mut writer = Writer::new(&functions, &mut fresh);
            let letter = |variable: Var| Some(Term::compound("$VAR", [variable.index().checked_sub(first)?.into()]));
            let mut write = |expr: &Expr| writer.claim(&functions.without_copies(expr)).substitute(letter);
            let claim = write(&claim);
            let method = match reason {
                Reason::Given => Method::Given,
                Reason::Proved(Scheme::Cases) => Method::Cases,
                Reason::Proved(Scheme::Structure(subject) | Scheme::Integer(subject)) => {
                    Method::Induction(write(&subject))
                }
                Reason::Proved(Scheme::Recursion(call)) => Method::Recursion(write(&call)),
            };
            cx.explain_step(claim, method);
        }
    }

    /// Finds values of the open symbols for which the constraints in their scopes can't be met.
    pub(super) fn explain_refutation(&mut self, cx: &mut Context) {
        let symbols: Vec<Expr> = self.state.scopes.iter().filter_map(|scope| scope.arbitrary().cloned()).collect();
        if symbols.is_empty() {
            return;
        }
        let (claim, budget) = (self.claim_about_symbols(cx), self.budget(cx).millis(REFUTING_MILLIS));
        let Ok(Some(refuting)) = self.state.store.with(&!claim, &mut self.prover, &budget) else { return };
        let normal: Vec<Expr> = symbols.iter().map(|symbol| refuting.clone().normalise(symbol)).collect();
        let Ok(Some(values)) = refuting.sample(&normal, &mut self.prover, &budget) else { return };
        let pair = |(symbol, value): (&Expr, Option<_>)| {
            let Some(Name::Symbol(name)) = symbol.name() else { return None };
            Some((name, self.write(&Expr::value(value?, symbol.sort()), cx)))
        };
        let values = symbols.iter().zip(values).filter_map(pair).collect();
        cx.explain_refutation(values);
    }
}
