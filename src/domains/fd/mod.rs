//! The `fd` domain: propagation over sets of integers.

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

const COMPARISONS: [&str; 6] = ["#=", r"#\=", "#<", "#=<", "#>", "#>="];

fn shortcut(goal: &Term, is_unbound: &dyn Fn(Var) -> bool) -> Option<Shortcut> {
    let (name, sides) = goal.parts().filter(|parts| COMPARISONS.contains(&parts.0))?;
    super::arithmetic::shortcut(&Term::compound(&name[1..], sides.to_vec()), is_unbound)
}

pub(crate) fn domain() -> Domain {
    let domain = Domain::new(NAME, solver::Integers::default).sexp(sexp::to_sexp, sexp::from_sexp).shortcuts(shortcut);
    let domain = domain.assumed_by(solver::PARTNER);
    let primitives = [("$select", 3), ("$domain", 2)].into_iter();
    COMPARISONS
        .into_iter()
        .map(|name| (name, 2))
        .chain(primitives)
        .fold(domain, |domain, (name, arity)| domain.predicate(name, arity))
}
