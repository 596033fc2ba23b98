//! Hypotheses and typed symbols, after Leach, Nieva and Rodríguez-Artalejo (2001).
//!
//! A scope collects the constraints that its goal adds. Closing it turns them into one constraint for the scope
//! around it: `H ⇒ C` for a hypothesis, and `∀x ∃y. C` for a symbol x and the variables y that were made inside.

use super::Budget;
use super::logic::{Expr, Name, Sort};
use super::solver::{Smt, State, undecided};
use super::store::{Store, Work};
use crate::solver::Context;
use crate::{Fault, Symbol};

/// How many milliseconds each test of a new constraint gets.
const EAGER_MILLIS: u64 = 500;

#[derive(Clone)]
enum Opened {
    Symbol(Symbol, Expr),
    Hypothesis(Expr),
}

#[derive(PartialEq)]
enum Closed {
    Holds,
    Fails,
    /// It fails for some values of this scope's symbol, and failing now would pass for failing on all of them.
    HoldsForSome(usize),
}

#[derive(Clone)]
pub(super) struct Scope {
    opened: Opened,
    pub added: im::Vector<Expr>,
    /// All that holds inside, with symbols taken as variables. `None` if that is plainly contradictory.
    view: Option<Store>,
}

impl State {
    /// What holds at this point of the proof.
    pub fn view(&self) -> Option<&Store> {
        self.scopes.last().map_or(Some(&self.store), |scope| scope.view.as_ref())
    }

    /// Whether a variable may depend on every symbol in scope.
    fn is_innermost(&self, variable: &Expr, cx: &Context) -> bool {
        self.scopes.iter().rev().find_map(Scope::symbol).is_none_or(|symbol| is_inside(variable, symbol, cx))
    }
}

fn is_inside(variable: &Expr, symbol: Symbol, cx: &Context) -> bool {
    matches!(variable.name(), Some(Name::Engine(own)) if cx.may_depend(own, symbol))
}

impl Scope {
    fn symbol(&self) -> Option<Symbol> {
        if let Opened::Symbol(symbol, _) = self.opened { Some(symbol) } else { None }
    }

    fn close(&self, inner: Expr, store: &mut Store, cx: &Context) -> Expr {
        let body = store.normalise(&Expr::all(self.added.iter().cloned().chain([inner])));
        match &self.opened {
            Opened::Hypothesis(hypothesis) => hypothesis.implies(&body),
            Opened::Symbol(symbol, arbitrary) => {
                let locals: Vec<Expr> =
                    body.variables().into_iter().filter(|own| is_inside(own, *symbol, cx)).collect();
                Expr::forall(std::slice::from_ref(arbitrary), &Expr::exists(&locals, &body))
            }
        }
    }

    fn learn(&mut self, formula: &Expr, work: &mut Work) -> Result<(), Fault> {
        if let Some(view) = &mut self.view
            && !view.assume(formula, work)?
        {
            self.view = None;
        }
        Ok(())
    }
}

impl Smt {
    fn open(&mut self, opened: Opened) {
        let scope = Scope { opened, added: im::Vector::new(), view: self.state.view().cloned() };
        self.state.scopes.push_back(scope);
    }

    pub(super) fn open_symbol(&mut self, symbol: Symbol, sort: Sort) {
        let arbitrary = Expr::variable(Name::Symbol(symbol), sort);
        self.state.known.insert(Name::Symbol(symbol), arbitrary.clone());
        self.open(Opened::Symbol(symbol, arbitrary));
    }

    pub(super) fn open_hypothesis(&mut self, hypothesis: Expr, cx: &Context) -> Result<(), Fault> {
        self.open(Opened::Hypothesis(hypothesis.clone()));
        let budget = self.budget(cx);
        self.state
            .scopes
            .back_mut()
            .map_or(Ok(()), |scope| scope.learn(&hypothesis, &mut Work::new(&mut self.prover, &budget)))
    }

    pub(super) fn close_scope(&mut self, cx: &Context) -> Expr {
        let State { scopes, store, known, .. } = &mut self.state;
        let Some(scope) = scopes.pop_back() else { return Expr::truth(true) };
        // A constraint that still reached the symbol would be about one value of it, not all.
        scope.symbol().and_then(|symbol| known.remove(&Name::Symbol(symbol)));
        scope.close(Expr::truth(true), store, cx)
    }

    /// What would come of closing every scope now.
    fn close_all(&mut self, budget: &Budget, cx: &Context) -> Result<Closed, Fault> {
        let State { scopes, store, .. } = &mut self.state;
        // For each scope, the constraint that it leaves to the one around it.
        let mut closed = Vec::new();
        for scope in scopes.iter().rev() {
            closed.push(scope.close(closed.last().cloned().unwrap_or(Expr::truth(true)), store, cx));
        }
        closed.reverse();
        let (State { scopes, store, .. }, prover) = (&self.state, &mut self.prover);
        // Whether the scopes from this one on can be closed for some values of the symbols around them.
        let mut may_close = |position: usize| {
            let view = position.checked_sub(1).map_or(Some(store), |outer| scopes[outer].view.as_ref());
            let formula = closed.get(position).cloned().unwrap_or(Expr::truth(true));
            view.map_or(Ok(false), |view| Ok::<_, Fault>(view.with(&formula, prover, budget)?.is_some()))
        };
        if may_close(0)? {
            return Ok(Closed::Holds);
        }
        let depth = cx.fallback_depth();
        let symbols: Vec<usize> = (0..depth).filter(|&position| scopes[position].symbol().is_some()).collect();
        let Some((&outermost, inner)) = symbols.split_first() else { return Ok(Closed::Fails) };
        if !may_close(depth)? {
            return Ok(Closed::Fails);
        }
        for &position in inner.iter().rev() {
            if !may_close(position)? {
                return Ok(Closed::HoldsForSome(position));
            }
        }
        Ok(Closed::HoldsForSome(outermost))
    }

    pub(super) fn check_scopes(&mut self, budget: &Budget, cx: &Context) -> Result<bool, Fault> {
        match self.close_all(budget, cx)? {
            Closed::HoldsForSome(scope) => Err(cx.abandon(scope)),
            closed => Ok(closed == Closed::Holds),
        }
    }

    pub(super) fn impose_in_scope(&mut self, formula: &Expr, new: &[Expr], cx: &mut Context) -> Result<bool, Fault> {
        let (budget, mut new, mut needs_check) = (self.budget(cx), new.to_vec(), false);
        for part in formula.flattened() {
            let Some(view) = self.state.view() else { break };
            // A variable that nothing else mentions can always take the value that an equation gives it.
            let is_definition =
                new.iter().any(|own| part.solved_for(own).is_some() && self.state.is_innermost(own, cx));
            new.retain(|own| !part.mentions(own));
            if !is_definition
                && undecided(view.entails(&part, &mut self.prover, &budget.millis(EAGER_MILLIS)), cx)? == Ok(true)
            {
                continue;
            }
            needs_check |= !is_definition;
            if let Some(scope) = self.state.scopes.back_mut() {
                scope.learn(&part, &mut Work::new(&mut self.prover, &budget))?;
                scope.added.push_back(part);
            }
        }
        if needs_check { self.check_scopes_eagerly(cx) } else { Ok(true) }
    }

    fn check_scopes_eagerly(&mut self, cx: &mut Context) -> Result<bool, Fault> {
        let closed = self.close_all(&self.budget(cx).millis(EAGER_MILLIS), cx);
        let closed = undecided(closed, cx)?;
        if !matches!(closed, Ok(Closed::Holds | Closed::Fails)) {
            cx.check_later();
        }
        Ok(closed != Ok(Closed::Fails))
    }

    /// Passes on a fact that has come to hold outside every scope.
    pub(super) fn tell_scopes(&mut self, fact: &Expr, cx: &mut Context) -> Result<bool, Fault> {
        if self.state.scopes.is_empty() {
            return Ok(true);
        }
        let budget = self.budget(cx);
        self.state
            .scopes
            .iter_mut()
            .try_for_each(|scope| scope.learn(fact, &mut Work::new(&mut self.prover, &budget)))?;
        self.check_scopes_eagerly(cx)
    }
}
