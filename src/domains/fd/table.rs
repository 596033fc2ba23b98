//! Keeps the values that are in some row of a table. Sets of rows are bits, as in Compact-Table (Demeulenaere and
//! others, CP 2016).

use smallvec::{SmallVec, smallvec};

use super::space::{Id, Space, Step};

/// The rows that have one value in a column: the words that are not zero, with their positions.
struct Support {
    value: i64,
    words: SmallVec<[(usize, u64); 1]>,
}

pub(super) struct Table {
    pub rows: Vec<Vec<i64>>,
    /// In order of value.
    columns: Vec<Vec<Support>>,
}

impl Table {
    /// Keeps the rows of this width.
    pub fn new(mut rows: Vec<Vec<i64>>, width: usize) -> Table {
        rows.retain(|row| row.len() == width);
        let column = |position: usize| {
            let mut entries: Vec<(i64, usize)> = rows.iter().map(|row| row[position]).zip(0..).collect();
            entries.sort_unstable();
            let word = |same: &[(i64, usize)]| (same[0].1 / 64, same.iter().map(|entry| 1 << (entry.1 % 64)).sum());
            let support = |same: &[(i64, usize)]| Support {
                value: same[0].0,
                words: same.chunk_by(|left, right| left.1 / 64 == right.1 / 64).map(word).collect(),
            };
            entries.chunk_by(|left, right| left.0 == right.0).map(support).collect()
        };
        Table { columns: (0..width).map(column).collect(), rows }
    }

    pub fn propagate(&self, ids: &[Id], space: &mut Space) -> Step {
        let mut live: SmallVec<[u64; 8]> = smallvec![u64::MAX; self.rows.len().div_ceil(64)];
        let (mut allowed, mut present) = (live.clone(), SmallVec::<[&Support; 64]>::new());
        let mut ends = SmallVec::<[usize; 8]>::new();
        for (&id, column) in ids.iter().zip(&self.columns) {
            let values = space.values(id);
            let later = column[column.partition_point(|support| support.value < values.min)..].iter();
            allowed.fill(0);
            for support in later.take_while(|it| it.value <= values.max).filter(|it| values.contains(it.value)) {
                support.words.iter().for_each(|&(position, word)| allowed[position] |= word);
                present.push(support);
            }
            live.iter_mut().zip(&allowed).for_each(|(live, allowed)| *live &= allowed);
            ends.push(present.len());
        }
        let is_live = |support: &&&Support| support.words.iter().any(|&(position, word)| live[position] & word != 0);
        let mut start = 0;
        for (&id, end) in ids.iter().zip(ends) {
            let own = &present[std::mem::replace(&mut start, end)..end];
            if own.len() as u64 == space.values(id).size() && own.iter().all(|support| is_live(&support)) {
                continue;
            }
            // A variable that comes twice may have lost values since.
            let values = space.values(id).clone();
            let supported = own.iter().filter(is_live).map(|support| support.value);
            space.keep(id, supported.filter(|&value| values.contains(value)))?;
        }
        Ok(())
    }
}
