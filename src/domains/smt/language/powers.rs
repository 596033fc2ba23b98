//! Keeps the meaning of a theory's powers, which are exact: `2 ^ -1` is a half there, and 0 on `smt`'s integers.

use crate::term::deeper;
use crate::{Integer, Term};

/// The real that equals an integer or a real.
pub(super) const AS_REAL: &str = "$real";

/// A theory's term, over the reals if a power in it may be a fraction.
pub(crate) fn with_exact_powers(term: Term) -> Term {
    let may_be_fraction = |part: &Term| match part.parts() {
        Some(("^" | "**", [_, Term::Integer(exponent)])) => *exponent < Integer::ZERO,
        parts => matches!(parts, Some(("^" | "**", [_, _]))),
    };
    if !term.subterms().any(may_be_fraction) {
        return term;
    }
    // A division or a fraction makes the variables beside it reals already.
    let is_real =
        term.subterms().any(|part| matches!(part, Term::Rational(_)) || matches!(part.parts(), Some(("/", _))));
    over_reals(&term, is_real)
}

fn over_reals(term: &Term, is_real: bool) -> Term {
    let inner = || {
        let parts = term.children().iter().map(|part| deeper(|| over_reals(part, is_real)));
        term.with_children(&parts.collect::<Vec<_>>())
    };
    match term.parts() {
        // SMT-LIB leaves `0 ^ 0` open.
        Some(("^" | "**", [base, exponent]))
            if exponent.as_rational().is_none() && base.as_rational().is_none_or(|base| base.is_zero()) =>
        {
            let power = inner();
            let is_zero = Term::compound("=", [power.children()[1].clone(), 0.into()]);
            Term::compound(";", [Term::compound("->", [is_zero, 1.into()]), power])
        }
        Some(("+" | "-" | "*" | "/" | "^" | "**" | "abs", _)) => inner(),
        _ if is_real || term.as_rational().is_some() => term.clone(),
        _ => Term::compound(AS_REAL, [term.clone()]),
    }
}
