//! Walks the frames and choice points of the innermost run.

use std::ops::ControlFlow;

use super::choices::{Choice, DISABLED};
use super::run::{fetch, slot_address};
use crate::machine::Machine;
use crate::machine::code::Instruction;
use crate::machine::op::{Live, Op};

/// A frame, and the instruction at which its clause goes on.
pub(super) type Continuation = (usize, *const Instruction);

fn live_addresses(frame: usize, live: &Live) -> impl Iterator<Item = usize> {
    live.slots.iter().flatten().map(move |&slot| slot_address(frame, slot))
}

impl Machine {
    /// The continuations that follow from one, innermost first.
    pub(super) fn continuations(&self, start: Continuation) -> impl Iterator<Item = Continuation> {
        let unless_stop = |next: Continuation| (!matches!(fetch(next.1), Op::Stop(_))).then_some(next);
        std::iter::successors(unless_stop(start), move |&(frame, _)| unless_stop(self.caller(frame)))
    }

    /// The stack addresses of the slots that a continuation still needs.
    pub(super) fn slots_of((frame, continuation): Continuation) -> impl Iterator<Item = usize> {
        match fetch(continuation.wrapping_sub(1)) {
            Op::Call { live, .. } | Op::CallLocal { live, .. } => live_addresses(frame, live),
            _ => unreachable!("a continuation follows a call"),
        }
    }

    /// Visits the saved registers and slots that a choice point's alternative reads, and returns the continuation that
    /// the alternative will return to.
    pub(super) fn resumption(&self, choice: &Choice, mut visit: impl FnMut(usize)) -> Option<Continuation> {
        let (saved, frame) = ((choice.top - choice.saved) as usize, choice.frame as usize);
        match fetch(choice.alternative) {
            Op::Retry { live, .. } | Op::Trust { live } => {
                live.registers
                    .iter()
                    .map(|&reg| saved + reg as usize)
                    .chain(live_addresses(frame, live))
                    .for_each(visit);
                Some(if live.slots.is_some() { self.caller(frame) } else { (frame, choice.continuation) })
            }
            op if std::ptr::eq(op, &DISABLED.op) || matches!(op, Op::Stop(_)) => None,
            _ => {
                (saved..choice.top as usize).for_each(&mut visit);
                Some((frame, choice.continuation))
            }
        }
    }

    /// Visits each stack address that may still be read, and each code pointer. Some come more than once.
    pub(super) fn each_root(&self, mut visit: impl FnMut(usize), mut visit_code: impl FnMut(*const Instruction)) {
        let mut walked = super::collect::Bits::new(self.exec.frame.max(self.exec.protected) + 1);
        let choices = &self.exec.choices[self.exec.base..];
        let resumptions: Vec<_> = choices.iter().filter_map(|choice| self.resumption(choice, &mut visit)).collect();
        choices.iter().for_each(|choice| visit_code(choice.alternative));
        for start in [(self.exec.frame, self.exec.continuation)].into_iter().chain(resumptions) {
            let _ = self.continuations(start).try_for_each(|continuation| {
                Machine::slots_of(continuation).for_each(&mut visit);
                visit_code(continuation.1);
                // Once a frame has been visited, so have all its callers.
                if walked.insert(continuation.0) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
        }
    }
}
