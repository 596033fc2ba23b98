//! The first pass from a term to an expression: finds what each name means, and infers sorts.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::annotation::regrouped;
use super::functions::lambda_variables;
use super::powers::AS_REAL;
use super::readings::Parts;
use super::signature::Role;
use super::{Numbers, Signature, sort_error};
use crate::prover::functions::Functions;
use crate::prover::logic::{Class, Expr, Inference, Kind, Name, Operator, Sort, Unknown, Value};
use crate::solver::Quantified;
use crate::term::deeper;
use crate::{Atom, Fault, Term, Var};

type Result<T> = std::result::Result<T, Fault>;

/// A shared subterm of more nodes than this is read once, and so has one sort wherever it stands.
pub(super) const MAX_REPEATED: usize = 64;

/// A term that has been read.
#[derive(Clone, Copy)]
pub(crate) struct Typed(pub(super) usize);

#[derive(Clone)]
pub(super) enum Head {
    Ready(Expr),
    Variable(Name),
    /// A quantified variable.
    Bound,
    Number,
    /// An operator of the language that every kind of number has.
    Numeric(&'static str),
    /// For each argument, whether it is subtracted.
    Sum(Vec<bool>),
    Smt(Operator, SmallVec<[u32; 2]>),
    /// With the sorts for its type variables.
    Declared(Atom, Role, Vec<Unknown>),
    Test(usize),
    Field(usize, usize),
    /// `is_claimed` is set inside a claim about all values: true if the claim needs this part to hold, false if to fail.
    Quantifier {
        is_universal: bool,
        is_claimed: Option<bool>,
    },
    Lambda,
    /// Takes an application to placeholders, the placeholders, and as many arrays.
    Map,
}

#[derive(Clone)]
pub(super) struct Node {
    pub head: Head,
    pub args: SmallVec<[Typed; 2]>,
    pub sort: Unknown,
    pub term: Term,
    pub built: Option<Expr>,
}

#[derive(Clone)]
pub(crate) struct Elaborator<'e> {
    pub(super) signature: &'e Signature,
    pub(super) functions: &'e Functions,
    /// The variables and symbols that already have a sort.
    pub(super) known: &'e dyn Fn(Name) -> Option<Expr>,
    pub(super) sorts: Inference,
    pub(super) nodes: Vec<Node>,
    pub(super) variables: IndexMap<Var, Typed, FxBuildHasher>,
    pub(super) bound: Vec<(Var, Typed)>,
    /// Applications whose sort depends on the widths of their arguments.
    pub(super) unmeasured: Vec<Typed>,
    shared: FxHashMap<usize, Typed>,
    pub(super) parts: Parts,
    has_quantifier: bool,
    /// Whether a literal must be written just as a value of its sort prints.
    pub is_exact: bool,
    pub numbers: Numbers,
}

impl<'e> Elaborator<'e> {
    pub fn new(signature: &'e Signature, functions: &'e Functions, known: &'e dyn Fn(Name) -> Option<Expr>) -> Self {
        let (sorts, nodes, variables, bound, unmeasured, shared, has_quantifier, is_exact) = Default::default();
        Elaborator {
            signature,
            functions,
            known,
            sorts,
            nodes,
            variables,
            bound,
            unmeasured,
            shared,
            parts: Parts::default(),
            has_quantifier,
            is_exact,
            numbers: Numbers::default(),
        }
    }

    pub(super) fn node(&mut self, head: Head, args: &[Typed], sort: Unknown, term: &Term) -> Typed {
        self.nodes.push(Node { head, args: args.into(), sort, term: term.clone(), built: None });
        Typed(self.nodes.len() - 1)
    }

    fn ready(&mut self, expr: Expr, term: &Term) -> Typed {
        let sort = self.sorts.known(expr.sort());
        self.node(Head::Ready(expr), &[], sort, term)
    }

    /// A variable of any sort, which the caller gives a meaning.
    pub fn placeholder(&mut self, term: &Term) -> Typed {
        let sort = self.sorts.open(Class::ANY);
        self.node(Head::Bound, &[], sort, term)
    }

    pub(super) fn require(&mut self, typed: Typed, expected: Unknown, within: &Term) -> Result<()> {
        let (found, part) = (self.nodes[typed.0].sort, &self.nodes[typed.0].term);
        if self.sorts.unify(found, expected) {
            return Ok(());
        }
        let subject = if part.as_var().is_some() { "a variable".into() } else { part.brief() };
        let place = if part == within { String::new() } else { format!(" in {}", within.brief()) };
        let (found, expected) = (self.sorts.describe(found), self.sorts.describe(expected));
        Err(sort_error(format!("sorts clash{place}: {subject} is {found}, but {expected} is needed")))
    }

    /// Reads a term that must have the same sort as one that has been read.
    pub fn term_like(&mut self, term: &Term, other: Typed, within: &Term) -> Result<Typed> {
        self.expect(term, self.nodes[other.0].sort, within)
    }

    /// Lets each variable whose sort nothing fixes have any sort, in place of the default.
    pub fn generalise(&mut self) {
        self.sorts.generalise(self.nodes.iter().map(|node| node.sort).collect());
    }

    pub(super) fn expect(&mut self, term: &Term, expected: Unknown, within: &Term) -> Result<Typed> {
        let typed = match self
            .missing_arguments(term)
            .filter(|_| term.children().is_empty() || self.sorts.is_function(expected))
        {
            Some(count) => self.named_function(term, count)?,
            None => self.term(term)?,
        };
        self.require(typed, expected, within).map(|()| typed)
    }

    pub fn term_of(&mut self, term: &Term, sort: Sort, within: &Term) -> Result<Typed> {
        let expected = self.sorts.known(sort);
        self.expect(term, expected, within)
    }

    /// Reads a term in a place where `X:Sort` alone declares.
    pub fn formula(&mut self, term: &Term) -> Result<Typed> {
        if let Some((":", [inner, sort])) = term.parts()
            && regrouped(term).is_none()
            && (inner.children().is_empty()
                || sort.as_atom() != Some("bool")
                || inner.parts().is_some_and(|parts| parts.0 == ":"))
        {
            let declared = self.term(term)?;
            return Ok(self.smt("=", &[declared, declared], term));
        }
        self.term_of(term, Sort::BOOL, term)
    }

    /// A core function that gives a truth value, on arguments whose sorts fit.
    pub fn smt(&mut self, name: &str, args: &[Typed], term: &Term) -> Typed {
        let (operator, sort) =
            (Operator::find(name, args.len()).expect("it is a core function"), self.sorts.known(Sort::BOOL));
        self.node(Head::Smt(operator, SmallVec::new()), args, sort, term)
    }

    pub fn term(&mut self, term: &Term) -> Result<Typed> {
        let identity = term.shared_identity().filter(|_| self.bound.is_empty());
        if let Some(&typed) = identity.and_then(|identity| self.shared.get(&identity)) {
            return Ok(typed);
        }
        let before = self.nodes.len() + self.parts.skipped;
        let typed = match term.children() {
            [] => return self.read(term),
            _ if let Some(expr) = self.earlier_reading(term) => self.ready(expr, term),
            _ => deeper(|| self.read(term))?,
        };
        let size = self.nodes.len() + self.parts.skipped - before;
        self.note_reading(term, typed, size);
        self.shared.extend(identity.filter(|_| size > MAX_REPEATED).map(|identity| (identity, typed)));
        Ok(typed)
    }

    fn read(&mut self, term: &Term) -> Result<Typed> {
        let class = match term {
            Term::Var(variable) => return Ok(self.variable(*variable, term)),
            Term::Symbol(symbol) => {
                let untyped = || sort_error("a symbol inside braces needs a sort, as in `forall X:int :: ...`");
                return Ok(self.ready((self.known)(Name::Symbol(*symbol)).ok_or_else(untyped)?, term));
            }
            Term::String(text) if text.chars().any(|c| c > '\u{2ffff}') => {
                return Err(sort_error("SMT-LIB's strings have no characters above U+2FFFF"));
            }
            Term::String(text) => return Ok(self.ready(Expr::value(Value::Text(text.clone()), Sort::STRING), term)),
            Term::Foreign(domain, body) if domain.as_str() == "smt" => return self.term(body),
            Term::Integer(_) => Class::NUMBER,
            Term::Float(number) if !number.is_finite() => Class::FLOAT,
            Term::Rational(_) | Term::Float(_) => Class::FRACTION,
            _ => return self.application(term),
        };
        let sort = self.sorts.open(class);
        Ok(self.node(Head::Number, &[], sort, term))
    }

    fn variable(&mut self, variable: Var, term: &Term) -> Typed {
        if let Some(&typed) =
            self.bound.iter().rfind(|entry| entry.0 == variable).map(|entry| &entry.1).or(self.variables.get(&variable))
        {
            return typed;
        }
        let typed = match (self.known)(Name::Engine(variable)) {
            Some(known) => self.ready(known, term),
            None => {
                let sort = self.sorts.open(Class::ANY);
                self.node(Head::Variable(Name::Engine(variable)), &[], sort, term)
            }
        };
        self.variables.insert(variable, typed);
        typed
    }

    /// A sort in which `_` stands for any.
    pub(super) fn annotation(&mut self, term: &Term) -> Result<Unknown> {
        match self.signature.kind(term) {
            _ if term.as_var().is_some() => Ok(self.sorts.open(Class::ANY)),
            None if term.as_atom() == Some("number") => Ok(self.sorts.open(Class::ARITHMETIC)),
            Some(kind) if !term.variables().is_empty() => {
                let args = term.children().iter().map(|arg| match arg.as_i64().map(u32::try_from) {
                    Some(Ok(width)) => Ok(self.sorts.shape(Kind::Width(width), &[])),
                    _ => deeper(|| self.annotation(arg)),
                });
                let args = args.collect::<Result<Vec<_>>>()?;
                Ok(self.sorts.shape(kind, &args))
            }
            _ => Ok(self.sorts.known(self.signature.sort(term, &[])?)),
        }
    }

    fn all_of(&mut self, terms: &[&Term], class: Class, within: &Term) -> Result<(SmallVec<[Typed; 2]>, Unknown)> {
        let sort = self.sorts.open(class);
        Ok((terms.iter().map(|term| self.expect(term, sort, within)).collect::<Result<_>>()?, sort))
    }

    fn application(&mut self, term: &Term) -> Result<Typed> {
        let (name, args) = term.callable().ok_or_else(|| sort_error(format!("{} can't stand here", term.brief())))?;
        if let Some(quantified) = Quantified::of(term) {
            return self.quantifier(&quantified, term);
        }
        if self.signature.knows(name, args.len()) {
            return self.declared(name, term);
        }
        match (name.as_str(), args) {
            (truth @ ("true" | "false"), []) => Ok(self.ready(Expr::truth(truth == "true"), term)),
            ("{}", [inner]) => self.term(inner),
            (":", _) if let Some(meant) = regrouped(term) => {
                let unclear = |term: &Term| sort_error(format!("{} needs parentheses around its `:`", term.brief()));
                self.term(&meant.map_err(unclear)?)
            }
            (":", [inner, sort]) => self.annotation(sort).and_then(|sort| self.expect(inner, sort, term)),
            (";", [first, no]) if let Some(("->", [condition, yes])) = first.parts() => {
                let (condition, (mut args, sort)) =
                    (self.formula(condition)?, self.all_of(&[yes, no], Class::ANY, term)?);
                args.insert(0, condition);
                let conditional = self.smt("ite", &args, term);
                self.nodes[conditional.0].sort = sort;
                Ok(conditional)
            }
            ("->", [_, _]) => Err(sort_error("inside braces, `->` needs an else branch; `=>` is implication")),
            (",", [_, _]) => self.connective("and", &term.split(","), term),
            (";", [left, right]) => self.connective("or", &[left, right], term),
            (r"\+", [inner]) => self.connective("not", &[inner], term),
            ("=>" | "implies", [left, right]) => self.connective("=>", &[left, right], term),
            ("<=>" | "iff", [left, right]) => {
                let sides = [self.term_of(left, Sort::BOOL, term)?, self.term_of(right, Sort::BOOL, term)?];
                Ok(self.smt("=", &sides, term))
            }
            ("=" | "==" | "=:=", [left, right]) => self.relation("=", &[left, right], term),
            (r"\=" | r"\==" | r"=\=", [left, right]) => self.relation("distinct", &[left, right], term),
            ("distinct", [list]) => match list.as_list().ok_or_else(|| Fault::type_error("list", list))? {
                items if items.len() < 2 => Ok(self.ready(Expr::truth(true), term)),
                items => self.relation("distinct", &items, term),
            },
            // Terms that can't have one sort are different.
            ("dif", [left, right]) => {
                let mut attempt = self.clone();
                attempt.is_exact = true;
                let Ok(typed) = attempt.relation("distinct", &[left, right], term) else {
                    return Ok(self.ready(Expr::truth(true), term));
                };
                let fits = attempt.clone().build(typed).is_ok();
                attempt.is_exact = self.is_exact;
                Ok(if fits { (*self = attempt, typed).1 } else { self.ready(Expr::truth(true), term) })
            }
            ("+" | "-", [_, _]) => self.sum(term),
            ("+", [inner]) => self.all_of(&[inner], Class::NUMBER, term).map(|(args, _)| args[0]),
            (name @ ("<" | "=<" | ">" | ">=" | "*" | "min" | "max"), [_, _]) | (name @ ("-" | "abs"), [_]) => {
                self.numeric(name, Class::NUMBER, term)
            }
            (name @ (r"/\" | r"\/" | "<<" | ">>"), [_, _]) | (name @ r"\", [_]) => {
                self.numeric(name, Class::BITS, term)
            }
            ("xor", [_, _]) => self.numeric("xor", Class::BITS_OR_TRUTH, term),
            ("/", [_, _]) => self.numeric("/", Class::FRACTION, term),
            (name @ ("div" | "mod"), [_, _]) => self.numeric(name, Class::WHOLE, term),
            ("^" | "**", [_, _]) => self.numeric("^", Class::ARITHMETIC, term),
            (AS_REAL, [number]) => {
                let ((args, _), real) =
                    (self.all_of(&[number], Class::ARITHMETIC, term)?, self.sorts.known(Sort::REAL));
                Ok(self.node(Head::Numeric(AS_REAL), &args, real, term))
            }
            ("pow" | "exp", [_, _]) if self.numbers != Numbers::Integers => self.numeric("^", Class::ARITHMETIC, term),
            ("map", [function, arrays @ ..]) if !arrays.is_empty() => self.map(function, arrays, term),
            ("lambda", [keys, body]) => self.lambda(&lambda_variables(keys)?, body, term),
            ("call", [function, args @ ..]) if !args.is_empty() => self.call(function, args, term),
            ("is", [data, constructor]) => self.selector(constructor, None, data, term),
            ("field", [constructor, position, data]) => self.selector(constructor, Some(position), data, term),
            (name, _) => match Operator::find(name, args.len()) {
                Some(operator) => self.operator(operator, term),
                None => Err(self.unknown_name(name, args.len())),
            },
        }
    }

    fn unknown_name(&self, name: &str, arity: usize) -> Fault {
        let declared =
            self.signature.names.keys().filter(|key| strsim::osa_distance(key.0.as_str(), name) <= name.len() / 4);
        let hint = match declared.min_by_key(|key| (key.0.as_str() != name, key.0.as_str(), key.1)) {
            Some((other, arity)) => format!("did you mean {other}/{arity}?"),
            None if Operator::exists(name) => "it takes another number of arguments".into(),
            None => "declare it with `:- func` or `:- type`".into(),
        };
        sort_error(format!("smt knows no {}/{arity}; {hint}", Term::atom(name)))
    }

    fn connective(&mut self, name: &str, parts: &[&Term], term: &Term) -> Result<Typed> {
        let parts = parts.iter().map(|part| self.formula(part)).collect::<Result<SmallVec<[Typed; 4]>>>()?;
        Ok(self.smt(name, &parts, term))
    }

    fn relation(&mut self, name: &str, parts: &[&Term], term: &Term) -> Result<Typed> {
        self.all_of(parts, Class::ANY, term).map(|(args, _)| self.smt(name, &args, term))
    }

    fn numeric(&mut self, name: &'static str, class: Class, term: &Term) -> Result<Typed> {
        let (args, sort) = self.all_of(&term.children().iter().collect::<SmallVec<[&Term; 2]>>(), class, term)?;
        let sort = if matches!(name, "<" | "=<" | ">" | ">=") { self.sorts.known(Sort::BOOL) } else { sort };
        Ok(self.node(Head::Numeric(name), &args, sort, term))
    }

    /// A long sum is read as one node, so that building it takes linear time.
    fn sum(&mut self, term: &Term) -> Result<Typed> {
        let (mut parts, mut signs, mut rest) = (Vec::new(), Vec::new(), term);
        while let Some((sign @ ("+" | "-"), [left, right])) = rest.parts() {
            parts.push(right);
            signs.push(sign == "-");
            rest = left;
        }
        parts.push(rest);
        signs.push(false);
        parts.reverse();
        signs.reverse();
        let (args, sort) = self.all_of(&parts, Class::NUMBER, term)?;
        Ok(self.node(Head::Sum(signs), &args, sort, term))
    }

    fn declared(&mut self, name: Atom, term: &Term) -> Result<Typed> {
        let meaning = &self.signature.names[&(name, term.children().len())];
        let variables: Vec<Unknown> = (0..meaning.type_variables).map(|_| self.sorts.open(Class::ANY)).collect();
        let mut args = SmallVec::<[Typed; 4]>::new();
        for (arg, &sort) in term.children().iter().zip(&meaning.parameters) {
            let expected = self.sorts.instance(sort, &variables);
            args.push(self.expect(arg, expected, term)?);
        }
        let sort = self.sorts.instance(meaning.result, &variables);
        Ok(self.node(Head::Declared(name, meaning.role.clone(), variables), &args, sort, term))
    }

    fn operator(&mut self, operator: Operator, term: &Term) -> Result<Typed> {
        let (indices, args) = term.children().split_at(operator.indices);
        let index = |index: &Term| {
            let plain = if let Some((":", [plain, _])) = index.parts() { plain } else { index };
            plain.as_i64().and_then(|index| u32::try_from(index).ok()).ok_or_else(|| Fault::type_error("index", index))
        };
        let indices: SmallVec<[u32; 2]> = indices.iter().map(index).collect::<Result<_>>()?;
        let (expected, result) = operator.signature(args.len(), &mut self.sorts);
        let args =
            args.iter().zip(expected).map(|(arg, sort)| self.expect(arg, sort, term)).collect::<Result<Vec<_>>>()?;
        let sort = match result {
            Some(sort) => sort,
            None if operator.measures_arguments() => self.sorts.open(Class::ANY),
            None => self.sorts.known(operator.width_result(&indices, &[]).map_err(sort_error)?),
        };
        let typed = self.node(Head::Smt(operator, indices), &args, sort, term);
        self.unmeasured.extend(result.is_none().then_some(typed));
        Ok(typed)
    }

    fn quantifier(&mut self, quantified: &Quantified, term: &Term) -> Result<Typed> {
        let (outer, mut args) = (self.bound.len(), Vec::new());
        for &(variable, sort) in &quantified.binders {
            let typed = self.placeholder(&variable.into());
            if let Some(sort) = sort {
                self.annotation(sort).and_then(|sort| self.require(typed, sort, term))?;
            }
            self.bound.push((variable, typed));
            args.push(typed);
        }
        args.push(self.formula(quantified.body)?);
        self.bound.truncate(outer);
        self.has_quantifier = true;
        let sort = self.sorts.known(Sort::BOOL);
        Ok(self.node(Head::Quantifier { is_universal: quantified.universal, is_claimed: None }, &args, sort, term))
    }

    /// Finds the quantifiers by which a goal makes a claim about all values, and those inside them.
    pub fn mark_claims(&mut self, formula: Typed, must_hold: bool, mut is_inside: bool) {
        let Node { head, args, .. } = &mut self.nodes[formula.0];
        let negated = match head {
            Head::Smt(operator, _) if matches!(operator.name, "not" | "=>") => 1,
            Head::Smt(operator, _) if matches!(operator.name, "and" | "or") => 0,
            Head::Quantifier { is_universal, is_claimed } => {
                is_inside |= *is_universal == must_hold;
                *is_claimed = is_inside.then_some(must_hold);
                0
            }
            _ => return,
        };
        if self.has_quantifier {
            for (position, arg) in args.clone().into_iter().enumerate() {
                deeper(|| self.mark_claims(arg, must_hold == (position >= negated), is_inside));
            }
        }
    }

    /// `Data is Name/Arity`, or `field(Name/Arity, Position, Data)`.
    fn selector(&mut self, constructor: &Term, position: Option<&Term>, data: &Term, term: &Term) -> Result<Typed> {
        let meaning = match constructor.parts() {
            Some(("/", [Term::Atom(name), arity])) => {
                arity.as_i64().and_then(|arity| self.signature.names.get(&(*name, arity as usize)))
            }
            _ => None,
        };
        let Some((meaning, &Role::Constructor(number))) = meaning.map(|meaning| (meaning, &meaning.role)) else {
            return Err(sort_error(format!("expected a constructor as Name/Arity in {}", term.brief())));
        };
        let variables: Vec<Unknown> = (0..meaning.type_variables).map(|_| self.sorts.open(Class::ANY)).collect();
        let whole = self.sorts.instance(meaning.result, &variables);
        let data = self.expect(data, whole, term)?;
        let (head, sort) = match position.map(|position| (position, position.as_i64().unwrap_or(0) as usize)) {
            None => (Head::Test(number), Sort::BOOL),
            Some((_, at)) if (1..=meaning.parameters.len()).contains(&at) => {
                (Head::Field(number, at - 1), meaning.parameters[at - 1])
            }
            Some((position, _)) => return Err(Fault::domain_error("field_position", position)),
        };
        let sort = self.sorts.instance(sort, &variables);
        Ok(self.node(head, &[data], sort, term))
    }
}
