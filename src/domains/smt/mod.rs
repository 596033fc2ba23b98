//! The `smt` domain: Z3's theories, recursive functions, and the library that reasons about constraints.

mod explain;
mod guards;
mod language;
mod reasoning;
mod residue;
mod scopes;
mod solver;
mod values;

use std::cell::RefCell;
use std::rc::Rc;

use self::language::{Numbers, Signature};
use crate::Options;
use crate::Term;
use crate::solver::Domain;

const NAME: &str = "smt";

pub(crate) fn domain(options: &Options) -> Domain {
    let signature = Rc::new(RefCell::new(Signature::with_lists()));
    let (known, declared, options) = (signature.clone(), signature.clone(), options.clone());
    let advised = signature.clone();
    let domain = Domain::new(NAME, move || solver::Smt::new(signature.clone(), &options))
        .typed()
        .with_symbols()
        .sexp(language::to_sexp, move |body| language::from_sexp(&known.borrow(), body))
        .shortcuts(move |goal, is_unbound| match goal {
            Term::Foreign(_, body) if declared.borrow().numbers != Numbers::Floats => {
                super::arithmetic::shortcut(body, is_unbound)
            }
            _ => None,
        })
        .adviser(move |body, clauses| language::misleading_default(body, &advised.borrow(), clauses))
        .library(include_str!("../../../stdlib/smt.clp"))
        .clause(":=", 2);
    let domain = ["sort", "type", "func", "smt_shortcuts", "codata", "lemma"]
        .into_iter()
        .fold(domain, |domain, name| domain.directive(name, 1));
    reasoning::PRIMITIVES.iter().fold(domain, |domain, &(name, arity)| domain.private_predicate(name, arity))
}
