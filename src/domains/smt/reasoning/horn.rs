//! Decides a goal over pure clauses with Spacer. The invariants that it finds are checked against the clauses.

use indexmap::{IndexMap, IndexSet};

use super::{Result, braced};
use crate::domains::smt::language::{Elaborator, Signature, Typed, Writer};
use crate::domains::smt::logic::{Constructor, Declaration, Expr, Name, Op, Sort, Traits, deeper};
use crate::domains::smt::solver::Smt;
use crate::solver::{Context, Quantified};
use crate::{Atom, Fault, Term, Var};

type Key = (Atom, usize);

/// The most conjunctions that one clause's disjunctions may be multiplied out to.
const MAX_BRANCHES: usize = 1 << 10;
/// Clauses' variables are numbered from here, clear of the engine's.
const FIRST_VARIABLE: usize = 1 << 30;

/// A clause without disjunctions. The goal has no head.
#[derive(Clone, Default)]
struct Clause {
    head: Option<Term>,
    calls: Vec<Term>,
    constraints: Vec<Term>,
    /// The goals among those that are plain Prolog.
    plain: Vec<Term>,
    /// What to call it in a message.
    name: String,
}

fn untranslatable(clause: &str, why: impl std::fmt::Display) -> Fault {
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
    let renamed = |name: &str| Term::compound(name, goal.children().iter().cloned());
    match goal.parts() {
        _ if let Ok(body) = braced(goal) => Some(body.clone()),
        Some(("true" | "false", []) | ("=" | "dif", [_, _])) => {
            Some(if let Some(("dif", _)) = goal.parts() { renamed(r"\=") } else { goal.clone() })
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
            clause.plain.extend(braced(goal).is_err().then(|| goal.clone()));
        }
        return Ok(clauses);
    }
    let branches = match goal.parts() {
        Some((",", [_, _])) => return all(clauses, &goal.split(",")),
        Some((r"\+", [test])) if is_test(test) => return all(clauses, &[&negated(test)]),
        Some(("::", _)) if let Some(inner) = Quantified::of(goal).filter(|inner| !inner.universal) => {
            let typed =
                inner.binders.iter().filter_map(|&(own, sort)| Some(Term::compound(":", [own.into(), sort?.clone()])));
            return all(clauses, &[&Term::compound("{}", [Term::conjunction(typed)]), inner.body]);
        }
        Some((";", [first, no])) => match first.parts() {
            Some(("->", [test, yes])) if is_test(test) => {
                [all(clauses.clone(), &[test, yes])?, all(clauses, &[&negated(test), no])?]
            }
            _ => [all(clauses.clone(), &[first])?, all(clauses, &[no])?],
        },
        Some(("!", [])) => return Err("it has a cut".into()),
        _ => {
            clauses.iter_mut().for_each(|clause| clause.calls.push(goal.clone()));
            return Ok(clauses);
        }
    };
    Some(branches.concat()).filter(|all| all.len() <= MAX_BRANCHES).ok_or_else(|| "it has too many branches".into())
}

/// The goal, and the clauses that it depends on.
fn gather(goal: &Term, cx: &mut Context) -> Result<Vec<Clause>> {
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
                let own = whole.variables();
                let whole = whole.substitute(|variable| {
                    Some(Var::new(variables + own.iter().position(|&own| own == variable)?).into())
                });
                variables += own.len();
                let (head, body) = (&whole.children()[0], &whole.children()[1].children()[0]);
                clauses.extend(split(Some(head.clone()), body, format!("clause {number} of {callee}/{arity}"))?);
            }
        }
    }
    Ok(clauses)
}

/// Refuses a float that Prolog would round, or tell from an equal exact number, as reals do not.
fn check_floats(clauses: &[Clause]) -> Result<()> {
    let terms = |clause: &'_ Clause| -> Vec<Term> {
        clause.head.iter().chain(&clause.calls).chain(&clause.plain).flat_map(Term::subterms).cloned().collect()
    };
    let all: Vec<Term> = clauses.iter().flat_map(terms).collect();
    let computes = all.iter().any(|part| matches!(part.parts(), Some(("is", [_, _]))));
    let exact: IndexSet<&Term> =
        all.iter().filter(|part| matches!(part, Term::Integer(_) | Term::Rational(_))).collect();
    for clause in clauses {
        let is_unsafe = |part: &Term| {
            matches!(part, Term::Float(_))
                && (computes || part.as_rational().is_some_and(|own| exact.contains(&Term::from(own))))
        };
        if let Some(float) = terms(clause).into_iter().find(is_unsafe) {
            return Err(untranslatable(&clause.name, format!("Prolog does not take {float} for an exact number")));
        }
    }
    Ok(())
}

/// The signature with a datatype for the atoms that the clauses use as labels.
fn with_labels(signature: &Signature, clauses: &[Clause]) -> Signature {
    let equations = clauses
        .iter()
        .flat_map(|clause| &clause.constraints)
        .filter(|own| matches!(own.parts(), Some(("=" | r"\=", _))));
    let atoms = clauses
        .iter()
        .flat_map(|clause| clause.head.iter().chain(&clause.calls))
        .chain(equations)
        .flat_map(Term::children);
    let is_label = |name: &&str| !signature.knows((*name).into(), 0) && !matches!(*name, "true" | "false");
    let labels: IndexSet<&str> = atoms.filter_map(Term::as_atom).filter(is_label).collect();
    let mut signature = signature.clone();
    if !labels.is_empty() {
        let declaration = Declaration::new("label".into(), 0);
        declaration
            .constructors
            .get_or_init(|| labels.iter().map(|&name| Constructor { name: name.into(), fields: Vec::new() }).collect());
        signature.add_datatype(declaration);
    }
    signature
}

/// A predicate's application, as an uninterpreted function whose name no program can use.
fn application((name, arity): Key, args: Vec<Expr>) -> Expr {
    Expr::raw(Op::Uninterpreted(format!("{name} / {arity}").as_str().into()), args, Sort::BOOL)
}

/// A premise and a conclusion for each clause, and parameters for each predicate.
type System = (Vec<(Expr, Expr)>, IndexMap<Key, Vec<Expr>>);

fn elaborate(elaborator: &mut Elaborator, clauses: &[Clause]) -> Result<System> {
    let (mut parameters, mut read) = (IndexMap::<Key, Vec<Typed>>::new(), Vec::new());
    for clause in clauses {
        let mut atom = |atom: &Term| {
            let (name, args) = atom.callable().ok_or_else(|| Fault::type_error("callable", atom))?;
            let own = parameters
                .entry((name, args.len()))
                .or_insert_with(|| args.iter().map(|arg| elaborator.placeholder(arg)).collect());
            let args = args.iter().zip(&*own).map(|(arg, &parameter)| {
                let arg = elaborator.term(arg)?;
                elaborator.unify(parameter, arg, atom).map(|()| arg)
            });
            Ok(((name, own.len()), args.collect::<Result<Vec<_>>>()?))
        };
        let atoms: Result<Vec<_>> = clause.calls.iter().chain(&clause.head).map(&mut atom).collect();
        let both = atoms
            .and_then(|atoms| Ok((atoms, elaborator.formula(&Term::conjunction(clause.constraints.iter().cloned()))?)));
        read.push(both.map_err(|fault| untranslatable(&clause.name, fault))?);
    }
    let mut build = |typed: &[Typed]| typed.iter().map(|&typed| elaborator.build(typed)).collect::<Result<Vec<_>>>();
    let mut rules = Vec::new();
    for ((atoms, constraint), clause) in read.into_iter().zip(clauses) {
        let mut atoms =
            atoms.iter().map(|(key, args)| Ok(application(*key, build(args)?))).collect::<Result<Vec<_>>>()?;
        let conclusion = clause.head.as_ref().and_then(|_| atoms.pop()).unwrap_or_else(|| Expr::truth(false));
        rules.push((Expr::all(atoms.into_iter().chain(build(&[constraint])?)), conclusion));
    }
    Ok((rules, parameters.iter().map(|(key, own)| Ok((*key, build(own)?))).collect::<Result<_>>()?))
}

impl Smt {
    pub(super) fn horn(&mut self, goal: &Term, cx: &mut Context) -> Result<Term> {
        let (clauses, functions) = (gather(goal, cx)?, self.prover.functions());
        check_floats(&clauses)?;
        let signature = with_labels(&self.declarations.signature.borrow(), &clauses);
        let known = |name: Name| self.state.known.get(&name).cloned();
        let (mut rules, parameters) = elaborate(&mut Elaborator::new(&signature, &functions, &known), &clauses)?;
        let (Some(mut store), budget) = (self.context(cx)?, self.budget(cx)) else {
            return Ok(Term::compound("unreachable", [Term::nil()]));
        };
        for ((premise, conclusion), clause) in rules.iter_mut().zip(&clauses) {
            let outer: Vec<Expr> = premise.variables().into_iter().filter(|_| clause.head.is_none()).collect();
            *premise =
                functions.inlined(&Expr::all([premise.clone(), Smt::facts_on(&mut store, &outer, &self.prover)]));
            *conclusion = functions.inlined(conclusion);
            let is_open = |part: &Expr| matches!(part.op(), Op::Uninterpreted(name) if !name.as_str().contains(" / "));
            if [&*premise, conclusion]
                .iter()
                .any(|own| own.has(Traits::CALL) || own.parts_with(Traits::SHARED).any(is_open))
            {
                return Err(untranslatable(&clause.name, "it uses a recursive or uninterpreted function"));
            }
        }

        let found = self.prover.z3.with(&budget, |z3| {
            let mut session = z3.horn_session()?;
            rules.iter().try_for_each(|(premise, conclusion)| session.assert_rule(z3, premise, conclusion))?;
            if !session.check(z3, &[])? {
                return Ok(None);
            }
            let invariant =
                |(key, own): (&Key, &Vec<Expr>)| session.interpretation(z3, &application(*key, own.clone()));
            parameters.iter().map(invariant).collect::<Result<Vec<_>>>().map(Some)
        });
        let Some(found) = found? else { return Ok(Term::atom("reachable")) };
        let mut invariants = Vec::new();
        for (invariant, own) in found.into_iter().zip(parameters.values()) {
            let invariant = invariant.unwrap_or_else(|| Expr::truth(false));
            invariants.push(self.projected(&invariant, own, cx).unwrap_or(invariant));
        }

        let heads: Vec<Expr> = parameters.iter().map(|(key, own)| application(*key, own.clone())).collect();
        for (premise, conclusion) in &rules {
            let violation = Expr::all([premise.clone(), !conclusion]).rewrite(Traits::SHARED, &mut |part| {
                let position = heads.iter().position(|head| head.op() == part.op());
                position.map_or(part.clone(), |at| invariants[at].instantiate(heads[at].args(), part.args()))
            });
            if self.prover.decide(&[violation], &budget)?.is_some() {
                return Err(Fault::unknown("Spacer's invariants could not be confirmed"));
            }
        }
        let mut fresh = || cx.fresh();
        let mut writer = Writer::new(&functions, &mut fresh);
        let pair = |((key, own), invariant): ((&Key, &Vec<Expr>), &Expr)| {
            let head = Term::compound(key.0, own.iter().map(|parameter| writer.term(parameter)).collect::<Vec<_>>());
            Term::compound("-", [head, Term::compound("{}", [writer.term(invariant)])])
        };
        Ok(Term::compound(
            "unreachable",
            [Term::list(parameters.iter().zip(&invariants).map(pair).collect::<Vec<_>>())],
        ))
    }
}
