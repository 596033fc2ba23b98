//! What the compiler knows on one path through a predicate, and what is left to do there.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::block::{Operand, Step};
use super::too_large;
use crate::calculus::Process;
use crate::machine::op::{Op, Reg, Relation};
use crate::machine::source::Place;
use crate::term::{Cell, Result, Term, Var};

#[derive(Clone)]
pub(super) enum Goal {
    /// A process, with the barrier that its cuts return to.
    Run(Process, Reg),
    /// A built-in goal that the compiler itself asks for.
    Internal(Term),
    SoftCut(Reg),
}

/// One way to go on: unify registers with patterns, then run goals.
#[derive(Clone, Default)]
pub(super) struct Alternative {
    pub variables: FxHashMap<Var, Reg>,
    pub matches: Vec<(Reg, Term)>,
    /// The next goal is the last.
    pub goals: Vec<Goal>,
    pub place: Option<Place>,
}

impl Alternative {
    pub fn size(&self) -> usize {
        let size = |goal: &Goal| if let Goal::Run(process, _) = goal { process.size() } else { 1 };
        1 + self.matches.len() + self.goals.iter().map(size).sum::<usize>()
    }

    pub fn register(&self, term: &Term) -> Option<Reg> {
        self.variables.get(&term.as_var()?).copied()
    }
}

#[derive(Clone)]
pub(super) enum Known {
    Const(Cell),
    /// A functor, and the registers that hold the arguments.
    Compound(Cell, Rc<[Reg]>),
    /// A switch has already failed to learn anything here.
    Undecided,
}

#[derive(Clone, Copy)]
struct Barrier {
    reg: Reg,
    marked: bool,
    /// How many choice points stand above it, if no call may have left more.
    above: Option<usize>,
}

#[derive(Clone)]
pub(super) struct Path {
    registers: usize,
    pub known: im::OrdMap<Reg, Known>,
    /// The outcomes still possible for pairs of small integers. `None` marks a pair that is not one.
    pub orders: Vec<(Reg, Operand, Option<Relation>)>,
    barriers: Vec<Barrier>,
    /// How many goals may still be compiled on this path and its branches.
    pub budget: usize,
    /// Off once a shortcut has not applied, so that each goal is compiled only a few times.
    pub shortcuts: bool,
    /// Whether a unification may wake goals.
    pub wakes: bool,
    /// Whether a term that was matched may serve for an equal one.
    pub reuses_terms: bool,
}

impl Path {
    pub fn new(inputs: usize) -> Result<Path> {
        let (known, orders, barriers) = Default::default();
        let mut path = Path {
            registers: inputs,
            known,
            orders,
            barriers,
            budget: 0,
            shortcuts: true,
            wakes: false,
            reuses_terms: true,
        };
        path.register()?;
        Ok(path)
    }

    pub fn register(&mut self) -> Result<Reg> {
        self.registers += 1;
        Reg::try_from(self.registers).map(|count| count - 1).map_err(|_| too_large())
    }

    /// A barrier at the present height of the choice stack.
    pub fn new_barrier(&mut self) -> Result<Reg> {
        let reg = self.register()?;
        self.barriers.push(Barrier { reg, marked: false, above: Some(0) });
        Ok(reg)
    }

    pub fn given_barrier(&mut self, reg: Reg) -> Reg {
        self.barriers.push(Barrier { reg, marked: true, above: None });
        reg
    }

    /// Records the barriers just before the choice stack may change. Marks that no cut needs are dropped later.
    pub fn mark_barriers(&mut self, steps: &mut Vec<Step>) {
        for barrier in self.barriers.iter_mut().rev().take_while(|barrier| !barrier.marked) {
            barrier.marked = true;
            steps.push(Step::Op(Op::Mark { dst: barrier.reg }));
        }
    }

    pub fn after_choice(&mut self) {
        self.barriers.iter_mut().for_each(|barrier| barrier.above = barrier.above.map(|above| above + 1));
    }

    pub fn after_call(&mut self) {
        self.barriers.iter_mut().for_each(|barrier| barrier.above = None);
    }

    pub fn cut(&mut self, reg: Reg, steps: &mut Vec<Step>) {
        let position = self.barriers.iter().rposition(|barrier| barrier.reg == reg).expect("a cut has a barrier");
        let removed = self.barriers[position].above;
        match removed {
            Some(0) => {}
            Some(1) => steps.push(Step::Op(Op::Commit)),
            _ => steps.push(Step::Op(Op::Cut { barrier: reg })),
        }
        for barrier in &mut self.barriers {
            barrier.above = barrier.above.zip(removed).and_then(|(above, removed)| above.checked_sub(removed));
        }
        self.barriers[position].above = Some(0);
    }

    /// What is known of a pair: nothing, that it is not two small integers, or its possible outcomes.
    pub fn order(&self, left: Reg, right: Operand) -> Option<Option<Relation>> {
        self.orders.iter().rev().find_map(|&(a, b, relation)| {
            let swapped = Operand::Reg(a) == right && b == Operand::Reg(left);
            if (a, b) == (left, right) { Some(relation) } else { swapped.then(|| relation.map(Relation::flipped)) }
        })
    }
}
