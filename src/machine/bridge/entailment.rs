//! Whether the constraints on a term imply that it fits a pattern with constraints of its own.

use rustc_hash::FxHashMap;

use super::solvers::TERMS;
use crate::machine::Machine;
use crate::solver::{Host, Purpose};
use crate::term::{Atom, Cell, Result, Term, Var};

/// Gives the pattern's variables the values that make it the term. Where a number or a variable may be equal to the
/// other side only by constraints, that is left as an equation.
fn matched(pattern: &Term, term: &Term, values: &mut FxHashMap<Var, Term>) -> Option<Vec<Term>> {
    let (mut pending, mut equations) = (vec![(pattern, term)], Vec::new());
    while let Some((pattern, term)) = pending.pop() {
        match (pattern, term) {
            (Term::Var(variable), _) => {
                let value = values.entry(*variable).or_insert_with(|| term.clone());
                equations.extend((value != term).then(|| Term::compound(Atom::EQUAL, [value.clone(), term.clone()])));
            }
            (Term::Compound(name, args), Term::Compound(other, others))
                if name == other && args.len() == others.len() =>
            {
                pending.extend(args.iter().zip(others.iter()));
            }
            _ if pattern == term => {}
            _ => return None,
        }
    }
    Some(equations)
}

impl Machine {
    /// A solver that may hold a constraint which says something though it has no variable. With `since`, a count of
    /// constraints, an added solver that was used after that is asked even if it does not claim to have assumed anything.
    pub(in crate::machine) fn holder_of_assumptions(&mut self, since: Option<usize>) -> Result<Option<Atom>> {
        self.synchronise();
        for domain in 0..self.solvers.domains().count() {
            let is_used = since.is_some_and(|since| self.solvers.is_added_and_told(domain, since));
            if self.solvers.idle(domain).is_some_and(|solver| is_used || solver.has_assumed()) {
                match self.ask_solver(domain, |solver, cx| solver.residue(&[], Purpose::Table, cx)) {
                    Ok(goals) if goals.is_empty() => {}
                    Err(fault) if !(is_used && fault.formal().is_some()) => return Err(fault),
                    _ => return Ok(Some(self.solvers.name(domain))),
                }
            }
        }
        Ok(None)
    }

    /// False also if the solvers can't tell. The variables of `pattern` and `goal` are new, and any values will do.
    pub(in crate::machine) fn entails(&mut self, term: Cell, pattern: Cell, goal: Cell) -> Result<bool> {
        let (term, mut values) = (self.show_to(TERMS, term), FxHashMap::default());
        let (pattern, goal) = (self.show_to(TERMS, pattern), self.show_to(TERMS, goal));
        let Some(equations) = matched(&pattern, &term, &mut values) else { return Ok(false) };
        let locals: Vec<Var> = goal.variables().into_iter().filter(|variable| !values.contains_key(variable)).collect();
        let goal = Term::conjunction(equations.into_iter().chain([goal.substitute(|it| values.get(&it).cloned())]));
        // A variable that no solver limits stands for any term, and a constraint would give it a type.
        let is_limited = |part: &Term| {
            let solvers = if matches!(part.parts(), Some(("dif" | "=", _))) { !0 } else { !(1 << TERMS) };
            let is_watched = |own: Var| self.cell_of(own).is_some_and(|cell| self.watchers_of(cell) & solvers != 0);
            part.variables().into_iter().all(|variable| locals.contains(&variable) || is_watched(variable))
        };
        if !goal.split(",").into_iter().all(is_limited) {
            return Ok(false);
        }
        let is_closed = goal.variables().iter().all(|variable| locals.contains(variable));
        let proved = self.prove(TERMS, &goal, &locals).and_then(|proof| match proof {
            None if !is_closed && let Some(restated) = self.for_deputies(&goal)? => {
                self.prove(TERMS, &restated, &locals)
            }
            proof => Ok(proof),
        });
        Ok(self.unless_undecided(proved)?.flatten().is_some())
    }

    /// `None` for a doubt or an error, which only means that two terms can't be compared. Limits still end the query.
    pub(super) fn unless_undecided<T>(&self, outcome: Result<T>) -> Result<Option<T>> {
        match outcome {
            Ok(value) => Ok(Some(value)),
            Err(fault) if fault.as_unknown().is_some() || fault.formal().is_some() => {
                self.interrupt.check().map(|()| None)
            }
            Err(fault) => Err(fault),
        }
    }

    /// A conjunction with each constraint restated for the domain that assumes its own domain's, if any has one. That
    /// domain knows better what follows from what.
    fn for_deputies(&mut self, goal: &Term) -> Result<Option<Term>> {
        let mut parts = Vec::new();
        for part in goal.split(",") {
            let Term::Foreign(name, atom) = part else {
                parts.push(part.clone());
                continue;
            };
            let domain = self.domain_named(*name)?;
            parts.push(match self.solvers.domain(domain).deputy.filter(|&it| self.solvers.position(it).is_some()) {
                Some(deputy) => self.restated_hypothesis(domain, atom, deputy).map(|it| self.show_to(TERMS, it))?,
                None => part.clone(),
            });
        }
        Ok(Some(Term::conjunction(parts)).filter(|restated| restated.split(",") != goal.split(",")))
    }
}
