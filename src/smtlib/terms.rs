//! Reads a script's terms as expressions.

use super::reader::{Sexp, Shape};
use super::scope::{Binding, Scope};
use super::{Result, print};
use crate::domains::smt::functions::Functions;
use crate::domains::smt::logic::{
    self, Class, Declaration, Expr, Inference, Op, Operator, Refusal, Sort, Value, deeper,
};
use crate::{Integer, Rational};

pub(super) struct Terms<'t> {
    scope: &'t mut Scope,
    functions: &'t Functions,
    locals: im::HashMap<String, Expr>,
}

/// A string literal's characters, with its `\u` escapes read.
fn unescaped(text: &str) -> Option<String> {
    let mut parts = text.split("\\u");
    let mut plain = String::from(parts.next()?);
    for part in parts {
        let (digits, rest) = match part.strip_prefix('{').and_then(|inner| inner.split_once('}')) {
            Some(split) => split,
            None => part.split_at_checked(4).unwrap_or(("", part)),
        };
        let is_escape = (1..=5).contains(&digits.len()) && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
        match u32::from_str_radix(digits, 16).ok().filter(|&code| is_escape && code <= 0x2ffff) {
            Some(code) => plain.extend([char::from_u32(code)?].into_iter().chain(rest.chars())),
            None => plain.extend(["\\u", part]),
        }
    }
    Some(plain)
}

fn literal(word: &str) -> Option<std::result::Result<Expr, Refusal>> {
    let digits = |text: &str, radix| {
        Integer::from_str_radix(text, radix).ok().filter(|_| text.chars().all(|c| c.is_digit(radix)))
    };
    let bits = |text: &str, radix: u32| {
        let number = digits(text, radix)?;
        Some(Sort::bv(text.len() as u64 * u64::from(radix.ilog2())).map(|sort| Expr::number(number, sort)))
    };
    match (word.split_at_checked(2), word.split_once('.')) {
        (Some(("#x", text)), _) => bits(text, 16),
        (Some(("#b", text)), _) => bits(text, 2),
        (_, Some((whole, fraction))) if !whole.is_empty() => {
            let scale = dashu_int::UBig::from(10u8).pow(fraction.len());
            Some(Ok(Expr::number(Rational::from_parts(digits(&format!("{whole}{fraction}"), 10)?, scale), Sort::REAL)))
        }
        _ => digits(word, 10).map(|number| Ok(Expr::number(number, Sort::INT))),
    }
}

fn fitted(expr: Expr, sort: Sort, place: &Sexp) -> Result<Expr> {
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
                let named = self.scope.variables(variables)?;
                let bound: Vec<Expr> = named.iter().map(|own| own.1.clone()).collect();
                let inner = self.within(named, |terms| terms.term(body))?;
                match (word, &bound[..]) {
                    ("lambda", [key]) => Ok(Expr::bind(
                        Op::Lambda,
                        &bound,
                        &inner,
                        Sort::new(logic::Kind::Array, &[key.sort(), inner.sort()]),
                    )),
                    ("lambda", _) => Err(sexp.problem("a lambda of several variables").unsupported()),
                    _ => Ok(Expr::quantified(word == "forall", &bound, &fitted(inner, Sort::BOOL, body)?)),
                }
            }
            (Some(("match", [data, cases])), _) => self.matching(data, cases),
            (Some(("!", [inner, attributes @ ..])), _) => {
                let term = self.term(inner)?;
                for pair in
                    attributes.windows(2).filter(|pair| pair[0].word() == Some(":named") && self.locals.is_empty())
                {
                    self.scope.bind(&pair[1], Binding::Term(term.clone()))?;
                }
                Ok(term)
            }
            (Some(("_" | "as", _)), _) => self.application(sexp, &[]),
            (_, [head, args @ ..]) if !args.is_empty() => self.application(head, args),
            _ => Err(sexp.problem("expected a function and its arguments")),
        }
    }

    fn constructor(&self, name: &str) -> Option<(&'static Declaration, usize)> {
        if let Some(&Binding::Constructor(declaration, own)) = self.scope.names.get(name) {
            Some((declaration, own))
        } else {
            None
        }
    }

    fn matching(&mut self, data: &Sexp, cases: &Sexp) -> Result<Expr> {
        let value = self.term(data)?;
        let constructors = value.sort().constructors();
        let (mut branches, mut sort) = (vec![None; constructors.len()], None);
        for case in cases.list()? {
            let [pattern, body] = case.list()? else { return Err(case.problem("expected (pattern term)")) };
            let (name, variables) = pattern.list().ok().and_then(<[Sexp]>::split_first).unwrap_or((pattern, &[]));
            let own = self.constructor(name.symbol()?).filter(|found| Some(found.0) == value.sort().declaration());
            let (covered, bindings) = match own {
                Some((_, own)) if constructors[own].fields.len() == variables.len() => {
                    let names = variables.iter().map(Sexp::symbol).collect::<Result<Vec<_>>>()?;
                    (own..own + 1, names.into_iter().zip(value.fields(own)).collect())
                }
                None if pattern.list().is_err() => (0..constructors.len(), vec![(name.symbol()?, value.clone())]),
                _ => return Err(pattern.problem(format!("this is no pattern for {}", print::sort(value.sort())))),
            };
            let result = self.within(bindings, |terms| terms.term(body))?;
            let result = fitted(result.clone(), *sort.get_or_insert(result.sort()), body)?;
            branches[covered].iter_mut().for_each(|branch| _ = branch.get_or_insert_with(|| result.clone()));
        }
        if let Some(missing) = branches.iter().position(Option::is_none) {
            return Err(cases.problem(format!("no case covers {}", constructors[missing].name)));
        }
        let sort = sort
            .filter(|_| !branches.is_empty())
            .ok_or_else(|| data.problem("only a datatype's value can be matched"))?;
        Ok(Expr::make(Op::Match, [value].into_iter().chain(branches.into_iter().flatten()).collect(), sort))
    }

    fn application(&mut self, head: &Sexp, written: &[Sexp]) -> Result<Expr> {
        let args: Vec<Expr> = written.iter().map(|arg| self.term(arg)).collect::<Result<_>>()?;
        let (plain, stated) = match head.form() {
            Some(("as", [plain, sort])) => (plain, Some(self.scope.sort(sort, &[])?)),
            _ => (head, None),
        };
        let result = match plain.form() {
            Some(("_", [name, indices @ ..])) => self.indexed(name, indices, args)?,
            _ => self.named(plain, written, args, stated)?,
        };
        stated.map_or(Ok(result.clone()), |sort| fitted(result, sort, head))
    }

    fn test(&self, constructor: &str, args: &[Expr]) -> Option<Expr> {
        let ((declaration, own), [data]) = (self.constructor(constructor)?, args) else { return None };
        (data.sort().declaration() == Some(declaration)).then(|| data.test(own))
    }

    fn indexed(&mut self, head: &Sexp, indices: &[Sexp], args: Vec<Expr>) -> Result<Expr> {
        match (head.symbol()?, indices) {
            ("is", [constructor]) => self
                .test(constructor.symbol()?, &args)
                .ok_or_else(|| head.problem("this test does not fit its argument")),
            (name, [width])
                if let Some(Ok(number)) = name.strip_prefix("bv").map(str::parse::<dashu_int::UBig>)
                    && args.is_empty() =>
            {
                let sort = Sort::bv(width.numeral()?.into()).map_err(|refusal| width.refused(refusal))?;
                Ok(Expr::number(number % (dashu_int::UBig::ONE << sort.width(0)), sort))
            }
            (name, _) if Operator::exists(name) => {
                let indices: Vec<u32> = indices.iter().map(Sexp::numeral).collect::<Result<_>>()?;
                logic::apply(name, &indices, args, None).map_err(|refusal| head.refused(refusal))
            }
            (name, _) => Err(head.problem(format!("the indexed function {name}")).unsupported()),
        }
    }

    fn named(&mut self, head: &Sexp, written: &[Sexp], args: Vec<Expr>, stated: Option<Sort>) -> Result<Expr> {
        let name = head.symbol()?;
        let fit = |sorts: &[Sort]| match sorts.len() == args.len() {
            true => args
                .iter()
                .zip(sorts)
                .zip(written)
                .map(|((arg, &sort), place)| fitted(arg.clone(), sort, place))
                .collect(),
            false => {
                Err::<Vec<Expr>, _>(head.problem(format!("{name} takes {} arguments, not {}", sorts.len(), args.len())))
            }
        };
        let local = self.locals.get(name).filter(|_| args.is_empty()).cloned().map(Binding::Term);
        match local.as_ref().or(self.scope.names.get(name)) {
            Some(Binding::Term(term)) => fit(&[]).map(|_| term.clone()),
            Some(Binding::Uninterpreted(sorts, result)) => {
                Ok(Expr::raw(Op::Uninterpreted(name.into()), fit(sorts)?, *result))
            }
            Some(Binding::Defined(id, captured)) => {
                let sorts: Vec<Sort> = self.functions[*id].parameters.iter().map(Expr::sort).collect();
                Ok(self.functions.call(*id, [&fit(&sorts[..sorts.len() - captured.len()])?, &captured[..]].concat()))
            }
            Some(&Binding::Constructor(declaration, own)) => {
                let sort = stated
                    .filter(|sort| sort.declaration() == Some(declaration))
                    .or_else(|| built_sort(declaration, own, &args));
                let sort = sort.ok_or_else(|| head.problem(format!("the sort of {name} must be stated with `as`")))?;
                Ok(Expr::make(Op::Construct(own), fit(&sort.constructors()[own].fields)?, sort))
            }
            Some(&Binding::Selector(declaration, own, position)) => match &args[..] {
                [data] if data.sort().declaration() == Some(declaration) => Ok(data.fields(own).swap_remove(position)),
                _ => Err(head.problem(format!("{name} takes one argument of the sort {}", declaration.name))),
            },
            None if matches!(name, "true" | "false") => fit(&[]).map(|_| Expr::truth(name == "true")),
            None if let Some(test) = name.strip_prefix("is-").and_then(|constructor| self.test(constructor, &args)) => {
                Ok(test)
            }
            // Not standard, but Z3 reads it.
            None if let (Ok(number), []) = (name.parse::<crate::Integer>(), &args[..]) => {
                Ok(Expr::number(number, Sort::INT))
            }
            None if args.is_empty() && !Operator::exists(name) => Err(head.problem(format!("unknown constant {name}"))),
            None => logic::apply(if name == "implies" { "=>" } else { name }, &[], args, stated)
                .map_err(|refusal| head.refused(refusal)),
        }
    }
}

/// The sort that a constructor builds, if its arguments tell.
fn built_sort(declaration: &'static Declaration, constructor: usize, args: &[Expr]) -> Option<Sort> {
    let (generic, mut sorts) = (declaration.generic(), Inference::default());
    let variables: Vec<_> = (0..declaration.arity).map(|_| sorts.open(Class::ANY)).collect();
    for (&field, arg) in generic.constructors()[constructor].fields.iter().zip(args).rev() {
        let (expected, found) = (sorts.instance(field, &variables), sorts.known(arg.sort()));
        sorts.unify(expected, found);
    }
    let whole = sorts.instance(generic, &variables);
    sorts.decided(whole)
}
