//! The child's side: runs the built-in Z3 on the requests that come down the pipe.

use std::io::{BufRead, Write};
use std::process::ExitCode;
use std::sync::mpsc::{Receiver, channel};

use super::child::echo;
use crate::prover::backend::z3::Z3;

pub(super) const HOST_FLAG: &str = "--host-z3";
/// Z3 recurses on deep terms.
const STACK_BYTES: usize = 256 << 20;

/// Lets a program be its own [`z3_host`](crate::Options::z3_host). Call it first in `main`.
///
/// If an engine started this process to run Z3, this serves that engine, and returns the status to exit with at once.
/// Otherwise it does nothing and returns `None`.
///
/// ```
/// fn main() -> std::process::ExitCode {
///     if let Some(status) = consort::host_z3() {
///         return status;
///     }
///     let mut options = consort::Options::default();
///     options.z3_host = std::env::current_exe().ok();
///     let mut engine = consort::Engine::with_options(options);
///     assert_eq!(engine.query("{X * X = 4, X > 0}").unwrap().count(), 1);
///     std::process::ExitCode::SUCCESS
/// }
/// ```
pub fn host_z3() -> Option<ExitCode> {
    let mut args = std::env::args_os().skip(1);
    let marker = args.next().filter(|flag| flag == HOST_FLAG).and_then(|_| args.next()?.into_string().ok())?;
    let (end, (requests, received)) = (echo(&marker), channel());
    if std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || serve(&received, &marker)).is_err() {
        return Some(ExitCode::FAILURE);
    }
    // This thread only reads, so it sees the pipe close even while Z3 is busy.
    let mut lines = Vec::new();
    for line in std::io::stdin().lock().lines().map_while(Result::ok) {
        if line != end {
            lines.push(line);
        } else if requests.send(std::mem::take(&mut lines).join("\n")).is_err() {
            return Some(ExitCode::FAILURE);
        }
    }
    Some(ExitCode::SUCCESS)
}

fn serve(requests: &Receiver<String>, marker: &str) -> Option<()> {
    let (z3, mut output) = (Z3::new().ok()?, std::io::stdout());
    for request in requests {
        let reply = format!("{}\n{marker}\n", z3.run_script(&request).trim_end());
        output.write_all(reply.as_bytes()).and_then(|()| output.flush()).ok()?;
    }
    Some(())
}
