//! Calls the predicates that give a theory its normal forms.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::numbers::Owners;
use super::setting::Setting;
use super::solver::{Equalities, Result};
use super::theory::Rewrite;
use crate::solver::Context;
use crate::{Atom, Term, Var};

impl Equalities {
    /// Calls a predicate on some terms and `N` variables, and returns what those became.
    ///
    /// It sees names in place of symbols and of variables that stand for numbers, so that it can't constrain them.
    fn ask<const N: usize>(
        &mut self,
        setting: &Setting,
        name: Atom,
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

        let named =
            inputs.iter().map(|input| Some(input.replace(|part| is_leaf(part).then(|| names.get(part))?.cloned())));
        let variables: Vec<_> = (0..).map(Var::new).zip(named.chain([const { None }; N])).collect();
        let goal = Term::compound(name, variables.iter().map(|own| own.0.into()));
        let restore = |term: Term| term.replace(|part| is_leaf(part).then(|| leaves.get(part))?.copied().cloned());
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
        let Some(name) = setting.theory.settings.normal else { return Ok(None) };
        Ok(self.ask(setting, name, &[given, term], cx)?.map(|[normal]| normal))
    }

    /// A variable, and the one value for it that makes two terms equal.
    pub fn isolate(&mut self, setting: &Setting, sides: [&Term; 2], cx: &mut Context) -> Result<Option<[Term; 2]>> {
        setting.theory.settings.isolate.map_or(Ok(None), |name| self.ask(setting, name, &sides, cx))
    }

    /// The rewrites that say more than the normal form does.
    pub fn beyond_normal(&mut self, setting: &Setting, cx: &mut Context) -> Result<Vec<Rc<Rewrite>>> {
        let plain = Setting { theory: setting.theory.clone(), equations: Vec::new(), has_parameters: false };
        let mut found = Vec::new();
        for rewrite in &setting.theory.rewrites {
            if rewrite.follows_from_normal.get().is_none() {
                let fresh: FxHashMap<Var, Term> =
                    rewrite.variables.iter().map(|&own| (own, cx.fresh().into())).collect();
                let mut forms = Vec::new();
                for side in rewrite.sides.iter().filter(|_| rewrite.condition.is_none()) {
                    let side = side.substitute(|own| fresh.get(&own).cloned());
                    forms.extend(self.normal_form(&plain, &Term::nil(), &side, cx)?);
                }
                rewrite.follows_from_normal.set(Some(matches!(&forms[..], [left, right] if left == right)));
            }
            found.extend((rewrite.follows_from_normal.get() == Some(false)).then(|| rewrite.clone()));
        }
        Ok(found)
    }
}
