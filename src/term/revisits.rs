//! Notices shared subterms during a walk.

/// Keeps a walk over a term with shared parts from taking exponential time, at no cost to other walks: it starts
/// to remember only when the walk has taken more steps than there are cells.
pub(crate) struct Revisits<K> {
    free_steps: usize,
    seen: Option<Box<rustc_hash::FxHashSet<K>>>,
}

impl<K: std::hash::Hash + Eq> Revisits<K> {
    #[inline(always)]
    pub fn new(free_steps: usize) -> Self {
        Revisits { free_steps, seen: None }
    }

    #[inline(always)]
    pub fn again(&mut self, key: K) -> bool {
        if self.free_steps > 0 {
            self.free_steps -= 1;
            return false;
        }
        self.remember(key)
    }

    #[cold]
    fn remember(&mut self, key: K) -> bool {
        !self.seen.get_or_insert_default().insert(key)
    }
}
