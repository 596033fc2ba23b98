//! Runs SMT-LIB 2.6 scripts. Recursive functions are solved by Consort's strategies, and everything else by Z3.

mod delegate;
mod print;
mod reader;
mod recursive;
mod scope;
mod terms;

use std::io::{self, Read, Write};
use std::time::Duration;

use self::delegate::Delegate;
use self::reader::{Command, Position, Reader, Shape};
use self::recursive::Recursive;
use crate::domains::smt::Budget;
use crate::{Interrupt, Options};

type Result<T> = std::result::Result<T, Problem>;

/// Without a time limit, a search among recursive functions that may never end is given up after this long.
const RECURSIVE_TIME: Duration = Duration::from_secs(60);

const UNSUPPORTED_OPTIONS: [&str; 5] = [
    ":regular-output-channel",
    ":diagnostic-output-channel",
    ":global-declarations",
    ":produce-assertions",
    ":interactive-mode",
];

struct Problem {
    message: String,
    position: Position,
    /// Whether the command was valid, so that a model found without it might not be one.
    leaves_gap: bool,
}

impl Problem {
    fn at(position: Position, message: impl Into<String>) -> Problem {
        Problem { message: message.into(), position, leaves_gap: false }
    }

    fn limit(position: Position, message: impl Into<String>) -> Problem {
        Problem { leaves_gap: true, ..Problem::at(position, message) }
    }

    fn unsupported(self) -> Problem {
        let message = format!("{} is not supported together with recursive functions", self.message);
        Problem { message, leaves_gap: true, ..self }
    }
}

enum Mode {
    Delegate(Delegate),
    Recursive(Box<Recursive>),
}

/// The state of an SMT-LIB session.
///
/// ```
/// use consort::{Options, smtlib::Script};
///
/// let script = "
///     (define-fun-rec fact ((n Int)) Int (ite (< n 2) 1 (* n (fact (- n 1)))))
///     (declare-const n Int)
///     (assert (= (fact n) 120))
///     (check-sat)
///     (get-value (n))";
/// let mut replies = Vec::new();
/// Script::new(Options::default()).run("fact", script.as_bytes(), &mut replies)?;
/// assert_eq!(replies, b"sat\n((n 5))\n");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Script {
    options: Options,
    mode: Mode,
    prints_success: bool,
    /// What the script itself has asked for.
    timeout: Option<Duration>,
    interrupt: Interrupt,
    warnings: Box<dyn Write>,
}

/// Whether a command leaves the assertions as they are.
fn only_asks(name: &str) -> bool {
    name.starts_with("get-") || name.starts_with("check-sat") || matches!(name, "eval" | "simplify" | "apply")
}

/// The version of the Z3 library in use, such as `5.5.0`.
pub fn z3_version() -> &'static str {
    let version = z3::full_version().trim_start_matches("Z3 ");
    let end = version.match_indices(['.', ' ']).nth(2).map_or(version.len(), |found| found.0);
    &version[..end]
}

impl Script {
    /// A session with nothing declared. Of the options, `timeout` and `strategy` apply, to each check.
    pub fn new(options: Options) -> Script {
        let (mode, warnings) = (Mode::Delegate(Delegate::default()), Box::new(io::sink()));
        Script { options, mode, prints_success: false, timeout: None, interrupt: Interrupt::default(), warnings }
    }

    /// Sends warnings to a writer. By default they are dropped.
    pub fn set_warning_output(&mut self, writer: Box<dyn Write>) {
        self.warnings = writer;
    }

    /// A handle with which another thread can end the running check as `unknown`.
    pub fn interrupt(&self) -> Interrupt {
        self.interrupt.clone()
    }

    /// Runs commands up to `(exit)` or the end, flushing each reply, and returns how many were answered with an
    /// error. `name` stands for the input in those errors.
    pub fn run(&mut self, name: &str, input: impl Read, mut output: impl Write) -> io::Result<usize> {
        let (mut reader, mut errors) = (Reader::new(input), 0);
        while let Some(command) = reader.command().transpose() {
            let form = command.as_ref().ok().and_then(|command| command.sexp.form());
            let (is_last, only_asks) = (matches!(form, Some(("exit", []))), form.is_some_and(|form| only_asks(form.0)));
            let reply = command.and_then(|command| self.reply(command)).unwrap_or_else(
                |Problem { message, position, leaves_gap }| {
                    errors += 1;
                    match &mut self.mode {
                        _ if !leaves_gap || only_asks => {}
                        Mode::Delegate(delegate) => delegate.note_gap(),
                        Mode::Recursive(script) => script.note_gap(),
                    }
                    format!(
                        "(error {})",
                        print::quoted(&format!("{name}:{}:{}: {message}", position.line, position.column))
                    )
                },
            );
            if let Mode::Recursive(script) = &mut self.mode {
                script.warnings.drain(..).try_for_each(|warning| writeln!(self.warnings, "warning: {warning}"))?;
            }
            if !reply.is_empty() || self.prints_success {
                writeln!(output, "{}", if reply.is_empty() { "success" } else { &reply })?;
                output.flush()?;
            }
            if is_last {
                break;
            }
        }
        reader.failure.map_or(Ok(errors), Err)
    }

    fn reply(&mut self, command: Command) -> Result<String> {
        let sexp = &command.sexp;
        let (name, args) = sexp.form().ok_or_else(|| sexp.problem("expected a command in parentheses"))?;
        match (name, args.first().and_then(|first| first.word()), args) {
            ("exit", _, []) | ("set-info", Some(_), _) => {}
            ("echo", _, [text]) if matches!(text.shape, Shape::Text(_)) => return Ok(text.to_string()),
            ("reset", _, []) => {
                (self.mode, self.prints_success, self.timeout) = (Mode::Delegate(Delegate::default()), false, None)
            }
            ("set-option", Some(":print-success"), [_, flag]) => {
                self.prints_success = flag
                    .word()
                    .and_then(|word| word.parse().ok())
                    .ok_or_else(|| flag.problem("expected true or false"))?;
            }
            // Z3 would apply this to every context in the process.
            ("set-option", Some(":timeout"), [_, millis]) => {
                self.timeout = Some(Duration::from_millis(millis.numeral()?.into())).filter(|time| !time.is_zero());
            }
            ("set-option", Some(option), _) if UNSUPPORTED_OPTIONS.contains(&option) => {
                return Ok("unsupported".into());
            }
            ("get-option", Some(":print-success"), _) => return Ok(self.prints_success.to_string()),
            ("get-info", Some(":name"), _) => return Ok("(:name \"Consort\")".into()),
            ("get-info", Some(":version"), _) => return Ok(format!("(:version \"{}\")", env!("CARGO_PKG_VERSION"))),
            ("get-info", Some(":authors"), _) => return Ok("(:authors \"The Consort contributors\")".into()),
            ("get-info", Some(":error-behavior"), _) => return Ok("(:error-behavior continued-execution)".into()),
            _ => return self.pass_on(name.to_owned(), command),
        }
        Ok(String::new())
    }

    fn pass_on(&mut self, name: String, command: Command) -> Result<String> {
        self.interrupt.reset();
        let time = self.options.timeout.into_iter().chain(self.timeout).min();
        let is_own = match name.as_str() {
            "define-fun-rec" | "define-funs-rec" => true,
            "assert-soft" | "minimize" | "maximize" => !delegate::can_optimise(),
            _ => false,
        };
        if is_own && let Mode::Delegate(delegate) = &self.mode {
            let (mut script, budget) =
                (Recursive::new(self.options.strategy), Budget::new(RECURSIVE_TIME, &self.interrupt));
            for earlier in &delegate.log {
                match earlier.as_ref().map(|earlier| script.run(&earlier.sexp, &budget)) {
                    Some(Ok(_)) => continue,
                    Some(Err(Problem { message, position, .. })) => {
                        script.warnings.push(format!("line {} is left out: {message}", position.line))
                    }
                    None => {}
                }
                script.note_gap();
            }
            self.mode = Mode::Recursive(script.into());
        }
        match &mut self.mode {
            Mode::Delegate(delegate) => {
                delegate.run(&name, command, &Budget::new(time.unwrap_or(Duration::MAX), &self.interrupt))
            }
            Mode::Recursive(script) => {
                script.run(&command.sexp, &Budget::new(time.unwrap_or(RECURSIVE_TIME), &self.interrupt))
            }
        }
    }
}
