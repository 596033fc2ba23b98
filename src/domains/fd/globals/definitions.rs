//! Says what a global constraint means in simpler ones.

use super::{Global, pairs};
use crate::domains::fd::post::infix;
use crate::{Integer, Term, Var};

/// `WHEN(Constraint, Amount)` is the amount if the constraint holds, and otherwise 0. Only conversion to `sexp` takes it.
pub(in crate::domains::fd) const WHEN: &str = "$when";

fn all(parts: impl IntoIterator<Item = Term>) -> Term {
    Term::join(r"#/\", parts).unwrap_or_else(|| infix("#=", &0.into(), &0.into()))
}

fn any(parts: impl IntoIterator<Item = Term>) -> Term {
    Term::join(r"#\/", parts).unwrap_or_else(|| infix("#=", &0.into(), &1.into()))
}

fn sum(parts: impl IntoIterator<Item = Term>) -> Term {
    Term::join("+", parts).unwrap_or(0.into())
}

fn ends_before(start: &Term, length: &Term, next: &Term) -> Term {
    infix("#=<", &infix("+", start, length), next)
}

pub(super) fn serial((first, length): (&Term, &Integer), (second, other_length): (&Term, &Integer)) -> Term {
    any([ends_before(first, &length.clone().into(), second), ends_before(second, &other_length.clone().into(), first)])
}

pub(super) fn apart([x, width, y, height]: [&Term; 4], [left, across, bottom, up]: [&Term; 4]) -> Term {
    any([
        ends_before(x, width, left),
        ends_before(left, across, x),
        ends_before(y, height, bottom),
        ends_before(bottom, up, y),
    ])
}

/// What `cumulative/2` asks of each task alone.
pub(super) fn task([start, length, end, need]: [&Term; 4], limit: &Integer) -> Term {
    let range = infix("..", &0.into(), &limit.clone().into());
    all([infix("#>", length, &0.into()), infix("#=", &infix("+", start, length), end), infix("in", need, &range)])
}

fn in_order(first: &[&Term], second: &[&Term]) -> Term {
    let at_end = if first.len() == second.len() { all([]) } else { any([]) };
    first
        .iter()
        .zip(second)
        .rev()
        .fold(at_end, |later, (left, right)| any([infix("#<", left, right), all([infix("#=", left, right), later])]))
}

/// Each step but that to the first node leads to a higher rank, so every cycle goes through that node.
fn circuit(successors: &[&Term], ranks: &[Term]) -> Term {
    let nodes = Term::from(successors.len());
    let steps = successors.iter().zip(ranks).flat_map(|(successor, rank)| {
        let rises =
            move |(to, later): (usize, &Term)| any([infix(r"#\=", successor, &to.into()), infix("#<", rank, later)]);
        (1..).zip(ranks).skip(1).map(rises)
    });
    let list = Term::list(successors.iter().copied().cloned());
    let permutation = [infix("ins", &list, &infix("..", &1.into(), &nodes)), Term::compound("all_different", [list])];
    all(permutation.into_iter().chain(steps))
}

impl Global<'_> {
    /// The new variables that the definition needs.
    pub fn witnesses(&self) -> usize {
        if let Global::Circuit(successors) = self { successors.len() } else { 0 }
    }

    /// A constraint that some values of the witnesses satisfy exactly when this one holds.
    pub fn definition(&self, witnesses: &[Var]) -> Term {
        match self {
            Global::LexChain(lists) => all(lists.windows(2).map(|pair| in_order(&pair[0], &pair[1]))),
            Global::Cardinality { items, counts, .. } => {
                let is = |item: &Term, key: &Integer| infix("#=", item, &key.clone().into());
                let keyed = items.iter().map(|item| any(counts.iter().map(|count| is(item, count.0))));
                let total = |key| sum(items.iter().map(|item| infix(WHEN, &is(item, key), &1.into())));
                all(keyed.chain(counts.iter().map(|(key, count)| infix("#=", count, &total(key)))))
            }
            Global::Circuit(successors) => {
                circuit(successors, &witnesses.iter().map(|&it| it.into()).collect::<Vec<_>>())
            }
            // The load only rises when a task starts.
            Global::Cumulative(tasks, limit) => all(tasks.iter().flat_map(|&own @ [time, ..]| {
                let load = tasks.iter().map(|[start, _, end, need]| {
                    infix(WHEN, &all([infix("#=<", start, time), infix("#<", time, end)]), need)
                });
                [task(own, limit), infix("#=<", &sum(load), &(*limit).clone().into())]
            })),
            Global::Serialized(tasks) => all(pairs(tasks).map(|(&first, &second)| serial(first, second))),
            Global::Disjoint(rectangles) => all(pairs(rectangles).map(|(&first, &second)| apart(first, second))),
        }
    }
}
