//! The propagators. Each fails if its variables are all fixed and violate it.

use std::rc::Rc;

use super::distinct;
use super::functions::Function;
use super::linear::{Linear, Relation};
use super::space::{Change, Conflict, Id, Space, Step};
use super::values::{LIMIT, Ranges, Values};

pub(super) enum Propagator {
    Linear(Linear, Relation),
    /// The variable is 1 if the relation holds, and otherwise 0.
    Reified(Linear, Relation, Id),
    /// The second variable is 1 if the first is in the set, and otherwise 0.
    Member(Id, Values, Id),
    Function(Function, [Id; 3]),
    /// The variable at this position differs from the others.
    Apart(Rc<[Id]>, usize),
    Distinct(Rc<[Id]>),
    /// An index from 1, the items, and the item at the index.
    Element(Id, Vec<Id>, Id),
    Table(Vec<Id>, Rc<[Vec<i64>]>),
}

impl Propagator {
    pub fn variables(&self) -> Vec<Id> {
        match self {
            Propagator::Linear(linear, _) => linear.terms.iter().map(|term| term.1).collect(),
            Propagator::Reified(linear, _, truth) => linear.terms.iter().map(|term| term.1).chain([*truth]).collect(),
            Propagator::Member(id, _, truth) => vec![*id, *truth],
            Propagator::Function(_, ids) => ids.into(),
            Propagator::Apart(ids, position) => vec![ids[*position]],
            Propagator::Distinct(ids) => ids.to_vec(),
            Propagator::Element(index, items, item) => items.iter().chain([index, item]).copied().collect(),
            Propagator::Table(ids, _) => ids.clone(),
        }
    }

    pub fn watched(&self) -> (Vec<Id>, Change) {
        let change = match self {
            Propagator::Linear(_, Relation::Differs) | Propagator::Apart(..) => Change::Fixed,
            Propagator::Linear(linear, Relation::Equal) if linear.is_shift() => Change::Values,
            Propagator::Linear(..) | Propagator::Reified(_, Relation::AtMost | Relation::Above, _) => Change::Bounds,
            _ => Change::Values,
        };
        (self.variables(), change)
    }

    #[inline]
    pub fn is_costly(&self) -> bool {
        matches!(self, Propagator::Distinct(_) | Propagator::Table(..))
    }

    /// Whether every choice among the values that are left satisfies it.
    pub fn is_entailed(&self, space: &Space) -> bool {
        match self {
            Propagator::Linear(linear, relation) => linear.decide(*relation, space) == Some(true),
            Propagator::Reified(linear, relation, truth) => {
                space.is_fixed(*truth) && linear.decide(*relation, space).is_some()
            }
            Propagator::Member(_, _, truth) => space.is_fixed(*truth),
            Propagator::Apart(ids, _) if ids.iter().all(|&id| space.values(id).is_finite()) => {
                self.variables().iter().all(|&id| space.is_fixed(id))
                    || ids.iter().filter(|&&id| !space.is_fixed(id)).nth(1).is_none()
            }
            Propagator::Apart(ids, _) => ids.iter().all(|&id| space.is_fixed(id)),
            Propagator::Distinct(_) => true,
            _ => self.variables().iter().all(|&id| space.is_fixed(id)),
        }
    }

    pub fn run(&self, space: &mut Space) -> Step {
        let set = |space: &mut Space, id: Id, truth: bool| space.limit(id, truth.into(), truth.into());
        match *self {
            Propagator::Linear(ref linear, relation) => linear.enforce(relation, space),
            Propagator::Reified(ref linear, relation, truth) => match space.small(truth) {
                Some(value) => linear.enforce(if value == 1 { relation } else { relation.negated() }, space),
                None => linear.decide(relation, space).map_or(Ok(()), |holds| set(space, truth, holds)),
            },
            Propagator::Member(id, ref values, truth) => {
                match (space.small(truth), space.values(id).intersection(values)) {
                    (Some(1), _) => space.restrict(id, values),
                    (Some(_), _) => space.restrict(id, &values.complement().ok_or(Conflict)?),
                    (None, None) => set(space, truth, false),
                    (None, Some(common)) if space.values(id).is_same(&common) => set(space, truth, true),
                    _ => Ok(()),
                }
            }
            Propagator::Function(function, ids) => function.propagate(ids, space),
            Propagator::Apart(ref ids, position) => {
                let mut others = ids.iter().enumerate().filter(|other| other.0 != position).map(|other| *other.1);
                match space.small(ids[position]).filter(|value| value.abs() < LIMIT) {
                    Some(value) => others.try_for_each(|other| space.remove(other, value.into())),
                    None if space.is_fixed(ids[position])
                        && others.any(|other| space.value(other) == space.value(ids[position])) =>
                    {
                        Err(Conflict)
                    }
                    None => Ok(()),
                }
            }
            Propagator::Distinct(ref ids) => distinct::propagate(ids, space),
            Propagator::Element(index, ref items, item) => element(index, items, item, space),
            Propagator::Table(ref ids, ref rows) => {
                let mut columns = vec![Ranges::new(); ids.len()];
                for row in
                    rows.iter().filter(|row| ids.iter().zip(*row).all(|(&id, &value)| space.values(id).contains(value)))
                {
                    columns.iter_mut().zip(row).for_each(|(column, &value)| column.push((value, value)));
                }
                ids.iter()
                    .zip(columns)
                    .try_for_each(|(&id, column)| space.restrict(id, &Values::of(column).ok_or(Conflict)?))
            }
        }
    }
}

fn element(index: Id, items: &[Id], item: Id, space: &mut Space) -> Step {
    space.limit(index, 1, items.len() as i128)?;
    let mut possible = Ranges::new();
    for position in space.values(index).iter() {
        match space.values(items[position as usize - 1]).intersection(space.values(item)) {
            Some(common) => possible.extend(common.ranges()),
            None => space.remove(index, position.into())?,
        }
    }
    space.restrict(item, &Values::of(possible).ok_or(Conflict)?)?;
    let Some(chosen) = space.small(index).map(|position| items[position as usize - 1]) else { return Ok(()) };
    Linear { terms: [(1, chosen), (-1, item)].into_iter().filter(|_| chosen != item).collect(), constant: 0 }
        .enforce(Relation::Equal, space)
}
