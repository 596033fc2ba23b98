//! Reads the records of a CSV file one at a time, and names what is wrong with a file that has none.

use std::collections::VecDeque;

use csv::{ReaderBuilder, StringRecord};

use crate::builtins::option_list::OptionList;
use crate::machine::Machine;
use crate::machine::streams::{Encoding, Input, Position, Source};
use crate::term::{Fault, Result, Term};

#[derive(Clone, Copy)]
pub(super) struct Dialect {
    /// Always in ASCII.
    pub separator: char,
    pub has_quotes: bool,
    /// Whether blanks around a field are dropped.
    pub strips: bool,
}

impl Dialect {
    pub const PLAIN: Dialect = Dialect { separator: ',', has_quotes: true, strips: false };

    pub fn with_options(self, m: &Machine, options: &OptionList) -> Result<Dialect> {
        let separator = |cell| match m.character(cell)? {
            c if c.is_ascii() && !matches!(c, '"' | '\n' | '\r') => Ok(c),
            _ => Err(m.domain_error("separator", cell)),
        };
        Ok(Dialect {
            separator: options.get("separator").map_or(Ok(self.separator), separator)?,
            has_quotes: options.flag(m, "ignore_quotes")?.map_or(self.has_quotes, |ignores| !ignores),
            strips: options.flag(m, "strip")?.unwrap_or(self.strips),
        })
    }
}

/// The `csv` crate reads ahead and forgives bad quotes. So each record is first cut out and checked here, and the crate
/// gets only that one to take apart.
pub(super) struct Records {
    dialect: Dialect,
    text: String,
    /// Made for the first record with a quote, since that costs as much as reading a hundred without.
    splitter: Option<csv::Reader<VecDeque<u8>>>,
    record: StringRecord,
    /// Where the latest record starts.
    pub start: Position,
}

impl Records {
    pub fn new(dialect: Dialect) -> Records {
        Records { dialect, text: String::new(), splitter: None, record: StringRecord::new(), start: Position::START }
    }

    pub fn fields(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.record.len()).map(|at| if self.dialect.strips { self.record[at].trim() } else { &self.record[at] })
    }

    pub fn is_empty_line(&self) -> bool {
        self.text.is_empty()
    }

    /// Reads the next record, if there is one. An empty line has one empty field.
    pub fn advance(&mut self, input: &mut Input) -> Result<bool> {
        if input.peek()?.is_none() {
            return Ok(false);
        }
        self.start = input.details.position;
        self.cut_out(input)?;
        let separator = self.dialect.separator;
        if !(self.dialect.has_quotes && self.text.contains('"')) {
            self.record.clear();
            self.record.extend(self.text.split([separator]));
            return Ok(true);
        }
        let splitter = self.splitter.get_or_insert_with(|| {
            ReaderBuilder::new()
                .delimiter(separator as u8)
                .has_headers(false)
                .flexible(true)
                .from_reader(VecDeque::new())
        });
        splitter.get_mut().extend(self.text.as_bytes());
        splitter.get_mut().push_back(b'\n');
        splitter
            .read_record(&mut self.record)
            .map_err(|error| input.details.syntax_error(self.start, error.to_string()))
    }

    /// The error for a record that does not have this many fields.
    pub fn ragged(&self, input: &Input, expected: usize) -> Fault {
        let domain = Term::compound("row_arity", [(expected as i64).into()]);
        input.details.error_at(self.start, Term::compound("domain_error", [domain, (self.record.len() as i64).into()]))
    }

    fn cut_out(&mut self, input: &mut Input) -> Result<()> {
        let Dialect { separator, has_quotes, strips } = self.dialect;
        let ends_field = |c| c == separator || c == '\n' || c == '\r';
        let is_blank = |c| matches!(c, ' ' | '\t') && c != separator;
        self.text.clear();
        loop {
            if strips {
                input.skip_while(is_blank)?;
            }
            if has_quotes && input.peek()? == Some('"') {
                let opening = input.details.position;
                take_quoted(input, &mut self.text)?;
                input.skip_while(is_blank)?;
                if !input.peek()?.is_none_or(ends_field) {
                    let line = input.details.position.line;
                    let message =
                        format!("this quote is not closed properly: text follows the next one, on line {line}");
                    return Err(input.details.syntax_error(opening, message));
                }
            }
            input.take_while(&mut self.text, |c| !ends_field(c))?;
            if input.peek()? != Some(separator) {
                return skip_line(input);
            }
            input.take(&mut self.text)?;
        }
    }
}

fn take_quoted(input: &mut Input, text: &mut String) -> Result<()> {
    let opening = input.details.position;
    // A doubled quote looks like one quoted text that touches another.
    while input.peek()? == Some('"') {
        input.take(text)?;
        input.take_while(text, |c| c != '"')?;
        input.take(text)?.ok_or_else(|| input.details.syntax_error(opening, "this quote is never closed"))?;
    }
    Ok(())
}

/// Skips the rest of a line, which ends in LF, CRLF or CR.
pub(super) fn skip_line(input: &mut Input) -> Result<()> {
    input.skip_while(|c| c != '\n' && c != '\r')?;
    if input.peek()?.is_some() && input.next()? == Some('\r') {
        if input.peek()? == Some('\n') {
            input.next()?;
        } else {
            input.details.position =
                Position { line: input.details.position.line + 1, column: 0, ..input.details.position };
        }
    }
    Ok(())
}

/// At the start of a file, finds out whether it is in UTF-16, or is no text at all.
pub(super) fn recognise(input: &mut Input) -> Result<()> {
    let details = &input.details;
    if details.position.chars > 0 || !details.encoding.is_unicode() || matches!(input.source, Source::Memory) {
        return Ok(());
    }
    if !details.has_bom {
        input.read_bom()?;
    }
    let is_marked = input.details.has_bom;
    let problem = match input.peek_bytes(4)? {
        b"PK\x03\x04" => "this is a spreadsheet such as .xlsx or .ods, or a ZIP archive; save it as CSV",
        b"\xd0\xcf\x11\xe0" => "this is an .xls spreadsheet; save it as CSV",
        [0x1f, 0x8b, ..] => "this file is compressed; unpack it first",
        [0, 0, ..] | [_, 0, 0, 0] => "this file is in UTF-32, or is not text; save it as UTF-8",
        &[first, second, ..] if !is_marked && (first == 0 || second == 0) => {
            input.details.encoding = if first == 0 { Encoding::Utf16Big } else { Encoding::Utf16Little };
            return Ok(());
        }
        _ => return Ok(()),
    };
    Err(input.details.syntax_error(Position::START, problem))
}
