//! The rounds of one fair search: how far each goes, and which of its proofs are new.
//!
//! A bounded round allows a number of calls in a proof, and those rounds alone reach every proof. But the number of
//! branches grows exponentially with the bound, so they are slow to reach a long proof that makes few choices. Half of
//! the work therefore goes to rounds that [share it out](super::tree) by choices.

use rustc_hash::FxHashSet;

use super::tree::{Call, Tree};

const FIRST_BOUND: usize = 8;
/// A search is left to bounded rounds for this many calls, so that a small one gives its shortest proofs first.
const SMALL_SEARCH: usize = 2000;
const FIRST_ALLOWANCE: usize = 64;
/// The most work that a round is given, as a multiple of that of the bounded rounds so far.
const MAX_GROWTH: usize = 8;
/// Far down a branch, terms are larger and more callers wait. So a call counts once more for each so many before it,
/// and so does cutting the branch off, which looks through the callers.
const DEPTH_PER_CALL: usize = 256;
const DEPTH_PER_CUT_OFF: usize = 16;
const MAX_REMEMBERED: usize = 1 << 20;

pub(super) struct Rounds {
    kind: Kind,
    was_cut_off: bool,
    /// The number of calls made in this round.
    work: usize,
    bounded: Bounded,
    shared: Shared,
    tree: Tree,
    /// The proofs that have been reported, and are longer than `bounded.reached`.
    reported: FxHashSet<Call>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// It is abandoned after this much work, as when its bound has leapt from a straight stretch into many branches.
    Bounded {
        limit: Option<usize>,
    },
    Abandoned,
    Shared,
}

struct Bounded {
    /// All proofs of up to this many calls have been reported.
    reached: usize,
    stride: usize,
    last_work: usize,
    /// What the next round will take, if the work grows as it last did.
    next_work: usize,
    total_work: usize,
}

struct Shared {
    allowance: usize,
    total_work: usize,
}

impl Bounded {
    fn bound(&self) -> usize {
        if self.reached == 0 { FIRST_BOUND } else { self.reached + self.stride }
    }

    /// Aims to double the work of each round, whether the search branches much or little.
    fn advance(&mut self, work: usize) {
        self.reached = self.bound();
        self.stride = if work < 2 * self.last_work {
            2 * self.stride
        } else {
            (self.stride / if work > 4 * self.last_work { 2 } else { 1 }).max(1)
        };
        (self.last_work, self.next_work) = (work, work * (work / self.last_work.max(1)).clamp(1, MAX_GROWTH));
    }
}

impl Rounds {
    pub fn new() -> Rounds {
        Rounds {
            kind: Kind::Bounded { limit: None },
            was_cut_off: false,
            work: 0,
            bounded: Bounded { reached: 0, stride: 1, last_work: 0, next_work: 0, total_work: 0 },
            shared: Shared { allowance: FIRST_ALLOWANCE, total_work: 0 },
            tree: Tree::default(),
            reported: FxHashSet::default(),
        }
    }

    /// Starts another round, unless this one has left nothing out.
    pub fn advance(&mut self) -> bool {
        let (work, bounded, shared) = (std::mem::take(&mut self.work), &mut self.bounded, &mut self.shared);
        match self.kind {
            Kind::Bounded { .. } => bounded.advance(work),
            Kind::Abandoned => bounded.stride = bounded.stride.div_ceil(4),
            Kind::Shared => shared.allowance *= 2,
        }
        *(if self.kind == Kind::Shared { &mut shared.total_work } else { &mut bounded.total_work }) += work;
        self.reported.retain(|proof| proof.depth > bounded.reached);
        let most = MAX_GROWTH * bounded.total_work;
        // The kind goes next that will have done less work by the end of its round.
        let is_behind = 2 * shared.total_work < bounded.total_work + bounded.next_work;
        self.kind = match is_behind && bounded.total_work > SMALL_SEARCH && shared.allowance <= most {
            true => Kind::Shared,
            false => Kind::Bounded { limit: (bounded.stride > 1).then_some(most.max(SMALL_SEARCH)) },
        };
        self.tree.begin_round((self.kind == Kind::Shared).then_some(shared.allowance));
        std::mem::take(&mut self.was_cut_off)
    }

    /// Counts a call that has this place in its proof, and returns whether the round allows it.
    pub fn allows(&mut self, depth: usize) -> bool {
        self.work += 1;
        self.charge(depth / DEPTH_PER_CALL);
        let has_allowance = self.tree.enter(depth);
        match self.kind {
            Kind::Bounded { limit: Some(limit) } if self.work > limit => {
                self.kind = Kind::Abandoned;
                false
            }
            Kind::Bounded { .. } => depth <= self.bounded.bound(),
            Kind::Abandoned => false,
            Kind::Shared => has_allowance,
        }
    }

    /// Counts other work as so many calls, so that the branches that keep a solver busy get no more time than others.
    pub fn charge(&mut self, calls: usize) {
        if self.kind == Kind::Shared {
            self.work += calls;
            self.tree.spend(calls);
        }
    }

    /// Notes that the branch of the newest call is left for a later round.
    pub fn cut_off(&mut self, depth: usize) {
        self.was_cut_off = true;
        if self.kind == Kind::Shared {
            self.work += depth / DEPTH_PER_CUT_OFF;
            self.tree.mark_live();
        }
    }

    /// The name of the newest call, which is at this depth. `None` if that is too deep.
    pub fn newest(&self, depth: usize) -> Option<Call> {
        self.tree.newest(depth)
    }

    /// Whether to report the proof that ends at the newest call. Otherwise an earlier round has, or a later one will.
    pub fn reports(&mut self, depth: usize) -> bool {
        self.tree.mark_live();
        let proof = self.tree.newest(depth);
        if depth <= self.bounded.reached || proof.is_some_and(|proof| self.reported.contains(&proof)) {
            return false;
        }
        let is_in_bound = matches!(self.kind, Kind::Bounded { .. }) && depth <= self.bounded.bound();
        match proof.filter(|_| self.reported.len() < MAX_REMEMBERED) {
            Some(proof) if is_in_bound || self.kind == Kind::Shared => self.reported.insert(proof),
            // Only `reached` can record this proof, so the round must go on to its end.
            None if is_in_bound => {
                self.kind = Kind::Bounded { limit: None };
                true
            }
            _ => {
                self.cut_off(depth);
                false
            }
        }
    }
}
