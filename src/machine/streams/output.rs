//! A stream that is written.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};

use super::{Details, Encoding};
use crate::term::{Fault, Reason, Result, Term};

pub(crate) enum Sink {
    /// The text gathers in the stream.
    Memory,
    Nowhere,
    /// The embedder's.
    Writer(Box<dyn Write>),
    File(BufWriter<File>),
}

pub(crate) struct Output {
    pub details: Details,
    pub sink: Sink,
    pub text: String,
    pub flushes_each_write: bool,
}

impl Output {
    pub fn new(details: Details, sink: Sink) -> Output {
        Output { details, sink, text: String::new(), flushes_each_write: false }
    }

    pub fn write(&mut self, text: &str) -> Result<()> {
        let mut position = self.details.position.after(text);
        if matches!(self.sink, Sink::Memory) {
            self.text.push_str(text);
        } else if self.details.encoding == Encoding::Utf8 {
            self.send(text.as_bytes())?;
        } else {
            let unfit = || Fault::error(Term::compound("representation_error", [Term::atom("encoding")]));
            let bytes = self.details.encoding.encode(text).ok_or_else(unfit)?;
            position.bytes = self.details.position.bytes + bytes.len();
            self.send(&bytes)?;
        }
        self.details.position = position;
        Ok(())
    }

    pub fn write_byte(&mut self, byte: u8) -> Result<()> {
        self.details.position.advance(byte.into(), 1);
        if matches!(self.sink, Sink::Memory) {
            self.text.push(byte.into());
        }
        self.send(&[byte])
    }

    #[inline]
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        let outcome = match &mut self.sink {
            Sink::Memory | Sink::Nowhere => Ok(()),
            Sink::Writer(writer) => writer.write_all(bytes),
            Sink::File(file) => file.write_all(bytes),
        };
        outcome.map_err(|error| self.fault(&error))?;
        if self.flushes_each_write { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<()> {
        let outcome = match &mut self.sink {
            Sink::Memory | Sink::Nowhere => Ok(()),
            Sink::Writer(writer) => writer.flush(),
            Sink::File(file) => file.flush(),
        };
        outcome.map_err(|error| self.fault(&error))
    }

    fn fault(&self, error: &io::Error) -> Fault {
        match (error.kind(), &self.sink) {
            // Nobody is listening any more, which is no mistake of the program's.
            (io::ErrorKind::BrokenPipe, Sink::Writer(_)) => Reason::Halted(0).into(),
            _ => self.details.io_error("write", error),
        }
    }

    pub(super) fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        if let Sink::File(file) = &mut self.sink { file.seek(target) } else { Err(io::ErrorKind::NotSeekable.into()) }
    }
}
