//! Evaluates tabled predicates bottom up, where their rules are Datalog.
//!
//! `cases` and `rules` read the clauses. `demand` rewrites them for the arguments that a call binds, so that they derive only what
//! it needs. `plan` orders each join, and `join` runs the clauses on new rows until there are none. `trial` gives up the
//! rewriting once it costs more than it saves. Whatever does not fit, or raises an error, is left to `tabling/`.

mod cases;
mod demand;
mod index;
mod join;
mod plan;
mod relation;
mod rules;
mod trial;
mod values;

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::demand::{Entry, Group};
use self::relation::{Relation, Row, Walk};
use self::rules::Definition;
use self::trial::Spending;
use self::values::Values;
use crate::machine::code::Instruction;
use crate::machine::execution::choices::Cursor;
use crate::machine::op::{Next, Op};
use crate::machine::{Machine, Positions, PredicateId};
use crate::term::{Cell, Result, Stored};

/// After starting afresh this often in one query, reading the facts again costs more than a bound call is likely to.
const MAX_RESTARTS: usize = 3;

/// Everything that has been read and derived since the program last changed.
#[derive(Default)]
struct Database {
    values: Values,
    relations: Vec<Relation>,
    /// `None` for a predicate that is not Datalog.
    definitions: FxHashMap<PredicateId, Option<Rc<Definition>>>,
    facts: FxHashMap<PredicateId, Option<usize>>,
    groups: Vec<Group>,
    /// By predicate and bound arguments. `None` if it can't be evaluated so.
    entries: FxHashMap<(PredicateId, Positions), Option<Entry>>,
    /// Whether each ground constraint or test that has been met holds.
    verdicts: FxHashMap<Stored, bool>,
    /// The rows that the joins in progress have yet to insert, the innermost's last.
    derived: Vec<Cell>,
    /// Counts derivations, to pause every so often.
    work: u64,
    /// In a trial, how much more work it may do.
    budget: Option<u64>,
    spending: FxHashMap<PredicateId, Spending>,
    /// The predicate whose call with bound arguments is being answered.
    spender: Option<PredicateId>,
    /// The memory that the tables have been charged for it.
    bytes: usize,
}

#[derive(Default)]
pub(super) struct Datalog {
    /// Tables keep an outdated one for as long as they read from it.
    database: Option<Rc<RefCell<Database>>>,
    pub is_outdated: bool,
    pub restarts: usize,
}

/// The rows that answer one call.
pub(super) struct Rows {
    database: Rc<RefCell<Database>>,
    relation: usize,
    bound: Positions,
    key: Row,
}

pub(super) struct RowCursor {
    rows: Rc<Rows>,
    walk: Walk,
    /// Found ahead of time, so that the last leaves no choice point.
    next: usize,
}

static NEXT_ROW: Instruction = Instruction::new(Op::Resume(Machine::next_row));

impl Machine {
    /// Starts afresh at the next call.
    pub(super) fn drop_datalog(&mut self) {
        self.tables.datalog.is_outdated = false;
        self.tables.datalog.restarts += usize::from(self.tables.datalog.database.is_some() && self.is_running());
        if let Some(database) = self.tables.datalog.database.take().and_then(Rc::into_inner) {
            self.tables.bytes -= database.into_inner().bytes;
        }
    }

    /// The number of rows that have been derived for each predicate.
    pub(super) fn derived_rows(&self) -> Vec<(PredicateId, usize)> {
        let Some(database) = self.tables.datalog.database.as_ref().map(|it| it.borrow()) else { return Vec::new() };
        let derived = database.groups.iter().flat_map(|group| &group.derived);
        derived.map(|&(predicate, relation)| (predicate, database.relations[relation].count())).collect()
    }

    /// Derives the answers to a goal, unless it must be evaluated top down.
    pub(super) fn evaluate_bottom_up(&mut self, predicate: PredicateId, goal: Cell) -> Result<Option<Rc<Rows>>> {
        if self.tables.datalog.is_outdated {
            self.drop_datalog();
        }
        let arguments: Vec<Cell> = self.heap.children(goal).map(|address| self.heap.load(address)).collect();
        let is_known = |&argument: &Cell| self.heap.each_open_part(argument, |_| false);
        let bound = Positions::new(arguments.iter().map(is_known));
        if arguments.len() > Positions::MAX || self.tables.datalog.restarts > MAX_RESTARTS && !bound.is_empty() {
            return Ok(None);
        }
        let shared = self.tables.datalog.database.get_or_insert_default().clone();
        let mut database = shared.borrow_mut();
        let outcome = database.entry(predicate, bound, self).and_then(|entry| {
            let Some(entry) = entry else { return Ok(None) };
            let key = bound.iter().map(|column| database.values.intern(arguments[column], &mut self.heap));
            let Some(key) = key.collect::<Option<Row>>() else { return Ok(None) };
            let entry = database.answer(predicate, entry, &key, self)?;
            Ok(Some(Rc::new(Rows { database: shared.clone(), relation: entry.relation, bound, key })))
        });
        let Err(fault) = outcome else { return outcome };
        // The goals ran in another order than was written, so an error or a doubt may not be the program's.
        if !fault.is_resource_error() && self.interrupt.check().is_ok() {
            database.entries.insert((predicate, bound), None);
            return Ok(None);
        }
        drop(database);
        drop(shared);
        self.drop_datalog();
        Err(fault)
    }

    /// Unifies the goal in the first register with each row in turn.
    pub(super) fn read_rows(&mut self, rows: Rc<Rows>) -> Result<Next> {
        let mut database = rows.database.borrow_mut();
        let relation = &mut database.relations[rows.relation];
        let access = relation.access(rows.bound);
        let mut walk = relation.walk(access, &rows.key, 0..relation.len());
        let first = relation.next(&mut walk);
        drop(database);
        let Some(next) = first else { return Ok(Next::Fail) };
        self.push_cursor(&NEXT_ROW, 1, Cursor::Rows(RowCursor { rows, walk, next }));
        self.next_row()
    }

    fn next_row(&mut self) -> Result<Next> {
        let Cursor::Rows(cursor) = self.cursor() else { unreachable!("this choice point reads rows") };
        let (rows, row) = (cursor.rows.clone(), cursor.next);
        let database = rows.database.borrow();
        let relation = &database.relations[rows.relation];
        match relation.next(&mut cursor.walk) {
            Some(next) => cursor.next = next,
            None => self.pop_cursor(),
        }
        // Unifying may run a solver, which may call a tabled predicate.
        let values: Row =
            relation.row(row).iter().map(|&value| database.values.on_heap(value, &mut self.heap)).collect();
        drop(database);
        for (address, value) in self.heap.children(self.argument(0)).zip(values) {
            if !self.get_value(self.heap.load(address), value)? {
                return Ok(Next::Fail);
            }
        }
        Ok(Next::Proceed)
    }
}
