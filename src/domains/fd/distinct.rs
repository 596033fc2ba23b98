//! Removes every value that no assignment of distinct values uses (Régin, AAAI 1994).

use super::space::{Conflict, Id, Space, Step};
use crate::term::deeper;

/// With values spread wider than this, only the fixed variables' values are removed.
const MAX_SPREAD: u64 = 1 << 14;
const NONE: usize = usize::MAX;

/// Variables and values are known by position.
struct Matching {
    /// The values of each variable lie between its start and the next one's.
    values: Vec<usize>,
    starts: Vec<usize>,
    holders: Vec<usize>,
    visits: Vec<usize>,
}

/// Tarjan's search, over the graph in which a variable leads to the holders of its values.
struct Components<'m> {
    matching: &'m Matching,
    order: Vec<usize>,
    /// Once a variable is done, the first of its component.
    roots: Vec<usize>,
    stack: Vec<usize>,
    count: usize,
    /// Whether a variable can give up its value for one that nobody holds.
    is_movable: Vec<bool>,
}

impl Matching {
    fn of(&self, variable: usize) -> &[usize] {
        &self.values[self.starts[variable]..self.starts[variable + 1]]
    }

    fn augment(&mut self, variable: usize, round: usize) -> bool {
        let free = self.of(variable).iter().copied().find(|&value| self.holders[value] == NONE);
        let taken = free.or_else(|| {
            (self.starts[variable]..self.starts[variable + 1]).find_map(|at| {
                let value = self.values[at];
                let is_new = std::mem::replace(&mut self.visits[value], round) != round;
                (is_new && deeper(|| self.augment(self.holders[value], round))).then_some(value)
            })
        });
        taken.map(|value| self.holders[value] = variable).is_some()
    }
}

impl Components<'_> {
    /// Returns the earliest unfinished variable that this one reaches.
    fn visit(&mut self, variable: usize) -> usize {
        let (mut earliest, height) = (self.count, self.stack.len());
        (self.order[variable], self.count) = (self.count, self.count + 1);
        self.stack.push(variable);
        for holder in self.matching.of(variable).iter().map(|&value| self.matching.holders[value]) {
            if holder != NONE && self.order[holder] == NONE {
                earliest = earliest.min(deeper(|| self.visit(holder)));
            } else if holder != NONE && self.roots[holder] == NONE {
                earliest = earliest.min(self.order[holder]);
            }
            self.is_movable[variable] |= holder == NONE || self.is_movable[holder];
        }
        if earliest == self.order[variable] {
            for member in self.stack.drain(height..) {
                (self.roots[member], self.is_movable[member]) = (variable, self.is_movable[variable]);
            }
        }
        earliest
    }
}

/// The cheaper propagators have removed the values of the fixed variables, so those are left out.
pub(super) fn propagate(all: &[Id], space: &mut Space) -> Step {
    let open: Vec<Id> = all.iter().copied().filter(|&id| !space.is_fixed(id) && space.values(id).is_finite()).collect();
    let (low, high) = open
        .iter()
        .fold((i64::MAX, i64::MIN), |(low, high), &id| (low.min(space.values(id).min), high.max(space.values(id).max)));
    if open.len() < 2 || high.abs_diff(low) > MAX_SPREAD {
        return Ok(());
    }
    let spread = high.abs_diff(low) as usize + 1;
    let mut matching =
        Matching { values: Vec::new(), starts: vec![0], holders: vec![NONE; spread], visits: vec![NONE; spread] };
    for &id in &open {
        matching.values.extend(space.values(id).iter().map(|value| (value - low) as usize));
        matching.starts.push(matching.values.len());
    }
    if !(0..open.len()).all(|variable| matching.augment(variable, variable)) {
        return Err(Conflict);
    }
    let (unset, is_movable) = (vec![NONE; open.len()], vec![false; open.len()]);
    let mut components =
        Components { matching: &matching, order: unset.clone(), roots: unset, stack: Vec::new(), count: 0, is_movable };
    for variable in 0..open.len() {
        if components.order[variable] == NONE {
            components.visit(variable);
        }
    }
    for (variable, &id) in open.iter().enumerate() {
        for &value in matching.of(variable) {
            let holder = matching.holders[value];
            if holder != NONE
                && !components.is_movable[holder]
                && components.roots[holder] != components.roots[variable]
            {
                space.remove(id, low + value as i64)?;
            }
        }
    }
    Ok(())
}
