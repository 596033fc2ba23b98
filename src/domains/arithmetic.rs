//! Plain arithmetic that can stand in for a constraint whose variables turn out to be known integers.

use crate::solver::Shortcut;
use crate::{Term, Var};

const MAX_NODES: usize = 64;

/// The same expression for `is/2`. Prolog and SMT-LIB agree on `div` and `mod` when the divisor is positive.
fn is_plain(term: &Term) -> bool {
    match term.parts() {
        Some(("+" | "-" | "*", [left, right])) => is_plain(left) && is_plain(right),
        Some(("-", [inner])) => is_plain(inner),
        Some(("div" | "mod", [left, right])) => is_plain(left) && right.as_i64().is_some_and(|divisor| divisor > 0),
        _ => matches!(term, Term::Var(_) | Term::Integer(_)),
    }
}

/// Takes comparisons as `smt` writes them, joined by commas.
pub(super) fn shortcut(body: &Term, is_unbound: &dyn Fn(Var) -> bool) -> Option<Shortcut> {
    body.subterms().nth(MAX_NODES).is_none().then_some(())?;
    let (mut inputs, mut outputs, mut goals) = (Vec::new(), Vec::new(), Vec::new());
    for part in body.split(",") {
        let (name, [left, right]) = part.parts().filter(|parts| parts.1.iter().all(is_plain))? else { return None };
        let result = |(result, value): &(&Term, &Term)| {
            let variable =
                result.as_var().filter(|target| name == "=" && !inputs.contains(target) && !outputs.contains(target));
            let is_ready =
                |operand: Var| Some(operand) != variable && (outputs.contains(&operand) || !is_unbound(operand));
            variable.is_some() && value.variables().into_iter().all(is_ready)
        };
        let assignment = [(left, right), (right, left)].into_iter().find(result);
        outputs.extend(assignment.and_then(|sides| sides.0.as_var()));
        let read: Vec<Var> =
            part.variables().into_iter().filter(|used| !outputs.contains(used) && !inputs.contains(used)).collect();
        inputs.extend(read);
        let (operator, (left, right)) = match (assignment, name) {
            (Some(sides), _) => ("is", sides),
            (_, "=") => ("=:=", (left, right)),
            (_, r"\=") => (r"=\=", (left, right)),
            (_, "<" | "=<" | ">" | ">=") => (name, (left, right)),
            _ => return None,
        };
        goals.push(Term::compound(operator, [left.clone(), right.clone()]));
    }
    outputs.retain(|&output| !is_unbound(output));
    Some(Shortcut::new(inputs, outputs, Term::conjunction(goals)))
}
