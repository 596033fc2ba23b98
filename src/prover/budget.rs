//! How long a solver run may go on.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::load::Delay;
use crate::Interrupt;

#[derive(Clone)]
pub(crate) struct Budget {
    /// The limit by the clock, which nothing extends.
    deadline: Instant,
    share: Option<Arc<Share>>,
    interrupt: Interrupt,
    /// Flags that end the run when set, as when another strategy has found the answer.
    switches: Vec<Arc<AtomicBool>>,
}

/// The part of a budget that one step gets. Time spent waiting for a processor does not count, so that a busy machine
/// makes the step slower and not less successful.
struct Share {
    end: Instant,
    delay: Delay,
    delay_at_start: Duration,
    /// Once it is over, a later delay does not bring it back.
    is_over: AtomicBool,
}

impl Share {
    fn left(&self, now: Instant) -> Duration {
        if now < self.end {
            return self.end - now;
        }
        let left =
            (self.end + self.delay.total(now).saturating_sub(self.delay_at_start)).saturating_duration_since(now);
        if self.is_over.fetch_or(left.is_zero(), Relaxed) { Duration::ZERO } else { left }
    }
}

impl Budget {
    pub fn new(time: Duration, interrupt: &Interrupt) -> Budget {
        let time = time.min(Duration::from_secs(1 << 30));
        Budget { deadline: Instant::now() + time, share: None, interrupt: interrupt.clone(), switches: Vec::new() }
    }

    pub fn interrupt(&self) -> &Interrupt {
        &self.interrupt
    }

    pub fn is_spent(&self) -> bool {
        self.interrupt.is_raised() || self.switches.iter().any(|switch| switch.load(Relaxed)) || self.left().is_zero()
    }

    pub fn left(&self) -> Duration {
        let now = Instant::now();
        let left = self.deadline.saturating_duration_since(now);
        self.share.as_ref().map_or(left, |share| left.min(share.left(now)))
    }

    pub fn at_most(&self, time: Duration) -> Budget {
        let (time, now, delay) = (time.min(self.left()), Instant::now(), Delay::of_this_thread());
        let share = Share { end: now + time, delay_at_start: delay.total(now), delay, is_over: time.is_zero().into() };
        Budget { share: Some(Arc::new(share)), ..self.clone() }
    }

    /// Sleeps while other work is in the way. That counts towards the deadline, but not towards a step's share.
    pub fn stand_by(&self, time: Duration) {
        let start = Instant::now();
        std::thread::sleep(time);
        self.share.iter().for_each(|share| share.delay.add(start.elapsed()));
    }

    pub fn millis(&self, millis: u64) -> Budget {
        self.at_most(Duration::from_millis(millis))
    }

    /// A budget that also ends when the switch is set.
    pub fn with_switch(&self, switch: &Arc<AtomicBool>) -> Budget {
        let mut budget = self.clone();
        budget.switches.push(switch.clone());
        budget
    }
}
