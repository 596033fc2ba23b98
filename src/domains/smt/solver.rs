//! The domain as a `Solver`.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::language::{Declarations, Elaborator, Numbers, Readings, Signature, Typed, with_exact_powers};
use super::scopes::Scope;
use crate::Options;
use crate::prover::backend::Programs;
use crate::prover::functions::Settings;
use crate::prover::logic::{Expr, Name, Op, Sort, Traits};
use crate::prover::{Budget, Prover};
use crate::prover::{Store, Work};
use crate::solver::{Context, Guard, Purpose, Rule, Solver, Verdict};
use crate::{Fault, Symbol, Term, Var};

type Result<T> = std::result::Result<T, Fault>;

/// How long a check may take if the query has no time limit.
const DEFAULT_TIME: Duration = Duration::from_secs(20);
/// How many milliseconds a new constraint gets before deciding it is put off: normally, and if it is likely to be hard,
/// because it holds a call or an earlier one was put off.
pub(super) const EAGER_MILLIS: [u64; 2] = [500, 60];

#[derive(Default)]
pub(super) struct Smt {
    pub declarations: Declarations,
    pub prover: Prover,
    pub state: State,
    pub saved: Vec<State>,
    readings: RefCell<Readings>,
    pub allows_any_solver: bool,
}

/// What backtracking restores. Cloning takes constant time.
#[derive(Clone, Default)]
pub(super) struct State {
    pub store: Store,
    pub scopes: im::Vector<Scope>,
    /// The variables and symbols that have a sort.
    pub known: im::OrdMap<Name, Expr>,
    /// Each constraint, with the number of scopes that were open.
    pub log: im::Vector<(usize, Expr)>,
    /// The settings of the enclosing goals, the innermost last.
    pub settings: im::Vector<Rc<Settings>>,
    /// Why a goal that had its own settings was left undecided.
    pub undecided: Option<Rc<str>>,
    /// The store's next fact id when a search for a forced value last ran out of time.
    pub gave_up: Option<u64>,
}

/// Turns an `unknown` fault into `Ok(Err(reason))`. Other faults, and an interrupt of the query, stay errors.
pub(super) fn undecided<T>(result: Result<T>, cx: &Context) -> Result<std::result::Result<T, String>> {
    match result {
        Ok(value) => Ok(Ok(value)),
        Err(fault) => {
            cx.interrupt().check().and_then(|()| fault.as_unknown().map(|reason| Err(reason.into())).ok_or(fault))
        }
    }
}

impl Smt {
    pub fn new(signature: Rc<RefCell<Signature>>, options: &Options) -> Smt {
        let (strategy, solver) = (options.strategy, options.solver.clone());
        let prover = Prover::new(Programs::new(options.z3_host.clone(), solver.as_deref()));
        let mut smt = Smt { prover, allows_any_solver: options.allows_any_solver, ..Smt::default() };
        smt.declarations.signature = signature;
        smt.state.settings.push_back(Rc::new(Settings { strategy, solver, ..Settings::default() }));
        smt.refresh();
        smt
    }

    pub fn refresh(&mut self) {
        self.prover.settings = self.state.settings.last().map(|settings| (**settings).clone()).unwrap_or_default();
        self.prover.backend.choose(self.prover.settings.solver.as_deref());
        self.state.store.is_literal = self.prover.backend.is_literal;
    }

    pub fn numbers(&self) -> Numbers {
        self.declarations.signature.borrow().numbers
    }

    /// Part of a query's time is kept back, so that other branches can still give answers.
    pub fn budget(&self, cx: &Context) -> Budget {
        let time = self.prover.settings.timeout.or(cx.interrupt().time_left().map(|left| left / 5 * 4));
        Budget::new(time.unwrap_or(DEFAULT_TIME), cx.interrupt())
    }

    /// Reads terms that contain no other domain's terms. Also returns the variables that had no sort before.
    pub fn read(&self, read: impl FnOnce(&mut Elaborator) -> Result<Vec<Typed>>) -> Result<(Vec<Expr>, Vec<Expr>)> {
        let (signature, known) = (self.declarations.signature.borrow(), |name| self.state.known.get(&name).cloned());
        let mut elaborator = Elaborator::new(&signature, self.prover.evaluator.functions(), &known);
        elaborator.numbers = signature.numbers;
        let exprs = read(&mut elaborator)?.into_iter().map(|typed| elaborator.build(typed)).collect::<Result<_>>()?;
        elaborator.remember(&mut self.readings.borrow_mut());
        Ok((exprs, elaborator.new_variables()?))
    }

    /// Converts the other domains' terms inside a term. Their arithmetic is annotated with its type, so it stays exact.
    pub fn translated(&mut self, term: &Term, cx: &mut Context) -> Result<Term> {
        if !term.subterms().any(|part| matches!(part, Term::Foreign(..))) {
            return Ok(term.clone());
        }
        let (mut pending, mut seen, mut exact) = (vec![term], FxHashSet::default(), FxHashMap::default());
        while let Some(part) = pending.pop() {
            if !matches!(part, Term::Foreign(domain, _) if *domain != cx.domain()) {
                pending.extend(
                    part.children().iter().filter(|child| child.shared_identity().is_none_or(|id| seen.insert(id))),
                );
            } else if let Term::Foreign(domain, _) = *part
                && part.subterms().any(|leaf| matches!(leaf, Term::Var(_) | Term::Symbol(_)))
            {
                // Converting starts the other solver, which can tell no type before.
                let (mut converted, number) = (cx.translate(self, part)?, cx.type_of(part));
                if cx.type_of(&Term::foreign(domain, 0.into())).is_some() {
                    converted = with_exact_powers(converted);
                }
                let stated = converted.replace(|inner| {
                    let is_arithmetic = matches!(inner.parts(), Some(("+" | "-" | "*" | "/", [_, _]) | ("-", [_])));
                    Some(Term::compound(":", [inner.clone(), number.as_ref().filter(|_| is_arithmetic)?.clone()]))
                });
                exact.insert(part, stated);
            }
        }
        let stated = |part: &Term| matches!(part, Term::Foreign(..)).then(|| exact.get(part).cloned())?;
        cx.translate(self, &term.replace(stated))
    }

    /// Reads a formula, and keeps the sorts that it gives to variables.
    fn formula(&mut self, term: &Term, is_goal: bool, cx: &mut Context) -> Result<(Expr, Vec<Expr>)> {
        let term = self.numbers().with_nonzero_divisors(self.translated(term, cx)?);
        let (mut exprs, new) = self.read(|elaborator| {
            if !self.prover.backend.is_literal {
                elaborator.recall(&term, &mut self.readings.borrow_mut());
            }
            let formula = elaborator.formula(&term)?;
            if is_goal {
                elaborator.mark_claims(formula, true, false);
            }
            Ok(vec![formula])
        })?;
        self.adopt(&new, cx);
        Ok((exprs.remove(0), new))
    }

    pub fn adopt(&mut self, variables: &[Expr], cx: &mut Context) {
        for variable in variables {
            if let Some(name @ Name::Engine(engine_var)) = variable.name() {
                self.state.known.insert(name, variable.clone());
                cx.watch(engine_var);
            }
        }
    }

    /// Adds a constraint. Nothing else has mentioned the variables in `new`.
    pub fn impose(&mut self, formula: &Expr, new: &[Expr], cx: &mut Context) -> Result<bool> {
        self.state.log.push_back((self.state.scopes.len(), formula.clone()));
        self.explained(cx, |smt, cx| match smt.state.scopes.is_empty() {
            true => smt.impose_outright(formula, None, cx),
            false => smt.impose_in_scope(formula, new, cx),
        })
    }

    fn impose_outright(&mut self, formula: &Expr, preferred: Option<Name>, cx: &mut Context) -> Result<bool> {
        let (budget, first, checks) = (self.budget(cx), self.state.store.next, self.prover.backend.checks);
        let was_settled = self.state.store.is_settled();
        let simpler = formula.has(Traits::BINDER).then(|| self.without_quantifiers(formula, &budget));
        let mut work = Work { preferred, ..Work::new(&mut self.prover, &budget) };
        if !self.state.store.assume(simpler.as_ref().unwrap_or(formula), &mut work)? {
            return Ok(false);
        }
        let (solved, store) = (work.solved, &mut self.state.store);
        if !store.is_settled() {
            let budget = budget.millis(EAGER_MILLIS[usize::from(!was_settled || store.doubts_a_call(first))]);
            let holds = undecided(store.settle(first, &mut self.prover, &budget), cx)?;
            (checks..self.prover.backend.checks).for_each(|_| cx.count("Z3 checks"));
            if holds == Ok(false) {
                return Ok(false);
            }
        }
        if !store.is_settled() {
            cx.check_later();
        }
        solved.iter().for_each(|variable| self.bind_solved(variable, cx));
        Ok(true)
    }

    /// Drops the universal parts that the store implies, and eliminates the quantifiers of the linear ones.
    fn without_quantifiers(&mut self, formula: &Expr, budget: &Budget) -> Expr {
        let (store, prover) = (&mut self.state.store, &mut self.prover);
        Expr::all(store.normalise(formula).flattened().into_iter().map(|part| {
            if *part.op() != Op::Forall || part.variables().is_empty() && !part.has(Traits::SHARED) {
                return part;
            }
            let budget = &budget.millis(EAGER_MILLIS[0]);
            match store.entails(&part, prover, &budget.at_most(budget.left() / 2)) {
                Ok(true) => Expr::truth(true),
                _ => prover.eliminate(&part, budget).unwrap_or(part),
            }
        }))
    }

    /// An equation between two terms, or `None` if one that is not this domain's can't have the other's sort.
    fn equation(&mut self, left: &Term, right: &Term, cx: &mut Context) -> Result<Option<(Expr, Vec<Expr>)>> {
        let sides = [self.translated(left, cx)?, self.translated(right, cx)?];
        let read = self.read(|elaborator| {
            elaborator.is_exact = ![left, right].iter().any(|side| matches!(side, Term::Foreign(..)));
            let first = elaborator.term(&sides[0])?;
            Ok(vec![first, elaborator.term_like(&sides[1], first, left)?])
        });
        let Ok((exprs, new)) = read else {
            // A fault inside braces is still an error.
            for (_, side) in [left, right].iter().zip(&sides).filter(|pair| matches!(pair.0, Term::Foreign(..))) {
                self.read(|elaborator| elaborator.term(side).map(|_| Vec::new()))?;
            }
            return Ok(None);
        };
        self.adopt(&new, cx);
        Ok(Some((exprs[0].equals(&exprs[1]), new)))
    }

    pub fn decide(&mut self, cx: &mut Context) -> Result<Verdict> {
        let budget = self.budget(cx);
        let holds = self.explained(cx, |smt, cx| match smt.state.scopes.is_empty() {
            true => smt.state.store.settle(0, &mut smt.prover, &budget),
            false => smt.check_scopes(&budget, cx),
        });
        Ok(match undecided(holds, cx)? {
            Ok(true) => {
                self.state.undecided.as_ref().map_or(Verdict::Sat, |reason| Verdict::Unknown(reason.to_string()))
            }
            Ok(false) => Verdict::Unsat,
            Err(reason) => Verdict::Unknown(reason),
        })
    }
}

impl Solver for Smt {
    fn add(&mut self, atom: &Term, cx: &mut Context) -> Result<bool> {
        let (formula, new) = self.formula(atom, true, cx)?;
        self.impose(&formula, &new, cx)
    }

    fn push(&mut self) {
        self.saved.push(self.state.clone());
    }

    fn pop(&mut self) {
        self.state = self.saved.pop().unwrap_or_default();
        self.refresh();
    }

    fn check(&mut self, cx: &mut Context) -> Result<Verdict> {
        match &self.state.undecided {
            Some(reason) => Ok(Verdict::Unknown(reason.to_string())),
            None => self.decide(cx),
        }
    }

    fn zonk(&mut self, term: &Term, cx: &mut Context) -> Result<Option<Term>> {
        self.forced_term(term, cx)
    }

    fn unify(&mut self, left: &Term, right: &Term, cx: &mut Context) -> Result<bool> {
        self.equation(left, right, cx)?.map_or(Ok(false), |(equation, new)| self.impose(&equation, &new, cx))
    }

    /// Inside a scope an equation holds only there, which a binding can't express.
    fn may_bind(&self, variable: Var) -> bool {
        self.state.scopes.is_empty() || !self.state.known.contains_key(&Name::Engine(variable))
    }

    fn bound(&mut self, variable: Var, value: &Term, cx: &mut Context) -> Result<bool> {
        let name = Name::Engine(variable);
        let Some(sort) = self.state.known.get(&name).map(Expr::sort) else { return Ok(true) };
        let Some((equation, _)) = self.equation(&variable.into(), value, cx)? else { return Ok(false) };
        if sort != Sort::INT && matches!(value, Term::Integer(_) | Term::Rational(_) | Term::Float(_)) {
            cx.bind_typed(variable, value.clone(), sort.to_term());
        }
        self.state.log.push_back((0, equation.clone()));
        Ok(self.impose_outright(&equation, Some(name), cx)? && self.tell_scopes(&equation, cx)?)
    }

    fn claims(&self, of_type: &Term) -> bool {
        self.declarations.signature.borrow().names_sort(of_type)
    }

    fn variable(&mut self, term: &Term, of_type: &Term, cx: &mut Context) -> Result<bool> {
        let sort = self.declarations.signature.borrow().sort(of_type, &[])?;
        let term = cx.translate(self, term)?;
        let read = self.read(|elaborator| {
            elaborator.is_exact = true;
            Ok(vec![elaborator.term_of(&term, sort, &term)?])
        });
        Ok(read.map(|(_, new)| self.adopt(&new, cx)).is_ok())
    }

    fn symbol(&mut self, symbol: Symbol, of_type: &Term, _: &mut Context) -> Result<()> {
        let sort = self.declarations.signature.borrow().sort(of_type, &[])?;
        self.open_symbol(symbol, sort);
        Ok(())
    }

    fn assume(&mut self, atom: &Term, cx: &mut Context) -> Result<()> {
        let (hypothesis, _) = self.formula(atom, false, cx)?;
        self.open_hypothesis(hypothesis, cx)
    }

    fn discharge(&mut self, cx: &mut Context) -> Result<bool> {
        let inside = cx.is_explaining().then(|| self.state.clone());
        let closed = self.close_scope(cx);
        let holds = self.impose(&closed, &[], cx)?;
        if let Some(inside) = inside.filter(|_| !holds) {
            let outside = std::mem::replace(&mut self.state, inside);
            self.explain_refutation(cx);
            self.state = outside;
        }
        Ok(holds)
    }

    fn guard(&mut self, variables: &[Var], cx: &mut Context) -> Result<Guard> {
        self.guard_for(variables, cx)
    }

    fn refute(&mut self, cx: &mut Context) -> Result<bool> {
        self.refute_hypothesis(cx)
    }

    fn type_of(&self, term: &Term) -> Option<Term> {
        let name = if let Term::Symbol(symbol) = *term { Name::Symbol(symbol) } else { Name::Engine(term.as_var()?) };
        Some(self.state.known.get(&name)?.sort().to_term())
    }

    fn has_assumed(&self) -> bool {
        self.state.store.shared_facts().next().is_some()
    }

    fn residue(&mut self, variables: &[Var], purpose: Purpose, cx: &mut Context) -> Result<Vec<Term>> {
        Ok(self.constraints_on(variables, purpose, cx))
    }

    fn example(&mut self, variables: &[Var], cx: &mut Context) -> Result<Vec<(Var, Term)>> {
        self.example_of(variables, cx)
    }

    fn share(&mut self, _: &mut Context) -> Result<()> {
        Ok(())
    }

    fn evaluate(&mut self, body: &Term, cx: &mut Context) -> Result<Term> {
        let body = cx.translate(self, body)?;
        Ok(self.worked_out(&body, cx).unwrap_or(body))
    }

    fn is_conservative(&mut self, levels: usize, touched: &[Var], cx: &mut Context) -> Result<bool> {
        let Some(old) = self.saved.len().checked_sub(levels).and_then(|position| self.saved.get(position)) else {
            return Ok(true);
        };
        let added = self.state.log.iter().skip(old.log.len()).filter(|entry| entry.0 <= old.scopes.len());
        let added = Expr::all(added.map(|entry| entry.1.clone()));
        let is_old = |name: Name| {
            old.known.contains_key(&name) || matches!(name, Name::Engine(variable) if touched.contains(&variable))
        };
        let locals: Vec<Expr> =
            added.variables().into_iter().filter(|variable| !variable.name().is_some_and(is_old)).collect();
        let budget = self.budget(cx);
        old.view().map_or(Ok(true), |view| view.entails(&Expr::exists(&locals, &added), &mut self.prover, &budget))
    }

    fn bounds(&mut self, variable: Var) -> Option<std::ops::RangeInclusive<i64>> {
        self.bounds_of(variable)
    }

    fn call(&mut self, goal: &Term, cx: &mut Context) -> Result<bool> {
        self.primitive(goal, cx)
    }

    fn declare(&mut self, declaration: &Term, cx: &mut Context) -> Result<()> {
        let Some(("smt_shortcuts", [flag])) = declaration.parts() else {
            return self.declarations.take(declaration, cx);
        };
        self.prover.backend.is_literal = flag
            .as_atom()
            .and_then(|word| word.parse::<bool>().ok())
            .map(|on| !on)
            .ok_or_else(|| Fault::type_error("boolean", flag))?;
        Ok(())
    }

    fn define(&mut self, rule: &Rule, cx: &mut Context) -> Result<bool> {
        Ok(self.declarations.take_axiom(rule, cx.domain(), cx.declaration()))
    }

    fn complete(&mut self, cx: &mut Context) -> Result<()> {
        self.readings.take();
        self.declarations.complete(&mut self.prover, cx);
        Ok(())
    }
}
