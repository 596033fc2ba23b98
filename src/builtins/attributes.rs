//! Attributes of variables, and changing terms in place.

use super::{Builtin, control, internal_native, native};
use crate::machine::{Machine, Next};
use crate::term::{Atom, Cell, Fault, Internal, Result, Term};

pub(super) const BUILTINS: &[Builtin] = &[
    native(
        "put_attr(Variable, Module, Value)",
        "Sets Variable's attribute for Module. Binding Variable to Term then calls `Module:attr_unify_hook(Value, Term)`.",
        |m, args| {
            let (variable, module) = (unbound(m, args[0])?, m.atom_argument(args[1])?);
            m.detach(variable, Some(module));
            m.attach(variable, module, args[2], None);
            Ok(true)
        },
    ),
    native("get_attr(Variable, Module, Value)", "Variable has this attribute for Module.", |m, args| {
        let module = m.atom_argument(args[1])?;
        let found = m.each_attribute(args[0]).find(|attribute| attribute.module == module);
        found.map_or(Ok(false), |attribute| m.unify(args[2], attribute.value))
    }),
    native("del_attr(Variable, Module)", "Removes one attribute, or all.", |m, args| {
        m.detach(args[0], Some(m.atom_argument(args[1])?));
        Ok(true)
    }),
    native("del_attrs(Variable)", "", |m, args| {
        m.detach(args[0], None);
        Ok(true)
    }),
    native("attvar(Term)", "Term is a variable with an attribute or a constraint.", |m, args| {
        Ok(args[0].is_ref() && m.is_watched(args[0]))
    }),
    internal_native(Internal::Attach, |m, args| {
        m.attach(unbound(m, args[0])?, m.atom_argument(args[1])?, args[2], args[3].is_small().then(|| args[3].index()));
        Ok(true)
    }),
    internal_native(Internal::Attributes, |m, args| {
        let attributes: Vec<_> = m.each_attribute(args[0]).collect();
        let pair = |m: &mut Machine, module, value| m.heap.compound(Atom::MINUS, &[Cell::atom(module), value]);
        let pairs: Vec<Cell> = attributes.into_iter().rev().map(|it| pair(m, it.module, it.value)).collect();
        m.unify_list(args[1], &pairs)
    }),
    internal_native(Internal::Attributed, |m, args| m.unify_list(args[0], &m.attribute_holders())),
    internal_native(Internal::FirstVariable, |m, args| {
        let mut first = None;
        m.heap.each_open_part(args[0], |part| !first.insert(part).is_ref());
        first.filter(|first| first.is_ref()).map_or(Ok(false), |first| m.unify(args[1], first))
    }),
    // Copies have no attributes, so unifying them wakes nothing.
    internal_native(Internal::MayUnify, |m, args| {
        Ok(m.heap.tentatively(|heap| {
            let pair = heap.cons(args[0], args[1]);
            let copy = heap.copy(pair).0.address();
            let unifies = heap.unify(heap.at(copy), heap.at(copy + 1));
            heap.deferred.clear();
            unifies
        }))
    }),
    internal_native(Internal::EnterContext, |m, args| {
        let saved = m.enter_context(args[0]);
        m.unify(args[1], saved)
    }),
    internal_native(Internal::LeaveContext, |m, args| {
        m.leave_context(args[0]);
        Ok(true)
    }),
];

pub(super) const MUTATORS: &[Builtin] = &[
    control(
        "setarg(Position, Term, Value)",
        "Replaces an argument of Term until backtracking. Value may hold no symbol, and not Term itself.",
        |m| slot(m)?.map_or(Ok(Next::Fail), |slot| m.set_argument(slot).map(|()| Next::Proceed)),
    ),
    control(
        "nb_setarg(Position, Term, Value)",
        "Replaces an argument of Term by a copy of Value, which backtracking leaves in place.",
        set_for_good,
    ),
];

fn unbound(m: &Machine, cell: Cell) -> Result<Cell> {
    let culprit = || Term::compound("uninstantiation_error", [m.heap.to_tree(cell)]);
    if cell.is_ref() { Ok(cell) } else { Err(Fault::error(culprit())) }
}

/// The address of the argument that the first two registers name.
fn slot(m: &mut Machine) -> Result<Option<usize>> {
    let position = m.force(m.argument(0))?;
    let (position, term) = (m.integer_argument(position)?, m.argument(1));
    if !term.is_compound() {
        return Err(m.type_error("compound", term));
    }
    Ok(usize::try_from(position.saturating_sub(1)).ok().and_then(|skipped| m.heap.children(term).nth(skipped)))
}

fn set_for_good(m: &mut Machine) -> Result<Next> {
    let Some(slot) = slot(m)? else { return Ok(Next::Fail) };
    let value = m.argument(2);
    let copy = match value.is_atom() || value.is_small() {
        true => m.rely()?.then_some(value),
        false => super::database::keepable(m, value)?.map(|stored| m.heap.restore(&stored)),
    };
    copy.map_or(Ok(Next::Fail), |copy| m.set_argument_for_good(slot, copy).map(|()| Next::Proceed))
}
