//! Which characters make up names, and the escapes inside quotes.

use std::fmt::Write;
use std::str::Chars;

pub(crate) fn is_symbol_char(c: char) -> bool {
    if c.is_ascii() {
        return r"+-*/\^<>=~:.?@#&$".contains(c);
    }
    // Arrows, mathematical operators and other pictographs.
    matches!(c, '¬' | '±' | '×' | '÷' | '\u{2190}'..='\u{2bff}' | '\u{1f300}'..='\u{1faff}') && c != '−'
}

pub(crate) fn is_word_char(c: char) -> bool {
    unicode_ident::is_xid_continue(c)
}

pub(super) fn starts_name(c: char) -> bool {
    unicode_ident::is_xid_start(c) && !c.is_uppercase()
}

pub(super) fn needs_quotes(name: &str) -> bool {
    let word = name.starts_with(starts_name) && name.chars().all(is_word_char);
    let symbols = !name.is_empty() && name.chars().all(is_symbol_char) && name != "." && !name.starts_with("/*");
    !(word || symbols || matches!(name, "[]" | "{}" | "!" | ";"))
}

const ESCAPES: [(char, char); 8] =
    [('n', '\n'), ('t', '\t'), ('r', '\r'), ('a', '\x07'), ('b', '\x08'), ('f', '\x0c'), ('v', '\x0b'), ('\\', '\\')];

pub(super) fn quote(text: &str, mark: char) -> String {
    let mut quoted = String::from(mark);
    for c in text.chars() {
        match ESCAPES.iter().find(|escape| escape.1 == c) {
            Some(&(letter, _)) => quoted.extend(['\\', letter]),
            None if c == mark => quoted.extend(['\\', c]),
            None if c.is_control() => write!(quoted, "\\x{:X}\\", c as u32).unwrap_or_default(),
            None => quoted.push(c),
        }
    }
    quoted.push(mark);
    quoted
}

/// Text as it may stand inside a quoted label of Graphviz's DOT language.
pub(crate) fn escape_dot(text: &str) -> String {
    text.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', r"\n")
}

/// Reads what follows a backslash. Some escapes stand for no character.
pub(super) fn unescape(chars: &mut Chars) -> Result<Option<char>, &'static str> {
    let whole = chars.as_str();
    let c = chars.next().ok_or("the text ends in a backslash")?;
    let rest = chars.as_str();
    let (digits, radix, width) = match c {
        '\n' => return Ok(None),
        'c' => {
            *chars = rest.trim_start().chars();
            return Ok(None);
        }
        'e' => return Ok(Some('\x1b')),
        's' => return Ok(Some(' ')),
        '\'' | '"' | '`' => return Ok(Some(c)),
        'x' => (rest, 16, None),
        'u' => (rest, 16, Some(4)),
        'U' => (rest, 16, Some(8)),
        '0'..='7' => (whole, 8, None),
        _ => return ESCAPES.iter().find(|escape| escape.0 == c).map(|e| Some(e.1)).ok_or("unknown escape sequence"),
    };
    let length = width.unwrap_or_else(|| digits.find(|c: char| !c.is_digit(radix)).unwrap_or(digits.len()));
    let code = digits.get(..length).and_then(|digits| u32::from_str_radix(digits, radix).ok());
    let c = code.and_then(char::from_u32).ok_or("this escape is not the code of a character")?;
    let rest = &digits[length..];
    *chars = if width.is_none() { rest.strip_prefix('\\').unwrap_or(rest) } else { rest }.chars();
    Ok(Some(c))
}
