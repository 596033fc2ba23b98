//! Reads JSON straight onto the heap.

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::json_constants;
use super::records::recognise;
use crate::builtins::arguments::Form;
use crate::builtins::option_list::OptionList;
use crate::builtins::{Builtin, native};
use crate::machine::Machine;
use crate::machine::streams::Input;
use crate::syntax::read_number;
use crate::term::{Atom, Cell, Fault, Result, deeper};

pub(in crate::builtins) const BUILTINS: &[Builtin] = &[
    native(
        "json_read(Stream, Term, Options)",
        "Reads one value. An object is `json([Name = Value, ...])`, an array a list, and a string an atom. Options are \
         `null(T)`, `true(T)` and `false(T)` in place of `@(null)` and so on, `string(Form)` and `end_of_file(T)`.",
        json_read,
    ),
    native("json_read(Stream, Term)", "", json_read),
];

/// Each level takes stack, which the memory limit does not see.
const MAX_DEPTH: usize = 100_000;
const FORMS: &[(&str, Form)] = &[("atom", Form::Atom), ("string", Form::String), ("codes", Form::Codes)];

fn json_read(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let options = OptionList::read(m, args.get(2))?;
    let form = options.choice(m, "value_string_as", FORMS)?.or(options.choice(m, "string", FORMS)?);
    let at_end = options.get("end_of_file").filter(|&end| end != Cell::atom("error".into()));
    let value = m.reading(Some(args[0]), |m, input| {
        // Looking ahead on standard input would wait for more than a short value.
        if input.details.file.is_some() {
            recognise(input)?;
        }
        input.skip_while(|c| c.is_ascii_whitespace() || c == '\u{feff}')?;
        let (start, text) = (input.details.position, value_text(input)?);
        if let Some(end) = at_end.filter(|_| text.is_empty()) {
            return Ok(end);
        }
        // At worst, each second byte becomes a list cell and an item on its way there.
        m.ensure_room(12 * text.len())?;
        let (constants, form) = (json_constants(m, &options), form.unwrap_or(Form::Atom));
        let mut builder = Builder { m, constants, form, object: Atom::new("json"), has_numeral: false, fault: None };
        let mut parser = serde_json::Deserializer::from_str(&text);
        parser.disable_recursion_limit();
        let outcome = builder.deserialize(&mut parser).and_then(|value| parser.end().map(|()| value));
        outcome.map_err(|error| {
            let line: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
            let before = &text[..text.floor_char_boundary(line + error.column().saturating_sub(1))];
            let message = error.to_string().replace("EOF", "the text ends");
            let message = format!("in JSON, {}", message.split(" at line ").next().unwrap_or_default());
            builder.fault.unwrap_or_else(|| input.details.syntax_error(start.after(before), message))
        })
    })?;
    m.unify(args[1], value)
}

/// Reads as far as one value goes, by its brackets and quotes alone.
fn value_text(input: &mut Input) -> Result<String> {
    let (mut text, mut depth) = (String::new(), 0usize);
    while let Some(c) = input.take(&mut text)? {
        match c {
            '[' | '{' if depth == MAX_DEPTH => {
                let message = format!("this JSON is nested more than {MAX_DEPTH} deep");
                return Err(input.details.syntax_error(input.details.position, message));
            }
            '[' | '{' => depth += 1,
            ']' | '}' => depth = depth.saturating_sub(1),
            '"' => loop {
                input.take_while(&mut text, |c| c != '"' && c != '\\')?;
                if input.take(&mut text)? != Some('\\') || input.take(&mut text)?.is_none() {
                    break;
                }
            },
            _ if depth == 0 => input.take_while(&mut text, |c| c.is_ascii_alphanumeric() || "+-.".contains(c))?,
            _ => {}
        }
        if depth == 0 {
            break;
        }
    }
    Ok(text)
}

struct Builder<'m> {
    m: &'m mut Machine,
    /// For null, true and false.
    constants: [Cell; 3],
    form: Form,
    object: Atom,
    /// Set between reading a numeral and leaving the object that `serde_json` wraps it in.
    has_numeral: bool,
    /// What stopped the reading, if it is no mistake in the text.
    fault: Option<Fault>,
}

impl Builder<'_> {
    fn or_stop<T, E: de::Error>(&mut self, outcome: Result<T>) -> Result<T, E> {
        outcome.map_err(|fault| E::custom(self.fault.insert(fault)))
    }

    fn text<E: de::Error>(&mut self, text: &str, form: Form) -> Result<Cell, E> {
        let made = self.m.make_text(text, form);
        self.or_stop(made)
    }
}

impl<'de> DeserializeSeed<'de> for &mut Builder<'_> {
    type Value = Cell;

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<Cell, D::Error> {
        deeper(|| parser.deserialize_any(self))
    }
}

impl<'de> Visitor<'de> for &mut Builder<'_> {
    type Value = Cell;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a value")
    }

    fn visit_unit<E>(self) -> Result<Cell, E> {
        Ok(self.constants[0])
    }

    fn visit_bool<E>(self, value: bool) -> Result<Cell, E> {
        Ok(self.constants[if value { 1 } else { 2 }])
    }

    fn visit_i64<E>(self, value: i64) -> Result<Cell, E> {
        Ok(self.m.heap.integer(&value.into()))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Cell, E> {
        Ok(self.m.heap.integer(&value.into()))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Cell, E> {
        self.text(text, self.form)
    }

    /// Any number beyond 64-bit integers comes as an object with its text, and only that text comes as an owned string.
    fn visit_string<E: de::Error>(self, numeral: String) -> Result<Cell, E> {
        let number = self.or_stop(read_number(&numeral, &self.m.patience))?;
        self.has_numeral = true;
        Ok(self.m.heap.build(&number.ok_or_else(|| E::custom("this number is too large for a float"))?))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<Cell, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = array.next_element_seed(&mut *self)? {
            items.push(item);
        }
        Ok(self.m.heap.list(&items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Cell, A::Error> {
        let mut pairs = Vec::new();
        while let Some(name) = object.next_key::<String>()? {
            let value = object.next_value_seed(&mut *self)?;
            if std::mem::take(&mut self.has_numeral) {
                return Ok(value);
            }
            let name = self.text(&name, Form::Atom)?;
            pairs.push(self.m.heap.compound(Atom::EQUAL, &[name, value]));
        }
        let pairs = self.m.heap.list(&pairs);
        Ok(self.m.heap.compound(self.object, &[pairs]))
    }
}
