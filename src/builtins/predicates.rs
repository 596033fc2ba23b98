//! Declaring predicates, and asking about them and their modules.

use super::database::head_key;
use super::{Builtin, internal_native, native};
use crate::calculus::is_control;
use crate::loader::{declare_dynamic, declare_meta, each_declared, has_library};
use crate::machine::{Machine, Space};
use crate::term::{Atom, Cell, Internal, Result, Term};

pub(super) const BUILTINS: &[Builtin] = &[
    native("dynamic(:Predicates)", "Declares predicates that may have no clause, and may be changed.", |m, args| {
        declare_dynamic(m, Space::User, &m.heap.to_tree(args[0])).map(|()| true)
    }),
    native("discontiguous(:Predicates)", "Declares predicates whose clauses may stand apart.", |m, args| {
        scatter(m, args[0], false)
    }),
    native("multifile(:Predicates)", "Declares predicates that several files and modules give clauses.", |m, args| {
        scatter(m, args[0], true)
    }),
    native(
        "meta_predicate(:Heads)",
        "Declares that the arguments marked with a number, `^`, `//` or `:` get their caller's module.",
        |m, args| declare_meta(m, Space::User, &m.heap.to_tree(args[0])).map(|()| true),
    ),
    internal_native(Internal::Predicates, predicates),
    internal_native(Internal::PredicateProperties, properties),
    internal_native(Internal::HasLibrary, |m, args| Ok(has_library(m, &m.heap.to_tree(args[0])))),
    internal_native(Internal::Modules, |m, args| {
        let declared = m.program.modules.declared.iter().map(|(&name, module)| {
            let exports = module.exports.iter().map(|key| Term::indicator(key.0, key.1));
            Term::compound(Atom::MINUS, [name.into(), Term::list(exports)])
        });
        m.unify_term(args[0], &Term::list(declared))
    }),
    internal_native(Internal::GoalPositions, |m, args| {
        let goals = m.program.goal_arguments(&m.heap.to_tree(args[0]));
        m.unify_term(args[1], &Term::list(goals.iter().map(|goal| (goal.0 + 1).into())))
    }),
];

fn scatter(m: &mut Machine, predicates: Cell, is_multifile: bool) -> Result<bool> {
    for (space, key) in each_declared(Space::User, &m.heap.to_tree(predicates))? {
        let own = m.program.predicate(space, key);
        let shared = m.program.named(key).find(|&id| is_multifile && m.program[id].is_multifile);
        match shared.filter(|_| !m.program[own].is_defined()) {
            Some(shared) => m.program.import(space, key, m.program[shared].space),
            None => {
                m.table_for_writing(own)?;
                m.program[own].is_scattered = true;
                m.program[own].is_multifile |= is_multifile;
            }
        }
    }
    Ok(true)
}

/// Lists `Module:Name/Arity` for the predicates with clauses that a module can call, or else for each module's own.
fn predicates(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let with_clauses = m.program.iter().filter(|(_, predicate)| {
        let (name, has_clauses) = (predicate.key.0, predicate.table().is_some_and(|table| table.borrow().len() > 0));
        predicate.space != Space::Library
            && has_clauses
            && !name.as_str().starts_with('$')
            && (!args[1].is_atom() || args[1].name() == name)
    });
    let mut found = Vec::new();
    for id in with_clauses.map(|entry| entry.0).collect::<Vec<_>>() {
        let space = if args[0].is_atom() { Space::named(args[0].name()) } else { m.program[id].space };
        if m.resolve(space, m.program[id].key)? == id {
            found.push(Term::compound(Atom::COLON, [space.name().into(), m.program[id].indicator()]));
        }
    }
    m.unify_term(args[2], &Term::list(found))
}

fn properties(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let (space, key) = head_key(m, args[0])?;
    let meant = m.resolve(space, key)?;
    let id = if m.program[meant].is_defined() || is_control(key) { Some(meant) } else { m.library_for(meant)? };
    let Some(predicate) = id.map(|id| &m.program[id]) else { return Ok(false) };
    let table = predicate.table().filter(|_| predicate.is_dynamic || predicate.space != Space::Library);
    let kind = table.map_or("built_in", |_| if predicate.is_dynamic { "dynamic" } else { "static" });
    let mut properties = vec![Term::atom(kind), Term::atom("defined")];
    if let Some(table) = table {
        let home = |property| Term::compound(property, [predicate.space.name().into()]);
        let is_exported = m.program.module(space).is_some_and(|module| module.exports.contains(&key));
        properties.extend([
            Term::compound("number_of_clauses", [table.borrow().len().into()]),
            home("implementation_module"),
        ]);
        properties.extend((predicate.space != space).then(|| home("imported_from")));
        properties.extend(is_exported.then(|| Term::atom("exported")));
    }
    properties.push(Term::atom("visible"));
    m.unify_term(args[1], &Term::list(properties))
}
