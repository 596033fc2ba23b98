//! Writes terms as JSON, laid out as SWI-Prolog does it.

use super::{JSON_CONSTANTS, json_constants};
use crate::builtins::option_list::OptionList;
use crate::builtins::output::to;
use crate::builtins::{Builtin, native};
use crate::machine::Machine;
use crate::syntax::format_float;
use crate::term::{Cell, Fault, Number, Result, Term, deeper};

pub(in crate::builtins) const BUILTINS: &[Builtin] = &[
    native(
        "json_write(Stream, Term, Options)",
        "Writes a term of that form. A pair may also be `Name-Value` or `Name(Value)`, and `#(Term)` is Term's text. \
         Further options are `width(N)`, where 0 keeps to one line, `step(N)`, `tab(N)` and `serialize_unknown(B)`.",
        |m, args| to(m, args, json_write),
    ),
    native("json_write(Stream, Term)", "", |m, args| to(m, args, json_write)),
];

enum Value<'t> {
    Scalar(String),
    /// The opening and closing brackets, and the members, which have names in an object.
    Group([char; 2], Vec<(Option<String>, &'t Term)>),
}

struct Writer<'m> {
    m: &'m Machine,
    constants: [Term; 3],
    serializes_unknown: bool,
    /// A group that would reach beyond this column gets a line for each member.
    width: usize,
    step: usize,
    tab: usize,
    text: String,
}

fn json_write(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let (term, options) = (m.force_for_writing(args[0])?, OptionList::read(m, args.get(1))?);
    let mut writer = Writer {
        constants: json_constants(m, &options).map(|constant| m.heap.to_tree(constant)),
        serializes_unknown: options.flag(m, "serialize_unknown")? == Some(true),
        width: options.count(m, "width")?.map_or(72, |width| if width == 0 { usize::MAX } else { width }),
        step: options.count(m, "step")?.unwrap_or(2),
        tab: options.count(m, "tab")?.filter(|&tab| tab > 1).unwrap_or(8),
        text: String::new(),
        m,
    };
    writer.laid_out(&m.heap.to_tree(term), 0, m.column() > 0)?;
    let text = writer.text;
    m.emit(&text)
}

/// A string in which `</` can't end an HTML script.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace("</", r"<\/")
}

impl Writer<'_> {
    fn value<'t>(&self, term: &'t Term) -> Result<Value<'t>> {
        if let Some(at) = self.constants.iter().position(|constant| constant == term) {
            return Ok(Value::Scalar(JSON_CONSTANTS[at].into()));
        }
        if let Some(items) = term.as_list() {
            return Ok(Value::Group(['[', ']'], items.into_iter().map(|item| (None, item)).collect()));
        }
        let text = |term: &Term| term.as_atom().or(term.as_str()).map(quoted);
        Ok(Value::Scalar(match (term, term.parts()) {
            (_, Some(("json", [pairs]))) if let Some(pairs) = pairs.as_list() => {
                return Ok(Value::Group(
                    ['{', '}'],
                    pairs.into_iter().map(|pair| self.member(pair)).collect::<Result<_>>()?,
                ));
            }
            (Term::Integer(_), _) => term.text(&self.m.patience)?,
            _ if let Some(float) = Number::of(term).map(|number| number.to_f64()).filter(|float| float.is_finite()) => {
                format_float(float)
            }
            _ if let Some(text) = text(term) => text,
            (_, Some(("#", [inner]))) => {
                text(inner).map_or_else(|| inner.text(&self.m.patience).map(|text| quoted(&text)), Ok)?
            }
            _ if self.serializes_unknown => quoted(&term.text(&self.m.patience)?),
            _ => return Err(Fault::type_error("json_term", term)),
        }))
    }

    fn member<'t>(&self, pair: &'t Term) -> Result<(Option<String>, &'t Term)> {
        let (name, value) = match pair.parts() {
            Some(("=" | "-", [name @ Term::Integer(_), value])) => (quoted(&name.text(&self.m.patience)?), value),
            Some(("=" | "-", [name, value])) if let Some(name) = name.as_atom().or(name.as_str()) => {
                (quoted(name), value)
            }
            Some((name, [value])) => (quoted(name), value),
            _ => return Err(Fault::type_error("pair", pair)),
        };
        Ok((Some(name + ":"), value))
    }

    fn make_room(&self, bytes: usize) -> Result<()> {
        self.m.interrupt.check()?;
        self.m.ensure_room(self.text.len().saturating_add(bytes).saturating_mul(2))
    }

    /// Writes a value on one line, and says whether the text stays within this length.
    fn flat(&mut self, value: &Value, limit: usize, is_mid_line: bool) -> Result<bool> {
        self.make_room(0)?;
        let ([open, close], members) = match value {
            Value::Group(brackets, members) => (*brackets, members),
            Value::Scalar(text) => {
                self.text += text;
                return Ok(self.text.len() <= limit);
            }
        };
        self.text.extend(is_mid_line.then_some(' ').into_iter().chain([open]));
        for (at, (name, member)) in members.iter().enumerate() {
            self.text.extend([if at > 0 { ", " } else { "" }, name.as_deref().unwrap_or_default()]);
            if self.text.len() > limit || !deeper(|| self.flat(&self.value(member)?, limit, true))? {
                return Ok(false);
            }
        }
        self.text.extend((open == '[' && !members.is_empty()).then_some(' ').into_iter().chain([close]));
        Ok(self.text.len() <= limit)
    }

    fn laid_out(&mut self, term: &Term, indent: usize, is_mid_line: bool) -> Result<()> {
        let (value, start) = (self.value(term)?, self.text.len());
        let fits = self.flat(&value, start.saturating_add(self.width.saturating_sub(indent)), is_mid_line)?;
        let Value::Group([open, close], members) = value else { return Ok(()) };
        if fits || members.is_empty() {
            return Ok(());
        }
        self.text.truncate(start);
        self.text.extend(is_mid_line.then_some(' ').into_iter().chain([open]));
        let inner = indent.saturating_add(self.step);
        for (at, (name, member)) in members.into_iter().enumerate() {
            self.text.extend((at > 0).then_some(','));
            self.new_line(inner)?;
            self.text.extend(name.as_deref());
            deeper(|| self.laid_out(member, inner, name.is_some()))?;
        }
        self.new_line(indent)?;
        self.text.push(close);
        Ok(())
    }

    fn new_line(&mut self, indent: usize) -> Result<()> {
        self.make_room(indent)?;
        self.text.extend(["\n", &"\t".repeat(indent / self.tab), &" ".repeat(indent % self.tab)]);
        Ok(())
    }
}
