//! Writing text and terms.

use super::arguments::Form;
use super::{Builtin, format, internal_native, listing, native};
use crate::machine::Machine;
use crate::syntax::Style;
use crate::term::{Cell, Fault, Internal, Reason, Result, Term, Var, deeper};

pub(super) const BUILTINS: &[Builtin] = &[
    native("write(Term)", "Writes Term without quotes.", |m, args| write(m, args[0], plain, "")),
    native("writeln(Term)", "Writes Term and a line break.", |m, args| write(m, args[0], plain, "\n")),
    native("writeq(Term)", "Writes Term so that it reads back.", |m, args| write(m, args[0], |style| style, "")),
    native("print(Term)", "", |m, args| write(m, args[0], |style| style, "")),
    native("write_canonical(Term)", "Writes Term with quotes and without operators.", |m, args| {
        write(m, args[0], canonical, "")
    }),
    native(
        "write_term(Term, Options)",
        "Options are `quoted(B)`, `ignore_ops(B)`, `numbervars(B)`, `spacing(next_argument)`, `priority(P)`, \
         `max_depth(N)`, `variable_names(Bindings)`, `fullstop(B)` and `nl(B)`.",
        write_term,
    ),
    native("nl", "Writes a line break.", |m, _| m.emit("\n")),
    native("put_char(Char)", "Writes a character.", |m, args| m.emit(&m.character(args[0])?.to_string())),
    native("tab(Count)", "Writes spaces.", |m, args| {
        let count = m.number(args[0])?;
        let count = m.heap.number(&count);
        let count = m.integer_argument(count)?.max(0) as usize;
        m.ensure_room(count)?;
        m.emit(&" ".repeat(count))
    }),
    native(
        "format(Format, Arguments)",
        "Writes Format, in which `~w ~q ~p ~k ~a ~s ~d ~D ~f ~e ~g ~r ~R ~c ~i` take arguments, `~n` and `~N` break the line, \
         `~t ~| ~+` lay out columns and `~~` is a tilde. A number, `*` or a backquoted character may follow the tilde.",
        |m, args| {
            let text = format::format(m, args[0], args[1])?;
            m.emit(&text)
        },
    ),
    native("portray_clause(Clause)", "Writes a clause as it would stand in a program.", |m, args| {
        let clause = m.force_for_writing(args[0])?;
        m.emit(&listing::portray(&m.heap.to_tree(clause), m)?)
    }),
    native("listing(Name)", "Writes the program's clauses for `Name` or `Name/Arity`, or all of them.", |m, args| {
        let text = listing::list_predicates(m, Some(&m.heap.to_tree(args[0])))?;
        m.emit(&text)
    }),
    native("listing", "", |m, _| {
        let text = listing::list_predicates(m, None)?;
        m.emit(&text)
    }),
    native("flush_output", "Sends buffered output on.", |m, _| {
        m.output.sink.as_mut().map_or(Ok(()), |sink| sink.flush()).map(|()| true).map_err(write_error)
    }),
    internal_native(Internal::Redirect, |m, _| {
        m.output.redirected.push(String::new());
        Ok(true)
    }),
    internal_native(Internal::Redirected, |m, args| {
        let text = m.output.redirected.pop().unwrap_or_default();
        m.unify_text(args[0], &text, Form::String)
    }),
    internal_native(Internal::WriteError, |m, args| {
        let text = m.atomic_text(args[0])?;
        m.output
            .error_sink
            .as_mut()
            .map_or(Ok(()), |sink| sink.write_all(text.as_bytes()))
            .map(|()| true)
            .map_err(write_error)
    }),
];

pub(super) fn plain(style: Style) -> Style {
    Style { quoted: false, ..style }
}

pub(super) fn canonical(style: Style) -> Style {
    Style { ignore_operators: true, number_vars: false, ..style }
}

fn write_error(error: std::io::Error) -> Fault {
    match error.kind() {
        // Nobody is listening any more, which is no mistake of the program's.
        std::io::ErrorKind::BrokenPipe => Reason::Halted(0).into(),
        _ => Fault::message("io_error", format!("can't write: {error}")),
    }
}

fn column_after(column: usize, text: &str) -> usize {
    text.rsplit_once('\n').map_or_else(|| column + text.chars().count(), |(_, last)| last.chars().count())
}

impl Machine {
    pub(super) fn emit(&mut self, text: &str) -> Result<bool> {
        if let Some(buffer) = self.output.redirected.last_mut() {
            buffer.push_str(text);
            let length = buffer.len();
            return self.ensure_room(length).map(|()| true);
        }
        self.output.column = column_after(self.output.column, text);
        match &mut self.output.sink {
            Some(sink) => sink.write_all(text.as_bytes()).map_err(write_error)?,
            None => {
                self.ensure_room(self.output.captured.len())?;
                self.output.captured.push_str(text);
            }
        }
        Ok(true)
    }

    pub(super) fn column(&self) -> usize {
        self.output.redirected.last().map_or(self.output.column, |buffer| column_after(0, buffer))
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
        self.within_memory(style(Style::quoted(&self.syntax.operators)), &self.for_writing(term))
    }

    /// A term whose variables keep their names from one writing to the next.
    fn for_writing(&self, term: Cell) -> Term {
        self.heap.export(term, None, |variable| Var::new(variable.address()))
    }

    fn within_memory(&self, style: Style, term: &Term) -> Result<String> {
        let limit = self.limits.memory() / 4;
        let text = Style { limit, ..style }.try_write(term, &self.patience)?;
        if text.len() > limit { Err(Fault::resource("memory")) } else { Ok(text) }
    }
}

fn write(m: &mut Machine, term: Cell, style: impl for<'s> FnOnce(Style<'s>) -> Style<'s>, end: &str) -> Result<bool> {
    let text = m.term_text(term, style)? + end;
    m.emit(&text)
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
    let [term, options] = [m.force_for_writing(args[0])?, args[1]].map(|cell| m.for_writing(cell));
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
