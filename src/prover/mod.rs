//! Typed formulas, and everything that decides them. It knows nothing of Prolog or the machine.

pub(crate) mod backend;
mod budget;
pub(crate) mod functions;
pub(crate) mod induction;
mod load;
pub(crate) mod logic;
mod quantifiers;
mod ranges;
mod reasoning;
mod store;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::backend::{Backend, Method, Programs};
pub(crate) use self::budget::Budget;
use self::functions::{
    Copies, Encoding, Evaluator, Functions, Problem, Report, Settings, is_encoded_exactly, is_lazy_enough,
};
use self::logic::{Expr, Op, Traits, Value};
use self::ranges::Cases;
pub(crate) use self::reasoning::{Found, Optimum, Rule, Subset};
pub(crate) use self::store::{Store, Work};
use crate::{Atom, Fault};

/// How many milliseconds Z3 gets first when `Cases` has many combinations of values to try.
const BEFORE_CASES_MILLIS: u64 = 200;

#[derive(Clone, Default)]
pub(crate) struct Model {
    /// `None` where Z3's value can't be read. A variable that is missing may have any value.
    pub values: FxHashMap<Expr, Option<Value>>,
    /// The parameters and bodies of uninterpreted functions, if they were asked for.
    pub functions: FxHashMap<Atom, (Vec<Expr>, Expr)>,
    /// Whether it has chosen the value of a call that never returns.
    pub has_chosen_call: bool,
}

/// A model, or `None` if there is none. An undecided check is a `Fault` instead.
pub(crate) type Outcome = Option<Model>;

/// Decides lists of formulas, under a program's axioms and with its recursive functions.
pub(crate) struct Prover {
    pub backend: Backend,
    pub evaluator: Evaluator,
    pub axioms: Vec<Expr>,
    pub settings: Settings,
    /// Closed formulas that have been proved. They may have type variables.
    pub lemmas: Vec<Expr>,
    pub report: Report,
    pub copies: Copies,
    encoding: Encoding,
}

impl Default for Prover {
    fn default() -> Prover {
        Prover::new(Programs::default())
    }
}

impl Model {
    /// This model, unless other formulas could rule it out through a value that it has chosen for a call.
    fn firm(self) -> Result<Model, Fault> {
        if self.has_chosen_call {
            Err(Fault::unknown("the answer depends on a call that never returns"))
        } else {
            Ok(self)
        }
    }

    /// A variable's value as an expression, if it can be written down.
    pub fn expr(&self, variable: &Expr) -> Option<Expr> {
        (!variable.has(Traits::INFINITE)).then_some(())?;
        let value = self.values.get(variable).cloned().unwrap_or_else(|| Some(Value::simplest(variable.sort())))?;
        Some(Expr::value(value, variable.sort()))
    }
}

impl Prover {
    pub fn new(programs: Programs) -> Prover {
        let (backend, evaluator) = (Backend::new(programs), Evaluator::new(Arc::default()));
        let (axioms, settings, lemmas, report, copies, encoding) = Default::default();
        Prover { backend, evaluator, axioms, settings, lemmas, report, copies, encoding }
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

    pub fn decide(&mut self, formulas: &[Expr], budget: &Budget) -> Result<Outcome, Fault> {
        self.decide_all(formulas, budget)?.map(Model::firm).transpose()
    }

    /// Like `decide`, for formulas that include all that is said of calls that never return. A model may choose their values.
    pub fn decide_all(&mut self, formulas: &[Expr], budget: &Budget) -> Result<Outcome, Fault> {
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

    /// Decides formulas in which a quantifier encloses a recursive call only if there is no other way. `proved` holds
    /// closed formulas that may help as lemmas.
    fn solve(
        &mut self,
        formulas: &[Expr],
        proved: &[Expr],
        settings: Settings,
        budget: &Budget,
    ) -> Result<Outcome, Fault> {
        let functions = self.functions();
        let lemmas = self
            .lemmas
            .iter()
            .flat_map(|lemma| functions.instances_for(lemma, &functions.without_copies(&Expr::all(formulas.to_vec()))));
        let axioms = formulas.iter().filter(|formula| formula.has(Traits::BINDER) && formula.variables().is_empty());
        let mut lemmas: Vec<Expr> = lemmas.chain(proved.iter().cloned()).collect();
        let for_lambdas: Vec<Expr> =
            lemmas.iter().chain(axioms).flat_map(|lemma| self.copies.for_lambdas(lemma)).collect();
        lemmas = lemmas.iter().chain(&for_lambdas).map(|lemma| self.copies.first_order(lemma, &functions)).collect();
        let is_infinite =
            |formula: &Expr| formula.has(Traits::INFINITE) || formula.callees().any(|id| functions.meets_codata(id));
        if !formulas.iter().any(is_infinite) {
            lemmas.retain(|lemma| !is_infinite(lemma));
            return self.solve_finite(formulas, &lemmas, &settings, budget);
        }
        let is_exact = is_encoded_exactly(formulas, &functions)?;
        lemmas.retain(|lemma| {
            let lemma = std::slice::from_ref(lemma);
            is_encoded_exactly(lemma, &functions).is_ok()
                && is_lazy_enough(lemma, &functions, &mut self.backend, budget)
        });
        let encoded = self.encoding.encode_all(&[formulas, &lemmas].concat(), &functions);
        let encoded: Vec<Expr> = encoded.iter().map(|formula| self.evaluator.simplify(formula, true, budget)).collect();
        let (encoded, lemmas) = encoded.split_at(formulas.len());
        let Some(mut model) = self.solve_finite(encoded, lemmas, &settings, budget)? else {
            let is_evaluated = !encoded.iter().any(|formula| formula.has(Traits::CALL));
            let is_sure = is_evaluated || is_lazy_enough(formulas, &functions, &mut self.backend, budget);
            return if is_sure {
                Ok(None)
            } else {
                Err(Fault::unknown("a definition of infinite values is not known to be productive"))
            };
        };
        let original: FxHashSet<Expr> = formulas.iter().flat_map(Expr::variables).collect();
        model.values.retain(|variable, _| original.contains(variable));
        if is_exact { Ok(Some(model)) } else { Err(Fault::unknown("it is not known which infinite values are equal")) }
    }

    fn solve_finite(
        &mut self,
        formulas: &[Expr],
        lemmas: &[Expr],
        settings: &Settings,
        budget: &Budget,
    ) -> Result<Outcome, Fault> {
        let functions = &self.functions();
        if functions.reached_from(formulas).iter().any(|&id| functions.is_recursive(id)) {
            return Problem { formulas, functions, settings, lemmas, report: &self.report }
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
