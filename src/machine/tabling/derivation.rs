//! How each answer was first found, for explanations. A proof cites that by number, and it is written out only once.

use rustc_hash::FxHashSet;

use crate::machine::{Machine, Step};
use crate::term::{Cell, Names, Var};

/// Keeps a derivation's variables apart from those of the proof that cites it.
const FIRST_VARIABLE: usize = 1 << 30;

impl Machine {
    pub(super) fn begin_derivation(&mut self) {
        if self.observation.observer.is_some() {
            self.restart_proof();
        }
    }

    /// Keeps the steps since the round began, if a proof is being recorded, and returns their number.
    pub(super) fn end_derivation(&mut self) -> Option<usize> {
        self.observation.observer.as_ref()?;
        let (depth, proof, mut names) = (self.tables.workers.last()?.depth, self.proof(), Names::default());
        let mut steps =
            Machine::steps(&self.heap.export(proof, None, |it| Var::new(FIRST_VARIABLE + names.name(it).index())));
        steps.iter_mut().for_each(|step| step.depth -= depth);
        self.tables.derivations.push(steps);
        Some(self.tables.derivations.len() - 1)
    }

    pub(super) fn cite_derivation(&mut self, number: Option<usize>) {
        if let Some(number) = number.filter(|_| self.observation.observer.is_some()) {
            self.add_to_proof(Cell::count(number));
        }
    }

    /// A proof with the steps of each derivation where it is first cited.
    pub fn with_derivations(&self, proof: Vec<Step>) -> Vec<Step> {
        let (mut steps, mut pending, mut shown) = (Vec::new(), proof, FxHashSet::default());
        pending.reverse();
        while let Some(step) = pending.pop() {
            match step.goal.as_i64().map(|number| number as usize) {
                Some(number) if shown.insert(number) => {
                    let cited = self.tables.derivations.get(number).into_iter().flatten().rev();
                    pending.extend(cited.map(|inner| Step { depth: step.depth + inner.depth, ..inner.clone() }));
                }
                Some(_) => {}
                None => steps.push(step),
            }
        }
        steps
    }
}
