//! Runs SMT-LIB 2.6 scripts. Recursive functions are solved by Consort's strategies, and everything else by Z3.

mod application;
mod command;
mod definitions;
mod delegate;
mod dialect;
mod history;
mod print;
mod recursive;
mod risks;
mod scope;
mod session;
mod terms;

use std::io::{self, Read, Write};
use std::time::Duration;

use self::command::Command;
use self::session::Session;
use crate::prover::Budget;
use crate::prover::backend::Programs;
use crate::prover::logic::text::{Position, Problem, Reader, Sexp, Shape, quoted};
use crate::{Interrupt, Options, Strategy};

type Result<T> = std::result::Result<T, Problem>;

/// Without a time limit, a search among recursive functions that may never end is given up after this long.
const RECURSIVE_TIME: Duration = Duration::from_secs(60);

const UNSUPPORTED_OPTIONS: [&str; 4] =
    [":regular-output-channel", ":diagnostic-output-channel", ":produce-assertions", ":interactive-mode"];

impl Problem {
    fn unsupported(self) -> Problem {
        let message = format!("{} is not supported together with recursive functions", self.message);
        Problem { message, ..self }
    }
}

/// How long commands may take, and which solver runs them.
struct Limits {
    /// The limit from `Options::timeout`, which applies to every command.
    given: Option<Duration>,
    /// The script's `:timeout`. It does not apply to assertions and declarations, which must not be lost.
    asked: Option<Duration>,
    interrupt: Interrupt,
    programs: Programs,
}

impl Limits {
    fn for_change(&self) -> Budget {
        Budget::new(self.given.unwrap_or(Duration::MAX), &self.interrupt)
    }

    fn for_question(&self, otherwise: Duration) -> Budget {
        Budget::new(self.given.into_iter().chain(self.asked).min().unwrap_or(otherwise), &self.interrupt)
    }

    fn for_search(&self) -> Budget {
        self.for_question(RECURSIVE_TIME)
    }
}

fn flag(value: &Sexp) -> Result<bool> {
    value.word().and_then(|word| word.parse().ok()).ok_or_else(|| value.problem("expected true or false"))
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
    strategy: Strategy,
    session: Session,
    limits: Limits,
    prints_success: bool,
    warnings: Box<dyn Write>,
}

/// The version of the Z3 library in use, such as `5.5.0`.
pub fn z3_version() -> &'static str {
    crate::prover::backend::z3_version()
}

impl Script {
    /// A session with nothing declared. Of the options, `timeout` and `memory` apply to each command, and so do
    /// `strategy`, `solver` and `z3_host`.
    pub fn new(options: Options) -> Script {
        let programs = Programs::new(options.z3_host, options.solver.as_deref());
        let limits = Limits { given: options.timeout, asked: None, interrupt: Interrupt::default(), programs };
        limits.interrupt.set_memory(options.memory);
        let (strategy, warnings) = (options.strategy, Box::new(io::sink()));
        Script { strategy, session: Session::new(strategy), limits, prints_success: false, warnings }
    }

    /// Sends warnings to a writer. By default they are dropped.
    pub fn set_warning_output(&mut self, writer: Box<dyn Write>) {
        self.warnings = writer;
    }

    /// A handle with which another thread can end the running check as `unknown`.
    pub fn interrupt(&self) -> Interrupt {
        self.limits.interrupt.clone()
    }

    /// Runs commands up to `(exit)` or the end, flushing each reply, and returns how many were answered with an
    /// error. `name` stands for the input in those errors.
    pub fn run(&mut self, name: &str, input: impl Read, mut output: impl Write) -> io::Result<usize> {
        let (mut reader, mut errors) = (Reader::new(input), 0);
        while let Some(command) = Command::read(&mut reader).transpose() {
            let is_last = matches!(command.as_ref().map(Command::form), Ok(("exit", [])));
            let leaves_gap =
                command.as_ref().map_or(!reader.met_stray_parenthesis(), |parsed| parsed.role().leaves_gap());
            let reply = command.and_then(|command| self.reply(command)).unwrap_or_else(|problem| {
                errors += 1;
                if leaves_gap {
                    self.session.note_gap();
                }
                let Problem { message, position: Position { line, column }, .. } = problem;
                format!("(error {})", quoted(&format!("{name}:{line}:{column}: {message}")))
            });
            self.session.take_warnings().iter().try_for_each(|text| writeln!(self.warnings, "warning: {text}"))?;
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
                (self.session, self.prints_success, self.limits.asked) = (Session::new(self.strategy), false, None)
            }
            ("set-option", Some(":print-success"), [_, value]) => self.prints_success = flag(value)?,
            ("set-option", Some(":global-declarations" | ":global-decls"), [_, value]) => {
                self.session.has_global_declarations = flag(value)?;
            }
            ("get-option", Some(":global-declarations" | ":global-decls"), [_]) => {
                return Ok(self.session.has_global_declarations.to_string());
            }
            ("set-option", Some(":timeout"), [_, millis]) => {
                self.limits.asked =
                    Some(Duration::from_millis(millis.numeral()?.into())).filter(|time| !time.is_zero());
            }
            ("set-option", Some(option), _) if UNSUPPORTED_OPTIONS.contains(&option) => {
                return Ok("unsupported".into());
            }
            ("get-option", Some(":print-success"), _) => return Ok(self.prints_success.to_string()),
            ("get-info", Some(":name"), _) => return Ok("(:name \"Consort\")".into()),
            ("get-info", Some(":version"), _) => return Ok(format!("(:version \"{}\")", env!("CARGO_PKG_VERSION"))),
            ("get-info", Some(":authors"), _) => return Ok("(:authors \"The Consort contributors\")".into()),
            ("get-info", Some(":error-behavior"), _) => return Ok("(:error-behavior continued-execution)".into()),
            _ => {
                let asks_for_success = matches!(args, [option, value] if name == "set-option"
                    && matches!(option.word(), Some(":smtlib2_compliant" | ":smtlib2-compliant"))
                    && value.word() == Some("true"));
                self.limits.interrupt.reset();
                return self.session.run(command, &self.limits).inspect(|_| self.prints_success |= asks_for_success);
            }
        }
        Ok(String::new())
    }
}
