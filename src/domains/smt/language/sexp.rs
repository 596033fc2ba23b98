//! The conversions to and from `sexp`.

use super::Signature;
use super::annotation::regrouped;
use crate::Term;
use crate::prover::logic::Operator;
use crate::term::deeper;

/// The operators of the language that are not SMT-LIB's by name.
const OWN: [&str; 21] = [
    ",", ";", "->", r"\+", "<=>", r"\=", "=<", "==", r"\==", "=:=", r"=\=", "**", "min", "max", "distinct", "true",
    "false", "map", "lambda", "implies", "iff",
];

pub(crate) fn to_sexp(body: &Term) -> Result<Term, Term> {
    body.try_fold(|term, children: &[Term]| match (term, term.parts()) {
        (Term::Float(_), _) => term.as_rational().map(Term::from).ok_or_else(|| term.clone()),
        (_, Some(("::", [_, _]))) => Err(term.clone()),
        _ if let Some(meant) = regrouped(term) => deeper(|| to_sexp(&meant.map_err(Term::clone)?)),
        (_, Some((":", [_, _]) | ("{}", [_]))) => Ok(children[0].clone()),
        _ => Ok(term.with_children(children)),
    })
}

pub(crate) fn from_sexp(signature: &Signature, body: &Term) -> Result<Term, Term> {
    fn check<'t>(
        signature: &Signature,
        term: &'t Term,
        seen: &mut rustc_hash::FxHashSet<usize>,
    ) -> Result<(), &'t Term> {
        let Some((name, args)) =
            term.callable().filter(|_| term.shared_identity().is_none_or(|identity| seen.insert(identity)))
        else {
            return Ok(());
        };
        let is_known = signature.knows(name, args.len())
            || OWN.contains(&name.as_str())
            || Operator::find(name.as_str(), args.len()).is_some();
        match (name.as_str(), args) {
            // It takes any two terms.
            ("dif", [_, _]) => Ok(()),
            // The engine shows a variable's value with the sort that the variable had.
            (":", [value, _]) if value.children().is_empty() => Ok(()),
            _ if is_known => args.iter().try_for_each(|arg| deeper(|| check(signature, arg, seen))),
            _ => Err(term),
        }
    }
    check(signature, body, &mut Default::default()).map(|()| body.clone()).map_err(Term::clone)
}
