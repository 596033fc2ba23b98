//! The classes and cases of characters.

use super::{Builtin, internal_native};
use crate::machine::Machine;
use crate::syntax::{is_symbol_char, is_word_char, starts_name};
use crate::term::{Cell, Internal, Result};

pub(super) const BUILTINS: &[Builtin] = &[internal_native(Internal::CharacterClass, has_type)];

const BRACKETS: [(char, char); 3] = [('(', ')'), ('[', ']'), ('{', '}')];

/// The zero of each script's decimal digits, in the Basic Multilingual Plane.
const ZEROS: &[u32] = &[
    0x30, 0x660, 0x6f0, 0x7c0, 0x966, 0x9e6, 0xa66, 0xae6, 0xb66, 0xbe6, 0xc66, 0xce6, 0xd66, 0xde6, 0xe50, 0xed0,
    0xf20, 0x1040, 0x1090, 0x17e0, 0x1810, 0x1946, 0x19d0, 0x1a80, 0x1a90, 0x1b50, 0x1bb0, 0x1c40, 0x1c50, 0xa620,
    0xa8d0, 0xa900, 0xa9d0, 0xa9f0, 0xaa50, 0xabf0, 0xff10,
];

/// A character whose other case takes several, such as `ß`, stays as it is.
fn recased(c: char, mut other: impl ExactSizeIterator<Item = char>) -> char {
    if other.len() == 1 { other.next().unwrap_or(c) } else { c }
}

pub(super) fn upper(c: char) -> char {
    recased(c, c.to_uppercase())
}

pub(super) fn lower(c: char) -> char {
    recased(c, c.to_lowercase())
}

fn decimal_weight(c: char) -> Option<u32> {
    ZEROS.iter().find_map(|&zero| u32::from(c).checked_sub(zero).filter(|&weight| weight < 10))
}

/// Spaces at which a line may not break count as visible characters.
fn is_space(c: char) -> bool {
    c.is_whitespace() && !matches!(c, '\u{85}' | '\u{a0}' | '\u{2007}' | '\u{202f}')
}

fn is_control(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}' | '\u{2029}')
}

fn is_alphanumeric(c: char) -> bool {
    c.is_alphabetic() || decimal_weight(c).is_some()
}

fn is_graphic(c: char) -> bool {
    !is_space(c) && !is_control(c)
}

/// `None` if there is no such class.
fn is_in_class(c: char, class: &str) -> Option<bool> {
    Some(match class {
        "alnum" => is_alphanumeric(c),
        "alpha" => c.is_alphabetic(),
        "csym" => is_alphanumeric(c) || c == '_',
        "csymf" => c.is_alphabetic() || c == '_',
        "digit" => c.is_ascii_digit(),
        "decimal" => decimal_weight(c).is_some(),
        "space" => is_space(c),
        "white" => c == ' ' || c == '\t',
        "upper" => c.is_uppercase(),
        "lower" => c.is_lowercase(),
        "punct" => is_graphic(c) && !is_alphanumeric(c),
        "graph" => is_graphic(c),
        "print" => !is_control(c),
        "cntrl" => is_control(c),
        "ascii" => c.is_ascii(),
        "end_of_file" => false,
        "end_of_line" => ('\n'..='\r').contains(&c),
        "newline" => c == '\n',
        "period" => ".!?".contains(c),
        "quote" => "'\"`".contains(c),
        "paren" => BRACKETS.iter().any(|&(open, close)| c == open || c == close),
        "prolog_var_start" => c.is_uppercase() || c == '_',
        "prolog_atom_start" => starts_name(c),
        "prolog_identifier_continue" => is_word_char(c),
        "prolog_symbol" => is_symbol_char(c),
        _ => return None,
    })
}

/// The argument that a type such as `digit(Weight)` has for a character, as a weight or a code. The outer `None` says
/// that there is no such type.
fn type_argument(c: char, name: &str) -> Option<Option<u32>> {
    Some(match name {
        "digit" => c.to_digit(10),
        "xdigit" => c.to_digit(16),
        "decimal" => decimal_weight(c),
        "upper" => c.is_uppercase().then(|| lower(c).into()),
        "lower" => c.is_lowercase().then(|| upper(c).into()),
        "to_lower" => Some(upper(c).into()),
        "to_upper" => Some(lower(c).into()),
        "paren" => BRACKETS.iter().find(|pair| pair.0 == c).map(|pair| pair.1.into()),
        _ => return None,
    })
}

/// The character of an argument. `None` stands for the end of a file, or for a code that is no character.
fn subject(m: &Machine, cell: Cell) -> Result<Option<char>> {
    m.character(cell).map(Some).or_else(|fault| match m.heap.as_string(cell) {
        Some(text) => text.parse().map(Some).map_err(|_| fault),
        None if is_end_of_file(cell) || cell.is_small() && (0xd800..0xe000).contains(&cell.int()) => Ok(None),
        None => Err(fault),
    })
}

fn is_end_of_file(cell: Cell) -> bool {
    cell == Cell::small(-1) || cell.is_atom() && cell.name().as_str() == "end_of_file"
}

fn has_type(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let Some(c) = subject(m, args[0])? else { return Ok(is_end_of_file(args[0]) && is_end_of_file(args[1])) };
    match m.heap.callable(args[1]) {
        Some((class, 0, _)) if let Some(holds) = is_in_class(c, class.as_str()) => Ok(holds),
        Some((name, 1, first)) if let Some(value) = type_argument(c, name.as_str()) => {
            value.map_or(Ok(false), |value| m.unify(m.heap.load(first), Cell::count(value as usize)))
        }
        _ => Err(m.type_error("char_type", args[1])),
    }
}
