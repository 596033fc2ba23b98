//! Finds where a clause ends in a stream. The lexer needs its whole text, and nothing after it may be read.

use crate::machine::streams::Input;
use crate::syntax::{is_symbol_char, is_word_char};
use crate::term::Result;

/// Reads up to and including the next full stop, or to the end of the stream.
pub(super) fn read_clause_text(input: &mut Input) -> Result<String> {
    let mut text = String::with_capacity(128);
    while let Some(c) = input.take(&mut text)? {
        match c {
            '%' => input.take_while(&mut text, |c| c != '\n')?,
            '/' if input.peek()? == Some('*') => block_comment(input, &mut text)?,
            '.' if input.peek()?.is_none_or(|next| next.is_whitespace() || next == '%') => break,
            '\'' | '"' | '`' if quoted(input, &mut text, c)? => break,
            '0'..='9' => number(input, &mut text)?,
            _ if is_word_char(c) => input.take_while(&mut text, is_word_char)?,
            _ if is_symbol_char(c) => input.take_while(&mut text, is_symbol_char)?,
            _ => {}
        }
    }
    Ok(text)
}

fn block_comment(input: &mut Input, text: &mut String) -> Result<()> {
    input.take(text)?;
    let start = text.len();
    while input.take(text)?.is_some() && !text[start..].ends_with("*/") {}
    Ok(())
}

/// Returns whether the quote is left open on a line that ends the clause, as the lexer would judge.
fn quoted(input: &mut Input, text: &mut String, mark: char) -> Result<bool> {
    while let Some(c) = input.take(text)? {
        match c {
            '\\' => escape(input, text)?,
            '\n' if text.trim_end().ends_with('.') => return Ok(true),
            '\n' if mark != '"' => break,
            _ if c == mark => break,
            _ => {}
        }
    }
    Ok(false)
}

/// Reads what follows a backslash. A character's number may end in another one.
fn escape(input: &mut Input, text: &mut String) -> Result<()> {
    let radix = match input.take(text)? {
        Some('x') => 16,
        Some('0'..='7') => 8,
        _ => return Ok(()),
    };
    input.take_while(text, |c| c.is_digit(radix))?;
    if input.peek()? == Some('\\') {
        input.take(text)?;
    }
    Ok(())
}

/// Reads on from a first digit. The quote in `0'a` or `16'ff` opens nothing.
fn number(input: &mut Input, text: &mut String) -> Result<()> {
    let start = text.len() - 1;
    input.take_while(text, is_word_char)?;
    if input.peek()? != Some('\'') {
        return Ok(());
    }
    if &text[start..] == "0" {
        input.take(text)?;
        match input.take(text)? {
            Some('\\') => escape(input, text)?,
            Some('\'') if input.peek()? == Some('\'') => _ = input.take(text)?,
            _ => {}
        }
    } else if let Ok(radix @ 2..=36) = text[start..].parse()
        && input.peek_text(2)?.ends_with(|c: char| c.is_digit(radix))
    {
        input.take(text)?;
    }
    Ok(())
}
