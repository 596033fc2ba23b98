//! Changing and inspecting the program, and global variables.

use super::{Builtin, control, internal_native, native};
use crate::calculus::{Key, is_control};
use crate::loader::{PlainClause, add_rule, in_space};
use crate::machine::{Access, Clause, Machine, Next, PredicateId, Space};
use crate::term::{Atom, Cell, Fault, Internal, Register, Result, Stored, Term};

const MAX_COPIED_GLOBAL: usize = 64;

pub(super) const BUILTINS: &[Builtin] = &[
    native(
        "assertz(:Clause)",
        "Adds a clause after the others. It may hold no constrained variable and no symbol.",
        |m, args| assert(m, args[0], false),
    ),
    native("assert(:Clause)", "", |m, args| assert(m, args[0], false)),
    native("asserta(:Clause)", "Adds a clause before the others.", |m, args| assert(m, args[0], true)),
    control("retract(:Clause)", "Erases each matching clause in turn. Calls that are running still see it.", |m| {
        let (head, body) = split(m, m.argument(0));
        access(m, head, body, Access::Retract)
    }),
    control("clause(:Head, Body)", "The program has the clause `Head :- Body`.", |m| {
        access(m, m.argument(0), m.argument(1), Access::Inspect)
    }),
    internal_native(Internal::MakeDynamic, |m, args| {
        let (space, key) = head_key(m, args[0])?;
        dynamic_predicate(m, space, key).map(|_| true)
    }),
    native(
        "nb_setval(Name, Value)",
        "Sets a global variable to a copy of Value, which backtracking leaves in place.",
        |m, args| {
            let Some(value) = keepable(m, args[1])? else { return Ok(false) };
            let name = m.atom_argument(args[0])?;
            let version = scoped_key(m, name)[1].index() + 1;
            m.program.globals.insert(name, (version, value));
            m.exec.live_globals.retain(|live| live.0 != name);
            Ok(true)
        },
    ),
    native("b_setval(Name, Value)", "Sets a global variable until backtracking.", |m, args| {
        set_scoped(m, m.atom_argument(args[0])?, args[1]).map(|()| true)
    }),
    native("nb_getval(Name, Value)", "Reads a global variable.", get_global),
    native("b_getval(Name, Value)", "", get_global),
    internal_native(Internal::Global, |m, args| {
        global(m, m.atom_argument(args[0])?)?.map_or(Ok(false), |value| m.unify(args[1], value))
    }),
];

/// The head and body of a clause. The head keeps its module.
fn split(m: &mut Machine, clause: Cell) -> (Cell, Cell) {
    let (space, plain) = m.strip_module(clause);
    let Some((Atom::NECK, 2, first)) = m.heap.callable(plain) else { return (clause, Cell::atom(Atom::TRUE)) };
    let (head, body) = (m.heap.load(first), m.heap.load(first + 1));
    (if space == Space::User { head } else { m.heap.compound(Atom::COLON, &[Cell::atom(space.name()), head]) }, body)
}

#[inline(always)]
pub(super) fn head_key(m: &Machine, head: Cell) -> Result<(Space, Key)> {
    let (space, head) = m.strip_module(head);
    m.heap.callable(head).map(|(name, arity, _)| (space, (name, arity))).ok_or_else(|| m.type_error("callable", head))
}

/// A predicate that may be changed. One that is not defined yet becomes dynamic.
fn dynamic_predicate(m: &mut Machine, space: Space, key: Key) -> Result<PredicateId> {
    let id = m.resolve_for_change(space, key)?;
    if !m.program[id].is_dynamic {
        if m.program[id].is_defined() {
            return Err(Fault::permission("modify", "static_procedure", m.program[id].indicator()));
        }
        m.table_for_writing(id)?;
        m.program[id].is_dynamic = true;
    }
    Ok(id)
}

/// A copy of a term that may outlive its branch, or `None` if the branch has no solution.
pub(super) fn keepable(m: &mut Machine, term: Cell) -> Result<Option<Stored>> {
    if !m.rely()? {
        return Ok(None);
    }
    m.program.changes += 1;
    let (mut stored, mut survey) = m.heap.store(term);
    if survey.attributed || survey.symbols {
        let (term, constraints) = m.with_constraints(term)?;
        (stored, survey) = m.heap.store(term);
        if survey.symbols || !constraints.is_empty() {
            let kind = if survey.symbols { "term_with_a_symbol" } else { "constrained_term" };
            return Err(Fault::permission("store", kind, m.heap.to_tree(term)));
        }
    }
    Ok(Some(stored))
}

fn assert(m: &mut Machine, clause: Cell, in_front: bool) -> Result<bool> {
    let (space, clause) = m.strip_module(clause);
    let Some(stored) = keepable(m, clause)? else { return Ok(false) };
    if let Some((name, arity, _)) = m.heap.callable(clause) {
        let known = m.program.find(space, (name, arity)).filter(|&id| m.program[id].is_dynamic);
        if known.is_some() || !(is_control((name, arity)) || matches!(name.as_str(), ":-" | "::")) {
            let id = known.map_or_else(|| dynamic_predicate(m, space, (name, arity)), Ok)?;
            return m.add_clause(id, Clause::new(stored, false, None), in_front).map(|()| true);
        }
    }
    let clause = m.heap.restore(&stored);
    for PlainClause { space, head, body, must_match } in add_rule(m, space, &m.heap.to_tree(clause), None)? {
        let (name, args) = head.callable().expect("a clause's head is callable");
        let key = (name, args.len());
        let id = if name.is_hidden() { m.program.predicate(space, key) } else { dynamic_predicate(m, space, key)? };
        let body = if m.program[id].space == space { body } else { in_space(space, &body) };
        m.program[id].must_match |= must_match;
        let clause = m.make_clause(&head, &body, None);
        m.add_clause(id, clause, in_front)?;
    }
    Ok(true)
}

fn access(m: &mut Machine, head: Cell, body: Cell, access: Access) -> Result<Next> {
    let (space, key) = head_key(m, head)?;
    let id = if access == Access::Retract { m.resolve_for_change(space, key)? } else { m.resolve(space, key)? };
    let predicate = &m.program[id];
    if !predicate.is_dynamic && (access == Access::Retract && predicate.is_defined() || m.program.is_protected(id)) {
        let kind =
            if access == Access::Retract { ("modify", "static_procedure") } else { ("access", "private_procedure") };
        return Err(Fault::permission(kind.0, kind.1, predicate.indicator()));
    }
    // Such a clause's head is kept without its patterns, so it would match any.
    let plain = m.strip_module(head).1;
    let has_pattern =
        || m.heap.children(plain).any(|at| !m.heap.load(at).is_ref()) || m.heap.variables(plain).len() < key.1;
    if predicate.must_match && access == Access::Retract && has_pattern() {
        return Err(Fault::permission("select", "matching_clause", m.heap.to_tree(plain)));
    }
    let id = if predicate.is_defined() || access == Access::Retract { Some(id) } else { m.library_for(id)? };
    let Some(id) = id.filter(|&id| m.program[id].table().is_some()) else { return Ok(Next::Fail) };
    if m.program[id].space == Space::Library && has_hidden_names(m, id) {
        return Err(Fault::permission("access", "private_procedure", m.program[id].indicator()));
    }
    m.load_arguments(m.strip_module(head).1, &[body]);
    m.walk_clauses(id, access)
}

/// Whether reading a predicate's clauses would hand the program an internal name, which it could then call.
fn has_hidden_names(m: &mut Machine, id: PredicateId) -> bool {
    let table = m.program[id].table().cloned().unwrap_or_default();
    let is_hidden = |part: &Term| part.callable().is_some_and(|(name, _)| name.is_hidden());
    table
        .borrow()
        .clauses()
        .any(|clause| Term::list(<[Term; 2]>::from(m.clause_terms(clause))).subterms().any(is_hidden))
}

/// A name, and how often `nb_setval/2` has set it. A later setting outdates what backtracking would undo.
fn scoped_key(m: &Machine, name: Atom) -> [Cell; 2] {
    [Cell::atom(name), Cell::count(m.program.globals.get(&name).map_or(0, |global| global.0))]
}

fn set_scoped(m: &mut Machine, name: Atom, value: Cell) -> Result<()> {
    let [name, version] = scoped_key(m, name);
    let mut entries = m.list_argument(m.heap.register(Register::Globals))?;
    entries.retain(|entry| m.heap.at(entry.address() + 1) != name);
    entries.push(m.heap.compound(Atom::TUPLE, &[name, version, value]));
    let entries = m.heap.list(&entries);
    m.heap.set_register(Register::Globals, entries);
    Ok(())
}

fn global(m: &mut Machine, name: Atom) -> Result<Option<Cell>> {
    let (key, mut scoped) = (scoped_key(m, name), None);
    m.each_item(m.heap.register(Register::Globals), |entry| {
        if [1, 2].map(|offset| m.heap.at(entry.address() + offset)) == key {
            scoped = Some(m.heap.at(entry.address() + 3));
        }
    })?;
    let Some((_, stored)) = m.program.globals.get(&name).filter(|_| scoped.is_none()) else { return Ok(scoped) };
    if let Some(live) = m.live_global(name) {
        return Ok(Some(live));
    }
    let value = m.heap.restore(stored);
    // A large value is copied once for each branch, and not at each reading.
    let is_large = stored.cells().len() > MAX_COPIED_GLOBAL;
    if !m.keep_global(name, value) && is_large {
        set_scoped(m, name, value)?;
    }
    Ok(Some(value))
}

fn get_global(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let name = m.atom_argument(args[0])?;
    let value = global(m, name)?.ok_or_else(|| Fault::existence("variable", name.into()))?;
    m.unify(args[1], value)
}
