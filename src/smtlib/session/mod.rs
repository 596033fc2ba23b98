//! Shares a script's commands between Z3 and Consort's own solver.
//!
//! Z3 is given every command that has nothing to do with a recursive function. The others are *private*. Z3 also
//! answers every check while no private assertion is in force, so an unused definition changes no reply.
//! Consort's solver starts at the first private command. It catches up from the history, and then reads everything.

mod leftovers;

use std::rc::Rc;

use super::command::{Command, Role};
use super::delegate::{self, Delegate};
use super::history::{Entry, History};
use super::recursive::{Admissibility, Priority, Recursive, Scrutiny};
use super::{Limits, Result};
use crate::Strategy;
use crate::prover::Budget;
use crate::prover::logic::text::Sexp;

/// The most levels that one command may open.
const MAX_LEVELS: usize = 1 << 16;

#[derive(Default)]
pub(super) struct Session {
    strategy: Strategy,
    history: History,
    z3: Delegate,
    recursive: Option<Box<Recursive>>,
    /// Whether Consort's solver answered the last check.
    has_recursive_answer: bool,
    /// Why the last check was `unknown`, when the solver that ran it can't be asked.
    reason_unknown: Option<&'static str>,
    priority: Priority,
    /// The text of the last check. Repeating a check steps through the optima of `box` and `pareto`.
    last_check: String,
    pub has_global_declarations: bool,
    /// The declarations from before `reset-assertions`, by name.
    leftovers: rustc_hash::FxHashMap<String, Rc<Command>>,
}

fn is_unsupported(reply: &str) -> bool {
    reply.starts_with("unsupported")
}

impl Session {
    pub fn new(strategy: Strategy) -> Session {
        Session { strategy, ..Session::default() }
    }

    pub fn note_gap(&mut self) {
        self.history.add(Entry::Gap);
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        self.recursive.as_mut().map(|recursive| std::mem::take(&mut recursive.warnings)).unwrap_or_default()
    }

    pub fn run(&mut self, command: Command, limits: &Limits) -> Result<String> {
        match (command.role(), command.form()) {
            (Role::Check, _) => self.check(&command, limits),
            (Role::Question, _) => self.ask(&command, limits),
            (Role::Setting, _) => self.set(command.into(), limits),
            (Role::Push | Role::Pop, (_, args @ ([] | [_]))) => {
                let count = args.first().map_or(Ok(1), Sexp::numeral)? as usize;
                match command.role() {
                    Role::Push if count <= MAX_LEVELS => self.push(count, limits),
                    Role::Push => {
                        return Err(command.sexp.problem(format!("a push opens at most {MAX_LEVELS} levels")));
                    }
                    _ if count <= self.history.depth() => self.pop(count, limits),
                    _ => return Err(command.sexp.problem("there are not that many levels")),
                }
                Ok(String::new())
            }
            (Role::Push | Role::Pop, _) => Err(command.sexp.problem("expected one numeral")),
            (_, ("reset-assertions", [])) => {
                self.reset_assertions(limits);
                Ok(String::new())
            }
            _ => self.change_over_leftovers(command.into(), limits),
        }
    }

    fn recursive(&mut self, limits: &Limits) -> &mut Recursive {
        self.recursive.get_or_insert_with(|| {
            let mut recursive = Recursive::new(self.strategy, limits);
            for entry in &self.history.entries {
                match entry {
                    Entry::Push => recursive.push(),
                    Entry::Shared(command) if command.role() != Role::Setting => {
                        recursive.change(command).unwrap_or_else(|problem| recursive.leave_out(command, &problem));
                    }
                    _ => {}
                }
            }
            recursive.into()
        })
    }

    fn is_private(&self, command: &Command) -> bool {
        command.is_always_private()
            || self.recursive.as_ref().is_some_and(|recursive| recursive.mentions_private(&command.sexp))
    }

    /// Asserts or declares.
    fn change(&mut self, command: Rc<Command>, limits: &Limits) -> Result<String> {
        let is_private = self.is_private(&command) || command.is_objective() && !delegate::can_optimise(limits);
        let read = (is_private || self.recursive.is_some()).then(|| self.recursive(limits).change(&command));
        let read = match read {
            Some(Err(problem)) if is_private || problem.is_limit => return Err(problem),
            read => read,
        };
        let reply = (!is_private).then(|| self.z3.run(&command, &self.history, limits));
        let read = read.or_else(|| {
            (command.may_exceed_z3() && matches!(reply, Some(Err(_)))).then(|| self.recursive(limits).change(&command))
        });
        match (reply, read) {
            // Z3's rarer commands may be questions.
            (Some(Ok(reply)), _) if command.role() == Role::Other && !reply.is_empty() && !is_unsupported(&reply) => {
                if command.names().next().is_some() {
                    self.history.add(Entry::Shared(command));
                }
                Ok(reply)
            }
            (Some(Ok(reply)), read) if !is_unsupported(&reply) => {
                if let Some(Err(problem)) = read {
                    self.recursive(limits).leave_out(&command, &problem);
                }
                self.history.add(Entry::Shared(command));
                Ok(reply)
            }
            (Some(refusal), None | Some(Err(_))) => refusal.inspect(|_| self.note_gap()),
            // Consort reads some of the standard that Z3, or an older Z3, does not.
            _ => {
                self.recursive(limits).make_private(&command);
                self.history.add(Entry::Private(command));
                Ok(String::new())
            }
        }
    }

    fn set(&mut self, command: Rc<Command>, limits: &Limits) -> Result<String> {
        let (name, args) = command.form();
        let option = args.first().and_then(Sexp::word).unwrap_or_default();
        // Z3 refuses these settings late in a script. Consort's solver needs none of them, so that error is dropped.
        let is_needless = name == "set-logic" || option.starts_with(":produce-") && option != ":produce-proofs";
        let priority = match args {
            [_, value] if option.eq_ignore_ascii_case(":opt.priority") => Priority::read(value)?,
            _ => self.priority,
        };
        let reply = match self.z3.run(&command, &self.history, limits) {
            Err(_) if is_needless && self.recursive.is_some() => return Ok(String::new()),
            reply => reply?,
        };
        self.priority = priority;
        self.history.add(Entry::Shared(command));
        Ok(reply)
    }

    fn push(&mut self, count: usize, limits: &Limits) {
        self.z3.push(count, limits);
        for _ in 0..count {
            self.history.add(Entry::Push);
            self.recursive.iter_mut().for_each(|recursive| recursive.push());
        }
    }

    fn pop(&mut self, count: usize, limits: &Limits) {
        self.z3.pop(count, limits);
        self.recursive.iter_mut().for_each(|recursive| recursive.pop(count));
        let ended = self.history.pop(count);
        // Z3's library refuses `:global-declarations`, so the popped declarations are made again.
        if self.has_global_declarations {
            self.repeat(ended.into_iter().filter_map(Entry::without_assertion), limits);
        }
    }

    /// Runs earlier commands again, without their replies.
    fn repeat(&mut self, entries: impl IntoIterator<Item = Entry>, limits: &Limits) {
        for entry in entries {
            if let Entry::Private(_) = entry {
                self.recursive(limits);
            }
            match entry {
                Entry::Push => self.push(1, limits),
                Entry::Gap => self.note_gap(),
                Entry::Shared(command) if command.role() == Role::Setting => _ = self.set(command, limits),
                Entry::Shared(command) | Entry::Private(command) => {
                    if self.change(command.clone(), limits).is_err() && !self.is_leftover(&command) {
                        self.note_gap();
                    }
                }
            }
        }
    }

    fn check(&mut self, command: &Command, limits: &Limits) -> Result<String> {
        let budget = limits.for_search();
        if command.is_always_private() {
            self.recursive(limits);
        }
        self.has_recursive_answer = self.admissibility(command, Scrutiny::Quick, &budget)
            == Admissibility::Inconsistent
            || self.recursive.as_ref().is_some_and(|recursive| recursive.is_needed())
            || self.is_private(command);
        self.reason_unknown = None;
        if self.priority != Priority::Lexicographic {
            self.z3.keep_state();
            let written = command.sexp.to_string();
            if std::mem::replace(&mut self.last_check, written) != self.last_check {
                self.z3.forget_optima(limits);
                self.recursive.iter_mut().for_each(|recursive| recursive.forget_answer());
            }
        }
        let reply = match &mut self.recursive {
            Some(recursive) if self.has_recursive_answer => Some(recursive.check(command, self.priority, &budget)?),
            _ => match self.z3.check(command, &self.history, limits)? {
                // With `box`, Z3 replies `unsat` once it has shown a model for each objective, and then starts over.
                Some(verdict)
                    if verdict == "unsat" && self.priority == Priority::Box && self.history.summary.needs_solver =>
                {
                    self.z3.check(command, &self.history, limits)?
                }
                reply => reply,
            },
        };
        let Some(reply) = reply else { return Ok(self.unknown(self.z3.reason_lost())) };
        if let Some(recursive) = self.recursive.as_mut().filter(|_| !self.has_recursive_answer) {
            recursive.note_verdict(command, &reply);
        }
        if !reply.starts_with("sat") {
            return Ok(reply);
        }
        match self.admissibility(command, Scrutiny::Thorough, &budget) {
            Admissibility::Inconsistent => self.check(command, limits),
            Admissibility::Sound if !self.history.summary.has_gap => Ok(reply),
            _ => Ok(self.unknown("incomplete")),
        }
    }

    fn admissibility(&mut self, check: &Command, scrutiny: Scrutiny, budget: &Budget) -> Admissibility {
        let is_leftover = |name: &str| self.leftovers.contains_key(name);
        let Some(recursive) = &mut self.recursive else { return Admissibility::Sound };
        recursive.admissibility(check, &is_leftover, scrutiny, budget)
    }

    fn unknown(&mut self, reason: &'static str) -> String {
        self.reason_unknown = Some(reason);
        "unknown".into()
    }

    fn ask(&mut self, command: &Command, limits: &Limits) -> Result<String> {
        let (name, args) = command.form();
        let keyword = args.first().and_then(Sexp::word).filter(|_| name == "get-info");
        if let (Some(":reason-unknown"), Some(reason)) = (keyword, self.reason_unknown) {
            return Ok(format!("(:reason-unknown {reason})"));
        }
        let is_about_assertions = match name {
            "get-info" => keyword == Some(":reason-unknown"),
            _ => !matches!(name, "get-option" | "simplify" | "help" | "echo" | "exit"),
        };
        let (mentions_private, Session { recursive, z3, history, has_recursive_answer, .. }) =
            (self.is_private(command), &mut *self);
        let reply = match recursive {
            Some(recursive) if is_about_assertions && (*has_recursive_answer || recursive.is_needed()) => {
                recursive.ask(command, None, &limits.for_search())
            }
            Some(recursive) if mentions_private => {
                recursive.ask(command, Some(&mut |term| z3.value(term, history, limits)), &limits.for_search())
            }
            // Older versions of Z3 refuse the options that enable cores, so fall back on Consort, which needs none.
            Some(recursive) if name.starts_with("get-unsat-") => z3
                .run(command, history, limits)
                .or_else(|problem| recursive.ask(command, None, &limits.for_search()).or(Err(problem))),
            _ => z3.run(command, history, limits),
        }?;
        // `get-consequences` also gives a verdict, so a rejected command makes its `sat` unreliable too.
        let is_doubtful = name == "get-consequences" && self.history.summary.has_gap && reply.starts_with("sat");
        Ok(if is_doubtful { self.unknown("incomplete") } else { reply })
    }
}
