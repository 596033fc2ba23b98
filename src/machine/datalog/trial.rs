//! Decides when a predicate's calls with bound arguments have cost so much that deriving all its rows is cheaper.
//!
//! That is tried in a database of its own, with a part of the work that the calls have done. So if it raises an error or
//! has no end, nothing is left of it, and the trials together cost no more than the calls did.

use super::{Database, Entry};
use crate::machine::{Machine, Positions, PredicateId};
use crate::term::Result;

/// Fewer calls than this derive only what they need, whatever they cost.
const MIN_CALLS: usize = 8;
/// The least work that a trial is given.
const MIN_BUDGET: u64 = 1 << 12;

/// What a predicate's calls with bound arguments have cost.
#[derive(Default)]
pub(super) struct Spending {
    pub calls: usize,
    pub work: u64,
    /// The budget of the last trial.
    tried: u64,
}

impl Database {
    /// The entry that answers a call. It is the one for all rows if a trial has shown that to be cheap.
    pub(super) fn best_entry(
        &mut self,
        id: PredicateId,
        bound: Positions,
        machine: &mut Machine,
    ) -> Result<Option<Entry>> {
        let entry = self.entry(id, bound, machine)?;
        if entry.is_some_and(|entry| entry.demand.is_some())
            && let Some(budget) = self.next_budget(id, machine)
            && derives_all_within(budget, id, machine)?
        {
            return Ok(self.entry(id, Positions::default(), machine)?.or(entry));
        }
        Ok(entry)
    }

    /// The budget for a trial, if one is due. Each is at least twice the last, and pays for reading the facts again.
    fn next_budget(&mut self, id: PredicateId, machine: &mut Machine) -> Option<u64> {
        let spending = self.spending.get_mut(&id).filter(|spending| spending.calls >= MIN_CALLS)?;
        let budget = Some(spending.work / 2).filter(|&budget| budget >= MIN_BUDGET.max(2 * spending.tried))?;
        spending.tried = budget;
        let reached = self.reached(id, machine)?;
        let facts = reached.iter().filter_map(|id| *self.facts.get(id)?).map(|facts| self.relations[facts].len());
        let is_worth_it = budget >= facts.sum::<usize>() as u64;
        let is_measurable =
            reached.iter().all(|&id| self.definition(id, machine).is_some_and(|it| !it.has_costly_goal));
        (is_worth_it && is_measurable).then_some(budget)
    }
}

fn derives_all_within(budget: u64, id: PredicateId, machine: &mut Machine) -> Result<bool> {
    let mut trial = Database { budget: Some(budget), ..Database::default() };
    let outcome = trial
        .entry(id, Positions::default(), machine)
        .and_then(|entry| entry.map_or(Ok(false), |entry| trial.solve(&entry, &[], machine).map(|()| true)));
    machine.tables.bytes -= trial.bytes;
    machine.interrupt.check().map(|()| outcome.unwrap_or(false))
}
