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
            self.count_hypothesis(1);
            self.symbol_choices.resize(scope as usize, 0);
            self.symbol_choices.push(self.choice_height());
            self.with_solver(domain, |solver, cx| solver.symbol(symbol, &of_type, cx).map(|()| true))?;
        }
        Ok((Cell::symbol(symbol), state))
    }

    /// Whether a choice point made in a typed symbol's scope would take a failure to mean that there is no proof.
    pub(super) fn has_fallback_within(&self, symbol: Symbol) -> bool {
        let first = self.symbol_choices.get(symbol.scope() as usize).copied().unwrap_or(usize::MAX);
        self.choices.iter().skip(first).any(|choice| match fetch(choice.alternative) {
            Op::Retry { live, .. } | Op::Trust { live } => live.is_fallback,
            other => matches!(other, Op::Stop(_)),
        })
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

    fn count_hypothesis(&mut self, change: isize) {
        self.heap
            .set_counter(Register::Hypotheses, self.heap.counter(Register::Hypotheses).wrapping_add_signed(change));
    }

    fn close_solver_scope(&mut self, domain: usize) -> Result<bool> {
        // What other solvers know of the scope's variables must be closed over too.
        if !self.share_constraints()? {
            return Ok(false);
        }
        self.count_hypothesis(-1);
        self.with_solver(domain, |solver, cx| solver.discharge(cx))
    }

    pub fn open_hypothesis(&mut self, hypothesis: Cell) -> Result<bool> {
        let View::Foreign(name, body) = self.heap.view(hypothesis) else {
            return Err(self.type_error("foreign_term", hypothesis));
        };
        let domain = self.domain_named(name)?;
        let atom = self.show_to(domain, self.heap.at(body));
        self.count_hypothesis(1);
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
