//! Reads a predicate's clauses as Datalog: each argument is a variable or a ground term.

use std::cmp::Ordering;
use std::rc::Rc;

use indexmap::IndexSet;

use super::Database;
use super::cases::is_term_test;
use super::relation::{Relation, Row};
use crate::calculus::solver_atom;
use crate::machine::compile::comparison;
use crate::machine::execution::functions::Function;
use crate::machine::op::Relation as Comparison;
use crate::machine::{Machine, Mode, Positions, PredicateId, Space};
use crate::term::{Cell, Stored, Term, Var};

/// A join recurses on its goals.
pub(super) const MAX_GOALS: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operand {
    Variable(usize),
    Value(Cell),
}

#[derive(Clone)]
pub(super) enum Expression {
    Operand(Operand),
    Apply(Function, Vec<Expression>),
}

/// A goal that reads no relation.
#[derive(Clone)]
pub(super) enum Condition {
    Same(Operand, Operand),
    Differ(Operand, Operand),
    Is(Operand, Expression),
    Compare {
        relation: Comparison,
        sides: [Expression; 2],
        is_negated: bool,
    },
    /// The one condition that may give a variable several values.
    Between([Operand; 2], Operand),
    /// A constraint or a type test, with the variables that must have values. Its others are its own.
    Holds(Term, Vec<usize>),
}

#[derive(Clone)]
pub(super) enum Goal {
    Call(PredicateId, Vec<Operand>),
    Not(PredicateId, Vec<Operand>),
    Condition(Condition),
}

pub(super) struct Rule {
    pub head: Vec<Operand>,
    /// Each goal, and the variables that must have values where it is written, or it would mean something else.
    pub body: Vec<(Goal, Vec<usize>)>,
    pub variables: usize,
}

pub(super) struct Definition {
    pub rules: Vec<Rule>,
    pub has_facts: bool,
    /// Whether a goal may take any time, even on small values.
    pub has_costly_goal: bool,
    pub mode: Option<(usize, Ordering)>,
}

pub(super) fn variables(operands: &[Operand]) -> impl Iterator<Item = usize> {
    operands.iter().filter_map(|operand| if let Operand::Variable(variable) = operand { Some(*variable) } else { None })
}

impl Expression {
    pub fn variables(&self) -> Vec<usize> {
        match self {
            Expression::Operand(operand) => variables(&[*operand]).collect(),
            Expression::Apply(_, args) => args.iter().flat_map(Expression::variables).collect(),
        }
    }
}

impl Condition {
    /// The variables that it gives values, if it can run when these have them.
    pub fn outputs(&self, is_bound: &[bool]) -> Option<Vec<usize>> {
        let all = |inputs: Vec<usize>| inputs.into_iter().all(|variable| is_bound[variable]);
        let free =
            |operands: &[Operand]| variables(operands).filter(|&variable| !is_bound[variable]).collect::<Vec<_>>();
        match self {
            Condition::Same(left, right) => Some(free(&[*left, *right])).filter(|free| free.len() < 2),
            Condition::Differ(left, right) => Some(free(&[*left, *right])).filter(Vec::is_empty),
            Condition::Is(result, value) => all(value.variables()).then(|| free(&[*result])),
            Condition::Compare { .. } => all(self.variables()).then(Vec::new),
            Condition::Between(ends, value) => free(ends).is_empty().then(|| free(&[*value])),
            Condition::Holds(_, inputs) => all(inputs.clone()).then(Vec::new),
        }
    }
}

impl Definition {
    pub fn callees(&self) -> impl Iterator<Item = PredicateId> {
        self.rules.iter().flat_map(|rule| &rule.body).filter_map(|goal| match goal.0 {
            Goal::Call(callee, _) | Goal::Not(callee, _) => Some(callee),
            Goal::Condition(_) => None,
        })
    }

    pub fn makes_numbers(&self) -> bool {
        self.rules
            .iter()
            .flat_map(|rule| &rule.body)
            .any(|goal| matches!(goal.0, Goal::Condition(Condition::Is(..) | Condition::Between(..))))
    }
}

pub(super) struct Reader<'r> {
    database: &'r mut Database,
    machine: &'r mut Machine,
    space: Space,
    has_costly_goal: bool,
}

impl Reader<'_> {
    fn operand(&mut self, term: &Term) -> Option<Operand> {
        if let Some(variable) = term.as_var() {
            return Some(Operand::Variable(variable.index()));
        }
        let value = self.machine.heap.tentatively(|heap| {
            let built = heap.build(term);
            self.database.values.intern(built, heap)
        });
        value.map(Operand::Value)
    }

    fn operands(&mut self, terms: &[Term]) -> Option<Vec<Operand>> {
        terms
            .iter()
            .map(|term| self.operand(term))
            .collect::<Option<Vec<_>>>()
            .filter(|all| all.len() <= Positions::MAX)
    }

    /// Constants such as `random_float` may differ from one reading to the next, so only numbers are taken.
    fn expression(&mut self, term: &Term, depth: usize) -> Option<Expression> {
        let Some((name, args)) = term.callable() else { return self.operand(term).map(Expression::Operand) };
        let function =
            Function::named(name, args.len()).filter(|_| depth < MAX_GOALS && matches!(args.len(), 1 | 2))?;
        self.has_costly_goal |= matches!(function, Function::Power | Function::ShiftLeft | Function::ShiftRight);
        Some(Expression::Apply(
            function,
            args.iter().map(|arg| self.expression(arg, depth + 1)).collect::<Option<_>>()?,
        ))
    }

    /// The program's predicate that a goal calls. `None` for a built-in or a library's.
    pub fn callee(&mut self, goal: &Term) -> Option<PredicateId> {
        let id = self.machine.resolve(self.space, goal.key()?).ok()?;
        let predicate = &mut self.machine.program[id];
        // The program may yet give a library's name a definition of its own.
        predicate.is_read_bottom_up = true;
        (predicate.is_defined() || predicate.is_assumed).then_some(id)
    }

    /// `shared` are the goal's variables that stand elsewhere in the rule too.
    fn goal(&mut self, goal: &Term, shared: Vec<usize>, is_negated: bool) -> Option<(Goal, Vec<usize>)> {
        if let Some(id) = self.callee(goal) {
            let args = self.operands(goal.children())?;
            return Some(if is_negated { (Goal::Not(id, args), shared) } else { (Goal::Call(id, args), Vec::new()) });
        }
        let domain = match solver_atom(goal) {
            Some(Term::Foreign(domain, _)) => Some(domain),
            _ => goal.key().and_then(|key| self.machine.solver_of(key)),
        };
        // Other solvers may call the program, and so come back here.
        let is_constraint =
            domain.is_some_and(|it| matches!(it.as_str(), "smt" | "fd")) && !self.machine.has_derivations();
        self.has_costly_goal |= is_constraint;
        let holds = |shared: Vec<usize>| {
            Condition::Holds(if is_negated { Term::compound(r"\+", [goal.clone()]) } else { goal.clone() }, shared)
        };
        let (condition, is_pure) = match (goal.parts().unwrap_or_default(), is_negated) {
            _ if is_constraint => (holds(shared.clone()), !is_negated),
            ((r"\+" | "not" | "tnot", [inner]), false) => return self.goal(inner, shared, true),
            ((name @ ("=" | "=="), [left, right]), false) | ((name @ (r"\=" | r"\=="), [left, right]), true) => {
                (Condition::Same(self.operand(left)?, self.operand(right)?), name == "=")
            }
            ((name @ (r"\=" | r"\==" | "dif"), [left, right]), false)
            | ((name @ ("=" | "=="), [left, right]), true) => {
                (Condition::Differ(self.operand(left)?, self.operand(right)?), name == "dif")
            }
            (("is", [result, value]), false) => {
                (Condition::Is(self.operand(result)?, self.expression(value, 0)?), true)
            }
            (("between", [low, high, value]), false) => {
                (Condition::Between([self.operand(low)?, self.operand(high)?], self.operand(value)?), true)
            }
            _ if let Some((relation, left, right)) = comparison(goal) => {
                let sides = [self.expression(left, 0)?, self.expression(right, 0)?];
                (Condition::Compare { relation, sides, is_negated }, !is_negated)
            }
            _ if is_term_test(goal) => (holds(goal.variables().into_iter().map(Var::index).collect()), false),
            _ => return None,
        };
        let is_open_test = matches!(condition, Condition::Same(..));
        let inputs = if is_open_test { goal.variables().into_iter().map(Var::index).collect() } else { shared };
        Some((Goal::Condition(condition), if is_pure { Vec::new() } else { inputs }))
    }

    fn rule(&mut self, head: &Term, goals: &[Term]) -> Option<Rule> {
        let mut body = Vec::new();
        for (position, goal) in goals.iter().enumerate() {
            let others =
                goals.iter().enumerate().filter(|other| other.0 != position).map(|other| other.1).chain([head]);
            let elsewhere: IndexSet<Var> = others.flat_map(Term::variables).collect();
            let shared = goal.variables().into_iter().filter(|it| elsewhere.contains(it)).map(Var::index).collect();
            body.push(self.goal(goal, shared, false)?);
        }
        let variables = goals.iter().chain([head]).map(Term::variable_limit).max().unwrap_or(0);
        Some(Rule { head: self.operands(head.children())?, body, variables }).filter(|_| variables <= Positions::MAX)
    }
}

impl Database {
    pub(super) fn definition(&mut self, id: PredicateId, machine: &mut Machine) -> Option<Rc<Definition>> {
        if !self.definitions.contains_key(&id) {
            machine.program[id].is_read_bottom_up = true;
            let definition = self.read_definition(id, machine).map(Rc::new);
            self.definitions.insert(id, definition);
        }
        self.definitions[&id].clone()
    }

    fn read_definition(&mut self, id: PredicateId, machine: &mut Machine) -> Option<Definition> {
        let predicate = &machine.program[id];
        if predicate.needs_cases || predicate.must_match || predicate.is_defined() && predicate.table().is_none() {
            return None;
        }
        let modes = predicate.tabling.iter().flat_map(|tabling| tabling.modes.iter().enumerate());
        let mode = match modes.filter(|mode| *mode.1 != Mode::Index).collect::<Vec<_>>()[..] {
            [] => None,
            [(column, Mode::Min)] => Some((column, Ordering::Less)),
            [(column, Mode::Max)] => Some((column, Ordering::Greater)),
            _ => return None,
        };
        let (space, table) = (predicate.space, predicate.table().cloned().unwrap_or_default());
        // Assuming a library's predicate adds to it.
        if !predicate.is_defined() && machine.library_for(id).ok()?.is_some() {
            return None;
        }
        let mut reader = Reader { database: self, machine, space, has_costly_goal: false };
        let (mut rules, mut has_facts) = (Vec::new(), false);
        for clause in table.borrow().clauses() {
            if !clause.is_rule() && clause.head().is_ground() {
                has_facts = true;
                continue;
            }
            let (head, body) = reader.machine.clause_terms(clause);
            for case in reader.cases(&body)? {
                rules.push(reader.rule(&head, &case)?);
            }
        }
        Some(Definition { rules, has_facts, has_costly_goal: reader.has_costly_goal, mode })
    }

    /// The relation that holds a predicate's ground facts.
    pub(super) fn facts(&mut self, id: PredicateId, machine: &mut Machine) -> Option<usize> {
        if let Some(&known) = self.facts.get(&id) {
            return known;
        }
        let (arity, table) = (machine.program[id].key.1, machine.program[id].table().cloned().unwrap_or_default());
        let (mut relation, table) = (Relation::new(arity, None), table.borrow());
        let read =
            table.clauses().filter(|clause| !clause.is_rule() && clause.head().is_ground()).try_for_each(|fact| {
                let first = Stored::arguments(fact.head());
                let mut row: Row = (first..first + arity).map(|offset| fact.term.at(offset)).collect();
                if row.iter().any(|value| value.is_pointer()) {
                    row = machine.heap.tentatively(|heap| {
                        let base = heap.place(&fact.term) + first;
                        (base..base + arity)
                            .map(|address| self.values.intern(heap.load(address), heap))
                            .collect::<Option<_>>()
                    })?;
                }
                relation.insert(&row);
                Some(())
            });
        *self.facts.entry(id).or_insert(read.map(|()| {
            self.relations.push(relation);
            self.relations.len() - 1
        }))
    }
}
