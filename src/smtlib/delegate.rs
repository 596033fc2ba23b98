//! Passes commands to Z3 as they are written.

use std::sync::OnceLock;
use std::time::Duration;

use super::command::{Command, Role};
use super::history::{Entry, History};
use super::reader::{Position, Sexp, Shape};
use super::{Limits, Problem, Result};
use crate::prover::Budget;
use crate::prover::backend::z3::{Interpreter, escaped};
use crate::prover::logic::{Refusal, Sort};
use crate::term::deeper;

const QUICK_TACTIC: &str = "(check-sat-using (try-for default 500))";

#[derive(Default)]
pub(super) struct Delegate {
    /// It is lost at a time-out, and made again from the history when it is next needed.
    z3: Option<Interpreter>,
    has_pushed: bool,
}

/// Z3's first complaint in a reply. It counts lines from the start of the command.
fn complaint(reply: &str, start: Position) -> Option<Problem> {
    let message = reply.split_once("(error \"").filter(|found| found.0.is_empty() || found.0.ends_with('\n'))?.1;
    let message = message.split_once("\")\n").map_or(message, |found| found.0).replace("\\\"", "\"");
    let placed = || {
        let (place, rest) = message.strip_prefix("line ")?.split_once(": ")?;
        let (line, column) = place.split_once(" column ")?;
        let (line, column): (usize, usize) = (line.parse().ok()?, column.parse().ok()?);
        // On a command's first line, Z3 counts on from the command before.
        let column = if line == 1 { start.column } else { column + 1 };
        Some(Problem::at(Position { line: start.line + line - 1, column }, rest.trim()))
    };
    Some(placed().unwrap_or_else(|| Problem::at(start, message.trim())))
}

/// A command as Z3 can read it. It takes a string for bytes, and other scripts' letters only between bars.
fn in_ascii(sexp: &Sexp) -> String {
    match &sexp.shape {
        Shape::Word(word) if !word.is_ascii() => format!("|{word}|"),
        Shape::Text(_) => {
            let escape = |c: char| if c.is_ascii() { c.to_string() } else { escaped(&c.to_string()) };
            sexp.to_string().chars().map(escape).collect()
        }
        Shape::List(items) => {
            format!("({})", items.iter().map(|item| deeper(|| in_ascii(item))).collect::<Vec<_>>().join(" "))
        }
        _ => sexp.to_string(),
    }
}

/// Refuses a width that Z3 would spend all its time and memory on, where it can't be interrupted.
fn check_widths(command: &Sexp) -> Result<()> {
    let is_width = |name: &str| match name {
        "BitVec" | "repeat" | "zero_extend" | "sign_extend" | "int2bv" | "int_to_bv" | "nat2bv" => true,
        "FloatingPoint" | "to_fp" | "to_fp_unsigned" | "fp.to_ubv" | "fp.to_sbv" => true,
        "+zero" | "-zero" | "+oo" | "-oo" | "NaN" => true,
        _ => name.strip_prefix("bv").is_some_and(|number| number.starts_with(|c: char| c.is_ascii_digit())),
    };
    let widths = command.parts().flat_map(|part| match part.form() {
        Some(("_", [name, indices @ ..])) if name.word().is_some_and(is_width) => indices,
        _ => &[],
    });
    for width in widths {
        if let Some(Ok(bits)) = width.word().map(str::parse)
            && let Err(refusal @ Refusal::Limit(_)) = Sort::bv(bits)
        {
            return Err(width.refused(refusal));
        }
    }
    Ok(())
}

/// Older versions of Z3's library read scripts without the commands for optimisation.
pub(super) fn can_optimise(limits: &Limits) -> bool {
    static ANSWER: OnceLock<bool> = OnceLock::new();
    let budget = Budget::new(Duration::MAX, &limits.interrupt);
    let probe = || Interpreter::new(&budget).and_then(|mut z3| z3.run("(minimize 0)", &budget)).ok();
    ANSWER.get().or_else(|| probe().map(|reply| ANSWER.get_or_init(|| reply.is_empty()))) == Some(&true)
}

fn out_of_time(start: Position) -> Problem {
    Problem::limit(start, "the time limit was reached")
}

impl Delegate {
    /// Z3's reply, which is empty for plain success, or `None` if the time ran out.
    fn exchange(
        &mut self,
        start: Position,
        step: impl FnOnce(&mut Interpreter) -> Option<String>,
    ) -> Result<Option<String>> {
        let Some(reply) = self.z3.as_mut().and_then(step) else {
            self.z3 = None;
            return Ok(None);
        };
        let plain = Some(reply.trim_end()).filter(|&plain| plain != "success").unwrap_or_default();
        complaint(&reply, start).map_or(Ok(Some(plain.into())), Err)
    }

    fn send_text(&mut self, text: &str, start: Position, budget: &Budget) -> Result<Option<String>> {
        self.exchange(start, |z3| z3.run(text, budget).ok())
    }

    fn send(&mut self, command: &Command, budget: &Budget) -> Result<Option<String>> {
        let text = if command.text.is_ascii() { &command.text } else { &in_ascii(&command.sexp) };
        self.exchange(command.sexp.position, |z3| match command.form() {
            ("set-option", [keyword, value])
                if let Shape::Word(value) | Shape::Quoted(value) | Shape::Text(value) = &value.shape =>
            {
                z3.set_option(text, &keyword.to_string(), value, budget).ok()
            }
            _ => z3.run(text, budget).ok(),
        })
    }

    /// Starts Z3 if need be. Each earlier command gets the time that it had at first.
    fn catch_up(&mut self, history: &History, start: Position, limits: &Limits) -> Result<()> {
        if self.z3.is_some() {
            return Ok(());
        }
        let z3 = Interpreter::new(&limits.for_change()).map_err(|fault| Problem::at(start, fault.to_string()))?;
        self.z3 = Some(z3);
        for entry in &history.entries {
            match entry {
                Entry::Push => self.push(1, limits),
                Entry::Shared(command) => {
                    // A setting may speak of something that has since been popped.
                    if self.send(command, &limits.for_change()).is_err() && command.role() != Role::Setting {
                        self.z3 = None;
                    }
                }
                Entry::Gap | Entry::Private(_) => {}
            }
        }
        Ok(())
    }

    /// Z3 is dropped if it fails at this, so that it never differs from the history.
    fn send_or_drop(&mut self, text: &str, limits: &Limits) {
        if self.send_text(text, Position::default(), &limits.for_change()).is_err() {
            self.z3 = None;
        }
    }

    pub fn push(&mut self, count: usize, limits: &Limits) {
        self.has_pushed = true;
        self.send_or_drop(&format!("(push {count})"), limits);
    }

    pub fn pop(&mut self, count: usize, limits: &Limits) {
        self.send_or_drop(&format!("(pop {count})"), limits);
    }

    /// While Z3 steps through optima, it ignores a change of assumptions. Any assertion ends that.
    pub fn forget_optima(&mut self, limits: &Limits) {
        self.send_or_drop("(assert true)", limits);
    }

    /// The verdict, or `None` if the time ran out.
    pub fn check(&mut self, command: &Command, history: &History, limits: &Limits) -> Result<Option<String>> {
        let start = command.sexp.position;
        check_widths(&command.sexp)?;
        self.catch_up(history, start, limits)?;
        let budget = &limits.for_question(Duration::MAX);
        let may_use_tactic = matches!(command.form(), ("check-sat", [])) && !history.summary.needs_solver;
        // After a push, Z3 gives up or stalls on quantifiers that its tactics decide.
        if may_use_tactic && self.has_pushed && history.summary.has_quantifiers {
            let reply = self.send_text(QUICK_TACTIC, start, budget);
            if matches!(&reply, Ok(Some(verdict)) if verdict != "unknown") {
                return reply;
            }
        }
        let reply = self.send(command, budget)?;
        if may_use_tactic && reply.as_deref() == Some("unknown") {
            return Ok(self.send_text("(check-sat-using default)", start, budget).unwrap_or(reply));
        }
        Ok(reply)
    }

    /// Runs any other command.
    pub fn run(&mut self, command: &Command, history: &History, limits: &Limits) -> Result<String> {
        let start = command.sexp.position;
        check_widths(&command.sexp)?;
        self.catch_up(history, start, limits)?;
        let is_change = matches!(command.role(), Role::Setting | Role::Assertion | Role::Declaration);
        let budget = if is_change { limits.for_change() } else { limits.for_question(Duration::MAX) };
        self.send(command, &budget)?.ok_or(out_of_time(start))
    }

    /// A term's value in the model of the last check.
    pub fn value(&mut self, term: &str, history: &History, limits: &Limits) -> Option<Sexp> {
        let question = Command::made(&format!("(get-value ({term}))"), Position::default())?;
        let mut reply = Command::made(&self.run(&question, history, limits).ok()?, Position::default())?;
        let last = |list: &mut Sexp| if let Shape::List(items) = &mut list.shape { items.pop() } else { None };
        last(&mut last(&mut reply.sexp)?)
    }
}
