//! A stream that is read: a buffer of bytes, decoded one character at a time.

use std::io::{IsTerminal, Seek, SeekFrom};

use super::encoding::Decoded;
use super::{Details, Encoding, Source};
use crate::solver::Interrupt;
use crate::term::{Fault, Result};

/// What a read does once the end has been read.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum PastEnd {
    GiveEnd,
    Error,
    TryAgain,
}

pub(crate) struct Input {
    pub details: Details,
    pub source: Source,
    pub past_end: PastEnd,
    pub is_past_end: bool,
    /// The most bytes that one line, term or other text may take.
    pub limit: usize,
    buffer: Vec<u8>,
    /// Where the unread part of the buffer starts.
    start: usize,
    /// Whether the source has ended. A terminal would wait if it were asked again.
    is_drained: bool,
    interrupt: Interrupt,
}

impl Input {
    pub fn new(details: Details, source: Source, buffer: Vec<u8>, interrupt: &Interrupt) -> Input {
        let (past_end, interrupt) = (PastEnd::GiveEnd, interrupt.clone());
        Input {
            details,
            source,
            past_end,
            is_past_end: false,
            limit: usize::MAX,
            buffer,
            start: 0,
            is_drained: false,
            interrupt,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Input>() + self.buffer.capacity()
    }

    /// Follows the stream's `eof_action`, before a read.
    #[inline]
    pub fn begin_read(&mut self) -> Result<()> {
        match self.past_end {
            _ if !self.is_past_end => {}
            PastEnd::GiveEnd => {}
            PastEnd::Error => return Err(Fault::permission("input", "past_end_of_stream", self.details.id.to_term())),
            PastEnd::TryAgain => (self.is_past_end, self.is_drained) = (false, false),
        }
        Ok(())
    }

    /// Gets more bytes, and says whether there were any.
    fn fill(&mut self) -> Result<bool> {
        if self.is_drained || matches!(self.source, Source::Memory) {
            return Ok(false);
        }
        self.buffer.drain(..std::mem::take(&mut self.start));
        let kept = self.buffer.len();
        if kept > self.limit {
            return Err(Fault::resource("memory"));
        }
        self.source.read(&mut self.buffer, &self.interrupt)?.map_err(|error| self.details.io_error("read", &error))?;
        self.is_drained = self.buffer.len() == kept;
        Ok(!self.is_drained)
    }

    /// The next bytes, which stay unread. There are fewer only at the end.
    pub fn peek_bytes(&mut self, count: usize) -> Result<&[u8]> {
        while self.buffer.len() - self.start < count && self.fill()? {}
        let unread = &self.buffer[self.start..];
        Ok(&unread[..count.min(unread.len())])
    }

    /// Whether the end is known to come next, without waiting to find out.
    pub fn is_known_to_be_at_end(&mut self) -> bool {
        let may_wait = !self.can_seek() && !self.is_drained;
        !may_wait && self.peek_bytes(1).is_ok_and(<[u8]>::is_empty)
    }

    pub fn next_byte(&mut self) -> Result<Option<u8>> {
        let byte = self.peek_bytes(1)?.first().copied();
        self.pass(byte.map(|byte| (byte.into(), 1)));
        Ok(byte)
    }

    /// The character that starts this many bytes ahead, and its length.
    #[inline(always)]
    fn char_at(&mut self, offset: usize) -> Result<Option<(char, usize)>> {
        match self.buffer.get(self.start + offset) {
            Some(&byte) if byte.is_ascii() && !self.details.encoding.is_utf16() => Ok(Some((byte.into(), 1))),
            _ => self.decode_at(offset),
        }
    }

    #[inline(never)]
    fn decode_at(&mut self, offset: usize) -> Result<Option<(char, usize)>> {
        loop {
            match self.details.encoding.decode(&self.buffer[self.start + offset..]) {
                Decoded::Char(c, length) => return Ok(Some((c, length))),
                Decoded::Incomplete if self.fill()? => {}
                Decoded::Incomplete if self.start + offset == self.buffer.len() => return Ok(None),
                // Looking further ahead stops here, and the error comes when this byte is next.
                _ if offset > 0 => return Ok(None),
                _ => break,
            }
        }
        let name = if self.details.encoding.is_utf16() { "UTF-16" } else { "UTF-8" };
        let message = format!(
            "this is not valid {name}; save the file as UTF-8, or give its encoding, such as encoding(windows_1252)"
        );
        let fault = self.details.syntax_error(self.details.position, message);
        // A program that catches the error gets on.
        self.pass(Some((char::REPLACEMENT_CHARACTER, 1)));
        Err(fault)
    }

    #[inline(always)]
    fn pass(&mut self, found: Option<(char, usize)>) {
        let Some((c, length)) = found else { return self.is_past_end = true };
        self.start += length;
        self.details.position.advance(c, length);
    }

    #[inline(always)]
    pub fn peek(&mut self) -> Result<Option<char>> {
        Ok(self.char_at(0)?.map(|found| found.0))
    }

    /// Up to this many characters, which stay unread.
    pub fn peek_text(&mut self, count: usize) -> Result<String> {
        let (mut text, mut offset) = (String::new(), 0);
        for _ in 0..count {
            let Some((c, length)) = self.char_at(offset)? else { break };
            text.push(c);
            offset += length;
        }
        Ok(text)
    }

    #[inline(always)]
    pub fn next(&mut self) -> Result<Option<char>> {
        let found = self.char_at(0)?;
        self.pass(found);
        Ok(found.map(|found| found.0))
    }

    /// Reads a character and appends it to a text.
    #[inline(always)]
    pub fn take(&mut self, text: &mut String) -> Result<Option<char>> {
        let Some(c) = self.next()? else { return Ok(None) };
        text.push(c);
        if text.len() > self.limit { Err(Fault::resource("memory")) } else { Ok(Some(c)) }
    }

    #[inline(always)]
    pub fn take_while(&mut self, text: &mut String, is_wanted: impl Fn(char) -> bool) -> Result<()> {
        while self.peek()?.is_some_and(&is_wanted) {
            self.take(text)?;
            if self.details.encoding.is_utf16() {
                continue;
            }
            // A run of ASCII within a line is taken in one step.
            let unread = &self.buffer[self.start..];
            let is_plain = |byte: u8| byte.is_ascii() && byte != b'\n' && is_wanted(byte.into());
            let length = unread.iter().position(|&byte| !is_plain(byte)).unwrap_or(unread.len());
            text.push_str(str::from_utf8(&unread[..length]).unwrap_or_default());
            let position = &mut self.details.position;
            for count in [&mut self.start, &mut position.chars, &mut position.column, &mut position.bytes] {
                *count += length;
            }
        }
        Ok(())
    }

    pub fn skip_while(&mut self, is_skipped: impl Fn(char) -> bool) -> Result<()> {
        while self.peek()?.is_some_and(&is_skipped) {
            self.next()?;
        }
        Ok(())
    }

    /// Skips a byte-order mark, and takes the encoding from it.
    pub fn read_bom(&mut self) -> Result<()> {
        if let Some((encoding, length)) = Encoding::marked(self.peek_bytes(3)?) {
            (self.details.encoding, self.details.has_bom) = (encoding, true);
            self.start += length;
            self.details.position.bytes += length;
        }
        Ok(())
    }

    pub fn can_seek(&self) -> bool {
        match &self.source {
            Source::Memory => true,
            Source::File(file) => file.metadata().is_ok_and(|about| about.is_file()),
            Source::Standard(_) => false,
        }
    }

    /// Moves to a byte counted from the start or the end, and returns its offset.
    pub(super) fn seek(&mut self, target: SeekFrom) -> std::io::Result<u64> {
        let offset = match &mut self.source {
            Source::File(file) => file.seek(target).inspect(|_| self.buffer.clear())?,
            Source::Memory => std::io::Cursor::new(&self.buffer).seek(target)?,
            Source::Standard(_) => return Err(std::io::ErrorKind::NotSeekable.into()),
        };
        (self.start, self.is_past_end, self.is_drained) = (self.buffer.len().min(offset as usize), false, false);
        Ok(offset)
    }

    /// Leaves the unread part of standard input for other readers.
    pub(super) fn give_back(&mut self) {
        if let Source::Standard(input) = &mut self.source {
            let left = input.give_back(self.buffer.len() - self.start);
            self.buffer.truncate(self.buffer.len() - left);
            // The line break that sent a terminal's line is not meant for the next query.
            if self.buffer[self.start..] == *b"\n" && std::io::stdin().is_terminal() {
                self.pass(Some(('\n', 1)));
            }
        }
    }
}
