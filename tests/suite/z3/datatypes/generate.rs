//! Makes programs that are well typed, cover every case, and terminate by descent on their first argument.

use std::fmt;

use consort::{Rational, Term, Var};

use super::interpret::{Bindings, matches};
use crate::support::{Rng, pick};

/// A datatype's head with its type variables, and its constructors with the sorts of their fields.
/// The first constructor always leads to a finite value.
struct Datatype(Term, Vec<Term>);

#[derive(Clone)]
pub struct Function {
    pub name: String,
    parameters: Vec<Term>,
    result: Term,
    pub equations: Vec<(Term, Term)>,
}

pub struct Program {
    /// The first is the built-in list.
    datatypes: Vec<Datatype>,
    pub functions: Vec<Function>,
}

/// An expression that a body may use, and its sort.
#[derive(Clone)]
struct Known {
    expression: Term,
    sort: Term,
    /// Whether it is a proper part of the first argument, so that a recursive call may take it.
    is_smaller: bool,
}

/// Makes the patterns and the body of one equation.
struct Equation<'e> {
    program: &'e Program,
    /// The functions that are being defined together.
    group: &'e [Function],
    rng: &'e mut Rng,
    known: Vec<Known>,
}

fn node<const N: usize>(name: &str, args: [Term; N]) -> Term {
    Term::compound(name, args)
}

fn type_variables(count: usize) -> Vec<Term> {
    (0..count).map(|number| Var::new(number).into()).collect()
}

fn instance(sort: &Term, bindings: &Bindings) -> Term {
    sort.substitute(|variable| bindings.get(&variable).cloned())
}

fn is_scalar(sort: &Term) -> bool {
    matches!(sort.parts(), Some(("int" | "bool" | "real" | "string" | "bv", _)))
}

fn indicator(constructor: &Term) -> Term {
    let (name, fields) = constructor.callable().unwrap();
    node("/", [name.into(), fields.len().into()])
}

impl Program {
    pub fn random(rng: &mut Rng) -> Program {
        let list = node("list", [Var::new(0).into()]);
        let cell = Term::compound("[|]", [Var::new(0).into(), list.clone()]);
        let mut program = Program { datatypes: vec![Datatype(list, vec![Term::nil(), cell])], functions: Vec::new() };
        (0..rng.u8(1..=2)).for_each(|_| program.add_datatypes(rng));
        while program.functions.len() < 6 {
            program.try_adding_functions(rng);
        }
        program
    }

    fn random_sort(&self, rng: &mut Rng, variables: &[Term], depth: u32) -> Term {
        let other = pick(rng, &[node("int", []), node("real", []), node("string", []), node("bv", [4.into()])]);
        let leaves = [&[node("int", []), node("bool", []), other], variables, variables].concat();
        match rng.u8(..8) {
            choice if depth == 0 || choice < 3 => pick(rng, &leaves),
            3 => node("array", [pick(rng, &leaves), self.random_sort(rng, variables, depth - 1)]),
            _ => self.random_datatype(rng, variables, depth),
        }
    }

    /// A sort to put in place of a type variable. It holds no array, since equality is tested at such sorts.
    fn plain_sort(&self, rng: &mut Rng, variables: &[Term], depth: u32) -> Term {
        std::iter::repeat_with(|| self.random_sort(rng, variables, depth))
            .find(|sort| !self.holds_arrays(sort))
            .unwrap()
    }

    fn random_datatype(&self, rng: &mut Rng, variables: &[Term], depth: u32) -> Term {
        self.datatypes[rng.usize(..self.datatypes.len())]
            .0
            .substitute(|_| Some(self.plain_sort(rng, variables, depth - 1)))
    }

    /// Adds one or two datatypes that may refer to each other, directly or through a list.
    fn add_datatypes(&mut self, rng: &mut Rng) {
        let (variables, first) = (type_variables(rng.usize(..3)), self.datatypes.len());
        let head = |number| Term::compound(format!("t{number}").as_str(), variables.clone());
        let heads: Vec<Term> = (first..first + rng.usize(1..=2)).map(head).collect();
        let mut group = Vec::new();
        for head in &heads {
            let constructor = |position: usize| {
                let count = rng.usize(..4);
                let field = |_| match rng.u8(..6) {
                    0 => node("list", [pick(rng, &heads)]),
                    1 | 2 if position > 0 => pick(rng, &heads),
                    _ => self.random_sort(rng, &variables, 1),
                };
                Term::compound(format!("{}c{position}", head.parts().unwrap().0).as_str(), (0..count).map(field))
            };
            let mut constructors: Vec<Term> = (0..3).map(constructor).collect();
            constructors.truncate(pick(rng, &[1, 1, 2, 3]));
            group.push(Datatype(head.clone(), constructors));
        }
        self.datatypes.extend(group);
    }

    /// The constructors of a sort, with the sorts of their fields.
    pub fn constructors(&self, sort: &Term) -> Vec<Term> {
        let instances = |Datatype(head, constructors): &Datatype| {
            let mut bindings = Bindings::new();
            matches(head, sort, &mut bindings)
                .then(|| constructors.iter().map(|own| instance(own, &bindings)).collect())
        };
        self.datatypes.iter().find_map(instances).unwrap_or_default()
    }

    /// A sort, and all that its values may hold.
    fn contents(&self, sort: &Term) -> Vec<Term> {
        let (mut found, mut pending) = (Vec::new(), vec![sort.clone()]);
        while let Some(sort) = pending.pop() {
            if !found.contains(&sort) {
                let arguments = (!is_scalar(&sort)).then_some(&sort);
                pending.extend(self.constructors(&sort).iter().chain(arguments).flat_map(Term::children).cloned());
                found.push(sort);
            }
        }
        found
    }

    pub fn holds_arrays(&self, sort: &Term) -> bool {
        self.contents(sort).iter().any(|part| matches!(part.parts(), Some(("array", _))))
    }

    /// Adds one or two functions that may call each other, unless no body of the right sort is found.
    fn try_adding_functions(&mut self, rng: &mut Rng) -> Option<()> {
        let variables = type_variables(rng.usize(..3));
        let mut parameters = vec![self.random_datatype(rng, &variables, 2)];
        parameters.extend((0..rng.u8(..3)).map(|_| self.random_sort(rng, &variables, 1)));
        let held = self.contents(&Term::compound("all", parameters.clone()));
        let result = if rng.bool() { pick(rng, &held[1..]) } else { self.random_sort(rng, &variables, 1) };
        let mut group = Vec::new();
        for number in 0..rng.usize(1..=2) {
            let name = format!("f{}", self.functions.len() + number);
            group.push(Function {
                name,
                parameters: parameters.clone(),
                result: result.clone(),
                equations: Vec::new(),
            });
            parameters[0] = pick(rng, &self.contents(&parameters[0]));
        }
        let mut defined = group.clone();
        for function in &mut defined {
            // Equations that may not match come first. The last have one for each constructor, or for any value.
            let mut firsts = vec![None; rng.usize(..3)];
            let refutable = firsts.len();
            firsts.extend(self.constructors(&function.parameters[0]).into_iter().map(Some));
            if firsts.len() == refutable || rng.u8(..4) == 0 {
                firsts.splice(refutable.., [None]);
            }
            for (position, first) in firsts.into_iter().enumerate() {
                let mut equation = Equation { program: self, group: &group, rng, known: Vec::new() };
                let head = equation.head(function, first, position < refutable);
                function.equations.push((head, equation.expression(&result, 3)?));
            }
        }
        self.functions.extend(defined);
        Some(())
    }

    fn random_value(&self, rng: &mut Rng, sort: &Term, depth: u32) -> Term {
        let inner = |rng: &mut Rng, sort| self.random_value(rng, sort, depth.saturating_sub(1));
        match sort.parts().unwrap() {
            ("int", _) => rng.i64(-1..3).into(),
            ("bool", _) => rng.bool().into(),
            ("real", _) => (Rational::from(rng.u8(..3)) / Rational::from(2u8)).into(),
            ("string", _) => Term::string(pick(rng, &["", "a"])),
            ("bv", _) => rng.i64(0..2).into(),
            ("array", [_, item]) if depth == 0 => node("const", [inner(rng, item)]),
            ("array", [key, item]) => node("store", [sort, key, item].map(|sort| inner(rng, sort))),
            _ => {
                let constructors = self.constructors(sort);
                let chosen = if depth == 0 { 0 } else { rng.usize(..=constructors.len()).min(constructors.len() - 1) };
                let fields = constructors[chosen].children().iter();
                let fields: Vec<Term> =
                    fields.map(|sort| self.random_value(rng, sort, depth.saturating_sub(1))).collect();
                constructors[chosen].with_children(&fields)
            }
        }
    }

    /// A call on values, with their sorts. There is none if the result could hold an array, which has no plain term.
    pub fn random_call(&self, rng: &mut Rng, function: &Function) -> Option<(Term, Vec<Term>)> {
        let bindings = (0..2).map(|number| (Var::new(number), self.plain_sort(rng, &[], 1))).collect();
        let sorts: Vec<Term> = function.parameters.iter().map(|sort| instance(sort, &bindings)).collect();
        let call = Term::compound(function.name.as_str(), sorts.iter().map(|sort| self.random_value(rng, sort, 3)));
        (!self.holds_arrays(&function.result)).then_some((call, sorts))
    }
}

impl Equation<'_> {
    fn head(&mut self, function: &Function, first: Option<Term>, may_fail: bool) -> Term {
        let mut args = vec![match first {
            Some(constructor) => self.fields(&constructor, 1, true, may_fail),
            None => self.pattern(&function.parameters[0], 2, (false, true), may_fail),
        }];
        args.extend(function.parameters[1..].iter().map(|sort| self.pattern(sort, 2, (false, false), may_fail)));
        Term::compound(function.name.as_str(), args)
    }

    fn fields(&mut self, constructor: &Term, depth: u32, are_smaller: bool, may_fail: bool) -> Term {
        let field = |sort| self.pattern(sort, depth, (are_smaller, are_smaller), may_fail);
        constructor.with_children(&constructor.children().iter().map(field).collect::<Vec<_>>())
    }

    /// `smaller` says whether the pattern, and whether its parts, are proper parts of the first argument.
    fn pattern(&mut self, sort: &Term, depth: u32, smaller: (bool, bool), may_fail: bool) -> Term {
        let constructors = self.program.constructors(sort);
        let earlier = self.known.iter().find(|known| known.sort == *sort && known.expression.as_var().is_some());
        match (self.rng.u8(..5), earlier) {
            (0..3, _) if depth > 0 && (constructors.len() == 1 || may_fail && !constructors.is_empty()) => {
                let constructor = pick(self.rng, &constructors);
                self.fields(&constructor, depth - 1, smaller.1, may_fail)
            }
            (0 | 1, _) if may_fail && is_scalar(sort) => self.program.random_value(self.rng, sort, 0),
            (3, Some(earlier)) if may_fail && !self.program.holds_arrays(sort) => earlier.expression.clone(),
            _ => {
                let variable = Term::from(Var::new(self.known.len()));
                self.learn(variable.clone(), sort, smaller.0);
                variable
            }
        }
    }

    /// Notes an expression, and the fields that it is sure to have.
    fn learn(&mut self, expression: Term, sort: &Term, is_smaller: bool) {
        self.known.push(Known { expression: expression.clone(), sort: sort.clone(), is_smaller });
        if let [only] = &self.program.constructors(sort)[..] {
            self.learn_fields(&expression, only, is_smaller);
        }
    }

    fn learn_fields(&mut self, data: &Term, constructor: &Term, is_smaller: bool) {
        for (position, sort) in (1usize..).zip(constructor.children()) {
            self.learn(node("field", [indicator(constructor), position.into(), data.clone()]), sort, is_smaller);
        }
    }

    fn any_known(&mut self, is_wanted: impl Fn(&Known) -> bool) -> Option<Known> {
        self.rng.choice(self.known.iter().filter(|known| is_wanted(known)).collect::<Vec<_>>()).cloned()
    }

    /// `name` applied to an expression of each sort.
    fn apply(&mut self, name: &str, sorts: &[Term], depth: u32) -> Option<Term> {
        Some(Term::compound(name, sorts.iter().map(|sort| self.expression(sort, depth)).collect::<Option<Vec<_>>>()?))
    }

    fn expression(&mut self, sort: &Term, depth: u32) -> Option<Term> {
        let outer = self.known.len();
        let attempt = |_| {
            let made = if depth == 0 { None } else { self.compound(sort, depth - 1) };
            self.known.truncate(outer);
            made
        };
        (0..3).find_map(attempt).or_else(|| self.leaf(sort))
    }

    fn leaf(&mut self, sort: &Term) -> Option<Term> {
        // The latest is preferred, since it was made to be used.
        let latest = self.known.iter().rfind(|known| known.sort == *sort).cloned();
        let known = if self.rng.bool() { latest } else { self.any_known(|known| known.sort == *sort) };
        match (known, sort.parts()) {
            (Some(known), parts) if parts.is_none() || self.rng.u8(..6) > 0 => Some(known.expression),
            (_, None) => None,
            _ if is_scalar(sort) => Some(self.program.random_value(self.rng, sort, 0)),
            (_, Some(("array", [_, item]))) => self.apply("const", std::slice::from_ref(item), 0),
            _ => {
                let first = self.program.constructors(sort).remove(0);
                self.apply(first.parts()?.0, first.children(), 0)
            }
        }
    }

    fn compound(&mut self, sort: &Term, depth: u32) -> Option<Term> {
        let (int, bool) = (node("int", []), node("bool", []));
        let conditional = |test, yes, no| node(";", [node("->", [test, yes]), no]);
        match (self.rng.u8(..12), sort.parts()) {
            (0, _) => Some(conditional(
                self.expression(&bool, depth)?,
                self.expression(sort, depth)?,
                self.expression(sort, depth)?,
            )),
            (1, _) => {
                let program = self.program;
                let data = self.any_known(|known| !program.constructors(&known.sort).is_empty())?;
                let (constructor, no) =
                    (pick(self.rng, &program.constructors(&data.sort)), self.expression(sort, depth)?);
                self.learn_fields(&data.expression, &constructor, data.is_smaller);
                let test = node("is", [data.expression, indicator(&constructor)]);
                Some(conditional(test, self.expression(sort, depth)?, no))
            }
            (2..8, _) => {
                let (made, own) = self.elimination(depth.min(1))?;
                if own == *sort && self.rng.bool() {
                    return Some(made);
                }
                self.learn(made, &own, false);
                self.expression(sort, depth + u32::from(depth < 2 && self.known.len() < 12))
            }
            (8, Some(("int", _))) => Some(node("mod", [self.expression(sort, depth)?, 3.into()])),
            (_, Some(("int", _))) => {
                let name = pick(self.rng, &["+", "-", "max"]);
                self.apply(name, &[int.clone(), int], depth)
            }
            (8 | 9, Some(("bool", _))) => {
                let (program, name) = (self.program, pick(self.rng, &["=", r"\="]));
                let compared = self.any_known(|known| !program.holds_arrays(&known.sort))?;
                Some(node(name, [compared.expression, self.expression(&compared.sort, depth)?]))
            }
            (_, Some(("bool", _))) => {
                let (name, operand, count) =
                    pick(self.rng, &[(",", &bool, 2), (";", &bool, 2), (r"\+", &bool, 1), ("<", &int, 2)]);
                self.apply(name, &vec![operand.clone(); count], depth)
            }
            (_, Some(("array", [key, item]))) => self.apply("store", &[sort.clone(), key.clone(), item.clone()], depth),
            _ => {
                let constructor = self.rng.choice(self.program.constructors(sort))?;
                self.apply(constructor.parts()?.0, constructor.children(), depth)
            }
        }
    }

    /// A call or a `select`, with whatever sort it has.
    fn elimination(&mut self, depth: u32) -> Option<(Term, Term)> {
        let (function, first, mut bindings) = match self.rng.u8(..4) {
            0 => {
                let array = self.any_known(|known| matches!(known.sort.parts(), Some(("array", _))))?;
                let [key, item] = array.sort.children() else { unreachable!() };
                return Some((node("select", [array.expression.clone(), self.expression(key, depth)?]), item.clone()));
            }
            1 => {
                let function = self.rng.choice(&self.program.functions)?;
                (function, None, Bindings::new())
            }
            _ => {
                let function = self.rng.choice(self.group)?;
                let first = self.any_known(|known| known.is_smaller && known.sort == function.parameters[0])?;
                (
                    function,
                    Some(first.expression),
                    type_variables(2).into_iter().map(|own| (own.as_var().unwrap(), own)).collect(),
                )
            }
        };
        for number in 0..2 {
            let program = self.program;
            let sort = self.any_known(|known| !program.holds_arrays(&known.sort)).map(|known| known.sort);
            bindings.entry(Var::new(number)).or_insert(sort.unwrap_or(node("bool", [])));
        }
        let sorts: Vec<Term> = function.parameters.iter().map(|sort| instance(sort, &bindings)).collect();
        let rest = self.apply("rest", &sorts[usize::from(first.is_some())..], depth)?;
        let call = Term::compound(function.name.as_str(), first.into_iter().chain(rest.children().to_vec()));
        Some((call, instance(&function.result, &bindings)))
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for Datatype(head, constructors) in &self.datatypes[1..] {
            writeln!(f, ":- type {head} ---> {}.", Term::join(";", constructors.clone()).unwrap())?;
        }
        for Function { name, parameters, result, equations } in &self.functions {
            writeln!(f, ":- func {} = {result}.", Term::compound(name.as_str(), parameters.clone()))?;
            equations.iter().try_for_each(|(head, body)| writeln!(f, "{head} := ({body})."))?;
        }
        Ok(())
    }
}
