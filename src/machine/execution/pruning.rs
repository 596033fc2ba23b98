//! Abandons the branches that are of no more use, as branch and bound needs.
//!
//! After a solver has taken a constraint, the next call first asks a guard. Failing at once could pass for the failure
//! of a condition, and change what the goal proves. So the branch fails at a call that no cut, negation or `findall/3`
//! is waiting on.

use crate::machine::Machine;
use crate::machine::op::Next;
use crate::term::{Atom, Cell, Register, Result, Tag};

/// Offsets in the record of a search.
const GUARD: usize = 1;
const CHOICE: usize = 2;
const IS_HOPELESS: usize = 3;

#[derive(Default)]
pub(super) struct Pruning {
    is_due: bool,
    /// The count of inferences before which a waiting cut is not looked for again.
    resting_until: u64,
}

impl Machine {
    /// Takes the guard, and unifies the second argument with the state that ending needs.
    pub fn begin_pruning(&mut self) -> Result<Next> {
        if !self.unify(self.exec.registers[1], self.heap.register(Register::Pruning))? {
            return Ok(Next::Fail);
        }
        // The choice point pushed here separates the cuts inside the goal from those of its callers.
        let search =
            self.heap.compound(Atom::TUPLE, &[self.exec.registers[0], Cell::count(self.choice_height()), Cell::ZERO]);
        self.heap.set_register(Register::Pruning, search);
        self.push_choice(&super::choices::DISABLED, 0);
        Ok(Next::Proceed)
    }

    pub fn end_pruning(&mut self, outer: Cell) -> Result<bool> {
        if outer != Cell::ZERO && self.heap.key(outer) != Some(Cell::functor(Atom::TUPLE, 3)) {
            return Err(self.domain_error("saved_state", outer));
        }
        self.heap.set_register(Register::Pruning, outer);
        Ok(true)
    }

    pub(in crate::machine) fn note_constraint(&mut self) {
        if self.heap.register(Register::Pruning) != Cell::ZERO {
            self.exec.pruning.is_due = true;
            self.heap.ask_attention();
        }
    }

    /// Whether the call whose first `arity` registers are in use must fail.
    pub(in crate::machine) fn is_pruned(&mut self, arity: usize) -> Result<bool> {
        let search = self.heap.register(Register::Pruning);
        if search == Cell::ZERO {
            return Ok(false);
        }
        if self.heap.at(search.address() + IS_HOPELESS) == Cell::ZERO {
            if !std::mem::take(&mut self.exec.pruning.is_due) {
                return Ok(false);
            }
            let mut run = self.begin(self.heap.at(search.address() + GUARD))?;
            let is_promising = self.advance(&mut run);
            self.end(run);
            if is_promising? {
                return Ok(false);
            }
            self.heap.assign(search.address() + IS_HOPELESS, Cell::count(1));
        }
        self.heap.ask_attention();
        if self.exec.inferences < self.exec.pruning.resting_until {
            return Ok(false);
        }
        let depth = self.commitment_depth(arity, self.heap.at(search.address() + CHOICE).index());
        self.exec.pruning.resting_until = self.exec.inferences + depth.unwrap_or(0) as u64 / 8;
        Ok(depth.is_none())
    }

    /// Looks through the callers for a pending cut that was begun after the choice point at `choice`. If there is one,
    /// returns how many slots were searched to find it.
    pub(super) fn commitment_depth(&self, arity: usize, choice: usize) -> Option<usize> {
        let slots = self.continuations((self.exec.frame, self.exec.continuation)).flat_map(Machine::slots_of);
        let mut pending =
            self.exec.registers[..arity].iter().copied().chain(slots.map(|address| self.exec.stack.at(address)));
        pending.position(|cell| cell.tag() == Tag::BARRIER && cell.index() > choice)
    }
}
