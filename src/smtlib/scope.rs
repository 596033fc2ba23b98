//! What a script has declared, and the commands that declare.

use indexmap::IndexSet;

use super::Result;
use super::reader::Sexp;
use super::terms::Terms;
use crate::domains::smt::functions::Functions;
use crate::domains::smt::logic::{Constructor, Declaration, Expr, FunctionId, Kind, Sort, deeper};

#[derive(Clone)]
pub(super) enum Binding {
    /// A constant, a variable or a named term.
    Term(Expr),
    /// With the constants that its body uses, which are passed after its arguments.
    Defined(FunctionId, Vec<Expr>),
    Uninterpreted(Vec<Sort>, Sort),
    Constructor(&'static Declaration, usize),
    Selector(&'static Declaration, usize, usize),
}

/// Cloning takes constant time.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub names: im::HashMap<String, Binding>,
    /// With type variables for the arguments, and their number.
    sorts: im::HashMap<String, (Sort, usize)>,
    /// What a model must show, in order.
    pub declared: im::Vector<String>,
    pub recursive: im::Vector<FunctionId>,
}

/// A function's name, parameters, result sort and body.
pub(super) type Definition<'d> = [&'d Sexp; 4];

fn symbols(list: &Sexp) -> Result<Vec<&str>> {
    list.list()?.iter().map(Sexp::symbol).collect()
}

impl Scope {
    pub fn sort(&self, sexp: &Sexp, variables: &[&str]) -> Result<Sort> {
        let widths =
            |widths: &[Sexp]| widths.iter().map(|width| width.numeral().map(u64::from)).collect::<Result<Vec<_>>>();
        let (name, args) = match (sexp.form(), sexp.list()) {
            (Some(("_", [name, indices @ ..])), _) => {
                return match (name.symbol()?, &widths(indices)?[..]) {
                    ("BitVec", &[width]) => Sort::bv(width),
                    ("FloatingPoint", &[exponent, significand]) => Sort::fp(exponent, significand),
                    _ => Err(format!("unknown sort {sexp}").into()),
                }
                .map_err(|refusal| sexp.refused(refusal));
            }
            (_, Ok([name, args @ ..])) => (name.symbol()?, args),
            _ => (sexp.symbol()?, &[][..]),
        };
        let args: Vec<Sort> = args.iter().map(|arg| deeper(|| self.sort(arg, variables))).collect::<Result<_>>()?;
        if let Some(position) = variables.iter().position(|&own| own == name).filter(|_| args.is_empty()) {
            return Ok(Sort::parameter(position));
        }
        let float = |exponent, significand| Sort::fp(exponent, significand).map_err(|refusal| sexp.refused(refusal));
        Ok(match (name, args.len(), self.sorts.get(name)) {
            (_, count, Some(&(sort, arity))) if count == arity => sort.instance(&args),
            (_, _, Some((_, arity))) => return Err(sexp.problem(format!("the sort {name} takes {arity} arguments"))),
            ("Bool", 0, _) => Sort::BOOL,
            ("Int", 0, _) => Sort::INT,
            ("Real", 0, _) => Sort::REAL,
            ("String", 0, _) => Sort::STRING,
            ("RegLan", 0, _) => Sort::REGEX,
            ("RoundingMode", 0, _) => Sort::ROUNDING,
            ("Float16", 0, _) => float(5, 11)?,
            ("Float32", 0, _) => float(8, 24)?,
            ("Float64", 0, _) => float(11, 53)?,
            ("Float128", 0, _) => float(15, 113)?,
            ("Array", 2, _) => Sort::new(Kind::Array, &args),
            ("Seq", 1, _) => Sort::new(Kind::Seq, &args),
            ("Array" | "Set" | "List" | "RegEx", ..) => {
                return Err(sexp.problem(format!("the sort {sexp}")).unsupported());
            }
            _ => return Err(sexp.problem(format!("unknown sort {name}"))),
        })
    }

    pub fn bind(&mut self, name: &Sexp, binding: Binding) -> Result<()> {
        match self.names.insert(name.symbol()?.into(), binding) {
            Some(_) => Err(name.problem(format!("{name} is already declared"))),
            None => Ok(()),
        }
    }

    fn bind_sort(&mut self, name: &Sexp, sort: Sort, arity: usize) -> Result<()> {
        match self.sorts.insert(name.symbol()?.into(), (sort, arity)) {
            Some(_) => Err(name.problem(format!("the sort {name} is already declared"))),
            None => Ok(()),
        }
    }

    pub fn declare_sort(&mut self, name: &Sexp, arity: usize) -> Result<&'static Declaration> {
        if arity > 64 {
            return Err(name.problem("a sort takes at most 64 arguments"));
        }
        let declaration = Declaration::new(name.symbol()?.into(), arity);
        self.bind_sort(name, declaration.generic(), arity).map(|()| declaration)
    }

    pub fn define_sort(&mut self, name: &Sexp, variables: &Sexp, sort: &Sexp) -> Result<()> {
        let variables = symbols(variables)?;
        self.bind_sort(name, self.sort(sort, &variables)?, variables.len())
    }

    pub fn declare_function(&mut self, name: &Sexp, parameters: &[Sexp], result: &Sexp) -> Result<()> {
        let parameters: Vec<Sort> = parameters.iter().map(|sort| self.sort(sort, &[])).collect::<Result<_>>()?;
        let result = self.sort(result, &[])?;
        self.declared.push_back(name.symbol()?.into());
        self.bind(
            name,
            if parameters.is_empty() {
                Binding::Term(Expr::fresh(result))
            } else {
                Binding::Uninterpreted(parameters, result)
            },
        )
    }

    /// Takes each datatype's name and its constructors, which `par` may enclose.
    pub fn declare_datatypes(&mut self, group: &[(&Sexp, &Sexp)]) -> Result<()> {
        let mut read = Vec::new();
        for &(name, body) in group {
            let (variables, constructors) = match body.form() {
                Some(("par", [variables, constructors])) => (symbols(variables)?, constructors.list()?),
                _ => (Vec::new(), body.list()?),
            };
            read.push((self.declare_sort(name, variables.len())?, variables, constructors));
        }
        for (declaration, variables, written) in &read {
            let mut constructors = Vec::new();
            for (own, constructor) in written.iter().enumerate() {
                let (name, selectors) =
                    constructor.list().ok().and_then(<[Sexp]>::split_first).unwrap_or((constructor, &[]));
                self.bind(name, Binding::Constructor(declaration, own))?;
                let mut fields = Vec::new();
                for selector in selectors {
                    let [name, sort] = selector.list()? else {
                        return Err(selector.problem("expected (selector Sort)"));
                    };
                    self.bind(name, Binding::Selector(declaration, own, fields.len()))?;
                    fields.push(self.sort(sort, variables)?);
                }
                constructors.push(Constructor { name: name.symbol()?.into(), fields });
            }
            declaration.constructors.get_or_init(|| constructors);
        }
        let declarations: Vec<&Declaration> = read.iter().map(|entry| entry.0).collect();
        Declaration::flaw(&declarations).map_or(Ok(()), |(position, flaw)| Err(group[position].0.problem(flaw)))
    }

    pub fn variables<'s>(&self, list: &'s Sexp) -> Result<Vec<(&'s str, Expr)>> {
        let variable = |pair: &'s Sexp| match pair.list()? {
            [name, sort] => Ok((name.symbol()?, Expr::fresh(self.sort(sort, &[])?))),
            _ => Err(pair.problem("expected (name Sort)")),
        };
        list.list()?.iter().map(variable).collect()
    }

    /// The constants that bodies may use. A function is closed, so it takes them as more parameters.
    fn captured(&self, group: &[Definition]) -> Vec<Expr> {
        let mut captured = IndexSet::new();
        for name in group.iter().flat_map(|definition| definition[3].symbols()) {
            match self.names.get(name) {
                Some(Binding::Term(term)) => captured.extend(term.variables()),
                Some(Binding::Defined(_, own)) => captured.extend(own.iter().cloned()),
                _ => {}
            }
        }
        captured.into_iter().collect()
    }

    pub fn define_functions(&mut self, group: &[Definition], is_recursive: bool, functions: &Functions) -> Result<()> {
        let (captured, outer, mut read) = (self.captured(group), self.clone(), Vec::new());
        for &[name, parameters, result, body] in group {
            let (variables, result) = (self.variables(parameters)?, self.sort(result, &[])?);
            let all: Vec<Expr> = variables.iter().map(|own| own.1.clone()).chain(captured.iter().cloned()).collect();
            let definition =
                functions.declare(name.symbol()?.into(), 0, &all.iter().map(Expr::sort).collect::<Vec<_>>(), result);
            self.bind(name, Binding::Defined(functions.generic(definition), captured.clone()))?;
            read.push((definition, variables, all, body));
        }
        for (definition, variables, all, body) in read {
            let (id, mut scope) =
                (functions.generic(definition), if is_recursive { self.clone() } else { outer.clone() });
            let body = Terms::new(&mut scope, functions)
                .within(variables, |terms| terms.term_of(body, functions[id].result))?;
            functions.define(definition, body.instantiate(&all, &functions[id].parameters));
            self.recursive.extend(is_recursive.then_some(id));
        }
        Ok(())
    }
}
