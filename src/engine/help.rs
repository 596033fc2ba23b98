//! The documentation of predicates, gathered from where they are defined.

use crate::builtins::{Name, TOPICS};
use crate::loader::{documentation, signature_key};
use crate::machine::Machine;

/// The documentation of one or more related predicates.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Help {
    /// The library or topic that they belong to.
    pub topic: &'static str,
    /// Their heads, such as `append(Front, Back, List)`.
    pub signatures: Vec<&'static str>,
    /// What they do, in Markdown.
    pub text: String,
}

impl Help {
    /// The name and arity of each predicate.
    pub fn predicates(&self) -> impl Iterator<Item = (&'static str, usize)> {
        self.signatures.iter().map(|signature| signature_key(signature)).map(|(name, arity)| (name.as_str(), arity))
    }
}

pub(super) fn all(machine: &Machine) -> Vec<Help> {
    let mut entries: Vec<Help> = Vec::new();
    for &(topic, builtins) in TOPICS {
        for builtin in builtins {
            let Name::Public { signature, doc } = builtin.name else { continue };
            match entries.last_mut().filter(|_| doc.is_empty()) {
                Some(above) => above.signatures.push(signature),
                None => entries.push(Help { topic, signatures: vec![signature], text: doc.into() }),
            }
        }
    }
    entries.extend(documentation(machine).into_iter().map(|(topic, signatures, text)| Help {
        topic,
        signatures,
        text,
    }));
    #[cfg(feature = "smt")]
    entries.extend(crate::prover::logic::reference().iter().map(|(signatures, text)| Help {
        topic: "braces",
        signatures: signatures.iter().map(String::as_str).collect(),
        text: text.clone(),
    }));
    let topics: Vec<&str> = entries.iter().map(|entry| entry.topic).collect();
    entries.sort_by_key(|entry| topics.iter().position(|&topic| topic == entry.topic));
    entries
}
