//! The logic: formulas, rules and the processes that prove them.
//!
//! ```text
//! Formula F, G ::= P | P ~ Q | F ∧ G | F ∨ G | R → F | ∀x:T. F | ∃x:T. F
//! Rule    R, S ::= P | R ∧ S | R ∨ S | F → R | ∀x:T. R | ∃x:T. R
//! Process f, g ::= add P | add P ~ Q | f + g | f × g
//! ```
//!
//! Prolog's cut and if-then-else join them. Every clause, query and called goal goes through [`Calculus::apply`]
//! and [`Calculus::search`] on its way to the machine.

mod apply;
mod arguments;
mod reading;
mod search;
mod stated;
mod uses;

use std::rc::Rc;

pub(crate) use self::arguments::{Role, goal_arguments};
pub(crate) use apply::{Way, constraints_in};
pub(crate) use reading::{is_control, solver_atom};
pub(crate) use uses::Uses;

use crate::term::{Atom, Term, Var};

/// A predicate's name and arity.
pub(crate) type Key = (Atom, usize);

#[derive(Clone)]
pub(crate) struct Binder {
    pub variable: Var,
    pub of_type: Option<Term>,
}

#[derive(Clone)]
pub(crate) enum Formula {
    /// A predicate's atom, or a solver's if it is a foreign term.
    Atom(Term),
    Match(Term, Term),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Implies(Rc<Rule>, Rc<Formula>),
    Forall(Binder, Rc<Formula>),
    Exists(Binder, Rc<Formula>),
    Cut,
    /// A formula that keeps its cuts to itself.
    Call(Rc<Formula>),
    If(Rc<Conditional<Formula>>),
}

#[derive(Clone)]
pub(crate) enum Rule {
    Atom(Term),
    And(Vec<Rule>),
    Or(Vec<Rule>),
    If(Formula, Rc<Rule>),
    Forall(Binder, Rc<Rule>),
    Exists(Binder, Rc<Rule>),
}

#[derive(Clone)]
pub(crate) enum Process {
    /// `add P`, for a solver's atom.
    Add(Term),
    /// `add P ~ Q`.
    Unify(Term, Term),
    /// `search(apply(R, P), R)`, left folded because R may be recursive.
    Search(Term),
    Plus(Rc<[Process]>),
    Times(Rc<[Process]>),
    /// Runs a process with a fresh variable.
    Var(Binder, Rc<Process>),
    /// Runs a process with a fresh symbol.
    Sym(Binder, Rc<Process>),
    Assume(Rc<[Assumed]>, Rc<Process>),
    Cut,
    Call(Rc<Process>),
    If(Rc<Conditional<Process>>),
}

#[derive(Clone)]
pub(crate) struct Conditional<T> {
    pub condition: T,
    pub then: T,
    pub otherwise: T,
    /// Whether every proof of the condition is kept, not only the first.
    pub soft: bool,
}

pub(crate) enum Assumed {
    Clause(Clause),
    /// A foreign term for its solver to take as given.
    Hypothesis(Term),
}

/// The process for one way to use a rule: match the head, then run the body.
#[derive(Clone)]
pub(crate) struct Clause {
    pub head: Term,
    /// The variables that are fresh at each use. In an assumption, the others are shared with the goal.
    pub locals: Vec<Var>,
    pub body: Process,
}

/// What reading a clause needs to know of the whole program.
#[derive(Default)]
pub(crate) struct Vocabulary {
    /// Numbers existential and disjunctive rules.
    serial: usize,
    /// The predicates whose goals are hypotheses when they are assumed, each with its domain.
    pub constraints: rustc_hash::FxHashMap<Key, Atom>,
}

/// Supplies the fresh names that the equations call for.
pub(crate) struct Calculus<'c> {
    next_variable: usize,
    vocabulary: &'c mut Vocabulary,
    depth: usize,
    /// The sorts that the goals before the present one have stated.
    stated: Vec<(Var, Term)>,
}

impl<'c> Calculus<'c> {
    /// `variables` is a number above those of all variables in the terms to be read.
    pub fn new(variables: usize, vocabulary: &'c mut Vocabulary) -> Calculus<'c> {
        Calculus { next_variable: variables, vocabulary, depth: 0, stated: Vec::new() }
    }

    pub fn fresh(&mut self) -> Binder {
        self.next_variable += 1;
        Binder { variable: Var::new(self.next_variable - 1), of_type: None }
    }

    fn next_serial(&mut self) -> Term {
        self.vocabulary.serial += 1;
        self.vocabulary.serial.into()
    }
}

impl Binder {
    pub fn term(&self) -> Term {
        self.variable.into()
    }

    fn pair(&self) -> (Var, Option<Term>) {
        (self.variable, self.of_type.clone())
    }
}

impl Formula {
    pub const TRUE: Formula = Formula::And(Vec::new());
    pub const FALSE: Formula = Formula::Or(Vec::new());

    fn goal<const N: usize>(name: impl Into<Atom>, args: [Term; N]) -> Formula {
        Formula::Atom(Term::compound(name, args))
    }

    fn conditional(condition: Formula, then: Formula, otherwise: Formula, soft: bool) -> Formula {
        Formula::If(Conditional { condition, then, otherwise, soft }.into())
    }
}
