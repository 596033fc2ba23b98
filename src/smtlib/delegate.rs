//! Passes a script to Z3 whole, for as long as it defines no recursive function.

use super::reader::{Command, Position};
use super::{Problem, Result};
use crate::domains::smt::Budget;
use crate::domains::smt::z3::{Watchdog, Z3};

#[derive(Default)]
pub(super) struct Delegate {
    z3: Option<Z3>,
    watchdog: Watchdog,
    /// The commands that built the present state.
    pub log: Vec<Command>,
    has_timed_out: bool,
}

/// Z3's first complaint in a reply. It counts lines from the start of the command.
fn complaint(reply: &str, start: Position) -> Option<Problem> {
    let message = reply.split_once("(error \"").filter(|found| found.0.is_empty() || found.0.ends_with('\n'))?.1;
    let message = message.split_once("\")\n").map_or(message, |found| found.0).replace("\\\"", "\"");
    let placed = || {
        let (place, rest) = message.strip_prefix("line ")?.split_once(": ")?;
        let (line, column) = place.split_once(" column ")?;
        let (line, column): (usize, usize) = (line.parse().ok()?, column.parse().ok()?);
        let column = if line == 1 { start.column + column.saturating_sub(1) } else { column + 1 };
        Some(Problem::at(Position { line: start.line + line - 1, column }, rest.trim()))
    };
    Some(placed().unwrap_or_else(|| Problem::at(start, message.trim())))
}

impl Delegate {
    /// Z3's reply, or `None` if the time ran out.
    fn send(&mut self, text: &str, budget: &Budget, start: Position) -> Result<Option<String>> {
        let (is_new, log) = (self.z3.is_none(), &self.log);
        let z3 = self.z3.take().map_or_else(Z3::new, Ok).map_err(|fault| Problem::at(start, fault.to_string()))?;
        let (reply, was_interrupted) = self.watchdog.watch(&z3, budget, || {
            log.iter().filter(|_| is_new).for_each(|earlier| _ = z3.run_script(&earlier.text));
            z3.run_script(text)
        });
        self.z3 = (!was_interrupted).then_some(z3);
        if was_interrupted { Ok(None) } else { complaint(&reply, start).map_or(Ok(Some(reply.trim_end().into())), Err) }
    }

    fn has(&self, words: &[&str]) -> bool {
        self.log.iter().any(|command| command.sexp.symbols().any(|symbol| words.contains(&symbol)))
    }

    pub fn run(&mut self, name: &str, command: Command, budget: &Budget) -> Result<String> {
        let start = command.sexp.position;
        if self.has_timed_out && command.sexp.symbols().any(|word| word == ":reason-unknown") {
            return Ok("(:reason-unknown timeout)".into());
        }
        let mut reply = self.send(&command.text, budget, start)?;
        if name.starts_with("check-sat") {
            // After a push, Z3 gives up on quantifiers that its tactics decide.
            let may_retry = name == "check-sat" && reply.as_deref() == Some("unknown");
            if may_retry && !self.has(&["HORN", "assert-soft", "minimize", "maximize", ":named"]) {
                reply = self.send("(check-sat-using default)", budget, start).unwrap_or(reply);
            }
            self.has_timed_out = reply.is_none();
            return Ok(reply.unwrap_or_else(|| "unknown".into()));
        }
        let reply = reply.ok_or(Problem::at(start, "the time limit was reached"))?;
        if reply.is_empty() {
            self.log.push(command);
        }
        Ok(reply)
    }
}
