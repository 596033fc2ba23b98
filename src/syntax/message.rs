//! Puts exceptions into words.

use std::fmt;

use crate::term::{Fault, Reason, Term};

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.reason() {
            Reason::Unknown(reason) => f.write_str(reason),
            Reason::Abandoned(_) => f.write_str("a condition holds for only some values of a symbol"),
            Reason::Cancelled => f.write_str("interrupted"),
            Reason::Halted(status) => write!(f, "halted with status {status}"),
            Reason::Thrown(ball) => {
                let ball = ball.plain_ball();
                let Some(("error", [formal, context])) = ball.parts() else {
                    return write!(f, "uncaught exception: {}", ball.brief());
                };
                let (predicate, hint) = match context.parts() {
                    Some(("context", [predicate, hint])) => (predicate.parts().map(|_| predicate), text(hint)),
                    _ => (None, None),
                };
                if let Some(("file" | "stream", [name, line, column, _])) = context.parts()
                    && let Some(column) = column.as_i64()
                {
                    let name = text(name).unwrap_or("text");
                    write!(f, "{name}:{}:{}: ", line.brief(), column.saturating_add(1))?;
                }
                if let Some(predicate) = predicate {
                    write!(f, "{predicate}: ")?;
                }
                f.write_str(&describe(formal))?;
                hint.map_or(Ok(()), |hint| write!(f, "; {hint}"))
            }
        }
    }
}

impl std::error::Error for Fault {}

fn text(term: &Term) -> Option<&str> {
    term.as_str().or(term.as_atom())
}

fn describe(formal: &Term) -> String {
    let words = |term: &Term| match text(term) {
        Some("source_sink") => "file".into(),
        text => text.map_or_else(|| term.brief(), |text| text.replace('_', " ")),
    };
    match formal.parts() {
        Some(("instantiation_error", [])) => "an argument is not sufficiently instantiated".into(),
        Some(("type_error", [kind, culprit])) if kind.as_atom() == Some("evaluable") => {
            format!("{} is not an arithmetic function", culprit.brief())
        }
        Some(("type_error", [kind, culprit])) => {
            format!("type error: expected {}, found {}", words(kind), culprit.brief())
        }
        Some(("domain_error", [kind, found])) if let Some(("row_arity", [expected])) = kind.parts() => {
            format!("expected {} fields in this row, found {}", expected.brief(), found.brief())
        }
        Some(("domain_error", [kind, culprit])) => {
            format!("domain error: expected {}, found {}", words(kind), culprit.brief())
        }
        Some(("existence_error", [kind, culprit])) if kind.as_atom() == Some("procedure") => {
            format!("unknown predicate {}", culprit.brief())
        }
        Some(("existence_error", [kind, goal])) if kind.as_atom() == Some("matching_rule") => {
            format!("no clause matches {}", goal.brief())
        }
        Some(("existence_error", [kind, culprit])) => format!("{} {} does not exist", words(kind), culprit.brief()),
        Some(("permission_error", [action, kind, culprit])) => {
            format!("no permission to {} {} {}", words(action), words(kind), culprit.brief())
        }
        Some(("evaluation_error", [what])) if what.as_atom() == Some("zero_divisor") => "division by zero".into(),
        Some(("evaluation_error", [what])) => format!("arithmetic error: {}", words(what)),
        Some(("resource_error", [what])) if what.as_atom() == Some("memory") => {
            "out of memory: the limit is reached".into()
        }
        Some(("resource_error", [what])) => format!("resource limit exceeded: {}", words(what)),
        Some(("representation_error", [what])) => format!("can't represent this: {}", words(what)),
        Some(("io_error", [action, stream])) => format!("can't {} {}", words(action), stream.brief()),
        Some(("syntax_error", [Term::String(message)])) => format!("syntax error: {message}"),
        Some(("syntax_error", [what])) => format!("syntax error: {}", words(what)),
        Some((_, [Term::String(message)])) => message.to_string(),
        _ => format!("error: {}", formal.brief()),
    }
}
