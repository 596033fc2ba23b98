//! Counts how often each key is taken, and removes the values that no flow within the counts' bounds uses (Régin,
//! AAAI 1996).

use smallvec::SmallVec;

use super::graph::components;
use crate::domains::fd::space::{Conflict, Id, Space, Step};
use crate::term::deeper;

pub(in crate::domains::fd) struct Cardinality {
    /// Their values are all keys.
    pub items: Vec<Id>,
    /// In order.
    pub keys: Vec<i64>,
    pub counts: Vec<Id>,
    pub uses_flow: bool,
}

/// An assignment of the open items to keys. Both are known by position.
struct Flow<'c> {
    choices: &'c [&'c [usize]],
    holders: Vec<SmallVec<[usize; 4]>>,
    capacities: Vec<i64>,
    is_visited: Vec<bool>,
}

impl Flow<'_> {
    /// Finds an item a key, if need be by moving others. No key ends up with fewer holders.
    fn place(&mut self, item: usize) -> bool {
        let has_room = |key: &&usize| (self.holders[**key].len() as i64) < self.capacities[**key];
        if let Some(&key) = self.choices[item].iter().find(has_room) {
            self.holders[key].push(item);
            return true;
        }
        for &key in self.choices[item] {
            if !std::mem::replace(&mut self.is_visited[key], true)
                && let Some(at) = (0..self.holders[key].len()).find(|&at| deeper(|| self.place(self.holders[key][at])))
            {
                self.holders[key][at] = item;
                return true;
            }
        }
        false
    }

    /// Places all the items that fit, and leaves the others in the list.
    fn fill(&mut self, items: &mut Vec<usize>) {
        self.is_visited.fill(false);
        // After a failure, the keys that were visited still lead nowhere.
        items.retain(|&item| {
            !self.place(item) || {
                self.is_visited.fill(false);
                false
            }
        });
    }
}

impl Cardinality {
    fn position(&self, key: i64) -> usize {
        let guess = (key - self.keys[0]) as usize;
        if self.keys.get(guess) == Some(&key) { guess } else { self.keys.partition_point(|&other| other < key) }
    }

    pub fn propagate(&self, space: &mut Space) -> Step {
        let (mut taken, mut offered) = (vec![0; self.keys.len()], vec![0; self.keys.len()]);
        let (mut open, mut keys) = (Vec::with_capacity(self.items.len()), Vec::with_capacity(4 * self.items.len()));
        for &id in &self.items {
            if let Some(value) = space.small(id) {
                taken[self.position(value)] += 1;
            } else {
                let start = keys.len();
                keys.extend(space.values(id).iter().map(|value| self.position(value)));
                open.push((id, start..keys.len()));
            }
        }
        keys.iter().for_each(|&key| offered[key] += 1);
        let mut is_settled = true;
        for (key, &count) in self.counts.iter().enumerate() {
            space.limit(count, taken[key], taken[key] + offered[key])?;
            let (value, counts) = (self.keys[key], space.values(count));
            let (is_full, needs_all) = (counts.max == taken[key], counts.min == taken[key] + offered[key]);
            if offered[key] > 0 && (is_full || needs_all) {
                is_settled = false;
                for (id, _) in open.iter().filter(|item| keys[item.1.clone()].contains(&key)) {
                    if is_full { space.remove(*id, value) } else { space.limit(*id, value, value) }?;
                }
            }
        }
        if !self.uses_flow || !is_settled || open.is_empty() {
            return Ok(());
        }
        let (ids, choices): (Vec<Id>, Vec<&[usize]>) = open.into_iter().map(|(id, own)| (id, &keys[own])).unzip();
        self.keep_supported(&ids, &choices, &taken, space)
    }

    fn keep_supported(&self, ids: &[Id], choices: &[&[usize]], taken: &[i64], space: &mut Space) -> Step {
        let counts = self.counts.iter().map(|&count| space.values(count)).zip(taken);
        let (least, most): (Vec<i64>, Vec<i64>) = counts.map(|(it, taken)| (it.min - taken, it.max - taken)).unzip();
        let spare = self.keys.len();
        let (holders, is_visited) = (vec![SmallVec::new(); spare], vec![false; spare]);
        let mut flow = Flow { choices, holders, capacities: least, is_visited };
        let mut waiting = (0..ids.len()).collect();
        flow.fill(&mut waiting);
        let least = std::mem::replace(&mut flow.capacities, most);
        let has_enough = (ids.len() - waiting.len()) as i64 == least.iter().sum::<i64>();
        flow.fill(&mut waiting);
        if !has_enough || !waiting.is_empty() {
            return Err(Conflict);
        }
        // A key leads to those that its holders could move to. One more node joins keys with room to keys with a surplus.
        let mut edges = Vec::with_capacity(4 * (ids.len() + spare));
        for (key, holders) in flow.holders.iter().enumerate() {
            edges.extend(holders.iter().flat_map(|&item| choices[item]).map(|&other| (key, other)));
            edges.extend(((holders.len() as i64) < flow.capacities[key]).then_some((key, spare)));
        }
        edges.extend((0..spare).filter(|&key| flow.holders[key].len() as i64 > least[key]).map(|key| (spare, key)));
        let roots = components(spare + 1, &edges);
        for (key, holders) in flow.holders.iter().enumerate() {
            for &item in holders {
                let mut unused = choices[item].iter().filter(|&&other| roots[other] != roots[key]);
                unused.try_for_each(|&other| space.remove(ids[item], self.keys[other]))?;
            }
        }
        Ok(())
    }
}
