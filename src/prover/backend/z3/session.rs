//! One of Z3's solvers, spoken to in expressions.

use std::collections::hash_map::Entry;

use super::Translator;
use super::ffi::{self, Setting};
use crate::prover::logic::{Expr, Op, Traits, Value};
use crate::prover::{Model, Outcome};
use crate::{Fault, Term};

type Result<T> = std::result::Result<T, Fault>;

/// Must be used with the translator that made it.
pub(crate) struct Session {
    pub(super) solver: ffi::Solver,
    model: Option<ffi::Model>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum HornEngine {
    Spacer,
    /// Spacer with global guidance, which Z3 4.8 lacks.
    Guided,
    /// Bounded model checking, which finds proofs and no invariants.
    Bounded,
}

impl Translator {
    /// A session that is cheap to check again, and that gives cores.
    pub fn session(&self) -> Result<Session> {
        Ok(Session { solver: self.z3.incremental_solver()?, model: None })
    }

    pub fn session_with(&self, tactic: &Term) -> Result<Session> {
        Ok(Session { solver: self.z3.tactic_solver(&self.tactic(tactic)?, &[])?, model: None })
    }

    /// A session for Horn clauses, in which every predicate keeps its own invariant.
    pub fn horn_session(&self, engine: HornEngine) -> Result<Session> {
        let off = ["xform.slice", "xform.inline_linear", "xform.inline_eager"].map(|name| (name, Setting::Flag(false)));
        let name = ("engine", Setting::Word(if engine == HornEngine::Bounded { "bmc" } else { "spacer" }));
        let guidance = (engine == HornEngine::Guided).then_some(("spacer.global", Setting::Flag(true)));
        let settings: Vec<_> = off.into_iter().chain([name]).chain(guidance).collect();
        Ok(Session { solver: self.z3.tactic_solver(&self.z3.tactic("horn")?, &settings)?, model: None })
    }

    fn tactic(&self, term: &Term) -> Result<ffi::Tactic> {
        let mut each = term.children().iter().map(|inner| crate::term::deeper(|| self.tactic(inner)));
        let mut first = || each.next().unwrap_or_else(|| Err(Fault::domain_error("tactic", term)));
        match term.parts() {
            Some((name, [])) => {
                self.z3.tactic(name).or_else(|fault| self.z3.tactic(&name.replace('_', "-")).or(Err(fault)))
            }
            Some(("then" | "and_then", _)) => {
                first().and_then(|first| each.try_fold(first, |all, next| all.then(&next?)))
            }
            Some(("or_else", _)) => first().and_then(|first| each.try_fold(first, |all, next| all.or_else(&next?))),
            Some(("repeat", [_])) => first()?.repeated(),
            Some(("try_for", [_, millis])) if let Some(Ok(millis)) = millis.as_i64().map(u32::try_from) => {
                first()?.limited(millis)
            }
            _ => Err(Fault::domain_error("tactic", term)),
        }
    }

    /// What a tactic makes of a formula, if that can be read back.
    pub fn transform(&mut self, tactic: &Term, formula: &Expr) -> Result<Option<Expr>> {
        let cases = self.tactic(tactic)?.transform(&self.lower(formula)?)?;
        let mut case = |parts: &Vec<ffi::Ast>| parts.iter().map(|part| self.lift(part)).collect::<Option<Vec<_>>>();
        Ok(cases.iter().map(|parts| case(parts).map(Expr::all)).collect::<Option<Vec<_>>>().map(Expr::any))
    }

    /// Z3's claim about the least value of a term, as the factors of infinity, one and an infinitesimal.
    pub fn minimum(&mut self, facts: &[Expr], term: &Expr) -> Result<Option<[crate::Rational; 3]>> {
        let (facts, term) = (self.lower_all(facts)?, self.lower(term)?);
        let factors = self.z3.minimum(&facts, &term)?.unwrap_or_default();
        let factors: Vec<_> = factors.iter().filter_map(|factor| self.lift(factor)?.as_rational()).collect();
        Ok(factors.try_into().ok())
    }
}

impl Session {
    pub fn assert(&self, z3: &mut Translator, formula: &Expr) -> Result<()> {
        self.solver.assert(&z3.lower(formula)?)
    }

    /// This session, with the formulas asserted.
    pub fn holding(self, z3: &mut Translator, formulas: &[Expr]) -> Result<Session> {
        formulas.iter().try_for_each(|formula| self.assert(z3, formula)).map(|()| self)
    }

    /// Asserts a Horn clause in just the form that Spacer expects, with all its variables universal.
    pub fn assert_rule(&self, z3: &mut Translator, premise: &Expr, conclusion: &Expr) -> Result<()> {
        let variables: Vec<Expr> = premise.variables().union(&conclusion.variables()).cloned().collect();
        let (variables, sides) = (z3.lower_all(&variables)?, z3.lower_all(&[premise.clone(), conclusion.clone()])?);
        let rule = z3.core("=>", &sides)?;
        self.solver.assert(&if variables.is_empty() { rule } else { z3.z3.binder(Some(true), &variables, &rule)? })
    }

    /// Whether the assertions and assumptions have a model. It is `unknown` if Z3 can't tell.
    pub fn check(&mut self, z3: &mut Translator, assumptions: &[Expr]) -> Result<bool> {
        self.model = None;
        let answer = self.solver.check(&z3.lower_all(assumptions)?)?;
        answer.map_err(|reason| Fault::unknown(format!("Z3 gave up: {}", reason.trim_matches(['(', ')']))))
    }

    /// The positions of the assumptions that the last check needed to find no model.
    pub fn core(&self, z3: &mut Translator, assumptions: &[Expr]) -> Result<Vec<usize>> {
        let core = self.solver.core()?;
        let needed: rustc_hash::FxHashSet<usize> = core.iter().map(ffi::Ast::id).collect();
        let assumptions = z3.lower_all(assumptions)?;
        Ok((0..assumptions.len()).filter(|&position| needed.contains(&assumptions[position].id())).collect())
    }

    fn evaluate(&mut self, z3: &mut Translator, expr: &Expr, complete: bool) -> Result<Option<Expr>> {
        let model = match &self.model {
            Some(model) => model,
            None => self.model.insert(self.solver.model()?),
        };
        let value = model.evaluate(&z3.lower(expr)?, complete)?;
        Ok(z3.lift(&value))
    }

    /// An expression's value in the model of the last check, if it can be read.
    pub fn value(&mut self, z3: &mut Translator, expr: &Expr) -> Result<Option<Value>> {
        Ok(self.evaluate(z3, expr, true)?.map(|value| value.to_value()))
    }

    /// What the model makes of an uninterpreted function, applied to variables that it does not know.
    pub fn interpretation(&mut self, z3: &mut Translator, application: &Expr) -> Result<Option<Expr>> {
        Ok(self.evaluate(z3, application, false)?.filter(|body| body != application))
    }

    /// The model's values for the variables of some formulas.
    pub fn model(&mut self, z3: &mut Translator, formulas: &[Expr]) -> Result<Model> {
        let mut model = Model::default();
        for variable in formulas.iter().flat_map(Expr::variables) {
            if let Entry::Vacant(entry) = model.values.entry(variable) {
                let value = self.value(z3, entry.key())?;
                entry.insert(value);
            }
        }
        Ok(model)
    }

    /// Adds a formula's uninterpreted functions to a model. One that can't be read is given as a call of itself.
    pub fn interpret_functions(&mut self, z3: &mut Translator, formula: &Expr, model: &mut Model) -> Result<()> {
        for part in formula.parts_with(Traits::SHARED) {
            if let Op::Uninterpreted(name) = *part.op()
                && !model.functions.contains_key(&name)
            {
                let parameters: Vec<Expr> = part.args().iter().map(|arg| Expr::fresh(arg.sort())).collect();
                let call = Expr::raw(part.op().clone(), parameters.clone(), part.sort());
                match self.evaluate(z3, &call, false)? {
                    Some(body) if body == call => {}
                    body => _ = model.functions.insert(name, (parameters, body.unwrap_or(call))),
                }
            }
        }
        Ok(())
    }

    pub fn outcome(&mut self, z3: &mut Translator, formulas: &[Expr], with_functions: bool) -> Result<Outcome> {
        if !self.check(z3, &[])? {
            return Ok(None);
        }
        let mut model = self.model(z3, formulas)?;
        for formula in formulas.iter().filter(|_| with_functions) {
            self.interpret_functions(z3, formula, &mut model)?;
        }
        Ok(Some(model))
    }
}
