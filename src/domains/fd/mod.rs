//! The `fd` domain: propagation over sets of integers.

mod bits;
mod bounds;
mod distinct;
mod domain;
mod functions;
mod globals;
mod labelling;
#[cfg(feature = "learning")]
mod learning;
mod linear;
mod nonlinear;
mod partner;
mod portfolio;
mod post;
mod propagators;
mod queries;
mod reify;
mod search;
mod sexp;
mod solver;
mod space;
mod table;
mod values;

use crate::solver::{Domain, Shortcut};
use crate::{Term, Var};

const NAME: &str = "fd";

const COMPARISONS: [&str; 6] = ["#=", r"#\=", "#<", "#=<", "#>", "#>="];

fn shortcut(goal: &Term, is_unbound: &dyn Fn(Var) -> bool) -> Option<Shortcut> {
    let (name, sides) = goal.parts().filter(|parts| COMPARISONS.contains(&parts.0))?;
    super::arithmetic::shortcut(&Term::compound(&name[1..], sides.to_vec()), is_unbound)
}

pub(crate) fn domain() -> Domain {
    let domain = Domain::new(NAME, solver::Integers::default).sexp(sexp::to_sexp, sexp::from_sexp).shortcuts(shortcut);
    let domain = domain.assumed_by(partner::PARTNER);
    let domain = queries::ALL.into_iter().fold(domain, |domain, (name, arity)| domain.private_predicate(name, arity));
    COMPARISONS.into_iter().fold(domain, |domain, name| domain.predicate(name, 2))
}
