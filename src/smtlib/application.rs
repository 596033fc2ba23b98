//! Finds what a function's name means for some arguments, and applies it.

use dashu_int::UBig;

use super::scope::Binding;
use super::terms::{Terms, constructor, fitted};
use super::{Result, dialect};
use crate::prover::logic::text::{Sexp, literal};
use crate::prover::logic::{Class, Declaration, Expr, Inference, Kind, Op, Operator, Sort};

/// A function's arguments, and the sort of its result if `as` states it.
struct Use<'u> {
    head: &'u Sexp,
    args: &'u [Expr],
    /// The arguments' source, for the positions in errors. Empty for a call that the script did not write out.
    written: &'u [Sexp],
    stated: Option<Sort>,
}

impl Use<'_> {
    fn fit(&self, sorts: &[Sort]) -> Result<Vec<Expr>> {
        let Use { head, args, written, .. } = *self;
        if sorts.len() != args.len() {
            return Err(head.problem(format!(
                "{} takes {} arguments, not {}",
                head.symbol()?,
                sorts.len(),
                args.len()
            )));
        }
        let fit =
            |at: usize| fitted(dialect::coerced(&args[at], sorts[at]), sorts[at], written.get(at).unwrap_or(head));
        (0..args.len()).map(fit).collect()
    }
}

/// Z3 lets a function's name come with its signature, as in `(f (Int) Int)`.
fn bare(function: &Sexp) -> &Sexp {
    if let Ok([name, _, _]) = function.list() { name } else { function }
}

fn test(name: &str, args: &[Expr]) -> Option<Expr> {
    let [data] = args else { return None };
    Some(data.test(constructor(data.sort(), name)?))
}

fn list_function(name: &str) -> Option<Binding> {
    let lists = dialect::lists();
    let selector = dialect::LIST_SELECTORS.iter().position(|&candidate| candidate == name);
    let built = constructor(lists.generic(), name).map(|number| Binding::Constructor(lists, number));
    built.or(selector.map(|position| Binding::Selector(lists, 1, position)))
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

impl Terms<'_> {
    pub fn application(&mut self, head: &Sexp, written: &[Sexp]) -> Result<Expr> {
        let args: Vec<Expr> = written.iter().map(|arg| self.term(arg)).collect::<Result<_>>()?;
        let (plain, stated) = match head.form() {
            Some(("as", [plain, sort])) => (plain, Some(self.scope.sort(sort, &[])?)),
            _ => (head, None),
        };
        let result = match plain.form() {
            Some(("_", [name, indices @ ..])) => self.indexed(name, indices, args)?,
            // Z3 applies an array like a function.
            _ if plain.list().is_ok() && !args.is_empty() => {
                let array = Binding::Term(self.term(plain)?);
                self.bound(&array, &Use { head: plain, args: &args, written, stated })?
            }
            _ => self.named(&Use { head: plain, args: &args, written, stated })?,
        };
        stated.map_or(Ok(result.clone()), |sort| fitted(result, sort, head))
    }

    fn applied(&self, function: &Sexp, args: &[Expr]) -> Result<Expr> {
        self.named(&Use { head: bare(function), args, written: &[], stated: None })
    }

    fn indexed(&self, head: &Sexp, indices: &[Sexp], args: Vec<Expr>) -> Result<Expr> {
        match (head.symbol()?, indices, &args[..]) {
            ("is", [constructor], _) => test(bare(constructor).symbol()?, &args)
                .ok_or_else(|| head.problem("this test does not fit its argument")),
            ("map", [function], [first, ..]) if first.sort().kind() == Kind::Array => {
                dialect::tabulated(first.sort().args()[0], |key| {
                    self.applied(function, &dialect::items(&args, key).map_err(|refusal| head.refused(refusal))?)
                })
            }
            ("as-array", [function], [])
                if let [Binding::Uninterpreted(_, sorts, _) | Binding::Defined(_, sorts, _)] =
                    self.scope.bindings(bare(function).symbol()?)
                    && let [keys] = sorts[..] =>
            {
                dialect::tabulated(keys, |key| self.applied(function, std::slice::from_ref(key)))
            }
            (name @ ("at-most" | "at-least" | "pble" | "pbge" | "pbeq"), [_, ..], _) => {
                let number = |index: &Sexp| {
                    index.word().and_then(|word| word.parse().ok()).ok_or_else(|| index.problem("expected an integer"))
                };
                let numbers: Vec<i64> = indices.iter().map(number).collect::<Result<_>>()?;
                dialect::pseudo_boolean(name, numbers[0], &numbers[1..], &args).map_err(|refusal| head.refused(refusal))
            }
            ("update-field", [selector], [data, new]) => self.updated(bare(selector), data, new),
            (name, [width], []) if let Some(Ok(number)) = name.strip_prefix("bv").map(str::parse::<UBig>) => {
                let sort = Sort::bv(width.numeral()?.into()).map_err(|refusal| width.refused(refusal))?;
                Ok(Expr::number(number % (UBig::ONE << sort.width(0)), sort))
            }
            (name, ..) => {
                let code = |index: &Sexp| u32::from_str_radix(index.word()?.strip_prefix("#x")?, 16).ok();
                let index = |index: &Sexp| code(index).filter(|_| name == "char").map_or_else(|| index.numeral(), Ok);
                let indices: Vec<u32> = indices.iter().map(index).collect::<Result<_>>()?;
                dialect::apply(name, &indices, args, None).map_err(|refusal| head.refused(refusal))
            }
        }
    }

    /// A datatype's value with another value in one field, or as it is if it has no such field.
    fn updated(&self, selector: &Sexp, data: &Expr, new: &Expr) -> Result<Expr> {
        let name = selector.symbol()?;
        let field =
            self.scope.bindings(name).iter().cloned().chain(list_function(name)).find_map(|binding| match binding {
                Binding::Selector(of, constructor, position) if data.sort().declaration() == Some(of) => {
                    Some((constructor, position))
                }
                _ => None,
            });
        let (constructor, position) =
            field.ok_or_else(|| selector.problem("this selector does not fit its argument"))?;
        let mut fields = data.fields(constructor);
        fields[position] = fitted(new.clone(), fields[position].sort(), selector)?;
        Ok(Expr::conditional(
            &data.test(constructor),
            &Expr::make(Op::Construct(constructor), fields, data.sort()),
            data,
        ))
    }

    fn bound(&self, binding: &Binding, call: &Use) -> Result<Expr> {
        let head = call.head;
        match *binding {
            Binding::Term(ref array) if array.sort().kind() == Kind::Array && !call.args.is_empty() => {
                let key = call.fit(&array.sort().args()[..1])?.remove(0);
                Ok(Expr::builtin("select", &[], vec![array.clone(), key], array.sort().args()[1]))
            }
            Binding::Term(ref term) => call.fit(&[]).map(|_| term.clone()),
            Binding::Uninterpreted(name, ref sorts, result) => {
                Ok(Expr::raw(Op::Uninterpreted(name), call.fit(sorts)?, result))
            }
            Binding::Defined(id, ref sorts, ref captured) => {
                Ok(self.functions.call(id, [&call.fit(sorts)?, &captured[..]].concat()))
            }
            Binding::Constructor(declaration, constructor) => {
                let stated = call.stated.filter(|sort| sort.declaration() == Some(declaration));
                let only = self.scope.only_instance(declaration);
                let takes_arguments = |sort: &Sort| {
                    let mut pairs = sort.constructors()[constructor].fields.iter().zip(call.args);
                    pairs.all(|(&field, arg)| field == arg.sort() || (field, arg.sort()) == (Sort::REAL, Sort::INT))
                };
                let sort =
                    stated.or(only.filter(takes_arguments)).or_else(|| built_sort(declaration, constructor, call.args));
                let sort = sort.or(only);
                let sort = sort.ok_or_else(|| head.problem(format!("the sort of {head} must be stated with `as`")))?;
                Ok(Expr::make(Op::Construct(constructor), call.fit(&sort.constructors()[constructor].fields)?, sort))
            }
            Binding::Selector(declaration, constructor, position) => match call.args {
                [data] if data.sort().declaration() == Some(declaration) => {
                    Ok(data.fields(constructor).swap_remove(position))
                }
                _ => Err(head.problem(format!("{head} takes one argument of the sort {}", declaration.name))),
            },
        }
    }

    /// Whether a meaning takes the arguments without turning an integer into a real, or the other way round.
    fn is_exact(binding: &Binding, call: &Use) -> bool {
        let sorts = match binding {
            Binding::Uninterpreted(_, sorts, _) | Binding::Defined(_, sorts, _) => sorts,
            Binding::Constructor(declaration, constructor) if declaration.arity == 0 => {
                &declaration.generic().constructors()[*constructor].fields
            }
            _ => return true,
        };
        call.args.iter().map(Expr::sort).eq(sorts.iter().copied())
    }

    fn named(&self, call: &Use) -> Result<Expr> {
        let (head, name) = (call.head, call.head.symbol()?);
        let is_applicable = |local: &&Expr| call.args.is_empty() || local.sort().kind() == Kind::Array;
        if let Some(local) = self.locals.get(name).filter(is_applicable) {
            return self.bound(&Binding::Term(local.clone()), call);
        }
        if self.scope.unreadable.contains(name) {
            return Err(head.problem(format!("the declaration of {name}")).unsupported());
        }
        let (mut fitting, mut problem) = (Vec::new(), None);
        for binding in self.scope.bindings(name) {
            match self.bound(binding, call) {
                Ok(result) => {
                    let is_as_stated = call.stated.is_none_or(|sort| sort == result.sort());
                    fitting.push(((is_as_stated, Terms::is_exact(binding, call)), result));
                }
                Err(mismatch) => problem = Some(mismatch),
            }
        }
        let best = fitting.iter().map(|candidate| candidate.0).max();
        fitting.retain(|candidate| Some(candidate.0) == best);
        match &fitting[..] {
            [] => self.built_in(name, call).map_err(|fallback| problem.unwrap_or(fallback)),
            [(_, only)] => Ok(only.clone()),
            _ => Err(head.problem(format!("{name} has several meanings here; state its sort with `as`"))),
        }
    }

    fn built_in(&self, name: &str, call: &Use) -> Result<Expr> {
        let Use { head, args, stated, .. } = *call;
        if let Some(binding) = list_function(name) {
            return self.bound(&binding, call);
        }
        match name {
            "true" | "false" => call.fit(&[]).map(|_| Expr::truth(name == "true")),
            _ if let Some(test) = name.strip_prefix("is-").and_then(|constructor| test(constructor, args)) => Ok(test),
            // Not standard, but Z3 reads it.
            _ if let (Some(Ok(number)), []) = (name.strip_prefix('-').and_then(literal), args)
                && number.sort().is_arithmetic() =>
            {
                Ok(number.times(-1))
            }
            _ => dialect::apply(name, &[], args.to_vec(), stated).map_err(|refusal| match args {
                [] if !Operator::exists(name) => head.problem(format!("unknown constant {name}")),
                _ => head.refused(refusal),
            }),
        }
    }
}
