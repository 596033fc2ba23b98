//! What a solver can ask of the engine.

use std::any::Any;

use super::{Domain, Interrupt, Solver};
use crate::term::{Atom, Fault, Reason, Result, Symbol, Term, Var};

/// Something a solver asked for, which happens once its method has returned.
pub(crate) enum Effect {
    Bind { variable: Var, value: Term, of_type: Option<Term> },
    Unify(Term, Term),
    Post(Term),
    Postpone(Term),
    Offer(Vec<Term>),
    CheckLater,
    Register(Domain),
    Define(Vec<Term>),
    Report { declaration: Option<usize>, message: String, is_error: bool },
}

/// The engine, as a context needs it. Domains are known by position.
pub(crate) trait Host {
    fn domain_name(&self, domain: usize) -> Atom;
    fn effect(&mut self, domain: usize, effect: Effect);
    fn fresh(&mut self) -> Var;
    fn watch(&mut self, domain: usize, variable: Var);
    fn watchers(&self, variable: Var) -> Vec<Atom>;
    fn resolve(&mut self, domain: usize, term: &Term) -> Term;
    fn scope(&self, variable: Var) -> Option<u32>;
    fn is_inside(&self, variable: Var, domain: usize, scope: usize) -> bool;
    fn scope_depth(&self) -> usize;
    fn owners(&self, leaf: &Term) -> Vec<usize>;
    fn is_typed(&self, domain: usize) -> bool;
    fn type_of(&self, leaf: &Term) -> Option<Term>;
    fn fallback_depth(&self, domain: usize) -> (usize, bool);
    fn fallback_within(&self, domain: usize, scope: usize) -> Option<usize>;
    fn unifier(&mut self, left: &Term, right: &Term) -> Option<Vec<(Term, Term)>>;
    fn lend(&mut self, domain: usize, solver: Box<dyn Solver>);
    fn reclaim(&mut self, domain: usize) -> Box<dyn Solver>;
    fn prove(&mut self, domain: usize, goal: &Term, locals: &[Var]) -> Result<Option<Term>>;
    fn translate(&mut self, domain: usize, term: &Term) -> Result<Term>;
    fn clauses(&mut self, name: Atom, arity: usize) -> Option<Vec<(Term, Term)>>;
    fn declaration(&self) -> usize;
    fn is_alone(&self, domain: usize) -> bool;
    fn interrupt(&self) -> &Interrupt;
    fn count(&mut self, event: &'static str);
    fn variable_name(&self, variable: Var) -> Option<String>;
    fn is_explaining(&self) -> bool;
    fn explain_step(&mut self, claim: Term, method: Method);
    fn explain_refutation(&mut self, values: Vec<(Symbol, Term)>);
}

/// How a solver has shown that a claim holds.
#[cfg_attr(not(all(feature = "smt", feature = "egraph")), expect(dead_code))]
pub(crate) enum Method {
    Given,
    Cases,
    /// On this variable.
    Induction(Term),
    /// Along the calls that this call makes.
    Recursion(Term),
    /// By the rewrite with this name.
    Rule(Term),
}

/// A solver's view of the engine during one call.
///
/// [`bind`](Context::bind), [`unify`](Context::unify), [`post`](Context::post) and [`offer`](Context::offer) take
/// effect in order, once the solver's method has returned success. If one of them fails, so does the goal.
pub struct Context<'h> {
    pub(crate) host: &'h mut dyn Host,
    pub(crate) domain: usize,
}

impl Context<'_> {
    /// The name of the solver's domain.
    pub fn domain(&self) -> Atom {
        self.host.domain_name(self.domain)
    }

    /// A new unbound variable.
    pub fn fresh(&mut self) -> Var {
        self.host.fresh()
    }

    /// Asks to hear when the variable is bound. A solver watches every variable that it constrains.
    pub fn watch(&mut self, variable: Var) {
        self.host.watch(self.domain, variable);
    }

    /// The other domains that watch a variable.
    pub fn other_watchers(&self, variable: Var) -> Vec<Atom> {
        self.host.watchers(variable).into_iter().filter(|&name| name != self.domain()).collect()
    }

    /// The domain that claimed a symbol's type.
    pub fn owner(&self, symbol: Symbol) -> Option<Atom> {
        symbol.owner().map(|owner| self.host.domain_name(owner))
    }

    /// The other domain that is best placed to decide a constraint on a term: the owner of a typed symbol in it, or
    /// else of a foreign term, or else one that limits a variable.
    pub fn decider(&self, term: &Term) -> Option<Atom> {
        let rank = |(leaf, domain): &(&Term, usize)| {
            (!matches!(leaf, Term::Symbol(_)), !self.host.is_typed(*domain), !matches!(leaf, Term::Foreign(..)))
        };
        let owners =
            term.subterms().flat_map(|leaf| self.host.owners(leaf).into_iter().map(move |domain| (leaf, domain)));
        owners.filter(|found| found.1 != self.domain).min_by_key(rank).map(|found| self.host.domain_name(found.1))
    }

    /// The [type](Solver::type_of) that another solver gives to a variable, a symbol or a foreign term.
    pub fn type_of(&self, term: &Term) -> Option<Term> {
        self.host.type_of(term)
    }

    /// The term, with each variable that is now bound replaced by its value.
    pub fn resolve(&mut self, term: &Term) -> Term {
        self.host.resolve(self.domain, term)
    }

    /// Whether an unbound variable was made inside a symbol's scope, so that its value may depend on the symbol.
    pub fn may_depend(&self, variable: Var, symbol: Symbol) -> bool {
        self.host.scope(variable).is_some_and(|scope| scope >= symbol.scope())
    }

    /// Whether an unbound variable was made in one of the solver's open scopes, and can't be reached from outside
    /// it. The outermost scope is 0.
    pub fn is_inside(&self, variable: Var, scope: usize) -> bool {
        self.host.is_inside(variable, self.domain, scope)
    }

    /// How many of the solver's open scopes lie around the nearest fallback: an else branch, a negation's success or a
    /// clause after a cut.
    ///
    /// A constraint that fails for only some values of those scopes' symbols must not select it. The solver calls
    /// [`check_later`](Context::check_later) instead, and its check returns [`abandon`](Context::abandon).
    pub fn fallback_depth(&self) -> usize {
        self.host.fallback_depth(self.domain).0
    }

    /// Whether that fallback is the program's, as opposed to the start of a [`prove`](Context::prove). Such a test
    /// must not be decided by constraining a variable from outside a hypothesis.
    pub fn is_in_test(&self) -> bool {
        self.host.fallback_depth(self.domain).1
    }

    /// The error that fails the branch and passes over the fallbacks in an open scope. The outermost scope is 0.
    pub fn abandon(&self, scope: usize) -> Fault {
        Reason::Abandoned(self.host.fallback_within(self.domain, scope).unwrap_or(usize::MAX)).into()
    }

    /// The equations that would make two terms equal, or `None` if none would. Nothing is bound.
    pub fn unifier(&mut self, left: &Term, right: &Term) -> Option<Vec<(Term, Term)>> {
        self.host.unifier(left, right)
    }

    /// Binds a variable whose value the solver has worked out. Only other solvers hear of it.
    pub fn bind(&mut self, variable: Var, value: Term) {
        self.host.effect(self.domain, Effect::Bind { variable, value, of_type: None });
    }

    /// Like [`bind`](Context::bind). If the value is a number, it reaches this solver as `Number:Type` from then on.
    /// One of the type `real` unifies with both the float and the exact number of its value.
    pub fn bind_typed(&mut self, variable: Var, value: Term, of_type: Term) {
        self.host.effect(self.domain, Effect::Bind { variable, value, of_type: Some(of_type) });
    }

    /// Unifies two terms, as `=/2` does.
    pub fn unify(&mut self, left: &Term, right: Term) {
        self.host.effect(self.domain, Effect::Unify(left.clone(), right));
    }

    /// Adds the constraint `domain{atom}`.
    pub fn post(&mut self, domain: impl Into<Atom>, atom: Term) {
        self.host.effect(self.domain, Effect::Post(Term::foreign(domain, atom)));
    }

    /// Hands back a goal with another solver's typed symbol that can't be decided yet. The engine closes it over the
    /// open scopes and adds it again later. The branch is unknown while it stays undecided.
    pub fn postpone(&mut self, atom: Term) {
        self.host.effect(self.domain, Effect::Postpone(Term::foreign(self.domain(), atom)));
    }

    /// Goes on with each of these goals in turn, on backtracking. Only `add` and `call` may offer alternatives.
    pub fn offer(&mut self, goals: impl IntoIterator<Item = Term>) {
        self.host.effect(self.domain, Effect::Offer(goals.into_iter().collect()));
    }

    /// Says that the constraints are not known to be satisfiable. The engine then calls [`Solver::check`] before
    /// it shows an answer, and before a cut, a negation or `findall/3` relies on them.
    pub fn check_later(&mut self) {
        self.host.effect(self.domain, Effect::CheckLater);
    }

    /// Proves a goal without constraining anything outside it, and returns it as its first such proof left it.
    /// Only the variables in `locals` may be bound. Everything is undone afterwards.
    ///
    /// The goal may use this very solver, so the solver lends itself to the engine: pass `self`.
    pub fn prove<S: Solver + Default>(&mut self, solver: &mut S, goal: &Term, locals: &[Var]) -> Result<Option<Term>> {
        self.lending(solver, |host, domain| host.prove(domain, goal, locals))
    }

    /// Replaces each foreign term inside `term` by its meaning in this domain. Its owner works it out first, and
    /// may ask this solver in turn: pass `self`. Variables and symbols cross as themselves.
    pub fn translate<S: Solver + Default>(&mut self, solver: &mut S, term: &Term) -> Result<Term> {
        if !term.subterms().any(|part| matches!(part, Term::Foreign(..))) {
            return Ok(term.clone());
        }
        self.lending(solver, |host, domain| host.translate(domain, term))
    }

    fn lending<S: Solver + Default, T>(&mut self, solver: &mut S, work: impl FnOnce(&mut dyn Host, usize) -> T) -> T {
        self.host.lend(self.domain, Box::new(std::mem::take(solver)));
        let result = work(self.host, self.domain);
        let returned: Box<dyn Any> = self.host.reclaim(self.domain);
        *solver = *returned.downcast().expect("the engine gives back the solver it was lent");
        result
    }

    /// The heads and bodies of a predicate's clauses, or `None` if it is built in, undefined or assumed at present.
    /// Each clause's variables are local to it.
    pub fn clauses(&mut self, name: Atom, arity: usize) -> Option<Vec<(Term, Term)>> {
        self.host.clauses(name, arity)
    }

    /// Adds another domain to the engine.
    pub fn add_domain(&mut self, domain: Domain) {
        self.host.effect(self.domain, Effect::Register(domain));
    }

    /// Defines one predicate by these clauses, in place of any that a solver gave it before. The program's own
    /// definition wins. Each clause's variables are local to it.
    pub fn define(&mut self, clauses: impl IntoIterator<Item = Term>) {
        self.host.effect(self.domain, Effect::Define(clauses.into_iter().collect()));
    }

    /// Identifies the declaration or rule being taken, so that a later message can point at it.
    pub fn declaration(&self) -> usize {
        self.host.declaration()
    }

    /// Reports an error in an earlier [declaration](Context::declaration).
    pub fn reject(&mut self, declaration: usize, message: impl Into<String>) {
        let report = Effect::Report { declaration: Some(declaration), message: message.into(), is_error: true };
        self.host.effect(self.domain, report);
    }

    /// Warns the user, perhaps about a [declaration](Context::declaration).
    pub fn warn(&mut self, declaration: Option<usize>, message: impl Into<String>) {
        self.host.effect(self.domain, Effect::Report { declaration, message: message.into(), is_error: false });
    }

    /// Whether nothing else looks at this solver's variables: no other solver, waiting goal, scope or `best/2`.
    pub(crate) fn is_alone(&self) -> bool {
        self.host.is_alone(self.domain)
    }

    /// Tells whether the query was cancelled or ran out of time.
    pub fn interrupt(&self) -> &Interrupt {
        self.host.interrupt()
    }

    /// Counts a costly step for the query's statistics. A fair search gives the branch that took it less other work.
    pub fn count(&mut self, event: &'static str) {
        self.host.count(event);
    }

    /// The error for something that this domain does not offer.
    pub fn unsupported(&self, what: &str) -> Fault {
        Fault::message("unsupported", format!("the {} domain does not support {what}", self.domain()))
    }
}

#[cfg_attr(not(feature = "smt"), expect(dead_code))]
impl Context<'_> {
    /// The name of a variable in the directive being taken.
    pub(crate) fn variable_name(&self, variable: Var) -> Option<String> {
        self.host.variable_name(variable)
    }

    /// Whether the query's explanation is being recorded.
    pub(crate) fn is_explaining(&self) -> bool {
        self.host.is_explaining()
    }

    /// Adds a step under the goal being solved.
    pub(crate) fn explain_step(&mut self, claim: Term, method: Method) {
        self.host.explain_step(claim, method);
    }

    /// Gives the values of symbols for which the goal being solved fails.
    pub(crate) fn explain_refutation(&mut self, values: Vec<(Symbol, Term)>) {
        self.host.explain_refutation(values);
    }
}
