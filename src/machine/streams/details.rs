//! What input and output streams have in common: a name, an encoding and a position.

use std::io;

use super::{Encoding, StreamId};
use crate::term::{Fault, Term, Var};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Mode {
    Read,
    Write,
    Append,
    Update,
}

/// How much of a stream has been read or written.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    pub chars: usize,
    /// From 1.
    pub line: usize,
    /// From 0.
    pub column: usize,
    pub bytes: usize,
}

impl Position {
    pub const START: Position = Position { chars: 0, line: 1, column: 0, bytes: 0 };

    /// Moves over a character that takes this many bytes.
    #[inline(always)]
    pub fn advance(&mut self, c: char, bytes: usize) {
        (self.chars, self.bytes) = (self.chars + 1, self.bytes + bytes);
        (self.line, self.column) = if c == '\n' { (self.line + 1, 0) } else { (self.line, self.column + 1) };
    }

    /// The position after a text in UTF-8.
    #[inline]
    pub fn after(mut self, text: &str) -> Position {
        for byte in text.bytes() {
            let starts_char = usize::from(byte & 0xc0 != 0x80);
            self.chars += starts_char;
            self.line += usize::from(byte == b'\n');
            self.column = if byte == b'\n' { 0 } else { self.column + starts_char };
        }
        Position { bytes: self.bytes + text.len(), ..self }
    }

    pub fn to_term(self) -> Term {
        Term::compound("$stream_position", [self.chars, self.line, self.column, self.bytes].map(|n| (n as i64).into()))
    }

    pub fn from_term(term: &Term) -> Option<Position> {
        let ("$stream_position", [chars, line, column, bytes]) = term.parts()? else { return None };
        let [chars, line, column, bytes] = [chars, line, column, bytes].map(|n| usize::try_from(n.as_i64()?).ok());
        Some(Position { chars: chars?, line: line?, column: column?, bytes: bytes? })
    }
}

pub(crate) struct Details {
    pub id: StreamId,
    /// As the program gave it.
    pub file: Option<String>,
    pub mode: Mode,
    pub encoding: Encoding,
    pub is_binary: bool,
    pub has_bom: bool,
    pub position: Position,
}

impl Details {
    pub fn new(id: StreamId, mode: Mode, file: Option<String>) -> Details {
        let (encoding, position) = (Encoding::Utf8, Position::START);
        Details { id, file, mode, encoding, is_binary: false, has_bom: false, position }
    }

    /// What stands for the stream in a message.
    fn name(&self) -> Term {
        self.file.as_deref().or(self.id.standard_name()).map_or_else(|| self.id.to_term(), Term::atom)
    }

    /// An error in the stream's data, with the file and line where it is.
    pub fn error_at(&self, position: Position, formal: Term) -> Fault {
        let [line, column, chars] = [position.line, position.column, position.chars].map(|n| (n as i64).into());
        let place =
            Term::compound(if self.file.is_some() { "file" } else { "stream" }, [self.name(), line, column, chars]);
        Fault::throw(Term::compound("error", [formal, place]))
    }

    pub fn syntax_error(&self, position: Position, message: impl Into<String>) -> Fault {
        self.error_at(position, Term::compound("syntax_error", [message.into().into()]))
    }

    pub(super) fn io_error(&self, action: &str, error: &io::Error) -> Fault {
        with_cause(Term::compound("io_error", [Term::atom(action), self.name()]), &error.to_string())
    }
}

/// Throws `error(Formal, context(_, Cause))`.
pub(crate) fn with_cause(formal: Term, cause: &str) -> Fault {
    let cause = cause.split(" (os error").next().unwrap_or(cause);
    Fault::throw(Term::compound("error", [formal, Term::compound("context", [Var::new(0).into(), Term::atom(cause)])]))
}
