//! The `consort` command.

mod arguments;
mod expect;
mod interrupts;
mod json;
mod progress;
mod render;
mod repl;
mod run;
mod script;
mod units;

use std::process::ExitCode;

use arguments::{Arguments, Command};

/// Solvers recurse on deep terms. Stack that is not used costs nothing.
const STACK_BYTES: usize = 1 << 30;

/// How a run ends. A later variant outweighs an earlier one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success,
    Failure,
    Unknown,
    Error,
}

/// Ends the run early: the program halted, or standard output is gone.
struct Exit(u8);

impl Exit {
    /// A program that halts with success does not hide what had gone wrong before.
    fn after(self, status: Status) -> Exit {
        if self.0 == 0 { status.into() } else { self }
    }
}

impl From<Status> for Exit {
    fn from(status: Status) -> Exit {
        Exit(match status {
            Status::Success => 0,
            Status::Failure => 1,
            Status::Error => 2,
            Status::Unknown => 3,
        })
    }
}

impl From<std::io::Error> for Exit {
    fn from(error: std::io::Error) -> Exit {
        if error.kind() == std::io::ErrorKind::BrokenPipe {
            return Exit(0);
        }
        render::complain(&error.to_string());
        Status::Error.into()
    }
}

fn dispatch(arguments: &Arguments) -> Result<Status, Exit> {
    let (settings, has_no_goal) = (&arguments.settings, arguments.query.is_empty() && arguments.goals.is_empty());
    match &arguments.command {
        Some(Command::Check { files }) => run::check(files, settings),
        Some(Command::Test { files }) => expect::test(files, settings),
        None if arguments.smt2 || arguments.files.iter().any(|file| arguments::is_smtlib(file)) => {
            if settings.json {
                render::complain("--json is for queries; a script's replies are in SMT-LIB");
                return Ok(Status::Error);
            }
            run::smtlib(&arguments.files, settings)
        }
        None if arguments.interactive || arguments.files.is_empty() && has_no_goal => repl::run(arguments),
        None => run::files(arguments),
    }
}

fn main() -> ExitCode {
    #[cfg(feature = "smt")]
    if let Some(status) = consort::host_z3() {
        return status;
    }
    let work = || {
        let Exit(code) = dispatch(&Arguments::read()).map_or_else(|exit| exit, Exit::from);
        let flushed = std::io::Write::flush(&mut render::Out).map_err(Exit::from);
        // Exiting here skips freeing the engine, and does not wait for a solver's thread that lost a race.
        std::process::exit(flushed.map_or_else(|exit| exit.0.max(code), |()| code).into())
    };
    match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work) {
        Ok(thread) => thread.join().unwrap_or(ExitCode::from(2)),
        Err(_) => work(),
    }
}
