//! The instruction set: a compact encoding of processes.
//!
//! Instructions work on registers. A clause that calls something before its last goal keeps what it still needs in
//! the slots of a frame. Jumps are relative, counted in instructions.

use rustc_hash::FxHashMap;

use super::Machine;
use super::code::Instruction;
use crate::machine::database::program::PredicateId;
use crate::machine::execution::functions::Function;
use crate::term::{Cell, Result, Stored};

pub(crate) type Reg = u16;
pub(crate) type Slot = u16;
pub(crate) type Jump = i32;

/// A deterministic predicate written in Rust.
pub(crate) type Native = fn(&mut Machine, &[Cell]) -> Result<bool>;

/// The outcomes of a comparison that count as success.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Relation(pub u8);

impl Relation {
    pub const LESS: u8 = 1;
    pub const EQUAL: u8 = 2;
    pub const GREATER: u8 = 4;
    pub const ANY: u8 = 7;

    #[inline(always)]
    pub fn admits(self, order: std::cmp::Ordering) -> bool {
        self.0 >> (order as i8 + 1) & 1 != 0
    }

    /// Whether it asks only if two things are the same.
    pub fn is_identity(self) -> bool {
        self.0 & Relation::LESS == (self.0 & Relation::GREATER) >> 2
    }

    pub fn flipped(self) -> Relation {
        Relation(self.0 & Relation::EQUAL | (self.0 & Relation::LESS) << 2 | (self.0 & Relation::GREATER) >> 2)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Kind {
    Var,
    Atom,
    Number,
    Integer,
    Float,
    Atomic,
    Compound,
    Callable,
    /// A small integer, with no hypothesis open: the input of a shortcut.
    Input,
    /// The same, or a variable that no solver knows.
    Output,
}

/// An argument of a structure that is being matched or built.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Arg {
    /// The first occurrence of a variable.
    Fresh(Reg),
    Value(Reg),
    Const(Cell),
}

#[derive(Clone, Debug)]
pub(crate) struct Shape {
    /// `Cell::CONS` for a list cell.
    pub functor: Cell,
    pub args: Box<[Arg]>,
}

/// A term that is too big to build piece by piece. If it has variables it is stored as `'$tuple'(Variables..., Term)`.
#[derive(Clone)]
pub(crate) struct Template {
    pub stored: Stored,
    pub variables: Box<[Arg]>,
}

#[derive(Clone, Default)]
pub(crate) struct Cases {
    pub few: Vec<(Cell, Jump)>,
    pub many: FxHashMap<Cell, Jump>,
    pub unbound: Jump,
    pub other: Jump,
}

/// What is still needed when execution resumes somewhere.
#[derive(Clone, Default)]
pub(crate) struct Live {
    pub registers: Vec<Reg>,
    /// `None` if the clause has no frame yet.
    pub slots: Option<Vec<Slot>>,
    /// For an alternative, whether reaching it says that the one before had no proof.
    pub is_fallback: bool,
}

#[derive(Clone)]
pub(crate) struct NativeCall {
    pub run: Native,
    pub predicate: PredicateId,
    pub args: Box<[Reg]>,
}

/// Instructions that list three pairs do all three in order. A shorter list repeats its last pair.
#[derive(Clone)]
#[repr(u8)]
pub(crate) enum Op {
    Move {
        dst: Reg,
        src: Reg,
    },
    Moves([(Reg, Reg); 3]),
    Load([(Reg, Slot); 3]),
    Save([(Slot, Reg); 3]),
    /// Makes a frame, and saves the first registers.
    Allocate {
        size: u16,
        saves: [(Slot, Reg); 3],
    },
    AllocateEmpty {
        size: u16,
    },

    PutConst {
        dst: Reg,
        value: Cell,
    },
    PutVar {
        dst: Reg,
    },
    PutList {
        dst: Reg,
        head: Reg,
        tail: Reg,
    },
    PutStruct {
        dst: Reg,
        shape: Box<Shape>,
    },
    PutTerm {
        dst: Reg,
        template: Box<Template>,
    },

    GetConst {
        src: Reg,
        value: Cell,
    },
    GetValue {
        left: Reg,
        right: Reg,
    },
    /// Matches `[Head|Tail]`, where both are first occurrences.
    GetListFresh {
        src: Reg,
        head: Reg,
        tail: Reg,
    },
    /// The same, where the head already has a value.
    GetListTail {
        src: Reg,
        head: Reg,
        tail: Reg,
    },
    GetStruct {
        src: Reg,
        shape: Box<Shape>,
    },
    /// Reads cells at offsets from a compound that a switch has recognised.
    Fields {
        src: Reg,
        fields: [(Reg, u16); 3],
    },

    /// Goes on with the next instruction if the register holds a list cell, having read it.
    SwitchList {
        src: Reg,
        head: Reg,
        tail: Reg,
        cases: Box<Cases>,
    },
    Switch {
        src: Reg,
        cases: Box<Cases>,
    },
    /// Jumps to `no` if two small integers are not so related, and to `other` if they are not small integers.
    Split {
        relation: Relation,
        left: Reg,
        right: Reg,
        no: Jump,
        other: Jump,
    },
    SplitConst {
        relation: Relation,
        left: Reg,
        no: Jump,
        other: Jump,
        right: Cell,
    },

    Test {
        relation: Relation,
        left: Reg,
        right: Reg,
        otherwise: Jump,
    },
    TestConst {
        relation: Relation,
        left: Reg,
        otherwise: Jump,
        right: Cell,
    },
    TestOrder {
        relation: Relation,
        left: Reg,
        right: Reg,
        otherwise: Jump,
    },
    TestKind {
        kind: Kind,
        expected: bool,
        src: Reg,
        otherwise: Jump,
    },
    TestUnifiable {
        expected: bool,
        left: Reg,
        right: Reg,
        otherwise: Jump,
    },

    Add {
        dst: Reg,
        left: Reg,
        right: Reg,
    },
    Subtract {
        dst: Reg,
        left: Reg,
        right: Reg,
    },
    AddConst {
        dst: Reg,
        left: Reg,
        right: Cell,
    },
    /// A unary function ignores `right`.
    Apply {
        function: Function,
        dst: Reg,
        left: Reg,
        right: Reg,
    },
    ApplyConst {
        function: Function,
        dst: Reg,
        left: Reg,
        right: Cell,
    },
    Evaluate {
        dst: Reg,
        src: Reg,
    },
    /// `arg/3`, once the position is known to be a small integer.
    Argument {
        dst: Reg,
        position: Reg,
        src: Reg,
    },
    Native(Box<NativeCall>),

    /// Opens a scope. `state` gets what closing it needs.
    NewSymbol {
        symbol: Reg,
        state: Reg,
        of_type: Option<Reg>,
    },
    MarkAssumptions {
        dst: Reg,
    },
    /// Adds an assumption. One with a body has code, which takes `shared` and a barrier after the goal's arguments.
    Assume {
        head: Reg,
        shared: Reg,
        predicate: PredicateId,
        code: Option<Jump>,
    },

    Call {
        predicate: PredicateId,
        live: Box<Live>,
    },
    CallLocal {
        target: Jump,
        live: Box<Live>,
    },
    Execute {
        predicate: PredicateId,
    },
    ExecuteLocal {
        target: Jump,
    },
    Deallocate,
    DeallocateExecute {
        predicate: PredicateId,
    },
    Proceed,
    DeallocateProceed,
    Fail,

    /// Pushes a choice point that saves the first registers.
    Try {
        saved: u16,
        alternative: Jump,
    },
    Retry {
        alternative: Jump,
        live: Box<Live>,
    },
    Trust {
        live: Box<Live>,
    },
    /// Notes the height of the choice stack, for a cut.
    Mark {
        dst: Reg,
    },
    Cut {
        barrier: Reg,
    },
    /// Cuts exactly one choice point.
    Commit,
    /// Disables the choice point just above the barrier, and keeps those above it.
    SoftCut {
        barrier: Reg,
    },

    /// The alternative of a choice point that Rust code pushed.
    Resume(fn(&mut Machine) -> Result<Next>),
    /// Ends a run with this outcome.
    Stop(bool),
}

/// Where execution goes after a step taken outside the instruction loop.
#[derive(Clone, Copy)]
pub(crate) enum Next {
    Proceed,
    Fail,
    /// Call a predicate, whose arguments are in the registers.
    Enter(PredicateId),
    Jump(*const Instruction),
}

impl From<bool> for Next {
    fn from(success: bool) -> Next {
        if success { Next::Proceed } else { Next::Fail }
    }
}
