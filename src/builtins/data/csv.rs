//! The rows of a CSV file as terms, in both directions.

use std::borrow::Cow;

use super::records::{Dialect, Records, recognise, skip_line};
use crate::builtins::arguments::Form;
use crate::builtins::option_list::OptionList;
use crate::builtins::output::to;
use crate::builtins::{Builtin, internal_native, native};
use crate::machine::Machine;
use crate::machine::streams::Input;
use crate::syntax::read_number;
use crate::term::{Atom, Cell, Fault, Internal, Result};

pub(in crate::builtins) const BUILTINS: &[Builtin] = &[
    internal_native(Internal::CsvRows, |m, args| {
        let (most, options) = (m.count_argument(args[1])?, OptionList::read(m, args.get(3))?);
        let rows = m.reading(Some(args[0]), |m, input| read_rows(m, input, most, &options))?;
        // An unbound `arity` option learns the arity.
        let arity = rows.first().map(|&row| Cell::count(m.heap.children(row).len()));
        let learns = options.get("arity").filter(|cell| cell.is_ref()).zip(arity);
        Ok(learns.map_or(Ok(true), |(cell, arity)| m.unify(cell, arity))? && m.unify_list(args[2], &rows)?)
    }),
    native(
        "csv_write_stream(Stream, Rows, Options)",
        "Writes the arguments of each row. Options are `separator(Code)`, and `escape_formulas(true)`, which puts `'` \
         before text that a spreadsheet would take for a formula.",
        |m, args| to(m, args, write_rows),
    ),
];

type Recase = fn(&str) -> Cow<str>;

const CASES: &[(&str, Recase)] = &[
    ("preserve", |text| text.into()),
    ("down", |text| text.to_lowercase().into()),
    ("up", |text| text.to_uppercase().into()),
];

fn read_rows(m: &mut Machine, input: &mut Input, most: usize, options: &OptionList) -> Result<Vec<Cell>> {
    let functor = options.get("functor").map_or(Ok(Atom::new("row")), |name| m.atom_argument(name))?;
    let (converts, recase) = (options.flag(m, "convert")? != Some(false), options.choice(m, "case", CASES)?);
    let matches_arity = options.flag(m, "match_arity")? != Some(false);
    let mut arity =
        options.get("arity").filter(|cell| !cell.is_ref()).map(|cell| m.count_argument(cell)).transpose()?;
    let mut records = Records::new(Dialect::PLAIN.with_options(m, options)?);
    recognise(input)?;
    if let Some(lead) = options.get("skip_header").filter(|_| input.details.position.chars == 0) {
        skip_comments(input, &m.any_text(lead)?)?;
    }
    let (mut rows, mut fields) = (Vec::new(), Vec::new());
    while rows.len() < most && records.advance(input)? {
        let count = records.fields().len();
        match *arity.get_or_insert(count) {
            expected if expected == count || !matches_arity => {}
            _ if records.is_empty_line() => continue,
            expected => return Err(records.ragged(input, expected)),
        }
        m.ensure_room(size_of::<Cell>() * (3 * rows.len() + 2 * count))?;
        fields.clear();
        for text in records.fields() {
            let may_be_number = converts && text.starts_with(|c: char| c.is_ascii_digit() || c == '-' || c == '+');
            fields.push(match if may_be_number { read_number(text, &m.patience)? } else { None } {
                Some(number) => m.heap.build(&number),
                None => m.make_text(&recase.map_or(text.into(), |recase| recase(text)), Form::Atom)?,
            });
        }
        rows.push(m.heap.compound(functor, &fields));
    }
    Ok(rows)
}

/// Skips the lines that start with `lead`, and then the empty ones.
fn skip_comments(input: &mut Input, lead: &str) -> Result<()> {
    while !lead.is_empty() && input.peek_text(lead.chars().count())? == lead {
        skip_line(input)?;
    }
    input.skip_while(|c| c == '\n' || c == '\r')
}

fn write_rows(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let options = OptionList::read(m, args.get(1))?;
    let escapes_formulas = options.flag(m, "escape_formulas")? == Some(true);
    let mut builder = csv::WriterBuilder::new();
    builder.delimiter(Dialect::PLAIN.with_options(m, &options)?.separator as u8).terminator(csv::Terminator::CRLF);
    let mut writer = builder.flexible(true).from_writer(Vec::new());
    let fault = |error: &dyn std::error::Error| Fault::message("io_error", error.to_string());
    for row in m.list_argument(args[0])? {
        if !row.is_struct() {
            return Err(m.type_error("row", row));
        }
        for cell in m.heap.children(row).map(|address| m.heap.load(address)) {
            let mut text = m.atomic_text(cell)?;
            let is_formula = || text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
            if escapes_formulas && !m.heap.is_number(cell) && is_formula() {
                text.to_mut().insert(0, '\'');
            }
            m.ensure_room(2 * (writer.get_ref().len() + text.len()))?;
            writer.write_field(&*text).map_err(|error| fault(&error))?;
        }
        writer.write_record(None::<&str>).map_err(|error| fault(&error))?;
    }
    m.emit(&String::from_utf8_lossy(&writer.into_inner().map_err(|error| fault(&error))?))
}
