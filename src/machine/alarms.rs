//! The time limits that a program sets itself. Each brings the query's deadline forward, so it stops solvers too.

use std::time::{Duration, Instant};

use super::Machine;
use crate::term::{Fault, Term};

#[derive(Default)]
pub(super) struct Alarms {
    /// When each goes off, unless it has, and how deeply nested the run that set it is. The innermost is last.
    times: Vec<(Option<Instant>, usize)>,
    /// The query's own deadline.
    deadline: Option<Instant>,
}

impl Machine {
    pub fn set_alarm(&mut self, time: Duration) {
        if self.limits.alarms.times.is_empty() {
            self.limits.alarms.deadline = *self.interrupt.deadline();
        }
        self.limits.alarms.times.push((Instant::now().checked_add(time), self.exec.nesting));
        // If the query's time is up already, it must stay so.
        if !self.interrupt.is_raised() {
            self.wait_for_alarms();
        }
    }

    pub fn clear_alarm(&mut self) {
        self.limits.alarms.times.pop();
        self.wait_for_alarms();
    }

    fn wait_for_alarms(&mut self) {
        let Alarms { times, deadline } = &self.limits.alarms;
        let first = times.iter().filter_map(|alarm| alarm.0).chain(*deadline).min();
        self.set_deadline(None);
        self.interrupt.lift_timeout();
        self.set_deadline(first.map(|first| first.saturating_duration_since(Instant::now())));
    }

    /// The exception for an alarm of this run, if that and not the query's limit has stopped it.
    pub(super) fn alarm_for(&mut self, fault: &Fault) -> Option<Fault> {
        let (Alarms { times, deadline }, now) = (&mut self.limits.alarms, Instant::now());
        let alarm = times.iter_mut().find(|alarm| alarm.0.is_some_and(|time| time <= now))?;
        if fault.as_unknown().is_none() || alarm.1 != self.exec.nesting || deadline.is_some_and(|it| it <= now) {
            return None;
        }
        alarm.0 = None;
        self.wait_for_alarms();
        Some(Fault::throw(Term::atom("time_limit_exceeded")))
    }
}
