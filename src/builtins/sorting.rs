//! The standard order, and sorting by it.

use std::cmp::Ordering;

use super::{Builtin, native};
use crate::machine::Machine;
use crate::term::{Atom, Cell, Result};

pub(super) const BUILTINS: &[Builtin] = &[
    native("compare(Order, A, B)", "Order is `<`, `=` or `>`, by the standard order of terms.", compare),
    native("sort(List, Sorted)", "Sorts, and removes duplicates.", |m, args| sort(m, args[0], args[1], &[], "@<")),
    native("msort(List, Sorted)", "Sorts, and keeps duplicates.", |m, args| sort(m, args[0], args[1], &[], "@=<")),
    native(
        "sort(Key, Order, List, Sorted)",
        "Sorts stably by argument Key, by a list of such positions that leads into each item, or by the whole term if Key is 0. `@<` and `@>` remove duplicates; `@=<` and `@>=` keep them.",
        |m, args| {
            let name = m.atom_argument(args[1])?.as_str();
            let order = ["@<", "@>", "@=<", "@>="].into_iter().find(|order| name == *order || name == &order[1..]);
            let order = order.ok_or_else(|| m.domain_error("order", args[1]))?;
            sort(m, args[2], args[3], &key_path(m, args[0])?, order)
        },
    ),
    native("keysort(Pairs, Sorted)", "Sorts `Key-Value` pairs by key, stably.", |m, args| {
        let is_pair = |item: &Cell| matches!(m.heap.callable(*item), Some((Atom::MINUS, 2, _)));
        match m.list_argument(args[0])?.into_iter().find(|item| !is_pair(item)) {
            Some(culprit) => Err(m.type_error("pair", culprit)),
            None => sort(m, args[0], args[1], &[0], "@=<"),
        }
    }),
];

fn compare(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    if !args[0].is_ref() && ![Atom::LESS, Atom::EQUAL, Atom::GREATER].contains(&m.atom_argument(args[0])?) {
        return Err(m.domain_error("order", args[0]));
    }
    let order = match m.compare(args[1], args[2])? {
        Ordering::Less => Atom::LESS,
        Ordering::Equal => Atom::EQUAL,
        Ordering::Greater => Atom::GREATER,
    };
    m.unify(args[0], Cell::atom(order))
}

/// The positions that lead to an item's key, counted from 0.
fn key_path(m: &Machine, key: Cell) -> Result<Vec<usize>> {
    if !key.is_list() {
        return Ok(m.count_argument(key)?.checked_sub(1).into_iter().collect());
    }
    let position =
        |step| m.count_argument(step)?.checked_sub(1).ok_or_else(|| m.domain_error("not_less_than_one", step));
    m.list_argument(key)?.into_iter().map(position).collect()
}

fn sort(m: &mut Machine, list: Cell, sorted: Cell, path: &[usize], order: &str) -> Result<bool> {
    let mut pairs = Vec::new();
    for item in m.list_argument(list)? {
        let mut key = item;
        for &position in path {
            let address = m.heap.children(key).nth(position);
            key = m.heap.load(address.ok_or_else(|| m.type_error("compound_with_that_key", key))?);
        }
        pairs.push((if m.has_solver_variables() || key.needs_solver() { m.force(key)? } else { key }, item));
    }
    let heap = &m.heap;
    match order {
        "@<" | "@=<" => pairs.sort_by(|left, right| heap.compare(left.0, right.0)),
        _ => pairs.sort_by(|left, right| heap.compare(right.0, left.0)),
    }
    if matches!(order, "@<" | "@>") {
        pairs.dedup_by(|left, right| heap.compare(left.0, right.0).is_eq());
    }
    let result = pairs
        .iter()
        .rev()
        .fold(Cell::NIL, |tail, pair| m.heap.cons(if path.is_empty() { pair.0 } else { pair.1 }, tail));
    m.unify(sorted, result)
}
