//! Reading characters, bytes and stretches of text.

use std::sync::LazyLock;

use super::optional_stream;
use crate::builtins::arguments::Form;
use crate::builtins::{Builtin, native};
use crate::machine::Machine;
use crate::machine::streams::{Details, Input};
use crate::term::{Atom, Cell, Fault, Result};

pub(in crate::builtins) const BUILTINS: &[Builtin] = &[
    native("get_char(Stream, Char)", "Reads a character, or `end_of_file`.", |m, args| char(m, args, Input::next)),
    native("get_char(Char)", "", |m, args| char(m, args, Input::next)),
    native("get_code(Stream, Code)", "Reads a character's code or a byte, or -1.", |m, args| {
        code(m, args, Input::next)
    }),
    native("get_code(Code)", "", |m, args| code(m, args, Input::next)),
    native("get_byte(Stream, Byte)", "", |m, args| byte(m, args, Input::next_byte)),
    native("get_byte(Byte)", "", |m, args| byte(m, args, Input::next_byte)),
    native("peek_char(Stream, Char)", "Gives what would be read next.", |m, args| char(m, args, Input::peek)),
    native("peek_char(Char)", "", |m, args| char(m, args, Input::peek)),
    native("peek_code(Stream, Code)", "", |m, args| code(m, args, Input::peek)),
    native("peek_code(Code)", "", |m, args| code(m, args, Input::peek)),
    native("peek_byte(Stream, Byte)", "", |m, args| byte(m, args, peek_byte)),
    native("peek_byte(Byte)", "", |m, args| byte(m, args, peek_byte)),
    native("peek_string(Stream, Length, String)", "", |m, args| {
        let text = m.reading(Some(args[0]), |m, input| input.peek_text(m.count_argument(args[1])?))?;
        m.unify_text(args[2], &text, Form::String)
    }),
    native("at_end_of_stream(Stream)", "Nothing is left to read.", at_end),
    native("at_end_of_stream", "", at_end),
    native(
        "read_string(Stream, Length, String)",
        "Reads up to Length characters, or all and their number.",
        read_count,
    ),
    native(
        "read_string(Stream, Separators, Pad, Separator, String)",
        "Reads up to one of Separators, and strips the characters of Pad. Separator is the code that was met, or -1.",
        read_until,
    ),
];

const END: Cell = Cell::small(-1);

fn char(m: &mut Machine, args: &[Cell], read: impl FnOnce(&mut Input) -> Result<Option<char>>) -> Result<bool> {
    /// Looking an atom up costs more than the rest of the read.
    static ASCII: LazyLock<[Atom; 128]> =
        LazyLock::new(|| std::array::from_fn(|code| Atom::new(char::from(code as u8).encode_utf8(&mut [0; 4]))));
    let (stream, [wanted]) = optional_stream(args);
    if !wanted.is_ref() && !wanted.is_atom() {
        return Err(m.type_error("character", wanted));
    }
    let atom = match m.reading(stream, |_, input| read(input))? {
        Some(c) => ASCII.get(c as usize).copied().unwrap_or_else(|| Atom::new(c.encode_utf8(&mut [0; 4]))),
        None => Atom::END_OF_FILE,
    };
    m.unify(wanted, Cell::atom(atom))
}

fn code(m: &mut Machine, args: &[Cell], read: impl FnOnce(&mut Input) -> Result<Option<char>>) -> Result<bool> {
    let (stream, [wanted]) = optional_stream(args);
    if !wanted.is_ref() {
        m.integer_argument(wanted)?;
    }
    let found = m.reading(stream, |_, input| read(input))?;
    m.unify(wanted, found.map_or(END, |c| Cell::count(c as usize)))
}

fn byte(m: &mut Machine, args: &[Cell], read: impl FnOnce(&mut Input) -> Result<Option<u8>>) -> Result<bool> {
    let (stream, [wanted]) = optional_stream(args);
    if !wanted.is_ref() && !wanted.is_small() {
        return Err(m.type_error("in_byte", wanted));
    }
    let found = m.reading(stream, |_, input| allow_bytes(&input.details, "input").and_then(|()| read(input)))?;
    m.unify(wanted, found.map_or(END, |byte| Cell::count(byte.into())))
}

/// Refuses bytes on a file of Unicode text, where one may be half a character.
pub(in crate::builtins) fn allow_bytes(details: &Details, action: &str) -> Result<()> {
    let is_text = details.file.is_some() && details.encoding.is_unicode();
    if is_text { Err(Fault::permission(action, "text_stream", details.id.to_term())) } else { Ok(()) }
}

fn peek_byte(input: &mut Input) -> Result<Option<u8>> {
    Ok(input.peek_bytes(1)?.first().copied())
}

fn at_end(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let stream = args.first().copied();
    let is_past_end =
        stream.map(|stream| m.input_argument(stream)).transpose()?.is_some_and(|found| found.1.borrow().is_past_end);
    Ok(is_past_end || m.reading(stream, |_, input| peek_byte(input))?.is_none())
}

fn read_count(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let wanted = if args[1].is_ref() { usize::MAX } else { m.count_argument(args[1])? };
    let (mut text, mut count) = (String::new(), 0);
    m.reading(Some(args[0]), |_, input| {
        while count < wanted && input.take(&mut text)?.is_some() {
            count += 1;
        }
        Ok(())
    })?;
    Ok((!args[1].is_ref() || m.unify(args[1], Cell::count(count))?) && m.unify_text(args[2], &text, Form::String)?)
}

fn read_until(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let (separators, pad, mut text) = (m.any_text(args[1])?, m.any_text(args[2])?, String::with_capacity(128));
    let is_in = |set: &str, c: char| set.chars().any(|member| member == c);
    let separator = m.reading(Some(args[0]), |_, input| {
        input.skip_while(|c| is_in(&pad, c))?;
        input.take_while(&mut text, |c| !is_in(&separators, c))?;
        input.next()
    })?;
    Ok(m.unify(args[3], separator.map_or(END, |c| Cell::count(c as usize)))?
        && m.unify_text(args[4], text.trim_end_matches(|c| is_in(&pad, c)), Form::String)?)
}
