//! The variables that solvers know: passing terms to and fro, and binding them.

use super::solvers::{TERMS, members};
use crate::machine::Machine;
use crate::machine::database::modules::Space;
use crate::machine::source::Severity;
use crate::solver::Effect;
use crate::term::{Atom, Cell, Fault, Number, Register, Result, Tag, Term, Var, View};

/// Offsets from a known variable's cell.
const NUMBER: usize = 1;
const WATCHERS: usize = 2;
pub(super) const ATTRIBUTES: usize = 3;

impl Machine {
    /// Gives a variable a number by which solvers know it. From then on, binding it goes through `equate`.
    pub(in crate::machine) fn enrol(&mut self, variable: Cell) -> Var {
        self.synchronise_variables();
        if variable.is_attributed() {
            return Var::new(self.heap.at(variable.address() + NUMBER).index());
        }
        let number = self.solvers.variables.len();
        let record =
            self.heap.compound(Atom::TUPLE, &[Cell::ZERO, Cell::count(number), Cell::ZERO, Cell::NIL]).address();
        let enrolled = Cell::pointer(variable.traits() | Cell::CAPTURED | Cell::ATTRIBUTED, record + 1);
        self.heap.cells.put(record + 1, enrolled);
        self.heap.assign(variable.address(), enrolled);
        self.solvers.variables.push(Cell::pointer(Tag::STRUCT, record));
        self.heap.set_counter(Register::SolverVariables, number + 1);
        Var::new(number)
    }

    fn address_of(&self, variable: Var) -> Option<usize> {
        self.solvers.variables.get(variable.index()).map(|record| record.address() + 1)
    }

    /// The present value of a variable that solvers know.
    pub(super) fn cell_of(&self, variable: Var) -> Option<Cell> {
        self.address_of(variable).map(|address| self.heap.load(address))
    }

    pub(super) fn watchers_of(&self, variable: Cell) -> usize {
        if variable.is_attributed() { self.heap.at(variable.address() + WATCHERS).index() } else { 0 }
    }

    pub fn is_watched(&self, variable: Cell) -> bool {
        self.watchers_of(variable) != 0
            || self.is_attribute_holder(variable)
            || !self.postponed_on(variable, false).is_empty()
    }

    /// The domains that restrict a variable to certain values, as opposed to waiting for one.
    pub(super) fn limiters(&self, variable: Cell) -> impl Iterator<Item = usize> {
        members(self.watchers_of(variable)).filter(|&domain| self.solvers.domain(domain).limits_variables)
    }

    pub(super) fn add_watchers(&mut self, variable: Cell, added: usize) {
        let watchers = self.watchers_of(variable) | added;
        if variable.is_attributed() && watchers != self.watchers_of(variable) {
            self.heap.assign(variable.address() + WATCHERS, Cell::count(watchers));
            if watchers.count_ones() > 1 {
                self.heap.set_counter(Register::Shared, self.heap.counter(Register::Shared) | watchers);
                members(watchers).for_each(|domain| self.mark_unchecked(domain));
            }
        }
    }

    /// A term as a solver sees it.
    pub fn show_to(&mut self, domain: usize, cell: Cell) -> Term {
        self.show_for(Some(self.solvers.name(domain)), cell)
    }

    /// A term with the variables that solvers know. With no reader, numbers come without their types.
    pub(super) fn show_for(&mut self, name: Option<Atom>, cell: Cell) -> Term {
        let mut is_complete = true;
        self.synchronise_variables();
        // Exporting can't change the heap, so new variables are numbered as enrolling them will.
        let (first, mut new) = (self.solvers.variables.len(), crate::term::Names::default());
        let term = self.heap.export(cell, name, |variable| {
            if variable.is_attributed() {
                return Var::new(self.heap.at(variable.address() + NUMBER).index());
            }
            is_complete = false;
            Var::new(first + new.name(variable).index())
        });
        if !is_complete {
            new.cells.into_iter().for_each(|variable| _ = self.enrol(variable));
        }
        term
    }

    pub fn take_from_solver(&mut self, term: &Term) -> Cell {
        let (known, mut unknown) = (&self.solvers.variables, rustc_hash::FxHashMap::default());
        self.heap.import(term, |heap, variable| match known.get(variable.index()) {
            Some(record) => heap.at(record.address() + 1),
            None => *unknown.entry(variable).or_insert_with(|| heap.fresh()),
        })
    }

    /// The domain that interprets a foreign term or a typed symbol.
    pub(super) fn interpreter(&self, cell: Cell) -> Result<Option<usize>> {
        match self.heap.view(cell) {
            View::Foreign(name, _) if name.as_str() == crate::solver::SEXP => Ok(Some(0)),
            View::Foreign(name, _) => self.domain_named(name).map(Some),
            View::Symbol(symbol) => Ok(symbol.owner().filter(|&owner| owner < self.solvers.domains().count())),
            _ => Ok(None),
        }
    }

    #[inline(never)]
    pub(in crate::machine) fn solve_deferred(&mut self, unified: bool) -> Result<bool> {
        if !unified {
            self.heap.deferred.clear();
            return Ok(false);
        }
        let waiting = (std::mem::take(&mut self.solvers.effects), self.solvers.offered.take());
        let outcome = self.run_effects();
        (self.solvers.effects, self.solvers.offered) = waiting;
        outcome
    }

    /// Works off deferred equations and what solvers have asked for.
    pub(super) fn run_effects(&mut self) -> Result<bool> {
        let mut equations = Vec::new();
        loop {
            equations.extend(self.heap.deferred.drain(..).rev());
            let holds = match equations.pop() {
                Some((left, right)) => self.equate(left, right)?,
                None => match self.solvers.effects.pop_front() {
                    Some((domain, effect)) => self.run_effect(domain, effect)?,
                    None => return Ok(true),
                },
            };
            if !holds {
                self.heap.deferred.clear();
                return Ok(false);
            }
        }
    }

    fn run_effect(&mut self, domain: usize, effect: Effect) -> Result<bool> {
        match effect {
            Effect::Bind { variable, value, of_type } => {
                return self.bind_for(domain, variable, &value, of_type.as_ref());
            }
            Effect::Unify(left, right) => {
                let (left, right) = (self.take_from_solver(&left), self.take_from_solver(&right));
                return Ok(self.heap.unify(left, right));
            }
            Effect::Post(constraint) => {
                let Term::Foreign(name, atom) = &constraint else {
                    unreachable!("a posted constraint names its domain")
                };
                return self.post(self.domain_named(*name)?, atom);
            }
            Effect::Postpone(goal) => {
                let goal = self.take_from_solver(&goal);
                self.postpone(goal);
            }
            Effect::Offer(goals) => match &mut self.solvers.offered {
                Some(offered) => *offered = goals,
                None => return Err(Fault::message("unsupported", "a solver can offer alternatives only for a goal")),
            },
            Effect::CheckLater => self.mark_unchecked(domain),
            Effect::Register(domain) => self.add_domain(domain)?,
            Effect::Define(clauses) => {
                clauses
                    .iter()
                    .enumerate()
                    .try_for_each(|(position, clause)| self.add_solver_clause(clause, position == 0))?;
            }
            Effect::Report { declaration, message, is_error } => {
                let place = declaration.and_then(|number| *self.solvers.declarations.get(number)?);
                self.sources.is_incomplete |= is_error;
                self.sources.report(if is_error { Severity::Error } else { Severity::Warning }, place, message);
            }
        }
        Ok(true)
    }

    /// Gives a solver an atom that another has made. The effects that it requests stay in the queue.
    fn post(&mut self, domain: usize, atom: &Term) -> Result<bool> {
        let cell = self.take_from_solver(atom);
        if self.stray_symbol_owner(domain, cell).is_some() {
            self.lose_constraint();
            return Ok(true);
        }
        let atom = self.show_to(domain, cell);
        Ok(self.declare_known_types(domain, &atom)?
            && self.tell_solver_queuing(domain, |solver, cx| solver.add(&atom, cx))?)
    }

    /// Like `post`, and then carries out the effects that the solver requested.
    pub(super) fn post_now(&mut self, domain: usize, atom: &Term) -> Result<bool> {
        let waiting = std::mem::take(&mut self.solvers.effects);
        let outcome = self.post(domain, atom).and_then(|holds| Ok(holds && self.run_effects()?));
        self.solvers.effects = waiting;
        outcome
    }

    fn add_solver_clause(&mut self, clause: &Term, is_first: bool) -> Result<()> {
        let (head, body) = match clause.parts() {
            Some((":-", [head, body])) => (head, body.clone()),
            _ => (clause, true.into()),
        };
        let (name, args) = head.callable().ok_or_else(|| Fault::type_error("callable", head))?;
        let id = self.program.predicate(Space::User, (name, args.len()));
        let is_taken = self.program[id].is_defined() && !self.program[id].is_generated || self.program.is_protected(id);
        if is_taken {
            return Ok(());
        }
        if is_first {
            self.define(id, crate::machine::Definition::Undefined);
        }
        self.program[id].is_generated = true;
        self.add_clause_term(id, head, &body, None)
    }

    fn bind_for(&mut self, domain: usize, variable: Var, value: &Term, of_type: Option<&Term>) -> Result<bool> {
        let Some(address) = self.address_of(variable) else { return Ok(true) };
        let value = match (Number::of(value), of_type) {
            (Some(number), Some(of_type)) => self.heap.typed_number(&number, self.solvers.name(domain), of_type),
            _ => self.take_from_solver(value),
        };
        let (current, value) = (self.heap.load(address), self.heap.deref(value));
        if current.is_attributed() && !value.is_ref() {
            return self.bind_known(current, value, 1 << domain);
        }
        let holds = self.heap.unify(current, value);
        // The variable was bound to this very number, which now learns its type.
        if holds && of_type.is_some() && self.heap.is_number(current) {
            self.heap.assign(address, value);
        }
        Ok(holds)
    }

    /// An equation that unification left to solvers.
    fn equate(&mut self, left: Cell, right: Cell) -> Result<bool> {
        self.synchronise();
        let (mut left, mut right) = (self.heap.deref(left), self.heap.deref(right));
        if left == right {
            return Ok(true);
        }
        if right.is_attributed() && (!left.is_attributed() || right.address() > left.address()) {
            (left, right) = (right, left);
        }
        // A variable that solvers have only seen is as free as a plain one.
        if left.is_attributed() && right.is_ref() && self.watchers_of(left) == 0 {
            return self.bind_known(left, right, 0);
        }
        if right.is_attributed() && self.watchers_of(left) != self.watchers_of(right) {
            let [first, second] = [left, right].map(|side| self.enrol(side).into()).map(|side| self.type_of(&side));
            if first.zip(second).is_some_and(|(first, second)| first != second) {
                return Ok(false);
            }
        }
        if self.is_scoped() && !(self.guard_binding(left)? && self.guard_binding(right)?) {
            return Ok(false);
        }
        let interpreter = self.interpreter(left)?.or(self.interpreter(right)?);
        let solver = if left.is_attributed() {
            let watchers = [left, right].into_iter().filter(|side| side.is_attributed());
            let watchers: Vec<(usize, Var)> = watchers
                .flat_map(|side| members(self.watchers_of(side)).map(move |domain| (domain, side)))
                .map(|(domain, side)| (domain, Var::new(self.heap.at(side.address() + NUMBER).index())))
                .collect();
            let is_limited = self.watchers_of(left) & !(1 << TERMS) != 0;
            let objector =
                watchers.into_iter().find(|&(domain, variable)| !self.solvers.solver(domain).may_bind(variable));
            match interpreter.filter(|_| is_limited).or(objector.map(|found| found.0)) {
                Some(domain) => domain,
                None if self.bind_known(left, right, 0)? => return Ok(true),
                // The occurs or scope check refused the binding, but a solver may still equate the two.
                None => match interpreter.filter(|_| self.heap.deref(left).is_ref()) {
                    Some(domain) => domain,
                    None => return Ok(false),
                },
            }
        } else if let Some(domain) = interpreter {
            domain
        } else {
            return Ok(self.heap.unify(left, right));
        };
        if self.is_scoped()
            && let equation = self.heap.compound(Atom::EQUAL, &[left, right])
            && let Some(holds) = self.divert(solver, equation, None)?
        {
            return Ok(holds);
        }
        let (left, right) = (self.show_to(solver, left), self.show_to(solver, right));
        self.tell_solver_queuing(solver, |solver, cx| solver.unify(&left, &right, cx))
    }

    /// Binds a variable that solvers know, and tells its watchers other than those in `silent`.
    fn bind_known(&mut self, variable: Cell, value: Cell, silent: usize) -> Result<bool> {
        let (watchers, number) = (self.watchers_of(variable), self.enrol(variable));
        let attributes = self.attributes(variable);
        if value.is_ref() {
            self.heap.alias(variable, value);
        } else if !self.heap.bind_checked(variable, value) {
            return Ok(false);
        }
        if attributes != Cell::NIL {
            self.wake(attributes, value);
        }
        if self.has_postponed() {
            self.mark_unchecked(TERMS);
        }
        // The term domain comes last, when the others have given a number its type.
        for domain in members(watchers & !silent & !(1 << TERMS)).chain(members(watchers & !silent & 1 << TERMS)) {
            if self.stray_symbol_owner(domain, value).is_some() {
                self.lose_constraint();
                continue;
            }
            let value = self.show_to(domain, value);
            if !self.tell_solver_queuing(domain, |solver, cx| solver.bound(number, &value, cx))? {
                return Ok(false);
            }
            // The next watcher must see the number with its type.
            let is_typing = |queued: &mut (usize, Effect)| matches!(queued.1, Effect::Bind { variable, of_type: Some(_), .. } if variable == number);
            if let Some(position) = self.solvers.effects.iter_mut().rposition(is_typing)
                && let Some((owner, typing)) = self.solvers.effects.remove(position)
                && !self.run_effect(owner, typing)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn has_solver_variables(&self) -> bool {
        self.heap.counter(Register::SolverVariables) != 0
    }

    /// Whether any solver has been used on this branch.
    pub fn has_constraints(&self) -> bool {
        self.heap.counter(Register::SolverLevels) != 0 || self.has_postponed() || self.has_attributes()
    }

    /// Whether a solver may know more about a term than the heap does.
    pub fn involves_solver(&self, cell: Cell) -> bool {
        !self.heap.each_open_part(cell, |part| !part.needs_solver())
    }

    /// Whether `dif/2` or attributes constrain a term and no other solver does, so that trying a binding would only
    /// wake those.
    pub fn has_only_differences(&self, cell: Cell) -> bool {
        let mut watchers = 0;
        let is_plain = self.heap.each_open_part(cell, |part| {
            watchers |= self.watchers_of(part) | usize::from(self.is_attribute_holder(part)) << TERMS;
            !part.is_interpreted()
        });
        is_plain && watchers == 1 << TERMS
    }
}
