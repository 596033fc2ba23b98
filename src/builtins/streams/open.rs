//! Opening, choosing and closing streams.

use std::fs::{File, OpenOptions};
use std::io::{self, BufWriter};
use std::path::Path;

use super::properties::configure;
use crate::builtins::files::file_error;
use crate::builtins::option_list::{OptionList, choice};
use crate::builtins::{Builtin, native};
use crate::machine::streams::{Details, Input, Mode, Output, Sink, Source, Stream, StreamId};
use crate::machine::{Machine, Permission};
use crate::term::{Cell, Fault, Result, Term};

pub(super) const MODES: &[(&str, Mode)] =
    &[("read", Mode::Read), ("write", Mode::Write), ("append", Mode::Append), ("update", Mode::Update)];

pub(in crate::builtins) const BUILTINS: &[Builtin] = &[
    native(
        "open(File, Mode, Stream, Options)",
        "Opens File to `read`, `write`, `append` or `update`. Options are `bom(B)` and those of set_stream/2.",
        open,
    ),
    native("open(File, Mode, Stream)", "", open),
    native("open_string(Text, Stream)", "Stream reads Text.", |m, args| {
        let text = m.any_text(args[0])?.into_owned();
        m.ensure_room(text.len())?;
        let details = m.streams.new_details(Mode::Read, None);
        add(m, Input::new(details, Source::Memory, text.into(), &m.interrupt).into(), args[1])
    }),
    native("open_null_stream(Stream)", "Stream drops what is written to it.", |m, args| {
        let details = m.streams.new_details(Mode::Write, None);
        add(m, Output::new(details, Sink::Nowhere).into(), args[0])
    }),
    native("close(Stream, Options)", "Closes Stream. With `force(true)`, a write that fails is no error.", close),
    native("close(Stream)", "", close),
    native("is_stream(Term)", "Term is an open stream or its alias.", |m, args| Ok(m.stream_argument(args[0]).is_ok())),
    native("current_input(Stream)", "Stream is what predicates use when they are given none.", |m, args| {
        is_current(m, args[0], m.streams.current_input)
    }),
    native("current_output(Stream)", "", |m, args| is_current(m, args[0], m.streams.current_output)),
    native("set_input(Stream)", "Makes Stream current.", |m, args| {
        m.streams.current_input = m.input_argument(args[0])?.0;
        Ok(true)
    }),
    native("set_output(Stream)", "", |m, args| {
        m.streams.current_output = m.output_argument(args[0])?.0;
        Ok(true)
    }),
];

fn add(m: &mut Machine, stream: Stream, handle: Cell) -> Result<bool> {
    let id = m.streams.add(stream);
    // A loop that leaves streams open need not grow the heap, so nothing else would have its memory checked.
    if id.0.is_multiple_of(4096) {
        m.heap.ask_attention();
    }
    m.unify_term(handle, &id.to_term())
}

fn open(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let (mode, options) = (choice(m, "io_mode", args[1], MODES)?, OptionList::read(m, args.get(3))?);
    if !args[2].is_ref() && !args[2].is_atom() {
        return Err(Fault::error(Term::compound("uninstantiation_error", [m.heap.to_tree(args[2])])));
    }
    // An atom in place of the stream becomes its alias.
    let alias = options.get("alias").or(Some(args[2]).filter(|cell| cell.is_atom()));
    let alias = alias.map(|alias| m.atom_argument(alias)).transpose()?;
    if let Some(alias) = alias.filter(|alias| m.streams.aliases.contains_key(alias)) {
        return Err(Fault::permission("open", "source_sink", Term::compound("alias", [alias.into()])));
    }
    let path =
        m.path_argument(args[0], if mode == Mode::Read { Permission::ReadFiles } else { Permission::WriteFiles })?;
    let stream = open_stream(m, args[0], &path, mode, &options)?;
    let id = m.streams.add(stream);
    m.streams.aliases.extend(alias.map(|alias| (alias, id)));
    Ok(args[2].is_atom() || m.unify_term(args[2], &id.to_term())?)
}

/// Opens the file at `path`, which the program calls `name`.
pub(in crate::builtins) fn open_stream(
    m: &mut Machine,
    name: Cell,
    path: &Path,
    mode: Mode,
    options: &OptionList,
) -> Result<Stream> {
    // A bad option must be found before the file is emptied.
    let trial = Input::new(Details::new(StreamId::INPUT, mode, None), Source::Memory, Vec::new(), &m.interrupt);
    configure(m, &trial.into(), options)?;
    let wants_bom = options.flag(m, "bom")?;
    let file = open_file(m, path, mode)?.map_err(|error| file_error(m, "open", "source_sink", name, &error))?;
    let is_empty = file.metadata().is_ok_and(|about| about.len() == 0);
    let details = m.streams.new_details(mode, Some(m.any_text(name)?.into()));
    let stream = match mode {
        Mode::Read => Input::new(details, Source::File(file), Vec::new(), &m.interrupt).into(),
        _ => Output::new(details, Sink::File(BufWriter::new(file))).into(),
    };
    configure(m, &stream, options)?;
    let is_unicode = stream.details().encoding.is_unicode();
    match &stream {
        // A pipe has no length, and looking into it might wait.
        Stream::Input(input) if wants_bom.unwrap_or(is_unicode && !is_empty) => input.borrow_mut().read_bom()?,
        Stream::Output(output) if wants_bom == Some(true) && is_unicode && is_empty => {
            let mut output = output.borrow_mut();
            output.write("\u{feff}")?;
            (output.details.has_bom, output.details.position.chars, output.details.position.column) = (true, 0, 0);
        }
        _ => {}
    }
    Ok(stream)
}

fn open_file(m: &Machine, path: &Path, mode: Mode) -> Result<io::Result<File>> {
    let mut how = OpenOptions::new();
    how.read(mode == Mode::Read).write(mode != Mode::Read).create(mode != Mode::Read);
    how.append(mode == Mode::Append).truncate(mode == Mode::Write);
    match path.metadata() {
        Ok(about) if about.is_dir() => Ok(Err(io::ErrorKind::IsADirectory.into())),
        // Opening a named pipe waits for its other end.
        Ok(about) if !about.is_file() => {
            let path = path.to_owned();
            m.patience.wait_for(move || how.open(path))
        }
        _ => Ok(how.open(path)),
    }
}

fn close(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let is_forced = OptionList::read(m, args.get(1))?.flag(m, "force")? == Some(true);
    match m.stream_argument(args[0]).map(|found| found.0).and_then(|id| m.streams.close(id)) {
        Err(fault) if !is_forced || args[0].is_ref() => Err(fault),
        _ => Ok(true),
    }
}

fn is_current(m: &mut Machine, stream: Cell, current: StreamId) -> Result<bool> {
    if !stream.is_ref() {
        return Ok(m.stream_argument(stream).is_ok_and(|found| found.0 == current));
    }
    let name = current.standard_name().filter(|&name| m.streams.aliases.get(&name.into()) == Some(&current));
    m.unify_term(stream, &name.map_or_else(|| current.to_term(), Term::atom))
}
