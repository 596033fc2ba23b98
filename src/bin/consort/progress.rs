//! A status line on the terminal while a query takes long.

use std::io::{IsTerminal, Write, stderr};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use consort::Interrupt;

const PATIENCE: Duration = Duration::from_secs(2);
const TICK: Duration = Duration::from_millis(200);
const ERASE_LINE: &str = "\r\x1b[K";

#[derive(PartialEq)]
enum Line {
    Empty,
    Status,
    /// It holds a program's output, which must not be overwritten.
    Taken,
}

static LINE: Mutex<Line> = Mutex::new(Line::Empty);

/// Runs something that writes to the terminal, with the status line out of its way.
pub fn writing<T>(ends_mid_line: bool, write: impl FnOnce() -> T) -> T {
    let mut line = LINE.lock().unwrap_or_else(PoisonError::into_inner);
    if *line == Line::Status {
        let _ = write!(stderr(), "{ERASE_LINE}");
    }
    *line = if ends_mid_line { Line::Taken } else { Line::Empty };
    write()
}

/// Runs a step of a query, showing its progress if it takes long.
pub fn watching<T>(interrupt: &Interrupt, step: impl FnOnce() -> T) -> T {
    if !stderr().is_terminal() {
        return step();
    }
    let (started, (running, ended)) = (Instant::now(), channel::<()>());
    std::thread::scope(|scope| {
        scope.spawn(move || {
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                let (inferences, mut line) =
                    (interrupt.progress(), LINE.lock().unwrap_or_else(PoisonError::into_inner));
                if started.elapsed() >= PATIENCE && *line != Line::Taken {
                    let seconds = started.elapsed().as_secs();
                    let state = interrupt.best_so_far().map(|best| format!("best so far {best}"));
                    let state = state.unwrap_or_else(|| format!("{inferences} inferences"));
                    let _ = write!(stderr(), "{ERASE_LINE}% searching: {seconds} s, {state}; Ctrl-C stops");
                    *line = Line::Status;
                }
            }
            if *LINE.lock().unwrap_or_else(PoisonError::into_inner) == Line::Status {
                writing(false, || ());
            }
        });
        let result = step();
        drop(running);
        result
    })
}
