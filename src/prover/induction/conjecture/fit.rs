//! Conjectures that a call is a sum of multiples of simpler terms, by fitting the factors to its values in the tests.
//!
//! This finds `size(app(A, B)) = size(A) + size(B)` and `2 * sum_to(N) = N * N + N`, which are too large to come up among
//! small terms. Values such as `s(s(z))` count as numbers.

use std::ops::ControlFlow;

use indexmap::IndexSet;

use super::explore::variables;
use super::{Tester, standard};
use crate::prover::functions::Functions;
use crate::prover::logic::{Expr, FunctionId, Op, Relation, Sort, Value};

const ROWS: usize = 128;
const MAX_TERMS: usize = 40;
const MAX_TARGETS: usize = 80;
/// Every factor must be a whole multiple of one over some number up to this.
const MAX_DENOMINATOR: i64 = 12;
const TOLERANCE: f64 = 1e-6;

struct Fitter<'f> {
    functions: &'f Functions,
    /// The functions that give numbers.
    numeric: Vec<FunctionId>,
}

/// A function applied to variables that are numbered from `first`.
pub(super) fn general_call(functions: &Functions, id: FunctionId, first: usize) -> Expr {
    functions.call(id, variables(functions[id].parameters.iter().map(Expr::sort), first))
}

/// The factors with which some columns add up to the last one. An earlier column is preferred to a later one.
fn solve(mut rows: Vec<Vec<f64>>) -> Option<Vec<f64>> {
    let (width, mut pivots) = (rows.first()?.len() - 1, Vec::new());
    for column in 0..width {
        let rank = pivots.len();
        let best = (rank..rows.len()).max_by(|&one, &other| rows[one][column].abs().total_cmp(&rows[other][column].abs()))?;
        if rows[best][column].abs() > TOLERANCE {
            rows.swap(rank, best);
            let pivot: Vec<f64> = rows[rank].iter().map(|entry| entry / rows[rank][column]).collect();
            for row in &mut rows {
                let factor = row[column];
                row.iter_mut().zip(&pivot).for_each(|(entry, unit)| *entry -= factor * unit);
            }
            rows[rank] = pivot;
            pivots.push(column);
        }
    }
    let factor = |column| pivots.iter().position(|&pivot| pivot == column).map_or(0.0, |row| rows[row][width]);
    rows[pivots.len()..].iter().all(|row| row[width].abs() < TOLERANCE).then(|| (0..width).map(factor).collect())
}

impl Fitter<'_> {
    fn number(&self, term: &Expr) -> Option<Expr> {
        let counted = || self.functions.call(self.functions.size_of(term.sort()), vec![term.clone()]);
        if term.sort() == Sort::INT { Some(term.clone()) } else { term.sort().is_counter().then(counted) }
    }

    /// The terms that a call may be a sum of, the simplest first.
    fn summands(&self, call: &Expr) -> Vec<Expr> {
        let variables: Vec<Expr> = call.variables().into_iter().collect();
        let numbers: Vec<Expr> = variables.iter().filter_map(|variable| self.number(variable)).collect();
        let mut found: IndexSet<Expr> = [Expr::number(1, Sort::INT)].into_iter().chain(numbers.clone()).collect();
        let mut calls = Vec::new();
        for &id in &self.numeric {
            let mut choices = vec![Vec::new()];
            for parameter in &self.functions[id].parameters {
                let fitting = || variables.iter().filter(|variable| variable.sort() == parameter.sort());
                let longer = choices.iter().flat_map(|args| fitting().filter(|arg| !args.contains(*arg)).map(|arg| [&args[..], std::slice::from_ref(arg)].concat()));
                choices = longer.take(MAX_TERMS).collect();
            }
            calls.extend(choices.into_iter().map(|args| self.functions.call(id, args)));
        }
        // An accumulator often adds to what the call gives without it.
        for variable in variables.iter().filter(|variable| variable.sort().is_recursive() || variable.sort() == Sort::INT) {
            let least = Expr::value(Value::simplest(variable.sort()), variable.sort());
            calls.push(call.instantiate(std::slice::from_ref(variable), &[least]));
        }
        if numbers.len() == variables.len() {
            let mut products = numbers.clone();
            for _ in 0..if numbers.len() == 1 { 3 } else { 2 } {
                let longer = products.iter().flat_map(|product| {
                    let factors = if *product.op() == Op::Product { product.args() } else { std::slice::from_ref(product) };
                    numbers.iter().map(move |number| Expr::product([factors, std::slice::from_ref(number)].concat(), Sort::INT))
                });
                products = longer.collect::<IndexSet<_>>().into_iter().collect();
                found.extend(products.clone());
            }
        }
        let is_other = |other: &&Expr| other.op() != call.op() || other.variables().len() < variables.len();
        found.extend(calls.iter().filter(is_other).filter_map(|other| self.number(other)));
        found.into_iter().take(MAX_TERMS).collect()
    }

    /// A claim that gives a call's value where a condition holds.
    fn fit(&self, call: &Expr, condition: &Expr, tester: &mut Tester) -> Option<Expr> {
        let (target, summands) = (self.number(call)?, self.summands(call));
        let variables: Vec<Expr> = call.variables().into_iter().collect();
        let (columns, mut rows) = (tester.columns(&variables), vec![Some(Vec::new()); ROWS]);
        tester.evaluate(condition, &variables, &columns, 0..ROWS, |row, value| {
            ControlFlow::Continue(_ = rows[row].take_if(|_| value != Some(Value::Bool(true))))
        });
        for term in summands.iter().chain([&target]) {
            tester.evaluate(term, &variables, &columns, 0..ROWS, |row, value| {
                ControlFlow::Continue(match (&mut rows[row], value) {
                    (Some(entries), Some(Value::Small(number @ -1_000_000..1_000_000))) => entries.push(number as f64),
                    (row, _) => *row = None,
                })
            });
        }
        let factors = solve(rows.into_iter().flatten().collect())?;
        let is_whole = |number: f64| (number - number.round()).abs() < TOLERANCE;
        let scale = (1..=MAX_DENOMINATOR).find(|&scale| factors.iter().all(|factor| is_whole(factor * scale as f64)))?;
        let scaled = factors.iter().map(|factor| (factor * scale as f64).round() as i64);
        let sum = summands.iter().zip(scaled).fold(Expr::number(0, Sort::INT), |sum, (term, factor)| sum.plus(factor, term));
        Some(standard(&condition.implies(&target.times(scale).equals(&sum)))).filter(|claim| tester.passes(claim))
    }

    /// Claims about a call: one for all values if that can be had, and otherwise one for each side of a comparison.
    fn claims(&self, call: &Expr, tester: &mut Tester) -> Vec<Expr> {
        let numbers: Vec<Expr> = call.args().iter().filter_map(|arg| self.number(arg)).collect();
        let at_most = |left: &Expr, right: &Expr| left.compared(Relation::AtMost, right);
        if call.sort() == Sort::BOOL {
            let ([left, right], 2) = (&numbers[..], call.args().len()) else { return Vec::new() };
            let tests = [at_most(left, right), at_most(right, left), left.equals(right)];
            let mut claims = tests.iter().flat_map(|test| [test.clone(), !test]).map(|test| standard(&call.equals(&test)));
            return claims.find(|claim| tester.passes(claim)).into_iter().collect();
        }
        let integers = call.args().iter().filter(|arg| arg.sort() == Sort::INT && arg.name().is_some());
        let signs = integers.map(|integer| at_most(&Expr::number(0, Sort::INT), integer));
        let conditions: Vec<Expr> = signs.collect();
        match self.fit(call, &Expr::truth(true), tester) {
            Some(claim) => vec![claim],
            None => conditions.iter().flat_map(|sign| [sign.clone(), !sign]).filter_map(|side| self.fit(call, &side, tester)).collect(),
        }
    }
}

/// Claims about calls of some functions: on variables, and with another call for one argument.
pub(super) fn sums(called: &[FunctionId], functions: &Functions, tester: &mut Tester) -> Vec<Expr> {
    let is_number = |sort: Sort| sort == Sort::INT || sort.is_counter();
    let fitter = Fitter { functions, numeric: called.iter().copied().filter(|&id| is_number(functions[id].result)).collect() };
    let mut targets: Vec<Expr> = called.iter().map(|&id| general_call(functions, id, 0)).collect();
    for &inner in called.iter().filter(|&&inner| !is_number(functions[inner].result)) {
        for outer in fitter.numeric.iter().map(|&outer| general_call(functions, outer, 0)) {
            let inner = [general_call(functions, inner, outer.args().len())];
            let places = outer.args().iter().filter(|parameter| parameter.sort() == inner[0].sort());
            targets.extend(places.map(|parameter| outer.instantiate(std::slice::from_ref(parameter), &inner)));
        }
    }
    let targets = targets.iter().take(MAX_TARGETS).take_while(|_| !tester.budget.is_spent()).collect::<Vec<_>>();
    let mut claims: Vec<Expr> = targets.into_iter().flat_map(|call| fitter.claims(call, tester)).collect();
    let sizes: IndexSet<FunctionId> = claims.iter().flat_map(Expr::callees).filter(|&id| functions.is_size(id)).collect();
    let is_natural = |id| Expr::number(0, Sort::INT).compared(Relation::AtMost, &general_call(functions, id, 0));
    claims.splice(0..0, sizes.into_iter().map(is_natural));
    claims
}
