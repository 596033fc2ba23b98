//! Proves termination by size change (Lee, Jones and Ben-Amram, POPL 2001), which covers lexicographic and mutual
//! descent. The measures are the sizes of data, and integer expressions that a guard bounds from below.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::Functions;
use super::guards::{guarded_calls, is_built_by};
use crate::prover::Budget;
use crate::prover::backend::Backend;
use crate::prover::logic::{Expr, FunctionId, Kind, Op, Relation, Sort, Traits};
use crate::term::deeper;

const MAX_GRAPHS: usize = 20_000;

/// Has a pair (caller's measure, callee's measure) if the second is no larger. The value is true if it is smaller.
type Arcs = BTreeMap<(usize, usize), bool>;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Graph {
    caller: usize,
    callee: usize,
    arcs: Arcs,
}

impl Graph {
    fn then(&self, next: &Graph) -> Graph {
        let mut arcs = Arcs::new();
        for (&(from, middle), &first) in &self.arcs {
            for (&(_, to), &second) in next.arcs.range((middle, 0)..(middle + 1, 0)) {
                *arcs.entry((from, to)).or_default() |= first || second;
            }
        }
        Graph { caller: self.caller, callee: next.callee, arcs }
    }
}

/// Whether every endless sequence of calls would make some measure shrink without end.
fn always_descends(calls: &[Graph]) -> bool {
    let (mut paths, mut next): (IndexSet<Graph>, _) = (calls.iter().cloned().collect(), 0);
    while let Some(path) = paths.get_index(next).cloned() {
        let repeats = path.caller == path.callee && path.then(&path) == path;
        if next == MAX_GRAPHS || repeats && !path.arcs.iter().any(|(arc, &shrinks)| shrinks && arc.0 == arc.1) {
            return false;
        }
        paths.extend(calls.iter().filter(|call| call.caller == path.callee).map(|call| path.then(call)));
        next += 1;
    }
    true
}

/// The data arguments, and with `numbers` the integer measures too.
fn measures(args: &[Expr], numbers: bool) -> Vec<Expr> {
    let mut measures: Vec<Expr> = args.iter().filter(|arg| arg.sort().is_inductive()).cloned().collect();
    let integer = |arg: &Expr| match arg.sort().kind() {
        Kind::Int => Some(arg.clone()),
        Kind::Bv => Some(Expr::builtin("bv2nat", &[], vec![arg.clone()], Sort::INT)),
        Kind::String => Some(Expr::builtin("str.len", &[], vec![arg.clone()], Sort::INT)),
        _ => None,
    };
    let integers: Vec<Expr> = args.iter().filter(|_| numbers).filter_map(integer).collect();
    for (position, number) in integers.iter().enumerate() {
        measures.extend([number.clone(), number.times(-1), Expr::builtin("abs", &[], vec![number.clone()], Sort::INT)]);
        measures.extend(integers[..position].iter().flat_map(|other| [number.plus(-1, other), other.plus(-1, number)]));
    }
    measures
}

/// Whether `part` is no larger than `whole`, and if so whether it is smaller.
fn compare_data(part: &Expr, whole: &Expr, guards: &[Expr]) -> Option<bool> {
    /// Counts the constructors of `part`, and collects the rest.
    fn pieces<'e>(part: &'e Expr, leaves: &mut Vec<&'e Expr>) -> usize {
        match part.op() {
            _ if !part.sort().is_inductive() => 0,
            Op::Construct(_) => 1 + part.args().iter().map(|field| deeper(|| pieces(field, leaves))).sum::<usize>(),
            Op::Value(crate::prover::logic::Value::Data(data)) => data.size as usize,
            _ => {
                leaves.push(part);
                0
            }
        }
    }
    let mut leaves = Vec::new();
    let built = pieces(part, &mut leaves);
    // The leaves must be disjoint parts of `whole`. `part` is then no larger if it adds no more constructors than
    // `whole` has above those leaves.
    let mut above = IndexSet::new();
    for &leaf in &leaves {
        let mut inner = leaf;
        while inner != whole {
            let (&Op::Field(constructor, _), [outer]) = (inner.op(), inner.args()) else { return None };
            (outer.sort().is_inductive() && is_built_by(outer, constructor, guards)).then_some(())?;
            above.insert(outer);
            inner = outer;
        }
    }
    let are_separate =
        leaves.iter().enumerate().all(|(at, leaf)| !above.contains(leaf) && !leaves[..at].contains(leaf));
    let spare = least_size(whole, &leaves, guards).checked_sub(built)?;
    are_separate.then_some(spare > 0)
}

/// How many constructors some data is known to have outside of some of its parts.
fn least_size(data: &Expr, parts: &[&Expr], guards: &[Expr]) -> usize {
    if !data.sort().is_inductive() || parts.contains(&data) {
        return 0;
    }
    let constructor = (0..data.sort().constructors().len()).find(|&own| is_built_by(data, own, guards));
    let is_looked_into = |field: &&Expr| {
        let holds = |expr: &Expr| expr.parts_with(Traits::SHARED).any(|part| part == *field);
        parts.iter().copied().chain(guards).any(holds)
    };
    let fields = constructor.map(|own| data.fields(own)).unwrap_or_default();
    let size = |field: &Expr| match is_looked_into(&field) {
        true => deeper(|| least_size(field, parts, guards)),
        false => usize::from(field.sort().is_inductive()),
    };
    1 + fields.iter().map(size).sum::<usize>()
}

fn compare_numbers(new: &Expr, old: &Expr, holds: &mut dyn FnMut(Expr) -> bool) -> Option<bool> {
    holds(new.compared(Relation::AtMost, old)).then_some(())?;
    // A shrinking integer needs some lower bound. A very low one is implied by any that a program is likely to test.
    let floor = Expr::number(i64::MIN, Sort::INT);
    Some(holds(Expr::all([new.compared(Relation::Less, old), floor.compared(Relation::Less, old)])))
}

/// Whether a recursive function and those that are mutually recursive with it are shown to terminate.
pub(super) fn terminates(functions: &Functions, id: FunctionId, backend: &mut Backend, budget: &Budget) -> bool {
    descends(functions, id, &|_| Expr::truth(true), backend, budget)
}

/// Notes that a function terminates if it does for all arguments, or as long as some of its integers are not negative.
pub(crate) fn find_termination(functions: &Functions, id: FunctionId, backend: &mut Backend, budget: &Budget) -> bool {
    let count = functions[id].parameters.iter().filter(|parameter| parameter.sort() == Sort::INT).count();
    let choices =
        std::iter::once(0..0).chain((0..count).map(|only| only..only + 1)).chain((count > 1).then_some(0..count));
    choices.into_iter().any(|natural| {
        let condition = |member: FunctionId| {
            let integers = functions[member].parameters.iter().filter(|parameter| parameter.sort() == Sort::INT);
            let is_natural = |integer| Expr::number(0, Sort::INT).compared(Relation::AtMost, integer);
            Expr::all(integers.take(natural.end).skip(natural.start).map(is_natural))
        };
        let is_proved = descends(functions, id, &condition, backend, budget);
        let members = functions.cycle(id).into_iter().filter(|_| is_proved);
        members.for_each(|member| functions.note_termination(member, condition(member)));
        is_proved
    })
}

/// `condition` gives what may be assumed of the parameters of each function in the cycle.
fn descends(
    functions: &Functions,
    id: FunctionId,
    condition: &dyn Fn(FunctionId) -> Expr,
    backend: &mut Backend,
    budget: &Budget,
) -> bool {
    let cycle = functions.cycle(id);
    let (mut calls, inlines) = (Vec::new(), functions.is_cheap_to_inline(id));
    for (caller, &id) in cycle.iter().enumerate() {
        let body = if inlines { &functions.inlined(functions.body(id)) } else { functions.body(id) };
        for (call, mut guards) in guarded_calls(body) {
            guards.extend_from_slice(condition(id).conjuncts());
            let callee = cycle.iter().position(|&other| *call.op() == Op::Call(other));
            calls.extend(callee.map(|callee| (caller, callee, call, guards)));
        }
    }
    // Each stage costs more than the one before: data alone, each number against itself, and all pairs.
    [(false, false), (true, false), (true, true)].into_iter().any(|(numbers, all_pairs)| {
        let graph = |&(caller, callee, ref call, ref guards): &(usize, usize, Expr, Vec<Expr>)| {
            let (old, new) = (measures(&functions[cycle[caller]].parameters, numbers), measures(call.args(), numbers));
            let known: Vec<Expr> =
                guards.iter().filter(|guard| !guard.has(Traits::BINDER | Traits::INFINITE)).cloned().collect();
            let mut holds = |claim: Expr| {
                claim.as_bool().unwrap_or_else(|| {
                    let formulas = [&known[..], &[!claim]].concat();
                    matches!(
                        backend.check_incrementally(&formulas, &[], false, &budget.at_most(budget.left() / 2)),
                        Ok(None)
                    )
                })
            };
            let mut arcs = Arcs::new();
            for ((from, old), (to, new)) in
                old.iter().enumerate().flat_map(|old| new.iter().enumerate().map(move |new| (old, new)))
            {
                let shrinks = match (old.sort().is_datatype(), new.sort().is_datatype()) {
                    (true, true) => compare_data(new, old, guards),
                    (false, false) if all_pairs || from == to => compare_numbers(new, old, &mut holds),
                    _ => None,
                };
                arcs.extend(shrinks.map(|shrinks| ((from, to), shrinks)));
            }
            Graph { caller, callee, arcs }
        };
        always_descends(&calls.iter().map(graph).collect::<Vec<_>>())
    })
}
