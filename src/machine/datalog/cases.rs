//! Multiplies out a body's disjunctions, its conditions on tests, and its calls of `member/2` on a list that is written out.

use super::rules::{MAX_GOALS, Reader};
use crate::machine::compile::comparison;
use crate::term::{Atom, Term, deeper};

/// The most rules that one clause may become.
const MAX_CASES: usize = 64;

/// Whether a goal only compares or classifies values, so that its negation is a condition too.
fn is_test(goal: &Term) -> bool {
    let is_identity = matches!(goal.parts(), Some(("=" | "==" | r"\=" | r"\==", [_, _])));
    is_identity || comparison(goal).is_some() || is_term_test(goal)
}

pub(super) fn is_term_test(goal: &Term) -> bool {
    matches!(
        goal.parts(),
        Some(("@<" | "@>" | "@=<" | "@>=", [_, _]) | ("atom" | "integer" | "number" | "atomic" | "string", [_]))
    )
}

impl Reader<'_> {
    /// The conjunctions of which a body is the disjunction.
    pub fn cases(&mut self, body: &Term) -> Option<Vec<Vec<Term>>> {
        let mut all = vec![Vec::new()];
        for goal in body.split(",").into_iter().filter(|goal| goal.as_atom() != Some("true")) {
            let own = match self.branches(goal) {
                Some(branches) => {
                    branches.iter().map(|branch| deeper(|| self.cases(branch))).collect::<Option<Vec<_>>>()?.concat()
                }
                None => vec![vec![goal.clone()]],
            };
            all = all.iter().flat_map(|before| own.iter().map(move |case| [&before[..], case].concat())).collect();
            if all.len() > MAX_CASES || all.iter().any(|case| case.len() > MAX_GOALS) {
                return None;
            }
        }
        Some(all)
    }

    /// The goals of which one is the disjunction, if it is that.
    fn branches(&mut self, goal: &Term) -> Option<Vec<Term>> {
        match goal.parts()? {
            (";", [left, right]) => {
                let Some(("->", [condition, then])) = left.parts() else {
                    return Some(vec![left.clone(), right.clone()]);
                };
                let tests: Vec<Term> = condition.split(",").into_iter().cloned().collect();
                if tests.len() > MAX_GOALS || !tests.iter().all(|test| is_test(test) && self.callee(test).is_none()) {
                    return None;
                }
                // Negating each test also demands that its variables have values, so that it can bind none.
                let failures = tests.iter().enumerate().map(|(position, test)| {
                    let rest = [Term::compound(r"\+", [test.clone()]), right.clone()];
                    Term::conjunction(tests[..position].iter().cloned().chain(rest))
                });
                Some([Term::conjunction([condition.clone(), then.clone()])].into_iter().chain(failures).collect())
            }
            ("member", [item, list]) if self.callee(goal).is_none() => {
                let items = list.as_list().filter(|items| !items.is_empty())?;
                Some(items.into_iter().map(|it| Term::compound(Atom::EQUAL, [item.clone(), it.clone()])).collect())
            }
            (r"\+", [inner]) if matches!(inner.parts(), Some(("member", _))) => {
                let equations = self.branches(inner)?.into_iter();
                Some(vec![Term::conjunction(equations.map(|equation| Term::compound(r"\+", [equation])))])
            }
            _ => None,
        }
    }
}
