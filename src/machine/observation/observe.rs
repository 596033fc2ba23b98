//! Watches a search, for traces and explanations. The program is compiled afresh with each goal wrapped, so a
//! normal run pays nothing.

use crate::calculus::{Key, Role, solver_atom};
use crate::machine::Machine;
use crate::machine::database::modules::Space;
use crate::machine::database::program::Program;
use crate::machine::source::{Location, Place};
use crate::syntax::{Huge, Quantified, Style};
use crate::term::{Atom, Cell, Internal, Names, Reason, Register, Result, Symbol, Term, Var, deeper};

/// The name of a step that a solver adds: `'$claim'(Formula, Words, Subjects)` says how the formula was proved.
pub(crate) const CLAIM: &str = "$claim";
/// `'$symbol'(Symbol, Name)` is reported where `forall` has made a symbol for the variable with that name.
const SYMBOL: &str = "$symbol";

/// The names of symbols, and the values of those that refute a `forall`.
#[derive(Clone, Default)]
pub(crate) struct Symbols {
    pub names: im::HashMap<Symbol, Atom>,
    pub refutation: Vec<(Atom, Term)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Port {
    Call,
    Exit,
    Redo,
    Fail,
}

/// A goal on the way to an answer or a failure.
#[derive(Clone)]
pub(crate) struct Step {
    pub goal: Term,
    pub place: Option<Place>,
    pub depth: usize,
    /// The goal's variables that are the query's, each with its position there.
    pub named: Vec<(Var, usize)>,
}

/// The deepest goal that had no proof.
#[derive(Clone)]
pub(crate) struct Failure {
    /// The goals that led to it, and then the goal itself.
    pub path: Vec<Step>,
    /// If a solver refused it, the constraints on its branch, and then the goal itself.
    pub constraints: Vec<Step>,
    pub symbols: Symbols,
}

#[derive(Default)]
pub(crate) struct Observer {
    pub traces: bool,
    pub failure: Option<Failure>,
    pub symbols: Symbols,
    /// The query's variables.
    pub query: Vec<Cell>,
    /// For each call so far, whether it has had a proof.
    has_exited: Vec<bool>,
    /// For each running negation, `forall/2` or `findall/3`: its call's number, and the deepest failure before it.
    earlier_failures: Vec<(usize, Option<Failure>)>,
    /// The constraints on the present branch, as they were when posted.
    constraints: Vec<Step>,
}

impl Observer {
    pub fn note_refutation(&mut self, values: &[(Symbol, Term)]) {
        let named = |(symbol, value): &(Symbol, Term)| Some((*self.symbols.names.get(symbol)?, value.clone()));
        self.symbols.refutation = values.iter().filter_map(named).collect();
    }
}

/// Finds each goal of a clause in its text, in order.
struct Locator<'t> {
    text: &'t str,
    clause: Place,
    position: usize,
}

impl<'t> Locator<'t> {
    /// The names of the variables that the next `forall` binds.
    fn binder_names(&mut self) -> Vec<&'t str> {
        let rest = self.text.get(self.position..self.clause.end as usize).unwrap_or_default();
        let is_quantifier = |after: &&str| after.starts_with(char::is_whitespace);
        let after = rest.match_indices("forall").map(|(at, word)| &rest[at + word.len()..]).find(is_quantifier);
        let Some((binders, body)) = after.and_then(|after| after.split_once("::")) else { return Vec::new() };
        self.position = self.clause.end as usize - body.len();
        let mut depth = 0;
        let separates = |c| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            depth == 0 && c == ','
        };
        binders.split(separates).map(|binder| binder.split(':').next().unwrap_or_default().trim()).collect()
    }

    fn new(location: &Location, clause: Place) -> Locator<'_> {
        let neck = [":-", "-->"].iter().filter_map(|neck| location.text().find(neck)).min().unwrap_or(0);
        Locator { text: location.source(), clause, position: clause.start as usize + neck }
    }
    fn place(&mut self, goal: &Term) -> Place {
        let (start, end) = (self.position, self.clause.end as usize);
        let rest = self.text.get(start..end).unwrap_or_default();
        let name = if solver_atom(goal).is_some() { "{" } else { goal.parts().map_or("", |parts| parts.0) };
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        let stands_alone = |&(at, _): &(usize, &str)| {
            !name.starts_with(is_word)
                || !(rest[..at].ends_with(is_word) || rest[at + name.len()..].starts_with(is_word))
        };
        let Some((at, _)) = rest.match_indices(name).find(stands_alone) else { return self.clause };
        let mut length = name.len();
        if name == "{" || rest[at + length..].starts_with('(') {
            let mut depth = 0;
            let closes = |c| {
                depth += i32::from(matches!(c, '(' | '{')) - i32::from(matches!(c, ')' | '}'));
                depth == 0 && matches!(c, ')' | '}')
            };
            length = rest[at..].find(closes).map_or(length, |close| close + 1);
        }
        self.position = start + at + length;
        self.clause.with(start + at..self.position)
    }

    /// Wraps each goal inside a formula in the step that reports it.
    fn instrument(&mut self, goal: &Term, program: &Program) -> Term {
        let observed = |shown: &Term, goal: Term, place| {
            Internal::Observe.goal([shown.clone(), goal, Place::to_term(Some(place))])
        };
        let arguments = program.goal_arguments(goal).iter().filter(|argument| argument.1 != Role::Inspected);
        let goals: Vec<usize> = arguments.map(|argument| argument.0).collect();
        match goal.parts().unwrap_or_default() {
            _ if !goals.is_empty() => {}
            ("!" | "true", []) => return goal.clone(),
            (name, _) if name.starts_with('$') => return goal.clone(),
            _ => return observed(goal, goal.clone(), self.place(goal)),
        }
        let shown_at =
            goal.callable().filter(|(name, args)| expects_failures((*name, args.len()))).map(|_| self.name(goal));
        if let Some(("=>", _)) = goal.parts() {
            self.place(goal);
        }
        let (mut children, mut namings) = (goal.children().to_vec(), Vec::new());
        if let Some(quantified) = Quantified::of(goal).filter(|quantified| quantified.universal) {
            let naming =
                |(binder, name): (&(Var, _), &str)| Term::compound(SYMBOL, [binder.0.into(), Term::atom(name)]);
            let each = quantified.binders.iter().zip(self.binder_names()).map(naming);
            namings.extend(each.map(|naming| observed(&naming, true.into(), self.clause)));
        }
        for position in goals {
            let inner = deeper(|| self.instrument(&children[position], program));
            children[position] = Term::conjunction(namings.drain(..).chain([inner]));
        }
        let whole = goal.with_children(&children);
        if let Some(place) = shown_at { observed(goal, whole, place) } else { whole }
    }

    /// The place of a goal, without passing over the goals inside it.
    fn name(&mut self, goal: &Term) -> Place {
        let place = self.place(goal);
        self.position = self.position.min(place.start as usize + 1).max(self.clause.start as usize);
        place
    }
}

/// Whether failures inside this predicate are part of its normal work, and so explain nothing.
fn expects_failures((name, arity): Key) -> bool {
    matches!((name.as_str(), arity), (r"\+" | "not", 1) | ("forall", 2) | ("findall", 3 | 4))
}

impl Machine {
    /// Starts or stops watching, from the next query on.
    pub fn watch_goals(&mut self, is_on: bool, traces: bool) {
        if is_on != self.observation.observer.is_some() {
            self.discard_code();
            self.abolish_tables(None);
        }
        self.observation.observer = is_on.then(|| Observer { traces, ..Observer::default() });
    }

    /// Where in a clause's body a name is first called.
    pub fn place_of_call(&self, name: &str, clause: Place) -> Place {
        let location = self.sources.locate(clause);
        location.map_or(clause, |location| Locator::new(&location, clause).place(&Term::atom(name)))
    }
    pub(in crate::machine) fn instrumented(&self, body: &Term, place: Option<Place>) -> Term {
        let location =
            place.filter(|_| self.observation.observer.is_some()).and_then(|place| self.sources.locate(place));
        let (Some(clause), Some(location)) = (place, location) else { return body.clone() };
        Locator::new(&location, clause).instrument(body, &self.program)
    }

    /// The depth, the number of constraints and the list of calls so far, newest first.
    fn record(&self) -> (usize, usize, Cell) {
        let record = self.heap.register(Register::Proof);
        match self.heap.callable(record) {
            Some((_, 3, first)) => {
                (self.heap.at(first).index(), self.heap.at(first + 1).index(), self.heap.at(first + 2))
            }
            _ => (0, 0, Cell::NIL),
        }
    }

    /// A list of `[Depth, Place, Goal]` for each goal on this branch, oldest first.
    pub fn proof(&mut self) -> Cell {
        let (mut rest, mut reversed) = (self.record().2, Cell::NIL);
        while rest.is_list() {
            reversed = self.heap.cons(self.heap.at(rest.address()), reversed);
            rest = self.heap.load(rest.address() + 1);
        }
        reversed
    }

    pub(in crate::machine) fn proof_depth(&self) -> usize {
        self.record().0
    }

    fn set_calls(&mut self, calls: Cell) {
        let (depth, constraints, _) = self.record();
        let record = self.heap.compound(Atom::TUPLE, &[Cell::count(depth), Cell::count(constraints), calls]);
        self.heap.set_register(Register::Proof, record);
    }

    /// Forgets the goals so far, until backtracking.
    pub(in crate::machine) fn restart_proof(&mut self) {
        self.set_calls(Cell::NIL);
    }

    /// Adds a step that has no place and no steps of its own.
    pub(in crate::machine) fn add_to_proof(&mut self, step: Cell) {
        let (depth, _, calls) = self.record();
        let entry = self.heap.list(&[Cell::count(depth), Cell::NIL, step]);
        let calls = self.heap.cons(entry, calls);
        self.set_calls(calls);
    }

    pub fn steps(proof: &Term) -> Vec<Step> {
        let step = |entry: &Term| match entry.as_list()?[..] {
            [depth, place, goal] => {
                let depth = depth.as_i64()? as usize;
                Some(Step { goal: goal.clone(), place: Place::from_term(place), depth, named: Vec::new() })
            }
            _ => None,
        };
        proof.as_list().unwrap_or_default().into_iter().filter_map(step).collect()
    }

    /// Gives a call its number.
    pub fn begin_call(&mut self) -> usize {
        self.observation.observer.as_mut().map_or(0, |observer| {
            observer.has_exited.push(false);
            observer.has_exited.len() - 1
        })
    }

    pub fn observe(&mut self, port: Port, goal: Cell, place: Cell, call: usize) -> Result<()> {
        let is_due =
            |observer: &mut Observer| observer.has_exited.get(call).is_some_and(|&done| !done || port != Port::Fail);
        let Some(mut observer) = self.observation.observer.take_if(is_due) else { return Ok(()) };
        if self.heap.callable(goal).is_some_and(|(name, ..)| name.as_str() == SYMBOL) {
            if let (Port::Call, [Term::Symbol(symbol), Term::Atom(name)]) = (port, self.heap.to_tree(goal).children()) {
                observer.symbols.names.insert(*symbol, *name);
            }
            self.observation.observer = Some(observer);
            return Ok(());
        }
        let (mut depth, mut constraints, mut calls) = self.record();
        let is_constraint = self.is_constraint(goal);
        observer.has_exited[call] |= port == Port::Exit;
        if self.heap.callable(goal).is_some_and(|(name, arity, _)| expects_failures((name, arity))) {
            match port {
                Port::Call => observer.earlier_failures.push((call, observer.failure.clone())),
                _ => {
                    while let Some((opened_by, failure)) = observer.earlier_failures.pop_if(|open| open.0 >= call) {
                        // Forget the failures inside it, unless it is a `forall/2` that failed, which they explain.
                        if opened_by == call && (port == Port::Exit || self.heap.children(goal).len() != 2) {
                            observer.failure = failure;
                        }
                    }
                }
            }
        }
        match port {
            Port::Call => {
                observer.symbols.refutation.clear();
                let entry = self.heap.list(&[Cell::count(depth), place, goal]);
                (calls, depth) = (self.heap.cons(entry, calls), depth + 1);
                if is_constraint {
                    observer.constraints.truncate(constraints);
                    let place = Place::from_term(&self.heap.to_tree(place));
                    let goal = self.show_to(0, goal);
                    let known = observer.query.iter().map(|&cell| self.heap.deref(cell)).zip(0..);
                    let known: Vec<_> = known.filter(|numbered| numbered.0.is_attributed()).collect();
                    let named = known.into_iter().map(|(cell, position)| (self.enrol(cell), position)).collect();
                    observer.constraints.push(Step { goal, place, depth, named });
                    constraints += 1;
                }
            }
            Port::Exit => depth -= 1,
            Port::Fail if observer.failure.as_ref().is_none_or(|deepest| depth >= deepest.path.len()) => {
                let constraints = if is_constraint { observer.constraints[..constraints].to_vec() } else { Vec::new() };
                let (path, symbols) = (self.ancestors(calls, depth, &observer.query), observer.symbols.clone());
                observer.failure = Some(Failure { path, constraints, symbols });
            }
            Port::Fail | Port::Redo => {}
        }
        let traced = match observer.traces {
            true => self.trace(port, goal, depth + usize::from(matches!(port, Port::Exit | Port::Redo))),
            false => Ok(()),
        };
        let record = self.heap.compound(Atom::TUPLE, &[Cell::count(depth), Cell::count(constraints), calls]);
        self.heap.set_register(Register::Proof, record);
        self.observation.observer = Some(observer);
        traced
    }

    /// The domain that takes a predicate's goals, directly or because a library defines it as `Goal :- domain{...}`.
    pub fn solver_of(&self, key: Key) -> Option<Atom> {
        if let Some(domain) = self.solvers.domains().find(|domain| domain.predicates.contains(&key)) {
            return Some(domain.name);
        }
        let is_redefined = self.program.user_defines(key);
        let table = self.program[self.program.find(Space::Library, key).filter(|_| !is_redefined)?].table()?.borrow();
        table.clauses().next().filter(|_| table.len() == 1)?.posts_to()
    }

    /// Whether a goal is a solver's atom or predicate, or an equation that involves a solver.
    fn is_constraint(&self, goal: Cell) -> bool {
        let Some((name, arity, _)) = self.heap.callable(goal) else { return true };
        matches!((name.as_str(), arity), ("{}", 1) | ("dif", 2))
            || self.solver_of((name, arity)).is_some()
            || (name, arity) == (Atom::EQUAL, 2) && self.involves_solver(goal)
    }

    fn ancestors(&mut self, mut calls: Cell, mut depth: usize, query: &[Cell]) -> Vec<Step> {
        let mut path = Cell::NIL;
        while depth > 0 && calls.is_list() {
            let entry = self.heap.load(calls.address());
            if self.heap.load(entry.address()).index() < depth {
                (path, depth) = (self.heap.cons(entry, path), depth - 1);
            }
            calls = self.heap.load(calls.address() + 1);
        }
        let mut numbers = Names::default();
        let free = query.iter().map(|&cell| self.heap.deref(cell)).zip(0..).filter(|numbered| numbered.0.is_ref());
        let named = free.map(|(cell, position)| (numbers.name(cell), position)).collect();
        let mut steps = Machine::steps(&self.heap.export(path, None, |variable| numbers.name(variable)));
        if let Some(first) = steps.first_mut() {
            first.named = named;
        }
        steps
    }

    fn trace(&mut self, port: Port, goal: Cell, depth: usize) -> Result<()> {
        let goal = self.heap.to_tree_in_place(goal);
        let style = Style { spacious: true, limit: 400, huge: Huge::Omit, ..Style::quoted(&self.syntax.operators) };
        let port = ["call", "exit", "redo", "fail"][port as usize];
        let line = format!("{:indent$}{port} {}\n", "", style.write(&goal), indent = 2 * (depth - 1).min(40));
        match self.streams.standard_error.borrow_mut().write(&line) {
            Err(fault) if matches!(fault.reason(), Reason::Halted(_)) => Err(fault),
            // Any other trouble with the trace is no reason to stop the query.
            _ => Ok(()),
        }
    }
}
