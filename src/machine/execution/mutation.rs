//! Changes an argument of a term in place, for `setarg/3` and `nb_setarg/3`. Their arguments are in the registers.
//!
//! The heap relies on two things that such a change could break: no term holds itself, and one that is marked ground is.

use crate::machine::Machine;
use crate::machine::compile::needs::Need;
use crate::term::{Atom, Cell, Fault, Heap, Result, Revisits};

impl Heap {
    /// Whether reading a value would pass through a slot. The slot's present value can't, nor can its parts. A new value
    /// is often much like the old one, so the two are walked side by side to find what they share.
    fn passes_through(&self, value: Cell, slot: usize) -> bool {
        let old = self.load(slot);
        let (mut pending, mut seen) = (vec![(value, old)], Revisits::new(self.height()));
        while let Some((mut cell, twin)) = pending.pop() {
            while cell.is_ref() && cell.address() != slot && self.at(cell.address()) != cell {
                cell = self.at(cell.address());
            }
            let (parts, twin_parts) = (self.children(cell), self.children(twin));
            if parts.contains(&slot) || cell.is_ref() && cell.address() == slot {
                return true;
            }
            let is_same = |other: Cell| other.is_compound() && other.address() == cell.address();
            if parts.is_empty()
                || is_same(old)
                || is_same(twin)
                || twin_parts.clone().take(8).any(|part| is_same(self.load(part)))
                || seen.again(cell)
            {
                continue;
            }
            let is_alike = twin_parts.len() == parts.len();
            let twins = twin_parts.map(|part| self.load(part)).filter(|_| is_alike).chain(std::iter::repeat(twin));
            pending.extend(parts.map(|part| self.at(part)).zip(twins));
        }
        false
    }

    fn is_open(&self, term: Cell) -> bool {
        let term = self.deref(term);
        !(term.is_ground() || self.each_open_part(term, |_| false))
    }
}

impl Machine {
    pub fn set_argument(&mut self, slot: usize) -> Result<()> {
        let value = self.argument(2);
        if value == self.heap.load(slot) {
            return Ok(());
        }
        if value.is_pointer() && self.heap.passes_through(value, slot) {
            return Err(Fault::message("representation_error", "a term can't hold itself"));
        }
        if self.heap.scope() > 0 && !self.heap.each_open_part(value, |part| part.as_symbol().is_none()) {
            return Err(Fault::permission("store", "term_with_a_symbol", self.heap.to_tree(value)));
        }
        self.prepare_for(value, slot)?;
        let value = self.heap.capture(value);
        self.heap.assign(slot, value);
        Ok(())
    }

    /// `copy` has just been made.
    pub fn set_argument_for_good(&mut self, slot: usize, copy: Cell) -> Result<()> {
        self.prepare_for(copy, slot)?;
        if copy.is_pointer() && slot < self.heap.boundary {
            self.heap.keep_for(slot);
            let is_outer = self.is_outer(slot);
            self.exec.outer_slots.extend(is_outer.then_some(slot));
        }
        self.heap.cells.put(slot, copy);
        Ok(())
    }

    pub fn live_global(&self, name: Atom) -> Option<Cell> {
        self.exec.live_globals.iter().find(|live| live.0 == name).map(|live| live.1)
    }

    /// Makes a fresh copy of a global variable's value the value itself, if the program may change it in place.
    pub fn keep_global(&mut self, name: Atom, value: Cell) -> bool {
        let is_kept = value.is_compound() && self.needs(Need::Mutation);
        if is_kept {
            self.heap.keep_for(0);
            self.exec.live_globals.push((name, value));
        }
        is_kept
    }

    /// Takes those values off the heap, once the query has been undone.
    pub(super) fn store_globals(&mut self) {
        for (name, value) in std::mem::take(&mut self.exec.live_globals) {
            let stored = self.heap.store(value).0;
            self.program.globals.entry(name).and_modify(|global| global.1 = stored);
        }
    }

    /// Whether a cell is older than the innermost run.
    pub(super) fn is_outer(&self, slot: usize) -> bool {
        slot < self.exec.choices[self.exec.base].heap as usize
    }

    /// If a ground term is about to get a variable, this drops all ground marks, since any term may hold that one.
    fn prepare_for(&mut self, value: Cell, slot: usize) -> Result<()> {
        self.add_need(None, Need::Mutation);
        if !self.heap.is_open(value) {
            return Ok(());
        }
        self.heap.forget_generations();
        let arguments = self.heap.children(self.argument(1));
        let latest =
            Some(std::mem::replace(&mut self.exec.opened_slot, slot)).filter(|latest| arguments.contains(latest));
        if !latest.into_iter().chain([slot]).chain(arguments).any(|argument| self.heap.is_open(self.heap.at(argument)))
        {
            // A nested run can't see all that refers to an older term.
            if self.is_outer(slot) {
                return Err(Fault::permission("modify", "term_of_an_outer_goal", self.heap.to_tree(self.argument(1))));
            }
            self.drop_ground_marks(3);
        }
        Ok(())
    }
}
