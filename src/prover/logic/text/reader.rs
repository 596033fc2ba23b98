//! Reads S-expressions from a stream, never waiting for more than the command at hand.

use std::io::{self, ErrorKind, Read};

use encoding_rs::{Decoder, UTF_8, UTF_16BE, UTF_16LE};

use super::{Position, Problem, Result, Sexp, Shape};

const MAX_NESTING: usize = 200_000;

pub(crate) struct Reader<R> {
    input: R,
    decoder: Option<Decoder>,
    buffer: String,
    offset: usize,
    has_ended: bool,
    is_malformed: bool,
    position: Position,
    /// The text of the command so far.
    taken: String,
    pub failure: Option<io::Error>,
}

impl<R: Read> Reader<R> {
    pub fn new(input: R) -> Reader<R> {
        let (decoder, buffer, offset, has_ended, is_malformed, taken, failure) = Default::default();
        let position = Position { line: 1, column: 1 };
        Reader { input, decoder, buffer, offset, has_ended, is_malformed, position, taken, failure }
    }

    fn refill(&mut self) {
        let mut bytes = vec![0; 1 << 16];
        let count = match self.input.read(&mut bytes) {
            Err(error) if error.kind() == ErrorKind::Interrupted => return,
            read => read.unwrap_or_else(|error| {
                self.failure = Some(error);
                0
            }),
        };
        let decoder = self.decoder.get_or_insert_with(|| match bytes[..count] {
            [1..=255, 0, ..] => UTF_16LE.new_decoder(),
            [0, 1..=255, ..] => UTF_16BE.new_decoder(),
            _ => UTF_8.new_decoder(),
        });
        (self.buffer, self.offset, self.has_ended) = (String::with_capacity(3 * count + 16), 0, count == 0);
        self.is_malformed |= decoder.decode_to_string(&bytes[..count], &mut self.buffer, self.has_ended).2;
    }

    fn peek(&mut self) -> Option<char> {
        while self.offset == self.buffer.len() && !self.has_ended {
            self.refill();
        }
        self.buffer[self.offset..].chars().next()
    }

    /// Takes the next character. CR and CRLF are returned as a line feed.
    fn advance(&mut self) -> Result<Option<char>> {
        let (Some(mut next), position) = (self.peek(), self.position) else { return Ok(None) };
        self.offset += next.len_utf8();
        if next == '\0' || next == char::REPLACEMENT_CHARACTER && self.is_malformed {
            (self.offset, self.has_ended) = (self.buffer.len(), true);
            return Err(Problem::at(
                position,
                "this is not valid UTF-8: the file is in another encoding; save it as UTF-8",
            ));
        }
        if next == '\r' {
            (next, self.offset) = ('\n', self.offset + usize::from(self.buffer[self.offset..].starts_with('\n')));
        }
        let Position { line, column } = position;
        self.position =
            if next == '\n' { Position { line: line + 1, column: 1 } } else { Position { line, column: column + 1 } };
        self.taken.push(next);
        Ok(Some(next))
    }

    fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> Result<String> {
        let mut text = String::new();
        while self.peek().is_some_and(&is_wanted) {
            text.extend(self.advance()?);
        }
        Ok(text)
    }

    fn delimited(&mut self, delimiter: char, start: Position) -> Result<String> {
        let mut text = String::new();
        loop {
            text += &self.take_while(|c| c != delimiter)?;
            self.advance()?.ok_or_else(|| Problem::at(start, format!("this {delimiter} is never closed")))?;
            if delimiter != '"' || self.peek() != Some('"') {
                return Ok(text);
            }
            text.extend(self.advance()?);
        }
    }

    /// The text of the last S-expression.
    pub fn take_text(&mut self) -> String {
        std::mem::take(&mut self.taken)
    }

    /// Whether the last problem was a stray `)` between commands, in which case no command was lost.
    pub fn met_stray_parenthesis(&self) -> bool {
        self.taken == ")"
    }

    /// The next S-expression. After a problem inside one, the rest of it is skipped.
    pub fn next(&mut self) -> Result<Option<Sexp>> {
        let (mut open, mut problem) = (Vec::<(Position, Vec<Sexp>)>::new(), None);
        loop {
            self.take_while(char::is_whitespace)?;
            if open.is_empty() {
                self.taken.clear();
            }
            let mut position = self.position;
            let shape = match self.advance()? {
                None if open.is_empty() => return Ok(None),
                None => return Err(problem.unwrap_or(Problem::at(open[0].0, "this ( is never closed"))),
                Some(start @ (';' | '#')) if start == ';' || position == (Position { line: 1, column: 1 }) => {
                    self.take_while(|c| c != '\n' && c != '\r')?;
                    continue;
                }
                Some('(') => {
                    if open.len() == MAX_NESTING {
                        problem.get_or_insert(Problem::limit(
                            position,
                            format!("parentheses nest more than {MAX_NESTING} deep"),
                        ));
                    }
                    open.push((position, Vec::new()));
                    continue;
                }
                Some(')') => {
                    let items;
                    (position, items) = open.pop().ok_or(Problem::at(position, "this ) closes nothing"))?;
                    Shape::List(items)
                }
                Some('"') => Shape::Text(self.delimited('"', position)?),
                Some('|') => Shape::Quoted(self.delimited('|', position)?),
                Some(first) => {
                    let word = format!("{first}{}", self.take_while(|c| !c.is_whitespace() && !"()\";|".contains(c))?);
                    if word.contains(['“', '”', '‘', '’']) {
                        problem.get_or_insert(Problem::at(position, "this is a curly quote; use a straight \""));
                    }
                    Shape::Word(word)
                }
            };
            let sexp = Sexp { shape, position };
            match open.last_mut() {
                Some(outer) => outer.1.push(sexp),
                None => return problem.map_or(Ok(Some(sexp)), Err),
            }
        }
    }
}
