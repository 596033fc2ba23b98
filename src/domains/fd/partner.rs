//! Hands constraints to `smt`, to decide together with its own.

use rustc_hash::FxHashMap;

use super::globals::Global;
use super::post::{Poster, Stop, Variables};
use super::sexp::{is_on_bits, to_sexp};
use super::solver::{Integers, Result};
use super::space::Space;
use crate::solver::{Context, Quantified};
use crate::{Fault, Term, Var};

/// The solver that takes constraints on variables that it shares, and that decides what labelling can't.
pub(super) const PARTNER: &str = "smt";
/// The most combinations of values that are tried to make a table for the partner.
const MAX_TABLE: u64 = 1 << 12;

impl Integers {
    /// The constraints on some variables, as one constraint for the `PARTNER` solver.
    pub fn export(&self, roots: Vec<Var>, cx: &mut Context) -> Result<Term> {
        let (goals, variables) = self.goals(roots, cx);
        let goals: Vec<Term> = goals.into_iter().map(|goal| self.tabulated(&goal, cx).unwrap_or(goal)).collect();
        exported(&goals, variables.into_iter().map(Term::from), cx)
    }

    /// For a constraint on bits that the partner can't express, the table of its solutions, if its variables have few
    /// values.
    fn tabulated(&self, goal: &Term, cx: &Context) -> Option<Term> {
        (goal.subterms().any(is_on_bits) && to_sexp(goal).is_err()).then_some(())?;
        let variables = goal.variables();
        let mut rows = vec![Vec::<Term>::new()];
        for variable in &variables {
            let values = self.space.values(*self.variables.get(variable)?);
            (values.size().saturating_mul(rows.len() as u64) <= MAX_TABLE).then_some(())?;
            rows =
                rows.iter().flat_map(|row| values.iter().map(|value| [&row[..], &[value.into()]].concat())).collect();
        }
        let mut solutions = Vec::new();
        for row in rows {
            let instance =
                goal.substitute(|variable| Some(row[variables.iter().position(|&own| own == variable)?].clone()));
            let poster =
                &mut Poster { space: &mut Space::default(), variables: &mut Variables::default(), conditions: None };
            poster.space.patience = cx.interrupt().patience();
            match poster.constraint(&instance).and_then(|()| Ok(poster.space.propagate()?)) {
                Ok(()) => solutions.push(Term::list(row)),
                Err(Stop::Conflict) => cx.interrupt().check().ok()?,
                Err(Stop::Fault(_)) => return None,
            }
        }
        let tuple = Term::list(variables.into_iter().map(Term::from));
        Some(Term::compound("tuples_in", [Term::list([tuple]), Term::list(solutions)]))
    }

    fn unbound(&self, cx: &mut Context) -> Vec<Var> {
        let open = self.variables.iter().filter(|entry| !self.space.is_fixed(*entry.1));
        open.filter_map(|(&variable, _)| cx.resolve(&variable.into()).as_var()).collect()
    }

    /// The unbound variables that the partner has too.
    pub fn shared(&self, cx: &mut Context) -> Vec<Var> {
        let mut shared = self.unbound(cx);
        shared.retain(|&variable| cx.other_watchers(variable).iter().any(|name| name.as_str() == PARTNER));
        shared
    }

    /// Has the `PARTNER` solver decide a copy of the constraints. Those that `share` has already given it are left out.
    pub fn ask_partner(&mut self, cx: &mut Context) -> Result<bool> {
        let (_, given) = self.goals(self.shared(cx), cx);
        let rest = self.unbound(cx).into_iter().filter(|variable| !given.contains(variable)).collect();
        let constraint = self.export(rest, cx)?;
        let copies: FxHashMap<Var, Var> =
            constraint.variables().into_iter().map(|variable| (variable, cx.fresh())).collect();
        let goal = Term::foreign(PARTNER, constraint.substitute(|variable| Some(copies[&variable].into())));
        self.is_asking = true;
        let proved = cx.prove(self, &goal, &copies.into_values().collect::<Vec<_>>());
        self.is_asking = false;
        proved.map(|proof| proof.is_some())
    }
}

/// Some goals, with their variables and symbols, as one constraint for another solver.
pub(super) fn exported(goals: &[Term], leaves: impl IntoIterator<Item = Term>, cx: &mut Context) -> Result<Term> {
    let sorts = leaves.into_iter().map(|leaf| Term::compound(":", [leaf, Term::atom("int")]));
    let converted = |goal: &Term| match to_sexp(goal) {
        Ok(formula) => Ok(Term::foreign("sexp", formula)),
        Err(culprit) if is_on_bits(&culprit) => {
            Err(Fault::unknown(format!("{PARTNER} can't take {} while its operands are unknown", culprit.brief())))
        }
        Err(culprit) => Err(Fault::domain_error("clpfd_expression", &culprit)),
    };
    let closed = goals.iter().flat_map(|goal| goal.split(",")).map(|goal| match Global::read(goal) {
        Ok(Some(global)) => {
            let witnesses: Vec<Var> = (0..global.witnesses()).map(|_| cx.fresh()).collect();
            let binders = witnesses.iter().map(|&witness| (witness, Some(Term::atom("int"))));
            Ok(Quantified::term(false, binders, converted(&global.definition(&witnesses))?))
        }
        Err(Stop::Fault(fault)) => Err(fault),
        _ => converted(goal),
    });
    Ok(Term::conjunction(sorts.chain(closed.collect::<Result<Vec<_>>>()?)))
}
