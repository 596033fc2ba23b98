//! Z3's tactics, and the ways to combine them.

use std::fmt;

use super::Result;
use crate::term::deeper;

#[derive(Clone)]
pub(crate) enum Tactic {
    Named(String),
    Then(Vec<Tactic>),
    OrElse(Vec<Tactic>),
    Repeat(Box<Tactic>),
    /// Fails after this many milliseconds.
    TryFor(Box<Tactic>, u32),
}

impl Tactic {
    pub fn named(name: &str) -> Tactic {
        Tactic::Named(name.into())
    }

    /// A tactic that a user names, perhaps with `_` for `-`. It is an error if Z3 has none.
    pub fn find(name: &str) -> Result<Tactic> {
        super::z3::tactic_name(name).map(Tactic::Named)
    }
}

/// Writes it as a script would.
impl fmt::Display for Tactic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let spaced = |parts: &[Tactic]| parts.iter().map(|part| format!(" {part}")).collect::<String>();
        deeper(|| match self {
            Tactic::Named(name) => f.write_str(name),
            Tactic::Then(parts) => write!(f, "(then{})", spaced(parts)),
            Tactic::OrElse(parts) => write!(f, "(or-else{})", spaced(parts)),
            Tactic::Repeat(inner) => write!(f, "(repeat {inner})"),
            Tactic::TryFor(inner, millis) => write!(f, "(try-for {inner} {millis})"),
        })
    }
}
