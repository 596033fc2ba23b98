//! The occurs check and the scope check, in one walk that also remembers which subterms are ground.
//!
//! A walk over a large term starts a [generation](crate::term::Generation). Older cells can reach a newer variable only
//! through a binding on the trail, so later walks skip them, and a term that keeps growing is not walked again and again.

use crate::term::{Cell, Generation, Heap, Revisits};

/// A walk of more cells than this is worth shortening.
const SHORT: usize = 64;

enum Walk {
    /// With the value, marked if it proved ground.
    Admitted(Cell),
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
            None => match self.walk(variable, value, 0, &mut { SHORT }) {
                Walk::Admitted(value) => Some(value),
                Walk::Refused => None,
                Walk::TooLong => self.admit_large(variable, value),
            },
        };
        checked.inspect(|&value| self.assign(variable.address(), value)).is_some()
    }

    /// Gives the two kinds of walk turns of growing length, so that it takes a few times the shorter at most.
    #[inline(never)]
    fn admit_large(&mut self, variable: Cell, value: Cell) -> Option<Cell> {
        // The newest scope admits whatever the skipped cells hold.
        let generation = self.generation_of(variable.address()).filter(|_| variable.scope() == self.scope());
        let mut budget = if generation.is_some() { SHORT } else { usize::MAX };
        let admitted = loop {
            if let Some(value) = generation.and_then(|own| self.walk_young(variable, value, own, budget)) {
                break Some(value);
            }
            budget = budget.saturating_mul(4);
            match self.walk(variable, value, 0, &mut { budget }) {
                Walk::Admitted(value) => break Some(value),
                Walk::Refused => break None,
                Walk::TooLong => {}
            }
        };
        self.use_generations(budget > SHORT);
        admitted
    }

    /// The value, if neither its young cells nor those that old variables have been bound to hold the variable.
    fn walk_young(&mut self, variable: Cell, value: Cell, generation: Generation, budget: usize) -> Option<Cell> {
        let changes = generation.trail..self.trail.len();
        let mut budget = budget.checked_sub(changes.len() / 4)?;
        for position in changes {
            let undo = self.trail.at(position);
            if undo.address < generation.height && undo.restores_variable() && undo.old.0 & Cell::CAPTURED != 0 {
                let bound = self.load(undo.address);
                let is_clear = match bound.is_ref() {
                    true => bound.address() != variable.address(),
                    false => matches!(self.walk(variable, bound, generation.height, &mut budget), Walk::Admitted(_)),
                };
                is_clear.then_some(())?;
            }
        }
        if let Walk::Admitted(value) = self.walk(variable, value, generation.height, &mut budget) {
            Some(value)
        } else {
            None
        }
    }

    /// Walks the parts of a value that stand at or above `floor`, until it has spent the budget.
    #[inline(always)]
    fn walk(&mut self, variable: Cell, value: Cell, floor: usize, budget: &mut usize) -> Walk {
        if value.is_ground() || value.address() < floor {
            return Walk::Admitted(value);
        }
        self.spans.clear();
        let mut seen = Revisits::new(self.height());
        let std::ops::Range { start: mut next, mut end } = self.children(value);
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
                    if child.scope() > variable.scope() {
                        self.assign(child.address(), child.with_scope(variable.scope()));
                    }
                } else if let Some(symbol) = child.as_symbol() {
                    if symbol.scope() > variable.scope() {
                        return Walk::Refused;
                    }
                } else if child.address() >= floor && !seen.again(child) {
                    self.spans.push((next, end, ground));
                    let children = self.children(child);
                    (next, end, ground) = (children.start, children.end, child.is_compound());
                    continue;
                }
                ground = false;
            }
            let Some((outer_next, outer_end, outer_ground)) = self.spans.pop() else {
                return Walk::Admitted(if ground { value.grounded() } else { value });
            };
            if ground {
                self.assign(outer_next - 1, self.load(outer_next - 1).grounded());
            }
            (next, end, ground) = (outer_next, outer_end, outer_ground && ground);
        }
    }
}
