//! The abstract machine that runs compiled processes.

mod bridge;
mod code;
mod compile;
mod database;
mod execution;
#[cfg(target_arch = "x86_64")]
mod jit;
mod limits;
mod observation;
mod op;
mod source;

use std::io::Write;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use self::code::{Code, Instruction};
pub(crate) use self::database::clauses::Access;
pub(crate) use self::database::program::{Control, Definition, PredicateId, Solutions, Space};
pub(crate) use self::database::table::Clause;
use self::execution::choices::{Choice, Cursor};
pub(crate) use self::execution::query::Run;
pub(crate) use self::limits::Limits;
pub(crate) use self::observation::observe::{Failure, Observer, Port, Step};
pub(crate) use self::op::{Native, Next};
pub use self::source::{Diagnostic, Location, Severity};
pub(crate) use self::source::{Place, Sources};
use crate::calculus::Key;
use crate::solver::Interrupt;
use crate::syntax::Syntax;
use crate::term::{Atom, Cell, Fault, Heap, Register, Result, Stack, Stored, Term};

/// The most arguments that a predicate may have.
pub(crate) const MAX_PREDICATE_ARITY: usize = 1 << 14;

/// Loads the library that defines a predicate, and says whether there is one.
pub(crate) type Autoload = fn(&mut Machine, Key) -> Result<bool>;

/// Where `write/1` and its kin send text.
#[derive(Default)]
pub(crate) struct Output {
    /// Without a sink, text gathers in `captured`.
    pub sink: Option<Box<dyn Write>>,
    pub error_sink: Option<Box<dyn Write>>,
    pub captured: String,
    /// One buffer for each `with_output_to/2` that is running.
    pub redirected: Vec<String>,
    pub column: usize,
}

/// The answers of a running `findall/3`, each with the goals that restore its constraints.
pub(crate) struct Bag {
    /// The position of its choice point.
    pub choice: usize,
    pub answers: Vec<Stored>,
    /// The positions of the answers that are stored as `[Answer|Goal]`.
    pub goals: Vec<usize>,
    pub bytes: usize,
}

pub(crate) struct Machine {
    pub heap: Heap,
    /// Frames, and the registers that choice points saved.
    stack: Stack<Cell>,
    choices: Stack<Choice>,
    /// The top of the stack that the newest choice point protects.
    protected: usize,
    /// As long as a register number can be, so that indexing needs no check.
    registers: Box<[Cell; 1 << 16]>,
    registers_used: usize,
    /// The end of the current frame.
    frame: usize,
    continuation: *const Instruction,
    /// The height of the choice stack when the innermost run began.
    base: usize,
    /// How many runs are nested in the outermost.
    nesting: usize,
    cursors: Vec<(usize, Cursor)>,
    assumptions: Vec<database::assumptions::Assumption>,
    fair_searches: Vec<execution::fair::Search>,
    pruning: execution::pruning::Pruning,
    /// An exception on its way to a `catch/3`.
    ball: Option<Fault>,
    /// The clause that the latest error came from.
    pub error_place: Option<Place>,
    error_sites: Vec<*const Instruction>,
    /// All compiled code that may still run.
    code: Vec<Rc<Code>>,
    /// Compiled code for called goals, by their shape.
    shapes: FxHashMap<Box<[Cell]>, Rc<Code>>,
    #[cfg(target_arch = "x86_64")]
    jit: jit::Jit,
    pub program: database::program::Program,
    pub solvers: bridge::solvers::Solvers,
    pub limits: Limits,
    pub interrupt: Interrupt,
    pub inferences: u64,
    /// How often a program has changed its clauses or a lasting global variable.
    pub changes: u64,
    pub counts: IndexMap<&'static str, u64>,
    pub syntax: Syntax,
    pub sources: Sources,
    pub output: Output,
    pub bags: Vec<Bag>,
    /// How often each has been set, and its value.
    pub globals: FxHashMap<Atom, (usize, Stored)>,
    pub random: fastrand::Rng,
    pub autoload: Autoload,
    pub observer: Option<Observer>,
}

impl Machine {
    pub fn new(autoload: Autoload) -> Machine {
        let interrupt = Interrupt::default();
        let mut stack = Stack::with_capacity(1 << 12);
        stack.resize(1 << 12, Cell::ZERO);
        let registers = vec![Cell::default(); 1 << 16].into_boxed_slice().try_into().expect("the length is right");
        let mut machine = Machine {
            heap: Heap::new(interrupt.attention.clone()),
            stack,
            choices: Stack::with_capacity(1 << 8),
            protected: 0,
            registers,
            registers_used: 16,
            frame: 0,
            continuation: std::ptr::null(),
            base: 0,
            nesting: 0,
            cursors: Vec::new(),
            assumptions: Vec::new(),
            fair_searches: Vec::new(),
            pruning: execution::pruning::Pruning::default(),
            ball: None,
            error_place: None,
            error_sites: Vec::new(),
            code: Vec::new(),
            shapes: FxHashMap::default(),
            #[cfg(target_arch = "x86_64")]
            jit: jit::Jit::default(),
            program: database::program::Program::default(),
            solvers: bridge::solvers::Solvers::default(),
            limits: Limits::default(),
            interrupt,
            inferences: 0,
            changes: 0,
            counts: IndexMap::new(),
            syntax: Syntax::default(),
            sources: Sources::default(),
            output: Output::default(),
            bags: Vec::new(),
            globals: FxHashMap::default(),
            random: fastrand::Rng::new(),
            autoload,
            observer: None,
        };
        // The bottom choice point is never removed, so there always is a newest one.
        machine.push_choice(std::ptr::null(), 0);
        machine.add_domain(crate::unify::domain()).expect("the first domain has room and a free name");
        machine
    }

    /// A dereferenced argument of the predicate that is being entered.
    pub fn argument(&self, position: usize) -> Cell {
        self.heap.deref(self.registers[position])
    }

    /// Unifies two terms, with the help of solvers where they are involved.
    #[inline(always)]
    pub fn unify(&mut self, left: Cell, right: Cell) -> Result<bool> {
        let unified = self.heap.unify(left, right);
        self.finish_unifying(unified)
    }

    #[inline(always)]
    fn finish_unifying(&mut self, unified: bool) -> Result<bool> {
        if self.heap.deferred.is_empty() { Ok(unified) } else { self.solve_deferred(unified) }
    }

    /// Unifies a cell with a tree whose variables stand for fresh ones.
    pub fn unify_term(&mut self, cell: Cell, term: &Term) -> Result<bool> {
        let built = self.heap.build(term);
        self.unify(cell, built)
    }

    /// Puts a register back to a value that it had before a scope opened.
    fn restore_counter(&mut self, register: Register, saved: Cell) -> Result<()> {
        if !saved.is_small() || saved.index() > self.heap.counter(register) {
            return Err(self.domain_error("saved_state", saved));
        }
        self.heap.set_register(register, saved);
        Ok(())
    }

    pub fn type_error(&self, expected: &str, culprit: Cell) -> Fault {
        Fault::type_error(expected, &self.heap.to_tree(culprit))
    }

    pub fn domain_error(&self, expected: &str, culprit: Cell) -> Fault {
        Fault::domain_error(expected, &self.heap.to_tree(culprit))
    }
}
