//! A predicate's clauses, with indexes that are built when a call first needs them.
//!
//! Clauses are only ever appended to a table, and erased ones stay in place. A call therefore sees the table as it
//! was by remembering its length and the generation. A table with many erased clauses is replaced, not changed.

use std::cell::{Cell as Mutable, RefCell};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHasher};

use crate::machine::code::Code;
use crate::machine::source::Place;
use crate::term::{Atom, Cell, Heap, Stored, Tag};

pub(super) const NONE: u32 = u32::MAX;
/// A table this small is scanned.
const MAX_UNINDEXED: usize = 8;
/// An index that leaves no more clauses than this is good enough to look no further.
const GOOD_ENOUGH: u32 = 4;
/// How far into an argument an index may look.
const MAX_DEPTH: usize = 4;

/// As the last step of an index's path, says that the key is a hash of the term there, not just its functor.
const WHOLE: u32 = u32::MAX;
const MAX_HASHED: usize = 256;

/// A hash of a term's first `MAX_HASHED` nodes, or `None` if one of them is a variable.
fn whole_key(root: Cell, cells: &[Cell], deref: impl Fn(Cell) -> Cell) -> Option<Cell> {
    let (mut pending, mut hasher) = (smallvec::SmallVec::<[Cell; 16]>::from_slice(&[root]), FxHasher::default());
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

pub(crate) struct Clause {
    /// The head, or `Head :- Body` for a rule.
    pub term: Stored,
    kind: Kind,
    /// The generation at which it was erased.
    pub(super) erased: Mutable<u64>,
}

/// Facts come by the million, so they carry nothing that only rules need.
enum Kind {
    Fact(Option<Place>),
    Rule(Box<Rule>),
}

struct Rule {
    place: Option<Place>,
    code: RefCell<Option<Rc<Code>>>,
}

impl Clause {
    pub fn new(term: Stored, is_rule: bool, place: Option<Place>) -> Clause {
        let kind =
            if is_rule { Kind::Rule(Box::new(Rule { place, code: RefCell::default() })) } else { Kind::Fact(place) };
        Clause { term, kind, erased: Mutable::new(u64::MAX) }
    }

    pub fn place(&self) -> Option<Place> {
        match &self.kind {
            Kind::Fact(place) => *place,
            Kind::Rule(rule) => rule.place,
        }
    }

    /// Where a rule keeps its code once it has run on its own.
    #[inline(always)]
    pub(in crate::machine) fn code(&self) -> Option<&RefCell<Option<Rc<Code>>>> {
        if let Kind::Rule(rule) = &self.kind { Some(&rule.code) } else { None }
    }

    #[inline(always)]
    pub fn is_rule(&self) -> bool {
        self.code().is_some()
    }

    pub(super) fn is_erased(&self) -> bool {
        self.erased.get() != u64::MAX
    }

    pub(in crate::machine) fn bytes(&self) -> usize {
        size_of::<Clause>() + 48 + size_of_val(self.term.cells())
    }

    #[inline(always)]
    pub(in crate::machine) fn head(&self) -> Cell {
        if self.is_rule() { self.term.at(2) } else { self.term.at(0) }
    }

    /// The domain whose atom is the whole body.
    pub(in crate::machine) fn posts_to(&self) -> Option<Atom> {
        let body = self.is_rule().then(|| self.term.at(3)).filter(|body| body.tag() == Tag::FOREIGN)?;
        Some(self.term.at(body.address() + 1).name())
    }

    fn key_at(&self, path: &[u32]) -> Option<Cell> {
        let mut cell = self.head();
        for &position in path {
            if position == WHOLE {
                return whole_key(cell, self.term.cells(), |cell| cell);
            }
            let arity = cell.key_in(self.term.cells()).filter(|_| cell.is_compound())?.arity();
            cell = self.term.at(Stored::arguments(cell) + Some(position as usize).filter(|&at| at < arity)?);
        }
        cell.key_in(self.term.cells())
    }

    /// A quick look at the outside of each argument.
    #[inline(always)]
    pub(super) fn may_match(&self, keys: &[Option<Cell>]) -> bool {
        let (cells, first) = (self.term.cells(), Stored::arguments(self.head()));
        let agrees = |(key, position): (&Option<Cell>, usize)| {
            key.is_none_or(|key| cells[position].key_in(cells).is_none_or(|in_head| in_head == key))
        };
        keys.iter().zip(first..).all(agrees)
    }
}

#[derive(Clone, Copy)]
struct Chain {
    first: u32,
    last: u32,
    /// Counts erased clauses too, until they are skipped.
    length: u32,
}

const EMPTY: Chain = Chain { first: NONE, last: NONE, length: 0 };

/// Chains of the clauses that have the same key at one path.
struct Index {
    path: Vec<u32>,
    /// By digest. Keys that collide share a chain, and matching tells them apart.
    chains: FxHashMap<u32, Chain>,
    /// The clauses that match any key.
    open: Chain,
    next: Vec<u32>,
}

#[inline(always)]
fn digest(key: Cell) -> u32 {
    (key.0.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
}

impl Index {
    fn new(path: Vec<u32>) -> Index {
        Index { path, chains: FxHashMap::default(), open: EMPTY, next: Vec::new() }
    }

    fn insert(&mut self, slot: u32, clause: &Clause, in_front: bool) {
        let key = if self.path.is_empty() { None } else { clause.key_at(&self.path) };
        let chain = key.map_or(&mut self.open, |key| self.chains.entry(digest(key)).or_insert(EMPTY));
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
    fn chains_for(&mut self, key: Option<Cell>, clauses: &[Rc<Clause>]) -> [Chain; 2] {
        let trimmed = |chain: &mut Chain| {
            while chain.first != NONE && clauses[chain.first as usize].is_erased() {
                (chain.first, chain.length) = (self.next[chain.first as usize], chain.length - 1);
            }
            *chain
        };
        [key.and_then(|key| self.chains.get_mut(&digest(key))).map_or(EMPTY, trimmed), trimmed(&mut self.open)]
    }
}

/// How far a call has come through a table.
#[derive(Clone, Copy)]
pub(super) struct Position {
    index: u32,
    next: [u32; 2],
    length: u32,
    generation: u64,
}

pub(crate) struct Table {
    clauses: Vec<Rc<Clause>>,
    in_front: Vec<bool>,
    /// The first has an empty path, and chains all clauses in order.
    indexes: Vec<Index>,
    erased: usize,
}

impl Default for Table {
    fn default() -> Table {
        Table { clauses: Vec::new(), in_front: Vec::new(), indexes: vec![Index::new(Vec::new())], erased: 0 }
    }
}

impl Table {
    pub fn len(&self) -> usize {
        self.clauses.len() - self.erased
    }

    pub(in crate::machine) fn insert(&mut self, clause: Rc<Clause>, in_front: bool) {
        let slot = self.clauses.len() as u32;
        self.indexes.iter_mut().for_each(|index| index.insert(slot, &clause, in_front));
        self.clauses.push(clause);
        self.in_front.push(in_front);
    }

    /// Notes that a clause was erased, and returns a replacement for the table if it is mostly dead.
    pub(super) fn note_erased(&mut self) -> Option<Table> {
        self.erased += 1;
        (self.erased > 32 && self.erased > self.clauses.len() / 2).then(|| {
            let mut table = Table::default();
            self.clauses().for_each(|clause| table.insert(clause.clone(), false));
            table
        })
    }

    fn slots(&self) -> impl Iterator<Item = u32> {
        let (all, linked) = (&self.indexes[0], |slot: u32| (slot != NONE).then_some(slot));
        std::iter::successors(linked(all.open.first), move |&slot| linked(all.next[slot as usize]))
    }

    /// The clauses that have not been erased, in order.
    pub fn clauses(&self) -> impl Iterator<Item = &Rc<Clause>> {
        self.slots().map(|slot| &self.clauses[slot as usize]).filter(|clause| !clause.is_erased())
    }

    fn index_for(&mut self, path: &[u32]) -> usize {
        self.indexes.iter().position(|index| index.path == path).unwrap_or_else(|| {
            let mut index = Index::new(path.to_vec());
            self.slots().for_each(|slot| index.insert(slot, &self.clauses[slot as usize], false));
            self.indexes.push(index);
            self.indexes.len() - 1
        })
    }

    /// Starts a call, on the index that leaves the fewest clauses.
    pub(super) fn start(&mut self, args: &[Cell], heap: &Heap, generation: u64) -> Position {
        let mut best = (0, self.indexes[0].chains_for(None, &self.clauses));
        let length = |chains: &[Chain; 2]| chains[0].length + chains[1].length;
        let mut is_settled = length(&best.1) as usize <= MAX_UNINDEXED;
        // The index that was made first usually serves again.
        if !is_settled
            && let Some(index) = self.indexes.get_mut(1)
            && let [position] = index.path[..]
            && let Some(key) = heap.key(heap.deref(args[position as usize]))
        {
            best = (1, index.chains_for(Some(key), &self.clauses));
            is_settled = length(&best.1) <= GOOD_ENOUGH;
        }
        if !is_settled {
            type Candidate = (smallvec::SmallVec<[u32; MAX_DEPTH]>, Cell);
            let mut candidates: smallvec::SmallVec<[Candidate; 6]> =
                (0..).zip(args).map(|(position, &arg)| (smallvec::smallvec![position], arg)).collect();
            let mut next = 0;
            while let Some((path, cell)) = candidates.get(next).cloned().filter(|_| length(&best.1) > GOOD_ENOUGH) {
                next += 1;
                let cell = heap.deref(cell);
                let Some(key) = heap.key(cell) else { continue };
                let index = self.index_for(&path);
                let chains = self.indexes[index].chains_for(Some(key), &self.clauses);
                if length(&chains) < length(&best.1) {
                    best = (index, chains);
                }
                if let [position] = path[..]
                    && cell.is_compound()
                    && length(&best.1) > GOOD_ENOUGH
                    && let Some(key) = whole_key(cell, &heap.cells, |cell| heap.deref(cell))
                {
                    let index = self.index_for(&[position, WHOLE]);
                    let chains = self.indexes[index].chains_for(Some(key), &self.clauses);
                    if length(&chains) < length(&best.1) {
                        best = (index, chains);
                    }
                }
                if path.len() < MAX_DEPTH
                    && chains[0].length as usize > MAX_UNINDEXED
                    && candidates.len() < args.len() + 16
                {
                    let deeper =
                        |(position, address)| (path.iter().copied().chain([position]).collect(), heap.at(address));
                    candidates.extend((0..4).zip(heap.children(cell)).map(deeper));
                }
            }
        }
        Position {
            index: best.0 as u32,
            next: [best.1[0].first, best.1[1].first],
            length: self.clauses.len() as u32,
            generation,
        }
    }

    /// The next clause that the call can see and may match.
    #[inline]
    pub(super) fn advance(&self, position: &mut Position, keys: &[Option<Cell>]) -> Option<&Rc<Clause>> {
        let rank = |slot: u32| if self.in_front[slot as usize] { -i64::from(slot) } else { i64::from(slot) };
        loop {
            // Anything appended since the call began lies at the end of its chain.
            let chain = match [position.next[0] < position.length, position.next[1] < position.length] {
                [false, false] => return None,
                [true, true] => usize::from(rank(position.next[1]) < rank(position.next[0])),
                [_, second] => usize::from(second),
            };
            let slot = position.next[chain] as usize;
            position.next[chain] = self.indexes[position.index as usize].next[slot];
            let clause = &self.clauses[slot];
            if clause.erased.get() > position.generation && clause.may_match(keys) {
                return Some(clause);
            }
        }
    }
}
