//! Conjectures equations between small terms that have the same values in all tests, as QuickSpec does (Claessen,
//! Smallbone and Hughes, 2010).

use std::ops::ControlFlow;
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::{Tester, compose, fit, standard};
use crate::prover::functions::Functions;
use crate::prover::logic::{Expr, FunctionId, Kind, Op, Relation, Sort, Traits, Value};

/// The rows that tell terms apart.
const ROWS: usize = 32;
/// The sizes of terms go up to this, unless there would be more terms of one size than `MAX_TERMS`.
const MAX_SIZE: usize = 7;
const MAX_TERMS: usize = 6_000;
/// The first batch has the equations up to this size, and each later one those of one more size.
const FIRST_SIZE: usize = 4;
const MAX_FUNCTIONS: usize = 24;

#[derive(Clone)]
struct Term {
    expr: Expr,
    values: Rc<[Value]>,
}

pub(crate) struct Explorer<'e> {
    functions: &'e Functions,
    /// The terminating recursive functions that the goal uses, each after those that it calls.
    called: Vec<FunctionId>,
    /// Those functions and the constructors, each applied to variables.
    operators: Vec<Expr>,
    /// One term for each list of values, by sort and size.
    terms: IndexMap<(Sort, usize), Vec<Term>>,
    with_values: FxHashMap<(Sort, Rc<[Value]>), Expr>,
    /// The sides of the equations so far.
    equations: Vec<[Expr; 2]>,
    /// The size of the largest terms so far.
    size: usize,
}

/// Variables of some sorts, numbered from `first`.
pub(super) fn variables(sorts: impl IntoIterator<Item = Sort>, first: usize) -> Vec<Expr> {
    sorts.into_iter().zip(first..).map(|(sort, number)| Expr::numbered(number, sort)).collect()
}

fn matches<'e>(pattern: &'e Expr, term: &Expr, binding: &mut Vec<(&'e Expr, Expr)>) -> bool {
    if pattern.name().is_some() {
        let known = binding.iter().find(|entry| entry.0 == pattern).map(|entry| entry.1 == *term);
        return known.unwrap_or_else(|| (binding.push((pattern, term.clone())), pattern.sort() == term.sort()).1);
    }
    pattern.op() == term.op()
        && pattern.sort() == term.sort()
        && pattern.args().iter().zip(term.args()).all(|(inner, arg)| matches(inner, arg, binding))
}

impl<'e> Explorer<'e> {
    pub fn new(goal: &Expr, functions: &'e Functions) -> Explorer<'e> {
        let is_wanted = |id: &FunctionId| {
            let is_wrapper = !functions.is_recursive(*id) && !matches!(functions.body(*id).op(), Op::Match);
            !is_wrapper && !functions.is_size(*id) && functions.terminates_if(*id).is_some()
        };
        let reached = functions.reached_from(std::slice::from_ref(goal));
        let mut called: Vec<FunctionId> = reached.into_iter().filter(is_wanted).take(MAX_FUNCTIONS).collect();
        called.sort_by_key(|&id| functions.reach(id).len());
        let mut operators: Vec<Expr> = called.iter().map(|&id| fit::general_call(functions, id, 0)).collect();
        let sorts: IndexSet<Sort> =
            operators.iter().flat_map(|call| call.args().iter().chain([call]).map(Expr::sort)).collect();
        for sort in sorts {
            let built = |(number, constructor): (usize, &crate::prover::logic::Constructor)| {
                Expr::raw(Op::Construct(number), variables(constructor.fields.iter().copied(), 0), sort)
            };
            operators.splice(0..0, sort.constructors().iter().enumerate().map(built));
            operators.extend((sort == Sort::INT).then(|| Expr::number(0, sort)));
        }
        operators.splice(0..0, [false, true].map(Expr::truth));
        let (terms, with_values, equations, size) = Default::default();
        Explorer { functions, called, operators, terms, with_values, equations, size }
    }

    /// Lower bounds for the functions that give integers. An induction seldom gets stuck in a way that suggests these.
    pub fn bounds(&self, tester: &mut Tester) -> Vec<Expr> {
        let calls = self.called.iter().map(|&id| fit::general_call(self.functions, id, 0));
        let bound = |call: Expr| {
            let mut claims =
                [1, 0].into_iter().map(|least| Expr::number(least, Sort::INT).compared(Relation::AtMost, &call));
            claims.find(|claim| tester.passes(claim))
        };
        calls.filter(|call| call.sort() == Sort::INT).filter_map(bound).collect()
    }

    /// Whether a conjecture speaks of values such as `s(s(z))` as numbers.
    pub fn counts(&self, conjecture: &Expr) -> bool {
        conjecture.callees().any(|id| self.functions.is_size(id))
    }

    /// The next batch, with the simpler conjectures first. `None` if there are no more.
    pub fn more(&mut self, tester: &mut Tester) -> Option<Vec<Expr>> {
        if self.size > 0 {
            return self.grow(tester);
        }
        let mut found = fit::sums(&self.called, self.functions, tester);
        (0..FIRST_SIZE).for_each(|_| found.extend(self.grow(tester).into_iter().flatten()));
        found.extend(compose::equations(&self.called, &self.operators, self.functions, tester));
        Some(found)
    }

    /// Makes the terms of the next size, and returns their equations.
    fn grow(&mut self, tester: &mut Tester) -> Option<Vec<Expr>> {
        let size = Some(self.size + 1).filter(|&size| size <= MAX_SIZE)?;
        let mut applications = Vec::new();
        for operator in &self.operators {
            self.arguments(operator, size - 1, &mut Vec::new(), &mut |args| {
                applications.push((operator.clone(), args.to_vec()))
            });
        }
        (applications.len() <= MAX_TERMS).then_some(())?;
        let mut new = if size == 1 { self.variable_terms(tester) } else { Vec::new() };
        for (operator, args) in applications.into_iter().take_while(|_| !tester.budget.is_spent()).collect::<Vec<_>>() {
            let (columns, mut values): (Vec<_>, _) = (args.iter().map(|arg| arg.values.clone()).collect(), Vec::new());
            tester.evaluate(&operator, operator.args(), &columns, 0..ROWS, |_, value| {
                let Some(value) = value else { return ControlFlow::Break(()) };
                values.push(value);
                ControlFlow::Continue(())
            });
            let expr =
                Expr::raw(operator.op().clone(), args.into_iter().map(|arg| arg.expr).collect(), operator.sort());
            new.extend((values.len() == ROWS).then(|| Term { expr, values: values.into() }));
        }
        let mut equations = Vec::new();
        for term in new {
            match self.with_values.get(&(term.expr.sort(), term.values.clone())) {
                Some(known) => equations.push([term.expr, known.clone()]),
                None => {
                    self.with_values.insert((term.expr.sort(), term.values.clone()), term.expr.clone());
                    self.terms.entry((term.expr.sort(), size)).or_default().push(term);
                }
            }
        }
        self.size = size;
        equations.sort_by_cached_key(|[left, right]| {
            (std::cmp::Reverse(left.variables().len()), right.size_up_to(MAX_SIZE))
        });
        Some(equations.into_iter().filter_map(|sides| self.conjecture(sides, tester)).collect())
    }

    fn variable_terms(&self, tester: &mut Tester) -> Vec<Term> {
        let sorts: IndexSet<Sort> =
            self.operators.iter().flat_map(|operator| operator.args().iter().map(Expr::sort)).collect();
        let count = |sort: Sort| match sort.kind() {
            Kind::Bool | Kind::Array => 1,
            _ => 2 + usize::from(sort.is_recursive()),
        };
        let each = sorts.into_iter().flat_map(|sort| std::iter::repeat_n(sort, count(sort))).enumerate();
        let term = |(number, sort)| Term {
            expr: Expr::numbered(number, sort),
            values: tester.column(number, sort)[..ROWS].into(),
        };
        each.map(term).collect()
    }

    /// Shows `see` each way to complete an operator's arguments with terms whose sizes add up to `size`.
    fn arguments(&self, operator: &Expr, size: usize, chosen: &mut Vec<Term>, see: &mut dyn FnMut(&[Term])) {
        let Some(parameter) = operator.args().get(chosen.len()) else {
            return if size == 0 {
                see(chosen)
            };
        };
        // A call on a constructor where its function looks first is just the right side of an equation.
        let is_matched = matches!(*operator.op(), Op::Call(id) if *self.functions.body(id).op() == Op::Match
            && self.functions.body(id).args()[0] == self.functions[id].parameters[chosen.len()]);
        let least = if chosen.len() + 1 == operator.args().len() { size.max(1) } else { 1 };
        for own in least..=size {
            let terms = self.terms.get(&(parameter.sort(), own)).into_iter().flatten();
            for term in terms.filter(|term| !is_matched || term.expr.as_data().is_none()).take(MAX_TERMS / 20) {
                chosen.push(term.clone());
                self.arguments(operator, size - own, chosen, see);
                chosen.pop();
            }
        }
    }

    /// An equation as a claim, unless it is an instance of an earlier one or fails a test.
    fn conjecture(&mut self, sides: [Expr; 2], tester: &mut Tester) -> Option<Expr> {
        let is_instance = |known: &[Expr; 2]| {
            [0, 1].into_iter().any(|first| {
                let mut binding = Vec::new();
                matches(&known[first], &sides[0], &mut binding) && matches(&known[1 - first], &sides[1], &mut binding)
            })
        };
        if self.equations.iter().any(is_instance) || tester.budget.is_spent() {
            return None;
        }
        let claim = standard(&sides[0].equals(&sides[1]));
        (claim.has(Traits::CALL) && claim.has(Traits::VARIABLE) && tester.passes(&claim))
            .then(|| (self.equations.push(sides), claim).1)
    }
}
