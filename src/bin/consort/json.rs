//! The objects that `--json` prints.

use consort::{Answer, Error, Integer, Term};
use serde_json::{Map, Value, json};

use crate::run::Ending;

/// Parts of a term that lie deeper are given as text, since many JSON readers refuse deep nesting.
const MAX_DEPTH: usize = 50;
/// Shared subterms can make a small term enormous. One that repeats more parts than this is given as text too.
const MAX_REPEATS: usize = 1 << 20;

pub struct Found {
    written: Value,
    values: Value,
}

/// A term as data. Text, numbers and lists are JSON's own, and anything else is an object that says what it is.
fn value(term: &Term, answer: &Answer, depth: usize, budget: &mut usize) -> Value {
    *budget = budget.saturating_sub(1);
    if *budget == 0 {
        return Value::Null;
    }
    let is_open = depth < MAX_DEPTH;
    let mut inner = |part: &Term| value(part, answer, depth + 1, budget);
    match term {
        Term::Integer(integer) => integer.to_string().parse().unwrap_or_default(),
        Term::Float(float) if float.is_finite() => json!(float),
        Term::Rational(fraction) => json!({
            "numerator": inner(&fraction.numerator().clone().into()),
            "denominator": inner(&Integer::from(fraction.denominator().clone()).into()),
        }),
        Term::Var(_) => json!({ "variable": answer.write(term) }),
        _ if *term == Term::nil() => json!([]),
        _ if let Some(text) = term.as_atom().or(term.as_str()) => text.into(),
        _ if is_open && let Some(items) = term.as_list() => items.into_iter().map(inner).collect(),
        Term::Compound(name, args) if is_open => {
            json!({ "functor": name.as_str(), "args": args.iter().map(inner).collect::<Value>() })
        }
        _ => json!({ "text": answer.write(term) }),
    }
}

pub fn answer(answer: &Answer) -> Found {
    let data = |(name, term): (&str, &Term)| {
        let mut budget = 2 * term.subterms().count() + MAX_REPEATS;
        let data = value(term, answer, 0, &mut budget);
        (name.to_owned(), if budget > 0 { data } else { json!({ "text": answer.write(term) }) })
    };
    Found { written: written(answer), values: answer.bindings().map(data).collect::<Map<_, _>>().into() }
}

fn written(answer: &Answer) -> Value {
    let entry = |(name, value): (&str, &Term)| (name.to_owned(), Value::from(answer.write(value)));
    json!({
        "bindings": answer.bindings().map(entry).collect::<Map<_, _>>(),
        "constraints": answer.constraints().iter().map(|constraint| answer.write_constraint(constraint)).collect::<Value>(),
        "example": answer.example().map(entry).collect::<Map<_, _>>(),
    })
}

pub fn query(text: &str, found: Vec<Found>, ending: &Ending, output: &str) -> Value {
    let (status, message) = match ending {
        Ending::Exhausted | Ending::Stopped(Error::Halted(_)) => ("exhausted", None),
        Ending::Limit => ("limit", None),
        Ending::Stopped(Error::Unknown(reason)) => ("unknown", Some(reason.clone())),
        Ending::Stopped(error) => {
            ("error", Some(error.diagnostics().first().map_or(error.to_string(), |first| first.message.clone())))
        }
    };
    let (answers, values): (Vec<Value>, Vec<Value>) =
        found.into_iter().map(|found| (found.written, found.values)).unzip();
    let mut object = json!({ "query": text, "answers": null, "status": status, "output": output, "values": null });
    // The macro would copy them.
    (object["answers"], object["values"]) = (answers.into(), values.into());
    if let Some(message) = message {
        object["message"] = message.into();
    }
    object
}
