//! The instructions for registers, frames, calls and choice points.

use std::mem::offset_of;

use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::emitter::{Emitter, HELD, RAX, field, x64};
use crate::machine::code::Instruction;
use crate::machine::database::program::PredicateId;
use crate::machine::execution::choices::Choice;
use crate::machine::execution::run::FRAME_HEADER;
use crate::machine::op::{Jump, Op, Reg, Slot};
use crate::term::{Cell, Register, Tag, Undo};

const CHOICE: i32 = size_of::<Choice>() as i32;

static FAIL: Instruction = Instruction::new(Op::Fail);

/// The offset of a field of a choice point from its end.
macro_rules! choice {
    ($name:ident) => {
        offset_of!(Choice, $name) as i32 - CHOICE
    };
}

fn slot(slot: Slot) -> i32 {
    -8 * (FRAME_HEADER as i32 + 1 + i32::from(slot))
}

/// Three pairs, without those that only fill the list.
fn distinct<T: Copy + PartialEq>(pairs: &[T; 3]) -> impl Iterator<Item = T> {
    pairs.chunk_by(|left, right| left == right).map(|same| same[0])
}

impl Emitter {
    /// Returns false if the instruction is not one of these.
    pub fn control_op(&mut self, op: &Op) -> bool {
        match *op {
            Op::Move { dst, src } => self.copy(dst, src),
            Op::Moves(ref moves) => distinct(moves).for_each(|(dst, src)| self.copy(dst, src)),
            Op::Load(ref loads) => {
                for (dst, from) in distinct(loads) {
                    x64!(self; mov rax, [frame + slot(from)]);
                    self.store(dst, RAX);
                }
            }
            Op::Save(ref saves) => self.save(saves),
            Op::Allocate { size, ref saves } => {
                self.allocate(size);
                self.save(saves);
            }
            Op::AllocateEmpty { size } => self.allocate(size),
            Op::Deallocate => self.deallocate(),
            Op::Call { predicate, .. } => {
                self.set_continuation();
                self.find_entry(predicate);
                self.dispatch();
            }
            Op::Execute { predicate } | Op::DeallocateExecute { predicate } => {
                self.find_entry(predicate);
                if matches!(op, Op::DeallocateExecute { .. }) {
                    self.deallocate();
                }
                self.dispatch();
            }
            Op::CallLocal { target, .. } => {
                self.set_continuation();
                x64!(self; jmp =>self.target(target));
            }
            Op::ExecuteLocal { target } => x64!(self; jmp =>self.target(target)),
            Op::Proceed | Op::DeallocateProceed => {
                if matches!(op, Op::DeallocateProceed) {
                    self.deallocate();
                }
                x64!(self; mov rax, [machine + field!(exec.continuation)]);
                self.dispatch();
            }
            Op::Fail => x64!(self; jmp =>self.fail),
            Op::Try { saved, alternative } => self.push_choice(saved, alternative),
            Op::Retry { alternative, .. } => {
                self.end_of_choices();
                self.set_alternative(alternative);
            }
            Op::Trust { .. } => self.pop_choice(),
            Op::Mark { dst } => {
                x64!(self; mov rax, [machine + field!(jit.choices.height)]; shl rax, 4; or rax, Tag::BARRIER as i32);
                self.store(dst, RAX);
            }
            Op::Cut { barrier } => {
                self.load(RAX, barrier);
                x64!(self; shr rax, 4; cmp rax, [machine + field!(jit.choices.height)]; jae =>self.target(1));
                self.require_checked();
                self.truncate_choices();
            }
            Op::Commit => {
                self.require_checked();
                self.pop_choice();
            }
            _ => return false,
        }
        true
    }

    fn copy(&mut self, dst: Reg, src: Reg) {
        self.load(RAX, src);
        self.store(dst, RAX);
    }

    fn save(&mut self, saves: &[(Slot, Reg); 3]) {
        for (to, src) in distinct(saves) {
            self.load(RAX, src);
            x64!(self; mov [frame + slot(to)], rax);
        }
    }

    /// Leaves the first free position of the stack in `rsi`, and in `rdi` the one that is some cells further.
    fn reach(&mut self, cells: i32) {
        x64!(self
            ; mov rsi, [machine + field!(exec.frame)]
            ; mov rdi, [machine + field!(exec.protected)]
            ; cmp rsi, rdi
            ; cmovb rsi, rdi
            ; lea rdi, [rsi + cells]
            ; cmp rdi, [machine + field!(jit.stack.limit)]
            ; ja =>self.give_up
        );
    }

    /// Makes the frame that ends at the position in `rdi` the present one.
    fn set_frame(&mut self) {
        x64!(self
            ; mov [machine + field!(exec.frame)], rdi
            ; mov frame, [machine + field!(jit.stack.start)]
            ; lea frame, [frame + rdi * 8]
        );
    }

    fn allocate(&mut self, size: u16) {
        self.reach(i32::from(size) + FRAME_HEADER as i32);
        x64!(self; mov rax, [machine + field!(exec.frame)]; mov rdx, [machine + field!(exec.continuation)]);
        self.set_frame();
        x64!(self; mov [frame - 8], rax; mov [frame - 16], rdx);
    }

    fn deallocate(&mut self) {
        x64!(self; mov rdi, [frame - 8]; mov rdx, [frame - 16]; mov [machine + field!(exec.continuation)], rdx);
        self.set_frame();
    }

    fn address_of(&self, jump: Jump) -> i64 {
        self.here.wrapping_offset(jump as isize).expose_provenance() as i64
    }

    fn set_continuation(&mut self) {
        let next = self.address_of(1);
        x64!(self; mov rax, QWORD next; mov [machine + field!(exec.continuation)], rax);
    }

    /// Counts a call, and leaves its first instruction in `rax`.
    fn find_entry(&mut self, predicate: PredicateId) {
        x64!(self
            ; mov rax, [machine + field!(jit.attention)]
            ; cmp BYTE [rax], 0
            ; jne =>self.give_up
            ; mov rax, [machine + field!(jit.entries)]
            ; mov rax, [rax + 8 * predicate.0 as i32]
            ; test rax, rax
            ; jz =>self.give_up
            ; inc QWORD [machine + field!(exec.inferences)]
        );
    }

    /// Leaves the end of the newest choice point in `rsi`.
    fn end_of_choices(&mut self) {
        x64!(self; imul rsi, [machine + field!(jit.choices.height)], CHOICE; add rsi, [machine + field!(jit.choices.start)]);
    }

    fn set_alternative(&mut self, alternative: Jump) {
        let alternative = self.address_of(alternative);
        x64!(self; mov rax, QWORD alternative; mov [rsi + choice!(alternative)], rax);
    }

    fn push_choice(&mut self, saved: u16, alternative: Jump) {
        self.reach(saved.into());
        x64!(self
            ; mov rax, [machine + field!(jit.choices.height)]
            ; cmp rax, [machine + field!(jit.choices.limit)]
            ; je =>self.give_up
            ; inc rax
            ; mov [machine + field!(jit.choices.height)], rax
            ; mov rdx, [machine + field!(jit.stack.start)]
        );
        for register in 0..saved {
            self.load(RAX, register);
            x64!(self; mov [rdx + rsi * 8 + 8 * i32::from(register)], rax);
        }
        self.end_of_choices();
        self.set_alternative(alternative);
        x64!(self
            ; mov rax, [machine + field!(exec.continuation)]
            ; mov [rsi + choice!(continuation)], rax
            ; mov rax, [machine + field!(exec.frame)]
            ; mov [rsi + choice!(frame)], eax
            ; mov [rsi + choice!(top)], edi
            ; mov DWORD [rsi + choice!(saved)], saved.into()
            ; mov rax, [machine + field!(jit.trail.height)]
            ; mov [rsi + choice!(trail)], eax
            ; mov [rsi + choice!(heap)], r12d
            ; mov rax, [heap + 8 * Register::Assumption as i32]
            ; shr rax, 4
            ; mov edx, [rsi + choice!(assumptions) - CHOICE]
            ; cmp eax, edx
            ; cmovb eax, edx
            ; mov [rsi + choice!(assumptions)], eax
            ; mov [machine + field!(heap.boundary)], height
            ; mov [machine + field!(exec.protected)], rdi
        );
    }

    /// A cut over constraints that have not been checked is the interpreter's.
    fn require_checked(&mut self) {
        x64!(self; cmp QWORD [heap + 8 * Register::UncheckedStamp as i32], Cell::ZERO.0 as i32; jne =>self.give_up);
    }

    fn pop_choice(&mut self) {
        x64!(self; mov rax, [machine + field!(jit.choices.height)]; dec rax);
        self.truncate_choices();
    }

    /// Keeps as many choice points as `rax` says.
    fn truncate_choices(&mut self) {
        x64!(self
            ; mov [machine + field!(jit.choices.height)], rax
            ; imul rsi, rax, CHOICE
            ; add rsi, [machine + field!(jit.choices.start)]
            ; mov eax, [rsi + choice!(heap)]
            ; mov rdx, [machine + field!(jit.generation_floor)]
            ; cmp rax, rdx
            ; cmovb rax, rdx
            ; mov [machine + field!(heap.boundary)], rax
            ; mov eax, [rsi + choice!(top)]
            ; mov [machine + field!(exec.protected)], rax
        );
    }

    /// The code at the label `fail`. Each translation has its own, so that the processor predicts its last jump.
    pub fn backtrack(&mut self) {
        let (undo, ends_generation) = (size_of::<Undo>() as i32, self.later(|emitter| emitter.leave_at(&FAIL)));
        x64!(self; =>self.fail);
        self.end_of_choices();
        x64!(self
            ; mov eax, [rsi + choice!(heap)]
            ; cmp rax, [machine + field!(jit.generation_floor)]
            ; jb =>ends_generation
            ; mov height, rax
            ; mov rax, [machine + field!(jit.trail.height)]
            ; mov edx, [rsi + choice!(trail)]
            ; cmp rax, rdx
            ; jbe >undone
            ; mov [machine + field!(jit.trail.height)], rdx
            ; imul rax, rax, undo
            ; imul rdx, rdx, undo
            ; add rax, [machine + field!(jit.trail.start)]
            ; add rdx, [machine + field!(jit.trail.start)]
            ; entry:
            ; sub rax, undo
            ; mov rcx, [rax + offset_of!(Undo, address) as i32]
            ; mov rdi, [rax + offset_of!(Undo, old) as i32]
            ; mov [heap + rcx * 8], rdi
            ; cmp rax, rdx
            ; ja <entry
            ; undone:
            ; mov edi, [rsi + choice!(frame)]
            ; mov rax, [rsi + choice!(continuation)]
            ; mov [machine + field!(exec.continuation)], rax
        );
        self.set_frame();
        x64!(self
            ; mov edx, [rsi + choice!(saved)]
            ; mov eax, [rsi + choice!(top)]
            ; sub eax, edx
            ; mov rdi, [machine + field!(jit.stack.start)]
            ; lea rdi, [rdi + rax * 8]
        );
        for (position, held) in (0..).zip(HELD) {
            x64!(self; mov Rq(held), [rdi + 8 * position]);
        }
        x64!(self
            ; further:
            ; cmp edx, HELD.len() as i32
            ; jbe >restored
            ; dec edx
            ; mov rax, [rdi + rdx * 8]
            ; mov [registers + rdx * 8], rax
            ; jmp <further
            ; restored:
            ; mov rax, [rsi + choice!(alternative)]
        );
        self.dispatch();
    }
}
