//! Interval arithmetic on integers of any size.

use dashu_base::{BitTest, Signed, UnsignedAbs};

use super::values::INFINITY;
use crate::Integer;

/// A bound with more bits than this is given up, unless it is a variable's one value.
pub(super) const MAX_BITS: usize = 1 << 16;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Bound {
    Below,
    At(Integer),
    Above,
}

use Bound::{Above, At, Below};

pub(super) const ZERO: Bound = At(Integer::ZERO);
pub(super) const ONE: Bound = At(Integer::ONE);
pub(super) const MINUS_ONE: Bound = At(Integer::NEG_ONE);

/// The least and the greatest.
#[derive(Clone, PartialEq)]
pub(super) struct Interval(pub Bound, pub Bound);

impl From<i64> for Bound {
    fn from(end: i64) -> Bound {
        match end {
            INFINITY => Above,
            _ if end <= -INFINITY => Below,
            _ => At(end.into()),
        }
    }
}

impl Bound {
    pub fn finite(&self) -> Option<&Integer> {
        if let At(value) = self { Some(value) } else { None }
    }

    pub fn bits(&self) -> usize {
        self.finite().map_or(0, BitTest::bit_len)
    }

    /// Applies a function that keeps infinities as they are.
    pub fn map(&self, apply: impl FnOnce(&Integer) -> Integer) -> Bound {
        self.finite().map_or_else(|| self.clone(), |value| At(apply(value)))
    }

    pub fn plus(&self, step: i64) -> Bound {
        self.map(|value| value + step)
    }

    pub fn negated(&self) -> Bound {
        self.times(&MINUS_ONE)
    }

    pub fn times(&self, other: &Bound) -> Bound {
        match (self, other) {
            (At(left), At(right)) => At(left * right),
            _ if *self == ZERO || *other == ZERO => ZERO,
            _ if (*self > ZERO) == (*other > ZERO) => Above,
            _ => Below,
        }
    }

    /// The quotient, rounded down and up. The divisor is not zero.
    fn over(&self, divisor: &Bound) -> Interval {
        let (truncated, is_exact) = match (self, divisor) {
            (At(left), At(right)) => (At(left / right), (left % right).is_zero()),
            (At(left), _) => (ZERO, left.is_zero()),
            _ => (self.times(divisor), true),
        };
        match (*self > ZERO) == (*divisor > ZERO) {
            _ if is_exact => Interval::point(truncated),
            true => Interval(truncated.clone(), truncated.plus(1)),
            false => Interval(truncated.plus(-1), truncated),
        }
    }

    /// The logarithm, rounded down, or 0 if there is none. The base is at least 2.
    pub fn log(&self, base: &Integer) -> Bound {
        self.max(&ONE).map(|value| value.unsigned_abs().ilog(&base.unsigned_abs()).into())
    }

    /// The root, rounded down, or 0 below zero. The degree is at least 1.
    pub fn root(&self, degree: usize) -> Bound {
        self.max(&ZERO).map(|value| if degree >= value.bit_len() { value.signum() } else { value.nth_root(degree) })
    }

    /// Where the power lies, for a base of at least 1 and an exponent of at least 0.
    pub fn power(&self, exponent: &Bound) -> Interval {
        match (self, exponent) {
            _ if *self == ONE || *exponent == ZERO => Interval::point(ONE),
            (At(base), At(exponent)) => match usize::try_from(exponent) {
                Ok(exponent) if exponent.saturating_mul(base.bit_len()) <= MAX_BITS => {
                    Interval::point(At(base.pow(exponent)))
                }
                _ => Interval(self.clone(), Above),
            },
            _ => Interval::point(Above),
        }
    }
}

impl Interval {
    const EMPTY: Interval = Interval(Above, Below);

    pub fn point(only: Bound) -> Interval {
        Interval(only.clone(), only)
    }

    /// From the negation of a bound up to it.
    pub fn around(most: Bound) -> Interval {
        Interval(most.negated(), most)
    }

    pub fn is_empty(&self) -> bool {
        self.0 > self.1 || self.0 == Above || self.1 == Below
    }

    pub fn only(&self) -> Option<&Integer> {
        self.0.finite().filter(|_| self.0 == self.1)
    }

    pub fn hull(self, other: Interval) -> Interval {
        Interval(self.0.min(other.0), self.1.max(other.1))
    }

    pub fn meet(self, other: Interval) -> Interval {
        Interval(self.0.max(other.0), self.1.min(other.1))
    }

    pub fn negated(&self) -> Interval {
        Interval(self.1.negated(), self.0.negated())
    }

    /// The absolute values.
    pub fn sizes(&self) -> Interval {
        let Interval(low, high) = self.negated();
        Interval(self.0.clone().max(low).max(ZERO), self.1.clone().max(high))
    }

    /// With each end of more than `MAX_BITS` moved outward, so that arithmetic on it is quick.
    pub fn modest(self) -> Interval {
        let weakened = |end: Bound, outward: Bound| match end {
            At(value) if value.bit_len() > MAX_BITS => {
                if value.is_positive() == (outward == Above) {
                    outward
                } else {
                    At(value.signum() << (MAX_BITS - 1))
                }
            }
            end => end,
        };
        Interval(weakened(self.0, Below), weakened(self.1, Above))
    }

    /// The results of a function that is monotonic in each argument.
    pub fn corners(&self, other: &Interval, apply: impl Fn(&Bound, &Bound) -> Interval) -> Interval {
        let pairs = [(&self.0, &other.0), (&self.0, &other.1), (&self.1, &other.0), (&self.1, &other.1)];
        pairs.into_iter().map(|(left, right)| apply(left, right)).fold(Interval::EMPTY, Interval::hull)
    }

    pub fn times(&self, other: &Interval) -> Interval {
        self.corners(other, |left, right| Interval::point(left.times(right)))
    }

    /// The integers whose product with a factor lies here. The factor is not zero.
    pub fn divided(self, factor: i64) -> Interval {
        let (Interval(low, high), size) = (if factor > 0 { self } else { self.negated() }, factor.abs().into());
        if size == ONE { Interval(low, high) } else { Interval(low.over(&size).1, high.over(&size).0) }
    }

    /// Where the quotients lie, for every divisor but zero. With `is_exact`, only the whole ones count.
    pub fn over(&self, divisors: &Interval, is_exact: bool) -> Interval {
        let rounded = |left: &Bound, right: &Bound| match left.over(right) {
            Interval(down, up) if is_exact && right.finite().is_some() => Interval(up, down),
            both => both,
        };
        let sides = [Interval(Below, MINUS_ONE), Interval(ONE, Above)].map(|side| side.meet(divisors.clone()));
        let sides = sides.iter().filter(|side| !side.is_empty());
        sides.map(|side| self.corners(side, rounded)).fold(Interval::EMPTY, Interval::hull)
    }
}
