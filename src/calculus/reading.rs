//! Reads terms as formulas and rules, and writes them back.

use std::rc::Rc;

use super::{Binder, Calculus, Formula, Key, Rule};
use crate::syntax::{DEFAULT_DOMAIN, Quantified};
use crate::term::{Atom, Fault, Result, Term, deeper};

/// How deep connectives may nest. Chains of `,` and of `;` count once.
const MAX_NESTING: usize = 2_000;

/// The foreign term that a goal or rule stands for, if it is a solver's atom.
pub(crate) fn solver_atom(term: &Term) -> Option<Term> {
    match (term, term.parts()) {
        (Term::Foreign(..), _) => Some(term.clone()),
        (_, Some(("{}", [body]))) => Some(Term::foreign(DEFAULT_DOMAIN, body.clone())),
        _ => None,
    }
}

/// Whether the calculus, not a predicate, gives goals of this shape their meaning.
pub(crate) fn is_control((name, arity): Key) -> bool {
    matches!(
        (name.as_str(), arity),
        ("true" | "fail" | "false" | "!", 0) | (r"\+" | "{}", 1) | ("," | ";" | "->" | "*->" | "=>" | "=", 2)
    )
}

fn binders(quantified: &Quantified) -> impl Iterator<Item = Binder> {
    quantified.binders.iter().rev().map(|&(variable, of_type)| Binder { variable, of_type: of_type.cloned() })
}

impl Calculus<'_> {
    fn nested<T>(&mut self, levels: usize, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth + levels > MAX_NESTING {
            return Err(Fault::message("nesting_error", format!("connectives nest more than {MAX_NESTING} deep")));
        }
        self.depth += levels;
        let result = deeper(|| read(self));
        self.depth -= levels;
        result
    }

    pub fn formula(&mut self, term: &Term) -> Result<Formula> {
        let outer = self.stated.len();
        let formula = self.nested(1, |this| this.read_formula(term));
        self.stated.truncate(outer);
        formula
    }

    fn read_formula(&mut self, term: &Term) -> Result<Formula> {
        if let Some(atom) = solver_atom(term) {
            return Ok(Formula::Atom(self.with_sorts(atom)));
        }
        if let Some(quantified) = Quantified::of(term) {
            let wrap = if quantified.universal { Formula::Forall } else { Formula::Exists };
            let body = self.nested(quantified.binders.len(), |this| this.formula(quantified.body))?;
            return Ok(binders(&quantified).fold(body, |body, binder| wrap(binder, body.into())));
        }
        Ok(match term.parts() {
            Some(("true", [])) => Formula::TRUE,
            Some(("fail" | "false", [])) => Formula::FALSE,
            Some(("!", [])) => Formula::Cut,
            Some(("=", [left, right])) => Formula::Match(left.clone(), right.clone()),
            Some((",", [_, _])) => {
                let conjunct = |goal| self.formula(goal).inspect(|_| self.note_sorts(goal));
                Formula::And(term.split(",").into_iter().map(conjunct).collect::<Result<_>>()?)
            }
            Some((";", [_, _])) => self.disjunction(term)?,
            Some((arrow @ ("->" | "*->"), [condition, then])) => {
                Formula::conditional(self.formula(condition)?, self.formula(then)?, Formula::FALSE, arrow == "*->")
            }
            Some((r"\+", [goal])) => Formula::conditional(self.formula(goal)?, Formula::FALSE, Formula::TRUE, false),
            // An assumption that is not known yet makes the whole goal wait until it is called.
            Some(("=>", [rule, _])) if has_unknown_rule(rule) => Formula::goal("call", [term.clone()]),
            Some(("=>", [rule, goal])) => {
                let rule = self.rule(rule, true)?;
                Formula::Implies(self.with_hypotheses(&rule).into(), self.formula(goal)?.into())
            }
            Some(_) => Formula::Atom(term.clone()),
            None if term.as_var().is_some() => Formula::goal("call", [term.clone()]),
            None => return Err(Fault::type_error("callable", term)),
        })
    }

    /// An assumption in which each constraint that is written as a plain goal, such as `X #> 3`, is its solver's atom.
    fn with_hypotheses(&self, rule: &Rule) -> Rule {
        let each = |rules: &[Rule]| rules.iter().map(|rule| deeper(|| self.with_hypotheses(rule))).collect();
        match rule {
            Rule::Atom(goal) if let Some(atom) = self.constraint(goal) => Rule::Atom(atom),
            Rule::And(rules) => Rule::And(each(rules)),
            Rule::Or(rules) => Rule::Or(each(rules)),
            Rule::Exists(binder, inner) => Rule::Exists(binder.clone(), deeper(|| self.with_hypotheses(inner)).into()),
            _ => self.as_constraint_rule(rule).unwrap_or_else(|| rule.clone()),
        }
    }

    /// The solver's atom for a constraint that is written as a plain goal.
    fn constraint(&self, goal: &Term) -> Option<Term> {
        let (name, args) = goal.callable()?;
        Some(Term::foreign(*self.vocabulary.constraints.get(&(name, args.len()))?, goal.clone()))
    }

    /// A rule with conditions or quantifiers in terms of solvers' atoms, if it has nothing but such constraints.
    fn as_constraint_rule(&self, rule: &Rule) -> Option<Rule> {
        let inner = |rule: &Rule| deeper(|| self.as_constraint_rule(rule));
        Some(match rule {
            Rule::Atom(goal) => Rule::Atom(self.constraint(goal)?),
            Rule::And(rules) => Rule::And(rules.iter().map(inner).collect::<Option<_>>()?),
            Rule::Forall(binder, rule) => Rule::Forall(binder.clone(), inner(rule)?.into()),
            Rule::If(condition, rule) => Rule::If(self.as_constraint_condition(condition)?, inner(rule)?.into()),
            Rule::Or(_) | Rule::Exists(..) => return None,
        })
    }

    fn as_constraint_condition(&self, condition: &Formula) -> Option<Formula> {
        let inner = |part: &Formula| deeper(|| self.as_constraint_condition(part));
        match condition {
            Formula::Atom(goal) => self.constraint(goal).map(Formula::Atom),
            Formula::And(parts) => parts.iter().map(inner).collect::<Option<_>>().map(Formula::And),
            _ => None,
        }
    }

    fn disjunction(&mut self, mut term: &Term) -> Result<Formula> {
        let mut branches = Vec::new();
        while let Some((";", [first, rest])) = term.parts() {
            if let Some((arrow @ ("->" | "*->"), [condition, then])) = first.parts() {
                let (condition, then) = (self.formula(condition)?, self.formula(then)?);
                let conditional = Formula::conditional(condition, then, self.formula(rest)?, arrow == "*->");
                if branches.is_empty() {
                    return Ok(conditional);
                }
                branches.push(conditional);
                return Ok(Formula::Or(branches));
            }
            branches.push(self.formula(first)?);
            term = rest;
        }
        branches.push(self.formula(term)?);
        Ok(Formula::Or(branches))
    }

    /// Reads a clause, or an assumption, which may also be `F => R`.
    pub fn rule(&mut self, term: &Term, assumed: bool) -> Result<Rule> {
        self.nested(1, |this| this.read_rule(term, assumed))
    }

    fn read_rule(&mut self, term: &Term, assumed: bool) -> Result<Rule> {
        if let Some(atom) = solver_atom(term) {
            return Ok(Rule::Atom(atom));
        }
        if let Some(quantified) = Quantified::of(term) {
            let wrap = if quantified.universal { Rule::Forall } else { Rule::Exists };
            let body = self.nested(quantified.binders.len(), |this| this.rule(quantified.body, assumed))?;
            return Ok(binders(&quantified).fold(body, |body, binder| wrap(binder, body.into())));
        }
        let mut each =
            |operator| term.split(operator).into_iter().map(|r| self.rule(r, assumed)).collect::<Result<_>>();
        Ok(match term.parts() {
            Some(("true", [])) if assumed => Rule::And(Vec::new()),
            Some((",", [_, _])) => Rule::And(each(",")?),
            Some((";", [_, _])) => Rule::Or(each(";")?),
            Some(("=>", [_, _])) if !assumed => {
                return Err(Fault::message("clause_error", "a clause can't be `F => R`; write `R :- F`"));
            }
            Some((":-", [rule, condition]) | ("=>", [condition, rule])) => {
                Rule::If(self.formula(condition)?, self.rule(rule, assumed)?.into())
            }
            _ => match term.callable() {
                Some((name, args)) if is_control((name, args.len())) => {
                    return Err(Fault::permission("modify", "static_procedure", Term::indicator(name, args.len())));
                }
                Some(_) => Rule::Atom(term.clone()),
                None => return Err(Fault::type_error("callable", term)),
            },
        })
    }
}

fn has_unknown_rule(rule: &Term) -> bool {
    let mut pending = vec![rule];
    while let Some(rule) = pending.pop() {
        match rule.parts() {
            Some(("," | ";", [left, right])) => pending.extend([left, right]),
            Some((":-", [inner, _]) | ("=>" | "::", [_, inner])) => pending.push(inner),
            _ if rule.as_var().is_some() => return true,
            _ => {}
        }
    }
    false
}

impl Formula {
    pub fn to_term(&self) -> Term {
        let quantified = |universal, binder: &Binder, body: &Rc<Formula>| {
            Quantified::term(universal, [binder.pair()], body.to_term())
        };
        deeper(|| match self {
            Formula::Atom(atom) => atom.clone(),
            Formula::Match(left, right) => Term::compound(Atom::EQUAL, [left.clone(), right.clone()]),
            Formula::And(parts) => Term::conjunction(parts.iter().map(Formula::to_term)),
            Formula::Or(parts) => Term::join(";", parts.iter().map(Formula::to_term)).unwrap_or(Term::atom("fail")),
            Formula::Implies(rule, goal) => Term::compound("=>", [rule.to_term(), goal.to_term()]),
            Formula::Forall(binder, body) => quantified(true, binder, body),
            Formula::Exists(binder, body) => quantified(false, binder, body),
            Formula::Cut => Term::atom("!"),
            Formula::Call(inner) => Term::compound("call", [inner.to_term()]),
            Formula::If(parts) => {
                let arrow = if parts.soft { "*->" } else { "->" };
                let branch = Term::compound(arrow, [parts.condition.to_term(), parts.then.to_term()]);
                Term::compound(";", [branch, parts.otherwise.to_term()])
            }
        })
    }
}

impl Rule {
    pub fn to_term(&self) -> Term {
        deeper(|| match self {
            Rule::Atom(atom) => atom.clone(),
            Rule::And(rules) => Term::conjunction(rules.iter().map(Rule::to_term)),
            Rule::Or(rules) => Term::join(";", rules.iter().map(Rule::to_term)).unwrap_or(Term::atom("fail")),
            Rule::If(condition, rule) => Term::compound(Atom::NECK, [rule.to_term(), condition.to_term()]),
            Rule::Forall(binder, rule) => Quantified::term(true, [binder.pair()], rule.to_term()),
            Rule::Exists(binder, rule) => Quantified::term(false, [binder.pair()], rule.to_term()),
        })
    }
}
