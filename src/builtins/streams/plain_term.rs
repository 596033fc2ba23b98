//! A shortcut for the terms that fill data files: those with no operator, escape or comment are built straight on the
//! heap. At anything else it gives up, and the full reader takes the text.

use smallvec::SmallVec;

use crate::builtins::arguments::Form;
use crate::machine::Machine;
use crate::syntax::Quotes;
use crate::term::{Cell, Heap};

const MAX_DEPTH: usize = 32;
/// Variables are found by a linear search.
const MAX_VARIABLES: usize = 32;

struct Scanner<'t, 'm> {
    m: &'m mut Machine,
    rest: &'t str,
    variables: SmallVec<[(&'t str, Cell); 8]>,
}

/// The term of a text that ends in its full stop, if it is plain.
pub(super) fn plain_term(m: &mut Machine, text: &str) -> Option<Cell> {
    let mut scanner = Scanner { m, rest: text, variables: SmallVec::new() };
    scanner.term(0).filter(|_| scanner.rest == ".")
}

impl<'t> Scanner<'t, '_> {
    fn heap(&mut self) -> &mut Heap {
        &mut self.m.heap
    }

    fn take_while(&mut self, is_wanted: impl Fn(u8) -> bool) -> &'t str {
        let length = self.rest.bytes().position(|byte| !is_wanted(byte)).unwrap_or(self.rest.len());
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    fn eat(&mut self, c: char) -> bool {
        self.rest.strip_prefix(c).map(|rest| self.rest = rest).is_some()
    }

    fn word(&mut self) -> &'t str {
        self.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
    }

    fn quoted(&mut self, mark: u8) -> Option<&'t str> {
        self.rest = &self.rest[1..];
        let text = self.take_while(|byte| byte != mark && !matches!(byte, b'\\' | b'\n' | b'\r'));
        self.eat(mark.into()).then_some(text)
    }

    /// Reads a term and the blanks around it. The caller checks that a bracket, a comma or the end follows.
    fn term(&mut self, depth: usize) -> Option<Cell> {
        self.rest = self.rest.trim_ascii_start();
        let term = match *self.rest.as_bytes().first().filter(|_| depth < MAX_DEPTH)? {
            first @ (b'a'..=b'z' | b'\'') => {
                let name = if first == b'\'' { self.quoted(first)? } else { self.word() };
                let name = self.m.make_text(name, Form::Atom).ok()?;
                if self.eat('(') {
                    let args = self.items(depth).filter(|_| self.eat(')'))?;
                    self.heap().compound(name.name(), &args)
                } else {
                    name
                }
            }
            b'A'..=b'Z' | b'_' => self.variable()?,
            b'0'..=b'9' | b'-' => self.number()?,
            b'"' if self.m.syntax.quotes == Quotes::String => self.quoted(b'"').map(|text| self.heap().string(text))?,
            b'[' => self.list(depth)?,
            _ => return None,
        };
        self.rest = self.rest.trim_ascii_start();
        Some(term)
    }

    fn items(&mut self, depth: usize) -> Option<SmallVec<[Cell; 8]>> {
        let mut items = SmallVec::new();
        while items.is_empty() || self.eat(',') {
            items.push(self.term(depth + 1)?);
        }
        Some(items)
    }

    fn list(&mut self, depth: usize) -> Option<Cell> {
        self.eat('[');
        if self.eat(']') {
            return Some(Cell::NIL);
        }
        let items = self.items(depth)?;
        let tail = if self.eat('|') { self.term(depth + 1)? } else { Cell::NIL };
        self.eat(']').then(|| self.heap().list_with_tail(&items, tail))
    }

    fn variable(&mut self) -> Option<Cell> {
        let name = self.word();
        if let Some(known) = self.variables.iter().find(|known| known.0 == name && name != "_") {
            return Some(known.1);
        }
        let fresh = self.heap().fresh();
        self.variables.push((name, fresh));
        (self.variables.len() <= MAX_VARIABLES).then_some(fresh)
    }

    fn number(&mut self) -> Option<Cell> {
        let start = self.rest;
        self.eat('-');
        let has_digits = !self.take_while(|byte| byte.is_ascii_digit()).is_empty();
        let is_float = has_digits && matches!(self.rest.as_bytes(), [b'.', b'0'..=b'9', ..]) && self.eat('.');
        self.take_while(|byte| byte.is_ascii_digit());
        let numeral = &start[..start.len() - self.rest.len()];
        if !is_float {
            return Cell::try_small(numeral.parse().ok()?);
        }
        numeral.parse().ok().filter(|float: &f64| float.is_finite()).map(|float| self.heap().float(float))
    }
}
