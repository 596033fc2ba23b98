//! Searches in the order that the options of `labeling/2` ask for, without leaving the solver.

use super::bounds::Bound;
use super::space::{Id, Space, Step};
use super::values::INFINITY;

/// How the next variable is picked.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rule {
    Leftmost,
    FirstFail,
    MostConstrained,
    LeastMin,
    GreatestMax,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Branching {
    Step,
    /// Like `Step`, but it stays with a variable until that is fixed.
    Enum,
    Bisect,
}

#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub rule: Rule,
    pub branching: Branching,
    pub is_down: bool,
    /// Whether any order will do.
    pub is_free: bool,
}

/// Keeps a variable, known by its position, on one side of a cut.
#[derive(Clone, Copy)]
pub(super) struct Decision {
    pub position: usize,
    /// The greatest value of the lower side.
    pub cut: i64,
    pub is_upper: bool,
    /// Whether the other side is still to be tried.
    pub is_first: bool,
}

/// Why a search has stopped.
pub(super) enum Stopped<T> {
    At(T),
    Exhausted,
    Paused,
}

/// Remembers its place between runs, but holds no level of the space.
pub(super) struct Search<'s> {
    pub plan: Plan,
    pub ids: &'s [Id],
    pub path: Vec<Decision>,
}

impl Rule {
    /// The position of the open variable that the rule picks. Ties go to the first.
    pub fn select(self, ids: &[Id], space: &Space) -> Option<usize> {
        let mut open = (0..ids.len()).filter(|&position| !space.is_fixed(ids[position]));
        let size = |position: usize| space.values(ids[position]).size();
        let is_near = || ids.iter().all(|&id| space.values(id).is_finite());
        let exact = |position: usize| space.interval(ids[position]);
        match self {
            Rule::Leftmost => open.next(),
            Rule::FirstFail => {
                let mut best = open.next().map(|first| (size(first), first))?;
                while let Some(position) = open.next().filter(|_| best.0 > 2) {
                    best = best.min((size(position), position));
                }
                Some(best.1)
            }
            Rule::MostConstrained => open.min_by_key(|&at| (size(at), usize::MAX - space.degree(ids[at]))),
            Rule::LeastMin if is_near() => open.min_by_key(|&at| space.values(ids[at]).min),
            Rule::GreatestMax if is_near() => open.min_by_key(|&at| -space.values(ids[at]).max),
            Rule::LeastMin => open.min_by_key(|&at| exact(at).0),
            Rule::GreatestMax => open.min_by_key(|&at| Bound::negated(&exact(at).1)),
        }
    }
}

impl Search<'_> {
    fn next(&self, space: &Space) -> Option<Decision> {
        let Plan { rule, branching, is_down, .. } = self.plan;
        let last = self.path.last().map(|last| last.position);
        let position = match last {
            Some(last) if branching == Branching::Enum && !space.is_fixed(self.ids[last]) => last,
            Some(last) if rule == Rule::Leftmost => last + rule.select(&self.ids[last..], space)?,
            _ => rule.select(self.ids, space)?,
        };
        let values = space.values(self.ids[position]);
        let cut = match branching {
            Branching::Bisect => ((values.min + values.max) / 2).min(values.max - 1),
            _ if is_down => values.max - 1,
            _ => values.min,
        };
        Some(Decision { position, cut, is_upper: is_down, is_first: true })
    }

    /// A first side has a level of its own. The second needs none, as nothing is left to try after it.
    fn take(&self, Decision { position, cut, is_upper, is_first }: Decision, space: &mut Space) -> Step {
        if is_first {
            space.push();
        }
        let (min, max) = if is_upper { (cut + 1, INFINITY) } else { (-INFINITY, cut) };
        space.limit(self.ids[position], min, max).and_then(|()| space.propagate())
    }

    /// Goes on to the newest side that has not been tried, and returns whether that holds.
    fn backtrack(&mut self, space: &mut Space) -> Option<bool> {
        let first = std::iter::from_fn(|| self.path.pop()).find(|decision| decision.is_first)?;
        let second = Decision { is_upper: !first.is_upper, is_first: false, ..first };
        space.pop();
        // A long run of refuted values is one decision.
        self.path.pop_if(|last| !last.is_first && last.position == second.position);
        self.path.push(second);
        Some(self.take(second, space).is_ok())
    }

    /// Goes on from where it last stopped, until `accept` makes something of a labelling. The space may have lost values
    /// since, and is left as it was. The variables must have finite sets.
    pub fn run<T>(
        &mut self,
        space: &mut Space,
        mut may_go_on: impl FnMut(&Space) -> bool,
        mut accept: impl FnMut(&mut Space) -> Option<T>,
    ) -> Stopped<T> {
        space.push();
        let failed = self.path.iter().position(|&decision| self.take(decision, space).is_err());
        self.path.truncate(failed.map_or(usize::MAX, |failed| failed + 1));
        let mut holds = failed.is_none();
        let stopped = loop {
            holds = match holds.then(|| self.next(space)) {
                Some(Some(decision)) => {
                    self.path.push(decision);
                    self.take(decision, space).is_ok()
                }
                Some(None) if let Some(found) = accept(space) => break Stopped::At(found),
                _ if let Some(holds) = self.backtrack(space) => holds,
                _ => break Stopped::Exhausted,
            };
            if !may_go_on(space) {
                break Stopped::Paused;
            }
        };
        (0..=self.path.iter().filter(|decision| decision.is_first).count()).for_each(|_| space.pop());
        stopped
    }
}
