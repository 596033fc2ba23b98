//! Keeps successors from closing a cycle that leaves a node out.

use smallvec::{SmallVec, smallvec};

use super::graph::components;
use crate::domains::fd::space::{Conflict, Id, Space, Step};

/// A graph with more edges than this, beyond one from each node, is not searched until it has lost some.
const MAX_SPARE_EDGES: u64 = 1 << 16;

pub(in crate::domains::fd) fn propagate(successors: &[Id], space: &mut Space) -> Step {
    let nodes = successors.len();
    let next: SmallVec<[_; 32]> = successors.iter().map(|&id| space.small(id).map(|to| to as usize - 1)).collect();
    let mut is_entered: SmallVec<[bool; 64]> = smallvec![false; nodes];
    if next.iter().flatten().any(|&node| std::mem::replace(&mut is_entered[node], true)) {
        return Err(Conflict);
    }
    // The fixed successors make paths, and the end of each may lead back to its start only if it is the only one.
    for start in (0..nodes).filter(|&node| !is_entered[node]) {
        let path = std::iter::successors(Some(start), |&node| next[node]);
        if let Some((_, end)) = path.enumerate().last().filter(|last| last.0 + 1 < nodes) {
            space.remove(successors[end], start as i64 + 1)?;
        }
    }
    if successors.iter().map(|&id| space.values(id).size() - 1).sum::<u64>() > MAX_SPARE_EDGES {
        return Ok(());
    }
    let mut edges = Vec::with_capacity(8 * nodes);
    for (node, &id) in successors.iter().enumerate() {
        edges.extend(space.values(id).iter().map(|to| (node, to as usize - 1)));
    }
    if components(nodes, &edges).iter().all(|&root| root == 0) { Ok(()) } else { Err(Conflict) }
}
