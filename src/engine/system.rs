//! An engine's dealings with the system around it: what it may reach, where it writes, and how it ends.

use std::io::Write;

use super::{Engine, Error, Goal};
use crate::machine::streams::{Sink, Source, StreamId};
use crate::machine::{Diagnostic, Permission, Severity};

impl Engine {
    /// Applies the options that say what programs may reach.
    pub(super) fn grant_access(&mut self) {
        let (options, system) = (&self.options, &mut self.machine.system);
        let permissions = [
            options.allows_reading_files.then_some(Permission::ReadFiles),
            options.allows_writing_files.then_some(Permission::WriteFiles),
            options.allows_environment.then_some(Permission::Environment),
        ];
        system.permissions = permissions.into_iter().flatten().collect();
        system.arguments.clone_from(&options.arguments);
        system.defers_main = options.defers_main;
        if let Source::Standard(input) = &mut self.machine.streams.standard_input.borrow_mut().source {
            input.is_allowed = options.allows_standard_input;
        }
    }

    /// Sends what programs write to a writer. With `None`, the default, it is kept for [`take_output`](Engine::take_output).
    pub fn set_output(&mut self, writer: Option<Box<dyn Write>>) {
        self.machine.streams.standard_output.borrow_mut().sink = writer.map_or(Sink::Memory, Sink::Writer);
    }

    /// Sends traces, and what programs write to `user_error`, to a writer. By default it is dropped.
    pub fn set_error_output(&mut self, writer: Option<Box<dyn Write>>) {
        self.machine.streams.standard_error.borrow_mut().sink = writer.map_or(Sink::Nowhere, Sink::Writer);
    }

    /// What programs have written since this was last asked.
    pub fn take_output(&mut self) -> String {
        let mut output = self.machine.streams.standard_output.borrow_mut();
        output.details.position.column = 0;
        std::mem::take(&mut output.text)
    }

    /// Ends the program: runs the goals of `at_halt/1`, closes its files and deletes the temporary ones. Returns what
    /// went wrong, such as a last write that failed.
    ///
    /// Dropping an engine also closes its files, but runs no goal and reports nothing.
    pub fn shut_down(&mut self) -> Vec<Diagnostic> {
        self.end_cursors_from(0);
        let mut problems = Vec::new();
        let problem = |severity, message| Diagnostic { severity, message, location: None };
        // A goal that one of these registers is not run, or the list might never end.
        for goal in std::mem::take(&mut self.machine.system.halt_goals) {
            match self.solve(&Goal::at(goal.clone(), None)).next() {
                Some(Ok(_) | Err(Error::Halted(_))) => {}
                Some(Err(Error::Exception { diagnostic, .. })) => problems.push(diagnostic),
                Some(Err(error)) => problems.push(problem(Severity::Error, format!("at_halt({goal}): {error}"))),
                None => problems.push(problem(Severity::Warning, format!("at_halt({goal}) failed"))),
            }
        }
        for id in self.machine.streams.ids().into_iter().filter(|&id| id > StreamId::ERROR) {
            problems
                .extend(self.machine.streams.close(id).err().map(|fault| problem(Severity::Error, fault.to_string())));
        }
        for path in self.machine.system.temporary_files.drain(..) {
            // The program may have deleted it, or never made it.
            let _ = std::fs::remove_file(path);
        }
        problems
    }
}
