//! The propagators. Each fails if its variables are all fixed and violate it.

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::bounds::Interval;
use super::distinct;
use super::functions::Function;
use super::globals::{Cardinality, Cumulative, Lex, circuit};
use super::linear::{Linear, Relation};
use super::space::{Change, Conflict, Id, Outcome, Space, State};
use super::table::Table;
use super::values::{LIMIT, Ranges, Values};

pub(super) enum Propagator {
    Linear(Linear),
    /// A comparison, its negation, and a variable that is 1 if the first holds and otherwise 0.
    Reified(Box<[Linear; 2]>, Id),
    /// At least one holds.
    Any(Vec<Linear>),
    /// The second variable is 1 if the first is in the set, and otherwise 0.
    Member(Id, Values, Id),
    Function(Function, [Id; 3]),
    /// The variable at this position differs from the others.
    Apart(Rc<[Id]>, usize),
    Distinct(Rc<[Id]>),
    /// An index from 1, the items, and the item at the index.
    Element(Id, Vec<Id>, Id),
    Table {
        ids: Vec<Id>,
        table: Rc<Table>,
        has_repeats: bool,
    },
    /// Of two tasks, each a start with a finite set and a duration, one ends before the other starts.
    Serial([(Id, i64); 2]),
    Lex(Lex),
    Cardinality(Box<Cardinality>),
    /// The successors, which are different and count from 1, make one cycle.
    Circuit(Rc<[Id]>),
    Cumulative(Cumulative),
}

impl Propagator {
    /// Those that it waits on.
    pub fn variables(&self) -> SmallVec<[Id; 8]> {
        match self {
            Propagator::Linear(linear) => linear.variables().collect(),
            Propagator::Reified(sides, truth) => sides[0].variables().chain([*truth]).collect(),
            Propagator::Any(cases) => cases.iter().flat_map(Linear::variables).collect(),
            Propagator::Member(id, _, truth) => smallvec![*id, *truth],
            Propagator::Function(_, ids) => ids[..].into(),
            Propagator::Apart(ids, position) => smallvec![ids[*position]],
            Propagator::Distinct(ids) | Propagator::Circuit(ids) => ids[..].into(),
            Propagator::Element(index, items, item) => items.iter().chain([index, item]).copied().collect(),
            Propagator::Table { ids, .. } => ids[..].into(),
            Propagator::Serial(tasks) => tasks.iter().map(|task| task.0).collect(),
            Propagator::Lex(lex) => lex.pairs.iter().flatten().copied().collect(),
            Propagator::Cardinality(it) => it.items.iter().chain(&it.counts).copied().collect(),
            Propagator::Cumulative(it) => {
                it.tasks.iter().flat_map(|task| [task.start, task.length, task.need]).collect()
            }
        }
    }

    /// The least change that wakes it.
    pub fn trigger(&self) -> Change {
        match self {
            Propagator::Linear(Linear { relation: Relation::Differs, .. }) => Change::Fixed,
            Propagator::Apart(..) | Propagator::Circuit(_) => Change::Fixed,
            Propagator::Linear(linear) if !linear.is_shift() => Change::Bounds,
            Propagator::Reified(sides, _) if sides[0].is_inequality() => Change::Bounds,
            Propagator::Any(cases) if cases.iter().all(Linear::is_inequality) => Change::Bounds,
            Propagator::Serial(_) | Propagator::Lex(_) | Propagator::Cumulative(_) => Change::Bounds,
            _ => Change::Values,
        }
    }

    /// If it only says that one open variable plus an offset differs from another, the two and the offset.
    pub fn rivals(&self, space: &Space) -> Option<(Id, Id, i64)> {
        let Propagator::Linear(linear @ Linear { relation: Relation::Differs, .. }) = self else { return None };
        let ([(1, left), (-1, right)] | [(-1, right), (1, left)]) = linear.terms[..] else { return None };
        let is_open = |id| space.values(id).is_finite() && !space.is_fixed(id);
        (is_open(left) && is_open(right)).then_some((left, right, -linear.constant))
    }

    pub fn is_costly(&self) -> bool {
        use Propagator::{Cardinality, Circuit, Cumulative, Distinct, Table};
        matches!(self, Distinct(_) | Table { .. } | Cardinality(_) | Circuit(_) | Cumulative(_))
    }

    /// Whether every choice among the values that are left satisfies it.
    pub fn is_entailed(&self, space: &Space) -> bool {
        match self {
            Propagator::Linear(linear) => linear.decide(space) == Some(true),
            Propagator::Reified(sides, truth) => space.is_fixed(*truth) && sides[0].decide(space).is_some(),
            Propagator::Any(cases) => cases.iter().any(|case| case.decide(space) == Some(true)),
            Propagator::Member(_, _, truth) => space.is_fixed(*truth),
            Propagator::Apart(ids, position) if ids.iter().all(|&id| space.values(id).is_finite()) => {
                space.is_fixed(ids[*position]) || ids.iter().filter(|&&id| !space.is_fixed(id)).nth(1).is_none()
            }
            Propagator::Apart(ids, _) => ids.iter().all(|&id| space.is_fixed(id)),
            Propagator::Distinct(_) => true,
            Propagator::Serial(tasks) => is_ordered(*tasks, space),
            Propagator::Lex(lex) => lex.is_entailed(space),
            _ => self.variables().iter().all(|&id| space.is_fixed(id)),
        }
    }

    #[inline]
    pub fn run(&self, space: &mut Space) -> Outcome {
        let set = |space: &mut Space, id: Id, truth: bool| {
            space.limit(id, truth.into(), truth.into()).map(|()| State::Entailed)
        };
        match *self {
            Propagator::Linear(ref linear) => linear.enforce(space),
            Propagator::Reified(ref sides, truth) => match space.small(truth) {
                Some(value) => sides[usize::from(value == 0)].enforce(space),
                None => sides[0].decide(space).map_or(Ok(State::Stable), |holds| set(space, truth, holds)),
            },
            Propagator::Any(ref cases) => any(cases, space),
            Propagator::Member(id, ref values, truth) => {
                match (space.small(truth), space.values(id).intersection(values)) {
                    (Some(1), _) => space.restrict(id, values).map(|()| State::Entailed),
                    (Some(_), _) => space.restrict(id, &values.complement().ok_or(Conflict)?).map(|()| State::Entailed),
                    (None, None) => set(space, truth, false),
                    (None, Some(common)) if space.values(id).is_same(&common) => set(space, truth, true),
                    _ => Ok(State::Stable),
                }
            }
            Propagator::Function(function, ids) => function.propagate(ids, space),
            Propagator::Apart(ref ids, position) => apart(ids, position, space),
            Propagator::Distinct(ref ids) => distinct::propagate(ids, space).map(|()| State::Stable),
            Propagator::Element(index, ref items, item) => element(index, items, item, space),
            Propagator::Table { ref ids, ref table, has_repeats } => {
                table.propagate(ids, space).map(|()| if has_repeats { State::Open } else { State::Stable })
            }
            Propagator::Serial(tasks) => serial(tasks, space),
            Propagator::Lex(ref lex) => lex.propagate(space),
            Propagator::Cardinality(ref cardinality) => cardinality.propagate(space).map(|()| State::Open),
            Propagator::Circuit(ref ids) => circuit::propagate(ids, space).map(|()| State::Open),
            Propagator::Cumulative(ref cumulative) => cumulative.propagate(space).map(|()| State::Open),
        }
    }
}

fn any(cases: &[Linear], space: &mut Space) -> Outcome {
    let mut only = None;
    for case in cases {
        match case.decide(space) {
            Some(true) => return Ok(State::Entailed),
            None if only.replace(case).is_some() => return Ok(State::Stable),
            _ => {}
        }
    }
    only.ok_or(Conflict)?.enforce(space)
}

fn apart(ids: &[Id], position: usize, space: &mut Space) -> Outcome {
    let mut others = ids[..position].iter().chain(&ids[position + 1..]);
    if let Some(value) = space.small(ids[position]).filter(|value| value.abs() < LIMIT) {
        others.try_for_each(|&other| space.remove(other, value))?;
    } else if let Some(value) = space.value(ids[position]) {
        others.try_for_each(|&other| space.exclude(other, &value))?;
    }
    Ok(State::Stable)
}

fn element(index: Id, items: &[Id], item: Id, space: &mut Space) -> Outcome {
    space.limit(index, 1, items.len() as i64)?;
    let at = |position: i64| items[position as usize - 1];
    if let Some(position) = space.small(index) {
        let (chosen, values) = (at(position), space.values(at(position)).clone());
        space.restrict(item, &values)?;
        return Linear::difference(chosen, item, Relation::Equal, 0).enforce(space).map(|_| State::Open);
    }
    let mut possible = Ranges::new();
    for position in space.values(index).iter() {
        match space.values(at(position)).intersection(space.values(item)) {
            Some(common) => possible.extend(common.ranges()),
            None => space.remove(index, position)?,
        }
    }
    space.restrict(item, &Values::of(possible).ok_or(Conflict)?)?;
    if !space.values(item).is_finite() {
        for position in space.values(index).clone().iter() {
            if space.interval(at(position)).meet(space.interval(item)).is_empty() {
                space.remove(index, position)?;
            }
        }
        let hull = space.values(index).iter().map(|position| space.interval(at(position))).reduce(Interval::hull);
        space.narrow(item, hull.ok_or(Conflict)?)?;
    }
    Ok(State::Open)
}

fn is_ordered([first, second]: [(Id, i64); 2], space: &Space) -> bool {
    let precedes = |(start, length): (Id, i64), next: Id| space.values(start).max + length <= space.values(next).min;
    precedes(first, second.0) || precedes(second, first.0)
}

fn serial([first, second]: [(Id, i64); 2], space: &mut Space) -> Outcome {
    if is_ordered([first, second], space) {
        return Ok(State::Entailed);
    }
    for ((start, length), (other, other_length)) in [(first, second), (second, first)] {
        space.remove_all(start, space.values(other).max - length + 1, space.values(other).min + other_length - 1)?;
    }
    Ok(State::Open)
}
