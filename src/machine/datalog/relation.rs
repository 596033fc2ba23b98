//! A set of rows in one flat array. Rows are only ever appended, so a range of positions is the relation at some time.

use std::hint::black_box;
use std::ops::Range;

use smallvec::SmallVec;

use super::index::{Index, NONE, hash};
use crate::machine::Positions;
use crate::term::Cell;

pub(super) type Row = SmallVec<[Cell; 4]>;

/// How many rows are inserted together, so that their waits for memory overlap.
pub(super) const BATCH: usize = 64;
/// A relation with fewer rows is in the cache anyway.
const CACHED_ROWS: usize = 1 << 14;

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
        self.indexes[0].keys
    }

    pub fn bytes(&self) -> usize {
        self.cells.capacity() * size_of::<Cell>() + self.indexes.iter().map(Index::bytes).sum::<usize>()
    }

    #[inline]
    pub fn row(&self, position: usize) -> &[Cell] {
        &self.cells[position * self.arity..][..self.arity]
    }

    /// Adds a row unless there is one with the same unique columns.
    pub fn insert(&mut self, row: &[Cell]) {
        self.insert_hashed(row, self.indexes[0].hash_of(row), |_, _| false);
    }

    /// Adds `count` rows, which is at most `BATCH`. One replaces an old one with the same unique columns only if
    /// `is_better(new, old)`.
    pub fn insert_all(&mut self, rows: &[Cell], count: usize, mut is_better: impl FnMut(&[Cell], &[Cell]) -> bool) {
        let (arity, mut hashes) = (self.arity, [0; BATCH]);
        let (row, hashes) = (|position: usize| &rows[position * arity..][..arity], &mut hashes[..count]);
        hashes.iter_mut().enumerate().for_each(|(position, hash)| *hash = self.indexes[0].hash_of(row(position)));
        if self.length > CACHED_ROWS {
            self.fetch(hashes);
        }
        for (position, &hash) in hashes.iter().enumerate() {
            self.insert_hashed(row(position), hash, &mut is_better);
        }
    }

    /// Brings the slots and then the rows for some hashes into the cache. No read in a loop waits for another.
    fn fetch(&self, hashes: &[u32]) {
        let (index, mut rows) = (&self.indexes[0], [NONE; BATCH]);
        black_box(hashes.iter().fold(0, |sum, &hash| sum ^ index.first_guess(hash)));
        rows.iter_mut().zip(hashes).for_each(|(row, &hash)| *row = index.find(hash, |_| true).1);
        let last = self.length - 1;
        black_box(rows.iter().fold(0, |sum, &row| sum ^ self.cells[last.min(row as usize) * self.arity].0));
    }

    #[inline]
    fn insert_hashed(&mut self, row: &[Cell], hash: u32, is_better: impl FnOnce(&[Cell], &[Cell]) -> bool) {
        let (slot, old) = self.indexes[0].find_like(hash, row, &self.cells);
        if old != NONE {
            if !is_better(row, self.row(old as usize)) {
                return;
            }
            self.is_replaced[old as usize] = true;
        }
        self.indexes[0].put(slot, hash, self.length as u32);
        self.is_replaced.extend(self.mode.map(|_| false));
        self.cells.extend_from_slice(row);
        self.length += 1;
        self.indexes[1..].iter_mut().for_each(|index| index.link(row, &self.cells));
    }

    /// The way to look rows up by some columns. This makes the index if need be.
    pub fn access(&mut self, columns: Positions) -> Access {
        (!columns.is_empty()).then(|| {
            self.indexes.iter().position(|index| index.columns == columns).unwrap_or_else(|| {
                let mut index = Index::new(columns);
                (0..self.length).for_each(|position| index.link(self.row(position), &self.cells));
                self.indexes.push(index);
                self.indexes.len() - 1
            })
        })
    }

    /// How many rows agree in some columns, on average.
    pub fn rows_per_key(&mut self, columns: Positions) -> usize {
        let keys = self.access(columns).map_or(1, |index| self.indexes[index].keys);
        self.count().div_ceil(keys.max(1))
    }

    /// Starts on the rows in a range that have a key.
    #[inline]
    pub fn walk(&self, access: Access, key: &[Cell], range: Range<usize>) -> Walk {
        let newest = |index: &Index| {
            let has_key = |row: &[Cell]| index.columns.iter().zip(key).all(|(column, &value)| row[column] == value);
            index.find(hash(key.iter().copied()), |row| has_key(self.row(row))).1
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
