//! Checks the assertions, and the definitions that they rest on.

use indexmap::IndexSet;

use super::objectives::{Priority, optimise};
use super::values::Solution;
use super::{Found, Recursive, unknown};
use crate::Fault;
use crate::prover::Budget;
use crate::prover::functions::{ADMISSION_TIME, Admission, admission};
use crate::prover::logic::{Declaration, Expr, FunctionId, Sort};
use crate::smtlib::command::Command;
use crate::smtlib::{Result, print};

/// The worst that is known of some recursive definitions.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::smtlib) enum Admissibility {
    #[default]
    Sound,
    /// A definition is partial: SMT-LIB's total reading may have no model, although the intended function has one.
    Partial,
    Inconsistent,
}

/// How long a definition is looked at.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::smtlib) enum Scrutiny {
    /// Before a check, which may well be `unsat` whatever the definition is like.
    Quick,
    /// Before a reply of `sat`.
    Thorough,
}

impl Recursive {
    /// Looks at a definition, and warns of what it finds. It looks again only if a shorter look ran out of time.
    fn admit(&mut self, id: FunctionId, uses_constants: bool, scrutiny: Scrutiny, budget: &Budget) -> Admissibility {
        let earlier = self.admissions.get(&id).copied();
        if let Some((found, _)) = earlier.filter(|&(_, covered)| covered >= scrutiny) {
            return found;
        }
        let budget = if scrutiny == Scrutiny::Quick { budget.millis(500) } else { budget.at_most(ADMISSION_TIME) };
        let (name, admission) = (self.prover.functions()[id].name, admission(&mut self.prover, id, &budget));
        let is_unfinished = admission == Admission::Unproved && budget.is_spent();
        let (found, warning) = match admission {
            Admission::Terminates | Admission::Productive => (Admissibility::Sound, None),
            Admission::TailRecursive => (Admissibility::Sound, Some(Admission::looping(name))),
            Admission::Inconsistent if !uses_constants => (Admissibility::Inconsistent, None),
            Admission::Unproved => (Admissibility::Sound, earlier.is_none().then(|| Admission::unproved(name))),
            // The definition was refuted for some values of the constants, and a model may choose others.
            Admission::Inconsistent => {
                (Admissibility::Partial, Some(format!("{name} may have no value, so a model is reported as unknown")))
            }
            Admission::Partial(call) => {
                let call = print::expr(&call, &self.level.scope);
                let warning = format!("{call} has no value, so a model of the rest is reported as unknown");
                (Admissibility::Partial, Some(warning))
            }
        };
        self.warnings.extend(warning);
        self.admissions.insert(id, (found, if is_unfinished { scrutiny } else { Scrutiny::Thorough }));
        found
    }

    /// Judges the definitions for the next check. One left over from `reset-assertions` counts only if it is called.
    pub fn admissibility(
        &mut self,
        check: &Command,
        is_leftover: &dyn Fn(&str) -> bool,
        scrutiny: Scrutiny,
        budget: &Budget,
    ) -> Admissibility {
        let (functions, budget) = (self.prover.functions(), budget.at_most(budget.left() / 4));
        let mut recursive = self.level.scope.recursive.clone();
        if recursive.iter().any(|entry| is_leftover(functions[entry.0].name.as_str())) {
            let literals = self.assumptions(check).unwrap_or_default();
            let called: IndexSet<FunctionId> = functions.reached_from(&self.formulas(&literals));
            recursive.retain(|(id, _)| called.contains(id) || !is_leftover(functions[*id].name.as_str()));
        }
        let each = recursive.into_iter().map(|(id, uses_constants)| self.admit(id, uses_constants, scrutiny, &budget));
        let worst = each.max().unwrap_or_default();
        self.is_inconsistent = worst == Admissibility::Inconsistent;
        worst
    }

    fn assumptions(&mut self, check: &Command) -> Result<Vec<(Expr, String)>> {
        let literals = match check.form() {
            // A claim about all sorts is a claim about some of which nothing is known.
            ("prove", [claim]) => {
                let arbitrary = |position| Declaration::new(format!("T{position}").as_str().into(), 0).generic();
                return Ok(vec![(!self.polymorphic_formula(claim, arbitrary)?, format!("(not {claim})"))]);
            }
            ("check-sat", literals) => literals,
            ("check-sat-assuming", [literals]) => literals.list()?,
            // The tactic is ignored, since it only says how to search and Consort's strategies don't use it.
            ("check-sat-using", [_, ..]) => &[],
            (name, _) => return Err(unknown(name, &check.sexp)),
        };
        literals.iter().map(|literal| Ok((self.term(literal, Some(Sort::BOOL))?, literal.to_string()))).collect()
    }

    fn formulas(&self, literals: &[(Expr, String)]) -> Vec<Expr> {
        let assertions = self.level.assertions.iter().map(|assertion| &assertion.0);
        let plain: Vec<Expr> = assertions.chain(literals.iter().map(|literal| &literal.0)).cloned().collect();
        let functions = self.prover.functions();
        let instances = self
            .level
            .polymorphic
            .iter()
            .flat_map(|generic| functions.instances_for(generic, &Expr::all(plain.clone())));
        instances.chain(plain.clone()).collect()
    }

    fn solve(
        &mut self,
        formulas: &[Expr],
        priority: Priority,
        budget: &Budget,
    ) -> std::result::Result<Option<Found>, Fault> {
        if self.is_inconsistent {
            return Ok(None);
        }
        let Recursive { prover, level, unbeaten, .. } = self;
        let simplified = |formula| prover.evaluator.simplify(formula, false, &budget.at_most(budget.left() / 8));
        let mut formulas: Vec<Expr> = formulas.iter().map(simplified).collect();
        let Some(optima) = optimise(&level.objectives, priority, &mut formulas, unbeaten, prover, budget)? else {
            return Ok(None);
        };
        let Some(model) = prover.decide_all(&formulas, budget)? else { return Ok(None) };
        // Only some instances were used, so the model stands only if the others can't fail.
        for generic in &level.polymorphic {
            if prover.decide(&[!generic], budget)?.is_some() {
                return Err(Fault::unknown("a polymorphic assertion may not hold at every sort"));
            }
        }
        Ok(Some(Found::Model(Solution::new(model, formulas), optima)))
    }

    pub fn check(&mut self, command: &Command, priority: Priority, budget: &Budget) -> Result<String> {
        let literals = self.assumptions(command)?;
        let (reply, found) = match (self.solve(&self.formulas(&literals), priority, budget), &self.level.left_out) {
            (Ok(None), _) => ("unsat", Found::Conflict(literals)),
            (Ok(Some(_)), Some(reason)) => {
                self.warnings.push(reason.clone());
                ("unknown", Found::Unknown("part of the script is not supported".into()))
            }
            (Ok(Some(found)), None) => ("sat", found),
            (Err(fault), _) => ("unknown", Found::Unknown(fault.to_string())),
        };
        self.found = Some(found);
        Ok(reply.into())
    }

    /// Notes Z3's answer to a check, so that a core can be found for it.
    pub fn note_verdict(&mut self, check: &Command, verdict: &str) {
        let is_conflict = verdict == "unsat" && self.level.left_out.is_none();
        self.found = is_conflict.then(|| self.assumptions(check).ok()).flatten().map(Found::Conflict);
    }
}
