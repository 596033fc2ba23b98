//! Decides when a predicate's calls with bound arguments have cost so much that deriving all its rows is cheaper.
//!
//! That is tried in a database of its own, with a part of the work that the calls have done. So if it raises an error or
//! has no end, nothing is left of it, and the trials together cost at most half of what the calls did.

use super::{Database, Entry};
use crate::machine::{Machine, Positions, PredicateId};
use crate::term::{Cell, Fault, Result};

/// The least work that a trial is given.
const MIN_BUDGET: u64 = 1 << 12;

/// What a predicate's calls with bound arguments have cost.
#[derive(Default)]
pub(super) struct Spending {
    calls: usize,
    work: u64,
    /// The budget of the last trial, and whether that was enough.
    tried: u64,
    is_whole_cheaper: bool,
}

impl Database {
    /// Derives the rows that answer a call, and returns the entry that has them.
    pub(super) fn answer(
        &mut self,
        id: PredicateId,
        entry: Entry,
        key: &[Cell],
        machine: &mut Machine,
    ) -> Result<Entry> {
        self.spender = entry.demand.map(|_| id);
        self.spending.entry(id).or_default().calls += 1;
        let outcome = self.solve(&entry, key, machine).and_then(|()| self.pause(machine));
        self.spender = None;
        if !std::mem::take(&mut self.spending.entry(id).or_default().is_whole_cheaper) {
            return outcome.map(|()| entry);
        }
        let whole = self.entry(id, Positions::default(), machine)?.unwrap_or(entry);
        self.solve(&whole, key, machine)?;
        self.pause(machine).map(|()| whole)
    }

    /// Accounts for some work. Stops the joins if a trial is over its budget, or a call had better derive all rows.
    pub(super) fn spend(&mut self, work: u64, machine: &mut Machine) -> Result<()> {
        if let Some(budget) = &mut self.budget {
            *budget = budget.checked_sub(work).ok_or_else(too_costly)?;
        }
        let Some(id) = self.spender else { return Ok(()) };
        self.spending.entry(id).or_default().work += work;
        if let Some(budget) = self.next_budget(id, machine)
            && derives_all_within(budget, id, machine)?
        {
            self.spending.entry(id).or_default().is_whole_cheaper = true;
            return Err(too_costly());
        }
        Ok(())
    }

    /// The budget for a trial, if one is due. Each is at least twice the last, and pays for reading the facts again. A
    /// predicate's first call has none.
    fn next_budget(&mut self, id: PredicateId, machine: &mut Machine) -> Option<u64> {
        let spending = self.spending.get_mut(&id).filter(|spending| spending.calls > 1)?;
        let budget = Some(spending.work / 4).filter(|&budget| budget >= MIN_BUDGET.max(2 * spending.tried))?;
        spending.tried = budget;
        let reached = self.reached(id, machine)?;
        let facts = reached.iter().filter_map(|id| *self.facts.get(id)?).map(|facts| self.relations[facts].len());
        let is_worth_it = budget >= facts.sum::<usize>() as u64;
        let is_measurable =
            reached.iter().all(|&id| self.definition(id, machine).is_some_and(|it| !it.has_costly_goal));
        (is_worth_it && is_measurable).then_some(budget)
    }
}

pub(super) fn too_costly() -> Fault {
    Fault::unknown("this way of deriving the rows costs too much")
}

fn derives_all_within(budget: u64, id: PredicateId, machine: &mut Machine) -> Result<bool> {
    let mut trial = Database { budget: Some(budget), ..Database::default() };
    let outcome = trial
        .entry(id, Positions::default(), machine)
        .and_then(|entry| entry.map_or(Ok(false), |entry| trial.solve(&entry, &[], machine).map(|()| true)));
    machine.tables.bytes -= trial.bytes;
    machine.interrupt.check().map(|()| outcome.unwrap_or(false))
}
