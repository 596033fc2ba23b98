//! Guesses lemmas, and drops those that testing refutes. Nothing here is trusted: a guess is used only once it is proved.

mod compose;
mod explore;
mod fit;
mod generalise;
mod stuck;
mod testing;

pub(super) use self::explore::Explorer;
pub(super) use self::generalise::against;
pub(super) use self::stuck::facts;
pub(super) use self::testing::Tester;
use crate::prover::logic::Expr;

/// A claim with its variables numbered from left to right, so that claims that differ only in names are mostly equal.
pub(super) fn standard(claim: &Expr) -> Expr {
    let variables: Vec<Expr> = claim.variables().into_iter().collect();
    let numbered = variables.iter().enumerate().map(|(number, variable)| Expr::numbered(number, variable.sort()));
    claim.instantiate(&variables, &numbered.collect::<Vec<_>>())
}
