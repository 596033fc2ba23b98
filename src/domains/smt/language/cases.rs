//! Splits a function's body into cases, `guards ⇒ f(args) = body`, of which exactly one applies to each call.

use crate::prover::logic::{Expr, Op, Traits};
use crate::term::deeper;

/// Beyond this many cases, conditionals stay inside braces.
const MAX_CASES: usize = 256;

pub(super) struct Case {
    pub args: Vec<Expr>,
    pub guards: Vec<Expr>,
    pub body: Expr,
}

pub(super) fn cases(parameters: &[Expr], body: &Expr) -> Vec<Case> {
    let whole = Case { args: parameters.to_vec(), guards: Vec::new(), body: body.clone() };
    let (mut pending, mut done) = (vec![whole], Vec::new());
    while let Some(case) = pending.pop() {
        let has_room = pending.len() + done.len() < MAX_CASES;
        let parts = match case.matched_variable() {
            Some(variable) => case.for_each_constructor(variable),
            None if has_room && let Some(condition) = first_condition(&case.body) => case.either_way(&condition),
            None => {
                done.push(case);
                continue;
            }
        };
        let is_possible = |case: &Case| case.guards.iter().all(|guard| guard.as_bool() != Some(false));
        pending.extend(parts.into_iter().rev().filter(is_possible));
    }
    done
}

impl Case {
    /// A variable that the body takes apart. A record has no `Match`, so only the uses of its fields show it.
    fn matched_variable(&self) -> Option<&Expr> {
        let is_variable = |data: &&Expr| data.name().is_some();
        let matched = self.body.args().first().filter(|_| *self.body.op() == Op::Match);
        matched.filter(is_variable).or_else(|| {
            let fields = self.body.parts_with(Traits::SHARED).filter(|part| matches!(part.op(), Op::Field(..)));
            let records = fields.map(|field| &field.args()[0]).filter(|data| data.sort().constructors().len() == 1);
            // A quantifier's own variable is no part of the arguments.
            records.filter(is_variable).find(|record| self.args.iter().any(|arg| arg.mentions(record)))
        })
    }

    fn for_each_constructor(&self, variable: &Expr) -> Vec<Case> {
        let case = |constructor: usize| {
            let built = [variable.with_fresh_fields(constructor)];
            let change = |expr: &Expr| expr.instantiate(std::slice::from_ref(variable), &built);
            let [args, guards] = [&self.args, &self.guards].map(|exprs| exprs.iter().map(change).collect());
            Case { args, guards, body: change(&self.body) }
        };
        (0..variable.sort().constructors().len()).map(case).collect()
    }

    fn either_way(&self, condition: &Expr) -> Vec<Case> {
        if let (Op::Test(_), [data]) = (condition.op(), condition.args())
            && data.name().is_some()
        {
            return self.for_each_constructor(data);
        }
        let case = |truth: bool| {
            let decide = &mut |part: Expr| if part == *condition { Expr::truth(truth) } else { part };
            let body = self.body.rewrite(Traits::VARIABLE | Traits::CALL | Traits::SHARED | Traits::THEORY, decide);
            let guards = [&self.guards[..], &[condition.equals(&Expr::truth(truth))]].concat();
            Case { args: self.args.clone(), guards, body }
        };
        vec![case(true), case(false)]
    }
}

/// Whether the sort of some part has a type variable.
pub(super) fn has_generic_part(expr: &Expr) -> bool {
    expr.parts_with(Traits::THEORY).any(|part| part.sort().is_generic())
}

/// The first test that evaluation would branch on, or that a clause can make only by unification.
fn first_condition(expr: &Expr) -> Option<Expr> {
    let (args, inner) = (expr.args(), |arg: &Expr| deeper(|| first_condition(arg)));
    match expr.op() {
        op if op.is_binder() => None,
        Op::Match => args[0].name().map(|_| args[0].test(0)),
        Op::And | Op::Or if !expr.has(Traits::CALL) && !has_generic_part(expr) => None,
        Op::If | Op::And | Op::Or => inner(&args[0]).or_else(|| Some(args[0].clone())),
        Op::Test(_) => inner(&args[0]).or_else(|| Some(expr.clone())),
        Op::Equal if args[0].sort().is_generic() => args.iter().find_map(inner).or_else(|| Some(expr.clone())),
        _ => args.iter().find_map(inner),
    }
}
