//! The private predicates on which `library(clpfd)` builds labelling and reflection. None adds a constraint.

use super::domain;
use super::labelling::{Branching, Decision, Plan, Rule, Search, Stopped};
use super::portfolio::{Aim, Portfolio, Solution, checked};
use super::post::{Variables, infix};
use super::space::{Id, Space};
use crate::solver::Context;
use crate::{Fault, Term};

type Result<T> = std::result::Result<T, Fault>;

pub(super) const ALL: [(&str, usize); 7] =
    [("$select", 3), ("$path", 3), ("$least", 5), ("$best", 1), ("$domain", 2), ("$degree", 2), ("$known", 1)];

pub(super) fn is_query(goal: &Term) -> bool {
    goal.parts().is_some_and(|(name, args)| name.starts_with('$') && ALL.contains(&(name, args.len())))
}

pub(super) struct Queries<'q> {
    pub space: &'q mut Space,
    pub variables: &'q Variables,
    /// The last solution that was found.
    pub hints: &'q mut Solution,
}

fn rule(name: &Term) -> Rule {
    match name.as_atom() {
        Some("ff" | "free") => Rule::FirstFail,
        Some("ffc") => Rule::MostConstrained,
        Some("min") => Rule::LeastMin,
        Some("max") => Rule::GreatestMax,
        _ => Rule::Leftmost,
    }
}

/// Reads `plan(Rule, Order, Choice)`.
fn plan(term: &Term) -> Result<Plan> {
    let [name, order, choice] = term.children() else { return Err(Fault::domain_error("labeling_option", term)) };
    let branching = match choice.as_atom() {
        Some("enum") => Branching::Enum,
        Some("bisect") => Branching::Bisect,
        _ => Branching::Step,
    };
    let (is_down, is_free) = (order.as_atom() == Some("down"), name.as_atom() == Some("free"));
    Ok(Plan { rule: rule(name), branching, is_down, is_free })
}

/// A step of a path that leaves a choice: the side that holds a solution, the other side, and their variable.
fn either(first: Term, second: Term, variable: &Term) -> Term {
    Term::compound("either", [first, second, variable.clone()])
}

impl Queries<'_> {
    pub fn answer(&mut self, goal: &Term, cx: &mut Context) -> Result<bool> {
        let (result, answer) = match goal.parts().unwrap_or_default() {
            ("$select", [name, tuple, choice]) => (choice, Some(self.select(rule(name), tuple)?)),
            ("$path", [options, tuple, path]) => (path, self.path(plan(options)?, tuple, cx)?),
            ("$least", [options, tuple, cost, sign, least]) => {
                (least, self.least(plan(options)?, tuple, cost, sign, cx)?)
            }
            ("$domain", [variable, domain]) => (domain, Some(self.domain(variable)?)),
            ("$degree", [variable, degree]) => (degree, Some(self.id(variable).map_or(0, |id| self.degree(id)).into())),
            ("$known", [term]) => return Ok(self.id(term).is_some()),
            ("$best", [value]) => {
                cx.interrupt().set_best(if let Term::Integer(value) = value { Some(value.clone()) } else { None });
                return Ok(true);
            }
            _ => return Ok(false),
        };
        Ok(answer.map(|answer| cx.unify(result, answer)).is_some())
    }

    fn id(&self, term: &Term) -> Option<Id> {
        self.variables.get(&term.as_var()?).copied()
    }

    fn domain(&self, term: &Term) -> Result<Term> {
        match (term, self.id(term)) {
            (_, Some(id)) => Ok(domain::written(self.space, id)),
            (Term::Var(_), _) => Ok(infix("..", &Term::atom("inf"), &Term::atom("sup"))),
            (Term::Integer(_), _) => Ok(infix("..", term, term)),
            _ => Err(Fault::type_error("integer", term)),
        }
    }

    /// How many propagators that can still fail wait on a variable.
    fn degree(&self, id: Id) -> usize {
        let waiting = self.space.propagators.iter().filter(|propagator| propagator.variables().contains(&id));
        waiting.filter(|propagator| !propagator.is_entailed(self.space)).count()
    }

    /// The arguments of a tuple that are variables, which must have bounds.
    fn open<'t>(&self, tuple: &'t Term) -> Result<(Vec<&'t Term>, Vec<Id>)> {
        let has_bounds = |&id: &Id| {
            self.space.values(id).is_finite() || {
                let bounds = self.space.interval(id);
                bounds.0.finite().and(bounds.1.finite()).is_some()
            }
        };
        let items = tuple.children().iter().filter(|item| !matches!(item, Term::Integer(_)));
        let known = items.map(|item| match item {
            Term::Var(_) => Ok((item, self.id(item).filter(has_bounds).ok_or_else(Fault::instantiation)?)),
            _ => Err(Fault::type_error("integer", item)),
        });
        known.collect()
    }

    /// `choice(Variable, Min, Max)` for the argument of a tuple that a rule picks, or `done`.
    fn select(&self, rule: Rule, tuple: &Term) -> Result<Term> {
        let (variables, ids) = self.open(tuple)?;
        Ok(rule.select(&ids, self.space).map_or(Term::atom("done"), |position| {
            let bounds = self.space.interval(ids[position]);
            Term::compound("choice", [variables[position].clone(), bounds.0.into(), bounds.1.into()])
        }))
    }

    /// Whether to search here, out of the engine's sight. If others have a say in the variables, that could change
    /// the order of answers or what happens on the way to them.
    fn may_search(&self, plan: Plan, ids: &[Id], cx: &Context) -> bool {
        ids.iter().all(|&id| self.space.values(id).is_finite()) && (plan.is_free || cx.is_alone())
    }

    /// The steps to the first labelling that propagation allows, or `stepwise` if the engine must take each itself.
    /// A step is `either/3`, or a constraint whose negation has no solution.
    fn path(&mut self, plan: Plan, tuple: &Term, cx: &mut Context) -> Result<Option<Term>> {
        let ((variables, ids), stepwise) = (self.open(tuple)?, Term::atom("stepwise"));
        if !self.may_search(plan, &ids, cx) {
            return Ok(Some(stepwise));
        }
        let (mut search, interrupt) = (Search { plan, ids: &ids, path: Vec::new() }, cx.interrupt());
        if plan.is_free {
            let is_hinted = ids.iter().all(|&id| self.hints.get(id).is_some_and(Option::is_some));
            let best = is_hinted.then(|| checked(self.hints, self.space, interrupt)?.ok()).flatten();
            let mut portfolio = Portfolio { search, aim: None, interrupt, best };
            if portfolio.best.is_none() && portfolio.run(self.space)?.is_err() {
                return Ok(Some(stepwise));
            }
            return Ok(portfolio.best.map(|solution| self.path_to(solution, &variables, &ids)));
        }
        let stopped = search.run(self.space, |_| !interrupt.is_raised(), |_| Some(()));
        interrupt.check()?;
        let step = |&Decision { position, cut, is_upper, is_first }: &Decision| {
            let side = |is_upper| infix(if is_upper { "#>" } else { "#=<" }, variables[position], &cut.into());
            if is_first { either(side(is_upper), side(!is_upper), variables[position]) } else { side(is_upper) }
        };
        Ok(matches!(stopped, Stopped::At(())).then(|| Term::list(search.path.iter().map(step))))
    }

    fn path_to(&mut self, solution: Solution, variables: &[&Term], ids: &[Id]) -> Term {
        *self.hints = solution;
        Term::list(variables.iter().zip(ids).filter_map(|(variable, &id)| {
            let value = self.hints[id]?.into();
            Some(either(infix("#=", variable, &value), infix(r"#\=", variable, &value), variable))
        }))
    }

    /// `exactly(Cost)` for the least cost of a labelling, `at_least(Cost)` if others may rule that out, or `unknown`.
    fn least(&mut self, plan: Plan, tuple: &Term, cost: &Term, sign: &Term, cx: &mut Context) -> Result<Option<Term>> {
        let ((_, ids), unknown) = (self.open(tuple)?, Term::atom("unknown"));
        let Some(cost) = self.id(cost).filter(|_| self.may_search(plan, &ids, cx)) else { return Ok(Some(unknown)) };
        let (search, is_alone) = (Search { plan, ids: &ids, path: Vec::new() }, cx.is_alone());
        let aim = Some(Aim { cost, shown: sign.as_i64().filter(|_| is_alone) });
        let mut portfolio = Portfolio { search, aim, interrupt: cx.interrupt(), best: None };
        if portfolio.run(self.space)?.is_err() {
            return Ok(Some(unknown));
        }
        Ok(portfolio.best.map(|solution| {
            *self.hints = solution;
            Term::compound(if is_alone { "exactly" } else { "at_least" }, self.hints[cost].map(Term::from))
        }))
    }
}
