//! Compiles processes to instructions.
//!
//! `select` and `body` turn a process into a tree of blocks over unlimited registers. Branches never join again,
//! so what a switch learns about a value holds for the rest of its branch. `emit` then allocates registers.

mod block;
mod body;
mod emit;
mod inline;
pub(super) mod needs;
mod path;
mod roles;
mod scopes;
mod select;
mod terms;

use std::rc::Rc;

use self::block::Block;
pub(super) use self::inline::comparison;
use self::needs::Need;
use self::path::{Alternative, Goal, Path};
use super::Machine;
use super::code::Code;
use super::op::Reg;
use super::source::Place;
use crate::calculus::{Calculus, Clause, Process, Uses};
use crate::machine::database::modules::Space;
use crate::term::{Fault, Result, Term, Var};

/// How many copies of each goal specialisation may make, on average.
const COPIES: usize = 8;

/// Where the barrier for a clause's cut comes from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Entry {
    /// The code is the whole predicate, and pushes its own choice points.
    Predicate,
    /// The code is one clause of many, and gets the barrier after its arguments.
    Clause,
}

struct Compiler<'m> {
    machine: &'m mut Machine,
    space: Space,
    next_variable: usize,
    /// Local procedures with their arities. The first is the entry point.
    procedures: Vec<(usize, Block)>,
    /// Disjunctions that already have a procedure, with the variables that it takes.
    outlined: Vec<(Process, Vec<Var>, usize)>,
}

impl Machine {
    /// Compiles clauses of one arity, given as heads and bodies.
    pub(super) fn compile(
        &mut self,
        clauses: &[(Term, Term, Option<Place>)],
        space: Space,
        entry: Entry,
    ) -> Result<Rc<Code>> {
        let limit = clauses.iter().map(|(head, body, _)| head.variable_limit().max(body.variable_limit())).max();
        let next_variable = limit.unwrap_or(0);
        let mut compiler =
            Compiler { machine: self, space, next_variable, procedures: Vec::new(), outlined: Vec::new() };
        let mut processes = Vec::new();
        for (head, body, place) in clauses {
            let body = compiler.process(&compiler.machine.instrumented(body, *place))?;
            processes.push((Clause { head: head.clone(), locals: Vec::new(), body }, *place));
        }
        compiler.procedure(&processes, entry)?;
        let (code, registers) = emit::emit(compiler.procedures)?;
        self.exec.registers_used = self.exec.registers_used.max(registers);
        Ok(self.keep_code(code))
    }
}

impl Compiler<'_> {
    fn process(&mut self, goal: &Term) -> Result<Process> {
        let mut calculus = Calculus::new(self.next_variable, &mut self.machine.program.vocabulary);
        let formula = calculus.formula(goal)?;
        let (process, mut uses) = (calculus.search(&formula), Uses::default());
        calculus.note_formula(None, &formula, &mut uses);
        self.next_variable = calculus.fresh().variable.index();
        if self.space != Space::Library {
            self.machine.note_uses(&uses);
        }
        Ok(process)
    }

    fn fresh(&mut self) -> Term {
        self.next_variable += 1;
        Var::new(self.next_variable - 1).into()
    }

    /// Adds a local procedure, and returns its number.
    fn procedure(&mut self, clauses: &[(Clause, Option<Place>)], entry: Entry) -> Result<usize> {
        let arity = clauses.first().map_or(0, |clause| clause.0.head.children().len());
        let inputs = arity + usize::from(entry == Entry::Clause);
        let number = self.procedures.len();
        self.procedures.push((inputs, Block::default()));
        let mut path = Path::new(inputs)?;
        (path.wakes, path.reuses_terms) = (self.machine.needs(Need::Waking), !self.machine.needs(Need::Mutation));
        let barrier = if entry == Entry::Clause { path.given_barrier(arity as Reg) } else { path.new_barrier()? };
        let alternative = |(clause, place): &(Clause, Option<Place>)| Alternative {
            matches: (0..).zip(clause.head.children().iter().cloned()).collect(),
            goals: vec![Goal::Run(clause.body.clone(), barrier)],
            place: *place,
            ..Alternative::default()
        };
        let alternatives: Vec<Alternative> = clauses.iter().map(alternative).collect();
        path.budget = 64 + COPIES * alternatives.iter().map(Alternative::size).sum::<usize>();
        self.procedures[number].1 = self.select(path, alternatives, barrier)?;
        Ok(number)
    }
}

fn too_large() -> Fault {
    Fault::message("clause_error", "this clause is too large to compile; split it into several predicates")
}
