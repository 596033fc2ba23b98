//! The tree of a search's calls, and how a round shares its work among the branches.
//!
//! A call's children are the calls that come next, one for each time that backtracking returns to it. A child is live
//! if it led to a proof or was cut off. A fork splits its allowance among as many children as were live in earlier
//! rounds. So only real choices cost anything, and a branch that has none left runs on to its end.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use rustc_hash::FxHashMap;

/// When an allowance has run out, each waiting child still gets an eighth as much, within these limits. That probe
/// shows whether it fails at once.
const MIN_PROBE: usize = 2;
const MAX_PROBE: usize = 32;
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
    /// `None` unless the fork is known from an earlier round.
    split: Option<Split>,
}

#[derive(Clone, Copy)]
struct Split {
    allowance: usize,
    live_children: usize,
}

impl Split {
    /// The allowance of a child that comes after so many live ones. Each gets half of what is left, since programs put
    /// their simple cases first. But none gets less than half of an even share.
    fn share(self, earlier: usize) -> usize {
        let halvings = (earlier + 1).min(self.live_children - 1);
        self.allowance.unbounded_shr(halvings as u32).max(self.allowance / (2 * self.live_children))
    }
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
    probe: usize,
    /// The depth of the fork whose child is being probed. The forks inside a probe get none of their own.
    probed: Option<usize>,
}

impl Tree {
    pub fn begin_round(&mut self, allowance: Option<usize>) {
        self.return_to(0);
        (self.depth, self.is_sharing) = (0, allowance.is_some());
        self.grant(allowance.unwrap_or(0));
    }

    fn grant(&mut self, allowance: usize) {
        (self.allowance, self.probed) = (allowance, None);
        self.probe = (allowance / 8).clamp(MIN_PROBE, MAX_PROBE);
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

    pub fn spend(&mut self, calls: usize) {
        self.allowance = self.allowance.saturating_sub(calls);
    }

    /// Adds a call, and returns whether its branch has the allowance for it.
    pub fn enter(&mut self, depth: usize) -> bool {
        if depth > MAX_DEPTH {
            return false;
        }
        if depth <= self.depth {
            self.next_child(depth - 1);
        } else if self.is_sharing
            && let Some(&live_children) = self.live_children.get(&self.on_the_way(depth - 1))
        {
            let split = Split { allowance: self.allowance, live_children };
            self.grant(split.share(0));
            self.open_fork(depth - 1, Some(split));
        }
        self.depth = depth;
        self.allowance.checked_sub(1).map(|left| self.allowance = left).is_some()
    }

    fn open_fork(&mut self, depth: usize, split: Option<Split>) {
        let call = self.on_the_way(depth);
        self.forks.push(Fork { call, child: 0, turns: call.turns, live: 0, split });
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
        if let Some(split) = fork.split {
            let share = split.share(fork.live);
            self.grant(share);
        } else if self.is_sharing && self.allowance < self.probe && self.probed.is_none_or(|probed| depth <= probed) {
            (self.allowance, self.probed) = (self.probe, Some(depth));
        }
    }

    /// Leaves the calls below a depth, and notes what their forks have shown. Returns whether one of them was live.
    fn return_to(&mut self, depth: usize) -> bool {
        while let Some(fork) = self.forks.pop_if(|fork| fork.call.depth > depth) {
            let live = (fork.live + usize::from(self.live_depth > fork.call.depth)).max(1);
            let is_news = live > 1 && self.live_children.len() < MAX_FORKS;
            if self.is_sharing && (fork.split.is_some() || is_news) {
                // With a small share, a child that is known to fail may be cut off first.
                self.live_children.entry(fork.call).and_modify(|known| *known = live.min(*known)).or_insert(live);
            }
        }
        let was_live = self.live_depth > depth;
        self.live_depth = self.live_depth.min(depth);
        was_live
    }
}
