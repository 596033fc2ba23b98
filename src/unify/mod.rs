//! The term domain: unification with the occurs and scope checks, and disequality.

mod checks;
mod solver;

pub(crate) use solver::{TERM, domain};

use crate::term::{Cell, Heap, Revisits, Tag};

impl Heap {
    /// Unifies two terms. Equations that only a solver can decide are left in `deferred`.
    #[inline(always)]
    pub fn unify(&mut self, left: Cell, right: Cell) -> bool {
        let (left, right) = (self.deref(left), self.deref(right));
        if left == right {
            return true;
        }
        if left.is_compound() && right.is_compound() {
            return self.unify_compounds(left, right);
        }
        self.unify_simple(left, right)
    }

    /// Unifies two different dereferenced cells that are not both compounds.
    #[inline(always)]
    fn unify_simple(&mut self, left: Cell, right: Cell) -> bool {
        match (left.is_ref(), right.is_ref()) {
            (true, true) => self.unify_variables(left, right),
            (true, false) => self.bind(left, right),
            (false, true) => self.bind(right, left),
            (false, false) if !(left.is_pointer() || right.is_pointer()) && left.is_ground() && right.is_ground() => {
                false
            }
            (false, false) => self.unify_unusual(left, right),
        }
    }

    #[inline(never)]
    fn unify_unusual(&mut self, left: Cell, right: Cell) -> bool {
        if left.is_interpreted() || right.is_interpreted() {
            return self.defer(left, right);
        }
        match (left.tag(), right.tag()) {
            (Tag::BOXED, _) => self.box_unifies(left, right),
            (_, Tag::BOXED) => self.box_unifies(right, left),
            _ => false,
        }
    }

    #[inline(never)]
    fn unify_compounds(&mut self, mut left: Cell, mut right: Cell) -> bool {
        self.pairs.clear();
        let mut seen = Revisits::new(self.height());
        loop {
            if left.is_list() != right.is_list()
                || left.is_struct() && self.at(left.address()) != self.at(right.address())
            {
                return false;
            }
            let mut next = None;
            if left.address() != right.address() && !seen.again((left, right)) {
                let shift = right.address().wrapping_sub(left.address());
                for address in self.children(left) {
                    let (left, right) = (self.load(address), self.load(address.wrapping_add(shift)));
                    if left == right {
                        continue;
                    }
                    if !(left.is_compound() && right.is_compound()) {
                        if !self.unify_simple(left, right) {
                            return false;
                        }
                    } else if next.is_none() {
                        next = Some((left, right));
                    } else {
                        self.pairs.push((left, right));
                    }
                }
            }
            let Some(pair) = next.or_else(|| self.pairs.pop()) else { return true };
            (left, right) = pair;
        }
    }

    /// Binds an unbound variable to a dereferenced value that is not one.
    #[inline(always)]
    pub fn bind(&mut self, variable: Cell, value: Cell) -> bool {
        // A variable that is in no structure can't occur in the value, and the newest scope admits every symbol.
        if variable.traits() == self.fresh_traits() || value.is_ground() && !variable.is_attributed() {
            self.assign(variable.address(), value);
            return true;
        }
        self.bind_with_care(variable, value)
    }

    #[inline(never)]
    fn bind_with_care(&mut self, variable: Cell, value: Cell) -> bool {
        if variable.is_attributed() {
            return self.defer(variable, value);
        }
        // The occurs or scope check refused the binding, but a solver may still equate the two.
        self.bind_checked(variable, value) || value.is_interpreted() && self.defer(variable, value)
    }

    #[inline(never)]
    fn unify_variables(&mut self, left: Cell, right: Cell) -> bool {
        match (left.is_attributed(), right.is_attributed()) {
            (true, true) => return self.defer(left, right),
            (true, false) => self.alias(right, left),
            (false, true) => self.alias(left, right),
            (false, false) if left.address() < right.address() => self.alias(right, left),
            (false, false) => self.alias(left, right),
        }
        true
    }

    /// Binds one unbound variable to another, which inherits its capture and the stricter scope.
    pub fn alias(&mut self, variable: Cell, target: Cell) {
        let mut target = Cell(target.0 | variable.0 & Cell::CAPTURED);
        self.cells.put(target.address(), target);
        if variable.scope() < target.scope() {
            target = target.with_scope(variable.scope());
            self.assign(target.address(), target);
        }
        self.assign(variable.address(), target);
    }

    #[cold]
    fn defer(&mut self, left: Cell, right: Cell) -> bool {
        self.deferred.push((left, right));
        true
    }
}
