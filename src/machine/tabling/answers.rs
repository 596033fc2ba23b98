//! Adds answers to the table being evaluated, and reads them back.

use rustc_hash::FxHashSet;

use super::{ANSWER_BYTES, Shared, Status};
use crate::machine::Machine;
use crate::machine::code::Instruction;
use crate::machine::execution::choices::Cursor;
use crate::machine::op::{Next, Op};
use crate::solver::{Purpose, Verdict};
use crate::term::{Atom, Cell, Fault, Internal, Result, Stored};

pub(in crate::machine) struct AnswerCursor {
    table: Shared,
    next: usize,
}

static NEXT_ANSWER: Instruction = Instruction::new(Op::Resume(Machine::next_answer));

impl Machine {
    fn evaluated_table(&mut self) -> Shared {
        self.abandon_workers();
        self.tables.workers.last().expect("an answer is a worker's").table.clone()
    }

    /// The values that a proof gives the template, with the goals that constrain them. `None` if it has no solution. If
    /// that is not known, the goal makes whoever reads the answer undecided too.
    fn proved(&mut self, mut template: Cell) -> Result<Option<(Cell, Vec<Cell>)>> {
        if !self.has_constraints() && !self.involves_solver(template) {
            return Ok(Some((template, Vec::new())));
        }
        for is_forced in [false, true] {
            match self.check_solvers()? {
                // Under a hypothesis, a forced value holds only where that does, which a binding can't express.
                Verdict::Sat if is_forced || self.scopes().any(|scope| scope.is_hypothesis()) => {}
                Verdict::Sat => template = self.force(template)?,
                Verdict::Unknown(reason) => {
                    self.interrupt.check()?;
                    // Another query may have the time or the settings to decide it.
                    (self.evaluated_table().borrow_mut().is_local, self.tables.has_leftovers) = (true, true);
                    let reason = self.heap.string(&reason);
                    return Ok(Some((template, vec![self.heap.compound(Internal::Doubt.into(), &[reason])])));
                }
                _ => return Ok(None),
            }
        }
        self.require_no_assumed_values()?;
        let is_constrained = self.involves_solver(template);
        Ok(Some((template, if is_constrained { self.table_constraints(template)? } else { Vec::new() })))
    }

    /// In a scope, this must precede the solvers' check. That would fail the `forall` if an assumption had led to a
    /// constraint on its symbol, although another clause may need none.
    fn require_no_hidden_condition(&mut self) -> Result<()> {
        if self.is_scoped() { self.require_no_assumed_values() } else { Ok(()) }
    }

    /// The goals that constrain a term, each once.
    pub(super) fn table_constraints(&mut self, term: Cell) -> Result<Vec<Cell>> {
        let (mut goals, mut seen) = (self.residue(term, Purpose::Table)?, FxHashSet::default());
        goals.retain(|&goal| seen.insert(self.heap.to_tree_in_place(goal)));
        Ok(goals)
    }

    /// Adds the present proof's answer, unless the table has it or one that it implies. Always fails, for the next.
    pub fn add_answer(&mut self, template: Cell) -> Result<bool> {
        self.require_no_hidden_condition()?;
        // This comes first because stating an answer's constraints is costly.
        let table = self.evaluated_table();
        let is_comparing = table.borrow().is_comparing();
        let is_covered = if is_comparing { self.has_all_points(&table, template)? } else { None };
        if is_covered == Some(true) {
            return Ok(false);
        }
        let Some((values, goals)) = self.proved(template)? else { return Ok(false) };
        if self.has_woken() {
            // A forced value has woken a goal. The library calls this again when that has run.
            return Ok(true);
        }
        let mut answer = self.heap.store_canonically(values).0;
        if !goals.is_empty() && !table.borrow().answers.contains(&answer) {
            let parts = [values, self.conjunction(&goals)];
            let whole = self.heap.compound(Internal::Constrained.into(), &parts);
            answer = self.heap.store_canonically(whole).0;
            table.borrow_mut().start_comparing();
        }
        let is_in_doubt = is_covered.is_none() && table.borrow().is_comparing();
        if is_in_doubt && (table.borrow().answers.contains(&answer) || self.implies_an_answer(values, &table)?) {
            return Ok(false);
        }
        if self.insert_answer(&table, answer)?.is_some() && values.is_atom() && goals.is_empty() {
            self.complete_early()?;
        }
        Ok(false)
    }

    /// Returns the answer's position, if it is new.
    fn insert_answer(&mut self, shared: &Shared, answer: Stored) -> Result<Option<usize>> {
        let (mut table, bytes) = (shared.borrow_mut(), ANSWER_BYTES + answer.bytes());
        let (position, true) = table.answers.insert_full(answer) else { return Ok(None) };
        table.has_missed_answer |= table.was_exhausted;
        let is_general = !table.answers[position].at(0).is_ground();
        let general = table.rare.as_mut().and_then(|rare| rare.general.as_mut());
        general.filter(|_| is_general).into_iter().for_each(|general| general.push(position));
        table.bytes += bytes;
        table.times.push(self.tables.time);
        self.tables.time += 1;
        if let Some(derivation) = self.end_derivation() {
            table.rare().derivations.push(derivation);
        }
        self.charge_tables(bytes).map(|()| Some(position))
    }

    /// For a table with modes: succeeds if the present proof has a solution, and gives the template its values.
    pub fn settle_answer(&mut self, template: Cell, values: Cell) -> Result<bool> {
        self.require_no_hidden_condition()?;
        match self.rely()?.then(|| self.proved(template)).transpose()?.flatten() {
            Some((forced, goals)) if goals.is_empty() => self.unify(values, forced),
            Some(_) => Err(Fault::unknown("a table with modes can't compare answers that have constraints")),
            None => Ok(false),
        }
    }

    /// The best answer so far for `indexed`, as `[Indexed|Others]`.
    pub fn best_answer(&mut self, indexed: Cell) -> Option<Cell> {
        let (table, key) = (self.evaluated_table(), self.heap.store_canonically(indexed).0);
        let table = table.borrow();
        Some(self.heap.restore(&table.answers[*table.rare.as_ref()?.best.get(&key)?]))
    }

    /// Makes an answer the best for its indexed arguments, unless it has been that before.
    pub fn replace_answer(&mut self, answer: Cell) -> Result<()> {
        let (table, key) = (self.evaluated_table(), self.heap.store_canonically(self.heap.at(answer.address())).0);
        let answer = self.heap.store_canonically(answer).0;
        if let Some(position) = self.insert_answer(&table, answer)? {
            let mut table = table.borrow_mut();
            let earlier = table.rare().best.insert(key, position);
            table.rare().replaced.extend(earlier);
        }
        Ok(())
    }

    /// Goes through a table's answers. The registers hold the template, the goal that the table is for, and the goal
    /// that was called.
    pub(super) fn read_table(&mut self, table: Shared) -> Result<Next> {
        let (status, rows) = (table.borrow().status, table.borrow().rows.clone());
        if table.borrow().has_used_solver {
            self.tables.workers.last().into_iter().for_each(|worker| worker.table.borrow_mut().has_used_solver = true);
        }
        if let Some(rows) = rows {
            self.exec.registers[0] = self.exec.registers[2];
            return self.read_rows(rows);
        }
        let since = if let Status::Open(position) = status { self.depend_on(position)? } else { 0 };
        let next = table.borrow().times.partition_point(|&time| time < since);
        self.push_cursor(&NEXT_ANSWER, 3, Cursor::Answers(AnswerCursor { table, next }));
        self.next_answer()
    }

    fn next_answer(&mut self) -> Result<Next> {
        let Cursor::Answers(cursor) = self.cursor() else { unreachable!("this choice point reads a table") };
        let shared = cursor.table.clone();
        let mut table = shared.borrow_mut();
        let is_best = |position: &usize| table.rare.as_ref().is_none_or(|rare| !rare.replaced.contains(position));
        let found = (cursor.next..table.answers.len()).find(is_best);
        cursor.next = found.map_or(usize::MAX, |position| position + 1);
        if found.is_none() || cursor.next == table.answers.len() && table.status == Status::Complete {
            table.was_exhausted = true;
            self.pop_cursor();
            if table.status != Status::Complete {
                self.abandon_workers();
                self.tables.workers.last_mut().into_iter().for_each(|worker| worker.unfinished_reads -= 1);
            }
        }
        let Some(position) = found else { return Ok(Next::Fail) };
        let answer = self.heap.restore(&table.answers[position]);
        let derivation = table.rare.as_ref().and_then(|rare| rare.derivations.get(position).copied());
        drop(table);
        self.cite_derivation(derivation);
        let [template, general, goal] = [0, 1, 2].map(|register| self.argument(register));
        let Some((_, _, first)) = self.heap.callable(answer).filter(|it| it.0 == Internal::Constrained.into()) else {
            return Ok((self.unify(template, answer)? && self.unify(general, goal)?).into());
        };
        let equations =
            [[template, self.heap.at(first)], [general, goal]].map(|it| self.heap.compound(Atom::EQUAL, &it));
        let goals = self.heap.list(&[equations[0], equations[1], self.heap.at(first + 1)]);
        self.call_goal(Cell::atom(Internal::CallEach.into()), &[goals])
    }
}
