//! What the prover can ask of a solver.

use super::{Result, Tactic};
use crate::Rational;
use crate::prover::logic::{Expr, Op, Traits, Value};
use crate::prover::{Budget, Model, Outcome};

/// How a session decides its assertions.
#[derive(Clone)]
pub(crate) enum Method {
    /// Cheap to check again, and gives cores. Every solver has this one.
    Incremental,
    /// Starts afresh at each check.
    Tactic(Tactic),
    /// For [Horn clauses](Expr::horn_clause). Every predicate keeps its own invariant.
    Horn(HornEngine),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum HornEngine {
    Spacer,
    /// Spacer with global guidance, which Z3 4.8 lacks.
    Guided,
    /// Bounded model checking, which finds proofs and no invariants.
    Bounded,
}

impl HornEngine {
    /// The parameters for Z3's `horn` tactic.
    pub(super) fn settings(self) -> Vec<(&'static str, &'static str)> {
        let off = ["xform.slice", "xform.inline_linear", "xform.inline_eager"].map(|name| (name, "false"));
        let engine = ("engine", if self == HornEngine::Bounded { "bmc" } else { "spacer" });
        off.into_iter()
            .chain([engine])
            .chain((self == HornEngine::Guided).then_some(("spacer.global", "true")))
            .collect()
    }
}

/// A solver with a stack of assertions. Each step ends as `unknown` once its budget is spent.
///
/// Only Z3 offers `transform`, `minimum` and the methods other than [`Method::Incremental`]. Another solver gives an
/// error that names what it lacks.
pub(crate) trait Session {
    fn assert(&mut self, formulas: &[Expr], budget: &Budget) -> Result<()>;

    fn push(&mut self, budget: &Budget) -> Result<()>;

    fn pop(&mut self, levels: usize, budget: &Budget) -> Result<()>;

    /// Whether the assertions have a model in which the assumptions hold. Each is a Boolean variable or its negation.
    fn check(&mut self, assumptions: &[Expr], budget: &Budget) -> Result<bool>;

    /// The positions of the assumptions that the last check needed to find no model.
    fn core(&mut self, assumptions: &[Expr], budget: &Budget) -> Result<Vec<usize>>;

    /// The values of expressions in the model of the last check, where they can be read.
    fn values(&mut self, exprs: &[Expr], budget: &Budget) -> Result<Vec<Option<Value>>>;

    /// The last model's definition of an uninterpreted function, given a call of it on fresh variables. Returns the
    /// call itself if the model leaves the function open, and `None` if the definition can't be read.
    fn interpretation(&mut self, call: &Expr, budget: &Budget) -> Result<Option<Expr>>;

    /// What a tactic makes of the assertions, if that can be read.
    fn transform(&mut self, tactic: &Tactic, budget: &Budget) -> Result<Option<Expr>>;

    /// The solver's claim about the least value of a term, as the factors of infinity, one and an infinitesimal.
    fn minimum(&mut self, term: &Expr, budget: &Budget) -> Result<Option<[Rational; 3]>>;

    /// Whether the solver was stopped or has ended, so that its assertions are lost.
    fn is_lost(&self) -> bool;

    fn value(&mut self, expr: &Expr, budget: &Budget) -> Result<Option<Value>> {
        Ok(self.values(std::slice::from_ref(expr), budget)?.pop().flatten())
    }

    /// The model's values for the variables of some formulas.
    fn model(&mut self, formulas: &[Expr], budget: &Budget) -> Result<Model> {
        let variables: indexmap::IndexSet<Expr, rustc_hash::FxBuildHasher> =
            formulas.iter().flat_map(Expr::variables).collect();
        let variables: Vec<Expr> = variables.into_iter().collect();
        let values = self.values(&variables, budget)?;
        Ok(Model { values: variables.into_iter().zip(values).collect(), ..Model::default() })
    }

    /// Adds a formula's uninterpreted functions to a model. One that can't be read is given as a call of itself.
    fn interpret_functions(&mut self, formula: &Expr, model: &mut Model, budget: &Budget) -> Result<()> {
        for part in formula.parts_with(Traits::SHARED) {
            if let Op::Uninterpreted(name) = *part.op()
                && !model.functions.contains_key(&name)
            {
                let parameters: Vec<Expr> = part.args().iter().map(|arg| Expr::fresh(arg.sort())).collect();
                let call = Expr::raw(part.op().clone(), parameters.clone(), part.sort());
                match self.interpretation(&call, budget)? {
                    Some(body) if body == call => {}
                    body => _ = model.functions.insert(name, (parameters, body.unwrap_or(call))),
                }
            }
        }
        Ok(())
    }

    /// Checks, and reads a model for the variables of `shown`.
    fn outcome(&mut self, shown: &[Expr], with_functions: bool, budget: &Budget) -> Result<Outcome> {
        if !self.check(&[], budget)? {
            return Ok(None);
        }
        let mut model = self.model(shown, budget)?;
        for formula in shown.iter().filter(|_| with_functions) {
            self.interpret_functions(formula, &mut model, budget)?;
        }
        Ok(Some(model))
    }
}
