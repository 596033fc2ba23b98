//! Copies of terms: on the heap, or off it so that they survive backtracking.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Cell, Heap, Tag};

const MAX_KEPT_BUFFER: usize = 1 << 14;

/// A term off the heap. Its root is the first cell, and its pointers are offsets from there.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Stored(Box<[Cell]>);

/// What a copy met on its way.
#[derive(Clone, Copy, Default)]
pub(crate) struct Survey {
    pub attributed: bool,
    pub foreign: bool,
    pub symbols: bool,
    pub variables: bool,
}

impl Stored {
    #[inline(always)]
    pub fn cells(&self) -> &[Cell] {
        &self.0
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.cells())
    }

    /// The cell at an offset, with references to variables left as they are.
    #[inline(always)]
    pub fn at(&self, offset: usize) -> Cell {
        self.0[offset]
    }

    /// The offset of the first argument of a compound in this term.
    #[inline(always)]
    pub fn arguments(compound: Cell) -> usize {
        compound.address() + usize::from(!compound.is_list())
    }
}

impl Heap {
    pub fn store(&mut self, root: Cell) -> (Stored, Survey) {
        let mut copy = std::mem::take(&mut self.copied);
        let survey = self.copy_into(&mut copy, root, None);
        let stored = Stored(copy[..].into());
        self.recycle(copy);
        (stored, survey)
    }

    /// Like `store`, but two terms that differ only in the names of their variables give equal copies.
    pub fn store_canonically(&mut self, root: Cell) -> (Stored, Survey) {
        let (mut stored, survey) = self.store(root);
        if survey.variables || survey.symbols || survey.foreign {
            remark(&mut stored.0, Cell::unmarked);
        }
        (stored, survey)
    }

    /// A copy with fresh variables. It shares what is known to be ground.
    pub fn copy(&mut self, root: Cell) -> (Cell, Survey) {
        let mut copy = std::mem::take(&mut self.copied);
        let survey = self.copy_into(&mut copy, root, Some(self.height()));
        let (base, root) = (self.allocate(copy.len()), copy[0]);
        self.cells.put_all(base, &copy);
        self.recycle(copy);
        (root, survey)
    }

    #[inline(always)]
    fn recycle(&mut self, mut buffer: Vec<Cell>) {
        if buffer.capacity() <= MAX_KEPT_BUFFER {
            buffer.clear();
            self.copied = buffer;
        }
    }

    /// Copies breadth first. With a `base`, the copy is meant for that address on this heap.
    fn copy_into(&mut self, copy: &mut Vec<Cell>, root: Cell, base: Option<usize>) -> Survey {
        let (offset, traits) = base.map_or((0, 0), |base| (base, self.fresh_traits()));
        let mut survey = Survey::default();
        let mut forwarded = SmallVec::<[Cell; 8]>::new();
        // Filled only once the copy has outgrown the heap, which proves that the term has shared parts.
        let mut shared = FxHashMap::<Cell, Cell>::default();
        copy.push(root);
        let mut next = 0;
        while next < copy.len() {
            if copy[next].tag() == Tag::BOX_HEADER {
                next += 1 + copy[next].raw_words();
                continue;
            }
            let cell = self.deref(copy[next]);
            let address = cell.address();
            copy[next] = match cell.tag() {
                Tag::FORWARD => Cell::pointer(traits | Cell::CAPTURED, address),
                Tag::REF => {
                    survey.variables = true;
                    survey.attributed |= cell.is_attributed();
                    forwarded.push(cell);
                    self.cells.put(address, Cell::pointer(Tag::FORWARD, offset + next));
                    Cell::pointer(traits | Cell::CAPTURED, offset + next)
                }
                tag if !cell.is_pointer() || base.is_some() && cell.is_ground() => {
                    survey.symbols |= tag == Tag::SYMBOL;
                    cell
                }
                tag => {
                    survey.foreign |= tag == Tag::FOREIGN;
                    let mut moved = cell.moved_to(offset + copy.len());
                    let fresh = moved;
                    if copy.len() > self.height() {
                        moved = *shared.entry(cell).or_insert(moved);
                    }
                    if moved == fresh {
                        let end = match tag {
                            Tag::BOXED => address + 1 + self.at(address).raw_words(),
                            _ => self.children(cell).end,
                        };
                        copy.extend((address..end).map(|address| self.at(address)));
                    }
                    moved
                }
            };
            next += 1;
        }
        for variable in forwarded {
            self.cells.put(variable.address(), variable);
        }
        if !(survey.variables || survey.symbols || survey.foreign) {
            remark(copy, Cell::grounded);
        }
        survey
    }

    /// Puts a stored term on the heap with fresh variables, and returns the address of its first cell.
    pub fn place(&mut self, stored: &Stored) -> usize {
        let cells = stored.cells();
        let (base, traits) = (self.allocate(cells.len()), self.fresh_traits());
        let mut next = 0;
        while let Some(&cell) = cells.get(next) {
            let mut placed = cell;
            if cell.is_pointer() {
                placed = Cell(cell.0 + ((base as u64) << 32) + if cell.is_ref() { traits } else { 0 });
            } else if cell.tag() == Tag::BOX_HEADER {
                let raw = next + 1..next + 1 + cell.raw_words();
                self.cells.put_all(base + raw.start, &cells[raw]);
                self.cells.put(base + next, cell);
                next += 1 + cell.raw_words();
                continue;
            }
            self.cells.put(base + next, placed);
            next += 1;
        }
        base
    }

    #[inline]
    pub fn restore(&mut self, stored: &Stored) -> Cell {
        if !stored.at(0).is_pointer() {
            return stored.at(0);
        }
        let base = self.place(stored);
        self.at(base)
    }
}

/// Sets or clears the ground mark of each compound.
pub(crate) fn remark(cells: &mut [Cell], mark: impl Fn(Cell) -> Cell) {
    let mut next = 0;
    while let Some(cell) = cells.get_mut(next) {
        if cell.is_compound() {
            *cell = mark(*cell);
        }
        next += 1 + if cell.tag() == Tag::BOX_HEADER { cell.raw_words() } else { 0 };
    }
}
