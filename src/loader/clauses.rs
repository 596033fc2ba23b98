//! Adds a clause of any form to the program.

use super::modules::strip_module;
use super::{Loader, matching};
use crate::calculus::{Calculus, Formula, Key, Rule, Uses, Way, is_control};
use crate::machine::{Machine, Place, PredicateId, Severity, Space};
use crate::solver;
use crate::term::{Atom, Fault, Result, Term, deeper};

/// Whether a term is a fact about an ordinary predicate, which needs no calculus.
fn is_plain_fact(term: &Term) -> bool {
    term.callable().is_some_and(|(name, args)| !is_control((name, args.len())) && !matches!(name.as_str(), ":-" | "::"))
}

/// An ordinary clause, and the space of its head.
pub(crate) struct PlainClause {
    pub space: Space,
    pub head: Term,
    pub body: Term,
    /// Whether it was written `Head => Body`, so that a call which no clause matches is an error.
    pub must_match: bool,
}

/// Gives a clause to the solver that takes it, and returns the ordinary clauses that are left.
pub(crate) fn add_rule(
    machine: &mut Machine,
    space: Space,
    clause: &Term,
    place: Option<Place>,
) -> Result<Vec<PlainClause>> {
    let (space, clause) = if names_module(clause) { strip_module(space, clause) } else { (space, clause) };
    let matching = matching::translated(clause);
    let clause = matching.as_ref().unwrap_or(clause);
    let (home, clause) = match clause.parts() {
        Some((":-", [head, body])) if names_module(head) => {
            let (home, head) = strip_module(space, head);
            let is_elsewhere = home != space && body.as_atom() != Some("true");
            (
                home,
                &clause.with_children(&[head.clone(), if is_elsewhere { in_space(space, body) } else { body.clone() }]),
            )
        }
        _ => (space, clause),
    };
    let plain = |(head, body): (Term, Term)| {
        // The clauses that stand for a disjunctive rule or a solver's atom are looked up in `user`.
        let is_shared = home != Space::Library && head.key().is_some_and(|key| key.0.is_hidden());
        PlainClause { space: if is_shared { Space::User } else { home }, head, body, must_match: matching.is_some() }
    };
    Ok(ordinary_clauses(machine, home, clause, place)?.into_iter().map(plain).collect())
}

/// Whether a term is `Module:Head`, as opposed to a clause for `:/2`.
fn names_module(term: &Term) -> bool {
    matches!(term.parts(), Some((":", [Term::Atom(_), inner])) if inner.callable().is_some())
}

/// A body whose goals are looked up in a space, wherever the clause is. Its cuts keep their meaning.
pub(crate) fn in_space(space: Space, body: &Term) -> Term {
    match body.parts() {
        Some(("," | ";" | "->" | "*->", parts @ [_, _])) => {
            body.with_children(&parts.iter().map(|part| deeper(|| in_space(space, part))).collect::<Vec<_>>())
        }
        Some(("!" | "true" | "fail" | "=", _)) => body.clone(),
        _ => Term::compound(Atom::COLON, [space.name().into(), body.clone()]),
    }
}

fn ordinary_clauses(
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
        && let Some(key) = head.key().filter(|_| *head == **atom)
    {
        machine.program.note_constraint(key, *domain);
    }
    let (mut calculus, mut uses) =
        (Calculus::new(clause.variable_limit(), &mut machine.program.vocabulary), Uses::default());
    let rule = calculus.rule(clause, false)?;
    let is_horn =
        matches!(&rule, Rule::If(_, head) if matches!(**head, Rule::Atom(Term::Atom(_) | Term::Compound(..))));
    let ways = calculus.apply(&rule, &if is_horn { Vec::new() } else { rule.free_variables() });
    if space != Space::Library {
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
        .retain(|call| call.0 != Some((Atom::DERIVE, 2)) || clauses.iter().any(|clause| clause.0.key() == call.0));
    note(machine, &uses, place);
    Ok(clauses)
}

fn is_taken_by_solver(machine: &mut Machine, way: &Way, place: Option<Place>) -> Result<bool> {
    let Term::Foreign(name, head) = &way.head else { return Ok(false) };
    let types = way.locals.iter().filter_map(|local| Some((local.variable, local.of_type.clone()?))).collect();
    let rule = solver::Rule { head: (**head).clone(), body: Formula::And(way.body.clone()).to_term(), types };
    let is_taken = machine.declare_to(machine.domain_named(*name)?, place, |solver, cx| solver.define(&rule, cx))?;
    if !is_taken {
        // Code that takes a shortcut past the solver would miss this rule.
        machine.discard_code();
    } else if let Some(place) = place.filter(|&own| machine.sources.declared.last().is_none_or(|last| last.1 != own)) {
        machine.sources.declared.push((vec![(*name, 0)], place));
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

/// Visits each item of a declaration such as `m:(a/1, b//2) as incremental` or a list, with its space and options.
pub(super) fn each_declaration(
    space: Space,
    items: &Term,
    options: &[&Term],
    visit: &mut impl FnMut(Space, &Term, &[&Term]) -> Result<()>,
) -> Result<()> {
    let (space, items) = strip_module(space, items);
    if let Some(("as", [inner, more])) = items.parts() {
        return each_declaration(space, inner, &[options, &more.split(",")].concat(), visit);
    }
    match items.as_list().or_else(|| Some(items.split(",")).filter(|parts| parts.len() > 1)) {
        Some(parts) => parts.into_iter().try_for_each(|part| deeper(|| each_declaration(space, part, options, visit))),
        None => visit(space, items, options),
    }
}

/// The predicates that a declaration names by their indicators.
pub(crate) fn each_declared(space: Space, predicates: &Term) -> Result<Vec<(Space, Key)>> {
    let key = |space: Space, indicator: &Term| {
        let Some((slash @ ("/" | "//"), [name, arity])) = indicator.parts() else { return None };
        let (space, Term::Atom(name)) = strip_module(space, name) else { return None };
        Some((space, (*name, usize::try_from(arity.as_i64()?).ok()? + if slash == "/" { 0 } else { 2 })))
    };
    let mut found = Vec::new();
    each_declaration(space, predicates, &[], &mut |space, indicator, _| {
        found.push(key(space, indicator).ok_or_else(|| Fault::type_error("predicate_indicator", indicator))?);
        Ok(())
    })?;
    Ok(found)
}

/// The same without their modules.
pub(crate) fn each_indicator(predicates: &Term) -> Result<Vec<Key>> {
    Ok(each_declared(Space::User, predicates)?.into_iter().map(|declared| declared.1).collect())
}

pub(crate) fn declare_dynamic(machine: &mut Machine, space: Space, predicates: &Term) -> Result<()> {
    each_declaration(space, predicates, &[], &mut |space, indicator, options| {
        let (space, key) = each_declared(space, indicator)?[0];
        let id = receiver(machine, space, key);
        let table = machine.table_for_writing(id)?;
        machine.program[id].is_dynamic = true;
        machine.program[id].is_incremental |= options.iter().any(|option| option.as_atom() == Some("incremental"));
        machine.define(id, crate::machine::Definition::Clauses(table));
        Ok(())
    })
}

/// The predicate that a space's clauses for a name go to: its own, unless it imports one that is open to them.
fn receiver(machine: &mut Machine, space: Space, key: Key) -> PredicateId {
    let program = &mut machine.program;
    let imported = program.has_modules().then(|| program.visible(space, key)).flatten();
    imported
        .filter(|&id| program[id].is_dynamic || program[id].is_multifile)
        .unwrap_or_else(|| program.predicate(space, key))
}

impl Loader<'_> {
    pub(super) fn clause(&mut self, clause: &Term, place: Option<Place>) -> Result<()> {
        if let Some(domain) = clause.key().and_then(|key| self.machine.declaration_owner(key, false)) {
            return self.declare(domain, clause, place);
        }
        if self.space != Space::Library {
            self.machine.abolish_tables(None);
        }
        let clauses = add_rule(self.machine, self.space, clause, place)?;
        for PlainClause { space, head, body, must_match } in &clauses {
            let id = receiver(self.machine, *space, head.key().expect("a clause's head is callable"));
            if self.previous != Some(id) {
                self.begin_predicate(id, place.filter(|_| clauses.len() == 1));
            }
            let body = if self.machine.program[id].space == *space { body } else { &in_space(*space, body) };
            self.machine.program[id].must_match |= must_match;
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
