//! Conflicts and corrections, as the library asks for them.

use super::{Result, items};
use crate::Term;
use crate::domains::smt::solver::Smt;
use crate::prover::logic::Expr;
use crate::prover::{Found, Subset};
use crate::solver::Context;

impl Smt {
    /// The next `conflict(Positions)` or `correction(Positions)`, given the lists of those found so far.
    /// Without `for_conflicts`, only corrections are found.
    pub(super) fn next_subset(
        &mut self,
        for_conflicts: bool,
        constraints: &Term,
        found: [&Term; 2],
        cx: &mut Context,
    ) -> Result<Option<Term>> {
        let formulas = self.formulas(&items(constraints)?, cx)?;
        let (Some(mut store), budget) = (self.context(cx)?, self.budget(cx)) else { return Ok(None) };
        let formulas: Vec<Expr> = formulas.iter().map(|formula| store.normalise(formula)).collect();
        let subset = |list: &Term| {
            items(list).map(|items| items.iter().filter_map(|item| Some(item.as_i64()? as usize)).collect())
        };
        let [conflicts, corrections]: [Result<Vec<Subset>>; 2] =
            found.map(|lists| items(lists)?.into_iter().map(subset).collect());
        let found = self.prover.next_subset(&store, &formulas, for_conflicts, [&conflicts?, &corrections?], &budget)?;
        let written = |kind, subset: Subset| Term::compound(kind, [Term::list(subset.into_iter().map(Term::from))]);
        Ok(found.map(|found| match found {
            Found::Conflict(subset) => written("conflict", subset),
            Found::Correction(subset) => written("correction", subset),
        }))
    }
}
