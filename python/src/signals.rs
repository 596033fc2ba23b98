//! Ctrl-C. Python only notes a signal until its main thread next runs Python code, which is too late for a query.
//! So a handler of ours takes the place of Python's. It does the same, and also cancels that thread's query.

use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize};
use std::time::{Duration, Instant};

use consort::Interrupt;

const QUICK: Duration = Duration::from_micros(50);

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
    // SAFETY: `watching` borrows the interrupt until it has withdrawn the pointer and no reader is left.
    if let Some(interrupt) = unsafe { RUNNING.load(SeqCst).as_ref() } {
        interrupt.cancel();
    }
    READERS.fetch_sub(1, SeqCst);
}

/// The start of the executable or library that holds some code.
fn binary_of(code: usize) -> Option<usize> {
    // SAFETY: the address is only looked up, and all zeros is a valid value to be filled in.
    unsafe {
        let mut found: libc::Dl_info = std::mem::zeroed();
        (libc::dladdr(code as *const libc::c_void, &raw mut found) != 0).then_some(found.dli_fbase as usize)
    }
}

/// Puts our handler in place of Python's, which `signal.signal` brings back. Any other setting is left alone.
fn install() {
    let ours = on_signal as extern "C" fn(libc::c_int) as usize;
    let in_python = pyo3::ffi::PyErr_SetInterrupt as unsafe extern "C" fn() as usize;
    // SAFETY: the first call fills the structure, and the second gives it back with a handler of the same kind.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGINT, std::ptr::null(), &raw mut action);
        if ![ours, libc::SIG_DFL, libc::SIG_IGN].contains(&action.sa_sigaction)
            && binary_of(action.sa_sigaction) == binary_of(in_python)
        {
            action.sa_sigaction = ours;
            libc::sigaction(libc::SIGINT, &raw const action, null_mut());
        }
    }
}

/// Runs work that Ctrl-C cancels. Only for the main thread.
///
/// Looking at the handler costs as much as finding an answer, so it is not done for each of a quick run of them.
pub fn watching<T>(interrupt: &Interrupt, is_resuming: bool, work: impl FnOnce() -> T) -> T {
    struct Watch(*mut Interrupt);
    impl Drop for Watch {
        fn drop(&mut self) {
            RUNNING.store(self.0, SeqCst);
            while READERS.load(SeqCst) != 0 {
                std::thread::yield_now();
            }
        }
    }
    thread_local!(static INSTALLED: Cell<Option<Instant>> = const { Cell::new(None) });
    let now = Instant::now();
    if !is_resuming || INSTALLED.get().is_none_or(|then| now - then > QUICK) {
        install();
        INSTALLED.set(Some(now));
    }
    let _watch = Watch(RUNNING.swap(std::ptr::from_ref(interrupt).cast_mut(), SeqCst));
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
