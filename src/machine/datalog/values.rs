//! A value in a row is one word: an atom, a small integer, or the number of another ground term.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::term::{Cell, Heap, Stored, Tag};

#[derive(Default)]
pub(super) struct Values {
    terms: IndexSet<Stored, FxBuildHasher>,
    pub bytes: usize,
}

impl Values {
    /// The value for a dereferenced term. `None` unless it is ground, and equal to no term but itself.
    #[inline]
    pub fn intern(&mut self, term: Cell, heap: &mut Heap) -> Option<Cell> {
        if term.is_atom() || term.is_small() {
            return Some(term);
        }
        let (stored, survey) = heap.store(term);
        // A number that a solver has typed equals the plain one.
        let may_be_typed = !heap.number_types.is_empty() && stored.cells().iter().any(|it| it.tag() == Tag::BOX_HEADER);
        if survey.variables || survey.symbols || survey.foreign || may_be_typed {
            return None;
        }
        let bytes = 48 + stored.bytes();
        let (number, is_new) = self.terms.insert_full(stored);
        self.bytes += if is_new { bytes } else { 0 };
        Some(Cell::pointer(Tag::BOXED, number))
    }

    #[inline]
    pub fn on_heap(&self, value: Cell, heap: &mut Heap) -> Cell {
        if value.is_pointer() { heap.restore(&self.terms[value.address()]) } else { value }
    }
}
