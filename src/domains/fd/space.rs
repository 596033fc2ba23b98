//! Variables, their trailed sets of values, and the propagators that wait on them.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::bounds::{Bound, Interval, MAX_BITS};
use super::propagators::Propagator;
use super::values::{INFINITY, LIMIT, Values};
use crate::Integer;
use crate::term::Patience;

/// After this many steps, only fixing a variable wakes others. Bounds can chase each other for ever.
const MAX_STEPS: usize = 100_000;
/// About how many cheap propagators run in the time of a costly one.
const COSTLY_EFFORT: u64 = 40;

/// A variable, by position.
pub(super) type Id = usize;

/// The constraints have no solution.
pub(super) struct Conflict;

pub(super) type Step = Result<(), Conflict>;
pub(super) type Outcome = Result<State, Conflict>;

/// What a propagator knows after it has run.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum State {
    /// If it changed anything, running it again may change more.
    Open,
    /// It has nothing to do until another changes its variables.
    Stable,
    /// It has nothing more to do on this branch.
    Entailed,
}

/// How a variable's values changed. Each kind also counts as all those listed before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Change {
    Values,
    Bounds,
    Fixed,
}

#[derive(Default)]
struct Watchers {
    /// The propagators that wait on a variable, grouped by the least `Change` that wakes them.
    waiting: [Vec<u32>; 3],
    /// The variables that can't be its value plus an offset. They are too many and too simple to queue.
    rivals: Vec<(Id, i64)>,
}

#[derive(Clone, Copy)]
struct Status {
    /// Whether it is queued, running or entailed, so that nothing wakes it.
    is_busy: bool,
    is_costly: bool,
}

enum Undo {
    Values(Id, Values, u64),
    Far(Id, Option<Box<Interval>>),
    Watcher(Id, Change),
    Rival(Id),
    Entailed(u32),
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
    values: Vec<Values>,
    /// The level in which each variable's values were last trailed.
    trailed: Vec<u64>,
    watchers: Vec<Watchers>,
    /// The bounds of the variables that have one beyond the limit, where their sets only say on which side.
    far: FxHashMap<Id, Interval>,
    pub propagators: Vec<Propagator>,
    status: Vec<Status>,
    /// The cheap propagators, and the costly ones.
    queues: [VecDeque<u32>; 2],
    /// The fixed variables whose rivals have not been told.
    winners: Vec<Id>,
    steps: usize,
    /// Whether a change has woken propagators since the running one started.
    has_woken: bool,
    trail: Vec<Undo>,
    levels: Vec<Level>,
    stamp: u64,
    stamps: u64,
    /// The variables that have become fixed since this was last emptied.
    pub fixed: Vec<Id>,
    /// The work done so far. Unlike time, it is the same in every run.
    pub effort: u64,
    /// For arithmetic on huge values.
    pub patience: Patience,
}

impl Space {
    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn add(&mut self, values: Values) -> Id {
        self.values.push(values);
        self.trailed.push(self.stamp);
        self.watchers.push(Watchers::default());
        self.values.len() - 1
    }

    pub fn constant(&mut self, value: &Integer) -> Id {
        if let Some(small) = i64::try_from(value).ok().filter(|small| small.unsigned_abs() <= LIMIT as u64) {
            return self.add(Values::range(small, small));
        }
        let id = self.add(Values::ALL);
        let _ = self.assign(id, value);
        id
    }

    #[inline]
    pub fn values(&self, id: Id) -> &Values {
        &self.values[id]
    }

    #[inline]
    pub fn small(&self, id: Id) -> Option<i64> {
        let values = self.values(id);
        (values.min == values.max).then_some(values.min)
    }

    #[inline]
    fn far(&self, id: Id) -> Option<&Interval> {
        if self.far.is_empty() || self.values(id).is_finite() { None } else { self.far.get(&id) }
    }

    pub fn value(&self, id: Id) -> Option<Integer> {
        self.small(id).map(Integer::from).or_else(|| self.far(id)?.only().cloned())
    }

    #[inline]
    pub fn is_fixed(&self, id: Id) -> bool {
        self.small(id).is_some() || self.far(id).is_some_and(|far| far.only().is_some())
    }

    /// A variable's exact bounds.
    pub fn interval(&self, id: Id) -> Interval {
        let near = Interval(self.values(id).min.into(), self.values(id).max.into());
        self.far(id).into_iter().cloned().fold(near, Interval::meet)
    }

    /// Bounds of a variable that are not too long to multiply.
    pub fn span(&self, id: Id) -> Interval {
        self.interval(id).modest()
    }

    pub fn degree(&self, id: Id) -> usize {
        let Watchers { waiting, rivals } = &self.watchers[id];
        waiting.iter().map(Vec::len).sum::<usize>() + rivals.len()
    }

    /// Whether a variable has lost values in the newest levels.
    pub fn has_changed(&self, id: Id, levels: usize) -> bool {
        let start =
            self.levels.len().checked_sub(levels).and_then(|at| self.levels.get(at)).map_or(0, |level| level.trail);
        let is_own = |undo: &Undo| matches!(undo, Undo::Values(changed, ..) | Undo::Far(changed, _) if *changed == id);
        self.trail[start..].iter().any(is_own)
    }

    pub fn push(&mut self) {
        let (trail, variables, propagators) = (self.trail.len(), self.len(), self.propagators.len());
        self.levels.push(Level { trail, variables, propagators, stamp: self.stamp });
        self.stamps += 1;
        self.stamp = self.stamps;
    }

    pub fn pop(&mut self) {
        let Some(level) = self.levels.pop() else { return };
        self.clear_queues();
        while self.trail.len() > level.trail
            && let Some(undo) = self.trail.pop()
        {
            match undo {
                Undo::Values(id, values, stamp) => (self.values[id], self.trailed[id]) = (values, stamp),
                Undo::Far(id, Some(interval)) => _ = self.far.insert(id, *interval),
                Undo::Far(id, None) => _ = self.far.remove(&id),
                Undo::Watcher(id, change) => _ = self.watchers[id].waiting[change as usize].pop(),
                Undo::Rival(id) => _ = self.watchers[id].rivals.pop(),
                Undo::Entailed(number) => self.status[number as usize].is_busy = false,
            }
        }
        self.values.truncate(level.variables);
        self.trailed.truncate(level.variables);
        self.watchers.truncate(level.variables);
        self.propagators.truncate(level.propagators);
        self.status.truncate(level.propagators);
        self.fixed.clear();
        self.stamp = level.stamp;
    }

    fn clear_queues(&mut self) {
        self.winners.clear();
        for queue in &mut self.queues {
            while let Some(number) = queue.pop_front() {
                self.status[number as usize].is_busy = false;
            }
        }
    }

    pub fn post(&mut self, propagator: Propagator) {
        let (number, is_costly) = (self.propagators.len() as u32, propagator.is_costly());
        if let Some((left, right, offset)) = propagator.rivals(self) {
            for (id, rival) in [(left, (right, offset)), (right, (left, -offset))] {
                self.watchers[id].rivals.push(rival);
                self.trail.push(Undo::Rival(id));
            }
        } else {
            let change = propagator.trigger();
            for id in propagator.variables() {
                self.watchers[id].waiting[change as usize].push(number);
                self.trail.push(Undo::Watcher(id, change));
            }
            self.queues[usize::from(is_costly)].push_back(number);
        }
        self.status.push(Status { is_busy: true, is_costly });
        self.propagators.push(propagator);
    }

    pub fn propagate(&mut self) -> Step {
        // Taking the propagators out lets each borrow the space mutably. None of them adds or reads another.
        let propagators = std::mem::take(&mut self.propagators);
        let outcome = self.run_queues(&propagators);
        if outcome.is_err() {
            self.clear_queues();
        }
        self.effort += 1 + self.steps as u64;
        (self.propagators, self.steps) = (propagators, 0);
        outcome
    }

    fn run_queues(&mut self, propagators: &[Propagator]) -> Step {
        loop {
            while let Some(id) = self.winners.pop() {
                let (value, rivals) = (self.values[id].min, std::mem::take(&mut self.watchers[id].rivals));
                let outcome = rivals.iter().try_for_each(|&(rival, offset)| self.remove(rival, value + offset));
                self.effort += rivals.len() as u64 / 8;
                self.watchers[id].rivals = rivals;
                outcome?;
            }
            let Some(number) = self.queues[0].pop_front().or_else(|| self.queues[1].pop_front()) else { return Ok(()) };
            (self.steps, self.has_woken) = (self.steps + 1, false);
            let outcome = propagators[number as usize].run(self);
            let status = &mut self.status[number as usize];
            self.effort += u64::from(status.is_costly) * COSTLY_EFFORT;
            match outcome {
                Ok(State::Entailed) => self.trail.push(Undo::Entailed(number)),
                Ok(State::Open) if self.has_woken => self.queues[usize::from(status.is_costly)].push_back(number),
                _ => status.is_busy = false,
            }
            outcome?;
        }
    }

    #[inline]
    fn wake(&mut self, id: Id, change: Change) {
        let Watchers { waiting, rivals } = &self.watchers[id];
        if change == Change::Fixed {
            self.fixed.push(id);
            if !rivals.is_empty() {
                self.winners.push(id);
            }
        } else if self.steps > MAX_STEPS + 16 * self.status.len() {
            return;
        }
        self.has_woken = true;
        for watchers in waiting[..=change as usize].iter().rev() {
            for &number in watchers {
                let status = &mut self.status[number as usize];
                if !std::mem::replace(&mut status.is_busy, true) {
                    self.queues[usize::from(status.is_costly)].push_back(number);
                }
            }
        }
    }

    /// Replaces a variable's values by fewer.
    #[inline]
    fn replace(&mut self, id: Id, values: Option<Values>) -> Step {
        let values = values.ok_or(Conflict)?;
        if self.far(id).is_some_and(|far| far.0 > values.max.into() || far.1 < values.min.into()) {
            return Err(Conflict);
        }
        let change = match (values.min, values.max) {
            (min, max) if min == max => Change::Fixed,
            ends if ends != (self.values[id].min, self.values[id].max) => Change::Bounds,
            _ => Change::Values,
        };
        let old = std::mem::replace(&mut self.values[id], values);
        if self.trailed[id] != self.stamp {
            self.trail.push(Undo::Values(id, old, std::mem::replace(&mut self.trailed[id], self.stamp)));
        }
        self.wake(id, change);
        Ok(())
    }

    /// Keeps a variable between two bounds, either of which may be infinite.
    #[inline]
    pub fn limit(&mut self, id: Id, min: i64, max: i64) -> Step {
        if min <= self.values(id).min && max >= self.values(id).max { Ok(()) } else { self.trim(id, min, max) }
    }

    fn trim(&mut self, id: Id, min: i64, max: i64) -> Step {
        match self.values(id).is_finite() || -LIMIT <= min && min <= max && max <= LIMIT {
            true => self.replace(id, self.values(id).within(min, max)),
            false => self.narrow(id, Interval(min.into(), max.into())),
        }
    }

    /// `limit`, for bounds of any size. A propagator must still check values, as the longest bounds are given up.
    pub fn narrow(&mut self, id: Id, bounds: Interval) -> Step {
        let old = self.interval(id);
        let new = bounds.meet(old.clone());
        if new.is_empty() {
            return Err(Conflict);
        } else if new == old {
            return Ok(());
        }
        let (least, most) = (Bound::from(-LIMIT), Bound::from(LIMIT));
        let near = |end: &Bound| end.clamp(&least, &most).finite().and_then(|end| end.try_into().ok()).unwrap_or(0);
        let min = if new.0 < least { -INFINITY } else { near(&new.0) };
        let max = if new.1 > most { INFINITY } else { near(&new.1) };
        if min > self.values(id).min || max < self.values(id).max {
            self.replace(id, self.values(id).within(min, max))?;
        }
        let (bits, is_fixed) = (new.0.bits().max(new.1.bits()), new.only().is_some());
        if !self.values(id).is_finite() && bits > 60 && (bits <= MAX_BITS || is_fixed) {
            // Only a bound with no other beyond it can grow for ever, and each step then takes longer.
            self.steps += if new.0 == Bound::Below || new.1 == Bound::Above { bits / 16 } else { 0 };
            self.trail.push(Undo::Far(id, self.far.insert(id, new).map(Box::new)));
            self.wake(id, if is_fixed { Change::Fixed } else { Change::Bounds });
        }
        Ok(())
    }

    pub fn assign(&mut self, id: Id, value: &Integer) -> Step {
        match i64::try_from(value) {
            Ok(small) if small.unsigned_abs() <= LIMIT as u64 => self.limit(id, small, small),
            _ => self.narrow(id, Interval::point(Bound::At(value.clone()))),
        }
    }

    /// The value must be within the limit, or else the set.
    #[inline]
    pub fn remove(&mut self, id: Id, value: i64) -> Step {
        if self.values(id).contains(value) { self.cut_out(id, value, value) } else { Ok(()) }
    }

    /// `remove`, for a range, which may be empty.
    #[inline]
    pub fn remove_all(&mut self, id: Id, min: i64, max: i64) -> Step {
        if self.values(id).meets(min, max) { self.cut_out(id, min, max) } else { Ok(()) }
    }

    fn cut_out(&mut self, id: Id, min: i64, max: i64) -> Step {
        self.replace(id, self.values(id).without(min, max))
    }

    /// `remove`, for any value. Beyond the limit it can only be taken from an end, so a propagator must still check.
    pub fn exclude(&mut self, id: Id, value: &Integer) -> Step {
        match i64::try_from(value) {
            Ok(small) if small.unsigned_abs() < LIMIT as u64 => self.remove(id, small),
            _ => {
                let Interval(low, high) = self.interval(id);
                let step = |end: &Bound| i64::from(end.finite() == Some(value));
                self.narrow(id, Interval(low.plus(step(&low)), high.plus(-step(&high))))
            }
        }
    }

    pub fn restrict(&mut self, id: Id, values: &Values) -> Step {
        self.shrink(id, self.values(id).intersection(values))
    }

    /// Keeps only these of a variable's values.
    #[inline]
    pub fn keep(&mut self, id: Id, members: impl Iterator<Item = i64>) -> Step {
        self.shrink(id, self.values(id).subset(members))
    }

    fn shrink(&mut self, id: Id, subset: Option<Values>) -> Step {
        if subset.as_ref().is_some_and(|subset| self.values(id).is_same(subset)) {
            Ok(())
        } else {
            self.replace(id, subset)
        }
    }
}
