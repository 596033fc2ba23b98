//! What each instruction does with its registers and jumps, for the compiler to rewrite them.

use crate::machine::op::{Arg, Jump, Op, Reg};

/// How an instruction uses a register, which tells the allocator when two may be the same.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// Read before anything is written.
    ReadFirst,
    Read,
    Write,
    /// Written after everything is read.
    WriteLast,
}

fn each_arg(args: &mut [Arg], visit: &mut impl FnMut(&mut Reg, Role)) {
    for arg in args {
        match arg {
            Arg::Fresh(reg) => visit(reg, Role::Write),
            Arg::Value(reg) => visit(reg, Role::Read),
            Arg::Const(_) => {}
        }
    }
}

impl Op {
    /// Visits the registers of an instruction that the compiler makes before it allocates them.
    pub(super) fn each_register(&mut self, mut visit: impl FnMut(&mut Reg, Role)) {
        use Role::{Read, ReadFirst, Write, WriteLast};
        match self {
            Op::PutConst { dst, .. } | Op::PutVar { dst } | Op::Mark { dst } | Op::MarkAssumptions { dst } => {
                visit(dst, WriteLast);
            }
            Op::NewSymbol { symbol, state, of_type } => {
                of_type.iter_mut().for_each(|of_type| visit(of_type, ReadFirst));
                visit(symbol, Write);
                visit(state, Write);
            }
            Op::PutList { dst, head: left, tail: right }
            | Op::Add { dst, left, right }
            | Op::Subtract { dst, left, right }
            | Op::Apply { dst, left, right, .. }
            | Op::Argument { dst, position: left, src: right } => {
                visit(left, Read);
                visit(right, Read);
                visit(dst, WriteLast);
            }
            Op::AddConst { dst, left: src, .. } | Op::ApplyConst { dst, left: src, .. } | Op::Evaluate { dst, src } => {
                visit(src, Read);
                visit(dst, WriteLast);
            }
            Op::PutStruct { dst, shape } => {
                each_arg(&mut shape.args, &mut visit);
                visit(dst, WriteLast);
            }
            Op::PutTerm { dst, template } => {
                each_arg(&mut template.variables, &mut visit);
                visit(dst, WriteLast);
            }
            Op::GetStruct { src, shape } => {
                visit(src, ReadFirst);
                each_arg(&mut shape.args, &mut visit);
            }
            Op::GetListFresh { src, head, tail } => {
                visit(src, ReadFirst);
                visit(head, Write);
                visit(tail, Write);
            }
            Op::GetListTail { src, head, tail } => {
                visit(src, ReadFirst);
                visit(head, ReadFirst);
                visit(tail, Write);
            }
            Op::Fields { src, fields } => {
                visit(src, ReadFirst);
                fields.iter_mut().for_each(|field| visit(&mut field.0, Write));
            }
            Op::GetConst { src, .. }
            | Op::TestConst { left: src, .. }
            | Op::SplitConst { left: src, .. }
            | Op::Switch { src, .. }
            | Op::TestKind { src, .. }
            | Op::Cut { barrier: src }
            | Op::SoftCut { barrier: src } => visit(src, Read),
            Op::GetValue { left, right }
            | Op::Test { left, right, .. }
            | Op::Split { left, right, .. }
            | Op::TestOrder { left, right, .. }
            | Op::TestUnifiable { left, right, .. }
            | Op::Assume { head: left, shared: right, .. } => {
                visit(left, Read);
                visit(right, Read);
            }
            Op::Native(call) => call.args.iter_mut().for_each(|arg| visit(arg, Read)),
            _ => {}
        }
    }

    /// Where a test goes when it fails.
    pub(super) fn otherwise(&mut self) -> Option<&mut Jump> {
        match self {
            Op::Test { otherwise, .. }
            | Op::TestConst { otherwise, .. }
            | Op::TestOrder { otherwise, .. }
            | Op::TestKind { otherwise, .. }
            | Op::TestUnifiable { otherwise, .. } => Some(otherwise),
            _ => None,
        }
    }
}
