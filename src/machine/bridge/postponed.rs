//! Goals that a scope bears on, and that no solver could take when they were reached.
//!
//! Each waits with the depth of scopes that it stands in. When a scope closes, its goals are wrapped in it, as
//! `H => Goal` or `forall X:T :: Goal`. Before anything relies on the branch they are tried again, since their
//! variables may have values or sorts by then. Those that are left must be shown to have a solution.

use super::scopes::Scope;
use super::solvers::TERMS;
use crate::machine::Machine;
use crate::machine::database::modules::Space;
use crate::machine::database::program::Definition;
use crate::solver::Verdict;
use crate::syntax::Quantified;
use crate::term::{Cell, Fault, Reason, Register, Result, Term, deeper};

#[derive(Clone, Copy, PartialEq, Default)]
pub(in crate::machine) enum Mode {
    #[default]
    Searching,
    /// Postponed goals are being added for good, with no choice point to fall back on.
    Retrying,
    /// Postponed goals are being searched for one solution, in which each either holds or has a false hypothesis.
    Probing,
}

/// Stands for a goal that can never be decided.
const LOST: Cell = Cell::NIL;

impl Machine {
    #[inline]
    pub(super) fn has_postponed(&self) -> bool {
        self.heap.register(Register::Postponed).is_list()
    }

    /// The goals with their depths, the oldest first.
    fn postponed(&self) -> Vec<(usize, Cell)> {
        let entries = self.heap.items(self.heap.register(Register::Postponed));
        let mut goals: Vec<_> =
            entries.map(|entry| (self.heap.at(entry.address()).index(), self.heap.load(entry.address() + 1))).collect();
        goals.reverse();
        goals
    }

    fn hold(&mut self, depth: usize, goal: Cell) {
        let entry = self.heap.cons(Cell::count(depth), goal);
        let all = self.heap.cons(entry, self.heap.register(Register::Postponed));
        self.heap.set_register(Register::Postponed, all);
        self.solvers.constraints_made += 1;
        self.mark_unchecked(TERMS);
    }

    pub(super) fn postpone(&mut self, goal: Cell) {
        // Enrolling the variables makes the machine notice when one is bound, and try the goal again.
        self.heap.variables(goal).into_iter().for_each(|variable| _ = self.enrol(variable));
        self.hold(self.scopes().count(), goal);
    }

    /// Makes the branch unknown, because a constraint could not be closed over a symbol.
    pub(super) fn lose_constraint(&mut self) {
        self.hold(0, LOST);
    }

    /// Makes the branch unknown, for the reason that a string gives.
    pub fn doubt(&mut self, reason: Cell) {
        self.hold(0, reason);
    }

    /// Removes the goals that stand in just the open scopes.
    fn take_postponed(&mut self) -> Vec<Cell> {
        if !self.has_postponed() {
            return Vec::new();
        }
        let depth = self.scopes().count();
        let (here, outer): (Vec<_>, Vec<_>) = self.postponed().into_iter().partition(|entry| entry.0 == depth);
        if !here.is_empty() {
            self.heap.set_register(Register::Postponed, Cell::ZERO);
            outer.into_iter().for_each(|(depth, goal)| self.hold(depth, goal));
        }
        here.into_iter().map(|entry| entry.1).collect()
    }

    /// Moves the goals of the innermost scope, which is about to close, into the one around it.
    pub(super) fn wrap_postponed(&mut self, scope: Scope) {
        for goal in self.take_postponed() {
            let wrapped = if scope.is_hypothesis() {
                self.heap.compound("=>".into(), &[scope.opened, goal])
            } else if self.heap.variables(goal).into_iter().any(|variable| scope.holds(variable)) {
                // The symbol's owner is about to quantify that variable, and the goal would be left outside.
                self.lose_constraint();
                continue;
            } else {
                let (opened, goal) = (self.show_to(TERMS, scope.opened), self.show_to(TERMS, goal));
                // Scope 0 keeps the quantified variable from being taken for one that depends on an outer symbol.
                let variable = self.heap.fresh().with_scope(0);
                self.heap.assign(variable.address(), variable);
                let (variable, [symbol, of_type]) = (self.enrol(variable), [0, 1].map(|at| &opened.children()[at]));
                let body = goal.replace(|part| (part == symbol).then(|| variable.into()));
                self.take_from_solver(&Quantified::term(true, [(variable, Some(of_type.clone()))], body))
            };
            self.hold(self.scopes().count() - 1, wrapped);
        }
    }

    fn in_mode<T>(&mut self, mode: Mode, work: impl FnOnce(&mut Machine) -> T) -> T {
        let outer = std::mem::replace(&mut self.solvers.mode, mode);
        let result = work(self);
        self.solvers.mode = outer;
        result
    }

    /// Adds the goals that solvers can take by now. Returns false if one of them fails.
    pub(super) fn retry_postponed(&mut self) -> Result<bool> {
        if !self.has_postponed() || self.solvers.mode != Mode::Searching {
            return Ok(true);
        }
        let goals: Vec<Term> = self.take_postponed().into_iter().map(|goal| self.show_to(TERMS, goal)).collect();
        self.in_mode(Mode::Retrying, |machine| machine.add_each(&goals))
    }

    fn add_each(&mut self, goals: &[Term]) -> Result<bool> {
        goals.iter().try_fold(true, |holds, goal| Ok(holds && deeper(|| self.add_again(goal))?))
    }

    /// Runs a goal as far as that needs no choice point, and postpones the rest.
    fn add_again(&mut self, goal: &Term) -> Result<bool> {
        if let Some(Quantified { universal: true, binders, body }) = Quantified::of(goal)
            && let [(variable, Some(of_type))] = binders[..]
        {
            let of_type = self.take_from_solver(of_type);
            let (symbol, _) = self.open_symbol(Some(of_type))?;
            let symbol = self.heap.to_tree(symbol);
            let body = body.substitute(|other| (other == variable).then(|| symbol.clone()));
            return Ok(self.add_each(&[body])? && self.close_scope()?);
        }
        let cell = self.take_from_solver(goal);
        let offered = match goal.parts() {
            Some(("true", [])) => return Ok(true),
            Some((",", parts @ [_, _])) => return self.add_each(parts),
            Some(("=", [_, _])) => {
                return self.unify(self.heap.at(cell.address() + 1), self.heap.at(cell.address() + 2));
            }
            Some(("=>", [Term::Foreign(..), inner])) => {
                let hypothesis = self.heap.load(cell.address() + 1);
                return Ok(self.open_hypothesis(hypothesis)? && self.add_again(inner)? && self.close_scope()?);
            }
            _ if matches!(goal, Term::Foreign(..)) => self.add_atom(cell)?,
            _ if let Some(domain) = self.predicate_owner(goal) => self.call_domain_predicate(domain, cell)?,
            _ => {
                self.postpone(cell);
                return Ok(true);
            }
        };
        Term::join(";", offered).map_or(Ok(false), |offered| self.add_each(&[offered]))
    }

    fn predicate_owner(&self, goal: &Term) -> Option<usize> {
        let id = goal.callable().and_then(|(name, args)| self.program.find(Space::Library, (name, args.len())))?;
        if let Definition::Solver(domain) = self.program[id].definition { Some(domain) } else { None }
    }

    /// Whether the goals that are left have a solution together with all other constraints.
    pub(super) fn check_postponed(&mut self) -> Result<Verdict> {
        let unknown = || Verdict::Unknown("a constraint could not be closed over forall or a hypothesis".into());
        let (depths, goals): (Vec<usize>, Vec<Cell>) = self.postponed().into_iter().unzip();
        if let Some(reason) = goals.iter().find_map(|&goal| self.heap.as_string(goal)) {
            return Ok(Verdict::Unknown(reason));
        }
        let is_open = |(&depth, &goal): (&usize, &Cell)| depth > 0 && !self.heap.variables(goal).is_empty();
        let has_open_goal = depths.iter().zip(&goals).any(is_open);
        let (scopes, whole): (Vec<Scope>, _) = (self.scopes().collect(), self.conjunction(&goals));
        let is_tested = scopes.iter().any(|scope| self.fallback_depth(scope.owner).0 > 0);
        if self.solvers.mode != Mode::Searching || goals.contains(&LOST) || is_tested && has_open_goal {
            return Ok(unknown());
        }
        // A solution must hold for all values of an open symbol, where a goal may be needed for only some.
        let mut verdict =
            if scopes.iter().all(Scope::is_hypothesis) || !has_open_goal { Verdict::Unsat } else { unknown() };
        let mut run = self.begin(whole)?;
        self.heap.set_register(Register::Postponed, Cell::ZERO);
        let searched = self.in_mode(Mode::Probing, |machine| {
            while verdict != Verdict::Sat && machine.advance(&mut run)? {
                verdict =
                    Some(machine.check_solvers()?).filter(|found| *found != Verdict::Unsat).unwrap_or(verdict.clone());
            }
            Ok(())
        });
        self.end(run);
        match searched {
            // The probe is no test of the program's, so a way that holds for only some values must not fail the scope.
            Err::<(), Fault>(fault) if matches!(fault.reason(), Reason::Abandoned(_)) => Ok(unknown()),
            searched => searched.map(|()| verdict),
        }
    }

    /// The goals that mention a term's variables, or that mention none at all if `with_ground`.
    pub(super) fn postponed_on(&self, term: Cell, with_ground: bool) -> Vec<Cell> {
        let wanted: Vec<Cell> = if self.has_postponed() { self.heap.variables(term) } else { Vec::new() };
        let bears = |&goal: &Cell| {
            let variables = self.heap.variables(goal);
            variables.iter().any(|variable| wanted.contains(variable)) || with_ground && variables.is_empty()
        };
        self.postponed().into_iter().map(|entry| entry.1).filter(bears).collect()
    }

    /// Has one solver know all the constraints on the variables that solvers share, for a question that needs them all.
    pub fn gather_constraints(&mut self) -> Result<bool> {
        let holds = self.retry_postponed()? && self.share_constraints()?;
        match holds && self.has_postponed() {
            true => Err(Fault::unknown("a constraint under forall or a hypothesis is still undecided")),
            false => Ok(holds),
        }
    }
}
