//! A function as a predicate with one more argument, and with a clause for each of its cases.
//!
//! A clause takes data apart by unification and leaves the rest to constraints. It can't state a sort that has a type
//! variable, and the solver would guess `int`. So a polymorphic function that needs a constraint at such a sort, as
//! `select` on an `array(K, V)` does, gets no cases: each call of it is one constraint, whose sorts are inferred together.

use std::cell::RefCell;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::Writer;
use super::cases::{cases, has_generic_part};
use crate::prover::functions::{DefinitionId, Functions, is_built_by};
use crate::prover::logic::{Expr, FunctionId, Op, Sort, Traits};
use crate::term::deeper;
use crate::{Term, Var};

pub(super) struct Rules<'f> {
    functions: &'f Functions,
    /// Whether a definition's own cases need a constraint at a sort that has a type variable.
    needs_sorts: RefCell<FxHashMap<DefinitionId, bool>>,
}

/// The body of one clause, while it is being written.
struct Clause<'c, 'w> {
    functions: &'c Functions,
    has_cases: &'c dyn Fn(FunctionId) -> bool,
    guards: Vec<Expr>,
    writer: Writer<'w>,
    goals: Vec<Term>,
    /// The variable or truth value that stands for each expression that a goal computes.
    results: FxHashMap<Expr, Expr>,
    needs_sorts: bool,
}

/// The head of a function's clauses. The `$function` prefix avoids a clash with a program's predicate of that name.
fn head(functions: &Functions, id: FunctionId, args: Vec<Term>) -> Term {
    Term::compound(format!("$function {}", functions[id].name).as_str(), args)
}

impl<'f> Rules<'f> {
    pub fn new(functions: &'f Functions) -> Rules<'f> {
        Rules { functions, needs_sorts: RefCell::default() }
    }

    /// The clauses of the cases, and the clause that gives them the function's name.
    pub fn of(&self, id: FunctionId) -> (Vec<Term>, Term) {
        let (function, count) = (&self.functions[id], self.functions[id].parameters.len());
        let variables: Vec<Term> = (0..count + 2).map(|number| Var::new(number).into()).collect();
        let (args, result, value) = (&variables[..count], &variables[count], &variables[count + 1]);
        let call = Term::compound(function.name, args.to_vec());
        let equated = |left: &Term| Term::foreign("smt", Term::compound("=", [left.clone(), call.clone()]));
        let entry = |body| Term::compound(":-", [Term::compound(function.name, variables[..=count].to_vec()), body]);
        if !self.has_cases(id) {
            return (Vec::new(), entry(equated(result)));
        }
        let mut body = head(self.functions, id, variables[..=count].to_vec());
        // Sorts can't be inferred from any terms, so only a function that has no type variable is evaluated.
        if function.sorts.is_empty() {
            let then = Term::conjunction([equated(value), Term::compound("=", [result.clone(), value.clone()])]);
            let is_known = Term::compound("ground", [Term::list(args.to_vec())]);
            body = Term::compound(";", [Term::compound("->", [is_known, then]), body]);
        }
        (self.clauses(id, &|callee| self.has_cases(callee)).0, entry(body))
    }

    /// False if the function needs its sorts, passes its type variables to one that does, or may meet an infinite value.
    fn has_cases(&self, id: FunctionId) -> bool {
        let functions = self.functions;
        if functions.meets_codata(id) {
            return false;
        }
        let (mut reached, mut next) = (IndexSet::from([functions[id].definition]), 0);
        while let Some(&definition) = reached.get_index(next).filter(|_| !functions[id].sorts.is_empty()) {
            let generic = functions.generic(definition);
            if *self.needs_sorts.borrow_mut().entry(definition).or_insert_with(|| self.clauses(generic, &|_| true).1) {
                return false;
            }
            let callees = functions.body(generic).callees().map(|callee| &functions[callee]);
            let polymorphic = callees.filter(|callee| callee.sorts.iter().any(|sort| sort.is_generic()));
            reached.extend(polymorphic.map(|callee| callee.definition));
            next += 1;
        }
        true
    }

    /// Also returns whether any of them has a constraint at a sort with a type variable.
    fn clauses(&self, id: FunctionId, has_cases: &dyn Fn(FunctionId) -> bool) -> (Vec<Term>, bool) {
        let (functions, mut clauses, mut needs_sorts) = (self.functions, Vec::new(), false);
        for case in cases(&functions[id].parameters, functions.body(id)) {
            let mut numbers = (0..).map(Var::new);
            let mut fresh = || numbers.next().expect("numbers don't run out");
            let mut writer = Writer::new(functions, &mut fresh);
            writer.states_sorts = true;
            let (guards, goals, results) =
                (case.guards.iter().flat_map(Expr::flattened).collect(), Vec::new(), FxHashMap::default());
            let mut clause = Clause { functions, has_cases, guards, writer, goals, results, needs_sorts: false };
            case.guards.iter().for_each(|guard| clause.prove(guard));
            let args = case.args.iter().chain([&case.body]).map(|arg| clause.pattern(arg)).collect();
            needs_sorts |= clause.needs_sorts;
            clauses.push(Term::compound(":-", [head(functions, id, args), Term::conjunction(clause.goals)]));
        }
        (clauses, needs_sorts)
    }
}

// These methods end, since every cycle among them passes from an expression to its arguments.
impl Clause<'_, '_> {
    /// A term for an expression's value, with goals added for the parts that must be computed.
    fn pattern(&mut self, expr: &Expr) -> Term {
        match expr.op() {
            Op::Var(_) => self.writer.term(expr),
            Op::Value(_) => {
                let without_sort =
                    |part: &Term| matches!(part.parts(), Some((":", _))).then(|| part.children()[0].clone());
                self.writer.term(expr).replace(without_sort)
            }
            Op::Construct(constructor) => {
                Term::compound(expr.sort().constructors()[*constructor].name, self.patterns(expr.args()))
            }
            _ if let Some(result) = self.results.get(expr).cloned() => self.pattern(&result),
            _ => {
                let result = Expr::fresh(expr.sort());
                if self.is_goal(expr) {
                    self.compute(expr, &result);
                } else {
                    self.constrain(&result.equals(expr));
                }
                self.results.insert(expr.clone(), result.clone());
                self.writer.term(&result)
            }
        }
    }

    fn patterns(&mut self, exprs: &[Expr]) -> Vec<Term> {
        exprs.iter().map(|expr| deeper(|| self.pattern(expr))).collect()
    }

    /// Whether a goal outside braces gives the value: a call of a predicate, or a unification that finds a field.
    fn is_goal(&self, expr: &Expr) -> bool {
        match *expr.op() {
            Op::Call(id) => (self.has_cases)(id),
            Op::Field(constructor, _) => is_built_by(&expr.args()[0], constructor, &self.guards),
            _ => false,
        }
    }

    /// Adds the goal for an expression that has one.
    fn compute(&mut self, expr: &Expr, result: &Expr) {
        let (mut args, result) = (self.patterns(expr.args()), self.pattern(result));
        let goal = match *expr.op() {
            Op::Field(constructor, position) => {
                let built = self.pattern(&expr.args()[0].with_fresh_fields(constructor));
                let mut fields = built.children().to_vec();
                fields[position] = result;
                Term::compound("=", [args.remove(0), built.with_children(&fields)])
            }
            Op::Call(id) => head(self.functions, id, [args, vec![result]].concat()),
            _ => unreachable!("only calls and fields are goals"),
        };
        self.goals.push(goal);
    }

    fn prove(&mut self, guard: &Expr) {
        let (atom, truth) = if *guard.op() == Op::Not { (&guard.args()[0], false) } else { (guard, true) };
        match (atom.op(), atom.args()) {
            _ if guard.as_bool() == Some(true) => {}
            _ if self.is_goal(atom) => self.compute(atom, &Expr::truth(truth)),
            (Op::Equal, [left, _]) if left.sort().is_datatype() || left.sort().is_generic() => {
                let sides = self.patterns(atom.args());
                self.goals.push(Term::compound(if truth { "=" } else { "dif" }, sides));
            }
            (&Op::Test(tested), [data]) => {
                let term = self.pattern(data);
                let allowed =
                    (0..data.sort().constructors().len()).filter(|&constructor| (constructor == tested) == truth);
                let built = |constructor| {
                    Term::compound("=", [term.clone(), self.pattern(&data.with_fresh_fields(constructor))])
                };
                let choices: Vec<Term> = allowed.map(built).collect();
                self.goals.extend(Term::join(";", choices));
            }
            _ => self.constrain(guard),
        }
    }

    /// Adds a constraint. It comes before the calls in it, so that it can prune them.
    fn constrain(&mut self, formula: &Expr) {
        let mut later = Vec::new();
        let plain = self.without_goals(formula, &mut later);
        self.needs_sorts |= has_generic_part(&plain);
        let stated = plain.variables().into_iter().filter(|variable| variable.sort() != Sort::INT);
        let mut parts: Vec<Term> = stated.map(|variable| self.writer.annotated(&variable)).collect();
        parts.push(self.writer.term(&plain));
        self.goals.push(Term::foreign("smt", Term::conjunction(parts)));
        later.iter().for_each(|(expr, result)| self.compute(expr, result));
    }

    /// Puts variables in place of the outermost goals that no guard protects.
    fn without_goals(&mut self, expr: &Expr, later: &mut Vec<(Expr, Expr)>) -> Expr {
        match expr.op() {
            _ if !expr.has(Traits::CALL | Traits::SHARED) => expr.clone(),
            _ if let Some(result) = self.results.get(expr) => result.clone(),
            _ if self.is_goal(expr) => {
                let result = Expr::fresh(expr.sort());
                self.results.insert(expr.clone(), result.clone());
                later.push((expr.clone(), result.clone()));
                result
            }
            op if op.is_binder() || matches!(op, Op::If | Op::Match | Op::And | Op::Or) => expr.clone(),
            _ => expr.with_args(expr.args().iter().map(|arg| deeper(|| self.without_goals(arg, later))).collect()),
        }
    }
}
