//! Turns global constraints into propagators.

use std::rc::Rc;

use super::cumulative::Task;
use super::{Cardinality, Cumulative, Global, Lex, definitions, pairs};
use crate::domains::fd::linear::{Linear, Relation};
use crate::domains::fd::post::{Poster, Result, Stop, small};
use crate::domains::fd::propagators::Propagator;
use crate::domains::fd::space::{Conflict, Id};
use crate::domains::fd::values::{LIMIT, Values};
use crate::{Fault, Integer, Term};

fn within_limit(value: &Integer) -> Result<i64> {
    small(value, LIMIT).ok_or_else(|| Fault::domain_error("integer_of_at_most_60_bits", &value.clone().into()).into())
}

impl Poster<'_> {
    pub(in crate::domains::fd) fn global(&mut self, global: Global) -> Result<()> {
        match global {
            Global::LexChain(lists) => {
                for pair in lists.windows(2) {
                    let (first, second) = (self.operands(&pair[0])?, self.operands(&pair[1])?);
                    let is_strict = first.len() != second.len();
                    let pairs = first.into_iter().zip(second).map(Into::into).collect();
                    self.space.post(Propagator::Lex(Lex { pairs, is_strict }));
                }
                Ok(())
            }
            Global::Cardinality { items, counts, uses_flow } => self.cardinality(&items, &counts, uses_flow),
            Global::Circuit(successors) => {
                let ids: Rc<[Id]> = self.operands(&successors)?.into();
                ids.iter().try_for_each(|&id| self.space.limit(id, 1, ids.len() as i64))?;
                self.all_different(&ids)?;
                self.space.post(Propagator::Circuit(ids));
                Ok(())
            }
            Global::Cumulative(tasks, limit) => self.cumulative(&tasks, limit),
            Global::Serialized(tasks) => {
                let starts = self.operands(&tasks.iter().map(|task| task.0).collect::<Vec<_>>())?;
                pairs(&tasks.into_iter().zip(starts).collect::<Vec<_>>()).try_for_each(|(first, second)| {
                    self.has_room()?;
                    let near = |&((_, length), id): &((_, &Integer), Id)| {
                        Some(id).filter(|&id| self.space.values(id).is_finite()).zip(small(length, LIMIT))
                    };
                    match near(first).zip(near(second)).filter(|_| first.1 != second.1) {
                        Some(both) => self.space.post(Propagator::Serial(both.into())),
                        None => self.constraint(&definitions::serial(first.0, second.0))?,
                    }
                    Ok(())
                })
            }
            Global::Disjoint(rectangles) => pairs(&rectangles).try_for_each(|(&first, &second)| {
                self.has_room().and_then(|()| self.constraint(&definitions::apart(first, second)))
            }),
        }
    }

    /// A propagator for each pair of a long list could take all the memory in one step.
    fn has_room(&self) -> Result<()> {
        const MAX_PROPAGATORS: usize = 1 << 21;
        if self.space.propagators.len() < MAX_PROPAGATORS {
            Ok(())
        } else {
            Err(Fault::resource("constraint_size").into())
        }
    }

    fn cardinality(&mut self, items: &[&Term], counts: &[(&Integer, &Term)], uses_flow: bool) -> Result<()> {
        let keys: Vec<i64> = counts.iter().map(|count| within_limit(count.0)).collect::<Result<_>>()?;
        let counts = self.operands(&counts.iter().map(|count| count.1).collect::<Vec<_>>())?;
        let (items, values) = (self.operands(items)?, Values::of(keys.iter().map(|&key| (key, key)).collect()));
        items.iter().try_for_each(|&id| self.space.restrict(id, values.as_ref().ok_or(Conflict)?))?;
        counts.iter().try_for_each(|&id| self.space.limit(id, 0, items.len() as i64))?;
        self.enforce(Linear::new(counts.iter().map(|&id| (1, id)), Relation::Equal, items.len() as i64))?;
        self.space.post(Propagator::Cardinality(Box::new(Cardinality { items, keys, counts, uses_flow })));
        Ok(())
    }

    fn cumulative(&mut self, tasks: &[[&Term; 4]], limit: &Integer) -> Result<()> {
        tasks.iter().try_for_each(|&task| self.constraint(&definitions::task(task, limit)))?;
        self.space.propagate()?;
        let mut bounded = |term| match self.operand(term)? {
            id if self.space.values(id).is_finite() => Ok(id),
            id => match [self.space.interval(id).0, self.space.interval(id).1].map(|end| end.finite().cloned()) {
                [Some(low), Some(high)] => within_limit(&low).and(within_limit(&high)).map(|_| id),
                _ => Err(Stop::Fault(Fault::instantiation())),
            },
        };
        let task = |&[start, length, _, need]: &[_; 4]| {
            Ok(Task { start: bounded(start)?, length: bounded(length)?, need: bounded(need)? })
        };
        let tasks = tasks.iter().map(task).collect::<Result<_>>()?;
        self.space.post(Propagator::Cumulative(Cumulative { tasks, limit: within_limit(limit)? }));
        Ok(())
    }
}
