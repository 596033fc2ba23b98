//! Ctrl-C. At a prompt it stops the query. Otherwise it ends the run, once what the program wrote is flushed.

use std::io::{Write, stderr};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use consort::Interrupt;

use crate::Exit;

/// The status that a shell gives a process that Ctrl-C has ended.
const STATUS: u8 = 130;
const TICK: Duration = Duration::from_millis(10);
/// How long the run gets to end in good order.
const GRACE_TICKS: usize = 100;

static WAS_PRESSED: AtomicBool = AtomicBool::new(false);
static RUNNING: Mutex<Option<Interrupt>> = Mutex::new(None);

/// Says which engine Ctrl-C stops.
pub fn watch(interrupt: Option<Interrupt>) {
    *RUNNING.lock().unwrap_or_else(PoisonError::into_inner) = interrupt;
}

fn cancel() {
    for running in RUNNING.lock().unwrap_or_else(PoisonError::into_inner).iter() {
        if let Some(best) = running.best_so_far().filter(|_| !running.is_raised()) {
            let _ = crate::progress::writing(false, || writeln!(stderr(), "% the best value so far was {best}"));
        }
        running.cancel();
    }
}

/// Has Ctrl-C stop only the running query.
pub fn cancel_queries() -> Result<(), ctrlc::Error> {
    ctrlc::set_handler(cancel)
}

/// Has Ctrl-C end the run. A process that was told to ignore it goes on doing so.
pub fn end_the_run() {
    let _ = ctrlc::try_set_handler(|| {
        WAS_PRESSED.store(true, Relaxed);
        // Cancelling once would miss a query that is just starting.
        for _ in 0..GRACE_TICKS {
            cancel();
            std::thread::sleep(TICK);
        }
        std::process::exit(STATUS.into());
    });
}

pub fn check() -> Result<(), Exit> {
    if WAS_PRESSED.load(Relaxed) { Err(Exit(STATUS)) } else { Ok(()) }
}
