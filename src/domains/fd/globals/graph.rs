//! Strongly connected components, by Tarjan's search.

use crate::term::deeper;

const NONE: usize = usize::MAX;

struct Search<'g> {
    /// In order of source.
    edges: &'g [(usize, usize)],
    order: Vec<usize>,
    roots: Vec<usize>,
    stack: Vec<usize>,
    count: usize,
}

impl Search<'_> {
    /// Returns the earliest unfinished node that this one reaches.
    fn visit(&mut self, node: usize) -> usize {
        let (mut earliest, height) = (self.count, self.stack.len());
        (self.order[node], self.count) = (self.count, self.count + 1);
        self.stack.push(node);
        let edges = &self.edges[self.edges.partition_point(|edge| edge.0 < node)..];
        for &(_, next) in edges.iter().take_while(|edge| edge.0 == node) {
            if self.order[next] == NONE {
                earliest = earliest.min(deeper(|| self.visit(next)));
            } else if self.roots[next] == NONE {
                earliest = earliest.min(self.order[next]);
            }
        }
        if earliest == self.order[node] {
            self.stack.drain(height..).for_each(|member| self.roots[member] = node);
        }
        earliest
    }
}

/// For each node, the one that stands for its component. The edges must be in order of source.
pub(super) fn components(nodes: usize, edges: &[(usize, usize)]) -> Vec<usize> {
    let (order, roots) = (vec![NONE; nodes], vec![NONE; nodes]);
    let mut search = Search { edges, order, roots, stack: Vec::with_capacity(nodes), count: 0 };
    for node in 0..nodes {
        if search.order[node] == NONE {
            search.visit(node);
        }
    }
    search.roots
}
