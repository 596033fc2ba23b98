//! Finds the matches of a pattern. egg's own search stores every match in every round; this one can leave out those
//! that an earlier round has seen, and lets the caller drop the rest as they come.

use std::ops::{ControlFlow, Range};

use egg::{ENodeOrVar, Id, Language, PatternAst};
use rustc_hash::FxHashMap;

use super::graph::{Graph, Node};
use crate::term::deeper;

/// A term in which variables are known by number.
pub(super) type Pattern = PatternAst<Node>;

/// The nodes of a rebuilt graph, laid out for matching.
#[derive(Default)]
pub(super) struct Snapshot {
    /// Counts the snapshots of this graph.
    pub number: u32,
    classes: Vec<Id>,
    /// By class.
    extents: Vec<Extent>,
    /// Each node, with the first snapshot in which its class had it.
    nodes: Vec<(Node, u32)>,
    by_head: FxHashMap<u32, Vec<Id>>,
    /// The class of each node with at most two children. Looking up right sides is most of the work on a large graph,
    /// and this table fits the processor's cache better than egg's.
    small: FxHashMap<(u32, [Id; 2]), Id>,
}

/// How much of a right side the graph holds already.
#[derive(PartialEq)]
pub(super) enum Held {
    Whole(Id),
    /// All but its root.
    Parts,
    Less,
}

#[derive(Clone, Default)]
struct Extent {
    /// The positions of a class's nodes, which are sorted.
    nodes: Range<u32>,
    /// The last snapshot in which it gained one.
    latest: u32,
    is_number: bool,
}

/// The part of a snapshot that a search looks at.
#[derive(Clone, Copy, Default)]
pub(super) struct View {
    /// The only class that the whole pattern may match.
    pub within: Option<Id>,
    /// A match is left out if all its nodes were in this snapshot.
    pub since: u32,
    /// Whether only the leaves are seen in a class that holds a number.
    pub skips_numbers: bool,
}

enum Check {
    /// Tries each node like this one in the class in a register, and puts its children in the next free registers.
    Node(usize, Node),
    Same(usize, usize),
}

/// A pattern, compiled. Register 0 holds the class that it is matched with.
pub(super) struct Matcher {
    checks: Vec<Check>,
    /// Each variable's number, with its register.
    variables: Vec<(usize, usize)>,
    /// The position after the last check that tries nodes.
    after_nodes: usize,
}

struct Search<'s, F> {
    snapshot: &'s Snapshot,
    matcher: &'s Matcher,
    view: View,
    registers: Vec<Id>,
    values: &'s mut [Id],
    see: F,
}

fn small_key(node: &Node, class_of: impl Fn(Id) -> Id) -> Option<(u32, [Id; 2])> {
    let absent = Id::from(u32::MAX as usize);
    let children = match *node.children() {
        [] => [absent; 2],
        [only] => [class_of(only), absent],
        [first, second] => [class_of(first), class_of(second)],
        _ => return None,
    };
    Some((node.discriminant(), children))
}

pub(super) fn number_of(variable: &egg::Var) -> usize {
    variable.as_u32().expect("variables are numbered") as usize
}

impl Matcher {
    pub fn new(pattern: &Pattern) -> Matcher {
        let mut matcher = Matcher { checks: Vec::new(), variables: Vec::new(), after_nodes: 0 };
        let (mut pending, mut registers) = (vec![(pattern.root(), 0)], 1);
        while let Some((part, register)) = pending.pop() {
            match &pattern[part] {
                ENodeOrVar::Var(variable) => match matcher.variables.iter().find(|own| own.0 == number_of(variable)) {
                    Some(first) => matcher.checks.push(Check::Same(first.1, register)),
                    None => matcher.variables.push((number_of(variable), register)),
                },
                ENodeOrVar::ENode(node) => {
                    matcher.checks.push(Check::Node(register, node.clone()));
                    matcher.after_nodes = matcher.checks.len();
                    pending.extend(
                        (0..node.len()).rev().map(|position| (node.children()[position], registers + position)),
                    );
                    registers += node.len();
                }
            }
        }
        matcher
    }

    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.variables.iter().map(|variable| variable.0)
    }
}

impl Snapshot {
    /// The next snapshot of the same graph.
    pub fn next(&self, graph: &Graph) -> Snapshot {
        let mut next = Snapshot { number: self.number + 1, ..Snapshot::default() };
        next.extents.resize(graph.nodes().len(), Extent::default());
        next.nodes.reserve(graph.total_number_of_nodes());
        next.small.reserve(graph.total_number_of_nodes());
        for class in graph.classes() {
            next.small.extend(class.iter().filter_map(|node| Some((small_key(node, |child| child)?, class.id))));
            let (earlier, start) = (self.nodes_of(class.id), next.nodes.len());
            let born =
                |node: &Node| earlier.binary_search_by(|old| old.0.cmp(node)).map_or(next.number, |at| earlier[at].1);
            next.nodes.extend(class.iter().map(|node| (node.clone(), born(node))));
            let latest = next.nodes[start..].iter().map(|node| node.1).max().unwrap_or(0);
            next.extents[usize::from(class.id)] =
                Extent { nodes: start as u32..next.nodes.len() as u32, latest, is_number: class.data.is_some() };
            next.classes.push(class.id);
        }
        next.classes.sort_unstable();
        for &class in &next.classes {
            for nodes in graph[class].nodes.chunk_by(|one, other| one.discriminant() == other.discriminant()) {
                next.by_head.entry(nodes[0].discriminant()).or_default().push(class);
            }
        }
        next
    }

    fn nodes_of(&self, class: Id) -> &[(Node, u32)] {
        self.extents
            .get(usize::from(class))
            .map_or(&[], |Extent { nodes, .. }| &self.nodes[nodes.start as usize..nodes.end as usize])
    }

    /// How much it holds of a pattern with these values. `classes` is room to work in.
    pub fn holds(&self, graph: &Graph, pattern: &Pattern, values: &[Id], classes: &mut Vec<Id>) -> Held {
        classes.clear();
        for part in pattern.iter() {
            let class_of = |child: Id| classes[usize::from(child)];
            let class = match part {
                ENodeOrVar::Var(variable) => Some(values[number_of(variable)]),
                ENodeOrVar::ENode(node) => match small_key(node, class_of) {
                    Some(key) => self.small.get(&key).copied(),
                    None => graph.lookup(node.clone().map_children(class_of)),
                },
            };
            match class {
                Some(class) => classes.push(class),
                None if classes.len() + 1 == pattern.len() => return Held::Parts,
                None => return Held::Less,
            }
        }
        Held::Whole(classes[pattern.len() - 1])
    }

    /// Shows `see` the class and the variables' values of each match.
    pub fn search<F: FnMut(Id, &[Id]) -> ControlFlow<()>>(
        &self,
        matcher: &Matcher,
        view: View,
        values: &mut [Id],
        see: F,
    ) -> ControlFlow<()> {
        let classes = match (&view.within, matcher.checks.first()) {
            (Some(class), _) => std::slice::from_ref(class),
            (None, Some(Check::Node(_, root))) => self.by_head.get(&root.discriminant()).map_or(&[][..], Vec::as_slice),
            (None, _) => &self.classes,
        };
        let mut search = Search { snapshot: self, matcher, view, registers: Vec::new(), values, see };
        classes.iter().try_for_each(|&class| {
            search.registers.splice(.., [class]);
            search.check_from(0, matcher.after_nodes == 0)
        })
    }
}

impl<F: FnMut(Id, &[Id]) -> ControlFlow<()>> Search<'_, F> {
    fn check_from(&mut self, position: usize, has_new: bool) -> ControlFlow<()> {
        let (class, wanted) = match self.matcher.checks.get(position) {
            Some(Check::Node(register, wanted)) => (self.registers[*register], wanted),
            Some(&Check::Same(one, other)) if self.registers[one] != self.registers[other] => {
                return ControlFlow::Continue(());
            }
            Some(Check::Same(..)) => return self.check_from(position + 1, has_new),
            None => {
                self.matcher
                    .variables
                    .iter()
                    .for_each(|&(number, register)| self.values[number] = self.registers[register]);
                return (self.see)(self.registers[0], self.values);
            }
        };
        let (needs_new, used) = (!has_new && position + 1 == self.matcher.after_nodes, self.registers.len());
        let View { since, skips_numbers, .. } = self.view;
        let is_hidden = |extent: &Extent| {
            (needs_new && extent.latest <= since) || (skips_numbers && extent.is_number && !wanted.is_leaf())
        };
        if self.snapshot.extents.get(usize::from(class)).is_none_or(is_hidden) {
            return ControlFlow::Continue(());
        }
        let nodes = self.snapshot.nodes_of(class);
        let first = nodes.partition_point(|node| node.0.discriminant() < wanted.discriminant());
        for (node, born) in nodes[first..].iter().take_while(|node| node.0.discriminant() == wanted.discriminant()) {
            if node.len() == wanted.len() && (*born > since || !needs_new) {
                self.registers.truncate(used);
                self.registers.extend_from_slice(node.children());
                let mut rest = || self.check_from(position + 1, has_new || *born > since);
                if position % 32 == 31 { deeper(rest) } else { rest() }?;
            }
        }
        ControlFlow::Continue(())
    }
}

/// The class of a pattern with these values for its variables, where `class_of` gives that of each node.
pub(super) fn instance(pattern: &Pattern, values: &[Id], mut class_of: impl FnMut(Node) -> Option<Id>) -> Option<Id> {
    let mut classes = smallvec::SmallVec::<[Id; 16]>::new();
    for part in pattern.iter() {
        classes.push(match part {
            ENodeOrVar::Var(variable) => values[number_of(variable)],
            ENodeOrVar::ENode(node) => class_of(node.clone().map_children(|child| classes[usize::from(child)]))?,
        });
    }
    classes.last().copied()
}

pub(super) fn add_instance(graph: &mut Graph, pattern: &Pattern, values: &[Id]) -> Id {
    instance(pattern, values, |node| Some(graph.add(node))).expect("a pattern is never empty")
}
