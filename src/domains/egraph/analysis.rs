//! Analyses that are written in the language. Each gives a node a value from those of its children, and joins the values
//! of equal nodes. They call the engine, so they run between rounds of rewriting, and not while egg rebuilds.

use egg::{Id, Language};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::graph::{Graph, Node};
use super::saturate::Prove;
use crate::{Fault, Term, Var};

/// How often a value may change in one round. Around a cycle, an interval could narrow for ever.
const MAX_PASSES: usize = 16;

#[derive(Clone)]
pub(super) struct Analysis {
    /// The predicates `Name(Node, Value)` and `Join(Old, New, Joined)`.
    pub name: Term,
    pub join: Term,
    /// The values so far, which are known by position.
    values: IndexSet<Term, FxBuildHasher>,
    of_class: FxHashMap<Id, usize>,
    /// What the predicates have given. A node here has values for its children.
    made: FxHashMap<Node, Option<usize>>,
    joined: FxHashMap<[usize; 2], usize>,
}

/// The last argument of a predicate, given the others.
pub(super) fn result_of(
    name: &Term,
    args: impl IntoIterator<Item = Term>,
    prove: Prove,
) -> Result<Option<Term>, Fault> {
    let variables: Vec<_> = (0..).map(Var::new).zip(args.into_iter().map(Some).chain([None])).collect();
    let goal = Term::compound("call", [name.clone()].into_iter().chain(variables.iter().map(|entry| entry.0.into())));
    Ok(prove(&goal, &variables, None)?.and_then(|mut results| results.pop()))
}

/// What an analysis knows of a class so far.
pub(super) fn value(graph: &Graph, name: &Term, class: Id) -> Result<Option<Term>, Fault> {
    let analysis = graph.analysis.analyses.iter().find(|analysis| analysis.name == *name);
    let analysis = analysis.ok_or_else(|| Fault::domain_error("analysis", name))?;
    let position = analysis.of_class.get(&class).or(analysis.of_class.get(&graph.find(class)));
    Ok(position.map(|&position| analysis.values[position].clone()))
}

/// Brings the analyses of a rebuilt graph up to date. Returns false if some value was still changing.
pub(super) fn update(graph: &mut Graph, prove: Prove) -> Result<bool, Fault> {
    let mut analyses = std::mem::take(&mut graph.analysis.analyses);
    let is_stable = analyses.iter_mut().try_fold(true, |all, analysis| Ok(analysis.update(graph, prove)? && all));
    graph.analysis.analyses = analyses;
    is_stable
}

impl Analysis {
    pub fn new(name: Term, join: Term) -> Analysis {
        let (values, of_class, made, joined) = Default::default();
        Analysis { name, join, values, of_class, made, joined }
    }

    fn update(&mut self, graph: &Graph, prove: Prove) -> Result<bool, Fault> {
        let mut earlier: Vec<(Id, usize)> = self.of_class.drain().collect();
        earlier.sort_unstable();
        for (class, value) in earlier {
            self.add(graph.find(class), value, prove)?;
        }
        let mut classes: Vec<_> = graph.classes().collect();
        classes.sort_unstable_by_key(|class| class.id);
        let mut passes = 0;
        while passes < MAX_PASSES {
            let (known, mut has_changed) = (self.of_class.len(), false);
            for (class, node) in classes.iter().flat_map(|class| class.iter().map(|node| (class.id, node))) {
                if let Some(value) = self.make(node, graph, prove)? {
                    has_changed |= self.add(class, value, prove)?;
                }
            }
            if !has_changed {
                return Ok(true);
            }
            passes += usize::from(self.of_class.len() == known);
        }
        Ok(false)
    }

    fn make(&mut self, node: &Node, graph: &Graph, prove: Prove) -> Result<Option<usize>, Fault> {
        if !node.all(|child| self.of_class.contains_key(&child)) {
            return Ok(None);
        }
        let node = node.clone().map_children(|child| self.of_class[&child].into());
        if let Some(&known) = self.made.get(&node) {
            return Ok(known);
        }
        let term =
            graph.analysis.term(&node, node.children().iter().map(|&value| self.values[usize::from(value)].clone()));
        let value = result_of(&self.name, [term], prove)?.map(|value| self.values.insert_full(value).0);
        Ok(*self.made.entry(node).or_insert(value))
    }

    /// Joins a value into a class's. Returns whether that changed it.
    fn add(&mut self, class: Id, new: usize, prove: Prove) -> Result<bool, Fault> {
        let Some(&old) = self.of_class.get(&class).filter(|&&old| old != new) else {
            return Ok(self.of_class.insert(class, new).is_none());
        };
        if !self.joined.contains_key(&[old, new]) {
            let [first, second] = [old, new].map(|value| self.values[value].clone());
            let message = format!(
                "equal terms have the values {} and {}, which {} can't join",
                first.brief(),
                second.brief(),
                self.join.brief()
            );
            let joined = result_of(&self.join, [first, second], prove)?
                .ok_or_else(|| Fault::message("analysis_error", message))?;
            self.joined.insert([old, new], self.values.insert_full(joined).0);
        }
        Ok(self.of_class.insert(class, self.joined[&[old, new]]) != Some(self.joined[&[old, new]]))
    }
}
