//! Finds a solution or the least cost. Our own search and the one that learns clauses take turns of growing length, as
//! either can be far the faster. Turns are counted in work, so every run gives the same answer.

use super::labelling::{Search, Stopped};
#[cfg(feature = "learning")]
use super::learning::Learner;
use super::search::{self, Found};
use super::space::{Id, Space};
use super::values::INFINITY;
use crate::Fault;
use crate::solver::Interrupt;

/// The effort of our first turn. Debug builds hand over at once, so that the tests see both searches.
const FIRST_TURN: u64 = if cfg!(debug_assertions) { 1 } else { 100_000 };
/// After this many better solutions in one turn, the cost is taken to be creeping, and is bisected.
const CREEPING: usize = 32;
/// How many decisions may go into giving values to the variables that are not labelled, beyond one for each.
const SPARE_DECISIONS: usize = 10_000;

/// A value for each variable, by position in the space, unless it is beyond the limit.
pub(super) type Solution = Vec<Option<i64>>;

/// Labelling left the cost open, or left constraints that are hard to decide.
pub(super) struct Undecided;

/// What to minimise, and its sign in what the program asked for if the progress is to be shown.
#[derive(Clone, Copy)]
pub(super) struct Aim {
    pub cost: Id,
    pub shown: Option<i64>,
}

pub(super) struct Portfolio<'p> {
    pub search: Search<'p>,
    pub aim: Option<Aim>,
    pub interrupt: &'p Interrupt,
    pub best: Option<Solution>,
}

/// Gives the open variables values, if they have any that fit.
fn completed(space: &mut Space, interrupt: &Interrupt) -> Option<Result<Solution, Undecided>> {
    let mut solution: Solution = (0..space.len()).map(|id| space.small(id)).collect();
    let open: Vec<Id> = (0..space.len()).filter(|&id| !space.is_fixed(id)).collect();
    let mut decisions = 0..open.len() + SPARE_DECISIONS;
    match search::solve(space, &open, &[], &mut || decisions.next().is_some() && !interrupt.is_raised()) {
        Found::Solution(values) => values.into_iter().for_each(|(id, value)| solution[id] = value.try_into().ok()),
        Found::Nothing => return None,
        Found::GaveUp => return Some(Err(Undecided)),
    }
    Some(Ok(solution))
}

/// Searches until the space's effort reaches `end`.
fn next_solution(
    search: &mut Search,
    aim: Option<Aim>,
    end: u64,
    interrupt: &Interrupt,
    space: &mut Space,
) -> Stopped<Result<Solution, Undecided>> {
    let accept = |space: &mut Space| match aim {
        Some(aim) if space.small(aim.cost).is_none() => Some(Err(Undecided)),
        _ => completed(space, interrupt),
    };
    search.run(space, |space| space.effort < end && !interrupt.is_raised(), accept)
}

/// Has the propagators check values that came from elsewhere.
pub(super) fn checked(
    values: &Solution,
    space: &mut Space,
    interrupt: &Interrupt,
) -> Option<Result<Solution, Undecided>> {
    space.push();
    let mut known = values.iter().take(space.len()).enumerate().filter_map(|(id, value)| Some((id, (*value)?)));
    let holds = known.try_for_each(|(id, value)| space.limit(id, value, value)).and_then(|()| space.propagate());
    let solution = holds.ok().and_then(|()| completed(space, interrupt));
    space.pop();
    solution
}

impl Portfolio<'_> {
    /// Leaves the result in `best`, and the space as it was.
    pub fn run(&mut self, space: &mut Space) -> Result<Result<(), Undecided>, Fault> {
        space.push();
        let outcome = self.take_turns(space);
        space.pop();
        // A propagator that was interrupted reports a conflict.
        self.interrupt.check().map(|()| outcome)
    }

    fn take_turns(&mut self, space: &mut Space) -> Result<(), Undecided> {
        #[cfg(feature = "learning")]
        let mut learner = std::cell::OnceCell::new();
        let mut turn = FIRST_TURN + FIRST_TURN / 2000 * space.propagators.len() as u64;
        while !self.interrupt.is_raised() && !self.search_for(turn, space)? {
            #[cfg(feature = "learning")]
            {
                learner.get_or_init(|| Learner::new(space, self.aim.map(|aim| aim.cost), self.interrupt));
                if let Some(Some(learner)) = learner.get_mut()
                    && self.learn_for(turn, learner, space)?
                {
                    break;
                }
            }
            turn = turn.saturating_mul(2);
        }
        Ok(())
    }

    /// Takes a solution and asks for a better one. Returns whether the work is done.
    fn record(&mut self, solution: Solution, space: &mut Space) -> Result<bool, Undecided> {
        let solution = self.best.insert(solution);
        let Some(Aim { cost, shown }) = self.aim else { return Ok(true) };
        let value = solution[cost].ok_or(Undecided)?;
        self.interrupt.set_best(shown.map(|sign| (sign * value).into()));
        Ok(space.limit(cost, -INFINITY, value - 1).and_then(|()| space.propagate()).is_err())
    }

    /// Our own turn. Returns whether the work is done.
    fn search_for(&mut self, turn: u64, space: &mut Space) -> Result<bool, Undecided> {
        let (end, mut found) = (space.effort.saturating_add(turn), 0usize);
        loop {
            match next_solution(&mut self.search, self.aim, end, self.interrupt, space) {
                Stopped::At(solution) => {
                    found += 1;
                    if self.record(solution?, space)? || found.is_multiple_of(CREEPING) && self.bisect(end, space)? {
                        return Ok(true);
                    }
                }
                stopped => return Ok(matches!(stopped, Stopped::Exhausted)),
            }
        }
    }

    /// Halves the cost's range for as long as the effort lasts. Returns whether the work is done.
    fn bisect(&mut self, end: u64, space: &mut Space) -> Result<bool, Undecided> {
        while let Some(Aim { cost, .. }) = self.aim.filter(|aim| space.values(aim.cost).is_finite()) {
            let middle = space.values(cost).min + (space.values(cost).max - space.values(cost).min) / 2;
            let mut search = Search { path: Vec::new(), ..self.search };
            space.push();
            let stopped = match space.limit(cost, -INFINITY, middle).and_then(|()| space.propagate()) {
                Ok(()) => next_solution(&mut search, self.aim, end, self.interrupt, space),
                Err(_) => Stopped::Exhausted,
            };
            space.pop();
            let is_done = match stopped {
                Stopped::At(solution) => self.record(solution?, space)?,
                Stopped::Exhausted => space.limit(cost, middle + 1, INFINITY).and_then(|()| space.propagate()).is_err(),
                Stopped::Paused => break,
            };
            if is_done {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the labelled variables' values are enough to fix the cost, as our own search requires.
    #[cfg(feature = "learning")]
    fn fixes_cost(&self, solution: &Solution, space: &mut Space) -> bool {
        space.push();
        let mut labelled = self.search.ids.iter().filter_map(|&id| Some((id, solution[id]?)));
        let _ = labelled.try_for_each(|(id, value)| space.limit(id, value, value)).and_then(|()| space.propagate());
        let is_fixed = self.aim.is_none_or(|aim| space.is_fixed(aim.cost));
        space.pop();
        is_fixed
    }

    /// The learner's turn, which is the longer one if the program left the order to us.
    #[cfg(feature = "learning")]
    fn learn_for(&mut self, turn: u64, learner: &mut Learner, space: &mut Space) -> Result<bool, Undecided> {
        let effort_per_step = if self.search.plan.is_free { 50 } else { 1000 };
        learner.allow(if cfg!(debug_assertions) { 1000 * turn } else { turn / effort_per_step });
        loop {
            match learner.solve(space) {
                Stopped::At(values) => match checked(&values, space, self.interrupt).transpose()? {
                    Some(solution) if !self.fixes_cost(&solution, space) => return Err(Undecided),
                    Some(solution) => {
                        if self.record(solution, space)? {
                            return Ok(true);
                        }
                    }
                    None => learner.reject(&values),
                },
                stopped => return Ok(matches!(stopped, Stopped::Exhausted)),
            }
        }
    }
}
