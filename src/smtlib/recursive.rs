//! Runs a script that defines recursive functions.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::reader::Sexp;
use super::scope::{Binding, Definition, Scope};
use super::terms::Terms;
use super::{Result, print};
use crate::domains::smt::functions::{Admission, admission};
use crate::domains::smt::logic::{Expr, FunctionId, Op, Sort, Value};
use crate::domains::smt::{Budget, Model, Outcome, Prover, optimum};
use crate::{Fault, Strategy};

/// The most levels that one command may open.
const MAX_LEVELS: u32 = 1 << 16;

#[derive(Clone, Default)]
struct Level {
    scope: Scope,
    /// With their names.
    assertions: im::Vector<(Expr, Option<String>)>,
    /// What to call each, its term, and whether to maximise it.
    objectives: im::Vector<(String, Expr, bool)>,
    /// Whether something valid could not be read, so that a model might not be one.
    is_incomplete: bool,
}

/// What the last check found, with the assumptions that it made.
enum Found {
    Model(Model, Vec<Expr>),
    Conflict(Vec<(Expr, String)>),
    Unknown(String),
}

#[derive(Default)]
pub(super) struct Recursive {
    prover: Prover,
    level: Level,
    outer: Vec<Level>,
    found: Option<Found>,
    admissions: FxHashMap<FunctionId, Admission>,
    pub warnings: Vec<String>,
}

fn attribute<'a>(attributes: &'a [Sexp], keyword: &str) -> Option<&'a Sexp> {
    attributes.windows(2).find(|pair| pair[0].word() == Some(keyword)).map(|pair| &pair[1])
}

impl Recursive {
    pub fn new(strategy: Strategy) -> Recursive {
        let mut script = Recursive::default();
        (script.prover.settings.strategy, script.prover.settings.shows_functions) = (strategy, true);
        script
    }

    pub fn note_gap(&mut self) {
        self.level.is_incomplete = true;
    }

    /// Runs a command, which has no effect if it fails.
    pub fn run(&mut self, command: &Sexp, budget: &Budget) -> Result<String> {
        let before = self.level.clone();
        self.command(command, budget).inspect_err(|_| self.level = before)
    }

    fn term(&mut self, sexp: &Sexp, sort: Option<Sort>) -> Result<Expr> {
        let mut terms = Terms::new(&mut self.level.scope, self.prover.evaluator.functions());
        if let Some(sort) = sort { terms.term_of(sexp, sort) } else { terms.term(sexp) }
    }

    fn command(&mut self, command: &Sexp, budget: &Budget) -> Result<String> {
        let (name, args) = command.form().unwrap_or_default();
        match (name, args) {
            ("check-sat", []) => Ok(self.check(Vec::new(), budget)),
            ("check-sat-assuming", [literals]) => {
                let literal = |literal: &Sexp| Ok((self.term(literal, Some(Sort::BOOL))?, literal.to_string()));
                let literals = literals.list()?.iter().map(literal).collect::<Result<_>>()?;
                Ok(self.check(literals, budget))
            }
            ("get-model", []) => self.model(command),
            ("get-value", [terms]) => {
                let pair = |term: &Sexp| {
                    Ok(format!("({term} {})", self.term(term, None).and_then(|own| self.value(&own, term, budget))?))
                };
                Ok(format!("({})", terms.list()?.iter().map(pair).collect::<Result<Vec<_>>>()?.join("\n ")))
            }
            ("eval", [term]) => self.term(term, None).and_then(|own| self.value(&own, term, budget)),
            ("get-objectives", []) => {
                let objectives = self.level.objectives.clone();
                let line = |(name, term, _): (String, Expr, bool)| {
                    Ok(format!(" ({name} {})\n", self.value(&term, command, budget)?))
                };
                Ok(format!("(objectives\n{})", objectives.into_iter().map(line).collect::<Result<String>>()?))
            }
            ("get-unsat-core" | "get-unsat-assumptions", []) => self.core(name == "get-unsat-core", command, budget),
            ("get-info", [keyword]) => Ok(match (keyword.word(), &self.found) {
                (Some(":reason-unknown"), Some(Found::Unknown(reason))) => {
                    format!("(:reason-unknown {})", print::quoted(reason))
                }
                (Some(":assertion-stack-levels"), _) => format!("(:assertion-stack-levels {})", self.outer.len()),
                _ => "unsupported".into(),
            }),
            ("get-assertions" | "get-assignment" | "get-proof", []) | ("get-option", [_]) => Ok("unsupported".into()),
            ("set-logic", [_]) | ("set-option", [_, ..]) => Ok(String::new()),
            _ => self.change(name, args, command).map(|()| (self.found = None, String::new()).1),
        }
    }

    fn change(&mut self, name: &str, args: &[Sexp], command: &Sexp) -> Result<()> {
        let (functions, scope) = (self.prover.functions(), &mut self.level.scope);
        let count = || args.first().map_or(Ok(1), Sexp::numeral);
        match (name, args) {
            ("declare-sort", [name, arity @ ..]) => {
                _ = scope.declare_sort(name, arity.first().map_or(Ok(0), Sexp::numeral)? as usize)?
            }
            ("define-sort", [name, variables, sort]) => scope.define_sort(name, variables, sort)?,
            ("declare-const", [name, sort]) => scope.declare_function(name, &[], sort)?,
            ("declare-fun", [name, parameters, sort]) => scope.declare_function(name, parameters.list()?, sort)?,
            ("declare-datatype", [name, body]) => scope.declare_datatypes(&[(name, body)])?,
            ("declare-datatypes", [names, bodies]) if names.list()?.len() == bodies.list()?.len() => {
                let names = names
                    .list()?
                    .iter()
                    .map(|name| name.list()?.first().ok_or_else(|| name.problem("expected (name arity)")));
                let names = names.collect::<Result<Vec<_>>>()?;
                scope.declare_datatypes(&names.into_iter().zip(bodies.list()?).collect::<Vec<_>>())?;
            }
            ("define-fun" | "define-fun-rec", [own, parameters, sort, body]) => {
                scope.define_functions(&[[own, parameters, sort, body]], name == "define-fun-rec", &functions)?;
            }
            ("define-funs-rec", [heads, bodies]) if heads.list()?.len() == bodies.list()?.len() => {
                let group = heads.list()?.iter().zip(bodies.list()?).map(|(head, body)| match head.list()? {
                    [name, parameters, sort] => Ok([name, parameters, sort, body]),
                    _ => Err(head.problem("expected (name (parameters) Sort)")),
                });
                scope.define_functions(&group.collect::<Result<Vec<Definition>>>()?, true, &functions)?;
            }
            ("define-const", [name, sort, body]) => {
                let sort = scope.sort(sort, &[])?;
                self.term(body, Some(sort)).and_then(|value| self.level.scope.bind(name, Binding::Term(value)))?;
            }
            ("assert", [formula]) => {
                let name = formula.form().filter(|form| form.0 == "!").and_then(|form| attribute(form.1, ":named"));
                let assertion = (self.term(formula, Some(Sort::BOOL))?, name.map(Sexp::to_string));
                self.level.assertions.push_back(assertion);
            }
            ("assert-soft", [formula, attributes @ ..]) => self.soft(formula, attributes)?,
            ("minimize" | "maximize", [term]) => {
                let objective = (term.to_string(), self.term(term, None)?, name == "maximize");
                self.level.objectives.push_back(objective);
            }
            ("push", [] | [_]) if count()? <= MAX_LEVELS => {
                self.outer.extend(vec![self.level.clone(); count()? as usize])
            }
            ("pop", [] | [_]) => {
                let kept = self
                    .outer
                    .len()
                    .checked_sub(count()? as usize)
                    .ok_or_else(|| command.problem("there are not that many levels"))?;
                self.level = self.outer.drain(kept..).next().unwrap_or_else(|| self.level.clone());
            }
            ("reset-assertions", []) => (self.level, self.outer) = Default::default(),
            _ => return Err(command.problem(format!("unknown command {name}, or the wrong arguments for it"))),
        }
        Ok(())
    }

    fn soft(&mut self, formula: &Sexp, attributes: &[Sexp]) -> Result<()> {
        let weight = attribute(attributes, ":weight").map(|weight| self.term(weight, None)).transpose()?;
        let weight = weight.unwrap_or_else(|| Expr::number(1, Sort::INT));
        let (name, holds) = (
            attribute(attributes, ":id").map(Sexp::to_string).unwrap_or_default(),
            self.term(formula, Some(Sort::BOOL))?,
        );
        if weight.as_rational().is_none() || !weight.sort().is_arithmetic() {
            return Err(formula.problem("a weight must be a number"));
        }
        let penalty = Expr::conditional(&holds, &Expr::number(0, weight.sort()), &weight);
        match self.level.objectives.iter_mut().find(|objective| objective.0 == name) {
            Some((_, total, _)) if total.sort() == penalty.sort() => *total = total.plus(1, &penalty),
            Some((_, total, _)) => *total = total.to_real().plus(1, &penalty.to_real()),
            None => self.level.objectives.push_back((name, penalty, false)),
        }
        Ok(())
    }

    /// Whether some definition is inconsistent. Each is looked at once.
    fn has_inconsistent_function(&mut self, budget: &Budget) -> bool {
        let (functions, budget) = (self.prover.functions(), budget.at_most(budget.left() / 4));
        self.level.scope.recursive.clone().into_iter().any(|id| {
            let found = self.admissions.entry(id).or_insert_with(|| {
                let found = admission(&mut self.prover, id, &budget.millis(500));
                self.warnings.extend(match &found {
                    Admission::Unproved => Some(Admission::unproved(functions[id].name)),
                    Admission::Partial(call) => {
                        let call = print::applied(
                            &print::symbol(functions[id].name.as_str()),
                            call.args().iter().map(|arg| print::expr(arg, &self.level.scope)),
                        );
                        Some(format!("{call} has no value, so a model of the rest is reported as unknown"))
                    }
                    _ => None,
                });
                found
            });
            *found == Admission::Inconsistent
        })
    }

    fn solve(&mut self, formulas: &mut Vec<Expr>, budget: &Budget) -> std::result::Result<Outcome, Fault> {
        if self.has_inconsistent_function(budget) {
            return Ok(None);
        }
        for (_, objective, is_greatest) in &self.level.objectives {
            match optimum(formulas, objective, *is_greatest, &mut self.prover, budget)? {
                Some(value) => formulas.push(objective.equals(&value)),
                None => return Ok(None),
            }
        }
        self.prover.decide(formulas, budget)
    }

    fn check(&mut self, literals: Vec<(Expr, String)>, budget: &Budget) -> String {
        let assertions = self.level.assertions.iter().map(|assertion| &assertion.0);
        let mut formulas: Vec<Expr> = assertions.chain(literals.iter().map(|literal| &literal.0)).cloned().collect();
        let simplified = formulas
            .iter()
            .map(|formula| self.prover.evaluator.simplify(formula, false, &budget.at_most(budget.left() / 8)));
        formulas = simplified.collect();
        let (reply, found) = match self.solve(&mut formulas, budget) {
            Ok(None) => ("unsat", Found::Conflict(literals)),
            Ok(Some(_)) if self.level.is_incomplete => {
                ("unknown", Found::Unknown("part of the script is not supported".into()))
            }
            // By the standard there is no model, and for the partial function that was meant there is one.
            Ok(Some(model))
                if self
                    .level
                    .scope
                    .recursive
                    .iter()
                    .any(|id| matches!(self.admissions.get(id), Some(Admission::Partial(_)))) =>
            {
                ("unknown", Found::Model(model, formulas))
            }
            Ok(Some(model)) => ("sat", Found::Model(model, formulas)),
            Err(fault) => ("unknown", Found::Unknown(fault.to_string())),
        };
        self.found = Some(found);
        reply.into()
    }

    fn model(&mut self, command: &Sexp) -> Result<String> {
        let Some(Found::Model(model, _)) = &self.found else { return Err(command.problem("there is no model")) };
        let (scope, mut text) = (&self.level.scope, String::from("(\n"));
        for name in &scope.declared {
            let (parameters, body) = match &scope.names[name] {
                Binding::Term(constant) => (
                    Vec::new(),
                    model
                        .expr(constant)
                        .ok_or_else(|| command.problem(format!("the value of {name} can't be shown")))?,
                ),
                Binding::Uninterpreted(sorts, result) => {
                    model.functions.get(&name.as_str().into()).cloned().unwrap_or_else(|| {
                        (
                            sorts.iter().map(|&sort| Expr::fresh(sort)).collect(),
                            Expr::value(Value::simplest(*result), *result),
                        )
                    })
                }
                _ => continue,
            };
            let (name, parameters, sort) =
                (print::symbol(name), print::parameters(&parameters, scope), print::sort(body.sort()));
            text += &format!("  (define-fun {name} {parameters} {sort} {})\n", print::expr(&body, scope));
        }
        Ok(text + ")")
    }

    fn value(&mut self, term: &Expr, place: &Sexp, budget: &Budget) -> Result<String> {
        let Some(Found::Model(model, formulas)) = &self.found else { return Err(place.problem("there is no model")) };
        let mut oracle = |closed: &Expr| {
            let Op::Uninterpreted(name) = closed.op() else { return None };
            let Some((parameters, body)) = model.functions.get(name) else {
                return Some(Value::simplest(closed.sort()));
            };
            body.instantiate(parameters, closed.args()).as_value().cloned()
        };
        let known = |variable: &Expr| model.expr(variable).map(|value| value.to_value());
        let value = self
            .prover
            .evaluator
            .evaluate(term, &known, u64::MAX, budget, &mut oracle)
            .map(|value| Expr::value(value, term.sort()));
        // What evaluation leaves open, a model with the same constants decides.
        let value = value.or_else(|| {
            let (result, constants) =
                (Expr::fresh(term.sort()), formulas.iter().chain([term]).flat_map(Expr::variables));
            let pins = constants
                .filter(|own| !own.sort().holds_uninterpreted())
                .filter_map(|own| Some(own.equals(&model.expr(&own)?)));
            let all: Vec<Expr> = formulas.iter().cloned().chain(pins).chain([result.equals(term)]).collect();
            self.prover.decide(&all, budget).ok()??.expr(&result)
        });
        value
            .map(|value| print::expr(&value, &self.level.scope))
            .ok_or_else(|| place.problem("this value can't be computed"))
    }

    /// Drops each named assertion or assumption without which the rest are quickly refuted.
    fn core(&mut self, with_assertions: bool, command: &Sexp, budget: &Budget) -> Result<String> {
        let Some(Found::Conflict(literals)) = &self.found else {
            return Err(command.problem("there is no unsatisfiable core"));
        };
        let (mut fixed, mut named) = (Vec::new(), IndexMap::new());
        for (formula, name) in &self.level.assertions {
            match name.as_ref().filter(|_| with_assertions) {
                Some(name) => _ = named.insert(name.clone(), formula.clone()),
                None => fixed.push(formula.clone()),
            }
        }
        named.extend(literals.iter().map(|(formula, name)| (name.clone(), formula.clone())));
        let budget = budget.millis(5_000);
        for position in (0..named.len()).rev() {
            let rest = named.values().enumerate().filter(|entry| entry.0 != position).map(|entry| entry.1);
            if matches!(
                self.prover.decide(&fixed.iter().chain(rest).cloned().collect::<Vec<_>>(), &budget.millis(300)),
                Ok(None)
            ) {
                named.shift_remove_index(position);
            }
        }
        Ok(format!("({})", named.into_keys().collect::<Vec<_>>().join(" ")))
    }
}
