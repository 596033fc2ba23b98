//! Reads a script's terms as expressions.

use super::scope::{Binding, Scope};
use super::{Result, print};
use crate::prover::functions::Functions;
use crate::prover::logic::text::{Sexp, Shape, literal, unescaped};
use crate::prover::logic::{Expr, Op, Sort, Value};
use crate::term::deeper;

pub(super) struct Terms<'t> {
    pub scope: &'t mut Scope,
    pub functions: &'t Functions,
    pub locals: im::HashMap<String, Expr>,
}

pub(super) fn fitted(expr: Expr, sort: Sort, place: &Sexp) -> Result<Expr> {
    let expr = if sort == Sort::REAL { expr.to_real() } else { expr };
    let clash = || place.problem(format!("expected {}, found {}", print::sort(sort), print::sort(expr.sort())));
    if expr.sort() == sort { Ok(expr) } else { Err(clash()) }
}

impl<'t> Terms<'t> {
    pub fn new(scope: &'t mut Scope, functions: &'t Functions) -> Terms<'t> {
        Terms { scope, functions, locals: im::HashMap::new() }
    }

    pub fn within<T>(&mut self, bindings: Vec<(&str, Expr)>, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.locals.clone();
        self.locals.extend(bindings.into_iter().map(|(name, value)| (name.to_owned(), value)));
        let result = read(self);
        self.locals = outer;
        result
    }

    pub fn term_of(&mut self, sexp: &Sexp, sort: Sort) -> Result<Expr> {
        fitted(self.term(sexp)?, sort, sexp)
    }

    pub fn term(&mut self, sexp: &Sexp) -> Result<Expr> {
        match &sexp.shape {
            Shape::Text(text) => {
                let text = unescaped(text).ok_or_else(|| sexp.problem("a surrogate in a string").unsupported())?;
                Ok(Expr::value(Value::Text(text.into()), Sort::STRING))
            }
            Shape::Word(word) if let Some(literal) = literal(word) => literal.map_err(|refusal| sexp.refused(refusal)),
            Shape::List(items) => deeper(|| self.compound(sexp, items)),
            _ => self.application(sexp, &[]),
        }
    }

    fn compound<'s>(&mut self, sexp: &'s Sexp, items: &'s [Sexp]) -> Result<Expr> {
        match (sexp.form(), items) {
            (Some(("let", [bindings, body])), _) => {
                let binding = |pair: &'s Sexp| match pair.list()? {
                    [name, value] => Ok((name.symbol()?, self.term(value)?)),
                    _ => Err(pair.problem("expected (name term)")),
                };
                let bindings = bindings.list()?.iter().map(binding).collect::<Result<_>>()?;
                self.within(bindings, |terms| terms.term(body))
            }
            (Some((word @ ("forall" | "exists" | "lambda"), [variables, body])), _) => {
                let named = self.scope.variables(variables.list()?)?;
                let bound: Vec<Expr> = named.iter().map(|entry| entry.1.clone()).collect();
                let inner = self.within(named, |terms| terms.term(body))?;
                match word {
                    "lambda" if bound.is_empty() => Err(variables.problem("a lambda needs a variable")),
                    "lambda" => Ok(Expr::lambda(&bound, &inner)),
                    _ => Ok(Expr::quantified(word == "forall", &bound, &fitted(inner, Sort::BOOL, body)?)),
                }
            }
            // Z3 also reads `(match data (case pattern term) ...)`.
            (Some(("match", [data, cases @ ..])), _)
                if cases.first().and_then(Sexp::form).is_some_and(|form| form.0 == "case") =>
            {
                self.matching(data, cases, sexp)
            }
            (Some(("match", [data, cases])), _) => self.matching(data, cases.list()?, cases),
            (Some(("!", [inner, attributes @ ..])), _) => {
                let term = self.term(inner)?;
                let is_closed = || term.variables().iter().all(|variable| self.scope.constants.contains_key(variable));
                if let Some(name) = Sexp::attribute(attributes, ":named").filter(|_| is_closed()) {
                    self.scope.bind(name, Binding::Term(term.clone()))?;
                    self.scope.labelled.push_back((name.to_string(), term.clone()));
                }
                Ok(term)
            }
            (Some(("_" | "as", _)), _) => self.application(sexp, &[]),
            (_, [head, args @ ..]) if !args.is_empty() => self.application(head, args),
            _ => Err(sexp.problem("expected a function and its arguments")),
        }
    }

    fn matching(&mut self, data: &Sexp, cases: &[Sexp], whole: &Sexp) -> Result<Expr> {
        let value = self.term(data)?;
        let constructors = value.sort().constructors();
        let (mut branches, mut results) = (vec![None; constructors.len()], Vec::new());
        for case in cases {
            let (pattern, body) = match (case.form(), case.list()?) {
                (Some(("case", [pattern, body])), _) | (_, [pattern, body]) => (pattern, body),
                _ => return Err(case.problem("expected (pattern term)")),
            };
            let (name, variables) = pattern.list().ok().and_then(<[Sexp]>::split_first).unwrap_or((pattern, &[]));
            let found = constructor(value.sort(), name.symbol()?);
            let (covered, bindings) = match found {
                Some(number) if constructors[number].fields.len() == variables.len() => {
                    let names = variables.iter().map(Sexp::symbol).collect::<Result<Vec<_>>>()?;
                    (number..number + 1, names.into_iter().zip(value.fields(number)).collect())
                }
                None if pattern.list().is_err() => (0..constructors.len(), vec![(name.symbol()?, value.clone())]),
                _ => return Err(pattern.problem(format!("this is no pattern for {}", print::sort(value.sort())))),
            };
            branches[covered].iter_mut().for_each(|branch| _ = branch.get_or_insert(results.len()));
            results.push((self.within(bindings, |terms| terms.term(body))?, body));
        }
        if let Some(missing) = branches.iter().position(Option::is_none) {
            return Err(whole.problem(format!("no case covers {}", constructors[missing].name)));
        }
        if branches.is_empty() {
            return Err(data.problem("only a datatype's value can be matched"));
        }
        let is_real = results.iter().any(|result| result.0.sort() == Sort::REAL) && results[0].0.sort() == Sort::INT;
        let sort = if is_real { Sort::REAL } else { results[0].0.sort() };
        let results =
            results.into_iter().map(|(result, body)| fitted(result, sort, body)).collect::<Result<Vec<_>>>()?;
        let branches = branches.into_iter().flatten().map(|case| results[case].clone());
        Ok(Expr::make(Op::Match, [value].into_iter().chain(branches).collect(), sort))
    }
}

/// The position of a datatype's constructor.
pub(super) fn constructor(sort: Sort, name: &str) -> Option<usize> {
    sort.constructors().iter().position(|declared| declared.name.as_str() == name)
}
