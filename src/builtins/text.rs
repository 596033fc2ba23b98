//! Converting between atoms, strings, numbers, lists of characters and terms.

use super::arguments::Form;
use super::characters::{lower, upper};
use super::{Builtin, internal_native, native};
use crate::machine::Machine;
use crate::syntax::{Style, read_number, read_term};
use crate::term::{Atom, Cell, Fault, Internal, Result, Term};

pub(super) const BUILTINS: &[Builtin] = &[
    native("atom_codes(Atom, Codes)", "The two hold the same text. Either may be given.", |m, a| {
        convert(m, a, Form::Atom, Form::Codes)
    }),
    native("atom_chars(Atom, Chars)", "", |m, args| convert(m, args, Form::Atom, Form::Chars)),
    native("atom_string(Atom, String)", "", |m, args| convert(m, args, Form::Atom, Form::String)),
    native("string_codes(String, Codes)", "", |m, args| convert(m, args, Form::String, Form::Codes)),
    native("string_chars(String, Chars)", "", |m, args| convert(m, args, Form::String, Form::Chars)),
    native("string_to_atom(String, Atom)", "", |m, args| convert(m, args, Form::String, Form::Atom)),
    native("text_to_string(Text, String)", "String has the text of an atom, string or list.", |m, args| {
        m.unify_text(args[1], &m.any_text(args[0])?, Form::String)
    }),
    native("char_code(Char, Code)", "Code is the Unicode code point of Char.", |m, args| match args[0].is_ref() {
        true => m.unify_text(args[0], &m.character(args[1])?.to_string(), Form::Atom),
        false => m.unify(args[1], Cell::count(m.character(args[0])? as usize)),
    }),
    native(
        "number_codes(Number, Codes)",
        "The text is that of the number. Other text is a syntax error.",
        |m, args| number_text(m, args[0], args[1], Form::Codes)?.ok_or_else(illegal_number),
    ),
    native("number_chars(Number, Chars)", "", |m, a| {
        number_text(m, a[0], a[1], Form::Chars)?.ok_or_else(illegal_number)
    }),
    native("atom_number(Atom, Number)", "The text is that of the number. Other text fails.", |m, args| {
        Ok(number_text(m, args[1], args[0], Form::Atom)? == Some(true))
    }),
    native("number_string(Number, String)", "", |m, args| {
        Ok(number_text(m, args[0], args[1], Form::String)? == Some(true))
    }),
    native("name(Atomic, Codes)", "Like atom_codes/2, but gives a number if the text is one.", |m, args| {
        let number = if args[0].is_ref() { read_number(&m.any_text(args[1])?, &m.patience)? } else { None };
        match number {
            Some(number) => m.unify_term(args[0], &number),
            None => convert(m, args, Form::Atom, Form::Codes),
        }
    }),
    native("atom_length(Text, Length)", "Text has this many characters.", length),
    native("string_length(Text, Length)", "", length),
    native("upcase_atom(Text, Upper)", "Changes the case of every letter.", |m, a| recase(m, a, upper, Form::Atom)),
    native("downcase_atom(Text, Lower)", "", |m, args| recase(m, args, lower, Form::Atom)),
    native("string_upper(Text, Upper)", "", |m, args| recase(m, args, upper, Form::String)),
    native("string_lower(Text, Lower)", "", |m, args| recase(m, args, lower, Form::String)),
    native(
        "atomic_list_concat(List, Separator, Atom)",
        "Joins List into Atom. With a separator it can also split.",
        join,
    ),
    native("atomic_list_concat(List, Atom)", "", |m, args| join(m, &[args[0], Cell::atom(Atom::new("")), args[1]])),
    native(
        "split_string(Text, Separators, Pad, Strings)",
        "Splits Text at each of Separators, and strips the characters of Pad from both ends of each part.",
        split_string,
    ),
    native("term_to_atom(Term, Atom)", "Reads the text if it is given, and otherwise writes Term.", |m, a| {
        term_text(m, a, Form::Atom)
    }),
    native("term_string(Term, String)", "", |m, args| term_text(m, args, Form::String)),
    native(
        "atom_to_term(Text, Term, Bindings)",
        "Reads Term. Bindings holds `Name = Variable` for each of its variables.",
        |m, args| {
            let (pair, wanted) = (parse(m, args[0])?, m.heap.cons(args[1], args[2]));
            m.unify(wanted, pair)
        },
    ),
    internal_native(Internal::JoinText, |m, args| {
        let form = if args[0].name().as_str() == "atom" { Form::Atom } else { Form::String };
        let (left, right) = (m.atomic_text(args[1])?, m.atomic_text(args[2])?);
        m.ensure_room(2 * (left.len() + right.len()))?;
        if args[3].is_ref() {
            m.unify_text(args[3], &[left, right].concat(), form)
        } else {
            Ok(m.atomic_text(args[3])? == [left, right].concat())
        }
    }),
];

fn convert(m: &mut Machine, args: &[Cell], left: Form, right: Form) -> Result<bool> {
    if args[0].is_ref() {
        let text = if args[1] == Cell::NIL && right == Form::Atom { "[]".into() } else { m.any_text(args[1])? };
        return m.unify_text(args[0], &text, left);
    }
    let text = if left == Form::Atom && !args[0].is_list() { m.atomic_text(args[0])? } else { m.any_text(args[0])? };
    // Text that is given in another form is the same text.
    Ok(m.unify_text(args[1], &text, right)? || m.any_text(args[1]).is_ok_and(|given| given == text))
}

fn illegal_number() -> Fault {
    Fault::error(Term::compound("syntax_error", [Term::atom("illegal_number")]))
}

/// `None` if the text is not a number.
fn number_text(m: &mut Machine, number: Cell, text: Cell, form: Form) -> Result<Option<bool>> {
    match m.any_text(text) {
        Ok(text) => {
            let text = if form == Form::Atom {
                &text
            } else if form == Form::String {
                text.trim()
            } else {
                text.trim_start()
            };
            read_number(text, &m.patience)?.map(|value| m.unify_term(number, &value)).transpose()
        }
        Err(fault) if number.is_ref() => Err(fault),
        Err(_) if !m.heap.is_number(number) => Err(m.type_error("number", number)),
        Err(_) => m.unify_text(text, &m.atomic_text(number)?, form).map(Some),
    }
}

fn length(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    if !args[1].is_ref() {
        m.integer_argument(args[1])?;
    }
    let text = if args[0].is_list() { m.any_text(args[0])? } else { m.atomic_text(args[0])? };
    m.unify(args[1], Cell::count(text.chars().count()))
}

fn recase(m: &mut Machine, args: &[Cell], change: fn(char) -> char, form: Form) -> Result<bool> {
    m.unify_text(args[1], &m.atomic_text(args[0])?.chars().map(change).collect::<String>(), form)
}

fn join(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let separator = m.atomic_text(args[1])?;
    let parts = m
        .list_argument(args[0])
        .and_then(|items| items.into_iter().map(|item| m.atomic_text(item)).collect::<Result<Vec<_>>>());
    match parts {
        Ok(parts) => {
            m.ensure_room(parts.iter().map(|part| part.len() + separator.len()).sum())?;
            let joined = parts.join(&separator);
            if args[2].is_ref() {
                m.unify_text(args[2], &joined, Form::Atom)
            } else {
                Ok(m.atomic_text(args[2])? == joined)
            }
        }
        Err(fault) if args[2].is_ref() => Err(fault),
        Err(_) if separator.is_empty() => Err(m.domain_error("non_empty_atom", args[1])),
        Err(_) => {
            let parts = m
                .atomic_text(args[2])?
                .split(&*separator)
                .map(|part| m.make_text(part, Form::Atom))
                .collect::<Result<Vec<_>>>()?;
            m.unify_list(args[0], &parts)
        }
    }
}

fn split_string(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let (text, separators, pad) = (m.any_text(args[0])?, m.any_text(args[1])?, m.any_text(args[2])?);
    let (is_separator, is_pad) = (|c| separators.contains(c), |c| pad.contains(c));
    let (mut rest, mut parts) = (text.trim_matches(is_pad), Vec::new());
    loop {
        // Padding is skipped first, so a run of separators that are also padding counts as one.
        rest = rest.trim_start_matches(is_pad);
        let (part, after) = rest.split_once(is_separator).map_or((rest, None), |(part, after)| (part, Some(after)));
        parts.push(m.heap.string(part.trim_end_matches(is_pad)));
        let Some(after) = after else { return m.unify_list(args[3], &parts) };
        rest = after;
    }
}

/// Reads a text as `[Term|Bindings]`.
fn parse(m: &mut Machine, text: Cell) -> Result<Cell> {
    let text = if text == Cell::NIL { "[]".into() } else { m.any_text(text)? };
    let read = read_term(&text, &m.syntax, m.patience.clone());
    // A number that was given up on is no mistake in the text.
    m.interrupt.check()?;
    let read = read.map_err(|error| Fault::message("syntax_error", error.message))?;
    let binding = |(name, variable): (&str, _)| Term::compound(Atom::EQUAL, [Term::atom(name), Term::Var(variable)]);
    let bindings = Term::list(read.named_variables(&text).into_iter().map(binding));
    Ok(m.heap.build(&Term::compound(Atom::CONS, [read.term, bindings])))
}

fn term_text(m: &mut Machine, args: &[Cell], form: Form) -> Result<bool> {
    if !args[1].is_ref() {
        let pair = parse(m, args[1])?;
        return m.unify(args[0], m.heap.at(pair.address()));
    }
    let text = m.term_text(args[0], |style| Style { number_vars: true, ..style })?;
    m.unify_text(args[1], &text, form)
}
