//! Whether a table's answers, or its call, cover a term with constraints. Ground instances settle most cases.

use super::{ANSWER_BYTES, Shared};
use crate::machine::Machine;
use crate::machine::bridge::Points;
use crate::term::{Atom, Cell, Result, Stored};

impl Machine {
    /// Whether a table's answers together have each of a term's points. `None` unless those are few.
    pub(super) fn has_all_points(&mut self, shared: &Shared, term: Cell) -> Result<Option<bool>> {
        let is_new = |point: &Stored| {
            let mut table = shared.borrow_mut();
            !table.answers.contains(point) && !table.rare().covered.contains(point)
        };
        self.require_no_assumed_values()?;
        let Some(points) = self.all_points(term, is_new)? else { return Ok(None) };
        let mut general = shared.borrow_mut().rare().general.clone().unwrap_or_default();
        'points: for point in points.known {
            // The newest answer is the likeliest, or else the one that had the last point.
            for position in (0..general.len()).rev() {
                let earlier = shared.borrow().answers[general[position]].clone();
                if self.has_point(&earlier, &point)? {
                    general[position..].rotate_left(1);
                    let bytes = ANSWER_BYTES + point.bytes();
                    shared.borrow_mut().rare().covered.insert(point);
                    shared.borrow_mut().bytes += bytes;
                    self.charge_tables(bytes)?;
                    continue 'points;
                }
            }
            return Ok(Some(false));
        }
        Ok(Some(true))
    }

    /// Whether an answer implies one that the table has. The newest is the likeliest.
    pub(super) fn implies_an_answer(&mut self, values: Cell, table: &Shared) -> Result<bool> {
        let general = table.borrow_mut().rare().general.clone().unwrap_or_default();
        let points = if general.is_empty() { Points::default() } else { self.one_point(values)? };
        for position in general.into_iter().rev() {
            let earlier = table.borrow().answers[position].clone();
            if self.is_implied(values, &points, &earlier)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether every solution of a term, which has these points, is one of `earlier`.
    pub(super) fn is_implied(&mut self, term: Cell, points: &Points, earlier: &Stored) -> Result<bool> {
        for point in &points.known {
            if !self.has_point(earlier, point)? {
                return Ok(false);
            }
        }
        Ok(points.are_all || self.undoing(|machine| machine.fits(term, earlier))?)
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
