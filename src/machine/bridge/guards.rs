//! The rule for scopes: a constraint made under `forall X:T` or `{H} => G` is closed over X and guarded by H.
//!
//! The solver that owns a scope sees to that for its own constraints. Another solver's goal goes one of three ways:
//!
//! - to that solver, if the scope makes no difference to it;
//! - to the scope's owner, if the solver can restate it;
//! - on hold (see `postponed.rs`), until one of those is so or the branch is given up as unknown.

use super::postponed::Mode;
use super::scopes::Scope;
use crate::machine::Machine;
use crate::solver::{Guard, Restated};
use crate::syntax::Quantified;
use crate::term::{Atom, Cell, Fault, Register, Result, Term, deeper};

impl Machine {
    /// Applies the rule to a domain's goal, which the solver would see as `shown`. Returns whether the goal holds, or
    /// `None` if the solver is to take it as usual.
    #[inline]
    pub(super) fn divert(&mut self, domain: usize, goal: Cell, shown: Option<&Term>) -> Result<Option<bool>> {
        if self.is_scoped() { self.divert_in_scope(domain, goal, shown) } else { Ok(None) }
    }

    fn divert_in_scope(&mut self, domain: usize, goal: Cell, shown: Option<&Term>) -> Result<Option<bool>> {
        if self.scopes().all(|scope| scope.owner == domain) {
            return Ok(None);
        }
        let (owner, guard) = match (self.guard_for(domain, goal)?, self.stray_symbol_owner(domain, goal)) {
            (Some(found), _) => found,
            (None, Some(owner)) => (owner, Guard::Needed),
            (None, None) => {
                self.note_unguarded(domain, goal);
                return Ok(None);
            }
        };
        self.solvers.note_told(domain);
        let name = self.solvers.name(owner);
        let restated = shown.map(|shown| self.ask_solver(domain, |solver, cx| solver.restate(shown, name, cx)));
        Ok(Some(match restated.transpose()? {
            Some(Restated::Query) => return Ok(None),
            // A goal known to be false just fails, which keeps the search finite. The case that the hypothesis is false
            // too is tried on backtracking. A retried goal has no such choice point, so it posts `false` instead.
            Some(Restated::Known(holds)) if holds || self.solvers.mode != Mode::Retrying => holds,
            Some(Restated::Known(_)) => self.post_now(owner, &false.into())?,
            Some(Restated::Atom(atom)) => self.post_now(owner, &atom)? && !self.is_vacuous(domain, goal)?,
            _ => {
                if guard != Guard::Contradictory {
                    self.postpone(goal);
                }
                true
            }
        }))
    }

    /// Whether the branch now holds only where its hypothesis is false, a case that backtracking covers. Going on would
    /// make every constraint hold, so a recursion that relies on one failing would never end.
    fn is_vacuous(&mut self, domain: usize, goal: Cell) -> Result<bool> {
        let is_covered = self.solvers.mode == Mode::Searching && self.covers_false_hypothesis();
        Ok(is_covered && matches!(self.guard_for(domain, goal)?, Some((_, Guard::Contradictory))))
    }

    /// The other domain whose hypotheses must guard a constraint on a term's variables, if there is one.
    pub(super) fn guard_for(&mut self, domain: usize, term: Cell) -> Result<Option<(usize, Guard)>> {
        if self.solvers.mode == Mode::Probing {
            return Ok(None);
        }
        let mut asked = 1 << domain;
        // A solver answers for all its open hypotheses at once, so each is asked only for its innermost.
        for scope in self.scopes().filter(Scope::is_hypothesis).collect::<Vec<_>>() {
            if asked >> scope.owner & 1 != 0 {
                continue;
            }
            asked |= 1 << scope.owner;
            let variables = self.heap.variables(term);
            let outer: Vec<Cell> = variables.iter().copied().filter(|&variable| !scope.holds(variable)).collect();
            // Variables that exist only under the hypothesis may be constrained outright, unless its solver has them.
            let is_known = |&variable: &Cell| self.watchers_of(variable) >> scope.owner & 1 != 0;
            if outer.is_empty() && !variables.is_empty() && !variables.iter().any(is_known) {
                continue;
            }
            let outer: Vec<_> = outer.into_iter().map(|variable| self.enrol(variable)).collect();
            match self.ask_solver(scope.owner, |solver, cx| solver.guard(&outer, cx))? {
                Guard::Needless => {}
                guard => return Ok(Some((scope.owner, guard))),
            }
        }
        Ok(None)
    }

    /// Whether a value that this domain gave to a term's variables would hold only under a hypothesis.
    pub fn is_guarded(&mut self, domain: Atom, term: Cell) -> Result<bool> {
        let variables = if self.is_scoped() { self.heap.variables(term) } else { Vec::new() };
        if variables.is_empty() {
            return Ok(false);
        }
        let domain = self.domain_named(domain)?;
        let others = variables.iter().fold(0, |set, &variable| set | self.watchers_of(variable)) & !(1 << domain);
        let is_held = self.scopes().any(|scope| scope.is_hypothesis() && others >> scope.owner & 1 != 0);
        Ok(is_held || self.guard_for(domain, term)?.is_some())
    }

    /// If a term holds another solver's typed symbol, which this domain would mistake for a constant, that solver.
    pub(super) fn stray_symbol_owner(&self, domain: usize, term: Cell) -> Option<usize> {
        let mut found = None;
        if self.is_scoped() && !self.solvers.domain(domain).takes_symbols {
            self.heap.each_open_part(term, |part| {
                found = part.as_symbol().and_then(|symbol| symbol.owner()).filter(|&owner| owner != domain);
                found.is_none()
            });
        }
        found
    }

    /// Prepares to bind a constrained variable under a hypothesis. If the binding must hold only there, the
    /// hypothesis's solver is told the variable's type, so that the equation goes to it.
    pub(super) fn guard_binding(&mut self, variable: Cell) -> Result<bool> {
        let Some(limiter) = self.limiters(variable).next().filter(|_| self.is_scoped()) else { return Ok(true) };
        let Some((owner, _)) = self.guard_for(limiter, variable)? else { return Ok(true) };
        let variable = self.enrol(variable);
        self.declare_known_types(owner, &variable.into())
    }

    fn note_unguarded(&mut self, domain: usize, goal: Cell) {
        if self.scopes().any(|scope| scope.is_hypothesis() && scope.owner != domain) {
            let entry = self.heap.cons(Cell::count(self.unguarded_count() + 1), goal);
            let all = self.heap.cons(entry, self.heap.register(Register::Unguarded));
            self.heap.set_register(Register::Unguarded, all);
        }
    }

    pub(super) fn unguarded_count(&self) -> usize {
        let newest = self.heap.items(self.heap.register(Register::Unguarded)).next();
        newest.map_or(0, |entry| self.heap.at(entry.address()).index())
    }

    /// The goals that other solvers have taken outright since a scope opened.
    pub(super) fn unguarded_in(&self, scope: Scope) -> impl Iterator<Item = Cell> {
        let entries = self.heap.items(self.heap.register(Register::Unguarded));
        entries.take(self.unguarded_count() - scope.unguarded).map(|entry| self.heap.load(entry.address() + 1))
    }

    /// False if a variable that was constrained outright under a hypothesis can be reached from outside it.
    pub(super) fn is_guarded_throughout(&self, scope: Scope) -> bool {
        let stays_inside = |part: Cell| !part.is_ref() || scope.holds(part);
        self.solvers.mode != Mode::Probing
            && self.unguarded_in(scope).all(|goal| self.heap.each_open_part(goal, stays_inside))
    }

    /// Restates a hypothesis for `deputy`, the domain that `Domain::assumed_by` named to assume it.
    pub(super) fn restated_hypothesis(&mut self, domain: usize, atom: &Term, deputy: Atom) -> Result<Cell> {
        let restated = self.restated_formula(domain, atom, deputy)?;
        Ok(self.take_from_solver(&Term::foreign(deputy, restated)))
    }

    /// Restates each atom of a hypothesis that may have conditions and quantifiers.
    fn restated_formula(&mut self, domain: usize, formula: &Term, deputy: Atom) -> Result<Term> {
        let mut inner = |part: &Term| deeper(|| self.restated_formula(domain, part, deputy));
        if let Some(Quantified { universal, binders, body }) = Quantified::of(formula) {
            let binders = binders.into_iter().map(|(variable, of_type)| (variable, of_type.cloned()));
            return Ok(Quantified::term(universal, binders, inner(body)?));
        }
        if let Some((connective @ ("=>" | ","), [left, right])) = formula.parts() {
            return Ok(Term::compound(connective, [inner(left)?, inner(right)?]));
        }
        match self.ask_solver(domain, |solver, cx| solver.restate(formula, deputy, cx))? {
            Restated::Atom(atom) => Ok(atom),
            Restated::Known(holds) => Ok(holds.into()),
            _ => Err(Fault::domain_error("hypothesis", formula)),
        }
    }
}
