//! Decides what to try next: the goal, or a conjecture that may help with it.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::cases::Attempt;
use super::conjecture::{self, Explorer, Tester, standard};
use super::graph::{Graph, Rule, Vocabulary};
use super::schemes::Scheme;
use super::{Proof, Reason};
use crate::prover::Budget;
use crate::prover::backend::Backend;
use crate::prover::logic::Expr;

/// Work is counted in visits to a node of a graph, so that the search is the same on every machine.
const FIRST_EFFORT: usize = 150_000;
/// The most work for one induction that looks for no lemmas.
const PLAIN_EFFORT: usize = 400_000;

pub(super) struct Lemma {
    pub rule: Rule,
    pub proof: Proof,
}

/// The means with which a claim was last tried in vain.
#[derive(Clone, Copy)]
struct Failure {
    depth: u32,
    lemmas: usize,
}

pub(super) struct Search<'s> {
    vocabulary: &'s Vocabulary<'s>,
    pub backend: &'s mut Backend,
    pub budget: &'s Budget,
    pub tester: Tester<'s>,
    /// Only what is given or proved.
    pub lemmas: Vec<Rc<Lemma>>,
    failures: FxHashMap<Expr, Failure>,
    /// The claims being proved, the outermost first.
    active: Vec<Expr>,
    /// The conjectures for each list of a stuck case's facts.
    suggested: FxHashMap<Vec<Vec<Expr>>, Rc<[Expr]>>,
    pub work: usize,
    /// The work at which the present step is given up.
    limit: usize,
    /// Whether a step has been given up, so that more effort may help.
    was_cut_short: bool,
}

impl<'s> Search<'s> {
    pub fn new(
        vocabulary: &'s Vocabulary<'s>,
        tester: Tester<'s>,
        backend: &'s mut Backend,
        budget: &'s Budget,
    ) -> Self {
        let (lemmas, failures, active, suggested, work, was_cut_short) = Default::default();
        let limit = usize::MAX;
        Search { vocabulary, backend, budget, tester, lemmas, failures, active, suggested, work, limit, was_cut_short }
    }

    pub fn add_lemma(&mut self, proof: Proof) {
        let claim = self.vocabulary.functions.without_wrappers(&proof.claim);
        self.lemmas.push(Rc::new(Lemma { rule: Rule::lemma(&claim, self.vocabulary), proof }));
    }

    pub fn is_tired(&self) -> bool {
        self.work > self.limit || self.budget.is_spent()
    }

    pub fn with_effort<T>(&mut self, effort: usize, step: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.limit;
        self.limit = outer.min(self.work.saturating_add(effort));
        let result = step(self);
        self.was_cut_short |= self.work > self.limit && effort != PLAIN_EFFORT;
        self.limit = outer;
        result
    }

    /// Tries the goal with ever more effort, and in between tries to prove what testing suggests.
    pub fn run(&mut self, goal: &Expr, max_depth: u32) -> Option<Proof> {
        let plain = self.prove(goal, 0);
        if plain.is_some() || max_depth == 0 {
            return plain;
        }
        let (mut explorer, mut waiting) = (Explorer::new(goal, self.vocabulary.functions), Vec::<Expr>::new());
        let mut effort = FIRST_EFFORT;
        for conjecture in explorer.bounds(&mut self.tester) {
            self.with_effort(effort, |search| search.learn(&conjecture, 1));
        }
        for round in 1.. {
            let (known, depth) = (self.lemmas.len(), max_depth.min(round + 1));
            self.was_cut_short = false;
            if let Some(proof) =
                self.with_effort(effort, |search| (1..=depth).find_map(|depth| search.prove(goal, depth)))
            {
                return Some(proof);
            }
            let new = explorer.more(&mut self.tester);
            let is_exhausted = new.is_none();
            waiting.extend(new.into_iter().flatten());
            let (mut last_try, mut tried_with) = (self.work, known);
            for conjecture in std::mem::take(&mut waiting) {
                self.vocabulary.counts.set(self.vocabulary.counts.get() || explorer.counts(&conjecture));
                // The likelier ones come first, and get more.
                let is_settled = self.with_effort(effort / (1 + waiting.len()).min(12), |search| {
                    search.follows(&conjecture) || (0..depth).any(|depth| search.learn(&conjecture, depth))
                });
                waiting.extend((!is_settled).then_some(conjecture));
                if self.lemmas.len() > tried_with && self.work > last_try + effort {
                    if let Some(proof) = self.with_effort(effort / 2, |search| search.prove(goal, 0)) {
                        return Some(proof);
                    }
                    (last_try, tried_with) = (self.work, self.lemmas.len());
                }
            }
            let is_hopeless = is_exhausted && depth == max_depth && self.lemmas.len() == known && !self.was_cut_short;
            if is_hopeless || self.budget.is_spent() {
                break;
            }
            effort = effort.saturating_mul(2);
        }
        None
    }

    /// A proof, after those of the lemmas that it rests on. With `is_for_reader`, lemmas that it can do without are left out.
    pub fn with_lemmas(&mut self, goal: Proof, is_for_reader: bool) -> Vec<Proof> {
        let (all, mut needed, mut proofs) = (self.lemmas.clone(), BTreeSet::new(), Vec::new());
        let mut next = Some(goal);
        while let Some(mut proof) = next {
            let is_trimmed = is_for_reader && proof.reason != Reason::Given;
            // The first try drops no lemma, and may show that no induction is needed.
            for position in (0..=proof.uses.len()).rev().filter(|_| is_trimmed) {
                let mut fewer = proof.uses.clone();
                fewer.drain(position..fewer.len().min(position + 1));
                self.lemmas = fewer.iter().map(|&lemma| all[lemma].clone()).collect();
                if let Some(simpler) = self.try_schemes(&proof.claim, 0, true) {
                    proof = Proof { uses: fewer, ..simpler };
                }
            }
            needed.extend(proof.uses.iter().copied());
            proofs.push(proof);
            // A lemma uses only earlier ones.
            next = needed.pop_last().map(|lemma| all[lemma].proof.clone());
        }
        proofs.reverse();
        proofs
    }

    /// Whether the lemmas so far give a claim at once, so that it would add nothing to them.
    fn follows(&mut self, claim: &Expr) -> bool {
        let mut graph = Graph::denying(claim, self.vocabulary);
        !self.is_tired() && Attempt::new(self).closes(&mut graph)
    }

    /// Tries to prove a claim, and then keeps it as a lemma. Returns whether there is a new lemma.
    pub fn learn(&mut self, claim: &Expr, depth: u32) -> bool {
        if self.lemmas.iter().any(|lemma| lemma.proof.claim == *claim) {
            return false;
        }
        let Some(proof) = self.prove(claim, depth) else { return false };
        self.add_lemma(proof);
        true
    }

    /// `depth` is how long a chain of new lemmas the proof may have.
    pub fn prove(&mut self, claim: &Expr, depth: u32) -> Option<Proof> {
        let (key, lemmas) = (standard(claim), self.lemmas.len());
        let is_repeated = self.failures.get(&key).is_some_and(|last| last.depth >= depth && last.lemmas == lemmas);
        if is_repeated || self.active.contains(&key) || self.is_tired() {
            return None;
        }
        if depth > 0
            && let Some(proof) = self.prove(claim, 0)
        {
            return Some(proof);
        }
        self.active.push(key.clone());
        // A conjecture is as general as it can be, but the goal may have a more general form.
        let proof = self.try_schemes(claim, depth, depth > 0 && self.active.len() == 1);
        self.active.pop();
        if proof.is_none() && !self.is_tired() {
            self.failures.insert(key, Failure { depth, lemmas: self.lemmas.len() });
        }
        proof
    }

    fn try_schemes(&mut self, claim: &Expr, depth: u32, tries_no_induction: bool) -> Option<Proof> {
        let opened = self.vocabulary.functions.without_wrappers(claim);
        let mut graph = Graph::denying(&opened, self.vocabulary);
        self.work += graph.settle();
        let mut schemes = Scheme::all(&opened, &mut graph);
        if schemes.is_empty() || tries_no_induction {
            schemes.insert_before(0, Scheme::Cases);
        }
        schemes.into_iter().find_map(|scheme| {
            self.with_effort(if depth == 0 { PLAIN_EFFORT } else { usize::MAX }, |search| {
                let mut attempt = Attempt::new(search);
                attempt.proves(&opened, &scheme, graph.clone(), depth).then(|| {
                    let scheme = if attempt.has_used_hypothesis { scheme } else { Scheme::Cases };
                    Proof {
                        claim: claim.clone(),
                        reason: Reason::Proved(scheme),
                        uses: attempt.used.into_iter().collect(),
                    }
                })
            })
        })
    }

    /// Claims that pass testing, and that would refute a stuck case.
    pub fn conjectures(&mut self, graph: &Graph) -> Rc<[Expr]> {
        let before = self.tester.work;
        let entry = self.suggested.entry(conjecture::facts(graph));
        let found = entry.or_insert_with_key(|facts| conjecture::against(facts, &mut self.tester).into()).clone();
        self.work += self.tester.work - before + graph.size() * 10;
        found
    }
}
