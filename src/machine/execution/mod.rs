//! Runs compiled code: the instruction loop, its stacks, and the steps that it leaves to Rust.

mod arithmetic;
mod aside;
pub(super) mod choices;
mod cleanup;
mod collect;
mod enter;
mod exceptions;
mod fair;
mod frames;
pub(super) mod functions;
mod meta;
mod mutation;
mod pruning;
pub(super) mod query;
pub(super) mod run;
mod structures;

use rustc_hash::FxHashSet;

use self::choices::{Choice, Cursor};
use crate::machine::code::Instruction;
use crate::machine::source::Place;
use crate::term::{Atom, Cell, Fault, Stack, Stored};

/// Where the search stands, apart from the terms on the heap.
pub(crate) struct Execution {
    /// Frames, and the registers that choice points saved.
    pub(super) stack: Stack<Cell>,
    pub(super) choices: Stack<Choice>,
    /// The top of the stack that the newest choice point protects.
    pub(super) protected: usize,
    /// One for every possible register number, so that indexing needs no check.
    pub(super) registers: Box<[Cell; 1 << 16]>,
    /// How many registers any code so far has used. A nested run saves that many.
    pub(super) registers_used: usize,
    /// The end of the current frame.
    pub(super) frame: usize,
    /// Where execution goes on when the current predicate succeeds.
    pub(super) continuation: *const Instruction,
    /// The number of predicate calls so far.
    pub inferences: u64,
    /// The height of the choice stack when the innermost run began.
    base: usize,
    /// How many runs are nested in the outermost.
    pub(super) nesting: usize,
    /// The enumerations in progress, each with the position of its choice point.
    cursors: Vec<(usize, Cursor)>,
    fair_searches: Vec<fair::Search>,
    pruning: pruning::Pruning,
    pub bags: Vec<Bag>,
    /// An exception on its way to a `catch/3`.
    ball: Option<Fault>,
    /// The fair search that it was thrown in, and how many calls that proof had made.
    thrown_at: [usize; 2],
    /// The instruction that raised the latest error, and those of its nearest callers.
    error_sites: Vec<*const Instruction>,
    /// The clause that the latest error came from.
    pub error_place: Option<Place>,
    pub random: fastrand::Rng,
    /// The values of global variables that are on the heap for the rest of the query, so that they can be changed.
    pub live_globals: Vec<(Atom, Cell)>,
    /// The cells from before the innermost run that it has changed for good. The trail doesn't name them.
    outer_slots: FxHashSet<usize>,
    /// Where `setarg/3` last put a variable. It is only a hint for where to look for one.
    opened_slot: usize,
}

/// The answers of a running `findall/3`, each with the goals that restore its constraints.
pub(crate) struct Bag {
    /// The position of its choice point.
    pub choice: usize,
    pub answers: Vec<Collected>,
    /// The positions of the answers that are stored as `[Answer|Goal]`.
    pub goals: Vec<usize>,
    pub bytes: usize,
}

/// Most answers are atoms or small integers, which need no copy.
pub(crate) enum Collected {
    Constant(Cell),
    Copy(Stored),
}

impl Execution {
    pub(super) fn new() -> Execution {
        let mut stack = Stack::with_capacity(1 << 12);
        stack.resize(1 << 12, Cell::ZERO);
        Execution {
            stack,
            choices: Stack::with_capacity(1 << 8),
            protected: 0,
            registers: vec![Cell::default(); 1 << 16].into_boxed_slice().try_into().expect("the length is right"),
            registers_used: 16,
            frame: 0,
            continuation: std::ptr::null(),
            inferences: 0,
            base: 0,
            nesting: 0,
            cursors: Vec::new(),
            fair_searches: Vec::new(),
            pruning: pruning::Pruning::default(),
            bags: Vec::new(),
            ball: None,
            thrown_at: [0; 2],
            error_sites: Vec::new(),
            error_place: None,
            random: fastrand::Rng::new(),
            live_globals: Vec::new(),
            outer_slots: FxHashSet::default(),
            opened_slot: 0,
        }
    }

    /// Whether the choice point at a position is still there, and has this alternative.
    pub(in crate::machine) fn has_choice(&self, position: usize, alternative: &Instruction) -> bool {
        self.choices.get(position).is_some_and(|choice| std::ptr::eq(choice.alternative, alternative))
    }
}
