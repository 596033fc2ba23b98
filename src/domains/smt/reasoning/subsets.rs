//! Minimal unsatisfiable and minimal correction subsets, one at a time, as in MARCO (Liffiton and others, 2016).

use super::{Result, items};
use crate::Term;
use crate::domains::smt::logic::{Expr, Sort, Traits, Value};
use crate::domains::smt::solver::Smt;
use crate::domains::smt::z3::{Session, Translator};
use crate::solver::Context;

/// Positions of constraints, in order.
type Subset = Vec<usize>;

/// Either a superset that holds together, or a subset that does not.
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

fn chosen(session: &mut Session, z3: &mut Translator, formulas: &[Expr]) -> Result<Subset> {
    let mut holds = Vec::new();
    for (position, formula) in formulas.iter().enumerate() {
        holds.extend((session.value(z3, formula)? == Some(Value::Bool(true))).then_some(position));
    }
    Ok(holds)
}

impl Smt {
    /// The next `conflict(Positions)` or `correction(Positions)`, given the lists of those found so far.
    /// Unless it is `for_conflicts`, it is a correction.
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
        let flags: Vec<Expr> = formulas.iter().map(|_| Expr::fresh(Sort::BOOL)).collect();
        let subset = |list: &Term| {
            items(list).map(|items| items.iter().filter_map(|item| Some(item.as_i64()? as usize)).collect())
        };
        let [conflicts, corrections]: [Result<Vec<Subset>>; 2] =
            found.map(|lists| items(lists)?.into_iter().map(subset).collect());
        let (conflicts, corrections) = (conflicts?, corrections?);

        // A seed is in no known satisfiable set and holds no known conflict.
        let clause =
            |subset: &Subset, wanted: bool| Expr::any(subset.iter().map(|&at| flags[at].equals(&Expr::truth(wanted))));
        let mut map: Vec<Expr> = conflicts
            .iter()
            .map(|own| clause(own, false))
            .chain(corrections.iter().map(|own| clause(own, true)))
            .collect();
        let mut facts = store.about(&formulas, &self.prover);
        facts.extend(flags.iter().zip(&formulas).map(|(flag, formula)| flag.implies(formula)));
        map.extend(facts.iter().filter(|_| !for_conflicts).cloned());
        let Some(model) = self.prover.decide(&map, &budget)? else { return Ok(None) };
        let mut seed: Subset =
            (0..flags.len()).filter(|&at| model.values.get(&flags[at]) == Some(&Some(Value::Bool(true)))).collect();
        for position in (0..flags.len()).filter(|_| for_conflicts) {
            let is_in = |at: &usize| *at == position || seed.binary_search(at).is_ok();
            if let (Err(place), false) =
                (seed.binary_search(&position), conflicts.iter().any(|own| own.iter().all(is_in)))
            {
                seed.insert(place, position);
            }
        }

        let settle = |test: Test| match test(&seed)? {
            Ok(satisfied) => grow(satisfied, flags.len(), test).map(|subset| ("correction", subset)),
            Err(conflict) => shrink(conflict, test).map(|subset| ("conflict", subset)),
        };
        let assumed = |subset: &Subset| subset.iter().map(|&at| flags[at].clone()).collect::<Vec<_>>();
        let is_easy = |facts: &Vec<Expr>| {
            !facts.iter().any(|fact| fact.has(Traits::BINDER | Traits::NONLINEAR | Traits::CIRCUIT))
        };
        let (kind, subset) = match self.prover.for_z3(&facts).filter(is_easy) {
            Some(facts) => {
                let functions = self.prover.functions();
                let formulas: Vec<Expr> = formulas.iter().map(|formula| functions.inlined(formula)).collect();
                self.prover.z3.with(&budget, |z3| {
                    let mut session = z3.session()?.holding(z3, &facts)?;
                    settle(&mut |subset| match session.check(z3, &assumed(subset))? {
                        true if for_conflicts => Ok(Ok(subset.clone())),
                        true => chosen(&mut session, z3, &formulas).map(|mut holds| {
                            holds.extend(subset);
                            holds.sort_unstable();
                            holds.dedup();
                            Ok(holds)
                        }),
                        false => {
                            Ok(Err(session.core(z3, &assumed(subset))?.into_iter().map(|at| subset[at]).collect()))
                        }
                    })
                })?
            }
            None => settle(&mut |subset| {
                let together = Expr::all(subset.iter().map(|&at| formulas[at].clone()));
                Ok(store
                    .with(&together, &mut self.prover, &budget)?
                    .map(|_| subset.clone())
                    .ok_or_else(|| subset.clone()))
            })?,
        };
        Ok(Some(Term::compound(kind, [Term::list(subset.into_iter().map(Term::from))])))
    }
}
