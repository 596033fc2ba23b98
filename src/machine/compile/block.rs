//! The compiler's intermediate form: a tree of blocks, whose registers are each written once.

use rustc_hash::{FxHashMap, FxHashSet};

use super::roles::Role;
use crate::machine::database::program::PredicateId;
use crate::machine::op::{Op, Reg};
use crate::machine::source::Place;
use crate::term::Cell;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operand {
    Reg(Reg),
    Const(Cell),
}

#[derive(Clone, Copy)]
pub(super) enum Target {
    Predicate(PredicateId),
    Local(usize),
}

pub(super) enum Step {
    Op(Op),
    /// Reads those arguments of a recognised compound that turn out to be needed: registers with their offsets.
    Fields(Reg, Vec<(Reg, u16)>),
    Call(Target, Vec<Operand>),
    Place(Option<Place>),
}

#[derive(Default)]
pub(super) enum End {
    #[default]
    Fail,
    Proceed,
    Execute(Target, Vec<Operand>),
    /// Goes on with the second block if one of this block's tests fails, and otherwise with the first.
    Guard(Vec<Block>),
    /// Tries the first block, and the second on backtracking. It says whether the second is a fallback.
    Choice(Vec<Block>, bool),
    /// Has a block for each key, then one for an unbound value and one for any other.
    Switch(Reg, Vec<Cell>, Vec<Block>),
    /// Has blocks for yes, no and other.
    Split(Op, Vec<Block>),
    /// Goes on with another block.
    Then(Vec<Block>),
}

#[derive(Default)]
pub(super) struct Block {
    pub steps: Vec<Step>,
    pub end: End,
    /// The registers that it reads before writing them.
    pub needs: FxHashSet<Reg>,
    /// Where its first call wants them.
    pub wishes: FxHashMap<Reg, Reg>,
}

pub(super) fn registers(operands: &[Operand]) -> impl Iterator<Item = (usize, Reg)> {
    operands.iter().enumerate().filter_map(|(position, operand)| match operand {
        Operand::Reg(reg) => Some((position, *reg)),
        Operand::Const(_) => None,
    })
}

pub(super) fn wishes_of(args: &[Operand]) -> FxHashMap<Reg, Reg> {
    registers(args).map(|(position, reg)| (reg, position as Reg)).collect()
}

pub(super) fn roles(op: &mut Op) -> Vec<(Reg, Role)> {
    let mut found = Vec::new();
    op.each_register(|reg, role| found.push((*reg, role)));
    found
}

impl Role {
    pub(super) fn reads(self) -> bool {
        matches!(self, Role::Read | Role::ReadFirst)
    }
}

impl End {
    pub fn blocks(&self) -> &[Block] {
        match self {
            End::Guard(blocks) | End::Choice(blocks, _) | End::Then(blocks) => blocks,
            End::Switch(_, _, blocks) | End::Split(_, blocks) => blocks,
            End::Fail | End::Proceed | End::Execute(..) => &[],
        }
    }

    pub fn needs(&mut self) -> FxHashSet<Reg> {
        let mut needs: FxHashSet<Reg> = self.blocks().iter().flat_map(|block| &block.needs).copied().collect();
        match self {
            End::Execute(_, args) => needs.extend(registers(args).map(|arg| arg.1)),
            End::Switch(src, ..) => needs.extend([*src]),
            End::Split(op, _) => needs.extend(roles(op).into_iter().map(|used| used.0)),
            _ => {}
        }
        needs
    }

    pub fn wishes(&self) -> FxHashMap<Reg, Reg> {
        match self {
            End::Execute(_, args) => wishes_of(args),
            _ => self.blocks().iter().rev().flat_map(|block| block.wishes.clone()).collect(),
        }
    }
}

impl Block {
    /// Works out what the block needs, and drops steps whose results nobody reads.
    pub fn new(mut steps: Vec<Step>, mut end: End) -> Block {
        let (mut needs, mut wishes) = (end.needs(), end.wishes());
        let mut kept = Vec::with_capacity(steps.len());
        while let Some(mut step) = steps.pop() {
            match &mut step {
                Step::Op(Op::Mark { dst } | Op::PutVar { dst } | Op::PutConst { dst, .. }) if !needs.contains(dst) => {
                    continue;
                }
                Step::Op(op) => {
                    let (reads, writes): (Vec<_>, Vec<_>) = roles(op).into_iter().partition(|used| used.1.reads());
                    needs.extend(reads.iter().map(|read| read.0));
                    for (reg, _) in writes {
                        needs.remove(&reg);
                    }
                }
                Step::Fields(src, fields) => {
                    fields.retain(|field| needs.remove(&field.0));
                    if fields.is_empty() {
                        continue;
                    }
                    needs.insert(*src);
                }
                Step::Call(_, args) => {
                    needs.extend(registers(args).map(|arg| arg.1));
                    wishes = wishes_of(args);
                }
                Step::Place(_) => {}
            }
            kept.push(step);
        }
        kept.reverse();
        wishes.retain(|reg, _| needs.contains(reg));
        Block { steps: kept, end, needs, wishes }
    }
}

impl Drop for Block {
    /// A long clause can nest blocks deeper than the native stack allows.
    fn drop(&mut self) {
        let end = std::mem::take(&mut self.end);
        if !end.blocks().is_empty() {
            crate::term::deeper(|| drop(end));
        }
    }
}
