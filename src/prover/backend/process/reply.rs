//! Reads the terms in a child's replies as expressions. What has no name outside the child is `None`.

use rustc_hash::FxHashMap;

use super::request::Names;
use crate::Rational;
use crate::prover::logic::text::{Sexp, Shape, literal, unescaped};
use crate::prover::logic::{Expr, Kind, Op, Sort, Value, apply};
use crate::term::deeper;

/// Functions that a model defines may call each other this deep.
const MAX_CALLS: usize = 64;

pub(super) struct Reply<'r> {
    pub names: &'r mut Names,
    pub locals: im::HashMap<String, Expr>,
    /// The `define-fun` commands of a model.
    pub definitions: &'r [Sexp],
    /// A fraction near each irrational number, by its text.
    pub approximations: FxHashMap<String, Rational>,
    calls: usize,
}

impl<'r> Reply<'r> {
    pub fn new(names: &'r mut Names) -> Reply<'r> {
        let (locals, definitions, approximations, calls) = Default::default();
        Reply { names, locals, definitions, approximations, calls }
    }

    /// A term of a known sort. Solvers write some reals as integers.
    pub fn term_of(&mut self, sexp: &Sexp, sort: Sort) -> Option<Expr> {
        self.term(sexp).and_then(|expr| fitted(expr, sort))
    }

    /// Applies the model's definition of a function. `None` if there is none, and `Some(None)` if it can't be read.
    pub fn call(&mut self, name: &str, args: &[Expr]) -> Option<Option<Expr>> {
        let (parameters, result, body) = self.definitions.iter().find_map(|definition| match definition.form()? {
            ("define-fun", [defined, parameters, result, body]) if defined.symbol().ok()? == name => {
                Some((parameters.list().ok()?, result, body))
            }
            _ => None,
        })?;
        let names =
            parameters.iter().filter_map(|parameter| Some(parameter.list().ok()?.first()?.symbol().ok()?.to_owned()));
        let outer = std::mem::replace(&mut self.locals, names.zip(args.iter().cloned()).collect());
        self.calls += 1;
        let value = self.sort(result).filter(|_| self.calls < MAX_CALLS).and_then(|sort| self.term_of(body, sort));
        (self.locals, self.calls) = (outer, self.calls - 1);
        Some(value)
    }

    fn sort(&self, sexp: &Sexp) -> Option<Sort> {
        let simple = [("Bool", Sort::BOOL), ("Int", Sort::INT), ("Real", Sort::REAL), ("String", Sort::STRING)];
        let written = sexp.to_string();
        self.names
            .sort_named
            .get(&written)
            .copied()
            .or(simple.iter().find(|entry| entry.0 == written).map(|entry| entry.1))
    }

    fn within(&mut self, bound: Vec<(String, Expr)>, body: &Sexp) -> Option<Expr> {
        let outer = self.locals.clone();
        self.locals.extend(bound);
        let body = self.term(body);
        self.locals = outer;
        body
    }

    /// The names in a list of `(name X)`, each with what `read` makes of its X.
    fn pairs(&mut self, list: &Sexp, read: impl Fn(&mut Self, &Sexp) -> Option<Expr>) -> Option<Vec<(String, Expr)>> {
        let pair = |pair: &Sexp| match pair.list().ok()? {
            [name, second] => Some((name.symbol().ok()?.to_owned(), read(self, second)?)),
            _ => None,
        };
        list.list().ok()?.iter().map(pair).collect()
    }

    fn term(&mut self, sexp: &Sexp) -> Option<Expr> {
        let items = match &sexp.shape {
            Shape::Text(text) => return Some(Expr::value(Value::Text(unescaped(text)?.into()), Sort::STRING)),
            Shape::Word(word) if let Some(number) = literal(word) => return number.ok(),
            Shape::List(items) => items,
            _ => return self.application(sexp, Vec::new()),
        };
        deeper(|| match (sexp.form(), &items[..]) {
            (Some(("let", [bindings, body])), _) => {
                self.pairs(bindings, Self::term).and_then(|bound| self.within(bound, body))
            }
            (Some((word @ ("forall" | "exists" | "lambda"), [variables, body])), _) => {
                let bound = self.pairs(variables, |reply, sort| reply.sort(sort).map(Expr::fresh))?;
                let variables: Vec<Expr> = bound.iter().map(|entry| entry.1.clone()).collect();
                let body = self.within(bound, body)?;
                Some(match &variables[..] {
                    _ if word != "lambda" => Expr::quantified(word == "forall", &variables, &fitted(body, Sort::BOOL)?),
                    [key] => {
                        Expr::bind(Op::Lambda, &variables, &body, Sort::new(Kind::Array, &[key.sort(), body.sort()]))
                    }
                    _ => return None,
                })
            }
            (Some(("!", [inner, ..])), _) => self.term(inner),
            (Some(("root-obj", _)), _) => {
                let (exact, near) = (sexp.to_string(), self.approximations.get(&sexp.to_string())?.clone());
                Some(Expr::raw(Op::Irrational(near.into(), exact.into()), Vec::new(), Sort::REAL))
            }
            (Some(("_" | "as", _)), _) => self.application(sexp, Vec::new()),
            (_, [head, args @ ..]) => {
                let args = args.iter().map(|arg| self.term(arg)).collect::<Option<_>>()?;
                self.application(head, args).map(Expr::with_loose_bound)
            }
            _ => None,
        })
    }

    fn application(&mut self, head: &Sexp, args: Vec<Expr>) -> Option<Expr> {
        let (head, stated) = match head.form() {
            Some(("as", [plain, sort])) => (plain, Some(self.sort(sort)?)),
            _ => (head, None),
        };
        let test = |reply: &Self, constructor: &str| match (reply.names.function_named.get(constructor)?, &args[..]) {
            ((Op::Construct(number), sorts), [data]) if sorts.last() == Some(&data.sort()) => Some(data.test(*number)),
            _ => None,
        };
        let name = match head.form() {
            Some(("_", [name, constructor])) if name.word() == Some("is") => {
                return test(self, constructor.symbol().ok()?);
            }
            Some(("_", [name, indices @ ..])) => {
                let indices: Vec<u32> = indices.iter().map(|index| index.numeral().ok()).collect::<Option<_>>()?;
                return match (
                    name.word()?.strip_prefix("bv").and_then(|digits| literal(digits)?.ok()?.as_rational()),
                    &indices[..],
                ) {
                    (Some(number), &[width]) => Some(Expr::number(number, Sort::bv(width.into()).ok()?)),
                    _ => apply(name.word()?, &indices, args, stated).ok(),
                };
            }
            _ => head.symbol().ok()?,
        };
        if let Some(local) = self.locals.get(name).filter(|_| args.is_empty()) {
            return Some(local.clone());
        }
        if let Some(value) = self.call(name, &args) {
            return value;
        }
        if let Some((op, sorts)) = self.names.function_named.get(name).filter(|found| found.1.len() == args.len() + 1) {
            let args = args.into_iter().zip(sorts).map(|(arg, &sort)| fitted(arg, sort)).collect::<Option<_>>()?;
            return Some(Expr::make(op.clone(), args, sorts[sorts.len() - 1]));
        }
        match (name, &args[..]) {
            ("true" | "false", []) => Some(Expr::truth(name == "true")),
            ("fp", [_, _, _]) if let Some(float) = Expr::float_of_fields(&args) => Some(float),
            ("store", [array, key, item]) if let [keys, items] = *array.sort().args() => {
                apply(name, &[], vec![array.clone(), fitted(key.clone(), keys)?, fitted(item.clone(), items)?], None)
                    .ok()
            }
            ("const", [item]) => apply(name, &[], vec![fitted(item.clone(), *stated?.args().last()?)?], stated).ok(),
            (_, [_]) if let Some(constructor) = name.strip_prefix("is-") => test(self, constructor),
            (_, []) if let Some(element) = self.element(name, stated) => Some(element),
            _ => apply(name, &[], args, stated).ok(),
        }
    }

    /// A value of an uninterpreted sort: `s0!val!2` from Z3, or any name with its sort stated.
    fn element(&mut self, name: &str, stated: Option<Sort>) -> Option<Expr> {
        let sort = stated.or_else(|| self.names.sort_named.get(name.split_once("!val!")?.0).copied());
        let (sort, elements) = (sort.filter(|sort| sort.is_uninterpreted())?, &mut self.names.elements);
        let position = elements.iter().position(|element| element.0 == name).unwrap_or(elements.len());
        elements.extend((position == elements.len()).then(|| (name.into(), None)));
        Some(Expr::number(position, sort))
    }
}

fn fitted(expr: Expr, sort: Sort) -> Option<Expr> {
    Some(if sort == Sort::REAL { expr.to_real() } else { expr }).filter(|expr| expr.sort() == sort)
}
