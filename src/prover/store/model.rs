//! The store's model: evaluating in it, and mending it by moving one or two variables at a time.

use super::bounds::{LOWER, Limit, UPPER};
use super::cells::looked_up;
use super::plane::{self, HalfPlane};
use super::{FactId, Store, Work};
use crate::prover::logic::{Expr, Kind, Op, Relation, Sort, Traits, Value};
use crate::prover::{Budget, Prover};
use crate::term::deeper;
use crate::{Fault, Rational};

/// A variable with more facts than this is not moved, and no more of a fact's variables than this are tried.
const MAX_FACTS: usize = 400;
const MAX_TRIED: usize = 8;
/// The corresponding limits for moving two variables together, which takes time quadratic in their facts.
const MAX_PAIRED_FACTS: usize = 64;
const MAX_PAIRS: usize = 3;

/// The values that a numeric variable may take while all other variables keep theirs.
#[derive(Default)]
struct Room {
    limits: [Option<Limit>; 2],
    excluded: Vec<Rational>,
}

impl Room {
    fn narrow(&mut self, (side, limit): (usize, Limit)) {
        if self.limits[side].as_ref().is_none_or(|old| limit.is_tighter(old, side)) {
            self.limits[side] = Some(limit);
        }
    }

    /// Picks an allowed value, preferring a whole number near zero.
    fn pick(&self, sort: Sort) -> Option<Rational> {
        let admits = |value: &Rational| {
            let is_within = |side: usize| self.limits[side].as_ref().is_none_or(|limit| limit.admits(value, side));
            is_within(LOWER) && is_within(UPPER) && !self.excluded.contains(value)
        };
        let [low, high] = self.limits.each_ref().map(|limit| limit.as_ref().map(|limit| &limit.value));
        let start = Rational::from(match (low, high) {
            (Some(low), _) if *low > Rational::ZERO => low.ceil(),
            (_, Some(high)) if *high < Rational::ZERO => high.floor(),
            _ => 0.into(),
        });
        let steps = (0..=self.excluded.len() as i64 + 1).flat_map(|step| [step, -step]);
        let between = low.zip(high).filter(|_| sort == Sort::REAL).map(|(low, high)| (low + high) / Rational::from(2));
        steps.map(|step| &start + Rational::from(step)).chain(between).find(admits)
    }
}

/// A sum's terms, and their factors followed by its constant. `unit` holds one and zero.
fn terms_of<'e>(sum: &'e Expr, unit: &'e [Rational; 2]) -> (&'e [Expr], &'e [Rational]) {
    if let Op::Sum(factors) = sum.op() { (sum.args(), factors) } else { (std::slice::from_ref(sum), unit) }
}

/// The position of the only part that may hold a variable, or `None` if several do. The deepest part is searched only
/// if another holds it, so that following a long chain of products takes linear time.
fn holder(parts: &[Expr], variable: &Expr) -> Option<usize> {
    let holds = |at: &usize| parts[*at] == *variable || parts[*at].name().is_none() && parts[*at].mentions(variable);
    let deepest = (0..parts.len()).max_by_key(|&at| parts[at].depth())?;
    let mut others = (0..parts.len()).filter(|&at| at != deepest).filter(holds);
    others.next().map_or(Some(deepest), |first| (others.next().is_none() && !holds(&deepest)).then_some(first))
}

impl Store {
    fn value(&self, variable: &Expr) -> Option<Value> {
        match self.get(variable).and_then(|entry| entry.value.clone()) {
            // Elements of an uninterpreted sort mean something only in the model that they came from.
            _ if self.is_literal || variable.has(Traits::SHARED) => None,
            Some(value) => value,
            None => Some(Value::simplest(variable.sort())),
        }
        .filter(|value| value.is_native() || variable.sort().kind() == Kind::Array)
    }

    pub(super) fn set_value(&mut self, variable: &Expr, value: Option<Value>) {
        if !self.is_literal && (value.is_none() || self.value(variable) != value) {
            self.entry(variable).value = Some(value);
        }
    }

    /// The value of a normalised expression, if it can be computed without Z3.
    fn evaluate(&self, expr: &Expr, work: &mut Work) -> Option<Value> {
        match expr.op() {
            _ if expr.has(Traits::BINDER) => None,
            Op::Var(_) => self.value(expr).filter(Value::is_native),
            Op::Compare(relation) => {
                Some(Value::Bool(relation.admits(self.split(&expr.args()[0], None, work)?.1.cmp(&Rational::ZERO))))
            }
            _ => {
                let known =
                    expr.rewrite(Traits::VARIABLE, &mut |part| match part.name().and_then(|_| self.value(&part)) {
                        Some(value) => Expr::value(value, part.sort()),
                        None => looked_up(part),
                    });
                work.prover.evaluator.simplify(&known, true, &work.budget).as_value().cloned()
            }
        }
    }

    /// Splits a sum into a variable's coefficient and the model's value of the rest. `None` if the variable occurs
    /// nonlinearly, or the rest can't be evaluated.
    fn split(&self, sum: &Expr, variable: Option<&Expr>, work: &mut Work) -> Option<(Rational, Rational)> {
        let unit = [Rational::ONE, Rational::ZERO];
        let (terms, factors) = terms_of(sum, &unit);
        let (mut coefficient, mut rest) = (Rational::ZERO, factors[terms.len()].clone());
        let open = variable.map_or(Some(None), |variable| holder(terms, variable).map(Some))?;
        for (position, (term, factor)) in terms.iter().zip(factors).enumerate() {
            match variable.filter(|_| open == Some(position)) {
                Some(variable) if variable == term => coefficient = factor.clone(),
                Some(variable) if *term.op() == Op::Product => {
                    let parts = deeper(|| self.split_product(term.args(), variable, work))?;
                    (coefficient, rest) = (parts.0 * factor, rest + parts.1 * factor);
                }
                Some(variable) if term.mentions(variable) => return None,
                _ => rest += deeper(|| self.evaluate(term, work))?.as_rational()? * factor,
            }
        }
        Some((coefficient, rest))
    }

    fn split_product(&self, factors: &[Expr], variable: &Expr, work: &mut Work) -> Option<(Rational, Rational)> {
        let (open, mut scale) = (holder(factors, variable)?, Rational::ONE);
        for known in factors[..open].iter().chain(&factors[open + 1..]) {
            scale *= self.evaluate(known, work)?.as_rational()?;
        }
        self.split(&factors[open], Some(variable), work).map(|(coefficient, rest)| (coefficient * &scale, rest * scale))
    }

    pub(super) fn holds(&self, fact: &Expr, work: &mut Work) -> bool {
        self.evaluate(fact, work) == Some(Value::Bool(true))
    }

    /// Tries to satisfy the doubtful facts from `first` on.
    pub(super) fn repair(&mut self, first: FactId, work: &mut Work) {
        let (mut next, mut has_moved) = (first, false);
        while let Some(&id) = self.doubtful.range(next..).next() {
            let fact = self.facts[&id].clone();
            // `assume` has just found that it does not hold, but mending an earlier one may have changed that.
            let is_mended = has_moved && self.holds(&fact.formula, work) || {
                let variables: Vec<Expr> = fact.variables.iter().rev().take(MAX_TRIED).cloned().collect();
                let (mut pairs, has_product) =
                    (variables.windows(2).take(MAX_PAIRS), fact.formula.has(Traits::NONLINEAR));
                variables.iter().any(|variable| self.shift(variable, id, work))
                    || pairs.clone().any(|pair| self.shift_both(&pair[0], &pair[1], id, work))
                    || has_product && pairs.any(|pair| self.shift_beside_one(&pair[0], &pair[1], id, work))
            };
            if !is_mended {
                return;
            }
            self.doubtful.remove(&id);
            (next, has_moved) = (id, true);
        }
    }

    /// The facts on a variable that must hold after it moves: the target, and those that hold now.
    fn obligations(&self, variable: &Expr, target: FactId) -> Option<Vec<Expr>> {
        let facts = self.get(variable).map(|entry| &entry.facts).filter(|facts| facts.len() <= MAX_FACTS)?;
        Some(
            facts
                .iter()
                .filter(|&&id| id == target || !self.doubtful.contains(&id))
                .map(|id| self.facts[id].formula.clone())
                .collect(),
        )
    }

    fn room(&self, variable: &Expr, facts: &[Expr], work: &mut Work) -> (Room, Vec<Expr>) {
        let (mut room, mut others) = (Room::default(), Vec::new());
        for fact in facts {
            let (atom, is_negated) = if *fact.op() == Op::Not { (&fact.args()[0], true) } else { (fact, false) };
            let linear = if let Op::Compare(relation) = *atom.op() {
                self.split(&atom.args()[0], Some(variable), work).zip(Some(relation))
            } else {
                None
            };
            let Some(((coefficient, rest), relation)) = linear.filter(|linear| !linear.0.0.is_zero()) else {
                others.push(fact.clone());
                continue;
            };
            if is_negated {
                room.excluded.push(-rest / coefficient);
                continue;
            }
            room.narrow(Limit::of(&coefficient, &rest, relation == Relation::Less, variable.sort()));
            if relation == Relation::Equal {
                room.narrow(Limit::of(&-coefficient, &-rest, false, variable.sort()));
            }
        }
        (room, others)
    }

    /// Tries to change one variable so that the `target` fact holds, without breaking a fact that holds now.
    fn shift(&mut self, variable: &Expr, target: FactId, work: &mut Work) -> bool {
        let Some(mut facts) = self.obligations(variable, target).filter(|_| !variable.has(Traits::SHARED)) else {
            return false;
        };
        let candidate = match variable.sort().kind() {
            Kind::Int | Kind::Real => {
                let (room, others) = self.room(variable, &facts, work);
                facts = others;
                room.pick(variable.sort()).map(Value::from)
            }
            Kind::Bool => Some(Value::Bool(self.value(variable) != Some(Value::Bool(true)))),
            _ => self.facts[&target].formula.solved_for(variable).and_then(|value| self.evaluate(&value, work)),
        };
        let Some(candidate) = candidate else { return false };
        let old = self.entry(variable).value.replace(Some(candidate));
        let is_mended = facts.iter().all(|fact| self.holds(fact, work));
        if !is_mended {
            self.entry(variable).value = old;
        }
        is_mended
    }

    /// Like `shift`, after making another number one. While that is zero, their product can't be moved.
    fn shift_beside_one(&mut self, variable: &Expr, other: &Expr, target: FactId, work: &mut Work) -> bool {
        let is_zero = other.sort().is_arithmetic() && self.value(other) == Some(Value::Small(0));
        let Some(facts) = self.obligations(other, target).filter(|_| is_zero) else { return false };
        let old = self.entry(other).value.replace(Some(Value::Small(1)));
        // `shift` sees to the facts that hold both.
        let is_mended = facts.iter().all(|fact| fact.mentions(variable) || self.holds(fact, work))
            && self.shift(variable, target, work);
        if !is_mended {
            self.entry(other).value = old;
        }
        is_mended
    }

    /// The inequality that a fact puts on two numbers, given the values of all other variables.
    fn half_plane(&self, fact: &Expr, pair: [&Expr; 2], work: &mut Work) -> Option<HalfPlane> {
        let (Op::Compare(Relation::Less | Relation::AtMost), [sum]) = (fact.op(), fact.args()) else { return None };
        let unit = [Rational::ONE, Rational::ZERO];
        let (terms, factors) = terms_of(sum, &unit);
        let near = |number: &Rational| number.to_f64_fast();
        let mut plane = HalfPlane { factors: [0.0; 2], constant: near(&factors[terms.len()]) };
        for (term, factor) in terms.iter().zip(factors) {
            match pair.iter().position(|&variable| variable == term) {
                Some(axis) => plane.factors[axis] = near(factor),
                None => plane.constant += near(factor) * near(&self.evaluate(term, work)?.as_rational()?),
            }
        }
        Some(plane)
    }

    /// Like `shift`, for two numbers. Floats only suggest a point, and the facts are then checked exactly.
    fn shift_both(&mut self, first: &Expr, second: &Expr, target: FactId, work: &mut Work) -> bool {
        let is_movable =
            |variable: &Expr| matches!(variable.sort().kind(), Kind::Int | Kind::Real) && !variable.has(Traits::SHARED);
        let obligations = |variable| {
            self.obligations(variable, target).filter(|facts| is_movable(variable) && facts.len() <= MAX_PAIRED_FACTS)
        };
        let (Some(mut facts), Some(more)) = (obligations(first), obligations(second)) else { return false };
        facts.extend(more.into_iter().filter(|fact| !fact.mentions(first)));
        let planes: Vec<HalfPlane> =
            facts.iter().filter_map(|fact| self.half_plane(fact, [first, second], work)).collect();
        let (pair, old) = ([first, second], [first, second].map(|variable| self.entry(variable).value.clone()));
        for point in plane::inner_points(&planes, pair.map(|variable| variable.sort() == Sort::INT)) {
            for (variable, value) in pair.into_iter().zip(point) {
                self.entry(variable).value = Some(Some(Rational::try_from(value).unwrap_or_default().into()));
            }
            if facts.iter().all(|fact| self.holds(fact, work)) {
                return true;
            }
        }
        pair.into_iter().zip(old).for_each(|(variable, old)| self.entry(variable).value = old);
        false
    }

    /// The values of normalised expressions in one solution. A value is `None` if Z3's can't be read.
    pub fn sample(
        &self,
        exprs: &[Expr],
        prover: &mut Prover,
        budget: &Budget,
    ) -> Result<Option<Vec<Option<Value>>>, Fault> {
        let work = &mut Work::new(prover, budget);
        let native: Vec<Option<Value>> = exprs.iter().map(|expr| self.evaluate(expr, work)).collect();
        if self.is_settled() && native.iter().all(Option::is_some) {
            return Ok(Some(native));
        }
        let names: Vec<Expr> = exprs
            .iter()
            .map(|expr| if expr.name().is_some() { expr.clone() } else { Expr::fresh(expr.sort()) })
            .collect();
        let mut formulas = self.about(exprs, prover);
        formulas.extend(names.iter().zip(exprs).filter(|pair| pair.0 != pair.1).map(|(name, expr)| name.equals(expr)));
        let model = prover.decide(&formulas, budget)?;
        Ok(model.map(|model| names.iter().map(|name| model.expr(name).map(|value| value.to_value())).collect()))
    }
}
