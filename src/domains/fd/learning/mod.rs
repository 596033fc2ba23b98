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
const MIN_STEPS_PER_TARGET: u64 = 2000;
const MAX_CAUTION: u32 = 8;

pub(super) struct Learner {
    model: Model,
    brancher: DefaultBrancher,
    resolver: ResolutionResolver,
    watchdog: Watchdog,
    cost: Option<Id>,
    /// The next solution must close the gap down to the cost's lower bound by one part in 2 to this power. Asking only
    /// for a better one takes hundreds of rounds, but a bold target can be hard to decide.
    caution: u32,
    /// The decisions and conflicts that are left in this turn, and the most that one target may take.
    steps: u64,
    steps_per_target: u64,
    has_solution: bool,
    rejections: usize,
    has_given_up: bool,
}

impl Learner {
    /// `None` if it can't take the cost.
    pub fn new(space: &Space, cost: Option<Id>, interrupt: &Interrupt) -> Option<Learner> {
        let watchdog = Watchdog::new(interrupt.clone());
        let model = catch_unwind(AssertUnwindSafe(|| Model::of(space, &watchdog))).ok()?;
        if cost.is_some_and(|cost| model.variables[cost].is_none()) && !model.solver.is_inconsistent() {
            return None;
        }
        let (brancher, resolver) = (model.solver.default_brancher(), ResolutionResolver::default());
        Some(Learner {
            model,
            brancher,
            resolver,
            watchdog,
            cost,
            caution: 1,
            steps: 0,
            steps_per_target: 0,
            has_solution: false,
            rejections: 0,
            has_given_up: false,
        })
    }

    /// Allows this many more decisions and conflicts.
    pub fn allow(&mut self, steps: u64) {
        (self.steps, self.steps_per_target) = (steps, (steps / 8).max(MIN_STEPS_PER_TARGET));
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
            let target = cost.filter(|_| self.has_solution).map(|(cost, _)| {
                let (least, most) = (solver.lower_bound(&cost), solver.upper_bound(&cost));
                predicate!(cost <= most - ((most - least) >> self.caution))
            });
            let (brancher, resolver) = (&mut self.brancher, &mut self.resolver);
            let allowed = self.steps.min(self.steps_per_target);
            self.watchdog.steps = allowed;
            let verdict = solver.satisfy_under_assumptions(brancher, &mut self.watchdog, resolver, target.as_slice());
            self.steps -= allowed - self.watchdog.steps;
            match verdict {
                Verdict::Satisfiable(ref found) => {
                    let value = |variable| found.solution().get_integer_value(variable).into();
                    (self.caution, self.has_solution) = ((self.caution - 1).max(1), true);
                    return Stopped::At(variables.iter().map(|variable| variable.map(value)).collect());
                }
                Verdict::UnsatisfiableUnderAssumptions(_) => {}
                Verdict::Unsatisfiable(_) => break,
                Verdict::Unknown(_) if self.steps == 0 || self.watchdog.steps > 0 => return Stopped::Paused,
                Verdict::Unknown(_) => {
                    self.caution += u32::from(target.is_some() && self.caution < MAX_CAUTION);
                    continue;
                }
            }
            drop(verdict);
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
