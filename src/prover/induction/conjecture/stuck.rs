//! Writes down what a stuck case of a proof says, as formulas about variables.

use egg::{Id, Language};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use crate::prover::induction::graph::{Graph, Node, Origin};
use crate::prover::logic::{Expr, Op, Sort};

const MAX_FACTS: usize = 12;
const MAX_WORDINGS: usize = 5;
/// No larger term is written.
const MAX_SIZE: usize = 40;

struct Reader<'r> {
    graph: &'r Graph<'r>,
    /// For each class, the nodes that evaluation has not replaced.
    live: IndexMap<Id, Vec<Node>>,
    /// For each class, its simplest node, the term for that, and the term's size.
    simplest: FxHashMap<Id, (Option<Node>, Expr, usize)>,
}

impl<'r> Reader<'r> {
    fn new(graph: &'r Graph<'r>) -> Reader<'r> {
        let mut reader = Reader { graph, live: IndexMap::new(), simplest: FxHashMap::default() };
        let op = |node: &Node| &graph.vocabulary[node].op;
        let sums = graph.classes().flat_map(|(class, nodes)| nodes.iter().map(move |node| (class, node)));
        let sums = sums.filter(|entry| entry.1.is_value || matches!(op(entry.1), Op::Sum(_) | Op::Product));
        let waiting = graph.open.iter().map(|open| (graph.find(open.class), &open.node));
        for (class, node) in
            sums.chain(waiting.filter(|entry| !matches!(op(entry.1), Op::Field(..)) && !op(entry.1).is_binder()))
        {
            let (node, nodes) =
                (node.clone().map_children(|arg| graph.find(arg)), reader.live.entry(class).or_default());
            nodes.extend((!nodes.contains(&node)).then_some(node));
        }
        let is_variable = |class: Id| {
            graph.value(class).is_none() && (graph.split_depth(class).is_some() || !reader.live.contains_key(&class))
        };
        let mut variables: Vec<Id> = graph.classes().map(|entry| entry.0).filter(|&class| is_variable(class)).collect();
        variables.sort_unstable();
        for (number, class) in variables.into_iter().enumerate() {
            reader.simplest.insert(class, (None, Expr::numbered(number, graph.sort(class)), 1));
        }
        while reader.improve() {}
        reader
    }

    fn improve(&mut self) -> bool {
        let mut has_improved = false;
        for (&class, nodes) in &self.live {
            for node in nodes.iter().filter(|node| node.is_value || self.graph.value(class).is_none()) {
                let size = node.args.iter().try_fold(1, |size, arg| Some(size + self.simplest.get(arg)?.2));
                let bound = self.simplest.get(&class).map_or(MAX_SIZE, |known| known.2);
                if let Some((size, term)) =
                    size.filter(|&size| size < bound).and_then(|size| Some((size, self.plain(node)?)))
                {
                    self.simplest.insert(class, (Some(node.clone()), term, size));
                    has_improved = true;
                }
            }
        }
        has_improved
    }

    fn written(&self, node: &Node, mut arg: impl FnMut(usize, Id) -> Option<Expr>) -> Option<Expr> {
        let args = node.args.iter().enumerate().map(|(position, &class)| arg(position, class));
        Some(self.graph.vocabulary[node].applied(args.collect::<Option<_>>()?))
    }

    /// A node on the simplest terms for its arguments.
    fn plain(&self, node: &Node) -> Option<Expr> {
        self.written(node, |_, class| Some(self.simplest.get(&class)?.1.clone()))
    }

    /// The terms for a class other than through its simplest node.
    fn others(&self, class: Id) -> impl Iterator<Item = Expr> {
        let simplest = self.simplest.get(&class).and_then(|known| known.0.as_ref());
        let is_wanted = move |node: &&Node| Some(*node) != simplest && self.graph.sort(class) != Sort::BOOL;
        self.live.get(&class).into_iter().flatten().filter(is_wanted).filter_map(|node| self.plain(node))
    }

    /// A node's term with one part put in other words, as an induction hypothesis may have allowed.
    fn reworded(&self, node: &Node) -> Vec<Expr> {
        let mut found = Vec::new();
        for (changed, &class) in node.args.iter().enumerate() {
            let inner = self.simplest.get(&class).and_then(|known| known.0.as_ref());
            for term in self.others(class).chain(inner.into_iter().flat_map(|inner| self.reworded(inner))) {
                let arg = |position, class| {
                    Some(if position == changed { &term } else { &self.simplest.get(&class)?.1 }.clone())
                };
                found.extend(self.written(node, arg));
            }
        }
        found.truncate(2 * MAX_WORDINGS);
        found
    }

    /// A node's term with as many of its parts as possible in other words.
    fn all_reworded(&self, node: &Node) -> Option<Expr> {
        self.written(node, |_, class| match self.simplest.get(&class)? {
            _ if let Some(other) = self.others(class).next() => Some(other),
            (Some(inner), ..) => self.all_reworded(inner),
            (None, variable, _) => Some(variable.clone()),
        })
    }

    /// What the graph says of a node, in a few wordings.
    fn fact(&self, class: Id, node: &Node) -> Option<Vec<Expr>> {
        let (simplest, value, _) = self.simplest.get(&class)?;
        let is_said = match self.graph.vocabulary[node].op {
            Op::Equal | Op::Compare(_) => self.graph.value(class).is_some(),
            Op::Call(_) | Op::Uninterpreted(_) | Op::Builtin(_) => simplest.as_ref() != Some(node),
            _ => false,
        };
        let terms = is_said.then(|| self.plain(node))??;
        let terms = [terms].into_iter().chain(self.all_reworded(node)).chain(self.reworded(node));
        let wordings: IndexSet<Expr> =
            terms.map(|term| term.equals(value)).filter(|fact| fact.as_bool().is_none()).collect();
        Some(wordings.into_iter().take(MAX_WORDINGS).collect())
    }
}

/// Formulas that hold together in a graph, each in a few wordings. Those that come from the goal are first.
pub(crate) fn facts(graph: &Graph) -> Vec<Vec<Expr>> {
    let reader = Reader::new(graph);
    let mut open: Vec<_> = graph.open.iter().filter(|open| open.origin < Origin::Lemma).collect();
    open.sort_by_key(|open| (graph.truth(open.class).is_none(), open.origin));
    let fact = |open: &&crate::prover::induction::graph::Open| {
        reader.fact(graph.find(open.class), &open.node.clone().map_children(|arg| graph.find(arg)))
    };
    let facts: IndexSet<Vec<Expr>> = open.iter().filter_map(fact).filter(|wordings| !wordings.is_empty()).collect();
    facts.into_iter().take(MAX_FACTS).collect()
}
