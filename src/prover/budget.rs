//! How long a solver run may go on.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::Interrupt;

#[derive(Clone)]
pub(crate) struct Budget {
    deadline: Instant,
    interrupt: Interrupt,
    /// Flags that end the run when set, as when another strategy has found the answer.
    switches: Vec<Arc<AtomicBool>>,
}

impl Budget {
    pub fn new(time: Duration, interrupt: &Interrupt) -> Budget {
        let time = time.min(Duration::from_secs(1 << 30));
        Budget { deadline: Instant::now() + time, interrupt: interrupt.clone(), switches: Vec::new() }
    }

    pub fn interrupt(&self) -> &Interrupt {
        &self.interrupt
    }

    pub fn is_spent(&self) -> bool {
        self.interrupt.is_raised() || self.switches.iter().any(|switch| switch.load(Relaxed)) || self.left().is_zero()
    }

    pub fn left(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    pub fn at_most(&self, time: Duration) -> Budget {
        Budget { deadline: Instant::now() + time.min(self.left()), ..self.clone() }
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
