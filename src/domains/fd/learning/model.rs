//! States the propagators as Pumpkin's constraints. One that does not fit its 32 bits, or has no counterpart, is left
//! out: a method then returns `None`, having required nothing that the propagator doesn't.

use pumpkin_constraints as constraints;
use pumpkin_core::constraints::Constraint;
use pumpkin_core::predicates::Predicate;
use pumpkin_core::proof::ConstraintTag;
use pumpkin_core::variables::{AffineView, DomainId, Literal, TransformableVariable};
use pumpkin_core::{Solver, predicate};

use super::watchdog::{Leash, Watchdog};
use crate::domains::fd::functions::Function;
use crate::domains::fd::globals::{Cardinality, Lex};
use crate::domains::fd::linear::{Linear, Relation};
use crate::domains::fd::nonlinear::Solutions;
use crate::domains::fd::propagators::Propagator;
use crate::domains::fd::space::{Id, Space};
use crate::domains::fd::values::Values;

/// No value, and no sum of the sizes of a constraint's terms, is further from zero.
pub(super) const MAX_VALUE: i64 = (1 << 30) - 1;
/// A variable with a wider range gets a watchdog.
const WIDE: i64 = 1 << 16;
/// The most rows of a table that stands for a function, and the most pairs that a global constraint may be split into.
const MAX_ROWS: u64 = 1 << 12;
pub(super) const MAX_PAIRS: usize = 1 << 18;

pub(super) type View = AffineView<DomainId>;

pub(super) struct Model {
    pub solver: Solver,
    /// By position in the space.
    pub variables: Vec<Option<DomainId>>,
    pub tag: ConstraintTag,
}

/// A model in the making.
pub(super) struct Builder<'b> {
    pub model: &'b mut Model,
    pub space: &'b Space,
}

/// A comparison in Pumpkin's terms, with its fixed variables worked into the constant.
pub(super) struct Sum {
    pub terms: Vec<View>,
    pub relation: Relation,
    pub constant: i32,
}

pub(super) fn fitting(value: i64) -> Option<i32> {
    (value.unsigned_abs() <= MAX_VALUE as u64).then_some(value as i32)
}

impl Model {
    pub fn of(space: &Space, watchdog: &Watchdog) -> Model {
        let mut solver = Solver::default();
        let mut model = Model { tag: solver.new_constraint_tag(), solver, variables: Vec::new() };
        for values in (0..space.len()).map(|id| space.values(id)) {
            let variable = model.integer(values.min, values.max);
            model.variables.push(variable);
            let Some(variable) = variable else { continue };
            for pair in values.ranges().windows(2) {
                let (below, above) = (pair[0].1 as i32, pair[1].0 as i32);
                match above - below {
                    ..64 => (below + 1..above).for_each(|hole| model.clause([predicate!(variable != hole)])),
                    _ => model.clause([predicate!(variable <= below), predicate!(variable >= above)]),
                }
            }
            if values.max - values.min > WIDE {
                model.solver.add_propagator(Leash(watchdog.clone(), variable));
            }
        }
        for propagator in &space.propagators {
            watchdog.check();
            if !model.solver.is_inconsistent() {
                Builder { model: &mut model, space }.state(propagator);
            }
        }
        model
    }

    pub fn integer(&mut self, min: i64, max: i64) -> Option<DomainId> {
        let (min, max) = (fitting(min)?, fitting(max)?);
        (!self.solver.is_inconsistent()).then(|| self.solver.new_bounded_integer(min, max))
    }

    pub fn clause(&mut self, cases: impl IntoIterator<Item = Predicate>) {
        if !self.solver.is_inconsistent() {
            self.solver.add_clause(cases, self.tag);
        }
    }

    /// Requires a constraint, or with a condition only where that holds.
    pub fn post(&mut self, constraint: impl Constraint, condition: Option<Literal>) {
        match condition {
            _ if self.solver.is_inconsistent() => {}
            Some(condition) => self.solver.add_constraint(constraint).implied_by(condition),
            None => self.solver.add_constraint(constraint).post(),
        }
    }

    /// The 0 or 1 that says whether a predicate holds.
    pub fn literal(&mut self, predicate: Predicate) -> Literal {
        let variable = predicate.get_domain();
        if (self.solver.lower_bound(&variable), self.solver.upper_bound(&variable)) == (0, 1) {
            let own = Literal::new(variable);
            if predicate == own.get_true_predicate() || predicate == predicate!(variable == 1) {
                return own;
            } else if predicate == own.get_false_predicate() || predicate == predicate!(variable == 0) {
                return !own;
            }
        }
        self.solver.new_literal_for_predicate(predicate, self.tag)
    }

    pub fn require(&mut self, sum: Sum, condition: Option<Literal>) {
        if let Some(predicate) = sum.predicate() {
            return self.clause(condition.map(|it| it.get_false_predicate()).into_iter().chain([predicate]));
        }
        let (Sum { terms, relation, constant }, tag) = (sum, self.tag);
        match relation {
            Relation::Equal => self.post(constraints::equals(terms, constant, tag), condition),
            Relation::Differs => self.post(constraints::not_equals(terms, constant, tag), condition),
            Relation::AtMost => self.post(constraints::less_than_or_equals(terms, constant, tag), condition),
            Relation::Above => self.post(constraints::greater_than(terms, constant, tag), condition),
        }
    }

    /// At least one holds. Of two, one holds if a literal does, and the other if it doesn't.
    pub fn any(&mut self, cases: Vec<Sum>) {
        let (simple, mut others): (Vec<Sum>, Vec<Sum>) = cases.into_iter().partition(|it| it.predicate().is_some());
        let mut clause: Vec<Predicate> = simple.iter().filter_map(Sum::predicate).collect();
        let last = (clause.len() + others.len() == 2).then(|| others.pop()).flatten();
        for case in others {
            let holds = self.solver.new_literal();
            self.require(case, Some(holds));
            clause.push(holds.get_true_predicate());
        }
        match last {
            Some(last) => {
                let first = self.literal(clause[0]);
                self.require(last, Some(!first));
            }
            None => self.clause(clause),
        }
    }
}

impl Sum {
    /// The comparison of at most one variable needs no propagator.
    fn predicate(&self) -> Option<Predicate> {
        let constant = self.constant;
        let truth = |holds| if holds { Predicate::trivially_true() } else { Predicate::trivially_false() };
        Some(match (&self.terms[..], self.relation) {
            ([], Relation::Equal | Relation::Differs) => truth((constant == 0) == (self.relation == Relation::Equal)),
            ([], _) => truth((constant >= 0) == (self.relation == Relation::AtMost)),
            ([term], Relation::Equal) => predicate!(term == constant),
            ([term], Relation::Differs) => predicate!(term != constant),
            ([term], Relation::AtMost) => predicate!(term <= constant),
            ([term], Relation::Above) => predicate!(term >= constant + 1),
            _ => return None,
        })
    }
}

impl Builder<'_> {
    pub fn view(&self, id: Id) -> Option<View> {
        Some(self.model.variables[id]?.scaled(1))
    }

    fn views(&self, ids: &[Id]) -> Option<Vec<View>> {
        ids.iter().map(|&id| self.view(id)).collect()
    }

    pub fn size(&self, id: Id) -> i64 {
        self.space.values(id).min.abs().max(self.space.values(id).max.abs())
    }

    pub fn sum(&self, linear: &Linear) -> Option<Sum> {
        let (mut terms, mut constant, mut total) = (Vec::new(), linear.constant, 0i64);
        for &(factor, id) in &linear.terms {
            match self.space.small(id) {
                Some(value) => constant = constant.checked_sub(factor.checked_mul(value)?)?,
                None => {
                    total = total.checked_add(factor.abs().checked_mul(self.size(id))?)?;
                    terms.push(self.view(id)?.scaled(fitting(factor)?));
                }
            }
        }
        fitting(total).and(Some(Sum { terms, relation: linear.relation, constant: fitting(constant)? }))
    }

    pub fn require(&mut self, linear: &Linear, condition: Option<Literal>) -> Option<()> {
        self.sum(linear).map(|sum| self.model.require(sum, condition))
    }

    pub fn any(&mut self, cases: &[Linear]) -> Option<()> {
        let possible = cases.iter().filter(|case| case.decide(self.space) != Some(false));
        possible.map(|case| self.sum(case)).collect::<Option<_>>().map(|cases| self.model.any(cases))
    }

    /// That a variable has a value, which it may never have had.
    pub fn is(&self, id: Id, value: i64) -> Option<Predicate> {
        let (variable, value) = (self.model.variables[id]?, fitting(value)?);
        Some(predicate!(variable == value))
    }

    fn truth(&self, id: Id) -> Option<Literal> {
        self.model.variables[id].map(Literal::new)
    }

    fn state(&mut self, propagator: &Propagator) -> Option<()> {
        let tag = self.model.tag;
        match *propagator {
            _ if propagator.is_entailed(self.space) => {}
            Propagator::Linear(ref linear) => self.require(linear, None)?,
            Propagator::Reified(ref sides, truth) => {
                self.require(&sides[0], Some(self.truth(truth)?))?;
                self.require(&sides[1], Some(!self.truth(truth)?))?;
            }
            Propagator::Any(ref cases) => self.any(cases)?,
            Propagator::Member(id, ref values, truth) => {
                self.avoid(id, Some(values), !self.truth(truth)?)?;
                self.avoid(id, values.complement().as_ref(), self.truth(truth)?)?;
            }
            Propagator::Function(function, ids) => self.function(function, ids)?,
            Propagator::Apart(ref ids, position) => {
                (ids.len().pow(2) <= 2 * MAX_PAIRS).then_some(())?;
                for &other in ids[..position].iter().filter(|&&other| !self.space.is_fixed(other)) {
                    self.require(&Linear::difference(ids[position], other, Relation::Differs, 0), None);
                }
            }
            Propagator::Distinct(_) => {}
            Propagator::Element(index, ref items, item) => {
                let (index, items, item) = (self.view(index)?.offset(-1), self.views(items)?, self.view(item)?);
                self.model.post(constraints::element(index, items, item, tag), None);
            }
            Propagator::Table { ref ids, ref table, .. } => self.table(ids, table.rows.iter().map(Vec::as_slice))?,
            Propagator::Serial([(first, length), (second, other_length)]) => self.any(&[
                Linear::difference(first, second, Relation::AtMost, -length),
                Linear::difference(second, first, Relation::AtMost, -other_length),
            ])?,
            Propagator::Lex(ref lex) => self.lex(lex)?,
            Propagator::Cardinality(ref cardinality) => self.cardinality(cardinality)?,
            Propagator::Circuit(ref successors) => self.circuit(successors)?,
            Propagator::Cumulative(ref cumulative) => self.cumulative(cumulative)?,
        }
        if let Propagator::Apart(ids, 0) = propagator {
            self.permutation(ids)?;
        }
        Some(())
    }

    /// If different variables have just as many values as they need, each value is taken.
    fn permutation(&mut self, ids: &[Id]) -> Option<()> {
        let all = Values::of(ids.iter().flat_map(|&id| self.space.values(id).ranges()).collect())?;
        (all.size() == ids.len() as u64 && ids.len().pow(2) <= MAX_PAIRS).then_some(())?;
        for value in all.iter() {
            let takers: Option<Vec<_>> = ids.iter().map(|&id| self.is(id, value)).collect();
            self.model.clause(takers?);
        }
        Some(())
    }

    /// Keeps a variable out of a set where a condition holds.
    fn avoid(&mut self, id: Id, values: Option<&Values>, condition: Literal) -> Option<()> {
        let variable = self.model.variables[id]?;
        for (low, high) in values.and_then(|it| it.intersection(self.space.values(id))).iter().flat_map(Values::ranges)
        {
            let (low, high) = (low as i32, high as i32);
            let sides = match low == high {
                true => vec![predicate!(variable != low)],
                false => vec![predicate!(variable <= low - 1), predicate!(variable >= high + 1)],
            };
            self.model.clause(sides.into_iter().chain([condition.get_false_predicate()]));
        }
        Some(())
    }

    fn table<'r>(&mut self, ids: &[Id], rows: impl Iterator<Item = &'r [i64]>) -> Option<()> {
        let is_possible = |row: &&[i64]| ids.iter().zip(*row).all(|(&id, &it)| self.space.values(id).contains(it));
        let rows = rows.filter(is_possible).map(|row| row.iter().map(|&value| value as i32).collect()).collect();
        let table = constraints::table(self.views(ids)?, rows, self.model.tag);
        self.model.post(table, None);
        Some(())
    }

    fn function(&mut self, function: Function, ids @ [x, y, z]: [Id; 3]) -> Option<()> {
        let (left, right, result, tag) = (self.view(x)?, self.view(y)?, self.view(z)?, self.model.tag);
        let pairs = self.space.values(x).size().saturating_mul(if x == y { 1 } else { self.space.values(y).size() });
        let is_natural = self.space.values(x).min >= 0 && self.space.values(y).min > 0;
        match function {
            Function::Min => self.model.post(constraints::minimum([left, right], result, tag), None),
            Function::Max => self.model.post(constraints::maximum([left, right], result, tag), None),
            Function::Abs => self.model.post(constraints::absolute(left, result, tag), None),
            Function::Times if fitting(self.size(x) * self.size(y)).is_some() => {
                self.model.post(constraints::times(left, right, result, tag), None);
            }
            _ if function.divides() && is_natural && pairs > MAX_ROWS => self.division(function, ids)?,
            _ if pairs <= MAX_ROWS => {
                let mut solutions = Solutions::new();
                function.solve(ids, self.space, &mut solutions)?;
                self.table(&ids, solutions.iter().map(|solution| &solution[..]))?;
            }
            _ => return None,
        }
        Some(())
    }

    /// `x = y * quotient + remainder`, for an `x` that is not negative and a positive `y`.
    fn division(&mut self, function: Function, [x, y, z]: [Id; 3]) -> Option<()> {
        let (dividend, divisor, result, most) = (self.view(x)?, self.view(y)?, self.view(z)?, self.size(x));
        let most_times = most / self.space.values(y).min;
        fitting(2 * most + self.size(y)).and(fitting(most_times * self.size(y)))?;
        let (quotient, remainder) = match function {
            Function::Mod | Function::Rem => (self.model.integer(0, most_times)?.scaled(1), result),
            _ => (result, self.model.integer(0, self.size(y))?.scaled(1)),
        };
        let whole = self.model.integer(0, most)?.scaled(1);
        self.model.post(constraints::times(divisor, quotient, whole, self.model.tag), None);
        let sum = |terms: &[View], relation| Sum { terms: terms.into(), relation, constant: 0 };
        self.model.require(sum(&[whole, remainder, dividend.scaled(-1)], Relation::Equal), None);
        self.model.require(sum(&[divisor, remainder.scaled(-1)], Relation::Above), None);
        Some(())
    }

    /// Each literal says that the pairs before one are equal, so that it has a say.
    fn lex(&mut self, lex: &Lex) -> Option<()> {
        let mut matters = self.model.solver.get_true_literal();
        for &[left, right] in &lex.pairs {
            let next = self.model.solver.new_literal();
            self.require(&Linear::difference(left, right, Relation::AtMost, 0), Some(matters))?;
            let is_less = self.model.solver.new_literal();
            self.require(&Linear::difference(left, right, Relation::AtMost, -1), Some(is_less))?;
            self.model.clause([!matters, is_less, next].map(|case| case.get_true_predicate()));
            matters = next;
        }
        if lex.is_strict {
            self.model.clause([matters.get_false_predicate()]);
        }
        Some(())
    }

    fn cardinality(&mut self, Cardinality { items, keys, counts, .. }: &Cardinality) -> Option<()> {
        (items.len() * keys.len() <= MAX_PAIRS).then_some(())?;
        for (&key, &count) in keys.iter().zip(counts) {
            let mut terms = vec![self.view(count)?.scaled(-1)];
            for &item in items.iter().filter(|&&item| self.space.values(item).contains(key)) {
                terms.push(self.model.literal(self.is(item, key)?).get_integer_variable());
            }
            self.model.require(Sum { terms, relation: Relation::Equal, constant: 0 }, None);
        }
        Some(())
    }

    /// Each step but that to the first node leads to the next rank.
    fn circuit(&mut self, successors: &[Id]) -> Option<()> {
        (successors.len().pow(2) <= MAX_PAIRS).then_some(())?;
        let last = successors.len() as i64 - 1;
        let rank = |node| self.model.integer(i64::min(node, 1), if node == 0 { 0 } else { last });
        let ranks: Vec<DomainId> = (0..=last).map(rank).collect::<Option<_>>()?;
        for (&id, from) in successors.iter().zip(&ranks) {
            for to in self.space.values(id).iter() {
                let condition = self.model.literal(self.is(id, to)?);
                let terms = vec![ranks[to as usize - 1].scaled(1), from.scaled(-1)];
                let constant = if to == 1 { -last as i32 } else { 1 };
                self.model.require(Sum { terms, relation: Relation::Equal, constant }, Some(condition));
            }
        }
        Some(())
    }
}
