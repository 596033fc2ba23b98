//! What an engine needs to know about a domain before its solver starts.

use std::rc::Rc;

use super::hub::Conversion;
use super::{SEXP, Solver};
use crate::calculus::Key;
use crate::term::{Atom, Term, Var};

pub(crate) type Shortcuts = Rc<dyn Fn(&Term, &dyn Fn(Var) -> bool) -> Option<Shortcut>>;

/// Gives the heads and bodies of a program's predicate.
pub(crate) type Clauses<'c> = &'c mut dyn FnMut(Key) -> Vec<(Term, Term)>;
type Adviser = Rc<dyn Fn(&Term, Clauses) -> Option<String>>;

/// A named solver, with its predicates, directives and conversions. The solver is made on first use.
#[derive(Clone)]
pub struct Domain {
    pub(crate) name: Atom,
    pub(crate) start: Rc<dyn Fn() -> Box<dyn Solver>>,
    pub(crate) typed: bool,
    pub(crate) takes_symbols: bool,
    pub(crate) limits_variables: bool,
    pub(crate) deputy: Option<Atom>,
    pub(crate) predicates: Vec<Key>,
    pub(crate) directives: Vec<Key>,
    pub(crate) clauses: Vec<Key>,
    pub(crate) conversions: Vec<(Atom, Atom, Conversion)>,
    pub(crate) shortcuts: Option<Shortcuts>,
    pub(crate) adviser: Option<Adviser>,
    pub(crate) library: Option<&'static str>,
}

/// Plain Prolog that the compiler may put in place of a domain's goal.
///
/// It runs when each of `inputs` holds an integer, each of `outputs` holds one or is a variable that no solver
/// knows, and no hypothesis is open. Otherwise the solver gets the goal.
#[derive(Clone, Debug)]
pub struct Shortcut {
    pub(crate) inputs: Vec<Var>,
    pub(crate) outputs: Vec<Var>,
    pub(crate) goal: Term,
}

impl Shortcut {
    /// Under those conditions, `goal` must mean exactly what the domain's goal means.
    pub fn new(inputs: Vec<Var>, outputs: Vec<Var>, goal: Term) -> Shortcut {
        Shortcut { inputs, outputs, goal }
    }
}

impl Domain {
    /// A domain whose atoms are written `name{...}`.
    pub fn new<S: Solver>(name: impl Into<Atom>, start: impl Fn() -> S + 'static) -> Domain {
        Domain {
            name: name.into(),
            start: Rc::new(move || Box::new(start())),
            typed: false,
            takes_symbols: false,
            limits_variables: true,
            deputy: None,
            predicates: Vec::new(),
            directives: Vec::new(),
            clauses: Vec::new(),
            conversions: Vec::new(),
            shortcuts: None,
            adviser: None,
            library: None,
        }
    }

    /// The domain's name.
    pub fn name(&self) -> Atom {
        self.name
    }

    /// Has the solver asked whether it [claims](Solver::claims) the type in each `X:Type`.
    pub fn typed(mut self) -> Domain {
        self.typed = true;
        self
    }

    /// Lets the solver see other domains' typed symbols, each of which stands for all values of its type. Without
    /// this, a goal that holds one is [restated](Solver::restate) for its owner.
    pub fn with_symbols(mut self) -> Domain {
        self.takes_symbols = true;
        self
    }

    /// Says that the solver watches variables only to wait for their values, so others must not ask it about them.
    pub fn only_waiting(mut self) -> Domain {
        self.limits_variables = false;
        self
    }

    /// Has this domain's hypotheses [restated](Solver::restate) for another, which assumes them. A goal of one of its
    /// predicates then is a hypothesis too, and so is one that a library defines as `Goal :- name{Goal}`.
    pub fn assumed_by(mut self, domain: &str) -> Domain {
        self.deputy = Some(domain.into());
        self
    }

    /// Sends goals of this name and arity to [`Solver::call`].
    pub fn predicate(mut self, name: &str, arity: usize) -> Domain {
        self.predicates.push((name.into(), arity));
        self
    }

    /// Like [`predicate`](Domain::predicate), for one that programs can't call and whose name they remain free to use.
    ///
    /// In the domain's [library](Domain::library) the name always means this predicate, so pick one that is not needed
    /// as data, such as `'$step'`. Another domain's library reaches it as `domain:'$step'(...)`.
    pub fn private_predicate(mut self, name: &str, arity: usize) -> Domain {
        self.predicates.push((Atom::new(name).private_to(self.name), arity));
        self
    }

    /// Sends directives of this name and arity to [`Solver::declare`].
    pub fn directive(mut self, name: &str, arity: usize) -> Domain {
        self.directives.push((name.into(), arity));
        self
    }

    /// Sends a program's clauses of this name and arity to [`Solver::declare`].
    pub fn clause(mut self, name: &str, arity: usize) -> Domain {
        self.clauses.push((name.into(), arity));
        self
    }

    /// Adds predicates written in the language. They load when first called. Each public one needs a comment line
    /// `%! name(Arg, ...)`, and the comment lines under that are its documentation.
    ///
    /// A library can use these helpers, which programs can't:
    ///
    /// | Helper | Meaning |
    /// |---|---|
    /// | `'$force'(Term, Value)` | Value is Term with the values that constraints force. |
    /// | `'$domain_term'(Term, Domain, Body)` | Term is `Domain{Body}`. Either Term or Domain must be given. |
    /// | `'$add'(Term)` | Gives `Domain{Body}` to its solver, without trying the program's rules for it. |
    /// | `'$agree'` | Has solvers [share](Solver::share) their constraints now, before a question that needs them all. |
    /// | `'$is_guarded'(Domain, Term, Truth)` | Whether a constraint of Domain on Term's variables would be [guarded](Solver::guard). Ask outside a condition. |
    /// | `'$prune'(Guard, Goal)` | Calls Goal, and gives up a branch soon after a new constraint makes Guard fail. |
    /// | `'$library':Goal` | As a goal that is passed on, calls the libraries' predicate and never the program's. |
    pub fn library(mut self, source: &'static str) -> Domain {
        self.library = Some(source);
        self
    }

    /// Shows a function the bodies of clauses and queries. It may return a warning.
    #[cfg(feature = "smt")]
    pub(crate) fn adviser(mut self, advise: impl Fn(&Term, Clauses) -> Option<String> + 'static) -> Domain {
        self.adviser = Some(Rc::new(advise));
        self
    }

    /// Adds a conversion between the bodies of foreign terms. On failure it returns the subterm at fault.
    pub fn conversion(
        mut self,
        from: &str,
        to: &str,
        convert: impl Fn(&Term) -> Result<Term, Term> + 'static,
    ) -> Domain {
        self.conversions.push((from.into(), to.into(), Rc::new(convert)));
        self
    }

    /// Adds the conversions to and from `sexp`, which connect the domain to all others.
    pub fn sexp(
        self,
        to_sexp: impl Fn(&Term) -> Result<Term, Term> + 'static,
        from_sexp: impl Fn(&Term) -> Result<Term, Term> + 'static,
    ) -> Domain {
        let name = self.name.as_str();
        self.conversion(name, SEXP, to_sexp).conversion(SEXP, name, from_sexp)
    }

    /// Offers [shortcuts](Shortcut) for the domain's atoms and predicates. The second argument tells whether a
    /// variable is certainly unbound at the goal.
    pub fn shortcuts(
        mut self,
        shortcuts: impl Fn(&Term, &dyn Fn(Var) -> bool) -> Option<Shortcut> + 'static,
    ) -> Domain {
        self.shortcuts = Some(Rc::new(shortcuts));
        self
    }
}
