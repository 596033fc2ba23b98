//! Abandons the branches that a solver has found to be of no use, as branch and bound needs.
//!
//! The solver says so by binding a flag. Failing at once could pass for the failure of a condition, and change what the
//! goal proves. So the branch fails at its next call that no cut, negation or `findall/3` is waiting on.

use super::Machine;
use super::op::Next;
use crate::term::{Atom, Cell, Register, Result, Tag};

impl Machine {
    /// Takes the flag, and unifies the second argument with the state that ending needs.
    pub fn begin_pruning(&mut self) -> Result<Next> {
        if !self.unify(self.registers[1], self.heap.register(Register::Pruning))? {
            return Ok(Next::Fail);
        }
        // The choice point tells the goal's barriers from older ones.
        let pruning = self.heap.compound(Atom::TUPLE, &[self.registers[0], Cell::count(self.choice_height())]);
        self.heap.set_register(Register::Pruning, pruning);
        self.push_choice(&super::choices::DISABLED, 0);
        self.heap.ask_attention();
        Ok(Next::Proceed)
    }

    pub fn end_pruning(&mut self, outer: Cell) -> Result<bool> {
        if outer != Cell::ZERO && self.heap.key(outer) != Some(Cell::functor(Atom::TUPLE, 2)) {
            return Err(self.domain_error("saved_state", outer));
        }
        self.heap.set_register(Register::Pruning, outer);
        Ok(true)
    }

    /// Whether the call whose first `arity` registers are in use must fail.
    pub(super) fn is_pruned(&mut self, arity: usize) -> bool {
        let pruning = self.heap.register(Register::Pruning);
        if pruning == Cell::ZERO || self.heap.load(pruning.address() + 1).is_ref() {
            return false;
        }
        self.heap.ask_attention();
        if self.inferences < self.limits.next_pruning {
            return false;
        }
        let depth = self.commitment_depth(arity, self.heap.at(pruning.address() + 2).index());
        // A long way to the cut is not walked again at each call.
        self.limits.next_pruning = self.inferences + depth.unwrap_or(0) as u64 / 8;
        depth.is_none()
    }

    /// How far up the callers the nearest cut waits that would keep the choice point at `choice`, if one does.
    pub(super) fn commitment_depth(&self, arity: usize, choice: usize) -> Option<usize> {
        let slots = self.continuations((self.frame, self.continuation)).flat_map(Machine::slots_of);
        let mut pending = self.registers[..arity].iter().copied().chain(slots.map(|address| self.stack.at(address)));
        pending.position(|cell| cell.tag() == Tag::BARRIER && cell.index() > choice)
    }
}
