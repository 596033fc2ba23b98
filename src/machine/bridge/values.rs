//! Reads from the solvers what they know of a term: forced values, constraints, and an example.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::solvers::members;
use crate::machine::Machine;
use crate::solver::{Purpose, Verdict};
use crate::term::{Cell, Register, Result, Term, Var};

impl Machine {
    /// The term, dereferenced and with the values that constraints force.
    #[inline]
    pub fn force(&mut self, cell: Cell) -> Result<Cell> {
        let cell = self.heap.deref(cell);
        if cell.is_ground() || !self.involves_solver(cell) { Ok(cell) } else { self.force_slowly(cell) }
    }

    fn force_slowly(&mut self, cell: Cell) -> Result<Cell> {
        if self.heap.counter(Register::Shared) != 0 && self.check_solvers()? == Verdict::Unsat {
            return Ok(cell);
        }
        let mut parts = IndexSet::new();
        self.heap.each_open_part(cell, |part| {
            parts.extend(part.needs_solver().then_some(part));
            true
        });
        // Under a hypothesis a value holds only there, so the solver leaves the variable unbound.
        let mut unbound = Vec::new();
        for part in parts {
            let part = self.heap.deref(part);
            let solvers = self.interpreter(part).ok().flatten().map_or(self.watchers_of(part), |domain| 1 << domain);
            for domain in members(solvers) {
                let term = self.show_to(domain, part);
                if let Some(value) = self.ask_solver(domain, |solver, cx| solver.zonk(&term, cx))? {
                    let now = self.heap.deref(part);
                    if now.needs_solver() {
                        unbound.push((self.show_for(None, now), value));
                    }
                    break;
                }
            }
        }
        if unbound.is_empty() {
            return Ok(self.heap.deref(cell));
        }
        let values: FxHashMap<Term, Term> = unbound.into_iter().collect();
        let is_open = |part: &Term| matches!(part, Term::Var(_) | Term::Symbol(_) | Term::Foreign(..));
        let valued = self.show_for(None, cell).replace(|part| is_open(part).then(|| values.get(part).cloned())?);
        let valued = self.take_from_solver(&valued);
        Ok(self.heap.deref(valued))
    }

    /// The variables of a term that a solver watches, by solver.
    fn watched(&mut self, cell: Cell) -> Vec<(usize, Vec<Var>)> {
        let variables: Vec<Cell> = self.heap.variables(cell).into_iter().filter(|v| v.is_attributed()).collect();
        let solvers = variables.iter().fold(0, |set, &variable| set | self.watchers_of(variable));
        let mut watched_by = |domain: usize| {
            let watched: Vec<Cell> =
                variables.iter().copied().filter(|&v| self.watchers_of(v) >> domain & 1 != 0).collect();
            (domain, watched.into_iter().map(|variable| self.enrol(variable)).collect())
        };
        members(solvers).map(&mut watched_by).collect()
    }

    /// The goals that hold the constraints on a term's variables.
    pub fn residue(&mut self, term: Cell, purpose: Purpose) -> Result<Vec<Cell>> {
        self.synchronise();
        let mut reach = term;
        loop {
            let (mut watched, mut goals) = (self.watched(reach), self.postponed_on(reach, purpose == Purpose::Answer));
            let reached = self.heap.variables(reach).into_iter().filter(|&variable| self.is_watched(variable)).count();
            for domain in (0..self.solvers.domains().count()).filter(|_| purpose == Purpose::Answer) {
                let has_assumed = self.solvers.idle(domain).is_some_and(|solver| solver.has_assumed());
                watched.extend(
                    (has_assumed && watched.iter().all(|entry| entry.0 != domain)).then(|| (domain, Vec::new())),
                );
            }
            for (domain, variables) in &watched {
                let constraints = self.ask_solver(*domain, |solver, cx| solver.residue(variables, purpose, cx))?;
                goals.extend(constraints.iter().map(|goal| self.take_from_solver(goal)));
            }
            // Posting a copy's constraints may bind a variable, which must have its attributes by then.
            let place = if purpose == Purpose::Copy { 0 } else { goals.len() };
            goals.splice(place..place, self.attribute_goals(reach));
            // A variable that one solver brings in may have constraints in another.
            reach = self.heap.list_with_tail(&goals, reach);
            if self.heap.variables(reach).into_iter().filter(|&variable| self.is_watched(variable)).count() == reached {
                return Ok(goals);
            }
        }
    }

    /// Values that satisfy the constraints on a term's variables, as pairs of a variable and its value.
    pub fn example(&mut self, term: Cell) -> Result<Vec<(Cell, Cell)>> {
        let (mut example, shared) = (Vec::<(Var, Term)>::new(), self.heap.counter(Register::Shared));
        // No solver has taken a postponed or frozen goal into account.
        let is_waiting = self.has_postponed() || !self.attribute_holders().is_empty();
        let watched = if is_waiting { Vec::new() } else { self.watched(term) };
        // Among solvers that share variables, the one that watches the most has been given the others' constraints. It
        // is asked first, so that the values satisfy them all.
        let informed = watched
            .iter()
            .filter(|entry| shared >> entry.0 & 1 != 0 && entry.0 != 0)
            .rev()
            .max_by_key(|entry| entry.1.len());
        for (domain, variables) in informed.into_iter().chain(&watched) {
            let missing: Vec<Var> =
                variables.iter().copied().filter(|&var| example.iter().all(|found| found.0 != var)).collect();
            if !missing.is_empty() {
                example.extend(self.ask_solver(*domain, |solver, cx| solver.example(&missing, cx))?);
            }
        }
        Ok(example
            .iter()
            .map(|(var, value)| (self.take_from_solver(&(*var).into()), self.take_from_solver(value)))
            .collect())
    }
}
