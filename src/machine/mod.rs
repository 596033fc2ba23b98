//! The abstract machine that runs compiled processes.

mod alarms;
mod bridge;
mod code;
mod compile;
mod database;
mod datalog;
mod execution;
#[cfg(target_arch = "x86_64")]
mod jit;
mod limits;
mod observation;
mod op;
mod positions;
mod source;
mod tabling;

pub(crate) mod streams;
mod system;

pub(crate) use self::bridge::advice::may_need_advice;
use self::bridge::solvers::Solvers;
use self::code::CodeStore;
pub(crate) use self::database::clauses::Access;
pub(crate) use self::database::modules::{Module, Space};
use self::database::program::{Autoload, Program};
pub(crate) use self::database::program::{Control, Definition, PredicateId, Solutions};
pub(crate) use self::database::table::Clause;
use self::execution::Execution;
pub(crate) use self::execution::query::Run;
pub(crate) use self::execution::{Bag, Collected};
pub(crate) use self::limits::Limits;
use self::observation::Observation;
pub(crate) use self::observation::observe::{CLAIM, Failure, Port, Step, Symbols};
pub(crate) use self::op::{Native, Next};
pub(crate) use self::positions::Positions;
pub use self::source::{Diagnostic, Location, Severity};
pub(crate) use self::source::{Place, Sources};
use self::streams::Streams;
pub(crate) use self::system::Permission;
use self::system::System;
use self::tabling::Tables;
pub(crate) use self::tabling::{Mode, Tabling};
use crate::solver::Interrupt;
use crate::syntax::Syntax;
use crate::term::{Cell, Fault, Heap, Patience, Register, Result, Term};

/// The most arguments that a predicate may have.
pub(crate) const MAX_PREDICATE_ARITY: usize = 1 << 14;

/// All the state of an engine. Each folder of this module has one part of it, and adds the methods for its job.
///
/// The parts lie inline, so that the interpreter and translated code reach any field at a fixed offset.
pub(crate) struct Machine {
    pub heap: Heap,
    pub exec: Execution,
    code: CodeStore,
    #[cfg(target_arch = "x86_64")]
    jit: jit::Jit,
    pub program: Program,
    tables: Tables,
    pub solvers: Solvers,
    pub observation: Observation,
    pub limits: Limits,
    pub interrupt: Interrupt,
    /// Lasts until the interrupt is raised.
    pub patience: Patience,
    pub syntax: Syntax,
    pub sources: Sources,
    pub streams: Streams,
    pub system: System,
}

impl Machine {
    pub fn new(autoload: Autoload) -> Machine {
        let interrupt = Interrupt::default();
        let mut machine = Machine {
            heap: Heap::new(interrupt.attention.clone()),
            exec: Execution::new(),
            code: CodeStore::default(),
            #[cfg(target_arch = "x86_64")]
            jit: jit::Jit::default(),
            program: Program::new(autoload),
            tables: Tables::default(),
            solvers: Solvers::default(),
            observation: Observation::default(),
            limits: Limits::default(),
            patience: interrupt.patience(),
            streams: Streams::new(&interrupt),
            interrupt,
            syntax: Syntax::default(),
            sources: Sources::default(),
            system: System::default(),
        };
        // The bottom choice point is never removed, so there always is a newest one.
        machine.push_choice(std::ptr::null(), 0);
        machine.add_domain(crate::unify::domain()).expect("the first domain has room and a free name");
        machine
    }

    /// A dereferenced argument of the predicate that is being entered.
    pub fn argument(&self, position: usize) -> Cell {
        self.heap.deref(self.exec.registers[position])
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
