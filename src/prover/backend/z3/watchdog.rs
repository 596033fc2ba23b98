//! Interrupts Z3 when a budget of time or memory is spent. Z3's own time limits would miss a cancelled query.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::Result;
use super::ffi::{Remote, Z3, allocated_bytes};
use crate::prover::Budget;
use crate::prover::backend::Loss;
use crate::term::with_large_stack;

const TICK: Duration = Duration::from_millis(4);
/// After this many ticks with nothing to watch, the thread sleeps until it is woken.
const IDLE_TICKS: usize = 50;

#[derive(Default)]
struct State {
    watched: Option<(Budget, Remote)>,
    /// What Z3 had in use when the watched work was first looked at.
    bytes_before: Option<usize>,
    passed: Option<Loss>,
    is_asleep: bool,
    is_closed: bool,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    wake: Condvar,
}

pub(crate) struct Watchdog(Arc<Shared>);

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn patrol(&self) {
        let (mut state, mut idle) = (self.lock(), 0);
        while !state.is_closed {
            idle = if state.watched.is_some() { 0 } else { idle + 1 };
            if let State { watched: Some((budget, remote)), bytes_before, passed, .. } = &mut *state {
                let bytes = allocated_bytes();
                let is_too_large =
                    bytes.saturating_sub(*bytes_before.get_or_insert(bytes)) > budget.interrupt().memory_left();
                *passed = passed.or(budget.is_spent().then_some(Loss::Time)).or(is_too_large.then_some(Loss::Memory));
                passed.inspect(|_| remote.interrupt());
            }
            state.is_asleep = idle > IDLE_TICKS;
            let pause = if state.is_asleep { Duration::from_secs(3600) } else { TICK };
            state = self.wake.wait_timeout(state, pause).unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}

impl Default for Watchdog {
    fn default() -> Watchdog {
        let shared = Arc::<Shared>::default();
        let for_thread = shared.clone();
        std::thread::spawn(move || for_thread.patrol());
        Watchdog(shared)
    }
}

impl Watchdog {
    /// Runs `work`, and interrupts Z3 if a limit is reached. The result is then `unknown`, and the context must not be
    /// used again.
    pub fn watch<T>(&self, z3: &Z3, budget: &Budget, work: impl FnOnce() -> T) -> Result<T> {
        let mut state = self.0.lock();
        state.watched = Some((budget.clone(), z3.remote()));
        if std::mem::take(&mut state.is_asleep) {
            self.0.wake.notify_one();
        }
        drop(state);
        // Z3 recurses on deep terms.
        let result = with_large_stack(work);
        let mut state = self.0.lock();
        (state.watched, state.bytes_before) = (None, None);
        match state.passed.take() {
            None => Ok(result),
            Some(loss) => Err(loss.fault()),
        }
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        self.0.lock().is_closed = true;
        self.0.wake.notify_one();
    }
}
