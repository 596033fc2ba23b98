//! The outcomes of recent checks. A search that deepens in rounds, or that backtracks, asks the same again.

use rustc_hash::FxHashMap;

use crate::prover::Outcome;
use crate::prover::logic::{Expr, Traits};

/// All is forgotten once the checks hold this many formulas between them.
const MAX_FORMULAS: usize = 1 << 15;

#[derive(Default)]
pub(super) struct Verdicts {
    outcomes: FxHashMap<Vec<Expr>, Outcome>,
    formulas: usize,
}

impl Verdicts {
    pub fn get(&self, formulas: &[Expr]) -> Option<Outcome> {
        self.outcomes.get(formulas).cloned()
    }

    pub fn note(&mut self, formulas: &[Expr], outcome: &Outcome) {
        // What a model makes of an uninterpreted sort or function means something only in the session that found it.
        if formulas.iter().any(|formula| formula.has(Traits::SHARED | Traits::HUGE)) {
            return;
        }
        if self.formulas > MAX_FORMULAS {
            *self = Verdicts::default();
        }
        self.formulas += formulas.len();
        self.outcomes.insert(formulas.to_vec(), outcome.clone());
    }
}
