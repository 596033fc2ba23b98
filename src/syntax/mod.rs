//! Text to terms and back.

mod encoding;
mod grammar_rule;
mod message;
mod operators;
mod printer;
mod quoting;
mod reader;
mod resolve;
mod token;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused)]
    clause
);

use std::ops::Range;

pub(crate) use encoding::decode;
pub(crate) use grammar_rule::{translate_grammar_body, translate_grammar_rule};
pub(crate) use operators::{Fixity, Operators, Roles};
pub(crate) use printer::{Huge, Style, format_float};
pub(crate) use quoting::{escape_dot, is_symbol_char, is_word_char, starts_name};
pub(crate) use reader::{Quotes, ReadTerm, Reader, Syntax, first_end, is_complete, read_number, read_term};

use crate::term::{Atom, Term, Var};

/// The domain that `{...}` is short for, as a goal or a rule.
pub(crate) const DEFAULT_DOMAIN: &str = "smt";

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SyntaxError {
    pub message: String,
    pub span: Range<usize>,
}

impl SyntaxError {
    pub fn new(message: impl Into<String>, span: Range<usize>) -> SyntaxError {
        SyntaxError { message: message.into(), span }
    }
}

impl Default for SyntaxError {
    fn default() -> SyntaxError {
        SyntaxError::new("this character can't be used here", 0..0)
    }
}

/// `forall X, Y:T :: Body` or `exists X :: Body`, which reads as `'::'(forall([X, Y:T]), Body)`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Quantified<'t> {
    /// True for `forall`, false for `exists`.
    pub universal: bool,
    /// Each variable, with its type if it has one.
    pub binders: Vec<(Var, Option<&'t Term>)>,
    /// The term that they are local to.
    pub body: &'t Term,
}

impl<'t> Quantified<'t> {
    /// Takes a quantified term apart.
    pub fn of(term: &'t Term) -> Option<Quantified<'t>> {
        let Some(("::", [head, body])) = term.parts() else { return None };
        let Some((word @ ("forall" | "exists"), [binders])) = head.parts() else { return None };
        let binder = |binder: &'t Term| match binder.parts() {
            Some((":", [variable, of_type])) => Some((variable.as_var()?, Some(of_type))),
            _ => Some((binder.as_var()?, None)),
        };
        let binders: Vec<_> = binders.as_list()?.into_iter().map(binder).collect::<Option<_>>()?;
        (!binders.is_empty()).then_some(Quantified { universal: word == "forall", binders, body })
    }

    /// Builds a quantified term. With no binders it is the body itself.
    pub fn term(universal: bool, binders: impl IntoIterator<Item = (Var, Option<Term>)>, body: Term) -> Term {
        let binder = |(variable, of_type): (Var, Option<Term>)| match of_type {
            Some(of_type) => Term::compound(Atom::COLON, [variable.into(), of_type]),
            None => variable.into(),
        };
        let binders: Vec<Term> = binders.into_iter().map(binder).collect();
        if binders.is_empty() {
            return body;
        }
        Term::compound("::", [Term::compound(if universal { "forall" } else { "exists" }, [Term::list(binders)]), body])
    }
}

impl Term {
    /// The heads of what a declaration such as `func(f(int) = int)` or an equation `f(X) := Y` defines.
    pub(crate) fn declared_heads(&self) -> Vec<&Term> {
        let items = self.children().first().map(|first| first.split(",")).unwrap_or_default();
        items
            .into_iter()
            .map(|item| if let Some(("=" | "--->", [head, _])) = item.parts() { head } else { item })
            .collect()
    }
}
