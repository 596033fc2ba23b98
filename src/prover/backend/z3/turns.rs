//! Z3 keeps most options for the whole process. Work that changes them runs alone, so that no other work sees them.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{RwLock, RwLockReadGuard, RwLockWriteGuard, TryLockError, TryLockResult};
use std::time::{Duration, Instant};

use super::out_of_time;
use crate::Fault;
use crate::prover::Budget;

const PAUSE: Duration = Duration::from_micros(200);
/// How long ordinary work holds back for work that waits to run alone, which might otherwise never find a gap.
const COURTESY: Duration = Duration::from_millis(10);

static OPTIONS: RwLock<()> = RwLock::new(());
static WAITING: AtomicUsize = AtomicUsize::new(0);

/// Polls, because a thread that is blocked on a lock would miss its time limit.
fn wait<T>(budget: &Budget, attempt: impl Fn() -> TryLockResult<T>) -> Result<T, Fault> {
    loop {
        match attempt() {
            Ok(turn) => return Ok(turn),
            Err(TryLockError::Poisoned(turn)) => return Ok(turn.into_inner()),
            Err(TryLockError::WouldBlock) if budget.is_spent() => return Err(out_of_time()),
            Err(TryLockError::WouldBlock) => budget.stand_by(PAUSE),
        }
    }
}

pub(super) fn shared(budget: &Budget) -> Result<RwLockReadGuard<'static, ()>, Fault> {
    let start = Instant::now();
    while WAITING.load(Relaxed) > 0 && start.elapsed() < COURTESY {
        budget.stand_by(PAUSE);
    }
    wait(budget, || OPTIONS.try_read())
}

pub(super) fn alone(budget: &Budget) -> Result<RwLockWriteGuard<'static, ()>, Fault> {
    WAITING.fetch_add(1, Relaxed);
    let turn = wait(budget, || OPTIONS.try_write());
    WAITING.fetch_sub(1, Relaxed);
    turn
}
