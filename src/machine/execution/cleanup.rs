//! Runs the cleanup of a goal that has succeeded and left choice points, when those are cut away.
//!
//! The library sees to the other cases, in which control comes back to `call_cleanup/2` itself.

use crate::machine::Machine;
use crate::term::{Atom, Cell, Register, Result, Term};

impl Machine {
    pub(in crate::machine) fn has_cleanups(&self) -> bool {
        self.heap.register(Register::Cleanups).is_list()
    }

    fn set_cleanups(&mut self, cleanups: Cell) {
        self.heap.set_register(Register::Cleanups, cleanups);
        if self.heap.counter(Register::Unchecked) == 0 {
            self.heap.set_counter(Register::UncheckedStamp, cleanups.is_list().into());
        }
    }

    /// Has a closure called with the reason, once fewer than `height` choice points are left. Backtracking undoes this.
    /// If the goal has left none above those, this drops the newest and returns false instead.
    pub fn await_cut(&mut self, height: usize, closure: Cell) -> bool {
        if height == self.choice_height() {
            self.pop_choice();
            return false;
        }
        let entry = self.heap.cons(Cell::count(height), closure);
        let all = self.heap.cons(entry, self.heap.register(Register::Cleanups));
        self.set_cleanups(all);
        true
    }

    /// Runs the cleanups whose choice points are gone, because of a cut or a ball. The first exception wins.
    pub(in crate::machine) fn run_cleanups(&mut self, ball: Option<&Term>) -> Result<()> {
        let (all, height) = (self.heap.register(Register::Cleanups), self.choice_height());
        let entries = self
            .heap
            .items(all)
            .map(|entry| (self.heap.at(entry.address()).index(), self.heap.at(entry.address() + 1)));
        let mut due: Vec<(usize, Cell)> = entries.take_while(|entry| entry.0 > height).collect();
        if due.is_empty() {
            return Ok(());
        }
        self.set_cleanups(due.iter().fold(all, |rest, _| self.heap.at(rest.address() + 1)));
        // An inner goal succeeds before the one around it, and has the newer choice point.
        due.sort_by_key(|entry| std::cmp::Reverse(entry.0));
        let mut outcome = Ok(());
        for (_, closure) in due {
            let reason =
                ball.map_or(Term::atom("!"), |it| Term::compound("external_exception", [it.plain_ball().clone()]));
            let arguments = [closure, self.heap.build(&reason)];
            let goal = self.heap.compound(Atom::new("call"), &arguments);
            let mut run = self.begin(goal)?;
            let ran = self.advance(&mut run).map(drop);
            self.end(run);
            outcome =
                outcome.and(ran.or_else(|fault| if ball.and(fault.ball()).is_some() { Ok(()) } else { Err(fault) }));
        }
        outcome
    }

    /// The same for a run that is ending, where nobody is left to take an exception.
    pub(super) fn run_last_cleanups(&mut self) {
        if !self.has_cleanups() {
            return;
        }
        let needs_deadline = self.exec.nesting == 0 && self.interrupt.deadline().is_none();
        if needs_deadline {
            self.set_deadline(self.limits.directive_timeout);
        }
        let place = self.exec.error_place;
        _ = self.run_cleanups(None);
        self.exec.error_place = place;
        if needs_deadline {
            self.set_deadline(None);
        }
    }
}
