//! Hypotheses and typed symbols, after Leach, Nieva and Rodríguez-Artalejo (2001).
//!
//! A scope collects the constraints that its goal adds. Closing it turns them into one constraint for the scope
//! around it: `H ⇒ C` for a hypothesis, and `∀x ∃y. C` for a symbol x and the variables y that were made inside.

use super::solver::{Smt, State, undecided};
use crate::prover::Budget;
use crate::prover::functions::Functions;
use crate::prover::logic::{Expr, Name, Sort};
use crate::prover::{Store, Work};
use crate::solver::Context;
use crate::{Fault, Symbol};

/// How many milliseconds each test of a new constraint gets.
pub(super) const EAGER_MILLIS: u64 = 500;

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
    /// Whether a test under this hypothesis has got as far as it has only by constraining a variable from outside.
    has_presumed: bool,
    /// The argument and the result of the last call of `is_sure` in this scope.
    pub is_sure: Option<(usize, bool)>,
}

impl State {
    /// What holds at this point of the proof.
    pub fn view(&self) -> Option<&Store> {
        self.view_outside(self.scopes.len())
    }

    /// What holds around the scope at a position.
    pub fn view_outside(&self, position: usize) -> Option<&Store> {
        position.checked_sub(1).map_or(Some(&self.store), |outer| self.scopes[outer].view.as_ref())
    }

    /// The position of the innermost hypothesis among the outermost `count` scopes.
    pub fn hypothesis_below(&self, count: usize) -> Option<usize> {
        (0..count).rfind(|&position| self.scopes[position].hypothesis().is_some())
    }

    /// Whether a variable may depend on every symbol in scope.
    fn is_innermost(&self, variable: &Expr, cx: &Context) -> bool {
        self.scopes.iter().rev().find_map(Scope::symbol).is_none_or(|symbol| is_inside(variable, symbol, cx))
    }
}

fn open_test() -> Fault {
    Fault::unknown("a test under forall or a hypothesis depends on a variable from outside that has no value yet")
}

fn is_inside(variable: &Expr, symbol: Symbol, cx: &Context) -> bool {
    matches!(variable.name(), Some(Name::Engine(engine_var)) if cx.may_depend(engine_var, symbol))
}

impl Scope {
    pub fn symbol(&self) -> Option<Symbol> {
        if let Opened::Symbol(symbol, _) = self.opened { Some(symbol) } else { None }
    }

    /// The variable that stands for its symbol.
    pub fn arbitrary(&self) -> Option<&Expr> {
        if let Opened::Symbol(_, arbitrary) = &self.opened { Some(arbitrary) } else { None }
    }

    pub fn hypothesis(&self) -> Option<&Expr> {
        if let Opened::Hypothesis(hypothesis) = &self.opened { Some(hypothesis) } else { None }
    }

    fn close(&self, inner: Expr, store: &mut Store, functions: &Functions, cx: &Context) -> Expr {
        let body = store.normalise(&Expr::all(self.added.iter().cloned().chain([inner])));
        match &self.opened {
            Opened::Hypothesis(hypothesis) => hypothesis.implies(&body),
            Opened::Symbol(symbol, arbitrary) => {
                let locals: Vec<Expr> =
                    body.variables().into_iter().filter(|variable| is_inside(variable, *symbol, cx)).collect();
                let body = if functions.is_pure(&body) { body } else { functions.inlined(&body) };
                let (body, locals) = body.eliminate(&locals);
                let body = body.over_unspecified(true, |part| locals.iter().any(|local| part.mentions(local)));
                let body = Expr::exists(&locals, &body).over_unspecified(true, |_| true);
                Expr::forall(std::slice::from_ref(arbitrary), &body)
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
        let (added, view) = (im::Vector::new(), self.state.view().cloned());
        let scope = Scope { opened, added, view, has_presumed: false, is_sure: None };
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
        scope.close(Expr::truth(true), store, self.prover.evaluator.functions(), cx)
    }

    /// For each scope from a position on, the constraint that it would leave to the one around it.
    fn closed_from(&mut self, first: usize, cx: &Context) -> Vec<Expr> {
        let (State { scopes, store, .. }, functions) = (&mut self.state, self.prover.evaluator.functions());
        let mut closed = Vec::new();
        for scope in scopes.iter().skip(first).rev() {
            closed.push(scope.close(closed.last().cloned().unwrap_or(Expr::truth(true)), store, functions, cx));
        }
        closed.reverse();
        closed
    }

    /// What the open scopes ask for, as a formula about one value of each symbol.
    pub(super) fn claim_about_symbols(&self, cx: &Context) -> Expr {
        self.state.scopes.iter().rev().fold(Expr::truth(true), |inner, scope| {
            let body = Expr::all(scope.added.iter().cloned().chain([inner]));
            match &scope.opened {
                Opened::Hypothesis(hypothesis) => hypothesis.implies(&body),
                Opened::Symbol(symbol, _) => {
                    let locals = body.variables().into_iter().filter(|variable| is_inside(variable, *symbol, cx));
                    Expr::exists(&locals.collect::<Vec<_>>(), &body)
                }
            }
        })
    }

    /// What would come of closing every scope now.
    fn close_all(&mut self, budget: &Budget, cx: &Context) -> Result<Closed, Fault> {
        let (closed, depth) = (self.closed_from(0, cx), cx.fallback_depth());
        let (state @ State { scopes, .. }, prover) = (&self.state, &mut self.prover);
        // Whether the scopes from this one on can be closed for some values of the symbols around them.
        let mut may_close = |position: usize| {
            let formula = closed.get(position).cloned().unwrap_or(Expr::truth(true));
            let view = state.view_outside(position);
            view.map_or(Ok(false), |view| Ok::<_, Fault>(view.with(&formula, prover, budget)?.is_some()))
        };
        // A test under a hypothesis takes that as true, so it can't pass by making it false.
        let is_tested = state.hypothesis_below(depth).is_some();
        if is_tested && !may_close(depth)? {
            return Ok(Closed::Fails);
        }
        if may_close(0)? {
            return Ok(Closed::Holds);
        }
        let symbols: Vec<usize> = (0..depth).filter(|&position| scopes[position].symbol().is_some()).collect();
        let Some((&outermost, inner)) = symbols.split_first() else { return Ok(Closed::Fails) };
        if !is_tested && !may_close(depth)? {
            return Ok(Closed::Fails);
        }
        for &position in inner.iter().rev() {
            if !may_close(position)? {
                return Ok(Closed::HoldsForSome(position));
            }
        }
        Ok(Closed::HoldsForSome(outermost))
    }

    /// Whether the pending test holds for some values of the symbols from a position on, whatever the values of the
    /// variables outside. If not, it may fail for all of them once those are known.
    fn always_holds_for_some(&mut self, position: usize, budget: &Budget, cx: &Context) -> Result<bool, Fault> {
        let depth = cx.fallback_depth();
        let inner = self.closed_from(depth, cx).into_iter().next();
        let around = self.state.scopes.iter().take(depth).skip(position);
        let facts = around.flat_map(|scope| scope.hypothesis().into_iter().chain(&scope.added)).cloned().chain(inner);
        let facts = Expr::all(facts);
        let facts = self.state.store.normalise(&facts);
        let is_outer =
            |variable: &Expr| matches!(variable.name(), Some(Name::Engine(var)) if !cx.is_inside(var, position));
        let (outer, chosen): (Vec<Expr>, Vec<Expr>) = facts.variables().into_iter().partition(is_outer);
        match self.state.view_outside(position).filter(|_| !outer.is_empty()) {
            Some(outside) => outside.entails(&Expr::exists(&chosen, &facts), &mut self.prover, budget),
            None => Ok(true),
        }
    }

    pub(super) fn check_scopes(&mut self, budget: &Budget, cx: &Context) -> Result<bool, Fault> {
        match self.close_all(budget, cx)? {
            Closed::HoldsForSome(scope) if self.always_holds_for_some(scope, budget, cx)? => Err(cx.abandon(scope)),
            Closed::HoldsForSome(_) => Err(open_test()),
            Closed::Holds if self.state.scopes.iter().any(|scope| scope.has_presumed) => Err(open_test()),
            closed => Ok(closed == Closed::Holds),
        }
    }

    pub(super) fn impose_in_scope(&mut self, formula: &Expr, new: &[Expr], cx: &mut Context) -> Result<bool, Fault> {
        let (budget, mut new, mut needs_check) = (self.budget(cx), new.to_vec(), false);
        let tested = self.state.hypothesis_below(cx.fallback_depth()).filter(|_| cx.is_in_test());
        let before = tested.map(|position| self.closed_from(position, cx).swap_remove(0));
        for part in formula.flattened() {
            let Some(view) = self.state.view() else { break };
            // A variable that nothing else mentions can always take the value that an equation gives it.
            let is_definition =
                new.iter().any(|variable| part.solved_for(variable).is_some() && self.state.is_innermost(variable, cx));
            new.retain(|variable| !part.mentions(variable));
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
        if !needs_check || !self.check_scopes_eagerly(cx)? {
            return Ok(!needs_check);
        }
        if let Some((position, before)) = tested.zip(before)
            && self.asks_more(position, &before, cx)?
        {
            self.state.scopes[position].has_presumed = true;
            cx.check_later();
        }
        Ok(true)
    }

    /// Whether the scope at a position now asks more of the variables outside it than it did `before`.
    fn asks_more(&mut self, position: usize, before: &Expr, cx: &Context) -> Result<bool, Fault> {
        let (now, budget) = (self.closed_from(position, cx).swap_remove(0), self.budget(cx).millis(EAGER_MILLIS));
        let is_local =
            |variable: &Expr| matches!(variable.name(), Some(Name::Engine(var)) if cx.is_inside(var, position));
        let locals: Vec<Expr> = now.variables().into_iter().filter(is_local).collect();
        let Some(outside) = self.state.view_outside(position) else { return Ok(false) };
        let is_implied = outside.entails(&before.implies(&Expr::exists(&locals, &now)), &mut self.prover, &budget);
        Ok(undecided(is_implied, cx)? != Ok(true))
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
