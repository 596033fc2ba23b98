//! The objects that `--json` prints.

use consort::{Answer, Error, Term};
use serde_json::{Map, Value, json};

use crate::run::Ending;

pub fn answer(answer: &Answer) -> Value {
    let entry = |(name, value): (&str, &Term)| (name.to_owned(), Value::from(answer.write(value)));
    json!({
        "bindings": answer.bindings().map(entry).collect::<Map<_, _>>(),
        "constraints": answer.constraints().iter().map(|constraint| answer.write_constraint(constraint)).collect::<Value>(),
        "example": answer.example().map(entry).collect::<Map<_, _>>(),
    })
}

pub fn query(text: &str, answers: Vec<Value>, ending: &Ending, output: &str) -> Value {
    let (status, message) = match ending {
        Ending::Exhausted | Ending::Stopped(Error::Halted(_)) => ("exhausted", None),
        Ending::Limit => ("limit", None),
        Ending::Stopped(Error::Unknown(reason)) => ("unknown", Some(reason.clone())),
        Ending::Stopped(error) => {
            ("error", Some(error.diagnostics().first().map_or(error.to_string(), |first| first.message.clone())))
        }
    };
    let mut object = json!({ "query": text, "answers": answers, "status": status, "output": output });
    if let Some(message) = message {
        object["message"] = message.into();
    }
    object
}
