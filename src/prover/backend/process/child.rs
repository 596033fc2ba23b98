//! A running solver: requests in, replies out, within a budget of time and memory.

use std::io::{BufRead, BufReader, Write};
use std::process::{ChildStdout, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use super::Programs;
use crate::prover::Budget;
use crate::prover::backend::{Loss, Result};
use crate::{Fault, Interrupt};

/// How often the budget is looked at during a wait.
const TICK: Duration = Duration::from_millis(4);

/// A solver's process and the pipes to it. Dropping this kills the process.
pub(in crate::prover::backend) struct Child {
    process: std::process::Child,
    marker: String,
    requests: Sender<String>,
    /// Each reply, with whether its end marker arrived. Output that the process's exit cut short has none.
    replies: Receiver<(String, bool)>,
    has_ended: bool,
    memory: Memory,
}

/// The memory that the child has gained since it started, which counts toward the query's limit.
struct Memory {
    at_start: Option<usize>,
    counted: usize,
    account: Interrupt,
}

pub(super) fn echo(marker: &str) -> String {
    format!("(echo \"{marker}\")")
}

/// Keeps the terminal's Ctrl-C from the child, and has Linux kill it when the thread that starts it ends.
#[cfg(unix)]
fn tie_to_this_thread(command: &mut Command) {
    use std::os::unix::process::CommandExt;
    command.process_group(0);
    #[cfg(target_os = "linux")]
    {
        let parent = std::process::id() as libc::pid_t;
        // SAFETY: between fork and exec this makes only system calls, which take no lock and allocate nothing.
        unsafe {
            command.pre_exec(move || match libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL) {
                0 if libc::getppid() == parent => Ok(()),
                _ => Err(std::io::ErrorKind::Other.into()),
            });
        }
    }
}

/// The bytes that a process has in memory, where the system tells.
fn resident_bytes(process: u32) -> Option<usize> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.trim_end_matches("kB");
    Some(kilobytes.trim().parse::<usize>().ok()? << 10)
}

fn read_replies(output: ChildStdout, marker: &str, replies: &Sender<(String, bool)>) {
    let mut reply = String::new();
    for line in BufReader::new(output).split(b'\n').map_while(std::result::Result::ok) {
        let line = String::from_utf8_lossy(&line);
        // Solvers differ in whether an echo keeps its quotes.
        if line.trim().trim_matches('"') != marker {
            reply.extend([&line, "\n"]);
        } else if replies.send((std::mem::take(&mut reply), true)).is_err() {
            return;
        }
    }
    let _ = replies.send((reply, false));
}

impl Child {
    pub fn start(programs: &Programs, budget: &Budget) -> Result<Child> {
        let (name, marker) = (programs.name(), format!("done-{:016x}", fastrand::u64(..)));
        let mut command = programs.command(&marker);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        #[cfg(unix)]
        tie_to_this_thread(&mut command);
        let ((requests, to_write), (started, start)) = (channel::<String>(), channel());
        // Writing has a thread of its own, since a child that has stopped reading would block it.
        let writer = move || {
            let mut process = command.spawn();
            let input = process.as_mut().ok().and_then(|process| process.stdin.take());
            if let (Ok(()), Some(mut input)) = (started.send(process), input) {
                to_write.iter().for_each(|request| _ = input.write_all(request.as_bytes()));
            }
        };
        let no_thread = |_| Fault::resource("threads");
        std::thread::Builder::new().spawn(writer).map_err(no_thread)?;
        let mut process =
            start.recv().map_err(|_| Fault::resource("threads"))?.map_err(|error| match programs.solver() {
                Some(_) => Fault::message("solver_error", format!("can't start the solver {name}: {error}")),
                None => Fault::unknown(format!("can't start a process for Z3: {error}")),
            })?;
        let (output, (read, replies), end) = (process.stdout.take(), channel(), marker.clone());
        let memory = Memory { at_start: None, counted: 0, account: budget.interrupt().clone() };
        let mut child = Child { process, marker, requests, replies, has_ended: false, memory };
        let reader = move || output.into_iter().for_each(|output| read_replies(output, &end, &read));
        std::thread::Builder::new().spawn(reader).map_err(no_thread)?;
        child.exchange(String::new(), budget)?;
        child.memory.at_start = resident_bytes(child.process.id());
        Ok(child)
    }

    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// Whether the child is still running, and small enough to reuse for a later session.
    pub fn is_worth_keeping(&mut self, most_bytes: usize) -> bool {
        !self.has_ended && self.memory.counted <= most_bytes && matches!(self.process.try_wait(), Ok(None))
    }

    /// Sends commands and waits for all their replies. After a fault the process has ended.
    pub fn exchange(&mut self, commands: String, budget: &Budget) -> Result<String> {
        let _ = self.requests.send(format!("{commands}\n{}\n", echo(&self.marker)));
        let loss = loop {
            match self.replies.recv_timeout(TICK) {
                Ok((reply, true)) => return Ok(reply),
                // Some solvers end at their first error.
                Ok((reply, false)) if reply.contains("(error") => {
                    self.end();
                    return Ok(reply);
                }
                Err(RecvTimeoutError::Timeout) if budget.is_spent() => break Loss::Time,
                Err(RecvTimeoutError::Timeout) if self.is_within_memory() => {}
                Err(RecvTimeoutError::Timeout) => break Loss::Memory,
                _ => break Loss::Ended,
            }
        };
        self.end();
        Err(loss.fault())
    }

    fn is_within_memory(&mut self) -> bool {
        let Some((now, at_start)) = resident_bytes(self.process.id()).zip(self.memory.at_start) else { return true };
        self.memory.count(now.saturating_sub(at_start))
    }

    fn end(&mut self) {
        if !std::mem::replace(&mut self.has_ended, true) {
            // A solver that is a script may have children of its own, which are in its group.
            #[cfg(unix)]
            if matches!(self.process.try_wait(), Ok(None)) {
                // SAFETY: it takes no pointer. The child has not been waited for, so its number is still its own.
                unsafe { libc::kill(-(self.process.id() as libc::pid_t), libc::SIGKILL) };
            }
            let _ = self.process.kill().and_then(|()| self.process.wait());
            self.memory.count(0);
        }
    }
}

impl Memory {
    /// Charges the query for `bytes` in place of the last count. Returns whether it is still within its limit.
    fn count(&mut self, bytes: usize) -> bool {
        self.account.count_solver_memory(std::mem::replace(&mut self.counted, bytes), bytes)
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.end();
    }
}
