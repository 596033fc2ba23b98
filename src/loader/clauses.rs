//! Adds a clause of any form to the program.

use super::Loader;
use crate::calculus::{Calculus, Formula, Key, Rule, Uses, Way, is_control};
use crate::machine::{Machine, Place, PredicateId, Severity, Space};
use crate::solver;
use crate::term::{Atom, Fault, Result, Term};

/// Whether a term is a fact about an ordinary predicate, which needs no calculus.
fn is_plain_fact(term: &Term) -> bool {
    term.callable().is_some_and(|(name, args)| !is_control((name, args.len())) && !matches!(name.as_str(), ":-" | "::"))
}

/// A clause without the module that it or its head names. There is one namespace.
fn unqualified(clause: &Term) -> Option<Term> {
    match clause.parts()? {
        (":", [Term::Atom(_), inner]) if inner.callable().is_some() => {
            Some(unqualified(inner).unwrap_or(inner.clone()))
        }
        (":-", [head, body]) => Some(clause.with_children(&[unqualified(head)?, body.clone()])),
        _ => None,
    }
}

/// Gives a clause to the solver that takes it, and returns the ordinary clauses that are left, as heads and bodies.
pub(crate) fn add_rule(
    machine: &mut Machine,
    space: Space,
    clause: &Term,
    place: Option<Place>,
) -> Result<Vec<(Term, Term)>> {
    if is_plain_fact(clause) {
        return Ok(vec![(clause.clone(), true.into())]);
    }
    if let (Space::Library, Some((":-", [head, Term::Foreign(domain, atom)]))) = (space, clause.parts())
        && machine.solvers.domains().any(|known| known.name == *domain && known.deputy.is_some())
        && let Some(key) = key(head).filter(|_| *head == **atom)
    {
        machine.program.note_constraint(key, *domain);
    }
    let (mut calculus, mut uses) =
        (Calculus::new(clause.variable_limit(), &mut machine.program.vocabulary), Uses::default());
    let rule = calculus.rule(clause, false)?;
    let is_horn =
        matches!(&rule, Rule::If(_, head) if matches!(**head, Rule::Atom(Term::Atom(_) | Term::Compound(..))));
    let ways = calculus.apply(&rule, &if is_horn { Vec::new() } else { rule.free_variables() });
    if space == Space::User {
        ways.iter().for_each(|way| calculus.note_way(way, &mut uses));
    }
    let mut clauses = Vec::new();
    for way in &ways {
        if is_horn {
            // Kept as written, so that clause/2 gives it back.
            clauses.push((way.head.clone(), clause.children()[1].clone()));
        } else if !is_taken_by_solver(machine, way, place)? {
            let (head, body) = way.clause();
            clauses.push((head, body.to_term()));
        }
    }
    uses.calls
        .retain(|call| call.0 != Some((Atom::DERIVE, 2)) || clauses.iter().any(|clause| key(&clause.0) == call.0));
    note(machine, &uses, place);
    Ok(clauses)
}

fn key(head: &Term) -> Option<Key> {
    head.callable().map(|(name, args)| (name, args.len()))
}

fn is_taken_by_solver(machine: &mut Machine, way: &Way, place: Option<Place>) -> Result<bool> {
    let Term::Foreign(name, head) = &way.head else { return Ok(false) };
    let types = way.locals.iter().filter_map(|local| Some((local.variable, local.of_type.clone()?))).collect();
    let rule = solver::Rule { head: (**head).clone(), body: Formula::And(way.body.clone()).to_term(), types };
    let is_taken = machine.declare_to(machine.domain_named(*name)?, place, |solver, cx| solver.define(&rule, cx))?;
    if !is_taken {
        // Code that takes a shortcut past the solver would miss this rule.
        machine.discard_code();
    }
    Ok(is_taken)
}

pub(super) fn note(machine: &mut Machine, uses: &Uses, place: Option<Place>) {
    machine.note_uses(uses);
    for &key in &uses.modified {
        let id = machine.program.predicate(Space::User, key);
        machine.program[id].is_modified = true;
    }
    if let Some(place) = place {
        uses.calls.iter().for_each(|call| _ = machine.sources.calls.entry(call.1).or_insert(place));
        machine.sources.passed.extend(&uses.passed);
    }
}

/// The predicates in `a/1, b//2` or a list of such.
pub(crate) fn each_indicator(predicates: &Term) -> Result<Vec<Key>> {
    let each = predicates.split(",").into_iter().flat_map(|part| part.as_list().unwrap_or_else(|| vec![part]));
    let key = |indicator: &Term| {
        let Some((slash @ ("/" | "//"), [Term::Atom(name), arity])) = indicator.split(":").pop()?.parts() else {
            return None;
        };
        Some((*name, usize::try_from(arity.as_i64()?).ok()? + if slash == "/" { 0 } else { 2 }))
    };
    each.map(|indicator| key(indicator).ok_or_else(|| Fault::type_error("predicate_indicator", indicator))).collect()
}

pub(crate) fn declare_dynamic(machine: &mut Machine, space: Space, predicates: &Term) -> Result<()> {
    for key in each_indicator(predicates)? {
        let id = machine.program.predicate(space, key);
        let table = machine.table_for_writing(id)?;
        machine.program[id].is_dynamic = true;
        machine.define(id, crate::machine::Definition::Clauses(table));
    }
    Ok(())
}

impl Loader<'_> {
    pub(super) fn clause(&mut self, clause: &Term, place: Option<Place>) -> Result<()> {
        if let Some(domain) = key(clause).and_then(|key| self.machine.declaration_owner(key, false)) {
            return self.machine.declare_to(domain, place, |solver, cx| solver.declare(clause, cx));
        }
        let clauses = add_rule(self.machine, self.space, unqualified(clause).as_ref().unwrap_or(clause), place)?;
        for (head, body) in &clauses {
            let key = key(head).expect("a clause's head is callable");
            let id = self.machine.program.predicate(self.space, key);
            if self.previous != Some(id) {
                self.begin_predicate(id, place.filter(|_| clauses.len() == 1));
            }
            self.machine.add_clause_term(id, head, body, place)?;
        }
        Ok(())
    }

    fn begin_predicate(&mut self, id: PredicateId, place: Option<Place>) {
        self.previous = Some(id);
        let predicate = &mut self.machine.program[id];
        let is_expected = predicate.is_scattered || predicate.is_dynamic || predicate.key.0.as_str().starts_with('$');
        if place.is_some() && !self.defined.insert(id) && !is_expected {
            predicate.is_scattered = true;
            let name = predicate.indicator();
            let message =
                format!("the clauses of {name} are not together; write `:- discontiguous {name}.` if that is intended");
            self.machine.sources.report(Severity::Warning, place, message);
        }
        if std::mem::take(&mut self.machine.program[id].is_generated) {
            self.machine.define(id, crate::machine::Definition::Undefined);
        }
    }
}
