//! A stream's settings and position.

use std::io::{IsTerminal, SeekFrom};

use super::open::MODES;
use crate::builtins::arguments::Form;
use crate::builtins::option_list::{OptionList, choice, word_for};
use crate::builtins::{Builtin, internal_native, native};
use crate::machine::Machine;
use crate::machine::streams::{Encoding, PastEnd, Position, Sink, Source, Stream, StreamId};
use crate::term::{Cell, Internal, Result, Term};

const TYPES: &[(&str, bool)] = &[("text", false), ("binary", true)];
const PAST_END: &[(&str, PastEnd)] =
    &[("eof_code", PastEnd::GiveEnd), ("error", PastEnd::Error), ("reset", PastEnd::TryAgain)];
/// Whether each write is flushed.
const BUFFERING: &[(&str, bool)] = &[("full", false), ("false", true), ("line", true)];

pub(in crate::builtins) const BUILTINS: &[Builtin] = &[
    native(
        "set_stream(Stream, Setting)",
        "Setting is `alias(A)`, `type(text)`, `type(binary)`, `encoding(E)`, `eof_action(A)` or `buffer(B)`.",
        set_stream,
    ),
    native("set_stream_position(Stream, Position)", "Goes back to a `position` from stream_property/2.", |m, args| {
        let position = Position::from_term(&m.heap.to_tree(args[1]));
        let (stream, position) =
            (m.stream_argument(args[0])?.1, position.ok_or_else(|| m.domain_error("stream_position", args[1]))?);
        stream.seek(SeekFrom::Start(position.bytes as u64))?;
        stream.details().position = position;
        Ok(true)
    }),
    native("seek(Stream, Offset, From, Byte)", "Moves to Byte, which is Offset from `bof`, `current` or `eof`.", seek),
    native("line_count(Stream, Count)", "How far Stream has come. Lines count from 1, and the rest from 0.", |m, a| {
        progress(m, a, |position| position.line)
    }),
    native("line_position(Stream, Count)", "", |m, args| progress(m, args, |position| position.column)),
    native("character_count(Stream, Count)", "", |m, args| progress(m, args, |position| position.chars)),
    native("byte_count(Stream, Count)", "", |m, args| progress(m, args, |position| position.bytes)),
    native("prompt(Old, New)", "The text that is shown before a line is read from a terminal.", prompt),
    internal_native(Internal::Streams, |m, args| {
        m.unify_term(args[0], &Term::list(m.streams.ids().into_iter().map(StreamId::to_term)))
    }),
    internal_native(Internal::StreamProperties, |m, args| {
        let (id, stream) = m.stream_argument(args[0])?;
        let properties = properties(m, id, stream);
        m.unify_term(args[1], &Term::list(properties))
    }),
];

/// Applies the options that `open/4` and `set_stream/2` share.
pub(super) fn configure(m: &Machine, stream: &Stream, options: &OptionList) -> Result<()> {
    if let Some(is_binary) = options.choice(m, "type", TYPES)? {
        let mut details = stream.details();
        (details.is_binary, details.encoding) = (is_binary, if is_binary { Encoding::Octet } else { Encoding::Utf8 });
    }
    if let Some(encoding) = options.choice(m, "encoding", Encoding::NAMES)? {
        stream.details().encoding = encoding;
    }
    match (stream, options.choice(m, "eof_action", PAST_END)?, options.choice(m, "buffer", BUFFERING)?) {
        (Stream::Input(input), Some(past_end), _) => input.borrow_mut().past_end = past_end,
        (Stream::Output(output), _, Some(flushes)) => output.borrow_mut().flushes_each_write = flushes,
        _ => {}
    }
    Ok(())
}

fn set_stream(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let list = m.heap.list(&args[1..]);
    let ((id, stream), options) = (m.stream_argument(args[0])?, OptionList::read(m, Some(&list))?);
    configure(m, stream, &options)?;
    if let Some(alias) = options.get("alias") {
        m.streams.aliases.insert(m.atom_argument(alias)?, id);
    }
    Ok(true)
}

fn seek(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let (stream, offset) = (m.stream_argument(args[0])?.1, m.integer_argument(args[1])?);
    let here = stream.details().position.bytes;
    let from_start = |start: usize| (start as u64).checked_add_signed(offset).map(SeekFrom::Start);
    let targets = [("bof", from_start(0)), ("current", from_start(here)), ("eof", Some(SeekFrom::End(offset)))];
    let byte = match choice(m, "seek_method", args[2], &targets)?.ok_or_else(|| m.domain_error("position", args[1]))? {
        SeekFrom::Start(byte) if byte == here as u64 => here,
        target => stream.seek(target)?,
    };
    m.unify_term(args[3], &(byte as i64).into())
}

fn progress(m: &mut Machine, args: &[Cell], measure: fn(Position) -> usize) -> Result<bool> {
    let count = measure(m.stream_argument(args[0])?.1.details().position);
    m.unify_term(args[1], &(count as i64).into())
}

fn prompt(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let old = match &m.streams.standard_input.borrow().source {
        Source::Standard(input) => input.prompt.clone(),
        _ => String::new(),
    };
    if !m.unify_text(args[0], &old, Form::Atom)? {
        return Ok(false);
    }
    if let Source::Standard(input) = &mut m.streams.standard_input.borrow_mut().source {
        input.prompt = m.atomic_text(m.heap.deref(args[1]))?.into();
    }
    Ok(true)
}

fn properties(m: &Machine, id: StreamId, stream: &Stream) -> Vec<Term> {
    let word = |name: &str, value: &str| Term::compound(name, [Term::atom(value)]);
    let truth = |name: &str, value: bool| Term::compound(name, [value.into()]);
    let mut found = match stream {
        Stream::Input(input) => {
            let mut input = input.borrow_mut();
            let is_at_end = input.is_known_to_be_at_end();
            let end = if input.is_past_end {
                "past"
            } else if is_at_end {
                "at"
            } else {
                "not"
            };
            let is_terminal =
                matches!(&input.source, Source::Standard(input) if input.is_allowed && std::io::stdin().is_terminal());
            let mut found = vec![
                Term::atom("input"),
                word("end_of_stream", end),
                word("eof_action", word_for(input.past_end, PAST_END)),
                truth("reposition", input.can_seek()),
            ];
            found.extend(is_terminal.then(|| truth("tty", true)));
            found
        }
        Stream::Output(output) => {
            let output = output.borrow();
            let buffer = word("buffer", word_for(output.flushes_each_write, BUFFERING));
            vec![Term::atom("output"), buffer, truth("reposition", matches!(output.sink, Sink::File(_)))]
        }
    };
    let details = stream.details();
    found.extend(m.streams.aliases.iter().filter(|alias| *alias.1 == id).map(|alias| word("alias", alias.0.as_str())));
    found.extend(details.file.as_deref().map(|file| word("file_name", file)));
    found.extend(id.standard_name().map(|_| Term::compound("file_no", [(id.0 as i64).into()])));
    found.extend([
        word("mode", word_for(details.mode, MODES)),
        word("type", word_for(details.is_binary, TYPES)),
        word("encoding", details.encoding.name()),
        truth("bom", details.has_bom),
        Term::compound("position", [details.position.to_term()]),
    ]);
    found
}
