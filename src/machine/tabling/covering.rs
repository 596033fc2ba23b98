//! Whether a table's answers, or its call, cover a term with constraints. Ground instances settle most cases.

use super::{ANSWER_BYTES, Shared};
use crate::machine::Machine;
use crate::machine::bridge::Points;
use crate::term::{Atom, Cell, Result, Stored};

impl Machine {
    /// Whether a table's answers together have each of a term's points. `None` unless those are few.
    pub(super) fn has_all_points(&mut self, shared: &Shared, term: Cell) -> Result<Option<bool>> {
        self.require_no_assumed_values()?;
        let Some(candidates) = self.candidates(term)? else { return Ok(None) };
        let mut general = shared.borrow_mut().rare().general.clone().unwrap_or_default();
        for point in candidates {
            if shared.borrow().answers.contains(&point) || shared.borrow_mut().rare().covered.contains(&point) {
                continue;
            }
            match self.allows(term, &point)? {
                Some(true) if !self.cover(shared, &mut general, point)? => return Ok(Some(false)),
                Some(_) => {}
                None => return Ok(None),
            }
        }
        Ok(Some(true))
    }

    /// Whether one of some answers has a point. The last is tried first, and the one that has it becomes the last.
    fn cover(&mut self, shared: &Shared, answers: &mut [usize], point: Stored) -> Result<bool> {
        for position in (0..answers.len()).rev() {
            let earlier = shared.borrow().answers[answers[position]].clone();
            if self.has_point(&earlier, &point)? {
                answers[position..].rotate_left(1);
                self.charge_point(shared, &point)?;
                shared.borrow_mut().rare().covered.insert(point);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether an answer implies one that the table has. The newest is the likeliest.
    pub(super) fn implies_an_answer(&mut self, values: Cell, table: &Shared) -> Result<bool> {
        let general = table.borrow_mut().rare().general.clone().unwrap_or_default();
        let witness = if general.is_empty() { None } else { self.one_point(values)? };
        for position in general.into_iter().rev() {
            let earlier = table.borrow().answers[position].clone();
            let may_fit = witness.as_ref().map_or(Ok(true), |point| self.has_point(&earlier, point))?;
            if may_fit && self.undoing(|machine| machine.fits(values, &earlier))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether every solution of a call, which has these points, is one of `earlier`, which is a table's call.
    pub(super) fn is_call_covered(
        &mut self,
        call: Cell,
        points: &Points,
        table: &Shared,
        earlier: &Stored,
    ) -> Result<bool> {
        for point in &points.known {
            let known = table.borrow_mut().rare().asked.get(point).copied();
            let has_point = known.map_or_else(|| self.has_point(earlier, point), Ok)?;
            if known.is_none() {
                table.borrow_mut().rare().asked.insert(point.clone(), has_point);
                self.charge_point(table, point)?;
            }
            if !has_point {
                return Ok(false);
            }
        }
        Ok(points.are_all || self.undoing(|machine| machine.fits(call, earlier))?)
    }

    fn charge_point(&mut self, table: &Shared, point: &Stored) -> Result<()> {
        let bytes = ANSWER_BYTES + point.bytes();
        table.borrow_mut().bytes += bytes;
        self.charge_tables(bytes)
    }

    fn has_point(&mut self, earlier: &Stored, point: &Stored) -> Result<bool> {
        self.undoing(|machine| {
            let point = machine.heap.restore(point);
            machine.fits(point, earlier)
        })
    }

    /// `earlier` is a term of two arguments: a pattern and a goal. An answer without constraints is just a pattern.
    fn fits(&mut self, term: Cell, earlier: &Stored) -> Result<bool> {
        let whole = self.heap.restore(earlier);
        let (pattern, goal) = match self.heap.callable(whole) {
            Some((name, 2, first)) if name != Atom::TUPLE => (self.heap.load(first), self.heap.load(first + 1)),
            _ => (whole, Cell::atom(Atom::TRUE)),
        };
        self.entails(term, pattern, goal)
    }
}
