//! The conditions under which evaluation reaches each part of an expression.

use rustc_hash::FxHashMap;

use crate::prover::logic::{Expr, Op, Traits};

/// Each part that has any of the traits, parents first, with the formulas that hold whenever it is reached.
pub(super) fn guarded_parts(root: &Expr, traits: Traits) -> Vec<(Expr, Vec<Expr>)> {
    let mut parts: Vec<&Expr> = root.parts_with(traits).collect();
    parts.sort_by_key(|part| std::cmp::Reverse(part.depth()));
    let (mut waiting, mut found) = (FxHashMap::default(), Vec::new());
    waiting.insert(root, Vec::new());
    for part in parts {
        let Some(guards) = waiting.remove(part) else { continue };
        for (position, arg) in part.args().iter().enumerate().filter(|entry| entry.1.has(traits)) {
            let mut arg_guards = guards.clone();
            arg_guards.extend(edge(part, position).iter().flat_map(Expr::flattened));
            let merged = match waiting.remove(arg) {
                Some(other) => either(other, arg_guards),
                None => arg_guards,
            };
            waiting.insert(arg, merged);
        }
        found.push((part.clone(), guards));
    }
    found
}

fn edge(parent: &Expr, position: usize) -> Vec<Expr> {
    let args = parent.args();
    match (parent.op(), position) {
        (Op::If, 1) => vec![args[0].clone()],
        (Op::If, 2) => vec![!&args[0]],
        (Op::Match, 1..) => vec![args[0].test(position - 1)],
        (Op::And, _) => args[..position].to_vec(),
        (Op::Or, _) => args[..position].iter().map(|earlier| !earlier).collect(),
        _ => Vec::new(),
    }
}

fn either(left: Vec<Expr>, mut right: Vec<Expr>) -> Vec<Expr> {
    let (mut common, left): (Vec<Expr>, Vec<Expr>) = left.into_iter().partition(|guard| right.contains(guard));
    right.retain(|guard| !common.contains(guard));
    common.extend(Expr::any([Expr::all(left), Expr::all(right)]).conjuncts().iter().cloned());
    common
}

/// Whether the guards say which constructor built a value.
pub(crate) fn is_built_by(data: &Expr, constructor: usize, guards: &[Expr]) -> bool {
    let is_excluded = |other: usize| {
        let differs = || {
            let constant = Expr::make(Op::Construct(other), Vec::new(), data.sort());
            guards.contains(&!data.equals(&constant)) || guards.contains(&!constant.equals(data))
        };
        guards.contains(&!data.test(other)) || data.sort().constructors()[other].fields.is_empty() && differs()
    };
    guards.contains(&data.test(constructor))
        || (0..data.sort().constructors().len()).all(|other| other == constructor || is_excluded(other))
}

/// Each call, with the formula under which it is made.
pub(super) fn guarded_calls(root: &Expr) -> impl Iterator<Item = (Expr, Vec<Expr>)> + use<> {
    guarded_parts(root, Traits::CALL).into_iter().filter(|found| matches!(found.0.op(), Op::Call(_)))
}
