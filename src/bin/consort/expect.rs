//! `consort test`: compares answers with the `%=` lines under their queries.

use std::io::Write;
use std::path::PathBuf;

use consort::{Answer, Error, Goal};

use crate::arguments::Settings;
use crate::render::{self, Out};
use crate::run::{self, Ending};
use crate::{Exit, Status, interrupts, script, units};

/// The `%=` lines that follow a query, up to the next clause.
fn expectations(goal: &Goal) -> Vec<&str> {
    let Some(location) = goal.location() else { return Vec::new() };
    let lines = location.source()[location.span().end..].lines().skip(1).map(str::trim);
    lines
        .take_while(|line| line.is_empty() || line.starts_with('%'))
        .filter_map(|line| line.strip_prefix("%="))
        .map(str::trim)
        .collect()
}

/// The text without the spaces that stand outside quotes.
fn squeezed(text: &str) -> String {
    let (mut quote, mut is_escaped) = (None, false);
    let keep = |&c: &char| {
        if !std::mem::replace(&mut is_escaped, false) {
            match (quote, c) {
                (Some(_), '\\') => is_escaped = true,
                (Some(open), _) if c == open => quote = None,
                (None, '\'' | '"') => quote = Some(c),
                _ => {}
            }
        }
        quote.is_some() || !c.is_whitespace()
    };
    text.chars().filter(keep).collect()
}

/// The ways to write an answer: in full, or by its bindings alone.
fn spellings(answer: &Answer) -> Vec<String> {
    let bindings: Vec<String> =
        answer.bindings().map(|(name, value)| format!("{name} = {}", answer.write(value))).collect();
    vec![answer.to_string(), if bindings.is_empty() { "true".into() } else { bindings.join(", ") }]
}

pub fn test(files: &[PathBuf], settings: &Settings) -> Result<Status, Exit> {
    let (mut passed, mut failed, mut unchecked, mut status) = (0, 0, 0, Status::Success);
    interrupts::end_the_run();
    let mut skipped = 0;
    // A `.plt` file holds the tests for the file before it, or else for the one of the same name.
    for files in files.chunk_by(|_, next| next.extension().is_some_and(|extension| extension == "plt")) {
        let (file, beside) = (&files[0], files[0].with_extension("plt"));
        let files =
            if files.len() == 1 && beside != *file && beside.is_file() { &[file.clone(), beside][..] } else { files };
        let mut engine = run::engine(settings.options());
        engine.set_output(None);
        let (work, loaded) = run::load(&mut engine, files).unwrap_or_else(|_| {
            render::complain(&format!("{} stopped while it was loading, so its queries were not run", file.display()));
            (None, Status::Error)
        });
        status = status.max(loaded);
        for goal in work.iter().flat_map(|work| &work.queries) {
            let (expected, mut lines) = (expectations(goal), Vec::new());
            let (ending, _) = run::answers(&mut engine, goal, settings, spellings, |answer, _| {
                lines.push(answer);
                Ok(())
            })?;
            engine.take_output();
            let mut last: Vec<&str> = match &ending {
                Ending::Exhausted if lines.is_empty() => vec!["false"],
                Ending::Exhausted => Vec::new(),
                Ending::Limit => vec!["limit"],
                Ending::Stopped(Error::Unknown(_)) => vec!["unknown"],
                Ending::Stopped(_) => vec!["error"],
            };
            if lines.is_empty() && matches!(last[..], ["false" | "unknown"]) {
                last.push("no answer");
            }
            lines.extend((!last.is_empty()).then(|| last.iter().map(|word| word.to_string()).collect()));
            let agrees = |(wanted, line): (&&str, &Vec<String>)| {
                line.iter().any(|spelling| squeezed(spelling) == squeezed(wanted))
            };
            let is_error = last == ["error"];
            if expected.is_empty() && !is_error {
                unchecked += 1;
                continue;
            }
            if expected.len() == lines.len() && expected.iter().zip(&lines).all(agrees) {
                passed += 1;
                continue;
            }
            failed += 1;
            writeln!(
                Out,
                "{}: ?- {}.",
                goal.location().map_or(String::new(), |location| location.to_string()),
                goal.text()
            )?;
            expected.iter().try_for_each(|line| writeln!(Out, "  expected {line}"))?;
            lines.iter().take(expected.len() + 3).try_for_each(|line| writeln!(Out, "  got      {}", line[0]))?;
            if let Ending::Stopped(error) = ending {
                render::error(&error);
            }
        }
        if work.is_some() {
            let counts = units::run(&mut engine)?;
            (passed, failed, skipped) = (passed + counts[0], failed + counts[1], skipped + counts[2]);
        }
        status = script::shut_down(&mut engine, Ok(status))?;
    }
    let others = [(skipped, "skipped"), (unchecked, "without `%=` lines")].into_iter().filter(|other| other.0 > 0);
    let others: String = others.map(|(count, what)| format!(", {count} {what}")).collect();
    writeln!(Out, "{passed} passed, {failed} failed{others}")?;
    Ok(status.max(if failed > 0 { Status::Failure } else { Status::Success }))
}
