//! Loads a table, however a spreadsheet saved it, as facts.

use std::path::{Path, PathBuf};

use super::records::{Dialect, Records, recognise, skip_line};
use crate::builtins::arguments::Form;
use crate::builtins::option_list::OptionList;
use crate::builtins::streams::open::open_stream;
use crate::builtins::{Builtin, native};
use crate::loader::declare_dynamic;
use crate::machine::streams::{Input, Mode, Stream};
use crate::machine::{Clause, Machine, Permission};
use crate::syntax::read_number;
use crate::term::{Atom, Cell, Fault, Result, Term};

pub(in crate::builtins) const BUILTINS: &[Builtin] = &[
    native(
        "load_facts(File, :Name, Options)",
        "Makes each row of a CSV or TSV file a fact of the dynamic predicate Name, in place of those from an earlier \
         load of that file. Options are `header(B)`, `skip(Lines)`, `separator(Char)`, `decimal(Char)`, `convert(B)`, \
         `strip(B)`, `ignore_quotes(B)` and `encoding(E)`.",
        load_facts,
    ),
    native("load_facts(File, :Name)", "", load_facts),
];

/// How many characters are looked at to tell the separator.
const SAMPLE: usize = 8 << 10;

/// Which fields are numbers.
#[derive(Clone, Copy, PartialEq)]
enum Numbers {
    None,
    DecimalPoint,
    DecimalComma,
    /// Where a spreadsheet separates by semicolons, `1,5` is likely to be a number, but the program must say so.
    PointUnlessInDoubt,
}

fn load_facts(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let (space, name) = m.strip_module(args[1]);
    let (name, options) = (m.atom_argument(name)?, OptionList::read(m, args.get(2))?);
    let path = locate(m, args[0])?;
    let Stream::Input(input) = open_stream(m, args[0], &path, Mode::Read, &options)? else { return Ok(false) };
    let mut input = input.borrow_mut();
    input.limit = m.limits.memory() / 4;
    // The program changes only once the whole file has been read.
    let (facts, arity) = read_facts(m, &mut input, name, &options)?;
    let key = (path.canonicalize().unwrap_or(path), space, name);
    if let Some(arity) = arity {
        declare_dynamic(m, space, &Term::indicator(name, arity))?;
    }
    if let Some((id, earlier)) = m.system.loaded_facts.remove(&key) {
        earlier.iter().for_each(|fact| m.erase(id, fact));
    }
    m.program.changes += 1;
    let Some(arity) = arity else { return Ok(true) };
    let id = m.program.predicate(space, (name, arity));
    let table = m.table_for_writing(id)?;
    let others = table.borrow().len();
    facts.into_iter().try_for_each(|fact| m.add_clause(id, fact, false))?;
    m.system.loaded_facts.insert(key, (id, table.borrow().clauses().skip(others).cloned().collect()));
    Ok(true)
}

/// The file beside the program that is being loaded, if there is one, and otherwise in the working directory.
fn locate(m: &mut Machine, file: Cell) -> Result<PathBuf> {
    let (path, name) = (m.path_argument(file, Permission::ReadFiles)?, m.any_text(file)?);
    let beside = m.sources.loading.last().map(|program| program.parent().unwrap_or(Path::new("")).join(&*name));
    Ok(beside.filter(|beside| beside.is_file()).unwrap_or(path))
}

/// The facts, and their arity unless the file has no row at all.
fn read_facts(
    m: &mut Machine,
    input: &mut Input,
    name: Atom,
    options: &OptionList,
) -> Result<(Vec<Clause>, Option<usize>)> {
    recognise(input)?;
    let announced = announced_separator(input)?;
    for _ in 0..options.count(m, "skip")?.unwrap_or(0) {
        if input.peek()?.is_none() {
            break;
        }
        skip_line(input)?;
    }
    let separator = announced.map_or_else(|| input.peek_text(SAMPLE).map(|sample| likely_separator(&sample)), Ok)?;
    let dialect = Dialect { separator, has_quotes: true, strips: true }.with_options(m, options)?;
    let numbers = match options.choice(m, "decimal", &[(".", Numbers::DecimalPoint), (",", Numbers::DecimalComma)])? {
        _ if options.flag(m, "convert")? == Some(false) => Numbers::None,
        Some(numbers) => numbers,
        None if dialect.separator == ';' => Numbers::PointUnlessInDoubt,
        None => Numbers::DecimalPoint,
    };
    let mut awaits_header = options.flag(m, "header")? == Some(true);
    let (mut records, mut facts, mut fields) = (Records::new(dialect), Vec::new(), Vec::new());
    let (mut columns, mut arity, mut bytes) = (None, None, 0);
    while records.advance(input)? {
        if records.fields().all(str::is_empty) {
            continue;
        }
        let count = records.fields().len();
        let expected = *columns.get_or_insert(count);
        if count != expected {
            return Err(records.ragged(input, expected));
        }
        if std::mem::take(&mut awaits_header) {
            arity = Some(named_columns(&records, input)?);
            continue;
        }
        let kept = *arity.get_or_insert(count);
        if records.fields().skip(kept).any(|text| !text.is_empty()) {
            return Err(records.ragged(input, kept));
        }
        let height = m.heap.height();
        fields.clear();
        for text in records.fields().take(kept) {
            if numbers == Numbers::PointUnlessInDoubt && text.contains(',') && is_numeral(text, b',') {
                let message =
                    format!("{text} may be a number; give the option decimal(',') if so, and decimal('.') if not");
                return Err(input.details.syntax_error(records.start, message));
            }
            fields.push(field(m, text, numbers)?);
        }
        let row = m.heap.compound(name, &fields);
        let fact = Clause::new(m.heap.store(row).0, false, None);
        // Nothing points to the row, which would otherwise stay on the heap until the file ends.
        m.heap.cells.truncate(height);
        bytes += fact.bytes();
        facts.push(fact);
        if facts.len() % 256 == 0 && m.memory_in_use() + bytes > m.limits.memory() {
            return Err(Fault::resource("memory"));
        }
    }
    Ok((facts, arity))
}

/// How many columns a header has, without the empty ones that a spreadsheet may leave at the end.
fn named_columns(header: &Records, input: &Input) -> Result<usize> {
    let names: Vec<&str> = header.fields().collect();
    match names.iter().rposition(|name| !name.is_empty()) {
        Some(0) if names.len() > 2 => {
            let message = "this is more like a title than a header; give the option skip(Lines) to pass over it";
            Err(input.details.syntax_error(header.start, message))
        }
        last => Ok(last.map_or(0, |last| last + 1)),
    }
}

/// Reads a first line such as `sep=;`, by which a file tells a spreadsheet its separator.
fn announced_separator(input: &mut Input) -> Result<Option<char>> {
    let start: Vec<char> = input.peek_text(6)?.chars().collect();
    let ['s', 'e', 'p', '=', separator @ (',' | ';' | '\t' | '|'), '\n' | '\r'] = start[..] else { return Ok(None) };
    skip_line(input).map(|()| Some(separator))
}

/// The separator that stands outside quotes on the most lines. In a tie, a comma between digits does not count.
fn likely_separator(sample: &str) -> char {
    let unquoted: String = sample.split('"').step_by(2).collect::<Vec<_>>().join("_");
    let may_be_decimal = |three: &&[u8]| three[0].is_ascii_digit() && three[1] == b',' && three[2].is_ascii_digit();
    let evidence = |&separator: &char| {
        let lines = unquoted.split(['\n', '\r']).filter(|line| line.contains(separator)).count();
        let doubtful = if separator == ',' { unquoted.as_bytes().windows(3).filter(may_be_decimal).count() } else { 0 };
        (lines, unquoted.matches(separator).count() - doubtful)
    };
    // The last of equals wins.
    [';', ',', '\t'].into_iter().filter(|&c| unquoted.contains(c)).max_by_key(evidence).unwrap_or(',')
}

/// Whether a field is a decimal number. One with a leading zero or plus is a code or a telephone number.
fn is_numeral(text: &str, point: u8) -> bool {
    fn after_digits(text: &[u8]) -> Option<&[u8]> {
        let count = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
        (count > 0).then(|| &text[count..])
    }
    let unsigned = text.strip_prefix('-').unwrap_or(text).as_bytes();
    let Some(rest) = after_digits(unsigned).filter(|_| !matches!(unsigned, [b'0', b'0'..=b'9', ..])) else {
        return false;
    };
    let fraction = rest.strip_prefix(&[point]).and_then(after_digits);
    match fraction.unwrap_or(rest) {
        [] => true,
        [b'e' | b'E', b'+' | b'-', exponent @ ..] => after_digits(exponent) == Some(&[]),
        // `12E3` is more often a name than a number.
        [b'e' | b'E', exponent @ ..] => fraction.is_some() && after_digits(exponent) == Some(&[]),
        _ => false,
    }
}

fn field(m: &mut Machine, text: &str, numbers: Numbers) -> Result<Cell> {
    let has_comma = numbers == Numbers::DecimalComma;
    if numbers != Numbers::None && is_numeral(text, if has_comma { b',' } else { b'.' }) {
        if let Some(small) = text.parse().ok().and_then(Cell::try_small) {
            return Ok(small);
        }
        let numeral = if has_comma { &text.replace(',', ".") } else { text };
        if numeral.contains('.')
            && let Some(float) = numeral.parse().ok().filter(|float: &f64| float.is_finite())
        {
            return Ok(m.heap.float(float));
        }
        if let Some(number) = read_number(numeral, &m.patience)? {
            return Ok(m.heap.build(&number));
        }
    }
    let text = if text.contains('\r') { &text.replace("\r\n", "\n").replace('\r', "\n") } else { text };
    m.make_text(text, Form::Atom)
}
