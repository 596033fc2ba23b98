//! What is recorded about a search: statistics, traces and the material for explanations.

pub(super) mod observe;

use indexmap::IndexMap;

use self::observe::Observer;
use crate::machine::Machine;

#[derive(Default)]
pub(crate) struct Observation {
    /// How often each named event has happened in this query.
    pub counts: IndexMap<&'static str, u64>,
    /// Present while goals are traced or explained.
    pub observer: Option<Observer>,
}

impl Machine {
    pub fn count(&mut self, event: &'static str) {
        *self.observation.counts.entry(event).or_default() += 1;
    }
}
