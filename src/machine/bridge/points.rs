//! The ground instances of a term whose variables are integers. They are much cheaper to compare than constraints.

use std::ops::RangeInclusive;

use super::solvers::TERMS;
use crate::machine::Machine;
use crate::solver::Verdict;
use crate::term::{Cell, Result, Stored, Term, Var};

/// The most combinations of values that are tried.
const MAX_POINTS: usize = 256;

/// Some or all of the ground instances that the constraints allow.
pub(in crate::machine) struct Points {
    pub known: Vec<Stored>,
    pub are_all: bool,
}

impl Machine {
    /// The ground terms that hold all of a term's instances, if its variables have few values.
    pub(in crate::machine) fn candidates(&mut self, term: Cell) -> Result<Option<Vec<Stored>>> {
        let shown = self.show_to(TERMS, term);
        let (variables, mut rows) = (shown.variables(), vec![Vec::<i64>::new()]);
        for &variable in &variables {
            let values = self.bounds_of(variable)?;
            if values.size_hint().0.saturating_mul(rows.len()) > MAX_POINTS {
                return Ok(None);
            }
            rows = rows.iter().flat_map(|row| values.clone().map(|value| [&row[..], &[value]].concat())).collect();
        }
        let point = |row: Vec<i64>| {
            shown.substitute(|variable| Some(row[variables.iter().position(|&it| it == variable)?].into()))
        };
        Ok(rows.into_iter().map(|row| self.stored_point(&point(row))).collect())
    }

    /// All of a term's instances if they are few, and otherwise perhaps one.
    pub(in crate::machine) fn points(&mut self, term: Cell) -> Result<Points> {
        let Some(candidates) = self.candidates(term)? else {
            return Ok(Points { known: self.one_point(term)?.into_iter().collect(), are_all: false });
        };
        let mut points = Points { known: Vec::new(), are_all: true };
        for point in candidates {
            match self.allows(term, &point)? {
                Some(is_allowed) => points.known.extend(is_allowed.then_some(point)),
                None => return Ok(Points { are_all: false, ..points }),
            }
        }
        Ok(points)
    }

    /// One of a term's instances, if the solvers have one at hand.
    pub(in crate::machine) fn one_point(&mut self, term: Cell) -> Result<Option<Stored>> {
        let shown = self.show_to(TERMS, term);
        if !shown.variables().into_iter().all(|it| self.type_of(&it.into()) == Some(Term::atom("int"))) {
            return Ok(None);
        }
        let example = self.example(term)?;
        let example: Vec<[Term; 2]> =
            example.into_iter().map(|pair| [pair.0, pair.1].map(|side| self.show_to(TERMS, side))).collect();
        let point = shown.substitute(|it| Some(example.iter().find(|pair| pair[0].as_var() == Some(it))?[1].clone()));
        Ok(match self.stored_point(&point) {
            Some(stored) if self.allows(term, &stored)? == Some(true) => Some(stored),
            _ => None,
        })
    }

    fn bounds_of(&mut self, variable: Var) -> Result<RangeInclusive<i64>> {
        let (mut low, mut high) = (i64::MIN, i64::MAX);
        for domain in self.cell_of(variable).map(|cell| self.limiters(cell).collect::<Vec<_>>()).unwrap_or_default() {
            if let Some(bounds) = self.ask_solver(domain, |solver, _| Ok(solver.bounds(variable)))? {
                (low, high) = (low.max(*bounds.start()), high.min(*bounds.end()));
            }
        }
        Ok(low..=high)
    }

    /// Whether a term can be a point. `None` if that can't be told.
    pub(in crate::machine) fn allows(&mut self, term: Cell, point: &Stored) -> Result<Option<bool>> {
        if self.has_postponed() {
            return Ok(None);
        }
        let verdict = self.undoing(|machine| {
            let point = machine.heap.restore(point);
            match machine.unify(term, point)? {
                false => Ok(Some(false)),
                true if machine.has_woken() => Ok(None),
                true => Ok(match machine.check_solvers()? {
                    Verdict::Sat => Some(true),
                    Verdict::Unsat => Some(false),
                    Verdict::Unknown(_) => None,
                }),
            }
        });
        self.unless_undecided(verdict).map(Option::flatten)
    }

    /// `None` unless it is ground, and holds nothing that a solver interprets.
    fn stored_point(&mut self, point: &Term) -> Option<Stored> {
        if point.subterms().any(|part| matches!(part, Term::Var(_) | Term::Symbol(_) | Term::Foreign(..))) {
            return None;
        }
        self.heap.tentatively(|heap| {
            let built = heap.build(point);
            Some(heap.store_canonically(built).0)
        })
    }
}
