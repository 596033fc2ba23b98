//! Turns connectives and the constraints under them into propagators.

use super::bounds::{Bound, Interval};
use super::domain::ranges;
use super::linear::{Linear, Relation};
use super::post::{Poster, Result, comparison, infix, items, near};
use super::propagators::Propagator;
use super::space::Id;
use super::values::Values;
use crate::term::deeper;
use crate::{Fault, Term};

/// That a variable lies in some ranges, as comparisons. There is one for each gap, so that bounds jump it.
pub(super) fn membership(variable: &Term, ranges: &[Interval]) -> Term {
    let compared = |name, end: &Bound| Some(infix(name, variable, &end.finite()?.clone().into()));
    let Some((first, last)) = ranges.first().zip(ranges.last()) else { return 0.into() };
    let gap = |pair: &[Interval]| Some(infix(r"#\/", &compared("#=<", &pair[0].1)?, &compared("#>=", &pair[1].0)?));
    let parts = [compared("#>=", &first.0), compared("#=<", &last.1)].into_iter().chain(ranges.windows(2).map(gap));
    Term::join(r"#/\", parts.flatten()).unwrap_or(1.into())
}

/// `tuples_in/2`, as equations.
pub(super) fn tabulation(tuples: &Term, rows: &Term) -> std::result::Result<Term, Fault> {
    let all = |parts: Vec<Term>| Term::join(r"#/\", parts).unwrap_or(1.into());
    let rows = items(rows)?.into_iter().map(items).collect::<std::result::Result<Vec<_>, _>>()?;
    let matches = |tuple: Vec<&Term>| {
        let equal = |row: &Vec<&Term>| all(tuple.iter().zip(row).map(|(own, it)| infix("#=", own, it)).collect());
        Term::join(r"#\/", rows.iter().filter(|row| row.len() == tuple.len()).map(equal)).unwrap_or(0.into())
    };
    items(tuples)?.into_iter().map(|tuple| items(tuple).map(matches)).collect::<std::result::Result<_, _>>().map(all)
}

impl Poster<'_> {
    /// A variable that is 1 if the comparison holds, and otherwise 0.
    pub fn truth_of(&mut self, linear: Linear) -> Id {
        if let ([(1, id)], Relation::Above, 0) = (&linear.terms[..], linear.relation, linear.constant)
            && (self.space.values(*id).min, self.space.values(*id).max) == (0, 1)
        {
            return *id;
        }
        let truth = self.space.add(Values::range(0, 1));
        self.tie(linear, truth);
        truth
    }

    fn tie(&mut self, linear: Linear, truth: Id) {
        let negation = linear.negated();
        self.space.post(Propagator::Reified(Box::new([linear, negation]), truth));
    }

    fn reify(&mut self, term: &Term) -> Result<Id> {
        deeper(|| self.condition(term)).map(|linear| self.truth_of(linear))
    }

    /// A comparison that holds exactly when a constraint does.
    fn condition(&mut self, term: &Term) -> Result<Linear> {
        let unreifiable = || Fault::domain_error("clpfd_reifiable_expression", term);
        let is_set = |truth| Linear::new([(1, truth)], Relation::Above, 0);
        let Some((name, args)) = term.parts() else {
            let truth = self.operand(term).map_err(|_| unreifiable())?;
            return Ok(self.space.limit(truth, 0, 1).map(|()| is_set(truth))?);
        };
        let (factors, relation, constant) = match (name, args) {
            (_, [left, right]) if let Some((relation, sign)) = comparison(name) => {
                let outer = self.conditions.replace(Vec::new());
                let linear = self.sum(&[(left, sign), (right, -sign)]).and_then(|sum| self.linear(sum, relation))?;
                let mut all = std::mem::replace(&mut self.conditions, outer).unwrap_or_default();
                if all.is_empty() {
                    return Ok(linear);
                }
                all.push(self.truth_of(linear));
                return Ok(Linear::new(all.iter().map(|&id| (1, id)), Relation::Equal, all.len() as i64));
            }
            ("in" | "in_set", [variable, domain]) => {
                let (id, ranges) = (self.operand(variable)?, ranges(name, domain)?);
                let Some(values) = near(&ranges).and_then(Values::of) else {
                    return self.condition(&membership(variable, &ranges));
                };
                let truth = self.space.add(Values::range(0, 1));
                self.space.post(Propagator::Member(id, values, truth));
                return Ok(is_set(truth));
            }
            ("tuples_in", [tuples, rows]) => return self.condition(&tabulation(tuples, rows)?),
            (r"#\", [inner]) => return deeper(|| self.condition(inner)).map(|linear| linear.negated()),
            (r"#/\" | r"#\/", [_, _]) => {
                let parts = term.split(name).into_iter().map(|part| Ok((1, self.reify(part)?)));
                let terms = parts.collect::<Result<Vec<_>>>()?;
                let constant = if name == r"#\/" { 0 } else { terms.len() as i64 - 1 };
                return Ok(Linear::new(terms, Relation::Above, constant));
            }
            (r"#\", [_, _]) => ([1, 1], Relation::Equal, 1),
            ("#==>", [_, _]) => ([1, -1], Relation::AtMost, 0),
            ("#<==", [_, _]) => ([-1, 1], Relation::AtMost, 0),
            ("#<==>", [_, _]) => ([1, -1], Relation::Equal, 0),
            _ => return Err(unreifiable().into()),
        };
        let terms = factors.into_iter().zip(args).map(|(factor, arg)| Ok((factor, self.reify(arg)?)));
        Ok(Linear::new(terms.collect::<Result<Vec<_>>>()?, relation, constant))
    }

    /// Requires a constraint that could be reified. The outermost connectives need no truth values of their own.
    pub fn formula(&mut self, term: &Term) -> Result<()> {
        if let Some(("#<==>", [left, right])) = term.parts() {
            let (named, other) = if right.parts().is_none() { (right, left) } else { (left, right) };
            let (truth, linear) = (self.reify(named)?, self.condition(other)?);
            self.tie(linear, truth);
            return Ok(());
        }
        let (mut pending, mut cases) = (vec![(term, true)], Vec::new());
        while let Some((part, holds)) = pending.pop() {
            match (part.parts().unwrap_or_default(), holds) {
                ((r"#\", [inner]), _) => pending.push((inner, !holds)),
                ((r"#\/", [left, right]), true) | ((r"#/\", [left, right]), false) => {
                    pending.extend([(right, holds), (left, holds)]);
                }
                (("#==>", [left, right]), true) => pending.extend([(right, true), (left, false)]),
                (("#<==", [left, right]), true) => pending.extend([(right, false), (left, true)]),
                _ => cases.push(self.condition(part).map(|linear| if holds { linear } else { linear.negated() })?),
            }
        }
        match <[Linear; 1]>::try_from(cases) {
            Ok([only]) => self.enforce(only)?,
            Err(cases) => self.space.post(Propagator::Any(cases)),
        }
        Ok(())
    }
}
