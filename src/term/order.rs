//! The standard order of terms.

use std::cmp::Ordering;

use super::{Cell, Heap, Number, Revisits, Tag, View};

impl Heap {
    /// Variables come first, then numbers, strings, atoms, symbols, compounds and foreign terms.
    #[inline]
    pub fn compare(&self, left: Cell, right: Cell) -> Ordering {
        self.compare_noting(left, right).0
    }

    /// Also tells whether the order was decided at a place that a solver may know more about.
    #[inline]
    pub fn compare_noting(&self, left: Cell, right: Cell) -> (Ordering, bool) {
        let (left, right) = (self.deref(left), self.deref(right));
        match () {
            () if left.both_small(right) => (left.order(right), false),
            () if left.is_atom() && right.is_atom() => (left.name().as_str().cmp(right.name().as_str()), false),
            () => self.compare_deeply(left, right),
        }
    }

    /// Whether two different dereferenced cells are identical terms, if that shows within `depth` levels and no
    /// solver has a say.
    #[inline(always)]
    pub fn plainly_identical(&self, left: Cell, right: Cell, depth: u32) -> Option<bool> {
        let is_plain = |cell: Cell| {
            cell.is_compound() || cell.is_atom() || cell.is_small() || cell.is_ref() && !cell.is_attributed()
        };
        if !(left.is_compound() && right.is_compound()) {
            return (is_plain(left) && is_plain(right)).then_some(false);
        }
        if left.is_list() != right.is_list() || left.is_struct() && self.at(left.address()) != self.at(right.address())
        {
            return Some(false);
        }
        self.identical_arguments(left, right, depth)
    }

    fn identical_arguments(&self, left: Cell, right: Cell, depth: u32) -> Option<bool> {
        let shift = right.address().wrapping_sub(left.address());
        for address in self.children(left) {
            let (left, right) = (self.load(address), self.load(address.wrapping_add(shift)));
            if left != right && !self.plainly_identical(left, right, depth.checked_sub(1)?)? {
                return Some(false);
            }
        }
        Some(true)
    }

    fn compare_deeply(&self, mut left: Cell, mut right: Cell) -> (Ordering, bool) {
        let mut met_foreign = false;
        let mut pending = smallvec::SmallVec::<[(Cell, Cell); 8]>::new();
        let mut seen = Revisits::new(self.height());
        loop {
            if left != right {
                let order = self.compare_roots(left, right);
                met_foreign |= left.tag() == Tag::FOREIGN;
                if order.is_ne() {
                    return (order, met_foreign || left.needs_solver() || right.needs_solver());
                }
                let children = self.children(left);
                if !children.is_empty() && !seen.again((left, right)) {
                    pending.extend(children.zip(self.children(right)).rev().map(|(l, r)| (self.at(l), self.at(r))));
                }
            }
            let Some(next) = pending.pop() else { return (Ordering::Equal, false) };
            (left, right) = (self.deref(next.0), self.deref(next.1));
        }
    }

    #[inline(always)]
    fn compare_roots(&self, left: Cell, right: Cell) -> Ordering {
        match (self.view(left), self.view(right)) {
            (View::Int(l), View::Int(r)) => l.cmp(&r),
            (View::Atom(l), View::Atom(r)) => l.as_str().cmp(r.as_str()),
            (View::Compound(l, m, _), View::Compound(r, n, _)) => {
                m.cmp(&n).then_with(|| if l == r { Ordering::Equal } else { l.as_str().cmp(r.as_str()) })
            }
            (View::Var, View::Var) => left.address().cmp(&right.address()),
            (View::Symbol(l), View::Symbol(r)) => l.cmp(&r),
            _ => self.rank(left).cmp(&self.rank(right)).then_with(|| self.compare_boxed(left, right)),
        }
    }

    fn compare_boxed(&self, left: Cell, right: Cell) -> Ordering {
        let (Some(left_number), Some(right_number)) = (self.as_number(left), self.as_number(right)) else {
            return self.as_string(left).cmp(&self.as_string(right));
        };
        let is_exact = |number: &Number| !matches!(number, Number::Float(_));
        match (&left_number, &right_number) {
            (Number::Float(l), Number::Float(r)) => r.is_nan().cmp(&l.is_nan()).then(l.total_cmp(r)),
            (l, r) => l.compare(r).unwrap_or(Ordering::Equal).then(is_exact(l).cmp(&is_exact(r))),
        }
    }

    fn rank(&self, cell: Cell) -> u8 {
        match cell.tag() {
            Tag::REF => 0,
            Tag::BOXED if self.is_string(cell) => 2,
            Tag::INT | Tag::BOXED => 1,
            Tag::ATOM => 3,
            Tag::SYMBOL => 4,
            Tag::FOREIGN => 6,
            _ => 5,
        }
    }
}
