//! Runs a table's clauses, and decides when a group of tables that depend on each other is complete.
//!
//! The groups are found as in Tarjan's algorithm. The caller's registers are those that `read_table` takes, and then the
//! assumed rules.

use super::call::Call;
use super::{Mode, Shared, Status};
use crate::machine::code::Instruction;
use crate::machine::op::{Next, Op};
use crate::machine::{Machine, Space};
use crate::solver::Verdict;
use crate::syntax::DEFAULT_DOMAIN;
use crate::term::{Atom, Cell, Fault, Internal, Register, Result, Stored, Term};

const SAVED: usize = 4;

/// Reached when a table's clauses have no more proofs.
pub(in crate::machine) static EVALUATED: Instruction = Instruction::new(Op::Resume(Machine::end_round));

/// The evaluation of one table.
pub(super) struct Worker {
    pub table: Shared,
    call: Stored,
    /// The position of its choice point.
    pub choice: usize,
    /// The positions among the open tables of its own, and of the oldest that it depends on.
    position: usize,
    oldest: usize,
    /// The number of its scope, and how many hypotheses and typed symbols are open in that.
    scope: (usize, usize),
    /// How deep in a recorded proof its call is.
    pub depth: usize,
    /// How many constraints had been made when it began.
    constraints_made: usize,
    /// When the round began, and how many of its reads of incomplete tables have not come to the end.
    start: u64,
    pub unfinished_reads: usize,
}

impl Mode {
    /// The mode as `stdlib/tabling.clp` reads it.
    fn to_term(&self) -> Option<Term> {
        Some(match self {
            Mode::Index => return None,
            Mode::Min => Term::atom("min"),
            Mode::Max => Term::atom("max"),
            Mode::First => Term::atom("first"),
            Mode::Last => Term::atom("last"),
            Mode::Lattice(join) => Term::compound("lattice", [join.clone()]),
            Mode::Order(order) => Term::compound("po", [order.clone()]),
        })
    }
}

impl Machine {
    /// Tables made under a hypothesis are shared only within one evaluation, since what it allows changes with the branch.
    pub(super) fn scope_number(&mut self) -> usize {
        let depth = self.scopes().count();
        let inherited = self.tables.workers.last().map(|worker| worker.scope).filter(|scope| scope.1 == depth);
        inherited.map_or_else(
            || {
                self.tables.scopes += 1;
                self.tables.scopes
            },
            |scope| scope.0,
        )
    }

    /// Gives up the evaluations whose choice points an exception or the end of a query has removed.
    pub(super) fn abandon_workers(&mut self) {
        while let Some(worker) = self.tables.workers.pop_if(|worker| !self.exec.has_choice(worker.choice, &EVALUATED)) {
            self.tables.has_leftovers = true;
            self.tables.open.drain(worker.position..).for_each(|table| table.borrow_mut().status = Status::Stale);
        }
    }

    /// Notes that the running evaluation reads an incomplete table. Returns the time before which answers can lead
    /// to nothing new, since an earlier round has followed them.
    pub(super) fn depend_on(&mut self, position: usize) -> Result<u64> {
        let height = self.choice_height();
        let worker = self.tables.workers.last_mut().expect("a table is open only while one is evaluated");
        worker.oldest = worker.oldest.min(position);
        worker.unfinished_reads += 1;
        let table = worker.table.clone();
        if (worker.choice + 1..height).any(|choice| self.is_fallback(choice)) {
            return Err(Fault::unknown("a tabled predicate depends on itself through a negation, a cut or findall/3"));
        }
        let mut table = table.borrow_mut();
        table.caught_up.take_if(|_| self.heap.counter(Register::HasReadOpenTable) != 0);
        self.heap.set_counter(Register::HasReadOpenTable, 1);
        Ok(table.caught_up.unwrap_or(0))
    }

    pub(super) fn evaluate_table(&mut self, table: Shared, call: Stored, scope: usize) -> Result<Next> {
        // The table's solvers still hold the caller's constraints. With no solution, those would hide its answers.
        if self.heap.counter(Register::Unchecked) != 0 {
            let verdict = self.undoing(|machine| {
                machine.heap.set_register(Register::Postponed, Cell::ZERO);
                machine.check_solvers()
            });
            match verdict? {
                Verdict::Sat => {}
                Verdict::Unknown(reason) => return Err(Fault::unknown(reason)),
                _ => return Ok(Next::Fail),
            }
        }
        let predicate = table.borrow().predicate;
        if !table.borrow().is_local
            && self.observation.observer.is_none()
            && let Some(rows) = self.evaluate_bottom_up(predicate, self.argument(1))?
        {
            let mut done = table.borrow_mut();
            (done.status, done.rows) = (Status::Complete, Some(rows));
            drop(done);
            return self.read_table(table);
        }
        let (position, choice, depth) = (self.tables.open.len(), self.choice_height(), self.proof_depth());
        let scope = (scope, self.scopes().count());
        self.tables.open.push(table.clone());
        self.tables.workers.push(Worker {
            table,
            call,
            choice,
            position,
            oldest: usize::MAX,
            scope,
            depth,
            constraints_made: self.solvers.constraints_made,
            start: 0,
            unfinished_reads: 0,
        });
        self.push_choice(&EVALUATED, SAVED);
        self.run_clauses()
    }

    /// Runs the clauses on a copy of the call. Nothing may cut this search short, or carry over from the caller's.
    fn run_clauses(&mut self) -> Result<Next> {
        use Register::{Cleanups, FairSearch, HasReadOpenTable, Postponed, Pruning, Unchecked, UncheckedStamp};
        for register in [Cleanups, FairSearch, HasReadOpenTable, Postponed, Pruning, Unchecked, UncheckedStamp] {
            self.heap.set_register(register, Cell::ZERO);
        }
        self.begin_derivation();
        let worker = self.tables.workers.last_mut().expect("a round is a worker's");
        (worker.start, worker.unfinished_reads) = (self.tables.time, 0);
        let mut table = worker.table.borrow_mut();
        (table.status, table.was_exhausted, table.has_missed_answer) = (Status::Open(worker.position), false, false);
        let (call, constraints) = match &table.constraints {
            Some(whole) => {
                let whole = self.heap.restore(whole).address();
                (self.heap.load(whole), self.heap.load(whole + 1))
            }
            None => (self.heap.restore(&worker.call), Cell::NIL),
        };
        let predicate = table.predicate;
        drop(table);
        let (template, [goal, assumed]) = (self.answer_template(Call(call), predicate), self.call_parts(Call(call)));
        let is_same = self.unify(assumed, self.exec.registers[3])?;
        debug_assert!(is_same, "the key holds the assumed rules");
        let modes = self.program[predicate].tabling.iter().flat_map(|tabling| &tabling.modes).filter_map(Mode::to_term);
        let modes = self.heap.build(&Term::list(modes));
        self.exec.registers[..5].copy_from_slice(&[
            constraints,
            Cell::count(predicate.0 as usize),
            goal,
            modes,
            template,
        ]);
        Ok(Next::Enter(self.program.predicate(Space::Library, Internal::Tabulate.key())))
    }

    /// What a branch assumes of an uninterpreted function, or of `X div 0`, bears on all constraints and no variable. So
    /// a table could neither keep its own assumptions nor be free of its caller's.
    pub(super) fn require_no_assumed_values(&mut self) -> Result<()> {
        self.abandon_workers();
        let since = self.tables.workers.last().map_or(0, |worker| worker.constraints_made);
        if since == self.solvers.constraints_made { Ok(()) } else { self.require_no_assumptions(Some(since)) }
    }

    /// `since` is as for `holder_of_assumptions`.
    pub(super) fn require_no_assumptions(&mut self, since: Option<usize>) -> Result<()> {
        match self.holder_of_assumptions(since)?.map(Atom::as_str) {
            None => Ok(()),
            Some(DEFAULT_DOMAIN) => {
                Err(Fault::unknown("a table can't depend on the values of an uninterpreted or partial function"))
            }
            Some(name) => Err(Fault::unknown(format!(
                "a table can use {name} only while its `residue` says that it holds nothing apart from variables"
            ))),
        }
    }

    fn end_round(&mut self) -> Result<Next> {
        self.require_no_assumed_values()?;
        let tables = &mut self.tables;
        let Worker { position, oldest, ref table, start, unfinished_reads, constraints_made, .. } =
            *tables.workers.last().expect("this is a worker's choice point");
        let table = table.clone();
        let caught_up = table.borrow().caught_up.and(Some(start)).filter(|_| unfinished_reads == 0);
        table.borrow_mut().caught_up = caught_up;
        table.borrow_mut().has_used_solver |= constraints_made != self.solvers.constraints_made;
        if oldest < position {
            table.borrow_mut().status = Status::Open(oldest);
        } else if tables.open[position..].iter().any(|table| table.borrow().has_missed_answer) {
            // A table that the next round does not reach stays stale.
            tables.has_leftovers = true;
            tables.open.drain(position + 1..).for_each(|table| table.borrow_mut().status = Status::Stale);
            self.interrupt.check()?;
            return self.run_clauses();
        } else {
            let has_used_solver = table.borrow().has_used_solver;
            tables.open.drain(position..).for_each(|table| table.borrow_mut().complete(has_used_solver));
        }
        tables.workers.pop();
        self.pop_choice();
        // A fair search or `best/2` around the call was off while the clauses ran, and must see the next call again.
        self.heap.ask_attention();
        self.read_table(table)
    }

    /// Ends the evaluation of a ground call that has been proved, unless it has begun others that are incomplete.
    pub(super) fn complete_early(&mut self) -> Result<()> {
        let worker = self.tables.workers.last_mut().expect("an answer is a worker's");
        if worker.position + 1 < self.tables.open.len() {
            return Ok(());
        }
        (worker.oldest, worker.table.borrow_mut().has_missed_answer) = (usize::MAX, false);
        let height = worker.choice + 1;
        self.truncate_choices(height);
        self.run_cleanups(None)
    }
}
