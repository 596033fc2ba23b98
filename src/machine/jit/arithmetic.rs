//! Arithmetic on small integers, in their tagged form where that serves.

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};

use super::emitter::{Emitter, RAX, RDI, Tags, x64};
use crate::machine::execution::functions::Function;
use crate::machine::op::{Op, Reg, Relation};
use crate::term::{Cell, Tag};

const INT: i32 = Tag::INT as i32;

#[derive(Clone, Copy)]
enum Right {
    Register(Reg),
    Constant(Cell),
}

impl Emitter {
    /// Returns false if the instruction is not one of these.
    pub fn arithmetic_op(&mut self, op: &Op) -> bool {
        use Right::{Constant, Register};
        let (function, dst, left, right) = match *op {
            Op::Split { relation, left, right, no, other } => {
                return self.branch(relation, left, Register(right), self.target(other), no);
            }
            Op::SplitConst { relation, left, right, no, other } => {
                return self.branch(relation, left, Constant(right), self.target(other), no);
            }
            Op::Test { relation, left, right, otherwise } => {
                return self.branch(relation, left, Register(right), self.give_up, otherwise);
            }
            Op::TestConst { relation, left, right, otherwise } => {
                return self.branch(relation, left, Constant(right), self.give_up, otherwise);
            }
            Op::Add { dst, left, right } => (Function::Add, dst, left, Register(right)),
            Op::Subtract { dst, left, right } => (Function::Subtract, dst, left, Register(right)),
            Op::AddConst { dst, left, right } => (Function::Add, dst, left, Constant(right)),
            Op::Apply { function, dst, left, right } => (function, dst, left, Register(right)),
            Op::ApplyConst { function, dst, left, right } => (function, dst, left, Constant(right)),
            Op::Evaluate { dst, src } => (Function::Identity, dst, src, Constant(Cell::ZERO)),
            _ => return false,
        };
        self.operands(left, right, self.give_up);
        let is_known = self.apply(function);
        if is_known {
            self.store(dst, RAX);
        }
        is_known
    }

    /// Loads two small integers into `rax` and `rdi`.
    fn operands(&mut self, left: Reg, right: Right, other: DynamicLabel) {
        self.small(RAX, left, other);
        match right {
            Right::Register(right) => self.small(RDI, right, other),
            Right::Constant(value) => self.constant(RDI, value),
        }
    }

    fn small(&mut self, to: u8, register: Reg, other: DynamicLabel) {
        let [done] = self.labels();
        let indirect = self.later(move |emitter| {
            emitter.deref(to, Some(other));
            emitter.jump_if(to, Tags::SMALL, done);
            x64!(emitter; jmp =>other);
        });
        self.load(to, register);
        self.jump_unless(to, Tags::SMALL, indirect);
        x64!(self; =>done);
    }

    fn branch(&mut self, relation: Relation, left: Reg, right: Right, other: DynamicLabel, no: i32) -> bool {
        self.operands(left, right, other);
        self.compare(relation, self.target(no));
        true
    }

    /// Compares the dereferenced cells in `rax` and `rdi`, and jumps to `other` unless they are small integers.
    pub fn compare_small(&mut self, relation: Relation, other: DynamicLabel, no: DynamicLabel) {
        self.jump_unless(RAX, Tags::SMALL, other);
        self.jump_unless(RDI, Tags::SMALL, other);
        self.compare(relation, no);
    }

    fn compare(&mut self, relation: Relation, no: DynamicLabel) {
        x64!(self; cmp rax, rdi);
        match [Relation::LESS, Relation::EQUAL, Relation::GREATER].map(|outcome| relation.0 & outcome != 0) {
            [true, false, false] => x64!(self; jge =>no),
            [true, true, false] => x64!(self; jg =>no),
            [false, true, false] => x64!(self; jne =>no),
            [true, false, true] => x64!(self; je =>no),
            [false, true, true] => x64!(self; jl =>no),
            [false, false, true] => x64!(self; jle =>no),
            [false, false, false] => x64!(self; jmp =>no),
            [true, true, true] => {}
        }
    }

    /// Applies a function to `rax` and `rdi`, with the result in `rax`. Returns false if it has no translation.
    fn apply(&mut self, function: Function) -> bool {
        let give_up = self.give_up;
        match function {
            Function::Identity => {}
            Function::Add => x64!(self; sub rdi, INT; add rax, rdi; jo =>give_up),
            Function::Subtract => x64!(self; sub rdi, INT; sub rax, rdi; jo =>give_up),
            Function::Multiply => x64!(self; sar rax, 4; sub rdi, INT; imul rax, rdi; jo =>give_up; or rax, INT),
            Function::Negate => x64!(self; sub rax, INT; neg rax; jo =>give_up; or rax, INT),
            Function::Abs => x64!(self; sub rax, INT; mov rdi, rax; neg rax; jo =>give_up; cmovs rax, rdi; or rax, INT),
            Function::Min => x64!(self; cmp rax, rdi; cmovg rax, rdi),
            Function::Max => x64!(self; cmp rax, rdi; cmovl rax, rdi),
            Function::And => x64!(self; and rax, rdi),
            Function::Or => x64!(self; or rax, rdi),
            Function::Xor => x64!(self; xor rax, rdi; or rax, INT),
            // They differ only on negative numbers.
            Function::Quotient | Function::Div | Function::Mod | Function::Rem => {
                x64!(self; sar rax, 4; js =>give_up; sar rdi, 4; test rdi, rdi; jle =>give_up; xor edx, edx; div rdi);
                if matches!(function, Function::Mod | Function::Rem) {
                    x64!(self; mov rax, rdx);
                }
                x64!(self; shl rax, 4; or rax, INT);
            }
            Function::ShiftLeft | Function::ShiftRight => {
                x64!(self; mov rcx, rdi; sar rcx, 4; cmp rcx, 60; jae =>give_up; sub rax, INT);
                match function {
                    Function::ShiftRight => x64!(self; sar rax, cl; and rax, !15),
                    _ => x64!(self; mov rdi, rax; shl rax, cl; mov rdx, rax; sar rdx, cl; cmp rdx, rdi; jne =>give_up),
                }
                x64!(self; or rax, INT);
            }
            _ => return false,
        }
        true
    }
}
