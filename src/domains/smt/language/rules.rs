//! A function's cases, `guard ⇒ f(args) = body`, as the clauses of a predicate with one more argument.

use super::Writer;
use crate::domains::smt::functions::Functions;
use crate::domains::smt::logic::{Expr, FunctionId, Op, Sort, Traits, deeper};
use crate::{Term, Var};

/// Beyond this many cases, conditionals stay inside braces.
const MAX_CASES: usize = 256;

#[derive(Clone)]
struct Case {
    args: Vec<Expr>,
    guards: Vec<Expr>,
    body: Expr,
}

impl Case {
    fn map(&self, mut change: impl FnMut(&Expr) -> Expr) -> Case {
        let (args, guards) =
            (self.args.iter().map(&mut change).collect(), self.guards.iter().map(&mut change).collect());
        Case { args, guards, body: change(&self.body) }
    }

    /// The cases that the first conditional in the body leads to.
    fn split(&self) -> Option<Vec<Case>> {
        if let (Op::Match, [data, ..]) = (self.body.op(), self.body.args())
            && data.name().is_some()
        {
            let case = |(position, own): (usize, &crate::domains::smt::logic::Constructor)| {
                let fields = own.fields.iter().map(|&sort| Expr::fresh(sort)).collect();
                let built = [Expr::make(Op::Construct(position), fields, data.sort())];
                self.map(|expr| expr.instantiate(std::slice::from_ref(data), &built))
            };
            return Some(data.sort().constructors().iter().enumerate().map(case).collect());
        }
        let condition = first_condition(&self.body)?;
        let case = |truth: bool| {
            let decide = &mut |part: Expr| if part == condition { Expr::truth(truth) } else { part };
            let (guard, body) = (
                condition.equals(&Expr::truth(truth)),
                self.body.rewrite(Traits::VARIABLE | Traits::CALL | Traits::SHARED | Traits::THEORY, decide),
            );
            Case { args: self.args.clone(), guards: [&self.guards[..], &[guard]].concat(), body }
        };
        Some(vec![case(true), case(false)])
    }
}

/// The first test that evaluation would branch on.
fn first_condition(expr: &Expr) -> Option<Expr> {
    let inner = |arg: &Expr| deeper(|| first_condition(arg));
    match expr.op() {
        op if op.is_binder() || *op == Op::Match => None,
        Op::And | Op::Or if !expr.has(Traits::CALL) => None,
        Op::If | Op::And | Op::Or => inner(&expr.args()[0]).or_else(|| Some(expr.args()[0].clone())),
        _ => expr.args().iter().find_map(inner),
    }
}

struct Clause<'c, 'w> {
    functions: &'c Functions,
    writer: Writer<'w>,
    goals: Vec<Term>,
}

/// A name of its own keeps a program's predicate of the function's name from getting in the way.
fn head(functions: &Functions, id: FunctionId, args: Vec<Term>) -> Term {
    Term::compound(format!("$function {}", functions[id].name).as_str(), args)
}

impl Clause<'_, '_> {
    /// A pattern for an expression's value. Constraints come before the calls in them, so that they can prune.
    fn pattern(&mut self, expr: &Expr) -> Term {
        match expr.op() {
            Op::Var(_) => self.writer.term(expr),
            Op::Value(_) => {
                let states_sorts = std::mem::replace(&mut self.writer.states_sorts, false);
                let term = self
                    .writer
                    .term(expr)
                    .replace(|part| matches!(part.parts(), Some((":", _))).then(|| part.children()[0].clone()));
                self.writer.states_sorts = states_sorts;
                term
            }
            Op::Construct(own) => {
                let fields: Vec<Term> = expr.args().iter().map(|field| deeper(|| self.pattern(field))).collect();
                Term::compound(expr.sort().constructors()[*own].name, fields)
            }
            _ => {
                let result = Expr::fresh(expr.sort());
                self.prove_equal(expr, &result);
                self.writer.term(&result)
            }
        }
    }

    fn prove_equal(&mut self, expr: &Expr, result: &Expr) {
        let Op::Call(id) = *expr.op() else { return self.prove(&result.equals(expr)) };
        let args = expr.args().iter().chain([result]).map(|arg| deeper(|| self.pattern(arg))).collect();
        self.goals.push(head(self.functions, id, args));
    }

    fn prove(&mut self, formula: &Expr) {
        let is_data = |equation: &Expr| {
            *equation.op() == Op::Equal
                && (equation.args()[0].sort().is_datatype() || equation.args()[0].sort().is_generic())
        };
        let (atom, truth) = if *formula.op() == Op::Not { (&formula.args()[0], false) } else { (formula, true) };
        if let Op::Call(_) = atom.op() {
            return self.prove_equal(atom, &Expr::truth(truth));
        }
        if is_data(atom) {
            let sides: Vec<Term> = atom.args().iter().map(|side| self.pattern(side)).collect();
            return self.goals.push(Term::compound(if truth { "=" } else { "dif" }, sides));
        }
        let mut calls = Vec::new();
        let plain = without_calls(formula, &mut calls);
        let is_stated = |variable: &Expr| variable.sort() != Sort::INT && !variable.sort().is_generic();
        let mut parts: Vec<Term> =
            plain.variables().iter().filter(|own| is_stated(own)).map(|own| self.writer.annotated(own)).collect();
        parts.push(self.writer.term(&plain));
        self.goals.push(Term::foreign("smt", Term::conjunction(parts)));
        calls.iter().for_each(|(call, result)| deeper(|| self.prove_equal(call, result)));
    }
}

/// Puts variables in place of the outermost calls that no guard protects.
fn without_calls(expr: &Expr, calls: &mut Vec<(Expr, Expr)>) -> Expr {
    match expr.op() {
        Op::Call(_) => {
            let result = Expr::fresh(expr.sort());
            calls.push((expr.clone(), result.clone()));
            result
        }
        op if !expr.has(Traits::CALL) || op.is_binder() || matches!(op, Op::If | Op::Match | Op::And | Op::Or) => {
            expr.clone()
        }
        _ => expr.with_args(expr.args().iter().map(|arg| deeper(|| without_calls(arg, calls))).collect()),
    }
}

/// The clauses of the cases, and the clause that gives them the function's name.
pub(super) fn rules(functions: &Functions, id: FunctionId) -> (Vec<Term>, Term) {
    let function = &functions[id];
    let whole = Case { args: function.parameters.clone(), guards: Vec::new(), body: functions.body(id).clone() };
    let (mut pending, mut clauses) = (vec![whole], Vec::new());
    while let Some(case) = pending.pop() {
        let may_split = *case.body.op() == Op::Match || pending.len() + clauses.len() < MAX_CASES;
        if let Some(cases) = may_split.then(|| case.split()).flatten() {
            pending.extend(
                cases.into_iter().rev().filter(|case| case.guards.iter().all(|guard| guard.as_bool() != Some(false))),
            );
            continue;
        }
        let mut numbers = (0..).map(Var::new);
        let mut fresh = || numbers.next().expect("numbers don't run out");
        let mut clause = Clause { functions, writer: Writer::new(functions, &mut fresh), goals: Vec::new() };
        clause.writer.states_sorts = true;
        case.guards.iter().for_each(|guard| clause.prove(guard));
        let args = case.args.iter().chain([&case.body]).map(|arg| clause.pattern(arg)).collect();
        clauses.push(Term::compound(":-", [head(functions, id, args), Term::conjunction(clause.goals)]));
    }

    let count = function.parameters.len();
    let variables: Vec<Term> = (0..count + 2).map(|number| Var::new(number).into()).collect();
    let (args, result, value) = (&variables[..count], &variables[count], &variables[count + 1]);
    let mut body = head(functions, id, variables[..=count].to_vec());
    // Sorts can't be inferred from any terms, so only a function that has no type variable is evaluated.
    if function.sorts.is_empty() {
        let evaluated =
            Term::foreign("smt", Term::compound("=", [value.clone(), Term::compound(function.name, args.to_vec())]));
        let then = Term::conjunction([evaluated, Term::compound("=", [result.clone(), value.clone()])]);
        body = Term::compound(
            ";",
            [Term::compound("->", [Term::compound("ground", [Term::list(args.to_vec())]), then]), body],
        );
    }
    (clauses, Term::compound(":-", [Term::compound(function.name, variables[..=count].to_vec()), body]))
}
