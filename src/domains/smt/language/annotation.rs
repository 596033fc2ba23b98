//! `:` binds more loosely than arithmetic, so `X:real + 1` reads as `X:(real + 1)`. This puts that right.

use crate::Term;
use crate::term::deeper;

/// How loosely an arithmetic operator at the root of a term binds.
fn looseness(term: &Term) -> Option<u8> {
    match term.parts()? {
        ("+" | "-" | r"/\" | r"\/" | "xor", [_, _]) => Some(3),
        ("*" | "/" | "div" | "mod" | "<<" | ">>", [_, _]) => Some(2),
        ("^" | "**", [_, _]) | ("-", [_]) => Some(1),
        _ => None,
    }
}

fn attach(value: Term, rest: &Term) -> Option<Term> {
    deeper(|| match (rest.parts(), looseness(rest)) {
        (Some((":", [first, second])), _) => attach(attach(value, first)?, second),
        (Some((_, [first, second])), Some(rest_looseness)) => {
            // In `A + B:int * 2`, nothing tells whether the sum was in parentheses.
            let is_clear = looseness(&value)
                .is_none_or(|other| other < rest_looseness || other == rest_looseness && rest_looseness > 1);
            is_clear.then_some(rest.with_children(&[attach(value, first)?, second.clone()]))
        }
        _ => Some(Term::compound(":", [value, rest.clone()])),
    })
}

/// For an annotation whose sort runs on into an expression, that expression with the sort in its place.
pub(super) fn regrouped(term: &Term) -> Option<Result<Term, &Term>> {
    let Some((":", [value, rest])) = term.parts() else { return None };
    let runs_on = looseness(rest).is_some() || matches!(rest.parts(), Some((":", [_, _])));
    runs_on.then(|| attach(value.clone(), rest).ok_or(term))
}
