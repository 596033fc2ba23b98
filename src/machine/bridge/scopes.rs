//! Symbols, typed variables and hypotheses: the scopes that goals open and close.

use crate::machine::Machine;
use crate::machine::code::Instruction;
use crate::machine::execution::choices::DISABLED;
use crate::machine::execution::run::fetch;
use crate::machine::op::{Next, Op};
use crate::machine::tabling::EVALUATED;
use crate::solver::Verdict;
use crate::term::{Atom, Cell, Fault, Register, Result, Symbol, Term, View};

/// An open hypothesis or typed symbol. It is kept on the heap, so that backtracking restores it.
#[derive(Clone, Copy)]
pub(in crate::machine) struct Scope {
    /// The domain whose solver opened it.
    pub owner: usize,
    /// A variable made when the scope opened. Comparing with it tells which variables and choice points are older.
    pub stamp: Cell,
    /// The hypothesis as a foreign term, or `Symbol:Type`.
    pub opened: Cell,
    /// How many goals `Register::Unguarded` held as it opened.
    pub unguarded: usize,
}

impl Scope {
    pub fn is_hypothesis(&self) -> bool {
        self.opened.is_interpreted()
    }

    /// Whether an unbound variable was made in this scope, and is still out of reach from outside.
    pub fn holds(&self, variable: Cell) -> bool {
        variable.scope() >= self.stamp.scope()
    }
}

/// What is left to try when a goal has no proof under a hypothesis: the hypothesis may be false.
static VACUOUS: Instruction = Instruction::new(Op::Resume(|machine| {
    machine.pop_choice();
    let owner = machine.innermost_scope().owner;
    let is_false = machine.tell_solver(owner, |solver, cx| solver.refute(cx))?;
    Ok((is_false && machine.unify_term(machine.argument(1), &true.into())?).into())
}));

impl Machine {
    #[inline]
    pub(in crate::machine) fn is_scoped(&self) -> bool {
        self.heap.register(Register::Scopes) != Cell::NIL
    }

    /// The open scopes, the innermost first.
    pub(in crate::machine) fn scopes(&self) -> impl Iterator<Item = Scope> {
        self.heap.items(self.heap.register(Register::Scopes)).map(|record| {
            let [owner, stamp, opened, unguarded] = [1, 2, 3, 4].map(|field| self.heap.load(record.address() + field));
            Scope { owner: owner.index(), stamp, opened, unguarded: unguarded.index() }
        })
    }

    /// One domain's open scopes, the outermost first.
    pub(super) fn scopes_of(&self, domain: usize) -> Vec<Scope> {
        let mut scopes: Vec<Scope> = self.scopes().filter(|scope| scope.owner == domain).collect();
        scopes.reverse();
        scopes
    }

    fn innermost_scope(&self) -> Scope {
        self.scopes().next().expect("compiled code closes only the scopes that it opened")
    }

    /// Makes the variables to come newer than all before, and returns their scope.
    fn next_scope(&mut self) -> Result<u32> {
        let scope = self.heap.scope() + 1;
        if scope > Cell::MAX_SCOPE {
            return Err(Fault::resource("symbols"));
        }
        self.heap.set_scope(scope);
        Ok(scope)
    }

    fn enter_scope(&mut self, owner: usize, opened: Cell) {
        let fields = [Cell::count(owner), self.stamp(), opened, Cell::count(self.unguarded_count())];
        let record = self.heap.compound(Atom::TUPLE, &fields);
        let open = self.heap.cons(record, self.heap.register(Register::Scopes));
        self.heap.set_register(Register::Scopes, open);
    }

    /// Closes the innermost hypothesis or typed symbol.
    pub fn close_scope(&mut self) -> Result<bool> {
        let scope = self.innermost_scope();
        // What other solvers know of the scope's variables must be closed over too.
        if !((scope.is_hypothesis() || self.retry_postponed()?) && self.share_constraints()?) {
            return Ok(false);
        }
        self.wrap_postponed(scope);
        if self.leaves_attributes(scope) {
            self.lose_constraint();
        }
        let open = self.heap.register(Register::Scopes);
        self.heap.set_register(Register::Scopes, self.heap.at(open.address() + 1));
        if !self.is_scoped() {
            self.heap.set_register(Register::Unguarded, Cell::ZERO);
        }
        self.tell_solver(scope.owner, |solver, cx| solver.discharge(cx))
    }

    /// Makes a symbol. Also returns the state that closing its scope needs.
    #[inline(never)]
    pub(in crate::machine) fn open_symbol(&mut self, of_type: Option<Cell>) -> Result<(Cell, Cell)> {
        let state = self.heap.register(Register::SolverVariables);
        let claimed = of_type.map(|of_type| self.claimant(of_type)).transpose()?;
        let symbol = Symbol::new(self.next_scope()?, claimed.as_ref().map(|claimed| claimed.0));
        if let (Some((domain, claimed)), Some(of_type)) = (claimed, of_type) {
            let opened = self.heap.compound(Atom::COLON, &[Cell::symbol(symbol), of_type]);
            self.enter_scope(domain, opened);
            self.tell_solver(domain, |solver, cx| solver.symbol(symbol, &claimed, cx).map(|()| true))?;
        }
        Ok((Cell::symbol(symbol), state))
    }

    pub fn close_symbol(&mut self, symbol: Cell, state: Cell) -> Result<bool> {
        let symbol = symbol.as_symbol().ok_or_else(|| self.type_error("symbol", symbol))?;
        if symbol.owner().is_some() {
            return self.close_scope();
        }
        // Nothing outside can reach the symbol now, so its number can serve again, unless a solver has seen it.
        if self.heap.scope() == symbol.scope() && self.heap.register(Register::SolverVariables) == state {
            self.heap.set_scope(symbol.scope() - 1);
        }
        Ok(true)
    }

    pub(super) fn open_hypothesis(&mut self, hypothesis: Cell) -> Result<bool> {
        let View::Foreign(name, body) = self.heap.view(hypothesis) else {
            return Err(self.type_error("foreign_term", hypothesis));
        };
        let domain = self.domain_named(name)?;
        let atom = self.show_to(domain, self.heap.at(body));
        if let Some(deputy) = self.solvers.domain(domain).deputy {
            let restated = self.restated_hypothesis(domain, &atom, deputy)?;
            return self.open_hypothesis(restated);
        }
        // What is passed on later would be taken to hold only under the hypothesis.
        if !(self.declare_known_types(domain, &atom)? && self.share_constraints()?) {
            return Ok(false);
        }
        self.next_scope()?;
        self.enter_scope(domain, hypothesis);
        self.tell_solver(domain, |solver, cx| solver.assume(&atom, cx).map(|()| true))
    }

    /// Assumes the first argument. On backtracking it makes that false instead, and binds the second to `true`.
    pub fn assume_or_refute(&mut self) -> Result<Next> {
        let holds = self.open_hypothesis(self.argument(0))?;
        if holds {
            self.push_choice(&VACUOUS, 2);
        }
        Ok(holds.into())
    }

    /// Hears that the goal under the innermost hypothesis has a proof. If that proof is guarded throughout, it
    /// already covers the case that the hypothesis is false.
    pub fn note_proof(&mut self) -> Result<bool> {
        let scope = self.innermost_scope();
        if self.unguarded_in(scope).next().is_some() && self.check_solvers()? == Verdict::Unsat {
            return Ok(false);
        }
        let position = self.choices_before(scope);
        if self.exec.has_choice(position, &VACUOUS) && self.is_guarded_throughout(scope) {
            self.exec.choices[position].alternative = &DISABLED;
            if position + 1 == self.choice_height() {
                self.pop_choice();
            }
        }
        Ok(true)
    }

    /// Whether the case that the innermost hypothesis is false is still to be tried, or had a proof. A cut removes it.
    pub(super) fn covers_false_hypothesis(&self) -> bool {
        let position = self.scopes().find(Scope::is_hypothesis).map(|scope| self.choices_before(scope));
        position.is_some_and(|at| self.exec.has_choice(at, &VACUOUS) || self.exec.has_choice(at, &DISABLED))
    }

    fn choices_before(&self, scope: Scope) -> usize {
        self.exec.choices.partition_point(|choice| choice.heap as usize <= scope.stamp.address())
    }

    /// Whether a choice point is a fallback: an else branch or the like, which takes a failure to mean that there is no
    /// proof.
    pub(in crate::machine) fn is_fallback(&self, position: usize) -> bool {
        match fetch(self.exec.choices[position].alternative) {
            Op::Retry { live, .. } | Op::Trust { live } => live.is_fallback,
            // A table is filled as by `findall/3`.
            other => matches!(other, Op::Stop(_)) || std::ptr::eq(other, &EVALUATED.op),
        }
    }

    /// How many of a domain's open scopes are older than the newest fallback, and whether that is the program's own,
    /// as opposed to the start of a proof that a solver asked for.
    pub(super) fn fallback_depth(&self, domain: usize) -> (usize, bool) {
        let starts: Vec<usize> = self.scopes_of(domain).into_iter().map(|scope| self.choices_before(scope)).collect();
        let newest = starts.first().and_then(|&first| (first..self.choice_height()).rfind(|&at| self.is_fallback(at)));
        let is_programs = |at: usize| !matches!(fetch(self.exec.choices[at].alternative), Op::Stop(_));
        newest.map_or((0, false), |newest| (starts.partition_point(|&start| start <= newest), is_programs(newest)))
    }

    /// The oldest fallback in one of a domain's scopes.
    pub(super) fn fallback_within(&self, domain: usize, scope: usize) -> Option<usize> {
        (self.choices_before(*self.scopes_of(domain).get(scope)?)..self.choice_height())
            .find(|&at| self.is_fallback(at))
    }

    /// `Term:Type`, for a variable of `exists` or of a universal rule.
    pub fn declare(&mut self, term: Cell, of_type: Cell) -> Result<bool> {
        let (domain, of_type) = self.claimant(of_type)?;
        let term = self.show_to(domain, term);
        self.tell_solver(domain, |solver, cx| solver.variable(&term, &of_type, cx))
    }

    /// Tells a solver the types that other solvers give to the variables of a term, if it claims those types.
    pub(super) fn declare_known_types(&mut self, domain: usize, term: &Term) -> Result<bool> {
        if !self.solvers.domain(domain).typed {
            return Ok(true);
        }
        for variable in term.variables() {
            let watchers = self.cell_of(variable).map_or(0, |cell| self.watchers_of(cell));
            if watchers >> domain & 1 == 0
                && let Some(of_type) = self.type_of(&variable.into())
                && self.solvers.solver(domain).claims(&of_type)
                && !self.tell_solver(domain, |solver, cx| solver.variable(&variable.into(), &of_type, cx))?
            {
                return Ok(false);
            }
        }
        Ok(true)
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
