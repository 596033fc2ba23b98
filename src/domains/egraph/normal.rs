//! Calls the predicates that give a theory its normal forms, and that solve and decide its equations.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::numbers::Owners;
use super::setting::{Setting, equation};
use super::solver::{Equalities, Result};
use super::theory::Rewrite;
use crate::solver::Context;
use crate::{Term, Var};

/// What a theory's deciding predicate may be asked to prove of two terms.
#[derive(Clone, Copy)]
pub(super) enum Claim {
    Equal,
    /// For some values of the unknowns.
    Separable,
    /// Whatever the unknowns are.
    Different,
    /// At most one value for each variable makes them equal.
    Determined,
    /// Neither is known to lack a value.
    Meaningful,
    /// Both have a value, whatever the unknowns are.
    Valued,
}

/// The rewrites that say more than the normal form: `L ==> R` if that holds for all values, and otherwise `L = R`.
fn extra_rewrites(setting: &Setting, cx: &mut Context) -> Term {
    let written = |rewrite: &Rewrite| {
        let whole = Term::list(rewrite.sides.clone());
        let fresh: FxHashMap<Var, Term> = whole.variables().into_iter().map(|own| (own, cx.fresh().into())).collect();
        let is_general = rewrite.condition.is_none()
            && fresh.len() == rewrite.variables.len()
            && !whole.subterms().any(|part| matches!(part, Term::Symbol(_)));
        let sides = rewrite.sides.each_ref().map(|side| side.substitute(|own| fresh.get(&own).cloned()));
        Term::compound(if is_general { "==>" } else { "=" }, sides)
    };
    let all = setting.theory.rewrites.iter().map(|rewrite| &**rewrite);
    Term::list(all.filter(|rewrite| rewrite.follows_from_normal.get() == Some(false)).map(written).collect::<Vec<_>>())
}

impl Equalities {
    /// Calls a predicate on some terms and `N` variables, and returns what those became.
    ///
    /// It sees names in place of symbols and of variables that stand for numbers, so that it can't constrain them.
    /// In a theory with a deciding predicate, the global variable `$theory` is `context(Names, Rewrites)`, where Names
    /// is a list of `Name-Unknown`.
    fn call_hook<const N: usize>(
        &mut self,
        setting: &Setting,
        name: &Term,
        inputs: &[&Term],
        cx: &mut Context,
    ) -> Result<Option<[Term; N]>> {
        let whole = Term::list(inputs.iter().copied().cloned());
        let owners = Owners::of(&whole, cx);
        let is_hidden = |part: &&Term| match part {
            Term::Var(_) => setting.has_parameters || owners.get(part).is_some(),
            _ => matches!(part, Term::Symbol(_)),
        };
        let hidden: FxHashSet<&Term> = whole.subterms().filter(is_hidden).collect();
        // Each call must give them the same names, for its normal forms to compare with another's.
        let key = |leaf: &Term| match *leaf {
            Term::Var(variable) => format!("$variable{:010}", variable.index()),
            _ => format!("$symbol{leaf:?}"),
        };
        let taken: FxHashSet<&str> = whole.subterms().filter_map(Term::as_atom).collect();
        let name_for = |leaf: &Term| {
            let mut name = key(leaf);
            while taken.contains(name.as_str()) {
                name.push('_');
            }
            Term::atom(name.as_str())
        };
        let names: FxHashMap<&Term, Term> = hidden.into_iter().map(|leaf| (leaf, name_for(leaf))).collect();
        let leaves: FxHashMap<&Term, &Term> = names.iter().map(|(leaf, name)| (name, *leaf)).collect();
        let is_leaf = |part: &Term| part.children().is_empty();

        // A term that a rewrite defines, as in `area ==> x * x`, may depend on any name. Pairing it with a variable
        // keeps the predicate from taking it for a constant.
        let defined: FxHashSet<_> = setting.theory.rewrites.iter().filter_map(|rewrite| rewrite.defined()).collect();
        let anything = (!defined.is_empty()).then(|| Term::from(cx.fresh()));
        let hide = |part: &Term, children: &[Term]| match (part.callable(), &anything) {
            (Some((name, args)), Some(anything)) if defined.contains(&(name, args.len())) => {
                Term::compound("$defined", [part.with_children(children), anything.clone()])
            }
            _ => is_leaf(part)
                .then(|| names.get(part).cloned())
                .flatten()
                .unwrap_or_else(|| part.with_children(children)),
        };
        let named = inputs.iter().map(|input| Some(input.fold(hide)));
        let mut variables: Vec<_> = (0..).map(Var::new).zip(named.chain([const { None }; N])).collect();
        let mut goal =
            Term::compound("call", [name.clone()].into_iter().chain(variables.iter().map(|entry| entry.0.into())));
        if setting.theory.settings.decide.is_some() {
            let pairs = names.iter().map(|(&leaf, name)| Term::compound("-", [name.clone(), owners.over_reals(leaf)]));
            let context =
                Term::compound("context", [Term::list(pairs.collect::<Vec<_>>()), extra_rewrites(setting, cx)]);
            let place = Var::new(variables.len() as _);
            variables.push((place, Some(context)));
            goal = Term::conjunction([Term::compound("b_setval", [Term::atom("$theory"), place.into()]), goal]);
        }
        let restore = |term: Term| {
            term.fold(|part, children: &[Term]| match part.parts() {
                Some(("$defined", [_, _])) => children[0].clone(),
                _ if is_leaf(part) => leaves.get(part).copied().unwrap_or(part).clone(),
                _ => part.with_children(children),
            })
        };
        Ok(self
            .prove(&goal, &variables, cx)?
            .and_then(|values| values.try_into().ok())
            .map(|all: [Term; N]| all.map(restore)))
    }

    /// The normal form of a term under a list of equations.
    pub fn normal_form(
        &mut self,
        setting: &Setting,
        given: &Term,
        term: &Term,
        cx: &mut Context,
    ) -> Result<Option<Term>> {
        let Some(name) = &setting.theory.settings.normal else { return Ok(None) };
        Ok(self.call_hook(setting, name, &[given, term], cx)?.map(|[normal]| normal))
    }

    /// Equations that together make two terms equal, and are the only way to if the unknowns are numbers.
    pub fn split(
        &mut self,
        setting: &Setting,
        unknowns: &IndexSet<Term>,
        [left, right]: [&Term; 2],
        cx: &mut Context,
    ) -> Result<Option<Vec<[Term; 2]>>> {
        let Some(name) = &setting.theory.settings.split else { return Ok(None) };
        let found = self.call_hook(setting, name, &[&Term::list(unknowns.iter().cloned()), left, right], cx)?;
        let sides = |part: &Term| {
            if let Some(("=", [left, right])) = part.parts() { Some([left.clone(), right.clone()]) } else { None }
        };
        Ok(found.and_then(|[parts]| parts.as_list()?.into_iter().map(sides).collect()))
    }

    /// Whether the theory's deciding predicate proves a claim, or `None` if it has no such predicate.
    pub fn decide(
        &mut self,
        setting: &Setting,
        claim: Claim,
        [left, right]: [&Term; 2],
        cx: &mut Context,
    ) -> Result<Option<bool>> {
        let Some(name) = &setting.theory.settings.decide else { return Ok(None) };
        let claim = Term::atom(match claim {
            Claim::Equal => "equal",
            Claim::Separable => "separable",
            Claim::Different => "different",
            Claim::Determined => "determined",
            Claim::Meaningful => "meaningful",
            Claim::Valued => "valued",
        });
        let proof = self.call_hook::<0>(setting, name, &[&claim, &setting.given(), &equation(left, right)], cx)?;
        Ok(Some(proof.is_some()))
    }

    /// Why two terms that were not proved equal may still be. Without a deciding predicate, they are taken to differ.
    pub fn doubt(
        &mut self,
        setting: &Setting,
        claim: Claim,
        sides: [&Term; 2],
        cx: &mut Context,
    ) -> Result<Option<String>> {
        let is_open = self.decide(setting, claim, sides, cx)? == Some(false);
        Ok(is_open.then(|| format!("{} can neither prove nor refute this equation", cx.domain())))
    }

    /// Notes for each rewrite whether it says more than the normal form does.
    pub fn compare_with_normal(&mut self, setting: &Setting, cx: &mut Context) -> Result<()> {
        let plain = Setting { theory: setting.theory.clone(), equations: Vec::new(), has_parameters: false };
        for rewrite in setting.theory.rewrites.iter().filter(|rewrite| rewrite.follows_from_normal.get().is_none()) {
            let fresh: FxHashMap<Var, Term> =
                rewrite.variables.iter().map(|&variable| (variable, cx.fresh().into())).collect();
            let mut forms = Vec::new();
            for side in rewrite.sides.iter().filter(|_| rewrite.condition.is_none()) {
                let side = side.substitute(|variable| fresh.get(&variable).cloned());
                forms.extend(self.normal_form(&plain, &Term::nil(), &side, cx)?);
            }
            rewrite.follows_from_normal.set(Some(matches!(&forms[..], [left, right] if left == right)));
        }
        Ok(())
    }
}
