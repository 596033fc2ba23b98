//! Steps on huge numbers. The number library can't be stopped halfway, so each runs on a thread that can be left behind.

use std::rc::Rc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use super::Result;

/// Multiplying, dividing or writing numbers with fewer bits takes a few milliseconds at most.
pub(crate) const HUGE_BITS: usize = 1 << 18;
const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// Is told how long a step has taken so far, and gives the fault to end with if that is enough.
type Check = dyn Fn(Duration) -> Result<()>;

/// Decides how long to wait for a step. The default waits for ever.
#[derive(Clone, Default)]
pub(crate) struct Patience(Option<Rc<Check>>);

impl Patience {
    pub fn new(check: impl Fn(Duration) -> Result<()> + 'static) -> Patience {
        Patience(Some(Rc::new(check)))
    }

    pub fn is_endless(&self) -> bool {
        self.0.is_none()
    }

    /// Runs a step that takes no longer than the schoolbook product of two numbers with these many bits.
    #[inline]
    pub fn compute<A: Clone + Send + 'static, T: Send + 'static, const N: usize>(
        &self,
        bits: [usize; 2],
        operands: [&A; N],
        step: impl FnOnce([&A; N]) -> T + Send + 'static,
    ) -> Result<T> {
        if bits[0].saturating_mul(bits[1]) / HUGE_BITS < HUGE_BITS {
            return Ok(step(operands));
        }
        let operands = operands.map(A::clone);
        self.wait_for(move || step(operands.each_ref()))
    }

    /// Runs a step that is known to be long. If patience runs out, its thread goes on and the result is dropped.
    #[cold]
    pub fn wait_for<T: Send + 'static>(&self, step: impl FnOnce() -> T + Send + 'static) -> Result<T> {
        let Some(check) = &self.0 else { return Ok(step()) };
        check(Duration::ZERO)?;
        let (started, (sender, receiver)) = (Instant::now(), channel());
        let worker = std::thread::spawn(move || _ = sender.send(step()));
        loop {
            match receiver.recv_timeout(POLL_INTERVAL) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => check(started.elapsed())?,
                Err(RecvTimeoutError::Disconnected) => {
                    std::panic::resume_unwind(worker.join().expect_err("only a panic keeps it from sending"))
                }
            }
        }
    }
}
