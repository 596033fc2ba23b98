//! Decides which matches a round applies. A rewrite that finds much to do is stopped and rests for a while, as with egg's
//! backoff scheduler, so that the others get on. Matches are rationed by how much they can make the graph grow.

/// For how many rounds a rewrite first rests. That and its allowance double each time.
const FIRST_REST: usize = 5;

/// A set of matches. Each holds those of the next.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tier {
    All,
    /// Those that don't look inside a number. The class of 0 soon holds `x - x` and `x * 0` for every x.
    AroundNumbers,
    /// Those that also add no class. They only close the graph, which keeps it small.
    Closing,
}

#[derive(Clone)]
pub(super) struct Ration {
    pub tier: Tier,
    /// The last snapshot whose matches have all been applied.
    pub seen: u32,
    rests: u32,
    pub resting_until: usize,
}

/// A rewrite's rations, the widest first.
pub(super) type Schedule = [Ration; 3];

pub(super) fn schedule() -> Schedule {
    [Tier::All, Tier::AroundNumbers, Tier::Closing].map(|tier| Ration { tier, seen: 0, rests: 0, resting_until: 0 })
}

impl Ration {
    /// How many matches may be applied in a round.
    pub fn allowance(&self) -> usize {
        let first = match self.tier {
            Tier::All => 50,
            Tier::AroundNumbers => 1_000,
            Tier::Closing => 100_000,
        };
        first << self.rests.min(32)
    }

    pub fn rest(&mut self, round: usize) {
        self.resting_until = round + (FIRST_REST << self.rests.min(16));
        self.rests += 1;
    }
}
