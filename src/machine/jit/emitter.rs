//! The processor's registers, and the pieces that translations are made of.
//!
//! `rbx` is the heap, `r12` its height, `r13` the machine's registers, `r14` the end of the frame and `rbp` the machine.
//! `rcx` and `rdx` are spare within a piece, and `rax`, `rsi` and `rdi` within an instruction.

use std::mem::offset_of;
use std::sync::atomic::Ordering::Relaxed;

use dynasmrt::mmap::MutableBuffer;
use dynasmrt::x64::X64Relocation;
use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, VecAssembler};

use super::Translation;
use crate::machine::code::Instruction;
use crate::machine::op::{Jump, Reg};
use crate::term::{Cell, Register, Tag, Undo};

macro_rules! x64 {
    ($emitter:expr; $($code:tt)*) => {
        dynasmrt::dynasm!($emitter.out
            ; .arch x64
            ; .alias heap, rbx
            ; .alias height, r12
            ; .alias registers, r13
            ; .alias frame, r14
            ; .alias machine, rbp
            ; $($code)*
        )
    };
}
pub(super) use x64;

/// The offset of one of the machine's fields.
macro_rules! field {
    ($($name:ident).+) => {
        std::mem::offset_of!(crate::machine::Machine, $($name).+) as i32
    };
}
pub(super) use field;

pub(super) const RAX: u8 = 0;
pub(super) const RDX: u8 = 2;
pub(super) const RDI: u8 = 7;
/// The processor's registers that hold the machine's first ones.
pub(super) const HELD: [u8; 5] = [8, 9, 10, 11, 15];

pub(super) const CAPTURED: i8 = Cell::CAPTURED as i8;
pub(super) const ATTRIBUTED: i8 = Cell::ATTRIBUTED as i8;

/// Sets of tags that one subtraction and one mask can recognise.
#[derive(Clone, Copy)]
pub(super) struct Tags {
    first: u64,
    mask: i8,
}

impl Tags {
    pub const STRUCT: Tags = Tags { first: Tag::STRUCT, mask: 14 };
    pub const LIST: Tags = Tags { first: Tag::LIST, mask: 14 };
    pub const COMPOUND: Tags = Tags { first: Tag::STRUCT, mask: 12 };
    pub const SMALL: Tags = Tags::only(Tag::INT);
    /// A small integer or an atom.
    pub const CONSTANT: Tags = Tags { first: Tag::INT, mask: 13 };

    pub const fn only(tag: u64) -> Tags {
        Tags { first: tag, mask: 15 }
    }
}

type Later = Box<dyn FnOnce(&mut Emitter)>;

pub(super) struct Emitter {
    pub out: VecAssembler<X64Relocation>,
    /// Where each instruction's translation starts.
    starts: Vec<DynamicLabel>,
    /// The instruction being translated, and its position.
    pub here: *const Instruction,
    position: usize,
    /// Leaves that instruction to the interpreter.
    pub give_up: DynamicLabel,
    pub fail: DynamicLabel,
    /// Rare cases, which go behind the common ones of all instructions.
    later: Vec<(DynamicLabel, DynamicLabel, usize, Later)>,
}

/// Translates instructions, and tells each where its translation starts.
pub(super) fn translate(instructions: &[Instruction]) -> Option<Translation> {
    let (mut emitter, mut offsets) = (Emitter::new(instructions.len()), Vec::new());
    super::routines::Routines::get()?;
    for (position, instruction) in instructions.iter().enumerate() {
        let (here, start, offset) = (&raw const *instruction, emitter.starts[position], emitter.out.offset());
        (emitter.here, emitter.position) = (here, position);
        emitter.give_up = emitter.later(move |emitter| emitter.leave_at(here));
        x64!(emitter; =>start);
        let op = &instruction.op;
        if emitter.term_op(op) || emitter.arithmetic_op(op) || emitter.control_op(op) {
            offsets.push((instruction, offset));
        } else {
            emitter.leave_at(here);
        }
    }
    emitter.backtrack();
    let translation = emitter.finish()?;
    offsets
        .into_iter()
        .for_each(|(instruction, offset)| instruction.translation.store(translation.ptr(offset).cast_mut(), Relaxed));
    Some(translation)
}

impl Emitter {
    pub fn new(instructions: usize) -> Emitter {
        let mut out = VecAssembler::new(0);
        let (give_up, fail) = (out.new_dynamic_label(), out.new_dynamic_label());
        let starts = (0..instructions).map(|_| out.new_dynamic_label()).collect();
        Emitter { out, starts, here: std::ptr::null(), position: 0, give_up, fail, later: Vec::new() }
    }

    pub fn finish(mut self) -> Option<Translation> {
        while let Some((label, give_up, position, emit)) = self.later.pop() {
            (self.give_up, self.position) = (give_up, position);
            x64!(self; =>label);
            emit(&mut self);
        }
        let bytes = self.out.finalize().ok()?;
        let mut buffer = MutableBuffer::new(bytes.len()).ok()?;
        // This only says how much of the mapping is in use. The system has filled it with zeros.
        buffer.set_len(bytes.len());
        buffer.copy_from_slice(&bytes);
        buffer.make_exec().ok()
    }

    pub fn labels<const N: usize>(&mut self) -> [DynamicLabel; N] {
        std::array::from_fn(|_| self.out.new_dynamic_label())
    }

    /// The label of code that is put out of the way. It must end in a jump.
    pub fn later(&mut self, emit: impl FnOnce(&mut Emitter) + 'static) -> DynamicLabel {
        let [label] = self.labels();
        self.later.push((label, self.give_up, self.position, Box::new(emit)));
        label
    }

    pub fn target(&self, jump: Jump) -> DynamicLabel {
        self.starts[self.position.wrapping_add_signed(jump as isize)]
    }

    pub fn leave_at(&mut self, instruction: *const Instruction) {
        x64!(self; mov rax, QWORD instruction.expose_provenance() as i64; ret);
    }

    /// Goes on at the instruction in `rax`.
    pub fn dispatch(&mut self) {
        x64!(self
            ; mov rcx, [rax + offset_of!(Instruction, translation) as i32]
            ; test rcx, rcx
            ; jz >untranslated
            ; jmp rcx
            ; untranslated:
            ; ret
        );
    }

    pub fn load(&mut self, to: u8, register: Reg) {
        match HELD.get(register as usize) {
            Some(&held) => x64!(self; mov Rq(to), Rq(held)),
            None => x64!(self; mov Rq(to), [registers + 8 * i32::from(register)]),
        }
    }

    pub fn store(&mut self, register: Reg, from: u8) {
        match HELD.get(register as usize) {
            Some(&held) => x64!(self; mov Rq(held), Rq(from)),
            None => x64!(self; mov [registers + 8 * i32::from(register)], Rq(from)),
        }
    }

    pub fn constant(&mut self, to: u8, value: Cell) {
        match i32::try_from(value.0 as i64) {
            Ok(short) => x64!(self; mov Rq(to), short),
            Err(_) => x64!(self; mov Rq(to), QWORD value.0 as i64),
        }
    }

    /// Dereferences a cell in place, and jumps to `unbound`, if that is given, with a variable.
    pub fn deref(&mut self, cell: u8, unbound: Option<DynamicLabel>) {
        let [again, done] = self.labels();
        let unbound = unbound.unwrap_or(done);
        x64!(self
            ; test Rb(cell), 15
            ; jnz =>done
            ; =>again
            ; mov rcx, Rq(cell)
            ; shr rcx, 32
            ; mov rcx, [heap + rcx * 8]
            ; cmp rcx, Rq(cell)
            ; je =>unbound
            ; mov Rq(cell), rcx
            ; test cl, 15
            ; jz =>again
            ; =>done
        );
    }

    pub fn value(&mut self, to: u8, register: Reg) {
        self.load(to, register);
        self.deref(to, None);
    }

    fn test_tags(&mut self, cell: u8, tags: Tags) {
        x64!(self; lea ecx, [Rq(cell) - tags.first as i32]; test cl, tags.mask);
    }

    pub fn jump_if(&mut self, cell: u8, tags: Tags, label: DynamicLabel) {
        self.test_tags(cell, tags);
        x64!(self; jz =>label);
    }

    pub fn jump_unless(&mut self, cell: u8, tags: Tags, label: DynamicLabel) {
        self.test_tags(cell, tags);
        x64!(self; jnz =>label);
    }

    /// Jumps with a constant or a compound, and gives up on any other cell, for which a solver may have a say.
    pub fn jump_if_plain(&mut self, cell: u8, label: DynamicLabel) {
        self.jump_if(cell, Tags::CONSTANT, label);
        self.jump_if(cell, Tags::COMPOUND, label);
        x64!(self; jmp =>self.give_up);
    }

    /// Leaves in `ecx` the bits in which the traits of the variable in `rax` differ from a fresh one's.
    pub fn compare_traits(&mut self) {
        x64!(self; mov ecx, [heap + 8 * Register::Scope as i32]; sub ecx, Tag::INT as i32; xor ecx, eax);
    }

    /// Binds the variable in `rax` to the value in `rdi`.
    pub fn bind(&mut self) {
        x64!(self
            ; mov rcx, rax
            ; shr rcx, 32
            ; cmp rcx, [machine + field!(heap.boundary)]
            ; jae >untrailed
            ; mov rdx, [machine + field!(jit.trail.height)]
            ; cmp rdx, [machine + field!(jit.trail.limit)]
            ; je =>self.give_up
            ; inc QWORD [machine + field!(jit.trail.height)]
            ; shl rdx, size_of::<Undo>().ilog2() as i8
            ; add rdx, [machine + field!(jit.trail.start)]
            ; mov [rdx + offset_of!(Undo, address) as i32], rcx
            ; mov [rdx + offset_of!(Undo, old) as i32], rax
            ; untrailed:
            ; mov [heap + rcx * 8], rdi
        );
    }
}

const _: () = assert!(size_of::<Undo>().is_power_of_two() && size_of::<Cell>() == 8);
