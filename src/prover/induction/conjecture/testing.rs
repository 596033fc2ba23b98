//! Evaluates expressions on random values. Each variable has a column of them, and each row is one test.

use std::hash::BuildHasher;
use std::ops::{ControlFlow, Range};
use std::rc::Rc;
use std::sync::Arc;

use fastrand::Rng;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::Rational;
use crate::prover::Budget;
use crate::prover::functions::{Evaluator, Functions};
use crate::prover::logic::{Builtin, Expr, Kind, Op, Sort, Value};
use crate::term::deeper;

/// The first rows have small values, and serve to tell terms apart.
pub(super) const SMALL_ROWS: usize = 64;
const ROWS: usize = 384;
/// The rows after `ROWS` are kept for a second look at what has been proved.
const SPARE_ROWS: usize = 64;
/// A test that needs more calls has no result.
const MAX_CALLS: u64 = 2_000;
/// Evaluating in one row counts as this much work besides its calls. The rows beyond `MAX_WORK` are left out.
const ROW_WORK: usize = 4;
const MAX_WORK: usize = 16_000;

pub(crate) struct Tester<'t> {
    evaluator: Evaluator,
    pub budget: &'t Budget,
    generator: Generator,
    columns: FxHashMap<(usize, Sort), Rc<[Value]>>,
    verdicts: FxHashMap<Expr, bool>,
    pub work: usize,
}

#[derive(Default)]
struct Generator {
    /// For each datatype, the least size of a value with each constructor.
    least_sizes: FxHashMap<Sort, Rc<[usize]>>,
}

/// The largest size of a value in a row.
fn scale(row: usize) -> usize {
    [2, 3, 4, 3, 1, 5, 3, 7][row % if row < SMALL_ROWS { 4 } else { 8 }]
}

impl Generator {
    /// A value of at most about this size.
    fn any(&mut self, sort: Sort, scale: usize, random: &mut Rng) -> Value {
        let bound = scale as i64;
        match sort.kind() {
            Kind::Bool => Value::Bool(random.bool()),
            Kind::Int => Value::Small(random.i64(-bound / 2..=bound)),
            Kind::Real => (Rational::from(random.i64(-bound..=2 * bound)) / Rational::from(2)).into(),
            Kind::Bv => Value::Small(random.i64(0..1 << sort.width(0).min(2 * scale + 1))),
            Kind::String => {
                Value::Text((0..random.usize(..=scale)).map(|_| random.char('a'..='b')).collect::<String>().into())
            }
            // Only its name is needed: what it gives for each key is made up when that is asked.
            Kind::Array => Value::Other(Expr::numbered(random.usize(..1 << 20), sort)),
            _ if sort.is_datatype() => self.data(sort, random.usize(..=scale), scale, random),
            _ if sort.is_uninterpreted() => Value::Small(random.i64(0..=bound)),
            _ => Value::simplest(sort),
        }
    }

    /// Data that nests `size` constructors of its own sort, where it can.
    fn data(&mut self, sort: Sort, size: usize, scale: usize, random: &mut Rng) -> Value {
        let least = self.least_sizes.entry(sort).or_insert_with(|| {
            let sizes = sort.least_sizes();
            sort.constructors().iter().map(|built| built.least_size(&sizes).unwrap_or(usize::MAX)).collect()
        });
        let recurs = |field: Sort| field == sort || field.is_datatype() && field.contents().contains(&sort);
        let nests = |number: &usize| sort.constructors()[*number].fields.iter().any(|&field| recurs(field));
        let mut fitting: Vec<usize> = (0..least.len()).filter(|number| nests(number) == (size > 0)).collect();
        if fitting.is_empty() {
            fitting = (0..least.len())
                .filter(|number| !nests(number) || Some(&least[*number]) == least.iter().min())
                .collect();
        }
        let number = fitting[random.usize(..fitting.len())];
        let (fields, mut left) = (&sort.constructors()[number].fields, size.saturating_sub(1));
        let last = fields.iter().rposition(|&field| recurs(field));
        let field = |(position, &field): (usize, &Sort)| {
            if !recurs(field) {
                return deeper(|| self.any(field, if field.is_datatype() { scale.min(3) } else { scale }, random));
            }
            let share = if Some(position) == last { left } else { random.usize(..=left) };
            left -= share;
            deeper(|| self.data(field, share, scale, random))
        };
        Value::data(number, fields.iter().enumerate().map(field).collect::<Vec<_>>())
    }

    /// Makes up what a model would choose, such as the result of an uninterpreted function.
    fn chosen(&mut self, closed: &Expr) -> Option<Value> {
        let keys = match (closed.op(), closed.args()) {
            (Op::Builtin(Builtin { name: "select", .. }), [array, keys @ ..]) if array.name().is_some() => keys,
            (Op::Builtin(Builtin { name: "div" | "mod" | "/", .. }) | Op::Uninterpreted(_) | Op::Field(..), args) => {
                args
            }
            _ => return None,
        };
        // Equal arguments must give equal results, and only plain values show their equality.
        let is_plain = keys.iter().all(|key| key.as_value().is_some());
        is_plain.then(|| self.any(closed.sort(), 3, &mut Rng::with_seed(FxBuildHasher.hash_one(closed))))
    }
}

impl<'t> Tester<'t> {
    pub fn new(functions: Arc<Functions>, budget: &'t Budget) -> Tester<'t> {
        let (generator, columns, verdicts, work) = Default::default();
        Tester { evaluator: Evaluator::new(functions), budget, generator, columns, verdicts, work }
    }

    /// The values of the variable with this number.
    pub(super) fn column(&mut self, number: usize, sort: Sort) -> Rc<[Value]> {
        let column = self.columns.entry((number, sort)).or_insert_with(|| {
            let mut random = Rng::with_seed(FxBuildHasher.hash_one((number, sort)));
            (0..ROWS + SPARE_ROWS).map(|row| self.generator.any(sort, scale(row), &mut random)).collect()
        });
        column.clone()
    }

    /// Shows `see` an expression's value in each of some rows, if it has one, where `variables` have these columns.
    pub(super) fn evaluate(
        &mut self,
        expr: &Expr,
        variables: &[Expr],
        columns: &[Rc<[Value]>],
        rows: Range<usize>,
        mut see: impl FnMut(usize, Option<Value>) -> ControlFlow<()>,
    ) {
        let Tester { evaluator, budget, generator, work, .. } = self;
        let limit = *work + MAX_WORK;
        evaluator.with_compiled(expr, variables, budget, &mut |closed| generator.chosen(closed), |value| {
            _ = rows.into_iter().try_for_each(|row| {
                let mut calls_left = MAX_CALLS;
                let value = value(columns.iter().map(|column| Some(column[row].clone())).collect(), &mut calls_left);
                *work += ROW_WORK + (MAX_CALLS - calls_left) as usize / 3;
                if *work > limit { ControlFlow::Break(()) } else { see(row, value) }
            });
        });
    }

    /// The columns of some variables, numbered in this order.
    pub(super) fn columns(&mut self, variables: &[Expr]) -> Vec<Rc<[Value]>> {
        variables.iter().enumerate().map(|(number, variable)| self.column(number, variable.sort())).collect()
    }

    fn refute(&mut self, claim: &Expr, rows: Range<usize>) -> Option<Vec<(Expr, Value)>> {
        let variables: Vec<Expr> = claim.variables().into_iter().collect();
        let (columns, mut found) = (self.columns(&variables), None);
        self.evaluate(claim, &variables, &columns, rows, |row, value| {
            found = (value == Some(Value::Bool(false))).then_some(row);
            if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        found.map(|row| variables.into_iter().zip(columns.iter().map(|column| column[row].clone())).collect())
    }

    /// Values for which a claim is false, if what a model chooses is as it is made up here.
    pub fn counterexample(&mut self, claim: &Expr) -> Option<Vec<(Expr, Value)>> {
        self.refute(claim, 0..ROWS)
    }

    pub(super) fn passes(&mut self, claim: &Expr) -> bool {
        if let Some(&known) = self.verdicts.get(claim) {
            return known;
        }
        let verdict = self.counterexample(claim).is_none();
        *self.verdicts.entry(claim.clone()).or_insert(verdict)
    }

    /// Like `passes`, on values that no conjecture was chosen by.
    pub fn passes_afresh(&mut self, claim: &Expr) -> bool {
        self.refute(claim, ROWS..ROWS + SPARE_ROWS).is_none()
    }
}
