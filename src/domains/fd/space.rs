//! Variables, their trailed sets of values, and the propagators that wait on them.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::propagators::Propagator;
use super::values::{INFINITY, LIMIT, Values};
use crate::Integer;
use crate::term::Patience;

/// After this many steps, only fixing a variable wakes others. Bounds can chase each other for ever.
const MAX_STEPS: usize = 100_000;

/// A variable, by position.
pub(super) type Id = usize;

/// The constraints have no solution.
pub(super) struct Conflict;

pub(super) type Step = Result<(), Conflict>;

/// How a variable's values changed. Each kind also counts as all those listed before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Change {
    Values,
    Bounds,
    Fixed,
}

struct Variable {
    values: Values,
    /// The level in which its values were last trailed.
    stamp: u64,
    /// The propagators that wait on it, grouped by the least `Change` that wakes them.
    watchers: [Vec<u32>; 3],
}

enum Undo {
    Values(Id, Values, u64),
    Watcher(Id, Change),
    Large(Id),
}

#[derive(Clone, Copy)]
struct Level {
    trail: usize,
    variables: usize,
    propagators: usize,
    stamp: u64,
}

#[derive(Default)]
pub(super) struct Space {
    variables: Vec<Variable>,
    /// The variables that are fixed beyond the limit, whose sets only say on which side.
    large: FxHashMap<Id, Integer>,
    pub propagators: Vec<Propagator>,
    is_queued: Vec<bool>,
    is_costly: Vec<bool>,
    /// The cheap propagators, and the costly ones.
    queues: [VecDeque<u32>; 2],
    steps: usize,
    trail: Vec<Undo>,
    levels: Vec<Level>,
    stamp: u64,
    stamps: u64,
    /// The variables that have become fixed since this was last emptied.
    pub fixed: Vec<Id>,
    /// For arithmetic on the huge values in `large`.
    pub patience: Patience,
}

impl Space {
    pub fn len(&self) -> usize {
        self.variables.len()
    }

    pub fn add(&mut self, values: Values) -> Id {
        self.variables.push(Variable { values, stamp: self.stamp, watchers: Default::default() });
        self.variables.len() - 1
    }

    pub fn constant(&mut self, value: &Integer) -> Id {
        let id = self.add(Values::ALL);
        let _ = self.assign(id, value);
        id
    }

    #[inline]
    pub fn values(&self, id: Id) -> &Values {
        &self.variables[id].values
    }

    #[inline]
    pub fn small(&self, id: Id) -> Option<i64> {
        let values = self.values(id);
        (values.min == values.max).then_some(values.min)
    }

    pub fn value(&self, id: Id) -> Option<Integer> {
        self.small(id).map(Integer::from).or_else(|| self.large.get(&id).cloned())
    }

    #[inline]
    pub fn is_fixed(&self, id: Id) -> bool {
        self.small(id).is_some() || !self.large.is_empty() && self.large.contains_key(&id)
    }

    pub fn degree(&self, id: Id) -> usize {
        self.variables[id].watchers.iter().map(Vec::len).sum()
    }

    /// Whether a variable has lost values in the newest levels.
    pub fn has_changed(&self, id: Id, levels: usize) -> bool {
        let start =
            self.levels.len().checked_sub(levels).and_then(|at| self.levels.get(at)).map_or(0, |level| level.trail);
        self.trail[start..].iter().any(|undo| matches!(undo, Undo::Values(changed, ..) if *changed == id))
    }

    pub fn push(&mut self) {
        let (trail, variables, propagators) = (self.trail.len(), self.variables.len(), self.propagators.len());
        self.levels.push(Level { trail, variables, propagators, stamp: self.stamp });
        self.stamps += 1;
        self.stamp = self.stamps;
    }

    pub fn pop(&mut self) {
        let Some(level) = self.levels.pop() else { return };
        self.clear_queues();
        for undo in self.trail.drain(level.trail..).rev() {
            match undo {
                Undo::Values(id, values, stamp) => {
                    (self.variables[id].values, self.variables[id].stamp) = (values, stamp)
                }
                Undo::Watcher(id, change) => _ = self.variables[id].watchers[change as usize].pop(),
                Undo::Large(id) => _ = self.large.remove(&id),
            }
        }
        self.variables.truncate(level.variables);
        self.propagators.truncate(level.propagators);
        self.is_queued.truncate(level.propagators);
        self.is_costly.truncate(level.propagators);
        self.fixed.clear();
        self.stamp = level.stamp;
    }

    fn clear_queues(&mut self) {
        self.queues
            .iter_mut()
            .flat_map(|queue| queue.drain(..))
            .for_each(|number| self.is_queued[number as usize] = false);
    }

    pub fn post(&mut self, propagator: Propagator) {
        let number = self.propagators.len() as u32;
        let (watched, change) = propagator.watched();
        for id in watched {
            self.variables[id].watchers[change as usize].push(number);
            self.trail.push(Undo::Watcher(id, change));
        }
        self.queues[usize::from(propagator.is_costly())].push_back(number);
        self.is_costly.push(propagator.is_costly());
        self.propagators.push(propagator);
        self.is_queued.push(true);
    }

    pub fn propagate(&mut self) -> Step {
        // Taking the propagators out lets each borrow the space mutably. None of them adds or reads another.
        let (propagators, mut outcome) = (std::mem::take(&mut self.propagators), Ok(()));
        while let Some(number) = self.queues[0].pop_front().or_else(|| self.queues[1].pop_front()) {
            self.is_queued[number as usize] = false;
            self.steps += 1;
            outcome = propagators[number as usize].run(self);
            if outcome.is_err() {
                self.clear_queues();
            }
        }
        (self.propagators, self.steps) = (propagators, 0);
        outcome
    }

    #[inline]
    fn wake(&mut self, id: Id, change: Change) {
        if change == Change::Fixed {
            self.fixed.push(id);
        } else if self.steps > MAX_STEPS + 16 * self.is_queued.len() {
            return;
        }
        for watchers in self.variables[id].watchers[..=change as usize].iter().rev() {
            for &number in watchers {
                if !std::mem::replace(&mut self.is_queued[number as usize], true) {
                    self.queues[usize::from(self.is_costly[number as usize])].push_back(number);
                }
            }
        }
    }

    /// Replaces a variable's values by fewer.
    fn replace(&mut self, id: Id, values: Option<Values>) -> Step {
        let (values, variable) = (values.ok_or(Conflict)?, &mut self.variables[id]);
        if !self.large.is_empty() && self.large.contains_key(&id) {
            let keeps_side = (values.max == INFINITY && variable.values.max == INFINITY)
                || (values.min == -INFINITY && variable.values.min == -INFINITY);
            return if keeps_side { Ok(()) } else { Err(Conflict) };
        }
        let change = match (values.min, values.max) {
            (min, max) if min == max => Change::Fixed,
            ends if ends != (variable.values.min, variable.values.max) => Change::Bounds,
            _ => Change::Values,
        };
        let old = std::mem::replace(&mut variable.values, values);
        if variable.stamp != self.stamp {
            self.trail.push(Undo::Values(id, old, std::mem::replace(&mut variable.stamp, self.stamp)));
        }
        self.wake(id, change);
        Ok(())
    }

    /// Keeps a variable between two bounds. One beyond the limit is weakened, so a propagator must still check values.
    #[inline]
    pub fn limit(&mut self, id: Id, min: i128, max: i128) -> Step {
        let (current, limit) = (self.values(id), i128::from(LIMIT));
        if min <= current.min.into() && max >= current.max.into() {
            return Ok(());
        }
        if current.max != INFINITY && min > current.max.into() || current.min != -INFINITY && max < current.min.into() {
            return Err(Conflict);
        }
        let min = if min < -limit { -INFINITY } else { min.min(limit) as i64 };
        let max = if max > limit { INFINITY } else { max.max(-limit) as i64 };
        if min <= current.min && max >= current.max { Ok(()) } else { self.replace(id, current.within(min, max)) }
    }

    #[inline]
    pub fn remove(&mut self, id: Id, value: i128) -> Step {
        match i64::try_from(value) {
            Ok(value) if self.values(id).contains(value) && (value.abs() < LIMIT || self.values(id).is_finite()) => {
                self.replace(id, self.values(id).without(value))
            }
            _ => Ok(()),
        }
    }

    pub fn restrict(&mut self, id: Id, values: &Values) -> Step {
        let common = self.values(id).intersection(values);
        if common.as_ref().is_some_and(|common| self.values(id).is_same(common)) {
            Ok(())
        } else {
            self.replace(id, common)
        }
    }

    pub fn assign(&mut self, id: Id, value: &Integer) -> Step {
        if let Some(known) = self.large.get(&id) {
            return if known == value { Ok(()) } else { Err(Conflict) };
        }
        if let Some(small) = i64::try_from(value).ok().filter(|small| small.unsigned_abs() <= LIMIT as u64) {
            return self.limit(id, small.into(), small.into());
        }
        if *value > Integer::ZERO {
            self.limit(id, i128::MAX, i128::MAX)
        } else {
            self.limit(id, i128::MIN, i128::MIN)
        }?;
        self.large.insert(id, value.clone());
        self.trail.push(Undo::Large(id));
        self.wake(id, Change::Fixed);
        Ok(())
    }
}
