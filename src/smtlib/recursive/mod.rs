//! Consort's own solver for scripts, which knows recursive functions.

mod check;
mod objectives;
mod questions;
mod values;

use rustc_hash::FxHashMap;

pub(super) use self::check::{Admissibility, Scrutiny};
use self::objectives::Objective;
pub(super) use self::objectives::Priority;
use self::values::Solution;
use super::command::{Command, Role};
use super::definitions::{Header, without_par};
use super::scope::{Binding, Scope, datatype};
use super::terms::Terms;
use super::{Problem, Result};
use crate::Strategy;
use crate::prover::logic::text::Sexp;
use crate::prover::logic::{Expr, FunctionId, Sort};
use crate::prover::{Optimum, Prover};

#[derive(Clone, Default)]
struct Level {
    scope: Scope,
    /// Each assertion, with its `:named` label if it has one.
    assertions: im::Vector<(Expr, Option<String>)>,
    /// The assertions that have type variables, and so hold at every sort.
    polymorphic: im::Vector<Expr>,
    objectives: im::Vector<Objective>,
    /// The names that Z3 does not know.
    private: im::HashSet<String>,
    /// Whether a model depends on something that Z3 does not know.
    is_needed: bool,
    /// Why a command that Z3 accepted could not be read here. A model may violate it, so `sat` becomes `unknown`.
    left_out: Option<String>,
}

/// What the last check found.
enum Found {
    Model(Solution, Vec<Optimum>),
    /// `unsat`, with the check's assumptions and their source text.
    Conflict(Vec<(Expr, String)>),
    Unknown(String),
}

#[derive(Default)]
pub(super) struct Recursive {
    prover: Prover,
    level: Level,
    outer: Vec<Level>,
    /// How many names, and how many constants and uninterpreted functions, there were before the last change.
    counts_before: (usize, usize),
    found: Option<Found>,
    /// What the next Pareto point must satisfy.
    unbeaten: Vec<Expr>,
    admissions: FxHashMap<FunctionId, (Admissibility, Scrutiny)>,
    is_inconsistent: bool,
    pub warnings: Vec<String>,
}

fn unknown(name: &str, command: &Sexp) -> Problem {
    command.problem(format!("unknown command {name}, or the wrong arguments for it"))
}

impl Recursive {
    pub fn new(strategy: Strategy, limits: &super::Limits) -> Recursive {
        let mut script = Recursive { prover: Prover::new(limits.programs.clone()), ..Recursive::default() };
        (script.prover.settings.strategy, script.prover.settings.shows_functions) = (strategy, true);
        script
    }

    pub fn is_needed(&self) -> bool {
        self.level.is_needed
    }

    pub fn mentions_private(&self, sexp: &Sexp) -> bool {
        let is_private = |name: &str| self.level.private.contains(name);
        sexp.symbols().any(|name| is_private(name) || name.strip_prefix("is-").is_some_and(is_private))
    }

    /// Notes that Z3 does not have the command that was just run.
    pub fn make_private(&mut self, command: &Command) {
        let (level, (names, declared)) = (&mut self.level, self.counts_before);
        level.private.extend(level.scope.introduced.skip(names));
        level.is_needed |= command.role() == Role::Assertion || level.scope.declared.len() > declared;
    }

    /// Notes that only Z3 has a command.
    pub fn leave_out(&mut self, command: &Command, problem: &Problem) {
        self.level.scope.unreadable.extend(command.names().map(String::from));
        self.level.left_out = Some(format!("line {} is left out: {}", problem.position.line, problem.message));
        self.found = None;
    }

    pub fn forget_answer(&mut self) {
        (self.found, self.unbeaten) = (None, Vec::new());
    }

    pub fn push(&mut self) {
        self.outer.push(self.level.clone());
        self.forget_answer();
    }

    pub fn pop(&mut self, count: usize) {
        if let Some(level) = self.outer.drain(self.outer.len() - count..).next() {
            self.level = level;
        }
        self.forget_answer();
    }

    /// Asserts or declares, with no effect if that fails.
    pub fn change(&mut self, command: &Command) -> Result<()> {
        let (before, (name, args)) = (self.level.clone(), command.form());
        self.counts_before = (before.scope.introduced.len(), before.scope.declared.len());
        self.read(name, args, &command.sexp).inspect_err(|_| self.level = before)?;
        if command.role() == Role::Assertion {
            self.forget_answer();
        }
        Ok(())
    }

    fn term(&mut self, sexp: &Sexp, sort: Option<Sort>) -> Result<Expr> {
        let mut terms = Terms::new(&mut self.level.scope, self.prover.evaluator.functions());
        if let Some(sort) = sort { terms.term_of(sexp, sort) } else { terms.term(sexp) }
    }

    fn is_polymorphic(&self, formula: &Sexp) -> Result<bool> {
        let (listed, inner) = without_par(formula)?;
        Ok(!self.level.scope.type_variables_of(&listed, &[inner]).is_empty())
    }

    /// Reads a formula whose type variables stand for the sorts that `meaning` gives for their positions.
    fn polymorphic_formula(&mut self, formula: &Sexp, meaning: impl Fn(usize) -> Sort) -> Result<Expr> {
        let ((listed, inner), functions) = (without_par(formula)?, self.prover.functions());
        let names = self.level.scope.type_variables_of(&listed, &[inner]);
        let read = |scope: &mut Scope| Terms::new(scope, &functions).term_of(inner, Sort::BOOL);
        self.level.scope.with_type_variables(&names, meaning, read)
    }

    fn read(&mut self, name: &str, args: &[Sexp], command: &Sexp) -> Result<()> {
        let (functions, scope) = (self.prover.functions(), &mut self.level.scope);
        match (name, args) {
            ("declare-sort", [name, arity @ ..]) => {
                _ = scope.declare_sort(name, arity.first().map_or(Ok(0), Sexp::numeral)? as usize, false)?
            }
            ("define-sort", [name, variables, sort]) => scope.define_sort(name, variables, sort)?,
            ("declare-sort-parameter", [name]) => scope.declare_sort_parameter(name)?,
            ("declare-const", [name, sort]) => scope.declare_function(&Header::of_constant(name, sort)?)?,
            ("declare-fun", [_, _, ..]) => scope.declare_function(&Header::read(args, command)?)?,
            (word @ ("declare-datatype" | "declare-codatatype"), [name, body]) => {
                scope.declare_datatypes(&[datatype(name, body)?], word == "declare-codatatype")?;
            }
            ("declare-datatypes" | "declare-codatatypes", [heads, bodies]) => {
                scope.declare_datatype_group(heads, bodies, name == "declare-codatatypes")?;
            }
            ("define-fun" | "define-fun-rec", [header @ .., body]) if matches!(header.len(), 2 | 3) => {
                scope.define_functions(
                    &[(Header::read(header, command)?, body)],
                    name == "define-fun-rec",
                    &functions,
                )?;
            }
            ("define-funs-rec", [headers, bodies]) if headers.list()?.len() == bodies.list()?.len() => {
                let headers = headers.list()?.iter().map(Header::in_group).collect::<Result<Vec<_>>>()?;
                let group: Vec<_> = headers.into_iter().zip(bodies.list()?).collect();
                scope.define_functions(&group, true, &functions)?;
            }
            ("define-const", [name, sort, body]) => {
                let sort = scope.sort(sort, &[])?;
                self.term(body, Some(sort)).and_then(|value| self.level.scope.bind(name, Binding::Term(value)))?;
            }
            ("assert", [formula]) if self.is_polymorphic(formula)? => {
                let generic = self.polymorphic_formula(formula, Sort::parameter)?;
                self.level.polymorphic.push_back(generic);
            }
            ("assert", [formula]) => {
                let name =
                    formula.form().filter(|form| form.0 == "!").and_then(|form| Sexp::attribute(form.1, ":named"));
                let assertion = (self.term(formula, Some(Sort::BOOL))?, name.map(Sexp::to_string));
                self.level.assertions.push_back(assertion);
            }
            ("assert-soft", [formula, attributes @ ..]) => self.soft(formula, attributes)?,
            ("minimize" | "maximize", [written]) => {
                let (term, is_greatest) = (self.term(written, None)?, name == "maximize");
                let objective = Objective { name: written.to_string(), term, is_greatest, is_soft: false };
                self.level.objectives.push_back(objective);
            }
            ("display", [term]) => _ = self.term(term, None)?,
            _ => return Err(unknown(name, command)),
        }
        Ok(())
    }

    fn soft(&mut self, formula: &Sexp, attributes: &[Sexp]) -> Result<()> {
        let weight = Sexp::attribute(attributes, ":weight").or(Sexp::attribute(attributes, ":dweight"));
        let weight = weight.map(|weight| self.term(weight, None)).transpose()?;
        let weight = weight.unwrap_or_else(|| Expr::number(1, Sort::INT));
        let (name, holds) = (
            Sexp::attribute(attributes, ":id").map(Sexp::to_string).unwrap_or_default(),
            self.term(formula, Some(Sort::BOOL))?,
        );
        if weight.as_rational().is_none() || !weight.sort().is_arithmetic() {
            return Err(formula.problem("a weight must be a number"));
        }
        let penalty = Expr::conditional(&holds, &Expr::number(0, weight.sort()), &weight);
        match self
            .level
            .objectives
            .iter_mut()
            .find(|objective| objective.is_soft && objective.name == name)
            .map(|objective| &mut objective.term)
        {
            Some(total) if total.sort() == penalty.sort() => *total = total.plus(1, &penalty),
            Some(total) => *total = total.to_real().plus(1, &penalty.to_real()),
            None => {
                self.level.objectives.push_back(Objective { name, term: penalty, is_greatest: false, is_soft: true })
            }
        }
        Ok(())
    }
}
