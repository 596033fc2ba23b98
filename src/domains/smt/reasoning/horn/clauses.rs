//! Gathers the clauses that a goal depends on, and sorts their goals into calls and constraints.

use indexmap::IndexSet;

use crate::domains::smt::reasoning::{Result, braced};
use crate::solver::{Context, Quantified};
use crate::term::deeper;
use crate::{Fault, Term, Var};

/// The most conjunctions that one clause's disjunctions may be multiplied out to.
const MAX_BRANCHES: usize = 1 << 10;
/// Clauses' variables are numbered from here, clear of the engine's.
const FIRST_VARIABLE: usize = 1 << 30;

/// A clause without disjunctions. The goal has no head.
#[derive(Clone, Default)]
pub(super) struct Clause {
    pub head: Option<Term>,
    pub calls: Vec<Term>,
    pub constraints: Vec<Term>,
    /// Its goals `=` and `dif`, whose arguments are terms and not expressions.
    pub comparisons: Vec<Term>,
    /// Whether it uses `is`.
    pub computes: bool,
    /// What to call it in a message.
    pub name: String,
}

pub(super) fn untranslatable(clause: &str, why: impl std::fmt::Display) -> Fault {
    Fault::message("horn_error", format!("can't translate {clause}: {why}"))
}

/// Prolog's arithmetic on integers as `smt` writes it. SMT-LIB's `div` rounds down only for a positive divisor.
fn arithmetic(term: &Term) -> Option<Term> {
    let apply = |name: &str, args: &[&Term]| Term::compound(name, args.iter().copied().cloned());
    let converted = term.try_fold(|part, args: &[Term]| match (part.parts(), args) {
        (Some((name @ ("div" | "mod" | "//" | "rem"), _)), [top, divisor]) => {
            let size = divisor.as_i64().and_then(i64::checked_abs).filter(|&size| size != 0).ok_or(())?;
            let signed = if divisor.as_i64() == Some(size) { top.clone() } else { apply("-", &[top]) };
            let down = |top: &Term| apply("div", &[top, &size.into()]);
            let quotient = match name {
                "div" | "mod" => down(&signed),
                _ => {
                    let when_positive = apply("->", &[&apply(">=", &[&signed, &0.into()]), &down(&signed)]);
                    apply(";", &[&when_positive, &apply("-", &[&down(&apply("-", &[&signed]))])])
                }
            };
            Ok(match name {
                "mod" if divisor.as_i64() == Some(size) => part.with_children(args),
                "mod" | "rem" => apply("-", &[top, &apply("*", &[divisor, &quotient])]),
                _ => quotient,
            })
        }
        (Some(("+" | "-" | "*" | "abs" | "min" | "max", _)), [_, ..]) => Ok(part.with_children(args)),
        _ => matches!(part, Term::Var(_) | Term::Integer(_)).then(|| part.clone()).ok_or(()),
    });
    converted.ok()
}

/// The constraint that a goal amounts to, if it is one.
fn constraint(goal: &Term) -> Option<Term> {
    match goal.parts() {
        _ if let Ok(body) = braced(goal) => Some(body.clone()),
        Some(("true" | "false", [])) => Some(goal.clone()),
        Some((name @ ("#=" | r"#\=" | "#<" | "#=<" | "#>" | "#>="), [left, right])) => {
            Some(Term::compound(&name[1..], [arithmetic(left)?, arithmetic(right)?]))
        }
        Some(("fail", [])) => Some(false.into()),
        Some((name @ ("is" | "=:=" | r"=\=" | "<" | "=<" | ">" | ">="), [left, right])) => {
            Some(Term::compound(if name == "is" { "=" } else { name }, [arithmetic(left)?, arithmetic(right)?]))
        }
        _ => None,
    }
}

/// Whether a goal only compares numbers, so that it can be negated.
fn is_test(goal: &Term) -> bool {
    goal.split(",").iter().all(|part| {
        matches!(part.parts(), Some(("=:=" | r"=\=" | "<" | "=<" | ">" | ">=", _))) && constraint(part).is_some()
    })
}

/// Extends each clause by a goal, multiplying out disjunctions.
fn extend(mut clauses: Vec<Clause>, goal: &Term) -> std::result::Result<Vec<Clause>, String> {
    let negated = |test: &Term| {
        let inner = Term::conjunction(test.split(",").into_iter().filter_map(constraint));
        Term::compound("{}", [Term::compound(r"\+", [inner])])
    };
    let all = |clauses: Vec<Clause>, goals: &[&Term]| {
        goals.iter().try_fold(clauses, |clauses, goal| deeper(|| extend(clauses, goal)))
    };
    if let Some(constraint) = constraint(goal) {
        for clause in &mut clauses {
            clause.constraints.push(constraint.clone());
            clause.computes |= matches!(goal.parts(), Some(("is", _)));
        }
        return Ok(clauses);
    }
    let branches = match goal.parts() {
        Some((",", [_, _])) => return all(clauses, &goal.split(",")),
        Some((r"\+", [test])) if is_test(test) => return all(clauses, &[&negated(test)]),
        Some(("::", _)) if let Some(inner) = Quantified::of(goal).filter(|inner| !inner.universal) => {
            let typed = inner
                .binders
                .iter()
                .filter_map(|&(variable, sort)| Some(Term::compound(":", [variable.into(), sort?.clone()])));
            return all(clauses, &[&Term::compound("{}", [Term::conjunction(typed)]), inner.body]);
        }
        Some((";", [first, no])) => match first.parts() {
            Some(("->", [test, yes])) if is_test(test) => {
                [all(clauses.clone(), &[test, yes])?, all(clauses, &[&negated(test), no])?]
            }
            _ => [all(clauses.clone(), &[first])?, all(clauses, &[no])?],
        },
        Some(("=" | "dif", [_, _])) => {
            clauses.iter_mut().for_each(|clause| clause.comparisons.push(goal.clone()));
            return Ok(clauses);
        }
        Some(("!", [])) => return Err("it has a cut".into()),
        _ => {
            clauses.iter_mut().for_each(|clause| clause.calls.push(goal.clone()));
            return Ok(clauses);
        }
    };
    Some(branches.concat()).filter(|all| all.len() <= MAX_BRANCHES).ok_or_else(|| "it has too many branches".into())
}

/// The goal, and the clauses that it depends on.
pub(super) fn gather(goal: &Term, cx: &mut Context) -> Result<Vec<Clause>> {
    let split = |head: Option<Term>, body: &Term, name: String| {
        extend(vec![Clause { head, name: name.clone(), ..Clause::default() }], body)
            .map_err(|why| untranslatable(&name, why))
    };
    let (mut clauses, mut seen) = (split(None, goal, "the goal".into())?, IndexSet::new());
    let (mut next, mut variables) = (0, FIRST_VARIABLE);
    while let Some(Clause { calls, name, .. }) = clauses.get(next).cloned() {
        next += 1;
        for call in calls {
            let impure = || {
                untranslatable(
                    &name,
                    format!("{} is not a constraint or a call of the program's own clauses", call.brief()),
                )
            };
            let (callee, arity) = call.callable().map(|(callee, args)| (callee, args.len())).ok_or_else(impure)?;
            if !seen.insert((callee, arity)) {
                continue;
            }
            for (number, (head, body)) in (1..).zip(cx.clauses(callee, arity).ok_or_else(impure)?) {
                let whole = Term::list([head, body]);
                let locals = whole.variables();
                let whole = whole.substitute(|variable| {
                    Some(Var::new(variables + locals.iter().position(|&local| local == variable)?).into())
                });
                variables += locals.len();
                let (head, body) = (&whole.children()[0], &whole.children()[1].children()[0]);
                clauses.extend(split(Some(head.clone()), body, format!("clause {number} of {callee}/{arity}"))?);
            }
        }
    }
    Ok(clauses)
}
