//! A hash index on some columns of a relation's rows.
//!
//! It probes one flat array, so the memory that a key will need is known from its hash alone and can be fetched ahead.
//! A general hash table offers no way to do that, and a large relation spends most of its time waiting for memory.

use crate::machine::Positions;
use crate::term::Cell;

pub(super) const NONE: u32 = u32::MAX;

/// The newest row with some key. Keeping the key's hash saves reading the row to compare or to grow the table.
#[derive(Clone, Copy)]
struct Slot {
    row: u32,
    hash: u32,
}

const EMPTY: Slot = Slot { row: NONE, hash: 0 };

#[inline]
pub(super) fn hash(key: impl Iterator<Item = Cell>) -> u32 {
    let mix = |hash: u64, value: Cell| {
        let product = u128::from(hash ^ value.0) * 0x9E37_79B9_7F4A_7C15;
        (product >> 64) as u64 ^ product as u64
    };
    (key.fold(0, mix).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
}

pub(super) struct Index {
    pub columns: Positions,
    /// A power of two of them, at most three quarters full. They are about in the order of their hashes, so growing
    /// reads and writes memory in sequence.
    slots: Vec<Slot>,
    pub keys: usize,
    /// For each row, the one before it with the same key. Empty for a relation's first index, whose keys are unique.
    pub earlier: Vec<u32>,
}

impl Index {
    pub fn new(columns: Positions) -> Index {
        Index { columns, slots: vec![EMPTY; 4], keys: 0, earlier: Vec::new() }
    }

    pub fn bytes(&self) -> usize {
        self.slots.len() * size_of::<Slot>() + self.earlier.capacity() * size_of::<u32>()
    }

    #[inline]
    pub fn hash_of(&self, row: &[Cell]) -> u32 {
        hash(self.columns.iter().map(|column| row[column]))
    }

    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize
    }

    /// The row in the first slot that a search for a hash reads.
    #[inline]
    pub fn first_guess(&self, hash: u32) -> u32 {
        self.slots[self.home(hash)].row
    }

    /// The slot of the newest row that has a key, and that row. If there is none, a free slot and `NONE`.
    #[inline]
    pub fn find(&self, hash: u32, has_key: impl Fn(usize) -> bool) -> (usize, u32) {
        let mut at = self.home(hash);
        loop {
            let slot = self.slots[at];
            if slot.row == NONE || slot.hash == hash && has_key(slot.row as usize) {
                return (at, slot.row);
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
    }

    /// Like `find`, for the key of a row. `cells` are the relation's.
    #[inline]
    pub fn find_like(&self, hash: u32, row: &[Cell], cells: &[Cell]) -> (usize, u32) {
        self.find(hash, |other| self.columns.iter().all(|column| cells[other * row.len() + column] == row[column]))
    }

    /// Puts a row in the slot that has just been found for it.
    #[inline]
    pub fn put(&mut self, at: usize, hash: u32, row: u32) {
        self.keys += usize::from(self.slots[at].row == NONE);
        self.slots[at] = Slot { row, hash };
        if 4 * self.keys > 3 * self.slots.len() {
            self.grow();
        }
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![EMPTY; 2 * self.slots.len()];
        for slot in std::mem::replace(&mut self.slots, larger).into_iter().filter(|slot| slot.row != NONE) {
            let (at, _) = self.find(slot.hash, |_| false);
            self.slots[at] = slot;
        }
    }

    /// Adds the relation's next row, whose key need not be new.
    pub fn link(&mut self, row: &[Cell], cells: &[Cell]) {
        let hash = self.hash_of(row);
        let (at, earlier) = self.find_like(hash, row, cells);
        self.put(at, hash, self.earlier.len() as u32);
        self.earlier.push(earlier);
    }
}
