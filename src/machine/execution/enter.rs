//! The slow way into a predicate: its first call, and every call to one that is not plain compiled code.

use std::sync::atomic::Ordering::Relaxed;

use smallvec::SmallVec;

use super::choices::Cursor;
use crate::machine::Machine;
use crate::machine::code::Instruction;
use crate::machine::compile::Entry;
use crate::machine::database::clauses::Access;
use crate::machine::database::modules::Space;
use crate::machine::database::program::{Closure, Definition, PredicateId};
use crate::machine::op::{Native, NativeCall, Next, Op};
use crate::term::{Atom, Cell, Fault, Internal, Names, Result, Term};

/// A static predicate with more clauses than this is indexed as a table, not compiled as a whole.
const MAX_COMPILED_CLAUSES: usize = 200;

static NEXT_SOLUTION: Instruction = Instruction::new(Op::Resume(Machine::next_solution));

impl Machine {
    /// Takes steps until one leads to an instruction.
    #[inline(never)]
    pub(super) fn follow(&mut self, mut next: Next) -> Result<*const Instruction> {
        loop {
            next = match next {
                Next::Jump(target) => return Ok(target),
                Next::Proceed => {
                    // Backtracking may have brought back goals that were woken just before the choice point was made.
                    if self.has_woken() {
                        self.heap.ask_attention();
                    }
                    return Ok(self.exec.continuation);
                }
                Next::Fail => {
                    self.interrupt.check()?;
                    return Ok(self.backtrack());
                }
                Next::Enter(id) if self.heap.attention.load(Relaxed) && !self.is_catcher(id) => {
                    match self.attend(self.program[id].key.1)? {
                        true if self.has_woken() => self.wake_before(id),
                        true => self.enter(id)?,
                        false => Next::Fail,
                    }
                }
                Next::Enter(id) => self.enter(id)?,
            };
        }
    }

    #[inline(always)]
    fn enter(&mut self, id: PredicateId) -> Result<Next> {
        let entry = self.program.entry(id);
        if !entry.is_null() {
            return Ok(Next::Jump(entry));
        }
        if let Some(provider) = self.forwarded(id)? {
            return self.forward(id, provider);
        }
        if self.program[id].tabling.is_some() { self.call_tabled(id) } else { self.enter_clauses(id) }
    }

    /// Runs a tabled predicate's clauses. The registers hold its number and a goal.
    pub fn enter_untabled(&mut self) -> Result<Next> {
        let id = PredicateId(self.argument(0).index() as u32);
        self.load_arguments(self.argument(1), &[]);
        self.enter_clauses(id)
    }

    #[inline(always)]
    fn enter_clauses(&mut self, id: PredicateId) -> Result<Next> {
        if self.program[id].needs_cases {
            self.offer_cases(id);
        }
        if self.program[id].is_assumed { self.try_assumptions(id) } else { self.enter_definition(id) }
    }

    /// Enters another module's predicate. Later calls go straight to its code, if its own do.
    #[inline(never)]
    fn forward(&mut self, id: PredicateId, provider: PredicateId) -> Result<Next> {
        let target = self.program.library_version(provider).unwrap_or(provider);
        self.qualify_arguments(self.program[id].space, target);
        let next = self.enter(provider)?;
        if self.program[target].meta_arguments.is_empty() {
            self.program.entries[id.0 as usize] = self.program.entry(provider);
        }
        Ok(next)
    }

    /// Runs a predicate's own definition, or else the library's.
    pub(in crate::machine) fn enter_definition(&mut self, id: PredicateId) -> Result<Next> {
        let target = if self.program[id].is_defined() { Some(id) } else { self.library_for(id)? };
        let Some(target) = target else {
            let predicate = &self.program[id];
            let is_known = (predicate.is_assumed || predicate.needs_cases) && !self.program.user_defines(predicate.key);
            return if is_known { Ok(Next::Fail) } else { Err(self.unknown_predicate(id)) };
        };
        let is_qualified = self.qualify_arguments(self.program[id].space, target);
        let predicate = &self.program[target];
        let arity = predicate.key.1;
        match predicate.definition {
            Definition::Clauses(ref table)
                if (predicate.is_dynamic || table.borrow().len() > MAX_COMPILED_CLAUSES) && !predicate.must_match =>
            {
                self.walk_clauses(target, Access::Run)
            }
            Definition::Clauses(_) => {
                let entry = self.compiled(target)?;
                let caller = &self.program[id];
                if !(is_qualified || caller.is_assumed || caller.needs_cases || caller.tabling.is_some()) {
                    self.program.entries[id.0 as usize] = entry;
                }
                Ok(Next::Jump(entry))
            }
            Definition::Native(run) => {
                let mut args: SmallVec<[Cell; 8]> = (0..arity).map(|position| self.argument(position)).collect();
                self.run_native(run, target, &mut args).map(Next::from)
            }
            Definition::Control(run) => run(self).map_err(|fault| self.in_context(fault, target)),
            Definition::Closure(ref closure) => self.call_closure(&closure.clone(), target),
            Definition::Solver(domain) => {
                let goal = self.goal_in_registers(target);
                let offered =
                    self.call_domain_predicate(domain, goal).map_err(|fault| self.in_context(fault, target))?;
                Ok(self.try_each(offered))
            }
            Definition::Undefined => unreachable!("the target is defined"),
        }
    }

    /// The library's version of a predicate, loaded if need be.
    pub fn library_for(&mut self, id: PredicateId) -> Result<Option<PredicateId>> {
        if let Some(loaded) = self.program.library_version(id) {
            return Ok(Some(loaded));
        }
        (self.program.autoload)(self, self.program[id].key)?;
        Ok(self.program.library_version(id))
    }

    pub(in crate::machine) fn goal_in_registers(&mut self, id: PredicateId) -> Cell {
        let (name, arity) = self.program[id].key;
        self.heap.compound(name, &self.exec.registers[..arity])
    }

    /// Compiles a static predicate if need be, and returns its entry point.
    fn compiled(&mut self, id: PredicateId) -> Result<*const Instruction> {
        if let Some(code) = &self.program[id].code {
            return Ok(code.entry());
        }
        let table = self.program[id].table().cloned().unwrap_or_default();
        let mut clauses = Vec::new();
        for clause in table.borrow().clauses() {
            let (head, body) = self.clause_terms(clause);
            clauses.push((head, body, clause.place()));
        }
        if self.program[id].must_match {
            let (name, arity) = self.program[id].key;
            let head = Term::compound(name, (0..arity).map(|position| crate::term::Var::new(position).into()));
            clauses.push((head.clone(), Internal::Mismatch.goal([head]), None));
        }
        let code = self.compile(&clauses, self.program[id].space, Entry::Predicate)?;
        Ok(self.program[id].code.insert(code).entry())
    }

    fn unknown_predicate(&self, id: PredicateId) -> Fault {
        let predicate = &self.program[id];
        let is_clause = predicate.key == (Atom::NECK, 2);
        let misplaced = is_clause.then(|| "a clause is no goal: put it in a file, or use :add at the prompt".into());
        let definers = self.program.named(predicate.key).map(|id| &self.program[id]).filter(|it| it.is_defined());
        let modules: Vec<&str> = definers.map(|definer| definer.space.name().as_str()).collect();
        let ambiguous = (modules.len() > 1).then(|| {
            format!(
                "the modules {} each have their own; write {}:{}",
                modules.join(" and "),
                modules[0],
                predicate.key.0
            )
        });
        let hint = misplaced
            .or(ambiguous)
            .or_else(|| self.suggestion(predicate.key))
            .map_or(crate::term::Var::new(1).into(), Term::from);
        let formal = Term::compound("existence_error", [Term::atom("procedure"), predicate.indicator()]);
        Fault::throw(Term::compound(
            "error",
            [formal, Term::compound("context", [crate::term::Var::new(0).into(), hint])],
        ))
    }

    /// Names the predicates that an unknown one may be a slip for.
    pub fn suggestion(&self, (name, arity): crate::calculus::Key) -> Option<String> {
        let name = name.as_str();
        let visible = self
            .program
            .iter()
            .map(|entry| entry.1)
            .filter(|p| p.is_defined() && (p.space != Space::Library || p.is_public));
        let mut near: Vec<(usize, &str, usize)> = visible
            .map(|predicate| predicate.key)
            .chain(self.program.exports.keys().copied())
            .map(|(other, other_arity)| (other.as_str(), other_arity))
            .filter(|&(other, _)| !other.starts_with('$') && other.len().abs_diff(name.len()) <= 2)
            .map(|(other, other_arity)| {
                (2 * strsim::osa_distance(name, other) + usize::from(arity != other_arity), other, other_arity)
            })
            .filter(|&(distance, ..)| (1..=1 + 2 * (name.len() / 3).min(2)).contains(&distance))
            .collect();
        near.sort_unstable();
        near.dedup();
        let best = near.first()?.0;
        let names = near.iter().take(3).filter(|found| found.0 == best);
        let names: Vec<String> =
            names.map(|&(_, other, arity)| Term::indicator(other.into(), arity).to_string()).collect();
        Some(format!("did you mean {}?", names.join(" or ")))
    }

    #[inline(always)]
    pub(super) fn call_native(&mut self, call: &NativeCall) -> Result<bool> {
        let mut args = [Cell::ZERO; 8];
        for (arg, &register) in args.iter_mut().zip(&call.args) {
            *arg = self.value(register);
        }
        self.run_native(call.run, call.predicate, &mut args[..call.args.len()])
    }

    #[inline(always)]
    fn run_native(&mut self, run: Native, id: PredicateId, args: &mut [Cell]) -> Result<bool> {
        run(self, args).or_else(|fault| self.retry_with_values(run, id, args, fault))
    }

    /// If a built-in raised an error over a constrained argument, calls it again with the values that constraints
    /// force.
    #[cold]
    fn retry_with_values(&mut self, run: Native, id: PredicateId, args: &mut [Cell], mut fault: Fault) -> Result<bool> {
        let is_about_arguments =
            matches!(fault.formal().and_then(Term::parts), Some(("instantiation_error" | "type_error", _)));
        if is_about_arguments && args.iter().any(|&arg| self.involves_solver(arg)) {
            for arg in args.iter_mut() {
                *arg = self.force(*arg)?;
            }
            match run(self, args) {
                Err(again) => fault = again,
                outcome => return outcome,
            }
        }
        Err(self.in_context(fault, id))
    }

    /// Names the predicate in an error that has no context yet.
    fn in_context(&self, fault: Fault, id: PredicateId) -> Fault {
        let predicate = &self.program[id];
        match fault.formal() {
            Some(formal) if fault.lacks_context() && !predicate.key.0.is_hidden() => {
                let context =
                    Term::compound("context", [predicate.indicator(), crate::term::Var::new(u32::MAX as usize).into()]);
                Fault::throw(Term::compound("error", [formal.clone(), context]))
            }
            _ => fault,
        }
    }

    fn call_closure(&mut self, closure: &Closure, id: PredicateId) -> Result<Next> {
        let goal = self.goal_in_registers(id);
        let (goal, mut names) = (self.force(goal)?, Names::default());
        let term = self.heap.export(goal, None, |variable| names.name(variable));
        let solutions = closure(term.children()).map_err(|fault| self.in_context(fault, id))?;
        self.exec.registers[0] = goal;
        self.exec.registers[1] = self.heap.compound(Atom::TUPLE, &names.cells);
        self.push_cursor(&NEXT_SOLUTION, 2, Cursor::Solutions(solutions));
        self.next_solution()
    }

    fn next_solution(&mut self) -> Result<Next> {
        // Backtracking may come here for ever with no call between, and only calls look at the limits.
        self.interrupt.check()?;
        let Cursor::Solutions(solutions) = self.cursor() else { unreachable!("this choice point walks solutions") };
        let solution = solutions.next();
        if solution.is_none() || solutions.size_hint().1 == Some(0) {
            self.pop_cursor();
        }
        let Some(values) = solution.transpose()? else { return Ok(Next::Fail) };
        let (goal, known) = (self.argument(0), self.heap.children(self.argument(1)));
        let (name, arity, _) = self.heap.callable(goal).expect("the goal was built here");
        if values.len() != arity {
            let message = format!("{name}/{arity} gave a solution with {} values", values.len());
            return Err(Fault::message("solution_error", message));
        }
        let solved = Term::compound(name, values);
        let is_stray = |part: &&Term| match **part {
            Term::Symbol(symbol) => self.heap.each_open_part(goal, |leaf| leaf != Cell::symbol(symbol)),
            _ => false,
        };
        if let Some(symbol) = solved.subterms().find(is_stray) {
            return Err(Fault::stray_symbol(symbol));
        }
        let mut fresh = rustc_hash::FxHashMap::default();
        let solved = self.heap.import(&solved, |heap, var| match known.clone().nth(var.index()) {
            Some(address) => heap.at(address),
            None => *fresh.entry(var).or_insert_with(|| heap.fresh()),
        });
        self.unify(goal, solved).map(Next::from)
    }
}
