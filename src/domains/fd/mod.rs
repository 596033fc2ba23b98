//! The `fd` domain: propagation over sets of integers.

mod bits;
mod distinct;
mod functions;
mod linear;
mod post;
mod propagators;
mod search;
mod sexp;
mod solver;
mod space;
mod values;

use crate::solver::{Domain, Shortcut};
use crate::{Term, Var};

const NAME: &str = "fd";
/// The private predicates on which `library(clpfd)` builds labelling and `fd_dom/2`.
const SELECT: &str = "$select";
const DOMAIN: &str = "$domain";

const COMPARISONS: [&str; 6] = ["#=", r"#\=", "#<", "#=<", "#>", "#>="];

fn shortcut(goal: &Term, is_unbound: &dyn Fn(Var) -> bool) -> Option<Shortcut> {
    let (name, sides) = goal.parts().filter(|parts| COMPARISONS.contains(&parts.0))?;
    super::arithmetic::shortcut(&Term::compound(&name[1..], sides.to_vec()), is_unbound)
}

pub(crate) fn domain() -> Domain {
    let domain = Domain::new(NAME, solver::Integers::default).sexp(sexp::to_sexp, sexp::from_sexp).shortcuts(shortcut);
    let domain = domain.assumed_by(solver::PARTNER);
    let domain = domain.private_predicate(SELECT, 3).private_predicate(DOMAIN, 2);
    COMPARISONS.into_iter().fold(domain, |domain, name| domain.predicate(name, 2))
}
