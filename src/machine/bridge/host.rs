//! The machine's side of a solver's context.

use rustc_hash::FxHashMap;

use super::solvers::{TERMS, members};
use crate::machine::Machine;
use crate::machine::database::modules::Space;
use crate::machine::observation::observe::CLAIM;
use crate::solver::{Effect, Host, Interrupt, Method, SEXP, Solver};
use crate::syntax::DEFAULT_DOMAIN;
use crate::term::{Atom, Cell, Fault, Register, Result, Symbol, Term, Var, deeper};

/// How deep foreign terms and the terms around them may nest.
const MAX_TRANSLATION_DEPTH: usize = 100_000;

impl Host for Machine {
    fn domain_name(&self, domain: usize) -> Atom {
        self.solvers.name(domain)
    }

    fn effect(&mut self, domain: usize, effect: Effect) {
        self.solvers.effects.push_back((domain, effect));
    }

    fn fresh(&mut self) -> Var {
        let variable = self.heap.fresh();
        self.enrol(variable)
    }

    fn watch(&mut self, domain: usize, variable: Var) {
        if let Some(cell) = self.cell_of(variable) {
            self.add_watchers(cell, 1 << domain);
        }
    }

    fn watchers(&self, variable: Var) -> Vec<Atom> {
        let watchers = self.cell_of(variable).map_or(0, |cell| self.watchers_of(cell));
        members(watchers).map(|domain| self.solvers.name(domain)).collect()
    }

    fn resolve(&mut self, domain: usize, term: &Term) -> Term {
        let cell = self.take_from_solver(term);
        self.show_to(domain, cell)
    }

    fn scope(&self, variable: Var) -> Option<u32> {
        self.cell_of(variable).filter(|cell| cell.is_ref()).map(Cell::scope)
    }

    fn is_inside(&self, variable: Var, domain: usize, scope: usize) -> bool {
        let variable = self.cell_of(variable).filter(|cell| cell.is_ref());
        variable.zip(self.scopes_of(domain).get(scope)).is_some_and(|(variable, scope)| scope.holds(variable))
    }

    fn scope_depth(&self) -> usize {
        self.scopes().count()
    }

    fn owners(&self, leaf: &Term) -> Vec<usize> {
        Machine::owners(self, leaf)
    }

    fn is_typed(&self, domain: usize) -> bool {
        self.solvers.domain(domain).typed
    }

    fn type_of(&self, leaf: &Term) -> Option<Term> {
        Machine::type_of(self, leaf)
    }

    fn fallback_depth(&self, domain: usize) -> (usize, bool) {
        Machine::fallback_depth(self, domain)
    }

    fn fallback_within(&self, domain: usize, scope: usize) -> Option<usize> {
        Machine::fallback_within(self, domain, scope)
    }

    fn unifier(&mut self, left: &Term, right: &Term) -> Option<Vec<(Term, Term)>> {
        // A typed symbol is some value, which an older variable may well have too. So a variable stands in for it.
        let mut stand_ins = FxHashMap::<Symbol, Var>::default();
        let mut hide = |part: &Term| match *part {
            Term::Symbol(symbol) if symbol.owner().is_some() => {
                Some((*stand_ins.entry(symbol).or_insert_with(|| self.fresh())).into())
            }
            _ => None,
        };
        let equations =
            match [left, right].iter().any(|side| side.subterms().any(|part| matches!(part, Term::Symbol(_)))) {
                true => {
                    let (left, right) = (left.replace(&mut hide), right.replace(&mut hide));
                    self.plain_unifier(&left, &right)?
                }
                false => return self.plain_unifier(left, right),
            };
        let symbol =
            |variable: Var| stand_ins.iter().find(|entry| *entry.1 == variable).map(|entry| Term::Symbol(*entry.0));
        Some(equations.into_iter().map(|(left, right)| (left.substitute(symbol), right.substitute(symbol))).collect())
    }

    fn lend(&mut self, domain: usize, solver: Box<dyn Solver>) {
        self.solvers.put(domain, solver);
    }

    fn reclaim(&mut self, domain: usize) -> Box<dyn Solver> {
        self.synchronise();
        self.solvers.take(domain)
    }

    fn prove(&mut self, domain: usize, goal: &Term, locals: &[Var]) -> Result<Option<Term>> {
        let touched: Vec<Var> = goal.variables().into_iter().filter(|variable| !locals.contains(variable)).collect();
        let (known, mut objectors) = (self.solvers.variables.len(), 0);
        let waiting = (std::mem::take(&mut self.solvers.effects), self.solvers.offered.take());
        let mut proof = self.prove_conservatively(domain, goal, &touched, &mut objectors);
        // A solver may have objected only because it did not know what others say of the variables.
        let cells: Vec<Cell> = touched.iter().filter_map(|&variable| self.cell_of(variable)).collect();
        let watched: Vec<Cell> = cells.into_iter().filter(|&cell| self.watchers_of(cell) & !objectors != 0).collect();
        if matches!(proof, Ok(None)) && objectors != 0 && !watched.is_empty() {
            proof = self.undoing(|machine| {
                watched.iter().for_each(|&variable| machine.add_watchers(variable, objectors));
                match machine.share_constraints()? {
                    true => machine.prove_conservatively(domain, goal, &touched, &mut 0),
                    false => Ok(None),
                }
            });
        }
        (self.solvers.effects, self.solvers.offered) = waiting;
        // The variables that the proof made are gone, so new ones stand in for them.
        let mut renamed = FxHashMap::default();
        let rename = |variable: Var| {
            (variable.index() >= known).then(|| (*renamed.entry(variable).or_insert_with(|| self.fresh())).into())
        };
        Ok(proof?.map(|proved| proved.substitute(rename)))
    }

    fn translate(&mut self, domain: usize, term: &Term) -> Result<Term> {
        self.translate_within(self.solvers.name(domain), term, &mut FxHashMap::default(), 0)
    }

    fn clauses(&mut self, name: Atom, arity: usize) -> Option<Vec<(Term, Term)>> {
        let id = self.resolve(Space::User, (name, arity)).ok()?;
        if self.is_assumed_now(id) || self.program[id].needs_cases {
            return None;
        }
        let table = self.program[id].table()?.clone();
        Some(table.borrow().clauses().map(|clause| self.clause_terms(clause)).collect())
    }

    fn declaration(&self) -> usize {
        self.solvers.declarations.len().saturating_sub(1)
    }

    fn is_alone(&self, domain: usize) -> bool {
        let is_awaited =
            |variable: Cell| self.is_attribute_holder(variable) && self.watchers_of(variable) >> domain & 1 != 0;
        self.heap.counter(Register::Shared) >> domain & 1 == 0
            && self.heap.register(Register::Pruning) == Cell::ZERO
            && !(self.is_scoped() || self.has_postponed())
            && !self.heap.items(self.heap.register(Register::Attributed)).any(is_awaited)
    }

    fn interrupt(&self) -> &Interrupt {
        &self.interrupt
    }

    fn count(&mut self, event: &'static str) {
        Machine::count(self, event);
        self.charge_fair_search();
    }

    fn variable_name(&self, variable: Var) -> Option<String> {
        self.sources.directive_variables.get(variable.index()).cloned()
    }

    fn is_explaining(&self) -> bool {
        self.observation.observer.is_some()
    }

    fn explain_step(&mut self, claim: Term, method: Method) {
        let (words, subject) = match method {
            Method::Given => ("given", None),
            Method::Cases => ("without induction", None),
            Method::Induction(variable) => ("by induction on", Some(variable)),
            Method::Recursion(call) => ("by induction along", Some(call)),
            Method::Rule(name) => ("by", Some(name)),
        };
        let step = self.take_from_solver(&Term::compound(CLAIM, [claim, Term::atom(words), Term::list(subject)]));
        self.add_to_proof(step);
    }

    fn explain_refutation(&mut self, values: Vec<(Symbol, Term)>) {
        self.observation.observer.iter_mut().for_each(|observer| observer.note_refutation(&values));
    }
}

impl Machine {
    /// The domains that decide the value of a variable, a typed symbol or a foreign term.
    fn owners(&self, leaf: &Term) -> Vec<usize> {
        match *leaf {
            Term::Var(variable) => self.cell_of(variable).into_iter().flat_map(|cell| self.limiters(cell)).collect(),
            Term::Symbol(symbol) => symbol.owner().into_iter().collect(),
            Term::Foreign(domain, _) => self.solvers.position(domain).into_iter().collect(),
            _ => Vec::new(),
        }
    }

    pub(super) fn type_of(&self, leaf: &Term) -> Option<Term> {
        self.owners(leaf).into_iter().find_map(|domain| self.solvers.idle(domain)?.type_of(leaf))
    }

    /// Another domain's arithmetic as a plain expression, worked out as far as it can be. It may have no unknowns.
    pub(in crate::machine) fn plain_arithmetic(&mut self, cell: Cell) -> Result<Cell> {
        let term = self.show_for(None, cell);
        if term.subterms().any(|part| matches!(part, Term::Var(_) | Term::Symbol(_))) || self.type_of(&term).is_none() {
            return Err(Fault::instantiation());
        }
        let plain = self.translate_within(Atom::new(SEXP), &term, &mut FxHashMap::default(), 0)?;
        Ok(self.take_from_solver(&plain))
    }

    /// The sort that `smt` has for a variable or a symbol, unless that is the one which it would have by default.
    pub(in crate::machine) fn unusual_sort(&self, leaf: &Term) -> Option<Term> {
        let is_known = self.owners(leaf).into_iter().any(|owner| self.solvers.name(owner).as_str() == DEFAULT_DOMAIN);
        self.type_of(leaf).filter(|sort| is_known && sort.as_atom() != Some("int"))
    }

    fn plain_unifier(&mut self, left: &Term, right: &Term) -> Option<Vec<(Term, Term)>> {
        let (left, right) = (self.take_from_solver(left), self.take_from_solver(right));
        let (known, reader) = (&self.solvers.variables, self.solvers.name(TERMS));
        self.heap.tentatively(|heap| {
            // The cell after a solver's variable holds its number, and binding the variable leaves that alone.
            let export = |heap: &crate::term::Heap, cell| {
                let mut strays = crate::term::Names::default();
                heap.export(cell, Some(reader), |variable| match variable.is_attributed() {
                    true => Var::new(heap.at(variable.address() + 1).index()),
                    false => Var::new(known.len() + strays.name(variable).index()),
                })
            };
            let (mut equations, mut holds) = (Vec::new(), heap.unify(left, right));
            while holds && let Some((left, right)) = heap.deferred.pop() {
                let (left, right) = (heap.deref(left), heap.deref(right));
                let (left, right) = if right.is_attributed() && !left.is_ref() { (right, left) } else { (left, right) };
                if left == right {
                    continue;
                }
                if !(left.needs_solver() || right.needs_solver()) {
                    holds = heap.unify(left, right);
                    continue;
                }
                equations.push((export(heap, left), export(heap, right)));
                if left.is_ref() && right.is_ref() {
                    heap.alias(left, right);
                } else if left.is_ref() && !right.is_interpreted() {
                    holds = heap.bind_checked(left, right);
                }
            }
            heap.deferred.clear();
            holds.then_some(equations)
        })
    }

    /// The first proof that neither binds nor constrains the variables from outside the goal. Each solver that rejects
    /// a proof for constraining one is added to the set `objectors`.
    fn prove_conservatively(
        &mut self,
        domain: usize,
        goal: &Term,
        touched: &[Var],
        objectors: &mut usize,
    ) -> Result<Option<Term>> {
        self.synchronise();
        let (levels, cell) = (self.solvers.levels.len(), self.take_from_solver(goal));
        let mut run = self.begin(cell)?;
        // Such a proof can't make a difference to the goals that were postponed before.
        self.heap.set_register(Register::Postponed, Cell::ZERO);
        let waiting = self.attribute_holders().len();
        let mut search = || {
            while self.advance_reliably(&mut run)? {
                if self.attribute_holders().len() == waiting && self.is_conservative(levels, touched, objectors)? {
                    return self.force(cell).map(|proved| Some(self.show_to(domain, proved)));
                }
            }
            Ok(None)
        };
        let proof = search();
        self.end(run);
        proof
    }

    fn is_conservative(&mut self, levels: usize, touched: &[Var], objectors: &mut usize) -> Result<bool> {
        self.synchronise();
        let is_free = |variable: &Var| {
            self.solvers.variables.get(variable.index()).is_some_and(|record| {
                let cell = self.heap.at(record.address() + 1);
                cell.is_ref() && cell.address() == record.address() + 1
            })
        };
        if !touched.iter().all(is_free) || self.has_postponed() {
            return Ok(false);
        }
        for domain in members(self.solvers.levels[levels..].iter().fold(0, |set, domain| set | 1 << domain)) {
            // Asking may open one more level, which must be counted too.
            self.ask_solver(domain, |_, _| Ok(()))?;
            let opened = self.solvers.levels[levels..].iter().filter(|&&owner| owner == domain).count();
            if !self.ask_solver(domain, |solver, cx| solver.is_conservative(opened, touched, cx))? {
                *objectors |= 1 << domain;
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn translate_within(
        &mut self,
        target: Atom,
        term: &Term,
        done: &mut FxHashMap<usize, Term>,
        depth: usize,
    ) -> Result<Term> {
        if let Some(translated) = term.shared_identity().and_then(|identity| done.get(&identity)) {
            return Ok(translated.clone());
        }
        if depth > MAX_TRANSLATION_DEPTH {
            return Err(Fault::message(
                "nesting_error",
                format!("the term nests more than {MAX_TRANSLATION_DEPTH} deep"),
            ));
        }
        let mut inner = |machine: &mut Machine, target, term: &Term| {
            deeper(|| machine.translate_within(target, term, done, depth + 1))
        };
        let translated = match term {
            Term::Foreign(owner, body) if *owner == target => inner(self, target, body)?,
            Term::Foreign(owner, body) => {
                self.solvers.hub.route(*owner, target).map_err(|fault| match self.domain_named(*owner) {
                    Err(unknown) if owner.as_str() != SEXP => unknown,
                    _ => fault,
                })?;
                let evaluated = match self.solvers.position(*owner) {
                    Some(domain) => deeper(|| self.ask_solver_queuing(domain, |solver, cx| solver.evaluate(body, cx)))?,
                    None => (**body).clone(),
                };
                let whole = deeper(|| self.translate_within(*owner, &evaluated, &mut FxHashMap::default(), depth + 1))?;
                self.solvers.hub.convert(whole, *owner, target)?
            }
            _ => term.with_children(
                &term.children().iter().map(|child| inner(self, target, child)).collect::<Result<Vec<_>>>()?,
            ),
        };
        done.extend(term.shared_identity().map(|identity| (identity, translated.clone())));
        Ok(translated)
    }
}
