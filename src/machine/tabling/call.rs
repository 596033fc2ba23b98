//! Finds the table for a call.
//!
//! A table is for a goal together with the rules that are assumed, whose variables count as the goal's. Under a
//! hypothesis or a typed symbol, the table is for the goal with only the sorts of its constraints and typed symbols. Its answers are then
//! added in the scope like any other constraints.

use std::cell::RefCell;
use std::rc::Rc;

use indexmap::IndexSet;

use super::{Mode, Shared, Status, TABLE_BYTES, Table};
use crate::machine::bridge::solvers::TERMS;
use crate::machine::{Machine, Next, PredicateId};
use crate::syntax::DEFAULT_DOMAIN;
use crate::term::{Atom, Cell, Fault, Internal, Register, Result, Stored, Term, Var};

/// A call as a table sees it: `'$tuple'(Goal, Assumed, Predicate, Scope)`.
#[derive(Clone, Copy)]
pub(super) struct Call(pub Cell);

impl Machine {
    pub(super) fn call_parts(&self, call: Call) -> [Cell; 2] {
        [1, 2].map(|field| self.heap.load(call.0.address() + field))
    }

    /// The term whose values make an answer. With modes, that is `[Indexed|Others]`.
    pub(super) fn answer_template(&mut self, call: Call, predicate: PredicateId) -> Cell {
        let mut variables = self.heap.variables(call.0);
        let modes = self.program[predicate].tabling.as_ref().map_or(&[][..], |tabling| &tabling.modes);
        if modes.is_empty() {
            return self.heap.compound(Atom::TUPLE, &variables);
        }
        let arguments = self.heap.children(self.call_parts(call)[0]).zip(modes);
        let others: Vec<Cell> = arguments.filter(|it| *it.1 != Mode::Index).map(|it| self.heap.load(it.0)).collect();
        variables.retain(|variable| !others.contains(variable));
        let (indexed, others) = (self.heap.compound(Atom::TUPLE, &variables), self.heap.list(&others));
        self.heap.cons(indexed, others)
    }

    /// The rules in force, each once. A variable's scope decides which symbols it may take, so it is listed too.
    fn assumed_rules(&mut self) -> Cell {
        let (mut rules, mut seen) = (Vec::new(), IndexSet::new());
        for (predicate, terms, code) in self.assumptions_in_force() {
            self.tables.holds_code |= code != 0;
            let is_same = self.heap.to_tree_in_place(terms);
            if seen.insert((predicate, code, is_same)) {
                let scopes: Vec<Cell> =
                    self.heap.variables(terms).iter().map(|it| Cell::count(it.scope() as usize)).collect();
                let fields = [Cell::count(predicate.0 as usize), Cell::count(code), terms, self.heap.list(&scopes)];
                rules.push(self.heap.compound(Atom::TUPLE, &fields));
            }
        }
        self.heap.list(&rules)
    }

    /// A copy of a goal with new variables in place of its variables and typed symbols, and goals that give them their
    /// sorts. Fails if the predicate could tell the difference.
    fn unscoped(&mut self, id: PredicateId, goal: Cell) -> Result<(Cell, Vec<Cell>)> {
        let is_plain = |part: Cell| !(part.is_attributed() && self.is_watched(part) || part.is_interpreted());
        let (has_constraints, shown) = (!self.heap.each_open_part(goal, is_plain), self.show_to(TERMS, goal));
        let is_leaf =
            |part: &&Term| part.as_var().is_some() || matches!(part, Term::Symbol(own) if own.owner().is_some());
        let leaves: IndexSet<&Term> = shown.subterms().filter(is_leaf).collect();
        if (has_constraints || leaves.iter().any(|leaf| leaf.as_var().is_none())) && !self.is_pure(id, goal) {
            return Err(Fault::unknown(
                "under forall or a hypothesis, a table with a cut, a test, a theory or an assumed rule can't take constraints",
            ));
        }
        let copy = |part: &Term| Some(Var::new(is_leaf(&part).then(|| leaves.get_index_of(part))??).into());
        let stated = |&leaf: &&Term| {
            Some(Term::foreign(DEFAULT_DOMAIN, Term::compound(Atom::COLON, [copy(leaf)?, self.unusual_sort(leaf)?])))
        };
        let whole =
            self.heap.build(&Term::list([shown.replace(copy)].into_iter().chain(leaves.iter().filter_map(stated))));
        let mut parts: Vec<Cell> = self.heap.items(whole).collect();
        Ok((parts.remove(0), parts))
    }

    /// Whether a clause's constraints could mean something else for this term than for one with no constraints.
    fn has_unusual_sort(&mut self, term: Cell) -> bool {
        self.show_to(TERMS, term).variables().into_iter().any(|variable| self.unusual_sort(&variable.into()).is_some())
    }

    /// The goal in the registers, with new variables for the arguments that have modes.
    fn indexed_goal(&mut self, id: PredicateId) -> Cell {
        let tabling = self.program[id].tabling.clone().unwrap_or_default();
        for (position, _) in tabling.modes.iter().enumerate().filter(|mode| *mode.1 != Mode::Index) {
            self.exec.registers[position] = self.heap.fresh();
        }
        self.goal_in_registers(id)
    }

    /// Enters a tabled predicate.
    #[inline(never)]
    pub(in crate::machine) fn call_tabled(&mut self, id: PredicateId) -> Result<Next> {
        self.abandon_workers();
        if self.tables.is_outdated && self.tables.workers.is_empty() {
            self.drop_outdated_tables();
        }
        let goal = self.goal_in_registers(id);
        let has_modes = self.program[id].tabling.as_ref().is_some_and(|tabling| !tabling.modes.is_empty());
        let general = if has_modes { self.indexed_goal(id) } else { goal };
        let mut general = self.force(general)?;
        let assumed = if self.heap.counter(Register::Assumption) == 0 { Cell::NIL } else { self.assumed_rules() };
        let is_open = |part: Cell| part.is_attributed() && self.is_watched(part) || part.is_interpreted();
        if assumed != Cell::NIL
            && !self.heap.each_open_part(assumed, |it| !(is_open(it) || it.is_ref() && self.is_scoped()))
        {
            return Err(Fault::unknown("a table can't depend on an assumed rule that has constrained variables"));
        }
        let (mut scope, mut sorts) = (0, Vec::new());
        if self.is_scoped() {
            ((general, sorts), scope) = (self.unscoped(id, general)?, self.scope_number());
        }
        let fields = [general, assumed, Cell::count(id.0 as usize), Cell::count(scope)];
        let call = Call(self.heap.compound(Atom::TUPLE, &fields));
        let (key, survey) = self.heap.store_canonically(call.0);
        let mut constraints = if survey.attributed { self.table_constraints(call.0)? } else { sorts };
        // Waiting goals can't be compared. They wake when an answer binds their variables.
        constraints.retain(|&goal| self.heap.callable(goal).is_none_or(|goal| goal.0 != Internal::Attach.into()));
        let table = self.table_for(id, call, &key, &constraints)?;
        if assumed != Cell::NIL || scope != 0 {
            (table.borrow_mut().is_local, self.tables.has_leftovers) = (true, true);
        }
        let template = self.answer_template(call, id);
        self.exec.registers[..4].copy_from_slice(&[template, general, goal, assumed]);
        if !constraints.is_empty() {
            // Another table may cover it in the next round.
            self.tables.workers.last().into_iter().for_each(|worker| worker.table.borrow_mut().caught_up = None);
        }
        if table.borrow().status != Status::Stale {
            if table.borrow().has_used_solver {
                self.require_no_assumptions(None)?;
            }
            return self.read_table(table);
        }
        let next = self.evaluate_table(table.clone(), key, scope);
        self.tables.has_leftovers |= table.borrow().status == Status::Stale;
        next
    }

    /// The table that covers a call, or else a new one.
    fn table_for(&mut self, predicate: PredicateId, call: Call, key: &Stored, goals: &[Cell]) -> Result<Shared> {
        let known = self.tables.by_call.get(key).cloned().unwrap_or_default();
        let constraints = (!goals.is_empty()).then(|| {
            let goal = self.conjunction(goals);
            let whole = self.heap.cons(call.0, goal);
            self.heap.store_canonically(whole).0
        });
        if let Some(same) = known.iter().find(|table| table.borrow().constraints == constraints) {
            return Ok(same.clone());
        }
        let mut points = None;
        // The goals that give a call's variables their sorts are not posted, so in a scope there is nothing to compare.
        let may_share =
            constraints.is_some() && !known.is_empty() && !self.is_scoped() && self.is_pure(predicate, call.0);
        for table in known.into_iter().filter(|_| may_share) {
            let (status, earlier) = (table.borrow().status, table.borrow().constraints.clone());
            if earlier.is_some() && points.is_none() {
                points = Some(self.points(call.0)?);
            }
            let is_covered = match earlier.zip(points.as_ref()) {
                Some((earlier, points)) => self.is_call_covered(call.0, points, &table, &earlier)?,
                // Without the call's constraints, an evaluation might not end.
                None => status != Status::Stale && !self.has_unusual_sort(call.0),
            };
            if is_covered {
                return Ok(table);
            }
        }
        let bytes =
            TABLE_BYTES + [Some(key), constraints.as_ref()].into_iter().flatten().map(Stored::bytes).sum::<usize>();
        let table = Rc::new(RefCell::new(Table {
            predicate,
            constraints,
            status: Status::Stale,
            answers: IndexSet::default(),
            times: Vec::new(),
            caught_up: Some(0),
            rows: None,
            was_exhausted: false,
            has_missed_answer: false,
            is_local: false,
            has_used_solver: false,
            bytes,
            rare: None,
        }));
        self.tables.by_call.entry(key.clone()).or_default().push(table.clone());
        self.charge_tables(bytes)?;
        Ok(table)
    }

    pub(in crate::machine) fn charge_tables(&mut self, bytes: usize) -> Result<()> {
        let before = self.tables.bytes;
        self.tables.bytes += bytes;
        if before >> 18 != self.tables.bytes >> 18 {
            self.heap.ask_attention();
        }
        if self.tables.bytes > self.limits.memory() { Err(Fault::resource("memory")) } else { Ok(()) }
    }
}
