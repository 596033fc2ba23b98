//! Compiles the goals of one alternative, in order.

use indexmap::IndexSet;

use super::block::{Block, End, Operand, Step, Target};
use super::path::{Alternative, Goal, Path};
use super::{Compiler, Entry};
use crate::calculus::{Clause, Process};
use crate::machine::database::modules::Space;
use crate::machine::database::program::Definition;
use crate::machine::op::{NativeCall, Op, Reg};
use crate::solver::Shortcut;
use crate::term::{Atom, Internal, Result, Term, Var};

/// The most goals that may be copied into each branch of a disjunction. Beyond that it becomes a procedure.
const MAX_COPIED: usize = 12;

/// The work in progress on one block.
pub(super) struct Body {
    pub path: Path,
    pub alternative: Alternative,
    pub steps: Vec<Step>,
}

impl Body {
    pub fn run(&mut self, process: Process, barrier: Reg) {
        self.alternative.goals.push(Goal::Run(process, barrier));
    }

    /// The variables of the goals that are still to be compiled.
    pub fn later_variables(&self) -> IndexSet<Var> {
        let mut later = IndexSet::new();
        for goal in &self.alternative.goals {
            match goal {
                Goal::Run(process, _) => later.extend(process.free_variables()),
                Goal::Internal(goal) => later.extend(goal.variables()),
                Goal::SoftCut(_) => {}
            }
        }
        later
    }

    /// This alternative, with processes to run before its other goals.
    fn starting_with(&self, processes: &[(&Process, Reg)]) -> Alternative {
        let mut alternative = self.alternative.clone();
        alternative.goals.extend(processes.iter().rev().map(|&(process, barrier)| Goal::Run(process.clone(), barrier)));
        alternative
    }
}

impl Compiler<'_> {
    pub(super) fn body(&mut self, path: Path, mut alternative: Alternative) -> Result<Block> {
        let matches = std::mem::take(&mut alternative.matches);
        let mut may_have_woken = !matches.is_empty();
        let mut body = Body { path, steps: vec![Step::Place(alternative.place)], alternative };
        for (reg, pattern) in matches {
            self.terms(&mut body).get(reg, &pattern)?;
        }
        while let Some(goal) = body.alternative.goals.pop() {
            if body.path.wakes {
                self.wake_before(&mut body, &goal, &mut may_have_woken)?;
            }
            let rest = match goal {
                Goal::Run(process, barrier) => self.process_step(&mut body, &process, barrier)?,
                Goal::Internal(goal) => self.call(&mut body, &goal, Space::Library).map(|()| None)?,
                Goal::SoftCut(barrier) => {
                    body.steps.push(Step::Op(Op::SoftCut { barrier }));
                    body.path.after_call();
                    None
                }
            };
            if let Some(rest) = rest {
                return Ok(rest.after(body.steps));
            }
        }
        let end = match body.steps.pop_if(|step| matches!(step, Step::Call(..))) {
            Some(Step::Call(target, args)) => End::Execute(target, args),
            _ => End::Proceed,
        };
        Ok(Block::new(body.steps, end))
    }

    /// Woken goals run at the next call. This makes one, if a goal would otherwise look at the state before they have.
    fn wake_before(&mut self, body: &mut Body, goal: &Goal, may_have_woken: &mut bool) -> Result<()> {
        let is_call = |goal: &Term| {
            let id = goal.callable().and_then(|(name, args)| self.machine.program.find(self.space, (name, args.len())));
            self.space != Space::Library && id.is_some_and(|id| self.machine.program[id].table().is_some())
        };
        let (must_wake, may_bind) = match goal {
            Goal::Run(Process::Times(_), _) => return Ok(()),
            Goal::Run(Process::Cut, _) => (true, false),
            Goal::Run(Process::Search(goal), _) if is_call(goal) => (false, true),
            Goal::Run(process, _) => (true, self.as_test(process).is_none()),
            Goal::Internal(_) | Goal::SoftCut(_) => (true, true),
        };
        if std::mem::replace(may_have_woken, may_bind) && must_wake {
            self.call(body, &Internal::Wake.goal([]), Space::Library)?;
        }
        Ok(())
    }

    /// Compiles one process. If it branches, this returns the block for it and for all the goals after it.
    fn process_step(&mut self, body: &mut Body, process: &Process, barrier: Reg) -> Result<Option<Block>> {
        if let Some(test) = self.as_test(process) {
            self.test(&test, &mut body.path, &mut body.alternative, &mut body.steps)?;
            return Ok(None);
        }
        match process {
            Process::Times(parts) => parts.iter().rev().for_each(|part| body.run(part.clone(), barrier)),
            Process::Unify(left, right) => self.terms(body).unify(left, right)?,
            Process::Cut => body.path.cut(barrier, &mut body.steps),
            Process::Call(inner) => {
                let inner_barrier = body.path.new_barrier()?;
                body.run((**inner).clone(), inner_barrier);
            }
            Process::Plus(parts) if parts.is_empty() => return Ok(Some(Block::default())),
            Process::Plus(_) | Process::If(_) => return self.branching(body, process, barrier),
            Process::Var(binder, inner) => self.with_variable(body, binder, inner, barrier),
            Process::Sym(binder, inner) => self.with_symbol(body, process, binder, inner, barrier)?,
            Process::Assume(assumed, inner) => self.assuming(body, assumed, inner, barrier)?,
            Process::Add(goal) | Process::Search(goal) => return self.atom(body, goal, barrier),
        }
        Ok(None)
    }

    fn atom(&mut self, body: &mut Body, goal: &Term, barrier: Reg) -> Result<Option<Block>> {
        if let Some(expansion) = self.expansion(goal) {
            body.run(expansion, barrier);
        } else if let Some(shortcut) = self.shortcut(goal, body) {
            return self.with_shortcut(body, goal, &shortcut, barrier).map(Some);
        } else if let Some((space, inner)) = self.qualified_call(goal) {
            self.call(body, inner, space)?;
        } else if !self.inline(body, goal)? {
            self.call(body, goal, self.space)?;
        }
        Ok(None)
    }

    fn with_shortcut(&mut self, body: &Body, goal: &Term, shortcut: &Shortcut, barrier: Reg) -> Result<Block> {
        let test = |test: Internal| move |&var: &Var| test.goal([var.into()]);
        let tests = shortcut
            .inputs
            .iter()
            .map(test(Internal::Input))
            .chain(shortcut.outputs.iter().map(test(Internal::Output)));
        // Each test also makes sure that no hypothesis is open, so there must be one.
        let mut tests: Vec<Term> = tests.collect();
        tests.extend(tests.is_empty().then(|| Internal::Input.goal([0.into()])));
        let (mut fast, mut steps) = (body.path.clone(), Vec::new());
        let mut alternative = body.starting_with(&[(&self.process(&shortcut.goal)?, barrier)]);
        for test in tests {
            let test = self.as_test(&Process::Search(test)).expect("these are type tests");
            self.test(&test, &mut fast, &mut alternative, &mut steps)?;
        }
        // The general case is rare, so its code is kept small.
        let mut slow = fast.clone();
        (slow.shortcuts, slow.budget) = (false, 0);
        let general = if matches!(goal, Term::Foreign(..)) { Process::Add } else { Process::Search };
        let (fast, slow) = ((fast, alternative), (slow, body.starting_with(&[(&general(goal.clone()), barrier)])));
        let blocks = [fast, slow].map(|(path, alternative)| crate::term::deeper(|| self.body(path, alternative)));
        Ok(Block::new(steps, End::Guard(blocks.into_iter().collect::<Result<_>>()?)))
    }

    pub(super) fn call(&mut self, body: &mut Body, goal: &Term, space: Space) -> Result<()> {
        let Some((name, args)) = goal.callable() else {
            return self.call(body, &Internal::Constrain.goal([goal.clone()]), Space::Library);
        };
        let predicate = self.machine.program.predicate(space, (name, args.len()));
        if let Some(builtin) = self.machine.program.builtin(predicate)
            && let Definition::Native(run) = self.machine.program[builtin].definition
        {
            let args = args.iter().map(|arg| self.terms(body).put(arg)).collect::<Result<_>>()?;
            body.steps.push(Step::Op(Op::Native(Box::new(NativeCall { run, predicate: builtin, args }))));
            if matches!(Internal::of(name), Some(Internal::ExitCatch | Internal::NoteProof)) {
                // It may remove a choice point.
                body.path.after_call();
            }
            return Ok(());
        }
        let args = args.iter().map(|arg| self.terms(body).operand(arg)).collect::<Result<_>>()?;
        Self::push_call(body, Target::Predicate(predicate), args);
        Ok(())
    }

    fn push_call(body: &mut Body, target: Target, args: Vec<Operand>) {
        body.path.mark_barriers(&mut body.steps);
        body.steps.push(Step::Call(target, args));
        body.path.after_call();
        // Reusing a matched term across a call would keep it alive for nothing.
        body.path.known.clear();
    }

    fn branching(&mut self, body: &mut Body, process: &Process, barrier: Reg) -> Result<Option<Block>> {
        let mut path = body.path.clone();
        let inner_barrier = path.new_barrier()?;
        let is_soft = matches!(process, Process::If(parts) if parts.soft);
        let (mut alternatives, mut last) = (Vec::new(), process);
        loop {
            match last {
                Process::Plus(parts) if let [earlier @ .., final_part] = &parts[..] => {
                    alternatives.extend(earlier.iter().map(|part| body.starting_with(&[(part, barrier)])));
                    last = final_part;
                }
                Process::If(parts) if !parts.soft || alternatives.is_empty() && is_soft => {
                    let mut alternative = body.starting_with(&[(&parts.then, barrier)]);
                    alternative.goals.push(if parts.soft {
                        Goal::SoftCut(inner_barrier)
                    } else {
                        Goal::Run(Process::Cut, inner_barrier)
                    });
                    let opaque = parts.condition.cuts().then(|| Process::Call(parts.condition.clone().into()));
                    alternative.goals.push(Goal::Run(opaque.unwrap_or_else(|| parts.condition.clone()), inner_barrier));
                    alternatives.push(alternative);
                    last = &parts.otherwise;
                }
                _ => break,
            }
        }
        alternatives.push(body.starting_with(&[(last, barrier)]));

        let copied = body.alternative.size() - 1;
        let fails = |process: &Process| matches!(process, Process::Plus(parts) if parts.is_empty());
        let has_one_exit = matches!(process, Process::If(parts) if fails(&parts.then) || fails(&parts.otherwise));
        let is_affordable = copied <= MAX_COPIED && copied * alternatives.len() + process.size() <= path.budget;
        if !(copied == 0 || has_one_exit || is_affordable) {
            return self.outline(body, process, barrier).map(|()| None);
        }
        if is_soft {
            self.choice(path, alternatives, inner_barrier)
        } else {
            self.select(path, alternatives, inner_barrier)
        }
        .map(Some)
    }

    /// Compiles a process as a procedure of its own, and calls that.
    fn outline(&mut self, body: &mut Body, process: &Process, barrier: Reg) -> Result<()> {
        let later = body.later_variables();
        let is_shared = |var: &Var| body.alternative.variables.contains_key(var) || later.contains(var);
        let shared: Vec<Var> = process.free_variables().into_iter().filter(is_shared).collect();
        let head = Term::compound(Atom::TUPLE, shared.iter().map(|&var| var.into()));
        let mut args = head.children().iter().map(|arg| self.terms(body).operand(arg)).collect::<Result<Vec<_>>>()?;
        let entry = if process.cuts() { Entry::Clause } else { Entry::Predicate };
        args.extend((entry == Entry::Clause).then_some(Operand::Reg(barrier)));

        let is_same = |other: &Process| match (other, process) {
            (Process::Plus(left), Process::Plus(right)) => std::rc::Rc::ptr_eq(left, right),
            (Process::If(left), Process::If(right)) => std::rc::Rc::ptr_eq(left, right),
            _ => false,
        };
        let number = match self.outlined.iter().find(|known| is_same(&known.0) && known.1 == shared) {
            Some(known) => known.2,
            None => {
                let clause = Clause { head, locals: Vec::new(), body: process.clone() };
                let number = self.procedure(&[(clause, body.alternative.place)], entry)?;
                self.outlined.push((process.clone(), shared, number));
                number
            }
        };
        Self::push_call(body, Target::Local(number), args);
        Ok(())
    }
}
