//! Compiles quantifiers and assumptions.

use super::block::Step;
use super::body::Body;
use super::path::Goal;
use super::{Compiler, Entry};
use crate::calculus::{Assumed, Binder, Clause, Conditional, Process};
use crate::machine::database::modules::Space;
use crate::machine::op::{Jump, Op, Reg};
use crate::term::{Atom, Fault, Internal, Result, Term};

impl Body {
    fn internal<const N: usize>(&mut self, step: Internal, args: [Term; N]) {
        self.alternative.goals.push(Goal::Internal(step.goal(args)));
    }
}

impl Compiler<'_> {
    pub(super) fn with_variable(&mut self, body: &mut Body, binder: &Binder, inner: &Process, barrier: Reg) {
        body.alternative.variables.remove(&binder.variable);
        body.run(inner.clone(), barrier);
        if let Some(of_type) = &binder.of_type {
            body.internal(Internal::Declare, [binder.term(), of_type.clone()]);
        }
    }

    pub(super) fn with_symbol(
        &mut self,
        body: &mut Body,
        whole: &Process,
        binder: &Binder,
        inner: &Process,
        barrier: Reg,
    ) -> Result<()> {
        // Variables are made at their first use, but those from outside must be older than the symbol.
        for variable in whole.free_variables() {
            self.terms(body).put(&variable.into())?;
        }
        body.alternative.variables.remove(&binder.variable);
        let (symbol, saved) = (self.terms(body).result(&binder.term())?, self.fresh());
        let state = self.terms(body).result(&saved)?;
        let of_type = binder.of_type.as_ref().map(|of_type| self.terms(body).put(of_type)).transpose()?;
        body.steps.push(Step::Op(Op::NewSymbol { symbol, state, of_type }));
        body.internal(Internal::CloseSymbol, [binder.term(), saved]);
        body.run(inner.clone(), barrier);
        Ok(())
    }

    pub(super) fn assuming(
        &mut self,
        body: &mut Body,
        assumed: &[Assumed],
        inner: &Process,
        barrier: Reg,
    ) -> Result<()> {
        if assumed.iter().any(|assumed| matches!(assumed, Assumed::Clause(_))) {
            let saved = self.fresh();
            let dst = self.terms(body).result(&saved)?;
            body.steps.push(Step::Op(Op::MarkAssumptions { dst }));
            body.internal(Internal::DropAssumptions, [saved]);
        }
        // The newest assumption is tried first, and the clauses of one assumption in their written order.
        for assumed in assumed.iter().rev() {
            if let Assumed::Clause(clause) = assumed {
                self.assume(body, clause)?;
            }
        }
        let mut process = inner.clone();
        for assumed in assumed.iter().rev() {
            if let Assumed::Hypothesis(hypothesis) = assumed {
                process = self.under(hypothesis, process);
            }
        }
        if assumed.iter().any(|assumed| matches!(assumed, Assumed::Hypothesis(_))) {
            // Variables are made at their first use, but those that outlive a hypothesis must be older than it.
            for &variable in process.free_variables().intersection(&body.later_variables()) {
                self.terms(body).put(&variable.into())?;
            }
        }
        body.run(process, barrier);
        Ok(())
    }

    /// Proves a goal under a hypothesis or, if it has no proof, makes the hypothesis false.
    fn under(&mut self, hypothesis: &Term, goal: Process) -> Process {
        let (is_false, step) = (self.fresh(), |step: Internal| Process::Search(step.goal([])));
        let unless_false = Conditional {
            condition: Process::Search(Term::compound("nonvar", [is_false.clone()])),
            then: Process::Times([].into()),
            otherwise: Process::Times([goal, step(Internal::NoteProof)].into()),
            soft: false,
        };
        let open = Process::Search(Internal::Hypothesis.goal([hypothesis.clone(), is_false]));
        Process::Times([open, Process::If(unless_false.into()), step(Internal::Discharge)].into())
    }

    fn assume(&mut self, body: &mut Body, clause: &Clause) -> Result<()> {
        let (name, args) = clause.head.callable().expect("a clause's head is callable");
        // What no module defines is assumed in `user`, where all of them find it.
        let space = if self.space == Space::Library { Space::User } else { self.space };
        let meant = self.machine.resolve(space, (name, args.len()))?;
        let is_defined = self.machine.program[meant].is_defined();
        let predicate =
            if is_defined { meant } else { self.machine.program.predicate(Space::User, (name, args.len())) };
        if self.machine.program.is_protected(predicate) {
            return Err(Fault::permission("assume", "static_procedure", Term::indicator(name, args.len())));
        }
        self.machine.open_to_assumptions(predicate);
        let is_empty = matches!(&clause.body, Process::Times(parts) if parts.is_empty());
        if is_empty && clause.locals.is_empty() {
            let head = self.terms(body).put(&clause.head)?;
            body.steps.push(Step::Op(Op::Assume { head, shared: head, predicate, code: None }));
            return Ok(());
        }
        let tuple = Term::compound(Atom::TUPLE, clause.shared_variables().into_iter().map(Term::from));
        let shared = self.terms(body).put(&tuple)?;
        // This copy of the head serves only for indexing, so its local variables need no connection to the code's.
        let outline = clause.head.substitute(|var| clause.locals.contains(&var).then(|| self.fresh()));
        let head = self.terms(body).put(&outline)?;
        let closure = Clause { head: Term::compound(name, args.iter().cloned().chain([tuple])), ..clause.clone() };
        let number = self.procedure(&[(closure, body.alternative.place)], Entry::Clause)?;
        body.steps.push(Step::Op(Op::Assume { head, shared, predicate, code: Some(number as Jump) }));
        Ok(())
    }
}
