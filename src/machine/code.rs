//! Compiled code, and pointers into it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::op::Op;
use super::source::Place;
use crate::term::Cell;

/// Keeps compiled code alive for the raw pointers into it.
#[derive(Default)]
pub(super) struct CodeStore {
    /// All compiled code that may still run.
    pub all: Vec<Rc<Code>>,
    /// The code for called goals, by their connectives and predicate names.
    pub shapes: FxHashMap<Box<[Cell]>, Rc<Code>>,
}

pub(crate) struct Instruction {
    pub op: Op,
    /// Where the processor's code for it starts, or null.
    #[cfg(target_arch = "x86_64")]
    pub translation: std::sync::atomic::AtomicPtr<u8>,
}

impl Instruction {
    pub const fn new(op: Op) -> Instruction {
        Instruction {
            op,
            #[cfg(target_arch = "x86_64")]
            translation: std::sync::atomic::AtomicPtr::new(std::ptr::null_mut()),
        }
    }
}

/// A compiled predicate or clause. It starts at its first instruction.
pub(crate) struct Code {
    pub instructions: Box<[Instruction]>,
    /// `None` until translating has been tried.
    #[cfg(target_arch = "x86_64")]
    pub translation: std::cell::RefCell<Option<Option<super::jit::Translation>>>,
    /// The clause that each stretch of instructions came from, by its start.
    pub places: Vec<(usize, Option<Place>)>,
}

impl Code {
    pub fn new(ops: Vec<Op>, places: Vec<(usize, Option<Place>)>) -> Code {
        Code {
            instructions: ops.into_iter().map(Instruction::new).collect(),
            #[cfg(target_arch = "x86_64")]
            translation: std::cell::RefCell::new(None),
            places,
        }
    }

    pub fn entry(&self) -> *const Instruction {
        self.instructions.as_ptr()
    }

    pub fn position(&self, op: *const Instruction) -> Option<usize> {
        let start = self.entry() as usize;
        self.instructions.as_ptr_range().contains(&op).then(|| (op as usize - start) / size_of::<Instruction>())
    }

    pub fn place(&self, op: *const Instruction) -> Option<Place> {
        let position = self.position(op)?;
        self.places.iter().rfind(|stretch| stretch.0 <= position)?.1
    }
}
