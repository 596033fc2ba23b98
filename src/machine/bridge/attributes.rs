//! Attributed variables, on which `freeze/2` and `when/2` are built too.
//!
//! Binding one puts its attributes on a list, and their hooks run before the next call. A hook runs under the
//! assumptions that its attribute was made under. No solver can close an attribute over a typed symbol or guard it by a
//! hypothesis, so a branch that would need that is unknown.

use rustc_hash::{FxHashMap, FxHashSet};

use super::scopes::Scope;
use super::solvers::TERMS;
use super::variables::ATTRIBUTES;
use crate::machine::compile::needs::Need;
use crate::machine::database::program::PredicateId;
use crate::machine::{Machine, Next, Space};
use crate::solver::Verdict;
use crate::term::{Atom, Cell, Internal, Register, Result, Term, Var};

/// A variable keeps a list of these, the newest first, each as a tuple of its fields.
#[derive(Clone, Copy)]
pub(crate) struct Attribute {
    pub module: Atom,
    pub value: Cell,
    /// The newest assumption, and the number of hypotheses, that it was made under.
    assumption: usize,
    hypotheses: usize,
}

impl Machine {
    #[inline]
    pub fn has_attributes(&self) -> bool {
        self.heap.register(Register::Attributed).is_list()
    }

    #[inline]
    pub fn has_woken(&self) -> bool {
        self.heap.register(Register::Woken).is_list()
    }

    pub(super) fn attributes(&self, variable: Cell) -> Cell {
        if variable.is_attributed() { self.heap.at(variable.address() + ATTRIBUTES) } else { Cell::NIL }
    }

    fn read_attribute(&self, entry: Cell) -> Attribute {
        let [module, value, assumption, hypotheses] = [1, 2, 3, 4].map(|field| self.heap.load(entry.address() + field));
        Attribute { module: module.name(), value, assumption: assumption.index(), hypotheses: hypotheses.index() }
    }

    /// `when/2` waits on several variables at once, and binds the first argument of its attribute when one has served.
    fn is_live(&self, attribute: &Attribute) -> bool {
        let first = self.heap.children(attribute.value).next();
        attribute.module != Atom::WHEN || first.is_none_or(|first| self.heap.load(first).is_ref())
    }

    /// A variable's attributes, the newest first.
    pub fn each_attribute(&self, variable: Cell) -> impl Iterator<Item = Attribute> {
        let all = self.heap.items(self.attributes(variable)).map(|entry| self.read_attribute(entry));
        all.filter(|attribute| self.is_live(attribute))
    }

    pub fn is_attribute_holder(&self, variable: Cell) -> bool {
        self.each_attribute(variable).next().is_some()
    }

    /// The variables that have attributes now, the oldest first.
    pub fn attribute_holders(&self) -> Vec<Cell> {
        let mut all: Vec<Cell> = self.heap.items(self.heap.register(Register::Attributed)).collect();
        all.reverse();
        let mut seen = FxHashSet::default();
        all.retain(|&variable| self.is_attribute_holder(variable) && seen.insert(variable.address()));
        all
    }

    fn hypotheses(&self) -> usize {
        self.scopes().filter(Scope::is_hypothesis).count()
    }

    fn set_attributes(&mut self, variable: Cell, attributes: Cell) {
        let is_new = self.attributes(variable) == Cell::NIL;
        self.enrol(variable);
        let variable = self.heap.deref(variable);
        self.heap.assign(variable.address() + ATTRIBUTES, attributes);
        if is_new || self.is_scoped() {
            let all = self.heap.cons(variable, self.heap.register(Register::Attributed));
            self.heap.set_register(Register::Attributed, all);
        }
    }

    /// Gives a variable one more attribute. A copy says which assumption the original was made under.
    pub fn attach(&mut self, variable: Cell, module: Atom, value: Cell, original: Option<usize>) {
        self.add_need(None, Need::Waking);
        let current = self.heap.counter(Register::Assumption);
        let assumption = original.filter(|&original| original == 0).unwrap_or(current);
        if original.is_some_and(|original| original != assumption) {
            // Backtracking may have dropped those assumptions.
            return self.lose_constraint();
        }
        self.heap.set_counter(Register::KeptAssumption, assumption.max(self.heap.counter(Register::KeptAssumption)));
        if self.heap.scope() > 0 {
            // The value may hold a symbol. A new solver variable keeps its number from serving again.
            let spare = self.heap.fresh();
            self.enrol(spare);
        }
        let fields = [Cell::atom(module), value, Cell::count(assumption), Cell::count(self.hypotheses())];
        let (entry, variable) = (self.heap.compound(Atom::TUPLE, &fields), self.heap.deref(variable));
        let attributes = self.heap.cons(entry, self.attributes(variable));
        self.set_attributes(variable, attributes);
    }

    /// Removes a variable's attributes of one module, or all of them.
    pub fn detach(&mut self, variable: Cell, module: Option<Atom>) {
        if self.attributes(variable) != Cell::NIL {
            let is_kept = |&entry: &Cell| module.is_some_and(|module| self.read_attribute(entry).module != module);
            let kept: Vec<Cell> = self.heap.items(self.attributes(variable)).filter(is_kept).collect();
            let kept = self.heap.list(&kept);
            self.heap.assign(variable.address() + ATTRIBUTES, kept);
        }
    }

    /// Hears that a variable with these attributes was bound. Another variable takes over those that need no hook.
    pub(super) fn wake(&mut self, attributes: Cell, value: Cell) {
        let value = self.heap.deref(value);
        let is_plain = value.is_ref() && !self.is_attribute_holder(value);
        let mut entries: Vec<Cell> = self.heap.items(attributes).collect();
        while let Some(entry) = entries.pop() {
            if is_plain || value.is_ref() && self.read_attribute(entry).module == Atom::FREEZE {
                let heir = self.heap.deref(value);
                let inherited = self.heap.cons(entry, self.attributes(heir));
                self.set_attributes(heir, inherited);
            } else {
                let woken = self.heap.cons(entry, value);
                let all = self.heap.cons(woken, self.heap.register(Register::Woken));
                self.heap.set_register(Register::Woken, all);
                self.heap.ask_attention();
            }
        }
    }

    /// Runs the hooks of the woken attributes, and then a goal.
    fn run_hooks(&mut self, goal: Cell) -> Next {
        let (mut oldest_first, mut rest) = (Cell::NIL, self.heap.register(Register::Woken));
        while rest.is_list() {
            oldest_first = self.heap.cons(self.heap.at(rest.address()), oldest_first);
            rest = self.heap.at(rest.address() + 1);
        }
        self.heap.set_register(Register::Woken, Cell::ZERO);
        (self.exec.registers[0], self.exec.registers[1]) = (oldest_first, goal);
        Next::Enter(self.program.predicate(Space::Library, Internal::RunHooks.key()))
    }

    /// Runs the hooks before the call whose arguments are in the registers.
    pub(in crate::machine) fn wake_before(&mut self, id: PredicateId) -> Next {
        let goal = [Cell::atom(self.program[id].space.name()), self.goal_in_registers(id)];
        let goal = self.heap.compound(Atom::COLON, &goal);
        self.run_hooks(goal)
    }

    /// What is left to do when a run has succeeded. Before an answer, the values that constraints force wake goals too.
    pub(in crate::machine) fn before_proof(&mut self) -> Result<Option<Next>> {
        if !self.has_woken() && self.exec.nesting == 0 && self.heap.counter(Register::SolverLevels) != 0 {
            match self.check_solvers()? {
                Verdict::Unsat => return Ok(Some(Next::Fail)),
                Verdict::Sat => {
                    let holders = self.attribute_holders();
                    let holders = self.heap.list(&holders);
                    self.force(holders)?;
                }
                _ => {}
            }
        }
        let nothing = Cell::atom(Atom::TRUE);
        Ok(self.has_woken().then(|| self.run_hooks(nothing)))
    }

    /// Goes to the assumptions of a woken attribute, and returns what `leave_context` needs.
    pub fn enter_context(&mut self, entry: Cell) -> Cell {
        let Attribute { assumption, hypotheses, .. } = self.read_attribute(entry);
        let made = if hypotheses < self.hypotheses() { Cell::count(self.solvers.constraints_made) } else { Cell::NIL };
        let outer = self.heap.counter(Register::Assumption);
        self.heap.set_counter(Register::KeptAssumption, outer.max(self.heap.counter(Register::KeptAssumption)));
        self.heap.set_counter(Register::Assumption, assumption);
        self.heap.cons(Cell::count(outer), made)
    }

    pub fn leave_context(&mut self, saved: Cell) {
        let (outer, made) = (self.heap.at(saved.address()), self.heap.at(saved.address() + 1));
        self.heap.set_register(Register::Assumption, outer);
        // The hook's constraints should hold outright, but a newer hypothesis has guarded them.
        if made.is_small() && made.index() != self.solvers.constraints_made {
            self.lose_constraint();
        }
    }

    /// Whether a scope that is closing bears on an attribute that was made in it and is still waiting.
    pub(super) fn leaves_attributes(&self, scope: Scope) -> bool {
        let rest = |list: &Cell| list.is_list().then(|| self.heap.at(list.address() + 1));
        let lists = std::iter::successors(Some(self.heap.register(Register::Attributed)), rest);
        let newer = lists.take_while(|list| list.is_list() && list.address() > scope.stamp.address());
        let symbol = self.heap.children(scope.opened).next().map(|first| self.heap.at(first));
        let is_inner = |part: Cell| Some(part) == symbol || part.is_ref() && scope.holds(part);
        let bears_on = |variable: Cell, attribute: Attribute| match scope.is_hypothesis() {
            true => attribute.hypotheses == self.hypotheses(),
            false => is_inner(variable) || !self.heap.each_open_part(attribute.value, |part| !is_inner(part)),
        };
        let mut variables = newer.map(|list| self.heap.load(list.address()));
        variables.any(|variable| self.each_attribute(variable).any(|attribute| bears_on(variable, attribute)))
    }

    /// The goals that would give a copy of a term the same attributes.
    pub(super) fn attribute_goals(&mut self, term: Cell) -> Vec<Cell> {
        let mut goals = Vec::new();
        for variable in if self.has_attributes() { self.heap.variables(term) } else { Vec::new() } {
            let attributes: Vec<Attribute> = self.each_attribute(variable).collect();
            for Attribute { module, value, assumption, .. } in attributes.into_iter().rev() {
                let arguments = [variable, Cell::atom(module), value, Cell::count(assumption)];
                goals.push(self.heap.compound(Internal::Attach.into(), &arguments));
            }
        }
        goals
    }

    /// Constraints as a person should see them, with each attribute as the goal that made it.
    pub fn described(&mut self, goals: Vec<Cell>) -> Result<Vec<Cell>> {
        let is_attribute =
            |&goal: &Cell| self.heap.callable(goal).is_some_and(|goal| goal.0 == Internal::Attach.into());
        let (attributes, mut goals): (Vec<Cell>, Vec<Cell>) = goals.into_iter().partition(is_attribute);
        if attributes.is_empty() {
            return Ok(goals);
        }
        // The run is undone, so its result can refer only to the variables that solvers know beforehand.
        let attributes = self.heap.list(&attributes);
        self.heap.variables(attributes).into_iter().for_each(|variable| _ = self.enrol(variable));
        let (known, result) = (self.heap.counter(Register::SolverVariables), self.heap.fresh());
        let goal = self.heap.compound(Internal::DescribeAttributes.into(), &[attributes, result]);
        let mut run = self.begin(goal)?;
        let described = self.advance(&mut run).map(|_| self.show_to(TERMS, result));
        self.end(run);
        let mut fresh = FxHashMap::<Var, Term>::default();
        let mut stand_in = || {
            let variable = self.heap.fresh();
            Term::from(self.enrol(variable))
        };
        let described = described?
            .substitute(|it| (it.index() >= known).then(|| fresh.entry(it).or_insert_with(&mut stand_in).clone()));
        let described = self.take_from_solver(&described);
        goals.extend(self.heap.items(self.heap.deref(described)));
        Ok(goals)
    }
}
