//! Optimises several objectives, with the priorities that Z3 offers and in its notation.

use crate::Fault;
use crate::prover::logic::text::Sexp;
use crate::prover::logic::{Expr, Kind, Relation, Sort};
use crate::prover::{Budget, Optimum, Prover};
use crate::smtlib::scope::Scope;
use crate::smtlib::{Result, print};

#[derive(Clone, Copy, Default, PartialEq)]
pub(in crate::smtlib) enum Priority {
    /// Each objective counts only among the best solutions for those before it.
    #[default]
    Lexicographic,
    /// Each objective has its own optimum. The model is the first one's.
    Box,
    /// Each check gives another solution that none beats in every objective, and `unsat` after the last.
    Pareto,
}

#[derive(Clone)]
pub(super) struct Objective {
    pub name: String,
    pub term: Expr,
    pub is_greatest: bool,
    /// Whether it is the penalty of a group of soft assertions.
    pub is_soft: bool,
}

impl Priority {
    pub fn read(value: &Sexp) -> Result<Priority> {
        match value.symbol() {
            Ok("lex") => Ok(Priority::Lexicographic),
            Ok("box") => Ok(Priority::Box),
            Ok("pareto") => Ok(Priority::Pareto),
            _ => Err(value.problem("expected lex, box or pareto")),
        }
    }
}

impl Objective {
    fn beats(&self, value: &Expr) -> Expr {
        let (low, high) = if self.is_greatest { (value, &self.term) } else { (&self.term, value) };
        match value.sort().kind() {
            Kind::Bv => Expr::builtin("bvult", &[], vec![low.clone(), high.clone()], Sort::BOOL),
            _ => low.compared(Relation::Less, high),
        }
    }

    /// `None` stands for an optimum that is not defined, because an earlier one is not attained.
    pub fn line(&self, optimum: Option<&Optimum>, scope: &Scope) -> String {
        let epsilon = if self.is_greatest { "(* (- 1.0) epsilon)" } else { "epsilon" };
        let value = match optimum {
            Some(Optimum::Attained(value)) => print::expr(value, scope),
            Some(Optimum::Approached(value)) if *value == Expr::number(0, value.sort()) => epsilon.into(),
            Some(Optimum::Approached(value)) => format!("(+ {} {epsilon})", print::expr(value, scope)),
            Some(Optimum::Unbounded) => if self.is_greatest { "oo" } else { "(* (- 1) oo)" }.into(),
            None => "(interval (* (- 1) oo) oo)".into(),
        };
        format!(" ({} {value})\n", self.name)
    }
}

/// The optima as far as they are defined, or `None` if the formulas have no model. Adds formulas that hold a model to
/// the optima. `unbeaten` leaves out the Pareto points of earlier checks, and is extended for this one.
pub(super) fn optimise(
    objectives: &im::Vector<Objective>,
    priority: Priority,
    formulas: &mut Vec<Expr>,
    unbeaten: &mut Vec<Expr>,
    prover: &mut Prover,
    budget: &Budget,
) -> std::result::Result<Option<Vec<Optimum>>, Fault> {
    let is_pareto = priority == Priority::Pareto && objectives.len() > 1;
    formulas.extend(unbeaten.iter().filter(|_| is_pareto).cloned());
    let (given, mut optima, mut improvements) = (formulas.len(), Vec::new(), Vec::new());
    for objective in objectives {
        let facts = if priority == Priority::Box { &formulas[..given] } else { &formulas[..] };
        let Some(found) = prover.optimum(facts, &objective.term, objective.is_greatest, budget)? else {
            unbeaten.clear();
            return Ok(None);
        };
        let is_attained = matches!(found, Optimum::Attained(_));
        if let Optimum::Attained(value) = &found {
            formulas.extend((priority != Priority::Box || optima.is_empty()).then(|| objective.term.equals(value)));
            improvements.push(objective.beats(value));
        } else if is_pareto {
            return Err(Fault::unknown("an objective is unbounded or not attained"));
        }
        optima.push(found);
        if !is_attained && priority != Priority::Box {
            break;
        }
    }
    // The lexicographic optimum of what no earlier point beats or equals is a Pareto point.
    unbeaten.extend(is_pareto.then(|| Expr::any(improvements)));
    Ok(Some(optima))
}
