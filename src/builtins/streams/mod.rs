//! The predicates on streams, and how their arguments name one.

pub(super) mod characters;
mod clause_text;
pub(super) mod open;
mod plain_term;
pub(super) mod properties;
pub(super) mod terms;

use crate::machine::Machine;
use crate::machine::streams::{Input, Output, Shared, Stream, StreamId};
use crate::term::{Atom, Cell, Fault, Result};

impl Machine {
    /// The open stream that a handle or an alias names.
    #[inline]
    pub(super) fn stream_argument(&self, cell: Cell) -> Result<(StreamId, &Stream)> {
        let id = match self.heap.callable(cell) {
            Some((Atom::STREAM, 1, first)) if self.heap.load(first).is_small() => {
                Some(StreamId(self.heap.load(first).int() as usize))
            }
            Some((alias, 0, _)) => self.streams.aliases.get(&alias).copied().or_else(|| match alias.as_str() {
                "current_input" => Some(self.streams.current_input),
                "current_output" => Some(self.streams.current_output),
                _ => None,
            }),
            _ => return Err(self.domain_error("stream_or_alias", cell)),
        };
        let found = id.and_then(|id| Some((id, self.streams.get(id)?)));
        found.ok_or_else(|| Fault::existence("stream", self.heap.to_tree(cell)))
    }

    pub(super) fn output_argument(&self, cell: Cell) -> Result<(StreamId, &Shared<Output>)> {
        match self.stream_argument(cell)? {
            (id, Stream::Output(output)) => Ok((id, output)),
            _ => Err(Fault::permission("output", "stream", self.heap.to_tree(cell))),
        }
    }

    #[inline]
    fn input_argument(&self, cell: Cell) -> Result<(StreamId, &Shared<Input>)> {
        match self.stream_argument(cell)? {
            (id, Stream::Input(input)) => Ok((id, input)),
            _ => Err(Fault::permission("input", "stream", self.heap.to_tree(cell))),
        }
    }

    /// Reads from the stream that is named, or else from the current input.
    #[inline]
    pub(super) fn reading<T>(
        &mut self,
        stream: Option<Cell>,
        read: impl FnOnce(&mut Machine, &mut Input) -> Result<T>,
    ) -> Result<T> {
        let shared = match (stream, self.streams.get(self.streams.current_input)) {
            (Some(stream), _) => self.input_argument(stream)?.1.clone(),
            (None, Some(Stream::Input(input))) => input.clone(),
            (None, _) => self.streams.standard_input.clone(),
        };
        let mut input = shared.borrow_mut();
        input.limit = self.limits.memory() / 2;
        input.begin_read()?;
        self.program.changes += 1;
        read(self, &mut input)
    }
}

/// Splits off the stream, for a predicate that may have one before its `COUNT` other arguments.
fn optional_stream<const COUNT: usize>(args: &[Cell]) -> (Option<Cell>, [Cell; COUNT]) {
    let (stream, others) = args.split_last_chunk().expect("the predicate has that many arguments");
    (stream.first().copied(), *others)
}
