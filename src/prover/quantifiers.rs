//! Decides formulas that have quantifiers or calls, by reducing them to what a strategy or the back end can take.

use super::backend::out_of_time;
use super::functions::Settings;
use super::logic::{Expr, Op, Traits, Value};
use super::{Budget, Model, Outcome, Prover};
use crate::term::deeper;
use crate::{Fault, Strategy};

/// How many milliseconds axioms get to refute the other formulas, before they are looked at themselves.
const AXIOMS_FIRST_MILLIS: u64 = 100;

/// A formula that says something of all values, and has a recursive call inside that quantifier.
struct Quantified {
    whole: Expr,
    universals: Vec<Expr>,
    matrix: Expr,
}

/// Strips quantifiers from a formula. Universal variables go into `universals`. Existential ones become free, unless
/// they are inside a universal quantifier.
fn open_quantifiers(formula: &Expr, is_inside: bool, universals: &mut Vec<Expr>) -> Expr {
    let formula = if formula.has(Traits::BINDER) { formula.exposed() } else { return formula.clone() };
    deeper(|| match formula.op() {
        Op::And | Op::Or => {
            formula.with_args(formula.args().iter().map(|part| open_quantifiers(part, is_inside, universals)).collect())
        }
        Op::Forall => {
            let (variables, body) = formula.opened();
            universals.extend(variables);
            open_quantifiers(&body, true, universals)
        }
        Op::Exists if !is_inside => open_quantifiers(&formula.opened().1, false, universals),
        _ => formula.clone(),
    })
}

/// A variable and the lambda that a formula equates it with.
fn as_definition(formula: &Expr) -> Option<[Expr; 2]> {
    match (formula.op(), formula.args()) {
        (Op::Equal, [variable, lambda] | [lambda, variable])
            if variable.name().is_some() && *lambda.op() == Op::Lambda && !lambda.mentions(variable) =>
        {
            Some([variable.clone(), lambda.clone()])
        }
        _ => None,
    }
}

impl Prover {
    /// Decides formulas without trying the values of their variables one by one.
    pub(super) fn decide_whole(&mut self, formulas: &[Expr], budget: &Budget) -> Result<Outcome, Fault> {
        if !formulas.iter().any(|formula| formula.has(Traits::BINDER | Traits::CALL | Traits::INFINITE)) {
            return self.check(formulas, budget);
        }
        let parts: Vec<Expr> = formulas.iter().flat_map(Expr::flattened).collect();
        let Some([variable, lambda]) = parts.iter().find_map(as_definition) else {
            return self.decide_parts(parts, budget);
        };
        // The lambda takes the variable's place, so that it can be built into the functions that are passed it.
        let is_other =
            |part: &&Expr| as_definition(part).is_none_or(|sides| sides != [variable.clone(), lambda.clone()]);
        let replaced = |part: &Expr| part.instantiate(std::slice::from_ref(&variable), std::slice::from_ref(&lambda));
        let rest: Vec<Expr> = parts.iter().filter(is_other).map(replaced).collect();
        let Some(mut model) = deeper(|| self.decide_whole(&rest, budget))? else { return Ok(None) };
        for captured in lambda.variables() {
            model.values.entry(captured).or_insert_with_key(|captured| Some(Value::simplest(captured.sort())));
        }
        let value = lambda.substitute(|captured| model.values.contains_key(captured).then(|| model.expr(captured))?);
        model.values.insert(variable, value.variables().is_empty().then(|| value.to_value()));
        Ok(Some(model))
    }

    fn decide_parts(&mut self, parts: Vec<Expr>, budget: &Budget) -> Result<Outcome, Fault> {
        let (functions, mut plain, mut quantified) = (self.functions(), Vec::new(), Vec::new());
        for part in parts {
            let part = self.copies.first_order(&part, &functions);
            let whole = if part.has(Traits::BINDER) { functions.inlined(&part) } else { part.clone() };
            let mut universals = Vec::new();
            let matrix = open_quantifiers(&whole, false, &mut universals);
            match universals.is_empty() {
                true => plain.push(open_quantifiers(&part, false, &mut universals)),
                false => quantified.push(Quantified { whole, universals, matrix }),
            }
        }
        let with_all = |plain: &[Expr], quantified: &[Quantified]| {
            plain.iter().chain(quantified.iter().map(|formula| &formula.whole)).cloned().collect::<Vec<_>>()
        };
        let may_induct = matches!(self.settings.strategy, Strategy::Portfolio | Strategy::Induction);
        if may_induct && !plain.is_empty() && quantified.iter().any(|formula| formula.matrix.has(Traits::CALL)) {
            let settings = Settings { strategy: Strategy::Induction, depth: Some(0), ..self.settings.clone() };
            let share = budget.at_most(budget.left() / 4).millis(AXIOMS_FIRST_MILLIS);
            if let Ok(None) = self.solve(&with_all(&plain, &quantified), &[], settings, &share) {
                return Ok(None);
            }
        }
        let (mut proved, mut undecided, count) = (Vec::new(), None, quantified.len() as u32);
        let share =
            if count == 1 && plain.is_empty() { budget.left() / 8 * 7 } else { budget.left() / 2 / count.max(1) };
        for formula in std::mem::take(&mut quantified) {
            let Quantified { whole, universals, matrix } = &formula;
            let (is_pure, has_call) = (functions.is_pure(matrix), matrix.has(Traits::CALL));
            // A closed formula is true if its negation has no model, and that has one quantifier less.
            if (is_pure || has_call) && matrix.variables().iter().all(|variable| universals.contains(variable)) {
                match deeper(|| {
                    self.decide_alone(&[!matrix], &budget.at_most(if has_call { share } else { budget.left() / 2 }))
                }) {
                    Ok(None) => {
                        proved.push(formula.whole);
                        continue;
                    }
                    Ok(Some(model)) if is_pure && !model.has_chosen_call => return Ok(None),
                    Ok(Some(_)) => {}
                    Err(fault) => undecided = has_call.then_some(fault).or(undecided),
                }
            }
            if has_call { quantified.push(formula) } else { plain.push(whole.clone()) }
        }
        if quantified.is_empty() {
            return self.solve(&plain, &proved, self.settings.clone(), budget);
        }
        if undecided.is_none()
            && quantified.iter().all(|formula| functions.is_pure(&formula.matrix))
            && let Ok(outcome) = self.instantiate(plain.clone(), &quantified, &budget.at_most(budget.left() / 2))
        {
            return Ok(outcome);
        }
        // Only unfolding and induction can take a call inside a quantifier.
        let strategy = if may_induct { self.settings.strategy } else { Strategy::Unfold };
        let settings = Settings { strategy, ..self.settings.clone() };
        self.solve(&with_all(&plain, &quantified), &proved, settings, budget)
            .map_err(|fault| undecided.unwrap_or(fault))
    }

    /// Decides quantified formulas by refinement: finds a model, adds the instances that it violates, and repeats.
    fn instantiate(
        &mut self,
        mut formulas: Vec<Expr>,
        quantified: &[Quantified],
        budget: &Budget,
    ) -> Result<Outcome, Fault> {
        while !budget.is_spent() {
            let Some(mut model) = deeper(|| self.decide_firmly(&formulas, budget))? else { return Ok(None) };
            let count = formulas.len();
            for Quantified { universals, matrix, .. } in quantified {
                let free: Vec<Expr> =
                    matrix.variables().into_iter().filter(|variable| !universals.contains(variable)).collect();
                let values = |model: &Model, variables: &[Expr]| {
                    variables
                        .iter()
                        .map(|variable| model.expr(variable))
                        .collect::<Option<Vec<_>>>()
                        .ok_or_else(out_of_time)
                };
                let chosen = values(&model, &free)?;
                model.values.extend(free.iter().cloned().zip(chosen.iter().map(|value| Some(value.to_value()))));
                if let Some(violation) = deeper(|| self.decide_firmly(&[!matrix.instantiate(&free, &chosen)], budget))?
                {
                    formulas.push(matrix.instantiate(universals, &values(&violation, universals)?));
                }
            }
            if formulas.len() == count {
                return Ok(Some(model));
            }
        }
        Err(out_of_time())
    }

    fn decide_firmly(&mut self, formulas: &[Expr], budget: &Budget) -> Result<Outcome, Fault> {
        self.decide_alone(formulas, budget)?.map(Model::firm).transpose()
    }
}
