//! Reading terms from a stream.

use super::clause_text::read_clause_text;
use super::optional_stream;
use super::plain_term::plain_term;
use crate::builtins::flags::QUOTES;
use crate::builtins::option_list::OptionList;
use crate::builtins::{Builtin, native};
use crate::machine::Machine;
use crate::machine::streams::{Input, Position};
use crate::syntax::{ReadTerm, Reader};
use crate::term::{Atom, Cell, Result, Term, Var};

pub(in crate::builtins) const BUILTINS: &[Builtin] = &[
    native("read(Stream, Term)", "Reads a term and its full stop, or `end_of_file`.", read),
    native("read(Term)", "", read),
    native(
        "read_term(Stream, Term, Options)",
        "Like read/2. Options are `variable_names(Bindings)`, `variables(List)`, `singletons(Bindings)`, \
         `term_position(P)`, `double_quotes(Form)` and `syntax_errors(Action)`.",
        read_term,
    ),
    native("read_term(Term, Options)", "", read_term),
];

#[derive(Clone, Copy, PartialEq)]
enum OnError {
    Throw,
    Fail,
    ReadNext,
}

const ON_ERROR: &[(&str, OnError)] =
    &[("error", OnError::Throw), ("fail", OnError::Fail), ("quiet", OnError::Fail), ("dec10", OnError::ReadNext)];

/// A term, with the text that it was read from and where that starts.
struct Found {
    read: ReadTerm,
    text: String,
    start: Position,
}

/// The full reader's result keeps what the options may ask about.
enum Read {
    Plain(Cell),
    Full(Found),
    /// There is a syntax error, and that is to fail.
    Nothing,
}

fn read(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let (stream, [term]) = optional_stream(args);
    match m.reading(stream, |m, input| next_term(m, input, OnError::Throw, false))? {
        Read::Plain(plain) => m.unify(term, plain),
        Read::Full(found) => m.unify_term(term, &found.read.term),
        Read::Nothing => Ok(false),
    }
}

fn read_term(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let (stream, [term, options]) = optional_stream(args);
    let options = OptionList::read(m, Some(&options))?;
    let on_error = options.choice(m, "syntax_errors", ON_ERROR)?.unwrap_or(OnError::Throw);
    let quotes = options.choice(m, "double_quotes", QUOTES)?.unwrap_or(m.syntax.quotes);
    let usual_quotes = std::mem::replace(&mut m.syntax.quotes, quotes);
    let reports = REPORTS.iter().any(|report| options.get(report.0).is_some());
    let found = m.reading(stream, |m, input| next_term(m, input, on_error, reports));
    m.syntax.quotes = usual_quotes;
    let found = match found? {
        Read::Plain(plain) => return m.unify(term, plain),
        Read::Full(found) => found,
        Read::Nothing => return Ok(false),
    };
    // All are built as one term, so that they share their variables.
    let (mut wanted, mut values) = (vec![term], vec![found.read.term.clone()]);
    for (name, value) in REPORTS {
        if let Some(cell) = options.get(name) {
            wanted.push(cell);
            values.push(value(&found));
        }
    }
    let wanted = m.heap.list(&wanted);
    m.unify_term(wanted, &Term::list(values))
}

type Report = fn(&Found) -> Term;

/// The options that tell something about the term.
const REPORTS: [(&str, Report); 5] = [
    ("variable_names", |found| bindings(found, |_, _| true)),
    ("variables", |found| Term::list(found.read.term.variables().into_iter().map(Term::Var))),
    ("singletons", |found| {
        let mut counts = vec![0; found.read.variables.len()];
        found.read.term.subterms().filter_map(Term::as_var).for_each(|variable| counts[variable.index()] += 1);
        bindings(found, |name, variable| counts[variable.index()] == 1 && !name.starts_with("__"))
    }),
    ("term_position", |found| found.start.after(&found.text[..found.read.span.start]).to_term()),
    ("comments", |_| Term::nil()),
];

fn bindings(found: &Found, is_wanted: impl Fn(&str, Var) -> bool) -> Term {
    let named = found.read.named_variables(&found.text).into_iter().filter(|&(name, var)| is_wanted(name, var));
    Term::list(named.map(|(name, variable)| Term::compound(Atom::EQUAL, [Term::atom(name), variable.into()])))
}

fn next_term(m: &mut Machine, input: &mut Input, on_error: OnError, reports: bool) -> Result<Read> {
    /// Roughly what a byte of text can become, as tokens and then as a tree.
    const EXPANSION: usize = 16;
    loop {
        let (start, text) = (input.details.position, read_clause_text(input)?);
        m.ensure_room(text.len() * EXPANSION)?;
        if !reports && let Some(plain) = plain_term(m, &text) {
            return Ok(Read::Plain(plain));
        }
        let end = || ReadTerm { term: Atom::END_OF_FILE.into(), variables: Vec::new(), span: text.len()..text.len() };
        let outcome = Reader::new(&text, m.patience.clone()).next(&m.syntax).unwrap_or_else(|| Ok(end()));
        // A number that was given up on is no mistake in the text.
        m.interrupt.check()?;
        match (outcome, on_error) {
            (Ok(read), _) => return Ok(Read::Full(Found { read, text, start })),
            (Err(error), OnError::Throw) => {
                let before = &text[..text.floor_char_boundary(error.span.start)];
                return Err(input.details.syntax_error(start.after(before), error.message));
            }
            (Err(_), OnError::Fail) => return Ok(Read::Nothing),
            (Err(_), OnError::ReadNext) => {}
        }
    }
}
