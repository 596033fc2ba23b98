//! Tabling: a call's answers are found once, by running its clauses until no new one comes.
//!
//! A call that meets its own table while that is incomplete just reads the answers so far. If it thereby missed one,
//! the oldest call of the loop runs again (Zhou, Sato and Shen, "Linear Tabling Strategies and Optimizations", 2008).
//! Nothing is suspended, so solvers, scopes and exceptions work as they do anywhere else.

mod answers;
mod call;
mod covering;
mod derivation;
mod evaluation;
mod purity;

use std::cell::RefCell;
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

pub(super) use self::answers::AnswerCursor;
pub(super) use self::evaluation::EVALUATED;
use self::evaluation::Worker;
use crate::machine::datalog::{Datalog, Rows};
use crate::machine::{Machine, PredicateId, Step};
use crate::term::{Stored, Term};

/// What an empty table and each answer take, apart from their terms.
const TABLE_BYTES: usize = 400;
const ANSWER_BYTES: usize = 64;

/// How an argument's values are combined, among the answers that agree on the indexed arguments.
#[derive(Clone, PartialEq)]
pub(crate) enum Mode {
    Index,
    Min,
    Max,
    First,
    Last,
    /// By a closure that joins two values.
    Lattice(Term),
    /// By a closure that says whether the old value comes before the new.
    Order(Term),
}

/// What `:- table` declared of a predicate.
#[derive(Default)]
pub(crate) struct Tabling {
    /// One for each argument, or none if all are indexed.
    pub modes: Vec<Mode>,
    pub is_incremental: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Status {
    /// It must be evaluated before it is read. Its answers so far are right.
    Stale,
    /// It is being evaluated, or has been in this round. It depends on the open table at this position.
    Open(usize),
    Complete,
}

struct Table {
    predicate: PredicateId,
    /// The goal that puts the call's constraints on its variables, as `[Call|Goal]`, if it has any.
    constraints: Option<Stored>,
    status: Status,
    /// The values of the call's variables. One with constraints is `'$constrained'(Values, Goal)`.
    answers: IndexSet<Stored, FxBuildHasher>,
    /// When each answer was added, by the count of all answers, until the table is complete.
    times: Vec<u64>,
    /// Its clauses have been run on all the answers from before this time. `None` once that can't be told, because a
    /// branch has read two incomplete tables or not all of one.
    caught_up: Option<u64>,
    /// The answers instead, if they were derived bottom up.
    rows: Option<Rc<Rows>>,
    /// Whether a reader has come to the end of the answers in this round, and whether one more came after that.
    was_exhausted: bool,
    has_missed_answer: bool,
    /// Whether it is right only in the query that made it.
    is_local: bool,
    /// Whether its answers rest on what a solver said.
    has_used_solver: bool,
    bytes: usize,
    rare: Option<Box<Rare>>,
}

/// What most tables do without.
#[derive(Default)]
struct Rare {
    /// Once an answer has constraints, the positions of those with variables, which others may imply.
    general: Option<Vec<usize>>,
    /// Ground terms that are known to be instances of those.
    covered: FxHashSet<Stored>,
    /// Whether the call's constraints allow each ground call that they have been asked about.
    asked: FxHashMap<Stored, bool>,
    /// With modes, the position of the best answer for each value of the indexed arguments, and those it replaced.
    best: FxHashMap<Stored, usize>,
    replaced: FxHashSet<usize>,
    /// For explanations, the number of each answer's derivation.
    derivations: Vec<usize>,
}

type Shared = Rc<RefCell<Table>>;

#[derive(Default)]
pub(crate) struct Tables {
    /// By call, without its constraints.
    by_call: FxHashMap<Stored, SmallVec<[Shared; 1]>>,
    /// The incomplete tables that have been evaluated in this round, the oldest first.
    open: Vec<Shared>,
    /// The evaluations in progress, the innermost last.
    workers: Vec<Worker>,
    /// Whether some table is local or stale, and so must go when the query ends.
    has_leftovers: bool,
    /// Whether a table's call holds the address of an assumed rule's code, which must then not be freed.
    pub(super) holds_code: bool,
    /// Whether an incremental dynamic predicate has changed.
    is_outdated: bool,
    pub(super) datalog: Datalog,
    /// Numbers the evaluations under a hypothesis or a typed symbol.
    scopes: usize,
    /// Counts the answers.
    time: u64,
    /// Whether each predicate that has been asked about is pure.
    purity: FxHashMap<PredicateId, bool>,
    derivations: Vec<Vec<Step>>,
    pub(super) bytes: usize,
}

impl Table {
    fn is_comparing(&self) -> bool {
        self.rare.as_ref().is_some_and(|rare| rare.general.is_some())
    }

    fn start_comparing(&mut self) {
        let open = self.answers.iter().enumerate().filter(|entry| !entry.1.at(0).is_ground()).map(|entry| entry.0);
        self.rare.get_or_insert_default().general.get_or_insert_with(|| open.collect());
    }

    /// The tables of a group depend on each other, so if one has used a solver then all have.
    fn complete(&mut self, has_used_solver: bool) {
        (self.status, self.times, self.has_used_solver) = (Status::Complete, Vec::new(), has_used_solver);
    }

    fn rare(&mut self) -> &mut Rare {
        self.rare.get_or_insert_default()
    }
}

impl Tables {
    /// A call that is reading a table goes on with it.
    fn retain(&mut self, mut keep: impl FnMut(&Table) -> bool) {
        let bytes = &mut self.bytes;
        self.by_call.retain(|_, tables| {
            tables.retain(|table| {
                let table = table.borrow();
                let is_kept = matches!(table.status, Status::Open(_)) || keep(&table);
                *bytes -= if is_kept { 0 } else { table.bytes };
                is_kept
            });
            !tables.is_empty()
        });
        self.by_call.shrink_to(2 * self.by_call.len());
    }
}

impl Machine {
    /// Drops the tables of one predicate or of all, except those that are being evaluated.
    pub fn abolish_tables(&mut self, predicate: Option<PredicateId>) {
        if !self.tables.by_call.is_empty() {
            self.abandon_workers();
            self.tables.retain(|table| predicate.is_some_and(|predicate| predicate != table.predicate));
        }
        self.tables.purity.clear();
        self.drop_datalog();
    }

    /// Frees what the evaluations that an exception has ended had found, since that may be why memory ran out.
    pub(super) fn drop_abandoned_tables(&mut self) {
        if !self.tables.workers.is_empty() {
            self.abandon_workers();
            if self.tables.workers.is_empty() && self.tables.bytes > self.limits.memory() / 4 {
                self.tables.retain(|table| table.status == Status::Complete);
            }
        }
    }

    /// Hears that a predicate's clauses have changed.
    #[inline]
    pub(super) fn outdate_tables(&mut self, id: PredicateId) {
        self.tables.is_outdated |= self.program[id].is_incremental;
        self.tables.datalog.is_outdated |= self.program[id].is_read_bottom_up;
    }

    fn drop_outdated_tables(&mut self) {
        self.tables.is_outdated = false;
        let program = &self.program;
        self.tables.retain(|table| !program[table.predicate].tabling.as_ref().is_some_and(|it| it.is_incremental));
    }

    /// Keeps only the complete tables that hold in any query.
    pub(super) fn end_tabling(&mut self) {
        self.abandon_workers();
        if std::mem::take(&mut self.tables.has_leftovers) {
            self.tables.retain(|table| table.status == Status::Complete && !table.is_local);
        }
        (self.tables.holds_code, self.tables.datalog.restarts) = (false, 0);
        if self.tables.by_call.is_empty() {
            self.tables = Tables::default();
        }
    }

    /// For each tabled predicate, how many tables and answers it has.
    pub fn table_sizes(&self) -> Vec<(PredicateId, [usize; 2])> {
        let mut sizes = IndexMap::<PredicateId, [usize; 2]>::new();
        for table in self.tables.by_call.values().flatten().map(|table| table.borrow()) {
            let size = sizes.entry(table.predicate).or_default();
            *size =
                [size[0] + 1, size[1] + table.answers.len() - table.rare.as_ref().map_or(0, |it| it.replaced.len())];
        }
        for (predicate, rows) in self.derived_rows().into_iter().filter(|it| self.program[it.0].tabling.is_some()) {
            let size = sizes.entry(predicate).or_insert([1, 0]);
            size[1] += rows;
        }
        sizes.sort_by_key(|id, _| id.0);
        sizes.into_iter().collect()
    }
}
