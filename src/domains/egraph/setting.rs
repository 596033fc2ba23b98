//! What a goal is proved from: a theory and the assumptions that are open.

use std::rc::Rc;

use super::theory::Theory;
use crate::solver::Quantified;
use crate::{Atom, Fault, Term, Var};

pub(super) struct Setting {
    /// With the assumed rewrites added.
    pub theory: Rc<Theory>,
    pub equations: Vec<[Term; 2]>,
    /// Whether variables stand for numbers, and not for terms that are still to come.
    pub has_parameters: bool,
}

pub(super) fn equation(left: &Term, right: &Term) -> Term {
    Term::compound("=", [left.clone(), right.clone()])
}

impl Setting {
    pub fn new(mut theory: Rc<Theory>, assumptions: Vec<Term>, domain: Atom) -> Result<Setting, Fault> {
        let mut equations = Vec::new();
        let mut pending: Vec<(Term, Vec<Var>, Vec<Term>)> =
            assumptions.into_iter().map(|atom| (atom, Vec::new(), Vec::new())).collect();
        while let Some((atom, universal, conditions)) = pending.pop() {
            let is_plain = |quantified: &Quantified| {
                quantified.universal && quantified.binders.iter().all(|binder| binder.1.is_none())
            };
            match (Quantified::of(&atom).filter(is_plain), atom.parts()) {
                (Some(quantified), _) => {
                    let universal = quantified.binders.iter().map(|binder| binder.0).chain(universal).collect();
                    pending.push((quantified.body.clone(), universal, conditions));
                }
                (_, Some((",", parts @ [_, _]))) => {
                    pending.extend(parts.iter().map(|part| (part.clone(), universal.clone(), conditions.clone())))
                }
                (_, Some(("=>", [condition, inner]))) => {
                    let conditions = [conditions, vec![Term::foreign(domain, condition.clone())]].concat();
                    pending.push((inner.clone(), universal, conditions));
                }
                // A disequality holds unless it is refuted, so assuming one adds nothing.
                (_, Some((r"\=", [_, _]) | ("true", []))) => {}
                (_, Some(("=", [left, right]))) if universal.is_empty() && conditions.is_empty() => {
                    equations.push([left.clone(), right.clone()])
                }
                _ => Rc::make_mut(&mut theory).add(&atom, &Term::conjunction(conditions), &universal, domain)?,
            }
        }
        Ok(Setting { theory, equations, has_parameters: false })
    }

    /// The equations as a list.
    pub fn given(&self) -> Term {
        Term::list(self.equations.iter().map(|[left, right]| equation(left, right)))
    }
}
