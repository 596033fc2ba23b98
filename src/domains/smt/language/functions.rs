//! Reads functions as values: `lambda`, `call`, a function's name, and `map`. Their sort is that of an array.

use super::elaborate::Head;
use super::{Elaborator, Typed, sort_error};
use crate::prover::logic::{Class, Kind, Operator};
use crate::{Fault, Term, Var};

type Result<T> = std::result::Result<T, Fault>;

/// The most arguments that a function may lack where it stands as a value.
const MAX_MISSING: usize = 8;

/// The first argument of `lambda`: a variable or a list of them, each perhaps with its sort.
pub(super) fn lambda_variables(written: &Term) -> Result<Vec<(Var, Option<&Term>)>> {
    let items = written.as_list().filter(|items| !items.is_empty()).unwrap_or(vec![written]);
    let variable = |item| match (item, Term::parts(item)) {
        (&Term::Var(variable), _) => Ok((variable, None)),
        (_, Some((":", [Term::Var(variable), sort]))) => Ok((*variable, Some(sort))),
        _ => Err(sort_error(format!("lambda needs an unbound variable, but has {}", item.brief()))),
    };
    items.into_iter().map(variable).collect()
}

impl Elaborator<'_> {
    /// Variables that differ from those of the program, and from those that are bound around this place.
    fn spare_variables(&self, count: usize) -> Vec<Var> {
        (0..count).map(|number| Var::new(u32::MAX as usize - 1 - self.bound.len() - number)).collect()
    }

    pub(super) fn lambda(&mut self, keys: &[(Var, Option<&Term>)], body: &Term, term: &Term) -> Result<Typed> {
        let Some((&(key, sort), rest)) = keys.split_first() else { return self.term(body) };
        let placeholder = self.placeholder(&key.into());
        if let Some(sort) = sort {
            self.annotation(sort).and_then(|sort| self.require(placeholder, sort, term))?;
        }
        self.bound.push((key, placeholder));
        let body = self.lambda(rest, body, term)?;
        self.bound.pop();
        let sort = self.sorts.shape(Kind::Array, &[self.nodes[placeholder.0].sort, self.nodes[body.0].sort]);
        Ok(self.node(Head::Lambda, &[placeholder, body], sort, term))
    }

    pub(super) fn call(&mut self, function: &Term, args: &[Term], term: &Term) -> Result<Typed> {
        let [key, result] = [(); 2].map(|()| self.sorts.open(Class::ANY));
        let (sort, (last, earlier)) =
            (self.sorts.shape(Kind::Array, &[key, result]), args.split_last().expect("there is one"));
        let function = if earlier.is_empty() {
            self.expect(function, sort, term)?
        } else {
            let partial = self.call(function, earlier, term)?;
            self.require(partial, sort, term).map(|()| partial)?
        };
        let (select, last) =
            (Operator::find("select", 2).expect("it is a core function"), self.expect(last, key, term)?);
        Ok(self.node(Head::Smt(select, Default::default()), &[function, last], result, term))
    }

    /// How many more arguments would make a term a call of a declared function or constructor, if it is not one as it is.
    pub(super) fn missing_arguments(&self, term: &Term) -> Option<usize> {
        let (name, args) = term.callable().filter(|(name, args)| !self.signature.knows(*name, args.len()))?;
        let is_built_in = matches!(name.as_str(), "lambda" | "call" | "map") && args.len() > 1
            || Operator::find(name.as_str(), args.len()).is_some();
        (1..=MAX_MISSING).find(|count| self.signature.knows(name, args.len() + count)).filter(|_| !is_built_in)
    }

    /// A call that lacks its last arguments, as a function of those.
    pub(super) fn named_function(&mut self, term: &Term, missing: usize) -> Result<Typed> {
        let keys = self.spare_variables(missing);
        self.lambda(&keys.iter().map(|&key| (key, None)).collect::<Vec<_>>(), &completed(term, &keys)?, term)
    }

    pub(super) fn map(&mut self, function: &Term, arrays: &[Term], term: &Term) -> Result<Typed> {
        let (outer, key, mut all) = (self.bound.len(), self.sorts.open(Class::ANY), Vec::new());
        for array in arrays {
            let item = self.placeholder(array);
            let sort = self.sorts.shape(Kind::Array, &[key, self.nodes[item.0].sort]);
            all.push((item, self.expect(array, sort, term)?));
        }
        let items = self.spare_variables(arrays.len());
        self.bound.extend(items.iter().zip(&all).map(|(&variable, pair)| (variable, pair.0)));
        let applied = self.term(&completed(function, &items)?)?;
        self.bound.truncate(outer);
        let sort = self.sorts.shape(Kind::Array, &[key, self.nodes[applied.0].sort]);
        let (items, arrays): (Vec<Typed>, Vec<Typed>) = all.into_iter().unzip();
        Ok(self.node(Head::Map, &[vec![applied], items, arrays].concat(), sort, term))
    }
}

fn completed(function: &Term, rest: &[Var]) -> Result<Term> {
    let (name, given) = function.callable().ok_or_else(|| Fault::type_error("function", function))?;
    Ok(Term::compound(name, given.iter().cloned().chain(rest.iter().map(|&variable| variable.into()))))
}
