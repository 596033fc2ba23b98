//! Where an input stream's bytes come from, and how to wait for them without ignoring the query's limits.

use std::fs::File;
use std::io::{self, BufRead, IsTerminal, Read};

use super::{Output, Shared};
use crate::solver::Interrupt;
use crate::term::Result;

const CHUNK: usize = 32 << 10;

pub(crate) enum Source {
    /// All of it is in the stream's buffer.
    Memory,
    File(File),
    Standard(StandardInput),
}

/// The process's standard input, which the REPL, an embedder or another engine may also read.
///
/// So a stream only copies from the buffer of [`io::stdin`], and takes out later what the program has really read.
pub(crate) struct StandardInput {
    /// Without leave to read, the input is empty.
    pub is_allowed: bool,
    pub prompt: String,
    /// How many bytes have been copied and not yet taken out.
    copied: usize,
    /// Flushed before a wait, so that a question is seen before it is answered.
    output: Shared<Output>,
}

impl Source {
    /// Appends more bytes, or none at the end.
    pub(super) fn read(&mut self, buffer: &mut Vec<u8>, interrupt: &Interrupt) -> Result<io::Result<()>> {
        interrupt.check()?;
        match self {
            Source::Standard(input) if input.is_allowed => input.read(buffer, interrupt),
            Source::Memory | Source::Standard(_) => Ok(Ok(())),
            Source::File(file) => {
                wait_until_readable(file, interrupt)?;
                let kept = buffer.len();
                buffer.resize(kept + CHUNK, 0);
                let outcome = file.read(&mut buffer[kept..]);
                buffer.truncate(kept + outcome.as_ref().map_or(0, |&length| length));
                Ok(outcome.map(drop))
            }
        }
    }
}

impl StandardInput {
    pub(super) fn new(output: Shared<Output>) -> StandardInput {
        StandardInput { is_allowed: false, prompt: "|: ".into(), copied: 0, output }
    }

    fn read(&mut self, buffer: &mut Vec<u8>, interrupt: &Interrupt) -> Result<io::Result<()>> {
        self.give_back(0);
        let (is_terminal, mut output) = (io::stdin().is_terminal(), self.output.borrow_mut());
        if is_terminal && output.details.position.column == 0 {
            output.write(&self.prompt)?;
        }
        output.flush()?;
        if is_terminal {
            // A thread that is left behind at Ctrl-C would take the next keys from the REPL.
            wait_until_readable(&io::stdin(), interrupt)?;
            output.details.position.column = 0;
        }
        drop(output);
        let chunk = interrupt.patience().wait_for(|| io::stdin().lock().fill_buf().map(<[u8]>::to_vec))?;
        Ok(chunk.map(|chunk| {
            buffer.extend_from_slice(&chunk);
            self.copied = chunk.len();
            if is_terminal {
                self.give_back(0);
            }
        }))
    }

    /// Leaves up to this many of the latest bytes for other readers, and returns how many it left.
    pub(super) fn give_back(&mut self, unread: usize) -> usize {
        let (copied, left) = (self.copied, unread.min(self.copied));
        if std::mem::take(&mut self.copied) > 0 {
            io::stdin().lock().consume(copied - left);
        }
        left
    }
}

#[cfg(unix)]
fn wait_until_readable(file: &impl std::os::fd::AsFd, interrupt: &Interrupt) -> Result<()> {
    use nix::poll::{PollFd, PollFlags, poll};
    const MILLISECONDS: u8 = 10;
    // Any other error is left for the read to report.
    while let Ok(0) | Err(nix::Error::EINTR) = poll(&mut [PollFd::new(file.as_fd(), PollFlags::POLLIN)], MILLISECONDS) {
        interrupt.check()?;
    }
    Ok(())
}

#[cfg(not(unix))]
fn wait_until_readable<T>(_: &T, _: &Interrupt) -> Result<()> {
    Ok(())
}
