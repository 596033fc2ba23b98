//! The tree of a search's calls, and how a round shares its work among the branches.
//!
//! A call's children are the calls that come next, one for each time that backtracking returns to it. A child is live
//! if it led to a proof or was cut off. A fork splits its allowance evenly among as many children as were live in
//! earlier rounds. So only real choices cost anything, and a branch that has none left runs on to its end.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use rustc_hash::FxHashMap;

/// The calls that a child gets after its allowance has run out, to see whether it fails at once.
const PROBE: usize = 4;
/// These bound the memory. Deeper calls get no allowance, and further forks are not remembered.
const MAX_DEPTH: usize = 1 << 18;
const MAX_FORKS: usize = 1 << 20;

/// Names a call, the same in each round.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Call {
    /// A hash of the places where the way to it takes any child but the first.
    turns: u64,
    pub depth: usize,
}

/// A call on the way to the newest one that has several children.
struct Fork {
    call: Call,
    /// The position of the present child, and the turns on the way to it.
    child: usize,
    turns: u64,
    /// How many of the earlier children were live.
    live: usize,
    /// Each child's allowance, if the fork is known from an earlier round.
    share: Option<usize>,
}

#[derive(Default)]
pub(super) struct Tree {
    live_children: FxHashMap<Call, usize>,
    forks: Vec<Fork>,
    /// The depth of the newest call, and of the deepest call on the way to it that is known to be live.
    depth: usize,
    live_depth: usize,
    /// Whether this round shares out work. Any other only names its calls.
    is_sharing: bool,
    allowance: usize,
    /// The depth of the fork whose child is being probed.
    probed: Option<usize>,
}

impl Tree {
    pub fn begin_round(&mut self, allowance: Option<usize>) {
        self.return_to(0);
        (self.depth, self.probed) = (0, None);
        (self.is_sharing, self.allowance) = (allowance.is_some(), allowance.unwrap_or(0));
    }

    /// The name of the newest call, which is at this depth. `None` if that is too deep.
    pub fn newest(&self, depth: usize) -> Option<Call> {
        (depth <= MAX_DEPTH).then(|| self.on_the_way(depth))
    }

    /// Names a call that comes after all the forks.
    fn on_the_way(&self, depth: usize) -> Call {
        Call { turns: self.forks.last().map_or(0, |fork| fork.turns), depth }
    }

    pub fn mark_live(&mut self) {
        self.live_depth = self.depth;
    }

    /// Adds a call, and returns whether its branch has the allowance for it.
    pub fn enter(&mut self, depth: usize) -> bool {
        if depth > MAX_DEPTH {
            return false;
        }
        if depth <= self.depth {
            self.next_child(depth - 1);
        } else if self.is_sharing
            && let Some(live) = self.live_children.get(&self.on_the_way(depth - 1))
        {
            (self.allowance, self.probed) = (self.allowance / live, None);
            self.open_fork(depth - 1, Some(self.allowance));
        }
        self.depth = depth;
        self.allowance.checked_sub(1).map(|left| self.allowance = left).is_some()
    }

    fn open_fork(&mut self, depth: usize, share: Option<usize>) {
        let call = self.on_the_way(depth);
        self.forks.push(Fork { call, child: 0, turns: call.turns, live: 0, share });
    }

    /// Goes on to another child of the call at a depth.
    fn next_child(&mut self, depth: usize) {
        let was_live = self.return_to(depth);
        if self.forks.last().is_none_or(|fork| fork.call.depth < depth) {
            self.open_fork(depth, None);
        }
        let fork = self.forks.last_mut().expect("there is a fork at this depth");
        (fork.child, fork.live) = (fork.child + 1, fork.live + usize::from(was_live));
        fork.turns = BuildHasherDefault::<DefaultHasher>::new().hash_one((fork.call, fork.child));
        if let Some(share) = fork.share {
            (self.allowance, self.probed) = (share, None);
        } else if self.is_sharing && self.allowance < PROBE && self.probed.is_none_or(|probed| depth <= probed) {
            (self.allowance, self.probed) = (PROBE, Some(depth));
        }
    }

    /// Leaves the calls below a depth, and notes what their forks have shown. Returns whether one of them was live.
    fn return_to(&mut self, depth: usize) -> bool {
        while let Some(fork) = self.forks.pop_if(|fork| fork.call.depth > depth) {
            let live = (fork.live + usize::from(self.live_depth > fork.call.depth)).max(1);
            if self.is_sharing && (fork.share.is_some() || live > 1 && self.live_children.len() < MAX_FORKS) {
                // With a small share, a child that is known to fail may be cut off first.
                self.live_children.entry(fork.call).and_modify(|known| *known = live.min(*known)).or_insert(live);
            }
        }
        let was_live = self.live_depth > depth;
        self.live_depth = self.live_depth.min(depth);
        was_live
    }
}
