//! Adds and erases clauses, and walks the tables of dynamic and very large predicates.

use std::cell::RefCell;
use std::rc::Rc;

use smallvec::SmallVec;

use super::modules::Space;
use super::program::{Definition, PredicateId};
use super::table::{Clause, Position, Table};
use crate::machine::Machine;
use crate::machine::code::{Code, Instruction};
use crate::machine::compile::Entry;
use crate::machine::execution::choices::Cursor;
use crate::machine::op::{Next, Op};
use crate::machine::source::Place;
use crate::term::{Atom, Cell, Result, Stored, Tag, Term};

/// What to do with each clause that matches. Unless it is run, the register after the arguments holds the body.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Access {
    Run,
    Inspect,
    Retract,
}

pub(in crate::machine) struct ClauseCursor {
    predicate: PredicateId,
    access: Access,
    table: Rc<RefCell<Table>>,
    position: Position,
    /// Found ahead of time, so that the last match leaves no choice point.
    next: Rc<Clause>,
}

static NEXT_CLAUSE: Instruction = Instruction::new(Op::Resume(Machine::next_clause));

type Keys = SmallVec<[Option<Cell>; 4]>;

impl Machine {
    pub fn add_clause(&mut self, id: PredicateId, clause: Clause, in_front: bool) -> Result<()> {
        let table = self.table_for_writing(id)?;
        if (clause.is_rule() || clause.place().is_some()) && self.program[id].space != Space::Library {
            let functors = clause.term.cells().iter().filter(|cell| matches!(cell.tag(), Tag::ATOM | Tag::FUNCTOR));
            self.note_names(functors.map(|functor| (functor.name(), functor.arity())));
        }
        self.program.bytes += clause.bytes();
        self.outdate_tables(id);
        self.outdate_purity(&clause);
        table.borrow_mut().insert(Rc::new(clause), in_front);
        if self.program[id].code.is_some() {
            self.changed(id);
        }
        if self.program.bytes > self.limits.memory() / 2 {
            self.heap.ask_attention();
        }
        Ok(())
    }

    /// Adds a clause given as a head and a body.
    pub fn add_clause_term(&mut self, id: PredicateId, head: &Term, body: &Term, place: Option<Place>) -> Result<()> {
        let clause = self.make_clause(head, body, place);
        self.add_clause(id, clause, false)
    }

    pub fn make_clause(&mut self, head: &Term, body: &Term, place: Option<Place>) -> Clause {
        let is_rule = !matches!(body, Term::Atom(Atom::TRUE));
        let term = if is_rule { &Term::compound(Atom::NECK, [head.clone(), body.clone()]) } else { head };
        let stored = self.heap.tentatively(|heap| {
            let built = heap.build(term);
            heap.store(built).0
        });
        Clause::new(stored, is_rule, place)
    }

    pub fn erase(&mut self, id: PredicateId, clause: &Clause) {
        if clause.is_erased() {
            return;
        }
        self.program.generation += 1;
        self.program.bytes -= clause.bytes();
        self.outdate_tables(id);
        clause.erased.set(self.program.generation);
        if let Some(table) = self.program[id].table().and_then(|table| table.borrow_mut().note_erased()) {
            self.program[id].definition = Definition::Clauses(Rc::new(RefCell::new(table)));
        }
        if self.program[id].code.is_some() {
            self.changed(id);
        }
    }

    pub fn clause_terms(&mut self, clause: &Clause) -> (Term, Term) {
        let term = self.heap.tentatively(|heap| {
            let root = heap.restore(&clause.term);
            heap.to_tree(root)
        });
        match term.children() {
            [head, body] if clause.is_rule() => (head.clone(), body.clone()),
            _ => (term, true.into()),
        }
    }

    /// Puts a goal's arguments in the registers, followed by others.
    pub fn load_arguments(&mut self, goal: Cell, extra: &[Cell]) {
        let arguments = self.heap.children(goal);
        let arity = arguments.len();
        for (register, address) in arguments.enumerate() {
            self.exec.registers[register] = self.heap.at(address);
        }
        for (offset, &cell) in extra.iter().enumerate() {
            self.exec.registers[arity + offset] = cell;
        }
        self.exec.registers_used = self.exec.registers_used.max(arity + extra.len() + 2);
    }

    #[inline(always)]
    fn keys(&self, arity: usize) -> Keys {
        let mut keys = Keys::new();
        self.exec.registers[..arity].iter().for_each(|&arg| keys.push(self.heap.key(self.heap.deref(arg))));
        keys
    }

    /// Goes through the clauses that match the arguments in the registers.
    pub fn walk_clauses(&mut self, predicate: PredicateId, access: Access) -> Result<Next> {
        let Some(shared) = self.program[predicate].table() else { return Ok(Next::Fail) };
        let arity = self.program[predicate].key.1;
        let (keys, barrier) = (self.keys(arity), self.choice_height());
        let mut table = shared.borrow_mut();
        let mut position = table.start(&self.exec.registers[..arity], &self.heap, self.program.generation);
        let Some(first) = table.advance(&mut position, &keys).cloned() else { return Ok(Next::Fail) };
        let next = table.advance(&mut position, &keys).cloned();
        drop(table);
        if let Some(next) = next {
            let cursor = Cursor::Clauses(ClauseCursor { predicate, access, table: shared.clone(), position, next });
            self.push_cursor(&NEXT_CLAUSE, arity + usize::from(access != Access::Run), cursor);
        }
        self.use_clause(predicate, &first, access, barrier)
    }

    fn next_clause(&mut self) -> Result<Next> {
        let barrier = self.choice_height() - 1;
        let saved = self.exec.choices.top().saved as usize;
        let mut keys = self.keys(saved);
        let Cursor::Clauses(cursor) = self.cursor() else { unreachable!("this choice point walks clauses") };
        let (predicate, access) = (cursor.predicate, cursor.access);
        keys.truncate(saved - usize::from(access != Access::Run));
        let next = cursor.table.borrow().advance(&mut cursor.position, &keys).cloned();
        let clause = match next {
            Some(next) => std::mem::replace(&mut cursor.next, next),
            None => {
                let last = cursor.next.clone();
                self.pop_cursor();
                last
            }
        };
        self.use_clause(predicate, &clause, access, barrier)
    }

    fn use_clause(&mut self, predicate: PredicateId, clause: &Clause, access: Access, barrier: usize) -> Result<Next> {
        let arity = self.program[predicate].key.1;
        if access == Access::Run
            && let Some(code) = clause.code()
        {
            let known = code.borrow().as_ref().map(|code| code.entry());
            let entry = match known {
                Some(entry) => entry,
                None => self.compile_alone(predicate, clause).map(|made| code.borrow_mut().insert(made).entry())?,
            };
            self.exec.registers[arity] = Cell::barrier(barrier);
            return Ok(Next::Jump(entry));
        }
        // A fact whose arguments are all constants needs no copy on the heap.
        let (first, mut base) = (Stored::arguments(clause.head()), None);
        let mut placed = |machine: &mut Machine, offset: usize| match clause.term.at(offset) {
            cell if cell.is_pointer() => {
                let base = *base.get_or_insert_with(|| machine.heap.place(&clause.term));
                machine.heap.at(base + offset)
            }
            constant => constant,
        };
        for position in 0..arity {
            let parameter = placed(self, first + position);
            if !self.get_value(self.argument(position), self.heap.deref(parameter))? {
                return Ok(Next::Fail);
            }
        }
        if access != Access::Run {
            let body = if clause.is_rule() { placed(self, 3) } else { Cell::atom(Atom::TRUE) };
            if !self.unify(self.exec.registers[arity], body)? {
                return Ok(Next::Fail);
            }
        }
        if access == Access::Retract {
            if !self.rely()? {
                return Ok(Next::Fail);
            }
            self.program.changes += 1;
            self.erase(predicate, clause);
        }
        Ok(Next::Proceed)
    }

    fn compile_alone(&mut self, predicate: PredicateId, clause: &Clause) -> Result<Rc<Code>> {
        let (head, body) = self.clause_terms(clause);
        self.compile(&[(head, body, clause.place())], self.program[predicate].space, Entry::Clause)
    }
}
