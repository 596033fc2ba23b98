//! A running query.

use std::sync::Arc;
use std::time::{Duration, Instant};

use smallvec::SmallVec;

use super::explain::{self, Explanation};
use super::{Answer, Error, Goal, Options, Search};
use crate::calculus::Role;
use crate::machine::{Machine, Place, Run};
use crate::solver::Verdict;
use crate::term::{Atom, Cell, Fault, Internal, Term, Var, deeper};

/// A lazy iterator over a goal's answers. Dropping it ends the search.
///
/// If it ends without an error, every answer was found. After an error there are no more items.
pub struct Query<'e> {
    machine: &'e mut Machine,
    progress: Progress,
}

/// How far the search for a goal's answers has come.
pub(super) struct Progress {
    goal: Goal,
    /// The variables that answers show.
    shown: Arc<[String]>,
    /// Whether it runs while another waits.
    is_aside: bool,
    search: Search,
    state: State,
    place: Option<Place>,
    timeout: Option<Duration>,
    statistics: Statistics,
    /// Why a proof was passed over.
    undecided: Option<String>,
    proof: Option<Explanation>,
    /// Set while the machine works. If it is found set, a panic has left the machine in no state to go on.
    is_busy: bool,
}

enum State {
    Ready,
    Running(Run, Vec<Cell>),
    Ended,
}

/// What a query has cost so far.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// The time spent looking for answers.
    pub time: Duration,
    /// The number of predicate calls.
    pub inferences: u64,
    /// How often it added or erased a clause, set a global variable for good, read a stream or changed a file.
    pub changes: u64,
    /// Other events by name, such as solver checks. The names are for people, and may change.
    pub events: Vec<(&'static str, u64)>,
}

/// Makes a goal's search fair, and also that of each part that commits to its first proof.
fn fair(goal: &Term, machine: &Machine) -> Term {
    fn within(goal: &Term, machine: &Machine) -> Term {
        let mut children = goal.children().to_vec();
        for &(position, role) in machine.program.goal_arguments(goal) {
            match role {
                Role::Committed => children[position] = deeper(|| fair(&children[position], machine)),
                Role::Branch => children[position] = deeper(|| within(&children[position], machine)),
                Role::Called | Role::Inspected => {}
            }
        }
        goal.with_children(&children)
    }
    if let Some((",", [_, _])) = goal.parts()
        && let goals = goal.split(",")
        && let Some(cut) = goals.iter().rposition(|goal| goal.as_atom() == Some("!"))
    {
        let [before, after] =
            [&goals[..cut], &goals[cut + 1..]].map(|goals| Term::conjunction(goals.iter().copied().cloned()));
        return Term::conjunction([Term::compound("once", [deeper(|| fair(&before, machine))]), fair(&after, machine)]);
    }
    Internal::Fair.goal([within(goal, machine)])
}

impl<'e> Query<'e> {
    pub(super) fn new(machine: &'e mut Machine, goal: Goal, options: &Options) -> Query<'e> {
        Query { progress: Progress::new(machine, goal, options, false), machine }
    }

    /// Whether it is certain that nothing more will come, so that there is no need to ask.
    pub fn is_exhausted(&self) -> bool {
        self.progress.is_exhausted(self.machine)
    }

    /// What the query has cost so far.
    pub fn statistics(&self) -> Statistics {
        let mut events: Vec<_> =
            self.machine.observation.counts.iter().map(|(&event, &count)| (event, count)).collect();
        for (id, sizes) in self.machine.table_sizes() {
            let name = |what| Atom::new(&format!("{what} of {}", self.machine.program[id].indicator())).as_str();
            events.extend(["tables", "answers"].map(name).into_iter().zip(sizes.map(|size| size as u64)));
        }
        Statistics { events, ..self.progress.statistics }
    }

    /// What the query has written since this was last asked, if the engine has no writer.
    pub fn take_output(&mut self) -> String {
        std::mem::take(&mut self.machine.streams.standard_output.borrow_mut().text)
    }

    /// The proof of the latest answer or, if the search ended with none, why it failed.
    /// Needs [`Options::explain`](crate::Options::explain).
    pub fn explanation(&mut self) -> Option<Explanation> {
        if self.progress.proof.is_none() && matches!(self.progress.state, State::Ended) && !self.progress.is_busy {
            self.machine.interrupt.reset();
            self.progress.is_busy = true;
            let failure = explain::failure(self.machine, &self.progress.goal.names);
            self.progress.is_busy = false;
            return failure;
        }
        self.progress.proof.clone()
    }
}

impl Iterator for Query<'_> {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.progress.advance(self.machine)
    }
}

impl Drop for Query<'_> {
    fn drop(&mut self) {
        self.progress.finish(self.machine);
    }
}

impl Progress {
    pub fn new(machine: &mut Machine, goal: Goal, options: &Options, is_aside: bool) -> Progress {
        machine.observation.counts.clear();
        let place = goal.location().map(|location| machine.sources.adopt(location));
        let (search, timeout, statistics) = (options.search, options.timeout, Statistics::default());
        let (state, undecided, proof) = (State::Ready, None, None);
        let shown = goal.variables().filter(|name| Answer::shows(name)).map(String::from).collect();
        Progress { goal, shown, is_aside, search, state, place, timeout, statistics, undecided, proof, is_busy: false }
    }

    pub fn is_exhausted(&self, machine: &Machine) -> bool {
        match self.state {
            State::Ready => false,
            State::Running(..) => !self.is_busy && self.undecided.is_none() && !machine.has_choices(),
            State::Ended => true,
        }
    }

    fn start(&mut self, machine: &mut Machine, goal: &Term) -> Result<(), Fault> {
        if let Some(symbol) = goal.subterms().find(|part| matches!(part, Term::Symbol(_))) {
            return Err(Fault::stray_symbol(symbol));
        }
        machine.complete_declarations()?;
        let goal = if self.search == Search::Fair { &fair(goal, machine) } else { goal };
        let variables: Vec<Var> = self.goal.names.iter().map(|named| named.1).collect();
        let begin = if self.is_aside { Machine::begin_aside } else { Machine::begin_query };
        let (run, cells) = begin(machine, goal, &variables, self.place)?;
        machine.observation.observer.iter_mut().for_each(|observer| observer.query = cells.clone());
        self.state = State::Running(run, cells);
        Ok(())
    }

    fn find(&mut self, machine: &mut Machine) -> Result<Option<Answer>, Fault> {
        let State::Running(run, cells) = &mut self.state else { return Ok(None) };
        while machine.advance(run)? {
            machine.exec.error_place = self.place;
            let names: SmallVec<[(&str, Cell); 4]> =
                self.goal.names.iter().map(|named| named.0.as_str()).zip(cells.iter().copied()).collect();
            match Answer::read(machine, &names, &self.shown)? {
                Ok(answer) => {
                    self.proof = explain::proof(machine, &names)?;
                    return Ok(Some(answer));
                }
                Err(Verdict::Unknown(reason)) => self.undecided = self.undecided.take().or(Some(reason)),
                Err(_) => {}
            }
        }
        self.undecided.take().map_or(Ok(None), |reason| Err(Fault::unknown(reason)))
    }

    fn end(&mut self, machine: &mut Machine) {
        if let State::Running(run, _) = std::mem::replace(&mut self.state, State::Ended) {
            if self.is_aside { machine.end_aside(run) } else { machine.end(run) }
        }
    }

    pub fn advance(&mut self, machine: &mut Machine) -> Option<Result<Answer, Error>> {
        let goal = match self.state {
            State::Ended => return None,
            _ if self.is_busy => {
                self.state = State::Ended;
                return Some(Err(Error::Unknown("a panic ended the search".into())));
            }
            State::Running(..) => None,
            State::Ready => match self.goal.term() {
                Ok(goal) => Some(goal),
                Err(error) => {
                    self.state = State::Ended;
                    return Some(Err(error));
                }
            },
        };
        self.is_busy = true;
        let (started, inferences, changes) = (Instant::now(), machine.exec.inferences, machine.program.changes);
        machine.set_deadline(self.timeout.map(|timeout| timeout.saturating_sub(self.statistics.time)));
        let found = goal.map_or(Ok(()), |goal| self.start(machine, &goal)).and_then(|()| self.find(machine));
        machine.set_deadline(None);
        self.statistics.time += started.elapsed();
        self.statistics.inferences += machine.exec.inferences - inferences;
        self.statistics.changes += machine.program.changes - changes;
        if !matches!(found, Ok(Some(_))) {
            self.end(machine);
        }
        self.is_busy = false;
        let place = machine.exec.error_place.or(self.place);
        found.map_err(|fault| Error::new(fault, place.and_then(|place| machine.sources.locate(place)))).transpose()
    }

    /// Ends the search, and lets go of the goal's text.
    pub fn finish(&mut self, machine: &mut Machine) {
        // Ending calls solvers, and a second panic would abort. The engine resets the machine before it next uses it.
        if !self.is_busy && !std::thread::panicking() {
            self.end(machine);
        }
        if let Some(place) = self.place.take() {
            machine.sources.forget(place);
        }
    }
}
