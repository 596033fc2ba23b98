//! Writing text and terms.

use super::arguments::Form;
use super::streams::characters::allow_bytes;
use super::{Builtin, format, internal_native, listing, native};
use crate::machine::{Machine, Native};
use crate::syntax::Style;
use crate::term::{Cell, Fault, Internal, Result, Term, Var, deeper};

pub(super) const BUILTINS: &[Builtin] = &[
    native("write(Term)", "Writes Term without quotes.", write),
    native("write(Stream, Term)", "", |m, args| to(m, args, write)),
    native("writeln(Term)", "Writes Term and a line break.", writeln),
    native("writeln(Stream, Term)", "", |m, args| to(m, args, writeln)),
    native("writeq(Term)", "Writes Term so that it reads back.", writeq),
    native("writeq(Stream, Term)", "", |m, args| to(m, args, writeq)),
    native("print(Term)", "", writeq),
    native("print(Stream, Term)", "", |m, args| to(m, args, writeq)),
    native("write_canonical(Term)", "Writes Term with quotes and without operators.", write_canonical),
    native("write_canonical(Stream, Term)", "", |m, args| to(m, args, write_canonical)),
    native(
        "write_term(Term, Options)",
        "Options are `quoted(B)`, `ignore_ops(B)`, `numbervars(B)`, `spacing(next_argument)`, `priority(P)`, \
         `max_depth(N)`, `variable_names(Bindings)`, `fullstop(B)` and `nl(B)`.",
        write_term,
    ),
    native("write_term(Stream, Term, Options)", "", |m, args| to(m, args, write_term)),
    native("nl", "Writes a line break.", |m, _| m.emit("\n")),
    native("nl(Stream)", "", |m, args| to(m, args, |m, _| m.emit("\n"))),
    native("put_char(Char)", "Writes a character.", put_char),
    native("put_char(Stream, Char)", "", |m, args| to(m, args, put_char)),
    native("put_code(Code)", "", put_char),
    native("put_code(Stream, Code)", "", |m, args| to(m, args, put_char)),
    native("put_byte(Byte)", "Writes a byte.", put_byte),
    native("put_byte(Stream, Byte)", "", |m, args| to(m, args, put_byte)),
    native("tab(Count)", "Writes spaces.", tab),
    native("tab(Stream, Count)", "", |m, args| to(m, args, tab)),
    native(
        "format(Format, Arguments)",
        "Writes Format, in which `~w ~q ~p ~k ~W ~a ~s ~d ~D ~I ~f ~e ~E ~g ~G ~r ~R ~c ~i` take arguments, `~@` calls one, \
         `~n` and `~N` break the line, \
         `~t ~| ~+` lay out columns and `~~` is a tilde. A number, `*` or a backquoted character may follow the tilde. \
         Target is a stream or a target of with_output_to/2.",
        write_formatted,
    ),
    native("format(Format)", "", |m, args| write_formatted(m, &[args[0], Cell::NIL])),
    native("format(Target, Format, Arguments)", "", |m, args| to(m, args, write_formatted)),
    native("portray_clause(Clause)", "Writes a clause as it would stand in a program.", portray_clause),
    native("portray_clause(Stream, Clause)", "", |m, args| to(m, args, portray_clause)),
    native("listing(Name)", "Writes the program's clauses for `Name` or `Name/Arity`, or all of them.", |m, args| {
        let text = listing::list_predicates(m, Some(&m.heap.to_tree(args[0])))?;
        m.emit(&text)
    }),
    native("listing", "", |m, _| {
        let text = listing::list_predicates(m, None)?;
        m.emit(&text)
    }),
    native("flush_output", "Sends buffered output on.", flush),
    native("flush_output(Stream)", "", |m, args| to(m, args, flush)),
    internal_native(Internal::Redirect, |m, _| {
        m.streams.begin_capture();
        Ok(true)
    }),
    internal_native(Internal::Redirected, |m, args| {
        let text = m.streams.end_capture();
        m.unify_text(args[0], &text, Form::String)
    }),
];

/// Runs a predicate that writes on the arguments after the first, which is a stream or a term such as `atom(A)`.
pub(super) fn to(m: &mut Machine, args: &[Cell], write: Native) -> Result<bool> {
    let target = m.heap.callable(args[0]).map(|(name, arity, first)| (name.as_str(), arity, first));
    let (form, has_tail, first) = match target {
        Some(("atom", 1, first)) => (Form::Atom, false, first),
        Some(("string", 1, first)) => (Form::String, false, first),
        Some(("codes", arity @ (1 | 2), first)) => (Form::Codes, arity == 2, first),
        Some(("chars", arity @ (1 | 2), first)) => (Form::Chars, arity == 2, first),
        _ => {
            let stream = m.output_argument(args[0])?.0;
            let outer = std::mem::replace(&mut m.streams.current_output, stream);
            let outcome = write(m, &args[1..]);
            m.streams.current_output = outer;
            return outcome;
        }
    };
    m.streams.begin_capture();
    let (outcome, text) = (write(m, &args[1..]), m.streams.end_capture());
    if !outcome? {
        return Ok(false);
    }
    let mut made = m.make_text(&text, form)?;
    if has_tail {
        made = m.heap.list_with_tail(&m.list_argument(made)?, m.heap.load(first + 1));
    }
    m.unify(m.heap.load(first), made)
}

pub(super) fn plain(style: Style) -> Style {
    Style { quoted: false, ..style }
}

pub(super) fn canonical(style: Style) -> Style {
    Style { ignore_operators: true, number_vars: false, ..style }
}

impl Machine {
    /// Writes to the current output.
    pub(super) fn emit(&mut self, text: &str) -> Result<bool> {
        let mut output = self.streams.output().borrow_mut();
        if !output.text.is_empty() {
            self.ensure_room(2 * output.text.len() + text.len())?;
        }
        output.write(text).map(|()| true)
    }

    pub(super) fn column(&self) -> usize {
        self.streams.output().borrow().details.position.column
    }

    /// A foreign term that makes no sense to its solver is written as it stands.
    pub(super) fn force_for_writing(&mut self, term: Cell) -> Result<Cell> {
        self.force(term).or_else(|fault| if fault.formal().is_some() { Ok(self.heap.deref(term)) } else { Err(fault) })
    }

    /// The text of a term, in a style made from that of `writeq/1`.
    pub(super) fn term_text(
        &mut self,
        term: Cell,
        style: impl for<'s> FnOnce(Style<'s>) -> Style<'s>,
    ) -> Result<String> {
        let term = self.force_for_writing(term)?;
        self.within_memory(style(Style::quoted(&self.syntax.operators)), &self.heap.to_tree_in_place(term))
    }

    fn within_memory(&self, style: Style, term: &Term) -> Result<String> {
        let limit = self.limits.memory() / 4;
        let text = Style { limit, ..style }.try_write(term, &self.patience)?;
        if text.len() > limit { Err(Fault::resource("memory")) } else { Ok(text) }
    }
}

fn write_styled(
    m: &mut Machine,
    term: Cell,
    style: impl for<'s> FnOnce(Style<'s>) -> Style<'s>,
    end: &str,
) -> Result<bool> {
    let text = m.term_text(term, style)? + end;
    m.emit(&text)
}

fn write(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    match args[0] {
        atom if atom.is_atom() => m.emit(atom.name().as_str()),
        small if small.is_small() => m.emit(&small.int().to_string()),
        term => write_styled(m, term, plain, ""),
    }
}

fn writeln(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    write_styled(m, args[0], plain, "\n")
}

fn writeq(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    write_styled(m, args[0], |style| style, "")
}

fn write_canonical(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    write_styled(m, args[0], canonical, "")
}

fn write_formatted(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let text = format::format(m, args[0], args[1])?;
    m.emit(&text)
}

fn portray_clause(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let clause = m.force_for_writing(args[0])?;
    m.emit(&listing::portray(&m.heap.to_tree(clause), m)?)
}

fn put_char(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    m.emit(m.character(args[0])?.encode_utf8(&mut [0; 4]))
}

fn put_byte(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let byte = m.integer_argument(args[0]).ok().and_then(|byte| byte.try_into().ok());
    let (byte, mut output) = (byte.ok_or_else(|| m.type_error("byte", args[0]))?, m.streams.output().borrow_mut());
    allow_bytes(&output.details, "output")?;
    m.ensure_room(2 * output.text.len())?;
    output.write_byte(byte).map(|()| true)
}

fn tab(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    let count = m.number(args[0])?;
    let count = m.heap.number(&count);
    let count = m.integer_argument(count)?.max(0) as usize;
    m.ensure_room(count)?;
    m.emit(&" ".repeat(count))
}

fn flush(m: &mut Machine, _: &[Cell]) -> Result<bool> {
    m.streams.output().borrow_mut().flush().map(|()| true)
}

/// A term with `...` in place of what lies too deep. Each item of a list lies deeper than the one before.
fn shallow(term: &Term, depth: i64) -> Term {
    let inner = |part: &Term, depth: i64| deeper(|| shallow(part, depth));
    match term.parts() {
        _ if depth <= 0 => Term::atom("..."),
        Some(("[|]", [first, rest])) => {
            let rest =
                if *rest == Term::nil() { Term::nil() } else { inner(rest, if depth > 2 { depth - 1 } else { 0 }) };
            term.with_children(&[inner(first, depth - 1), rest])
        }
        _ => term.with_children(&term.children().iter().map(|child| inner(child, depth - 1)).collect::<Vec<_>>()),
    }
}

fn write_term(m: &mut Machine, args: &[Cell]) -> Result<bool> {
    m.list_argument(args[1])?;
    let [term, options] = [m.force_for_writing(args[0])?, args[1]].map(|cell| m.heap.to_tree_in_place(cell));
    let options = options.as_list().unwrap_or_default();
    let value =
        |name: &str| options.iter().find_map(|option| option.parts().filter(|parts| parts.0 == name)?.1.first());
    let is = |name: &str, word: &str| value(name).and_then(Term::as_atom) == Some(word);
    let bindings = value("variable_names").and_then(Term::as_list).unwrap_or_default();
    let names = |variable: Var| {
        bindings.iter().find_map(|binding| match binding.parts()? {
            ("=", [name, named]) if named.as_var() == Some(variable) => Some(name.as_atom()?.to_owned()),
            _ => None,
        })
    };
    let style = Style {
        quoted: is("quoted", "true"),
        ignore_operators: is("ignore_ops", "true"),
        number_vars: is("numbervars", "true"),
        spacious: is("spacing", "next_argument"),
        priority: value("priority").and_then(Term::as_i64).map_or(1200, |priority| priority.clamp(0, 1200) as u16),
        names: &names,
        ..Style::quoted(&m.syntax.operators)
    };
    let depth = value("max_depth").and_then(Term::as_i64).filter(|&depth| depth > 0);
    let text = m.within_memory(style, &depth.map_or(term.clone(), |depth| shallow(&term, depth)))?;
    let end = match (is("fullstop", "true"), is("nl", "true")) {
        (true, true) => ".\n",
        (true, false) => ". ",
        (false, true) => "\n",
        (false, false) => "",
    };
    m.emit(&(text + end))
}
