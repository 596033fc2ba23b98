//! The tokens of `.clp` text.

use dashu_int::UBig;
use logos::{FilterResult, Lexer, Logos};

use super::SyntaxError;
use super::quoting::{is_symbol_char, is_word_char, starts_name, unescape};
use crate::term::{Atom, Fault, HUGE_BITS, Integer, Patience, Rational, Term};

/// What the grammar sees.
#[derive(Clone, Debug)]
pub(crate) enum Token {
    Name(Atom),
    Quoted(Atom),
    /// A name and the parenthesis that touches it.
    Functor(Atom),
    /// A name and the brace that touches it.
    Domain(Atom),
    Operand(Term),
    Open,
    Close,
    OpenList,
    CloseList,
    OpenBrace,
    CloseBrace,
    Comma,
    Bar,
}

#[derive(Logos, Debug)]
#[logos(error = SyntaxError, extras = Patience)]
#[logos(skip r"[ \t\r\n\x0b\x0c]+")]
#[logos(skip(r"%[^\n]*", allow_greedy = true))]
pub(super) enum Lexeme {
    #[regex("[a-z][a-zA-Z0-9_]*", |lexer| extend(lexer, is_word_char))]
    #[regex("[!;]")]
    Name,
    #[regex("[A-Z_][a-zA-Z0-9_]*", |lexer| extend(lexer, is_word_char))]
    Variable,
    #[regex(r"[+\-*/\\^<>=~:.?@#&$]", symbols)]
    #[regex(r"[^\x00-\x7f]", beyond_ascii)]
    Other(Class),
    #[regex("[0-9]", number)]
    Number(Term),
    #[regex(r#"['"`]"#, quoted)]
    Text(String),
    #[token("(", |_| Token::Open)]
    #[token(")", |_| Token::Close)]
    #[token("[", |_| Token::OpenList)]
    #[token("]", |_| Token::CloseList)]
    #[token("{", |_| Token::OpenBrace)]
    #[token("}", |_| Token::CloseBrace)]
    #[token("{}(", |_| Token::Functor("{}".into()))]
    #[token("[](", |_| Token::Functor("[]".into()))]
    #[token(",", |_| Token::Comma)]
    #[token("|", |_| Token::Bar)]
    Punctuation(Token),
}

/// What a token turned out to be when its first character did not tell.
#[derive(Debug, PartialEq)]
pub(super) enum Class {
    Name,
    Variable,
    End,
}

fn extend(lexer: &mut Lexer<Lexeme>, belongs: impl Fn(char) -> bool) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(|c| !belongs(c)).unwrap_or(rest.len()));
}

fn symbols(lexer: &mut Lexer<Lexeme>) -> FilterResult<Class, SyntaxError> {
    let (start, rest) = (lexer.span().start, lexer.remainder());
    if lexer.slice() == "/" && rest.starts_with('*') {
        let end = rest[1..].find("*/");
        lexer.bump(end.map_or(rest.len(), |end| end + 3));
        let unclosed = || FilterResult::Error(SyntaxError::new("this comment is never closed", start..start + 2));
        return end.map_or_else(unclosed, |_| FilterResult::Skip);
    }
    if lexer.slice() == "." && rest.chars().next().is_none_or(|c| c.is_whitespace() || c == '%') {
        return FilterResult::Emit(Class::End);
    }
    extend(lexer, is_symbol_char);
    FilterResult::Emit(Class::Name)
}

fn beyond_ascii(lexer: &mut Lexer<Lexeme>) -> FilterResult<Class, SyntaxError> {
    let c = lexer.slice().chars().next().unwrap_or_default();
    let message = match c {
        _ if c.is_whitespace() || c == '\u{feff}' => return FilterResult::Skip,
        _ if unicode_ident::is_xid_start(c) => {
            extend(lexer, is_word_char);
            return FilterResult::Emit(if starts_name(c) { Class::Name } else { Class::Variable });
        }
        _ if is_symbol_char(c) => return symbols(lexer),
        '‘' | '’' | '‚' => format!("{c} is a curly quote; use a straight one: '"),
        '“' | '”' | '„' => format!("{c} is a curly quote; use a straight one: \""),
        '−' | '–' | '—' => format!("{c} is a typographic dash; use a hyphen: -"),
        _ => format!("the character U+{:04X} can only be used inside quotes", c as u32),
    };
    FilterResult::Error(SyntaxError::new(message, lexer.span()))
}

fn quoted(lexer: &mut Lexer<Lexeme>) -> Result<String, SyntaxError> {
    let (opening, rest) = (lexer.span(), lexer.remainder());
    let mark = lexer.slice().chars().next().unwrap_or_default();
    let (mut chars, mut text, mut bad_escape) = (rest.chars(), String::new(), None);
    loop {
        let position = opening.end + rest.len() - chars.as_str().len();
        let ends_clause = || rest[..position - opening.end].trim_end().ends_with('.');
        match chars.next() {
            Some('\r') if chars.as_str().starts_with('\n') => {}
            Some('\n') if mark == '"' && !ends_clause() => text.push('\n'),
            Some(c) if c == mark && chars.as_str().starts_with(mark) => text.extend(chars.next()),
            Some(c) if c == mark => break,
            Some('\\') => match unescape(&mut chars) {
                Ok(c) => text.extend(c),
                Err(message) => bad_escape = bad_escape.or(Some(SyntaxError::new(message, position..position + 1))),
            },
            // Stopping here keeps one missing quote from turning the rest of the file inside out.
            Some('\n') | None => {
                let line = rest[..position - opening.end].trim_end();
                lexer.bump(line.strip_suffix('.').unwrap_or(line).len());
                return Err(SyntaxError::new(
                    r"this quote is not closed on its line; write a line break as \n",
                    opening,
                ));
            }
            Some(c) => text.push(c),
        }
    }
    lexer.bump(rest.len() - chars.as_str().len());
    bad_escape.map_or(Ok(text), Err)
}

fn number(lexer: &mut Lexer<Lexeme>) -> Result<Term, SyntaxError> {
    let text = &lexer.source()[lexer.span().start..];
    let scanned = scan_patiently(text, &lexer.extras).unwrap_or_else(|_| {
        lexer.bump(numeral_length(text) - 1);
        Err("this number is too long to read in the time allowed")
    });
    let (value, length) = scanned.map_err(|message| SyntaxError::new(message, lexer.span()))?;
    lexer.bump(length - 1);
    Ok(value)
}

/// A number and the length of its text, or what is wrong with it.
type Scanned = Result<(Term, usize), &'static str>;

/// How many of the leading bytes may belong to a number, up to the sign of its exponent.
fn numeral_length(text: &str) -> usize {
    let belongs = |(at, byte): &(usize, u8)| match byte {
        b'.' | b'\'' => text.as_bytes().get(at + 1).is_some_and(u8::is_ascii_alphanumeric),
        _ => byte.is_ascii_alphanumeric() || *byte == b'_',
    };
    text.bytes().enumerate().take_while(belongs).count()
}

/// Reads the unsigned number that starts the text, unless it is huge and patience runs out.
pub(super) fn scan_patiently(text: &str, patience: &Patience) -> Result<Scanned, Fault> {
    let scan = |text: &str| scan_number(text).map(|(value, rest)| (value, text.len() - rest.len()));
    let mut length = numeral_length(text);
    if length < HUGE_BITS / 4 {
        return Ok(scan(text));
    }
    length += text[length..].strip_prefix(['+', '-']).map_or(0, |exponent| 1 + numeral_length(exponent));
    let numeral = text[..length].to_owned();
    patience.wait_for(move || scan(&numeral))
}

/// Splits off the leading digits, which underscores may group.
fn digits(text: &str, radix: u32) -> Option<(UBig, &str)> {
    let is_digit = |at: usize| text.as_bytes().get(at).is_some_and(|&byte| (byte as char).is_digit(radix));
    let mut end = 0;
    while is_digit(end) || end > 0 && text[end..].starts_with('_') && is_digit(end + 1) {
        end += 1;
    }
    Some((UBig::from_str_radix(&text[..end], radix).ok()?, &text[end..]))
}

/// Reads the unsigned number that starts the text, and returns what follows it.
fn scan_number(text: &str) -> Result<(Term, &str), &'static str> {
    let integer = |(value, rest)| Ok((Integer::from(value).into(), rest));
    if let Some(rest) = text.strip_prefix("0'") {
        let mut chars = rest.strip_prefix('\'').filter(|rest| rest.starts_with('\'')).unwrap_or(rest).chars();
        let c = match chars.next() {
            Some('\\') => unescape(&mut chars)?,
            c => c,
        };
        return Ok(((c.ok_or("expected a character after 0'")? as i64).into(), chars.as_str()));
    }
    for (prefix, radix) in [("0x", 16), ("0o", 8), ("0b", 2)] {
        if let Some(found) = text.strip_prefix(prefix).and_then(|rest| digits(rest, radix)) {
            return integer(found);
        }
    }
    let (whole, rest) = digits(text, 10).ok_or("expected a number")?;
    if let Some(rest) = rest.strip_prefix('\'')
        && let Ok(radix @ 2..=36) = u32::try_from(&whole)
        && let Some(found) = digits(rest, radix)
    {
        return integer(found);
    }
    if let Some((denominator, rest)) = rest.strip_prefix('r').and_then(|rest| digits(rest, 10)) {
        if denominator.is_zero() {
            return Err("a rational can't have a denominator of zero");
        }
        return Ok((Rational::from_parts(whole.into(), denominator).into(), rest));
    }
    let fraction = rest.strip_prefix('.').and_then(|rest| digits(rest, 10)).map_or(rest, |found| found.1);
    let exponent = fraction.strip_prefix(['e', 'E']).map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest));
    let end = exponent.and_then(|rest| digits(rest, 10)).map_or(fraction, |found| found.1);
    if end.len() == rest.len() {
        return integer((whole, rest));
    }
    for (suffix, special) in [("Inf", f64::INFINITY), ("NaN", f64::NAN)] {
        if let Some(rest) = end.strip_prefix(suffix) {
            return Ok((special.into(), rest));
        }
    }
    match text[..text.len() - end.len()].replace('_', "").parse::<f64>() {
        Ok(value) if value.is_finite() => Ok((value.into(), end)),
        _ => Err("this number is too large for a float"),
    }
}
