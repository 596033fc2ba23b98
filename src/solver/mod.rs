//! How to add a domain: implement [`Solver`], describe it with a [`Domain`], and pass that to
//! [`Engine::add_domain`](crate::Engine::add_domain).
//!
//! The domain then has `name{...}` syntax, typed variables and backtracking. With conversions to and from `sexp`
//! its terms can stand inside any other domain's braces.

mod context;
mod domain;
mod hub;
mod signal;

use std::any::Any;
use std::ops::RangeInclusive;

pub use context::Context;
pub(crate) use context::{Effect, Host, Method};
#[cfg(feature = "smt")]
pub(crate) use domain::Clauses;
pub(crate) use domain::Shortcuts;
pub use domain::{Domain, Shortcut};
pub(crate) use hub::{Hub, SEXP};
pub use signal::Interrupt;

use crate::calculus::constraints_in;
pub use crate::syntax::Quantified;
use crate::term::{Atom, Fault, Patience, Symbol, Term, Var};

impl Interrupt {
    /// Waits for a step on huge numbers until this is raised.
    pub(crate) fn patience(&self) -> Patience {
        let interrupt = self.clone();
        Patience::new(move |_| interrupt.check())
    }
}

/// What a solver knows about its constraints.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(clippy::exhaustive_enums, reason = "there is no fourth answer")]
pub enum Verdict {
    /// They have a solution.
    Sat,
    /// They have none.
    Unsat,
    /// The solver can't tell, for this reason.
    Unknown(String),
}

/// Why a solver is asked for its constraints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    /// To show them to a person, who would rather not see other variables.
    Answer,
    /// To post them again on a copy of the variables.
    Copy,
    /// The same, for a table. It posts and compares them many times, so other variables are worth eliminating.
    Table,
}

/// What a solver's open hypotheses mean for another solver's constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Guard {
    /// Nothing: it may as well hold outright.
    Needless,
    /// It must hold only if they do.
    Needed,
    /// They can't all hold.
    Contradictory,
}

/// A goal as another solver, in whose scope it stands, can take it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Restated {
    /// What to put inside that solver's braces. It may hold `sexp` terms, and must mean exactly the same.
    Atom(Term),
    /// The goal holds, or fails, whatever values its variables and symbols take.
    Known(bool),
    /// The goal only asks something, so this solver runs it as usual.
    Query,
    /// It can't be restated now. The engine postpones it, and the branch is unknown while it stays undecided.
    Unable,
}

/// A program's clause whose head is an atom of the solver's domain.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rule {
    /// What stands inside the head's braces.
    pub head: Term,
    /// The goal after `:-`, or `true`.
    pub body: Term,
    /// The types that a quantifier gave to variables. All variables are universal and local to the rule.
    pub types: Vec<(Var, Term)>,
}

impl Rule {
    /// What stands inside the braces of the body's goals, if they are all atoms of `domain`.
    pub fn conditions_in(&self, domain: Atom) -> Option<Vec<Term>> {
        constraints_in(domain, &self.body)
    }
}

/// A decision procedure that takes part in the search.
///
/// Methods that return `Ok(false)` make the goal fail. After that, or after an error, the engine pops the solver
/// before using it again, so a method need not tidy up. Terms arrive with their bound variables replaced. A [`Var`]
/// keeps its meaning until the level in which the solver first saw it is popped.
///
/// # The order of calls
///
/// A solver is made when it is first needed. A [`push`] comes before any method that takes a [`Context`], unless the
/// solver has had one since the newest choice point. After backtracking, the matching [`pop`]s come before the solver is
/// next used.
///
/// 1. **Loading.** [`declare`] and [`define`] get the program's declarations and rules, in order. [`complete`] follows
///    at the end of the file, and before any goal runs.
/// 2. **Goals.** [`add`] gets `domain{...}`, and [`call`] the domain's predicates. For `X:Type`, [`claims`] picks the
///    solver, and [`variable`] follows.
/// 3. **Bindings.** When a watched variable is unified, [`may_bind`] is asked. The variable is then bound and [`bound`]
///    hears of it, or else the two terms go to [`unify`], as do the domain's terms and typed symbols.
/// 4. **Scopes.** [`symbol`] or [`assume`] opens one, and [`discharge`] closes it. Inside, the solver is asked whether
///    it must [`guard`] another's goal, and that other is then asked to [`restate`] it. If the goal under a hypothesis
///    has no proof, [`refute`] comes in place of `discharge`.
/// 5. **Relying on a branch.** Before an answer, a cut, a negation or `findall/3`, solvers that have a variable in common
///    [`share`] their constraints. Then they, and those that called [`Context::check_later`], [`check`].
/// 6. **An answer.** After the check, [`zonk`] gives forced values. [`residue`] gives the constraints that are left, if
///    the solver watches a variable of the answer or [`has_assumed`]. Last comes [`example`].
///
/// Built-ins call `zonk` and `residue` at any time. [`type_of`], [`evaluate`] and [`is_conservative`] are called
/// when a solver uses [`Context::type_of`], [`Context::translate`] and [`Context::prove`].
///
/// # Optional methods
///
/// Only [`add`], [`push`], [`pop`], [`check`] and [`zonk`] are required.
///
/// | Method | By default |
/// |---|---|
/// | [`unify`], [`variable`], [`symbol`], [`assume`], [`discharge`], [`residue`], [`call`], [`declare`] | raises the error [`Context::unsupported`] |
/// | [`bound`] | passes the variable and its value to `unify` |
/// | [`may_bind`] | allows every binding |
/// | [`claims`], [`type_of`] | knows no type |
/// | [`guard`] | says [`Guard::Needless`] |
/// | [`restate`] | says [`Restated::Unable`], so the goal is postponed |
/// | [`refute`] | fails |
/// | [`has_assumed`] | says no |
/// | [`example`] | gives no values |
/// | [`share`] | ends the query as unknown |
/// | [`evaluate`] | returns the body as it is |
/// | [`is_conservative`] | says yes only if the goal mentioned no older variable |
/// | [`bounds`] | knows none |
/// | [`define`] | declines the rule |
/// | [`complete`] | does nothing |
///
/// [`add`]: Solver::add
/// [`push`]: Solver::push
/// [`pop`]: Solver::pop
/// [`check`]: Solver::check
/// [`zonk`]: Solver::zonk
/// [`unify`]: Solver::unify
/// [`may_bind`]: Solver::may_bind
/// [`bound`]: Solver::bound
/// [`claims`]: Solver::claims
/// [`variable`]: Solver::variable
/// [`symbol`]: Solver::symbol
/// [`assume`]: Solver::assume
/// [`discharge`]: Solver::discharge
/// [`guard`]: Solver::guard
/// [`refute`]: Solver::refute
/// [`restate`]: Solver::restate
/// [`type_of`]: Solver::type_of
/// [`has_assumed`]: Solver::has_assumed
/// [`residue`]: Solver::residue
/// [`example`]: Solver::example
/// [`share`]: Solver::share
/// [`evaluate`]: Solver::evaluate
/// [`is_conservative`]: Solver::is_conservative
/// [`bounds`]: Solver::bounds
/// [`call`]: Solver::call
/// [`declare`]: Solver::declare
/// [`define`]: Solver::define
/// [`complete`]: Solver::complete
#[allow(unused_variables)]
pub trait Solver: Any {
    /// Takes the goal `domain{atom}`. Unless the constraints are still known to be satisfiable, it must fail or
    /// call [`Context::check_later`].
    fn add(&mut self, atom: &Term, cx: &mut Context) -> Result<bool, Fault>;

    /// Opens a level.
    fn push(&mut self);

    /// Restores the state of the matching [`push`](Solver::push). Declarations and rules stay.
    fn pop(&mut self);

    /// Decides the constraints, after [`Context::check_later`] and before anything relies on them.
    fn check(&mut self, cx: &mut Context) -> Result<Verdict, Fault>;

    /// The one value that the constraints force on a watched variable, a typed symbol or a term `domain{...}`.
    /// An error must leave the constraints as they were.
    fn zonk(&mut self, term: &Term, cx: &mut Context) -> Result<Option<Term>, Fault>;

    /// `left ~ right`: unifies two terms, of which one is a term `domain{...}`, a typed symbol or a watched variable.
    fn unify(&mut self, left: &Term, right: &Term, cx: &mut Context) -> Result<bool, Fault> {
        Err(cx.unsupported("unification"))
    }

    /// Whether a watched variable may be bound to a value. If not, the two go to [`unify`](Solver::unify).
    fn may_bind(&self, variable: Var) -> bool {
        true
    }

    /// Hears that a watched variable was bound, perhaps to another variable.
    fn bound(&mut self, variable: Var, value: &Term, cx: &mut Context) -> Result<bool, Fault> {
        self.unify(&variable.into(), value, cx)
    }

    /// Whether this solver takes `X:of_type`. It is asked only if its domain was made [`typed`](Domain::typed).
    fn claims(&self, of_type: &Term) -> bool {
        false
    }

    /// `var`: gives a type to the variable of an `exists` goal or a `forall` rule. Matching the rule's head may
    /// already have given it a value.
    fn variable(&mut self, term: &Term, of_type: &Term, cx: &mut Context) -> Result<bool, Fault> {
        Err(cx.unsupported("typed variables"))
    }

    /// `sym`: opens a scope in which `symbol` is an arbitrary value of its type.
    fn symbol(&mut self, symbol: Symbol, of_type: &Term, cx: &mut Context) -> Result<(), Fault> {
        Err(cx.unsupported("typed symbols"))
    }

    /// Opens a scope in which `domain{atom}` is taken as given.
    fn assume(&mut self, atom: &Term, cx: &mut Context) -> Result<(), Fault> {
        Err(cx.unsupported("assumptions"))
    }

    /// Closes the innermost scope that [`symbol`](Solver::symbol) or [`assume`](Solver::assume) opened.
    fn discharge(&mut self, cx: &mut Context) -> Result<bool, Fault> {
        Err(cx.unsupported("assumptions"))
    }

    /// Whether the open hypotheses must guard another solver's constraint on these older variables. A solver that
    /// says so is given that constraint, [restated](Solver::restate), and may be given the atom `false`. By default
    /// its hypotheses hold only for its own goals.
    fn guard(&mut self, variables: &[Var], cx: &mut Context) -> Result<Guard, Fault> {
        Ok(Guard::Needless)
    }

    /// Constrains the innermost hypothesis to be false, after its goal turned out to have no proof.
    fn refute(&mut self, cx: &mut Context) -> Result<bool, Fault> {
        Ok(false)
    }

    /// Is asked in place of [`add`](Solver::add) or [`call`](Solver::call) if the goal must be guarded by a hypothesis
    /// of the domain `owner`, or holds a typed symbol of it.
    fn restate(&mut self, goal: &Term, owner: Atom, cx: &mut Context) -> Result<Restated, Fault> {
        Ok(Restated::Unable)
    }

    /// The type of a watched variable or a typed symbol, for other solvers to go by. For a term `domain{...}`, the
    /// type `number` says that its arithmetic is exact, so that it won't be read as that of bit-vectors or floats.
    fn type_of(&self, term: &Term) -> Option<Term> {
        None
    }

    /// Whether an answer may rest on constraints that hold none of its variables. [`residue`](Solver::residue) is
    /// then asked for them.
    fn has_assumed(&self) -> bool {
        false
    }

    /// Goals that say exactly what the constraints say about these variables.
    fn residue(&mut self, variables: &[Var], purpose: Purpose, cx: &mut Context) -> Result<Vec<Term>, Fault> {
        Err(cx.unsupported("residual constraints"))
    }

    /// Values for these variables that satisfy the constraints together. It may leave some out.
    fn example(&mut self, variables: &[Var], cx: &mut Context) -> Result<Vec<(Var, Term)>, Fault> {
        Ok(Vec::new())
    }

    /// Makes sure that one solver has all the constraints on variables that this one shares with others, by
    /// [posting](Context::post) its own. The engine then checks them. A solver that receives them does nothing.
    fn share(&mut self, cx: &mut Context) -> Result<(), Fault> {
        Err(Fault::unknown(format!("{} shares a variable with another solver, and can't compare notes", cx.domain())))
    }

    /// Works out the body of `domain{body}` as far as it can, before it is converted for another domain.
    /// Foreign terms inside it must be [translated](Context::translate).
    fn evaluate(&mut self, body: &Term, cx: &mut Context) -> Result<Term, Fault> {
        Ok(body.clone())
    }

    /// Whether what the newest `levels` levels added leaves the older variables as free as they were. `touched`
    /// holds those that the goal in question mentioned. See [`Context::prove`].
    ///
    /// Tabling asks this to learn whether one call or answer implies another, having posted the other's constraints.
    fn is_conservative(&mut self, levels: usize, touched: &[Var], cx: &mut Context) -> Result<bool, Fault> {
        Ok(touched.is_empty())
    }

    /// A range that holds all the values of a variable, if they are plain integers. It need not be the tightest.
    ///
    /// Where the ranges are small, tabling tries each value instead of asking [`is_conservative`](Solver::is_conservative).
    fn bounds(&mut self, variable: Var) -> Option<RangeInclusive<i64>> {
        None
    }

    /// Runs one of the domain's [predicates](Domain::predicate).
    fn call(&mut self, goal: &Term, cx: &mut Context) -> Result<bool, Fault> {
        Err(cx.unsupported("predicates"))
    }

    /// Takes one of the domain's [directives](Domain::directive) or [clauses](Domain::clause). Its variables are
    /// local to it.
    fn declare(&mut self, declaration: &Term, cx: &mut Context) -> Result<(), Fault> {
        Err(cx.unsupported("declarations"))
    }

    /// Is offered a rule. One that it declines becomes a further way to prove a matching atom, after `add`.
    fn define(&mut self, rule: &Rule, cx: &mut Context) -> Result<bool, Fault> {
        Ok(false)
    }

    /// Hears that a file has ended or that a goal is about to run, if it has had declarations since the last time.
    /// Problems go to [`Context::reject`] and [`Context::warn`].
    fn complete(&mut self, cx: &mut Context) -> Result<(), Fault> {
        Ok(())
    }
}
