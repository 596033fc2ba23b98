//! Symbols, typed variables and hypotheses: the scopes that goals open and close.

use super::Machine;
use super::op::Op;
use super::run::fetch;
use crate::term::{Atom, Cell, Fault, Register, Result, Symbol, Term, View};

impl Machine {
    /// Makes a symbol. Also returns the state that closing its scope needs.
    #[inline(never)]
    pub(super) fn open_symbol(&mut self, of_type: Option<Cell>) -> Result<(Cell, Cell)> {
        let (scope, state) = (self.heap.scope() + 1, self.heap.register(Register::SolverVariables));
        if scope > Cell::MAX_SCOPE {
            return Err(Fault::resource("symbols"));
        }
        let claimed = of_type.map(|of_type| self.claimant(of_type)).transpose()?;
        let symbol = Symbol::new(scope, claimed.as_ref().map(|claimed| claimed.0));
        self.heap.set_scope(scope);
        if let Some((domain, of_type)) = claimed {
            self.enter_scope(domain);
            self.with_solver(domain, |solver, cx| solver.symbol(symbol, &of_type, cx).map(|()| true))?;
        }
        Ok((Cell::symbol(symbol), state))
    }

    /// For each of a domain's open scopes, the outermost first, how many choice points are older.
    fn scope_starts(&self, domain: usize) -> Vec<usize> {
        let (mut rest, mut starts) = (self.heap.register(Register::Scopes), Vec::new());
        while rest.is_list() {
            let entry = self.heap.at(rest.address()).address();
            if self.heap.at(entry).index() == domain {
                let stamp = self.heap.at(entry + 1).address();
                starts.push(self.choices.partition_point(|choice| choice.heap as usize <= stamp));
            }
            rest = self.heap.at(rest.address() + 1);
        }
        starts.reverse();
        starts
    }

    /// Whether a choice point would take a failure to mean that there is no proof.
    fn is_fallback(&self, position: usize) -> bool {
        match fetch(self.choices[position].alternative) {
            Op::Retry { live, .. } | Op::Trust { live } => live.is_fallback,
            other => matches!(other, Op::Stop(_)),
        }
    }

    /// How many of a domain's open scopes are older than the newest such choice point.
    pub(super) fn fallback_depth(&self, domain: usize) -> usize {
        let starts = self.scope_starts(domain);
        let newest =
            starts.first().and_then(|&first| (first..self.choice_height()).rfind(|&own| self.is_fallback(own)));
        newest.map_or(0, |newest| starts.partition_point(|&start| start <= newest))
    }

    /// The oldest such choice point in one of a domain's scopes.
    pub(super) fn fallback_within(&self, domain: usize, scope: usize) -> Option<usize> {
        (*self.scope_starts(domain).get(scope)?..self.choice_height()).find(|&own| self.is_fallback(own))
    }

    pub fn close_symbol(&mut self, symbol: Cell, state: Cell) -> Result<bool> {
        let symbol = symbol.as_symbol().ok_or_else(|| self.type_error("symbol", symbol))?;
        if let Some(domain) = symbol.owner() {
            return self.close_solver_scope(domain);
        }
        // Nothing outside can reach the symbol now, so its number can serve again, unless a solver has seen it.
        if self.heap.scope() == symbol.scope() && self.heap.register(Register::SolverVariables) == state {
            self.heap.set_scope(symbol.scope() - 1);
        }
        Ok(true)
    }

    fn enter_scope(&mut self, domain: usize) {
        let stamp = self.stamp();
        let entry = self.heap.cons(Cell::count(domain), stamp);
        let open = self.heap.cons(entry, self.heap.register(Register::Scopes));
        self.heap.set_register(Register::Scopes, open);
    }

    fn close_solver_scope(&mut self, domain: usize) -> Result<bool> {
        // What other solvers know of the scope's variables must be closed over too.
        if !self.share_constraints()? {
            return Ok(false);
        }
        let open = self.heap.register(Register::Scopes);
        if !open.is_list() {
            return Err(self.domain_error("saved_state", open));
        }
        self.heap.set_register(Register::Scopes, self.heap.at(open.address() + 1));
        self.with_solver(domain, |solver, cx| solver.discharge(cx))
    }

    pub fn open_hypothesis(&mut self, hypothesis: Cell) -> Result<bool> {
        let View::Foreign(name, body) = self.heap.view(hypothesis) else {
            return Err(self.type_error("foreign_term", hypothesis));
        };
        let domain = self.domain_named(name)?;
        // What is passed on later would be taken to hold only under the hypothesis.
        if self.heap.register(Register::Scopes).is_list() && !self.share_constraints()? {
            return Ok(false);
        }
        let atom = self.show_to(domain, self.heap.at(body));
        self.enter_scope(domain);
        self.with_solver(domain, |solver, cx| solver.assume(&atom, cx).map(|()| true))
    }

    pub fn close_hypothesis(&mut self, domain: Atom) -> Result<bool> {
        let domain = self.domain_named(domain)?;
        self.close_solver_scope(domain)
    }

    /// `Term:Type`, for a variable of `exists` or of a universal rule.
    pub fn declare(&mut self, term: Cell, of_type: Cell) -> Result<bool> {
        let (domain, of_type) = self.claimant(of_type)?;
        let term = self.show_to(domain, term);
        self.with_solver(domain, |solver, cx| solver.variable(&term, &of_type, cx))
    }

    fn claimant(&mut self, of_type: Cell) -> Result<(usize, Term)> {
        let of_type = self.heap.to_tree(of_type);
        match self.solvers.claimant(&of_type) {
            Some(domain) => Ok((domain, of_type)),
            None if of_type.as_var().is_some() => Err(Fault::instantiation()),
            None => Err(Fault::message("type_error", format!("no solver knows the type {}", of_type.brief()))),
        }
    }
}
