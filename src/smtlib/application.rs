//! Finds what a function's name means for some arguments, and applies it.

use dashu_int::UBig;

use super::scope::Binding;
use super::terms::{Terms, constructor, fitted};
use super::{Result, dialect};
use crate::prover::logic::text::{Sexp, literal};
use crate::prover::logic::{Expr, Inference, Kind, Op, Operator, Sort};

/// A function's arguments, and the sort of its result if `as` states it.
struct Use<'u> {
    head: &'u Sexp,
    args: &'u [Expr],
    /// The arguments' source, for the positions in errors. Empty for a call that the script did not write out.
    written: &'u [Sexp],
    stated: Option<Sort>,
    /// The sorts for its type variables, if TIP's `(_ name Sort ...)` gives them.
    type_arguments: &'u [Sort],
}

impl Use<'_> {
    /// The sorts that a function's `count` type variables stand for here.
    fn instance(&self, count: usize, parameters: &[Sort], result: Sort) -> Result<Vec<Sort>> {
        let name = self.head.symbol()?;
        match self.type_arguments.len() {
            given if given == count => return Ok(self.type_arguments.to_vec()),
            0 => {}
            _ => return Err(self.head.problem(format!("{name} takes {count} sorts"))),
        }
        let stated = self.stated.map(|sort| (result, sort));
        let known = parameters.iter().copied().zip(self.args.iter().map(Expr::sort)).rev();
        Inference::type_arguments(count, stated.into_iter().chain(known))
            .ok_or_else(|| self.head.problem(format!("the sort of {} must be stated with `as`", self.head)))
    }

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

impl Terms<'_> {
    pub fn application(&mut self, head: &Sexp, written: &[Sexp]) -> Result<Expr> {
        let args: Vec<Expr> = written.iter().map(|arg| self.term(arg)).collect::<Result<_>>()?;
        let (plain, stated) = match head.form() {
            Some(("as", [plain, sort])) => (plain, Some(self.scope.sort(sort, &[])?)),
            _ => (head, None),
        };
        let result = match plain.form() {
            Some(("_", [name, sorts @ ..])) if self.is_polymorphic(name.symbol()?) => {
                let type_arguments =
                    &sorts.iter().map(|sort| self.scope.sort(sort, &[])).collect::<Result<Vec<_>>>()?;
                self.named(&Use { head: name, args: &args, written, stated, type_arguments })?
            }
            Some(("_", [name, indices @ ..])) => self.indexed(name, indices, args)?,
            // Z3 applies an array like a function.
            _ if plain.list().is_ok() && !args.is_empty() => {
                let array = Binding::Term(self.term(plain)?);
                self.bound(&array, &Use { head: plain, args: &args, written, stated, type_arguments: &[] })?
            }
            _ => self.named(&Use { head: plain, args: &args, written, stated, type_arguments: &[] })?,
        };
        stated.map_or(Ok(result.clone()), |sort| fitted(result, sort, head))
    }

    /// The number of type variables that a meaning has.
    fn type_variables(&self, binding: &Binding) -> usize {
        match *binding {
            Binding::Term(_) => 0,
            Binding::Defined(id, ..) => self.functions[id].sorts.len(),
            Binding::Uninterpreted(_, ref sorts, result) => {
                Sort::count_parameters(sorts.iter().copied().chain([result]))
            }
            Binding::Constructor(declaration, _) | Binding::Selector(declaration, ..) => declaration.arity,
        }
    }

    fn is_polymorphic(&self, name: &str) -> bool {
        self.scope.bindings(name).iter().any(|binding| self.type_variables(binding) > 0)
    }

    fn applied(&self, function: &Sexp, args: &[Expr]) -> Result<Expr> {
        self.named(&Use { head: bare(function), args, written: &[], stated: None, type_arguments: &[] })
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
                let keys = array.sort().keys().take(call.args.len()).collect::<Vec<_>>();
                Ok(call.fit(&keys)?.iter().fold(array.clone(), |function, key| function.applied_to(key)))
            }
            Binding::Term(ref term) => call.fit(&[]).map(|_| term.clone()),
            Binding::Uninterpreted(name, ref sorts, result) => {
                let instance = call.instance(self.type_variables(binding), sorts, result)?;
                let sorts: Vec<Sort> = sorts.iter().map(|sort| sort.instance(&instance)).collect();
                Ok(Expr::raw(Op::Uninterpreted(name), call.fit(&sorts)?, result.instance(&instance)))
            }
            Binding::Defined(id, ref sorts, ref captured) => {
                let instance = call.instance(self.type_variables(binding), sorts, self.functions[id].result)?;
                let sorts: Vec<Sort> = sorts.iter().map(|sort| sort.instance(&instance)).collect();
                let id = self.functions.instance(self.functions[id].definition, instance);
                Ok(self.functions.call(id, [&call.fit(&sorts)?, &captured[..]].concat()))
            }
            Binding::Constructor(declaration, constructor) => {
                let stated = call.stated.filter(|sort| sort.declaration() == Some(declaration));
                let only = self.scope.only_instance(declaration);
                let takes_arguments = |sort: &Sort| {
                    let mut pairs = sort.constructors()[constructor].fields.iter().zip(call.args);
                    pairs.all(|(&field, arg)| field == arg.sort() || (field, arg.sort()) == (Sort::REAL, Sort::INT))
                };
                let generic = declaration.generic();
                let inferred =
                    || call.instance(declaration.arity, &generic.constructors()[constructor].fields, generic);
                let only = only.filter(|_| call.type_arguments.is_empty());
                let sort = match stated.or(only.filter(takes_arguments)) {
                    Some(sort) => sort,
                    None => inferred().map(|sorts| generic.instance(&sorts)).or_else(|open| only.ok_or(open))?,
                };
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
            [] if let Some(function) = self.as_value(name, call) => Ok(function),
            [] => self.built_in(name, call).map_err(|fallback| problem.unwrap_or(fallback)),
            [(_, only)] => Ok(only.clone()),
            _ => Err(head.problem(format!("{name} has several meanings here; state its sort with `as`"))),
        }
    }

    /// A function's name without arguments, as a lambda.
    fn as_value(&self, name: &str, call: &Use) -> Option<Expr> {
        let [binding @ (Binding::Uninterpreted(_, sorts, _) | Binding::Defined(_, sorts, _))] =
            self.scope.bindings(name)
        else {
            return None;
        };
        let rest: Vec<Expr> = match call.stated {
            _ if !call.args.is_empty() => return None,
            Some(stated) => stated.keys().take(sorts.len()).map(Expr::fresh).collect(),
            None if call.type_arguments.len() != self.type_variables(binding) => return None,
            None => sorts.iter().map(|sort| Expr::fresh(sort.instance(call.type_arguments))).collect(),
        };
        let whole = self.bound(binding, &Use { args: &rest, stated: None, ..*call });
        whole.ok().map(|whole| Expr::lambda(&rest, &whole))
    }

    fn built_in(&self, name: &str, call: &Use) -> Result<Expr> {
        let Use { head, args, stated, .. } = *call;
        if let Some(binding) = list_function(name) {
            return self.bound(&binding, call);
        }
        match name {
            "@" if let [function, rest @ ..] = args
                && !rest.is_empty() =>
            {
                let written = call.written.get(1..).unwrap_or_default();
                self.bound(&Binding::Term(function.clone()), &Use { args: rest, written, ..*call })
            }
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
