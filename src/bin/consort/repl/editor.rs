//! Completion, highlighting and multi-line entry.

use std::borrow::Cow;
use std::collections::BTreeSet;

use consort::Engine;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Context, Helper, Result};

use super::commands::COMMANDS;
use super::input::is_finished;

const VARIABLE: &str = "36";
const LITERAL: &str = "32";
const KNOWN: &str = "1";
const KEYWORD: &str = "35";
const COMMENT: &str = "2";

pub struct Assistant {
    predicates: BTreeSet<&'static str>,
    files: FilenameCompleter,
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

impl Assistant {
    pub fn new(engine: &Engine) -> Assistant {
        let documented =
            engine.help().into_iter().flat_map(|entry| entry.predicates().map(|found| found.0).collect::<Vec<_>>());
        Assistant { predicates: documented.chain(engine.predicate_names()).collect(), files: FilenameCompleter::new() }
    }

    /// The length and colour of the token that starts a text.
    fn token(&self, text: &str, first: char) -> (usize, Option<&'static str>) {
        let word = &text[..text.find(|c| !is_word(c)).unwrap_or(text.len())];
        match first {
            '%' => (text.find('\n').unwrap_or(text.len()), Some(COMMENT)),
            '\'' | '"' => (text[1..].find(first).map_or(text.len(), |end| end + 2), Some(LITERAL)),
            '{' | '}' => (1, Some(KEYWORD)),
            _ if word.is_empty() => (first.len_utf8(), None),
            _ if first.is_uppercase() || first == '_' => (word.len(), Some(VARIABLE)),
            _ if first.is_ascii_digit() => (word.len(), Some(LITERAL)),
            _ if matches!(word, "forall" | "exists") => (word.len(), Some(KEYWORD)),
            _ => (word.len(), self.predicates.contains(word).then_some(KNOWN)),
        }
    }
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, position: usize, context: &Context) -> Result<(usize, Vec<Pair>)> {
        if line.starts_with(":load ") || line.starts_with(":dot ") {
            return self.files.complete(line, position, context);
        }
        let start = line[..position].trim_end_matches(is_word).len();
        let names: Vec<&str> = match &line[..start] {
            ":" => COMMANDS.iter().map(|command| command.0).collect(),
            _ if start == position => Vec::new(),
            _ => self.predicates.iter().copied().collect(),
        };
        let matching = names.into_iter().filter(|name| name.starts_with(&line[start..position]));
        Ok((start, matching.map(|name| Pair { display: name.into(), replacement: name.into() }).collect()))
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let (mut rest, mut coloured) = (line, String::new());
        while let Some(first) = rest.chars().next() {
            let (length, colour) = self.token(rest, first);
            coloured +=
                &colour.map_or(rest[..length].into(), |colour| format!("\x1b[{colour}m{}\x1b[0m", &rest[..length]));
            rest = &rest[length..];
        }
        coloured.into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> Result<ValidationResult> {
        // An empty line ends an entry too, so that a mistake can't trap anyone.
        let is_done = is_finished(context.input()) || context.input().ends_with('\n');
        Ok(if is_done { ValidationResult::Valid(None) } else { ValidationResult::Incomplete })
    }
}

impl Hinter for Assistant {
    type Hint = String;
}

impl Helper for Assistant {}
