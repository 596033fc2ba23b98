//! Chooses among alternatives by looking at their arguments and guards, so that few need a choice point.

use indexmap::IndexSet;

use super::Compiler;
use super::block::{Block, End, Operand, Step};
use super::inline::comparison;
use super::path::{Alternative, Goal, Known, Path};
use super::terms::{constant, pattern_key};
use crate::calculus::Process;
use crate::machine::op::{Op, Reg, Relation};
use crate::term::{Cell, Result, Term, deeper};

/// Switching on a wider structure would cost more registers than it is worth.
const MAX_FIELDS: usize = 64;

/// A comparison of a register with another or with a small integer.
type Guard = (Reg, Operand, Relation);

impl Alternative {
    /// Does at compile time what the path's knowledge allows. Returns false if the alternative can't succeed.
    pub(super) fn simplify(&mut self, path: &Path) -> bool {
        let mut pending = std::mem::take(&mut self.matches);
        pending.reverse();
        loop {
            while let Some((reg, pattern)) = pending.pop() {
                match (&pattern, path.known.get(&reg), pattern_key(&pattern)) {
                    (Term::Var(var), ..) if *self.variables.entry(*var).or_insert(reg) == reg => {}
                    (_, Some(Known::Const(key) | Known::Compound(key, _)), Some(wanted)) if *key != wanted => {
                        return false;
                    }
                    (_, Some(Known::Const(_)), Some(_)) => {}
                    (_, Some(Known::Compound(_, fields)), Some(_)) => {
                        pending.extend(fields.iter().copied().zip(pattern.children().iter().cloned()).rev());
                    }
                    _ => self.matches.push((reg, pattern)),
                }
            }
            let Some(Goal::Run(process, barrier)) = self.goals.last().cloned() else { return true };
            match &process {
                Process::Times(parts) => {
                    self.goals.pop();
                    self.goals.extend(parts.iter().rev().map(|part| Goal::Run(part.clone(), barrier)));
                    continue;
                }
                // The goals that matching wakes have their effects, even if nothing else follows.
                Process::Plus(parts) if parts.is_empty() => return path.wakes && !self.matches.is_empty(),
                Process::Unify(..) if path.wakes && !self.matches.is_empty() => return true,
                Process::Unify(left, right) => match (self.register(left), self.register(right)) {
                    (Some(reg), _) => pending.push((reg, right.clone())),
                    (_, Some(reg)) => pending.push((reg, left.clone())),
                    _ => return true,
                },
                _ => match self.guard().and_then(|guard| decided(path, guard)) {
                    Some(true) => {}
                    Some(false) => return false,
                    None => return true,
                },
            }
            self.goals.pop();
        }
    }

    fn guard(&self) -> Option<Guard> {
        let Goal::Run(Process::Search(goal), _) = self.goals.last()? else { return None };
        let (relation, left, right) = comparison(goal)?;
        let operand = |term: &Term| match constant(term) {
            Some(value) => value.is_small().then_some(Operand::Const(value)),
            None => self.register(term).map(Operand::Reg),
        };
        match (operand(left)?, operand(right)?) {
            (Operand::Reg(left), right) => Some((left, right, relation)),
            (left, Operand::Reg(right)) => Some((right, left, relation.flipped())),
            _ => None,
        }
    }

    fn key_at(&self, reg: Reg) -> Option<Cell> {
        self.matches.iter().filter(|pair| pair.0 == reg).find_map(|pair| pattern_key(&pair.1))
    }

    /// Whether the goal that is `position` from the next cuts all the alternatives above `barrier`.
    fn commits_at(&self, position: usize, barrier: Reg) -> bool {
        matches!(self.goals.iter().rev().nth(position), Some(&Goal::Run(Process::Cut, target)) if target <= barrier)
    }

    /// Whether a proof of this alternative cuts the later ones, or is only collected for them.
    fn has_fallback(&self, barrier: Reg) -> bool {
        fn ends_in_failure(process: &Process) -> bool {
            match process {
                Process::Times(parts) => parts.last().is_some_and(ends_in_failure),
                Process::Plus(parts) => parts.is_empty(),
                _ => false,
            }
        }
        self.goals.iter().any(|goal| match goal {
            Goal::Run(process, target) => *target <= barrier && process.cuts() || ends_in_failure(process),
            Goal::SoftCut(_) => true,
            Goal::Internal(_) => false,
        })
    }

    fn flatten(&mut self, position: usize) {
        while let Some(index) = self.goals.len().checked_sub(position + 1)
            && let Goal::Run(Process::Times(parts), barrier) = self.goals[index].clone()
        {
            self.goals.splice(index..=index, parts.iter().rev().map(|part| Goal::Run(part.clone(), barrier)));
        }
    }
}

fn decided(path: &Path, (left, right, relation): Guard) -> Option<bool> {
    if let (Some(Known::Const(value)), Operand::Const(other)) = (path.known.get(&left), right)
        && value.is_small()
    {
        return Some(relation.admits(value.int().cmp(&other.int())));
    }
    let possible = path.order(left, right)??.0;
    if possible & relation.0 == 0 { Some(false) } else { (possible & !relation.0 == 0).then_some(true) }
}

/// The alternatives that may succeed on a path.
fn viable(path: &Path, alternatives: impl IntoIterator<Item = Alternative>, barrier: Reg) -> Vec<Alternative> {
    let mut kept = Vec::new();
    for mut alternative in alternatives {
        if alternative.simplify(path) {
            let is_last = alternative.matches.is_empty() && alternative.commits_at(0, barrier);
            kept.push(alternative);
            if is_last {
                break;
            }
        }
    }
    kept
}

fn size(alternatives: &[Alternative]) -> usize {
    alternatives.iter().map(Alternative::size).sum()
}

type Branch = (Vec<Step>, Path, Vec<Alternative>);

impl Compiler<'_> {
    /// Code that tries the alternatives in order. `barrier` stands at the height where it starts.
    pub(super) fn select(&mut self, path: Path, alternatives: Vec<Alternative>, barrier: Reg) -> Result<Block> {
        deeper(|| {
            let mut alternatives = viable(&path, alternatives, barrier);
            if alternatives.len() <= 1 {
                return alternatives.pop().map_or(Ok(Block::default()), |only| self.body(path, only));
            }
            if let Some(tests) = self.committing_tests(&mut alternatives[0], barrier) {
                return self.guarded(path, alternatives, tests, barrier);
            }
            let special = match self.switch(&path, &alternatives, barrier, true)? {
                Some(end) => Some(end),
                None => match self.split(&path, &alternatives, barrier)? {
                    Some(end) => Some(end),
                    None => self.switch(&path, &alternatives, barrier, false)?,
                },
            };
            match special {
                Some(end) => Ok(Block::new(Vec::new(), end)),
                None => self.choice(path, alternatives, barrier),
            }
        })
    }

    /// Compiles branches, sharing the budget among them by size.
    fn branches(&mut self, budget: usize, branches: Vec<Branch>, barrier: Reg) -> Result<Vec<Block>> {
        let total = branches.iter().map(|branch| size(&branch.2)).sum::<usize>().max(1);
        let compile = |(steps, mut path, alternatives): Branch| {
            path.budget = budget * size(&alternatives) / total;
            Ok(self.select(path, alternatives, barrier)?.after(steps))
        };
        branches.into_iter().map(compile).collect()
    }

    pub(super) fn choice(&mut self, mut path: Path, mut alternatives: Vec<Alternative>, barrier: Reg) -> Result<Block> {
        let mut steps = Vec::new();
        path.mark_barriers(&mut steps);
        let rest = alternatives.split_off(1);
        let is_fallback = alternatives[0].has_fallback(barrier);
        let mut first = path.clone();
        first.after_choice();
        let blocks =
            self.branches(path.budget, vec![(Vec::new(), first, alternatives), (Vec::new(), path, rest)], barrier)?;
        Ok(Block::new(steps, End::Choice(blocks, is_fallback)))
    }

    /// How many tests stand before a cut, if nothing else does.
    fn committing_tests(&mut self, alternative: &mut Alternative, barrier: Reg) -> Option<usize> {
        let mut tests = 0;
        while alternative.matches.is_empty() {
            alternative.flatten(tests);
            if alternative.commits_at(tests, barrier) {
                return Some(tests);
            }
            match alternative.goals.iter().rev().nth(tests)? {
                Goal::Run(process, _) if self.as_test(process).is_some() => tests += 1,
                _ => break,
            }
        }
        None
    }

    fn guarded(&mut self, path: Path, mut alternatives: Vec<Alternative>, tests: usize, barrier: Reg) -> Result<Block> {
        let rest = alternatives.split_off(1);
        let (first, mut passed) = (&mut alternatives[0], path.clone());
        let mut steps = vec![Step::Place(first.place)];
        for _ in 0..tests {
            if let Some(Goal::Run(process, _)) = first.goals.pop()
                && let Some(test) = self.as_test(&process)
            {
                self.test(&test, &mut passed, first, &mut steps)?;
            }
        }
        // The other branch must not reuse the registers that the tests wrote.
        let mut failed = passed.clone();
        failed.known = path.known;
        let branches = vec![(Vec::new(), passed, alternatives), (Vec::new(), failed, rest)];
        Ok(Block::new(steps, End::Guard(self.branches(path.budget, branches, barrier)?)))
    }

    /// Switches on a register. A `decisive` switch is one whose patterns differ, or that leads to a guard.
    fn switch(
        &mut self,
        path: &Path,
        alternatives: &[Alternative],
        barrier: Reg,
        decisive: bool,
    ) -> Result<Option<End>> {
        let has_cut = |alternative: &Alternative| {
            alternative.goals.iter().any(|goal| matches!(goal, Goal::Run(p, _) if p.cuts()))
        };
        // A later pattern can't spare the first alternative its choice point, if that one goes on to cut.
        let considered = if has_cut(&alternatives[0]) { &alternatives[..1] } else { alternatives };
        let candidates: IndexSet<Reg> = considered.iter().flat_map(|a| &a.matches).map(|pair| pair.0).collect();
        let mut candidates: Vec<Reg> = candidates.into_iter().filter(|reg| !path.known.contains_key(reg)).collect();
        candidates.sort_unstable();
        for reg in candidates {
            let keys: IndexSet<Cell> = alternatives.iter().filter_map(|alternative| alternative.key_at(reg)).collect();
            let keyed = alternatives.iter().filter(|alternative| alternative.key_at(reg).is_some()).count();
            let is_worthwhile = match keys.first() {
                None => false,
                Some(_) if keys.iter().any(|key| !key.is_small() && key.arity() > MAX_FIELDS) => false,
                Some(_) if keys.len() > 1 => true,
                Some(_) if keyed == alternatives.len() => true,
                Some(_) => !decisive || alternatives[0].guard().is_none(),
            };
            let open: usize = alternatives.iter().filter(|a| a.key_at(reg).is_none()).map(Alternative::size).sum();
            if is_worthwhile && 2 * size(alternatives) + keys.len() * open <= path.budget {
                return self.switch_on(reg, keys.into_iter().collect(), path, alternatives, barrier).map(Some);
            }
        }
        Ok(None)
    }

    fn switch_on(
        &mut self,
        reg: Reg,
        mut keys: Vec<Cell>,
        path: &Path,
        all: &[Alternative],
        barrier: Reg,
    ) -> Result<End> {
        keys.sort_by_key(|&key| key != Cell::CONS);
        let mut branches = Vec::new();
        let mut branch = |steps, mut path: Path, known, keep: &dyn Fn(Option<Cell>) -> bool| {
            path.known.insert(reg, known);
            let kept = viable(&path, all.iter().filter(|alternative| keep(alternative.key_at(reg))).cloned(), barrier);
            branches.push((steps, path, kept));
        };
        for &key in &keys {
            let (mut path, mut steps, mut known) = (path.clone(), Vec::new(), Known::Const(key));
            if !key.is_ground() {
                let fields = (0..key.arity()).map(|_| path.register()).collect::<Result<Vec<Reg>>>()?;
                steps.push(Step::Fields(reg, fields.iter().copied().zip(u16::from(key != Cell::CONS)..).collect()));
                known = Known::Compound(key, fields.into());
            }
            branch(steps, path, known, &|head_key| head_key.is_none_or(|head_key| head_key == key));
        }
        branch(Vec::new(), path.clone(), Known::Undecided, &|_| true);
        branch(Vec::new(), path.clone(), Known::Undecided, &|head_key| head_key.is_none());
        Ok(End::Switch(reg, keys, self.branches(path.budget, branches, barrier)?))
    }

    /// Decides the first alternative's guard ahead of its head, which is sound for small integers.
    fn split(&mut self, path: &Path, alternatives: &[Alternative], barrier: Reg) -> Result<Option<End>> {
        let Some((left, right, relation)) = alternatives[0].guard() else { return Ok(None) };
        let Some(Relation(possible)) = path.order(left, right).unwrap_or(Some(Relation(Relation::ANY))) else {
            return Ok(None);
        };
        let branch = |outcomes: Option<u8>| {
            let mut path = path.clone();
            path.orders.push((left, right, outcomes.map(|outcomes| Relation(possible & outcomes))));
            let is_reachable = outcomes.is_some() || possible == Relation::ANY;
            let kept = if is_reachable { viable(&path, alternatives.iter().cloned(), barrier) } else { Vec::new() };
            (Vec::new(), path, kept)
        };
        let branches = vec![branch(Some(relation.0)), branch(Some(!relation.0)), branch(None)];
        if branches.iter().map(|branch| size(&branch.2)).sum::<usize>() > path.budget {
            return Ok(None);
        }
        let op = match right {
            Operand::Reg(right) => Op::Split { relation, left, right, no: 0, other: 0 },
            Operand::Const(right) => Op::SplitConst { relation, left, right, no: 0, other: 0 },
        };
        Ok(Some(End::Split(op, self.branches(path.budget, branches, barrier)?)))
    }
}

impl Block {
    /// This block, with steps put before it.
    pub(super) fn after(mut self, mut steps: Vec<Step>) -> Block {
        if steps.is_empty() {
            return self;
        }
        // A guard's steps are its tests, and only they may jump to its second branch.
        if matches!(self.end, End::Guard(_)) {
            return Block::new(steps, End::Then(vec![self]));
        }
        steps.append(&mut self.steps);
        Block::new(steps, std::mem::take(&mut self.end))
    }
}
