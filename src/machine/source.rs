//! Loaded text, places in it, and what there is to say about them.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::Space;
use crate::calculus::Key;
use crate::syntax::{ReadTerm, SyntaxError};
use crate::term::Term;

/// A stretch of a loaded text.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Place {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Place {
    pub fn with(self, span: Range<usize>) -> Place {
        Place { file: self.file, start: span.start as u32, end: span.end as u32 }
    }

    pub fn to_term(place: Option<Place>) -> Term {
        Term::list(
            place.into_iter().flat_map(|place| [place.file, place.start, place.end]).map(|n| i64::from(n).into()),
        )
    }

    pub fn from_term(term: &Term) -> Option<Place> {
        let [file, start, end] = <[&Term; 3]>::try_from(term.as_list()?).ok()?.map(|n| Some(n.as_i64()? as u32));
        Some(Place { file: file?, start: start?, end: end? })
    }
}

/// A stretch of a source text.
#[derive(Clone)]
pub struct Location {
    file: Arc<File>,
    span: Range<usize>,
}

struct File {
    name: String,
    text: String,
}

impl Location {
    pub(crate) fn of_text(name: &str, text: &str) -> Location {
        Location { file: Arc::new(File { name: name.into(), text: text.into() }), span: 0..text.len() }
    }

    pub(crate) fn with(&self, span: Range<usize>) -> Location {
        Location { file: self.file.clone(), span }
    }
    /// The file's name as it was given, or a name for text that came from no file.
    pub fn file(&self) -> &str {
        &self.file.name
    }

    /// The whole text of the file.
    pub fn source(&self) -> &str {
        &self.file.text
    }

    /// The bytes of [`source`](Location::source) that are meant.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// The text that is meant.
    pub fn text(&self) -> &str {
        self.source().get(self.span()).unwrap_or_default()
    }

    fn before(&self) -> &str {
        self.source().get(..self.span.start).unwrap_or(self.source())
    }

    /// The line where it starts, from 1.
    pub fn line(&self) -> usize {
        1 + self.before().bytes().filter(|&byte| byte == b'\n').count()
    }

    /// The column where it starts, in characters from 1.
    pub fn column(&self) -> usize {
        1 + self.before().chars().rev().take_while(|&c| c != '\n').count()
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file(), self.line(), self.column())
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// How serious a [`Diagnostic`] is.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Severity {
    /// Something could not be loaded or run.
    Error,
    /// Something is probably a mistake.
    Warning,
}

/// A problem in a program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How serious it is.
    pub severity: Severity,
    /// What is wrong.
    pub message: String,
    /// Where, if it has a place.
    pub location: Option<Location>,
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(location) = &self.location {
            write!(f, "{location}: ")?;
        }
        write!(f, "{}: {}", if self.severity == Severity::Error { "error" } else { "warning" }, self.message)
    }
}

#[derive(Default)]
pub(crate) struct Sources {
    files: Vec<Option<Arc<File>>>,
    pub diagnostics: Vec<Diagnostic>,
    /// The queries of the files being loaded. One that could not be read is an error for later.
    pub queries: Vec<(Result<ReadTerm, SyntaxError>, Place)>,
    /// The first call of each predicate that was not defined at the time.
    pub calls: IndexMap<Key, Place>,
    /// Those that stood in an argument, with the predicate that they were passed to.
    pub passed: FxHashSet<(Key, Key)>,
    /// Whether some text [may need advice](super::may_need_advice), and the bodies in such texts that await it.
    pub needs_advice: bool,
    pub unadvised: Vec<(Term, Place)>,
    /// The declarations and equations that solvers have taken, each with the names and arities that it defines.
    pub declared: Vec<(Vec<Key>, Place)>,
    /// Whether part of the program being loaded was lost to an error.
    pub is_incomplete: bool,
    /// Whether `initialization/1` goals are left unrun.
    pub skips_initialization: bool,
    /// The files being loaded, outermost first.
    pub loading: Vec<PathBuf>,
    /// The space that a program's text is being loaded into.
    pub space: Option<Space>,
    /// The directive that is being followed.
    pub directive: Option<Place>,
    /// The names of the variables in the latest directive, by number.
    pub directive_variables: Vec<String>,
    /// The files that have been loaded, with the text that each had last.
    pub loaded: Vec<(PathBuf, u32)>,
    pub libraries: FxHashSet<&'static str>,
}

impl Sources {
    /// Keeps a text, and returns the place at its start.
    pub fn add(&mut self, name: &str, text: String) -> Place {
        self.files.push(Some(Arc::new(File { name: name.into(), text })));
        Place { file: self.files.len() as u32 - 1, start: 0, end: 0 }
    }

    /// Gives a place to a location that may come from another engine.
    pub fn adopt(&mut self, location: &Location) -> Place {
        self.files.push(Some(location.file.clone()));
        Place { file: self.files.len() as u32 - 1, start: 0, end: 0 }.with(location.span())
    }

    /// Lets go of a text that nothing points into any more.
    pub fn forget(&mut self, place: Place) {
        self.files[place.file as usize] = None;
        self.files.pop_if(|file| file.is_none());
    }

    pub fn locate(&self, place: Place) -> Option<Location> {
        let file = self.files.get(place.file as usize)?.clone()?;
        Some(Location { file, span: place.start as usize..place.end as usize })
    }

    pub fn report(&mut self, severity: Severity, place: Option<Place>, message: impl Into<String>) {
        let location = place.and_then(|place| self.locate(place));
        self.diagnostics.push(Diagnostic { severity, message: message.into(), location });
    }
}
