//! The open streams, their aliases, and which of them are current.

mod details;
mod encoding;
mod input;
mod output;
mod source;

use std::cell::{RefCell, RefMut};
use std::io::SeekFrom;
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub(crate) use self::details::{Details, Mode, Position, with_cause};
pub(crate) use self::encoding::Encoding;
pub(crate) use self::input::{Input, PastEnd};
pub(crate) use self::output::{Output, Sink};
pub(crate) use self::source::Source;
use self::source::StandardInput;
use crate::solver::Interrupt;
use crate::term::{Atom, Fault, Result, Term};

/// A built-in holds its stream while it builds terms on the machine that owns it.
pub(crate) type Shared<T> = Rc<RefCell<T>>;

/// A stream's number, which is never used again. A program sees it as `'$stream'(Number)`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct StreamId(pub usize);

const STANDARD_NAMES: [&str; 3] = ["user_input", "user_output", "user_error"];

impl StreamId {
    pub const INPUT: StreamId = StreamId(0);
    pub const OUTPUT: StreamId = StreamId(1);
    pub const ERROR: StreamId = StreamId(2);

    pub fn standard_name(self) -> Option<&'static str> {
        STANDARD_NAMES.get(self.0).copied()
    }

    pub fn to_term(self) -> Term {
        Term::compound(Atom::STREAM, [(self.0 as i64).into()])
    }
}

#[derive(Clone)]
pub(crate) enum Stream {
    Input(Shared<Input>),
    Output(Shared<Output>),
}

impl From<Input> for Stream {
    fn from(input: Input) -> Stream {
        Stream::Input(Rc::new(input.into()))
    }
}

impl From<Output> for Stream {
    fn from(output: Output) -> Stream {
        Stream::Output(Rc::new(output.into()))
    }
}

impl Stream {
    pub fn details(&self) -> RefMut<'_, Details> {
        match self {
            Stream::Input(input) => RefMut::map(input.borrow_mut(), |input| &mut input.details),
            Stream::Output(output) => RefMut::map(output.borrow_mut(), |output| &mut output.details),
        }
    }

    /// Moves to a byte counted from the start or the end, and returns its offset.
    pub fn seek(&self, target: SeekFrom) -> Result<usize> {
        let outcome = match self {
            Stream::Input(input) => input.borrow_mut().seek(target),
            Stream::Output(output) => output.borrow_mut().seek(target),
        };
        let mut details = self.details();
        let offset = outcome.map_err(|_| Fault::permission("reposition", "stream", details.id.to_term()))? as usize;
        details.position = Position { chars: offset, bytes: offset, ..Position::START };
        Ok(offset)
    }
}

pub(crate) struct Streams {
    open: FxHashMap<StreamId, Stream>,
    pub aliases: FxHashMap<Atom, StreamId>,
    pub current_input: StreamId,
    pub current_output: StreamId,
    pub standard_input: Shared<Input>,
    pub standard_output: Shared<Output>,
    pub standard_error: Shared<Output>,
    /// The stream of each `with_output_to/2` that is running, and the one that was current before it.
    captures: Vec<(StreamId, StreamId)>,
    next_id: usize,
}

impl Streams {
    pub fn new(interrupt: &Interrupt) -> Streams {
        let output = |id, sink| Rc::new(RefCell::new(Output::new(Details::new(id, Mode::Append, None), sink)));
        let (standard_output, standard_error) =
            (output(StreamId::OUTPUT, Sink::Memory), output(StreamId::ERROR, Sink::Nowhere));
        let source = Source::Standard(StandardInput::new(standard_output.clone()));
        let mut input = Input::new(Details::new(StreamId::INPUT, Mode::Read, None), source, Vec::new(), interrupt);
        input.past_end = PastEnd::TryAgain;
        let standard_input = Rc::new(RefCell::new(input));
        let standard = [
            Stream::Input(standard_input.clone()),
            Stream::Output(standard_output.clone()),
            Stream::Output(standard_error.clone()),
        ];
        Streams {
            open: (0..).map(StreamId).zip(standard).collect(),
            aliases: STANDARD_NAMES.map(Atom::new).into_iter().zip((0..).map(StreamId)).collect(),
            current_input: StreamId::INPUT,
            current_output: StreamId::OUTPUT,
            standard_input,
            standard_output,
            standard_error,
            captures: Vec::new(),
            next_id: STANDARD_NAMES.len(),
        }
    }

    #[inline]
    pub fn get(&self, id: StreamId) -> Option<&Stream> {
        self.open.get(&id)
    }

    /// The current output.
    #[inline]
    pub fn output(&self) -> &Shared<Output> {
        if self.current_output == StreamId::OUTPUT {
            return &self.standard_output;
        }
        if let Some(Stream::Output(output)) = self.get(self.current_output) { output } else { &self.standard_output }
    }

    /// The open streams, oldest first.
    pub fn ids(&self) -> Vec<StreamId> {
        let mut ids: Vec<StreamId> = self.open.keys().copied().collect();
        ids.sort_unstable();
        ids
    }

    /// The details for a stream that is about to be added.
    pub fn new_details(&mut self, mode: Mode, file: Option<String>) -> Details {
        self.next_id += 1;
        Details::new(StreamId(self.next_id - 1), mode, file)
    }

    pub fn add(&mut self, stream: Stream) -> StreamId {
        let id = stream.details().id;
        self.open.insert(id, stream);
        id
    }

    /// Closes a stream, even if its last write fails. A standard stream, or that of `with_output_to/2`, stays open.
    pub fn close(&mut self, id: StreamId) -> Result<()> {
        let flushed =
            if let Some(Stream::Output(output)) = self.get(id) { output.borrow_mut().flush() } else { Ok(()) };
        if id.standard_name().is_none() && self.captures.iter().all(|capture| capture.0 != id) {
            self.remove(id);
        }
        flushed
    }

    fn remove(&mut self, id: StreamId) -> Option<Stream> {
        self.aliases.retain(|alias, named| {
            // A standard name goes back to its own stream.
            if *named == id
                && let Some(own) = STANDARD_NAMES.iter().position(|&name| name == alias.as_str())
            {
                *named = StreamId(own);
            }
            *named != id
        });
        if self.current_input == id {
            self.current_input = StreamId::INPUT;
        }
        if self.current_output == id {
            self.current_output = StreamId::OUTPUT;
        }
        self.open.remove(&id)
    }

    /// Makes a stream in memory the current output.
    pub fn begin_capture(&mut self) {
        let details = self.new_details(Mode::Write, None);
        let id = self.add(Output::new(details, Sink::Memory).into());
        self.captures.push((id, std::mem::replace(&mut self.current_output, id)));
    }

    /// Ends the latest capture, and returns its text.
    pub fn end_capture(&mut self) -> String {
        let Some((id, outer)) = self.captures.pop() else { return String::new() };
        self.current_output = if self.open.contains_key(&outer) { outer } else { StreamId::OUTPUT };
        let Some(Stream::Output(output)) = self.remove(id) else { return String::new() };
        std::mem::take(&mut output.borrow_mut().text)
    }

    /// Tidies up after a query or a directive, however it ended.
    pub fn end_run(&mut self) {
        while !self.captures.is_empty() {
            self.end_capture();
        }
        self.standard_input.borrow_mut().give_back();
        for (_, stream) in self.open.iter().filter(|entry| *entry.0 > StreamId::ERROR) {
            // What can't be written stays in the buffer, so closing the file reports the error.
            if let Stream::Output(output) = stream {
                let _ = output.borrow_mut().flush();
            }
        }
    }

    /// The memory that the streams take, but for one that a built-in is holding.
    pub fn bytes(&self) -> usize {
        let bytes = |stream: &Stream| match stream {
            Stream::Input(input) => input.try_borrow().map_or(0, |input| input.bytes()),
            Stream::Output(output) => output.try_borrow().map_or(0, |output| size_of::<Output>() + output.text.len()),
        };
        self.open.values().map(bytes).sum()
    }
}
