//! Keeps a sort that a body has stated for a variable with the variable's later uses.
//!
//! A number has no sort of its own. So in `{X:bv(8)}, {X + 1 = 0}` the sum would be one of integers if X were 255 already.

use super::Calculus;
use crate::syntax::{DEFAULT_DOMAIN, Quantified};
use crate::term::{Term, Var, deeper};

/// A larger constraint was built at run time, and may share its parts too heavily to walk.
const MAX_NODES: usize = 10_000;

/// The variable and the sort of `X:Sort`, if numbers of that sort have an arithmetic of their own.
fn statement(term: &Term) -> Option<(Var, &Term)> {
    let (":", [Term::Var(variable), rest]) = term.parts()? else { return None };
    // `X:bv(8) + 1` is read as `X:(bv(8) + 1)`.
    let sort = std::iter::successors(Some(rest), |sort| match sort.parts()? {
        ("+" | "-" | "*" | "/" | "div" | "mod" | r"/\" | r"\/" | "xor" | "<<" | ">>", [first, _]) => Some(first),
        _ => None,
    });
    let sort = sort.last().filter(|sort| sort.variables().is_empty())?;
    sort.subterms().any(|part| matches!(part.parts(), Some(("bv", [_]) | ("fp", [_, _])))).then_some((*variable, sort))
}

fn binds_variables(term: &Term) -> bool {
    Quantified::of(term).is_some() || matches!(term.parts(), Some(("lambda", [_, _])))
}

fn constraint(goal: &Term) -> Option<&Term> {
    match (goal, goal.parts()) {
        (Term::Foreign(domain, body), _) if domain.as_str() == DEFAULT_DOMAIN => Some(body),
        (_, Some(("{}", [body]))) => Some(body),
        _ => None,
    }
}

fn annotated(term: &Term, stated: &[(Var, Term)]) -> Term {
    let inside = |stated: &[(Var, Term)]| {
        term.with_children(&term.children().iter().map(|part| deeper(|| annotated(part, stated))).collect::<Vec<_>>())
    };
    match term {
        Term::Var(variable) if let Some((_, sort)) = stated.iter().rfind(|entry| entry.0 == *variable) => {
            Term::compound(":", [term.clone(), sort.clone()])
        }
        Term::Compound(..) if binds_variables(term) => {
            let bound = term.children()[0].variables();
            inside(&stated.iter().filter(|entry| !bound.contains(&entry.0)).cloned().collect::<Vec<_>>())
        }
        _ if let Some((":", [Term::Var(_), _])) = term.parts() => {
            term.with_children(&[term.children()[0].clone(), deeper(|| annotated(&term.children()[1], stated))])
        }
        Term::Compound(..) => inside(stated),
        _ => term.clone(),
    }
}

impl Calculus<'_> {
    /// Notes the sorts that a goal states, if it is a constraint.
    pub(super) fn note_sorts(&mut self, goal: &Term) {
        let Some(body) = constraint(goal).filter(|body| is_written(body)) else { return };
        let mut pending = vec![body];
        while let Some(part) = pending.pop() {
            self.stated.extend(statement(part).map(|(variable, sort)| (variable, sort.clone())));
            if matches!(part, Term::Compound(..)) && !binds_variables(part) {
                pending.extend(part.children());
            }
        }
    }

    /// A solver's atom with the stated sorts written out.
    pub(super) fn with_sorts(&mut self, atom: Term) -> Term {
        self.note_sorts(&atom);
        match constraint(&atom).filter(|body| !self.stated.is_empty() && is_written(body)) {
            Some(body) => Term::foreign(DEFAULT_DOMAIN, annotated(body, &self.stated)),
            None => atom,
        }
    }
}

fn is_written(body: &Term) -> bool {
    body.subterms().nth(MAX_NODES).is_none()
}
