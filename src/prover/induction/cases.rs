//! Proves one claim by one induction: splits it into cases until each is contradictory, and looks for lemmas where one
//! is stuck.

use egg::Id;
use indexmap::IndexSet;

use super::graph::{Detail, Graph, Open, Origin, Reach, Rule};
use super::schemes::Scheme;
use super::search::Search;
use crate::prover::logic::{Expr, Op, Sort};
use crate::term::deeper;

/// Rules are not applied to a graph with more nodes than this, by their reach.
const MAX_SIZE: [usize; 2] = [900, 500];
const MAX_ROUNDS: [usize; 2] = [8, 3];
/// The price of all the splits on the way to one case, and the highest price of any.
const ALLOWANCE: u32 = 14;
const MAX_PRICE: u32 = 5;
/// How many times on the way to one case lemmas are looked for.
const LOOKS: u32 = 3;
const SOLVER_MILLIS: u64 = 50;
/// A call of the solver counts as this much work.
const SOLVER_WORK: usize = 3_000;

pub(super) struct Attempt<'a, 's> {
    search: &'a mut Search<'s>,
    hypotheses: Vec<Rule>,
    /// The class of the scheme's subject.
    subject: Option<Id>,
    /// The lemmas that added something to a case, by their positions in the search.
    pub used: IndexSet<usize>,
    pub has_used_hypothesis: bool,
}

/// What may still be spent on a case.
#[derive(Clone, Copy)]
struct Means {
    allowance: u32,
    /// How deep a chain of new lemmas may be.
    depth: u32,
    looks: u32,
}

impl<'a, 's> Attempt<'a, 's> {
    pub fn new(search: &'a mut Search<'s>) -> Attempt<'a, 's> {
        Attempt { search, hypotheses: Vec::new(), subject: None, used: IndexSet::new(), has_used_hypothesis: false }
    }

    /// Whether the lemmas so far refute a graph without a case split.
    pub fn closes(&mut self, graph: &mut Graph<'s>) -> bool {
        self.saturate(graph, Reach::Simpler);
        if graph.is_contradictory || self.solver_refutes(graph, Detail::Operators) {
            return true;
        }
        // The other rules fill a graph with terms that would only get in the way of further splits.
        let mut larger = graph.clone();
        for _ in 0..MAX_ROUNDS[Reach::Any as usize] {
            if larger.is_contradictory || !self.round(&mut larger, Reach::Any) {
                break;
            }
        }
        larger.is_contradictory
    }

    /// Whether a scheme proves the claim that a graph denies.
    pub fn proves(&mut self, claim: &Expr, scheme: &Scheme, mut graph: Graph<'s>, depth: u32) -> bool {
        self.hypotheses = scheme.hypotheses(claim, &mut graph);
        self.subject = scheme.subject().map(|subject| graph.class_of(subject));
        let looks = if *scheme == Scheme::Cases { 1 } else { LOOKS };
        self.refutes(graph, Means { allowance: ALLOWANCE, depth, looks })
    }

    fn saturate(&mut self, graph: &mut Graph, reach: Reach) {
        self.search.work += graph.settle();
        for _ in 0..MAX_ROUNDS[reach as usize] {
            if graph.is_contradictory || !self.round(graph, reach) {
                break;
            }
        }
    }

    /// Applies each rule once. Returns whether that changed the graph.
    fn round(&mut self, graph: &mut Graph, reach: Reach) -> bool {
        let Attempt { search, hypotheses, used, has_used_hypothesis, .. } = self;
        let rules: Vec<&Rule> = search.lemmas.iter().map(|lemma| &lemma.rule).chain(&*hypotheses).collect();
        let note = |position: usize| match position < search.lemmas.len() {
            true => _ = used.insert(position),
            false => *has_used_hypothesis = true,
        };
        let has_changed = graph.size() <= MAX_SIZE[reach as usize] && graph.instantiate(&rules, reach, note);
        search.work += graph.size() + if has_changed { graph.settle() } else { 0 };
        has_changed
    }

    fn solver_refutes(&mut self, graph: &Graph, detail: Detail) -> bool {
        let Some(formulas) = graph.for_solver(detail) else { return false };
        self.search.work += SOLVER_WORK;
        let budget = self.search.budget.millis(SOLVER_MILLIS);
        matches!(self.search.backend.check_incrementally(&formulas, &[], false, &budget), Ok(None))
    }

    fn refutes(&mut self, mut graph: Graph<'s>, mut means: Means) -> bool {
        if self.search.is_tired() {
            return false;
        }
        if self.closes(&mut graph) {
            return true;
        }
        let mut split = self.next_split(&graph).filter(|&(price, _)| price <= means.allowance);
        if means.depth > 0 && means.looks > 0 && split.is_none_or(|(price, _)| price > 0) {
            let plain = Means { depth: 0, ..means };
            if self.splits(&graph, split, plain) {
                return true;
            }
            for conjecture in self.search.conjectures(&graph).iter() {
                if self.search.learn(conjecture, means.depth - 1) && self.refutes(graph.clone(), plain) {
                    return true;
                }
            }
            means.looks -= 1;
            split = split.filter(|_| means.looks > 0);
            if split.is_none() {
                return false;
            }
        }
        self.splits(&graph, split, means)
    }

    fn splits(&mut self, graph: &Graph<'s>, split: Option<(u32, Id)>, means: Means) -> bool {
        let Some((price, class)) = split else { return self.solver_refutes(graph, Detail::Everything) };
        let means = Means { allowance: means.allowance.saturating_sub(price.max(1)), ..means };
        // The cases with more fields are the likelier to fail.
        let mut cases: Vec<usize> = (0..graph.count_cases(class)).collect();
        let fields = |case: usize| graph.sort(class).constructors().get(case).map_or(0, |built| built.fields.len());
        cases.sort_by_key(|&case| std::cmp::Reverse(fields(case)));
        cases.into_iter().all(|case| {
            let mut narrower = graph.clone();
            narrower.assume_case(class, case);
            deeper(|| self.refutes(narrower, means))
        })
    }

    /// The cheapest class to split, with its price.
    fn next_split(&self, graph: &Graph) -> Option<(u32, Id)> {
        let subject = self.subject.map(|subject| graph.find(subject));
        let offer = |open: &Open| {
            let class = graph.find(open.blocker?);
            let is_call = matches!(graph.vocabulary[&open.node].op, Op::Call(_));
            let is_for_subject = subject == Some(class) || is_call && subject == Some(graph.find(open.class));
            let price = match graph.split_depth(class) {
                _ if is_for_subject => return Some((0, 0, class)),
                _ if graph.sort(class) == Sort::BOOL || graph.count_cases(class) == 1 => 0,
                _ if !graph.sort(class).is_recursive() => 1,
                Some(depth) => 1 + 2 * depth,
                None => 3,
            };
            let price = price + [0, 1, 4][open.origin as usize];
            (price <= MAX_PRICE - u32::from(open.origin != Origin::Goal)).then_some((1, price, class))
        };
        let offers = graph.open.iter().filter_map(offer).filter(|offer| graph.value(offer.2).is_none());
        offers.min_by_key(|&(rank, price, _)| (rank, price)).map(|(_, price, class)| (price, class))
    }
}
