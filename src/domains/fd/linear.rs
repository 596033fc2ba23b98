//! Propagates a comparison of a sum with a constant.

use smallvec::SmallVec;

use super::bounds::{Bound, Interval};
use super::space::{Conflict, Id, Outcome, Space, State, Step};
use super::values::INFINITY;
use crate::Integer;

/// A larger factor or constant is held by a variable.
pub(super) const MAX_FACTOR: i64 = 1 << 40;
pub(super) const MAX_CONSTANT: i64 = 1 << 59;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Relation {
    Equal,
    Differs,
    AtMost,
    Above,
}

pub(super) type Terms = SmallVec<[(i64, Id); 3]>;

/// The sum of the terms is so related to the constant. No variable comes twice, and no factor is zero.
#[derive(Clone)]
pub(super) struct Linear {
    pub terms: Terms,
    pub relation: Relation,
    pub constant: i64,
    /// While the variables are nearer to zero than this, nothing overflows a machine integer.
    safe: u64,
}

/// The least and greatest values of a sum, and the most by which one term can vary.
struct Extent {
    low: i64,
    high: i64,
    widest: i64,
}

/// The least or greatest value of a sum of any size, leaving out the terms that have none.
#[derive(Default)]
struct Extreme {
    total: Integer,
    unbounded: usize,
}

impl Extreme {
    fn of<'b>(ends: impl Iterator<Item = &'b Bound>) -> Extreme {
        ends.fold(Extreme::default(), |Extreme { total, unbounded }, end| match end.finite() {
            Some(end) => Extreme { total: total + end, unbounded },
            None => Extreme { total, unbounded: unbounded + 1 },
        })
    }

    /// What is left of a bound for one term, when the others are at this extreme.
    fn room(&self, bound: i64, own: &Bound) -> Option<Bound> {
        let is_bounded = bound.abs() != INFINITY && self.unbounded == usize::from(own.finite().is_none());
        is_bounded.then(|| Bound::At(own.finite().unwrap_or(&Integer::ZERO) - &self.total + bound))
    }
}

/// Division is slow, and most factors are 1 or -1.
#[inline]
fn divided(amount: i64, factor: i64) -> i64 {
    if factor.abs() == 1 { amount * factor } else { amount / factor }
}

impl Linear {
    /// Adds up the factors of a variable that comes more than once.
    pub fn new(terms: impl IntoIterator<Item = (i64, Id)>, relation: Relation, constant: i64) -> Linear {
        let mut terms: Terms = terms.into_iter().collect();
        terms.sort_unstable_by_key(|term| term.1);
        terms.dedup_by(|next, kept| (next.1 == kept.1).then(|| kept.0 += next.0).is_some());
        terms.retain(|term| term.0 != 0);
        let weight = terms.iter().fold(1, |weight: u64, term| weight.saturating_add(term.0.unsigned_abs()));
        Linear { terms, relation, constant, safe: (1 << 60) >> weight.ilog2().min(60) }
    }

    pub fn difference(left: Id, right: Id, relation: Relation, constant: i64) -> Linear {
        Linear::new([(1, left), (-1, right)], relation, constant)
    }

    pub fn negated(&self) -> Linear {
        let relation = match self.relation {
            Relation::Equal => Relation::Differs,
            Relation::Differs => Relation::Equal,
            Relation::AtMost => Relation::Above,
            Relation::Above => Relation::AtMost,
        };
        Linear { relation, ..self.clone() }
    }

    pub fn variables(&self) -> impl Iterator<Item = Id> {
        self.terms.iter().map(|term| term.1)
    }

    pub fn is_inequality(&self) -> bool {
        matches!(self.relation, Relation::AtMost | Relation::Above)
    }

    /// Whether this equates `±x ± y`, so that each value of one variable gives one of the other.
    pub fn is_shift(&self) -> bool {
        self.relation == Relation::Equal && matches!(self.terms[..], [(1 | -1, _), (1 | -1, _)])
    }

    /// The sums that are allowed, or for `Differs` the one that is not.
    #[inline]
    fn range(&self) -> (i64, i64) {
        match self.relation {
            Relation::AtMost => (-INFINITY, self.constant),
            Relation::Above => (self.constant + 1, INFINITY),
            Relation::Equal | Relation::Differs => (self.constant, self.constant),
        }
    }

    /// `None` if machine integers won't do.
    #[inline]
    fn extent(&self, space: &Space) -> Option<Extent> {
        let (mut low, mut high, mut widest, mut size) = (0i64, 0i64, 0, 0);
        for &(factor, id) in &self.terms {
            let values = space.values(id);
            let (first, last) = (factor.wrapping_mul(values.min), factor.wrapping_mul(values.max));
            let (least, most) = (first.min(last), first.max(last));
            (low, high) = (low.wrapping_add(least), high.wrapping_add(most));
            widest = most.wrapping_sub(least).max(widest);
            size |= values.min.unsigned_abs() | values.max.unsigned_abs();
        }
        (size < self.safe).then_some(Extent { low, high, widest })
    }

    /// If just one variable is open, it and the value, if there is one, that makes the sum equal the constant.
    #[inline]
    fn solution(&self, Extent { low, high, widest }: &Extent, space: &Space) -> Option<(Id, Option<i64>)> {
        (high - low == *widest).then_some(())?;
        let &(factor, id) = self.terms.iter().find(|term| space.small(term.1).is_none())?;
        let start = if factor > 0 { space.values(id).min } else { space.values(id).max };
        let steps = divided(self.constant - low, factor);
        Some((id, (steps * factor == self.constant - low).then_some(start + steps)))
    }

    #[inline]
    pub fn enforce(&self, space: &mut Space) -> Outcome {
        let Some(extent @ Extent { low, high, widest }) = self.extent(space) else { return self.enforce_large(space) };
        let (least, most) = self.range();
        let (is_outside, is_inside) = (low > most || high < least, low >= least && high <= most);
        if is_outside || is_inside {
            return if is_outside == (self.relation == Relation::Differs) {
                Ok(State::Entailed)
            } else {
                Err(Conflict)
            };
        }
        if self.relation == Relation::Differs {
            let Some((id, value)) = self.solution(&extent, space) else { return Ok(State::Stable) };
            return value.map_or(Ok(()), |value| space.remove(id, value)).map(|()| State::Entailed);
        }
        // How far a term may rise from its least value, and fall from its greatest.
        let (rise, fall) = (most.min(high) - low, high - least.max(low));
        // In an equation, one pass is enough unless a bound is rounded or falls into a hole.
        let mut is_exact = true;
        if widest > rise.min(fall) {
            for &(factor, id) in &self.terms {
                let (min, max) = (space.values(id).min, space.values(id).max);
                if (max - min) * factor.abs() > rise.min(fall) {
                    let (up, down) = if factor > 0 { (rise, fall) } else { (fall, rise) };
                    let (low, high) = (max - divided(down, factor.abs()), min + divided(up, factor.abs()));
                    space.limit(id, low, high)?;
                    let now = space.values(id);
                    is_exact &= factor.abs() == 1 && (now.min, now.max) == (low.max(min), high.min(max));
                }
            }
        }
        self.copy_holes(space)?;
        Ok(if self.relation == Relation::Equal && !is_exact { State::Open } else { State::Stable })
    }

    #[inline]
    fn copy_holes(&self, space: &mut Space) -> Step {
        for (from, to) in [(0, 1), (1, 0)].into_iter().filter(|_| self.is_shift()) {
            let ((factor, id), (target_factor, target)) = (self.terms[from], self.terms[to]);
            if space.values(id).has_holes()
                && let Some(values) = space.values(id).moved(-factor * target_factor, self.constant * target_factor)
            {
                space.restrict(target, &values)?;
            }
        }
        Ok(())
    }

    /// Whether the relation holds for all the values that are left, or for none.
    #[inline]
    pub fn decide(&self, space: &Space) -> Option<bool> {
        let Some(extent @ Extent { low, high, .. }) = self.extent(space) else { return self.decide_large(space) };
        let (least, most) = self.range();
        let is_missed = || {
            self.solution(&extent, space)
                .is_some_and(|(id, value)| !value.is_some_and(|value| space.values(id).contains(value)))
        };
        let is_inside = low >= least && high <= most;
        (is_inside || low > most || high < least || !self.is_inequality() && is_missed())
            .then_some(is_inside != (self.relation == Relation::Differs))
    }

    /// The bounds of each term, and of their sum.
    fn extremes(&self, space: &Space) -> (SmallVec<[Interval; 3]>, Extreme, Extreme) {
        let scaled = |&(factor, id): &(i64, Id)| {
            let (Interval(min, max), scale) = (space.interval(id), Bound::from(factor));
            let (first, last) = (min.times(&scale), max.times(&scale));
            if factor > 0 { Interval(first, last) } else { Interval(last, first) }
        };
        let terms: SmallVec<[Interval; 3]> = self.terms.iter().map(scaled).collect();
        let [low, high] = [Extreme::of(terms.iter().map(|it| &it.0)), Extreme::of(terms.iter().map(|it| &it.1))];
        (terms, low, high)
    }

    /// `solution`, in integers of any size.
    fn large_solution(&self, space: &Space) -> Option<(Id, Option<Integer>)> {
        let mut open = self.terms.iter().filter(|term| !space.is_fixed(term.1));
        let &(factor, id) = open.next().filter(|_| open.next().is_none())?;
        let known = self.terms.iter().filter_map(|&(factor, id)| Some(space.value(id)? * factor));
        let rest = known.fold(Integer::from(self.constant), |rest, term| rest - term);
        Some((id, (&rest % Integer::from(factor)).is_zero().then(|| rest / factor)))
    }

    #[cold]
    fn enforce_large(&self, space: &mut Space) -> Outcome {
        if self.relation == Relation::Differs
            && let Some((id, Some(value))) = self.large_solution(space)
        {
            space.exclude(id, &value)?;
        } else if self.relation != Relation::Differs {
            let ((terms, low, high), (least, most)) = (self.extremes(space), self.range());
            for (&(factor, id), own) in self.terms.iter().zip(&terms) {
                let (min, max) = (high.room(least, &own.1), low.room(most, &own.0));
                let room = Interval(min.unwrap_or(Bound::Below), max.unwrap_or(Bound::Above));
                if room.0 > own.0 || room.1 < own.1 {
                    space.narrow(id, room.divided(factor))?;
                }
            }
            self.copy_holes(space)?;
        }
        let is_fixed = self.variables().all(|id| space.is_fixed(id));
        if is_fixed && self.decide_large(space) == Some(false) { Err(Conflict) } else { Ok(State::Open) }
    }

    #[cold]
    fn decide_large(&self, space: &Space) -> Option<bool> {
        let ((_, low, high), (least, most)) = (self.extremes(space), self.range());
        let end = |end: Extreme, infinite| if end.unbounded == 0 { Bound::At(end.total) } else { infinite };
        let (low, high, least, most) = (end(low, Bound::Below), end(high, Bound::Above), least.into(), most.into());
        let is_missed = || {
            self.large_solution(space).is_some_and(|(id, value)| {
                let is_absent = |small: i64| space.values(id).is_finite() && !space.values(id).contains(small);
                value.is_none_or(|value| i64::try_from(value).is_ok_and(is_absent))
            })
        };
        let is_inside = low >= least && high <= most;
        (is_inside || low > most || high < least || !self.is_inequality() && is_missed())
            .then_some(is_inside != (self.relation == Relation::Differs))
    }
}
