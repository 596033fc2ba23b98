//! A solver's own reader of SMT-LIB, for scripts: text in, text out.

use super::process::Child;
use super::{Programs, Result, z3};
use crate::prover::Budget;

/// A solver that runs a script's commands. After a fault its state is lost, so it must be replaced.
pub(crate) struct Interpreter(Place);

enum Place {
    Here(z3::Interpreter),
    Child(Child),
}

impl Interpreter {
    pub fn in_this_process(budget: &Budget) -> Result<Interpreter> {
        z3::Interpreter::new(budget).map(Place::Here).map(Interpreter)
    }

    pub fn in_child(programs: &Programs, budget: &Budget) -> Result<Interpreter> {
        Child::start(programs, budget).map(Place::Child).map(Interpreter)
    }

    /// The reply to a command, which may be an error message.
    pub fn run(&mut self, command: &str, budget: &Budget) -> Result<String> {
        match &mut self.0 {
            Place::Here(z3) => z3.run(command, budget),
            Place::Child(child) => child.exchange(command.into(), budget),
        }
    }

    /// Runs a `set-option` command, whose keyword and value are given beside it.
    pub fn set_option(&mut self, command: &str, keyword: &str, value: &str, budget: &Budget) -> Result<String> {
        match &mut self.0 {
            Place::Here(z3) => z3.set_option(command, keyword, value, budget),
            Place::Child(_) => self.run(command, budget),
        }
    }

    /// Whether the child process exited after its last reply, as some solvers do after an error.
    pub fn has_ended(&self) -> bool {
        matches!(&self.0, Place::Child(child) if child.has_ended())
    }
}
