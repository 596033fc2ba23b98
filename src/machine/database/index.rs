//! An index of a table: chains of the clauses whose heads agree in some respect.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;

use super::table::Clause;
use crate::term::{Cell, Heap, Stored};

pub(super) const NONE: u32 = u32::MAX;
/// How far into an argument an index may look.
pub(super) const MAX_DEPTH: usize = 4;
const MAX_HASHED: usize = 256;

/// Positions of arguments, from zero.
pub(super) type Path = SmallVec<[u32; MAX_DEPTH]>;

/// What an index looks at.
#[derive(PartialEq)]
pub(super) enum Probe {
    Nothing,
    /// The constant or functor that is reached by going into one argument after another.
    Functor(Path),
    /// All of each of these arguments.
    Whole(Path),
}

/// A hash of a term's first `MAX_HASHED` nodes, or `None` if one of them is a variable.
pub(super) fn whole_key(root: Cell, cells: &[Cell], deref: impl Fn(Cell) -> Cell) -> Option<Cell> {
    let (mut pending, mut hasher) = (SmallVec::<[Cell; 16]>::from_slice(&[root]), FxHasher::default());
    for _ in 0..MAX_HASHED {
        let Some(cell) = pending.pop().map(&deref) else { break };
        let key = cell.key_in(cells)?;
        key.hash(&mut hasher);
        if cell.is_compound() {
            pending.extend(cells[Stored::arguments(cell)..][..key.arity().min(MAX_HASHED)].iter().rev().copied());
        }
    }
    Some(Cell(hasher.finish()))
}

fn combine(earlier: Cell, key: Cell) -> Cell {
    Cell(earlier.0.wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29) ^ key.0)
}

impl Probe {
    /// The probe for all of a call's ground arguments, with the call's key, if it has several.
    pub fn together(args: &[Cell], heap: &Heap) -> Option<(Probe, Cell)> {
        let (mut positions, mut combined) = (Path::new(), None);
        for (position, &argument) in (0..).zip(args) {
            if let Some(key) = whole_key(argument, &heap.cells, |cell| heap.deref(cell)) {
                positions.push(position);
                combined = Some(combined.map_or(key, |earlier| combine(earlier, key)));
            }
        }
        combined.filter(|_| positions.len() > 1).map(|key| (Probe::Whole(positions), key))
    }

    /// `None` if the clause may match any key.
    fn key(&self, clause: &Clause) -> Option<Cell> {
        let cells = clause.term.cells();
        let argument = |compound: Cell, &position: &u32| {
            let arity = compound.key_in(cells).filter(|_| compound.is_compound())?.arity();
            Some(position as usize).filter(|&at| at < arity).map(|at| cells[Stored::arguments(compound) + at])
        };
        match self {
            Probe::Nothing => None,
            Probe::Functor(path) => path.iter().try_fold(clause.head(), argument)?.key_in(cells),
            Probe::Whole(positions) => {
                let mut keys = positions.iter().map(|at| whole_key(argument(clause.head(), at)?, cells, |cell| cell));
                let first = keys.next()??;
                keys.try_fold(first, |earlier, key| Some(combine(earlier, key?)))
            }
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Chain {
    pub first: u32,
    last: u32,
    /// Counts erased clauses too, until they are skipped.
    pub length: u32,
}

const EMPTY: Chain = Chain { first: NONE, last: NONE, length: 0 };

pub(super) struct Index {
    pub probe: Probe,
    /// By digest. Keys that collide share a chain, and matching tells them apart.
    chains: FxHashMap<u32, Chain>,
    /// The clauses that match any key.
    pub open: Chain,
    pub next: Vec<u32>,
}

#[inline(always)]
fn digest(key: Cell) -> u32 {
    (key.0.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
}

impl Index {
    pub fn new(probe: Probe) -> Index {
        Index { probe, chains: FxHashMap::default(), open: EMPTY, next: Vec::new() }
    }

    pub fn insert(&mut self, slot: u32, clause: &Clause, in_front: bool) {
        let chain =
            self.probe.key(clause).map_or(&mut self.open, |key| self.chains.entry(digest(key)).or_insert(EMPTY));
        while self.next.len() <= slot as usize {
            self.next.push(NONE);
        }
        if chain.first == NONE {
            (chain.first, chain.last) = (slot, slot);
        } else if in_front {
            self.next[slot as usize] = std::mem::replace(&mut chain.first, slot);
        } else {
            self.next[std::mem::replace(&mut chain.last, slot) as usize] = slot;
        }
        chain.length += 1;
    }

    /// The chains to walk for a key, with the erased clauses at their fronts dropped.
    #[inline(always)]
    pub fn chains_for(&mut self, key: Option<Cell>, clauses: &[Rc<Clause>]) -> [Chain; 2] {
        let trimmed = |chain: &mut Chain| {
            while chain.first != NONE && clauses[chain.first as usize].is_erased() {
                (chain.first, chain.length) = (self.next[chain.first as usize], chain.length - 1);
            }
            *chain
        };
        [key.and_then(|key| self.chains.get_mut(&digest(key))).map_or(EMPTY, trimmed), trimmed(&mut self.open)]
    }
}
