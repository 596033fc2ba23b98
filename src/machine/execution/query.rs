//! Starts, resumes and ends runs of the machine. A run may be nested in a built-in or a solver.

use crate::machine::Machine;
use crate::machine::code::Instruction;
use crate::machine::compile::Entry;
use crate::machine::database::modules::Space;
use crate::machine::op::{Next, Op};
use crate::machine::source::Place;
use crate::term::{Atom, Cell, Fault, Reason, Register, Result, Term, Var, deeper};

const MAX_NESTING: usize = 200;

pub(super) static SUCCEEDED: Instruction = Instruction::new(Op::Stop(true));
pub(super) static FAILED: Instruction = Instruction::new(Op::Stop(false));

/// A run in progress, with what it must put back when it ends.
pub(crate) struct Run {
    start: Start,
    outer_base: usize,
    bags: usize,
}

enum Start {
    /// A compiled query, and the tuple of its variables.
    Code(std::rc::Rc<crate::machine::code::Code>, Cell),
    Goal(Cell),
    Resume,
}

impl Machine {
    /// Begins to run a goal on the heap. Cells that exist now keep their addresses until the run ends.
    pub fn begin(&mut self, goal: Cell) -> Result<Run> {
        self.begin_with(Start::Goal(goal))
    }

    /// Begins to run a goal given as a tree, and also returns the cell of each of `variables`.
    pub fn begin_query(&mut self, goal: &Term, variables: &[Var], place: Option<Place>) -> Result<(Run, Vec<Cell>)> {
        let head = Term::compound(Atom::TUPLE, variables.iter().map(|&var| var.into()));
        if variables.len() > crate::machine::MAX_PREDICATE_ARITY {
            return Err(Fault::resource("query_variables"));
        }
        self.exec.error_place = place;
        self.note_names(goal.subterms().filter_map(Term::key));
        let code = self.compile(&[(head, goal.clone(), place)], Space::User, Entry::Predicate)?;
        let cells: Vec<Cell> = variables.iter().map(|_| self.heap.fresh()).collect();
        // `Heap::compound` would mark the variables as captured, and binding them would then need an occurs check.
        let tuple = self.heap.allocate(cells.len() + 1);
        self.heap.cells.put(tuple, Cell::functor(Atom::TUPLE, cells.len()));
        self.heap.cells.put_all(tuple + 1, &cells);
        Ok((self.begin_with(Start::Code(code, Cell::pointer(crate::term::Tag::STRUCT, tuple)))?, cells))
    }

    fn begin_with(&mut self, start: Start) -> Result<Run> {
        let is_nested = self.exec.base != 0;
        if self.exec.nesting >= MAX_NESTING {
            return Err(Fault::resource("nested_calls"));
        }
        self.exec.nesting += usize::from(is_nested);
        let run = Run { start, outer_base: self.exec.base, bags: self.exec.bags.len() };
        self.exec.base = self.choice_height();
        self.push_choice(&FAILED, if is_nested { self.exec.registers_used } else { 0 });
        self.exec.continuation = &SUCCEEDED;
        self.heap.set_counter(Register::Catch, 0);
        self.heap.set_counter(Register::FairSearch, 0);
        for register in [Register::Pruning, Register::Cleanups, Register::Woken] {
            self.heap.set_register(register, Cell::ZERO);
        }
        if !is_nested {
            self.plan_collection();
        }
        Ok(run)
    }

    /// Runs to the next proof. Its constraints may still be unchecked.
    pub fn advance(&mut self, run: &mut Run) -> Result<bool> {
        let start = match std::mem::replace(&mut run.start, Start::Resume) {
            Start::Resume => Next::Fail,
            Start::Goal(goal) => self.call_goal(goal, &[])?,
            Start::Code(code, variables) => {
                self.load_arguments(variables, &[]);
                Next::Jump(code.entry())
            }
        };
        let mut holds = deeper(|| self.execute_catching(start))?;
        while holds
            && self.has_attributes()
            && let Some(next) = self.before_proof()?
        {
            holds = deeper(|| self.execute_catching(next))?;
        }
        Ok(holds)
    }

    pub fn is_running(&self) -> bool {
        self.exec.base != 0
    }

    pub fn has_choices(&self) -> bool {
        self.choice_height() > self.exec.base + 1
    }

    /// Ends a run, undoing all that it did.
    pub fn end(&mut self, run: Run) {
        self.truncate_choices(self.exec.base + 1);
        self.run_last_cleanups();
        self.backtrack();
        if self.exec.nesting == 0 {
            self.store_globals();
            self.heap.release();
        }
        self.pop_choice();
        self.drop_cursors(self.exec.base);
        self.exec.bags.truncate(run.bags);
        self.exec.ball = None;
        self.exec.base = run.outer_base;
        let floor = self.exec.choices[self.exec.base].heap as usize;
        self.exec.outer_slots.retain(|&slot| slot < floor);
        self.synchronise();
        if self.exec.base != 0 {
            self.exec.nesting -= 1;
            self.heap.ask_attention();
            return;
        }
        self.heap.undo_to(0);
        self.heap.cells.truncate(self.exec.choices[0].heap as usize);
        self.program.assumptions.clear();
        self.streams.end_run();
        self.program.atom_bytes = 0;
        self.end_tabling();
        self.limits.alarms = Default::default();
        if self.code.all.len() > self.limits.code_threshold {
            self.collect_code(false);
        }
        self.shrink();
    }

    /// Drops every run without reading its state. A panic or a forgotten query leaves runs that were never ended.
    pub fn reset(&mut self) {
        self.heap.clear();
        self.truncate_choices(1);
        (self.exec.base, self.exec.nesting, self.exec.frame, self.exec.continuation) = (0, 0, 0, std::ptr::null());
        (self.exec.ball, self.exec.pruning, self.solvers.offered, self.solvers.mode) = Default::default();
        self.program.assumptions.clear();
        self.exec.fair_searches.clear();
        self.exec.bags.clear();
        self.exec.live_globals.clear();
        self.exec.outer_slots.clear();
        self.limits.alarms = Default::default();
        self.end_tabling();
        self.solvers.effects.clear();
        self.streams.end_run();
        self.sources.loading.clear();
        self.sources.space = None;
        self.set_deadline(None);
        // These come last, since they run an embedder's code, which may panic.
        self.drop_cursors(0);
        self.synchronise();
    }

    /// Runs to the next proof whose constraints are known to have a solution.
    pub fn advance_reliably(&mut self, run: &mut Run) -> Result<bool> {
        while self.advance(run)? {
            match self.check_before_cut(self.exec.base) {
                Err(fault) if matches!(fault.reason(), Reason::Abandoned(_)) => {}
                Ok(false) => {}
                outcome => return outcome,
            }
        }
        Ok(false)
    }

    /// Runs a directive once, for its side effects.
    pub fn run_once(&mut self, goal: &Term, place: Option<Place>) -> Result<bool> {
        let (mut run, _) = self.begin_query(goal, &[], place)?;
        let outcome = self.advance_reliably(&mut run);
        self.end(run);
        outcome
    }

    /// Gives a step of loading its own time limit, unless a running query has one already.
    pub fn timed<T>(&mut self, step: impl FnOnce(&mut Machine) -> T) -> T {
        if self.exec.base != 0 || self.limits.directive_timeout.is_none() {
            return step(self);
        }
        self.set_deadline(self.limits.directive_timeout);
        let result = step(self);
        self.set_deadline(None);
        self.interrupt.lift_timeout();
        result
    }

    /// Does something to the heap and the solvers, and undoes it.
    pub fn undoing<T>(&mut self, work: impl FnOnce(&mut Machine) -> Result<T>) -> Result<T> {
        let height = self.choice_height();
        self.push_choice(&FAILED, 0);
        let result = work(self);
        self.truncate_choices(height + 1);
        self.backtrack();
        self.pop_choice();
        result
    }
}
