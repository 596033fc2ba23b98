//! Turns constraints into propagators.

use std::rc::Rc;

use dashu_base::BitTest;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use super::bounds::{Bound, Interval};
use super::domain::ranges;
use super::functions::Function;
use super::globals::Global;
use super::linear::{Linear, MAX_CONSTANT, MAX_FACTOR, Relation, Terms};
use super::propagators::Propagator;
use super::reify::{membership, tabulation};
use super::space::{Conflict, Id, Space, State, Step};
use super::table::Table;
use super::values::{INFINITY, LIMIT, Ranges, Values};
use crate::term::deeper;
use crate::term::exact::Undefined;
use crate::{Fault, Integer, Term, Var};

pub(super) enum Stop {
    Conflict,
    Fault(Fault),
}

pub(super) type Result<T> = std::result::Result<T, Stop>;

impl From<Conflict> for Stop {
    fn from(_: Conflict) -> Stop {
        Stop::Conflict
    }
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Stop {
        Stop::Fault(fault)
    }
}

/// The engine's variables, oldest first.
pub(super) type Variables = IndexMap<Var, Id, FxBuildHasher>;

pub(super) struct Poster<'p> {
    pub space: &'p mut Space,
    pub variables: &'p mut Variables,
    /// While a reified constraint is read, the truth values of what must hold for it to have a meaning.
    pub conditions: Option<Vec<Id>>,
}

#[derive(Clone, Default)]
pub(super) struct Sum {
    terms: SmallVec<[(Integer, Id); 4]>,
    constant: Integer,
}

pub(super) fn infix(name: &str, left: &Term, right: &Term) -> Term {
    Term::compound(name, [left.clone(), right.clone()])
}

/// The relation, and the sign of the left side.
pub(super) fn comparison(name: &str) -> Option<(Relation, i64)> {
    Some(match name {
        "#=" => (Relation::Equal, 1),
        r"#\=" => (Relation::Differs, 1),
        "#=<" => (Relation::AtMost, 1),
        "#>" => (Relation::Above, 1),
        "#>=" => (Relation::AtMost, -1),
        "#<" => (Relation::Above, -1),
        _ => return None,
    })
}

pub(super) fn items(list: &Term) -> std::result::Result<Vec<&Term>, Fault> {
    list.as_list().ok_or_else(|| match list.split("[|]").last() {
        Some(Term::Var(_)) => Fault::instantiation(),
        _ => Fault::type_error("list", list),
    })
}

pub(super) fn small(value: &Integer, limit: i64) -> Option<i64> {
    i64::try_from(value).ok().filter(|small| small.unsigned_abs() < limit as u64)
}

/// The ranges in machine integers, unless an end is beyond the limit.
pub(super) fn near(ranges: &[Interval]) -> Option<Ranges> {
    let end = |end: &Bound, infinite| end.finite().map_or(Some(infinite), |end| small(end, LIMIT));
    ranges.iter().map(|range| end(&range.0, -INFINITY).zip(end(&range.1, INFINITY))).collect()
}

impl Poster<'_> {
    pub fn operand(&mut self, term: &Term) -> Result<Id> {
        match term {
            Term::Var(variable) => Ok(*self.variables.entry(*variable).or_insert_with(|| self.space.add(Values::ALL))),
            Term::Integer(value) => Ok(self.space.constant(value)),
            _ => Err(Fault::type_error("integer", term).into()),
        }
    }

    pub fn operands(&mut self, items: &[&Term]) -> Result<Vec<Id>> {
        items.iter().map(|item| self.operand(item)).collect()
    }

    pub fn sum(&mut self, parts: &[(&Term, i64)]) -> Result<Sum> {
        let (mut sum, mut pending): (Sum, SmallVec<[(&Term, Integer); 8]>) =
            (Sum::default(), parts.iter().rev().map(|part| (part.0, part.1.into())).collect());
        while let Some((term, factor)) = pending.pop() {
            let id = match (term, term.parts()) {
                (Term::Integer(value), _) => {
                    sum.constant += self.product(&factor, value)?;
                    continue;
                }
                (Term::Var(_), _) => self.operand(term)?,
                (_, Some(("?" | "#", [inner]))) => self.operand(inner)?,
                (_, Some((name @ ("+" | "-"), [others @ .., last]))) if others.len() <= 1 => {
                    pending.push((last, if name == "-" { -&factor } else { factor.clone() }));
                    pending.extend(others.first().map(|first| (first, factor)));
                    continue;
                }
                (_, Some(("*", [Term::Integer(scale), other] | [other, Term::Integer(scale)]))) => {
                    pending.push((other, self.product(&factor, scale)?));
                    continue;
                }
                (_, Some((r"\", [inner]))) => {
                    sum.constant -= &factor;
                    pending.push((inner, -factor));
                    continue;
                }
                (_, Some((">>", [value, distance]))) => deeper(|| {
                    self.function(Function::Shift, &[value.clone(), Term::compound("-", [distance.clone()])])
                })?,
                (_, Some((name, args))) if let Some(function) = Function::named(name, args.len()) => {
                    deeper(|| self.function(function, args))?
                }
                _ => return Err(Fault::domain_error("clpfd_expression", term).into()),
            };
            match self.space.value(id) {
                Some(value) => sum.constant += self.product(&factor, &value)?,
                None => sum.terms.push((factor, id)),
            }
        }
        Ok(sum)
    }

    fn product(&self, left: &Integer, right: &Integer) -> Result<Integer> {
        if left.is_one() {
            return Ok(right.clone());
        }
        Ok(self
            .space
            .patience
            .compute([left.bit_len(), right.bit_len()], [left, right], |[left, right]| left * right)?)
    }

    fn variable_for(&mut self, mut sum: Sum) -> Result<Id> {
        match &sum.terms[..] {
            [] => return Ok(self.space.constant(&sum.constant)),
            [(factor, id)] if factor.is_one() && sum.constant.is_zero() => return Ok(*id),
            _ => {}
        }
        let result = self.space.add(Values::ALL);
        sum.terms.push((Integer::NEG_ONE, result));
        self.require(sum, Relation::Equal).map(|()| result)
    }

    pub fn expression(&mut self, term: &Term) -> Result<Id> {
        self.sum(&[(term, 1)]).and_then(|sum| self.variable_for(sum))
    }

    fn apply(&mut self, function: Function, left: Id, right: Id) -> Result<Id> {
        if let Some((left, right)) = self.space.value(left).zip(self.space.value(right)) {
            return match function.apply_patiently(&left, &right, &self.space.patience)? {
                Ok(result) => Ok(self.space.constant(&result)),
                Err(Undefined::NoValue) => Err(Stop::Conflict),
                Err(Undefined::TooLarge) => Err(Fault::resource("integer_size").into()),
            };
        }
        let result = self.space.add(Values::ALL);
        self.space.post(Propagator::Function(function, [left, right, result]));
        Ok(result)
    }

    fn function(&mut self, function: Function, args: &[Term]) -> Result<Id> {
        let left = self.expression(&args[0])?;
        let mut right = args.get(1).map_or(Ok(left), |right| self.expression(right))?;
        // If the function is undefined here, the reified constraint is false whatever the result. So the function gets
        // a harmless argument in that case, and does not fail the whole goal.
        if self.conditions.is_some() && function.divides() && self.space.values(right).contains(0) {
            let is_defined = self.compared(right, Relation::Differs, 0);
            self.conditions.iter_mut().for_each(|conditions| conditions.push(is_defined));
            let terms = [(1.into(), right), ((-1).into(), is_defined)].into_iter().collect();
            right = self.variable_for(Sum { terms, constant: 1.into() })?;
        } else if self.conditions.is_some() && function == Function::Power {
            let size = self.apply(Function::Abs, left, left)?;
            let cases = [self.compared(right, Relation::Above, -1), self.compared(size, Relation::Equal, 1)];
            let is_defined = self.truth_of(Linear::new(cases.map(|case| (1, case)), Relation::Above, 0));
            self.conditions.iter_mut().for_each(|conditions| conditions.push(is_defined));
            right = self.apply(Function::Abs, right, right)?;
        } else if let Some(least) = function.least_argument().filter(|_| self.conditions.is_some()) {
            let is_defined = self.compared(left, Relation::Above, least - 1);
            self.conditions.iter_mut().for_each(|conditions| conditions.push(is_defined));
            let least = self.space.constant(&least.into());
            let harmless = self.apply(Function::Max, left, least)?;
            return self.apply(function, harmless, harmless);
        }
        match (function, self.space.small(right)) {
            (Function::Power, Some(2)) => self.apply(Function::Times, left, left),
            _ => self.apply(function, left, right),
        }
    }

    fn compared(&mut self, id: Id, relation: Relation, constant: i64) -> Id {
        self.truth_of(Linear::new([(1, id)], relation, constant))
    }

    /// The comparison of a sum with zero. What is too large for a factor or the constant becomes a variable.
    pub fn linear(&mut self, Sum { terms: mut large, constant }: Sum, relation: Relation) -> Result<Linear> {
        large.sort_unstable_by_key(|term| term.1);
        large.dedup_by(|next, kept| (next.1 == kept.1).then(|| kept.0 += &next.0).is_some());
        let (mut terms, near) = (Terms::new(), small(&constant, MAX_CONSTANT));
        for (factor, id) in large {
            terms.push(match small(&factor, MAX_FACTOR) {
                Some(factor) => (factor, id),
                None => {
                    let factor = self.space.constant(&factor);
                    (1, self.apply(Function::Times, factor, id)?)
                }
            });
        }
        terms.extend(near.is_none().then(|| (1, self.space.constant(&constant))));
        Ok(Linear::new(terms, relation, -near.unwrap_or(0)))
    }

    fn require(&mut self, sum: Sum, relation: Relation) -> Result<()> {
        let linear = self.linear(sum, relation)?;
        Ok(self.enforce(linear)?)
    }

    /// Applies a comparison, and posts it unless that is all it takes.
    pub fn enforce(&mut self, linear: Linear) -> Step {
        if linear.relation == Relation::Equal
            && let Some(common) = linear.terms.iter().map(|term| term.0.unsigned_abs()).reduce(dashu_base::Gcd::gcd)
            && !linear.constant.unsigned_abs().is_multiple_of(common)
        {
            return Err(Conflict);
        }
        let is_done = linear.enforce(self.space)? == State::Entailed
            || match linear.terms[..] {
                [(1 | -1, _)] => true,
                [_] => linear.decide(self.space) == Some(true),
                _ => false,
            };
        if !is_done {
            self.space.post(Propagator::Linear(linear));
        }
        Ok(())
    }

    pub fn constraint(&mut self, term: &Term) -> Result<()> {
        match term.parts().unwrap_or_default() {
            (name @ ("," | r"#/\"), [_, _]) => {
                term.split(name).into_iter().try_for_each(|part| deeper(|| self.constraint(part)))
            }
            (r"#\=", [distance, Term::Integer(gap)] | [Term::Integer(gap), distance])
                if let Some(("abs", [inner])) = distance.parts() =>
            {
                let Sum { terms, constant } = self.sum(&[(inner, 1)])?;
                [gap.clone(), -gap].into_iter().filter(|_| *gap >= Integer::ZERO).try_for_each(|gap| {
                    self.require(Sum { terms: terms.clone(), constant: &constant - gap }, Relation::Differs)
                })
            }
            (name, [left, right]) if let Some((relation, sign)) = comparison(name) => {
                self.sum(&[(left, sign), (right, -sign)]).and_then(|sum| self.require(sum, relation))
            }
            ("ins", [variables, domain]) => {
                let ranges = ranges("in", domain)?;
                self.confine(&items(variables)?, &ranges)
            }
            (name @ ("in" | "in_set"), [variable, domain]) => {
                self.operand(variable)?;
                self.confine(&[variable], &ranges(name, domain)?)
            }
            (name @ ("all_different" | "all_distinct"), [list]) => {
                let ids: Rc<[Id]> = self.operands(&items(list)?)?.into();
                self.all_different(&ids)?;
                if name == "all_distinct" {
                    self.space.post(Propagator::Distinct(ids));
                }
                Ok(())
            }
            ("element", [index, list, item]) => {
                let (index, items, item) = (self.operand(index)?, self.operands(&items(list)?)?, self.operand(item)?);
                let row = |(position, &id)| Some(vec![position, self.space.small(id).filter(|it| it.abs() < LIMIT)?]);
                match (1..).zip(&items).map(row).collect() {
                    Some(rows) => self.table(vec![index, item], Table::new(rows, 2).into())?,
                    None => self.space.post(Propagator::Element(index, items, item)),
                }
                Ok(())
            }
            ("tuples_in", [tuples, rows]) => self.tables(tuples, rows),
            _ => match Global::read(term)? {
                Some(global) => self.global(global),
                None => self.formula(term),
            },
        }
    }

    fn confine(&mut self, variables: &[&Term], ranges: &[Interval]) -> Result<()> {
        let values = near(ranges).map(Values::of);
        variables.iter().try_for_each(|variable| match (self.operand(variable)?, &values) {
            (id, Some(values)) => Ok(self.space.restrict(id, values.as_ref().ok_or(Conflict)?)?),
            (_, None) => self.constraint(&membership(variable, ranges)),
        })
    }

    pub fn all_different(&mut self, ids: &Rc<[Id]>) -> Step {
        if has_repeats(ids) {
            return Err(Conflict);
        }
        (0..ids.len()).for_each(|position| self.space.post(Propagator::Apart(ids.clone(), position)));
        Ok(())
    }

    fn tables(&mut self, tuples: &Term, written: &Term) -> Result<()> {
        let entry = |entry: &Term| match entry {
            Term::Integer(value) => Ok(small(value, LIMIT)),
            _ => Err(Fault::type_error("integer", entry)),
        };
        let lists = items(tuples)?;
        let rows = items(written)?.into_iter().map(|row| items(row)?.into_iter().map(entry).collect());
        let Some(rows) = rows.collect::<std::result::Result<Option<Vec<Vec<i64>>>, Fault>>()? else {
            return self.huge_tables(tuples, written);
        };
        let mut by_width = rustc_hash::FxHashMap::<usize, Rc<Table>>::default();
        for tuple in lists {
            let ids = self.operands(&items(tuple)?)?;
            let table = by_width.entry(ids.len()).or_insert_with(|| Table::new(rows.clone(), ids.len()).into());
            self.table(ids, table.clone())?;
        }
        Ok(())
    }

    /// Equations alone would give the variables no bounds.
    fn huge_tables(&mut self, tuples: &Term, written: &Term) -> Result<()> {
        let rows = items(written)?.into_iter().map(items).collect::<std::result::Result<Vec<_>, _>>()?;
        for tuple in items(tuples)? {
            for (position, variable) in items(tuple)?.into_iter().enumerate() {
                let column = || rows.iter().filter_map(|row| row.get(position)?.as_rational());
                for (relation, bound) in [("#>=", column().min()), ("#=<", column().max())] {
                    bound.map_or(Ok(()), |bound| self.constraint(&infix(relation, variable, &bound.clone().into())))?;
                }
            }
        }
        self.constraint(&tabulation(tuples, written)?)
    }

    fn table(&mut self, ids: Vec<Id>, table: Rc<Table>) -> Step {
        if table.rows.is_empty() {
            return Err(Conflict);
        }
        self.space.post(Propagator::Table { has_repeats: has_repeats(&ids), ids, table });
        Ok(())
    }
}

fn has_repeats(ids: &[Id]) -> bool {
    ids.iter().collect::<FxHashSet<_>>().len() < ids.len()
}
