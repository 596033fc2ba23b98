//! E-graph theories, on egg. `:- theory name.` adds a domain whose clauses are rewrites.

mod analysis;
mod condition;
mod constraints;
mod equations;
mod explain;
mod graph;
mod grow;
mod judge;
mod matching;
mod normal;
mod numbers;
mod running;
mod saturate;
mod schedule;
mod search;
mod setting;
mod solution;
mod solver;
mod theory;

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::solver::Equalities;
use self::theory::Theory;
use crate::solver::{Context, Domain, Solver, Verdict};
use crate::{Atom, Fault, Term};

/// A goal keeps the version that it started with, while declarations make new ones.
type SharedTheory = Rc<RefCell<Rc<Theory>>>;

pub(crate) fn domain() -> Domain {
    let library = include_str!("../../../stdlib/egraph.clp");
    Domain::new("egraph", Theories::default).directive("theory", 1).directive("theory", 2).library(library)
}

/// Takes the `theory` directives, and solves nothing itself.
#[derive(Default)]
struct Theories(FxHashMap<Atom, SharedTheory>);

impl Solver for Theories {
    fn add(&mut self, _: &Term, cx: &mut Context) -> Result<bool, Fault> {
        Err(cx.unsupported("goals; declare a theory with `:- theory name.` and use that name"))
    }

    fn push(&mut self) {}

    fn pop(&mut self) {}

    fn check(&mut self, _: &mut Context) -> Result<Verdict, Fault> {
        Ok(Verdict::Sat)
    }

    fn zonk(&mut self, _: &Term, _: &mut Context) -> Result<Option<Term>, Fault> {
        Ok(None)
    }

    fn declare(&mut self, declaration: &Term, cx: &mut Context) -> Result<(), Fault> {
        let (names, options) = (&declaration.children()[0], declaration.children().get(1));
        let theory = Rc::new(Theory::new(options.unwrap_or(&Term::nil()))?);
        for name in names.split(",") {
            let &Term::Atom(name) = name else { return Err(Fault::type_error("atom", name)) };
            // Declaring it again, as loading a file again does, starts it afresh.
            if let Some(known) = self.0.get(&name) {
                known.replace(theory.clone());
                continue;
            }
            let shared = self.0.entry(name).or_insert(Rc::new(RefCell::new(theory.clone()))).clone();
            let same = |term: &Term| Ok(term.clone());
            let domain = Domain::new(name, move || Equalities::new(shared.clone()));
            cx.add_domain(domain.with_symbols().only_waiting().sexp(same, same));
        }
        Ok(())
    }
}
