//! Calls a term. One with connectives is compiled like a clause, once for each shape that is met.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::calculus::{Key, is_control};
use crate::machine::compile::Entry;
use crate::machine::database::modules::Space;
use crate::machine::op::Next;
use crate::machine::{MAX_PREDICATE_ARITY, Machine};
use crate::term::{Atom, Cell, Fault, Heap, Result, Tag, Term, Var, View, deeper};

/// Beyond this many goals, the rest of a formula is called in its turn.
const MAX_GOALS: usize = 128;
const MAX_SHAPES: usize = 1 << 12;
const MAX_DEPTH: usize = 100_000;

/// In a shape, a parameter. A quantified variable is a symbol.
const PARAMETER: Cell = Cell(Tag::FORWARD);

/// A goal's connectives and predicate names in prefix order, with its arguments taken out as parameters. Goals of one
/// shape share their compiled code.
struct Shape<'h> {
    heap: &'h Heap,
    nodes: SmallVec<[Cell; 32]>,
    parameters: SmallVec<[Cell; 16]>,
    /// The addresses of the quantified variables met so far.
    bound: FxHashMap<usize, usize>,
    goals: usize,
}

impl Shape<'_> {
    fn parameter(&mut self, cell: Cell) {
        self.nodes.push(PARAMETER);
        self.parameters.push(cell);
    }

    /// A goal, or a rule if `assumed`.
    fn formula(&mut self, cell: Cell, assumed: bool, depth: usize) -> Result<()> {
        let cell = self.heap.deref(cell);
        match self.heap.view(cell) {
            View::Var if assumed => return Err(Fault::instantiation()),
            View::Compound(..)
                if self.goals >= MAX_GOALS && !assumed && self.bound.is_empty() && !self.may_cut(cell) =>
            {
                self.parameter(cell);
            }
            View::Compound(name, arity, first) => return self.compound((name, arity), first, assumed, depth),
            View::Atom(_) => self.nodes.push(cell),
            View::Foreign(domain, body) => {
                self.nodes.extend([Cell::functor(Atom::FOREIGN, 2), Cell::atom(domain)]);
                self.argument(self.heap.at(body));
            }
            _ => self.argument(cell),
        }
        Ok(())
    }

    fn compound(&mut self, (name, arity): Key, first: usize, assumed: bool, depth: usize) -> Result<()> {
        if depth > MAX_DEPTH {
            return Err(Fault::message("nesting_error", "the goal nests too deeply"));
        }
        self.goals += 1;
        self.nodes.push(Cell::functor(name, arity));
        let (left, right) = (self.heap.at(first), self.heap.at(first + arity - 1));
        let mut both = |left_assumed, right_assumed| {
            deeper(|| {
                self.formula(left, left_assumed, depth + 1).and_then(|()| self.formula(right, right_assumed, depth + 1))
            })
        };
        match (name.as_str(), arity) {
            ("," | ";" | "->" | "*->", 2) => both(assumed, assumed),
            ("=>", 2) => both(!assumed, assumed),
            (":-", 2) if assumed => both(true, false),
            (r"\+", 1) => deeper(|| self.formula(left, false, depth + 1)),
            ("::", 2) => {
                self.binders(left);
                deeper(|| self.formula(right, assumed, depth + 1))
            }
            _ => {
                (first..first + arity).for_each(|address| self.argument(self.heap.at(address)));
                Ok(())
            }
        }
    }

    /// Whether calling the goal on its own would change what its cuts and arrows do.
    fn may_cut(&self, goal: Cell) -> bool {
        let mut pending = vec![goal];
        while let Some(cell) = pending.pop() {
            match self.heap.callable(cell).map(|(name, arity, first)| (name.as_str(), arity, first)) {
                Some(("!", 0, _)) => return true,
                Some(("->" | "*->", 2, _)) if cell == goal => return true,
                Some(("," | ";" | "->" | "*->" | "=>" | "::", 2, first)) => {
                    pending.extend([self.heap.load(first + 1), self.heap.load(first)]);
                }
                _ => {}
            }
        }
        false
    }

    fn binders(&mut self, head: Cell) {
        let head = self.heap.deref(head);
        let Some((word, 1, list)) = self.heap.callable(head) else { return self.argument(head) };
        self.nodes.push(Cell::functor(word, 1));
        let mut rest = self.heap.load(list);
        while rest.is_list() {
            let binder = self.heap.load(rest.address());
            self.nodes.push(Cell::CONS);
            let (variable, of_type) = match self.heap.callable(binder) {
                Some((Atom::COLON, 2, first)) => (self.heap.load(first), Some(self.heap.at(first + 1))),
                _ => (binder, None),
            };
            if variable.is_ref() {
                let number = self.bound.len();
                self.bound.entry(variable.address()).or_insert(number);
            }
            self.nodes.extend(of_type.map(|_| Cell::functor(Atom::COLON, 2)));
            [variable].into_iter().chain(of_type).for_each(|part| self.argument(part));
            rest = self.heap.load(rest.address() + 1);
        }
        if rest == Cell::NIL { self.nodes.push(rest) } else { self.argument(rest) }
    }

    /// Adds an argument to the shape. It becomes one parameter, unless it holds a quantified variable, in which case
    /// the structure down to that variable is kept.
    fn argument(&mut self, cell: Cell) {
        let cell = self.heap.deref(cell);
        if self.bound.is_empty() || cell.is_ground() {
            return self.parameter(cell);
        }
        if let Some(&number) = self.bound.get(&cell.address()).filter(|_| cell.is_ref()) {
            return self.nodes.push(Cell::barrier(number));
        }
        let (nodes, parameters, children) = (self.nodes.len(), self.parameters.len(), self.heap.children(cell));
        if cell.tag() == Tag::FOREIGN {
            self.nodes.extend([Cell::functor(Atom::FOREIGN, 2), self.heap.at(children.start)]);
        } else {
            self.nodes.extend(self.heap.key(cell).filter(|_| cell.is_compound()));
        }
        let (first, inner) = (self.nodes.len(), children.skip(usize::from(cell.tag() == Tag::FOREIGN)));
        inner.for_each(|address| deeper(|| self.argument(self.heap.at(address))));
        if self.nodes[first..].iter().all(|&node| node == PARAMETER) {
            self.nodes.truncate(nodes);
            self.parameters.truncate(parameters);
            self.parameter(cell);
        }
    }
}

/// The goal that a shape stands for. Parameters are the first variables, in order.
fn goal_of(nodes: &[Cell], parameters: usize) -> Term {
    let (mut done, mut next) = (Vec::<Term>::new(), parameters);
    for &node in nodes.iter().rev() {
        let term = match node.tag() {
            Tag::FORWARD => {
                next -= 1;
                Var::new(next).into()
            }
            Tag::BARRIER => Var::new(parameters + node.index()).into(),
            _ => match (node.name(), &done.drain(done.len() - node.arity()..).rev().collect::<Vec<_>>()[..]) {
                (Atom::FOREIGN, [Term::Atom(domain), body]) => Term::foreign(*domain, body.clone()),
                (name, args) => Term::compound(name, args.iter().cloned()),
            },
        };
        done.push(term);
    }
    done.pop().expect("a shape has a root")
}

impl Machine {
    /// Calls a goal with more arguments added.
    pub fn call_goal(&mut self, goal: Cell, extra: &[Cell]) -> Result<Next> {
        let (space, goal) = self.strip_module(self.heap.deref(goal));
        if goal.tag() == Tag::FOREIGN && extra.is_empty() {
            return self.call_formula(goal, space);
        }
        let Some((name, arity, _)) = self.heap.callable(goal) else { return Err(self.type_error("callable", goal)) };
        let key = (name, arity + extra.len());
        if key.1 > MAX_PREDICATE_ARITY {
            return Err(Fault::resource("predicate_arity"));
        }
        self.load_arguments(goal, extra);
        let id = self.program.predicate(space, key);
        let is_plain = self.program[id].is_defined() || !self.program.entry(id).is_null();
        if is_plain || !(is_control(key) || (name.as_str(), key.1) == ("::", 2)) {
            return Ok(Next::Enter(id));
        }
        let whole = if extra.is_empty() { goal } else { self.goal_in_registers(id) };
        self.call_formula(whole, space)
    }

    fn call_formula(&mut self, goal: Cell, space: Space) -> Result<Next> {
        let nodes = smallvec::smallvec![Cell::atom(space.name())];
        let mut shape =
            Shape { heap: &self.heap, nodes, parameters: SmallVec::new(), bound: FxHashMap::default(), goals: 0 };
        shape.formula(goal, false, 0)?;
        let Shape { nodes, parameters, .. } = shape;
        if parameters.len() > MAX_PREDICATE_ARITY {
            return Err(Fault::resource("predicate_arity"));
        }
        if nodes[1..] == [Cell::functor(Atom::new("::"), 2), PARAMETER, PARAMETER] {
            return Err(self.type_error("callable", goal));
        }
        let entry = match self.code.shapes.get(&nodes[..]) {
            Some(code) => code.entry(),
            None => {
                let head = Term::compound(Atom::TUPLE, (0..parameters.len()).map(|number| Var::new(number).into()));
                let code =
                    self.compile(&[(head, goal_of(&nodes[1..], parameters.len()), None)], space, Entry::Predicate)?;
                if self.code.shapes.len() >= MAX_SHAPES {
                    self.code.shapes.clear();
                }
                self.code.shapes.entry(nodes[..].into()).or_insert(code).entry()
            }
        };
        self.exec.registers[..parameters.len()].copy_from_slice(&parameters);
        Ok(Next::Jump(entry))
    }
}
