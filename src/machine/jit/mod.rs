//! Translates hot code to x86-64.
//!
//! Each instruction gets code for its common cases. In any other case that code leaves, and the interpreter runs the
//! whole instruction, so what it did before leaving must be harmless to repeat. It never calls Rust, and never grows an
//! area. The interpreter alone defines what an instruction means, and is all there is on other processors.

#![allow(clippy::useless_conversion, reason = "dynasm converts every register number")]

mod arithmetic;
mod control;
mod emitter;
mod routines;
mod terms;

use std::sync::atomic::Ordering::Relaxed;

pub(super) use dynasmrt::mmap::ExecutableBuffer as Translation;

use self::emitter::HELD;
use super::Machine;
use super::code::Instruction;
use crate::term::Stack;

/// How many instructions are interpreted between two looks at what is running. Tests see both ways of running.
const INTERVAL: usize = if cfg!(debug_assertions) { 16 } else { 2_000 };

/// Where an area lies, how much of it is in use, and how much may be.
#[derive(Default)]
struct Area {
    start: usize,
    height: usize,
    limit: usize,
}

impl Area {
    fn of<T: Copy>(items: &mut Stack<T>, limit: usize) -> Area {
        Area { start: items.as_mut_ptr().expose_provenance(), height: items.len(), limit }
    }
}

/// What translated code needs to know of the machine's vectors, whose layout is not fixed.
#[derive(Default)]
pub(crate) struct Jit {
    is_off: bool,
    countdown: usize,
    stack: Area,
    trail: Area,
    choices: Area,
    heap_limit: usize,
    generation_floor: usize,
    entries: usize,
    attention: usize,
    /// How many more compounds a routine may enter.
    fuel: u32,
}

impl Machine {
    /// Turns translation on or off. Off also drops what has been translated, so no run may be in progress.
    pub fn set_jit(&mut self, is_on: bool) {
        if !is_on && !self.jit.is_off {
            for code in &self.code.all {
                code.instructions
                    .iter()
                    .for_each(|instruction| instruction.translation.store(std::ptr::null_mut(), Relaxed));
                code.translation.take();
            }
        }
        self.jit.is_off = !is_on;
    }

    /// Runs translated code for as long as there is some, and returns the instruction to interpret next.
    #[inline(always)]
    pub(super) fn run_translated(&mut self, next: *const Instruction) -> *const Instruction {
        let start = crate::machine::execution::run::instruction(next).translation.load(Relaxed);
        if !start.is_null() {
            return self.enter_translation(start);
        }
        match self.jit.countdown.checked_sub(1) {
            Some(left) => self.jit.countdown = left,
            None => self.translate_around(next),
        }
        next
    }

    /// Code that is often found running is soon translated, and code that runs once seldom is.
    #[cold]
    fn translate_around(&mut self, running: *const Instruction) {
        self.jit.countdown = INTERVAL + 4 * self.code.all.len();
        let code = self.code.all.iter().rfind(|code| !self.jit.is_off && code.position(running).is_some());
        if let Some(code) = code.filter(|code| code.translation.borrow().is_none()) {
            // A system may refuse executable memory, and then the interpreter goes on.
            code.translation.replace(Some(emitter::translate(&code.instructions)));
            self.count("translations");
        }
    }

    #[inline(always)]
    fn enter_translation(&mut self, start: *const u8) -> *const Instruction {
        // Backtracking loads all the held registers, however few were saved.
        self.exec.stack.reserve(HELD.len());
        let limits = (self.exec.stack.len(), self.heap.trail.capacity(), self.exec.choices.capacity());
        self.jit.stack = Area::of(&mut self.exec.stack, limits.0);
        self.jit.trail = Area::of(&mut self.heap.trail, limits.1);
        self.jit.choices = Area::of(&mut self.exec.choices, limits.2);
        (self.jit.heap_limit, self.jit.generation_floor) = (self.heap.limit(), self.heap.generation_floor());
        self.jit.entries = self.program.entries.as_ptr().expose_provenance();
        self.jit.attention = self.heap.attention.as_ptr().expose_provenance();

        let mut held: [u64; HELD.len()] = std::array::from_fn(|register| self.exec.registers[register].0);
        let (mut height, frame) = (self.heap.height(), self.jit.stack.start + self.exec.frame * size_of::<u64>());
        let (cells, registers) = (self.heap.cells.as_mut_ptr(), self.exec.registers.as_mut_ptr());
        let next: *const Instruction;
        // SAFETY: `start` lies in the translation of an instruction, which lives as long as that points to it. The
        // code touches only what the instruction may, within the limits set above, and keeps to these registers.
        unsafe {
            std::arch::asm!(
                "push rbx",
                "push rbp",
                "mov rbx, rcx",
                "mov rbp, rdx",
                "call rax",
                "pop rbp",
                "pop rbx",
                inout("rax") start => next,
                inout("rcx") cells => _,
                inout("rdx") &raw mut *self => _,
                inout("r8") held[0],
                inout("r9") held[1],
                inout("r10") held[2],
                inout("r11") held[3],
                inout("r15") held[4],
                inout("r12") height,
                in("r13") registers,
                inout("r14") frame => _,
                out("rsi") _,
                out("rdi") _,
            );
        }
        (0..HELD.len()).for_each(|register| self.exec.registers[register].0 = held[register]);
        self.heap.cells.set_height(height);
        self.heap.trail.set_height(self.jit.trail.height);
        self.exec.choices.set_height(self.jit.choices.height);
        next
    }
}
