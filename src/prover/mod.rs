//! Typed formulas, and everything that decides them. It knows nothing of Prolog or the machine.

pub(crate) mod backend;
mod budget;
pub(crate) mod functions;
pub(crate) mod induction;
mod load;
pub(crate) mod logic;
mod ranges;
mod reasoning;
mod store;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::backend::{Backend, Method, Programs, out_of_time};
pub(crate) use self::budget::Budget;
use self::functions::{Copies, Evaluator, Functions, Problem, Report, Settings};
use self::logic::{Expr, Op, Traits, Value};
use self::ranges::Cases;
pub(crate) use self::reasoning::{Found, Optimum, Rule, Subset};
pub(crate) use self::store::{Store, Work};
use crate::Strategy;
use crate::term::deeper;
use crate::{Atom, Fault};

/// How many milliseconds Z3 gets first when `Cases` has many combinations of values to try.
const BEFORE_CASES_MILLIS: u64 = 200;

#[derive(Clone, Default)]
pub(crate) struct Model {
    /// `None` where Z3's value can't be read. A variable that is missing may have any value.
    pub values: FxHashMap<Expr, Option<Value>>,
    /// The parameters and bodies of uninterpreted functions, if they were asked for.
    pub functions: FxHashMap<Atom, (Vec<Expr>, Expr)>,
}

/// A model, or `None` if there is none. An undecided check is a `Fault` instead.
pub(crate) type Outcome = Option<Model>;

/// Decides lists of formulas, under a program's axioms and with its recursive functions.
pub(crate) struct Prover {
    pub backend: Backend,
    pub evaluator: Evaluator,
    pub axioms: Vec<Expr>,
    pub settings: Settings,
    pub report: Report,
    copies: Copies,
}

impl Default for Prover {
    fn default() -> Prover {
        Prover::new(Programs::default())
    }
}

impl Model {
    /// A variable's value as an expression, if it can be written down.
    pub fn expr(&self, variable: &Expr) -> Option<Expr> {
        let value = self.values.get(variable).cloned().unwrap_or_else(|| Some(Value::simplest(variable.sort())))?;
        Some(Expr::value(value, variable.sort()))
    }
}

/// Strips quantifiers from a formula. Universal variables go into `universals`. Existential ones become free, unless
/// they are inside a universal quantifier.
fn open_quantifiers(formula: &Expr, is_inside: bool, universals: &mut Vec<Expr>) -> Expr {
    let formula = if formula.has(Traits::BINDER) { formula.exposed() } else { return formula.clone() };
    deeper(|| match formula.op() {
        Op::And | Op::Or => {
            formula.with_args(formula.args().iter().map(|part| open_quantifiers(part, is_inside, universals)).collect())
        }
        Op::Forall => {
            let (variables, body) = formula.opened();
            universals.extend(variables);
            open_quantifiers(&body, true, universals)
        }
        Op::Exists if !is_inside => open_quantifiers(&formula.opened().1, false, universals),
        _ => formula.clone(),
    })
}

impl Prover {
    pub fn new(programs: Programs) -> Prover {
        let (backend, axioms, settings) = (Backend::new(programs), Vec::new(), Settings::default());
        Prover { backend, evaluator: Evaluator::new(Arc::default()), axioms, settings, report: Report::default(), copies: Copies::default() }
    }

    pub fn functions(&self) -> Arc<Functions> {
        self.evaluator.functions().clone()
    }

    /// The names of the functions and uninterpreted sorts that a formula uses, directly or not.
    fn vocabulary(&self, formula: &Expr) -> FxHashSet<Atom> {
        let (functions, mut names) = (self.evaluator.functions(), FxHashSet::default());
        let reached = functions.reached_from(std::slice::from_ref(formula));
        names.extend(reached.iter().map(|&id| functions[id].name));
        for part in reached
            .iter()
            .map(|&id| functions.body(id))
            .chain([formula])
            .flat_map(|expr| expr.parts_with(Traits::SHARED))
        {
            names.extend(if let Op::Uninterpreted(name) = part.op() { Some(*name) } else { None });
            let sorts = part.sort().contents().into_iter().filter(|sort| sort.is_uninterpreted());
            names.extend(sorts.filter_map(|sort| Some(sort.declaration()?.name)));
        }
        names
    }

    /// The axioms that speak of something that the formulas use.
    pub fn axioms_for(&self, formulas: &[Expr]) -> Vec<Expr> {
        if self.axioms.is_empty() || !formulas.iter().any(|formula| formula.has(Traits::SHARED | Traits::CALL)) {
            return Vec::new();
        }
        let mut used: FxHashSet<Atom> = formulas.iter().flat_map(|formula| self.vocabulary(formula)).collect();
        let (mut rest, mut taken): (Vec<_>, _) =
            (self.axioms.iter().map(|axiom| (axiom, self.vocabulary(axiom))).collect(), Vec::new());
        while let Some(position) = rest.iter().position(|(_, names)| !names.is_disjoint(&used)) {
            let (axiom, names) = rest.remove(position);
            used.extend(names);
            taken.push(axiom.clone());
        }
        taken
    }

    /// The formulas and their axioms with all calls inlined, so that Z3 can take them. `None` if a call is recursive.
    pub fn for_z3(&self, formulas: &[Expr]) -> Option<Vec<Expr>> {
        let all = self.axioms_for(formulas).into_iter().chain(formulas.iter().cloned());
        all.map(|formula| Some(self.evaluator.functions().inlined(&formula)).filter(|plain| !plain.has(Traits::CALL)))
            .collect()
    }

    pub fn decide_all(&mut self, formulas: &[Expr], budget: &Budget) -> Result<Outcome, Fault> {
        self.decide(formulas, budget)
    }

    pub fn decide(&mut self, formulas: &[Expr], budget: &Budget) -> Result<Outcome, Fault> {
        match self.axioms_for(formulas) {
            axioms if axioms.is_empty() => self.decide_alone(formulas, budget),
            axioms => self.decide_alone(&[&axioms, formulas].concat(), budget),
        }
    }

    fn decide_alone(&mut self, formulas: &[Expr], budget: &Budget) -> Result<Outcome, Fault> {
        let Some(cases) = Cases::of(formulas).filter(|_| self.settings.tactic.is_none()) else {
            return self.decide_whole(formulas, budget);
        };
        let first = budget.at_most(budget.left() / 2);
        if !cases.are_few()
            && let Ok(outcome) = self.decide_whole(formulas, &first.millis(BEFORE_CASES_MILLIS))
        {
            return Ok(outcome);
        }
        cases.decide(self, &first).or_else(|_| self.decide_whole(formulas, budget))
    }

    /// Decides formulas without trying the values of their variables one by one.
    fn decide_whole(&mut self, formulas: &[Expr], budget: &Budget) -> Result<Outcome, Fault> {
        if !formulas.iter().any(|formula| formula.has(Traits::BINDER | Traits::CALL)) {
            return self.check(formulas, budget);
        }
        let (functions, mut plain, mut quantified) = (self.functions(), Vec::new(), Vec::new());
        for part in formulas.iter().flat_map(Expr::flattened) {
            let part = self.copies.first_order(&part, &functions);
            let part = if part.has(Traits::BINDER) { functions.inlined(&part) } else { part };
            let mut universals = Vec::new();
            let matrix = open_quantifiers(&part, false, &mut universals);
            if universals.is_empty() {
                plain.push(matrix);
                continue;
            }
            // A closed formula is true if its negation has no model, and that has one quantifier less.
            if matrix.variables().iter().all(|variable| universals.contains(variable)) && functions.is_pure(&matrix) {
                match deeper(|| self.decide_alone(&[!&matrix], &budget.at_most(budget.left() / 2))) {
                    Ok(None) => continue,
                    Ok(Some(_)) => return Ok(None),
                    Err(_) => {}
                }
            }
            if matrix.has(Traits::CALL) { quantified.push((universals, matrix, part)) } else { plain.push(part) }
        }
        if quantified.is_empty() {
            return self.solve(&plain, budget);
        }
        if quantified.iter().all(|(_, matrix, _)| functions.is_pure(matrix))
            && let Ok(outcome) = self.instantiate(plain.clone(), &quantified, &budget.at_most(budget.left() / 2))
        {
            return Ok(outcome);
        }
        plain.extend(quantified.into_iter().map(|entry| entry.2));
        let settings = Settings { strategy: Strategy::Unfold, ..self.settings.clone() };
        Problem { formulas: &plain, functions: &functions, settings: &settings, lemmas: &[], report: &self.report }.solve(&mut self.backend, budget)
    }

    /// Decides quantified formulas by refinement: finds a model, adds the instances that it violates, and repeats.
    fn instantiate(
        &mut self,
        mut formulas: Vec<Expr>,
        quantified: &[(Vec<Expr>, Expr, Expr)],
        budget: &Budget,
    ) -> Result<Outcome, Fault> {
        while !budget.is_spent() {
            let Some(mut model) = deeper(|| self.decide_alone(&formulas, budget))? else { return Ok(None) };
            let count = formulas.len();
            for (universals, matrix, _) in quantified {
                let free: Vec<Expr> =
                    matrix.variables().into_iter().filter(|variable| !universals.contains(variable)).collect();
                let values = |model: &Model, variables: &[Expr]| {
                    variables
                        .iter()
                        .map(|variable| model.expr(variable))
                        .collect::<Option<Vec<_>>>()
                        .ok_or_else(out_of_time)
                };
                let chosen = values(&model, &free)?;
                model.values.extend(free.iter().cloned().zip(chosen.iter().map(|value| Some(value.to_value()))));
                if let Some(violation) = deeper(|| self.decide_alone(&[!matrix.instantiate(&free, &chosen)], budget))? {
                    formulas.push(matrix.instantiate(universals, &values(&violation, universals)?));
                }
            }
            if formulas.len() == count {
                return Ok(Some(model));
            }
        }
        Err(out_of_time())
    }

    fn solve(&mut self, formulas: &[Expr], budget: &Budget) -> Result<Outcome, Fault> {
        let functions = self.functions();
        if functions.reached_from(formulas).iter().any(|&id| functions.is_recursive(id)) {
            return Problem { formulas, functions: &functions, settings: &self.settings, lemmas: &[], report: &self.report }
                .solve(&mut self.backend, budget);
        }
        self.check(&formulas.iter().map(|formula| functions.inlined(formula)).collect::<Vec<_>>(), budget)
    }

    fn check(&mut self, formulas: &[Expr], budget: &Budget) -> Result<Outcome, Fault> {
        match &self.settings.tactic {
            _ if formulas.is_empty() => Ok(Some(Model::default())),
            Some(tactic) => self.backend.check_afresh(
                Method::Tactic(tactic.clone()),
                formulas,
                formulas,
                self.settings.shows_functions,
                budget,
            ),
            None => self.backend.check(formulas, self.settings.shows_functions, budget),
        }
    }
}
