//! The prompt's commands.

use std::io::Write;
use std::path::PathBuf;

use consort::Goal;

use super::{Asked, Repl};
use crate::render::{self, Out};
use crate::{Exit, Status, interrupts, progress, run};

/// Each command's name, arguments and purpose.
pub const COMMANDS: &[(&str, &str, &str)] = &[
    ("load", "FILE", "load a file"),
    ("reload", "", "load the files again, and keep the old program if that fails"),
    ("add", "CLAUSE.", "add a clause or a directive"),
    ("list", "[NAME]", "show the program's clauses and equations"),
    ("time", "GOAL.", "ask a query and show what it cost"),
    ("why", "[GOAL.]", "explain the latest answer or failure, or the first of GOAL, by running it again"),
    ("dot", "FILE", "write the same explanation as Graphviz DOT"),
    ("trace", "", "turn tracing on or off"),
    ("help", "[NAME]", "show this list, or the documentation of a predicate, function, directive or library"),
    ("quit", "", "leave; so does Ctrl-D"),
];

impl Repl<'_> {
    /// Returns false to leave.
    pub(super) fn command(&mut self, line: &str) -> Result<bool, Exit> {
        let (word, rest) = line
            .split_once(char::is_whitespace)
            .map_or((line.trim_end_matches('.'), ""), |(word, rest)| (word, rest.trim()));
        let name = COMMANDS.iter().map(|command| command.0).find(|name| !word.is_empty() && name.starts_with(word));
        let argument =
            rest.strip_suffix('.').filter(|before| !before.ends_with('=') && !before.ends_with("=.")).unwrap_or(rest);
        let path = || {
            let path = argument.trim_matches(['\'', '"']);
            path.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest))).unwrap_or(path.into())
        };
        match (name.unwrap_or_default(), rest.is_empty()) {
            ("quit", _) => return Ok(false),
            ("load", false) => self.load(path())?,
            ("reload", _) => self.reload(self.files.clone())?,
            ("add", false) => self.add(&if Goal::is_complete(rest) { rest.into() } else { format!("{rest} .") })?,
            ("list", _) => match self.engine.listing(Some(argument).filter(|name| !name.is_empty())) {
                Ok(listing) if listing.is_empty() => writeln!(Out, "there is nothing to list")?,
                Ok(listing) => write!(Out, "{listing}")?,
                Err(error) => self.fail(&error)?,
            },
            ("time" | "why", false) => match self.engine.parse(rest) {
                Ok(goal) if name == Some("time") => self.ask(goal, true)?,
                Ok(goal) => {
                    self.latest = Some(Asked { goal, shown: None, has_changed_data: false });
                    self.explain(None)?;
                }
                Err(error) => self.fail(&error)?,
            },
            ("why", true) => self.explain(None)?,
            ("dot", false) => self.explain(Some(path()))?,
            ("trace", _) => {
                self.engine.options().trace ^= true;
                writeln!(Out, "% tracing is {}", if self.engine.options().trace { "on" } else { "off" })?;
            }
            ("help", true) => {
                writeln!(
                    Out,
                    "Type a query and a full stop. After an answer, ; or space asks for the next. Ctrl-C stops a query."
                )?;
                COMMANDS.iter().try_for_each(|(name, arguments, purpose)| {
                    writeln!(Out, "  :{:<14}{purpose}", format!("{name} {arguments}"))
                })?;
            }
            ("help", false) => self.help(argument)?,
            _ => self.complain(&match COMMANDS.iter().find(|command| Some(command.0) == name) {
                Some((name, arguments, _)) => format!("expected :{name} {arguments}"),
                None => format!("there is no command :{word}; :help lists them"),
            }),
        }
        Ok(true)
    }

    fn complain(&mut self, message: &str) {
        render::complain(message);
        self.status = Status::Error;
    }

    /// Builds the program anew with the file, so that a broken one leaves it as it is.
    fn load(&mut self, file: PathBuf) -> Result<(), Exit> {
        let mut files = self.files.clone();
        if !files.contains(&file) {
            files.push(file);
        }
        self.reload(files)
    }

    fn reload(&mut self, files: Vec<PathBuf>) -> Result<(), Exit> {
        let mut engine = run::engine(self.engine.options().clone());
        let mut is_whole = run::load(&mut engine, &files)?.1 != Status::Error;
        for text in &self.added {
            is_whole = is_whole && engine.load_str("added", text).inspect_err(render::error).is_ok();
        }
        if !is_whole {
            interrupts::watch(Some(self.engine.interrupt()));
            self.complain("the program is unchanged");
            return Ok(());
        }
        if self.input.is_terminal() {
            files.iter().try_for_each(|file| writeln!(Out, "% loaded {}", file.display()))?;
        }
        self.status = self.status.max(run::report(&self.engine.shut_down()));
        (self.engine, self.files) = (engine, files);
        Ok(())
    }

    pub(super) fn add(&mut self, text: &str) -> Result<(), Exit> {
        match self.engine.load_str("added", text) {
            Ok(loaded) => {
                render::diagnostics(&loaded.diagnostics);
                self.added.push(text.into());
                Ok(())
            }
            Err(error) => self.fail(&error),
        }
    }

    fn explain(&mut self, dot: Option<PathBuf>) -> Result<(), Exit> {
        let Some(Asked { goal, shown, has_changed_data }) = self.latest.clone() else {
            self.complain("there is no query to explain yet");
            return Ok(());
        };
        if has_changed_data {
            self.complain("that query changed data or read input, so it is not run again; `:why GOAL.` does that");
            return Ok(());
        }
        let count = shown.as_ref().map_or(1, |shown| shown.0);
        let (interrupt, explained) =
            (self.engine.interrupt(), std::mem::replace(&mut self.engine.options().explain, true));
        self.engine.set_output(None);
        let mut query = self.engine.solve(&goal);
        let outcome = progress::watching(&interrupt, || query.by_ref().take(count.max(1)).last());
        let explanation = query.explanation();
        drop(query);
        self.engine.take_output();
        self.engine.set_output(Some(Box::new(Out)));
        self.engine.options().explain = explained;
        let again =
            outcome.as_ref().map_or(Some("false".into()), |outcome| outcome.as_ref().ok().map(ToString::to_string));
        if let Some((again, _)) = again.zip(shown).filter(|(again, shown)| *again != shown.1) {
            writeln!(Out, "% this time the outcome is {again}")?;
        }
        match (outcome, explanation, dot) {
            (Some(Err(error)), ..) => self.fail(&error)?,
            (_, None, _) => writeln!(
                Out,
                "% no goal failed on its own: a negation, a cut or a solver's last check ruled out every proof"
            )?,
            (_, Some(explanation), None) => write!(Out, "{explanation}")?,
            (_, Some(explanation), Some(file)) => {
                if let Err(error) = std::fs::write(&file, explanation.to_dot()) {
                    self.complain(&format!("can't write {}: {error}", file.display()));
                }
            }
        }
        Ok(())
    }

    fn help(&mut self, wanted: &str) -> Result<(), Exit> {
        let is_wanted = |(name, arity): (&str, usize)| name == wanted || format!("{name}/{arity}") == wanted;
        let mut entries = self.engine.help();
        let is_predicate = entries.iter().any(|entry| entry.predicates().any(is_wanted));
        entries.retain(|entry| if is_predicate { entry.predicates().any(is_wanted) } else { entry.topic == wanted });
        if entries.is_empty() {
            match self.engine.listing(Some(wanted)).ok().filter(|own| !own.is_empty()) {
                Some(own) => write!(Out, "{own}")?,
                None => self.complain(&format!("no built-in predicate or library is named {wanted}")),
            }
        }
        for entry in entries {
            writeln!(Out, "{}\n    {} ({})", entry.signatures.join("\n"), entry.text, entry.topic)?;
        }
        Ok(())
    }
}
