//! Takes a program's sorts, types, functions and axioms. They may come in any order, so they are checked together.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::lemmas::Lemma;
use super::patterns::{self, Flaw, MAX_LEAVES, Row};
use super::signature::{Meaning, Role};
use super::{Elaborator, Signature, Writer, rules::Rules, sort_error};
use crate::prover::functions::{ADMISSION_TIME, Admission, DefinitionId, Functions, admission};
use crate::prover::logic::{Constructor, Declaration, Expr};
use crate::prover::{Budget, Prover};
use crate::solver::{Context, Quantified, Rule};
use crate::{Atom, Fault, Term, Var};

type Key = (Atom, usize);
/// A term, with the declaration that messages about it point at.
type Item = (Term, usize);

#[derive(Default)]
pub(crate) struct Declarations {
    pub signature: Rc<RefCell<Signature>>,
    /// Those that are yet to be added to the signature, each with whether it is a codatatype.
    types: Vec<(Item, bool)>,
    /// Each function's declaration, and its equations.
    functions: IndexMap<Key, (Option<Item>, Vec<Item>)>,
    axioms: Vec<Item>,
    lemmas: Vec<Lemma>,
    /// Counts the changes to definitions that lemmas may have been proved for.
    revision: usize,
    /// The declarations that have been reported on, or need no second proof.
    settled: FxHashSet<usize>,
}

fn key(term: &Term) -> Result<Key, Fault> {
    term.callable().map(|(name, args)| (name, args.len())).ok_or_else(|| Fault::type_error("name", term))
}

/// A function or constructor may take the name of an SMT-LIB function, but not an operator of the language.
fn declarable_key(term: &Term) -> Result<Key, Fault> {
    let (name, arity) = key(term)?;
    let reserved = r"true false , ; -> => <=> \+ = \= < =< > >= + - * / ^ div mod : :: {} [] [|]";
    let is_reserved = reserved.split(' ').any(|word| word == name.as_str()) && arity <= 2;
    let is_free = matches!(name.as_str(), "div" | "mod") && arity != 2;
    if is_reserved && !is_free { Err(sort_error(format!("{name}/{arity} is built in"))) } else { Ok((name, arity)) }
}

impl Declarations {
    pub fn take(&mut self, declaration: &Term, cx: &Context) -> Result<(), Fault> {
        let (place, signature) = (cx.declaration(), self.signature.clone());
        let is_known = |head: &Term| {
            signature.borrow().names_sort(head) || key(head).is_ok_and(|key| signature.borrow().knows(key.0, key.1))
        };
        self.revision += usize::from(
            declaration.parts().is_some_and(|parts| parts.0 != "lemma")
                && declaration.declared_heads().into_iter().any(is_known),
        );
        match declaration.parts() {
            Some(("sort", [names])) => {
                self.types.extend(names.split(",").into_iter().map(|name| ((name.clone(), place), false)))
            }
            Some(("lemma", [claim])) => self.lemmas.push(Lemma::new(claim, cx)),
            Some((word @ ("type" | "codata"), [definition]))
                if matches!(definition.parts(), Some(("--->", [_, _]))) =>
            {
                self.types.push(((definition.clone(), place), word == "codata"));
            }
            Some(("func", [functions])) => {
                for function in functions.split(",") {
                    let Some(("=", [head, _])) = function.parts() else {
                        return Err(sort_error("expected `:- func name(Sort, ...) = Sort`"));
                    };
                    let (declared, equations) = self.functions.entry(declarable_key(head)?).or_default();
                    // Declaring it again, as loading a file again does, starts it afresh.
                    if declared.replace((function.clone(), place)).is_some() {
                        equations.clear();
                    }
                }
            }
            Some((":=", [head, _])) => {
                self.functions.entry(key(head)?).or_default().1.push((declaration.clone(), place))
            }
            _ => return Err(sort_error("expected `:- type name ---> constructor ; ...`")),
        }
        Ok(())
    }

    /// Takes a rule as an axiom if it is all in this domain and speaks of something that a program can declare.
    pub fn take_axiom(&mut self, rule: &Rule, domain: Atom, place: usize) -> bool {
        let Some(conditions) = rule.conditions_in(domain) else { return false };
        let formula = Term::compound("=>", [Term::conjunction(conditions), rule.head.clone()]);
        let is_free = |variable: &Var| {
            !formula
                .subterms()
                .filter_map(Quantified::of)
                .any(|inner| inner.binders.iter().any(|binder| binder.0 == *variable))
        };
        let sort = |variable: Var| {
            (variable, rule.types.iter().find(|entry| entry.0 == variable).map(|entry| entry.1.clone()))
        };
        let formula =
            Quantified::term(true, formula.variables().into_iter().filter(is_free).map(sort), formula.clone());
        let (empty, functions) = (Signature::with_lists(), Functions::default());
        let is_about_built_ins = Elaborator::new(&empty, &functions, &|_| None).formula(&formula).is_ok();
        self.axioms.extend((!is_about_built_ins).then_some((formula, place)));
        !is_about_built_ins
    }

    pub fn complete(&mut self, prover: &mut Prover, cx: &mut Context) {
        let mut problems = self.add_types();
        let defined = self.add_functions(&prover.functions(), &mut problems);
        let (signature, functions) = (self.signature.borrow(), prover.functions());
        let (mut bodies, mut complete) = (IndexMap::new(), Vec::new());
        for (definition, equations) in &defined {
            match body(&signature, &functions, *definition, equations) {
                Ok(body) => drop(bodies.insert(*definition, body)),
                Err(found) => problems.extend(found),
            }
        }
        let flaws = functions.define_all(bodies);
        for (definition, equations) in &defined {
            let (first, last) = (equations[0].1, equations[equations.len() - 1].1);
            problems.extend(flaws.iter().filter(|flaw| flaw.0 == *definition).map(|flaw| (first, sort_error(flaw.1))));
            complete.push((functions.generic(*definition), last, first));
        }
        prover.axioms.clear();
        for (axiom, place) in &self.axioms {
            let mut elaborator = Elaborator::new(&signature, &functions, &|_| None);
            match elaborator.formula(axiom).and_then(|typed| elaborator.build(typed)) {
                Ok(axiom) => prover.axioms.push(axiom),
                Err(fault) => problems.push((*place, fault)),
            }
        }
        let rules = Rules::new(&functions);
        for (id, last, first) in complete.into_iter().filter(|_| problems.is_empty()) {
            if !self.settled.insert(last) {
                continue;
            }
            let (cases, entry) = rules.of(id);
            cx.define(cases);
            cx.define([entry]);
            match admission(prover, id, &Budget::new(Duration::MAX, cx.interrupt()).at_most(ADMISSION_TIME)) {
                Admission::Terminates | Admission::Productive => {}
                Admission::TailRecursive => cx.warn(Some(first), Admission::looping(functions[id].name)),
                Admission::Inconsistent => {
                    cx.reject(first, format!("no function satisfies the equations of {}", functions[id].name))
                }
                Admission::Unproved => cx.warn(Some(first), Admission::unproved(functions[id].name)),
                Admission::Partial(call) => {
                    let call = Writer::new(&functions, &mut || Var::new(0)).term(&call).brief();
                    cx.warn(
                        Some(first),
                        format!("{call} does not terminate and has no value; answers leave such calls out"),
                    );
                }
            }
        }
        prover.lemmas.clear();
        for lemma in self.lemmas.iter_mut().filter(|_| problems.is_empty()) {
            lemma.complete(self.revision, &signature, prover, cx);
        }
        for (place, fault) in problems {
            if self.settled.insert(place) {
                cx.reject(place, fault.to_string());
            }
        }
    }

    fn add_types(&mut self) -> Vec<(usize, Fault)> {
        let (mut signature, mut problems, mut added) = (self.signature.borrow_mut(), Vec::new(), Vec::new());
        for ((term, place), is_codata) in std::mem::take(&mut self.types) {
            let head = if let Some(("--->", [head, _])) = term.parts() { head } else { &term };
            match head.callable() {
                Some((name, args)) if Signature::built_in_kind(name.as_str(), args.len()).is_some() => {
                    problems.push((place, sort_error(format!("the sort {name} is built in"))));
                }
                Some((name, args))
                    if head.variables().len() == args.len() && args.iter().all(|arg| arg.as_var().is_some()) =>
                {
                    let declaration = Declaration::of_values(name, args.len(), is_codata);
                    signature.sorts.insert((name, args.len()), declaration);
                    added.push((declaration, term, place));
                }
                _ => problems
                    .push((place, sort_error("expected a name, perhaps with different variables for arguments"))),
            }
        }
        let group: Vec<&Declaration> = added.iter().map(|entry| entry.0).collect();
        for (declaration, term, place) in &added {
            problems.extend(add_constructors(&mut signature, declaration, term).err().map(|fault| (*place, fault)));
        }
        if let Some((position, flaw)) = Declaration::flaw(&group) {
            // Such a sort can't even be walked, so nothing may use it or those that may refer to it.
            signature.sorts.retain(|_, declaration| !group.contains(declaration));
            signature.names.retain(|_, meaning| {
                meaning.result.declaration().is_none_or(|declaration| !group.contains(&declaration))
            });
            problems.push((added[position].2, sort_error(flaw)));
        }
        problems
    }

    /// Declares every function afresh, since any may call one that has changed.
    fn add_functions(
        &self,
        functions: &Functions,
        problems: &mut Vec<(usize, Fault)>,
    ) -> Vec<(DefinitionId, Vec<Item>)> {
        let (mut signature, mut defined) = (self.signature.borrow_mut(), Vec::new());
        for (&(name, arity), (declared, equations)) in &self.functions {
            let Some((declared, place)) = declared else {
                let message = format!("{name}/{arity} has equations, but no `:- func` declaration");
                problems.extend(equations.first().map(|first| (first.1, sort_error(message))));
                continue;
            };
            let (variables, sides) = (declared.variables(), declared.children());
            let sorts = sides[0].children().iter().chain([&sides[1]]).map(|sort| signature.sort(sort, &variables));
            let is_constructor =
                matches!(signature.names.get(&(name, arity)), Some(Meaning { role: Role::Constructor(_), .. }));
            match sorts.collect::<Result<Vec<_>, _>>() {
                _ if is_constructor => problems.push((*place, sort_error(format!("{name}/{arity} is a constructor")))),
                Err(fault) => problems.push((*place, fault)),
                Ok(mut parameters) => {
                    let (result, mut role) = (parameters.remove(arity), Role::Uninterpreted);
                    if !equations.is_empty() {
                        let definition = functions.declare(name, variables.len(), &parameters, result);
                        defined.push((definition, equations.clone()));
                        role = Role::Defined(definition);
                    }
                    signature
                        .names
                        .insert((name, arity), Meaning { role, type_variables: variables.len(), parameters, result });
                }
            }
        }
        defined
    }
}

fn add_constructors(signature: &mut Signature, declaration: &'static Declaration, term: &Term) -> Result<(), Fault> {
    let Some(("--->", [head, alternatives])) = term.parts() else { return Ok(()) };
    let (variables, mut constructors) = (head.variables(), Vec::<Constructor>::new());
    for alternative in alternatives.split(";").into_iter().flat_map(|part| part.split("|")) {
        let (name, arity) = declarable_key(alternative)?;
        let owner = signature.names.get(&(name, arity)).map(|meaning| meaning.result.kind().name());
        let is_repeated =
            constructors.iter().any(|constructor| (constructor.name, constructor.fields.len()) == (name, arity));
        if is_repeated || owner.is_some_and(|owner| owner != declaration.name.as_str()) {
            return Err(sort_error(format!("{name}/{arity} is already declared")));
        }
        let fields = alternative.children().iter().map(|field| signature.sort(field, &variables));
        constructors.push(Constructor { name, fields: fields.collect::<Result<_, _>>()? });
    }
    declaration.constructors.get_or_init(|| constructors);
    signature.add_datatype(declaration);
    Ok(())
}

fn body(
    signature: &Signature,
    functions: &Functions,
    definition: DefinitionId,
    equations: &[Item],
) -> Result<Expr, Vec<(usize, Fault)>> {
    let id = functions.generic(definition);
    let (function, mut rows, mut problems) = (&functions[id], Vec::new(), Vec::new());
    let row = |equation: &Term| {
        let (head, mut elaborator) = (&equation.children()[0], Elaborator::new(signature, functions, &|_| None));
        let sorts = function.parameters.iter().map(Expr::sort).chain([function.result]);
        let parts = head.children().iter().chain(&equation.children()[1..]).zip(sorts);
        let typed =
            parts.map(|(part, sort)| elaborator.term_of(part, sort, equation)).collect::<Result<Vec<_>, _>>()?;
        let mut patterns = typed.into_iter().map(|part| elaborator.build(part)).collect::<Result<Vec<_>, _>>()?;
        let body = patterns.remove(function.parameters.len());
        if let Some(position) = patterns.iter().position(|pattern| !patterns::is_pattern(pattern)) {
            return Err(sort_error(format!(
                "argument {} is not made of constructors, literals and variables",
                position + 1
            )));
        }
        if !body.variables().iter().all(|variable| patterns.iter().any(|pattern| pattern.mentions(variable))) {
            return Err(sort_error("the right side has a variable that the left side lacks"));
        }
        Ok(Row::new(&function.parameters, patterns, body))
    };
    for (equation, place) in equations {
        row(equation).map_or_else(|fault| problems.push((*place, fault)), |row| rows.push(row));
    }
    if !problems.is_empty() {
        return Err(problems);
    }
    patterns::compile(rows).map_err(|flaw| {
        let Flaw::Uncovered(gap) = flaw else {
            let message = format!("these equations split into over {MAX_LEAVES} cases; move some to another function");
            return vec![(equations[0].1, sort_error(message))];
        };
        let call = functions
            .call(id, function.parameters.iter().map(|parameter| patterns::missing(parameter, &gap)).collect());
        let case = Writer::new(functions, &mut || Var::new(0)).term(&call).brief();
        vec![(equations[0].1, sort_error(format!("no equation covers {case}")))]
    })
}
