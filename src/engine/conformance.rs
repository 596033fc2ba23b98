//! A check that the author of a solver runs on it.

use std::fmt;

use super::{Answer, Engine, Error};
use crate::solver::SEXP;
use crate::term::{Atom, Term};

/// How many answers of each query are compared.
const MAX_ANSWERS: usize = 16;

/// Checks a domain against the contract of [`Solver`](crate::solver::Solver), on samples of its own syntax.
///
/// - A goal that was undone by backtracking has no effect on later ones.
/// - Two goals have a solution in one order if they have in the other.
/// - The values that an answer shows, forced or as an example, satisfy its goals when they are added.
/// - A term keeps its variables, and its meaning in `sexp`, when it is converted there and back.
///
/// ```
/// use consort::{Conformance, Engine};
///
/// Conformance::new("term")
///     .goals(["dif(X, a)", "dif(X, Y)", "X = a", "Y = a"])
///     .terms(["f(X, \"text\", 1r3)"])
///     .check(&mut Engine::new())?;
/// # Ok::<(), consort::Violation>(())
/// ```
#[derive(Clone, Debug)]
pub struct Conformance {
    domain: Atom,
    goals: Vec<String>,
    terms: Vec<String>,
}

/// How a solver broke its contract, with the queries that show it.
#[derive(Clone, Debug)]
pub struct Violation(String);

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Violation {}

fn ask(engine: &mut Engine, query: &str) -> Result<Vec<Answer>, Error> {
    engine.query(query)?.take(MAX_ANSWERS).collect()
}

fn shown(outcome: &Result<Vec<Answer>, Error>) -> String {
    match outcome {
        Ok(answers) => format!("{:?}", answers.iter().map(Answer::to_string).collect::<Vec<_>>()),
        Err(Error::Unknown(_)) => "unknown".into(),
        Err(_) => "an error".into(),
    }
}

impl Conformance {
    /// A check of the domain with this name, with no samples yet.
    pub fn new(domain: &str) -> Conformance {
        Conformance { domain: domain.into(), goals: Vec::new(), terms: Vec::new() }
    }

    /// Adds goals, which share variables by name. Some pairs should contradict each other, and some force values.
    #[must_use]
    pub fn goals<'g>(mut self, goals: impl IntoIterator<Item = &'g str>) -> Conformance {
        self.goals.extend(goals.into_iter().map(|goal| format!("({goal})")));
        self
    }

    /// Adds terms, as they would stand inside the domain's braces.
    #[must_use]
    pub fn terms<'t>(mut self, terms: impl IntoIterator<Item = &'t str>) -> Conformance {
        self.terms.extend(terms.into_iter().map(String::from));
        self
    }

    /// Runs the check on an engine that has the domain, and whatever declarations the samples need.
    pub fn check(&self, engine: &mut Engine) -> Result<(), Violation> {
        for goal in &self.goals {
            ask(engine, goal).map_err(|error| Violation(format!("the sample {goal} gives no verdict: {error}")))?;
        }
        for (first, second) in self.goals.iter().flat_map(|first| self.goals.iter().map(move |second| (first, second)))
        {
            // Naming every goal once keeps the variables in one order.
            let start = format!("_ = [{}]", self.goals.join(", "));
            let outcome = ask(engine, &format!("{start}, {first}, {second}"));
            for undone in &self.goals {
                let query = format!("{start}, {first}, (catch({undone}, _, true), fail ; true), {second}");
                let other = ask(engine, &query);
                if shown(&other) != shown(&outcome) {
                    let (other, outcome) = (shown(&other), shown(&outcome));
                    return Err(Violation(format!(
                        "pop does not restore the state: {query} gives {other}, not {outcome}"
                    )));
                }
            }
            let Ok(answers) = outcome else { continue };
            if ask(engine, &format!("{second}, {first}")).is_ok_and(|swapped| swapped.is_empty() != answers.is_empty())
            {
                return Err(Violation(format!("{first} and {second} have a solution in one order only")));
            }
            answers.iter().try_for_each(|answer| check_values(engine, &format!("{first}, {second}"), answer))?;
        }
        self.terms.iter().try_for_each(|term| self.check_conversions(engine, term))
    }

    fn check_conversions(&self, engine: &Engine, text: &str) -> Result<(), Violation> {
        let failed =
            |why: &dyn fmt::Display| Violation(format!("the term {text} does not survive a round trip: {why}"));
        let term = engine.parse(text).and_then(|goal| goal.term()).map_err(|error| failed(&error))?;
        let convert = |term: &Term, from, to| {
            engine.machine.solvers.hub.convert(term.clone(), from, to).map_err(|fault| failed(&fault))
        };
        let neutral = convert(&term, self.domain, SEXP.into())?;
        let back = convert(&neutral, SEXP.into(), self.domain)?;
        let is_kept = term.variables().iter().all(|variable| back.variables().contains(variable));
        if is_kept && convert(&back, self.domain, SEXP.into())? == neutral {
            Ok(())
        } else {
            Err(failed(&format!("it came back as {back}")))
        }
    }
}

fn check_values(engine: &mut Engine, goals: &str, answer: &Answer) -> Result<(), Violation> {
    // A float in an example may only be near the value.
    let exact = answer.example().filter(|(_, value)| !value.subterms().any(|part| matches!(part, Term::Float(_))));
    let values: String =
        answer.bindings().chain(exact).map(|(name, value)| format!(", {name} = ({})", answer.write(value))).collect();
    let query = format!("{goals}{values}");
    match ask(engine, &query) {
        Ok(answers) if !answers.is_empty() => Ok(()),
        outcome => Err(Violation(format!("the solver refuses its own values: {query} gives {}", shown(&outcome)))),
    }
}
