//! A goal that is ready to be asked.

use rustc_hash::FxHashMap;

use super::Error;
use crate::machine::{Diagnostic, Location, Place, Severity, Sources};
use crate::syntax::{ReadTerm, Syntax, SyntaxError, first_end, is_complete, read_term};
use crate::term::{Patience, Term, Var};

/// A query, with the names of its variables.
///
/// ```
/// use consort::{Engine, Term};
///
/// let mut engine = Engine::new();
/// let goal = engine.parse("atom_length(Text, Length)")?.bind("Text", "it's \"quoted\"");
/// let answer = engine.solve(&goal).next().unwrap()?;
/// assert_eq!(answer.get("Length").and_then(Term::as_i64), Some(13));
/// # Ok::<(), consort::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Goal {
    term: Result<Term, Diagnostic>,
    pub(super) names: Vec<(String, Var)>,
    location: Option<Location>,
}

impl Goal {
    /// A goal made from a term. Answers show the variables that are named here.
    pub fn new<'n>(term: Term, names: impl IntoIterator<Item = (&'n str, Var)>) -> Goal {
        let mut goal = Goal {
            term: Ok(term),
            names: names.into_iter().map(|(name, var)| (name.into(), var)).collect(),
            location: None,
        };
        let mut numbers = FxHashMap::default();
        let mut renumbered = |variable: Var| {
            let next = Var::new(numbers.len());
            *numbers.entry(variable).or_insert(next)
        };
        goal.names.iter_mut().for_each(|named| named.1 = renumbered(named.1));
        goal.term = goal.term.map(|term| term.substitute(|variable| Some(renumbered(variable).into())));
        goal
    }

    /// A directive's goal, which shows no variables.
    pub(super) fn at(term: Term, location: Option<Location>) -> Goal {
        Goal { location, ..Goal::new(term, []) }
    }

    /// Whether a text ends in a full stop, so that a prompt need not wait for more.
    pub fn is_complete(text: &str) -> bool {
        is_complete(text)
    }

    /// Splits a text after its first full stop, for a prompt that takes several goals at once.
    pub fn split_first(text: &str) -> Option<(&str, &str)> {
        first_end(text).map(|end| text.split_at(end))
    }

    fn read(read: Result<ReadTerm, SyntaxError>, whole: Location) -> Goal {
        let read = match read {
            Ok(read) => read,
            Err(SyntaxError { message, span }) => {
                let (message, location) = (format!("syntax error: {message}"), Some(whole.with(span)));
                let term = Err(Diagnostic { severity: Severity::Error, message, location });
                return Goal { term, names: Vec::new(), location: Some(whole) };
            }
        };
        let names = read.named_variables(whole.source()).into_iter().map(|(name, var)| (name.into(), var)).collect();
        let term = if let Some(("?-", [goal])) = read.term.parts() { goal } else { &read.term };
        Goal { term: Ok(term.clone()), names, location: Some(whole.with(read.span)) }
    }

    pub(super) fn from_file(read: Result<ReadTerm, SyntaxError>, place: Place, sources: &Sources) -> Goal {
        Goal::read(read, sources.locate(place).expect("the file is loaded"))
    }

    pub(super) fn parse(text: &str, syntax: &Syntax) -> Result<Goal, Error> {
        let goal = Goal::read(read_term(text, syntax, Patience::default()), Location::of_text("query", text));
        goal.term().map(|_| goal)
    }

    /// Puts a value in place of a variable. The value's own variables are distinct from the goal's.
    #[must_use]
    pub fn bind(self, name: &str, value: impl Into<Term>) -> Goal {
        self.bind_all([(name, value.into())])
    }

    /// Like [`bind`](Goal::bind), for several values, which may have variables in common.
    #[must_use]
    pub fn bind_all<'n>(mut self, values: impl IntoIterator<Item = (&'n str, Term)>) -> Goal {
        let Ok(term) = &mut self.term else { return self };
        let limit = self.names.iter().map(|named| named.1.index() + 1).fold(term.variable_limit(), usize::max);
        let (mut numbers, mut bound) = (FxHashMap::<Var, Var>::default(), FxHashMap::<Var, Term>::default());
        for (name, value) in values {
            let Some(position) = self.names.iter().position(|named| named.0 == name) else { continue };
            let value = value.substitute(|inner| {
                let next = Var::new(limit + numbers.len());
                Some((*numbers.entry(inner).or_insert(next)).into())
            });
            bound.insert(self.names.remove(position).1, value);
        }
        *term = term.substitute(|variable| bound.get(&variable).cloned());
        self
    }

    /// The names of its variables that have not been given a value, in the order they first appear.
    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(|named| named.0.as_str())
    }

    /// The goal as it was written, without `?-` and the full stop. Empty if it was made from a term.
    pub fn text(&self) -> &str {
        self.location.as_ref().map_or("", |location| location.text().trim_start_matches("?-").trim())
    }

    /// Where it was written.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }

    /// The error that asking it will give, if it is a file's query that could not be read.
    pub fn syntax_error(&self) -> Option<&Diagnostic> {
        self.term.as_ref().err()
    }

    pub(super) fn term(&self) -> Result<Term, Error> {
        self.term.clone().map_err(|diagnostic| Error::Source(vec![diagnostic]))
    }
}
