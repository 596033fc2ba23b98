//! The least value of an objective. What Z3's optimiser claims is confirmed by ordinary checks.

use dashu_base::BitTest;
use rustc_hash::FxHashSet;

use super::Result;
use crate::prover::Store;
use crate::prover::backend::{Method, Session, out_of_time};
use crate::prover::logic::{Expr, Kind, Op, Relation, Sort, Traits};
use crate::prover::{Budget, Prover};
use crate::{Fault, Integer, Rational};

/// After a step this large, in bits, an objective is suspected of having no bound.
const SUSPECT_BITS: usize = 40;
const MAX_STEP_BITS: usize = 1 << 10;

pub(crate) enum Optimum {
    Attained(Expr),
    Approached(Expr),
    Unbounded,
}

enum Least {
    Attained(Rational),
    Approached(Rational),
    Unbounded,
}

struct Search<'s> {
    store: Store,
    /// A number, or a bit-vector taken as unsigned.
    objective: Expr,
    prover: &'s mut Prover,
    budget: Budget,
}

impl Search<'_> {
    fn below(&self, bound: &Rational, relation: Relation) -> Expr {
        let (sort, name) = (self.objective.sort(), if relation == Relation::Less { "bvult" } else { "bvule" });
        let bound = Expr::number(bound.clone(), sort);
        match sort.kind() {
            Kind::Bv => Expr::builtin(name, &[], vec![self.objective.clone(), bound], Sort::BOOL),
            _ => self.objective.compared(relation, &bound),
        }
    }

    /// The objective's value in some solution of the store and a formula.
    fn reach(&mut self, formula: &Expr) -> Result<Option<Rational>> {
        let Some(mut store) = self.store.with(formula, self.prover, &self.budget)? else { return Ok(None) };
        let objective = [store.normalise(&self.objective)];
        let value =
            store.sample(&objective, self.prover, &self.budget)?.and_then(|values| values[0].as_ref()?.as_rational());
        value.map(Some).ok_or_else(|| Fault::unknown("the objective has an irrational value"))
    }

    fn is_refuted(&mut self, formula: &Expr) -> Result<bool> {
        Ok(self.store.with(formula, self.prover, &self.budget)?.is_none())
    }

    /// The facts and the objective as Z3 can take them, and whether they are linear.
    fn plain(&mut self) -> Option<(Vec<Expr>, Expr, bool)> {
        let objective = self.store.normalise(&self.objective);
        let facts = self.prover.for_z3(&self.store.about(std::slice::from_ref(&objective), self.prover))?;
        let objective = Some(self.prover.functions().inlined(&objective)).filter(|plain| !plain.has(Traits::CALL))?;
        let is_linear = !facts.iter().chain([&objective]).any(|part| part.has(Traits::NONLINEAR | Traits::BINDER));
        Some((facts, objective, is_linear))
    }

    fn ask_optimiser(&mut self) -> Result<Option<Least>> {
        let Some((facts, objective, true)) = self.plain().filter(|_| self.prover.backend.programs().is_z3()) else {
            return Ok(None);
        };
        let mut session = self.prover.backend.session(Method::Incremental);
        let factors = session.assert(&facts, &self.budget).and_then(|()| session.minimum(&objective, &self.budget))?;
        Ok(factors.map(|[infinite, value, infinitesimal]| match (infinite.is_zero(), infinitesimal.is_zero()) {
            (false, _) => Least::Unbounded,
            (true, true) => Least::Attained(value),
            (true, false) => Least::Approached(value),
        }))
    }

    /// Whether for every bound some solution lies below it.
    fn is_unbounded(&mut self) -> bool {
        let Some((facts, objective, _)) = self.plain() else { return false };
        let bound = Expr::fresh(objective.sort());
        let below = Expr::all(facts.into_iter().chain([objective.compared(Relation::Less, &bound)]));
        let others: Vec<Expr> = below.variables().into_iter().filter(|variable| *variable != bound).collect();
        let is_bounded = !Expr::exists(&others, &below);
        !below.has(Traits::SHARED) && matches!(self.prover.decide(&[is_bounded], &self.budget.millis(2_000)), Ok(None))
    }

    /// Takes steps that double until one fails, and then halves the gap.
    fn least_whole(&mut self, start: Rational) -> Result<Least> {
        let (mut best, mut step) = (start.floor(), 0);
        let mut lowest = (self.objective.sort().kind() == Kind::Bv).then_some(Integer::ZERO);
        while lowest.as_ref() != Some(&best) {
            if lowest.is_none() && step == SUSPECT_BITS {
                match self.ask_optimiser()? {
                    Some(Least::Unbounded) if self.confirms(&Least::Unbounded)? => return Ok(Least::Unbounded),
                    None if self.is_unbounded() => return Ok(Least::Unbounded),
                    _ => {}
                }
            }
            if lowest.is_none() && step == MAX_STEP_BITS || self.budget.is_spent() {
                return Err(out_of_time());
            }
            let target = lowest.as_ref().map_or_else(|| &best - (Integer::ONE << step), |lowest| (lowest + &best) >> 1);
            match self.reach(&self.below(&target.clone().into(), Relation::AtMost))? {
                Some(value) => best = value.floor(),
                None => lowest = Some(target + Integer::ONE),
            }
            step += 1;
        }
        Ok(Least::Attained(best.into()))
    }

    fn least_real(&mut self) -> Result<Least> {
        // Z3 4.8 takes a bound that is only approached for some value above it.
        if let Some(claim) = self.ask_optimiser()?
            && self.confirms(&claim)?
        {
            return Ok(claim);
        }
        if self.is_unbounded() {
            return Ok(Least::Unbounded);
        }
        let claim = self.least_by_quantifiers()?;
        self.confirms(&claim)?.then_some(claim).ok_or_else(|| Fault::unknown("Z3's optimum could not be confirmed"))
    }

    fn confirms(&mut self, claim: &Least) -> Result<bool> {
        Ok(match claim {
            Least::Unbounded => match self.plain() {
                Some((facts, objective, true)) => {
                    let far = Integer::NEG_ONE << (4 * size_in_bits(&Expr::all(facts)) + 4 * size_in_bits(&objective));
                    !self.is_refuted(&self.below(&far.into(), Relation::Less))?
                }
                _ => false,
            },
            Least::Attained(value) => {
                self.is_refuted(&self.below(value, Relation::Less))?
                    && !self.is_refuted(&self.below(value, Relation::AtMost))?
            }
            Least::Approached(value) => {
                let near = value + Rational::from_parts(Integer::ONE, dashu_int::UBig::ONE << 64);
                self.is_refuted(&self.below(value, Relation::AtMost))?
                    && !self.is_refuted(&self.below(&near, Relation::Less))?
            }
        })
    }

    /// Finds the infimum with quantified formulas: a lower bound that a solution attains, or else the greatest one.
    fn least_by_quantifiers(&mut self) -> Result<Least> {
        let failure = || Fault::unknown("no rational optimum was found");
        let (facts, objective, _) = self.plain().ok_or_else(failure)?;
        let (facts, least, above) = (Expr::all(facts), Expr::fresh(Sort::REAL), Expr::fresh(Sort::REAL));
        let is_beaten = |bound: &Expr| {
            let better = Expr::all([facts.clone(), objective.compared(Relation::Less, bound)]);
            let others: Vec<Expr> = better.variables().into_iter().filter(|variable| variable != bound).collect();
            Expr::exists(&others, &better)
        };
        let is_met = Expr::all([facts.clone(), least.equals(&objective)]);
        let is_higher_bound = Expr::all([least.compared(Relation::Less, &above), !is_beaten(&above)]);
        let is_approached = !Expr::exists(std::slice::from_ref(&above), &is_higher_bound);
        for (condition, kind) in [(is_met, Least::Attained as fn(_) -> _), (is_approached, Least::Approached)] {
            if let Some(model) = self.prover.decide(&[condition, !is_beaten(&least)], &self.budget)? {
                return model.expr(&least).and_then(|value| value.as_rational()).map(kind).ok_or_else(failure);
            }
        }
        Err(failure())
    }
}

/// A measure of a linear problem. By Cramer's rule, a least value that exists has at most four times as many bits.
fn size_in_bits(whole: &Expr) -> usize {
    let bits = |number: &Rational| number.numerator().bit_len() + number.denominator().bit_len();
    let (mut pending, mut seen, mut size) = (vec![whole], FxHashSet::default(), 0);
    while let Some(part) = pending.pop() {
        if seen.insert(part) {
            let factors = if let Op::Sum(factors) = part.op() { factors.iter().map(bits).sum() } else { 0 };
            size += 4 + factors + part.as_rational().as_ref().map_or(0, bits) + part.sort().width(0);
            pending.extend(part.args());
        }
    }
    size
}

/// Reverses the order of values if `is_greatest`, so that maximising becomes minimising. It is its own inverse.
fn flipped(expr: &Expr, is_greatest: bool) -> Expr {
    match expr.sort().kind() {
        _ if !is_greatest => expr.clone(),
        Kind::Bv => Expr::builtin("bvnot", &[], vec![expr.clone()], expr.sort()),
        _ => expr.times(-1),
    }
}

impl Prover {
    /// The best value of an objective in a store that has a solution.
    pub fn optimum_in(
        &mut self,
        store: Store,
        objective: &Expr,
        is_greatest: bool,
        budget: &Budget,
    ) -> Result<Optimum> {
        let sort = objective.sort();
        if !sort.is_arithmetic() && sort.kind() != Kind::Bv {
            return Err(Fault::message("sort_error", format!("an objective must be int, real or bv, not {sort}")));
        }
        let mut search =
            Search { store, objective: flipped(objective, is_greatest), prover: self, budget: budget.clone() };
        let least = match sort == Sort::REAL {
            true => search.least_real(),
            false => {
                search.reach(&Expr::truth(true))?.ok_or_else(out_of_time).and_then(|start| search.least_whole(start))
            }
        };
        let best = |value| flipped(&Expr::number(value, sort), is_greatest);
        Ok(match least? {
            Least::Attained(value) => Optimum::Attained(best(value)),
            Least::Approached(value) => Optimum::Approached(best(value)),
            Least::Unbounded => Optimum::Unbounded,
        })
    }

    /// Like `optimum_in`, under a list of formulas. `None` if they have no model.
    pub fn optimum(
        &mut self,
        formulas: &[Expr],
        objective: &Expr,
        is_greatest: bool,
        budget: &Budget,
    ) -> Result<Option<Optimum>> {
        let store = Store::default().with(&Expr::all(formulas.iter().cloned()), self, budget)?;
        store.map(|store| self.optimum_in(store, objective, is_greatest, budget)).transpose()
    }
}
