//! The values of terms after a check, all from one model.

use indexmap::IndexMap;

use crate::Atom;
use crate::prover::logic::text::Sexp;
use crate::prover::logic::{Expr, Op, Sort, Traits, Value};
use crate::prover::{Budget, Model, Prover};
use crate::smtlib::print;
use crate::smtlib::scope::Scope;
use crate::smtlib::terms::Terms;
use crate::term::deeper;

/// Gives the value of a written term in Z3's model.
pub(super) type AskZ3<'a> = &'a mut dyn FnMut(&str) -> Option<Sexp>;

/// A model that Consort found. It says nothing of `(div 1 0)` and the like, which are chosen when first asked for.
pub(super) struct Solution {
    pub model: Model,
    /// The formulas that the model satisfies, and the values chosen so far.
    facts: Vec<Expr>,
}

/// Replaces the values of uninterpreted sorts in an expression.
fn map_elements(expr: &Expr, change: &mut dyn FnMut(Expr) -> Expr) -> Expr {
    expr.rewrite(Traits::THEORY, &mut |part| match part.as_value() {
        Some(_) if part.sort().is_uninterpreted() => change(part),
        Some(_)
            if part.sort().holds_uninterpreted()
                && let Some((constructor, fields)) = part.as_data() =>
        {
            let fields = fields.iter().map(|field| deeper(|| map_elements(field, change))).collect();
            Expr::make(Op::Construct(constructor), fields, part.sort())
        }
        _ => part,
    })
}

impl Solution {
    pub fn new(model: Model, facts: Vec<Expr>) -> Solution {
        Solution { model, facts }
    }

    /// What an uninterpreted function gives for some arguments.
    pub fn applied(&self, name: Atom, args: &[Expr], result: Sort) -> Expr {
        match self.model.functions.get(&name) {
            Some((parameters, body)) => body.instantiate(parameters, args),
            None => Expr::value(Value::simplest(result), result),
        }
    }

    pub fn value(&mut self, term: &Expr, prover: &mut Prover, budget: &Budget) -> Option<Expr> {
        let mut oracle = |closed: &Expr| match *closed.op() {
            Op::Uninterpreted(name) => self.applied(name, closed.args(), closed.sort()).as_value().cloned(),
            _ => None,
        };
        let known = |variable: &Expr| self.model.expr(variable).map(|value| value.to_value());
        if let Some(value) = prover.evaluator.evaluate(term, &known, u64::MAX, budget, &mut oracle) {
            return Some(Expr::value(value, term.sort()));
        }
        let value = self.choose(term, prover, budget)?;
        self.facts.push(term.equals(&value));
        Some(value)
    }

    /// An expression with the model's constants and functions in place.
    fn fixed(&self, expr: &Expr, prover: &Prover) -> Expr {
        let known = expr.variables().into_iter().filter_map(|variable| Some((self.model.expr(&variable)?, variable)));
        let (values, constants): (Vec<Expr>, Vec<Expr>) = known.unzip();
        let closed = prover.functions().inlined(&expr.instantiate(&constants, &values));
        closed.rewrite(Traits::SHARED, &mut |part| match *part.op() {
            Op::Uninterpreted(name) => self.applied(name, part.args(), part.sort()),
            _ => part,
        })
    }

    /// Has the prover find a value that agrees with the model and the facts.
    fn choose(&self, term: &Expr, prover: &mut Prover, budget: &Budget) -> Option<Expr> {
        let (functions, result) = (prover.functions(), Expr::fresh(term.sort()));
        let mut formulas: Vec<Expr> = self.facts.iter().map(|fact| self.fixed(fact, prover)).collect();
        formulas.retain(|fact| !functions.is_pure(fact) || functions.may_loop(fact) || !fact.variables().is_empty());
        formulas.push(result.equals(&self.fixed(term, prover)));
        // Nothing can be put in place inside a recursive definition, so its uninterpreted functions get equations.
        for id in functions.reached_from(&formulas) {
            for part in functions.body(id).parts_with(Traits::SHARED) {
                if let Op::Uninterpreted(name) = *part.op() {
                    let args: Vec<Expr> = part.args().iter().map(|arg| Expr::fresh(arg.sort())).collect();
                    let equation = part.with_args(args.clone()).equals(&self.applied(name, &args, part.sort()));
                    formulas.push(Expr::quantified(true, &args, &equation));
                }
            }
        }
        // Each model numbers the values of uninterpreted sorts in its own way, so they travel as distinct constants.
        let mut elements = IndexMap::<Expr, Expr>::new();
        let mut constant =
            |element: Expr| elements.entry(element).or_insert_with_key(|element| Expr::fresh(element.sort())).clone();
        let mut formulas: Vec<Expr> = formulas.iter().map(|formula| map_elements(formula, &mut constant)).collect();
        for (position, one) in elements.values().enumerate() {
            let others = elements.values().take(position).filter(|other| other.sort() == one.sort());
            formulas.extend(others.map(|other| !one.equals(other)));
        }
        let found = prover.decide_all(&formulas, budget).ok()??;
        let mut renamed: IndexMap<Expr, Expr> =
            elements.into_iter().filter_map(|(old, constant)| Some((found.expr(&constant)?, old))).collect();
        Some(map_elements(&found.expr(&result)?, &mut |new| {
            let unused = (0..)
                .map(|n| Expr::number(n, new.sort()))
                .find(|candidate| !renamed.values().any(|old| old == candidate));
            renamed.entry(new.clone()).or_insert(unused.unwrap_or(new)).clone()
        }))
    }
}

/// A call-free term's value in Z3's model. What only Z3 can compute with stays as the term that stands for it.
fn observed(term: &Expr, terms: &mut Terms, z3: AskZ3) -> Option<Value> {
    let written = z3(&print::expr(term, terms.scope))?;
    match terms.term_of(&written, term.sort()).ok().and_then(|value| value.as_value().cloned()) {
        Some(value) => Some(value),
        None if term.sort().is_datatype() => {
            let mut constructors = 0..term.sort().constructors().len();
            let constructor = constructors
                .find(|&constructor| observed(&term.test(constructor), terms, z3) == Some(Value::Bool(true)))?;
            let fields = term.fields(constructor).into_iter().map(|field| deeper(|| observed(&field, terms, z3)));
            Some(Value::data(constructor, fields.collect::<Option<Vec<_>>>()?))
        }
        None => Some(Value::Other(term.clone())),
    }
}

/// The written value of a term in Z3's model. Consort evaluates the recursive functions, which Z3 does not know.
pub(super) fn in_z3(term: &Expr, scope: &Scope, prover: &mut Prover, z3: AskZ3, budget: &Budget) -> Option<String> {
    let (functions, mut scratch) = (prover.functions(), scope.clone());
    let mut terms = Terms::new(&mut scratch, &functions);
    let constants: IndexMap<Expr, Option<Value>> =
        term.variables().into_iter().map(|constant| (constant.clone(), observed(&constant, &mut terms, z3))).collect();
    let known = |constant: &Expr| constants.get(constant)?.clone();
    let value =
        prover.evaluator.evaluate(term, &known, u64::MAX, budget, &mut |closed| observed(closed, &mut terms, z3))?;
    let (is_native, written) = (value.is_native(), print::expr(&Expr::value(value, term.sort()), scope));
    if is_native { Some(written) } else { z3(&written).map(|value| value.to_string()) }
}
