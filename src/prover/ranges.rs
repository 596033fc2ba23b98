//! Decides nonlinear formulas over small ranges of integers by trying each value. Z3 can take minutes over those.

use rustc_hash::FxHashSet;

use super::backend::out_of_time;
use super::logic::{Expr, Linear, Op, Relation, Sort, Traits};
use super::{Budget, Model, Outcome, Prover};
use crate::term::deeper;
use crate::{Fault, Rational};

/// With no more combinations of values than this, trying them is quicker than starting Z3.
const FEW_CASES: u64 = 512;
const MAX_CASES: u64 = 1 << 17;
/// The most copies of their bodies that quantifiers may be replaced by, in one case.
const MAX_INSTANCES: i64 = 1 << 10;

/// The least and the greatest value.
type Range = (i64, i64);
const ALL: Range = (i64::MIN, i64::MAX);

/// A range that holds each value of an integer variable that a formula allows.
fn range(formula: &Expr, variable: &Expr) -> Range {
    let formula = formula.exposed();
    let each = formula.args().iter().map(|part| deeper(|| range(part, variable)));
    match formula.op() {
        Op::And => each.fold(ALL, |all, next| (all.0.max(next.0), all.1.min(next.1))),
        Op::Or => each.reduce(|any, next| (any.0.min(next.0), any.1.max(next.1))).unwrap_or(ALL),
        Op::Compare(relation) => bound(&Linear::of(&formula.args()[0]), *relation, variable).unwrap_or(ALL),
        _ => ALL,
    }
}

fn bound(sum: &Linear, relation: Relation, variable: &Expr) -> Option<Range> {
    let [(only, factor)] = &sum.terms[..] else { return None };
    let end = (only == variable).then(|| -&sum.constant / factor).filter(Rational::is_int)?;
    let (end, step) = (i32::try_from(end.numerator()).ok()?.into(), i64::from(relation == Relation::Less));
    Some(match relation {
        Relation::Equal => (end, end),
        _ if *factor > Rational::ZERO => (i64::MIN, end - step),
        _ => (end + step, i64::MAX),
    })
}

/// An integer variable's values under a formula, if there are at most so many.
fn values(formula: &Expr, variable: &Expr, most: i64) -> Option<Vec<Expr>> {
    let (low, high) = (variable.sort() == Sort::INT).then(|| range(formula, variable))?;
    let mut values: Vec<i64> = (high.saturating_sub(low) < most).then(|| (low..=high).collect())?;
    values.sort_by_key(|value| (value.abs(), *value < 0));
    Some(values.into_iter().map(|value| Expr::number(value, Sort::INT)).collect())
}

/// Replaces each nonlinear quantifier over a small range by its instances, while `allowed` lasts.
fn expanded(formula: &Expr, allowed: &mut i64) -> Expr {
    if !formula.has(Traits::BINDER) || !formula.has(Traits::NONLINEAR) {
        return formula.clone();
    }
    let Some((variables, body)) = formula.as_binder().filter(|_| *formula.op() != Op::Lambda) else {
        let args = formula.args().iter().map(|arg| deeper(|| expanded(arg, allowed)));
        return if formula.op().is_binder() { formula.clone() } else { formula.with_args(args.collect()) };
    };
    let is_universal = *formula.op() == Op::Forall;
    let witness = if is_universal { !body } else { body.clone() };
    let found = variables.iter().find_map(|variable| Some((variable, values(&witness, variable, *allowed)?)));
    let Some((variable, values)) = found else {
        return formula.within_binder(|body| deeper(|| expanded(body, allowed)));
    };
    *allowed -= values.len() as i64;
    let others: Vec<Expr> = variables.iter().filter(|other| *other != variable).cloned().collect();
    let instances = values.into_iter().map(|value| {
        let instance = body.instantiate(std::slice::from_ref(variable), &[value]);
        deeper(|| expanded(&Expr::quantified(is_universal, &others, &instance), allowed))
    });
    if is_universal { Expr::all(instances) } else { Expr::any(instances) }
}

/// A formula, with the values to try for some of its variables.
pub(super) struct Cases {
    formula: Expr,
    choices: Vec<(Expr, Vec<Expr>)>,
    count: u64,
}

impl Cases {
    /// `None` unless trying values would take away some of what is nonlinear.
    pub fn of(formulas: &[Expr]) -> Option<Cases> {
        let has = |traits| formulas.iter().any(|formula| formula.has(traits));
        let formula = (has(Traits::NONLINEAR) && !has(Traits::CALL)).then(|| Expr::all(formulas.iter().cloned()))?;
        let nonlinear =
            formula.parts_with(Traits::NONLINEAR).filter(|part| matches!(part.op(), Op::Product | Op::Builtin(_)));
        let involved: FxHashSet<Expr> = nonlinear.flat_map(Expr::variables).collect();
        let (mut choices, mut count) = (Vec::new(), 1u64);
        for variable in formula.variables().into_iter().filter(|variable| involved.contains(variable)) {
            if let Some(values) = values(&formula, &variable, FEW_CASES as i64) {
                count = count.checked_mul(values.len() as u64).filter(|&count| count <= MAX_CASES)?;
                choices.push((variable, values));
            }
        }
        let is_useful = !choices.is_empty() || expanded(&formula, &mut { MAX_INSTANCES }) != formula;
        is_useful.then_some(Cases { formula, choices, count })
    }

    pub fn are_few(&self) -> bool {
        self.count <= FEW_CASES
    }

    pub fn decide(&self, prover: &mut Prover, budget: &Budget) -> Result<Outcome, Fault> {
        decide(&self.formula, &self.choices, &mut FxHashSet::default(), prover, budget)
    }
}

/// Tries each combination of `choices`. `refuted` holds the formulas that earlier cases reduced to, since many cases
/// reduce to the same one.
fn decide(
    formula: &Expr,
    choices: &[(Expr, Vec<Expr>)],
    refuted: &mut FxHashSet<Expr>,
    prover: &mut Prover,
    budget: &Budget,
) -> Result<Outcome, Fault> {
    if budget.is_spent() {
        return Err(out_of_time());
    }
    let Some(((variable, values), later)) = choices.split_first().filter(|_| formula.as_bool() != Some(false)) else {
        let rest = expanded(formula, &mut { MAX_INSTANCES });
        return match rest.as_bool() {
            Some(holds) => Ok(holds.then(Model::default)),
            None if refuted.insert(rest.clone()) => prover.decide_whole(rest.conjuncts(), budget),
            None => Ok(None),
        };
    };
    for value in values {
        let instance = formula.instantiate(std::slice::from_ref(variable), std::slice::from_ref(value));
        if let Some(mut model) = deeper(|| decide(&instance, later, refuted, prover, budget))? {
            model.values.insert(variable.clone(), Some(value.to_value()));
            return Ok(Some(model));
        }
    }
    Ok(None)
}
