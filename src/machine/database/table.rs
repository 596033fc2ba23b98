//! A predicate's clauses, with indexes that are built when a call first needs them.
//!
//! Clauses are only ever appended to a table, and erased ones stay in place. A call therefore sees the table as it
//! was by remembering its length and the generation. A table with many erased clauses is replaced, not changed.

use std::cell::{Cell as Mutable, RefCell};
use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::index::{Chain, Index, MAX_DEPTH, NONE, Path, Probe, whole_key};
use crate::machine::code::Code;
use crate::machine::source::Place;
use crate::term::{Atom, Cell, Heap, Stored, Tag};

/// A table this small is scanned.
const MAX_UNINDEXED: u32 = 8;
/// An index that leaves no more clauses than this is good enough to look no further.
const GOOD_ENOUGH: u32 = 4;
/// Each index slows every addition, and there could be one for each set of arguments.
const MAX_COMBINED: usize = 12;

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

    pub fn has_foreign_term(&self) -> bool {
        self.term.cells().contains(&Cell::functor(Atom::FOREIGN, 2))
    }

    pub(super) fn is_erased(&self) -> bool {
        self.erased.get() != u64::MAX
    }

    pub fn bytes(&self) -> usize {
        size_of::<Clause>() + 48 + self.term.bytes()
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

/// The clauses that one index leaves for a call.
#[derive(Clone, Copy)]
struct Selection {
    index: usize,
    chains: [Chain; 2],
}

impl Selection {
    fn length(&self) -> u32 {
        self.chains[0].length + self.chains[1].length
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
    /// The first chains all clauses in order.
    indexes: Vec<Index>,
    /// How many of them are on several arguments.
    combined: usize,
    erased: usize,
}

impl Default for Table {
    fn default() -> Table {
        Table {
            clauses: Vec::new(),
            in_front: Vec::new(),
            indexes: vec![Index::new(Probe::Nothing)],
            combined: 0,
            erased: 0,
        }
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

    fn find_index(&self, probe: &Probe) -> Option<usize> {
        self.indexes.iter().position(|index| index.probe == *probe)
    }

    /// Takes a probe's index for the best, if it leaves fewer clauses. Returns how many of them have the key.
    fn try_index(&mut self, probe: Probe, key: Cell, best: &mut Selection) -> u32 {
        let index = self.find_index(&probe).unwrap_or_else(|| {
            let mut index = Index::new(probe);
            self.slots().for_each(|slot| index.insert(slot, &self.clauses[slot as usize], false));
            self.indexes.push(index);
            self.indexes.len() - 1
        });
        let tried = Selection { index, chains: self.indexes[index].chains_for(Some(key), &self.clauses) };
        *best = if tried.length() < best.length() { tried } else { *best };
        tried.chains[0].length
    }

    /// Starts a call, on the index that leaves the fewest clauses.
    #[inline(always)]
    pub(super) fn start(&mut self, args: &[Cell], heap: &Heap, generation: u64) -> Position {
        let mut best = Selection { index: 0, chains: self.indexes[0].chains_for(None, &self.clauses) };
        let mut is_settled = best.length() <= MAX_UNINDEXED;
        // The index that was made first usually serves again.
        if !is_settled
            && self.combined == 0
            && let Some(index) = self.indexes.get_mut(1)
            && let Probe::Functor(path) = &index.probe
            && let [position] = path[..]
            && let Some(key) = heap.key(heap.deref(args[position as usize]))
        {
            best = Selection { index: 1, chains: index.chains_for(Some(key), &self.clauses) };
            is_settled = best.length() <= GOOD_ENOUGH;
        }
        if !is_settled {
            self.improve(&mut best, args, heap);
        }
        let next = best.chains.map(|chain| chain.first);
        Position { index: best.index as u32, next, length: self.clauses.len() as u32, generation }
    }

    /// Tries the indexes on each argument and its parts. If none will do, it indexes all the ground ones together.
    #[inline(never)]
    fn improve(&mut self, best: &mut Selection, args: &[Cell], heap: &Heap) {
        let mut together = (self.combined > 0).then(|| Probe::together(args, heap)).flatten();
        if let Some((probe, key)) = together.take_if(|together| self.find_index(&together.0).is_some()) {
            self.try_index(probe, key, best);
        }
        let mut candidates: SmallVec<[(Path, Cell); 6]> =
            (0..).zip(args).map(|(position, &arg)| (smallvec![position], arg)).collect();
        let mut next = 0;
        while let Some((path, cell)) = candidates.get(next).cloned().filter(|_| best.length() > GOOD_ENOUGH) {
            next += 1;
            let cell = heap.deref(cell);
            let Some(key) = heap.key(cell) else { continue };
            let alike = self.try_index(Probe::Functor(path.clone()), key, best);
            if let [position] = path[..]
                && cell.is_compound()
                && best.length() > GOOD_ENOUGH
                && let Some(key) = whole_key(cell, &heap.cells, |cell| heap.deref(cell))
            {
                self.try_index(Probe::Whole(smallvec![position]), key, best);
            }
            if path.len() < MAX_DEPTH && alike > MAX_UNINDEXED && candidates.len() < args.len() + 16 {
                let deeper = |(position, address)| (path.iter().copied().chain([position]).collect(), heap.at(address));
                candidates.extend((0..4).zip(heap.children(cell)).map(deeper));
            }
        }
        if best.length() > MAX_UNINDEXED
            && self.combined < MAX_COMBINED
            && let Some((probe, key)) = Probe::together(args, heap).filter(|found| self.find_index(&found.0).is_none())
        {
            self.combined += 1;
            self.try_index(probe, key, best);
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
