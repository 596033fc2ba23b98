//! Time and memory limits, and the pause at a call in which they are checked.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{RecvTimeoutError, SyncSender, sync_channel};
use std::time::{Duration, Instant};

use super::Machine;
use super::alarms::Alarms;
use crate::machine::database::assumptions::Assumption;
use crate::machine::execution::choices::Choice;
use crate::term::{Cell, Fault, Patience, Register, Result, Undo};

/// Addresses have 32 bits, and a step may overshoot the limit a little.
const MAX_MEMORY: usize = 24 << 30;

pub(crate) struct Limits {
    memory_limit: usize,
    /// The least number of cells made between collections. Small enough for the heap to stay in the cache.
    pub nursery: usize,
    pub directive_timeout: Option<Duration>,
    pub started: Instant,
    pub(super) alarms: Alarms,
    heap_threshold: usize,
    trail_threshold: usize,
    pub(super) code_threshold: usize,
    /// Wakes the thread that raises the interrupt at the deadline. The thread ends when this is dropped.
    timer: Option<SyncSender<()>>,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            memory_limit: 2 << 30,
            nursery: 1 << 18,
            directive_timeout: None,
            started: Instant::now(),
            alarms: Alarms::default(),
            heap_threshold: 0,
            trail_threshold: 0,
            code_threshold: 256,
            timer: None,
        }
    }
}

impl Limits {
    pub fn memory(&self) -> usize {
        self.memory_limit
    }

    pub fn set_memory(&mut self, bytes: usize) {
        self.memory_limit = bytes.min(MAX_MEMORY);
    }
}

impl Machine {
    /// Sets or lifts the time at which the running query ends as unknown.
    pub fn set_deadline(&mut self, time_left: Option<Duration>) {
        let new = time_left.and_then(|time_left| Instant::now().checked_add(time_left));
        if new.is_none() && self.limits.timer.is_none() {
            return;
        }
        let timer = self.limits.timer.get_or_insert_with(|| {
            let (interrupt, (wake, woken)) = (self.interrupt.clone(), sync_channel(1));
            std::thread::spawn(move || {
                loop {
                    let mut deadline = interrupt.deadline();
                    if deadline.take_if(|deadline| *deadline <= Instant::now()).is_some() {
                        interrupt.time_out();
                    }
                    let wait =
                        deadline.map_or(Duration::from_secs(3600), |at| at.saturating_duration_since(Instant::now()));
                    drop(deadline);
                    if woken.recv_timeout(wait) == Err(RecvTimeoutError::Disconnected) {
                        return;
                    }
                }
            });
            wake
        });
        *self.interrupt.deadline() = new;
        if new.is_some() {
            // A full channel means that the thread is about to look anyway.
            let _ = timer.try_send(());
        }
    }

    /// Loading has no deadline, so each huge number in a text gets as long as a directive would.
    pub fn patience_for_loading(&self) -> Patience {
        let (interrupt, timeout) = (self.interrupt.clone(), self.limits.directive_timeout);
        Patience::new(move |waited| match timeout {
            Some(timeout) if waited > timeout => Err(Fault::unknown("the time limit was reached")),
            _ => interrupt.check(),
        })
    }

    pub fn memory_in_use(&self) -> usize {
        (self.heap.height() + self.exec.frame.max(self.exec.protected)) * size_of::<Cell>()
            + self.heap.trail.len() * size_of::<Undo>()
            + self.exec.choices.len() * size_of::<Choice>()
            + self.program.assumptions.len() * size_of::<Assumption>()
            + self.program.bytes
            + self.program.atom_bytes
            + self.tables.bytes
            + self.fair_bytes()
            + self.solvers.bytes()
            + self.exec.bags.iter().map(|bag| bag.bytes).sum::<usize>()
            + self.streams.bytes()
    }

    /// Refuses, before it starts, a step that needs more memory than is left.
    pub fn ensure_room(&self, bytes: usize) -> Result<()> {
        let is_too_much = bytes > 1 << 16 && self.memory_in_use().saturating_add(bytes) > self.limits.memory();
        if is_too_much { Err(Fault::resource("memory")) } else { Ok(()) }
    }

    pub fn note_atom(&mut self, length: usize) {
        self.program.atom_bytes += length + 40;
        if self.program.atom_bytes > self.limits.memory() / 2 {
            self.heap.ask_attention();
        }
    }

    /// The pause at a call whose first `arity` registers are in use. Returns false if the call must fail.
    #[inline(never)]
    pub(super) fn attend(&mut self, arity: usize) -> Result<bool> {
        self.heap.attention.store(false, Relaxed);
        if let Err(stop) = self.interrupt.check() {
            self.heap.ask_attention();
            return Err(stop);
        }
        self.interrupt.report(self.exec.inferences);
        self.refresh_cases();
        let in_use = self.memory_in_use();
        self.interrupt.set_memory(self.limits.memory().saturating_sub(in_use));
        let is_full = in_use > self.limits.memory();
        if is_full
            || self.heap.height() >= self.limits.heap_threshold
            || self.heap.trail.len() >= self.limits.trail_threshold
        {
            self.collect(arity);
            self.count("collections");
            // Stopping a little short of the limit avoids collecting again and again for no gain.
            if is_full && self.memory_in_use() > self.limits.memory() / 16 * 15 {
                return Err(Fault::resource("memory"));
            }
            self.plan_collection();
        }
        if self.exec.nesting == 0 && !self.tables.holds_code && self.code.all.len() > self.limits.code_threshold {
            self.collect_code(true);
        }
        Ok(!self.is_pruned(arity)? && (self.heap.counter(Register::FairSearch) == 0 || self.take_fair_step(arity)))
    }

    /// Plans the next collection for when the heap has grown in proportion to the live data, so that collecting takes a
    /// bounded share of the time.
    pub(super) fn plan_collection(&mut self) {
        let work = self.heap.height() + self.exec.frame.max(self.exec.protected) + 4 * self.exec.choices.len();
        let room = self.limits.memory().saturating_sub(self.memory_in_use()) / size_of::<Cell>();
        let step = if self.limits.nursery < 1 << 10 { work / 16 } else { 3 * work };
        self.limits.heap_threshold = self.heap.height() + step.max(self.limits.nursery).min(room + 1);
        self.limits.trail_threshold = 2 * self.heap.trail.len() + self.limits.nursery + work;
        self.heap.set_limit(self.limits.heap_threshold);
    }

    /// Gives back the memory that a large query left unused.
    pub(super) fn shrink(&mut self) {
        const KEPT: usize = 1 << 20;
        self.heap.set_limit(self.heap.height());
        self.heap.cells.shrink_to(KEPT);
        self.heap.trail.shrink_to(KEPT);
        self.exec.choices.shrink_to(KEPT);
        self.exec.stack.truncate(KEPT);
        self.exec.stack.shrink_to(KEPT);
    }
}
