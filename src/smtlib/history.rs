//! The commands in force, from which a solver can be brought to the script's present state.

use std::rc::Rc;

use super::command::{Command, Role};

#[derive(Clone)]
pub(super) enum Entry {
    /// The start of a level.
    Push,
    /// An assertion or a declaration was rejected here.
    Gap,
    /// A command that Z3 has accepted.
    Shared(Rc<Command>),
    /// A command that only Consort's solver has.
    Private(Rc<Command>),
}

/// Facts about the commands in force that affect how a check is run and reported.
#[derive(Clone, Copy, Default)]
pub(super) struct Summary {
    pub has_gap: bool,
    pub has_quantifiers: bool,
    /// Whether there are named terms, objectives or the `HORN` logic, which a tactic would ignore.
    pub needs_solver: bool,
}

#[derive(Default)]
pub(super) struct History {
    pub entries: Vec<Entry>,
    pub summary: Summary,
    /// Where each open level starts, and the summary of what is before it.
    levels: Vec<(usize, Summary)>,
}

impl Entry {
    pub fn command(&self) -> Option<&Rc<Command>> {
        if let Entry::Shared(command) | Entry::Private(command) = self { Some(command) } else { None }
    }

    /// What remains of this entry when assertions are retracted but names are kept.
    pub fn without_assertion(self) -> Option<Entry> {
        match &self {
            Entry::Gap => None,
            Entry::Shared(command) if command.role() == Role::Assertion => {
                command.naming().map(Rc::new).map(Entry::Shared)
            }
            Entry::Private(command) if command.role() == Role::Assertion => {
                command.naming().map(Rc::new).map(Entry::Private)
            }
            _ => Some(self),
        }
    }
}

impl History {
    pub fn depth(&self) -> usize {
        self.levels.len()
    }

    pub fn add(&mut self, entry: Entry) {
        match &entry {
            Entry::Push => self.levels.push((self.entries.len(), self.summary)),
            Entry::Gap => self.summary.has_gap = true,
            Entry::Shared(command) => {
                for word in command.sexp.symbols() {
                    self.summary.has_quantifiers |= matches!(word, "forall" | "exists");
                    self.summary.needs_solver |= matches!(word, "HORN" | ":named") || command.is_objective();
                }
            }
            Entry::Private(_) => {}
        }
        self.entries.push(entry);
    }

    /// Closes some of the open levels, and returns the commands that ended with them.
    pub fn pop(&mut self, count: usize) -> Vec<Entry> {
        let Some((start, summary)) = self.levels.drain(self.depth() - count..).next() else { return Vec::new() };
        let commands = self.entries.drain(start..).filter(|entry| entry.command().is_some());
        let (settings, ended): (Vec<_>, _) =
            commands.partition(|entry| entry.command().is_some_and(|command| command.role() == Role::Setting));
        self.entries.extend(settings);
        self.summary = summary;
        ended
    }
}
