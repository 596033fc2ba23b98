//! The commands that declare and define functions, which may be polymorphic.

use indexmap::IndexSet;

use super::Result;
use super::scope::{Binding, Scope, symbols};
use super::terms::Terms;
use crate::prover::functions::Functions;
use crate::prover::logic::text::Sexp;
use crate::prover::logic::{Expr, Sort};

/// A function's name and signature, as written.
pub(super) struct Header<'h> {
    name: &'h Sexp,
    /// The type variables that `par` lists.
    listed: Vec<&'h str>,
    parameters: &'h [Sexp],
    result: &'h Sexp,
}

/// The type variables that TIP's `(par (a ...) inner)` lists, and what it encloses.
pub(super) fn without_par(sexp: &Sexp) -> Result<(Vec<&str>, &Sexp)> {
    match sexp.form() {
        Some(("par", [variables, inner])) => Ok((symbols(variables)?, inner)),
        _ => Ok((Vec::new(), sexp)),
    }
}

impl<'h> Header<'h> {
    /// Reads `name (parameters) Sort` or `name (par (a ...) ((parameters) Sort))`.
    pub fn read(parts: &'h [Sexp], whole: &Sexp) -> Result<Header<'h>> {
        match parts {
            [name, parameters, result] => {
                Ok(Header { name, listed: Vec::new(), parameters: parameters.list()?, result })
            }
            [name, signature]
                if let (listed, inner) = without_par(signature)?
                    && let ([_, ..], Ok([parameters, result])) = (&listed[..], inner.list()) =>
            {
                Ok(Header { name, listed, parameters: parameters.list()?, result })
            }
            _ => Err(whole.problem("expected a name, its parameters in parentheses, and a sort")),
        }
    }

    /// Reads one of the headers of `define-funs-rec`, which `par` may enclose.
    pub fn in_group(header: &'h Sexp) -> Result<Header<'h>> {
        let (listed, inner) = without_par(header)?;
        let read = Header::read(inner.list()?, header)?;
        Ok(Header { listed: [listed, read.listed].concat(), ..read })
    }

    pub fn of_constant(name: &'h Sexp, sort: &'h Sexp) -> Result<Header<'h>> {
        without_par(sort).map(|(listed, result)| Header { name, listed, parameters: &[], result })
    }

    fn type_variables(&self, scope: &Scope) -> Vec<String> {
        scope.type_variables_of(&self.listed, &self.parameters.iter().chain([self.result]).collect::<Vec<_>>())
    }
}

impl Scope {
    pub fn declare_function(&mut self, header: &Header) -> Result<()> {
        let (type_variables, symbol) = (header.type_variables(self), header.name.symbol()?);
        let mut parameters = self.with_type_variables(&type_variables, Sort::parameter, |scope| {
            header
                .parameters
                .iter()
                .chain([header.result])
                .map(|sort| scope.sort(sort, &[]))
                .collect::<Result<Vec<_>>>()
        })?;
        let result = parameters.remove(header.parameters.len());
        let binding = if parameters.is_empty() && !result.is_generic() {
            let constant = Expr::fresh(result);
            self.constants.insert(constant.clone(), symbol.into());
            Binding::Term(constant)
        } else {
            let name = format!("{symbol}|{}", self.bindings(symbol).len());
            Binding::Uninterpreted(name.as_str().into(), parameters, result)
        };
        // A model has no way to write a polymorphic function.
        self.declared.extend(type_variables.is_empty().then(|| (symbol.into(), binding.clone())));
        self.bind(header.name, binding)
    }

    /// The constants that bodies may use. A function is closed, so it takes them as more parameters.
    fn captured(&self, group: &[(Header, &Sexp)]) -> Vec<Expr> {
        let mut captured = IndexSet::new();
        for binding in group.iter().flat_map(|(_, body)| body.symbols()).flat_map(|name| self.bindings(name)) {
            match binding {
                Binding::Term(term) => captured.extend(term.variables()),
                Binding::Defined(_, _, constants) => captured.extend(constants.iter().cloned()),
                _ => {}
            }
        }
        captured.into_iter().collect()
    }

    /// Takes each function's header and body.
    pub fn define_functions(
        &mut self,
        group: &[(Header, &Sexp)],
        is_recursive: bool,
        functions: &Functions,
    ) -> Result<()> {
        let (captured, mut read) = (self.captured(group), Vec::new());
        for (header, _) in group {
            let type_variables = header.type_variables(self);
            let (variables, result) = self.with_type_variables(&type_variables, Sort::parameter, |scope| {
                Ok((scope.variables(header.parameters)?, scope.sort(header.result, &[])?))
            })?;
            let sorts: Vec<Sort> = variables.iter().map(|variable| variable.1.sort()).collect();
            let all: Vec<Sort> = sorts.iter().copied().chain(captured.iter().map(Expr::sort)).collect();
            let id =
                functions.generic(functions.declare(header.name.symbol()?.into(), type_variables.len(), &all, result));
            let binding = Binding::Defined(id, sorts, captured.clone());
            if is_recursive {
                self.bind(header.name, binding.clone())?;
            }
            read.push((id, binding, type_variables, variables));
        }
        let mut bodies = indexmap::IndexMap::new();
        for ((header, written), (id, binding, type_variables, variables)) in group.iter().zip(read) {
            let all: Vec<Expr> = variables.iter().map(|variable| variable.1.clone()).chain(captured.clone()).collect();
            let body = self.with_type_variables(&type_variables, Sort::parameter, |scope| {
                Terms::new(scope, functions).within(variables, |terms| terms.term_of(written, functions[id].result))
            })?;
            bodies.insert(functions[id].definition, body.instantiate(&all, &functions[id].parameters));
            if is_recursive {
                self.recursive.push_back((id, body.variables().iter().any(|variable| captured.contains(variable))));
            } else {
                self.bind(header.name, binding)?;
            }
        }
        match functions.define_all(bodies).first() {
            Some(&(_, flaw)) => Err(group[0].0.name.problem(flaw)),
            None => Ok(()),
        }
    }
}
