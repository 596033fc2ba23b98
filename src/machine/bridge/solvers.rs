//! Keeps the solvers in step with the search.
//!
//! Backtracking does nothing for them. It only restores a register that says how many levels are open, and the
//! surplus is popped when a solver is next needed. A solver is pushed only when it is used under a new choice point.
//!
//! `tell_solver` calls a method that may add constraints, and `ask_solver` one that only reads them. Both then carry
//! out the effects that the solver requested through its `Context`. Their `_queuing` forms leave those in the queue,
//! for a caller that is working it off already.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::postponed::Mode;
use crate::calculus::Key;
use crate::machine::Machine;
use crate::machine::database::modules::Space;
use crate::machine::database::program::Definition;
use crate::machine::op::Next;
use crate::machine::source::Place;
use crate::solver::{Context, Domain, Effect, Hub, SEXP, Shortcuts, Solver, Verdict};
use crate::term::{Atom, Cell, Fault, Internal, Register, Result, Term, View};

/// Sets of domains are the bits of a small integer.
const MAX_DOMAINS: usize = 58;
/// The position of the term domain, which has `dif/2`.
pub(in crate::machine) const TERMS: usize = 0;
/// A guess at what a solver spends on a variable or a level, so that runaway constraints meet the memory limit.
const BYTES_EACH: usize = 512;

struct Slot {
    domain: Domain,
    /// `None` until first use, and while one of its methods runs.
    solver: Option<Box<dyn Solver>>,
    has_declarations: bool,
    /// The value of `constraints_made` after it was last given a constraint.
    last_told: usize,
}

#[derive(Default)]
pub(crate) struct Solvers {
    slots: Vec<Slot>,
    /// How many domains the engine started with.
    pub standard_domains: usize,
    pub hub: Hub,
    /// The domain of each open level.
    pub(super) levels: Vec<usize>,
    /// For each variable that solvers know, `'$tuple'(Variable, Number, Watchers, Attributes)`.
    pub(in crate::machine) variables: Vec<Cell>,
    pub(in crate::machine) effects: VecDeque<(usize, Effect)>,
    /// The goals that the running `add` or `call` has offered.
    pub(in crate::machine) offered: Option<Vec<Term>>,
    pub(in crate::machine) mode: Mode,
    /// Counts the constraints that solvers have been given or that were postponed, on any branch.
    pub(in crate::machine) constraints_made: usize,
    /// The place of each declaration that solvers have been given.
    pub declarations: Vec<Option<Place>>,
}

pub(super) fn members(set: usize) -> impl Iterator<Item = usize> {
    (0..usize::BITS as usize - set.leading_zeros() as usize).filter(move |member| set >> member & 1 != 0)
}

impl Solvers {
    pub fn domains(&self) -> impl Iterator<Item = &Domain> {
        self.slots.iter().map(|slot| &slot.domain)
    }

    pub fn name(&self, domain: usize) -> Atom {
        self.slots[domain].domain.name
    }

    pub(in crate::machine) fn domain(&self, domain: usize) -> &Domain {
        &self.slots[domain].domain
    }

    /// A solver, unless it has not started or one of its methods is running.
    pub(super) fn idle(&self, domain: usize) -> Option<&dyn Solver> {
        self.slots[domain].solver.as_deref()
    }

    /// Notes that the next constraint to be counted comes from a goal of this domain.
    pub(super) fn note_told(&mut self, domain: usize) {
        self.slots[domain].last_told = self.constraints_made + 1;
    }

    /// Whether a domain is not a standard one, and has been given a constraint since so many had been made.
    pub(super) fn is_added_and_told(&self, domain: usize, since: usize) -> bool {
        domain >= self.standard_domains && self.slots[domain].last_told > since
    }

    pub fn position(&self, name: Atom) -> Option<usize> {
        self.domains().position(|domain| domain.name == name)
    }

    pub(in crate::machine) fn bytes(&self) -> usize {
        (self.variables.len() + self.levels.len()) * BYTES_EACH
    }

    pub(super) fn solver(&mut self, domain: usize) -> &mut Box<dyn Solver> {
        let Slot { domain, solver, .. } = &mut self.slots[domain];
        solver.get_or_insert_with(|| (domain.start)())
    }

    pub(in crate::machine) fn take(&mut self, domain: usize) -> Box<dyn Solver> {
        let slot = &mut self.slots[domain];
        slot.solver.take().unwrap_or_else(|| (slot.domain.start)())
    }

    pub(in crate::machine) fn put(&mut self, domain: usize, solver: Box<dyn Solver>) {
        self.slots[domain].solver = Some(solver);
    }

    /// The newest domain that claims a type.
    pub(super) fn claimant(&mut self, of_type: &Term) -> Option<usize> {
        (0..self.slots.len())
            .rev()
            .find(|&domain| self.slots[domain].domain.typed && self.solver(domain).claims(of_type))
    }
}

impl Machine {
    pub fn add_domain(&mut self, domain: Domain) -> Result<()> {
        let position = self.solvers.slots.len();
        if self.solvers.position(domain.name).is_some() || domain.name.as_str() == SEXP {
            return Err(Fault::message("domain_error", format!("there is already a domain named {}", domain.name)));
        }
        if position >= MAX_DOMAINS {
            return Err(Fault::resource("domains"));
        }
        for (from, to, conversion) in &domain.conversions {
            self.solvers.hub.register(*from, *to, conversion.clone());
        }
        for &key in &domain.predicates {
            let id = self.program.predicate(Space::Library, key);
            self.program[id].is_public = true;
            self.define(id, Definition::Solver(position));
            if domain.deputy.is_some() {
                self.program.note_constraint(key, domain.name);
            }
        }
        if domain.library.is_some() {
            self.program.exports.clear();
        }
        self.solvers.slots.push(Slot { domain, solver: None, has_declarations: false, last_told: 0 });
        Ok(())
    }

    pub fn domain_named(&self, name: Atom) -> Result<usize> {
        self.solvers.position(name).ok_or_else(|| Fault::existence("domain", name.into()))
    }

    pub(in crate::machine) fn shortcuts_for(&self, goal: &Term) -> Option<Shortcuts> {
        let owns = |domain: &&Domain| match goal {
            Term::Foreign(name, _) => domain.name == *name && !self.has_derivations(),
            _ => goal.callable().is_some_and(|(name, args)| domain.predicates.contains(&(name, args.len()))),
        };
        self.solvers.domains().find(owns)?.shortcuts.clone()
    }

    /// Whether some rule offers a further way to prove a solver's atom.
    pub(in crate::machine) fn has_derivations(&self) -> bool {
        let derive = self.program.find(Space::User, (Atom::DERIVE, 2));
        derive.is_some_and(|id| self.program[id].is_defined() || self.program[id].is_assumed)
    }

    pub(in crate::machine) fn synchronise_variables(&mut self) {
        self.solvers.variables.truncate(self.heap.counter(Register::SolverVariables));
    }

    /// Pops the levels that backtracking has left behind.
    pub(in crate::machine) fn synchronise(&mut self) {
        self.synchronise_variables();
        while self.solvers.levels.len() > self.heap.counter(Register::SolverLevels) {
            let domain = self.solvers.levels.pop().expect("there are levels left");
            self.solvers.solver(domain).pop();
        }
    }

    /// Whether the waiting run's constraints can make no difference to a query with variables of its own. That is known
    /// only of the standard domains.
    pub fn can_set_aside(&mut self) -> bool {
        self.synchronise();
        let is_local = |domain: usize| {
            domain < self.solvers.standard_domains
                && self.solvers.idle(domain).is_some_and(|solver| !solver.has_assumed())
        };
        self.observation.observer.is_none()
            && !self.has_postponed()
            && self.solvers.levels.iter().all(|&domain| is_local(domain))
    }

    /// A cell whose address tells which choice points are older than this moment.
    pub(super) fn stamp(&mut self) -> Cell {
        self.heap.fresh()
    }

    /// Opens a level in a solver, unless it has one since the newest choice point.
    fn open_level(&mut self, domain: usize) {
        self.synchronise();
        let stamp = self.heap.register(Register::LevelStamp);
        let is_current = stamp.is_ref() && stamp.address() >= self.heap.boundary;
        let pushed = if is_current { self.heap.counter(Register::Pushed) } else { 0 };
        if pushed >> domain & 1 == 0 {
            self.solvers.solver(domain).push();
            self.solvers.levels.push(domain);
            // A new stamp dates this level. Comparing it with the newest choice point tells when another is needed.
            if !is_current {
                let stamp = self.stamp();
                self.heap.set_register(Register::LevelStamp, stamp);
            }
            self.heap.set_counter(Register::Pushed, pushed | 1 << domain);
            self.heap.set_counter(Register::SolverLevels, self.solvers.levels.len());
            if self.solvers.levels.len().is_multiple_of(1 << 12) {
                self.heap.ask_attention();
            }
        }
    }

    /// Calls a solver's method, and leaves the effects that it requests in the queue.
    pub(super) fn ask_solver_queuing<T>(
        &mut self,
        domain: usize,
        method: impl FnOnce(&mut dyn Solver, &mut Context) -> Result<T>,
    ) -> Result<T> {
        self.open_level(domain);
        let mut solver = self.solvers.take(domain);
        let result = catch_unwind(AssertUnwindSafe(|| method(&mut *solver, &mut Context { host: self, domain })));
        // The solver holds the program's declarations, so it goes back even after a panic. If the panic came while it
        // had lent itself to the engine, the real one is in the slot already.
        self.solvers.slots[domain].solver.get_or_insert(solver);
        result.unwrap_or_else(|panic| resume_unwind(panic))
    }

    /// Calls a solver's method that may add constraints, and then carries out the effects that it requested.
    pub fn tell_solver(
        &mut self,
        domain: usize,
        method: impl FnOnce(&mut dyn Solver, &mut Context) -> Result<bool>,
    ) -> Result<bool> {
        let waiting = std::mem::take(&mut self.solvers.effects);
        let outcome = self.tell_solver_queuing(domain, method).and_then(|holds| Ok(holds && self.run_effects()?));
        self.solvers.effects = waiting;
        outcome
    }

    /// Calls a solver's method that only reads, and then makes the bindings that it asked for.
    pub fn ask_solver<T>(
        &mut self,
        domain: usize,
        method: impl FnOnce(&mut dyn Solver, &mut Context) -> Result<T>,
    ) -> Result<T> {
        let waiting = std::mem::take(&mut self.solvers.effects);
        let result = self.ask_solver_queuing(domain, method).and_then(|value| {
            // A forced value that another solver rejects shows that the branch has no solution.
            if !self.run_effects()? {
                self.mark_unchecked(MAX_DOMAINS);
            }
            Ok(value)
        });
        self.solvers.effects = waiting;
        result
    }

    /// Calls a solver's method that may add constraints, and notes what must be checked again because of them.
    pub(super) fn tell_solver_queuing(
        &mut self,
        domain: usize,
        method: impl FnOnce(&mut dyn Solver, &mut Context) -> Result<bool>,
    ) -> Result<bool> {
        let holds = self.ask_solver_queuing(domain, method)?;
        if self.heap.counter(Register::Shared) >> domain & 1 != 0 {
            self.mark_unchecked(domain);
        }
        if self.has_postponed() {
            self.mark_unchecked(TERMS);
        }
        self.solvers.note_told(domain);
        self.solvers.constraints_made += 1;
        self.note_constraint();
        Ok(holds)
    }

    pub(super) fn mark_unchecked(&mut self, domain: usize) {
        self.heap.set_counter(Register::Unchecked, self.heap.counter(Register::Unchecked) | 1 << domain);
        let stamp = self.heap.register(Register::UncheckedStamp);
        if stamp == Cell::ZERO || stamp.address() < self.heap.boundary {
            let stamp = self.stamp();
            self.heap.set_register(Register::UncheckedStamp, stamp);
        }
    }

    /// Has each solver that shares a variable pass on its constraints.
    pub fn share_constraints(&mut self) -> Result<bool> {
        let mut done = 0;
        while let Some(domain) =
            members((self.heap.counter(Register::Shared) | self.heap.counter(Register::Unchecked) & 1) & !done).next()
        {
            done |= 1 << domain;
            if !self.tell_solver(domain, |solver, cx| solver.share(cx).map(|()| true))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Decides the constraints that are not known to be satisfiable.
    pub fn check_solvers(&mut self) -> Result<Verdict> {
        if self.heap.counter(Register::Unchecked) == 0 {
            return Ok(Verdict::Sat);
        }
        let is_refuted = |machine: &Machine| machine.heap.counter(Register::Unchecked) >> MAX_DOMAINS != 0;
        if is_refuted(self) || !self.retry_postponed()? || !self.share_constraints()? {
            return Ok(Verdict::Unsat);
        }
        let mut verdict = Verdict::Sat;
        for domain in members(self.heap.counter(Register::Unchecked)) {
            match self.ask_solver(domain, |solver, cx| solver.check(cx))? {
                Verdict::Sat if !is_refuted(self) => {}
                Verdict::Unknown(reason) => verdict = Verdict::Unknown(reason),
                _ => return Ok(Verdict::Unsat),
            }
        }
        if verdict == Verdict::Sat && self.has_postponed() {
            verdict = self.check_postponed()?;
        }
        if verdict == Verdict::Sat {
            self.heap.set_counter(Register::Unchecked, 0);
            self.heap.set_counter(Register::UncheckedStamp, self.has_cleanups().into());
        }
        Ok(verdict)
    }

    /// Makes sure that the branch has a solution, before a step that backtracking can't take back.
    #[inline]
    pub fn rely(&mut self) -> Result<bool> {
        if self.heap.counter(Register::Unchecked) == 0 {
            return Ok(true);
        }
        match self.check_solvers()? {
            Verdict::Unknown(reason) => Err(Fault::unknown(reason)),
            verdict => Ok(verdict == Verdict::Sat),
        }
    }

    /// Proves a solver's atom: by adding it, and then by any rule for it.
    pub fn prove_atom(&mut self, atom: Cell, with_rules: bool) -> Result<Next> {
        if with_rules && self.has_derivations() {
            self.exec.registers[0] = atom;
            return Ok(Next::Enter(self.program.predicate(Space::Library, Internal::AddOrDerive.key())));
        }
        let offered = self.add_atom(atom)?;
        Ok(self.try_each(offered))
    }

    /// Gives a solver its atom. Returns the goals of which one must still be proved.
    pub(super) fn add_atom(&mut self, atom: Cell) -> Result<Vec<Term>> {
        let View::Foreign(name, body) = self.heap.view(atom) else { return Err(self.type_error("foreign_term", atom)) };
        let domain = self.domain_named(name)?;
        let shown = self.show_to(domain, self.heap.at(body));
        self.with_alternatives(domain, atom, &shown, |solver, cx| solver.add(&shown, cx))
    }

    /// Like `add_atom`, for a goal of one of the domain's predicates.
    pub(in crate::machine) fn call_domain_predicate(&mut self, domain: usize, goal: Cell) -> Result<Vec<Term>> {
        let shown = self.show_to(domain, goal);
        self.with_alternatives(domain, goal, &shown, |solver, cx| solver.call(&shown, cx))
    }

    fn with_alternatives(
        &mut self,
        domain: usize,
        goal: Cell,
        shown: &Term,
        method: impl FnOnce(&mut dyn Solver, &mut Context) -> Result<bool>,
    ) -> Result<Vec<Term>> {
        let outer = self.solvers.offered.replace(vec![true.into()]);
        let holds =
            self.divert(domain, goal, Some(shown)).transpose().unwrap_or_else(|| self.tell_solver(domain, method));
        let offered = std::mem::replace(&mut self.solvers.offered, outer).unwrap_or_default();
        Ok(if holds? { offered } else { Vec::new() })
    }

    pub(in crate::machine) fn try_each(&mut self, goals: Vec<Term>) -> Next {
        match &goals[..] {
            [] => Next::Fail,
            [Term::Atom(Atom::TRUE)] => Next::Proceed,
            _ => {
                self.exec.registers[0] = self.take_from_solver(&Term::list(goals));
                Next::Enter(self.program.predicate(Space::Library, Internal::Alternatives.key()))
            }
        }
    }

    /// The domain that takes directives, or else clauses, of this shape.
    pub fn declaration_owner(&self, key: Key, is_directive: bool) -> Option<usize> {
        self.solvers
            .domains()
            .position(|domain| if is_directive { &domain.directives } else { &domain.clauses }.contains(&key))
    }

    /// Hands a solver part of the program.
    pub fn declare_to<T>(
        &mut self,
        domain: usize,
        place: Option<Place>,
        method: impl FnOnce(&mut dyn Solver, &mut Context) -> Result<T>,
    ) -> Result<T> {
        self.solvers.declarations.push(place);
        self.solvers.slots[domain].has_declarations = true;
        self.undoing(|machine| machine.ask_solver(domain, method))
    }

    /// Tells the solvers that have had declarations that no more are coming for now.
    pub fn complete_declarations(&mut self) -> Result<()> {
        for domain in 0..self.solvers.slots.len() {
            if std::mem::take(&mut self.solvers.slots[domain].has_declarations) {
                self.undoing(|machine| machine.ask_solver(domain, |solver, cx| solver.complete(cx)))?;
            }
        }
        Ok(())
    }
}
