//! Reads values back: those that the constraints force, and those of one solution.

use std::ops::RangeInclusive;

use super::language::Writer;
use super::solver::{Smt, undecided};
use crate::prover::Budget;
use crate::prover::Work;
use crate::prover::logic::{Expr, Kind, Linear, Name, Op, Sort, Traits};
use crate::solver::Context;
use crate::term::deeper;
use crate::{Fault, Rational, Term, Var};

type Result<T> = std::result::Result<T, Fault>;

/// How many milliseconds are spent to show that a value is forced: normally, when a function call is involved, and when
/// the last attempt on this store ran out of time.
const FORCING_MILLIS: [u64; 3] = [2_000, 250, 20];

/// A value that some fact keeps a variable from passing, upwards or downwards.
fn limit(facts: &[Expr], variable: &Expr, is_upper: bool) -> Option<Rational> {
    facts.iter().filter(|fact| matches!(fact.op(), Op::Compare(_))).find_map(|fact| {
        // A comparison says that its sum is at most zero, if not more.
        let Linear { terms, constant } = Linear::of(&fact.args()[0]);
        let [(only, factor)] = &terms[..] else { return None };
        (only == variable && (*factor > Rational::ZERO) == is_upper).then(|| -constant / factor)
    })
}

/// Whether equal values of a sort are equal terms.
fn has_plain_terms(sort: Sort) -> bool {
    let is_plain = |part: &Sort| {
        !part.is_uninterpreted() && !matches!(part.kind(), Kind::Array | Kind::Seq | Kind::Regex | Kind::Rounding)
    };
    sort.is_arithmetic() || sort.contents().iter().all(is_plain)
}

/// Whether an expression is made of constructors, literals and variables that the engine knows.
fn is_pattern(expr: &Expr) -> bool {
    match expr.op() {
        Op::Construct(_) => expr.args().iter().all(|field| deeper(|| is_pattern(field))),
        Op::Var(name) => matches!(name, Name::Engine(_)),
        op => matches!(op, Op::Value(_)) || expr.as_float().is_some(),
    }
}

pub(super) fn is_irrational(expr: &Expr) -> bool {
    matches!(expr.op(), Op::Irrational(..)) || expr.args().iter().any(|arg| deeper(|| is_irrational(arg)))
}

impl Smt {
    pub(super) fn write(&self, expr: &Expr, cx: &mut Context) -> Term {
        Writer::new(self.prover.evaluator.functions(), &mut || cx.fresh()).term(expr)
    }

    /// A pattern as a term whose numbers keep their sorts.
    pub(super) fn typed_term(&self, pattern: &Expr, cx: &mut Context) -> Term {
        let is_typed = |sort: &Sort| matches!(sort.kind(), Kind::Real | Kind::Bv | Kind::Fp);
        if pattern.name().is_some() || pattern.sort() == Sort::INT || !pattern.sort().contents().iter().any(is_typed) {
            return self.write(pattern, cx);
        }
        if let Some((constructor, fields)) = pattern.as_data() {
            let fields: Vec<Term> = fields.iter().map(|field| deeper(|| self.typed_term(field, cx))).collect();
            return Term::compound(pattern.sort().constructors()[constructor].name, fields);
        }
        let (holder, number) = (cx.fresh(), self.write(pattern, cx));
        cx.bind_typed(holder, number, pattern.sort().to_term());
        holder.into()
    }

    /// The same for a variable's binding, which `library(clpr)` rounds.
    fn binding(&self, pattern: &Expr, cx: &mut Context) -> Term {
        if pattern.sort() != Sort::REAL || pattern.name().is_some() {
            return self.typed_term(pattern, cx);
        }
        let (holder, number) = (cx.fresh(), self.numbers().binding(self.write(pattern, cx)));
        cx.bind_typed(holder, number, Sort::REAL.to_term());
        holder.into()
    }

    /// Binds a variable that the store has solved, if its value is a plain term.
    pub(super) fn bind_solved(&mut self, variable: &Expr, cx: &mut Context) {
        let Some(Name::Engine(engine_var)) = variable.name() else { return };
        let value = self.state.store.normalise(variable);
        // A literal float may still have to be rounded.
        let is_final = value.name().is_none()
            && is_pattern(&value)
            && !value.parts_with(Traits::THEORY).any(|part| part.as_float().is_some());
        if is_final && has_plain_terms(variable.sort()) && cx.resolve(&engine_var.into()).as_var() == Some(engine_var) {
            let value = self.binding(&value, cx);
            cx.bind(engine_var, value);
        }
    }

    /// The one value that an expression can have. It is `unknown` if that can't be told within the budget.
    pub(super) fn forced(&mut self, expr: &Expr, budget: &Budget) -> Result<Option<Expr>> {
        let Some(mut view) = self.state.view().cloned() else { return Ok(None) };
        let expr = self.prover.evaluator.simplify(&view.normalise(expr), false, budget);
        if expr.as_value().is_some() || !has_plain_terms(expr.sort()) {
            return Ok(expr.as_value().map(|_| expr.clone()));
        }
        let Some(values) = view.sample(std::slice::from_ref(&expr), &mut self.prover, budget)? else { return Ok(None) };
        let Some(value) = values[0].clone().map(|value| Expr::value(value, expr.sort())).filter(is_pattern) else {
            return Ok(None);
        };
        Ok(view.entails(&expr.equals(&value), &mut self.prover, budget)?.then_some(value))
    }

    fn forcing_budget(&mut self, expr: &Expr, cx: &Context) -> Budget {
        let store = &mut self.state.store;
        let roots = [store.normalise(expr)];
        let has_call = || store.about(&roots, &self.prover).iter().any(|fact| fact.has(Traits::CALL));
        let millis = match self.state.gave_up == Some(store.next) {
            _ if !roots[0].has(Traits::VARIABLE) => return self.budget(cx),
            true => FORCING_MILLIS[2],
            false => FORCING_MILLIS[usize::from(has_call())],
        };
        self.budget(cx).millis(millis)
    }

    pub(super) fn forced_term(&mut self, term: &Term, cx: &mut Context) -> Result<Option<Term>> {
        if term.as_var().is_some_and(|variable| !self.state.known.contains_key(&Name::Engine(variable))) {
            return Ok(None);
        }
        let plain = cx.translate(self, term)?;
        let expr = self.read(|elaborator| Ok(vec![elaborator.term(&plain)?]))?.0.remove(0);
        let budget = self.forcing_budget(&expr, cx);
        let forced = self.forced(&expr, &budget);
        let Ok(forced) = undecided(forced, cx)? else {
            self.state.gave_up = Some(self.state.store.next);
            return Ok(None);
        };
        let Some(value) = forced else { return Ok(None) };
        if let Some(variable) = term.as_var().filter(|_| self.state.scopes.is_empty()) {
            // The store already implies this value, so the facts that it makes doubtful need no second check.
            let was_settled = self.state.store.is_settled();
            let mut store = self.state.store.clone();
            if store.assume(&expr.equals(&value), &mut Work::new(&mut self.prover, &budget))?
                && (!was_settled || store.is_settled())
            {
                self.state.store = store;
            }
            let typed = self.binding(&value, cx);
            cx.bind(variable, typed);
        }
        let exact = self.write(&value, cx);
        Ok(Some(if value.sort() == Sort::REAL { self.numbers().binding(exact) } else { exact }))
    }

    /// A term in normal form, unless it has a variable whose sort is not known yet.
    pub(super) fn worked_out(&mut self, body: &Term, cx: &mut Context) -> Option<Term> {
        let (mut exprs, new) = self.read(|elaborator| Ok(vec![elaborator.term(body)?])).ok()?;
        let (expr, budget) = (exprs.pop().filter(|_| new.is_empty())?, self.budget(cx));
        let normal = self.prover.evaluator.simplify(&self.state.store.normalise(&expr), false, &budget);
        // A variable must come back as itself, so only a value may take its place.
        let shown =
            if normal.as_value().is_some() { normal } else { self.prover.evaluator.simplify(&expr, false, &budget) };
        Some(self.write(&shown, cx))
    }

    /// The variables that have a sort, with their values in one solution. `None` if there is no solution.
    pub(super) fn solution(&mut self, variables: &[Var], budget: &Budget) -> Result<Option<Vec<(Var, Expr)>>> {
        let Some(mut view) = self.state.view().cloned() else { return Ok(None) };
        let known = |&variable: &Var| Some((variable, view.normalise(self.state.known.get(&Name::Engine(variable))?)));
        let (variables, exprs): (Vec<Var>, Vec<Expr>) =
            variables.iter().filter_map(known).filter(|entry| !entry.1.sort().holds_uninterpreted()).unzip();
        let values = view.sample(&exprs, &mut self.prover, budget)?;
        let value =
            |((variable, expr), value): ((Var, Expr), Option<_>)| Some((variable, Expr::value(value?, expr.sort())));
        Ok(values.map(|values| variables.into_iter().zip(exprs).zip(values).filter_map(value).collect()))
    }

    /// A range for an integer variable, from the bounds on the variables that it is a sum of.
    pub(super) fn bounds_of(&self, variable: Var) -> Option<RangeInclusive<i64>> {
        let known = self.state.known.get(&Name::Engine(variable)).filter(|known| known.sort() == Sort::INT)?;
        let mut view = self.state.view()?.clone();
        let sum = view.normalise(known);
        let (facts, sum) = (view.about(std::slice::from_ref(&sum), &self.prover), Linear::of(&sum));
        let mut ends = [sum.constant.clone(), sum.constant];
        for (part, factor) in &sum.terms {
            for (end, is_upper) in ends.iter_mut().zip([false, true]) {
                *end += factor * limit(&facts, part, is_upper == (*factor > Rational::ZERO))?;
            }
        }
        Some(i64::try_from(ends[0].ceil()).ok()?..=i64::try_from(ends[1].floor()).ok()?)
    }

    pub(super) fn example_of(&mut self, variables: &[Var], cx: &mut Context) -> Result<Vec<(Var, Term)>> {
        let solution = self.solution(variables, &self.budget(cx).millis(FORCING_MILLIS[0]));
        let solution = undecided(solution, cx)?.ok().flatten().unwrap_or_default();
        Ok(solution.into_iter().map(|(variable, value)| (variable, self.write(&value, cx))).collect())
    }
}
