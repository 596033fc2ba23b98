//! Decides which predicates may be proved by cases: those that depend on a disjunctive rule.

use rustc_hash::{FxHashMap, FxHashSet};

use super::modules::Space;
use super::program::PredicateId;
use crate::calculus::{Key, Uses};
use crate::machine::Machine;
use crate::machine::code::Instruction;
use crate::machine::op::{Next, Op};
use crate::term::Internal;

/// The last alternative of such a predicate. Its one saved register holds the goal.
static BY_CASES: Instruction = Instruction::new(Op::Resume(|machine| {
    machine.pop_choice();
    Ok(Next::Enter(machine.program.predicate(Space::User, Internal::Split.key())))
}));

impl Machine {
    /// Records what a clause calls and assumes.
    pub fn note_uses(&mut self, uses: &Uses) {
        let program = &mut self.program;
        for &(caller, callee) in &uses.calls {
            if let Some(caller) = caller {
                let (caller, callee) = (program.predicate(Space::User, caller), program.predicate(Space::User, callee));
                program.cases_are_stale |= program[caller].callees.insert(callee);
            }
        }
        for &head in &uses.splits_on {
            let id = program.predicate(Space::User, head);
            program.cases_are_stale |= program.concluded_by_cases.insert(id);
        }
        for &head in &uses.assumed {
            let id = self.program.predicate(Space::User, head);
            if !self.program.is_protected(id) {
                self.open_to_assumptions(id);
            }
        }
        if self.program.cases_are_stale && !self.program.concluded_by_cases.is_empty() {
            self.heap.ask_attention();
        }
    }

    pub(in crate::machine) fn refresh_cases(&mut self) {
        if self.program.concluded_by_cases.is_empty() || !std::mem::take(&mut self.program.cases_are_stale) {
            return;
        }
        let mut callers = FxHashMap::<PredicateId, Vec<PredicateId>>::default();
        for (id, predicate) in self.program.iter().filter(|entry| !entry.1.key.0.is_hidden()) {
            predicate.callees.iter().for_each(|&callee| callers.entry(callee).or_default().push(id));
        }
        let mut pending: Vec<PredicateId> = self.program.concluded_by_cases.iter().copied().collect();
        while let Some(id) = pending.pop() {
            for id in self.program.named(self.program[id].key).collect::<Vec<_>>() {
                self.program[id].needs_cases = true;
            }
            self.program.reroute(id);
            pending.extend(callers.remove(&id).unwrap_or_default());
        }
    }

    pub(in crate::machine) fn offer_cases(&mut self, id: PredicateId) {
        let (goal, first) = (self.goal_in_registers(id), self.exec.registers[0]);
        self.exec.registers[0] = goal;
        self.push_choice(&BY_CASES, 1);
        self.exec.registers[0] = first;
    }

    /// Whether proving one predicate may come to call any of some others.
    pub fn depends_on(&self, goal: Key, targets: &[Key]) -> bool {
        let mut pending: Vec<PredicateId> = self.program.find(Space::User, goal).into_iter().collect();
        let mut seen = FxHashSet::default();
        while let Some(id) = pending.pop() {
            if targets.contains(&self.program[id].key) {
                return true;
            }
            pending.extend(self.program[id].callees.iter().filter(|&&callee| seen.insert(callee)));
        }
        false
    }
}
