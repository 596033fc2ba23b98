//! Propagates a comparison of a sum with a constant.

use smallvec::SmallVec;

use super::space::{Conflict, Id, Space, Step};
use super::values::INFINITY;
use crate::Integer;

/// With factors and constants within these, sums of bounds fit in 128 bits.
pub(super) const MAX_FACTOR: i64 = 1 << 40;
pub(super) const MAX_CONSTANT: i64 = 1 << 59;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Relation {
    Equal,
    Differs,
    AtMost,
    Above,
}

/// The sum of the terms is so related to the constant. No variable comes twice.
#[derive(Clone)]
pub(super) struct Linear {
    pub terms: SmallVec<[(i64, Id); 3]>,
    pub constant: i64,
}

/// The least or greatest value of a sum, leaving out the terms that have none.
#[derive(Clone, Copy, Default)]
struct Extreme {
    total: i128,
    unbounded: usize,
}

impl Relation {
    pub fn negated(self) -> Relation {
        match self {
            Relation::Equal => Relation::Differs,
            Relation::Differs => Relation::Equal,
            Relation::AtMost => Relation::Above,
            Relation::Above => Relation::AtMost,
        }
    }

    pub fn admits(self, order: std::cmp::Ordering) -> bool {
        match self {
            Relation::Equal | Relation::Differs => order.is_eq() == (self == Relation::Equal),
            Relation::AtMost | Relation::Above => order.is_le() == (self == Relation::AtMost),
        }
    }
}

#[inline]
fn floor(numerator: i128, divisor: i64) -> i128 {
    match i64::try_from(numerator) {
        _ if divisor == 1 => numerator,
        Ok(small) => small.div_euclid(divisor).into(),
        Err(_) => numerator.div_euclid(divisor.into()),
    }
}

/// The bound of a variable at which `factor * variable` is least.
#[inline]
fn least_end(space: &Space, factor: i64, id: Id) -> i64 {
    if factor > 0 { space.values(id).min } else { space.values(id).max }
}

impl Linear {
    /// The least value of the sum times `sign`.
    #[inline]
    fn least(&self, space: &Space, sign: i64) -> Extreme {
        let mut least = Extreme::default();
        for &(factor, id) in &self.terms {
            match least_end(space, sign * factor, id) {
                end if end.abs() == INFINITY => least.unbounded += 1,
                end => least.total += i128::from(sign * factor) * i128::from(end),
            }
        }
        least
    }

    /// Keeps the sum times `sign` at most `bound`.
    #[inline]
    fn keep_below(&self, space: &mut Space, sign: i64, bound: i64) -> Step {
        let Extreme { total, unbounded } = self.least(space, sign);
        let slack = i128::from(bound) - total;
        if unbounded == 0 && slack < 0 {
            return Err(Conflict);
        }
        for &(factor, id) in self.terms.iter().filter(|_| unbounded <= 1) {
            let (factor, values) = (sign * factor, space.values(id));
            let end = least_end(space, factor, id);
            let start = match end.abs() == INFINITY {
                true => 0,
                false if unbounded == 1 => continue,
                false
                    if values.is_finite()
                        && i128::from(values.max - values.min) * i128::from(factor.abs()) <= slack =>
                {
                    continue;
                }
                false => i128::from(end),
            };
            let reach = floor(slack, factor.abs());
            if factor > 0 {
                space.limit(id, i128::MIN, start + reach)
            } else {
                space.limit(id, start - reach, i128::MAX)
            }?;
        }
        Ok(())
    }

    /// Moves the terms with known small values over to the constant. Returns the one term that is left, if any, and the
    /// new constant, or `None` if several are left.
    #[inline]
    fn remainder(&self, space: &Space) -> Option<(Option<(i64, Id)>, i128)> {
        let (mut open, mut rest) = (None, i128::from(self.constant));
        for &(factor, id) in &self.terms {
            match space.small(id) {
                Some(value) => rest -= i128::from(factor) * i128::from(value),
                None if open.is_none() => open = Some((factor, id)),
                None => return None,
            }
        }
        Some((open, rest))
    }

    /// Like `remainder`, in integers of any size, for when a variable is fixed to a value beyond the limit.
    fn large_remainder(&self, space: &Space) -> Option<(Option<(i64, Id)>, Integer)> {
        let mut open = self.terms.iter().copied().filter(|term| !space.is_fixed(term.1));
        let only = open.next();
        open.next().is_none().then_some(())?;
        let known = self.terms.iter().filter_map(|&(factor, id)| Some(space.value(id)? * factor));
        Some((only, known.fold(self.constant.into(), |rest, term| rest - term)))
    }

    fn is_bounded(&self, space: &Space) -> bool {
        self.terms.iter().all(|term| space.values(term.1).is_finite())
    }

    pub fn enforce(&self, relation: Relation, space: &mut Space) -> Step {
        match relation {
            Relation::AtMost => self.keep_below(space, 1, self.constant)?,
            Relation::Above => self.keep_below(space, -1, -self.constant - 1)?,
            Relation::Equal => {
                self.keep_below(space, 1, self.constant)?;
                self.keep_below(space, -1, -self.constant)?;
                self.copy_holes(space)?;
            }
            Relation::Differs => match self.remainder(space) {
                Some((None, 0)) => return Err(Conflict),
                Some((Some((factor @ (1 | -1), id)), rest)) => space.remove(id, rest * i128::from(factor))?,
                Some((Some((factor, id)), rest)) if rest % i128::from(factor) == 0 => {
                    space.remove(id, rest / i128::from(factor))?
                }
                _ => {}
            },
        }
        match (!self.is_bounded(space)).then(|| self.large_remainder(space)).flatten() {
            Some((None, rest)) if !relation.admits(Integer::ZERO.cmp(&rest)) => Err(Conflict),
            Some((Some((factor, id)), rest)) if relation == Relation::Equal => {
                if (&rest % Integer::from(factor)).is_zero() {
                    space.assign(id, &(rest / factor))
                } else {
                    Err(Conflict)
                }
            }
            _ => Ok(()),
        }
    }

    /// Whether the sum is `±x ± y`, so that in an equation each value of one variable gives one of the other.
    pub fn is_shift(&self) -> bool {
        matches!(self.terms[..], [(1 | -1, _), (1 | -1, _)])
    }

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
    pub fn decide(&self, relation: Relation, space: &Space) -> Option<bool> {
        let (low, high, constant) = (self.least(space, 1), self.least(space, -1), i128::from(self.constant));
        let (low, high) = (
            if low.unbounded == 0 { low.total } else { i128::MIN },
            if high.unbounded == 0 { -high.total } else { i128::MAX },
        );
        let is_missed = || match self.remainder(space) {
            Some((Some((factor, id)), rest)) if space.values(id).is_finite() => {
                rest % i128::from(factor) != 0
                    || !i64::try_from(rest / i128::from(factor)).is_ok_and(|value| space.values(id).contains(value))
            }
            _ => false,
        };
        match relation {
            _ if low > constant || high < constant || low == high => Some(relation.admits(low.cmp(&constant))),
            Relation::AtMost | Relation::Above if high == constant => Some(relation == Relation::AtMost),
            Relation::Equal | Relation::Differs if is_missed() => Some(relation == Relation::Differs),
            _ if self.is_bounded(space) => None,
            _ => self
                .large_remainder(space)
                .filter(|found| found.0.is_none())
                .map(|found| relation.admits(Integer::ZERO.cmp(&found.1))),
        }
    }
}
