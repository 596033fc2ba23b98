//! The occurs check and the scope check, in one walk that also remembers which subterms are ground.

use crate::term::{Cell, Heap, Revisits};

impl Heap {
    /// Binds an unbound variable to a dereferenced value that is not one, if both checks allow it.
    #[inline(never)]
    pub fn bind_checked(&mut self, variable: Cell, value: Cell) -> bool {
        let checked = if value.is_ground() { Some(value) } else { self.admit(variable, value) };
        checked.inspect(|&value| self.assign(variable.address(), value)).is_some()
    }

    /// The value, marked if it proves ground, or `None` if the variable can't hold it.
    fn admit(&mut self, variable: Cell, value: Cell) -> Option<Cell> {
        if let Some(symbol) = value.as_symbol() {
            return (symbol.scope() <= variable.scope()).then_some(value);
        }
        self.spans.clear();
        let mut seen = Revisits::new(self.height());
        let std::ops::Range { start: mut next, mut end } = self.children(value);
        let mut ground = value.is_compound();
        loop {
            while next < end {
                let child = self.load(next);
                next += 1;
                if child.is_ground() {
                    continue;
                }
                if child.is_ref() {
                    if child.address() == variable.address() {
                        return None;
                    }
                    if child.scope() > variable.scope() {
                        self.assign(child.address(), child.with_scope(variable.scope()));
                    }
                } else if let Some(symbol) = child.as_symbol() {
                    if symbol.scope() > variable.scope() {
                        return None;
                    }
                } else if !seen.again(child) {
                    self.spans.push((next, end, ground));
                    let children = self.children(child);
                    (next, end, ground) = (children.start, children.end, child.is_compound());
                    continue;
                }
                ground = false;
            }
            let Some((outer_next, outer_end, outer_ground)) = self.spans.pop() else {
                return Some(if ground { value.grounded() } else { value });
            };
            if ground {
                self.assign(outer_next - 1, self.load(outer_next - 1).grounded());
            }
            (next, end, ground) = (outer_next, outer_end, outer_ground && ground);
        }
    }
}
