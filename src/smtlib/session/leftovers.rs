//! `reset-assertions` ends the declarations by the standard, and keeps them in Z3. Scripts are written both ways, so
//! they stay as *leftovers*, which may be used and may also be declared anew.

use std::rc::Rc;

use super::Session;
use crate::smtlib::command::Command;
use crate::smtlib::history::Entry;
use crate::smtlib::recursive::Recursive;
use crate::smtlib::{Limits, Result};

impl Session {
    /// Empties both solvers, and returns what they held.
    fn restart(&mut self, limits: &Limits) -> Vec<Entry> {
        (self.z3, self.has_recursive_answer) = Default::default();
        self.recursive.iter_mut().for_each(|recursive| **recursive = Recursive::new(self.strategy, limits));
        std::mem::take(&mut self.history).entries
    }

    pub(super) fn reset_assertions(&mut self, limits: &Limits) {
        let kept: Vec<Entry> = self.restart(limits).into_iter().filter_map(Entry::without_assertion).collect();
        self.leftovers.clear();
        for command in kept.iter().filter_map(Entry::command).filter(|_| !self.has_global_declarations) {
            self.leftovers.extend(command.names().map(|name| (name.into(), command.clone())));
        }
        self.repeat(kept, limits);
    }

    pub(super) fn is_leftover(&self, command: &Rc<Command>) -> bool {
        let leftover = command.names().next().and_then(|name| self.leftovers.get(name));
        leftover.is_some_and(|leftover| Rc::ptr_eq(leftover, command))
    }

    /// Like `change`, but first drops the leftovers whose names the command takes, and those that depend on them.
    pub(super) fn change_over_leftovers(&mut self, command: Rc<Command>, limits: &Limits) -> Result<String> {
        let names = command.names().take_while(|_| !self.leftovers.is_empty());
        let replaced: Vec<Rc<Command>> = names.filter_map(|name| self.leftovers.get(name).cloned()).collect();
        let is_replaced =
            |entry: &Entry| entry.command().is_some_and(|earlier| replaced.iter().any(|old| Rc::ptr_eq(old, earlier)));
        if replaced.is_empty() {
            return self.change(command, limits);
        }
        if self.history.entries.iter().any(is_replaced) {
            if replaced[0].text == command.text && !command.is_always_private() {
                return Ok(String::new());
            }
            let entries = self.restart(limits);
            self.repeat(entries.into_iter().filter(|entry| !is_replaced(entry)), limits);
        }
        self.leftovers.retain(|_, old| !replaced.iter().any(|dropped| Rc::ptr_eq(old, dropped)));
        self.change(command, limits)
    }
}
