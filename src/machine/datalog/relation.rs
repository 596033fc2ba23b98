//! A set of rows in one flat array. Rows are only ever appended, so a range of positions is the relation at some time.

use std::ops::Range;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use smallvec::SmallVec;

use crate::machine::Positions;
use crate::term::Cell;

const NONE: u32 = u32::MAX;

pub(super) type Row = SmallVec<[Cell; 4]>;

/// The newest row with some key. Keeping the key's hash saves reading the row to compare or to grow the table.
#[derive(Clone, Copy)]
struct Slot {
    row: u32,
    hash: u32,
}

#[inline]
fn hash(key: impl Iterator<Item = Cell>) -> u32 {
    let mix =
        |hash: u64, value: Cell| (hash ^ value.0 ^ value.0 >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(32);
    key.fold(0, mix) as u32
}

#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

struct Index {
    columns: Positions,
    slots: HashTable<Slot>,
    /// For each row, the one before it with the same key. Empty for the first index, whose keys are unique.
    earlier: Vec<u32>,
}

impl Index {
    fn new(columns: Positions) -> Index {
        Index { columns, slots: HashTable::new(), earlier: Vec::new() }
    }

    /// The slot for a row's key.
    #[inline]
    fn entry(&mut self, row: &[Cell], cells: &[Cell]) -> (Entry<'_, Slot>, u32) {
        let (columns, hash) = (self.columns, hash(self.columns.iter().map(|column| row[column])));
        let is_same = |slot: &Slot| {
            slot.hash == hash && columns.iter().all(|at| cells[slot.row as usize * row.len() + at] == row[at])
        };
        (self.slots.entry(spread(hash), is_same, |slot| spread(slot.hash)), hash)
    }

    fn link(&mut self, position: u32, row: &[Cell], cells: &[Cell]) {
        let (entry, hash) = self.entry(row, cells);
        let earlier = std::mem::replace(&mut entry.or_insert(Slot { row: NONE, hash }).into_mut().row, position);
        self.earlier.push(earlier);
    }
}

/// How to find the rows with some key: by the index at a position, or else by looking at all.
pub(super) type Access = Option<usize>;

/// How far a search has come.
pub(super) struct Walk {
    access: Access,
    next: u32,
    range: Range<usize>,
}

pub(super) struct Relation {
    arity: usize,
    cells: Vec<Cell>,
    length: usize,
    /// The first is on all columns but the one with a mode.
    indexes: Vec<Index>,
    /// The column whose value a better one replaces, and how that compares with it.
    pub mode: Option<(usize, std::cmp::Ordering)>,
    /// With a mode, whether each row has been replaced.
    is_replaced: Vec<bool>,
}

impl Relation {
    pub fn new(arity: usize, mode: Option<(usize, std::cmp::Ordering)>) -> Relation {
        let unique = Positions::new((0..arity).map(|column| mode.is_none_or(|mode| mode.0 != column)));
        Relation {
            arity,
            cells: Vec::new(),
            length: 0,
            indexes: vec![Index::new(unique)],
            mode,
            is_replaced: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.length
    }

    /// The number of rows that have not been replaced.
    pub fn count(&self) -> usize {
        self.indexes[0].slots.len()
    }

    pub fn bytes(&self) -> usize {
        let index = |index: &Index| index.slots.allocation_size() + index.earlier.capacity() * size_of::<u32>();
        self.cells.capacity() * size_of::<Cell>() + self.indexes.iter().map(index).sum::<usize>()
    }

    #[inline]
    pub fn row(&self, position: usize) -> &[Cell] {
        &self.cells[position * self.arity..][..self.arity]
    }

    /// Adds a row unless there is one with the same unique columns. That is replaced only if `is_better` says so of it.
    #[inline]
    pub fn insert(&mut self, row: &[Cell], is_better: impl FnOnce(&[Cell]) -> bool) {
        let position = self.length as u32;
        match self.indexes[0].entry(row, &self.cells) {
            (Entry::Vacant(vacant), hash) => _ = vacant.insert(Slot { row: position, hash }),
            (Entry::Occupied(mut slot), _) => {
                let old = slot.get().row as usize;
                if !is_better(&self.cells[old * self.arity..][..self.arity]) {
                    return;
                }
                (slot.get_mut().row, self.is_replaced[old]) = (position, true);
            }
        }
        self.is_replaced.extend(self.mode.map(|_| false));
        self.cells.extend_from_slice(row);
        self.length += 1;
        self.indexes[1..].iter_mut().for_each(|index| index.link(position, row, &self.cells));
    }

    /// The way to look rows up by some columns. This makes the index if need be.
    pub fn access(&mut self, columns: Positions) -> Access {
        (!columns.is_empty()).then(|| {
            self.indexes.iter().position(|index| index.columns == columns).unwrap_or_else(|| {
                let mut index = Index::new(columns);
                (0..self.length).for_each(|position| index.link(position as u32, self.row(position), &self.cells));
                self.indexes.push(index);
                self.indexes.len() - 1
            })
        })
    }

    /// How many rows agree in some columns, on average.
    pub fn rows_per_key(&mut self, columns: Positions) -> usize {
        let keys = self.access(columns).map_or(1, |index| self.indexes[index].slots.len());
        self.count().div_ceil(keys.max(1))
    }

    /// Starts on the rows in a range that have a key.
    #[inline]
    pub fn walk(&self, access: Access, key: &[Cell], range: Range<usize>) -> Walk {
        let newest = |index: &Index| {
            let hash = hash(key.iter().copied());
            let has_key = |row: &[Cell]| index.columns.iter().zip(key).all(|(column, &value)| row[column] == value);
            let slot = index.slots.find(spread(hash), |slot| slot.hash == hash && has_key(self.row(slot.row as usize)));
            slot.map_or(NONE, |slot| slot.row)
        };
        Walk { access, next: access.map_or(NONE, |index| newest(&self.indexes[index])), range }
    }

    #[inline]
    pub fn next(&self, walk: &mut Walk) -> Option<usize> {
        loop {
            let position = match walk.access {
                None => walk.range.next()?,
                Some(_) if walk.next == NONE || (walk.next as usize) < walk.range.start => return None,
                Some(index) => {
                    let position = walk.next as usize;
                    walk.next = self.indexes[index].earlier.get(position).copied().unwrap_or(NONE);
                    position
                }
            };
            if position < walk.range.end && self.is_replaced.get(position) != Some(&true) {
                return Some(position);
            }
        }
    }
}
