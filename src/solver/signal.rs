//! Stops a running query from another thread.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::Integer;
use crate::term::{Fault, Reason};

/// A handle on an engine's running query. Clones share their state and may go to other threads.
#[derive(Clone, Default, Debug)]
pub struct Interrupt {
    pub(crate) attention: Arc<AtomicBool>,
    state: Arc<State>,
}

#[derive(Default, Debug)]
struct State {
    cancelled: AtomicBool,
    timed_out: AtomicBool,
    inferences: AtomicU64,
    earlier_inferences: AtomicU64,
    /// The bytes that the machine leaves to solvers, and those that solvers' processes have taken.
    memory: AtomicUsize,
    #[cfg(feature = "smt")]
    solver_memory: AtomicUsize,
    deadline: Mutex<Option<Instant>>,
    best: Mutex<Option<Integer>>,
}

impl Interrupt {
    /// Stops the running query or load. It has no effect on one that starts later.
    pub fn cancel(&self) {
        self.state.cancelled.store(true, Relaxed);
        self.attention.store(true, Relaxed);
    }

    /// Whether the query was cancelled or ran out of time.
    pub fn is_raised(&self) -> bool {
        self.state.cancelled.load(Relaxed) || self.state.timed_out.load(Relaxed)
    }

    /// The fault to end with, if the query was cancelled or ran out of time. A long computation polls this.
    pub fn check(&self) -> Result<(), Fault> {
        if self.state.cancelled.load(Relaxed) {
            return Err(Reason::Cancelled.into());
        }
        if !self.state.timed_out.load(Relaxed) {
            return Ok(());
        }
        let best = self.best_so_far().map(|best| format!("; the best value so far was {best}"));
        Err(Fault::unknown(format!("the time limit was reached{}", best.unwrap_or_default())))
    }

    /// While `labeling/2` is optimising, the best value that it has found.
    pub fn best_so_far(&self) -> Option<Integer> {
        self.state.best.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(crate) fn set_best(&self, best: Option<Integer>) {
        *self.state.best.lock().unwrap_or_else(PoisonError::into_inner) = best;
    }

    /// How many predicates the query had called when this was last asked. Asking prompts a fresh count.
    pub fn progress(&self) -> u64 {
        self.attention.store(true, Relaxed);
        self.state.inferences.load(Relaxed)
    }

    /// How long the query may still run, if it has a time limit.
    pub fn time_left(&self) -> Option<Duration> {
        self.deadline().map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub(crate) fn deadline(&self) -> MutexGuard<'_, Option<Instant>> {
        self.state.deadline.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn set_memory(&self, bytes: usize) {
        self.state.memory.store(bytes, Relaxed);
    }

    #[cfg(feature = "smt")]
    pub(crate) fn memory_left(&self) -> usize {
        self.state.memory.load(Relaxed).saturating_sub(self.state.solver_memory.load(Relaxed))
    }

    /// Notes that a solver's process has changed in size, and returns whether some memory is left.
    #[cfg(feature = "smt")]
    pub(crate) fn count_solver_memory(&self, before: usize, now: usize) -> bool {
        self.state.solver_memory.fetch_add(now.wrapping_sub(before), Relaxed);
        self.memory_left() > 0
    }

    pub(crate) fn report(&self, inferences: u64) {
        self.state.inferences.store(inferences - self.state.earlier_inferences.load(Relaxed), Relaxed);
    }

    pub(crate) fn count_from(&self, inferences: u64) {
        self.state.earlier_inferences.store(inferences, Relaxed);
        self.report(inferences);
    }

    pub(crate) fn time_out(&self) {
        self.state.timed_out.store(true, Relaxed);
        self.attention.store(true, Relaxed);
    }

    pub(crate) fn reset(&self) {
        self.state.cancelled.store(false, Relaxed);
        self.lift_timeout();
    }

    pub(crate) fn lift_timeout(&self) {
        self.state.timed_out.store(false, Relaxed);
        self.set_best(None);
    }
}
