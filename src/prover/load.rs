//! How long a thread has had to wait because the machine is busy: for Z3, or for a processor, which only Linux tells.

use std::fs::File;
use std::io::{Read, Seek};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// A reading is used again for this long, since budgets are made and asked very often.
const FRESH_TIME: Duration = Duration::from_millis(5);

/// One thread's delay. Any thread may read it.
#[derive(Clone)]
pub(super) struct Delay(Arc<Mutex<Reading>>);

struct Reading {
    source: Option<File>,
    taken: Option<Instant>,
    total: Duration,
    /// Waiting that the system doesn't count, because the thread slept through it.
    added: Duration,
}

fn read_delay(source: &mut File) -> Option<Duration> {
    let mut text = String::new();
    source.rewind().and_then(|()| source.read_to_string(&mut text)).ok()?;
    text.split_whitespace().nth(1)?.parse().ok().map(Duration::from_nanos)
}

impl Delay {
    pub fn of_this_thread() -> Delay {
        thread_local! {
            static DELAY: Delay = {
                let source = File::open("/proc/thread-self/schedstat").ok();
                Delay(Arc::new(Mutex::new(Reading { source, taken: None, total: Duration::ZERO, added: Duration::ZERO })))
            };
        }
        DELAY.with(Delay::clone)
    }

    /// The delay since the thread started.
    pub fn total(&self, now: Instant) -> Duration {
        let mut reading = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if reading.taken.is_none_or(|taken| now > taken + FRESH_TIME) {
            reading.total = reading.source.as_mut().and_then(read_delay).unwrap_or(reading.total);
            reading.taken = Some(now);
        }
        reading.total + reading.added
    }

    pub fn add(&self, time: Duration) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).added += time;
    }
}
