//! Runs a query while an earlier one waits at an answer. It runs on top of that one's stacks, and sees none of its state.

use super::query::{FAILED, Run, SUCCEEDED};
use crate::machine::{Machine, Place};
use crate::term::{Cell, Register, Result, Term, Var};

impl Machine {
    /// Like `begin_query`, while another run waits. Nothing of that one is on Rust's stack, so this is not nested.
    pub fn begin_aside(&mut self, goal: &Term, variables: &[Var], place: Option<Place>) -> Result<(Run, Vec<Cell>)> {
        self.push_choice(&FAILED, 0);
        self.heap.set_register(Register::Globals, Cell::NIL);
        self.heap.set_register(Register::Attributed, Cell::ZERO);
        self.end_tabling();
        let begun = self.begin_query(goal, variables, place).inspect_err(|_| self.take_up_again())?;
        self.exec.nesting = 0;
        self.plan_collection();
        Ok(begun)
    }

    /// Ends a run that `begin_aside` began.
    pub fn end_aside(&mut self, run: Run) {
        self.set_deadline(self.limits.directive_timeout.filter(|_| self.has_cleanups()));
        // Ending it as a nested run keeps what the waiting one has on the heap.
        self.exec.nesting = 1;
        self.end(run);
        self.set_deadline(None);
        self.take_up_again();
    }

    fn take_up_again(&mut self) {
        self.backtrack();
        self.pop_choice();
        self.exec.continuation = &SUCCEEDED;
        self.synchronise();
        self.end_tabling();
        self.streams.end_run();
        self.limits.alarms = Default::default();
        self.program.atom_bytes = 0;
        self.plan_collection();
        if self.code.all.len() > self.limits.code_threshold {
            self.collect_code(true);
        }
    }
}
