//! Translates grammar rules into clauses.

use super::Quantified;
use crate::term::{Atom, Fault, Result, Term, Var, deeper};

/// The clause that `head --> body` stands for.
pub(crate) fn translate_grammar_rule(head: &Term, body: &Term) -> Result<Term> {
    let mut threader = Threader(head.variable_limit().max(body.variable_limit()));
    let (start, end) = (threader.fresh(), threader.fresh());
    let (head, body) = match head.parts() {
        Some((",", [head, pushed_back])) => {
            let middle = threader.fresh();
            (
                head,
                Term::conjunction([threader.body(body, &start, &middle)?, threader.body(pushed_back, &end, &middle)?]),
            )
        }
        _ => (head, threader.body(body, &start, &end)?),
    };
    Ok(Term::compound(Atom::NECK, [extended(head, &start, &end)?, body]))
}

/// The goal that parses `body` from `start` to `end`. New variables are numbered from `variables`.
pub(crate) fn translate_grammar_body(body: &Term, start: &Term, end: &Term, variables: usize) -> Result<Term> {
    Threader(variables).body(body, start, end)
}

fn extended(nonterminal: &Term, start: &Term, end: &Term) -> Result<Term> {
    if let Some((":", [module @ Term::Atom(_), inner])) = nonterminal.parts() {
        return Ok(nonterminal.with_children(&[module.clone(), deeper(|| extended(inner, start, end))?]));
    }
    let (name, args) = nonterminal.callable().ok_or_else(|| Fault::type_error("callable", nonterminal))?;
    Ok(Term::compound(name, args.iter().chain([start, end]).cloned()))
}

/// Holds the number of the next fresh variable.
struct Threader(usize);

impl Threader {
    fn fresh(&mut self) -> Term {
        self.0 += 1;
        Var::new(self.0 - 1).into()
    }

    fn body(&mut self, body: &Term, start: &Term, end: &Term) -> Result<Term> {
        deeper(|| self.thread(body, start, end))
    }

    fn thread(&mut self, body: &Term, start: &Term, end: &Term) -> Result<Term> {
        let terminals = |items| Term::compound(Atom::EQUAL, [start.clone(), Term::list_with_tail(items, end.clone())]);
        let consuming_nothing = |goal| Term::conjunction([goal, terminals(Vec::new())]);
        if let Some(Quantified { body: inner, .. }) = Quantified::of(body) {
            return Ok(body.with_children(&[body.children()[0].clone(), self.body(inner, start, end)?]));
        }
        Ok(match (body, body.parts()) {
            (Term::Var(_), _) => Term::compound("phrase", [body, start, end].map(Term::clone)),
            (Term::String(text), _) => terminals(text.chars().map(|c| (c as i64).into()).collect()),
            (Term::Foreign(..), _) | (_, Some(("!" | "{}", []))) => {
                consuming_nothing(if body.as_atom() == Some("{}") { true.into() } else { body.clone() })
            }
            (_, Some(("{}", [goal]))) => consuming_nothing(goal.clone()),
            (_, Some(("[]", []) | ("[|]", [_, _]))) => {
                terminals(body.as_list().ok_or_else(|| Fault::type_error("list", body))?.into_iter().cloned().collect())
            }
            (_, Some(("," | "->" | "*->", [first, second]))) => {
                let middle = self.fresh();
                body.with_children(&[self.body(first, start, &middle)?, self.body(second, &middle, end)?])
            }
            (_, Some((";" | "|", [left, right]))) => {
                Term::compound(";", [self.body(left, start, end)?, self.body(right, start, end)?])
            }
            (_, Some(("=>", [rule, inner]))) => body.with_children(&[rule.clone(), self.body(inner, start, end)?]),
            (_, Some((r"\+", [inner]))) => {
                let ignored = self.fresh();
                consuming_nothing(body.with_children(&[self.body(inner, start, &ignored)?]))
            }
            (_, Some((":", [module @ Term::Atom(_), inner]))) => {
                body.with_children(&[module.clone(), self.body(inner, start, end)?])
            }
            _ => extended(body, start, end)?,
        })
    }
}
