//! Replies to the commands that ask about the last check.

use indexmap::IndexMap;

use super::objectives::Objective;
use super::values::{self, AskZ3};
use super::{Found, Recursive, unknown};
use crate::prover::Budget;
use crate::prover::logic::text::Sexp;
use crate::prover::logic::{Expr, Op, Sort};
use crate::smtlib::command::Command;
use crate::smtlib::scope::Binding;
use crate::smtlib::{Result, print};

impl Recursive {
    /// Answers a question. With `z3`, the model is that of Z3's last check.
    pub fn ask(&mut self, command: &Command, mut z3: Option<AskZ3>, budget: &Budget) -> Result<String> {
        // Restore the scope afterwards, because Z3 would not know a `:named` label that the question introduced.
        let scope = self.level.scope.clone();
        let reply = self.answer(command, &mut z3, budget);
        self.level.scope = scope;
        reply
    }

    fn answer(&mut self, command: &Command, z3: &mut Option<AskZ3>, budget: &Budget) -> Result<String> {
        let ((name, args), command) = (command.form(), &command.sexp);
        match (name, args) {
            ("get-model", []) => self.model(command),
            ("get-value", [terms]) => {
                let pair = |term: &Sexp| Ok(format!("({term} {})", self.written_value(term, z3, budget)?));
                Ok(format!("({})", terms.list()?.iter().map(pair).collect::<Result<Vec<_>>>()?.join("\n ")))
            }
            ("eval", [term, ..]) => self.written_value(term, z3, budget),
            ("simplify", [term, ..]) => {
                let term = self.term(term, None)?;
                Ok(print::expr(&self.prover.evaluator.simplify(&term, false, budget), &self.level.scope))
            }
            ("get-assignment", []) => {
                let formulas =
                    self.level.scope.labelled.clone().into_iter().filter(|entry| entry.1.sort() == Sort::BOOL);
                let pair = |(name, formula)| Ok(format!("({name} {})", self.value(&formula, command, budget)?));
                Ok(format!("({})", formulas.map(pair).collect::<Result<Vec<_>>>()?.join(" ")))
            }
            ("get-objectives", []) => {
                let optima = match &self.found {
                    Some(Found::Model(_, optima)) => &optima[..],
                    _ if self.level.objectives.is_empty() => &[],
                    _ => return Err(command.problem("there is no model")),
                };
                let line = |(position, objective): (usize, &Objective)| {
                    objective.line(optima.get(position), &self.level.scope)
                };
                Ok(format!("(objectives\n{})", self.level.objectives.iter().enumerate().map(line).collect::<String>()))
            }
            ("get-unsat-core" | "get-unsat-assumptions", []) => self.core(name == "get-unsat-core", command, budget),
            ("get-info", [_]) if let Some(Found::Unknown(reason)) = &self.found => {
                Ok(format!("(:reason-unknown {})", crate::prover::logic::text::quoted(reason)))
            }
            ("get-assertions" | "get-proof" | "labels", []) | ("get-info" | "apply" | "get-consequences", [_, ..]) => {
                Ok("unsupported".into())
            }
            _ => Err(unknown(name, command)),
        }
    }

    fn model(&mut self, command: &Sexp) -> Result<String> {
        let Some(Found::Model(solution, _)) = &self.found else { return Err(command.problem("there is no model")) };
        let (scope, mut text) = (&self.level.scope, String::from("(\n"));
        for (name, binding) in &scope.declared {
            let (parameters, body) = match binding {
                Binding::Uninterpreted(_, _, result) if result.holds_codata() => (Vec::new(), None),
                Binding::Term(constant) => (Vec::new(), solution.model.expr(constant)),
                Binding::Uninterpreted(function, sorts, result) => {
                    let parameters: Vec<Expr> = sorts.iter().map(|&sort| Expr::fresh(sort)).collect();
                    let body = solution.applied(*function, &parameters, *result);
                    (parameters, Some(body).filter(|body| *body.op() != Op::Uninterpreted(*function)))
                }
                _ => continue,
            };
            let body = body.ok_or_else(|| command.problem(format!("the value of {name} can't be shown")))?;
            let scope = &scope.naming(&parameters);
            let (name, parameters, sort) =
                (print::symbol(name), print::parameters(&parameters, scope), print::sort(body.sort()));
            text += &format!("  (define-fun {name} {parameters} {sort} {})\n", print::expr(&body, scope));
        }
        Ok(text + ")")
    }

    fn written_value(&mut self, written: &Sexp, z3: &mut Option<AskZ3>, budget: &Budget) -> Result<String> {
        let value = match z3 {
            None => return self.term(written, None).and_then(|term| self.value(&term, written, budget)),
            Some(z3) => match z3("true") {
                None => return Err(written.problem("there is no model")),
                Some(_) if !self.mentions_private(written) => z3(&written.to_string()).map(|value| value.to_string()),
                Some(_) => values::in_z3(&self.term(written, None)?, &self.level.scope, &mut self.prover, z3, budget),
            },
        };
        value.ok_or_else(|| written.problem("this value can't be computed"))
    }

    fn value(&mut self, term: &Expr, place: &Sexp, budget: &Budget) -> Result<String> {
        let Some(Found::Model(solution, _)) = &mut self.found else { return Err(place.problem("there is no model")) };
        let value = solution.value(term, &mut self.prover, budget);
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
