//! The occurs check and the scope check, in one walk that also remembers which subterms are ground.
//!
//! A walk over a large term starts a [generation](crate::term::Generation), so that the trail tells what has changed
//! since. Later walks then skip the cells that are older than their variable, or else that term if its variables are all
//! younger or all older. A term that keeps growing is thus not walked again and again.

use std::ops::Range;

use crate::term::{Ages, Cell, Generation, Heap, Revisits, Walked};

/// A walk of more cells than this is worth shortening.
const SHORT: usize = 64;

enum Walk {
    /// With the value, marked if it proved ground, and the ages of the variables that were met.
    Admitted(Cell, Ages),
    Refused,
    TooLong,
}

impl Heap {
    /// Binds an unbound variable to a dereferenced value that is not one, if both checks allow it.
    #[inline(never)]
    pub fn bind_checked(&mut self, variable: Cell, value: Cell) -> bool {
        let checked = match value.as_symbol() {
            _ if value.is_ground() => Some(value),
            Some(symbol) => (symbol.scope() <= variable.scope()).then_some(value),
            None => match self.walk(variable, value, &(0..0), &mut { SHORT }) {
                Walk::Admitted(value, _) => Some(value),
                Walk::Refused => None,
                Walk::TooLong => self.admit_large(variable, value),
            },
        };
        checked.inspect(|&value| self.assign(variable.address(), value)).is_some()
    }

    /// Checks a large value. It is not known which of the three walks is cheapest, so they take turns with a growing
    /// budget. That costs at most a few times as much as the cheapest.
    #[inline(never)]
    fn admit_large(&mut self, variable: Cell, value: Cell) -> Option<Cell> {
        // Skipping cells skips their scope check too, which is safe only if the variable may hold every symbol.
        let may_skip = variable.scope() == self.scope();
        let older = self.generation_of(variable.address()).filter(|_| may_skip);
        let unchanged = self.latest_walk().filter(|earlier| may_skip && !earlier.ages.cover(variable.address()));
        let mut budget = if older.is_some() || unchanged.is_some() { SHORT } else { usize::MAX };
        let (admitted, ages) = loop {
            if let Some(found) = unchanged.and_then(|earlier| self.walk_around(variable, value, earlier, budget)) {
                break found;
            }
            if let Some(value) = older.and_then(|generation| self.walk_young(variable, value, generation, budget)) {
                self.use_generations(budget > SHORT);
                return Some(value);
            }
            budget = budget.saturating_mul(4);
            match self.walk(variable, value, &(0..0), &mut { budget }) {
                Walk::Admitted(value, ages) => break (value, ages),
                Walk::Refused => return None,
                Walk::TooLong => {}
            }
        };
        self.note_walk(admitted.address(), ages);
        Some(admitted)
    }

    /// The addresses of the variables in structures that were older than a generation and have been bound since.
    fn bound_since(&self, generation: Generation) -> impl Iterator<Item = usize> {
        let changes = self.trail[generation.trail..].iter().filter(move |undo| undo.address < generation.height);
        changes.filter(|undo| undo.restores_variable() && undo.old.0 & Cell::CAPTURED != 0).map(|undo| undo.address)
    }

    /// What is left of a budget after going through the changes since a generation.
    fn after_changes(&self, generation: Generation, budget: usize) -> Option<usize> {
        budget.checked_sub((self.trail.len() - generation.trail) / 4)
    }

    /// Checks a value for a variable that is younger than `generation`. Older cells can reach that variable only
    /// through a binding made since, so the walk covers just the younger cells and those bindings.
    fn walk_young(&mut self, variable: Cell, value: Cell, generation: Generation, budget: usize) -> Option<Cell> {
        let (mut budget, old) = (self.after_changes(generation, budget)?, 0..generation.height);
        let bound: smallvec::SmallVec<[Cell; 8]> =
            self.bound_since(generation).map(|address| self.load(address)).collect();
        let mut admit = |root: Cell| match root.is_ref() {
            true => (root.address() != variable.address()).then_some(root),
            false if let Walk::Admitted(root, _) = self.walk(variable, root, &old, &mut budget) => Some(root),
            false => None,
        };
        bound.into_iter().try_for_each(|root| admit(root).map(drop))?;
        admit(value)
    }

    /// Checks a value without entering a subterm that an earlier walk has shown not to hold the variable. Also returns
    /// the ages of the value's variables.
    fn walk_around(&mut self, variable: Cell, value: Cell, earlier: Walked, budget: usize) -> Option<(Cell, Ages)> {
        let mut budget = self.after_changes(earlier.generation, budget)?;
        if self
            .bound_since(earlier.generation)
            .any(|address| earlier.ages.cover(address) && !self.load(address).is_ground())
        {
            return None;
        }
        match self.walk(variable, value, &(earlier.address..earlier.address + 1), &mut budget) {
            Walk::Admitted(value, ages) => Some((value, ages.with(earlier.ages))),
            _ => None,
        }
    }

    /// Walks a value, but for the compounds at some addresses, until it has spent the budget.
    #[inline(always)]
    fn walk(&mut self, variable: Cell, value: Cell, skipped: &Range<usize>, budget: &mut usize) -> Walk {
        let mut ages = Ages::NONE;
        if value.is_ground() || skipped.contains(&value.address()) {
            return Walk::Admitted(value, ages);
        }
        self.spans.clear();
        let mut seen = Revisits::new(self.height());
        let Range { start: mut next, mut end } = self.children(value);
        let mut ground = value.is_compound();
        loop {
            while next < end {
                let Some(left) = budget.checked_sub(1) else { return Walk::TooLong };
                *budget = left;
                let child = self.load(next);
                next += 1;
                if child.is_ground() {
                    continue;
                }
                if child.is_ref() {
                    if child.address() == variable.address() {
                        return Walk::Refused;
                    }
                    ages = ages.with(Ages::of(child));
                    if child.scope() > variable.scope() {
                        self.assign(child.address(), child.with_scope(variable.scope()));
                    }
                } else if let Some(symbol) = child.as_symbol() {
                    if symbol.scope() > variable.scope() {
                        return Walk::Refused;
                    }
                } else if !skipped.contains(&child.address()) && !seen.again(child) {
                    self.spans.push((next, end, ground));
                    let children = self.children(child);
                    (next, end, ground) = (children.start, children.end, child.is_compound());
                    continue;
                }
                ground = false;
            }
            let Some((outer_next, outer_end, outer_ground)) = self.spans.pop() else {
                return Walk::Admitted(if ground { value.grounded() } else { value }, ages);
            };
            if ground {
                self.assign(outer_next - 1, self.load(outer_next - 1).grounded());
            }
            (next, end, ground) = (outer_next, outer_end, outer_ground && ground);
        }
    }
}
