//! Turns expressions into Z3's terms.

use rustc_hash::FxHashMap;

use super::ffi::{Ast, View, Z3};
use super::{MAX_DEPTH, Result, z3_version};
use crate::Fault;
use crate::prover::logic::text::escaped;
use crate::prover::logic::{Builtin, Expr, Kind, Linear, Name, Op, Relation, Sort, Traits, Value};
use crate::term::deeper;

/// A Z3 context, with caches that map sorts, functions and expressions to Z3's objects and back.
pub(super) struct Translator {
    pub(super) z3: Z3,
    sorts: FxHashMap<Sort, Ast>,
    pub(super) sorts_by_id: FxHashMap<usize, Sort>,
    /// By operator, and the sorts of the arguments and the result.
    functions: FxHashMap<(Op, Vec<Sort>), Ast>,
    pub(super) functions_by_id: FxHashMap<usize, (Op, Sort)>,
    /// An application of a built-in function to constants, and those constants.
    patterns: FxHashMap<(Builtin, Vec<Sort>), (Ast, Vec<Ast>)>,
    /// The values of uninterpreted sorts that models have shown.
    pub(super) elements: Vec<Ast>,
    done: FxHashMap<Expr, Ast>,
}

impl Translator {
    pub(super) fn new(z3: Z3) -> Translator {
        let (sorts, sorts_by_id, functions, functions_by_id, patterns, elements, done) = Default::default();
        Translator { z3, sorts, sorts_by_id, functions, functions_by_id, patterns, elements, done }
    }

    /// Forgets the terms made so far, if they are many.
    pub(super) fn trim(&mut self) {
        if self.done.len() > 1 << 16 {
            self.done.clear();
        }
    }

    /// How many variables and functions the context has declared. They are never freed.
    pub(super) fn size(&self) -> usize {
        self.functions.len()
    }

    pub(super) fn sort(&mut self, sort: Sort) -> Result<Ast> {
        if let Some(known) = self.sorts.get(&sort) {
            return Ok(known.clone());
        }
        if sort.is_datatype() {
            self.declare_datatypes(sort)?;
            return self.sort(sort);
        }
        let args = match sort.kind() {
            Kind::Regex => vec![self.sort(Sort::STRING)?],
            Kind::Array | Kind::Seq => deeper(|| self.sorts(sort.args()))?,
            _ => Vec::new(),
        };
        let made = self.z3.sort(sort, &args, &format!("sort!{}", self.sorts.len()))?;
        self.note_sort(sort, &made);
        Ok(made)
    }

    fn sorts(&mut self, sorts: &[Sort]) -> Result<Vec<Ast>> {
        sorts.iter().map(|&sort| self.sort(sort)).collect()
    }

    fn note_sort(&mut self, sort: Sort, made: &Ast) {
        self.sorts_by_id.insert(made.id(), sort);
        self.sorts.insert(sort, made.clone());
    }

    /// Declares a datatype along with those that it is mutually recursive with.
    fn declare_datatypes(&mut self, root: Sort) -> Result<()> {
        let is_mutual = |other: &Sort| other.is_datatype() && other.contents().contains(&root);
        let group: Vec<Sort> = root.contents().into_iter().filter(is_mutual).collect();
        let is_in_sequence = |field: &Sort| !field.is_datatype() && field.contents().contains(&root);
        let fields = group.iter().flat_map(|sort| sort.constructors()).flat_map(|constructor| &constructor.fields);
        let sequences: Vec<Sort> = fields.copied().filter(is_in_sequence).collect();
        let made = if sequences.is_empty() { self.datatypes(&group)? } else { self.parsed_datatypes(&group)? };
        for (&sort, made) in group.iter().zip(made) {
            self.note_sort(sort, &made);
            for (number, constructor) in sort.constructors().iter().enumerate() {
                let (make, test, selectors) = made.constructor(number, constructor.fields.len())?;
                self.note_function(Op::Construct(number), [&constructor.fields[..], &[sort]].concat(), make);
                self.note_function(Op::Test(number), vec![sort, Sort::BOOL], test);
                for (position, selector) in selectors.into_iter().enumerate() {
                    self.note_function(Op::Field(number, position), vec![sort, constructor.fields[position]], selector);
                }
            }
        }
        // A model can be read only if the sorts of all fields are known.
        self.sorts(&sequences).map(drop)
    }

    fn datatypes(&mut self, group: &[Sort]) -> Result<Vec<Ast>> {
        let mut shapes = Vec::new();
        for sort in group {
            let mut constructors = Vec::new();
            for constructor in sort.constructors() {
                let mut field = |field: &Sort| match group.iter().position(|member| member == field) {
                    Some(position) => Ok(Err(position)),
                    None => deeper(|| self.sort(*field)).map(Ok),
                };
                constructors.push(constructor.fields.iter().map(&mut field).collect::<Result<Vec<_>>>()?);
            }
            shapes.push(constructors);
        }
        let named = (self.sorts.len()..).zip(shapes).map(|(number, constructors)| {
            (
                format!("data!{number}"),
                (0..).map(|position| format!("make!{number}!{position}")).zip(constructors).collect(),
            )
        });
        self.z3.datatypes(&named.collect::<Vec<_>>())
    }

    /// Datatypes that recur through a sequence go through Z3's parser, which needs no function that old versions lack.
    fn parsed_datatypes(&mut self, group: &[Sort]) -> Result<Vec<Ast>> {
        if z3_version().starts_with("4.8.") {
            return Err(Fault::unknown("Z3 4.8 can crash on a datatype that recurs through a sequence"));
        }
        let is_outer = |sort: &Sort| !sort.contents().contains(&group[0]);
        let fields = group.iter().flat_map(|sort| sort.constructors()).flat_map(|constructor| &constructor.fields);
        let innermost = |&field: &Sort| {
            let items = |sort: &Sort| (sort.kind() == Kind::Seq && !is_outer(sort)).then(|| sort.args()[0]);
            let chain: Vec<Sort> = std::iter::successors(Some(field), items).collect();
            (chain[chain.len() - 1], chain.len() - 1)
        };
        let outer: Vec<Sort> = fields.map(|field| innermost(field).0).filter(is_outer).collect();
        let (known, first) = (deeper(|| self.sorts(&outer))?, self.sorts.len());
        let written = |field: &Sort| {
            let (item, depth) = innermost(field);
            let name = match group.iter().position(|member| *member == item) {
                Some(position) => format!("data!{}", first + position),
                None => format!("s{}", outer.iter().take_while(|sort| **sort != item).count()),
            };
            format!("{}{name}{}", "(Seq ".repeat(depth), ")".repeat(depth))
        };
        let (mut names, mut bodies, mut witnesses) = (String::new(), String::new(), String::new());
        for (number, sort) in (first..).zip(group) {
            names += &format!("(data!{number} 0)");
            bodies += "(";
            for (tag, constructor) in sort.constructors().iter().enumerate() {
                let field = |(position, field)| format!(" (make!{number}!{tag}.{position} {})", written(field));
                let fields: String = constructor.fields.iter().enumerate().map(field).collect();
                bodies += &format!("(make!{number}!{tag}{fields})");
            }
            bodies += ")";
            witnesses += &format!("(declare-const c{number} data!{number})(assert (= c{number} c{number}))");
        }
        let equations = self.z3.parse(&format!("(declare-datatypes ({names}) ({bodies})){witnesses}"), &known, &[])?;
        let sort = |equation: &Ast| match equation.view()? {
            View::Application { args, .. } if !args.is_empty() => args[0].sort(),
            _ => Err(Fault::message("smt_error", "this Z3 can't declare a datatype that recurs in a sequence")),
        };
        equations.iter().map(sort).collect()
    }

    fn note_function(&mut self, op: Op, sorts: Vec<Sort>, function: Ast) {
        self.functions_by_id.insert(function.id(), (op.clone(), sorts[sorts.len() - 1]));
        self.functions.insert((op, sorts), function);
    }

    /// A variable, a part of a datatype, or a function that Z3 knows nothing about. The last sort is the result's.
    fn function(&mut self, op: Op, sorts: Vec<Sort>) -> Result<Ast> {
        let key = (op, sorts);
        if !self.functions.contains_key(&key) {
            let mut parameters = self.sorts(&key.1)?;
            if let Some(result) = parameters.pop().filter(|_| !self.functions.contains_key(&key)) {
                let made = self.z3.function(&format!("v!{}", self.functions.len()), &parameters, &result)?;
                self.note_function(key.0.clone(), key.1.clone(), made);
            }
        }
        Ok(self.functions[&key].clone())
    }

    pub(super) fn core(&self, name: &str, args: &[Ast]) -> Result<Ast> {
        self.z3.core(name, args).expect("the name is a core function's")
    }

    pub(super) fn lower_all(&mut self, exprs: &[Expr]) -> Result<Vec<Ast>> {
        exprs.iter().map(|expr| self.lower(expr)).collect()
    }

    pub(super) fn lower(&mut self, expr: &Expr) -> Result<Ast> {
        if let Some(known) = self.done.get(expr) {
            return Ok(known.clone());
        }
        if expr.depth() > MAX_DEPTH {
            return Err(Fault::message("nesting_error", format!("the constraint nests more than {MAX_DEPTH} deep")));
        }
        let made = deeper(|| self.lower_root(expr))?;
        self.done.insert(expr.clone(), made.clone());
        Ok(made)
    }

    fn lower_root(&mut self, expr: &Expr) -> Result<Ast> {
        let sorts = || expr.args().iter().map(Expr::sort).chain([expr.sort()]).collect();
        let args = match expr.op() {
            Op::Value(value) => return self.value(value, expr.sort(), 0),
            Op::Irrational(_, exact) => return self.parsed("", exact, &[], &[]),
            Op::Compare(relation) => return self.comparison(*relation, &expr.args()[0]),
            Op::Lambda if let Some(map) = self.map(expr)? => return Ok(map),
            _ => self.lower_all(expr.args())?,
        };
        match expr.op() {
            Op::Not => self.core("not", &args),
            Op::And => self.core("and", &args),
            Op::Or => self.core("or", &args),
            Op::If => self.core("ite", &args),
            Op::Equal => self.core("=", &args),
            Op::Product => self.core("*", &args),
            Op::Sum(coefficients) => {
                let (sort, mut terms) = (self.sort(expr.sort())?, Vec::new());
                let number = |number: &crate::Rational| self.z3.number(&number.to_string(), &sort);
                for (arg, factor) in args.into_iter().zip(&**coefficients) {
                    terms.push(if factor.is_one() { arg } else { self.core("*", &[number(factor)?, arg])? });
                }
                terms.extend(coefficients.last().filter(|constant| !constant.is_zero()).map(number).transpose()?);
                if terms.len() == 1 { Ok(terms.remove(0)) } else { self.core("+", &terms) }
            }
            Op::Match => {
                let (data, last) = (&expr.args()[0], args[args.len() - 1].clone());
                (0..args.len() - 2).rev().try_fold(last, |otherwise, constructor| {
                    let test = self.lower(&data.test(constructor))?;
                    self.core("ite", &[test, args[constructor + 1].clone(), otherwise])
                })
            }
            Op::Forall | Op::Exists | Op::Lambda => {
                let is_universal = (*expr.op() != Op::Lambda).then_some(*expr.op() == Op::Forall);
                self.z3.binder(is_universal, &args[..args.len() - 1], &args[args.len() - 1])
            }
            Op::Builtin(builtin) => match self.z3.core(builtin.name, &args) {
                Some(made) => made,
                None => self.builtin(builtin, &args, sorts()),
            },
            op => self.function(op.clone(), sorts())?.apply(&args),
        }
    }

    /// A lambda that applies one of Z3's functions to the items of arrays, as a `map`, which Z3 decides better.
    fn map(&mut self, lambda: &Expr) -> Result<Option<Ast>> {
        let Some(([key], body)) = lambda.as_binder().filter(|_| !lambda.has(Traits::CALL)) else { return Ok(None) };
        let (key, View::Application { args, .. }) = (self.lower(key)?, self.lower(body)?.view()?) else {
            return Ok(None);
        };
        let mut arrays = Vec::new();
        for arg in &args {
            match arg.view()? {
                View::Application { name, mut args, .. } if name == "select" && args[1].id() == key.id() => {
                    arrays.push(args.swap_remove(0));
                }
                _ => return Ok(None),
            }
        }
        let elsewhere = [self.lower(&Expr::fresh(lambda.sort().args()[0]))?];
        for array in &arrays {
            if array.substitute(std::slice::from_ref(&key), &elsewhere)?.id() != array.id() {
                return Ok(None);
            }
        }
        if arrays.is_empty() { Ok(None) } else { self.lower(body)?.map(&arrays).map(Some) }
    }

    fn comparison(&mut self, relation: Relation, sum: &Expr) -> Result<Ast> {
        let (left, right) = Linear::of(sum).sides();
        let sides = self.lower_all(&[left, right].map(|side| side.finish(sum.sort())))?;
        match relation {
            Relation::Less => self.core("<", &sides),
            Relation::AtMost => self.core("<=", &sides),
            Relation::Equal => self.core("=", &sides),
        }
    }

    fn value(&mut self, value: &Value, sort: Sort, depth: usize) -> Result<Ast> {
        match value {
            Value::Bool(truth) => self.core(if *truth { "true" } else { "false" }, &[]),
            Value::Small(number) if sort.is_uninterpreted() => {
                let element = usize::try_from(*number).ok().and_then(|number| self.elements.get(number));
                element.cloned().ok_or_else(|| Fault::unknown("a model holds a value of an uninterpreted sort"))
            }
            Value::Small(number) => self.sort(sort).and_then(|sort| self.z3.number(&number.to_string(), &sort)),
            Value::Number(number) => self.sort(sort).and_then(|sort| self.z3.number(&number.to_string(), &sort)),
            Value::Text(text) => self.z3.string(&escaped(text)),
            Value::Other(expr) => self.lower(expr),
            Value::Data(_) if depth > MAX_DEPTH => Err(Fault::unknown("a value is too deep for Z3")),
            Value::Data(data) => {
                let sorts = &sort.constructors()[data.constructor].fields;
                let fields = data
                    .fields
                    .iter()
                    .zip(sorts)
                    .map(|(field, &field_sort)| deeper(|| self.value(field, field_sort, depth + 1)));
                let fields = fields.collect::<Result<Vec<_>>>()?;
                self.function(Op::Construct(data.constructor), [&sorts[..], &[sort]].concat())?.apply(&fields)
            }
        }
    }

    /// Z3's parser knows every function by name, so it is asked once for each and the result serves as a pattern.
    pub(super) fn builtin(&mut self, builtin: &Builtin, args: &[Ast], sorts: Vec<Sort>) -> Result<Ast> {
        let key = (builtin.clone(), sorts);
        if !self.patterns.contains_key(&key) {
            let pattern = self.pattern(builtin, &key.1)?;
            self.patterns.insert(key.clone(), pattern);
        }
        let (pattern, constants) = &self.patterns[&key];
        pattern.substitute(constants, args)
    }

    /// A term that Z3 reads after some declarations. The sorts are called `s0`, `s1`... and the constants `a0`, `a1`...
    fn parsed(&self, declarations: &str, term: &str, sorts: &[Ast], constants: &[Ast]) -> Result<Ast> {
        let assertions = self.z3.parse(&format!("{declarations}(assert (= {term} {term}))"), sorts, constants)?;
        match assertions.first().map(Ast::view).transpose()? {
            Some(View::Application { mut args, .. }) if !args.is_empty() => Ok(args.swap_remove(0)),
            _ => Err(Fault::message("smt_error", format!("this Z3 can't read {term}"))),
        }
    }

    fn pattern(&mut self, Builtin { name, indices }: &Builtin, sorts: &[Sort]) -> Result<(Ast, Vec<Ast>)> {
        let (&result, parameters) = sorts.split_last().expect("there is a result");
        let constant = |(number, &sort): (usize, &Sort)| Expr::variable(Name::Local(u64::MAX - number as u64), sort);
        let constants = self.lower_all(&parameters.iter().enumerate().map(constant).collect::<Vec<_>>())?;
        let mut text = match *name {
            "const" | "seq.empty" => format!("(as {name} s0)"),
            _ if indices.is_empty() => name.to_string(),
            _ => format!("(_ {name}{})", indices.iter().map(|index| format!(" {index}")).collect::<String>()),
        };
        if !constants.is_empty() {
            text = format!("({text}{})", (0..constants.len()).map(|n| format!(" a{n}")).collect::<String>());
        }
        let sort = self.sort(result)?;
        let Ok(pattern) = self.parsed("", &text, std::slice::from_ref(&sort), &constants) else {
            let sorts: Vec<String> = parameters.iter().map(Sort::to_string).collect();
            return Err(Fault::message("smt_error", format!("this Z3 can't apply {name} to ({})", sorts.join(", "))));
        };
        // Some versions make a power of integers a real.
        let is_widened = result == Sort::INT && pattern.sort()?.id() != sort.id();
        Ok((if is_widened { self.core("to_int", &[pattern])? } else { pattern }, constants))
    }
}
