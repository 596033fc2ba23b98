//! Conjectures that a call is a sum of multiples of simpler terms, by fitting the factors to its values in the tests.
//!
//! This finds `size(app(A, B)) = size(A) + size(B)` and `2 * sum_to(N) = N * N + N`, which are too large to come up among
//! small terms. Values such as `s(s(z))` count as numbers.

use std::ops::ControlFlow;

use indexmap::IndexSet;

use super::compose::applications;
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
    /// Calls on variables, perhaps nested, that give numbers and that are no sums themselves.
    basic: Vec<Expr>,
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
        let best =
            (rank..rows.len()).max_by(|&one, &other| rows[one][column].abs().total_cmp(&rows[other][column].abs()))?;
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
        let mut calls: Vec<Expr> = self.basic.iter().flat_map(|basic| applications(basic, &variables)).collect();
        // An accumulator often adds to what the call gives without it.
        for variable in
            variables.iter().filter(|variable| variable.sort().is_recursive() || variable.sort() == Sort::INT)
        {
            let least = Expr::value(Value::simplest(variable.sort()), variable.sort());
            calls.push(call.instantiate(std::slice::from_ref(variable), &[least]));
        }
        if numbers.len() == variables.len() {
            let mut products = numbers.clone();
            for _ in 0..if numbers.len() == 1 { 3 } else { 2 } {
                let longer = products.iter().flat_map(|product| {
                    let factors =
                        if *product.op() == Op::Product { product.args() } else { std::slice::from_ref(product) };
                    numbers
                        .iter()
                        .map(move |number| Expr::product([factors, std::slice::from_ref(number)].concat(), Sort::INT))
                });
                products = longer.collect::<IndexSet<_>>().into_iter().collect();
                found.extend(products.clone());
            }
        }
        // What is counted often depends on whether two elements are equal.
        for (position, one) in variables.iter().enumerate().filter(|_| numbers.len() < variables.len()) {
            let is_element =
                |other: &&Expr| other.sort() == one.sort() && (!one.sort().is_datatype() || one.sort().is_counter());
            let [yes, no] = [1, 0].map(|number| Expr::number(number, Sort::INT));
            found.extend(
                variables[..position]
                    .iter()
                    .filter(is_element)
                    .map(|other| Expr::conditional(&one.equals(other), &yes, &no)),
            );
        }
        let is_other = |other: &&Expr| standard(other) != standard(call);
        found.extend(calls.iter().filter(is_other).filter_map(|other| self.number(other)));
        found.into_iter().take(MAX_TERMS).collect()
    }

    /// A claim that gives a call's value where a condition holds.
    fn fit(&self, call: &Expr, condition: &Expr, tester: &mut Tester) -> Option<Expr> {
        let (target, summands) = (self.number(call)?, self.summands(call));
        let variables: Vec<Expr> = call.variables().into_iter().collect();
        let (columns, mut rows) = (tester.columns(&variables), vec![None; ROWS]);
        tester.evaluate(condition, &variables, &columns, 0..ROWS, |row, value| {
            rows[row] = (value == Some(Value::Bool(true))).then(Vec::new);
            ControlFlow::Continue(())
        });
        for term in summands.iter().chain([&target]) {
            tester.evaluate(term, &variables, &columns, 0..ROWS, |row, value| {
                match (&mut rows[row], value) {
                    (Some(entries), Some(Value::Small(number @ -1_000_000..1_000_000))) => entries.push(number as f64),
                    (row, _) => *row = None,
                }
                ControlFlow::Continue(())
            });
        }
        let factors = solve(rows.into_iter().flatten().filter(|row| row.len() > summands.len()).collect())?;
        let is_whole = |number: f64| (number - number.round()).abs() < TOLERANCE;
        let scale =
            (1..=MAX_DENOMINATOR).find(|&scale| factors.iter().all(|factor| is_whole(factor * scale as f64)))?;
        let scaled = factors.iter().map(|factor| (factor * scale as f64).round() as i64);
        let sum =
            summands.iter().zip(scaled).fold(Expr::number(0, Sort::INT), |sum, (term, factor)| sum.plus(factor, term));
        Some(standard(&condition.implies(&target.times(scale).equals(&sum)))).filter(|claim| tester.passes(claim))
    }

    /// Claims about a call: one for all values if that can be had, and otherwise one for each side of a comparison.
    fn claims(&self, call: &Expr, tester: &mut Tester) -> Vec<Expr> {
        let numbers: Vec<Expr> = call.args().iter().filter_map(|arg| self.number(arg)).collect();
        let at_most = |left: &Expr, right: &Expr| left.compared(Relation::AtMost, right);
        if call.sort() == Sort::BOOL {
            let ([left, right], 2) = (&numbers[..], call.args().len()) else { return Vec::new() };
            let tests = [at_most(left, right), at_most(right, left), left.equals(right)];
            let mut claims =
                tests.iter().flat_map(|test| [test.clone(), !test]).map(|test| standard(&call.equals(&test)));
            return claims.find(|claim| tester.passes(claim)).into_iter().collect();
        }
        let integers = call.args().iter().filter(|arg| arg.sort() == Sort::INT && arg.name().is_some());
        let signs = integers.map(|integer| at_most(&Expr::number(0, Sort::INT), integer));
        let conditions: Vec<Expr> = signs.collect();
        match self.fit(call, &Expr::truth(true), tester) {
            Some(claim) => vec![claim],
            None => conditions
                .iter()
                .flat_map(|sign| [sign.clone(), !sign])
                .filter_map(|side| self.fit(call, &side, tester))
                .collect(),
        }
    }
}

/// A call with each function or constructor that fits, on new variables, in place of a variable that is no number.
pub(super) fn nested(call: &Expr, called: &[FunctionId], functions: &Functions) -> Vec<Expr> {
    let (own, mut found) = (call.variables(), Vec::new());
    for variable in own.iter().filter(|variable| variable.sort().is_recursive() && !variable.sort().is_counter()) {
        let calls = called.iter().map(|&id| general_call(functions, id, own.len()));
        let constructors = (0..variable.sort().constructors().len()).filter(|_| call.depth() > 2);
        let inner = calls
            .filter(|inner| inner.sort() == variable.sort())
            .chain(constructors.map(|own| variable.with_fresh_fields(own)));
        found.extend(inner.map(|inner| standard(&call.instantiate(std::slice::from_ref(variable), &[inner]))));
    }
    found
}

/// Claims about calls of some functions: on variables, and with another call for one argument.
pub(super) fn sums(called: &[FunctionId], functions: &Functions, tester: &mut Tester) -> Vec<Expr> {
    let is_number = |sort: Sort| sort == Sort::INT || sort.is_counter();
    let mut targets: Vec<Expr> = called.iter().map(|&id| general_call(functions, id, 0)).collect();
    let mut fitter =
        Fitter { functions, basic: targets.iter().filter(|call| is_number(call.sort())).cloned().collect() };
    let (mut claims, mut next) = (Vec::new(), 0);
    while let Some(call) = targets.get(next).filter(|_| next < MAX_TARGETS && !tester.budget.is_spent()).cloned() {
        let (found, is_first) = (fitter.claims(&call, tester), next < called.len());
        // What is no sum is a summand for other calls, and is looked into further.
        if is_number(call.sort()) && (is_first || found.is_empty() && call.depth() == 3 && call.variables().len() <= 3)
        {
            if is_first || call.variables().len() <= 2 {
                targets.extend(nested(&call, called, functions));
            }
            fitter.basic.extend((!is_first).then_some(call));
        }
        claims.extend(found);
        next += 1;
    }
    let sizes: IndexSet<FunctionId> =
        claims.iter().flat_map(Expr::callees).filter(|&id| functions.is_size(id)).collect();
    let is_natural = |id| Expr::number(0, Sort::INT).compared(Relation::AtMost, &general_call(functions, id, 0));
    claims.splice(0..0, sizes.into_iter().map(is_natural));
    claims
}
