//! Reads entries from a terminal or a pipe.

use std::io::{self, BufRead, IsTerminal, Write};
use std::path::PathBuf;

use consort::{Engine, Goal};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, Editor};

use super::editor::Assistant;
use crate::render::{self, Out};

pub enum Input {
    Terminal(Box<Editor<Assistant, FileHistory>>),
    /// With the text that has been read and not yet used.
    Piped(String),
}

/// Whether an entry needs no further line. Only a command that takes a clause waits for a full stop.
pub fn is_finished(entry: &str) -> bool {
    let entry = entry.trim();
    let is_command = entry.starts_with(':') && !entry.starts_with(":-");
    let is_open = entry.starts_with(":a") && [":-", ",", ";", "->", "(", ":="].iter().any(|end| entry.ends_with(end));
    is_blank(entry) || Goal::is_complete(entry) || is_command && !is_open
}

/// The queries of a text that holds several. A command takes all that follows it.
pub fn entries(mut text: &str) -> Vec<&str> {
    let mut entries = Vec::new();
    while !is_blank(text) {
        let is_command = text.trim_start().starts_with(':') && !text.trim_start().starts_with(":-");
        let (entry, rest) = Goal::split_first(text).filter(|_| !is_command).unwrap_or((text, ""));
        entries.push(entry);
        text = rest.trim_start();
    }
    entries
}

fn is_blank(entry: &str) -> bool {
    entry.lines().map(str::trim).all(|line| line.is_empty() || line.starts_with('%'))
}

fn history_file() -> Option<PathBuf> {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let directory =
        variable("XDG_STATE_HOME").or_else(|| Some(variable("HOME")?.join(".local/state")))?.join("consort");
    std::fs::create_dir_all(&directory).ok()?;
    Some(directory.join("history"))
}

impl Input {
    pub fn open() -> Input {
        let colour = if render::wants_colour(&io::stdout()) { ColorMode::Enabled } else { ColorMode::Disabled };
        let config = Config::builder().color_mode(colour).completion_type(CompletionType::List).max_history_size(2_000);
        match config.and_then(|config| Editor::with_config(config.build())) {
            Ok(mut editor) if io::stdin().is_terminal() => {
                // There is no history on a first run.
                let _ = history_file().map(|file| editor.load_history(&file));
                Input::Terminal(Box::new(editor))
            }
            _ => Input::Piped(String::new()),
        }
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, Input::Terminal(_))
    }

    /// The next entry, or `None` at the end of input.
    pub fn read(&mut self, engine: &Engine) -> io::Result<Option<String>> {
        loop {
            let entry = match self {
                Input::Terminal(editor) => {
                    editor.set_helper(Some(Assistant::new(engine)));
                    match editor.readline("?- ") {
                        Ok(entry) => {
                            // Saved at once, so that it survives a crash. A read-only home is no reason to stop.
                            let _ = editor
                                .add_history_entry(&entry)
                                .map(|_| history_file().map(|file| editor.append_history(&file)));
                            entry
                        }
                        Err(ReadlineError::Interrupted) => continue,
                        Err(ReadlineError::Eof) => return Ok(None),
                        Err(error) => return Err(io::Error::other(error)),
                    }
                }
                Input::Piped(pending) => {
                    let mut line = Vec::new();
                    let is_at_end = io::stdin().lock().read_until(b'\n', &mut line)? == 0;
                    pending.push_str(String::from_utf8_lossy(&line).trim_start_matches('\u{feff}'));
                    if is_at_end && is_blank(pending) {
                        return Ok(None);
                    }
                    if !is_at_end && !is_finished(pending) {
                        continue;
                    }
                    std::mem::take(pending)
                }
            };
            if !is_blank(&entry) {
                return Ok(Some(entry));
            }
        }
    }

    /// Waits for one key, and tells whether it asks for the next answer.
    pub fn wants_more(&self) -> io::Result<bool> {
        write!(Out, "% more? ; or space ")?;
        let key = console::Term::stdout().read_key_raw();
        write!(Out, "\r\x1b[K")?;
        render::at_line_start();
        Ok(matches!(key, Ok(console::Key::Char(';' | ' ' | 'n') | console::Key::Tab)))
    }
}
