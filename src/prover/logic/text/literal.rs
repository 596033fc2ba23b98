//! Numbers and strings, as SMT-LIB writes them.

use std::fmt::Write;

use crate::prover::logic::{Expr, Refusal, Sort};
use crate::{Integer, Rational};

/// A string literal's text, in SMT-LIB's escapes.
pub(crate) fn escaped(text: &str) -> String {
    text.chars().fold(String::new(), |mut escaped, c| {
        let is_plain = matches!(c, ' '..='~') && c != '\\';
        let _ = if is_plain { escaped.write_char(c) } else { write!(escaped, "\\u{{{:x}}}", u32::from(c)) };
        escaped
    })
}

/// A string literal's characters, with its `\u` escapes read.
pub(crate) fn unescaped(text: &str) -> Option<String> {
    let mut parts = text.split("\\u");
    let mut plain = String::from(parts.next()?);
    for part in parts {
        let (digits, rest) = match part.strip_prefix('{').and_then(|inner| inner.split_once('}')) {
            Some(split) => split,
            None => part.split_at_checked(4).unwrap_or(("", part)),
        };
        let is_escape = (1..=5).contains(&digits.len()) && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
        match u32::from_str_radix(digits, 16).ok().filter(|&code| is_escape && code <= 0x2ffff) {
            Some(code) => plain.extend([char::from_u32(code)?].into_iter().chain(rest.chars())),
            None => plain.extend(["\\u", part]),
        }
    }
    Some(plain)
}

pub(crate) fn literal(word: &str) -> Option<std::result::Result<Expr, Refusal>> {
    let digits = |text: &str, radix| {
        Integer::from_str_radix(text, radix).ok().filter(|_| text.chars().all(|c| c.is_digit(radix)))
    };
    let bits = |text: &str, radix: u32| {
        let number = digits(text, radix)?;
        Some(Sort::bv(text.len() as u64 * u64::from(radix.ilog2())).map(|sort| Expr::number(number, sort)))
    };
    match (word.split_at_checked(2), word.split_once('.')) {
        (Some(("#x", text)), _) => bits(text, 16),
        (Some(("#b", text)), _) => bits(text, 2),
        (_, Some((whole, fraction))) if !whole.is_empty() => {
            let scale = dashu_int::UBig::from(10u8).pow(fraction.len());
            Some(Ok(Expr::number(Rational::from_parts(digits(&format!("{whole}{fraction}"), 10)?, scale), Sort::REAL)))
        }
        _ => digits(word, 10).map(|number| Ok(Expr::number(number, Sort::INT))),
    }
}
