//! A conjunction of constraints, kept so that Z3 is seldom needed.
//!
//! Equations are solved and substituted, bounds are merged, and a model of the rest is kept. A fact that the model
//! can't be made to satisfy is doubtful until the prover has decided it, along with the facts that it is linked to.

mod bounds;
mod cells;
mod model;
mod plane;

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use self::bounds::Bound;
use self::cells::looked_up;
use super::backend::MAX_DEPTH;
use super::logic::{Expr, Name, Op, Traits, Value};
use super::{Budget, Prover};
use crate::Fault;
use crate::term::deeper;

/// An equation beyond this depth or width stays a fact instead of being solved, so that substitution can't blow up.
const MAX_VALUE_DEPTH: usize = 16;
const MAX_VALUE_WIDTH: usize = 64;
/// How many of a variable's facts are searched for a duplicate of a new fact.
const MAX_SEARCHED: usize = 256;

/// Facts are numbered in the order they are added, so a range of ids selects those added since some point.
pub(crate) type FactId = u64;

#[derive(Clone, Default)]
struct Variable {
    solution: Option<Expr>,
    /// Indexed by `LOWER` and `UPPER`.
    bounds: [Option<Bound>; 2],
    facts: im::OrdSet<FactId>,
    /// The value in the model. `None` means the sort's simplest value, and `Some(None)` one that could not be read from
    /// Z3.
    value: Option<Option<Value>>,
}

#[derive(Clone)]
struct Fact {
    formula: Expr,
    variables: Rc<[Expr]>,
}

/// The constraints of one branch. Cloning takes constant time, so backtracking just restores a copy.
#[derive(Clone, Default)]
pub(crate) struct Store {
    variables: im::OrdMap<Name, Rc<Variable>>,
    facts: im::OrdMap<FactId, Fact>,
    /// The facts that use something a model interprets globally, such as an uninterpreted function. They must be
    /// decided together even if they share no variable.
    shared: im::OrdSet<FactId>,
    doubtful: im::OrdSet<FactId>,
    pub next: FactId,
    /// Turns the shortcuts off, so that each constraint goes to Z3 as it is.
    pub is_literal: bool,
}

/// What adding a constraint needs.
pub(crate) struct Work<'w> {
    pub prover: &'w mut Prover,
    pub budget: Budget,
    /// The variable to solve for, where there is a choice.
    pub preferred: Option<Name>,
    /// The variables that have been solved.
    pub solved: Vec<Expr>,
}

impl<'w> Work<'w> {
    pub fn new(prover: &'w mut Prover, budget: &Budget) -> Work<'w> {
        Work { prover, budget: budget.clone(), preferred: None, solved: Vec::new() }
    }
}

impl Store {
    fn get(&self, variable: &Expr) -> Option<&Variable> {
        self.variables.get(&variable.name()?).map(Rc::as_ref)
    }

    fn entry(&mut self, variable: &Expr) -> &mut Variable {
        Rc::make_mut(self.variables.entry(variable.name().expect("it is a variable")).or_default())
    }

    /// The expression with each solved variable replaced, and known cells of arrays read.
    pub fn normalise(&mut self, expr: &Expr) -> Expr {
        if self.is_literal {
            return expr.clone();
        }
        expr.rewrite(Traits::VARIABLE, &mut |part| {
            let Some(old) = self.get(&part).and_then(|entry| entry.solution.clone()) else { return looked_up(part) };
            let new = deeper(|| self.normalise(&old));
            if new != old {
                self.entry(&part).solution = Some(new.clone());
            }
            new
        })
    }

    /// Adds a formula. Returns false if that plainly leaves no solution.
    pub fn assume(&mut self, formula: &Expr, work: &mut Work) -> Result<bool, Fault> {
        if self.is_literal {
            let id = self.record(formula, work);
            self.doubtful.insert(id);
            return Ok(true);
        }
        let (first, mut pending) = (self.next, vec![formula.clone()]);
        while let Some(mut part) = pending.pop() {
            if *part.op() != Op::And {
                part = work.prover.evaluator.simplify(&self.normalise(&part), false, &work.budget).exposed();
            }
            match part.op() {
                Op::Value(truth) if *truth == Value::Bool(true) => {}
                Op::Value(_) => return Ok(false),
                Op::And => pending.extend(part.args().iter().rev().cloned()),
                Op::Exists => pending.push(part.opened().1),
                _ if part.depth() > MAX_DEPTH => {
                    return Err(Fault::message(
                        "nesting_error",
                        format!("the constraint nests more than {MAX_DEPTH} deep"),
                    ));
                }
                _ => match self.solution(&part, work.preferred) {
                    Some((variable, value)) => self.solve(variable, value, &mut pending, work),
                    None if self.bound(&part, &mut pending, work) || self.has(&part) => {}
                    None => _ = self.record(&part, work),
                },
            }
        }
        for (id, fact) in self.facts.range(first..).map(|(&id, fact)| (id, fact.formula.clone())).collect::<Vec<_>>() {
            if !self.holds(&fact, work) {
                self.doubtful.insert(id);
            }
        }
        self.repair(first, work);
        Ok(true)
    }

    /// A variable that an equation defines, and its value. Unless one is `preferred`, picks a variable without facts,
    /// since then none has to be rewritten.
    fn solution(&self, equation: &Expr, preferred: Option<Name>) -> Option<(Expr, Expr)> {
        let candidates = match (equation.op(), equation.args()) {
            (Op::Var(_), _) => std::slice::from_ref(equation),
            (Op::Compare(super::logic::Relation::Equal), [sum]) if matches!(sum.op(), Op::Sum(_)) => sum.args(),
            (Op::Not | Op::Equal | Op::Compare(super::logic::Relation::Equal), args) => args,
            _ => return None,
        };
        let is_small = candidates.len() <= MAX_VALUE_WIDTH && equation.depth() <= MAX_VALUE_DEPTH;
        if !is_small || equation.has(Traits::CALL | Traits::SHARED | Traits::BINDER) {
            return None;
        }
        let mut candidates: Vec<&Expr> = candidates.iter().filter(|candidate| candidate.name().is_some()).collect();
        let is_unused = |variable: &Expr| self.get(variable).is_none_or(|entry| entry.facts.is_empty());
        candidates.sort_by_key(|variable| (variable.name() == preferred, is_unused(variable), variable.name()));
        candidates.into_iter().rev().find_map(|variable| Some((variable.clone(), equation.solved_for(variable)?)))
    }

    fn solve(&mut self, variable: Expr, value: Expr, pending: &mut Vec<Expr>, work: &mut Work) {
        let old = std::mem::replace(self.entry(&variable), Variable { solution: Some(value), ..Variable::default() });
        pending.extend(old.facts.iter().rev().filter_map(|&id| self.remove(id)));
        work.solved.push(variable);
    }

    fn has(&self, fact: &Expr) -> bool {
        let first = fact.parts_with(Traits::VARIABLE).find_map(|part| self.get(part));
        first.is_some_and(|entry| entry.facts.iter().rev().take(MAX_SEARCHED).any(|id| self.facts[id].formula == *fact))
    }

    fn is_shared(fact: &Expr, prover: &Prover) -> bool {
        let functions = prover.evaluator.functions();
        fact.has(Traits::SHARED | Traits::CALL) && (!functions.is_pure(fact) || functions.may_loop(fact))
    }

    fn record(&mut self, fact: &Expr, work: &Work) -> FactId {
        let id = self.next;
        self.next += 1;
        let variables: Rc<[Expr]> = fact.variables().into_iter().collect();
        variables.iter().for_each(|variable| _ = self.entry(variable).facts.insert(id));
        self.facts.insert(id, Fact { formula: fact.clone(), variables });
        if Store::is_shared(fact, work.prover) {
            self.shared.insert(id);
        }
        id
    }

    fn remove(&mut self, id: FactId) -> Option<Expr> {
        let fact = self.facts.remove(&id)?;
        fact.variables.iter().for_each(|variable| _ = self.entry(variable).facts.remove(&id));
        self.shared.remove(&id);
        self.doubtful.remove(&id);
        Some(fact.formula)
    }

    /// The facts that are linked to some normalised expressions or facts, oldest first.
    fn linked(&self, roots: &[Expr], seeds: &[FactId], prover: &Prover) -> Vec<FactId> {
        if self.is_literal {
            return self.facts.keys().copied().collect();
        }
        let mut variables: IndexSet<Expr, FxBuildHasher> = roots.iter().flat_map(Expr::variables).collect();
        let (mut found, mut pending, mut next) = (FxHashSet::default(), seeds.to_vec(), 0);
        let mut has_shared = roots.iter().any(|root| Store::is_shared(root, prover));
        pending.extend(self.shared.iter().filter(|_| has_shared));
        loop {
            while let Some(id) = pending.pop() {
                if found.insert(id) {
                    variables.extend(self.facts[&id].variables.iter().cloned());
                    if self.shared.contains(&id) && !std::mem::replace(&mut has_shared, true) {
                        pending.extend(&self.shared);
                    }
                }
            }
            let Some(variable) = variables.get_index(next) else { break };
            pending.extend(
                self.get(variable).into_iter().flat_map(|entry| &entry.facts).filter(|id| !found.contains(*id)),
            );
            next += 1;
        }
        let mut found: Vec<FactId> = found.into_iter().collect();
        found.sort_unstable();
        found
    }

    /// All that the store says about some normalised expressions.
    pub fn about(&self, roots: &[Expr], prover: &Prover) -> Vec<Expr> {
        self.linked(roots, &[], prover).iter().map(|id| self.facts[id].formula.clone()).collect()
    }

    /// The facts that use something a model interprets globally, such as an uninterpreted function.
    pub fn shared_facts(&self) -> impl Iterator<Item = &Expr> {
        self.shared.iter().map(|id| &self.facts[id].formula)
    }

    pub fn is_settled(&self) -> bool {
        self.doubtful.is_empty()
    }

    /// Whether a fact from `first` on is doubtful and calls a function.
    pub fn doubts_a_call(&self, first: FactId) -> bool {
        self.doubtful.range(first..).any(|id| self.facts[id].formula.has(Traits::CALL))
    }

    /// Decides the doubtful facts from `first` on. An undecided group gives `unknown` only if no other is refuted.
    pub fn settle(&mut self, mut first: FactId, prover: &mut Prover, budget: &Budget) -> Result<bool, Fault> {
        let (mut undecided, mut skipped) = (None, FxHashSet::default());
        while let Some(&id) = self.doubtful.range(first..).find(|id| !skipped.contains(*id)) {
            let ids = self.linked(&[], &[id], prover);
            let facts: Vec<Expr> = ids.iter().map(|id| self.facts[id].formula.clone()).collect();
            // One hard part must not use up the time that would refute another.
            let is_last = self.doubtful.range(id..).all(|other| ids.binary_search(other).is_ok());
            let budget = &budget.at_most(budget.left() / if is_last { 1 } else { 2 });
            let outcome = match self.is_literal
                && !facts.iter().any(|fact| fact.has(Traits::CALL | Traits::BINDER | Traits::SHARED))
            {
                true => prover.backend.check_incrementally(&facts, &[], false, budget),
                false => prover.decide_all(&facts, budget),
            };
            match outcome {
                Ok(None) => return Ok(false),
                Ok(Some(model)) => {
                    model.values.into_iter().for_each(|(variable, value)| self.set_value(&variable, value));
                    self.doubtful
                        .clone()
                        .iter()
                        .filter(|id| ids.binary_search(id).is_ok())
                        .for_each(|id| _ = self.doubtful.remove(id));
                }
                Err(fault) if fault.as_unknown().is_some() => {
                    undecided.get_or_insert(fault);
                    skipped.extend(ids);
                }
                Err(fault) => return Err(fault),
            }
            first = id;
        }
        undecided.map_or(Ok(true), Err)
    }

    /// This store with one more formula, decided, or `None` if that has no solution.
    pub fn with(&self, formula: &Expr, prover: &mut Prover, budget: &Budget) -> Result<Option<Store>, Fault> {
        let mut store = self.clone();
        let holds = store.assume(formula, &mut Work::new(prover, budget))? && store.settle(0, prover, budget)?;
        Ok(holds.then_some(store))
    }

    /// False only if a formula has no solution in the store. The model and the bounds often tell at once.
    pub fn admits(&mut self, formula: &Expr, prover: &mut Prover, budget: &Budget) -> Result<bool, Fault> {
        let formula = self.normalise(formula);
        if self.is_beyond_bounds(&formula) {
            return Ok(false);
        }
        Ok(self.holds(&formula, &mut Work::new(prover, budget)) || self.with(&formula, prover, budget)?.is_some())
    }

    pub fn entails(&self, formula: &Expr, prover: &mut Prover, budget: &Budget) -> Result<bool, Fault> {
        self.with(&!formula, prover, budget).map(|counterexample| counterexample.is_none())
    }
}
