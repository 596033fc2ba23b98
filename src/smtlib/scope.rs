//! What a script has declared, and the commands that declare.

use std::cell::RefCell;

use super::{Result, dialect};
use crate::Atom;
use crate::prover::logic::text::Sexp;
use crate::prover::logic::{Constructor, Declaration, Expr, FunctionId, Kind, Sort};
use crate::term::deeper;

#[derive(Clone)]
pub(super) enum Binding {
    /// A constant, a variable or a named term.
    Term(Expr),
    /// A defined function, the sorts of its parameters, and the constants that its body uses. Those are passed as extra
    /// arguments. The sorts may hold type variables, here and below.
    Defined(FunctionId, Vec<Sort>, Vec<Expr>),
    Uninterpreted(Atom, Vec<Sort>, Sort),
    Constructor(&'static Declaration, usize),
    Selector(&'static Declaration, usize, usize),
}

/// The names in force. Cloning takes constant time, so each `push` keeps a copy.
#[derive(Clone, Default)]
pub(super) struct Scope {
    /// As in Z3, a name may have several meanings, which the sorts tell apart.
    names: im::HashMap<String, Vec<Binding>>,
    /// Each sort by name, with type variables for its arguments, and its arity.
    sorts: im::HashMap<String, (Sort, usize)>,
    /// The names from `declare-sort-parameter`. A command that uses one is polymorphic in it.
    sort_parameters: im::Vector<String>,
    /// What the type variables of the command being read stand for.
    type_variables: Vec<(String, Sort)>,
    /// What a model must show, in order.
    pub declared: im::Vector<(String, Binding)>,
    /// The names of constants and, while a binder is printed, of its variables.
    pub constants: im::HashMap<Expr, String>,
    /// The number for the next bound variable's printed name, `x!N`.
    bound: usize,
    /// The terms that have a `:named` attribute.
    pub labelled: im::Vector<(String, Expr)>,
    /// The recursive functions, each with whether its body uses declared constants.
    pub recursive: im::Vector<(FunctionId, bool)>,
    /// The names of all sorts and functions, in the order of their declarations.
    pub introduced: im::Vector<String>,
    /// The names whose declarations only Z3 could read.
    pub unreadable: im::HashSet<String>,
    /// The instances of polymorphic datatypes so far. As in Z3, a bare `nil` belongs to the only one there is.
    instances: RefCell<im::HashSet<Sort>>,
}

impl Binding {
    /// Whether no use could tell the two apart.
    fn clashes_with(&self, other: &Binding, scope: &Scope) -> bool {
        use Binding::{Constructor, Selector};
        // A definition's result does not count, since `as` can't choose by it.
        let signature = |binding: &Binding| match *binding {
            Binding::Term(ref term) => (Vec::new(), scope.constants.contains_key(term).then(|| term.sort())),
            Binding::Defined(_, ref sorts, _) => (sorts.clone(), None),
            Binding::Uninterpreted(_, ref sorts, result) => (sorts.clone(), Some(result)),
            Selector(declaration, ..) => (vec![declaration.generic()], None),
            Constructor(declaration, number) => {
                let built = declaration.constructors.get().map(|all| all[number].fields.clone());
                (built.unwrap_or_default(), Some(declaration.generic()))
            }
        };
        let ((parameters, result), (others, other_result)) = (signature(self), signature(other));
        parameters == others && result.zip(other_result).is_none_or(|(one, other)| one == other)
    }
}

/// A datatype's name, type variables and constructors.
type Datatype<'d> = (&'d Sexp, Vec<&'d str>, &'d [Sexp]);

/// `par` may enclose the constructors.
pub(super) fn datatype<'d>(name: &'d Sexp, body: &'d Sexp) -> Result<Datatype<'d>> {
    match body.form() {
        Some(("par", [variables, constructors])) => Ok((name, symbols(variables)?, constructors.list()?)),
        _ => Ok((name, Vec::new(), body.list()?)),
    }
}

pub(super) fn symbols(list: &Sexp) -> Result<Vec<&str>> {
    list.list()?.iter().map(Sexp::symbol).collect()
}

impl Scope {
    pub fn bindings(&self, name: &str) -> &[Binding] {
        self.names.get(name).map_or(&[], Vec::as_slice)
    }

    fn name_of(&self, is_wanted: impl Fn(&Binding) -> bool) -> Option<(&str, &Binding)> {
        self.names.iter().find_map(|(name, all)| Some((name.as_str(), all.iter().find(|binding| is_wanted(binding))?)))
    }

    pub fn selector(&self, sort: Sort, constructor: usize, position: usize) -> &str {
        let wanted = (sort.declaration(), constructor, position);
        let found = self.name_of(
            |binding| matches!(*binding, Binding::Selector(of, number, at) if (Some(of), number, at) == wanted),
        );
        found.map_or(dialect::LIST_SELECTORS[position.min(1)], |found| found.0)
    }

    /// A defined function's name and number of written arguments.
    pub fn defined(&self, id: FunctionId) -> Option<(&str, usize)> {
        match self.name_of(|binding| matches!(binding, Binding::Defined(other, ..) if *other == id))? {
            (name, Binding::Defined(_, sorts, _)) => Some((name, sorts.len())),
            _ => None,
        }
    }

    /// An uninterpreted function's name in the script, without the `|N` suffix that tells its overloads apart.
    pub fn written(name: Atom) -> &'static str {
        name.as_str().split('|').next().unwrap_or_default()
    }

    /// This scope with names for some bound variables.
    pub fn naming(&self, variables: &[Expr]) -> Scope {
        let mut inner = self.clone();
        for variable in variables {
            while self.names.contains_key(&format!("x!{}", inner.bound)) {
                inner.bound += 1;
            }
            inner.constants.insert(variable.clone(), format!("x!{}", inner.bound));
            inner.bound += 1;
        }
        inner
    }

    fn note_instances(&self, sort: Sort) {
        let is_instance = |part: &Sort| part.is_datatype() && !part.args().is_empty() && !part.is_generic();
        self.instances.borrow_mut().extend(sort.parts().into_iter().filter(is_instance));
    }

    /// The only instance of a polymorphic datatype that the script has used.
    pub fn only_instance(&self, declaration: &'static Declaration) -> Option<Sort> {
        let instances = self.instances.borrow();
        let mut matching = instances.iter().copied().filter(|sort| sort.declaration() == Some(declaration));
        matching.next().filter(|_| matching.next().is_none())
    }

    pub fn declare_sort_parameter(&mut self, name: &Sexp) -> Result<()> {
        self.sort_parameters.push_back(name.symbol()?.into());
        self.bind_sort(name, Sort::parameter(0), 0)
    }

    /// The type variables of a declaration or a formula: those that `par` lists, and the sort parameters that it uses.
    pub fn type_variables_of(&self, listed: &[&str], parts: &[&Sexp]) -> Vec<String> {
        let is_used = |name: &&String| parts.iter().any(|part| part.symbols().any(|word| word == *name));
        listed.iter().map(|&name| name.into()).chain(self.sort_parameters.iter().filter(is_used).cloned()).collect()
    }

    /// Reads with each of some type variables standing for the sort that `meaning` gives for its position.
    pub fn with_type_variables<T>(
        &mut self,
        names: &[String],
        meaning: impl Fn(usize) -> Sort,
        read: impl FnOnce(&mut Scope) -> T,
    ) -> T {
        self.type_variables = names.iter().cloned().zip((0..).map(meaning)).collect();
        let result = read(self);
        self.type_variables.clear();
        result
    }

    pub fn sort(&self, sexp: &Sexp, variables: &[&str]) -> Result<Sort> {
        self.read_sort(sexp, variables).inspect(|&sort| self.note_instances(sort))
    }

    fn read_sort(&self, sexp: &Sexp, variables: &[&str]) -> Result<Sort> {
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
        let args: Vec<Sort> =
            args.iter().map(|arg| deeper(|| self.read_sort(arg, variables))).collect::<Result<_>>()?;
        if let Some(position) = variables.iter().position(|&variable| variable == name).filter(|_| args.is_empty()) {
            return Ok(Sort::parameter(position));
        }
        if let Some(variable) = self.type_variables.iter().find(|variable| variable.0 == name && args.is_empty()) {
            return Ok(variable.1);
        }
        if self.sort_parameters.iter().any(|parameter| parameter == name) {
            return Err(sexp.problem(format!("the sort parameter {name} can't stand here")));
        }
        let float = |exponent, significand| Sort::fp(exponent, significand).map_err(|refusal| sexp.refused(refusal));
        Ok(match (name, args.len(), self.sorts.get(name)) {
            (_, _, None) if self.unreadable.contains(name) => {
                return Err(sexp.problem(format!("the sort {name}")).unsupported());
            }
            (_, count, Some(&(sort, arity))) if count == arity => sort.instance(&args),
            // Z3's older syntax for datatypes leaves out the arguments inside their own declaration.
            (_, 0, Some(&(sort, arity))) if arity == variables.len() && sort.is_uninterpreted() => sort,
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
            ("->" | "=>", 2.., _) => Sort::function(&args[..args.len() - 1], args[args.len() - 1]),
            ("Seq", 1, _) => Sort::new(Kind::Seq, &args),
            ("Set", 1, _) => Sort::new(Kind::Array, &[args[0], Sort::BOOL]),
            ("List", 1, _) => dialect::lists().generic().instance(&args),
            ("RegEx", 1, _) if args[0] == Sort::STRING => Sort::REGEX,
            ("Array" | "RegEx" | "Unicode" | "FiniteSet", ..) => {
                return Err(sexp.problem(format!("the sort {sexp}")).unsupported());
            }
            _ => return Err(sexp.problem(format!("unknown sort {name}"))),
        })
    }

    pub fn bind(&mut self, name: &Sexp, binding: Binding) -> Result<()> {
        let symbol = name.symbol()?;
        if self.bindings(symbol).iter().any(|other| binding.clashes_with(other, self)) {
            return Err(name.problem(format!("{name} is already declared")));
        }
        self.names.entry(symbol.into()).or_default().push(binding);
        self.introduced.push_back(symbol.into());
        Ok(())
    }

    fn bind_sort(&mut self, name: &Sexp, sort: Sort, arity: usize) -> Result<()> {
        self.introduced.push_back(name.symbol()?.into());
        match self.sorts.insert(name.symbol()?.into(), (sort, arity)) {
            Some(_) => Err(name.problem(format!("the sort {name} is already declared"))),
            None => Ok(()),
        }
    }

    pub fn declare_sort(&mut self, name: &Sexp, arity: usize, is_codata: bool) -> Result<&'static Declaration> {
        if arity > 64 {
            return Err(name.problem("a sort takes at most 64 arguments"));
        }
        let declaration = Declaration::of_values(name.symbol()?.into(), arity, is_codata);
        self.bind_sort(name, declaration.generic(), arity).map(|()| declaration)
    }

    pub fn define_sort(&mut self, name: &Sexp, variables: &Sexp, sort: &Sexp) -> Result<()> {
        let variables = symbols(variables)?;
        self.bind_sort(name, self.sort(sort, &variables)?, variables.len())
    }

    /// Takes the two arguments of `declare-datatypes`, in the standard's syntax or in Z3's older one.
    pub fn declare_datatype_group(&mut self, heads: &Sexp, bodies: &Sexp, is_codata: bool) -> Result<()> {
        let mut group = Vec::new();
        if let Ok(variables) = symbols(heads) {
            for body in bodies.list()? {
                let (name, rest) = body.list()?.split_first().ok_or_else(|| body.problem("expected a datatype"))?;
                group.push((name, variables.clone(), rest));
            }
        } else if heads.list()?.len() == bodies.list()?.len() {
            for (head, body) in heads.list()?.iter().zip(bodies.list()?) {
                group.push(datatype(head.list()?.first().ok_or_else(|| head.problem("expected (name arity)"))?, body)?);
            }
        } else {
            return Err(bodies.problem("expected one list of constructors for each name"));
        }
        self.declare_datatypes(&group, is_codata)
    }

    pub fn declare_datatypes(&mut self, group: &[Datatype], is_codata: bool) -> Result<()> {
        let mut read = Vec::new();
        for (name, variables, constructors) in group {
            read.push((self.declare_sort(name, variables.len(), is_codata)?, variables, constructors));
        }
        let mut names = Vec::new();
        for (declaration, variables, written) in &read {
            let mut constructors = Vec::new();
            for (number, constructor) in written.iter().enumerate() {
                let (name, selectors) =
                    constructor.list().ok().and_then(<[Sexp]>::split_first).unwrap_or((constructor, &[]));
                names.push((name, Binding::Constructor(declaration, number)));
                let mut fields = Vec::new();
                for selector in selectors {
                    let [name, sort] = selector.list()? else {
                        return Err(selector.problem("expected (selector Sort)"));
                    };
                    names.push((name, Binding::Selector(declaration, number, fields.len())));
                    fields.push(self.sort(sort, variables)?);
                }
                constructors.push(Constructor { name: name.symbol()?.into(), fields });
            }
            declaration.constructors.get_or_init(|| constructors);
        }
        names.into_iter().try_for_each(|(name, binding)| self.bind(name, binding))?;
        let declarations: Vec<&Declaration> = read.iter().map(|entry| entry.0).collect();
        let flaw = Declaration::flaw_unless(&declarations, Some(Kind::Seq));
        flaw.map_or(Ok(()), |(position, flaw)| Err(group[position].0.problem(flaw)))
    }

    pub fn variables<'s>(&self, list: &'s [Sexp]) -> Result<Vec<(&'s str, Expr)>> {
        let variable = |pair: &'s Sexp| match pair.list()? {
            [name, sort] => Ok((name.symbol()?, Expr::fresh(self.sort(sort, &[])?))),
            _ => Err(pair.problem("expected (name Sort)")),
        };
        list.iter().map(variable).collect()
    }
}
