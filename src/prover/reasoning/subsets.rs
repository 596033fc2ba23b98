//! Minimal unsatisfiable and minimal correction subsets, one at a time, as in MARCO (Liffiton and others, 2016).

use super::Result;
use crate::prover::backend::{Method, Session};
use crate::prover::logic::{Expr, Sort, Traits, Value};
use crate::prover::{Budget, Prover, Store};

/// Positions of constraints, in order.
pub(crate) type Subset = Vec<usize>;

pub(crate) enum Found {
    Conflict(Subset),
    Correction(Subset),
}

/// Checks a subset. Gives `Ok` with a satisfiable superset of it, or `Err` with an unsatisfiable subset of it.
type Test<'t> = &'t mut dyn FnMut(&Subset) -> Result<std::result::Result<Subset, Subset>>;

fn shrink(mut conflict: Subset, test: Test) -> Result<Subset> {
    let mut needed = 0;
    while needed < conflict.len() {
        match test(&[&conflict[..needed], &conflict[needed + 1..]].concat())? {
            Ok(_) => needed += 1,
            Err(smaller) => conflict = smaller,
        }
    }
    Ok(conflict)
}

/// What a largest satisfiable superset leaves out.
fn grow(mut satisfied: Subset, count: usize, test: Test) -> Result<Subset> {
    for position in 0..count {
        if let Err(place) = satisfied.binary_search(&position)
            && let Ok(larger) = test(&[&satisfied[..place], &[position], &satisfied[place..]].concat())?
        {
            satisfied = larger;
        }
    }
    Ok((0..count).filter(|position| satisfied.binary_search(position).is_err()).collect())
}

fn chosen(session: &mut dyn Session, formulas: &[Expr], budget: &Budget) -> Result<Subset> {
    let values = session.values(formulas, budget)?;
    Ok((0..formulas.len()).filter(|&position| values[position] == Some(Value::Bool(true))).collect())
}

impl Prover {
    /// The next conflict or correction among some normalised formulas, given those found so far. Without
    /// `for_conflicts`, only corrections are found.
    pub fn next_subset(
        &mut self,
        store: &Store,
        formulas: &[Expr],
        for_conflicts: bool,
        [conflicts, corrections]: [&[Subset]; 2],
        budget: &Budget,
    ) -> Result<Option<Found>> {
        let flags: Vec<Expr> = formulas.iter().map(|_| Expr::fresh(Sort::BOOL)).collect();

        // A seed is in no known satisfiable set and holds no known conflict.
        let clause =
            |subset: &Subset, wanted: bool| Expr::any(subset.iter().map(|&at| flags[at].equals(&Expr::truth(wanted))));
        let mut map: Vec<Expr> = conflicts
            .iter()
            .map(|conflict| clause(conflict, false))
            .chain(corrections.iter().map(|correction| clause(correction, true)))
            .collect();
        let mut facts = store.about(formulas, self);
        facts.extend(flags.iter().zip(formulas).map(|(flag, formula)| flag.implies(formula)));
        map.extend(facts.iter().filter(|_| !for_conflicts).cloned());
        let Some(model) = self.decide(&map, budget)? else { return Ok(None) };
        let mut seed: Subset =
            (0..flags.len()).filter(|&at| model.values.get(&flags[at]) == Some(&Some(Value::Bool(true)))).collect();
        for position in (0..flags.len()).filter(|_| for_conflicts) {
            let is_in = |at: &usize| *at == position || seed.binary_search(at).is_ok();
            if let (Err(place), false) =
                (seed.binary_search(&position), conflicts.iter().any(|conflict| conflict.iter().all(is_in)))
            {
                seed.insert(place, position);
            }
        }

        let settle = |test: Test| match test(&seed)? {
            Ok(satisfied) => grow(satisfied, flags.len(), test).map(Found::Correction),
            Err(conflict) => shrink(conflict, test).map(Found::Conflict),
        };
        let assumed = |subset: &Subset| subset.iter().map(|&at| flags[at].clone()).collect::<Vec<_>>();
        let is_easy = |facts: &Vec<Expr>| {
            !facts.iter().any(|fact| fact.has(Traits::BINDER | Traits::NONLINEAR | Traits::CIRCUIT))
        };
        let found = match self.for_z3(&facts).filter(is_easy) {
            Some(facts) => {
                let functions = self.functions();
                let formulas: Vec<Expr> = formulas.iter().map(|formula| functions.inlined(formula)).collect();
                let mut session = self.backend.session(Method::Incremental);
                session.assert(&facts, budget)?;
                settle(&mut |subset| match session.check(&assumed(subset), budget)? {
                    true if for_conflicts => Ok(Ok(subset.clone())),
                    true => chosen(&mut session, &formulas, budget).map(|mut holds| {
                        holds.extend(subset);
                        holds.sort_unstable();
                        holds.dedup();
                        Ok(holds)
                    }),
                    false => {
                        Ok(Err(session.core(&assumed(subset), budget)?.into_iter().map(|at| subset[at]).collect()))
                    }
                })?
            }
            None => settle(&mut |subset| {
                let together = Expr::all(subset.iter().map(|&at| formulas[at].clone()));
                Ok(store.with(&together, self, budget)?.map(|_| subset.clone()).ok_or_else(|| subset.clone()))
            })?,
        };
        Ok(Some(found))
    }
}
