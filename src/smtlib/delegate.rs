//! Passes commands to Z3 as they are written.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use super::command::{Command, Role};
use super::history::{Entry, History};
use super::risks::{Risks, check_widths};
use super::{Limits, Problem, Result};
use crate::Fault;
use crate::prover::Budget;
use crate::prover::backend::{Interpreter, Loss, QUICK_TIME, out_of_time};
use crate::prover::logic::text::escaped;
use crate::prover::logic::text::{Position, Sexp, Shape};
use crate::term::deeper;

const QUICK_TACTIC: &str = "(check-sat-using (try-for default 500))";
/// The least time after which a step that builds on earlier ones is taken to have stalled.
const STALL_TIME: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(super) struct Delegate {
    /// Dropped at a time-out, and rebuilt from the history when it is next needed.
    z3: Option<Interpreter>,
    /// Why `z3` was last dropped.
    loss: Option<Fault>,
    /// Set for good once a command has been slow, or might make Z3 ignore an interrupt.
    needs_child: bool,
    risks: Risks,
    /// Whether Z3 has been told of a push or has checked, after which it uses its incremental solver.
    is_incremental: bool,
    /// Whether pushes are withheld from Z3. A pop must then restart it.
    is_flat: bool,
    /// Whether checks step through optima, so that starting afresh would repeat one.
    keeps_state: bool,
    /// The time of the slowest check so far that gave a verdict.
    slowest: Duration,
    /// The check whose model can still be asked about.
    last_check: Option<String>,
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

/// A command in the form that Z3 needs: it reads strings as bytes, and non-ASCII symbols only between bars.
fn in_ascii(sexp: &Sexp) -> String {
    match &sexp.shape {
        Shape::Word(word) if !word.is_ascii() => format!("|{word}|"),
        Shape::Text(_) => {
            let escape = |c: char| {
                if c.is_ascii() && !matches!(c, '\n' | '\r') { c.to_string() } else { escaped(&c.to_string()) }
            };
            sexp.to_string().chars().map(escape).collect()
        }
        Shape::List(items) => {
            format!("({})", items.iter().map(|item| deeper(|| in_ascii(item))).collect::<Vec<_>>().join(" "))
        }
        _ => sexp.to_string(),
    }
}

/// Other solvers, and older versions of Z3's library, read scripts without the commands for optimisation.
pub(super) fn can_optimise(limits: &Limits) -> bool {
    static ANSWER: OnceLock<bool> = OnceLock::new();
    let budget = Budget::new(Duration::MAX, &limits.interrupt);
    let probe = || Interpreter::in_this_process(&budget).and_then(|mut z3| z3.run("(minimize 0)", &budget)).ok();
    limits.programs.solver().is_none()
        && ANSWER.get().or_else(|| probe().map(|reply| ANSWER.get_or_init(|| reply.is_empty()))) == Some(&true)
}

fn is_verdict(reply: &Result<Option<String>>) -> bool {
    matches!(reply, Ok(Some(verdict)) if verdict != "unknown")
}

impl Delegate {
    /// Z3's reply, which is empty for plain success, or `None` if Z3 was lost.
    fn exchange(
        &mut self,
        start: Position,
        step: impl FnOnce(&mut Interpreter) -> std::result::Result<String, Fault>,
    ) -> Result<Option<String>> {
        let Some(reply) = self.z3.as_mut().map(step) else { return Ok(None) };
        self.z3.take_if(|z3| reply.is_err() || z3.has_ended());
        let Ok(reply) = reply.map_err(|fault| self.loss = Some(fault)) else { return Ok(None) };
        let plain = Some(reply.trim()).filter(|&plain| plain != "success").unwrap_or_default();
        complaint(&reply, start).map_or(Ok(Some(plain.into())), Err)
    }

    fn send_text(&mut self, text: &str, start: Position, budget: &Budget) -> Result<Option<String>> {
        self.exchange(start, |z3| z3.run(text, budget))
    }

    fn send(&mut self, command: &Command, budget: &Budget) -> Result<Option<String>> {
        // Some solvers read a line at a time, and some refuse an empty list of assumptions.
        let breaks_line = |part: &Sexp| matches!(&part.shape, Shape::Text(text) if text.contains(['\n', '\r']));
        let text = match command.form() {
            ("check-sat-assuming", [literals]) if literals.list().is_ok_and(<[Sexp]>::is_empty) => "(check-sat)",
            _ if command.text.is_ascii() && !command.sexp.parts().any(breaks_line) => &command.text,
            _ => &in_ascii(&command.sexp),
        };
        self.exchange(command.sexp.position, |z3| match command.form() {
            ("set-option", [keyword, value])
                if let Shape::Word(value) | Shape::Quoted(value) | Shape::Text(value) = &value.shape =>
            {
                z3.set_option(text, &keyword.to_string(), value, budget)
            }
            _ => z3.run(text, budget),
        })
    }

    fn is_in_child(&self, limits: &Limits) -> bool {
        limits.programs.solver().is_some() || self.needs_child && limits.programs.has_host()
    }

    /// Starts Z3 if need be. Each earlier command gets the time that it had at first.
    fn catch_up(&mut self, history: &History, start: Position, limits: &Limits) -> Result<()> {
        if self.z3.is_some() {
            return Ok(());
        }
        let started = match self.is_in_child(limits) {
            true => Interpreter::in_child(&limits.programs, &limits.for_change()),
            false => Interpreter::in_this_process(&limits.for_change()),
        };
        match started {
            Ok(z3) => (self.z3, self.is_incremental) = (Some(z3), false),
            Err(fault) if fault.as_unknown().is_some() => self.loss = Some(fault),
            Err(fault) => return Err(Problem::at(start, fault.to_string())),
        }
        for entry in &history.entries {
            match entry {
                Entry::Push if self.z3.is_some() => {
                    self.open_levels(1, limits);
                    if self.z3.is_none() {
                        return self.catch_up(history, start, limits);
                    }
                }
                Entry::Shared(command) => {
                    // A setting may speak of something that has since been popped.
                    let is_refused = self.send(command, &limits.for_change()).is_err();
                    self.z3.take_if(|_| is_refused && command.role() != Role::Setting);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Takes a step for a command: in this process if it is quick, and otherwise in a child.
    fn perform(
        &mut self,
        command: &Command,
        (history, limits): (&History, &Limits),
        budget: &Budget,
        step: impl Fn(&mut Delegate, &Budget) -> Result<Option<String>>,
    ) -> Result<Option<String>> {
        let start = command.sexp.position;
        if let Some(solver) = limits.programs.solver()
            && command.sexp.symbols().any(|name| name.contains(['\n', '\r']))
        {
            return Err(Problem::at(start, format!("a name that holds a line break can't be sent to {solver}")));
        }
        if limits.programs.has_host() && !self.is_in_child(limits) {
            if !self.risks.note(command) {
                self.catch_up(history, start, limits)?;
                let reply = step(self, &budget.at_most(QUICK_TIME))?;
                if reply.is_some() || budget.is_spent() {
                    return Ok(reply);
                }
            }
            (self.z3, self.needs_child) = (None, true);
            if let Some(check) = self.last_check.clone().filter(|_| command.role() == Role::Question) {
                self.catch_up(history, start, limits)?;
                self.send_text(&check, start, budget)?;
            }
        }
        self.catch_up(history, start, limits)?;
        step(self, budget)
    }

    /// Sends a command, and drops Z3 if that fails, so that its state never differs from the history.
    fn send_or_drop(&mut self, text: &str, budget: &Budget) {
        if self.send_text(text, Position::default(), budget).is_err() {
            self.z3 = None;
        }
    }

    /// A push makes Z3 process the assertions so far. If that stalls, Z3 is restarted and pushes are withheld from it.
    fn open_levels(&mut self, count: usize, limits: &Limits) {
        if self.z3.is_some() && !self.is_flat {
            self.send_or_drop(&format!("(push {count})"), &limits.for_change().at_most(self.patience()));
            (self.is_incremental, self.is_flat) = (true, self.z3.is_none());
        }
    }

    pub fn push(&mut self, count: usize, limits: &Limits) {
        self.last_check = None;
        self.open_levels(count, limits);
    }

    pub fn pop(&mut self, count: usize, limits: &Limits) {
        self.last_check = None;
        match std::mem::take(&mut self.is_flat) {
            true => self.z3 = None,
            false => self.send_or_drop(&format!("(pop {count})"), &limits.for_change()),
        }
    }

    pub fn keep_state(&mut self) {
        self.keeps_state = true;
    }

    /// Why the last check had no reply, as `:reason-unknown` gives it.
    pub fn reason_lost(&self) -> &'static str {
        match self.loss.as_ref().map(Loss::of) {
            None | Some(Some(Loss::Time)) => "timeout",
            Some(Some(Loss::Memory)) => "memout",
            Some(_) => "incomplete",
        }
    }

    fn patience(&self) -> Duration {
        STALL_TIME.max(4 * self.slowest)
    }

    /// While Z3 steps through optima, it ignores a change of assumptions. Any assertion ends that.
    pub fn forget_optima(&mut self, limits: &Limits) {
        self.send_or_drop("(assert true)", &limits.for_change());
    }

    /// The verdict, or `None` if a limit was reached.
    pub fn check(&mut self, command: &Command, history: &History, limits: &Limits) -> Result<Option<String>> {
        check_widths(&command.sexp)?;
        let (budget, started) = (&limits.for_question(Duration::MAX), Instant::now());
        self.catch_up(history, command.sexp.position, limits)?;
        let may_stall = self.is_incremental && !self.keeps_state;
        let first = if may_stall { &budget.at_most(self.patience().min(budget.left() / 2)) } else { budget };
        let mut reply = self.check_once(command, history, limits, first);
        // Z3 has its best methods only for a first check with no push before it.
        let has_stalled =
            matches!(reply, Ok(None)) && first.is_spent() || matches!(&reply, Ok(Some(text)) if text == "unknown");
        if may_stall && has_stalled && !budget.is_spent() {
            let (was_cut_short, second) = (matches!(reply, Ok(None)), budget.at_most(budget.left() / 4 * 3));
            (self.z3, self.is_flat) = (None, true);
            reply = self.check_once(command, history, limits, &second);
            if was_cut_short && !is_verdict(&reply) && (second.is_spent() || self.z3.is_some()) && !budget.is_spent() {
                (self.z3, self.is_flat) = (None, false);
                reply = self.check_once(command, history, limits, budget);
            }
        }
        if is_verdict(&reply) {
            (self.slowest, self.last_check) = (self.slowest.max(started.elapsed()), Some(command.text.clone()));
        }
        reply
    }

    fn check_once(
        &mut self,
        command: &Command,
        history: &History,
        limits: &Limits,
        budget: &Budget,
    ) -> Result<Option<String>> {
        let start = command.sexp.position;
        let may_use_tactic =
            matches!(command.form(), ("check-sat", [])) && !history.summary.needs_solver && limits.programs.is_z3();
        self.perform(command, (history, limits), budget, |delegate, budget| {
            // Z3's incremental solver gives up or stalls on quantifiers that its tactics decide.
            if std::mem::replace(&mut delegate.is_incremental, true)
                && may_use_tactic
                && history.summary.has_quantifiers
            {
                let reply = delegate.send_text(QUICK_TACTIC, start, budget);
                if is_verdict(&reply) {
                    return reply;
                }
            }
            let reply = delegate.send(command, budget)?;
            if may_use_tactic && reply.as_deref() == Some("unknown") {
                return Ok(delegate.send_text("(check-sat-using default)", start, budget).unwrap_or(reply));
            }
            Ok(reply)
        })
    }

    /// Runs any other command.
    pub fn run(&mut self, command: &Command, history: &History, limits: &Limits) -> Result<String> {
        check_widths(&command.sexp)?;
        let is_change = matches!(command.role(), Role::Setting | Role::Assertion | Role::Declaration);
        self.last_check.take_if(|_| is_change);
        let budget = if is_change { limits.for_change() } else { limits.for_question(Duration::MAX) };
        let reply =
            self.perform(command, (history, limits), &budget, |delegate, budget| delegate.send(command, budget))?;
        reply.ok_or_else(|| {
            Problem::limit(command.sexp.position, self.loss.take().unwrap_or_else(out_of_time).to_string())
        })
    }

    /// A term's value in the model of the last check.
    pub fn value(&mut self, term: &str, history: &History, limits: &Limits) -> Option<Sexp> {
        let question = Command::made(&format!("(get-value ({term}))"), Position::default())?;
        let mut reply = Command::made(&self.run(&question, history, limits).ok()?, Position::default())?;
        reply.sexp.take_items().pop()?.take_items().pop()
    }
}
