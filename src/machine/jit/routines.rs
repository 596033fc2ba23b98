//! Walks over small terms, which all translations share.
//!
//! Each takes cells in `rax` and `rdi`, keeps `rsi`, and answers in `ecx`. It gives up on a large term.

use std::sync::LazyLock;

use dynasmrt::{AssemblyOffset, DynamicLabel, DynasmApi, DynasmLabelApi};

use super::Translation;
use super::emitter::{ATTRIBUTED, CAPTURED, Emitter, RAX, RDI, RDX, Tags, field, x64};
use crate::term::Tag;

const YES: i32 = 0;
const NO: i32 = 1;
const UNDECIDED: i32 = 2;

/// The most pairs of compounds that are compared, which also bounds the recursion.
const MAX_PAIRS: i32 = 256;
/// The most cells that the occurs check looks at. The interpreter's has ways to shorten a longer walk.
const MAX_CHECKED: i32 = 64;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Routine {
    Unify,
    Identical,
}

pub(super) struct Routines {
    code: Translation,
    starts: [AssemblyOffset; 2],
}

impl Routines {
    pub fn get() -> Option<&'static Routines> {
        static ROUTINES: LazyLock<Option<Routines>> = LazyLock::new(|| {
            let mut emitter = Emitter::new(0);
            let starts = [Routine::Unify, Routine::Identical].map(|routine| emitter.routine(routine));
            Some(Routines { code: emitter.finish()?, starts })
        });
        ROUTINES.as_ref()
    }
}

impl Emitter {
    /// Runs a routine, and goes on if its answer is yes.
    pub fn require(&mut self, routine: Routine, otherwise: DynamicLabel) {
        let routines = Routines::get().expect("a translation starts with getting them");
        let start = routines.code.ptr(routines.starts[routine as usize]).expose_provenance();
        x64!(self
            ; mov rcx, QWORD start as i64
            ; call rcx
            ; cmp ecx, NO
            ; je =>otherwise
            ; ja =>self.give_up
        );
    }

    fn routine(&mut self, routine: Routine) -> AssemblyOffset {
        let (start, [pair, variable, simple, swapped, yes, no, undecided]) = (self.out.offset(), self.labels());
        self.give_up = undecided;
        x64!(self; mov DWORD [machine + field!(jit.fuel)], MAX_PAIRS; =>pair);
        self.deref(RAX, None);
        self.deref(RDI, None);
        x64!(self
            ; cmp rax, rdi
            ; je =>yes
            ; test al, 15
            ; jz =>variable
            ; test dil, 15
            ; jnz >values
            ; xchg rax, rdi
            ; jmp =>variable
            ; values:
        );
        self.jump_unless(RAX, Tags::COMPOUND, simple);
        self.jump_unless(RDI, Tags::COMPOUND, swapped);
        self.compare_arguments(pair, no);

        x64!(self; =>swapped; xchg rax, rdi; =>simple);
        self.jump_unless(RAX, Tags::CONSTANT, undecided);
        self.jump_if_plain(RDI, no);

        x64!(self; =>variable; test al, ATTRIBUTED; jnz =>undecided);
        if routine == Routine::Unify {
            self.bind_variable();
        } else {
            x64!(self; test dil, 15; jnz >value; test dil, ATTRIBUTED; jz =>no; jmp =>undecided; value:);
            self.jump_if_plain(RDI, no);
        }
        for (label, answer) in [(yes, YES), (no, NO), (undecided, UNDECIDED)] {
            x64!(self; =>label; mov ecx, answer; ret);
        }
        start
    }

    /// Goes to `pair` with each pair of two compounds' arguments.
    fn compare_arguments(&mut self, pair: DynamicLabel, no: DynamicLabel) {
        x64!(self
            ; sub DWORD [machine + field!(jit.fuel)], 1
            ; js =>self.give_up
            ; mov ecx, eax
            ; xor ecx, edi
            ; test cl, Tag::LIST as i8
            ; jnz =>no
            ; mov ecx, eax
            ; shr rax, 32
            ; shr rdi, 32
            ; mov edx, 2
            ; test cl, Tag::LIST as i8
            ; jnz >arguments
            ; mov rdx, [heap + rax * 8]
            ; cmp rdx, [heap + rdi * 8]
            ; jne =>no
            ; shr edx, 4
            ; inc rax
            ; inc rdi
            ; arguments:
            ; push r8
            ; push r9
            ; push rsi
            ; lea r8, [heap + rax * 8]
            ; lea r9, [heap + rdi * 8]
            ; mov esi, edx
            ; next:
            ; mov rax, [r8]
            ; mov rdi, [r9]
            ; dec esi
            ; jz >last
            ; add r8, 8
            ; add r9, 8
            ; cmp rax, rdi
            ; je <next
            ; call =>pair
            ; test ecx, ecx
            ; jz <next
            ; pop rsi
            ; pop r9
            ; pop r8
            ; ret
            ; last:
            ; pop rsi
            ; pop r9
            ; pop r8
            ; jmp =>pair
        );
    }

    /// Binds the variable in `rax`, which no solver knows, to the dereferenced cell in `rdi`.
    fn bind_variable(&mut self) {
        let [bind, value] = self.labels();
        x64!(self
            ; test dil, 15
            ; jnz =>value
            ; mov ecx, eax
            ; xor ecx, edi
            ; test ecx, !i32::from(CAPTURED)
            ; jnz =>self.give_up
            // The younger is bound to the older, which inherits its capture.
            ; cmp rax, rdi
            ; ja >ordered
            ; xchg rax, rdi
            ; ordered:
            ; mov ecx, eax
            ; and ecx, i32::from(CAPTURED)
            ; or rdi, rcx
            ; mov rcx, rdi
            ; shr rcx, 32
            ; mov [heap + rcx * 8], rdi
            ; jmp =>bind
            ; =>value
            ; test dil, 1
            ; jnz =>bind
        );
        self.compare_traits();
        x64!(self; jz =>bind; cmp ecx, i32::from(CAPTURED); jne =>self.give_up);
        self.check_occurrence();
        x64!(self; =>bind);
        self.bind();
    }

    /// Gives up unless the value in `rdi` is free of the variable in `rax`, and marks a value that proves ground.
    fn check_occurrence(&mut self) {
        let [next, cell, open, refuse, done] = self.labels();
        // The cells still to look at lie on the stack below `r8`. `r9` says whether all so far were ground.
        x64!(self
            ; push r8
            ; push r9
            ; push rsi
            ; mov r8, rsp
            ; mov r9d, 1
            ; mov esi, MAX_CHECKED
            ; mov rdx, rdi
            ; jmp =>cell
            ; =>open
            ; cmp rdx, rax
            ; je =>refuse
            ; xor r9d, r9d
            ; =>next
            ; cmp rsp, r8
            ; je =>done
            ; pop rdx
            ; =>cell
        );
        self.deref(RDX, Some(open));
        x64!(self; test dl, 1; jnz =>next);
        self.jump_if(RDX, Tags::only(Tag::SYMBOL), open);
        self.jump_unless(RDX, Tags::COMPOUND, refuse);
        x64!(self
            ; mov ecx, 2
            ; test dl, Tag::LIST as i8
            ; jnz >list
            ; shr rdx, 32
            ; mov ecx, [heap + rdx * 8]
            ; shr ecx, 4
            ; inc rdx
            ; jmp >counted
            ; list:
            ; shr rdx, 32
            ; counted:
            ; sub esi, ecx
            ; js =>refuse
            ; argument:
            ; test BYTE [heap + rdx * 8], 1
            ; jnz >ground
            ; push QWORD [heap + rdx * 8]
            ; ground:
            ; inc rdx
            ; dec ecx
            ; jnz <argument
            ; jmp =>next
            ; =>refuse
            ; mov rsp, r8
            ; pop rsi
            ; pop r9
            ; pop r8
            ; jmp =>self.give_up
            ; =>done
            ; or rdi, r9
            ; pop rsi
            ; pop r9
            ; pop r8
        );
    }
}
