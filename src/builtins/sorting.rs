//! The standard order, and sorting by it.

use std::cmp::Ordering;

use super::{Builtin, native};
use crate::machine::Machine;
use crate::term::{Atom, Cell, Result};

pub(super) const BUILTINS: &[Builtin] = &[
    native("compare(Order, A, B)", "Order is `<`, `=` or `>`, by the standard order of terms.", compare),
    native("sort(List, Sorted)", "Sorts, and removes duplicates.", |m, args| sort(m, args[0], args[1], 0, "@<")),
    native("msort(List, Sorted)", "Sorts, and keeps duplicates.", |m, args| sort(m, args[0], args[1], 0, "@=<")),
    native(
        "sort(Key, Order, List, Sorted)",
        "Sorts stably by argument Key, or the whole term if Key is 0. `@<` and `@>` remove duplicates; `@=<` and `@>=` keep them.",
        |m, args| match m.atom_argument(args[1])?.as_str() {
            order @ ("@<" | "@>" | "@=<" | "@>=") => sort(m, args[2], args[3], m.count_argument(args[0])?, order),
            _ => Err(m.domain_error("order", args[1])),
        },
    ),
    native("keysort(Pairs, Sorted)", "Sorts `Key-Value` pairs by key, stably.", |m, args| {
        let is_pair = |item: &Cell| matches!(m.heap.callable(*item), Some((Atom::MINUS, 2, _)));
        match m.list_argument(args[0])?.into_iter().find(|item| !is_pair(item)) {
            Some(culprit) => Err(m.type_error("pair", culprit)),
            None => sort(m, args[0], args[1], 1, "@=<"),
        }
    }),
];

fn compare(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let order = match m.compare(args[1], args[2])? {
        Ordering::Less => Atom::LESS,
        Ordering::Equal => Atom::EQUAL,
        Ordering::Greater => Atom::GREATER,
    };
    m.unify(args[0], Cell::atom(order))
}

fn sort(m: &mut Machine, list: Cell, sorted: Cell, key: usize, order: &str) -> Result<bool> {
    let mut pairs = Vec::new();
    for item in m.list_argument(list)? {
        let address = key.checked_sub(1).map(|position| m.heap.children(item).nth(position));
        let key = match address {
            Some(address) => m.heap.load(address.ok_or_else(|| m.type_error("compound_with_that_key", item))?),
            None => item,
        };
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
    let result =
        pairs.iter().rev().fold(Cell::NIL, |tail, pair| m.heap.cons(if key == 0 { pair.0 } else { pair.1 }, tail));
    m.unify(sorted, result)
}
