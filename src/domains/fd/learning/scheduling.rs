//! States a limited resource for Pumpkin, whose own constraint takes only fixed lengths and needs.

use pumpkin_constraints as constraints;
use pumpkin_core::variables::TransformableVariable;

use super::model::{Builder, MAX_PAIRS, Sum, fitting};
use crate::domains::fd::globals::Cumulative;
use crate::domains::fd::linear::{Linear, Relation};

impl Builder<'_> {
    pub fn cumulative(&mut self, cumulative @ Cumulative { tasks, limit }: &Cumulative) -> Option<()> {
        fitting(tasks.iter().try_fold(*limit, |total, task| total.checked_add(self.size(task.need)))?)?;
        let (mut starts, mut lengths, mut needs) = (Vec::new(), Vec::new(), Vec::new());
        for task in tasks {
            fitting(self.size(task.start) + self.size(task.length))?;
            starts.push(self.view(task.start)?);
            lengths.push(self.space.values(task.length).min as i32);
            needs.push(self.space.values(task.need).min as i32);
        }
        self.model.post(constraints::cumulative(starts, lengths, needs, *limit as i32, self.model.tag), None);
        let is_exact = tasks.iter().all(|task| self.space.is_fixed(task.length) && self.space.is_fixed(task.need));
        if is_exact { Some(()) } else { self.loads(cumulative) }
    }

    /// Limits the load at each task's start.
    fn loads(&mut self, Cumulative { tasks, limit }: &Cumulative) -> Option<()> {
        (tasks.len().pow(2) <= MAX_PAIRS).then_some(())?;
        for own in tasks {
            let mut terms = vec![self.view(own.need)?];
            for other in tasks.iter().filter(|&other| !std::ptr::eq(own, other)) {
                let (need, share) = (self.view(other.need)?, self.model.integer(0, self.size(other.need))?.scaled(1));
                let cases = vec![
                    self.sum(&Linear::difference(other.start, own.start, Relation::Above, 0))?,
                    self.sum(&Linear::new(
                        [(1, other.start), (1, other.length), (-1, own.start)],
                        Relation::AtMost,
                        0,
                    ))?,
                    Sum { terms: vec![need, share.scaled(-1)], relation: Relation::AtMost, constant: 0 },
                ];
                self.model.any(cases);
                terms.push(share);
            }
            self.model.require(Sum { terms, relation: Relation::AtMost, constant: *limit as i32 }, None);
        }
        Some(())
    }
}
