//! Ctrl-C. Python only notes a signal until its main thread next runs Python code, which is too late for a query.
//! So while that thread is in an engine, a handler of ours cancels the query and then passes the signal on.

use std::ptr::null_mut;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize};

use consort::Interrupt;

static RUNNING: AtomicPtr<Interrupt> = AtomicPtr::new(null_mut());
/// How many handlers may be using `RUNNING`. A signal can arrive on any thread.
static READERS: AtomicUsize = AtomicUsize::new(0);
static SHIELDS: AtomicUsize = AtomicUsize::new(0);
static IS_HELD_BACK: AtomicBool = AtomicBool::new(false);

/// Has Python act as if Ctrl-C had been pressed.
pub fn pass_on() {
    // SAFETY: it needs no GIL, and is safe in a signal handler.
    unsafe { pyo3::ffi::PyErr_SetInterrupt() }
}

extern "C" fn on_signal(_: libc::c_int) {
    // A second Ctrl-C gets through a shield.
    if SHIELDS.load(SeqCst) == 0 || IS_HELD_BACK.swap(true, SeqCst) {
        pass_on();
    }
    READERS.fetch_add(1, SeqCst);
    // SAFETY: a `Watch` borrows the interrupt until it has withdrawn the pointer and no reader is left.
    if let Some(interrupt) = unsafe { RUNNING.load(SeqCst).as_ref() } {
        interrupt.cancel();
    }
    READERS.fetch_sub(1, SeqCst);
}

fn handler() -> libc::sighandler_t {
    on_signal as extern "C" fn(libc::c_int) as libc::sighandler_t
}

/// Sets what Ctrl-C does, and returns what it did.
fn exchange(action: &libc::sigaction) -> libc::sigaction {
    let mut before = *action;
    // SAFETY: both point to valid structures, and the handler is ours or one that was set before.
    unsafe { libc::sigaction(libc::SIGINT, action, &raw mut before) };
    before
}

struct Watch {
    outer: *mut Interrupt,
    before: Option<libc::sigaction>,
}

impl Drop for Watch {
    fn drop(&mut self) {
        if let Some(before) = &self.before {
            let latest = exchange(before);
            // A handler that a callback has set is meant to stay.
            if latest.sa_sigaction != handler() {
                exchange(&latest);
            }
        }
        RUNNING.store(self.outer, SeqCst);
        while READERS.load(SeqCst) != 0 {
            std::thread::yield_now();
        }
    }
}

/// Runs work that Ctrl-C cancels, unless the process ignores that or is to die of it. Only for the main thread.
pub fn watching<T>(interrupt: &Interrupt, work: impl FnOnce() -> T) -> T {
    let mut watch = Watch { outer: RUNNING.swap(std::ptr::from_ref(interrupt).cast_mut(), SeqCst), before: None };
    // SAFETY: all zeros is an action with no flags and an empty mask.
    let mut action: libc::sigaction = unsafe { std::mem::zeroed() };
    action.sa_sigaction = handler();
    let before = exchange(&action);
    if matches!(before.sa_sigaction, libc::SIG_DFL | libc::SIG_IGN) {
        exchange(&before);
    } else {
        watch.before = Some(before);
    }
    work()
}

/// Runs Python code that must not be left half done. Python hears of a Ctrl-C afterwards.
pub fn shielding<T>(work: impl FnOnce() -> T) -> T {
    struct Shield;
    impl Drop for Shield {
        fn drop(&mut self) {
            SHIELDS.fetch_sub(1, SeqCst);
            if IS_HELD_BACK.swap(false, SeqCst) {
                pass_on();
            }
        }
    }
    SHIELDS.fetch_add(1, SeqCst);
    let _shield = Shield;
    work()
}
