//! Passes a script to Z3 whole, for as long as it defines no recursive function.

use std::sync::LazyLock;

use super::reader::{Command, Position, Sexp, Shape};
use super::{Problem, Result};
use crate::domains::smt::Budget;
use crate::domains::smt::logic::{Refusal, Sort, deeper};
use crate::domains::smt::z3::{Watchdog, Z3, escaped};

const QUICK_TACTIC: &str = "(check-sat-using (try-for default 500))";

#[derive(Default)]
pub(super) struct Delegate {
    z3: Option<Z3>,
    watchdog: Watchdog,
    /// The commands that built the present state, with `None` for a valid one that was left out.
    pub log: Vec<Option<Command>>,
    /// Why the last check was `unknown`, if Z3 can't tell.
    reason_unknown: Option<&'static str>,
    uses: Uses,
    /// What was in use at each open `push`, and how many levels that opened.
    outer: Vec<(Uses, u32)>,
    has_pushed: bool,
}

/// What the assertions in force need.
#[derive(Clone, Copy, Default)]
struct Uses {
    quantifiers: bool,
    /// Something that a tactic would ignore.
    own_solver: bool,
    /// Something valid that was left out.
    gap: bool,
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
pub(super) fn can_optimise() -> bool {
    static ANSWER: LazyLock<bool> =
        LazyLock::new(|| Z3::new().is_ok_and(|z3| z3.run_script("(minimize 0)").is_empty()));
    *ANSWER
}

impl Delegate {
    /// Z3's reply, or `None` if the time ran out.
    fn send(&mut self, text: &str, budget: &Budget, start: Position) -> Result<Option<String>> {
        let (is_new, log) = (self.z3.is_none(), &self.log);
        let z3 = self.z3.take().map_or_else(Z3::new, Ok).map_err(|fault| Problem::at(start, fault.to_string()))?;
        let (reply, was_interrupted) = self.watchdog.watch(&z3, budget, || {
            log.iter().flatten().filter(|_| is_new).for_each(|earlier| _ = z3.run_script(&earlier.text));
            z3.run_script(text)
        });
        self.z3 = (!was_interrupted).then_some(z3);
        if was_interrupted { Ok(None) } else { complaint(&reply, start).map_or(Ok(Some(reply.trim_end().into())), Err) }
    }

    fn record(&mut self, command: Command) {
        let levels = |args: &[Sexp]| args.first().and_then(|count| count.numeral().ok()).unwrap_or(1);
        match command.sexp.form() {
            Some(("push", args)) => {
                self.outer.push((self.uses, levels(args)));
                self.has_pushed = true;
            }
            Some(("pop", args)) => {
                let mut left = levels(args);
                while left > 0
                    && let Some((uses, opened)) = self.outer.pop()
                {
                    self.uses = uses;
                    self.outer.extend((opened > left).then(|| (uses, opened - left)));
                    left = left.saturating_sub(opened);
                }
            }
            Some(("reset-assertions", _)) => self.uses.gap = false,
            _ => {
                for word in command.sexp.symbols() {
                    self.uses.quantifiers |= matches!(word, "forall" | "exists");
                    self.uses.own_solver |= matches!(word, "HORN" | "assert-soft" | "minimize" | "maximize" | ":named");
                }
            }
        }
        self.log.push(Some(command));
    }

    pub fn note_gap(&mut self) {
        self.uses.gap = true;
        self.log.push(None);
    }

    /// After a push, Z3 gives up or stalls on quantifiers that its tactics decide.
    fn check(&mut self, name: &str, command: &Command, budget: &Budget) -> Result<Option<String>> {
        let (start, may_use_tactic) = (command.sexp.position, name == "check-sat" && !self.uses.own_solver);
        if may_use_tactic && self.has_pushed && self.uses.quantifiers {
            let reply = self.send(QUICK_TACTIC, budget, start);
            if matches!(&reply, Ok(Some(verdict)) if verdict != "unknown") {
                return reply;
            }
        }
        let reply = self.send(&command.text, budget, start)?;
        if may_use_tactic && reply.as_deref() == Some("unknown") {
            return Ok(self.send("(check-sat-using default)", budget, start).unwrap_or(reply));
        }
        Ok(reply)
    }

    pub fn run(&mut self, name: &str, mut command: Command, budget: &Budget) -> Result<String> {
        if !command.text.is_ascii() {
            command.text = in_ascii(&command.sexp);
        }
        let start = command.sexp.position;
        if let Some(reason) = self.reason_unknown
            && command.sexp.symbols().any(|word| word == ":reason-unknown")
        {
            return Ok(format!("(:reason-unknown {reason})"));
        }
        check_widths(&command.sexp)?;
        if name.starts_with("check-sat") {
            let reply = self.check(name, &command, budget)?;
            self.reason_unknown = match reply.as_deref() {
                None => Some("timeout"),
                Some(verdict) => (self.uses.gap && verdict.starts_with("sat")).then_some("incomplete"),
            };
            return Ok(reply.filter(|_| self.reason_unknown.is_none()).unwrap_or_else(|| "unknown".into()));
        }
        let reply =
            self.send(&command.text, budget, start)?.ok_or(Problem::limit(start, "the time limit was reached"))?;
        if reply.is_empty() {
            self.record(command);
        }
        Ok(reply)
    }
}
