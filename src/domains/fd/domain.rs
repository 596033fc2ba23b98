//! Reads and writes the terms that stand for sets of integers.

use super::bounds::{Bound, Interval};
use super::space::{Id, Space};
use crate::{Fault, Term};

impl From<Bound> for Term {
    fn from(end: Bound) -> Term {
        match end {
            Bound::Below => Term::atom("inf"),
            Bound::At(value) => value.into(),
            Bound::Above => Term::atom("sup"),
        }
    }
}

fn range(low: &Term, high: &Term) -> Option<Interval> {
    let end = |end: &Term, name, infinite| match end {
        Term::Integer(value) => Some(Bound::At(value.clone())),
        _ => (end.as_atom() == Some(name)).then_some(infinite),
    };
    Some(Interval(end(low, "inf", Bound::Below)?, end(high, "sup", Bound::Above)?))
}

/// The ranges of a domain, for `in`, or of an FD set, for `in_set`. They are in order and apart, and none is empty.
pub(super) fn ranges(relation: &str, domain: &Term) -> Result<Vec<Interval>, Fault> {
    let (is_set, mut pending, mut ranges) = (relation == "in_set", vec![domain], Vec::new());
    let invalid = || match domain.variables().is_empty() {
        true => Fault::type_error(if is_set { "fdset" } else { "clpfd_domain" }, domain),
        false => Fault::instantiation(),
    };
    while let Some(part) = pending.pop() {
        let found = match (is_set, part.parts()) {
            (false, Some((r"\/", [left, right]))) | (true, Some(("split", [_, left, right]))) => {
                pending.extend([right, left]);
                continue;
            }
            (true, Some(("empty", []))) => continue,
            (true, Some(("from_to", [low, high]))) => {
                range(low.children().first().unwrap_or(low), high.children().first().unwrap_or(high))
            }
            (false, Some(("..", [low, high]))) => range(low, high),
            (false, None) => range(part, part),
            _ => None,
        };
        ranges.extend(Some(found.ok_or_else(invalid)?).filter(|range| !range.is_empty()));
    }
    ranges.sort_by(|left, right| left.0.cmp(&right.0));
    ranges.dedup_by(|next, kept| (next.0 <= kept.1.plus(1)).then(|| *kept = kept.clone().hull(next.clone())).is_some());
    Ok(ranges)
}

/// A variable's values as a domain.
pub(super) fn written(space: &Space, id: Id) -> Term {
    let (values, exact) = (space.values(id), space.interval(id));
    let range = |(low, high): (i64, i64)| match Interval(low.into(), high.into()).meet(exact.clone()) {
        Interval(low, high) if low == high && values.has_holes() => low.into(),
        Interval(low, high) => Term::compound("..", [low.into(), high.into()]),
    };
    let parts = values.ranges().into_iter().map(range);
    parts.reduce(|left, right| Term::compound(r"\/", [left, right])).unwrap_or_else(Term::nil)
}
