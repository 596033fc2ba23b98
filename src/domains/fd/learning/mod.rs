//! Search that learns clauses, by Pumpkin. It may be given fewer constraints than there are, so its solutions need
//! checking, but where it finds none there are none.

mod model;
mod scheduling;
mod watchdog;

use std::panic::{AssertUnwindSafe, catch_unwind};

use pumpkin_conflict_resolvers::resolvers::ResolutionResolver;
use pumpkin_core::results::{ProblemSolution, SatisfactionResultUnderAssumptions as Verdict};
use pumpkin_core::{DefaultBrancher, predicate};

use self::model::Model;
use self::watchdog::Watchdog;
use super::labelling::Stopped;
use super::portfolio::Solution;
use super::space::{Id, Space};
use crate::solver::Interrupt;

/// After this many solutions that the propagators reject, the learner is taken to know too little to help.
const MAX_REJECTIONS: usize = 1000;

pub(super) struct Learner {
    model: Model,
    brancher: DefaultBrancher,
    resolver: ResolutionResolver,
    watchdog: Watchdog,
    cost: Option<Id>,
    /// The next solution must close the gap down to the cost's lower bound by one part in 2 to this power. Asking only
    /// for a better one takes hundreds of rounds.
    caution: u32,
    rejections: usize,
    has_given_up: bool,
}

impl Learner {
    /// `None` if it can't take the cost.
    pub fn new(space: &Space, cost: Option<Id>, interrupt: &Interrupt) -> Option<Learner> {
        let watchdog = Watchdog::new(interrupt.clone());
        let mut model = catch_unwind(AssertUnwindSafe(|| Model::of(space, &watchdog))).ok()?;
        if cost.is_some_and(|cost| model.variables[cost].is_none()) && !model.solver.is_inconsistent() {
            return None;
        }
        let (brancher, resolver) = (model.brancher(), ResolutionResolver::default());
        Some(Learner { model, brancher, resolver, watchdog, cost, caution: 1, rejections: 0, has_given_up: false })
    }

    /// Allows this many more decisions and conflicts.
    pub fn allow(&mut self, steps: u64) {
        self.watchdog.steps = steps;
    }

    /// Looks for a solution within the bounds that the cost now has in the space.
    pub fn solve(&mut self, space: &Space) -> Stopped<Solution> {
        if self.has_given_up || self.rejections > MAX_REJECTIONS {
            return Stopped::Paused;
        }
        let stopped = catch_unwind(AssertUnwindSafe(|| self.probe(space)));
        self.has_given_up = stopped.is_err();
        stopped.unwrap_or(Stopped::Paused)
    }

    fn probe(&mut self, space: &Space) -> Stopped<Solution> {
        let cost = self.cost.and_then(|id| Some((self.model.variables[id]?, space.values(id).max as i32)));
        if let Some((cost, most)) = cost {
            self.model.clause([predicate!(cost <= most)]);
        }
        while !self.model.solver.is_inconsistent() {
            let Model { solver, variables, .. } = &mut self.model;
            let target = cost.map(|(cost, _)| {
                let (least, most) = (solver.lower_bound(&cost), solver.upper_bound(&cost));
                predicate!(cost <= most - ((most - least) >> self.caution))
            });
            let (brancher, resolver) = (&mut self.brancher, &mut self.resolver);
            match solver.satisfy_under_assumptions(brancher, &mut self.watchdog, resolver, target.as_slice()) {
                Verdict::Satisfiable(found) => {
                    let value = |variable| found.solution().get_integer_value(variable).into();
                    self.caution = (self.caution - 1).max(1);
                    return Stopped::At(variables.iter().map(|variable| variable.map(value)).collect());
                }
                Verdict::UnsatisfiableUnderAssumptions(_) => {}
                Verdict::Unsatisfiable(_) => break,
                Verdict::Unknown(_) => {
                    self.caution = (self.caution + 1).min(30);
                    return Stopped::Paused;
                }
            }
            self.model.clause(target.map(|target| !target));
        }
        Stopped::Exhausted
    }

    pub fn reject(&mut self, values: &Solution) {
        let known = self.model.variables.iter().zip(values).filter_map(|(variable, value)| variable.zip(*value));
        let differences: Vec<_> = known.map(|(variable, value)| predicate!(variable != value as i32)).collect();
        self.rejections += 1;
        self.has_given_up |= catch_unwind(AssertUnwindSafe(|| self.model.clause(differences))).is_err();
    }
}
