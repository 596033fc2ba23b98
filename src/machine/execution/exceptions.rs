//! `catch/3`. Its choice point's alternative is the recovery, which a thrown ball reaches by backtracking.

use crate::machine::code::Instruction;
use crate::machine::op::Next;
use crate::machine::{Machine, PredicateId};
use crate::term::{Cell, Fault, Internal, Reason, Register, Result, Term};

/// How many callers are searched for a clause of the program to blame.
const MAX_SITES: usize = 16;

impl Machine {
    /// Makes the newest choice point the innermost catch, and returns the one before.
    pub fn enter_catch(&mut self) -> Cell {
        let outer = self.heap.register(Register::Catch);
        self.heap.set_counter(Register::Catch, self.choice_height());
        outer
    }

    pub fn exit_catch(&mut self, outer: Cell) -> Result<bool> {
        if self.heap.counter(Register::Catch) == self.choice_height() {
            self.pop_choice();
        }
        self.restore_counter(Register::Catch, outer).map(|()| true)
    }

    /// Whether a call is the one that starts a recovery. The machine does not pause there: another goal would lose the
    /// ball, and a fair search must not count a call that is made only if the catch's choice point happens to be left.
    pub(super) fn is_catcher(&self, id: PredicateId) -> bool {
        self.program[id].key == Internal::Caught.key()
    }

    /// Unifies the catcher with the ball, if there is one. Returns the goal that restores the ball's constraints.
    pub fn catch_ball(&mut self, catcher: Cell) -> Result<Option<Cell>> {
        let Some(fault) = self.exec.ball.take() else { return Ok(None) };
        let Reason::Thrown(ball) = fault.reason() else { return Err(fault) };
        self.resume_fair_search();
        let scope = self.heap.scope();
        let ball = ball.replace(|part| match part {
            Term::Symbol(symbol) if symbol.scope() > scope => Some(Term::atom(part.to_string().as_str())),
            _ => None,
        });
        let wrapped = match ball.as_internal() {
            Some((Internal::Constrained, _)) => ball,
            _ => Internal::Constrained.goal([ball, true.into()]),
        };
        let first = self.heap.build(&wrapped).address() + 1;
        if self.unify(catcher, self.heap.at(first))? {
            return Ok(Some(self.heap.at(first + 1)));
        }
        self.exec.ball = Some(fault.clone());
        Err(fault)
    }

    /// Remembers where an error came from. Finding the clause is left until someone asks.
    #[cold]
    pub(super) fn raised_at(&mut self, site: *const Instruction, fault: Fault) -> Fault {
        // An exception that a `catch/3` did not match is raised again, and keeps the place where it was first thrown.
        if self.exec.ball.take().is_none() {
            self.exec.error_sites.clear();
            self.exec.error_sites.extend([site, self.exec.continuation]);
            let (mut frame, bottom) = (self.exec.frame, self.exec.choices[self.exec.base].frame as usize);
            while frame > bottom && self.exec.error_sites.len() < MAX_SITES {
                let (outer, continuation) = self.caller(frame);
                self.exec.error_sites.push(continuation);
                frame = outer;
            }
        }
        fault
    }

    /// Runs to the next outcome, passing exceptions to the catches inside this run.
    pub(super) fn execute_catching(&mut self, mut start: Next) -> Result<bool> {
        loop {
            let mut fault = match self.execute(start) {
                Err(fault) => fault,
                outcome => return outcome,
            };
            start = Next::Fail;
            self.heap.deferred.clear();
            let alarm = self.alarm_for(&fault);
            fault = alarm.unwrap_or(fault);
            let is_alarm = fault.ball().and_then(Term::as_atom) == Some("time_limit_exceeded");
            // An error on a branch that has no solution is no error.
            if matches!(fault.reason(), Reason::Thrown(_))
                && !(fault.is_resource_error() || is_alarm)
                && self.heap.counter(Register::Unchecked) != 0
            {
                match self.check_solvers() {
                    Ok(crate::solver::Verdict::Unsat) => continue,
                    Err(other) if matches!(other.reason(), Reason::Abandoned(_)) => fault = other,
                    Ok(crate::solver::Verdict::Unknown(reason))
                        if self.heap.counter(Register::Catch) > self.exec.base =>
                    {
                        fault = Fault::unknown(reason);
                    }
                    _ => {}
                }
            }
            if let Reason::Abandoned(choice) = *fault.reason() {
                self.truncate_choices(choice.clamp(self.exec.base + 1, self.choice_height()));
                self.run_cleanups(None)?;
                continue;
            }
            let catch = self.heap.counter(Register::Catch);
            if catch <= self.exec.base || !matches!(fault.reason(), Reason::Thrown(_)) {
                let place = |&site: &*const Instruction| self.code.all.iter().find_map(|code| code.place(site));
                self.exec.error_place = self.exec.error_sites.iter().find_map(place);
                return Err(fault);
            }
            self.exec.thrown_at = [Register::FairSearch, Register::FairSteps].map(|own| self.heap.counter(own));
            self.truncate_choices(catch);
            self.drop_abandoned_tables();
            self.run_cleanups(fault.ball())?;
            self.exec.ball = Some(fault);
        }
    }
}
