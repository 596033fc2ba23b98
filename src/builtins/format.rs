//! The directives of `format/2`.

use std::iter::Peekable;
use std::str::Chars;

use dashu_base::BitTest;

use super::output::{canonical, plain};
use crate::machine::Machine;
use crate::term::{Atom, Cell, Fault, Integer, Internal, Number, Rational, Reason, Result};

/// A count beyond this is surely a mistake.
const MAX_COUNT: usize = 1 << 24;
const MAX_DECIMALS: usize = 1_000;
const TAB_WIDTH: usize = 8;

struct Formatter<'m> {
    machine: &'m mut Machine,
    arguments: std::vec::IntoIter<Cell>,
    text: String,
    /// The position on the line, and that of the last column stop.
    column: usize,
    last_stop: usize,
    /// Where padding goes in `text`, and with what.
    fills: Vec<(usize, char)>,
}

fn error(message: impl Into<String>) -> Fault {
    Fault::message("format", message)
}

pub(super) fn format(machine: &mut Machine, format: Cell, arguments: Cell) -> Result<String> {
    let (format, arguments) = (machine.any_text(format)?, machine.force_for_writing(arguments)?);
    let arguments = machine.list_argument(arguments).unwrap_or_else(|_| vec![arguments]).into_iter();
    let column = machine.column();
    let mut formatter =
        Formatter { column, last_stop: column, machine, arguments, text: String::new(), fills: Vec::new() };
    let mut chars = format.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '~' => formatter.directive(&mut chars)?,
            // SWI-Prolog counts a tab in the format itself as ending just short of a tab stop.
            '\t' => {
                formatter.text.push(c);
                formatter.column = (formatter.column + 1) | (TAB_WIDTH - 1);
            }
            _ => formatter.push(c),
        }
    }
    if formatter.arguments.len() > 0 { Err(error("too many arguments")) } else { Ok(formatter.text) }
}

impl Formatter<'_> {
    fn next(&mut self) -> Result<Cell> {
        self.arguments.next().ok_or_else(|| error("not enough arguments"))
    }

    fn count(&mut self, chars: &mut Peekable<Chars>) -> Result<Option<usize>> {
        let count = match chars.next_if(|c| matches!(c, '*' | '`')) {
            Some('*') => Some(self.next().and_then(|count| self.machine.count_argument(count))?),
            Some(_) => chars.next().map(|c| c as usize),
            None => {
                let digits: String = std::iter::from_fn(|| chars.next_if(char::is_ascii_digit)).collect();
                (!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX))
            }
        };
        if count > Some(MAX_COUNT) { Err(error("the count is too large")) } else { Ok(count) }
    }

    fn directive(&mut self, chars: &mut Peekable<Chars>) -> Result<()> {
        let count = self.count(chars)?;
        // A colon asks for the locale's digit groups, and the POSIX locale has none.
        chars.next_if_eq(&':');
        let letter = chars.next().ok_or_else(|| error("the format ends in a tilde"))?;
        let text = match letter {
            '~' => "~".into(),
            'n' => "\n".repeat(count.unwrap_or(1)),
            'N' => "\n".repeat(usize::from(self.column > 0)),
            't' => {
                self.fills.push((self.text.len(), count.and_then(|code| char::from_u32(code as u32)).unwrap_or(' ')));
                return Ok(());
            }
            '|' | '+' => {
                let stop =
                    if letter == '|' { count.unwrap_or(self.column) } else { self.last_stop + count.unwrap_or(8) };
                self.stop_at(stop);
                return Ok(());
            }
            '@' => self.next().and_then(|goal| self.output_of(goal))?,
            'W' => self.written_by("write_term", 2)?,
            'p' if self.machine.program.user_defines(("portray".into(), 1)) => self.written_by("print", 1)?,
            'w' | 'p' | 'q' | 'k' | 'a' | 's' | 'c' | 'i' | 'd' | 'D' | 'I' | 'r' | 'R' | 'f' | 'e' | 'E' | 'g'
            | 'G' => {
                let argument = self.next()?;
                self.argument(letter, count, argument)?
            }
            _ => return Err(error(format!("~{letter} is not a directive"))),
        };
        text.chars().for_each(|c| self.push(c));
        self.machine.ensure_room(self.text.len())
    }

    /// What a library predicate writes, given the next arguments.
    fn written_by(&mut self, name: &str, arity: usize) -> Result<String> {
        let arguments = (0..arity).map(|_| self.next()).collect::<Result<Vec<_>>>()?;
        let goal = library_goal(self.machine, name, &arguments);
        self.output_of(goal)
    }

    /// What a goal writes up to its first proof, which is then undone. If it has none, the format fails.
    fn output_of(&mut self, goal: Cell) -> Result<String> {
        let m = &mut *self.machine;
        let output = m.heap.fresh();
        let target = m.heap.compound("string".into(), &[output]);
        let goal = library_goal(m, "with_output_to", &[target, goal]);
        let mut run = m.begin(goal)?;
        let text = m.advance_reliably(&mut run).map(|holds| m.heap.as_string(m.heap.deref(output)).filter(|_| holds));
        m.end(run);
        text?.ok_or_else(|| Reason::Abandoned(m.choice_height()).into())
    }

    fn argument(&mut self, letter: char, count: Option<usize>, argument: Cell) -> Result<String> {
        let m = &mut *self.machine;
        let integer = |m: &mut Machine| match if argument.is_compound() {
            Some(m.number(argument)?)
        } else {
            m.heap.as_number(argument)
        } {
            Some(Number::Int(value)) => Ok(value),
            _ => Err(m.type_error("integer", argument)),
        };
        let decimals = count.unwrap_or(6).min(MAX_DECIMALS);
        Ok(match letter {
            'w' => m.term_text(argument, plain)?,
            'p' | 'q' => m.term_text(argument, |style| style)?,
            'k' => m.term_text(argument, canonical)?,
            'a' if !argument.is_list() => m.atomic_text(argument)?.into(),
            'a' if argument == Cell::NIL => "[]".into(),
            'a' | 's' => m.any_text(argument)?.into(),
            'c' => m.character(argument)?.to_string().repeat(count.unwrap_or(1)),
            'i' => String::new(),
            'd' | 'D' => fixed_point(&digits(&integer(m)?, 10, m)?, count.unwrap_or(0), letter == 'D'),
            'I' => {
                let digits = digits(&integer(m)?, 10, m)?;
                let (sign, digits) = split_sign(&digits);
                sign.to_owned() + &in_groups(digits, count.filter(|&size| size > 0).unwrap_or(3), "_")
            }
            'r' | 'R' => {
                let radix = count
                    .or(Some(8))
                    .filter(|radix| (2..=36).contains(radix))
                    .ok_or_else(|| error("~r needs a radix from 2 to 36"))?;
                let digits = digits(&integer(m)?, radix, m)?;
                if letter == 'R' { digits.to_uppercase() } else { digits }
            }
            _ => match (letter, m.number(argument)?) {
                ('f', Number::Float(value)) if value.is_finite() => format!("{value:.decimals$}"),
                ('f', number) if let Some(exact) = number.exact() => {
                    let scale = move |[exact]: [&Rational; 1]| {
                        (exact * Rational::from(Integer::from(10).pow(decimals))).round()
                    };
                    let scaled = m.patience.compute([number.bits(); 2], [&exact], scale)?;
                    fixed_point(&digits(&scaled, 10, m)?, decimals, false)
                }
                ('e', number) => scientific(number.to_f64(), decimals),
                ('E', number) => scientific(number.to_f64(), decimals).to_uppercase(),
                ('G', number) => general(number.to_f64(), decimals.max(1)).to_uppercase(),
                (_, number) => general(number.to_f64(), decimals.max(1)),
            },
        })
    }

    fn push(&mut self, c: char) {
        self.text.push(c);
        self.column = match c {
            '\t' => (self.column / TAB_WIDTH + 1) * TAB_WIDTH,
            '\x08' => self.column.saturating_sub(1),
            '\r' | '\n' => 0,
            _ => self.column + 1,
        };
        if c == '\n' {
            self.last_stop = 0;
            self.fills.clear();
        }
    }

    fn stop_at(&mut self, target: usize) {
        let padding = target.saturating_sub(self.column);
        if self.fills.is_empty() {
            self.fills.push((self.text.len(), ' '));
        }
        let (share, extra) = (padding / self.fills.len(), padding % self.fills.len());
        // What can't be shared evenly goes to the last places, one character each.
        for (from_last, (position, fill)) in self.fills.drain(..).rev().enumerate() {
            self.text.insert_str(position, &fill.to_string().repeat(share + usize::from(from_last < extra)));
        }
        self.column += padding;
        self.last_stop = self.column;
    }
}

/// A goal that means the library's predicate, whatever the program defines.
fn library_goal(m: &mut Machine, name: &str, arguments: &[Cell]) -> Cell {
    let goal = m.heap.compound(name.into(), arguments);
    m.heap.compound(Atom::COLON, &[Cell::atom(Internal::Library.into()), goal])
}

fn split_sign(digits: &str) -> (&str, &str) {
    digits.split_at(usize::from(digits.starts_with('-')))
}

fn in_groups(digits: &str, size: usize, separator: &str) -> String {
    digits.as_bytes().rchunks(size).rev().map(String::from_utf8_lossy).collect::<Vec<_>>().join(separator)
}

fn digits(value: &Integer, radix: usize, m: &Machine) -> Result<String> {
    m.patience.compute([value.bit_len(); 2], [value], move |[value]| value.in_radix(radix as _).to_string())
}

/// The digits of an integer, with a point before the last few.
fn fixed_point(digits: &str, decimals: usize, grouped: bool) -> String {
    let (sign, digits) = split_sign(digits);
    let digits = "0".repeat((decimals + 1).saturating_sub(digits.len())) + digits;
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    let whole = in_groups(whole, if grouped { 3 } else { whole.len() }, ",");
    format!("{sign}{whole}{}{fraction}", if decimals > 0 { "." } else { "" })
}

/// This many significant digits, with an exponent only where that is shorter.
fn general(value: f64, digits: usize) -> String {
    let text = scientific(value, digits - 1);
    let trimmed = |text: &str| {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }.to_owned()
    };
    match text.split_once('e').and_then(|(mantissa, exponent)| Some((mantissa, exponent.parse::<isize>().ok()?))) {
        Some((_, exponent)) if (-4..digits as isize).contains(&exponent) => {
            trimmed(&format!("{value:.*}", (digits as isize - 1 - exponent) as usize))
        }
        Some((mantissa, exponent)) => format!("{}e{exponent:+03}", trimmed(mantissa)),
        None => text,
    }
}

fn scientific(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$e}");
    match text.split_once('e') {
        Some((mantissa, exponent)) => format!("{mantissa}e{:+03}", exponent.parse::<i32>().unwrap_or(0)),
        None => text.to_lowercase(),
    }
}
