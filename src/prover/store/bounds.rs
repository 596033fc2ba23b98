//! The least and greatest values of single variables.

use dashu_base::Signed;

use super::{FactId, Store, Work};
use crate::Rational;
use crate::prover::logic::{Expr, Linear, Op, Relation, Sort};

pub(super) const LOWER: usize = 0;
pub(super) const UPPER: usize = 1;

#[derive(Clone)]
pub(super) struct Bound {
    pub limit: Limit,
    fact: FactId,
}

/// One end of an interval. For an integer variable it is a whole number and never strict.
#[derive(Clone, PartialEq)]
pub(super) struct Limit {
    pub value: Rational,
    pub is_strict: bool,
}

impl Limit {
    /// The limit that `coefficient * x + rest <= 0` (or `< 0`) puts on x, and its side: `LOWER` or `UPPER`.
    pub fn of(coefficient: &Rational, rest: &Rational, is_strict: bool, sort: Sort) -> (usize, Limit) {
        let (value, side) = (-rest / coefficient, if coefficient.is_positive() { UPPER } else { LOWER });
        let whole = match (side, is_strict) {
            _ if sort != Sort::INT => return (side, Limit { value, is_strict }),
            (UPPER, true) => value.ceil() - 1,
            (UPPER, false) => value.floor(),
            (_, true) => value.floor() + 1,
            (_, false) => value.ceil(),
        };
        (side, Limit { value: whole.into(), is_strict: false })
    }

    pub fn is_tighter(&self, other: &Limit, side: usize) -> bool {
        let order = if side == UPPER { other.value.cmp(&self.value) } else { self.value.cmp(&other.value) };
        order.then(self.is_strict.cmp(&other.is_strict)).is_gt()
    }

    pub fn admits(&self, value: &Rational, side: usize) -> bool {
        if *value == self.value { !self.is_strict } else { (*value < self.value) == (side == UPPER) }
    }
}

/// The relation, variable, coefficient and constant of a linear comparison with just one variable.
fn single(comparison: &Expr) -> Option<(Relation, Expr, Rational, Rational)> {
    let Op::Compare(relation) = *comparison.op() else { return None };
    let sum = &comparison.args()[0];
    let Linear { mut terms, constant } = (sum.args().len() <= 1).then(|| Linear::of(sum))?;
    terms
        .pop()
        .filter(|term| term.0.name().is_some())
        .map(|(variable, coefficient)| (relation, variable, coefficient, constant))
}

impl Store {
    /// Absorbs a fact that is a bound, or that rules out a value at or beyond a bound, and returns whether it did.
    /// Consequences go to `pending`.
    pub(super) fn bound(&mut self, fact: &Expr, pending: &mut Vec<Expr>, work: &Work) -> bool {
        if *fact.op() == Op::Not {
            return self.exclude(&fact.args()[0], pending);
        }
        let Some((relation, variable, coefficient, constant)) = single(fact).filter(|found| found.0 != Relation::Equal)
        else {
            return false;
        };
        let (side, limit) = Limit::of(&coefficient, &constant, relation == Relation::Less, variable.sort());
        let bounds = self.get(&variable).map(|entry| entry.bounds.clone()).unwrap_or_default();
        if bounds[side].as_ref().is_some_and(|old| !limit.is_tighter(&old.limit, side)) {
            return true;
        }
        match &bounds[1 - side] {
            Some(other) if !(other.limit.admits(&limit.value, 1 - side) && limit.admits(&other.limit.value, side)) => {
                pending.push(Expr::truth(false));
            }
            Some(other) if other.limit == limit => {
                pending.push(variable.equals(&Expr::number(limit.value, variable.sort())))
            }
            _ => {
                if let Some(old) = &bounds[side] {
                    self.remove(old.fact);
                }
                let fact = self.record(fact, work);
                self.entry(&variable).bounds[side] = Some(Bound { limit, fact });
            }
        }
        true
    }

    /// Whether a fact is a bound that crosses the opposite one.
    pub(super) fn is_beyond_bounds(&self, fact: &Expr) -> bool {
        single(fact).filter(|found| found.0 != Relation::Equal).is_some_and(
            |(relation, variable, coefficient, constant)| {
                let (side, limit) = Limit::of(&coefficient, &constant, relation == Relation::Less, variable.sort());
                let opposite = self.get(&variable).and_then(|entry| entry.bounds[1 - side].as_ref());
                opposite.is_some_and(|other| !limit.admits(&other.limit.value, side))
            },
        )
    }

    fn exclude(&mut self, equation: &Expr, pending: &mut Vec<Expr>) -> bool {
        let Some((Relation::Equal, variable, coefficient, constant)) = single(equation) else { return false };
        let (value, Some(entry)) = (-constant / coefficient, self.get(&variable)) else { return false };
        for (side, limit) in
            entry.bounds.iter().enumerate().filter_map(|(side, bound)| Some((side, &bound.as_ref()?.limit)))
        {
            if !limit.admits(&value, side) {
                return true;
            }
            if limit.value == value {
                let value = Expr::number(value, variable.sort());
                let (low, high) = if side == UPPER { (&variable, &value) } else { (&value, &variable) };
                pending.push(low.compared(Relation::Less, high));
                return true;
            }
        }
        false
    }
}
