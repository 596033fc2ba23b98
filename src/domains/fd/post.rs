//! Turns constraints into propagators.

use std::rc::Rc;

use dashu_base::BitTest;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::functions::Function;
use super::linear::{Linear, MAX_CONSTANT, MAX_FACTOR, Relation};
use super::propagators::Propagator;
use super::space::{Conflict, Id, Space};
use super::values::{INFINITY, LIMIT, Ranges, Values};
use crate::term::deeper;
use crate::term::exact::Undefined;
use crate::{Fault, Integer, Term, Var};

pub(super) enum Stop {
    Conflict,
    Fault(Fault),
}

type Result<T> = std::result::Result<T, Stop>;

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

#[derive(Default)]
struct Sum {
    terms: Vec<(Integer, Id)>,
    constant: Integer,
}

fn infix(name: &str, left: &Term, right: &Term) -> Term {
    Term::compound(name, [left.clone(), right.clone()])
}

/// The relation, and whether the sides change places.
fn comparison(name: &str) -> Option<(Relation, bool)> {
    Some(match name {
        "#=" => (Relation::Equal, false),
        r"#\=" => (Relation::Differs, false),
        "#=<" => (Relation::AtMost, false),
        "#>" => (Relation::Above, false),
        "#>=" => (Relation::AtMost, true),
        "#<" => (Relation::Above, true),
        _ => return None,
    })
}

fn items(list: &Term) -> std::result::Result<Vec<&Term>, Fault> {
    list.as_list().ok_or_else(|| Fault::type_error("list", list))
}

/// The ranges of a domain. An infinite end is `None`.
pub(super) fn ranges(domain: &Term) -> std::result::Result<Vec<[Option<&Integer>; 2]>, Fault> {
    let invalid = || {
        if domain.variables().is_empty() { Fault::type_error("clpfd_domain", domain) } else { Fault::instantiation() }
    };
    let range = |part| match (part, Term::parts(part)) {
        (Term::Integer(only), _) => Some([Some(only); 2]),
        (_, Some(("..", [Term::Integer(low), Term::Integer(high)]))) => Some([Some(low), Some(high)]),
        (_, Some(("..", [low, Term::Integer(high)]))) if low.as_atom() == Some("inf") => Some([None, Some(high)]),
        (_, Some(("..", [Term::Integer(low), high]))) if high.as_atom() == Some("sup") => Some([Some(low), None]),
        (_, Some(("..", [low, high]))) if (low.as_atom(), high.as_atom()) == (Some("inf"), Some("sup")) => {
            Some([None, None])
        }
        _ => None,
    };
    domain.split(r"\/").into_iter().map(|part| range(part).ok_or_else(invalid)).collect()
}

fn small(value: &Integer, limit: i64) -> Option<i64> {
    i64::try_from(value).ok().filter(|small| small.unsigned_abs() < limit as u64)
}

impl Poster<'_> {
    pub fn operand(&mut self, term: &Term) -> Result<Id> {
        match term {
            Term::Var(variable) => Ok(*self.variables.entry(*variable).or_insert_with(|| self.space.add(Values::ALL))),
            Term::Integer(value) => Ok(self.space.constant(value)),
            _ => Err(Fault::type_error("integer", term).into()),
        }
    }

    fn operands(&mut self, list: &Term) -> Result<Vec<Id>> {
        items(list)?.into_iter().map(|item| self.operand(item)).collect()
    }

    fn sum(&mut self, parts: &[(&Term, i64)]) -> Result<Sum> {
        let (mut sum, mut pending): (Sum, Vec<(&Term, Integer)>) =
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
        if self.conditions.is_some() && function.divides() {
            let is_defined = self.truth_of(&[(1, right)], Relation::Differs, 0);
            self.conditions.iter_mut().for_each(|conditions| conditions.push(is_defined));
            right = self
                .variable_for(Sum { terms: vec![(1.into(), right), ((-1).into(), is_defined)], constant: 1.into() })?;
        } else if self.conditions.is_some() && function == Function::Power {
            let size = self.apply(Function::Abs, left, left)?;
            let cases =
                [self.truth_of(&[(1, right)], Relation::Above, -1), self.truth_of(&[(1, size)], Relation::Equal, 1)];
            let is_defined = self.truth_of(&cases.map(|case| (1, case)), Relation::Above, 0);
            self.conditions.iter_mut().for_each(|conditions| conditions.push(is_defined));
            right = self.apply(Function::Abs, right, right)?;
        } else if let Some(least) = function.least_argument().filter(|_| self.conditions.is_some()) {
            let is_defined = self.truth_of(&[(1, left)], Relation::Above, least - 1);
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

    /// The comparison of a sum with zero. What is too large for a factor or the constant becomes a variable.
    fn linear(&mut self, Sum { mut terms, constant }: Sum) -> Result<Linear> {
        terms.sort_by_key(|term| term.1);
        terms.dedup_by(|next, kept| (next.1 == kept.1).then(|| kept.0 += &next.0).is_some());
        let mut linear =
            Linear { terms: Default::default(), constant: small(&constant, MAX_CONSTANT).map_or(0, |value| -value) };
        for (factor, id) in terms.into_iter().filter(|term| !term.0.is_zero()) {
            linear.terms.push(match small(&factor, MAX_FACTOR) {
                Some(factor) => (factor, id),
                None => {
                    let factor = self.space.constant(&factor);
                    (1, self.apply(Function::Times, factor, id)?)
                }
            });
        }
        linear.terms.extend(small(&constant, MAX_CONSTANT).is_none().then(|| (1, self.space.constant(&constant))));
        Ok(linear)
    }

    fn require(&mut self, sum: Sum, relation: Relation) -> Result<()> {
        let linear = self.linear(sum)?;
        let common = linear.terms.iter().fold(0, |common, term| {
            if common == 0 { term.0.unsigned_abs() } else { dashu_base::Gcd::gcd(common, term.0.unsigned_abs()) }
        });
        if relation == Relation::Equal && common > 1 && linear.constant.unsigned_abs() % common != 0 {
            return Err(Stop::Conflict);
        }
        linear.enforce(relation, self.space)?;
        let is_done = match (&linear.terms[..], relation) {
            ([(1 | -1, _)], _) => true,
            ([] | [_], _) => linear.decide(relation, self.space) == Some(true),
            _ => false,
        };
        if !is_done {
            self.space.post(Propagator::Linear(linear, relation));
        }
        Ok(())
    }

    fn reified(&mut self, linear: Linear, relation: Relation) -> Id {
        let truth = self.space.add(Values::range(0, 1));
        self.space.post(Propagator::Reified(linear, relation, truth));
        truth
    }

    fn truth_of(&mut self, terms: &[(i64, Id)], relation: Relation, constant: i64) -> Id {
        let mut terms: smallvec::SmallVec<[(i64, Id); 3]> = terms.into();
        terms.sort_by_key(|term| term.1);
        terms.dedup_by(|next, kept| (next.1 == kept.1).then(|| kept.0 += next.0).is_some());
        terms.retain(|term| term.0 != 0);
        self.reified(Linear { terms, constant }, relation)
    }

    /// The set that a domain names, or the constraint that it amounts to if an end is beyond the limit.
    fn set(variable: &Term, domain: &Term) -> Result<std::result::Result<Option<Values>, Term>> {
        let ranges = ranges(domain)?;
        let end = |end: Option<&Integer>, infinite| end.map_or(Some(infinite), |end| small(end, LIMIT));
        let exact: Option<Ranges> =
            ranges.iter().map(|&[low, high]| end(low, -INFINITY).zip(end(high, INFINITY))).collect();
        Ok(exact.map(Values::of).ok_or_else(|| {
            let bound = |(end, name): (Option<&Integer>, &str)| Some(infix(name, variable, &end?.clone().into()));
            let range = |ends: &[Option<&Integer>; 2]| {
                Term::join(r"#/\", ends.iter().copied().zip(["#>=", "#=<"]).filter_map(bound))
            };
            Term::join(r"#\/", ranges.iter().map(|ends| range(ends).unwrap_or(1.into()))).unwrap_or(0.into())
        }))
    }

    /// A variable that is 1 if a constraint holds, and otherwise 0.
    fn reify(&mut self, term: &Term) -> Result<Id> {
        let (name, args) = match term.parts() {
            None => {
                let truth = self.operand(term).map_err(|_| Fault::domain_error("clpfd_reifiable_expression", term))?;
                return Ok(self.space.limit(truth, 0, 1).map(|()| truth)?);
            }
            Some(parts) => parts,
        };
        let (factors, relation, constant) = match (name, args) {
            (_, [left, right]) if let Some((relation, is_swapped)) = comparison(name) => {
                let (outer, sign) = (self.conditions.replace(Vec::new()), if is_swapped { -1 } else { 1 });
                let linear = self.sum(&[(left, sign), (right, -sign)]).and_then(|sum| self.linear(sum))?;
                let (truth, conditions) =
                    (self.reified(linear, relation), std::mem::replace(&mut self.conditions, outer));
                let all: Vec<(i64, Id)> = conditions.into_iter().flatten().chain([truth]).map(|id| (1, id)).collect();
                return Ok(if all.len() == 1 { truth } else { self.truth_of(&all, Relation::Equal, all.len() as i64) });
            }
            ("in", [variable, domain]) => {
                let (id, truth) = (self.operand(variable)?, self.space.add(Values::range(0, 1)));
                match Poster::set(variable, domain)? {
                    Ok(Some(values)) => self.space.post(Propagator::Member(id, values, truth)),
                    Ok(None) => self.space.limit(truth, 0, 0)?,
                    Err(constraint) => return self.reify(&constraint),
                }
                return Ok(truth);
            }
            (r"#\", [_]) => ([1, 0], Relation::AtMost, 0),
            (r"#/\", [_, _]) => ([1, 1], Relation::Above, 1),
            (r"#\/", [_, _]) => ([1, 1], Relation::Above, 0),
            (r"#\", [_, _]) => ([1, 1], Relation::Equal, 1),
            ("#==>", [_, _]) => ([1, -1], Relation::AtMost, 0),
            ("#<==", [_, _]) => ([-1, 1], Relation::AtMost, 0),
            ("#<==>", [_, _]) => ([1, -1], Relation::Equal, 0),
            _ => return Err(Fault::domain_error("clpfd_reifiable_expression", term).into()),
        };
        let terms = factors.into_iter().zip(args).map(|(factor, arg)| Ok((factor, deeper(|| self.reify(arg))?)));
        let terms = terms.collect::<Result<Vec<_>>>()?;
        Ok(self.truth_of(&terms, relation, constant))
    }

    pub fn constraint(&mut self, term: &Term) -> Result<()> {
        match term.parts().unwrap_or_default() {
            (name @ ("," | r"#/\"), [_, _]) => {
                return term.split(name).into_iter().try_for_each(|part| deeper(|| self.constraint(part)));
            }
            (r"#\=", [distance, Term::Integer(gap)] | [Term::Integer(gap), distance])
                if let Some(("abs", [inner])) = distance.parts() =>
            {
                let Sum { terms, constant } = self.sum(&[(inner, 1)])?;
                for gap in [gap.clone(), -gap].into_iter().filter(|_| *gap >= Integer::ZERO) {
                    self.require(Sum { terms: terms.clone(), constant: &constant - gap }, Relation::Differs)?;
                }
            }
            (name, [left, right]) if let Some((relation, is_swapped)) = comparison(name) => {
                let sign = if is_swapped { -1 } else { 1 };
                self.sum(&[(left, sign), (right, -sign)]).and_then(|sum| self.require(sum, relation))?;
            }
            ("ins", [variables, domain]) => {
                ranges(domain)?;
                items(variables)?
                    .into_iter()
                    .try_for_each(|variable| self.constraint(&infix("in", variable, domain)))?;
            }
            ("in", [variable, domain]) => match (self.operand(variable)?, Poster::set(variable, domain)?) {
                (id, Ok(values)) => self.space.restrict(id, &values.ok_or(Conflict)?)?,
                (_, Err(constraint)) => self.constraint(&constraint)?,
            },
            (name @ ("all_different" | "all_distinct"), [list]) => {
                let ids: Rc<[Id]> = self.operands(list)?.into();
                if ids.iter().collect::<rustc_hash::FxHashSet<_>>().len() < ids.len() {
                    return Err(Stop::Conflict);
                }
                (0..ids.len()).for_each(|position| self.space.post(Propagator::Apart(ids.clone(), position)));
                if name == "all_distinct" {
                    self.space.post(Propagator::Distinct(ids));
                }
            }
            ("element", [index, list, item]) => {
                let element = Propagator::Element(self.operand(index)?, self.operands(list)?, self.operand(item)?);
                self.space.post(element);
            }
            ("tuples_in", [tuples, rows]) => self.table(&items(tuples)?, &items(rows)?)?,
            _ => self.reify(term).and_then(|truth| Ok(self.space.limit(truth, 1, 1)?))?,
        }
        Ok(())
    }

    fn table(&mut self, tuples: &[&Term], rows: &[&Term]) -> Result<()> {
        let entry = |entry: &Term| match entry {
            Term::Integer(value) => {
                small(value, LIMIT).ok_or_else(|| Fault::domain_error("integer_of_at_most_60_bits", entry))
            }
            _ => Err(Fault::type_error("integer", entry)),
        };
        let rows = rows.iter().map(|row| items(row)?.into_iter().map(entry).collect());
        let rows: Rc<[Vec<i64>]> = rows.collect::<std::result::Result<_, Fault>>()?;
        for tuple in tuples {
            let ids = self.operands(tuple)?;
            let fitting: Rc<[Vec<i64>]> = match rows.iter().all(|row| row.len() == ids.len()) {
                true => rows.clone(),
                false => rows.iter().filter(|row| row.len() == ids.len()).cloned().collect(),
            };
            if fitting.is_empty() {
                return Err(Stop::Conflict);
            }
            self.space.post(Propagator::Table(ids, fitting));
        }
        Ok(())
    }
}
