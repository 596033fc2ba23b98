//! S-expressions, each with its place in the text.

use super::{Result, quoted};
use crate::prover::logic::Refusal;
use crate::term::deeper;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Position {
    pub line: usize,
    pub column: usize,
}

pub(crate) enum Shape {
    /// A symbol, a keyword or a number.
    Word(String),
    /// A symbol between bars.
    Quoted(String),
    Text(String),
    List(Vec<Sexp>),
}

pub(crate) struct Sexp {
    pub shape: Shape,
    pub position: Position,
}

/// What is wrong with a text, and where.
pub(crate) struct Problem {
    pub message: String,
    pub position: Position,
    /// Whether the command may be valid, but is too large.
    pub is_limit: bool,
}

impl Problem {
    pub fn at(position: Position, message: impl Into<String>) -> Problem {
        Problem { message: message.into(), position, is_limit: false }
    }

    pub fn limit(position: Position, message: impl Into<String>) -> Problem {
        Problem { is_limit: true, ..Problem::at(position, message) }
    }
}

impl Sexp {
    pub fn word(&self) -> Option<&str> {
        if let Shape::Word(word) = &self.shape { Some(word) } else { None }
    }

    pub fn symbol(&self) -> Result<&str> {
        match &self.shape {
            Shape::Word(word) if !word.starts_with(|c: char| c.is_ascii_digit() || c == ':' || c == '#') => Ok(word),
            Shape::Quoted(name) => Ok(name),
            _ => Err(self.problem("expected a symbol")),
        }
    }

    pub fn numeral(&self) -> Result<u32> {
        let digits = self.word().filter(|word| word.bytes().all(|byte| byte.is_ascii_digit()));
        let digits = digits.ok_or_else(|| self.problem("expected a numeral"))?;
        digits.parse().map_err(|_| self.problem("this numeral is too large here"))
    }

    pub fn list(&self) -> Result<&[Sexp]> {
        if let Shape::List(items) = &self.shape {
            Ok(items)
        } else {
            Err(self.problem("expected a list in parentheses"))
        }
    }

    /// Takes the items out of a list. Anything else has none.
    pub fn take_items(&mut self) -> Vec<Sexp> {
        if let Shape::List(items) = &mut self.shape { std::mem::take(items) } else { Vec::new() }
    }

    /// The word that a list starts with, and the rest.
    pub fn form(&self) -> Option<(&str, &[Sexp])> {
        let Shape::List(items) = &self.shape else { return None };
        items.split_first().and_then(|(head, rest)| Some((head.word()?, rest)))
    }

    /// What follows a keyword.
    pub fn attribute<'a>(attributes: &'a [Sexp], keyword: &str) -> Option<&'a Sexp> {
        attributes.windows(2).find(|pair| pair[0].word() == Some(keyword)).map(|pair| &pair[1])
    }

    pub fn problem(&self, message: impl Into<String>) -> Problem {
        Problem::at(self.position, message)
    }

    pub fn refused(&self, refusal: Refusal) -> Problem {
        match refusal {
            Refusal::Invalid(message) => self.problem(message),
            Refusal::Limit(message) => Problem::limit(self.position, message),
        }
    }

    /// This and all inside it, in the order they are written.
    pub fn parts(&self) -> impl Iterator<Item = &Sexp> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let part = pending.pop()?;
            if let Shape::List(items) = &part.shape {
                pending.extend(items.iter().rev());
            }
            Some(part)
        })
    }

    pub fn symbols(&self) -> impl Iterator<Item = &str> {
        self.parts().filter_map(|part| match &part.shape {
            Shape::Word(name) | Shape::Quoted(name) => Some(name.as_str()),
            Shape::List(_) | Shape::Text(_) => None,
        })
    }
}

impl std::fmt::Display for Sexp {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match &self.shape {
            Shape::Word(word) => f.write_str(word),
            Shape::Quoted(name) => write!(f, "|{name}|"),
            Shape::Text(text) => f.write_str(&quoted(text)),
            Shape::List(items) => {
                write!(f, "({})", items.iter().map(|item| deeper(|| item.to_string())).collect::<Vec<_>>().join(" "))
            }
        }
    }
}

impl Drop for Sexp {
    fn drop(&mut self) {
        let Shape::List(items) = &mut self.shape else { return };
        while let Some(mut item) = items.pop() {
            if let Shape::List(inner) = &mut item.shape {
                items.append(inner);
            }
        }
    }
}
